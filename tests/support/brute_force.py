"""The optimum of a small network by trying every plan, written apart from the evaluator."""

from itertools import combinations, product

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective
from tests.support.shows import count_hits


def choices(task):
    """The scaled frequencies that each carrier may take."""
    problem = task.problem
    rules = task.given.rules if task.bearing else problem.rules
    marks = [*problem.current[problem.current != BLOCKED], *rules.pair_sets.rows[:, 1:].ravel()]
    top = int(max([0, *marks, *(int(each.high) + 1 for each in task.given.exclusions)]))
    step = int((rules.distance + rules.tolerance + rules.modulo).max(initial=0))
    step += 1 + (rules.relation == 1).any()
    channels = list(range(problem.is_open * (top + step * problem.carrier_count + 1)))
    blocked = [BLOCKED] if task.objective is Objective.BLOCKING else []
    for carrier, request in enumerate(problem.carrier_request):
        if problem.fixed[carrier]:
            yield [int(problem.current[carrier])]
        elif problem.is_open:
            barred = _ranges(problem, carrier, hard=True)
            yield [f for f in channels if not any(e.low <= f <= e.high for e in barred)] + blocked
        else:
            yield problem.domains[problem.request_domain[request]].tolist() + blocked


def _ranges(problem, carrier, hard):
    request = problem.requests[problem.carrier_request[carrier]]
    return [e for e in problem.exclusions if excludes(e, request) and (e.cost is None) == hard]


def excludes(row, request):
    """Whether an exclusion is meant for a request."""
    groups = (None, "*", *request.group)
    is_named = row.request in (request.name, request.split_from, *groups)
    return is_named and row.group in groups and row.zone in (None, request.zone)


def _keeps(rules, rule, ones, others):
    if rules.pairs[rule]:
        listed = [(a, b) for number, a, b in rules.pair_sets.rows if number == rules.pairs[rule]]
        return ~np.any([(ones == a) & (others == b) for a, b in listed], axis=0)
    apart, distance, circle = abs(ones - others), rules.distance[rule], rules.modulo[rule]
    if circle:
        apart = np.minimum((ones - others) % circle, (others - ones) % circle)
    unequal = abs(apart - distance) > rules.tolerance[rule]
    tests = apart >= distance, apart > distance, apart == distance, None, apart <= distance, unequal
    return tests[rules.relation[rule]]


def least_gaps(task, plans):
    """Between the served carriers that a hard minimum distance joins."""
    rules, gaps = task.problem.rules, [np.full(len(plans), BLOCKED)]
    is_plain = (rules.relation <= 1) & (rules.modulo == 0) & (rules.pairs == 0)
    for rule in np.flatnonzero(is_plain & (task.rule_cost == HARD)):
        for pair in bound_pairs(task.problem, rule):
            ends = plans[:, pair]
            gaps.append(np.where((ends == BLOCKED).any(1), BLOCKED, np.ptp(ends, axis=1)))
    return np.min(gaps, axis=0) % BLOCKED


def bound_pairs(problem, rule):
    rules = problem.rules

    def side(request, scope):
        carriers = range(problem.first_carrier[request], problem.first_carrier[request + 1])
        return (carriers, carriers[:1], carriers[1:])[scope]

    ones = side(rules.first[rule], rules.first_scope[rule])
    if rules.first[rule] == rules.second[rule]:
        return combinations(ones, 2)
    return product(ones, side(rules.second[rule], rules.second_scope[rule]))


def every_plan(task):
    """All plans as rows, with each one's value and whether it is valid."""
    problem, rules = task.problem, task.problem.rules
    grids = np.meshgrid(*(np.array(each, np.int64) for each in choices(task)), indexing="ij")
    plans = np.stack([grid.ravel() for grid in grids], axis=1)
    served = plans != BLOCKED
    valid, paid = np.ones(len(plans), bool), np.zeros(len(plans), np.int64)
    for rule, cost in enumerate(task.rule_cost):
        for one, other in bound_pairs(problem, rule):
            kept = _keeps(rules, rule, plans[:, one], plans[:, other])
            broken = ~kept & served[:, one] & served[:, other]
            if cost == HARD:
                valid &= ~broken
            else:
                paid += cost * broken
    for carrier, column in enumerate(plans.T):
        for each in _ranges(problem, carrier, hard=False):
            inside = (float(each.low) <= column) & (column <= float(each.high))
            paid += inside * int(each.cost * 10**problem.cost_decimals)
    if problem.show:
        valid[valid] = count_hits(problem, plans[valid]) == 0
    moved = (problem.current != BLOCKED) & (plans != problem.current)
    if task.max_moves is not None:
        valid &= moved.sum(1) <= task.max_moves
    value = {
        Objective.ORDER: lambda: 1 + (np.diff(np.sort(plans)) != 0).sum(1),
        Objective.SPAN: lambda: np.ptp(plans, axis=1),
        Objective.MAX_FREQUENCY: lambda: plans.max(1),
        Objective.BLOCKING: lambda: ~served @ problem.blocking_cost,
        Objective.SPACING: lambda: -least_gaps(task, plans),
        Objective.MOVES: lambda: moved.sum(1),
        Objective.CHANGES: lambda: moved @ (10**problem.cost_decimals + problem.move_cost.clip(0)),
        Objective.WORST: lambda: _loads(task.bearing, plans).max(1),
        Objective.INTERFERENCE: lambda: paid + moved @ np.maximum(problem.move_cost, 0),
    }[task.objective]()
    return plans, task.weight * value + task.move_price * moved.sum(1), valid


def _loads(bearing, plans):
    """By plan and carrier, where both sides of every rule suffer."""
    loads, served = np.zeros(plans.shape, np.int64), plans != BLOCKED
    for rule, cost in enumerate(bearing.rules.cost):
        for pair in map(list, bound_pairs(bearing, rule)):
            broken = ~_keeps(bearing.rules, rule, *plans[:, pair].T) & served[:, pair].all(1)
            loads[:, pair] += cost * broken[:, None]
    for carrier, column in enumerate(plans.T):
        for each in _ranges(bearing, carrier, hard=False):
            inside = (float(each.low) <= column) & (column <= float(each.high))
            loads[:, carrier] += inside * int(each.cost * 10**bearing.cost_decimals)
    return loads


def optimum(task):
    """The least scaled value of a valid plan, or None if there is none."""
    _, values, valid = every_plan(task)
    return int(values[valid].min()) if valid.any() else None
