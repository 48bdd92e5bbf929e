"""Weighted repair: mend broken hard rules within a set of open channels.

It takes the best move of a unit in conflict that is not tabu. Whenever that gains nothing, it
raises the weights of broken edges. The landscape must hold only hard rules, at a cost of 1.
"""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.arcs import channel_of, pair_cost, shift_arc
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import (
    State,
    cheapest_option,
    cost_of,
    current_cost,
    least_cost,
    new_state,
)
from heuristics.state.landscape import NONE, Landscape, edge_count

UNITS_COMPARED = 24  # for one move, when more than that are in conflict
UNITS_RAISED = 500  # in one step, which keeps it short in a huge network
TENURES = 6  # a unit that moved rests for 1 to so many steps

CONFLICTS, RAISES, STEPS = range(3)


class Repair(NamedTuple):
    state: State  # its rows are weighted, and hold `forbidden` more where an option is barred
    weight: Indices  # by edge
    stuck: Indices  # by unit: at how many local minima it was in conflict
    tabu_until: Indices  # by unit
    conflicts: Indices  # the first counts[CONFLICTS] are the units whose option costs something
    place: Indices  # by unit: where it is in `conflicts`, or NONE
    counts: Indices
    is_open: Flags  # by channel; `bar_closed` makes a change count
    barred: Flags  # rows: whether an option needs a closed channel
    memory: int  # the weights are halved after so many raises


def new_repair(landscape: Landscape) -> Repair:
    """All channels are open, and no unit has an option."""
    units, edges = len(landscape.units), edge_count(landscape)
    return Repair(
        new_state(landscape),
        np.ones(edges, np.int64),
        np.zeros(units, np.int64),
        np.zeros(units, np.int64),
        np.zeros(units, np.int64),
        np.full(units, NONE, np.int64),
        np.zeros(3, np.int64),
        np.ones(landscape.channels.max() + 1, np.bool_),
        np.zeros(len(landscape.own), np.bool_),
        min(20 * edges + 1000, 500_000),
    )


@inline
def _note_conflict(landscape: Landscape, repair: Repair, unit: int) -> None:
    in_conflict, place = current_cost(landscape, repair.state, unit) > 0, repair.place[unit]
    if in_conflict and place == NONE:
        repair.place[unit] = repair.counts[CONFLICTS]
        repair.conflicts[repair.counts[CONFLICTS]] = unit
        repair.counts[CONFLICTS] += 1
    elif not in_conflict and place != NONE:
        repair.counts[CONFLICTS] -= 1
        last = repair.conflicts[repair.counts[CONFLICTS]]
        repair.conflicts[place], repair.place[last] = last, place
        repair.place[unit] = NONE


@helper
def reassign(landscape: Landscape, repair: Repair, unit: int, option: int) -> None:
    """`move`, with weights and the list of conflicts."""
    old, rows = repair.state.option[unit], repair.state.cost
    if old == option:
        return
    repair.state.option[unit] = option
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        arc = landscape.arcs[index]
        for other in range(arc.first, arc.end):
            if other != unit:
                shift_arc(landscape, rows, arc, unit, old, option, other, repair.weight[arc.edge])
                _note_conflict(landscape, repair, other)
    _note_conflict(landscape, repair, unit)


@helper
def bar_closed(landscape: Landscape, repair: Repair) -> None:
    """Bar the options that need a closed channel. A unit that is left on one is in conflict."""
    for unit in range(len(landscape.units)):
        about = landscape.units[unit]
        for option in range(about.options):
            barred = False
            for end in range(about.ends):
                channel = channel_of(landscape, unit, option, end)
                barred |= channel != NONE and not repair.is_open[channel]
            if barred != repair.barred[about.row + option]:
                repair.barred[about.row + option] = barred
                repair.state.cost[about.row + option] += landscape.forbidden * (2 * barred - 1)
        _note_conflict(landscape, repair, unit)


@helper
def reweigh(landscape: Landscape, repair: Repair, unit: int, index: int, change: int) -> None:
    """Change the weight of the edge of an arc, in the rows of the units at both of its ends."""
    arc, options = landscape.arcs[index], repair.state.option
    repair.weight[arc.edge] += change
    for _ in range(1 if arc.first <= unit < arc.end else 2):
        back = landscape.units[arc.first].first_arc
        while landscape.arcs[back].edge != arc.edge:
            back += 1
        for source in range(landscape.arcs[back].first, landscape.arcs[back].end):
            for other in range(arc.first, arc.end):
                if other != source:
                    rows, option = repair.state.cost, options[source]
                    shift_arc(landscape, rows, arc, source, NONE, option, other, change)
        arc = landscape.arcs[back]


@helper
def _raise_weights(landscape: Landscape, repair: Repair, chance: Chance) -> None:
    """Of the broken edges of all units in conflict, or of a sample where they are many."""
    options, count = repair.state.option, repair.counts[CONFLICTS]
    first = below(chance, count) if count > UNITS_RAISED else 0
    for place in range(first, first + min(count, UNITS_RAISED)):
        unit = repair.conflicts[place if place < count else place - count]
        repair.stuck[unit] += 1
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            arc = landscape.arcs[index]
            for other in range(max(arc.first, unit + 1), arc.end):
                if repair.place[other] != NONE and pair_cost(
                    landscape, arc, unit, options[unit], other, options[other]
                ):
                    reweigh(landscape, repair, unit, index, 1)
                    repair.counts[RAISES] += 1


@helper
def forget_weights(landscape: Landscape, repair: Repair, shift: int) -> None:
    """Divide what the weights have gained by 2^shift."""
    repair.counts[RAISES] >>= shift
    for unit in range(len(landscape.units)):
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            arc = landscape.arcs[index]
            gained = repair.weight[arc.edge] - 1
            leads = unit == 0 or landscape.units[unit - 1].end_arc <= index
            if gained and leads and unit <= arc.first:
                reweigh(landscape, repair, unit, index, (gained >> shift) - gained)


@inline
def _best_to_move(landscape: Landscape, repair: Repair, chance: Chance) -> tuple[int, int]:
    """The unit in conflict, and not tabu, that gains most by moving; and its gain."""
    count, rows = repair.counts[CONFLICTS], repair.state.cost
    place, best, best_gain = below(chance, count), NONE, -landscape.forbidden // 2
    for _ in range(min(count, UNITS_COMPARED)):
        place = place + 1 if place + 1 < count else 0
        unit = repair.conflicts[place]
        if repair.tabu_until[unit] <= repair.counts[STEPS]:
            here = landscape.units[unit].row + repair.state.option[unit]
            cost, rows[here] = rows[here], landscape.forbidden
            gain = cost - least_cost(landscape, repair.state, unit)
            rows[here] = cost
            if gain > best_gain and cost - gain < landscape.forbidden:
                best, best_gain = unit, gain
    return best, best_gain


@inline
def _best_other_option(landscape: Landscape, repair: Repair, chance: Chance, unit: int) -> int:
    rows, here = repair.state.cost, landscape.units[unit].row + repair.state.option[unit]
    cost, rows[here] = rows[here], landscape.forbidden
    option = cheapest_option(landscape, repair.state, chance, unit)
    rows[here] = cost
    return option


@helper
def mend(landscape: Landscape, repair: Repair, chance: Chance, steps: int) -> int:
    """Take up to `steps` steps, and return the fewest units that were in conflict on the way."""
    fewest = repair.counts[CONFLICTS]
    for _ in range(steps):
        if fewest == 0:
            break
        repair.counts[STEPS] += 1
        unit, gain = _best_to_move(landscape, repair, chance)
        if unit != NONE:
            reassign(landscape, repair, unit, _best_other_option(landscape, repair, chance, unit))
            repair.tabu_until[unit] = repair.counts[STEPS] + 2 + below(chance, TENURES)
            fewest = min(fewest, repair.counts[CONFLICTS])
        if gain <= 0:
            _raise_weights(landscape, repair, chance)
        if repair.counts[RAISES] > repair.memory:
            forget_weights(landscape, repair, 1)
    return fewest


@kernel
def repair_plan(
    landscape: Landscape,
    repair: Repair,
    chance: Chance,
    window: Indices,
    units: Indices,
    to: Indices,
    steps: int,
) -> int:
    """Open only the channels `window[0]` to `window[1]`, place `units`, and mend.

    A unit gets its option in `to`, or for NONE its cheapest. With `steps` at NONE it only moves
    where that breaks no rule. Return the fewest units that were in conflict.
    """
    changed = False
    for channel in range(len(repair.is_open)):
        inside = window[0] <= channel <= window[1]
        changed |= inside != repair.is_open[channel]
        repair.is_open[channel] = inside
    if changed:
        bar_closed(landscape, repair)
    for place in range(len(units)):
        unit, option = units[place], to[place]
        if option == NONE:
            option = cheapest_option(landscape, repair.state, chance, unit)
        if steps != NONE or cost_of(landscape, repair.state, unit, option) == 0:
            reassign(landscape, repair, unit, option)
    return mend(landscape, repair, chance, steps)
