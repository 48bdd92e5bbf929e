"""One sweep: fill the channels from the lowest upward, serving the most pressing cell first.

A cell's *front* is its lowest channel that nothing bars. The cell with the least

    front - lead - urgency * carriers left

takes its front next. Small priorities only settle who gets a channel that several cells could
use. A lead of some channels lets a cell book ahead, so that its neighbours must fit around it.

Rare rules bar nothing ahead: a cell checks them when it is about to take a channel. The lower end
of a link books the upper end's channel at once, so all rules of linked cells are checked too.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import helper, inline
from heuristics.state.landscape import NONE
from heuristics.state.rare import RareRules, is_broken

FAR = 2**58  # a channel beyond every domain
WINDOW = 62  # channels above its front for which a cell knows whether they are barred
BLOCK = 32  # cells that share an entry of the heap, since a short scan beats sifting

CELL = np.dtype([(name, np.int64) for name in ("front", "barred", "left", "run")])


class SweepLayout(NamedTuple):
    """Cells, the channels that each may use, and the separations between them."""

    first_carrier: Indices
    demand: Indices  # of carriers that the sweep places
    first_arc: Indices
    neighbour: Indices  # by arc; a cell may be its own
    separation: Indices
    first_run: Indices
    run_start: Indices  # a cell's runs of channels ascend, and its last one starts at FAR
    run_end: Indices
    rare: RareRules
    lowest: int  # the frequency of channel 0
    step: int


class Sweep(NamedTuple):
    lead: Floats
    urgency: Floats
    channel: Indices  # by carrier; NONE where the sweep found no room
    cells: NDArray[Any]  # bit i of `barred` stands for the channel front + i
    key: Floats
    heap: Indices  # of blocks
    heap_key: Floats  # keys only rise, so an entry may be stale but is never too high


def new_sweep(layout: SweepLayout) -> Sweep:
    count = len(layout.demand)
    blocks = -(-count // BLOCK)
    return Sweep(
        np.zeros(count),
        np.zeros(count),
        np.full(layout.first_carrier[-1], NONE, np.int64),
        np.zeros(count, CELL),
        np.zeros(count),
        np.arange(blocks),
        np.zeros(blocks),
    )


@helper
def run_sweep(layout: SweepLayout, sweep: Sweep, floor: int) -> None:
    """Place every carrier that finds room at or above the channel `floor`."""
    for cell in range(len(layout.demand)):
        about = sweep.cells[cell]
        about.front, about.barred = floor, 0
        about.left, about.run = layout.demand[cell], layout.first_run[cell]
        _rank(sweep, cell)
    for block in range(len(sweep.heap)):
        sweep.heap[block], sweep.heap_key[block] = block, -np.inf
    while True:
        cell = _most_pressing(sweep)
        if cell == NONE:
            return
        about = sweep.cells[cell]
        while layout.run_end[about.run] <= about.front:
            about.run += 1
        start = layout.run_start[about.run]
        if start == FAR:
            for carrier in range(about.left):
                sweep.channel[layout.first_carrier[cell + 1] - 1 - carrier] = NONE
            about.left = 0
        elif start > about.front:
            _bar(about, about.front, start)
        elif layout.rare.starts[cell] == layout.rare.starts[cell + 1] or _book(layout, sweep, cell):
            _place(layout, sweep, cell)
        else:
            _bar(about, about.front, about.front + 1)
        _rank(sweep, cell)


@helper
def _fits(layout: SweepLayout, sweep: Sweep, cell: int, channel: int) -> bool:
    """Whether the channel keeps the cell's rare rules with the carriers that are placed."""
    rare, frequency = layout.rare, layout.lowest + layout.step * channel
    for index in range(rare.starts[cell], rare.starts[cell + 1]):
        arc = rare.arcs[index]
        end = layout.first_carrier[arc.target + 1] - sweep.cells[arc.target].left
        for theirs in sweep.channel[layout.first_carrier[arc.target] : end][::-1]:
            if theirs != NONE and is_broken(
                rare, arc, frequency, layout.lowest + layout.step * theirs
            ):
                return False
    return True


@helper
def _book(layout: SweepLayout, sweep: Sweep, cell: int) -> bool:
    """Whether the cell may take its front. If so, a waiting partner gets its channel."""
    about, rare = sweep.cells[cell], layout.rare
    if not _fits(layout, sweep, cell, about.front):
        return False
    for index in range(rare.starts[cell], rare.starts[cell + 1]):
        other, apart = rare.arcs[index].target, rare.arcs[index].link
        partner, channel = sweep.cells[other], about.front + apart
        if apart != NONE and other != cell and partner.left:
            run = layout.first_run[other]
            while layout.run_end[run] <= channel:
                run += 1
            sweep.channel[layout.first_carrier[cell + 1] - about.left] = about.front
            about.left -= 1
            has_room = layout.run_start[run] <= channel and _fits(layout, sweep, other, channel)
            about.left += 1
            if has_room:
                sweep.channel[layout.first_carrier[other + 1] - partner.left] = channel
                partner.left -= 1
                _rank(sweep, other)
            return has_room
    return True


@inline
def _place(layout: SweepLayout, sweep: Sweep, cell: int) -> None:
    about = sweep.cells[cell]
    channel = about.front
    sweep.channel[layout.first_carrier[cell + 1] - about.left] = channel
    about.left -= 1
    for arc in range(layout.first_arc[cell], layout.first_arc[cell + 1]):
        other, separation = layout.neighbour[arc], layout.separation[arc]
        _bar(sweep.cells[other], channel - separation + 1, channel + separation)
        _rank(sweep, other)


@inline
def _bar(about: Any, start: int, end: int) -> None:
    """Bar the channels `start` to `end` - 1. Those that drop out of the window are given up."""
    front = max(about.front, end - WINDOW)
    barred = about.barred >> min(front - about.front, WINDOW)
    barred |= (1 << max(end - front, 0)) - (1 << max(start - front, 0))
    skipped: int = trailing_zeros(~barred)
    about.front, about.barred = front + skipped, barred >> skipped


@inline
def _rank(sweep: Sweep, cell: int) -> None:
    about = sweep.cells[cell]
    key = about.front - sweep.lead[cell] - sweep.urgency[cell] * about.left
    sweep.key[cell] = key if about.left else np.inf


@inline
def _most_pressing(sweep: Sweep) -> int:
    while True:
        block = sweep.heap[0]
        chosen, least = NONE, np.inf
        for cell in range(block * BLOCK, min((block + 1) * BLOCK, len(sweep.key))):
            chosen = cell if sweep.key[cell] < least else chosen
            least = min(least, sweep.key[cell])
        if not _sink(sweep, block, least):
            return chosen


@inline
def _sink(sweep: Sweep, block: int, key: float) -> bool:
    """Give the top of the heap its true key, and say whether it had to leave the top."""
    heap, keys, place = sweep.heap, sweep.heap_key, 0
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        if child + 1 < len(heap) and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        heap[place], keys[place] = heap[child], keys[child]
        place = child
    heap[place], keys[place] = block, key
    return place > 0
