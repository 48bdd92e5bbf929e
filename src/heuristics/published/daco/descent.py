"""The descent's second stage (section 5.5): moves that push others aside, and are never worse."""

from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.colouring.palette import Palette, bundle_of, is_open
from heuristics.published.colouring.reassignment import ANY, Preference, preferred_option
from heuristics.published.dmns.kempe import KempeChain
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, current_cost, move
from heuristics.state.landscape import NONE, Landscape


@inline
def _violating_unit(landscape: Landscape, state: State, chance: Chance) -> int:
    chosen, seen = NONE, 0
    for unit in range(len(state.option)):
        if current_cost(landscape, state, unit):
            seen += 1
            chosen = unit if below(chance, seen) == 0 else chosen
    return chosen


@helper
def _push(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    chain: KempeChain,
    unit: int,
    option: int,
) -> int:
    """Move a unit, and its neighbours in a violation to their best options. Says how many moved."""
    chain.units[0], chain.former[unit], length = unit, state.option[unit], 1
    move(landscape, state, unit, option)
    fewest = Preference(NONE, ANY, False)
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
            if chain.former[other] == NONE and current_cost(landscape, state, other):
                chain.units[length], chain.former[other] = other, state.option[other]
                aside = preferred_option(landscape, state, chance, palette, fewest, other)
                move(landscape, state, other, aside)
                length += 1
    return length


@kernel
def push_aside(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    chain: KempeChain,
    trials: int,
) -> None:
    """Try random open options for units in a violation, and undo what adds violations."""
    for _ in range(trials):
        before = state.total[0]
        if before == 0:
            return
        unit = _violating_unit(landscape, state, chance)
        option = below(chance, landscape.units[unit].options)
        if is_open(palette, bundle_of(landscape, palette, unit, option)):
            length = _push(landscape, state, chance, palette, chain, unit, option)
            worse = state.total[0] > before
            for member in chain.units[:length]:
                if worse:
                    move(landscape, state, member, chain.former[member])
                chain.former[member] = NONE
