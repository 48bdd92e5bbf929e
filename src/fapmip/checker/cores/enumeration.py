"""A plain exhaustive search for a valid plan, on sets of options held as Python integers."""

from collections.abc import Iterable
from itertools import pairwise, product
from math import inf
from time import perf_counter

import numpy as np

from fapmip.checker.claims import require_time
from fapmip.checker.cores.subnetwork import Subnetwork
from fapmip.model.arrays import Integers

PIECE = 8  # sets of options are looked up this many at a time
FIRST_STEPS = 20  # failures before the search first starts afresh
MEMORY = 0.9  # of earlier failures, when it does


class _Supports(dict[int, int]):
    """From a set of one group's options to the other's that go with any of them."""

    def __init__(self, fits: np.ndarray) -> None:
        self.rows = [_as_set(row) for row in fits]
        self.most_barred = int((~fits).sum(0).max(initial=0))

    def __missing__(self, options: int) -> int:
        union, left = 0, options
        while left:
            union |= self.rows[(left & -left).bit_length() - 1]
            left &= left - 1
        self[options] = union
        return union


def _as_set(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class ExhaustiveSearch:
    """The plans of a core whose rules are all hard, with a variable for each link or carrier."""

    def __init__(self, core: Subnetwork) -> None:
        self.core, self.groups = core, list(core.groups())
        self._ascending = {pair for twins in core.interchangeable() for pair in pairwise(twins)}
        self.options = [self._options(group) for group in self.groups]
        self.arcs: list[list[tuple[int, _Supports]]] = [[] for _ in self.groups]
        group_of = {each: place for place, group in enumerate(self.groups) for each in group}
        tied = {tuple(sorted((group_of[one], group_of[other]))) for one, other, _ in core.pairs()}
        for one, other in sorted(tied):
            if one != other:
                require_time()
                fits = self._fits_between(one, other)
                self.arcs[one].append((other, _Supports(fits)))
                self.arcs[other].append((one, _Supports(fits.T)))
        for arcs in self.arcs:
            arcs.sort(key=lambda arc: -arc[1].most_barred)
        most = max(map(len, self.options))
        self._masks = [(1 << PIECE) - 1 << first for first in range(0, most, PIECE)]
        self.failures = [1.0] * len(self.groups)

    def any_without(self, frequencies: Iterable[int], deadline: float) -> bool | None:
        """Whether a valid plan uses none of these frequencies; None past `perf_counter` time."""
        unwanted = set(frequencies)
        domains = [
            sum(1 << place for place, option in enumerate(each) if unwanted.isdisjoint(option))
            for each in self.options
        ]
        if not all(domains) or not self._narrow(domains, range(len(domains))):
            return False
        steps = FIRST_STEPS
        while (found := self._search(domains, steps)) is None and perf_counter() < deadline:
            steps += steps // 2
        return found

    def _search(self, domains: list[int], steps: int) -> bool | None:
        """Halve the options of the group that fails most. None if the steps run out."""
        self.failures = [1 + (each - 1) * MEMORY for each in self.failures]
        waiting: list[tuple[list[int], list[int]]] = [(domains, [])]
        culprit = None  # of the last failure, which is settled first
        while waiting and steps:
            require_time()
            left, changed = waiting.pop()
            if not self._narrow(left, changed):
                steps -= 1
                culprit = changed[0] if culprit is None else culprit
                continue
            ranks = self._ranks(left)
            if (least := min(ranks)) == inf:
                return True
            if culprit is not None and ranks[culprit] == inf:
                culprit = None
            group = ranks.index(least) if culprit is None else culprit
            upper = left[group]
            for _ in range(upper.bit_count() // 2):
                upper &= upper - 1
            for half in (upper, left[group] - upper):
                waiting.append(([*left[:group], half, *left[group + 1 :]], [group]))
        return None if waiting else False

    def _ranks(self, domains: list[int]) -> list[float]:
        return [
            each.bit_count() / failures if each & each - 1 else inf
            for each, failures in zip(domains, self.failures, strict=True)
        ]

    def _narrow(self, domains: list[int], changed: Iterable[int]) -> bool:
        """Drop the options that go with none of a neighbour's. False if a group has none left."""
        queue = list(changed)
        queued = set(queue)
        for group in queue:  # it grows on the way
            queued.remove(group)
            options, count = domains[group], domains[group].bit_count()
            pieces = [piece for mask in self._masks if (piece := options & mask)]
            for other, supports in self.arcs[group]:
                if count > supports.most_barred:
                    break
                lost = domains[other]
                for piece in pieces:
                    lost &= ~supports[piece]
                if lost == domains[other]:
                    self.failures[group] += 1
                    self.failures[other] += 1
                    return False
                if lost:
                    domains[other] -= lost
                    if other not in queued:
                        queued.add(other)
                        queue.append(other)
        return True

    def _fits(self, one: int, ones: Integers, other: int, others: Integers) -> np.ndarray:
        gap = others - ones
        fits = gap >= 0 if (one, other) in self._ascending else np.ones(gap.shape, np.bool_)
        for rule in self.core.rules_between[one].get(other, ()):
            fits &= ~rule.kind.breaks(ones, others, rule.distance)
        return fits

    def _options(self, group: tuple[int, ...]) -> list[list[int]]:
        options = np.array(list(product(*map(self.core.listed_choices, group))))
        return options[self._fits(group[0], options[:, 0], group[-1], options[:, -1])].tolist()

    def _fits_between(self, one: int, other: int) -> np.ndarray:
        ones, others = (
            np.reshape(self.options[each], (-1, len(self.groups[each]))) for each in (one, other)
        )
        fits = np.ones((len(ones), len(others)), np.bool_)
        for end, carrier in enumerate(self.groups[one]):
            for other_end, neighbour in enumerate(self.groups[other]):
                fits &= self._fits(carrier, ones[:, end, None], neighbour, others[:, other_end])
        return fits
