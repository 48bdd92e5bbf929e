"""The optimum of a small network by trying every plan, written apart from the evaluator."""

from itertools import combinations, product

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective


def choices(task):
    """The scaled frequencies that each carrier may take."""
    problem = task.problem
    top = int(problem.current[problem.current != BLOCKED].max(initial=0))
    step = int(problem.rules.separation.max(initial=0)) + 1
    channels = list(range(problem.is_open * (top + step * problem.carrier_count + 1)))
    blocked = [BLOCKED] if task.objective is Objective.BLOCKING else []
    for carrier, request in enumerate(problem.carrier_request):
        if problem.fixed[carrier]:
            yield [int(problem.current[carrier])]
        elif problem.is_open:
            yield channels + blocked
        else:
            yield problem.domains[problem.request_domain[request]].tolist() + blocked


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
    grids = np.meshgrid(*map(np.array, choices(task)), indexing="ij")
    plans = np.stack([grid.ravel() for grid in grids], axis=1)
    served = plans != BLOCKED
    valid, paid = np.ones(len(plans), bool), np.zeros(len(plans), np.int64)
    for rule, cost in enumerate(task.rule_cost):
        for one, other in bound_pairs(problem, rule):
            apart, distance = abs(plans[:, one] - plans[:, other]), rules.distance[rule]
            kept = (apart >= distance, apart > distance, apart == distance)[rules.relation[rule]]
            broken = ~kept & served[:, one] & served[:, other]
            if cost == HARD:
                valid &= ~broken
            else:
                paid += cost * broken
    moved = (problem.current != BLOCKED) & (plans != problem.current)
    if task.max_moves is not None:
        valid &= moved.sum(1) <= task.max_moves
    value = {
        Objective.ORDER: lambda: 1 + (np.diff(np.sort(plans)) != 0).sum(1),
        Objective.SPAN: lambda: np.ptp(plans, axis=1),
        Objective.MAX_FREQUENCY: lambda: plans.max(1),
        Objective.BLOCKING: lambda: (~served).sum(1),
        Objective.MOVES: lambda: moved.sum(1),
        Objective.INTERFERENCE: lambda: paid + moved @ np.maximum(problem.move_cost, 0),
    }[task.objective]()
    return plans, task.weight * value + task.move_price * moved.sum(1), valid


def optimum(task):
    """The least scaled value of a valid plan, or None if there is none."""
    _, values, valid = every_plan(task)
    return int(values[valid].min()) if valid.any() else None
