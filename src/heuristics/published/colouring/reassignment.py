"""Give units options by a preference, and the descent that follows a construction."""

from typing import NamedTuple

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.colouring.palette import Palette, bundle_of, is_open, open_channels
from heuristics.published.colouring.waiting import wins
from heuristics.state.arcs import channel_of
from heuristics.state.chance import Chance
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import NONE, Landscape

ANY = 2**40  # more violations than a unit can have


class Preference(NamedTuple):
    """By default: the fewest violations among the open options."""

    bundle: int = NONE  # taken where the unit can, in the direction that it had
    told_apart: int = ANY  # options with this many violations or more count as equal
    may_open: bool = False  # a closed option is taken if it has fewer violations


@inline
def _ascends(landscape: Landscape, unit: int, option: int) -> bool:
    last = landscape.units[unit].ends - 1
    return channel_of(landscape, unit, option, 0) < channel_of(landscape, unit, option, last)


@helper
def preferred_option(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    preference: Preference,
    unit: int,
) -> int:
    chosen, best, ties = NONE, -(2**62), 0
    for option in range(landscape.units[unit].options):
        bundle = bundle_of(landscape, palette, unit, option)
        score = -2 * min(cost_of(landscape, state, unit, option), preference.told_apart)
        if not is_open(palette, bundle):
            score -= 1 if preference.may_open else 4 * ANY
        if bundle == preference.bundle:
            same = _ascends(landscape, unit, option) == _ascends(
                landscape, unit, state.option[unit]
            )
            score += 4 * ANY * (1 + same)
        won, ties = wins(chance, score, best, ties)
        if won:
            chosen, best = option, score
    return chosen


@kernel
def reassign(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    preference: Preference,
    units: Indices,
) -> None:
    for unit in units:
        option = preferred_option(landscape, state, chance, palette, preference, unit)
        move(landscape, state, unit, option)
        open_channels(landscape, palette, unit, option)


@kernel
def descend(
    landscape: Landscape, state: State, chance: Chance, palette: Palette, moves: int
) -> bool:
    """Take up to `moves` steepest moves among open options, and say whether none is left."""
    for _ in range(moves):
        best_unit, best_option, best, ties = NONE, NONE, 1, 0
        for unit in range(len(state.option)):
            cost = current_cost(landscape, state, unit)
            for option in range(landscape.units[unit].options if cost >= best else 0):
                gain = cost - cost_of(landscape, state, unit, option)
                if gain >= best and is_open(palette, bundle_of(landscape, palette, unit, option)):
                    won, ties = wins(chance, gain, best, ties)
                    if won:
                        best_unit, best_option, best = unit, option, gain
        if best_unit == NONE:
            return True
        move(landscape, state, best_unit, best_option)
    return False
