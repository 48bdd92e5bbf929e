"""One greedy pass, which gives a solver a plan to beat and an open spectrum an upper end."""

import numpy as np

from fapmip.exact.formulations.program import Watch
from fapmip.exact.formulations.reduction import Pairs, Reduced
from fapmip.model import BLOCKED, EXACT, HARD
from fapmip.model.arrays import Integers, starts_of


def first_fit(reduced: Reduced, watch: Watch) -> Integers:
    """Each carrier in turn takes its cheapest frequency: the current one, or else the lowest."""
    pairs = reduced.pairs.select(np.argsort(reduced.pairs.second, kind="stable"))
    starts = starts_of(np.bincount(pairs.second, minlength=len(reduced.domains)))
    plan = np.full(len(reduced.domains), BLOCKED, np.int64)
    model, later = reduced.model, np.maximum(*reduced.others[:2])
    others = reduced.others.select(np.argsort(later, kind="stable"))
    other_starts = starts_of(np.bincount(later, minlength=len(plan)))
    for carrier, domain in enumerate(reduced.domains):
        watch()
        if not len(domain):
            continue
        earlier = pairs.select(np.arange(starts[carrier], starts[carrier + 1]))
        earlier = earlier.select(plan[earlier.first] != BLOCKED)
        hard = _costs(domain, plan, earlier, earlier.cost == HARD)
        soft = _costs(domain, plan, earlier, earlier.cost.clip(0))
        if not reduced.is_plain:
            own = others.select(np.arange(other_starts[carrier], other_starts[carrier + 1]))
            ends = (np.where(e == carrier, domain[:, None], plan[e]) for e in own[:2])
            broken = model.rules.broken(own.rule, *ends)
            hard = hard + broken @ (own.cost == HARD).astype(float)
            soft = soft + broken @ own.cost.clip(0) + model.prices(carrier, domain)
        best = np.lexsort((domain != reduced.current[carrier], soft, hard))[0]
        if not (hard[best] and reduced.optional[carrier]):
            plan[carrier] = domain[best]
    return plan


def _costs(domain: Integers, plan: Integers, pairs: Pairs, weights: np.ndarray) -> np.ndarray:
    """The weight of the pairs that each frequency would break."""
    placed, weights = plan[pairs.first], weights.astype(float)
    slots, near = len(domain) + 1, weights * pairs.minimum
    enter = np.bincount(domain.searchsorted(placed - pairs.distance, side="right"), near, slots)
    leave = np.bincount(domain.searchsorted(placed + pairs.distance), near, slots)
    costs = np.cumsum(enter - leave)[:-1]
    for at in np.flatnonzero(pairs.exact):
        costs = costs + weights[at] * EXACT.breaks(domain, placed[at], pairs.distance[at])
    return costs
