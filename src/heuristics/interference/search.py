"""The search for a cheap plan: search a region anew, and cross the result with the plan."""

from math import exp
from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import inline, kernel
from heuristics.interference.annealing import anneal, cooling_factor, sweep
from heuristics.interference.crossover import Crossover, cross, new_crossover
from heuristics.interference.regions import Region, grow_region, isolate, new_region
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import State, copy_into, current_cost, new_state
from heuristics.state.landscape import Landscape

REGION_SIZES = (8.0, 100.0)
SWEEPS_TO_COOL = (2.0, 25.0)  # by a factor of e
COLDEST = 0.2  # times the cheapest cost


class RegionSearch(NamedTuple):
    """The landscape's arcs must each reach a single unit."""

    state: State
    region: Region
    crossover: Crossover
    stalled: Indices  # one number: the regions since the last improvement
    cheapest: float  # of the costs
    dearest: float  # of the costs that are not hard


def new_region_search(landscape: Landscape) -> RegionSearch:
    costs = np.concatenate((landscape.terms["cost"], landscape.own))
    soft = costs[(costs > 0) & (costs < min(landscape.hard_cost, landscape.forbidden))]
    soft = soft if len(soft) else np.array([landscape.hard_cost])
    return RegionSearch(
        new_state(landscape),
        new_region(landscape),
        new_crossover(landscape),
        np.zeros(1, np.int64),
        float(soft.min()),
        float(soft.max()),
    )


@inline
def _between(chance: Chance, low: float, high: float) -> float:
    """Every order of magnitude is as likely."""
    return low * (high / low) ** uniform(chance)


@inline
def _costly_unit(landscape: Landscape, state: State, chance: Chance) -> int:
    for _ in range(3):
        unit = below(chance, len(landscape.units))
        if current_cost(landscape, state, unit) > 0:
            break
    return unit


@inline
def _search_region(search: RegionSearch, chance: Chance, members: Indices) -> None:
    inside, trial = search.region.inside, search.region.trial
    pain = search.cheapest
    for unit in members:
        pain = max(pain, current_cost(inside, trial, unit))
    # Often only a heat that melts the dearest rules lets a region settle in another way.
    hottest = _between(chance, pain / 2, 2 * max(pain, search.dearest))
    coldest = max(COLDEST * search.cheapest, pain / 100 * below(chance, 2))
    cooling = exp(-1 / _between(chance, *SWEEPS_TO_COOL))
    anneal(inside, trial, chance, members, hottest, coldest, cooling)


@kernel
def search_regions(
    landscape: Landscape, search: RegionSearch, chance: Chance, count: int, patience: int
) -> int:
    """Search `count` regions, or fewer if `patience` of them in a row bring nothing."""
    state, region = search.state, search.region
    copy_into(region.trial.option, state.option)
    for done in range(count):
        if search.stalled[0] >= patience or state.total[0] == 0:
            return done
        first = _costly_unit(landscape, state, chance)
        size = grow_region(landscape, region, chance, first, int(_between(chance, *REGION_SIZES)))
        members = region.members[:size]
        isolate(landscape, state, region, members)
        _search_region(search, chance, members)
        before = state.total[0]
        cross(landscape, state, search.crossover, region.trial.option, members)
        search.stalled[0] = 0 if state.total[0] < before else search.stalled[0] + 1
    return count


class Cooling(NamedTuple):
    """An annealing of many units that can pause."""

    units: Indices
    factor: float  # of the temperature, after each sweep
    coldest: float
    temperature: Floats  # one number
    tally: Indices  # the units swept at this temperature, and how many of them rose


def new_cooling(units: Indices, hottest: float, coldest: float, sweeps: float) -> Cooling:
    """It cools by a factor of e in so many sweeps."""
    return Cooling(units, exp(-1 / sweeps), coldest, np.array([hottest]), np.zeros(2, np.int64))


@kernel
def cool(landscape: Landscape, state: State, chance: Chance, cooling: Cooling, draws: int) -> bool:
    """Make so many draws, and say whether more are to come."""
    units, temperature, tally = cooling.units, cooling.temperature, cooling.tally
    while len(units) and temperature[0] >= cooling.coldest:
        if draws == 0:
            return True
        some = units[tally[0] : tally[0] + draws]
        tally[1] += sweep(landscape, state, chance, some, temperature[0])
        tally[0] += len(some)
        draws -= len(some)
        if tally[0] == len(units):
            temperature[0] *= cooling_factor(cooling.factor, tally[1], len(units))
            tally[0] = tally[1] = 0
    return False


@kernel
def cross_with(
    landscape: Landscape, state: State, crossover: Crossover, donor: Indices, units: Indices
) -> None:
    cross(landscape, state, crossover, donor, units)
