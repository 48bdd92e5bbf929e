"""Kempe chains between two bundles, which the paper leaves as future work (section 8)."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.colouring.palette import Palette, bundle_of, is_open
from heuristics.state.arcs import pair_cost
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import NONE, Landscape


class KempeChain(NamedTuple):
    units: Indices
    former: Indices  # by unit: its option before it joined the chain, or NONE


def new_chain(landscape: Landscape) -> KempeChain:
    units, former = np.full((2, len(landscape.units)), NONE, np.int64)
    return KempeChain(units, former)


@inline
def _cheapest_in(
    landscape: Landscape, state: State, palette: Palette, unit: int, bundle: int
) -> int:
    chosen, least = NONE, 2**62
    for option in range(landscape.units[unit].options):
        cost = cost_of(landscape, state, unit, option)
        if cost < least and bundle_of(landscape, palette, unit, option) == bundle:
            chosen, least = option, cost
    return chosen


@helper
def exchange(
    landscape: Landscape, state: State, palette: Palette, chain: KempeChain, first: int, option: int
) -> int:
    """Move `first`, send those it then clashes with the other way, and so on. Says how many."""
    chain.units[0], chain.former[first], length, place = first, state.option[first], 1, 0
    move(landscape, state, first, option)
    while place < length:
        unit, place = chain.units[place], place + 1
        left = bundle_of(landscape, palette, unit, chain.former[unit])
        entered = bundle_of(landscape, palette, unit, state.option[unit])
        for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
            arc = landscape.arcs[index]
            for other in range(arc.first, arc.end):
                at = state.option[other]
                if at == NONE or chain.former[other] != NONE:
                    continue
                if bundle_of(landscape, palette, other, at) != entered:
                    continue
                away = _cheapest_in(landscape, state, palette, other, left)
                if away != NONE and pair_cost(landscape, arc, unit, state.option[unit], other, at):
                    chain.units[length], chain.former[other], length = other, at, length + 1
                    move(landscape, state, other, away)
    return length


@kernel
def try_chains(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    chain: KempeChain,
    moves: int,
) -> bool:
    """Keep the first chain that lowers the violations, giving up after about `moves` moves."""
    before, count = state.total[0], len(state.option)
    offset = below(chance, count)
    for place in range(count):
        unit = (place + offset) % count
        for option in range(landscape.units[unit].options):
            if moves <= 0 or current_cost(landscape, state, unit) == 0:
                break
            bundle = bundle_of(landscape, palette, unit, option)
            here = bundle_of(landscape, palette, unit, state.option[unit])
            if bundle == here or not is_open(palette, bundle):
                continue
            length = exchange(landscape, state, palette, chain, unit, option)
            better, moves = state.total[0] < before, moves - 2 * length
            for member in chain.units[:length]:
                if not better:
                    move(landscape, state, member, chain.former[member])
                chain.former[member] = NONE
            if better:
                return True
    return False
