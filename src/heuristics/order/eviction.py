"""Eviction: keep a partial plan that breaks no rule, and seat a waiting unit by unseating others.

A unit takes the option whose clashing neighbours weigh least, and each of those gains weight as it
leaves. Units are admitted one at a time, so the weights of the hardest grow first. This is
the partial weighting search of Crombez et al. (2022), for any hard rules. No rows are kept up to
date, so a step reads one unit's neighbours, whatever the size of the network.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import LANES, Costs, Indices, aligned_zeros
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.arcs import add_terms, padded, pair_cost
from heuristics.state.chance import NOISE_STARTS, Chance, below
from heuristics.state.incremental import TIE_BREAK
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.rows import add_row, noisy_argmin, row_min

HEAVIEST = 2**14  # all weights are halved when one gets here, so that no row overflows


class Eviction(NamedTuple):
    """The landscape must hold only hard rules, at a cost of 1."""

    option: Indices
    weight: Indices  # by unit
    waiting: Indices  # the first tally[0] are the admitted units without an option
    toll: Costs  # like `Landscape.frequencies` of the first end: what an option costs by itself
    back: Indices  # by arc: the opposite one
    row: Costs
    queue: Indices  # from tally[1] on, the units that have not been admitted yet
    tally: Indices


def opposite_arcs(landscape: Landscape) -> Indices:
    edge, place = landscape.arcs["edge"], np.arange(len(landscape.arcs))
    first, last = np.zeros((2, int(edge.max(initial=0)) + 1), np.int64)
    first[edge[::-1]], last[edge] = place[::-1], place
    return first[edge] + last[edge] - place


def new_eviction(landscape: Landscape, back: Indices, queue: Indices) -> Eviction:
    count, dtype = len(landscape.units), landscape.own.dtype
    return Eviction(
        np.full(count, NONE),
        np.ones(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(len(landscape.frequencies), dtype),
        back,
        aligned_zeros(int(landscape.units["options"].max()) + LANES, dtype),
        queue,
        np.zeros(2, np.int64),
    )


@inline
def _price_options(landscape: Landscape, search: Eviction, unit: int) -> None:
    about, row = landscape.units[unit], search.row
    width = padded(about.options)
    for option in range(about.options):
        row[option] = search.toll[about.values + option]
    for option in range(about.options, width):
        row[option] = landscape.forbidden
    for index in range(about.first_arc, about.end_arc):
        arc = landscape.arcs[index]
        for other in range(arc.first, arc.end):
            option = search.option[other]
            if option != NONE:
                back, weight = landscape.arcs[search.back[index]], search.weight[other]
                if back.table != NONE:
                    add_row(row, 0, landscape.tables, back.table + option * width, width, weight)
                else:
                    add_terms(landscape, row, 0, back, other, option, unit, weight)


@helper
def _unseat_clashing(landscape: Landscape, search: Eviction, unit: int, option: int) -> None:
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        arc = landscape.arcs[index]
        for other in range(arc.first, arc.end):
            seat = search.option[other]
            if seat != NONE and pair_cost(landscape, arc, unit, option, other, seat):
                search.option[other] = NONE
                search.waiting[search.tally[0]] = other
                search.tally[0] += 1
                search.weight[other] += 1
                if search.weight[other] == HEAVIEST:
                    for each in range(len(search.weight)):
                        search.weight[each] -= search.weight[each] >> 1


@kernel
def evict(landscape: Landscape, search: Eviction, chance: Chance, steps: int) -> int:
    """Seat so many units, or fewer if none is left. Return how many."""
    tally, row = search.tally, search.row
    for step in range(steps):
        if not tally[0]:
            if tally[1] == len(search.queue):
                return step
            search.waiting[0] = search.queue[tally[1]]
            tally[0], tally[1] = 1, tally[1] + 1
        place = below(chance, tally[0])
        tally[0] -= 1
        unit, search.waiting[place] = search.waiting[place], search.waiting[tally[0]]
        _price_options(landscape, search, unit)
        options, start = landscape.units[unit].options, below(chance, NOISE_STARTS)
        least = row_min(row, 0, options)
        option = noisy_argmin(row, 0, options, least, chance.noise, start, TIE_BREAK)
        if least:
            _unseat_clashing(landscape, search, unit, option)
        search.option[unit] = option
    return steps
