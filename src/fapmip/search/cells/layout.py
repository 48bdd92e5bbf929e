"""Cells as a sweep sees them: fixed carriers become holes in their neighbours' domains."""

from collections import defaultdict

import numpy as np

from fapmip.model.arrays import Integers, starts_of
from fapmip.search.cells.cells import Cells
from heuristics.cells.sweep import FAR, SweepLayout

Runs = list[tuple[int, int]]  # ascending ranges of channels, each without its end


def build_layout(cells: Cells) -> SweepLayout:
    """For a network without exact rules, all of whose rules count as hard."""
    opening = np.flatnonzero(cells.opens_pair)
    source, target = cells.source[opening], cells.target[opening]
    separation = np.maximum.reduceat(cells.separation, opening)
    free = ~cells.fixed[source] & ~cells.fixed[target]
    pinned = ~cells.fixed[source] & cells.fixed[target]

    holes: dict[int, Runs] = defaultdict(list)
    taken = cells.grid.channels(cells.current[target[pinned]])
    for cell, channel, width in np.c_[source[pinned], taken, separation[pinned]].tolist():
        holes[cell].append((channel - width + 1, channel + width))
    lists = [_runs(cells.grid.channels(each)) for each in cells.model.domains]
    which = cells.domain.copy()
    for cell, barred in holes.items():
        lists.append(_without(lists[which[cell]], barred))
        which[cell] = len(lists) - 1
    runs = np.array([run for each in lists for run in (*each, (FAR, 2 * FAR))], np.int64)

    return SweepLayout(
        cells.first_carrier,
        cells.demand * ~cells.fixed,
        cells.first_of(source[free]),
        target[free],
        separation[free],
        starts_of(np.array([len(each) + 1 for each in lists]))[which],
        runs[:, 0].copy(),
        runs[:, 1].copy(),
    )


def _runs(channels: Integers) -> Runs:
    if not len(channels):  # an open spectrum
        return [(0, FAR)]
    gaps = np.diff(channels) > 1
    starts, lasts = channels[np.r_[True, gaps]], channels[np.r_[gaps, True]]
    return list(zip(starts.tolist(), (lasts + 1).tolist(), strict=True))


def _without(runs: Runs, holes: Runs) -> Runs:
    kept, waiting, reached = [], sorted(holes, reverse=True), 0
    for start, end in runs:
        while waiting and waiting[-1][0] < end:
            hole_start, hole_end = waiting.pop()
            kept.append((max(start, reached), hole_start))
            reached = max(reached, hole_end)
        kept.append((max(start, reached), end))
    return [(start, end) for start, end in kept if start < end]
