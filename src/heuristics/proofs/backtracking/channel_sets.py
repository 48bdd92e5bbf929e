"""Sets of up to 63 channels, as bits: those that leave a CSP unsolvable, and those left to try.

A *required set* holds channels of which every solution uses at least one.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices, Words
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.proofs.backtracking.bits import count_bits, lowest_bit
from heuristics.proofs.backtracking.csp import OPEN, REFUTED, SOLVED, Csp, Search
from heuristics.proofs.backtracking.propagation import enqueue, remove, undo
from heuristics.proofs.backtracking.search import advance
from heuristics.state.landscape import NONE

MAX_CHANNELS = 63
FIRST_TRY = 20  # times the effort, for the channels that a set starts from


class SetEnumeration(NamedTuple):
    """A depth-first walk through the hitting sets. Required sets may be added on the way."""

    chosen: Indices  # by depth
    barred: Indices  # by depth: channels whose sets have all been seen
    counters: Indices  # the depth, and the effort so far


def new_enumeration(most_channels: int) -> SetEnumeration:
    chosen, barred = np.zeros((2, most_channels + 1), np.int64)
    return SetEnumeration(chosen, barred, np.zeros(2, np.int64))


@inline
def tightest_set(required: Indices, chosen: int, barred: int, is_last: bool) -> int:
    """The channels worth adding for the missed set that has the fewest; NONE if all are hit."""
    best, fewest = NONE, 64
    for one_set in required:
        if one_set & chosen == 0:
            left = one_set & ~barred & (best if is_last else -1)  # the last must meet them all
            if left == 0:
                return 0
            if count_bits(left) < fewest:
                best, fewest = left, count_bits(left)
    return best


@kernel
def next_set(walk: SetEnumeration, required: Indices, merit: Indices, effort: int) -> int:
    """Walk on. If SOLVED, the set at the walk's depth is a hitting set; if REFUTED, none is."""
    most, limit = len(walk.chosen) - 1, walk.counters[1] + effort
    while walk.counters[1] < limit:
        depth = walk.counters[0]
        walk.counters[1] += 1 + len(required) // 32
        left = tightest_set(required, walk.chosen[depth], walk.barred[depth], depth == most - 1)
        if left == NONE:
            return SOLVED
        if left and depth < most:
            best = lowest_bit(left)
            while left:
                best = lowest_bit(left) if merit[lowest_bit(left)] > merit[best] else best
                left &= left - 1
            walk.chosen[depth + 1] = walk.chosen[depth] | 1 << best
            walk.barred[depth + 1] = walk.barred[depth]
            walk.counters[0] += 1
        elif depth == 0:
            return REFUTED
        else:
            walk.barred[depth - 1] |= walk.chosen[depth] & ~walk.chosen[depth - 1]
            walk.counters[0] -= 1
    return OPEN


@helper
def confine(search: Search, channel_values: Words, chosen: int) -> None:
    """Start the search afresh, on the chosen channels."""
    at = search.counters[0]
    undo(search, 0)
    at.depth, at.failures, at.restart_at = 0, 0, 50
    for place in range(search.domains.shape[1]):
        usable = 0
        for channel in range(len(channel_values)):
            usable |= channel_values[channel, place] * (chosen >> channel & 1)
        for variable in range(len(search.sizes)):
            enqueue(search, variable)
            remove(search, variable, place, ~usable)


@kernel
def widen(
    csp: Csp, search: Search, channel_values: Words, chosen: int, extra: Indices, effort: int
) -> int:
    """Add those `extra` channels that leave the CSP unsolvable; NONE unless it starts so."""
    for step in range(len(extra) + 1):
        wider = chosen | 1 << extra[step - 1] if step else chosen
        confine(search, channel_values, wider)
        if advance(csp, search, effort if step else FIRST_TRY * effort) == REFUTED:
            chosen = wider
        elif step == 0:
            return NONE
    return chosen
