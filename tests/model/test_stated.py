"""Groups, reuse, radios and exclusions, against plain loops."""

import random
from dataclasses import replace
from itertools import combinations
from math import acos, cos, dist, radians, sin

import pytest
from hypothesis import given, settings

import fapmip
from fapmip import Exclusion, InputError, InputWarning, Problem, Request, Reuse, Rule
from fapmip.model import Objective, Task
from fapmip.model.pairs import carrier_pairs
from fapmip.model.radios import BUILT_IN
from fapmip.model.stated import reuse
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_network


def bound_pairs(problem):
    batches = (
        zip(each.first.tolist(), each.second.tolist(), strict=True)
        for each in carrier_pairs(problem)
    )
    return sorted(tuple(sorted(pair)) for batch in batches for pair in batch)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seeds)
def test_a_rule_on_groups_binds_each_pair_of_carriers_once(seed):
    chance = random.Random(seed)
    groups = [("g", "h"), *(chance.choice([(), ("g",), ("h",), ("g", "h")]) for _ in range(4))]
    requests = [Request(str(at), [1], chance.randint(1, 2), group=e) for at, e in enumerate(groups)]
    one, other = chance.choices(["*", "g", "h", "1"], k=2)
    problem = Problem(requests, [Rule(one, other, 1)])
    names = [{"*", str(each), *groups[each]} for each in problem.carrier_request]
    assert bound_pairs(problem) == [
        (a, b)
        for a, b in combinations(range(len(names)), 2)
        if (one in names[a] and other in names[b]) or (one in names[b] and other in names[a])
    ]


def test_a_request_goes_before_a_group_of_its_name():
    requests = [Request("a", [1], group="b"), Request("b", [1]), Request("c", [1])]
    assert bound_pairs(Problem(requests, [Rule("b", "c", 1)])) == [(1, 2)]


def test_too_many_pairs_are_refused_before_they_are_listed():
    requests = [Request(str(each)) for each in range(20_000)]
    with pytest.raises(InputError, match="199,990,000 rules are more than the limit"):
        Problem(requests, [Rule("*", "*", 1, cost=1)])


@pytest.mark.parametrize("few", [0, 10**6])
@pytest.mark.parametrize("kind", ["floors", "apart", "heights", "globe"])
def test_reuse_binds_those_that_are_near(kind, few, monkeypatch):
    monkeypatch.setattr(reuse, "FEW_PAIRS", few)
    chance = random.Random(kind)
    spots = [
        (chance.uniform(-80, 80), chance.uniform(-180, 180), chance.randint(0, 3))
        for _ in range(60)
    ]

    def place(a, b, floor):
        if kind == "globe":
            return {"latitude": a, "longitude": b}
        return {"position": (a, b), "floor": floor, "z": 30 * floor if kind == "heights" else None}

    def is_near(one, other):
        if kind == "globe":
            (a, b), (c, d) = map(radians, one[:2]), map(radians, other[:2])
            return 6371.0088 * acos(sin(a) * sin(c) + cos(a) * cos(c) * cos(b - d)) < 6000
        rise = abs(one[2] - other[2])
        if kind == "heights":
            return dist((*one[:2], 0), (*other[:2], 30 * rise)) < 70
        return dist(one[:2], other[:2]) < 70 and rise == 2 * (kind == "apart")

    requests = [Request(str(at), [1], **place(*spot)) for at, spot in enumerate(spots)]
    row = Reuse(6000 if kind == "globe" else 70, 1, floors_apart=2 if kind == "apart" else None)
    near = [pair for pair in combinations(range(60), 2) if is_near(*(spots[e] for e in pair))]
    assert bound_pairs(Problem(requests, reuse=[row], units={"length": "km"})) == near != []


@pytest.mark.parametrize(
    ("radio", "width", "centres"),
    [
        ("wifi-2.4ghz", None, [*range(2412, 2473, 5), 2484]),
        ("wifi-2.4ghz", 40, range(2422, 2463, 5)),
        ("wifi-5ghz", 80, [5210, 5290, 5530, 5610, 5690, 5775, 5855]),
        ("wifi-5ghz", 160, [5250, 5570, 5815]),
        ("wifi-6ghz", 20, range(5955, 7116, 20)),
        ("wifi-6ghz", 40, range(5965, 7086, 40)),
        ("wifi-6ghz", 160, range(6025, 6986, 160)),
        ("wifi-6ghz", 320, range(6105, 6906, 160)),
        ("zigbee", None, range(2405, 2481, 5)),
    ],
)
def test_the_channels_are_those_of_the_standards(radio, width, centres):
    assert Problem([Request("a", radio=radio, width=width)]).spectrum.tolist() == list(centres)


def test_a_channel_that_bonds_two_ways_is_named_with_its_side():
    request = Request("a", [1, 6], radio="wifi-2.4ghz", width=40)
    assert {name: request.centre(name) for name in request.frequencies.channels} == {
        "1": 2422, "6-": 2427, "6+": 2447,
    }  # fmt: skip
    assert BUILT_IN["wifi-6ghz"].spellings("37", 320) == ["37-", "37+"]
    with pytest.raises(InputError, match=r"write 6- or 6\+"):
        Request("a", [1], current=6, radio="wifi-2.4ghz", width=40)


def test_clear_counts_from_edge_to_edge_and_a_width_may_touch_an_exclusion():
    requests = [
        Request("a", range(10), width=3),
        Request("b", range(10), width=2),
        Request("c", range(10)),
    ]
    problem = Problem(requests, [Rule("a", "b", 1, "clear")], exclusions=[Exclusion(4, 5)])
    assert problem.rules.distance.tolist() == [4]
    barred = [sorted(set(range(10)) - set(each.tolist())) for each in problem.domains]
    assert barred == [[3, 4, 5, 6], [4, 5], [4, 5]]
    assert "reaches into the exclusion from 4 to 5" in str(
        fapmip.check(problem, {"a": 3, "b": 9, "c": 0})
    )


@pytest.mark.parametrize("objective", ["order", "interference", "blocking"])
def test_a_clash_of_fixed_carriers_is_a_warning_and_still_binds_the_free_ones(objective):
    requests = [Request("a", range(5), 3, [0, 0]), Request("b", range(5), 2, [0])]
    with pytest.warns(InputWarning, match="clash, as do 2 more pairs, but they are fixed"):
        problem = Problem(requests, [Rule("*", "*", 2), Rule("a", "b", 0, cost=1)])
    assert sorted(fapmip.solve(problem, objective, "cpsat").plan.values()) == [0, 0, 0, 2, 4]
    assert optimum(Task(Problem(requests, [Rule("a", "b", 2)]), Objective.ORDER)) is None


def test_links_that_share_a_channel_are_spared_by_general_rules():
    requests = [Request(name, [1, 9]) for name in "abcd"]
    with pytest.warns(InputWarning, match="held by a rule with ="):
        problem = Problem(
            requests, [Rule("a", "b", 0, "="), Rule("b", "c", 0, "="), Rule("*", "*", 5)]
        )
    plan = fapmip.solve(problem, method="cpsat").plan
    assert plan["a"] == plan["b"] == plan["c"] != plan["d"]


@pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
@pytest.mark.parametrize("method", ["hybrid", "cpsat", "scip", "tabu", "ants"])
def test_a_request_with_no_frequency_left_is_unserved_or_a_conflict(method, tmp_path):
    for seed in range(12):
        plain = small_network(seed, is_open=False)
        victim = None if seed % 4 == 0 else plain.requests[-1].name
        requests = [*plain.requests[:-1], replace(plain.requests[-1], current=None, move_cost=None)]
        problem = Problem(requests, plain.rules, exclusions=[Exclusion(0, 20, victim)])
        for objective in ("blocking", "interference"):
            result = fapmip.solve(problem, objective, method, iterations=300, workers=1)
            best = optimum(Task(problem, Objective(objective))) if objective == "blocking" else None
            assert result.value == best
            assert objective == "blocking" or "exclusions cover" in " ".join(result.conflict_rules)
            fapmip.write_certificate(tmp_path / "proof.json", problem, result)
            assert fapmip.verify(problem, tmp_path / "proof.json")
