"""From a task to its model. Only here do the objectives become costs and shapes."""

from dataclasses import replace
from math import inf

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective, Problem, RuleTable, Task
from fapmip.model.arrays import Integers
from fapmip.model.limits import MAX_RULES, MAX_TOTAL_COST, refuse_above
from fapmip.presolve.model import NO_RANGES, Labels, Level, Loads, Model, Shape

LEVELS = {
    Objective.MAX_FREQUENCY: Level.HIGHEST,
    Objective.SPAN: Level.SPAN,
    Objective.SPACING: Level.SPACING,
}


def build_model(task: Task, most_listed: float = inf) -> Model:
    """It has the task's carriers in their order, and gives every valid plan the task's value.

    Large groups become rules, unless they are hard and bind more pairs than `most_listed`.
    """
    problem, objective, weight = task.problem, task.objective, task.weight
    can_stay = task.group_cost == HARD and objective is not Objective.SPACING
    can_stay &= not task.bearing
    if can_stay and problem.groups and problem.groups.pair_count > most_listed:
        return replace(build_model(task.ungrouped), groups=problem.groups)
    if objective is Objective.SPACING and problem.groups:
        refuse_above(
            problem.groups.plain_count, MAX_RULES, "rules (spacing needs one for each pair)"
        )
    movable = (problem.current != BLOCKED) & ~problem.fixed
    leaving = np.full(problem.carrier_count, int(objective is Objective.MOVES))
    if objective is Objective.INTERFERENCE:
        leaving = problem.move_cost * movable
    elif objective is Objective.CHANGES:
        leaving = (10**problem.cost_decimals + problem.move_cost) * movable
    unserved = problem.blocking_cost * (objective is Objective.BLOCKING)
    total = int(task.rule_cost.clip(0) @ problem.pairs_per_rule) + problem.dearest_prices
    total += sum(leaving.tolist()) + sum(unserved.tolist())
    refuse_above(weight * total, MAX_TOTAL_COST, "steps of cost")

    rules = replace(problem.rules, cost=weighted(task.rule_cost, weight))
    names = [each.name for each in problem.requests], problem.carrier_names
    shape = Shape.COUNT if objective is Objective.ORDER else Shape.SUM
    model = Model(
        problem.demand,
        problem.domains,
        problem.request_domain,
        problem.current,
        problem.fixed,
        rules if rules.cost.all() else rules.select(rules.cost != 0),
        movable * (weight * leaving + task.move_price),
        weight * unserved,
        tuple(_ranges(problem, domain, weight) for domain in range(len(problem.domains))),
        Labels(*(np.array(each, object) for each in names)),
        Shape.LEVEL if objective in LEVELS else shape,
        LEVELS.get(objective),
        weight,
        may_block=objective is Objective.BLOCKING,
        max_moves=task.max_moves if (task.max_moves or 0) < movable.sum() else None,
        show=problem.show,
        is_unlimited=problem.is_open,
    )
    if not task.bearing:
        return model
    model = with_loads(model, task.bearing, weight * (objective is Objective.WORST))
    refuse_above(model.dearest_plan, MAX_TOTAL_COST, "steps of cost")
    return model


def with_loads(model: Model, bearing: Problem, weight: int) -> Model:
    """With a rule at no cost for each of `bearing`, which has the same requests."""
    rules = bearing.rules
    rules = replace(rules, cost=np.zeros_like(rules.cost), load=rules.cost)
    ranges = tuple(_ranges(bearing, at, 1) for at in range(len(bearing.domains)))
    loads = Loads(bearing.limit[bearing.carrier_request], weight, ranges, bearing.carrier_domain)
    return replace(model, rules=joined_rules(model.rules, rules), loads=loads)


def joined_rules(*tables: RuleTable) -> RuleTable:
    """The costs of a model are in the steps of its value, and are never rescaled."""
    joined = RuleTable.joined([replace(each, cost_decimals=0) for each in tables])
    return replace(joined, cost_decimals=tables[0].cost_decimals)


def plain_model(rules: RuleTable, domains: tuple[Integers, ...], request_domain: Integers) -> Model:
    """For an engine's own small networks: one free carrier for each request, and no costs."""
    count = len(request_domain)
    nothing, labels = np.zeros(count, np.int64), np.full(count, "", object)
    return Model(
        nothing + 1,
        domains,
        request_domain,
        nothing + BLOCKED,
        nothing > 0,
        rules,
        nothing,
        nothing,
        (NO_RANGES,) * len(domains),
        Labels(labels, labels),
    )


def weighted(costs: Integers, weight: int) -> Integers:
    return costs if weight == 1 else np.where(costs == HARD, HARD, weight * costs)


def _ranges(problem: Problem, domain: int, weight: int) -> Integers:
    """A list of frequencies has lost those of the hard exclusions already."""
    lows, highs, rows = problem.excluded.ranges(problem.views[domain])
    costs = weighted(problem.excluded.costs[rows], weight)
    return np.array((lows, highs, costs))[:, costs != 0 if problem.is_open else costs > 0]
