"""What bars each frequency for one more carrier, as counts that follow the carriers in place.

A *setup*, one equipment in one zone, has a row for spacing and products. A *group* of carriers that
nothing tells apart has a row for its domain and its other rules. A frequency is free where the two
add up to 0. Placing or lifting a carrier takes O(n) steps, or O(n²) with products of three.
"""

from typing import NamedTuple

from heuristics.compiler.arrays import LANES, Flags, Indices, Narrow
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.compiler.vectors import (
    integers,
    item,
    lane_numbers,
    least,
    lesser,
    load,
    next_offset,
    store,
    where_less,
)

NOWHERE = -1
IM3, IM3_THREE, IM5 = range(3)  # the higher orders follow
TARGET, LOW, HIGH, PERIOD, ONLY_AT, SIGN = range(6)  # the columns of an arc
BLOCK = 8 * LANES  # cells that are searched at once; rows are padded to a multiple


class ShowArrays(NamedTuple):
    """A cell is a place among the `frequencies`, which count from 0."""

    frequencies: Indices  # ascending, and then one above them all
    cells: Narrow  # by a frequency >> shift: the first cell at or above it
    shift: int
    top: int  # the highest frequency
    width: int  # of a row
    margins: Indices  # by setup and kind of product, up to the last that is in use
    window: Indices
    spacing: Indices  # by two setups
    hears: Flags  # by the victim's setup and the source's
    near: Indices  # by setup: how many setups can share a product with it, and then those
    setup: Indices  # by group
    group: Indices  # by carrier
    arc_starts: Indices  # by group
    arcs: Indices  # a carrier bars these offsets from itself in the row of the target group


class BarredCells(NamedTuple):
    rows: Narrow  # the setups', and then the groups'
    awake: Flags  # by setup: whether its row is kept up
    cell: Indices  # by carrier
    filled: Indices  # by setup: how many carriers are in place
    placed: Indices  # by setup: their frequencies


@inline
def first_cell(arrays: ShowArrays, frequency: int) -> int:
    cell = item(arrays.cells, frequency >> arrays.shift)
    while arrays.shift and item(arrays.frequencies, cell) < frequency:
        cell += 1
    return cell


@inline
def _bar(arrays: ShowArrays, bars: BarredCells, row: int, low: int, high: int, sign: int) -> None:
    low, high = max(low, 0), min(high, arrays.top)
    if low <= high:
        at = row * arrays.width + first_cell(arrays, low)
        end = row * arrays.width + first_cell(arrays, high + 1)
        while at < end:
            change = where_less(lane_numbers(), integers(end - at), sign, integers(0))
            store(bars.rows, at, load(bars.rows, at) + change)
            at = next_offset(at)


@inline
def _bar_both(
    arrays: ShowArrays,
    bars: BarredCells,
    row: int,
    one: tuple[int, int],
    other: tuple[int, int],
    sign: int,
) -> None:
    """Two ranges that meet count as one."""
    if max(one[0], other[0]) <= min(one[1], other[1]):
        _bar(arrays, bars, row, min(one[0], other[0]), max(one[1], other[1]), sign)
    else:
        _bar(arrays, bars, row, one[0], one[1], sign)
        _bar(arrays, bars, row, other[0], other[1], sign)


@inline
def _margin(arrays: ShowArrays, product: int, victim: int, one: int, other: int) -> int:
    """Of a victim's setup, if it hears the other two setups."""
    is_heard = arrays.hears[victim, one] and arrays.hears[victim, other]
    return arrays.margins[victim, product] if is_heard else 0


@inline
def _as_victim(product: int, margin: int, a: int, b: int, window: int) -> tuple[int, int]:
    """Where a victim would be hit by a product whose sources lie from `a` to `b`."""
    return (
        max(product - margin + 1, max(a, b) - window),
        min(product + margin - 1, min(a, b) + window),
    )


@inline
def _as_source(
    centre: int, factor: int, margin: int, victim: int, farthest: int, window: int
) -> tuple[int, int]:
    """Where `factor` times a source is too near `centre`, if the other sources are heard."""
    if farthest > window:
        return 1, 0
    return (
        max((centre - margin) // factor + 1, victim - window),
        min((centre + margin - 1) // factor if margin else -1, victim + window),
    )


@helper
def _bar_with_one(
    arrays: ShowArrays, bars: BarredCells, row: int, setup: int, x: int, theirs: int, sign: int
) -> None:
    """A new carrier of the setup `row` may be hit by `x` and one more, or hit either of them."""
    reach, own, other = arrays.window[row], arrays.window[setup], arrays.window[theirs]
    hit = _margin(arrays, IM3, row, setup, theirs)
    hits_x, hits_o = (
        _margin(arrays, IM3, setup, row, theirs),
        _margin(arrays, IM3, theirs, row, setup),
    )
    for place in range(bars.filled[theirs] if hit or hits_x or hits_o else 0):
        o = bars.placed[theirs, place]
        gap = abs(x - o)
        if gap <= max(2 * reach, own, other):
            beyond_x = _as_source(2 * x - o, 1, hits_o, o, gap, other)
            _bar_both(arrays, bars, row, _as_victim(2 * x - o, hit, x, o, reach), beyond_x, sign)
            beyond_o = _as_source(2 * o - x, 1, hits_x, x, gap, own)
            _bar_both(arrays, bars, row, _as_victim(2 * o - x, hit, x, o, reach), beyond_o, sign)
            between = _as_source(x + o, 2, hits_o, o, gap, other)
            _bar_both(arrays, bars, row, _as_source(x + o, 2, hits_x, x, gap, own), between, sign)
    for product in range(IM5, arrays.margins.shape[1]):
        k = product - IM5 + 2  # in (k + 1)a - kb
        hit = _margin(arrays, product, row, setup, theirs)
        hits_x, hits_o = (
            _margin(arrays, product, setup, row, theirs),
            _margin(arrays, product, theirs, row, setup),
        )
        for place in range(bars.filled[theirs] if hit or hits_x or hits_o else 0):
            o = bars.placed[theirs, place]
            for a, b, margin, window in ((x, o, hits_o, other), (o, x, hits_x, own)):
                for low, high in (
                    _as_victim((k + 1) * a - k * b, hit, a, b, reach),
                    _as_source((k + 1) * a - b, k, margin, b, abs(a - b), window),
                    _as_source(k * a + b, k + 1, margin, b, abs(a - b), window),
                ):
                    _bar(arrays, bars, row, low, high, sign)


@inline
def _margin_of_three(arrays: ShowArrays, victim: int, a: int, b: int, c: int) -> int:
    return _margin(arrays, IM3_THREE, victim, a, b) if arrays.hears[victim, c] else 0


@helper
def _bar_with_two(
    arrays: ShowArrays,
    bars: BarredCells,
    row: int,
    setup: int,
    x: int,
    one: int,
    other: int,
    sign: int,
) -> None:
    """Of four carriers, two must not add up to what the other two do."""
    hit, hits_x = (
        _margin_of_three(arrays, row, setup, one, other),
        _margin_of_three(arrays, setup, row, one, other),
    )
    hits_p, hits_q = (
        _margin_of_three(arrays, one, row, setup, other),
        _margin_of_three(arrays, other, row, setup, one),
    )
    widest, window = max(hit, hits_x, hits_p, hits_q), arrays.window
    is_everywhere = min(window[row], window[setup], window[one], window[other]) >= arrays.top
    for first in range(bars.filled[one] if widest else 0):
        p = bars.placed[one, first]
        for second in range(first if one == other else bars.filled[other]):
            q = bars.placed[other, second]
            lowest, highest = min(x, p, q), max(x, p, q)
            for centre in (x + p - q, x + q - p, p + q - x):
                if is_everywhere:
                    _bar(arrays, bars, row, centre - widest + 1, centre + widest - 1, sign)
                    continue
                low, high = _as_victim(centre, hit, lowest, highest, window[row])
                _bar(arrays, bars, row, low, high, sign)
                for victim, margin, own in (
                    (x, hits_x, setup),
                    (p, hits_p, one),
                    (q, hits_q, other),
                ):
                    if margin:
                        farthest = max(highest - victim, victim - lowest)
                        low, high = _as_source(centre, 1, margin, victim, farthest, window[own])
                        _bar(arrays, bars, row, low, high, sign)


@helper
def _bar_by_rules(arrays: ShowArrays, bars: BarredCells, group: int, x: int, sign: int) -> None:
    for at in range(arrays.arc_starts[group], arrays.arc_starts[group + 1]):
        arc = arrays.arcs[at]
        row, low, high = len(bars.filled) + arc[TARGET], x + arc[LOW], x + arc[HIGH]
        period = arc[PERIOD] or 2**60
        if arc[PERIOD]:
            low, high = low - high // period * period, high % period
        while low <= arrays.top and (arc[ONLY_AT] == NOWHERE or arc[ONLY_AT] == x):
            _bar(arrays, bars, row, low, high, sign * arc[SIGN])
            low, high = low + period, high + period


@helper
def _bar_all(arrays: ShowArrays, bars: BarredCells, group: int, x: int, sign: int) -> None:
    """For a carrier at `x` that is not among the `placed`."""
    setup = arrays.setup[group]
    _bar_by_rules(arrays, bars, group, x, sign)
    for row in range(len(bars.filled)):
        apart = arrays.spacing[setup, row]
        _bar(arrays, bars, row, x - apart + 1, x + apart - 1, sign)
    near = arrays.near[setup, 1 : 1 + arrays.near[setup, 0]]
    for row in near:
        for first in range(len(near) if bars.awake[row] else 0):
            _bar_with_one(arrays, bars, row, setup, x, near[first], sign)
            for second in range(first + 1 if bars.filled[near[first]] else 0):
                _bar_with_two(arrays, bars, row, setup, x, near[first], near[second], sign)


@helper
def move(arrays: ShowArrays, bars: BarredCells, carrier: int, cell: int) -> None:
    """From or to NOWHERE, or neither."""
    group, old = arrays.group[carrier], bars.cell[carrier]
    setup, bars.cell[carrier] = arrays.setup[group], cell
    if old == cell:
        return
    for at, sign in ((old, -1), (cell, 1)):
        if at != NOWHERE:
            x = arrays.frequencies[at]
            if sign < 0:
                place = 0
                while bars.placed[setup, place] != x:
                    place += 1
                bars.filled[setup] -= 1
                bars.placed[setup, place] = bars.placed[setup, bars.filled[setup]]
            _bar_all(arrays, bars, group, x, sign)
            if sign > 0:
                bars.placed[setup, bars.filled[setup]] = x
                bars.filled[setup] += 1


@helper
def next_free(arrays: ShowArrays, bars: BarredCells, group: int, cell: int, end: int) -> int:
    """The first free cell from `cell` on, or `end`."""
    rows, shared = bars.rows, arrays.setup[group] * arrays.width
    own = (len(bars.filled) + group) * arrays.width
    while cell < end:
        lowest = integers(1)
        for at in range(cell, cell + BLOCK, LANES):
            lowest = lesser(lowest, load(rows, shared + at) + load(rows, own + at))
        if least(lowest) <= 0:
            while item(rows, shared + cell) + item(rows, own + cell) > 0:
                cell += 1
            return min(cell, end)
        cell += BLOCK
    return end


@kernel
def place_where_free(
    arrays: ShowArrays, bars: BarredCells, order: Indices, cells: Indices, forced: int
) -> None:
    """Each of these carriers on its cell. The first `forced` go there even if it is barred."""
    for at in range(len(order)):
        carrier, cell = order[at], cells[at]
        if at < forced or next_free(arrays, bars, arrays.group[carrier], cell, cell + 1) == cell:
            move(arrays, bars, carrier, cell)
