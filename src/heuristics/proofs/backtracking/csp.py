"""Variables, the values that pairs of them may take, and the state of a search among them.

A limit on the number of different values is stated with *slots*: variables that hold the values in
use. Each *member* has a second variable, its *colour*, and equals the slot that its colour names.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Floats, Indices, Records, Words
from heuristics.state.landscape import NONE

OPEN, SOLVED, REFUTED = range(3)


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names])


# An arc rules nothing out while its own variable has more than `reach` values left.
ARC = _record("other", "table", "reach")
CHANGE = _record("variable", "place", "word")
# The variable was confined to first .. end - 1, when the trail had this height.
DECISION = _record("variable", "first", "end", "height", "fresh")
COUNTERS = _record(
    "height",
    "depth",
    "head",  # of the queue
    "tail",
    "fresh",  # the first colour of the slots that no decision has told apart
    "culprit",  # the variable of the last decision that failed, until one on it holds
    "failures",
    "restart_at",
    "effort",
)


class Csp(NamedTuple):
    """The variables are the members, then their colours if there are slots, then other slots."""

    members: int
    first_arc: Indices
    arcs: Records  # each variable's, by falling reach
    tables: Words  # [table, value]: the other variable's values that go with it
    slots: Indices  # the variable of each colour
    twins: int  # slots come in groups of this many, which fix each other


class Search(NamedTuple):
    domains: Words
    sizes: Indices
    weights: Floats  # how often each variable took part in a failure
    preferred: Indices  # the value to try first, or NONE
    queue: Indices  # a ring whose length is a power of two
    queued: Flags
    trail: Records
    decisions: Records
    counters: Records


def new_search(domains: Words, fresh: int) -> Search:
    """A search with every variable queued. The colours from `fresh` up are interchangeable."""
    count = len(domains)
    sizes = np.bitwise_count(domains.view(np.uint64)).sum(1, dtype=np.int64)
    counters = np.zeros(1, COUNTERS)
    counters["tail"], counters["fresh"], counters["culprit"] = count, fresh, NONE
    return Search(
        domains.copy(),
        sizes,
        np.ones(count),
        np.full(count, NONE, np.int64),
        np.arange(1 << count.bit_length()),
        np.ones(count, np.bool_),
        np.empty(sizes.sum() + 1, CHANGE),  # each change takes a value away
        np.empty(sizes.sum() + 1, DECISION),
        counters,
    )
