"""Blocking, from cliques of choices."""

from itertools import combinations

import pytest
from hypothesis import given, settings

import fapmip
from fapmip import Pair, Problem, Request, Rule
from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import Objective, Task
from fapmip.solve.methods import bound_method
from tests.support.brute_force import optimum
from tests.support.networks import mixed_task, seeds


def stations(count, channels):
    names = [f"s{at}" for at in range(count)]
    pairs = [Pair(a, at, b, at) for a, b in combinations(names, 2) for at in channels]
    return Problem([Request(name, channels) for name in names], pairs=pairs)


def test_a_crowd_under_pairs_is_proved_by_default():
    crowd = stations(30, range(20))
    assert fapmip.bound(crowd, "blocking", "cover").bound == 10
    result = fapmip.solve(crowd, "blocking", time_limit=60)
    assert (result.status, result.evidence, result.confirmed) == ("optimal", "cover", True)


def test_choices_that_go_together_are_no_clique():
    task = Task(stations(3, [1, 2]), Objective.BLOCKING)
    clique = {"price": 1, "carriers": ["s0", "s1"], "frequencies": [1, 2]}
    with pytest.raises(Refused, match="a plan can make two"):
        confirm(task, "cover", {"denominator": 1, "cliques": [clique]})


@settings(max_examples=120)
@given(seeds)
def test_it_holds_on_any_network(seed):
    task = Task(mixed_task(seed).problem, Objective.BLOCKING)
    result = fapmip.solve(task.given, "blocking", bound_method("cover"), 10, workers=1)
    best = optimum(task)
    assert result.confirmed and (best is None or result.bound <= task.number(best))


def test_prices_are_taken_off_and_may_not_be_negative():
    task = Task(stations(3, [1]), Objective.BLOCKING)
    clique = {"price": 1, "carriers": ["s0", "s1", "s2"], "frequencies": [1, 1, 1]}
    assert confirm(task, "cover", {"denominator": 1, "cliques": [clique]}).bound == 2
    empty = {"price": -5, "carriers": [], "frequencies": []}
    with pytest.raises(Refused, match="a price is negative"):
        confirm(task, "cover", {"denominator": 1, "cliques": [empty]})


def test_a_fixed_carrier_has_one_choice_whatever_its_request_lists():
    requests = [Request("a", [1, 2], 2, current=[1]), Request("b", [1])]
    task = Task(Problem(requests, [Rule("a", "b", 1)]), Objective.BLOCKING)
    clique = {"price": 1, "carriers": ["a/0", "b"], "frequencies": [1, 1]}
    assert confirm(task, "cover", {"denominator": 1, "cliques": [clique]}).bound == 1
