"""The witnesses `path` and `staying`, where rules and moves have costs of their own."""

import random
from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import given, settings

from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import MINIMISED, Equipment, Objective, Problem, Request, Rule, Task
from tests.support.brute_force import optimum
from tests.support.networks import mixed_task, seeds, small_task


def path(task, names, prices, denominator=1, beyond_next=False):
    data = {"requests": list(names), "prices": prices, "denominator": denominator}
    return confirm(task, "path", data | {"beyond_next": beyond_next}).bound


def staying(task, groups=(), hits=()):
    return confirm(task, "staying", {"groups": groups, "hits": hits}).bound


def is_true(bound, best):
    return best is None or (bound is not None and bound <= best)


@pytest.mark.parametrize(
    ("costs", "bound"), [((5, 3, None), 3), ((None, None, None), None), ((0, 4, 4), 0)]
)
def test_a_crowd_pays_its_cheapest_soft_rule_or_is_a_conflict(costs, bound):
    rules = [Rule(*pair, 2, cost=e) for pair, e in zip(("ab", "bc", "ac"), costs, strict=True)]
    problem = Problem([Request(e, range(3)) for e in "abcd"], [*rules, Rule("a", "d", 1, cost=1)])
    assert path(Task(problem, Objective.INTERFERENCE), "abc", [0 if 0 in costs else 2] * 3) == bound


def test_a_span_on_an_open_spectrum_is_rounded_up_to_the_step_of_its_distances():
    task = Task(Problem([Request("a", demand=3)], [Rule("a", "a", 10)]), Objective.SPAN)
    assert path(task, "a", [6]) == 20  # the prices alone prove 12


def any_paths(task, chance):
    names = [each.name for each in task.problem.requests]
    for _ in range(25):
        chosen = chance.sample(names, chance.randint(1, len(names)))
        prices = [chance.randint(1, 6) for _ in chosen]
        with suppress(Refused):
            yield path(task, chosen, prices, chance.randint(1, 2), chance.random() < 0.5)


@pytest.mark.parametrize("objective", MINIMISED)
@settings(max_examples=60)
@given(seeds)
def test_no_prices_prove_more_than_the_optimum(objective, seed):
    task = small_task(seed, objective)
    best = optimum(task)
    assert all(is_true(bound, best) for bound in any_paths(task, random.Random(seed)))


@settings(max_examples=60)
@given(seeds)
def test_rounding_on_an_open_spectrum_never_passes_the_optimum(seed):
    chance = random.Random(seed)
    step = chance.choice((2, 3))
    requests = [Request(e, current=chance.choice((None, None, 1, 2))) for e in "abc"]
    distances = (step, step, 2 * step, 2 * step, step + 1)
    rules = [
        Rule(*pair, chance.choice(distances), chance.choice((">=", ">=", ">=", "=")))
        for pair in combinations("abc", 2)
    ]
    task = Task(Problem(requests, rules), Objective(chance.choice(("span", "max-frequency"))))
    best = optimum(task)
    assert all(is_true(bound, best) for bound in any_paths(task, chance))


def test_leavers_pay_their_own_cost_and_a_group_all_but_its_dearest():
    requests = [Request(e, range(9), 1, 0, cost) for e, cost in zip("abc", (1, 2, 4), strict=True)]
    requests += [Request("outside", range(9), 1, 20, 8), Request("soft", range(9), 1, 0, 16)]
    rules = [*(Rule(*pair, 1) for pair in combinations("abc", 2)), Rule("a", "soft", 1, cost=1)]
    task = Task(Problem(requests, rules), Objective.INTERFERENCE)
    assert staying(task, [list("abc")]) == 1 + 2 + 8
    with pytest.raises(Refused, match="do not clash"):
        staying(task, [["a", "soft"]])


def test_a_product_pays_for_its_cheapest_free_carrier():
    marks = Request("m", range(20), 3, [0, 2, 4], [None, 7, 5], equipment=Equipment("kit", 1, 1))
    task = Task(Problem([marks]), Objective.INTERFERENCE)
    assert staying(task, hits=[["m/0", "m/1", "m/2"]]) == 5 == optimum(task)


@pytest.mark.parametrize("objective", ["moves", "interference"])
@settings(max_examples=100)
@given(seeds)
def test_no_group_proves_more_than_the_optimum(objective, seed):
    task = mixed_task(seed, objective, currents=True)
    best, names = optimum(task), task.problem.carrier_names
    assert is_true(staying(task), best)
    for group in (*combinations(names, 2), *combinations(names, 3)):
        with suppress(Refused):
            assert is_true(staying(task, [group]), best)
