"""Intervals: the widest runs of frequencies that are all closer than a distance."""

import numpy as np

from fapmip.exact.formulations.reduction import spectrum_of
from fapmip.model.arrays import Integers

Ranges = list[tuple[int, int]]

MOST_COMPARED = 5_000_000


def rounded_up(distances: Integers, spectrum: Integers) -> Integers:
    """The distances raised to the next that occurs in the spectrum, so that fewer differ."""
    levels, level = np.unique(distances, return_inverse=True)
    if not 0 < len(levels) * len(spectrum) <= MOST_COMPARED:
        return distances
    beyond = np.append(spectrum, 2 * spectrum[-1] - spectrum[0] + levels[-1] + 1)
    gaps = beyond[np.searchsorted(spectrum, spectrum + levels[:, None])] - spectrum
    return gaps.min(axis=1)[level]


class Intervals:
    """Remembers them, since most rules repeat a few domains and distances."""

    def __init__(self) -> None:
        self._known: dict[tuple[frozenset[int], int], tuple[Ranges, dict[int, Ranges]]] = {}

    def of(self, domains: list[Integers], distance: int) -> tuple[Ranges, list[Ranges]]:
        """Each interval's lowest and highest frequency, and its slice of each domain."""
        key = frozenset(map(id, domains)), distance
        if key not in self._known:
            self._known[key] = _intervals(domains, distance)
        spans, slices = self._known[key]
        return spans, [slices[id(domain)] for domain in domains]


def _intervals(domains: list[Integers], distance: int) -> tuple[Ranges, dict[int, Ranges]]:
    spectrum = spectrum_of(domains)
    ends = np.searchsorted(spectrum, spectrum + distance)
    widest = np.diff(ends, prepend=0) > 0
    lows, highs = spectrum[widest], spectrum[ends[widest] - 1]
    slices = {
        id(each): _ranges(each.searchsorted(lows), each.searchsorted(highs, side="right"))
        for each in domains
    }
    return _ranges(lows, highs), slices


def _ranges(starts: Integers, ends: Integers) -> Ranges:
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
