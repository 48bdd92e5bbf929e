"""Grow a valid plan outward from one place, and mend each clash before the next unit is placed.

The next unit is the one with the most placed neighbours (maximum cardinality search, of Tarjan and
Yannakakis, 1984), so it joins a part that is settled. Where clashes persist, the units around one
of them are lifted and grow again. Few units are in conflict at any time, so a step costs the same
in a network of any size.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.order.channels import Channels, open_some
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import cheapest_option
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.repair import CONFLICTS, Repair, bar_closed, mend, reassign, reweigh

STEPS = 100  # of repair after each unit
PATIENCE = 20  # turns in conflict, before a region is lifted
SMALLEST, LARGEST = 20, 400  # of such regions, in units
RINGS = 64

WAITING, FULLEST, TROUBLED = range(3)


class Growth(NamedTuple):
    """The waiting units stand in rings, one for each number of placed neighbours."""

    placed_neighbours: Indices
    after: Indices  # by unit, and then by ring
    before: Indices
    region: Indices
    tally: Indices


def new_growth(queue: Indices) -> Growth:
    """All units wait, in this order."""
    count = len(queue)
    after, before = np.arange(count + RINGS), np.arange(count + RINGS)
    ring = np.append(queue, count)
    after[ring], before[ring] = np.roll(ring, -1), np.roll(ring, 1)
    region, tally = np.zeros(LARGEST, np.int64), np.array([count, 0, 0])
    return Growth(np.zeros(count, np.int64), after, before, region, tally)


@inline
def _join_ring(growth: Growth, unit: int) -> None:
    ring = min(growth.placed_neighbours[unit], RINGS - 1)
    head = len(growth.placed_neighbours) + ring
    last = growth.before[head]
    growth.after[last] = growth.before[head] = unit
    growth.after[unit], growth.before[unit] = head, last
    growth.tally[FULLEST] = max(growth.tally[FULLEST], ring)


@inline
def _leave_ring(growth: Growth, unit: int) -> None:
    growth.after[growth.before[unit]] = growth.after[unit]
    growth.before[growth.after[unit]] = growth.before[unit]


@helper
def _set(landscape: Landscape, repair: Repair, growth: Growth, unit: int, option: int) -> None:
    """Place a waiting unit, or with NONE lift a placed one."""
    step = -1 if option == NONE else 1
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        arc = landscape.arcs[index]
        if option == NONE and repair.weight[arc.edge] > 1:
            reweigh(landscape, repair, unit, index, 1 - repair.weight[arc.edge])
        for other in range(arc.first, arc.end):
            growth.placed_neighbours[other] += step
            if other != unit and repair.state.option[other] == NONE:
                _leave_ring(growth, other)
                _join_ring(growth, other)
    if option == NONE:
        _join_ring(growth, unit)
    else:
        _leave_ring(growth, unit)
    growth.tally[WAITING] -= step
    reassign(landscape, repair, unit, option)


@inline
def _lift_region(landscape: Landscape, repair: Repair, growth: Growth, chance: Chance) -> None:
    """A region that fills its part goes on at another conflict, so that conflicts stay few."""
    region, size, done = growth.region, 0, 0
    most = int(SMALLEST * (LARGEST / SMALLEST) ** (uniform(chance) ** 2))
    while size < most and (done < size or repair.counts[CONFLICTS]):
        if done == size:
            region[size] = repair.conflicts[below(chance, repair.counts[CONFLICTS])]
            _set(landscape, repair, growth, region[size], NONE)
            size += 1
        about = landscape.units[region[done]]
        done += 1
        for index in range(about.first_arc, about.end_arc):
            for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
                if size < most and repair.state.option[other] != NONE:
                    _set(landscape, repair, growth, other, NONE)
                    region[size] = other
                    size += 1


@kernel
def grow(
    landscape: Landscape,
    repair: Repair,
    growth: Growth,
    chance: Chance,
    preferred: Indices,
    turns: int,
) -> bool:
    """Say whether the plan is whole and valid. A unit takes its `preferred` option at first."""
    tally, count = growth.tally, len(preferred)
    for _ in range(turns):
        if tally[WAITING]:
            while growth.after[count + tally[FULLEST]] >= count:
                tally[FULLEST] -= 1
            unit = growth.after[count + tally[FULLEST]]
            option, preferred[unit] = preferred[unit], NONE
            if option == NONE or repair.state.cost[landscape.units[unit].row + option]:
                option = cheapest_option(landscape, repair.state, chance, unit)
            _set(landscape, repair, growth, unit, option)
        if repair.counts[CONFLICTS]:
            mend(landscape, repair, chance, STEPS)
        tally[TROUBLED] = tally[TROUBLED] + 1 if repair.counts[CONFLICTS] else 0
        if tally[TROUBLED] > PATIENCE:
            _lift_region(landscape, repair, growth, chance)
            tally[TROUBLED] = 0
        if not tally[WAITING] and not repair.counts[CONFLICTS]:
            return True
    return False


@kernel
def settle_channels(
    landscape: Landscape, repair: Repair, channels: Channels, chance: Chance, opens_more: bool
) -> None:
    """Make a change of the open channels count, or open some that the conflicts call for."""
    if opens_more:
        open_some(landscape, repair, channels, chance)
    else:
        bar_closed(landscape, repair)
