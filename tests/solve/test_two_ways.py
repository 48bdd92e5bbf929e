"""One network, stated in two ways, gets the verdict of brute force on the documented rules."""

import json
import random
from itertools import islice, permutations

import pytest

import fapmip
from fapmip import Equipment, Exclusion, Objective, Problem, Request, Rule
from tests.support.documented import AllPlans
from tests.support.tables import mixed_tables, move_limits

# A strategy that fails is retired with a warning.
pytestmark = pytest.mark.filterwarnings("error", "ignore::fapmip.InputWarning")


def solved(problem, objective, folder, **options):
    """The result, once `verify` has accepted its certificate."""
    result = fapmip.solve(problem, objective, time_limit=10, workers=1, **options)
    fapmip.write_certificate(folder / "proof.json", problem, result)
    verdict = fapmip.verify(problem, folder / "proof.json")
    assert verdict, verdict.reason
    return result


def cases(objective, then=None):
    """Seeded tables to which the objectives apply, each with its limits and all its plans."""
    chance = random.Random(f"{objective} {then}")
    while True:
        tables = mixed_tables(seed := chance.randrange(10**6))
        if objective != "spacing" or AllPlans(tables, "order").has_spacing:
            limits = move_limits(seed, tables, objective)
            every = AllPlans(tables, objective, **limits)
            if then is None or (len(every.plans) > 1 and (then != "spacing" or every.has_spacing)):
                yield seed, tables, limits, every


@pytest.mark.parametrize("objective", Objective)
def test_both_statements_get_the_best_value(objective, tmp_path):
    for seed, tables, limits, every in islice(cases(objective), 8):
        status = "infeasible" if every.best() is None else "optimal"
        for problem in tables.both_ways():
            result = solved(problem, objective, tmp_path, **limits)
            assert (result.status, result.value) == (status, every.best()), seed
            assert set(result.conflict) <= problem.index.keys(), seed


@pytest.mark.parametrize(("objective", "then"), list(permutations(Objective, 2)))
def test_both_statements_get_the_best_second_value(objective, then, tmp_path):
    seed, tables, limits, every = next(cases(objective, then))
    for problem in tables.both_ways():
        result = solved(problem, objective, tmp_path, then=then, **limits)
        assert (result.status, result.value) == ("optimal", every.best()), seed
        assert result.then.value == every.best_second(then), seed
        assert then.sign * result.then.bound <= then.sign * result.then.value, seed


def two_fixed_and_a_free_one(**more):
    band = range(10, 41)
    rows = [
        Request(name, band, current=on, **more)
        for name, on in zip("abc", (10, 12, None), strict=True)
    ]
    return rows, [Request("a", band, 3, [10, 12], **more)]


@pytest.mark.parametrize("statement", [0, 1])
@pytest.mark.parametrize(
    ("rules", "more"),
    [
        ([Rule("*", "*", 2)], {}),
        ([Rule("g", "g", 1, cost=4)], {"group": "g"}),
        ([], {"equipment": Equipment("e", 1)}),
    ],
)
def test_spacing_does_not_count_a_general_rule_between_fixed_carriers(
    rules, more, statement, tmp_path
):
    problem = Problem(two_fixed_and_a_free_one(**more)[statement], rules)
    result = solved(problem, "spacing", tmp_path)
    assert (result.status, result.value) == ("optimal", 28)
    assert fapmip.check(problem, result.plan, "spacing").value == 28
    assert solved(problem, "order", tmp_path, then="spacing").then.value == 28


@pytest.mark.parametrize(("fixed", "is_true"), [((0, 30), True), ((0, 1), False)])
def test_a_stored_witness_on_whole_requests_holds_where_it_is_true(fixed, is_true, tmp_path):
    """Four carriers 11 apart need 33, which says nothing if two are fixed closer than that."""
    problem = Problem([Request("a", range(31), 4, fixed)], [Rule("*", "*", 1)])
    solved(problem, "spacing", tmp_path)
    stored = json.loads((path := tmp_path / "proof.json").read_text())
    walk = {"kind": "path", "requests": ["a"], "prices": [11], "denominator": 1}
    witness = {"kind": "spacing", "spacing": 11, "conflict": walk | {"beyond_next": False}}
    claim = {"status": "unknown", "plan": None, "value": None, "bound": 10, "witness": witness}
    path.write_text(json.dumps(stored | claim))
    assert bool(fapmip.verify(problem, path)) == is_true


def test_a_conflict_under_spacing_names_the_stated_requests(tmp_path):
    problem = Problem([Request("a", [0, 4], 3, [0, 4])], [Rule("*", "*", 1)])
    assert solved(problem, "spacing", tmp_path).conflict == ("a",)


def test_a_second_objective_pays_for_the_exclusion_that_a_fixed_carrier_is_in(tmp_path):
    requests = [Request("old", range(20), current=12), Request("new", range(20))]
    problem = Problem(requests, exclusions=[Exclusion(11, 12, cost=7)])
    result = solved(problem, "span", tmp_path, then="interference")
    assert (result.value, result.then.value, result.then.bound) == (1, 7, 7)
    assert fapmip.check(problem, result.plan, "interference").value == 7


def test_a_second_objective_may_follow_blocking_with_a_price_on_moves(tmp_path):
    pack = Equipment("pack", 0.4, 0.2)
    requests = [
        Request("moved", [600], current=598, move_cost=3, equipment=pack),
        Request("rival", [600], equipment=pack),
        Request("top", [602.5], equipment=pack),
    ]
    result = solved(Problem(requests), "blocking", tmp_path, then="max-frequency", move_cost=1)
    assert (result.value, result.then.value) == (2, 602.5)


def test_a_width_beside_channel_numbers_changes_no_distance(tmp_path):
    network = tmp_path / "network"
    network.mkdir()
    (network / "requests.csv").write_text("request,frequencies,width\nLab,1 7 13,20\nInn,1 7,20\n")
    (network / "rules.csv").write_text("first,second,distance\nLab,Inn,6\n")
    with pytest.warns(fapmip.InputWarning, match="width"):
        problem = fapmip.read(network)
    assert solved(problem, "order", tmp_path).value == 2
