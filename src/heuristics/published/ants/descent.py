"""The journal's local search (section 2.2): first improvement, in a fixed order of the units."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices
from heuristics.compiler.jit import inline, kernel
from heuristics.state.incremental import State, cost_of, current_cost, least_cost, move
from heuristics.state.landscape import NONE, Landscape


class DescentQueue(NamedTuple):
    order: Indices
    settled: Flags  # had no cheaper option, and no neighbour has moved since


def new_descent_queue(order: Indices) -> DescentQueue:
    return DescentQueue(order, np.zeros(len(order), np.bool_))


@inline
def first_cheaper_option(landscape: Landscape, state: State, unit: int) -> int:
    cost = current_cost(landscape, state, unit)
    if least_cost(landscape, state, unit) < cost:
        for option in range(landscape.units[unit].options):
            if cost_of(landscape, state, unit, option) < cost:
                return option
    return NONE


@inline
def unsettle_neighbours(landscape: Landscape, scan: DescentQueue, unit: int) -> None:
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
            scan.settled[other] = False


@kernel
def descend(landscape: Landscape, state: State, scan: DescentQueue, moves: int) -> bool:
    """Take up to `moves` improving moves, and say whether none is left."""
    position = 0
    while position < len(scan.order) and moves > 0:
        unit = scan.order[position]
        option = NONE if scan.settled[unit] else first_cheaper_option(landscape, state, unit)
        if option == NONE:
            scan.settled[unit] = True
            position += 1
        else:
            move(landscape, state, unit, option)
            unsettle_neighbours(landscape, scan, unit)
            position, moves = 0, moves - 1
    return position == len(scan.order)
