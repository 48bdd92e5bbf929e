"""The judge of every plan: plain numpy on the original problem, sharing nothing with the search."""

from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.objective import Objective, Task
from fapmip.model.pairs import broken_pairs
from fapmip.model.plan import BLOCKED
from fapmip.model.problem import Problem
from fapmip.model.rules import HARD


class Score(NamedTuple):
    """Smaller is better, and any valid plan comes before any other."""

    hard_violations: int
    value: int


def evaluate(task: Task, frequencies: Integers) -> Score:
    """Score a plan, given as a scaled frequency or BLOCKED for each carrier."""
    problem = task.problem
    hard, rule_costs = 0, 0
    for pairs in broken_pairs(problem, frequencies):
        costs = task.rule_cost[pairs.rule]
        hard += int((costs == HARD).sum())
        rule_costs += int(costs[costs != HARD].sum())
    hard += int(misplaced(task, frequencies).sum())
    moves = int(moved(problem, frequencies).sum())
    if task.max_moves is not None:
        hard += max(0, moves - task.max_moves)
    value = _objective_value(task, frequencies, rule_costs)
    return Score(hard, task.weight * value + task.move_price * moves)


def moved(problem: Problem, frequencies: Integers) -> Flags:
    """Which carriers have left a current frequency."""
    return (problem.current != BLOCKED) & (frequencies != problem.current)


def misplaced(task: Task, frequencies: Integers) -> Flags:
    """Which carriers are where they may not be. A fixed frequency overrides the domain."""
    problem = task.problem
    blocked = frequencies == BLOCKED
    allowed = np.where(
        blocked, task.objective is Objective.BLOCKING, _in_domain(problem, frequencies)
    )
    return np.where(problem.fixed, frequencies != problem.current, ~allowed)


def _in_domain(problem: Problem, frequencies: Integers) -> Flags:
    if problem.is_open:
        return frequencies >= 0
    domain = problem.request_domain[problem.carrier_request]
    by_domain = np.argsort(domain, kind="stable")
    cuts = np.searchsorted(domain[by_domain], np.arange(1, len(problem.domains)))
    inside = np.empty(len(frequencies), np.bool_)
    for allowed, carriers in zip(problem.domains, np.split(by_domain, cuts), strict=True):
        chosen = frequencies[carriers]
        inside[carriers] = allowed.searchsorted(chosen) < allowed.searchsorted(chosen, "right")
    return inside


def _objective_value(task: Task, frequencies: Integers, rule_costs: int) -> int:
    problem = task.problem
    served = frequencies[frequencies != BLOCKED]
    match task.objective:
        case Objective.ORDER:
            return len(np.unique(served))
        case Objective.SPAN:
            return int(np.ptp(served)) if len(served) else 0
        case Objective.MAX_FREQUENCY:
            return int(served.max()) if len(served) else 0
        case Objective.BLOCKING:
            return len(frequencies) - len(served)
        case Objective.MOVES:
            return int(moved(problem, frequencies).sum())
        case Objective.INTERFERENCE:
            paying = moved(problem, frequencies) & ~problem.fixed
            return rule_costs + int(problem.move_cost[paying].sum())
