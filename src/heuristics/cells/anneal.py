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
    add_carrier,
    add_to_neighbours,
    add_to_own_row,
    breaks_hard_rule,
    breaks_rare_rule,
    cost_at,
    pair_cost,
    retune,
    reweigh,
    reweigh_rare,
    share_rare_rule,
    total_cost,
)
from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.cap import Cap, adapt_reward, count_staying
from heuristics.state.chance import NOISE_STARTS, Chance, below, random_bits, uniform
from heuristics.state.incremental import copy_into
from heuristics.state.landscape import NONE
from heuristics.state.rows import noisy_argmin, row_min

VISITS = 256  # to a carrier, in one iteration
EXCHANGES = 4  # tried at each visit
PARTNERS = 32  # arcs that a cell may exchange channels along, with repeats
PASSES = 4  # over all carriers, between two looks at the hard rules
RAISE = 0.3  # the share that the weight of a broken rule gains at a look
HOPELESS = 12  # temperatures: an exchange that costs more is not worth a random draw
FADE_EVERY = 16  # looks
UNPRICED = 2**62

NEXT, PASSES_DONE, BEST_COST, PLACED = range(4)


class Annealer(NamedTuple):
    field: Field
    cap: Cap
    hard_arcs: Indices
    partners: Indices  # a row of arcs for each cell, with the dear ones repeated
    heaviest: int  # the cap on a weight
    best: Indices  # the channels of the cheapest plan that broke no hard rule
    tally: Indices


def new_annealer(field: Field, cap: Cap, partners: Indices, heaviest: int) -> Annealer:
    """The field's carriers start on its `channel`, or for NONE on a cheap one."""
    hard_arcs, tally = np.flatnonzero(field.arcs["hard"]), np.array([0, 0, UNPRICED, 0])
    return Annealer(field, cap, hard_arcs, partners, heaviest, field.channel.copy(), tally)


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
    drawn = noisy_argmin(field.rows, row, field.width, base, chance.noise, start, temperature)
    return min(drawn, field.width - 1)  # fixed neighbours may leave a row nothing but its padding


@helper
def _place_all(field: Field, chance: Chance, temperature: float) -> None:
    for carrier, channel in enumerate(field.channel):
        cell = field.cells[field.carrier_cell[carrier]]
        if channel != NONE:
            add_carrier(field, cell, channel, 1)
    for carrier in range(len(field.channel)):
        cell = field.cells[field.carrier_cell[carrier]]
        if field.channel[carrier] == NONE:
            least = row_min(field.rows, cell.row, field.width)
            field.channel[carrier] = _draw(field, chance, cell.row, least, temperature)
            add_carrier(field, cell, field.channel[carrier], 1)


@inline
def _redraw(field: Field, chance: Chance, carrier: int, temperature: float) -> None:
    cell, old = field.cells[field.carrier_cell[carrier]], field.channel[carrier]
    add_to_own_row(field, cell, old, -1)
    new = _draw(field, chance, cell.row, field.rows[cell.row + old], temperature)
    add_to_own_row(field, cell, new, 1)
    if new != old:
        add_to_neighbours(field, cell, old, -1)
        add_to_neighbours(field, cell, new, 1)
        field.channel[carrier] = new
    for index in range(cell.own_rare_end, cell.end_rare):
        if field.rare.arcs[index].link != NONE:
            _redraw_link(field, chance, carrier, index, temperature)


@helper
def _redraw_link(
    field: Field, chance: Chance, carrier: int, index: int, temperature: float
) -> None:
    """Neither end of a link can move alone. Each one's row counts the other as staying."""
    arc = field.rare.arcs[index]
    other, back = field.cells[arc.target].first_carrier, field.rare.arcs[arc.opposite]
    here, there = field.channel[carrier], field.channel[other]
    if here == field.off or there == field.off:
        return
    own_row, other_row = field.cells[arc.source].row, field.cells[arc.target].row
    least, chosen = float(FORBIDDEN), (here, there)
    for gap in (-arc.link, arc.link):
        start = below(chance, NOISE_STARTS)
        for own in range(max(0, -gap), field.width - max(0, gap)):
            cost = field.rows[own_row + own] - back.weight * (abs(own - there) != arc.link)
            cost += field.rows[other_row + own + gap]
            cost -= arc.weight * (abs(own + gap - here) != arc.link)
            shaken = cost + temperature * chance.noise[start + own]
            if shaken < least and cost < FORBIDDEN and max(own, own + gap) != field.off:
                least, chosen = shaken, (own, own + gap)
    if chosen != (here, there):
        retune(field, carrier, chosen[0])
        retune(field, other, chosen[1])


@inline
def _try_exchange(annealer: Annealer, chance: Chance, carrier: int, temperature: float) -> None:
    field, partners = annealer.field, annealer.partners
    drawn = random_bits(chance)  # its low bits choose the arc, and its high ones the carrier
    index = partners[field.carrier_cell[carrier], drawn % PARTNERS]
    if index == NONE:
        return
    arc = field.arcs[index]
    other = field.cells[arc.target].first_carrier + (drawn * field.cells[arc.target].demand >> 31)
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
    is_accepted = change < -temperature * log(uniform(chance))
    if is_accepted and not share_rare_rule(field, field.cells[arc.source], arc.target):
        retune(field, carrier, there)
        retune(field, other, here)


@inline
def _raised(annealer: Annealer, weight: int, temperature: float) -> int:
    return min(int(weight + RAISE * (weight + temperature) + 1), annealer.heaviest)


@helper
def _look(annealer: Annealer, temperature: float, loss: float) -> None:
    """Adapt the weights of the hard rules. If all are kept, see whether the plan is the best."""
    field, cap, broken = annealer.field, annealer.cap, 0
    for index in annealer.hard_arcs:
        arc = field.arcs[index]
        if breaks_hard_rule(field, arc):
            broken += 1
            reweigh(field, arc, _raised(annealer, arc.weight, temperature))
        elif loss:
            reweigh(field, arc, int(arc.weight * (1 - loss)))
    for index in range(len(field.rare.arcs)):
        rare = field.rare.arcs[index]
        if rare.is_hard and breaks_rare_rule(field, rare):
            broken += 1
            reweigh_rare(field, index, _raised(annealer, rare.weight, temperature))
        elif rare.is_hard and loss:
            reweigh_rare(field, index, int(rare.weight * (1 - loss)))
    staying = count_staying(cap, field.channel)
    change = adapt_reward(cap, staying, temperature, annealer.heaviest)
    for at, carrier in enumerate(cap.carriers):
        field.rows[field.cells[field.carrier_cell[carrier]].row + cap.homes[at]] -= change
    is_valid = not broken and staying >= cap.staying
    cost = total_cost(field, staying * cap.reward[0]) if is_valid else UNPRICED
    if cost < annealer.tally[BEST_COST]:
        annealer.tally[BEST_COST] = cost
        copy_into(annealer.best, field.channel)
