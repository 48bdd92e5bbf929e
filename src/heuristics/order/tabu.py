"""Tabu search on a fixed set of channels, and crossover of whole channel classes.

These are TabuCol (Hertz and de Werra, 1987) and the greedy partition crossover (Galinier and Hao,
1999). Ours are minimum distances, which bar a range of channels, domains and rare rules.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices, Narrow, aligned_zeros
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.compiler.vectors import integers, least, lesser, load, next_offset, where_less
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import copy_into
from heuristics.state.landscape import NONE
from heuristics.state.rare import RareRules, add_rule

BARRED = 2**24  # in a row: a channel outside the domain
HELD = 2**31 - 1  # the tenure of a carrier's own channel
TENURE, TENURE_PER_CLASH = 10, 0.6


class ClashGraph(NamedTuple):
    """Carriers, their hard minimum distances, and the channels in use, numbered from 0."""

    first: Indices  # where each carrier's neighbours start
    neighbour_row: np.ndarray  # unsigned, so that numba tests for no negative index
    reach: Narrow  # by neighbour: the line of `bars` for its distance
    bars: Narrow  # by reach and channel: the first channel that is too near, and the end
    rare: RareRules
    frequencies: Indices  # by channel
    own: Narrow  # rows of `stride` entries: 0 or BARRED
    stride: int
    family: Indices  # by channel; those of one family are interchangeable, but for a few carriers
    is_plain: bool  # a channel bars only itself


class Tabu(NamedTuple):
    channel: Indices
    rows: Narrow  # the clashes that a carrier would have on each channel
    until: Narrow  # rows: the step at which a move is allowed again
    held: Narrow  # like `rows`: 1 where a carrier is
    clashing: Indices  # at least all carriers with a clash
    is_listed: np.ndarray
    listed: Indices  # one number: the length of `clashing`


def new_tabu(graph: ClashGraph) -> Tabu:
    count = len(graph.first) - 1
    channel, clashing = np.zeros((2, count), np.int64)
    rows, until, held = (aligned_zeros(len(graph.own), np.int32) for _ in range(3))
    return Tabu(channel, rows, until, held, clashing, np.zeros(count, np.bool_), np.zeros(1, int))


@inline
def _list(tabu: Tabu, carrier: int) -> None:
    if not tabu.is_listed[carrier]:
        tabu.is_listed[carrier], tabu.clashing[tabu.listed[0]] = True, carrier
        tabu.listed[0] += 1


@helper
def _spread_rare(graph: ClashGraph, tabu: Tabu, carrier: int, channel: int, sign: int) -> None:
    rare, frequencies = graph.rare, graph.frequencies
    for index in range(rare.starts[carrier], rare.starts[carrier + 1]):
        arc = rare.arcs[index]
        row = arc.target * graph.stride
        add_rule(rare, arc, frequencies[channel], frequencies, tabu.rows, row, sign)
        _list(tabu, arc.target)


@helper
def _spread(graph: ClashGraph, tabu: Tabu, carrier: int, channel: int, sign: int) -> None:
    for index in range(graph.first[carrier], graph.first[carrier + 1]):
        row, bars = np.int64(graph.neighbour_row[index]), graph.bars[graph.reach[index], channel]
        for at in range(row + bars[0], row + bars[1]):
            tabu.rows[at] += sign
            if tabu.held[at]:
                _list(tabu, int(row) // graph.stride)
    _spread_rare(graph, tabu, carrier, channel, sign)


@inline
def _move(graph: ClashGraph, tabu: Tabu, carrier: int, new: int) -> None:
    old, row = tabu.channel[carrier], carrier * graph.stride
    if graph.is_plain:
        rows, leaving, coming = tabu.rows, np.uint64(old), np.uint64(new)
        for other in graph.neighbour_row[graph.first[carrier] : graph.first[carrier + 1]]:
            rows[other + leaving] -= 1
            rows[other + coming] += 1
            if tabu.held[other + coming]:
                _list(tabu, int(np.int64(other)) // graph.stride)
        if graph.rare.starts[carrier] < graph.rare.starts[carrier + 1]:
            _spread_rare(graph, tabu, carrier, old, -1)
            _spread_rare(graph, tabu, carrier, new, 1)
    else:
        _spread(graph, tabu, carrier, old, -1)
        _spread(graph, tabu, carrier, new, 1)
    tabu.channel[carrier], tabu.held[row + old], tabu.held[row + new] = new, 0, 1


@helper
def _load(graph: ClashGraph, tabu: Tabu, chance: Chance, plan: Indices) -> int:
    """Carriers without an allowed channel get a cheap one. Return the number of clashes."""
    copy_into(tabu.rows, graph.own)
    tabu.until[:], tabu.held[:], tabu.is_listed[:], tabu.listed[0] = 0, 0, False, 0
    clashes = 0
    for is_late in (False, True):
        for carrier, channel in enumerate(plan):
            row = carrier * graph.stride
            if (channel == NONE or graph.own[row + channel] > 0) == is_late:
                if is_late:
                    channel = _any_at(graph, tabu, chance, row, 0, _cheapest(graph, tabu, row, 0))
                clashes += tabu.rows[row + channel]
                tabu.channel[carrier] = channel
                tabu.held[row + channel], tabu.until[row + channel] = 1, HELD
                _spread(graph, tabu, carrier, channel, 1)
                _list(tabu, carrier)
    return clashes


@inline
def _cheapest(graph: ClashGraph, tabu: Tabu, row: int, step: int) -> int:
    """The least of a row, among the moves that are allowed."""
    at, now, lowest = 0, integers(step), integers(BARRED)
    while at < graph.stride:
        allowed = where_less(now, load(tabu.until, row + at), BARRED, load(tabu.rows, row + at))
        at, lowest = next_offset(at), lesser(lowest, allowed)
    return least(lowest)


@inline
def _any_at(graph: ClashGraph, tabu: Tabu, chance: Chance, row: int, step: int, cost: int) -> int:
    count = len(graph.family)
    channel = below(chance, count)
    while tabu.rows[row + channel] != cost or tabu.until[row + channel] > step:
        channel = channel + 1 if channel + 1 < count else 0
    return channel


@inline
def _best_move(graph: ClashGraph, tabu: Tabu, chance: Chance, step: int) -> tuple[int, int]:
    """A carrier and the change in clashes. Those without a clash leave the list."""
    best, best_change, ties, place = NONE, BARRED // 2, 0, 0
    while place < tabu.listed[0]:
        carrier = tabu.clashing[place]
        row = carrier * graph.stride
        clashes = tabu.rows[row + tabu.channel[carrier]]
        if clashes == 0:
            tabu.listed[0] -= 1
            tabu.clashing[place], tabu.is_listed[carrier] = tabu.clashing[tabu.listed[0]], False
            continue
        place += 1
        change = _cheapest(graph, tabu, row, step) - clashes
        if change <= best_change:
            ties = 1 if change < best_change else ties + 1
            if below(chance, ties) == 0:
                best, best_change = carrier, change
    return best, best_change


@kernel
def improve(graph: ClashGraph, tabu: Tabu, chance: Chance, plan: Indices, steps: int) -> int:
    """Search from `plan`, leave the last of the best plans in it, and return its clashes."""
    fewest = clashes = _load(graph, tabu, chance, plan)
    for step in range(steps):
        if clashes == 0:
            break
        carrier, change = _best_move(graph, tabu, chance, step)
        if carrier == NONE:
            continue
        if change > 0 and clashes == fewest:
            copy_into(plan, tabu.channel)
        row, old = carrier * graph.stride, tabu.channel[carrier]
        new = _any_at(graph, tabu, chance, row, step, tabu.rows[row + old] + change)
        tenure = 1 + below(chance, TENURE) + int(TENURE_PER_CLASH * tabu.listed[0])
        tabu.until[row + old], tabu.until[row + new] = step + 1 + tenure, HELD
        _move(graph, tabu, carrier, new)
        clashes += change
        fewest = min(fewest, clashes)
    if clashes == fewest:
        copy_into(plan, tabu.channel)
    return fewest


@kernel
def cross_classes(
    family: Indices, chance: Chance, parents: Indices, child: Indices, sizes: Indices
) -> None:
    """The two parents in turn pass on their largest class that has a free channel of its family.

    `sizes` is room for three numbers for each channel. Carriers that are left over get NONE.
    """
    count, taken = len(family), sizes[2]
    child[:], sizes[:] = NONE, 0
    for side in range(2):
        for channel in parents[side]:
            sizes[side, channel] += 1
    for turn in range(count):
        side, largest, home, start = turn % 2, NONE, NONE, below(chance, count)
        for place in range(start, start + count):
            channel = place % count
            if largest == NONE or sizes[side, channel] > sizes[side, largest]:
                for free in range(channel, channel + count):
                    if not taken[free % count] and family[free % count] == family[channel]:
                        largest, home = channel, free % count
                        break
        taken[home] = 1
        for carrier in range(len(child)):
            if child[carrier] == NONE and parents[side, carrier] == largest:
                child[carrier] = home
                sizes[0, parents[0, carrier]] -= 1
                sizes[1, parents[1, carrier]] -= 1
