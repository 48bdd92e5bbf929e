"""The units that a construction has still to serve, and what is feasible for them."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline
from heuristics.published.colouring.palette import Palette, is_open, open_channels
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, move
from heuristics.state.landscape import NONE, Landscape

STALE = -1


class Waiting(NamedTuple):
    """Twins have equal rows while they wait, so one of them is counted for all."""

    units: Indices  # ascending; those that have an option by now are skipped
    twin: Indices
    choices: Indices  # by twin: its feasible options, or STALE
    support: Indices  # by bundle: the waiting units that can take it


def new_waiting(units: Indices, twin: Indices, palette: Palette) -> Waiting:
    choices = np.full(len(twin), STALE, np.int64)
    return Waiting(units, twin, choices, np.zeros(len(palette.channels), np.int64))


@inline
def feasible_count(landscape: Landscape, state: State, waiting: Waiting, unit: int) -> int:
    twin = waiting.twin[unit]
    if waiting.choices[twin] == STALE:
        about, count = landscape.units[unit], 0
        for cost in state.cost[about.row : about.row + about.options]:
            count += cost == 0
        waiting.choices[twin] = count
    return waiting.choices[twin]


@helper
def count_support(landscape: Landscape, state: State, palette: Palette, waiting: Waiting) -> None:
    waiting.support[:] = 0
    twins = 0
    for place, unit in enumerate(waiting.units):
        twins += state.option[unit] == NONE
        last = place + 1 == len(waiting.units)
        if twins and (last or waiting.twin[waiting.units[place + 1]] != waiting.twin[unit]):
            while state.option[unit] != NONE:
                unit -= 1
            _add_support(landscape, state, palette, waiting, unit, twins)
            twins = 0


@inline
def _add_support(
    landscape: Landscape, state: State, palette: Palette, waiting: Waiting, unit: int, twins: int
) -> None:
    about = landscape.units[unit]
    for option in range(about.options):
        if state.cost[about.row + option] == 0:
            mirror = palette.mirror[about.values + option]
            counted = NONE < mirror < option and state.cost[about.row + mirror] == 0
            waiting.support[palette.bundle[about.values + option]] += 0 if counted else twins


@inline
def merit(palette: Palette, waiting: Waiting, bundle: int, reuse: bool) -> int:
    """How many waiting units can take a bundle. With `reuse`, those in use come before that."""
    return reuse * is_open(palette, bundle) * (len(waiting.twin) << 8) + waiting.support[bundle]


@inline
def wins(chance: Chance, score: int, best: int, ties: int) -> tuple[bool, int]:
    """Whether `score` replaces the highest so far, each tie being as likely; and the ties."""
    if score < best:
        return False, ties
    ties = ties + 1 if score == best else 1
    return below(chance, ties) == 0, ties


@helper
def serve(
    landscape: Landscape, state: State, palette: Palette, waiting: Waiting, unit: int, option: int
) -> None:
    move(landscape, state, unit, option)
    open_channels(landscape, palette, unit, option)
    for index in range(landscape.units[unit].first_arc, landscape.units[unit].end_arc):
        for other in range(landscape.arcs[index].first, landscape.arcs[index].end):
            waiting.choices[other] = STALE
