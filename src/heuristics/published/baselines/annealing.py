"""Metropolis chains, and statistical cooling."""

from math import exp, log1p

from heuristics.compiler.arrays import Floats
from heuristics.compiler.jit import inline, kernel
from heuristics.published.baselines.record import BestState, keep_if_best
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import Landscape

NEVER = 22.0  # exp(-22) is below the least uniform draw


def statistical_cooling(temperature: float, deviation: float, distance: float) -> float:
    """Aarts and van Laarhoven's rule: slow where the cost varies much along a chain."""
    return temperature / (1 + temperature * log1p(distance) / (3 * deviation))


@inline
def accepts(chance: Chance, change: int, temperature: float) -> bool:
    if change <= 0:
        return True
    return change < NEVER * temperature and uniform(chance) < exp(-change / temperature)


@kernel
def metropolis(
    landscape: Landscape,
    state: State,
    chance: Chance,
    record: BestState,
    moments: Floats,
    temperature: float,
    trials: int,
) -> None:
    """Try random moves. `moments` holds the cost's drift, and its sum and sum of squares."""
    for _ in range(trials):
        unit = below(chance, len(state.option))
        option = below(chance, landscape.units[unit].options)
        change = cost_of(landscape, state, unit, option) - current_cost(landscape, state, unit)
        if accepts(chance, change, temperature):
            if change > 0:
                keep_if_best(record, state)
            move(landscape, state, unit, option)
            moments[0] += change
        moments[1] += moments[0]
        moments[2] += moments[0] * moments[0]
    keep_if_best(record, state)
