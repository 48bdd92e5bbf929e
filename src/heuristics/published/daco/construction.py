"""One ant's construction, in the manner of recursive largest first (sections 5.2 to 5.4)."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Floats, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.ants.construction import draw
from heuristics.published.colouring.palette import Palette, bundle_of
from heuristics.published.colouring.waiting import (
    Waiting,
    count_support,
    feasible_count,
    merit,
    serve,
    wins,
)
from heuristics.state.chance import Chance
from heuristics.state.incremental import State, cost_of
from heuristics.state.landscape import NONE, Landscape


class DacoColony(NamedTuple):
    trails: Floats  # rows, or with `by_request` a flat matrix of units by units
    by_request: bool
    by_degree: bool
    alpha: float
    beta: float
    reuse: bool = True


class Candidates(NamedTuple):
    """The feasible moves of waiting units into the bundle that is being filled."""

    length: Indices  # one number, as is `members`
    members: Indices  # |H|: the units in the bundle
    unit: Indices
    option: Indices
    affinity: Floats  # the sum of its trails to H
    weight: Floats
    fits: Flags  # by unit: it is waiting and has such a move
    waits: Flags  # by unit: it belongs to this construction


def new_candidates(landscape: Landscape, units: Indices) -> Candidates:
    room = int((2 ** (landscape.units["ends"][units] - 1)).sum())  # a link goes up or down
    fits, waits = np.zeros((2, len(landscape.units)), np.bool_)
    waits[units] = True
    length, members = np.zeros((2, 1), np.int64)
    unit, option = np.zeros((2, room), np.int64)
    return Candidates(length, members, unit, option, np.zeros(room), np.zeros(room), fits, waits)


@inline
def feasible_visibility(feasible_options: int) -> float:
    """Formula 4."""
    return 1 / (feasible_options + 1)


@inline
def degree_visibility(degree: int) -> float:
    """Formula 5."""
    return degree + 1.0


@inline
def average_trail(affinity: float, members: int) -> float:
    """Formula 6. It would be 0 for all in an empty bundle, where visibility decides alone."""
    return affinity / (members + 1) if members else 1.0


@inline
def _power(base: float, exponent: float) -> float:
    return base ** int(exponent) if exponent == int(exponent) else base**exponent


@inline
def weight(trail: float, visibility: float, alpha: float, beta: float) -> float:
    """The numerator of Formula 3."""
    return _power(trail, alpha) * _power(visibility, beta)


@helper
def shut_out_neighbours(landscape: Landscape, state: State, found: Candidates, unit: int) -> int:
    """DEG: the waiting neighbours that cannot take the bundle."""
    degree = 0
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
            degree += found.waits[other] & (state.option[other] == NONE) & (not found.fits[other])
    return degree


@helper
def greediest_bundle(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    waiting: Waiting,
    reuse: bool,
) -> int:
    count_support(landscape, state, palette, waiting)
    chosen, best, ties = NONE, 0, 0
    for bundle in range(len(waiting.support)):
        if waiting.support[bundle]:
            score = merit(palette, waiting, bundle, reuse)
            won, ties = wins(chance, score, best, ties)
            if won:
                chosen, best = bundle, score
    return chosen


@inline
def join(colony: DacoColony, found: Candidates, member: int) -> None:
    """Add a unit to H."""
    found.members[0] += 1
    for place in range(found.length[0]):
        found.affinity[place] += colony.trails[member * len(found.fits) + found.unit[place]]


@helper
def list_candidates(
    landscape: Landscape,
    state: State,
    palette: Palette,
    waiting: Waiting,
    colony: DacoColony,
    found: Candidates,
    bundle: int,
) -> None:
    count, values, first, end = 0, NONE, 0, 0
    for unit in waiting.units:
        about = landscape.units[unit]
        if about.values != values:  # units of one kind have the bundle among the same options
            values, first, end = about.values, about.options, 0
            for option in range(about.options):
                if palette.bundle[values + option] == bundle:
                    first, end = min(first, option), option + 1
        for option in range(first, end if state.option[unit] == NONE else 0):
            if palette.bundle[values + option] == bundle and state.cost[about.row + option] == 0:
                found.unit[count], found.option[count], found.affinity[count] = unit, option, 0.0
                found.fits[unit], count = True, count + 1
    found.length[0], found.members[0] = count, 0
    for unit in range(len(state.option) if colony.by_request else 0):
        option = state.option[unit]
        if option != NONE and bundle_of(landscape, palette, unit, option) == bundle:
            join(colony, found, unit)


@helper
def weigh_candidates(
    landscape: Landscape, state: State, waiting: Waiting, colony: DacoColony, found: Candidates
) -> float:
    """Fill `found.weight`, and return the denominator of Formula 3."""
    total, seen, visibility = 0.0, NONE, 0.0
    for place in range(found.length[0]):
        unit = found.unit[place]
        if waiting.twin[unit] != seen and colony.by_degree:
            visibility = degree_visibility(shut_out_neighbours(landscape, state, found, unit))
        elif waiting.twin[unit] != seen:
            visibility = feasible_visibility(feasible_count(landscape, state, waiting, unit))
        seen = waiting.twin[unit]
        if colony.by_request:
            trail = average_trail(found.affinity[place], found.members[0])
        else:
            trail = colony.trails[landscape.units[unit].row + found.option[place]]
        found.weight[place] = weight(trail, visibility, colony.alpha, colony.beta)
        total += found.weight[place]
    return total


@helper
def drop_infeasible(landscape: Landscape, state: State, found: Candidates) -> None:
    kept = 0
    for place in range(found.length[0]):
        found.fits[found.unit[place]] = False
    for place in range(found.length[0]):
        unit, option = found.unit[place], found.option[place]
        if state.option[unit] == NONE and cost_of(landscape, state, unit, option) == 0:
            found.unit[kept], found.option[kept] = unit, option
            found.affinity[kept], found.fits[unit] = found.affinity[place], True
            kept += 1
    found.length[0] = kept


@kernel
def construct(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    waiting: Waiting,
    colony: DacoColony,
    found: Candidates,
    moves: int,
) -> bool:
    """Serve up to `moves` units, and say whether no frequency is left that any can take."""
    for _ in range(moves):
        if found.length[0] == 0:
            bundle = greediest_bundle(landscape, state, chance, palette, waiting, colony.reuse)
            if bundle == NONE:
                return True
            list_candidates(landscape, state, palette, waiting, colony, found, bundle)
        total = weigh_candidates(landscape, state, waiting, colony, found)
        place = draw(chance, found.weight, found.length[0], total)
        unit = found.unit[place]
        serve(landscape, state, palette, waiting, unit, found.option[place])
        drop_infeasible(landscape, state, found)
        if colony.by_request:
            join(colony, found, unit)
    return False
