"""Guided local search: at each local minimum, penalise the broken rule most worth mending.

Every arc of the landscape must reach a single unit.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices, aligned_copy
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.arcs import add_term, frequency_of, term_is_broken
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import (
    State,
    cheapest_option,
    copy_into,
    current_cost,
    least_cost,
    move,
)
from heuristics.state.landscape import NONE, Landscape

UNITS_COMPARED = 6  # a sample keeps a round short, and spreads penalties over a large network

WAITING, LEAST, PAID = range(3)


class GuidedSearch(NamedTuple):
    state: State  # its rows include the penalties; its total is not used
    mirror: Indices  # by term: the same term as its other unit sees it
    penalties: Indices  # by term
    room: Indices  # by unit: how much more its row can take without overflowing
    waiting: Indices  # the first tally[WAITING] are units that may have a cheaper option
    is_waiting: Flags
    best: Indices
    tally: Indices  # LEAST is the cost of `best`, and PAID that of the state, without penalties
    step: int  # the least that one penalty adds


def new_guided_search(
    landscape: Landscape, state: State, mirror: Indices, step: int
) -> GuidedSearch:
    """Start from a copy of `state`."""
    count, total = len(landscape.units), state.total[0]
    return GuidedSearch(
        State(state.option.copy(), aligned_copy(state.cost), state.total.copy()),
        mirror,
        np.zeros(len(landscape.terms), np.int64),
        np.full(count, landscape.forbidden // 2, np.int64),
        np.arange(count),
        np.ones(count, np.bool_),
        state.option.copy(),
        np.array([count, total, total], np.int64),
        step,
    )


def mirror_terms(landscape: Landscape) -> Indices:
    arcs = landscape.arcs
    edge = np.repeat(arcs["edge"], arcs["end_term"] - arcs["first_term"])
    pairs = np.lexsort((landscape.terms["rule"], edge)).reshape(-1, 2)
    mirror = np.empty(len(edge), np.int64)
    mirror[pairs] = pairs[:, ::-1]
    return mirror


@inline
def _penalty(search: GuidedSearch, term: Any) -> int:
    return max(search.step, term.cost >> 3)


@inline
def _wake(search: GuidedSearch, unit: int) -> None:
    if not search.is_waiting[unit]:
        search.is_waiting[unit], search.waiting[search.tally[WAITING]] = True, unit
        search.tally[WAITING] += 1


@helper
def _charge(
    landscape: Landscape, search: GuidedSearch, index: int, unit: int, other: int, times: int
) -> None:
    """Add so many penalties to the options of `other` that break a term of `unit`."""
    term, row = landscape.terms[index], landscape.units[other].row
    frequency = frequency_of(landscape, unit, search.state.option[unit], term.end)
    add_term(
        landscape, search.state.cost, row, term, frequency, other, times * _penalty(search, term)
    )


@helper
def _charge_neighbours(landscape: Landscape, search: GuidedSearch, unit: int, sign: int) -> None:
    """Add a unit's penalties to its neighbours' rows, and its cost to the tally; or take them."""
    options, paid = search.state.option, current_cost(landscape, search.state, unit)
    for arc in landscape.arcs[landscape.units[unit].first_arc : landscape.units[unit].end_arc]:
        _wake(search, arc.first)
        for index in range(arc.first_term, arc.end_term):
            times = search.penalties[index]
            if times:
                term, other = landscape.terms[index], arc.first
                _charge(landscape, search, index, unit, other, sign * times)
                if term_is_broken(landscape, term, unit, options[unit], other, options[other]):
                    paid -= times * _penalty(search, term)
    search.tally[PAID] += sign * paid


@inline
def _descend(landscape: Landscape, search: GuidedSearch, chance: Chance) -> None:
    state, tally = search.state, search.tally
    while tally[WAITING]:
        place = below(chance, tally[WAITING])
        tally[WAITING] -= 1
        unit, search.waiting[place] = search.waiting[place], search.waiting[tally[WAITING]]
        search.is_waiting[unit] = False
        cost = current_cost(landscape, state, unit)
        if cost and least_cost(landscape, state, unit) < cost:
            _charge_neighbours(landscape, search, unit, -1)
            move(landscape, state, unit, cheapest_option(landscape, state, chance, unit))
            _charge_neighbours(landscape, search, unit, 1)


@inline
def _penalise(landscape: Landscape, search: GuidedSearch, chance: Chance) -> None:
    """Among the broken rules of a few units, the one with the highest cost / (1 + penalties)."""
    options, count = search.state.option, len(landscape.units)
    most, chosen, one, another, compared = 0.0, NONE, NONE, NONE, 0
    for _ in range(min(count, 300)):
        unit = below(chance, count)
        if current_cost(landscape, search.state, unit) == 0:
            continue
        for arc in landscape.arcs[landscape.units[unit].first_arc : landscape.units[unit].end_arc]:
            other = arc.first
            for index in range(arc.first_term, arc.end_term):
                term, times = landscape.terms[index], search.penalties[index]
                worthier = term.cost > most * (1 + times)
                if worthier and term_is_broken(
                    landscape, term, unit, options[unit], other, options[other]
                ):
                    most, chosen, one, another = term.cost / (1 + times), index, unit, other
        compared += 1
        if compared == UNITS_COMPARED:
            break
    if chosen == NONE:
        return
    penalty = _penalty(search, landscape.terms[chosen])
    if penalty < min(search.room[one], search.room[another]):
        for index, unit, other in ((chosen, one, another), (search.mirror[chosen], another, one)):
            search.penalties[index] += 1
            search.room[other] -= penalty
            _charge(landscape, search, index, unit, other, 1)
            _wake(search, other)


@kernel
def search_guided(landscape: Landscape, search: GuidedSearch, chance: Chance, rounds: int) -> None:
    for _ in range(rounds):
        _descend(landscape, search, chance)
        if search.tally[PAID] < search.tally[LEAST]:
            search.tally[LEAST] = search.tally[PAID]
            copy_into(search.best, search.state.option)
        _penalise(landscape, search, chance)
