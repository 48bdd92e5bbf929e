"""The incremental state on a landscape: every option's cost, given the other units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compiler.arrays import Costs, Indices, aligned_copy
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.arcs import shift_arc
from heuristics.state.chance import NOISE_STARTS, Chance, below
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.rows import noisy_argmin, row_min

TIE_BREAK = 0.03  # a temperature at which noise never outweighs a cost of 1


class State(NamedTuple):
    option: Indices  # of each unit; NONE while it has none
    cost: Costs  # rows
    total: Indices  # one number: the cost of the units that have an option


def new_state(landscape: Landscape) -> State:
    """A state in which no unit has an option."""
    unassigned = np.full(len(landscape.units), NONE, np.int64)
    return State(unassigned, aligned_copy(landscape.own), np.zeros(1, np.int64))


@inline
def cost_of(landscape: Landscape, state: State, unit: int, option: int) -> int:
    return state.cost[landscape.units[unit].row + option]


@inline
def current_cost(landscape: Landscape, state: State, unit: int) -> int:
    option = state.option[unit]
    return 0 if option == NONE else cost_of(landscape, state, unit, option)


@inline
def least_cost(landscape: Landscape, state: State, unit: int) -> int:
    return row_min(state.cost, landscape.units[unit].row, landscape.units[unit].options)


@inline
def draw_option(
    landscape: Landscape, state: State, chance: Chance, unit: int, temperature: float
) -> int:
    """An option with a probability in proportion to exp(-cost / temperature)."""
    about, start = landscape.units[unit], below(chance, NOISE_STARTS)
    base = current_cost(landscape, state, unit)
    drawn = noisy_argmin(
        state.cost, about.row, about.options, base, chance.noise, start, temperature
    )
    return min(drawn, about.options - 1)


@inline
def cheapest_option(landscape: Landscape, state: State, chance: Chance, unit: int) -> int:
    """Ties are broken at random."""
    about, start = landscape.units[unit], below(chance, NOISE_STARTS)
    base = least_cost(landscape, state, unit)
    drawn = noisy_argmin(state.cost, about.row, about.options, base, chance.noise, start, TIE_BREAK)
    return min(drawn, about.options - 1)


@helper
def move(landscape: Landscape, state: State, unit: int, option: int) -> None:
    """Give a unit an option, or with NONE take its option away."""
    old = state.option[unit]
    if old == option:
        return
    state.total[0] -= current_cost(landscape, state, unit)
    state.option[unit] = option
    state.total[0] += current_cost(landscape, state, unit)
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        arc = landscape.arcs[index]
        for other in range(arc.first, arc.end):
            if other != unit:
                shift_arc(landscape, state.cost, arc, unit, old, option, other, 1)


@inline
def copy_into(target: NDArray, source: NDArray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def move_all(landscape: Landscape, state: State, options: Indices) -> None:
    for unit in range(len(options)):
        if state.option[unit] != options[unit]:
            move(landscape, state, unit, options[unit])


@kernel
def load(landscape: Landscape, state: State, options: Indices) -> None:
    """Move every unit to its entry of `options`."""
    move_all(landscape, state, options)
