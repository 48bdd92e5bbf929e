"""Heat-bath annealing and descent over some of the units."""

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline
from heuristics.state.chance import Chance
from heuristics.state.incremental import (
    State,
    cheapest_option,
    current_cost,
    draw_option,
    least_cost,
    move,
)
from heuristics.state.landscape import Landscape

MOLTEN = 0.2  # a share of uphill moves at which no structure forms
HASTE = 0.7  # the cooling factor while all is molten or frozen


@helper
def sweep(
    landscape: Landscape, state: State, chance: Chance, units: Indices, temperature: float
) -> int:
    """Draw a new option for each unit. Return how many rose by more than the temperature."""
    uphill = 0
    for unit in units:
        option = draw_option(landscape, state, chance, unit, temperature)
        if option != state.option[unit]:
            before = state.total[0]
            move(landscape, state, unit, option)
            uphill += state.total[0] - before > temperature
    return uphill


@helper
def descend(landscape: Landscape, state: State, chance: Chance, units: Indices) -> None:
    """Move these units to cheaper options while there are any."""
    improved = True
    while improved:
        improved = False
        for unit in units:
            if least_cost(landscape, state, unit) < current_cost(landscape, state, unit):
                move(landscape, state, unit, cheapest_option(landscape, state, chance, unit))
                improved = True


@inline
def cooling_factor(slowly: float, uphill: int, units: int) -> float:
    """Costs may lie on scales far apart, so hurry through the temperatures between them."""
    return slowly if 0 < uphill < MOLTEN * units else min(slowly, HASTE)


@helper
def anneal(
    landscape: Landscape,
    state: State,
    chance: Chance,
    units: Indices,
    temperature: float,
    coldest: float,
    cooling: float,
) -> None:
    while temperature > coldest:
        uphill = sweep(landscape, state, chance, units, temperature)
        temperature *= cooling_factor(cooling, uphill, len(units))
    descend(landscape, state, chance, units)
