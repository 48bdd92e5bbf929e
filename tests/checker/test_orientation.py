import random
from itertools import product

import pytest
from hypothesis import given, settings

from fapmip.checker.claims import Refused
from fapmip.checker.witnesses import confirm
from fapmip.model import BLOCKED, HARD, Objective, Problem, Request, Rule, Task
from fapmip.model.pairs import all_carrier_pairs
from tests.support.brute_force import optimum
from tests.support.networks import seeds, small_task

NEAR = Task(
    Problem([Request("a", [0]), Request("b", [0])], [Rule("a", "b", 2, cost=6)]),
    Objective.INTERFERENCE,
)
RULE = {"first": "a", "second": "b", "distance": 2, "exact": False, "cost": 6}
RULE["multipliers"] = [1.5, 1.5]


def bound(task, rules=(), moves=()):
    return confirm(task, "orientation", {"rules": rules, "moves": moves}).bound


def test_a_rule_that_must_break_is_paid_for():
    assert bound(NEAR, [RULE]) == bound(NEAR, [RULE | {"first": "b", "second": "a"}]) == 6
    assert bound(NEAR, [RULE | {"multipliers": [-9.0, 0.0]}]) == 0


@pytest.mark.parametrize("relation", [">=", "="])
@pytest.mark.parametrize("ends", [(0, 2), (2, 0)])
def test_no_row_cuts_off_a_plan_that_just_keeps_its_rule(relation, ends):
    requests = [Request(name, [each]) for name, each in zip("ab", ends, strict=True)]
    task = Task(Problem(requests, [Rule("a", "b", 2, relation, 6)]), Objective.INTERFERENCE)
    exact = relation == "="
    for multipliers in product((0, 1), repeat=2 + 2 * exact):
        assert bound(task, [RULE | {"exact": exact, "multipliers": multipliers}]) == 0


def test_a_carrier_outside_its_domain_pays_for_its_move():
    task = Task(Problem([Request("a", [4, 5], current=0, move_cost=5)]), Objective.INTERFERENCE)
    move = {"carrier": "a", "multipliers": [0.0, 1.0]}
    assert bound(task, moves=[move]) == 5
    with pytest.raises(Refused, match="twice"):
        bound(task, moves=[move, move])


@pytest.mark.parametrize(
    "rules",
    [
        [RULE, RULE],
        [RULE | {"distance": 3}],
        [RULE | {"cost": 7}],
        [RULE | {"cost": None}],
        [RULE | {"exact": True, "multipliers": [1.0] * 4}],
        [RULE | {"multipliers": [1.0]}],
        [RULE | {"multipliers": [float("inf"), 1.0]}],
    ],
)
def test_a_rule_that_the_network_lacks_is_refused(rules):
    with pytest.raises(Refused):
        bound(NEAR, rules)


@settings(max_examples=60)
@given(seeds)
def test_no_multipliers_prove_more_than_the_optimum(seed):
    """A climb on the multipliers looks for a bound that is too high."""
    task, chance = small_task(seed, "interference", is_open=False), random.Random(seed)
    problem, best = task.problem, optimum(task)
    names, rules = problem.carrier_names, []
    for rule, one, other in all_carrier_pairs(problem).T.tolist():
        cost, exact = int(task.rule_cost[rule]), bool(problem.rules.exact[rule])
        terms = {"distance": int(problem.rules.separation[rule]), "exact": exact}
        terms |= {"cost": None if cost == HARD else task.weight * cost}
        ends = {"first": names[one], "second": names[other]}
        rules.append(ends | terms | {"multipliers": [0.0] * (2 + 2 * exact)})
    moves = [
        {"carrier": name, "multipliers": [0.0, 0.0]}
        for name, current in zip(names, problem.current, strict=True)
        if current != BLOCKED
    ]
    highest = 0
    for _ in range(30 if best is not None and rules + moves else 0):
        row = chance.choice(rules + moves)
        before = row["multipliers"]
        row["multipliers"] = [chance.choice((0, 0.25, 1, 1, 8)) for _ in before]
        found = bound(task, rules, moves)
        assert found is not None and found <= best
        if found <= highest:
            row["multipliers"] = before
        highest = max(highest, found)
