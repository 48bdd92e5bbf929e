"""Fewest moves: send units home until the plan would beat the best, and mend what that breaks.

A unit that comes home evicts others, which move on. Rules that stay broken gain weight, as in
NuMVC (Cai, Su, Luo and Sattar, 2013). Of equally good options a unit often takes the first, so
that those away from home pack into whole slots and leave no gaps that nothing fits into.
"""

from typing import NamedTuple

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.arcs import pair_cost, shift_arc
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import State, cheapest_option, cost_of, current_cost, least_cost
from heuristics.state.landscape import NONE, Landscape

PAID, LEAST, STEP, WRONG = range(4)
MOST_WEIGHT = 5_000
MOST_SAMPLED = 200  # units, of which the best goes home


class Homing(NamedTuple):
    """The landscape has only hard rules, and its arcs each reach one unit."""

    state: State  # its rows are weighted, and its total is not kept
    weight: Indices  # by edge
    home: Indices  # by unit; NONE if it has none
    leaving: Indices
    moved_at: Indices  # the step
    wrong: Indices  # the units that may break a rule
    is_listed: Indices
    tally: Indices
    best: Indices


@inline
def _note(homing: Homing, unit: int) -> None:
    if not homing.is_listed[unit]:
        homing.is_listed[unit], homing.wrong[homing.tally[WRONG]] = 1, unit
        homing.tally[WRONG] += 1


@helper
def _move(landscape: Landscape, homing: Homing, unit: int, option: int) -> None:
    state, home = homing.state, homing.home[unit]
    old, state.option[unit] = state.option[unit], option
    homing.tally[PAID] += homing.leaving[unit] * (int(old == home) - int(option == home))
    homing.moved_at[unit] = homing.tally[STEP]
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        arc = landscape.arcs[index]
        shift_arc(landscape, state.cost, arc, unit, old, option, arc.first, homing.weight[arc.edge])
    _note(homing, unit)


@helper
def _nearest_home(landscape: Landscape, homing: Homing, chance: Chance) -> tuple[int, float]:
    """The unit that breaks least by going home, for what that saves; and that ratio."""
    state, count = homing.state, len(homing.home)
    found, least, first = NONE, 1e18, below(chance, count)
    for step in range(count):
        unit = first + step if first + step < count else first + step - count
        home = homing.home[unit]
        if home != NONE and state.option[unit] != home:
            rise = cost_of(landscape, state, unit, home) - current_cost(landscape, state, unit)
            ratio = rise / homing.leaving[unit] + 1e9 * (
                homing.moved_at[unit] + 3 > homing.tally[STEP]
            )
            if ratio < least or (ratio == least and homing.moved_at[unit] < homing.moved_at[found]):
                found, least = unit, ratio
        if step >= MOST_SAMPLED and found != NONE:
            break
    return found, least


@helper
def _wrong_unit(landscape: Landscape, homing: Homing, chance: Chance) -> int:
    """Of each broken rule, at least one unit is listed."""
    while homing.tally[WRONG]:
        at = below(chance, homing.tally[WRONG])
        unit = homing.wrong[at]
        if current_cost(landscape, homing.state, unit):
            return unit
        homing.tally[WRONG] -= 1
        homing.wrong[at], homing.is_listed[unit] = homing.wrong[homing.tally[WRONG]], 0
    return NONE


@helper
def _other_option(
    landscape: Landscape, state: State, chance: Chance, unit: int, packing: float
) -> int:
    row, now = landscape.units[unit].row, state.option[unit]
    state.cost[row + now] += landscape.forbidden
    if uniform(chance) < packing:
        least, option = least_cost(landscape, state, unit), 0
        while state.cost[row + option] > least:
            option += 1
    else:
        option = cheapest_option(landscape, state, chance, unit)
    state.cost[row + now] -= landscape.forbidden
    return option


@helper
def _mend(landscape: Landscape, homing: Homing, chance: Chance, unit: int, packing: float) -> None:
    """The unit or one that it clashes with moves, if that gains. Else their rules gain weight."""
    state, about = homing.state, landscape.units[unit]
    chosen, target, least, price = NONE, NONE, 0.0, -1e18
    for index in range(about.first_arc - 1, about.end_arc):
        other = unit
        if index >= about.first_arc:
            arc = landscape.arcs[index]
            other = arc.first
            if not pair_cost(landscape, arc, unit, state.option[unit], other, state.option[other]):
                continue
        if landscape.units[other].options < 2 or homing.moved_at[other] + 1 >= homing.tally[STEP]:
            continue
        option = _other_option(landscape, state, chance, other, packing)
        rise = float(
            cost_of(landscape, state, other, option) - current_cost(landscape, state, other)
        )
        is_over = homing.tally[PAID] + homing.leaving[other] >= homing.tally[LEAST]
        if state.option[other] == homing.home[other] and is_over:
            price = _nearest_home(landscape, homing, chance)[1] if price == -1e18 else price
            rise += price * homing.leaving[other]
        if rise < least or (rise == least and below(chance, 4) == 0):
            chosen, target, least = other, option, rise
    if chosen != NONE:
        _move(landscape, homing, chosen, target)
    if least < 0:
        return
    for index in range(about.first_arc, about.end_arc):
        arc = landscape.arcs[index]
        other, option = arc.first, state.option[unit]
        is_broken = pair_cost(landscape, arc, unit, option, other, state.option[other])
        if is_broken and homing.weight[arc.edge] < MOST_WEIGHT:
            homing.weight[arc.edge] += 1
            shift_arc(landscape, state.cost, arc, unit, NONE, option, other, 1)
            back = landscape.units[other].first_arc
            while landscape.arcs[back].first != unit:
                back += 1
            shift_arc(
                landscape,
                state.cost,
                landscape.arcs[back],
                other,
                NONE,
                state.option[other],
                unit,
                1,
            )


@kernel
def go_home(
    landscape: Landscape, homing: Homing, chance: Chance, steps: int, packing: float
) -> None:
    tally = homing.tally
    for _ in range(steps):
        tally[STEP] += 1
        while tally[PAID] >= tally[LEAST]:
            unit = _nearest_home(landscape, homing, chance)[0]
            if unit == NONE:
                return
            _move(landscape, homing, unit, homing.home[unit])
        unit = _wrong_unit(landscape, homing, chance)
        if unit != NONE:
            _mend(landscape, homing, chance, unit, packing)
        else:
            tally[LEAST] = tally[PAID]
            for unit in range(len(homing.best)):
                homing.best[unit] = homing.state.option[unit]


@kernel
def place_all(landscape: Landscape, homing: Homing, chance: Chance, options: Indices) -> None:
    """Into a new state. A unit without an option takes its cheapest, after all the others."""
    for is_given in (True, False):
        for unit in range(len(options)):
            if (options[unit] != NONE) == is_given:
                option = options[unit]
                option = (
                    option if is_given else cheapest_option(landscape, homing.state, chance, unit)
                )
                _move(landscape, homing, unit, option)
    homing.tally[PAID] = 0
    for unit in range(len(options)):
        homing.tally[PAID] += homing.leaving[unit] * (
            homing.state.option[unit] != homing.home[unit]
        )
