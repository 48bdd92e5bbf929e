"""What each channel costs a carrier of each cell, given all the carriers that are placed.

There is one row for a cell, however many carriers it has. A carrier adds a short *profile* to the
row of each neighbour, centred on its channel. Profiles are cut into pieces of one vector each,
so that a move is a single loop without branches.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import LANES, Indices, Narrow, Records
from heuristics.compiler.jit import inline
from heuristics.compiler.vectors import load_half, store

PIECE = LANES // 2  # channels
FORBIDDEN = 2**30  # in a row: a channel outside the domain. Costs add up to less than this again


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int32) for name in names])


# The pieces first_piece .. own_end - 1 are those of the cell's arc to itself, if it has one.
CELL = _record(
    "row", "first_carrier", "demand", "first_arc", "end_arc", "first_piece", "own_end", "end_piece"
)
# Carriers d channels apart pay profiles[centre + d] for |d| <= reach. That holds `weight` for
# |d| < hard, which is the separation that a hard rule asks for.
ARC = _record("source", "target", "centre", "reach", "hard", "weight")


class Field(NamedTuple):
    cells: Records
    arcs: Records
    offset: Narrow  # by piece: where it starts in `rows`, for a carrier on channel 0
    profiles: Narrow
    own: Narrow  # the rows with no carrier placed
    rows: Narrow
    carrier_cell: Indices
    channel: Indices  # by carrier
    width: int  # the number of channels
    off: int  # a channel out of every profile's reach that stands for being blocked, or NONE


@inline
def add_pieces(field: Field, first: int, end: int, channel: int, sign: int) -> None:
    for piece in range(first, first if channel == field.off else end):
        at = field.offset[np.uint64(piece)] + channel
        change = load_half(field.profiles, PIECE * piece) * sign
        store(field.rows, at, load_half(field.rows, at) + change)


@inline
def retune(field: Field, carrier: int, channel: int) -> None:
    cell = field.cells[field.carrier_cell[carrier]]
    add_pieces(field, cell.first_piece, cell.end_piece, field.channel[carrier], -1)
    add_pieces(field, cell.first_piece, cell.end_piece, channel, 1)
    field.channel[carrier] = channel


@inline
def pair_cost(field: Field, arc: Any, apart: int) -> int:
    return field.profiles[arc.centre + min(apart, arc.reach)] * (apart <= arc.reach)


@inline
def cost_at(field: Field, carrier: int, channel: int) -> int:
    """What a placed carrier would pay on a channel. Its row holds its own profile too."""
    cell = field.cells[field.carrier_cell[carrier]]
    cost = field.rows[cell.row + channel]
    if cell.own_end > cell.first_piece and channel != field.off:
        cost -= pair_cost(field, field.arcs[cell.first_arc], abs(channel - field.channel[carrier]))
    return cost


@inline
def total_cost(field: Field) -> int:
    twice = 0
    for carrier, channel in enumerate(field.channel):
        row = field.cells[field.carrier_cell[carrier]].row
        twice += cost_at(field, carrier, channel) + field.own[row + channel]
    return twice // 2


@inline
def breaks_hard_rule(field: Field, arc: Any) -> bool:
    source, target, close = field.cells[arc.source], field.cells[arc.target], 0
    for one in range(source.first_carrier, source.first_carrier + source.demand):
        if field.channel[one] != field.off:
            close -= arc.source == arc.target  # it is about to meet itself
            for other in range(target.first_carrier, target.first_carrier + target.demand):
                close += abs(field.channel[one] - field.channel[other]) < arc.hard
    return close > 0


@inline
def reweigh(field: Field, arc: Any, weight: int) -> None:
    """Set what an arc's hard rule costs. The opposite arc must get the same weight."""
    source, row = field.cells[arc.source], field.cells[arc.target].row
    for apart in range(1 - arc.hard, arc.hard):
        field.profiles[arc.centre + apart] += weight - arc.weight
        for carrier in range(source.first_carrier, source.first_carrier + source.demand):
            if field.channel[carrier] != field.off:
                field.rows[row + field.channel[carrier] + apart] += weight - arc.weight
    arc.weight = weight
