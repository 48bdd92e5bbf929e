"""Choose the arcs that get a cost table, and store each different table once."""

import numpy as np
from numpy.typing import NDArray

from fapmip.model.arrays import Integers, starts_of
from heuristics.compiler.arrays import LANES, aligned_zeros
from heuristics.state.landscape import EXACTLY, Landscape

MAX_TABLE_BYTES = 200 * 2**20  # past this, working costs out from the terms is about as fast


def with_tables(landscape: Landscape, leaves: Integers, everywhere: bool) -> Landscape:
    """Tabulate the arcs of links and of rules other than distances, or all, as memory allows."""
    units, arcs = landscape.units, landscape.arcs
    linked = (units["ends"][leaves] > 1) | (units["ends"][arcs["first"]] > 1)
    if (is_other := landscape.terms["form"] > EXACTLY).any():
        linked |= np.logical_or.reduceat(is_other, arcs["first_term"])
    wanted = np.flatnonzero(linked | everywhere)
    if not len(wanted):
        return landscape
    fingerprints = _fingerprints(landscape, leaves)[wanted]
    _, example, table = np.unique(fingerprints, return_index=True, return_inverse=True)
    example = wanted[example]
    width = -(-units["options"][arcs["first"][example]] // LANES) * LANES
    starts = starts_of(units["options"][leaves[example]] * width)
    if starts[-1] * landscape.own.itemsize > MAX_TABLE_BYTES:
        return landscape

    from heuristics.state.arcs import fill_tables

    arcs["table"][wanted] = starts[table]
    landscape = landscape._replace(tables=aligned_zeros(starts[-1], landscape.own.dtype))
    fill_tables(landscape, example, leaves[example])
    return landscape


def _fingerprints(landscape: Landscape, leaves: Integers) -> NDArray[np.uint64]:
    """64 bits for each arc, from its units' options and its terms in any order."""
    terms, arcs, values = landscape.terms, landscape.arcs, landscape.units["values"]
    each = _mix(*(terms[name] for name in ("distance", "cost", "end", "other_end", "form")))
    return _mix(np.add.reduceat(each, arcs["first_term"]), values[leaves], values[arcs["first"]])


def _mix(*columns: NDArray) -> NDArray[np.uint64]:
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed += column.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed
