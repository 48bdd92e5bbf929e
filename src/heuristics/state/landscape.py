"""A network as the search sees it: units, their options, and what pairs of options cost.

A unit has one *end* for each of its carriers. Interchangeable carriers of a request are
consecutive units that share their arcs, so the neighbours of a unit are:

    for arc in range(units[unit].first_arc, units[unit].end_arc):
        for other in range(arcs[arc].first, arcs[arc].end):
            if other != unit: ...
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from heuristics.compiler.arrays import Costs, Indices, Records

NONE = -1  # no option, no table, no channel
BLOCKED = 2**60  # the frequency of an end that is not served


def _record(*names: str, small: tuple[str, ...] = ()) -> np.dtype:
    fields = [(name, np.int64) for name in names] + [(name, np.int8) for name in small]
    return np.dtype(fields, align=True)


UNIT = _record(
    "row",  # where its options start in every array of rows
    "options",
    "first_arc",
    "end_arc",
    "ends",
    "values",  # frequencies[values + end * options + option], and likewise channels
    "ranks",  # where its ends' indices start in `Landscape.ranks`
    "shift",  # a bucket of those is 2^shift steps of frequency wide
)
ARC = _record(
    "first",  # the units that it reaches are first .. end - 1
    "end",
    "table",  # tables[table + option * padded(other's options) + other's option], or NONE
    "edge",  # the same number in both directions
    "first_term",
    "end_term",
)
# A rule between an end of the arc's own unit and an end of the other.
TERM = _record("distance", "cost", "rule", small=("end", "other_end", "form"))
# The forms of a term. For the last two, `distance` is where its numbers start in `ranks`:
# a band's lowest and highest gap, its modulo and whether the band is the allowed one;
# or a count of forbidden pairs, and each as this end's frequency and the other's.
AT_LEAST, EXACTLY, BAND, LISTED = range(4)


class Landscape(NamedTuple):
    """The cost of a plan is the sum of its units' own costs and of the terms that it breaks."""

    units: Records
    arcs: Records
    terms: Records
    own: Costs  # rows: what an option costs by itself; `forbidden` in the padding
    tables: Costs
    frequencies: Indices
    channels: Indices  # each frequency's place in the spectrum; NONE for BLOCKED
    # For each end of a kind of unit with k options: its k frequencies ascending, the k options
    # that have them, and for each of 2k + 1 buckets how many frequencies lie below it.
    ranks: Indices
    hard_cost: int  # of breaking a hard rule: above all other costs, unless capped or repriced
    forbidden: int  # above any real entry of a row; one more of it can be added safely


def forbidden_cost(dtype: DTypeLike) -> int:
    return 2 ** (8 * np.dtype(dtype).itemsize - 3)


def edge_count(landscape: Landscape) -> int:
    return int(landscape.arcs["edge"].max(initial=-1)) + 1
