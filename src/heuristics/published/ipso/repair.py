"""Steps 3.2 to 3.5: slots that break a rule get new indices, in sequence, until none does."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.colouring.waiting import wins
from heuristics.state.arcs import channel_of
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import Landscape

NOISE = 50  # one new index in this many is drawn blindly, which ends cycles


class ParticleRepair(NamedTuple):
    visits: Indices  # one number: to slots so far
    most_visits: int
    popularity: Indices  # by channel; ties go to the highest


def new_particle_repair(landscape: Landscape, sweeps: int, popularity: Indices) -> ParticleRepair:
    return ParticleRepair(np.zeros(1, np.int64), sweeps * len(landscape.units), popularity)


@inline
def _popularity(landscape: Landscape, repair: ParticleRepair, unit: int, option: int) -> int:
    total = 0
    for end in range(landscape.units[unit].ends):
        total += repair.popularity[channel_of(landscape, unit, option, end)]
    return total


@helper
def new_index(
    landscape: Landscape, state: State, chance: Chance, repair: ParticleRepair, unit: int
) -> int:
    """One of the options that break the fewest rules."""
    options = landscape.units[unit].options
    if below(chance, NOISE) == 0:
        return below(chance, options)
    chosen, best, ties = state.option[unit], -(2**62), 0
    for option in range(options):
        score = -cost_of(landscape, state, unit, option) * (1 << 30)
        if score + (1 << 30) > best:
            score += _popularity(landscape, repair, unit, option)
            won, ties = wins(chance, score, best, ties)
            if won:
                chosen, best = option, score
    return chosen


@kernel
def mend(
    landscape: Landscape, state: State, chance: Chance, repair: ParticleRepair, moves: int
) -> bool:
    """Replace up to `moves` indices, and say whether the repair is over."""
    unit = repair.visits[0] % len(state.option)
    while state.total[0] and repair.visits[0] < repair.most_visits:
        if current_cost(landscape, state, unit):
            if moves == 0:
                return False
            move(landscape, state, unit, new_index(landscape, state, chance, repair, unit))
            moves -= 1
        repair.visits[0] += 1
        unit = unit + 1 if unit + 1 < len(state.option) else 0
    return True
