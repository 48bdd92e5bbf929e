"""Dual ascent on the pairwise LP: each unit in turn evens out the messages of its arcs.

The message δ_uv(i) moves cost from the edge between u and v to the option i of u. Every arc of
the landscape must reach one unit and have a table.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import LANES, Indices, Singles, aligned_zeros
from heuristics.compiler.jit import inline, kernel
from heuristics.compiler.vectors import (
    bits_of,
    floats,
    floats_with_bits,
    greater,
    integers,
    item,
    least,
    lesser,
    load,
    store,
)
from heuristics.state.arcs import padded
from heuristics.state.landscape import NONE, Landscape

# A float's bits, read as an integer, are nearly linear in its logarithm. That gives exp and log
# within 6%, which is enough: any messages give a valid bound.
BITS_OF_ONE = 127 << 23
BITS_PER_E = 2**23 / np.log(2)
FAR = 1e30


class MessageIndex(NamedTuple):
    back: Indices  # for each arc, the one in the other direction
    message: Indices  # where each arc's message starts: a row for the unit that it leaves


class Scratch(NamedTuple):
    minima: Singles  # m_v for each arc of one unit
    belief: Singles
    offsets: Singles
    column: Singles


def wire(landscape: Landscape) -> MessageIndex:
    units, arcs = landscape.units, landscape.arcs
    pairs = np.argsort(arcs["edge"], kind="stable").reshape(-1, 2)
    back = np.empty(len(arcs), np.int64)
    back[pairs] = pairs[:, ::-1]
    widths = -(-units["options"][arcs["first"][back]] // LANES) * LANES
    return MessageIndex(back, np.concatenate(([0], np.cumsum(widths))))


def new_scratch(landscape: Landscape) -> Scratch:
    units = landscape.units
    widths = units["options"] + LANES
    star, width = (widths * (units["end_arc"] - units["first_arc"])).max(), widths.max()
    return Scratch(
        *(aligned_zeros(size, np.float32) for size in (star, width, width, width * LANES))
    )


@inline
def soft_minima(
    landscape: Landscape, scratch: Scratch, table: int, lines: int, width: int, at: int, heat: float
) -> None:
    """minima[at + i] = softmin over j of (table[j, i] + offsets[j])"""
    sharpness = BITS_PER_E / heat
    for block in range(0, width, LANES):
        lowest = floats(FAR)
        for line in range(lines):
            costs = floats(load(landscape.tables, table + line * width + block))
            costs = costs + item(scratch.offsets, line)
            store(scratch.column, line * LANES, costs)
            lowest = lesser(lowest, costs)
        total = floats(0)
        for line in range(lines):
            exponent = (lowest - load(scratch.column, line * LANES)) * sharpness
            exponent = greater(exponent, -BITS_OF_ONE // 2)
            total = total + floats_with_bits(integers(exponent) + BITS_OF_ONE)
        logarithm = floats(bits_of(total) - BITS_OF_ONE) * (1 / BITS_PER_E)
        store(scratch.minima, at + block, lowest - logarithm * heat)


@inline
def gather(
    landscape: Landscape,
    wiring: MessageIndex,
    messages: Singles,
    scratch: Scratch,
    unit: int,
    heat: float,
) -> None:
    """m_v(i) = softmin_j (cost_uv(i, j) - δ_vu(j)) up to a constant; belief = own + Σ_v m_v"""
    about = landscape.units[unit]
    width = padded(about.options)
    for block in range(0, width, LANES):
        store(scratch.belief, block, floats(load(landscape.own, about.row + block)))
    for arc in range(about.first_arc, about.end_arc):
        back, at = wiring.back[arc], (arc - about.first_arc) * width
        lines, theirs = landscape.units[landscape.arcs[arc].first].options, wiring.message[back]
        highest = item(messages, theirs)
        for line in range(lines):
            highest = max(highest, item(messages, theirs + line))
        for block in range(0, lines, LANES):
            store(scratch.offsets, block, floats(highest) - load(messages, theirs + block))
        soft_minima(landscape, scratch, landscape.arcs[back].table, lines, width, at, heat)
        for block in range(0, width, LANES):
            belief = load(scratch.belief, block) + load(scratch.minima, at + block)
            store(scratch.belief, block, belief)


@kernel
def sweep(
    landscape: Landscape,
    wiring: MessageIndex,
    messages: Singles,
    scratch: Scratch,
    reduced: Singles,
    units: Indices,
    heat: float,
) -> None:
    """For each of these units with d neighbours, δ_uv = m_v - belief / (d + 1)."""
    for unit in units:
        gather(landscape, wiring, messages, scratch, unit, heat)
        about = landscape.units[unit]
        width, share = padded(about.options), 1 / (about.end_arc - about.first_arc + 1)
        lowest = floats(FAR)
        for block in range(0, width, LANES):
            lowest = lesser(lowest, load(scratch.belief, block))
        for block in range(0, width, LANES):
            excess = load(scratch.belief, block) - least(lowest)
            store(reduced, about.row + block, excess)
            for arc in range(about.first_arc, about.end_arc):
                minima = load(scratch.minima, (arc - about.first_arc) * width + block)
                store(messages, wiring.message[arc] + block, minima - excess * share)


@kernel
def exact_bound(
    landscape: Landscape, wiring: MessageIndex, messages: Indices, scale: int, reduced: Indices
) -> int:
    """The bound of whole messages, and what each option adds to it; all `scale` times as large."""
    total = 0
    for unit in range(len(landscape.units)):
        about = landscape.units[unit]
        cheapest = 2**62
        for option in range(about.options):
            cost = scale * landscape.own[about.row + option]
            for arc in range(about.first_arc, about.end_arc):
                cost += messages[wiring.message[arc] + option]
            reduced[about.row + option], cheapest = cost, min(cheapest, cost)
        total += cheapest
        for index in range(about.first_arc, about.end_arc):
            arc, theirs = landscape.arcs[index], wiring.message[wiring.back[index]]
            count, on_edge = landscape.units[arc.first].options, 2**62
            for option in range(about.options):
                line, lowest = arc.table + option * padded(count), 2**62
                for other in range(count):
                    cost = scale * item(landscape.tables, line + other)
                    lowest = min(lowest, cost - item(messages, theirs + other))
                lowest -= messages[wiring.message[index] + option]
                reduced[about.row + option] += lowest
                on_edge = min(on_edge, lowest)
            cheapest += on_edge
            total += on_edge * (unit < arc.first)
        for option in range(about.options):
            reduced[about.row + option] -= cheapest
    return total


@kernel
def choose_options(
    landscape: Landscape,
    wiring: MessageIndex,
    messages: Singles,
    scratch: Scratch,
    units: Indices,
    options: Indices,
) -> None:
    """Give each unit in turn its cheapest option. Messages stand in for neighbours with none."""
    for unit in units:
        about = landscape.units[unit]
        for block in range(0, about.options, LANES):
            costs = floats(load(landscape.own, about.row + block))
            for arc in range(about.first_arc, about.end_arc):
                theirs = options[landscape.arcs[arc].first]
                if theirs == NONE:
                    costs = costs + load(messages, wiring.message[arc] + block)
                else:
                    line = landscape.arcs[wiring.back[arc]].table + theirs * padded(about.options)
                    costs = costs + floats(load(landscape.tables, line + block))
            store(scratch.belief, block, costs)
        options[unit] = 0
        for option in range(about.options):
            if scratch.belief[option] < scratch.belief[options[unit]]:
                options[unit] = option
