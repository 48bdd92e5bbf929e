"""Pack clusters that share no cost around the places where a good plan pays, and improve them."""

from collections.abc import Iterator

import numpy as np

from fapmip.bounds.dual.growth import ClusterGrowth, GrowthWeights
from fapmip.bounds.dual.remaining import ClusterDraft, RemainingCosts

LEAST_WORK = 5e6
WORK_SHARE = 0.25  # of the work so far for each cluster, that one search may take
NEGLIGIBLE = 0.003  # no cluster starts where the plan pays less than this share of a cluster's gap


class Packing:
    """The work allowed for one search rises with the work done, and so clusters get larger."""

    def __init__(self, remaining: RemainingCosts, generator: np.random.Generator) -> None:
        self.remaining, self.generator = remaining, generator
        self.spent = 0

    def fill(self, among: np.ndarray | bool = True) -> Iterator[None]:
        """Grow new clusters from those of these units where the plan pays most outside any."""
        remaining, failures = self.remaining, 0
        untried = np.ones(len(remaining.units), np.bool_) & among
        least_pay = NEGLIGIBLE * min(remaining.gap, 10 * int(remaining.free_pay().max()))
        while failures < 3 + len(remaining.claimed) * (among is True):
            pay = remaining.free_pay() * untried * self.generator.uniform(0.5, 1, len(untried))
            seed = int(pay.argmax())
            if pay[seed] <= least_pay or remaining.gap <= 0:
                return
            untried[seed], count = False, len(remaining.claimed)
            yield from self._grow(ClusterDraft((seed,), (), (int(remaining.own(seed).argmin()),)))
            failures += len(remaining.claimed) == count

    def improve(self) -> Iterator[None]:
        """Where much is unproved, extend a cluster or grow some anew. A loss is undone."""
        remaining, before = self.remaining, dict(self.remaining.claimed)
        proved, around = remaining.proved, self._neighbourhood(self._draw_unit())
        near = [draft for draft in before if around[list(draft.members)].any()]
        near = [near[each] for each in self.generator.permutation(len(near))]
        near = near[: 1 + (self.generator.random() < 0.5)]
        for draft in near:
            remaining.release(draft)
            around[list(draft.members)] = True
        if near and self.generator.random() < 0.4:
            yield from self._grow(near[0])
        yield from self.fill(around)
        if remaining.proved < proved:
            for draft in list(remaining.claimed):
                remaining.release(draft)
            for draft, cluster in before.items():
                remaining.claim(draft, cluster)

    def _grow(self, start: ClusterDraft) -> Iterator[None]:
        refuting, paying, patience = np.exp(self.generator.normal(0, 0.7, 3))
        weights = GrowthWeights(4 * refuting, 1.5 * paying, int(5 + 12 * patience))
        work = WORK_SHARE * self.spent / max(4, len(self.remaining.claimed))
        growth = ClusterGrowth(self.remaining, weights, max(LEAST_WORK, work))
        draft = yield from growth.grow(start)
        self.spent += growth.spent
        if draft.bound > 0:
            self.remaining.claim(draft, self.remaining.cluster(draft))

    def _draw_unit(self) -> int:
        remaining = self.remaining
        unproved = remaining.free_pay() / 2 + 1e-9
        for draft, cluster in remaining.claimed.items():
            pay = (
                remaining.unit_pay[list(cluster.units)].sum()
                + remaining.arc_pay[list(cluster.arcs)].sum()
            )
            unproved[list(draft.members)] += (pay - cluster.bound) / len(draft.members)
        return int(self.generator.choice(len(unproved), p=unproved / unproved.sum()))

    def _neighbourhood(self, unit: int) -> np.ndarray:
        remaining = self.remaining
        around = np.zeros(len(remaining.units), np.bool_)
        around[unit] = around[remaining.reaches[remaining.leaves == unit]] = True
        return around
