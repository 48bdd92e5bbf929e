"""What each channel costs a carrier of each cell, given all the carriers that are placed.

There is one row for a cell, however many carriers it has. A carrier adds a short *profile* to the
row of each neighbour, centred on its channel. Profiles are cut into pieces of one vector each,
so that a move is a single loop without branches. Any rule but a narrow minimum distance is a
rare rule.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import LANES, Indices, Narrow, Records
from heuristics.compiler.jit import helper, inline
from heuristics.compiler.vectors import load_half, store
from heuristics.state.rare import RareRules, add_rule, is_broken

PIECE = LANES // 2  # channels
FORBIDDEN = 2**30  # in a row: a channel outside the domain. Costs add up to less than this again


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int32) for name in names])


# The pieces first_piece .. own_end - 1 are those of the cell's arc to itself, if it has one.
# Its rare rules are numbered likewise.
CELL = _record(
    *("row", "first_carrier", "demand", "first_arc", "end_arc"),
    *("first_piece", "own_end", "end_piece"),
    *("first_rare", "own_rare_end", "end_rare"),
)
# Carriers d channels apart pay profiles[centre + d] for |d| <= reach. That holds `weight` for
# |d| < hard, which is the separation that a hard rule asks for.
ARC = _record("source", "target", "centre", "reach", "hard", "weight")


class Field(NamedTuple):
    cells: Records
    arcs: Records
    rare: RareRules
    frequencies: Indices  # by channel
    offset: Narrow  # by piece: where it starts in `rows`, for a carrier on channel 0
    profiles: Narrow
    own: Narrow  # the rows with no carrier placed
    rows: Narrow
    carrier_cell: Indices
    channel: Indices  # by carrier
    width: int  # the number of channels
    off: int  # a channel out of every profile's reach that stands for being blocked, or NONE


@inline
def _add_pieces(field: Field, first: int, end: int, channel: int, sign: int) -> None:
    for piece in range(first, first if channel == field.off else end):
        at = field.offset[np.uint64(piece)] + channel
        change = load_half(field.profiles, PIECE * piece) * sign
        store(field.rows, at, load_half(field.rows, at) + change)


@helper
def _add_rare(field: Field, first: int, end: int, channel: int, sign: int) -> None:
    rare, frequencies = field.rare, field.frequencies
    for index in range(first, end):
        arc = rare.arcs[index]
        row, cost = field.cells[arc.target].row, sign * arc.weight
        add_rule(rare, arc, frequencies[channel], frequencies, field.rows, row, cost)


@inline
def add_to_own_row(field: Field, cell: Any, channel: int, sign: int) -> None:
    _add_pieces(field, cell.first_piece, cell.own_end, channel, sign)
    if cell.first_rare < cell.own_rare_end:
        _add_rare(field, cell.first_rare, cell.own_rare_end, channel, sign)


@inline
def add_to_neighbours(field: Field, cell: Any, channel: int, sign: int) -> None:
    _add_pieces(field, cell.own_end, cell.end_piece, channel, sign)
    if cell.own_rare_end < cell.end_rare:
        _add_rare(field, cell.own_rare_end, cell.end_rare, channel, sign)


@inline
def add_carrier(field: Field, cell: Any, channel: int, sign: int) -> None:
    _add_pieces(field, cell.first_piece, cell.end_piece, channel, sign)
    if cell.first_rare < cell.end_rare:
        _add_rare(field, cell.first_rare, cell.end_rare, channel, sign)


@inline
def retune(field: Field, carrier: int, channel: int) -> None:
    cell = field.cells[field.carrier_cell[carrier]]
    add_carrier(field, cell, field.channel[carrier], -1)
    add_carrier(field, cell, channel, 1)
    field.channel[carrier] = channel


@inline
def _breaks_rare(field: Field, arc: Any, one: int, other: int) -> bool:
    return is_broken(field.rare, arc, field.frequencies[one], field.frequencies[other])


@inline
def share_rare_rule(field: Field, cell: Any, other: int) -> bool:
    for index in range(cell.own_rare_end, cell.end_rare):
        if field.rare.arcs[index].target == other:
            return True
    return False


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
    for index in range(cell.first_rare, cell.own_rare_end):
        arc = field.rare.arcs[index]
        cost -= arc.weight * _breaks_rare(field, arc, field.channel[carrier], channel)
    return cost


@inline
def total_cost(field: Field, rewards: int) -> int:
    """Without the `rewards` that the rows hold and `own` does not."""
    twice = rewards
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


@inline
def breaks_rare_rule(field: Field, arc: Any) -> bool:
    source, target = field.cells[arc.source], field.cells[arc.target]
    for one in range(source.first_carrier, source.first_carrier + source.demand):
        for other in range(target.first_carrier, target.first_carrier + target.demand):
            if one != other and _breaks_rare(field, arc, field.channel[one], field.channel[other]):
                return True
    return False


@helper
def reweigh_rare(field: Field, index: int, weight: int) -> None:
    """As `reweigh`."""
    arc = field.rare.arcs[index]
    source, arc.weight = field.cells[arc.source], weight - arc.weight
    for carrier in range(source.first_carrier, source.first_carrier + source.demand):
        _add_rare(field, index, index + 1, field.channel[carrier], 1)
    arc.weight = weight
