"""One ant's walk from an empty plan to a complete one (step 2 of Figure 2)."""

from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.chance import Chance, uniform
from heuristics.state.incremental import State, cost_of, least_cost, move
from heuristics.state.landscape import NONE, Landscape


class AntsColony(NamedTuple):
    """What guides every ant."""

    trails: Floats  # rows
    alpha: float
    grain: float  # the least cost above 0 in the network
    reduced: Floats  # rows of the dual ascent's reduced costs, or empty
    dual_bound: float


class Ant(NamedTuple):
    order: Indices  # in which it visits the units
    position: Indices  # one number: how far it has come
    least: Indices  # for each unit without an option, the least that it can still cost
    ahead: Indices  # one number: the sum of `least`
    slack: Floats  # one number: the reduced costs of the moves that it has made
    appeal: Floats  # by option of the unit in hand: η, then the probability; 0 if discarded


def new_ant(landscape: Landscape, order: Indices) -> Ant:
    position, ahead = np.zeros(1, np.int64), np.zeros(1, np.int64)
    appeal = np.zeros(landscape.units["options"].max())
    return Ant(order, position, np.zeros(len(order), np.int64), ahead, np.zeros(1), appeal)


@inline
def attractiveness(bound: Any, least_bound: float, grain: float) -> Any:
    """η: 1 for the move with the least bound, and falling as the bound rises."""
    closeness = grain / (grain + bound - least_bound)
    return closeness * closeness


@inline
def probability(alpha: float, trail: float, appeal: float) -> float:
    """Formula 13. Both terms are shares of their sums, so its denominator is 1."""
    return alpha * trail + (1 - alpha) * appeal


@inline
def completion_bound(
    landscape: Landscape, state: State, colony: AntsColony, ant: Ant, unit: int, option: int
) -> float:
    """No complete plan with the ant's moves so far, and this one, costs less."""
    others = ant.ahead[0] - ant.least[unit]
    bound = float(state.total[0] + cost_of(landscape, state, unit, option) + others)
    if len(colony.reduced):
        # The mean of two bounds is a bound, and feels both the neighbours and the relaxation.
        reduced = colony.reduced[landscape.units[unit].row + option]
        return (bound + colony.dual_bound + ant.slack[0] + reduced) / 2
    return bound


@helper
def weigh_moves(
    landscape: Landscape, state: State, colony: AntsColony, ant: Ant, unit: int, upper: float
) -> None:
    """Fill `ant.appeal` with the probability of each option."""
    row, options = landscape.units[unit].row, landscape.units[unit].options
    least_bound = np.inf
    for option in range(options):
        ant.appeal[option] = completion_bound(landscape, state, colony, ant, unit, option)
        least_bound = min(least_bound, ant.appeal[option])
    trails = appeals = 0.0
    for option in range(options):
        bound = ant.appeal[option]
        # The best moves stay even when hopeless, since the local search may yet save the plan.
        kept = (bound < upper) | (bound == least_bound)
        ant.appeal[option] = kept * attractiveness(bound, least_bound, colony.grain)
        trails += kept * colony.trails[row + option]
        appeals += ant.appeal[option]
    for option in range(options):
        trail, appeal = colony.trails[row + option] / trails, ant.appeal[option] / appeals
        ant.appeal[option] = probability(colony.alpha, trail, appeal) if appeal > 0 else 0.0


@inline
def draw(chance: Chance, weights: Floats, count: int, total: float) -> int:
    """One of the first `count` places, in proportion to its weight."""
    left, drawn = uniform(chance) * total, 0
    for place in range(count):
        if weights[place] > 0:
            left, drawn = left - weights[place], place
            if left <= 0:
                break
    return drawn


@inline
def note_least(landscape: Landscape, state: State, ant: Ant, unit: int) -> None:
    least = least_cost(landscape, state, unit) if state.option[unit] == NONE else 0
    ant.ahead[0] += least - ant.least[unit]
    ant.least[unit] = least


@helper
def take(landscape: Landscape, state: State, ant: Ant, unit: int, option: int) -> None:
    move(landscape, state, unit, option)
    note_least(landscape, state, ant, unit)
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
            note_least(landscape, state, ant, other)


@kernel
def construct(
    landscape: Landscape,
    state: State,
    chance: Chance,
    colony: AntsColony,
    ant: Ant,
    upper: float,
    moves: int,
) -> bool:
    """Make up to `moves` moves with bounds below `upper`, and say whether the plan is complete."""
    first, end = ant.position[0], min(ant.position[0] + moves, len(ant.order))
    if first == 0:
        for unit in range(len(ant.order)):
            note_least(landscape, state, ant, unit)
    for position in range(first, end):
        unit = ant.order[position]
        if state.option[unit] == NONE:
            weigh_moves(landscape, state, colony, ant, unit, upper)
            option = draw(chance, ant.appeal, landscape.units[unit].options, 1.0)
            take(landscape, state, ant, unit, option)
        if len(colony.reduced):
            ant.slack[0] += colony.reduced[landscape.units[unit].row + state.option[unit]]
    ant.position[0] = end
    return end == len(ant.order)
