"""The move and swap neighbourhoods (MNS and SNS, section 6.1), under one tabu list."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.colouring.palette import Palette, bundle_of, is_open
from heuristics.published.colouring.waiting import wins
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, cost_of, current_cost, move
from heuristics.state.landscape import NONE, Landscape


class Memory(NamedTuple):
    until: Indices  # rows: the first iteration at which a unit may return to the option
    clock: Indices  # one number, as are the next two
    fewest: Indices  # violations since the open channels last changed
    stalled: Indices  # moves since then, or since the last try to escape
    tenure: int
    focus: bool  # on the units in a violation


def new_memory(landscape: Landscape, tenure: int, focus: bool = True) -> Memory:
    clock, fewest, stalled = np.zeros((3, 1), np.int64)
    return Memory(np.zeros(len(landscape.own), np.int64), clock, fewest, stalled, tenure, focus)


@helper
def best_neighbour(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    memory: Memory,
    swapping: bool,
) -> tuple[int, int, int]:
    """The unit, the option and the gain of the best allowed step."""
    best_unit, best_option, best, ties = NONE, NONE, -(2**62), 0
    for unit in range(len(state.option)):
        cost = current_cost(landscape, state, unit)
        if cost == 0 and memory.focus:
            continue
        about, here = landscape.units[unit], state.option[unit]
        for option in range(about.options):
            gain = cost - cost_of(landscape, state, unit, option)
            if gain < best or option == here:
                continue
            if swapping != (option == palette.mirror[about.values + here]):
                continue
            aspires = state.total[0] - gain < memory.fewest[0]
            allowed = aspires or memory.until[about.row + option] <= memory.clock[0]
            if allowed and is_open(palette, bundle_of(landscape, palette, unit, option)):
                won, ties = wins(chance, gain, best, ties)
                if won:
                    best_unit, best_option, best = unit, option, gain
    return best_unit, best_option, best


@inline
def step(
    landscape: Landscape, state: State, chance: Chance, memory: Memory, unit: int, option: int
) -> None:
    """A tenure that varies keeps the search out of cycles of one length."""
    left = landscape.units[unit].row + state.option[unit]
    memory.until[left] = memory.clock[0] + 1 + memory.tenure + below(chance, memory.tenure + 1)
    move(landscape, state, unit, option)
    if state.total[0] < memory.fewest[0]:
        memory.fewest[0], memory.stalled[0] = state.total[0], 0


@kernel
def take_moves(
    landscape: Landscape,
    state: State,
    chance: Chance,
    palette: Palette,
    memory: Memory,
    patience: int,
    violations: Indices,
) -> int:
    """MNS, until it succeeds, stalls or has filled `violations`. Says how many steps it took."""
    for taken in range(len(violations)):
        if state.total[0] == 0 or memory.stalled[0] >= patience:
            return taken
        unit, option, _ = best_neighbour(landscape, state, chance, palette, memory, False)
        memory.stalled[0] += 1
        if unit != NONE:
            step(landscape, state, chance, memory, unit, option)
        memory.clock[0] += 1
        violations[taken] = state.total[0]
    return len(violations)


@kernel
def try_swap(
    landscape: Landscape, state: State, chance: Chance, palette: Palette, memory: Memory
) -> bool:
    """SNS: swap the ends of the best link, if that is no worse."""
    unit, option, gain = best_neighbour(landscape, state, chance, palette, memory, True)
    if gain >= 0:
        step(landscape, state, chance, memory, unit, option)
    return gain >= 0
