"""Grow one cluster, unit by unit, for as long as its bound rises and can be proved."""

from collections.abc import Generator
from typing import NamedTuple

from fapmip.bounds.dual.remaining import ClusterDraft, RemainingCosts
from fapmip.bounds.dual.tree import TreeSearch
from fapmip.model.arrays import Integers

MOST_MEMBERS = 250
MOST_FAILURES = 2  # searches that run out of work
TOLERANCE = 0.01  # the share of what is at stake that a search may leave unproved
REAL_GAIN = 0.02  # likewise, the least that restores patience
WORK_PER_ARC = 20_000  # of setting a search up


class GrowthWeights(NamedTuple):
    """How the next unit is chosen: by its ties to the cluster, and by these two against them."""

    refuting: float  # what it adds at least to the cluster's cheapest plan
    paying: float  # what the good plan pays for it
    patience: int  # units to add without a gain before giving up


class ClusterGrowth:
    def __init__(self, remaining: RemainingCosts, weights: GrowthWeights, work: float) -> None:
        self.remaining, self.weights, self.work = remaining, weights, work
        self.spent = 0
        self._gap = remaining.gap
        self._border: dict[int, list[int]] = {}  # the free arcs from members to each outsider
        self._seen: set[int] = set()

    def grow(self, start: ClusterDraft) -> Generator[None, None, ClusterDraft]:
        """The draft with the highest bound. `start` has only free costs; its bound must hold."""
        best, draft, idle, failures = start, self._priced(start), 0, 0
        self._seen.update(start.members)
        for unit in start.members:
            self._widen_border(unit)
        while self._border and idle < self.weights.patience and len(draft.members) < MOST_MEMBERS:
            larger = self._with_next_unit(draft)
            self.spent += WORK_PER_ARC * len(self._border) // 4
            # Precision is needed only as the gap closes.
            stake, idle = min(larger.cost, self._gap - draft.bound), idle + 1
            if larger.cost > max(draft.cost, draft.bound) + TOLERANCE * stake:
                solved = yield from self._solve(larger, TOLERANCE * stake / larger.cost)
                if solved is None:
                    failures += 1
                    if failures == MOST_FAILURES:
                        break
                    continue
                larger = solved
                idle = 0 if larger.bound > draft.bound + REAL_GAIN * stake else idle
                best = larger if larger.bound > best.bound else best
            draft = larger
            self._widen_border(draft.members[-1])
            if best.bound >= self._gap:
                break
            yield
        return best

    def _priced(self, draft: ClusterDraft) -> ClusterDraft:
        return draft._replace(cost=self.remaining.tables(draft).cost(draft.options))

    def _widen_border(self, unit: int) -> None:
        for arc in self.remaining.free_arcs(unit):
            other = self.remaining.dual.ends[arc][1]
            if other not in self._seen:
                self._border.setdefault(other, []).append(arc)

    def _with_next_unit(self, draft: ClusterDraft) -> ClusterDraft:
        remaining, chosen = self.remaining, dict(zip(draft.members, draft.options, strict=True))

        def row(unit: int) -> Integers:
            arcs, ends = self._border[unit], remaining.dual.ends
            return sum(
                (remaining.table(arc)[chosen[ends[arc][0]]] for arc in arcs), remaining.own(unit)
            )

        def appeal(unit: int) -> float:
            arcs = self._border[unit]
            pay = remaining.unit_pay[unit] * remaining.unit_is_free[unit]
            ties = sum(
                remaining.tie[arc] + self.weights.paying * remaining.arc_pay[arc] for arc in arcs
            )
            return ties + self.weights.paying * pay + self.weights.refuting * row(unit).min()

        unit = max(self._border, key=appeal)
        costs = row(unit)
        self._seen.add(unit)
        members, arcs = (*draft.members, unit), (*draft.arcs, *self._border.pop(unit))
        extended = draft.cost + int(costs.min()), (*draft.options, int(costs.argmin()))
        planned = remaining.pay(members, arcs), tuple(remaining.plan[list(members)].tolist())
        cost, options = min(extended, planned)
        return ClusterDraft(members, arcs, options, cost, draft.bound)

    def _solve(
        self, draft: ClusterDraft, tolerance: float
    ) -> Generator[None, None, ClusterDraft | None]:
        tables = self.remaining.tables(draft)
        search = TreeSearch(tables, draft.cost, draft.bound, max(tolerance, 0))
        yield from search.steps(self.work)
        self.spent += search.work + WORK_PER_ARC * len(draft.arcs)
        if not search.ended:
            return None
        options = tuple(search.options or draft.options)
        bound = max(draft.bound, search.bound)
        return draft._replace(options=options, cost=tables.cost(options), bound=bound)
