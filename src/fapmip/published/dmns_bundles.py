"""Which pairs of frequencies DMNS may remove (section 6.3) or replace (DNS, section 6.1)."""

from collections.abc import Generator, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from fapmip.model import Progress
from fapmip.model.arrays import Flags, Integers
from fapmip.published.colouring import Colouring
from fapmip.published.timeline import SubProblem, Timeline
from heuristics.state.landscape import NONE

MOST_DOMAINS = 64  # that get a bound: those with the most requests


class DomainBounds:
    """How many open channels each domain needs for its largest clique (section 4)."""

    def __init__(self, space: Colouring, wanted: bool) -> None:
        self.model = model = space.run.model
        spectrum = space.presolved.spectrum
        busiest = np.argsort(-np.bincount(model.request_domain), kind="stable")
        self.domains = busiest[: MOST_DOMAINS * wanted]
        self.holds = np.zeros((len(self.domains), len(spectrum)), np.int64)
        self.counts = np.ones(len(model.demand), np.bool_)
        for place, domain in enumerate(self.domains):
            self.holds[place] = model.allows(domain, spectrum)
            # A request fixed outside its domain takes no channel of it.
            outside = model.fixed & ~np.isin(model.current, spectrum[self.holds[place] > 0])
            requests = model.carrier_request[outside]
            self.counts[requests[model.request_domain[requests] == domain]] = False
        self.needed = np.zeros(len(self.domains), np.int64)

    def enter(self, timeline: Timeline, period: SubProblem) -> Generator[Progress, None, None]:
        known = period.requests[self.counts[period.requests]]
        for place, domain in enumerate(self.domains):
            members = known[self.model.request_domain[known] == domain]
            self.needed[place] = yield from timeline.clique_size(members)

    def are_met(self, is_open: Flags) -> bool:
        return bool((self.holds @ is_open >= self.needed).all())


class BundleChange(NamedTuple):
    old: int  # bundles
    new: int
    displaced: Integers  # the units on a channel of `old`
    is_open: Flags  # afterwards


class Bundles:
    def __init__(self, space: Colouring, bounds: DomainBounds) -> None:
        self.space, self.bounds, self.palette = space, bounds, space.palette
        self.kind = space.presolved.units.kind
        self.width = 1 + np.count_nonzero(np.diff(self.palette.channels), axis=1)
        self.of_kind = cache(self._of_kind)
        self._example = np.unique(self.kind, return_index=True)[1]

    def removals(self) -> Iterator[BundleChange | None]:
        """From the least used bundle up, with ties drawn by lot. None where it may not go."""
        for old, displaced in self._used(least_first=True):
            yield self._checked(old, NONE, displaced)

    def replacements(self, tabu: Flags, for_all: bool) -> Iterator[BundleChange | None]:
        """In random order: an unused bundle that all displaced units can take, or at least one.

        In that fallback a bundle may return at once, though a new one still may not go.
        """
        unused = ~self.palette.is_open[self.palette.channels].any(axis=1)
        if for_all:
            unused &= ~tabu
        for old, displaced in self._used(least_first=False):
            if tabu[old]:
                continue
            able = np.array([self.of_kind(kind) for kind in set(self.kind[displaced].tolist())])
            fits = able.all(axis=0) if for_all else able.any(axis=0)
            fitting = np.flatnonzero(fits & unused & (self.width <= self.width[old]))
            for new in self.space.run.generator.permutation(fitting).tolist():
                yield self._checked(old, new, displaced)
            yield None

    def _used(self, least_first: bool) -> Iterator[tuple[int, Integers]]:
        """The bundles in use that no fixed unit needs, with the units on their channels."""
        space, palette = self.space, self.palette
        served = space.served()
        bundles = palette.bundle[space.values[served] + space.state.option[served]]
        channels = palette.channels[bundles]
        users = np.bincount(bundles)
        fixed = np.zeros_like(palette.is_open)
        fixed[channels[space.option_counts[served] == 1]] = True
        used = space.run.generator.permutation(np.flatnonzero(users))
        used = used[~fixed[palette.channels[used]].any(axis=1)]
        if least_first:
            used = used[np.argsort(users[used], kind="stable")]
        for old in used.tolist():
            going = np.zeros_like(palette.is_open)
            going[palette.channels[old]] = True
            yield old, served[going[channels].any(axis=1)]

    def _checked(self, old: int, new: int, displaced: Integers) -> BundleChange | None:
        """The change, if the domains' bounds hold and every displaced unit has somewhere to go."""
        channels, is_open = self.palette.channels, self.palette.is_open.copy()
        is_open[channels[old]] = False
        if new != NONE:
            is_open[channels[new]] = True
        if not self.bounds.are_met(is_open):
            return None
        left = is_open[channels].all(axis=1)
        if all((left & self.of_kind(kind)).any() for kind in set(self.kind[displaced].tolist())):
            return BundleChange(old, new, displaced, is_open)
        return None

    def _of_kind(self, kind: int) -> Flags:
        """The bundles that units of this kind can take."""
        unit, able = self._example[kind], np.zeros(len(self.width), np.bool_)
        first = self.space.values[unit]
        able[self.palette.bundle[first : first + self.space.option_counts[unit]]] = True
        return able
