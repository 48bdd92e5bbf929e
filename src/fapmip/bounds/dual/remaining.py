"""The costs that messages leave: which are still free for a cluster, and what a good plan pays."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fapmip.bounds.dual.cost_network import CostNetwork
from fapmip.bounds.dual.messages import Cluster, Dual
from fapmip.model.arrays import Integers

TABLES_KEPT = 4000
ARCS_PER_SLICE = 400
LIKELY = 0.05  # options with reduced costs near this share of the dearest payment count as likely


class ClusterDraft(NamedTuple):
    """Units with some of their edges, the cheapest options known for them, and a bound."""

    members: tuple[int, ...] = ()
    arcs: tuple[int, ...] = ()
    options: tuple[int, ...] = ()
    cost: int = 0
    bound: int = 0


class RemainingCosts:
    """No plan's cost is below the dual's total plus the bounds of the claimed clusters."""

    def __init__(self, dual: Dual) -> None:
        self.dual, self.back = dual, dual.wiring.back
        self.units = dual.presolved.landscape.units
        self.leaves, self.reaches = np.array(dual.ends, np.int64).reshape(-1, 2).T
        self.table = lru_cache(TABLES_KEPT)(dual.edge_costs)
        self._own = lru_cache(None)(dual.unit_costs)
        self.claimed: dict[ClusterDraft, Cluster] = {}
        self.unit_is_free = np.ones(len(self.units), np.bool_)
        self.arc_is_free = np.ones(len(self.back), np.bool_)
        self.plan = np.full(len(self.units), -1)
        self.unit_pay = np.zeros(len(self.units), np.int64)
        self.arc_pay = np.zeros(len(self.back), np.int64)
        self.tie = np.zeros(len(self.back))  # what an edge costs between likely options

    @property
    def proved(self) -> int:
        return sum(draft.bound for draft in self.claimed)

    @property
    def gap(self) -> int:
        return int(self.unit_pay.sum()) + int(self.arc_pay.sum()) // 2 - self.proved

    def follow(self, plan: Integers) -> Iterator[None]:
        """Take these options as the good plan."""
        changed, self.plan = plan != self.plan, plan
        for unit in np.flatnonzero(changed).tolist():
            self.unit_pay[unit] = self._own(unit)[plan[unit]]
        for arc, one, other in self._edges(changed[self.leaves] | changed[self.reaches]):
            self.arc_pay[[arc, self.back[arc]]] = self.table(arc)[plan[one], plan[other]]
            if arc % ARCS_PER_SLICE < 2:
                yield

    def weigh_ties(self) -> Iterator[None]:
        dearest = max(self.arc_pay.max(initial=1), self.unit_pay.max())
        odds = np.exp(-np.minimum(self.dual.reduced / (LIKELY * dearest), 50))
        rows = [odds[row : row + count] for row, count in self.units[["row", "options"]].tolist()]
        rows = [row / row.sum() for row in rows]
        for arc, one, other in self._edges(True):
            costs = np.minimum(self.table(arc), dearest)
            self.tie[[arc, self.back[arc]]] = rows[one] @ costs @ rows[other]
            if arc % ARCS_PER_SLICE < 2:
                yield

    def patched_plan(self) -> tuple[Integers, Integers]:
        """The good plan with each cluster's cheapest options; all units, their members last."""
        options, is_member = self.plan.copy(), np.zeros(len(self.plan), np.bool_)
        for draft in self.claimed:
            options[list(draft.members)], is_member[list(draft.members)] = draft.options, True
        return options, np.argsort(is_member, kind="stable")

    def own(self, unit: int) -> Integers:
        return self._own(unit) * self.unit_is_free[unit]

    def free_arcs(self, unit: int) -> list[int]:
        first, end = self.units["first_arc"][unit], self.units["end_arc"][unit]
        return list(map(int, first + np.flatnonzero(self.arc_is_free[first:end])))

    def free_pay(self) -> Integers:
        """For each unit, what the plan pays at it and on its edges outside all clusters."""
        pay = self.unit_pay * self.unit_is_free
        np.add.at(pay, self.leaves, self.arc_pay * self.arc_is_free)
        return pay

    def pay(self, members: tuple[int, ...], arcs: tuple[int, ...]) -> int:
        own = self.unit_pay[list(members)] @ self.unit_is_free[list(members)]
        return int(own + self.arc_pay[list(arcs)].sum())

    def tables(self, draft: ClusterDraft) -> CostNetwork:
        place, ends = {unit: at for at, unit in enumerate(draft.members)}, self.dual.ends
        edges = [(place[ends[arc][0]], place[ends[arc][1]], self.table(arc)) for arc in draft.arcs]
        return CostNetwork([self.own(unit) for unit in draft.members], edges)

    def cluster(self, draft: ClusterDraft) -> Cluster:
        """A draft of free costs as a cluster."""
        owned = tuple(unit for unit in draft.members if self.own(unit).any())
        return Cluster(owned, draft.arcs, draft.bound)

    def claim(self, draft: ClusterDraft, cluster: Cluster) -> None:
        self.claimed[draft] = cluster
        self._mark(cluster, False)

    def release(self, draft: ClusterDraft) -> None:
        self._mark(self.claimed.pop(draft), True)

    def _mark(self, cluster: Cluster, is_free: bool) -> None:
        self.unit_is_free[list(cluster.units)] = is_free
        arcs = list(cluster.arcs)
        self.arc_is_free[arcs] = self.arc_is_free[self.back[arcs]] = is_free

    def _edges(self, wanted: np.ndarray | bool) -> Iterator[tuple[int, int, int]]:
        for arc in np.flatnonzero(wanted & (self.leaves < self.reaches)).tolist():
            yield arc, *self.dual.ends[arc]
