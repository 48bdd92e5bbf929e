import random

import pytest
from hypothesis import given, settings

from fapmip.checker.claims import Refused, Refuted
from fapmip.checker.witnesses import confirm, confirm_claim, plain_core
from fapmip.model import MINIMISED, SUMS, Objective, Problem, Request, Rule, Task
from tests.support.brute_force import optimum
from tests.support.networks import mixed_task, seeds

CLIQUES = {"ab": {"kind": "clique", "cliques": [["a", "b"]]}}
CLIQUES["cd"] = {"kind": "clique", "cliques": [["c", "d"]]}


def parts(**witnesses):
    listed = [{"requests": list(names), "witness": each} for names, each in witnesses.items()]
    return {"kind": "parts", "parts": listed}


def two_pairs(objective, first, second, cost=None):
    requests = [Request(name, first if name in "ab" else second) for name in "abcd"]
    rules = [Rule("a", "b", 1, cost=cost), Rule("c", "d", 2, cost=cost)]
    return Task(Problem(requests, rules), Objective(objective))


@pytest.mark.parametrize("objective", MINIMISED)
@settings(max_examples=30)
@given(seeds)
def test_the_optima_of_any_parts_bound_the_whole(objective, seed):
    task, chance = mixed_task(seed, objective), random.Random(seed)
    side = [chance.randrange(3) for _ in task.problem.requests]  # the third is left out
    members = [[at for at, each in enumerate(side) if each == which] for which in (0, 1)]
    members = [each for each in members if each]
    optima = [optimum(task.part(each)) for each in members]
    listed = [
        {"requests": [task.problem.requests[e].name for e in each], "witness": plain_core(least)}
        for each, least in zip(members, optima, strict=True)
    ]
    proved, best = confirm(task, "parts", {"parts": listed}).bound, optimum(task)
    assert (proved is None) == (None in optima)
    assert best is None or proved <= best
    if proved is not None and optima:
        assert proved >= (sum(optima) if objective in SUMS else max(optima))


@pytest.mark.parametrize(("second", "order"), [([5, 7], 4), ([2, 7], 2)])
def test_orders_add_up_only_where_parts_share_no_frequency(second, order):
    assert confirm(two_pairs("order", [1, 2], second), "parts", parts(**CLIQUES)).bound == order


def test_a_part_with_no_witness_counts_as_its_trivial_bound():
    witness = parts(ab=CLIQUES["ab"], cd=None)
    assert confirm(two_pairs("order", [1, 2], [5, 7]), "parts", witness).bound == 3


def test_a_part_with_no_carrier_uses_no_frequency():
    task = Task(Problem([Request("a", [1]), Request("b", [2], 0)]), Objective.ORDER)
    assert confirm(task, "parts", parts(a=None, b=None)).bound == 1


def test_parts_nest_and_the_widest_span_counts():
    witness = parts(abcd=parts(ab=plain_core(1), cd=plain_core(2)))
    assert confirm(two_pairs("span", range(4), range(4)), "parts", witness).bound == 2


def test_a_sum_counts_no_request_twice():
    task = two_pairs("interference", [1], [1], cost=3)
    assert confirm(task, "parts", parts(ab=plain_core(3), cd=plain_core(3))).bound == 6
    with pytest.raises(Refused, match="twice"):
        confirm(task, "parts", parts(ab=plain_core(3), abc=plain_core(3)))


def test_a_witness_cannot_reach_outside_its_part():
    with pytest.raises(Refused, match="names c"):
        confirm(two_pairs("order", [1, 2], [5, 7]), "parts", parts(ab=CLIQUES["cd"]))


def test_a_conflict_must_be_among_the_requests_that_are_named():
    task, witness = two_pairs("order", [1, 2], [5]), parts(ab=None, cd=CLIQUES["cd"])
    proved = confirm_claim(task, None, witness, ("c", "d"))
    assert proved.bound is None and not proved.by_solver
    with pytest.raises(Refuted):
        confirm_claim(task, None, witness, ("a", "b"))
