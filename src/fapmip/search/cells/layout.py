"""Cells as a sweep sees them: fixed carriers become holes in their neighbours' domains."""

from collections import defaultdict

import numpy as np

from fapmip.model import EXACT, HARD
from fapmip.model.arrays import Flags, Integers, starts_of
from fapmip.search.cells.cells import Cells
from heuristics.cells.sweep import FAR, SweepLayout

Runs = list[tuple[int, int]]  # ascending ranges of channels, each without its end


def build_layout(cells: Cells) -> SweepLayout:
    """All rules count as hard."""
    model, is_link = cells.model, cells.model.rules.is_of(EXACT)[cells.rule] & cells.is_free
    is_linked = np.isin(np.arange(len(cells)), cells.source[is_link])
    is_common = cells.is_free & cells.is_minimum & ~is_linked[cells.source]
    is_rare = cells.is_free & (~is_common | is_linked[cells.target])
    common = cells.with_arcs(is_common)
    opening = np.flatnonzero(common.opens_pair)
    # A rare rule may bar every channel of an open spectrum, so that must have an end.
    top = model.window.stop if model.window and not cells.is_minimum.all() else FAR
    lists = [_domain_runs(cells, each, top) for each in range(len(model.domains))]
    which = cells.domain.copy()
    for cell, barred in _holes(cells, top).items():
        lists.append(_without(lists[which[cell]], barred))
        which[cell] = len(lists) - 1
    runs = np.array([run for each in lists for run in (*each, (FAR, 2 * FAR))], np.int64)
    return SweepLayout(
        cells.first_carrier,
        cells.demand * ~cells.fixed,
        cells.first_of(common.source[opening]),
        common.target[opening],
        np.maximum.reduceat(common.separation, opening),
        starts_of(np.array([len(each) + 1 for each in lists]))[which],
        runs[:, 0].copy(),
        runs[:, 1].copy(),
        cells.with_arcs(is_rare).as_rare(),
        *cells.grid,
    )


def _domain_runs(cells: Cells, domain: int, top: int) -> Runs:
    model = cells.model
    if not model.window:
        return _runs(cells.grid.channels(model.domains[domain]))
    lows, highs, costs = model.ranges[domain]
    excluded = np.c_[lows, highs + 1][costs == HARD].tolist()
    return _without([(0, top)], list(map(tuple, excluded)))


def _holes(cells: Cells, top: int) -> dict[int, Runs]:
    """By cell, the channels that fixed carriers bar."""
    model, grid, holes = cells.model, cells.grid, defaultdict[int, Runs](list)
    is_pinned: Flags = cells.fixed[cells.source] & ~cells.fixed[cells.target]
    near = cells.with_arcs(is_pinned & cells.is_minimum)
    taken, distance = cells.current[near.source], model.rules.operand[near.rule]
    ends = (grid.channels(each) + 1 for each in (taken - distance, taken + distance - 1))
    for cell, start, end in np.column_stack((near.target, *ends)).tolist():
        holes[cell].append((start, end))
    for arc in np.flatnonzero(is_pinned & ~cells.is_minimum)[:, None]:
        listed = np.arange(top) if model.window else model.free_spectrum
        broken = cells.broken_by_current(arc, listed)[0]
        holes[int(cells.target[arc[0]])] += _runs(grid.channels(listed[broken]))
    return holes


def _runs(channels: Integers) -> Runs:
    starts = channels[np.diff(channels, prepend=-FAR) > 1]
    lasts = channels[np.diff(channels, append=FAR) > 1]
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
