"""Heat-bath annealing of a field, with exchanges of channels between neighbours.

Hard rules are costs whose weights rise while they are broken and fade while they are kept. Each
thus costs about as little as holds it, and the search can still pass through it.
"""

from math import log
from typing import NamedTuple

import numpy as np

from heuristics.cells.field import (
    FORBIDDEN,
    Field,
    add_pieces,
    breaks_hard_rule,
    cost_at,
    pair_cost,
    retune,
    reweigh,
    total_cost,
)
from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.chance import NOISE_STARTS, Chance, below, uniform
from heuristics.state.incremental import copy_into
from heuristics.state.landscape import NONE
from heuristics.state.rows import noisy_argmin, row_min

VISITS = 256  # to a carrier, in one iteration
EXCHANGES = 4  # tried at each visit
PASSES = 4  # over all carriers, between two looks at the hard rules
RAISE = 0.3  # the share that the weight of a broken rule gains at a look
HOPELESS = 12  # temperatures: an exchange that costs more is not worth a random draw
FADE_EVERY = 16  # looks
UNPRICED = 2**62

NEXT, PASSES_DONE, BEST_COST, PLACED = range(4)


class Annealer(NamedTuple):
    field: Field
    hard_arcs: Indices
    partners: Indices  # a row of arcs for each cell, with the dear ones repeated
    heaviest: int  # the cap on a weight
    best: Indices  # the channels of the cheapest plan that broke no hard rule
    tally: Indices


def new_annealer(field: Field, partners: Indices, heaviest: int) -> Annealer:
    """The field's carriers start on its `channel`, or for NONE on a cheap one."""
    hard_arcs, tally = np.flatnonzero(field.arcs["hard"]), np.array([0, 0, UNPRICED, 0])
    return Annealer(field, hard_arcs, partners, heaviest, field.channel.copy(), tally)


@kernel
def anneal(
    annealer: Annealer, chance: Chance, temperature: float, fading: float, iterations: int
) -> None:
    """`fading` is the share that the weight of a kept rule loses at a look."""
    field, tally = annealer.field, annealer.tally
    if not tally[PLACED]:
        tally[PLACED] = 1
        _place_all(field, chance, temperature)
        _look(annealer, temperature, 0.0)
    for _ in range(iterations * VISITS):
        carrier = tally[NEXT]
        _redraw(field, chance, carrier, temperature)
        for _ in range(EXCHANGES):
            _try_exchange(annealer, chance, carrier, temperature)
        tally[NEXT] += 1
        if tally[NEXT] == len(field.channel):
            tally[NEXT], tally[PASSES_DONE] = 0, tally[PASSES_DONE] + 1
            if tally[PASSES_DONE] % PASSES == 0:
                due = tally[PASSES_DONE] % (PASSES * FADE_EVERY) == 0
                _look(annealer, temperature, due * FADE_EVERY * fading)


@inline
def _draw(field: Field, chance: Chance, row: int, base: int, temperature: float) -> int:
    start = below(chance, NOISE_STARTS)
    return noisy_argmin(field.rows, row, field.width, base, chance.noise, start, temperature)


@helper
def _place_all(field: Field, chance: Chance, temperature: float) -> None:
    for carrier, channel in enumerate(field.channel):
        cell = field.cells[field.carrier_cell[carrier]]
        if channel != NONE:
            add_pieces(field, cell.first_piece, cell.end_piece, channel, 1)
    for carrier in range(len(field.channel)):
        cell = field.cells[field.carrier_cell[carrier]]
        if field.channel[carrier] == NONE:
            least = row_min(field.rows, cell.row, field.width)
            field.channel[carrier] = _draw(field, chance, cell.row, least, temperature)
            add_pieces(field, cell.first_piece, cell.end_piece, field.channel[carrier], 1)


@inline
def _redraw(field: Field, chance: Chance, carrier: int, temperature: float) -> None:
    cell, old = field.cells[field.carrier_cell[carrier]], field.channel[carrier]
    add_pieces(field, cell.first_piece, cell.own_end, old, -1)
    new = _draw(field, chance, cell.row, field.rows[cell.row + old], temperature)
    add_pieces(field, cell.first_piece, cell.own_end, new, 1)
    if new != old:
        add_pieces(field, cell.own_end, cell.end_piece, old, -1)
        add_pieces(field, cell.own_end, cell.end_piece, new, 1)
        field.channel[carrier] = new


@inline
def _try_exchange(annealer: Annealer, chance: Chance, carrier: int, temperature: float) -> None:
    field, partners = annealer.field, annealer.partners
    index = partners[field.carrier_cell[carrier], below(chance, partners.shape[1])]
    if index == NONE:
        return
    arc = field.arcs[index]
    other = field.cells[arc.target].first_carrier + below(chance, field.cells[arc.target].demand)
    here, there = field.channel[carrier], field.channel[other]
    if here == there:
        return
    going, coming = cost_at(field, carrier, there), cost_at(field, other, here)
    change = going + coming - cost_at(field, carrier, here) - cost_at(field, other, there)
    # Each of the two has counted the other as staying, unless that one is blocked.
    on_air = (here != field.off) + (there != field.off)
    change += on_air * (pair_cost(field, arc, abs(here - there)) - field.profiles[arc.centre])
    if change > HOPELESS * temperature or max(going, coming) >= FORBIDDEN:
        return
    if change < -temperature * log(uniform(chance)):
        retune(field, carrier, there)
        retune(field, other, here)


@helper
def _look(annealer: Annealer, temperature: float, loss: float) -> None:
    """Adapt the weights of the hard rules. If all are kept, see whether the plan is the best."""
    field, broken = annealer.field, 0
    for index in annealer.hard_arcs:
        arc = field.arcs[index]
        if breaks_hard_rule(field, arc):
            broken += 1
            raised = arc.weight + RAISE * (arc.weight + temperature) + 1
            reweigh(field, arc, min(int(raised), annealer.heaviest))
        elif loss:
            reweigh(field, arc, int(arc.weight * (1 - loss)))
    cost = UNPRICED if broken else total_cost(field)
    if cost < annealer.tally[BEST_COST]:
        annealer.tally[BEST_COST] = cost
        copy_into(annealer.best, field.channel)
