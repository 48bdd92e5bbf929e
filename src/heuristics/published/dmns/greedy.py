"""The greedy start (section 6.2)."""

from heuristics.compiler.jit import helper, kernel
from heuristics.published.colouring.palette import Palette, bundle_of
from heuristics.published.colouring.waiting import (
    Waiting,
    count_support,
    feasible_count,
    merit,
    serve,
    wins,
)
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, cost_of
from heuristics.state.landscape import NONE, Landscape


@helper
def unit_with_fewest_choices(
    landscape: Landscape, state: State, chance: Chance, waiting: Waiting
) -> int:
    chosen, best, ties = NONE, -(2**62), 0
    for unit in waiting.units:
        if state.option[unit] == NONE:
            score = -feasible_count(landscape, state, waiting, unit)
            won, ties = wins(chance, score, best, ties)
            if won:
                chosen, best = unit, score
    return chosen


@helper
def best_supported_option(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    waiting: Waiting,
    reuse: bool,
    unit: int,
) -> int:
    """The feasible option whose bundle is feasible for most units; with none, any at random."""
    options = landscape.units[unit].options
    chosen, best, ties = below(chance, options), -1, 0
    if feasible_count(landscape, state, waiting, unit) > 1:
        count_support(landscape, state, palette, waiting)
    for option in range(options):
        if cost_of(landscape, state, unit, option) == 0:
            bundle = bundle_of(landscape, palette, unit, option)
            score = merit(palette, waiting, bundle, reuse)
            won, ties = wins(chance, score, best, ties)
            if won:
                chosen, best = option, score
    return chosen


@kernel
def serve_greedily(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    waiting: Waiting,
    reuse: bool,
    moves: int,
) -> bool:
    """Serve up to `moves` waiting units, and say whether all are served."""
    for _ in range(moves):
        unit = unit_with_fewest_choices(landscape, state, chance, waiting)
        if unit == NONE:
            return True
        option = best_supported_option(landscape, state, chance, palette, waiting, reuse, unit)
        serve(landscape, state, palette, waiting, unit, option)
    return False
