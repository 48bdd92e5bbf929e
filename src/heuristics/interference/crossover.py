"""Partition crossover: take from another plan each independent change that is no worse."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices
from heuristics.compiler.jit import helper, inline
from heuristics.state.arcs import pair_cost
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import Landscape


class Crossover(NamedTuple):
    group: Indices
    seen: Flags


def new_crossover(landscape: Landscape) -> Crossover:
    count = len(landscape.units)
    return Crossover(np.zeros(count, np.int64), np.zeros(count, np.bool_))


@inline
def _gather_group(
    landscape: Landscape, state: State, crossover: Crossover, donor: Indices, first: int
) -> tuple[int, int]:
    """Collect the changes that interact with that of `first`. Return their count and their cost."""
    crossover.group[0], crossover.seen[first] = first, True
    size, done, twice_the_change = 1, 0, 0
    while done < size:
        unit = crossover.group[done]
        done += 1
        old, new = state.option[unit], donor[unit]
        alone = cost_of(landscape, state, unit, new) - current_cost(landscape, state, unit)
        twice_the_change += 2 * alone
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            arc = landscape.arcs[index]
            other = arc.first
            if donor[other] == state.option[other]:
                continue
            together = 0
            for corner in range(4):
                mine = new if corner & 1 else old
                theirs = donor[other] if corner & 2 else state.option[other]
                cost = pair_cost(landscape, arc, unit, mine, other, theirs)
                together += -cost if corner in (1, 2) else cost
            twice_the_change += together
            if together and not crossover.seen[other]:
                crossover.group[size], crossover.seen[other] = other, True
                size += 1
    return size, twice_the_change // 2


@helper
def cross(
    landscape: Landscape, state: State, crossover: Crossover, donor: Indices, units: Indices
) -> None:
    """`donor` differs from the state only in `units`, and equals it afterwards.

    Every arc of the landscape must reach a single unit.
    """
    for first in units:
        if donor[first] != state.option[first]:
            size, change = _gather_group(landscape, state, crossover, donor, first)
            for unit in crossover.group[:size]:
                crossover.seen[unit] = False
                if change <= 0:
                    move(landscape, state, unit, donor[unit])
                else:
                    donor[unit] = state.option[unit]
