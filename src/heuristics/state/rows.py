"""Loops over a row of costs, a vector at a time.

Rows are short, and on them LLVM's own vectoriser spends more on checks than on work. Each loop
runs at least once, and to the next multiple of LANES, so rows are padded.
"""

import numpy as np

from heuristics.compiler.arrays import LANES, Costs, Singles
from heuristics.compiler.jit import inline
from heuristics.compiler.vectors import (
    floats,
    integers,
    lane_numbers,
    least,
    lesser,
    load,
    next_offset,
    store,
    where_less,
)


@inline
def add_row(rows: Costs, row: int, tables: Costs, line: int, count: int, factor: int) -> None:
    """rows[row + i] += factor * tables[line + i]"""
    at = 0
    while True:
        store(rows, row + at, load(rows, row + at) + load(tables, line + at) * factor)
        at = next_offset(at)
        if at >= count:
            return


@inline
def exchange_row(
    rows: Costs, row: int, tables: Costs, old: int, new: int, count: int, factor: int
) -> None:
    """rows[row + i] += factor * (tables[new + i] - tables[old + i])"""
    at = 0
    while True:
        change = load(tables, new + at) - load(tables, old + at)
        store(rows, row + at, load(rows, row + at) + change * factor)
        at = next_offset(at)
        if at >= count:
            return


@inline
def row_min(rows: Costs, row: int, count: int) -> int:
    """The least of rows[row + i]."""
    at, lowest = LANES, load(rows, row)
    while at < count:
        at, lowest = next_offset(at), lesser(lowest, load(rows, row + at))
    return least(lowest)


@inline
def noisy_argmin(
    rows: Costs, row: int, count: int, base: int, noise: Singles, start: int, scale: float
) -> int:
    """The i with the least rows[row + i] - base + scale * noise[start + i].

    The sum has single precision, so `base` should be near the least cost.
    """
    at, lowest, where = 0, floats(np.inf), integers(0)
    while True:
        shaken = floats(load(rows, row + at) - base) + load(noise, start + at) * scale
        where, lowest = where_less(shaken, lowest, at, where), lesser(shaken, lowest)
        at = next_offset(at)
        if at >= count:
            beaten = 2**31 - 1
            return least(where_less(floats(least(lowest)), lowest, beaten, where + lane_numbers()))
