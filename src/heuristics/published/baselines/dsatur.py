"""The report's DSATUR: the unit whose row of costs is heaviest takes its cheapest option."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.incremental import State, cost_of, least_cost, move
from heuristics.state.landscape import NONE, Landscape

STALE = -1
URGENT = 2**62  # the key of a unit with one option


class SaturationKeys(NamedTuple):
    twin: Indices  # the first unit whose row equals this one's while both lack an option
    key: Indices  # by twin
    bad: int


def new_keys(landscape: Landscape, twin: Indices, bad: int) -> SaturationKeys:
    summable = URGENT // (int(landscape.units["options"].max()) + 1)
    return SaturationKeys(twin, np.full(len(twin), STALE, np.int64), min(bad, summable))


@helper
def saturation(landscape: Landscape, state: State, unit: int, bad: int) -> int:
    """Formula 17, with no channel blocked."""
    about, key = landscape.units[unit], 0
    for cost in state.cost[about.row : about.row + about.options]:
        key += min(cost, bad)
    return key if about.options > 1 else URGENT


@inline
def most_saturated(landscape: Landscape, state: State, keys: SaturationKeys) -> int:
    chosen, highest = NONE, -1
    for unit in range(len(state.option)):
        if state.option[unit] == NONE:
            twin = keys.twin[unit]
            if keys.key[twin] == STALE:
                keys.key[twin] = saturation(landscape, state, unit, keys.bad)
            if keys.key[twin] > highest:
                chosen, highest = unit, keys.key[twin]
    return chosen


@kernel
def saturate(landscape: Landscape, state: State, keys: SaturationKeys, moves: int) -> bool:
    """Serve up to `moves` units, and say whether the plan is complete."""
    for _ in range(moves):
        unit = most_saturated(landscape, state, keys)
        if unit == NONE:
            return True
        option, least = 0, least_cost(landscape, state, unit)
        while cost_of(landscape, state, unit, option) > least:
            option += 1
        move(landscape, state, unit, option)
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
                keys.key[other] = STALE
    return False
