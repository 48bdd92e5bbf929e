"""Keep: a model of the plans that are no worse than some value, and sums of two models' costs."""

from dataclasses import replace

import numpy as np

from fapmip.model import HARD
from fapmip.model.arrays import Integers, distinct_rows
from fapmip.model.limits import NO_LIMIT
from fapmip.presolve.building import joined_rules, weighted
from fapmip.presolve.cuts.level import spaced_by, up_to
from fapmip.presolve.model import Level, Model, Shape


def without_goal(model: Model) -> Model:
    """Its valid plans, all at no cost."""
    return replace(model.with_goal(Shape.SUM), leaving=np.zeros_like(model.leaving))


def kept_below(base: Model, goal: Model, value: int, hardens: bool = True) -> Model | None:
    """`base`, less the plans that `goal` gives more than `value`. None if no hard terms say that.

    The two have the same requests. Unless it `hardens`, no rule with a cost is made hard.
    """
    if goal.shape is not Shape.SUM:
        if goal.leaving.any() or goal.level not in (Level.HIGHEST, Level.SPACING):
            return None
        level = value // goal.weight
        return spaced_by(base, -level) if goal.level is Level.SPACING else up_to(base, level)
    pays_for_plans = (goal.rules.cost > 0).any() or goal.has_prices or goal.may_block
    prices = np.unique(goal.leaving[goal.movable])
    if goal.loads and goal.loads.weight:
        if pays_for_plans or prices.any():
            return None
        return _with_loads_of(base, goal, value // goal.loads.weight, 0)
    if not value:
        return _free_of_costs(base, goal) if hardens else None
    if pays_for_plans or len(prices) != 1 or not prices[0]:
        return None
    return replace(base, max_moves=min(value // int(prices[0]), _cap_of(base)))


def _cap_of(model: Model) -> int:
    return model.carrier_count if model.max_moves is None else model.max_moves


def _free_of_costs(base: Model, goal: Model) -> Model | None:
    if goal.has_prices or (goal.may_block and not goal.unserved[~base.fixed].all()):
        return None
    paid = goal.rules.select(goal.rules.cost > 0)
    rules = joined_rules(base.rules, replace(paid, cost=np.full(len(paid), HARD)))
    staying = goal.leaving > 0
    may_block = base.may_block and not goal.may_block
    return replace(base, rules=rules, fixed=base.fixed | staying, may_block=may_block)


def _with_loads_of(base: Model, goal: Model, most: int, weight: int) -> Model:
    """Where both have loads they are the same. Only the limits of `base` count, and `most`."""
    assert goal.loads
    rules = joined_rules(
        base.rules.select(base.rules.load == 0), goal.rules.select(goal.rules.load > 0)
    )
    limit = base.loads.limit.clip(max=most) if base.loads else np.full(base.carrier_count, most)
    return replace(base, rules=rules, loads=goal.loads._replace(limit=limit, weight=weight))


def weighted_sum(base: Model, weight: int, sum_: Model) -> Model:
    """The valid plans of `base`, at `weight` times their value plus the costs of a sum."""
    if sum_.worst_weight:
        scaled = weighted_sum(base, weight, replace(sum_, loads=None))
        return _with_loads_of(scaled, sum_, NO_LIMIT, sum_.worst_weight)
    rules = replace(base.rules, cost=weighted(base.rules.cost, weight))
    base = replace(
        base,
        rules=joined_rules(rules, sum_.rules.select(sum_.rules.cost > 0)),
        ranges=tuple(np.vstack((each[:2], weighted(each[2], weight))) for each in base.ranges),
        leaving=(weight * base.leaving + sum_.leaving) * base.movable,
        unserved=(weight * base.unserved + sum_.unserved) * base.may_block,
        weight=weight * base.weight if base.shape is not Shape.SUM else 1,
        loads=base.loads and base.loads._replace(weight=weight * base.loads.weight),
    )
    return _with_prices_of(base, sum_) if sum_.has_prices else base


def _with_prices_of(base: Model, other: Model) -> Model:
    example, request_domain = distinct_rows([base.request_domain, other.request_domain])
    ours, theirs = base.request_domain[example], other.request_domain[example]

    def priced(ranges: Integers) -> Integers:
        return ranges[:, ranges[2] > 0]

    pairs = zip(ours, theirs, strict=True)
    return replace(
        base,
        domains=tuple(base.domains[each] for each in ours),
        request_domain=request_domain,
        ranges=tuple(np.hstack((base.ranges[one], priced(other.ranges[at]))) for one, at in pairs),
    )
