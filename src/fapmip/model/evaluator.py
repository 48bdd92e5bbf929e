"""The judge of every plan: plain numpy on the original problem, sharing nothing with the search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers, enumerate_blocks
from fapmip.model.objective import Objective, Task
from fapmip.model.plan import BLOCKED
from fapmip.model.problem import Problem
from fapmip.model.rules import HARD

PAIRS_AT_ONCE = 1 << 20


class Score(NamedTuple):
    """Smaller is better, and any valid plan comes before any other."""

    hard_violations: int
    value: int


class Pairs(NamedTuple):
    """Pairs of carriers, each with a rule that binds them."""

    rule: Integers
    first: Integers
    second: Integers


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


def carrier_pairs(problem: Problem) -> Iterator[Pairs]:
    """Every pair of carriers that a rule binds, in batches that keep memory small."""
    rules = problem.rules
    if (problem.demand == 1).all() and not rules.scoped.any():
        rule = np.flatnonzero(rules.first != rules.second)
        yield Pairs(rule, rules.first[rule].astype(np.int64), rules.second[rule].astype(np.int64))
        return
    first_start, first_count = problem.carriers_in_scope(rules.first, rules.first_scope)
    second_start, second_count = problem.carriers_in_scope(rules.second, rules.second_scope)
    row_rule, place = enumerate_blocks(first_count)
    row_carrier = first_start[row_rule] + place
    # Within one request, a carrier meets only the later ones.
    skipped = np.where((rules.first == rules.second)[row_rule], place + 1, 0)
    partners = second_count[row_rule] - skipped
    cuts = np.flatnonzero(np.diff(np.cumsum(partners) // PAIRS_AT_ONCE)) + 1
    for rows in np.split(np.arange(len(row_rule)), cuts):
        row, place = enumerate_blocks(partners[rows])
        row = rows[row]
        rule = row_rule[row]
        yield Pairs(rule, row_carrier[row], second_start[rule] + skipped[row] + place)


def broken_pairs(problem: Problem, frequencies: Integers) -> Iterator[Pairs]:
    for rule, first, second in carrier_pairs(problem):
        broken = problem.rules.broken(rule, frequencies[first], frequencies[second])
        yield Pairs(rule[broken], first[broken], second[broken])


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
        inside[carriers] = allowed.take(allowed.searchsorted(chosen), mode="clip") == chosen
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
