"""One greedy pass, which gives a solver a plan to beat and an open spectrum an upper end.

The carrier with the fewest free frequencies goes next, as in DSATUR, and a link's ends go together.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.exact.formulations.program import Watch
from fapmip.exact.formulations.reduction import OtherPairs, Pairs, Reduced
from fapmip.model import BLOCKED, EXACT, HARD
from fapmip.model.arrays import Floats, Integers, starts_of
from fapmip.presolve.model import Shape

MOST_WORK = 20_000_000  # pairs times frequencies; with more, the carriers go in their own order


def first_fit(reduced: Reduced, watch: Watch) -> Integers:
    """Of its cheapest frequencies each takes the current one, or one in use, or else the lowest."""
    fit, counts_channels = _Fit(reduced), reduced.model.shape is Shape.COUNT
    for carrier in fit.order():
        watch()
        if not len(domain := reduced.domains[carrier]):
            continue
        hard, soft = fit.costs_with_partner(carrier)
        is_new = ~np.isin(domain, fit.plan) if counts_channels else np.zeros(len(domain))
        best = np.lexsort((is_new, domain != reduced.current[carrier], soft, hard))[0]
        if not (hard[best] and reduced.optional[carrier]):
            fit.plan[carrier] = domain[best]
    return fit.plan


class _Around:
    """The pairs that each carrier is in."""

    def __init__(self, pairs: Pairs | OtherPairs, count: int) -> None:
        own = np.append(pairs.first, pairs.second)
        order = np.argsort(own, kind="stable")
        self._rows, self._others = (
            order % max(len(pairs.first), 1),
            np.roll(own, len(own) // 2)[order],
        )
        self._starts = starts_of(np.bincount(own, minlength=count))

    def of(self, carrier: int) -> tuple[Integers, Integers]:
        """Their rows, and their other carriers."""
        part = slice(self._starts[carrier], self._starts[carrier + 1])
        return self._rows[part], self._others[part]


class _Fit:
    def __init__(self, reduced: Reduced) -> None:
        self.reduced, count = reduced, len(reduced.domains)
        self.plan = np.full(count, BLOCKED, np.int64)
        self.pairs, self.others = _Around(reduced.pairs, count), _Around(reduced.others, count)
        self.is_done = np.zeros(count, np.bool_)
        self.partners: dict[int, tuple[int, int]] = {}  # each with its distance
        links = reduced.pairs.select(reduced.pairs.exact & (reduced.pairs.cost == HARD))
        for one, other, distance, _, _ in links.each():
            self.partners |= {one: (other, distance), other: (one, distance)}

    def order(self) -> Iterator[int]:
        reduced = self.reduced
        work = (len(reduced.pairs.first) + len(self.plan)) * len(reduced.spectrum)
        is_quick = work + len(self.plan) ** 2 <= MOST_WORK and not reduced.model.may_block
        for first in self._by_saturation() if is_quick else range(len(self.plan)):
            for carrier in (first, self.partners.get(first, (first,))[0]):
                if not self.is_done[carrier]:
                    self.is_done[carrier] = True
                    yield carrier

    def _by_saturation(self) -> Iterator[int]:
        """Ties go to the carrier with the most rules."""
        pairs, spectrum, count = self.reduced.pairs, self.reduced.spectrum, len(self.plan)
        free = np.array([np.isin(spectrum, each) for each in self.reduced.domains])
        degree = np.bincount(np.append(pairs.first, pairs.second), minlength=count)
        tie = 1 / (2 + degree)
        room, counted = free.sum(axis=1) + tie, self.is_done.copy()
        while not self.is_done.all():
            yield int(np.where(self.is_done, np.inf, room).argmin())
            is_new = self.is_done & ~counted & (self.plan != BLOCKED)
            for carrier in np.flatnonzero(is_new).tolist():
                rows, others = self.pairs.of(carrier)
                is_hard = pairs.cost[rows] == HARD
                broken = pairs.select(rows[is_hard]).broken(spectrum[:, None], self.plan[carrier])
                np.logical_and.at(free, others[is_hard], ~broken.T)
                room[others] = free[others].sum(axis=1) + tie[others]
            counted = self.is_done.copy()

    def costs_with_partner(self, carrier: int) -> tuple[Floats, Floats]:
        """With what the other end of its link would then pay at best."""
        domain = self.reduced.domains[carrier]
        hard, soft = self._costs(carrier)
        partner, distance = self.partners.get(carrier, (carrier, 0))
        if self.is_done[partner] or not len(theirs := self.reduced.domains[partner]):
            return hard, soft
        wanted = domain + np.array([[-distance], [distance]])
        at = theirs.searchsorted(wanted).clip(max=len(theirs) - 1)
        hards, softs = (each[at] for each in self._costs(partner))
        hards = hards + (theirs[at] != wanted) * len(self.plan)
        side = np.lexsort((softs, hards), axis=0)[0], np.arange(len(domain))
        return hard + hards[side], soft + softs[side]

    def _costs(self, carrier: int) -> tuple[Floats, Floats]:
        """By frequency, the hard rules that it would break, and what it would pay."""
        reduced, plan = self.reduced, self.plan
        domain, (rows, others) = reduced.domains[carrier], self.pairs.of(carrier)
        is_placed = plan[others] != BLOCKED
        pairs, placed = reduced.pairs.select(rows[is_placed]), plan[others[is_placed]]
        hard = _broken_weight(domain, placed, pairs, pairs.cost == HARD)
        soft = _broken_weight(domain, placed, pairs, pairs.cost.clip(0))
        if not reduced.is_plain:
            rows, others = self.others.of(carrier)
            own = reduced.others.select(rows[plan[others] != BLOCKED])
            ends = (np.where(e == carrier, domain[:, None], plan[e]) for e in own[:2])
            broken = reduced.model.rules.broken(own.rule, *ends)
            hard = hard + broken @ (own.cost == HARD).astype(float)
            soft = soft + broken @ own.cost.clip(0) + reduced.model.prices(carrier, domain)
        return hard, soft


def _broken_weight(domain: Integers, placed: Integers, pairs: Pairs, weights: np.ndarray) -> Floats:
    """Of the pairs that each frequency would break, whose other carriers are at `placed`."""
    weights = weights.astype(float)
    slots, near = len(domain) + 1, weights * pairs.minimum
    enter = np.bincount(domain.searchsorted(placed - pairs.distance, side="right"), near, slots)
    leave = np.bincount(domain.searchsorted(placed + pairs.distance), near, slots)
    costs = np.cumsum(enter - leave)[:-1]
    for at in np.flatnonzero(pairs.exact):
        costs = costs + weights[at] * EXACT.breaks(domain, placed[at], pairs.distance[at])
    return costs
