"""The judge of every plan: plain numpy on the original problem, sharing nothing with the search."""

from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.objective import Objective, Task
from fapmip.model.pairs import broken_pairs, carrier_pairs
from fapmip.model.plan import BLOCKED
from fapmip.model.problem import Problem
from fapmip.model.products import hits
from fapmip.model.rules import HARD


class Score(NamedTuple):
    """Smaller is better, and any valid plan comes before any other."""

    hard_violations: int
    value: int


def evaluate(task: Task, frequencies: Integers) -> Score:
    """Score a plan, given as a scaled frequency or BLOCKED for each carrier."""
    problem = task.problem
    hard, rule_costs = 0, 0
    if problem.groups:
        count = problem.groups.count_broken(frequencies)
        hard, rule_costs = (count, 0) if task.group_cost == HARD else (0, count * task.group_cost)
    for pairs in broken_pairs(task.ungrouped.problem, frequencies):
        costs = task.ungrouped.rule_cost[pairs.rule]
        hard += int((costs == HARD).sum())
        rule_costs += int(costs[costs != HARD].sum())
    hard += sum(len(each.sources) for each in hits(problem, frequencies))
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
    if problem.is_open and not problem.exclusions:
        return frequencies >= 0
    inside = np.empty(len(frequencies), np.bool_)
    for domain, carriers in enumerate(_by_domain(problem)):
        chosen, allowed = frequencies[carriers], problem.domains[domain]
        if problem.is_open:
            allowed = np.unique(chosen[chosen >= 0])
            allowed = allowed[~problem.excluded.barred(problem.views[domain], allowed)]
        inside[carriers] = allowed.searchsorted(chosen) < allowed.searchsorted(chosen, "right")
    return inside


def _by_domain(problem: Problem) -> list[Integers]:
    domain = problem.carrier_domain
    by_domain = np.argsort(domain, kind="stable")
    return np.split(by_domain, domain[by_domain].searchsorted(np.arange(1, len(problem.domains))))


def prices_paid(problem: Problem, frequencies: Integers) -> Integers:
    """By carrier, for exclusions at a cost."""
    paid = np.zeros(len(frequencies), np.int64)
    for carriers in _by_domain(problem) if problem.has_prices else ():
        if len(carriers):
            paid[carriers] = problem.prices(carriers[0], frequencies[carriers])
    return paid


def least_spacing(task: Task, frequencies: Integers) -> int:
    """Among the served carriers that a hard minimum distance joins; 0 if there are none."""
    least = BLOCKED
    for rule, first, second in carrier_pairs(task.problem):
        ones, others = frequencies[first], frequencies[second]
        counts = task.spaced[rule] & (ones != BLOCKED) & (others != BLOCKED)
        least = int(np.abs(ones - others)[counts].min(initial=least))
    return least % BLOCKED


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
            return int(problem.blocking_cost[frequencies == BLOCKED].sum())
        case Objective.SPACING:
            return -least_spacing(task, frequencies)
        case Objective.MOVES:
            return int(moved(problem, frequencies).sum())
        case Objective.INTERFERENCE:
            paying = moved(problem, frequencies) & ~problem.fixed
            own = problem.move_cost[paying].sum() + prices_paid(problem, frequencies).sum()
            return rule_costs + int(own)
