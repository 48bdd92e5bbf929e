"""Branch and bound on all the costs that messages leave, as one cluster.

It aims at rising shares of the gap. The low ones are quick, and show whether the last is in reach.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.bounds.dual.cost_network import CostNetwork
from fapmip.bounds.dual.messages import Cluster, common_cost
from fapmip.bounds.dual.remaining import RemainingCosts
from fapmip.bounds.dual.tree import TreeSearch
from fapmip.model.arrays import Integers

AIMS = (0.5, 0.7, 0.85, 1.0)  # shares of the gap
FIRST_SHARE, GROWTH = 1 / 16, 4  # of the clusters' work, and its factor for each aim that is met
MOST_EDGES, MOST_ENTRIES = 5_000, 10_000_000  # since setting a search up cannot pause


class WholeSearch:
    def __init__(self, remaining: RemainingCosts) -> None:
        self.remaining = remaining
        self.cluster: Cluster | None = None  # with the highest bound so far
        self.options: Integers | None = None  # of the last plan that it found
        self.is_complete = False  # whether these costs can prove no more
        self._arcs = tuple(np.flatnonzero(remaining.leaves < remaining.reaches).tolist())
        counts = remaining.units["options"].astype(np.int64)
        entries = counts[remaining.leaves] @ counts[remaining.reaches] // 2
        fits = len(self._arcs) <= MOST_EDGES and entries <= MOST_ENTRIES
        self._aims = list(AIMS) if fits else []
        self._search: TreeSearch | None = None
        self._spent = 0  # on searches that have ended

    def keep_up(self, work: float) -> Iterator[None]:
        """Search until it has had its share of this work of the clusters."""
        while self._aims:
            allowed = work * FIRST_SHARE * GROWTH ** (len(AIMS) - len(self._aims)) - self._spent
            if allowed <= 0:
                return
            search = self._search = self._search or self._aim_at(self._aims[0])
            yield from search.steps(allowed)
            if not search.ended:
                self._aims *= search.work >= allowed  # or else its memory is used up
                return
            self._conclude(search)
            yield

    def _aim_at(self, share: float) -> TreeSearch:
        remaining, dual = self.remaining, self.remaining.dual
        own = [dual.unit_costs(unit) for unit in range(len(remaining.units))]
        edges = [(*dual.ends[arc], remaining.table(arc)) for arc in self._arcs]
        # Plans cost whole steps, so a bound just above the step before the best plan proves it.
        step = dual.scale * common_cost(dual.presolved.model)
        ceiling = int(share * (remaining.gap + remaining.proved - step)) + 1
        return TreeSearch(CostNetwork(own, edges), max(1, ceiling))

    def _conclude(self, search: TreeSearch) -> None:
        if search.bound > (self.cluster.bound if self.cluster else 0):
            units = tuple(range(len(self.remaining.units)))
            self.cluster = Cluster(units, self._arcs, search.bound)
        self._search, self._spent = None, self._spent + search.work
        if search.options is None:
            del self._aims[0]
        else:  # it is the optimum
            self.options, self._aims = np.array(search.options), []
        self.is_complete = not self._aims
