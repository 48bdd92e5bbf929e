"""Pack clusters that share no cost around the places where a good plan pays, and improve them."""

from collections.abc import Iterator

import numpy as np

from fapmip.bounds.dual.growth import Growth, GrowthWeights
from fapmip.bounds.dual.residue import Patch, Residue

LEAST_WORK = 5e6
WORK_SHARE = 0.25  # of the work so far for each cluster, that one search may take
NEGLIGIBLE = 0.003  # no cluster starts where the plan pays less than this share of a cluster's gap


class Packing:
    """The work allowed for one search rises with the work done, and so clusters get larger."""

    def __init__(self, residue: Residue, generator: np.random.Generator) -> None:
        self.residue, self.generator = residue, generator
        self.spent = 0

    def fill(self, among: np.ndarray | bool = True) -> Iterator[None]:
        """Grow new clusters from those of these units where the plan pays most outside any."""
        residue, failures = self.residue, 0
        untried = np.ones(len(residue.units), np.bool_) & among
        least_pay = NEGLIGIBLE * min(residue.gap, 10 * int(residue.free_pay().max()))
        while failures < 3 + len(residue.claimed) * (among is True):
            pay = residue.free_pay() * untried * self.generator.uniform(0.5, 1, len(untried))
            seed = int(pay.argmax())
            if pay[seed] <= least_pay or residue.gap <= 0:
                return
            untried[seed], count = False, len(residue.claimed)
            yield from self._grow(Patch((seed,), (), (int(residue.own(seed).argmin()),)))
            failures += len(residue.claimed) == count

    def improve(self) -> Iterator[None]:
        """Where much is unproved, extend a cluster or grow some anew. A loss is undone."""
        residue, before = self.residue, dict(self.residue.claimed)
        proved, around = residue.proved, self._neighbourhood(self._draw_unit())
        near = [patch for patch in before if around[list(patch.members)].any()]
        near = [near[each] for each in self.generator.permutation(len(near))]
        near = near[: 1 + (self.generator.random() < 0.5)]
        for patch in near:
            residue.release(patch)
            around[list(patch.members)] = True
        if near and self.generator.random() < 0.4:
            yield from self._grow(near[0])
        yield from self.fill(around)
        if residue.proved < proved:
            for patch in list(residue.claimed):
                residue.release(patch)
            for patch, cluster in before.items():
                residue.claim(patch, cluster)

    def _grow(self, start: Patch) -> Iterator[None]:
        refuting, paying, patience = np.exp(self.generator.normal(0, 0.7, 3))
        weights = GrowthWeights(4 * refuting, 1.5 * paying, int(5 + 12 * patience))
        work = WORK_SHARE * self.spent / max(4, len(self.residue.claimed))
        growth = Growth(self.residue, weights, max(LEAST_WORK, work))
        patch = yield from growth.grow(start)
        self.spent += growth.spent
        if patch.bound > 0:
            self.residue.claim(patch, self.residue.cluster(patch))

    def _draw_unit(self) -> int:
        residue = self.residue
        unproved = residue.free_pay() / 2 + 1e-9
        for patch, cluster in residue.claimed.items():
            pay = (
                residue.unit_pay[list(cluster.units)].sum()
                + residue.arc_pay[list(cluster.arcs)].sum()
            )
            unproved[list(patch.members)] += (pay - cluster.bound) / len(patch.members)
        return int(self.generator.choice(len(unproved), p=unproved / unproved.sum()))

    def _neighbourhood(self, unit: int) -> np.ndarray:
        residue = self.residue
        around = np.zeros(len(residue.units), np.bool_)
        around[unit] = around[residue.reaches[residue.leaves == unit]] = True
        return around
