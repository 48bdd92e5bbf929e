"""The judge of every plan: plain numpy on the original problem, with no model or kernel."""

from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.loads import loads_of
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
    problem, (hard, value) = task.problem, _by_rules(task, frequencies)
    hard += sum(len(each.sources) for each in hits(problem, frequencies))
    hard += int(misplaced(task, frequencies).sum() + overloaded(task, frequencies).sum())
    if task.max_moves is not None:
        hard += max(0, int(moved(problem, frequencies).sum()) - task.max_moves)
    return Score(hard, value)


def value_of(task: Task, frequencies: Integers) -> int:
    """Whether the plan is valid or not, which takes long to tell in a large show."""
    return _by_rules(task, frequencies).value


def _by_rules(task: Task, frequencies: Integers) -> Score:
    problem = task.problem
    hard, rule_costs = 0, 0
    if problem.groups:
        count = problem.groups.count_broken(frequencies)
        hard, rule_costs = (count, 0) if task.group_cost == HARD else (0, count * task.group_cost)
    for pairs in broken_pairs(task.ungrouped.problem, frequencies):
        costs = task.ungrouped.rule_cost[pairs.rule]
        hard += int((costs == HARD).sum())
        rule_costs += int(costs[costs != HARD].sum())
    moves = int(moved(problem, frequencies).sum())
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
    for domain, carriers in enumerate(problem.by_domain):
        chosen, allowed = frequencies[carriers], problem.domains[domain]
        if problem.is_open:
            allowed = np.unique(chosen[chosen >= 0])
            allowed = allowed[~problem.excluded.barred(problem.views[domain], allowed)]
        inside[carriers] = allowed.searchsorted(chosen) < allowed.searchsorted(chosen, "right")
    return inside


def overloaded(task: Task, frequencies: Integers) -> Flags:
    """Which carriers bear more than their limit."""
    problem = task.problem
    if not (task.bearing and problem.has_limits):
        return np.zeros(len(frequencies), np.bool_)
    return loads_of(task.bearing, frequencies) > problem.limit[problem.carrier_request]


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
        case Objective.CHANGES:
            costs = 10**problem.cost_decimals + problem.move_cost.clip(0)
            return int(costs[moved(problem, frequencies)].sum())
        case Objective.WORST:
            assert task.bearing
            return int(loads_of(task.bearing, frequencies).max(initial=0))
        case Objective.INTERFERENCE:
            paying = moved(problem, frequencies) & ~problem.fixed
            own = problem.move_cost[paying].sum() + problem.prices_paid(frequencies).sum()
            return rule_costs + int(own)
