"""The exact variant that section 3.2 sketches: always the best move, and backtracking."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, kernel
from heuristics.state.incremental import State, copy_into, cost_of, least_cost, move
from heuristics.state.landscape import NONE, Landscape


class AntsTree(NamedTuple):
    path: Indices  # the unit that each level branches on
    depth: Indices  # one number; NONE once the whole tree is searched
    upper: Indices  # one number: only plans that cost less are sought
    best: Indices  # the options of the plan that last lowered `upper`


def new_tree(landscape: Landscape, upper: int) -> AntsTree:
    path, best = np.full((2, len(landscape.units)), NONE, np.int64)
    return AntsTree(path, np.zeros(1, np.int64), np.array([upper], np.int64), best)


@helper
def room_left(landscape: Landscape, state: State, tree: AntsTree) -> int:
    """How far the bound on any completion of the partial plan lies below `upper`."""
    room = tree.upper[0] - state.total[0]
    for unit in range(len(state.option)):
        if state.option[unit] == NONE:
            room -= least_cost(landscape, state, unit)
    return room


@helper
def most_pressed_unit(landscape: Landscape, state: State, room: int) -> int:
    """The unit with the fewest moves that survive the bound, for each of its neighbours."""
    chosen, fewest = NONE, np.inf
    for unit in range(len(state.option)):
        if state.option[unit] == NONE:
            about, survivors = landscape.units[unit], 0
            limit = least_cost(landscape, state, unit) + room
            for option in range(about.options):
                survivors += cost_of(landscape, state, unit, option) < limit
            share = (survivors - 1) / (1 + about.end_arc - about.first_arc)
            if share < fewest:
                chosen, fewest = unit, share
    return chosen


@helper
def next_option(landscape: Landscape, state: State, unit: int, last: int, room: int) -> int:
    """The surviving move that follows `last` in the order of their bounds, or NONE."""
    last_cost = -1 if last == NONE else cost_of(landscape, state, unit, last)
    chosen, limit = NONE, least_cost(landscape, state, unit) + room
    for option in range(landscape.units[unit].options):
        cost = cost_of(landscape, state, unit, option)
        if cost < limit and (cost > last_cost or (cost == last_cost and option > last)):
            chosen, limit = option, cost
    return chosen


@kernel
def branch(landscape: Landscape, state: State, tree: AntsTree, nodes: int) -> int:
    """Visit up to `nodes` nodes, and say how many there were."""
    for visited in range(nodes):
        depth = tree.depth[0]
        if depth == NONE:
            return visited
        unit, last = tree.path[depth], NONE
        if unit != NONE:
            last = state.option[unit]
            move(landscape, state, unit, NONE)
        room = room_left(landscape, state, tree)
        if unit == NONE:
            unit = most_pressed_unit(landscape, state, room)
        option = next_option(landscape, state, unit, last, room)
        if option == NONE:
            tree.path[depth], tree.depth[0] = NONE, depth - 1
            continue
        tree.path[depth] = unit
        move(landscape, state, unit, option)
        if depth + 1 < len(tree.path):
            tree.depth[0] = depth + 1
        else:
            tree.upper[0] = state.total[0]
            copy_into(tree.best, state.option)
    return nodes
