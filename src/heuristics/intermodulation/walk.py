"""A walk over valid plans: lift a carrier or two, and fill up again, mostly from the bottom.

Carriers that find no place wait at a cost. A slight pull towards low frequencies gathers the gaps
between carriers until one more fits. A step is kept or undone as in simulated annealing.
"""

from math import log
from typing import NamedTuple

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.intermodulation.bars import NOWHERE, BarredCells, ShowArrays, move, next_free
from heuristics.state.chance import Chance, below, uniform

COST, LEAST = range(2)


class WalkSettings(NamedTuple):
    heat: float
    pull: float  # the cost of each cell that a carrier lies higher
    second: float  # the chance that one more carrier is lifted
    neighbour: float  # that it is the next in the spectrum, and not any
    leap: float  # that filling starts at a random cell


class Walk(NamedTuple):
    movable: Indices
    member_starts: Indices  # by group
    members: Indices
    waiting_cost: Floats  # by carrier
    leaving_cost: Floats
    home: Indices  # by carrier: its current cell
    ends: Indices  # the first cell that may be used, and the first above it that may not
    cost: Floats  # of the plan, and the least so far
    best: Indices  # by carrier: the cells of that plan
    cursor: Indices  # by group: no cell below is free
    tabu: Indices  # places in the rows that were left lately, and are barred
    journal: Indices  # how many carriers this step has moved, then each with its former cell


@inline
def _cost(walk: Walk, carrier: int, cell: int) -> float:
    waiting = walk.waiting_cost[carrier] if cell == NOWHERE else 0.0
    return waiting + (walk.leaving_cost[carrier] if cell != walk.home[carrier] else 0.0)


@helper
def _noted_move(arrays: ShowArrays, bars: BarredCells, walk: Walk, carrier: int, cell: int) -> int:
    """Returns how many cells higher the plan lies, with a waiting carrier above all."""
    old, entry = bars.cell[carrier], 1 + 2 * walk.journal[0]
    walk.journal[entry], walk.journal[entry + 1] = carrier, old
    walk.journal[0] += 1
    walk.cost[COST] += _cost(walk, carrier, cell) - _cost(walk, carrier, old)
    move(arrays, bars, carrier, cell)
    return (walk.ends[1] if cell == NOWHERE else cell) - (walk.ends[1] if old == NOWHERE else old)


@inline
def _waiting_member(bars: BarredCells, walk: Walk, group: int) -> int:
    for at in range(walk.member_starts[group], walk.member_starts[group + 1]):
        if bars.cell[walk.members[at]] == NOWHERE:
            return walk.members[at]
    return NOWHERE


@helper
def _send_home(arrays: ShowArrays, bars: BarredCells, walk: Walk, chance: Chance) -> int:
    rise, first, count = 0, below(chance, len(walk.movable)), len(walk.movable)
    for at in range(first, first + count):
        carrier = walk.movable[at if at < count else at - count]
        home = walk.home[carrier]
        if bars.cell[carrier] == NOWHERE and walk.ends[0] <= home < walk.ends[1]:
            group = arrays.group[carrier]
            if (
                bars.awake[arrays.setup[group]]
                and next_free(arrays, bars, group, home, home + 1) == home
            ):
                rise += _noted_move(arrays, bars, walk, carrier, home)
    return rise


@helper
def _fill(arrays: ShowArrays, bars: BarredCells, walk: Walk, chance: Chance, start: int) -> int:
    """The dearest carrier first, and among equals the one with the lowest free cell."""
    rise, end, groups = 0, walk.ends[1], len(walk.cursor)
    for group in range(groups):
        walk.cursor[group] = start if bars.awake[arrays.setup[group]] else end
    while True:
        chosen, lowest, dearest, first = NOWHERE, end, -1.0, below(chance, groups)
        for at in range(first, first + groups):
            group = at if at < groups else at - groups
            if walk.cursor[group] >= end:
                continue
            carrier = _waiting_member(bars, walk, group)
            cell = end if carrier == NOWHERE else walk.cursor[group]
            cell = next_free(arrays, bars, group, cell, end)
            walk.cursor[group] = cell
            if cell < end and (-walk.waiting_cost[carrier], cell) < (-dearest, lowest):
                chosen, lowest, dearest = carrier, cell, walk.waiting_cost[carrier]
        if chosen == NOWHERE:
            return rise
        rise += _noted_move(arrays, bars, walk, chosen, lowest)


@helper
def _next_to(bars: BarredCells, walk: Walk, cell: int, side: int) -> int:
    found, nearest = NOWHERE, 2**60
    for carrier in walk.movable:
        gap = side * (bars.cell[carrier] - cell)
        if bars.cell[carrier] != NOWHERE and 0 <= gap < nearest:
            found, nearest = carrier, gap
    return found


@helper
def _step(
    arrays: ShowArrays,
    bars: BarredCells,
    walk: Walk,
    chance: Chance,
    settings: WalkSettings,
    has_homes: bool,
) -> int:
    """Returns the place in the rows that it has made tabu."""
    before, walk.journal[0], low = walk.cost[COST], 0, walk.ends[0]
    carrier = walk.movable[below(chance, len(walk.movable))]
    cell, rise = bars.cell[carrier], 0
    if cell == NOWHERE:
        return NOWHERE
    other, side = carrier, 2 * below(chance, 2) - 1
    while other != NOWHERE:
        if bars.cell[other] != NOWHERE:
            rise += _noted_move(arrays, bars, walk, other, NOWHERE)
        if uniform(chance) >= settings.second or walk.journal[0] > len(walk.movable):
            break
        other = walk.movable[below(chance, len(walk.movable))]
        if uniform(chance) < settings.neighbour:
            other = _next_to(bars, walk, cell, side)
    left = (len(bars.filled) + arrays.group[carrier]) * arrays.width + cell
    is_tabu = int(cell != walk.home[carrier] or below(chance, 2))
    bars.rows[left] += is_tabu
    if has_homes:
        rise += _send_home(arrays, bars, walk, chance)
    if uniform(chance) < settings.leap:
        rise += _fill(arrays, bars, walk, chance, low + below(chance, walk.ends[1] - low))
    rise += _fill(arrays, bars, walk, chance, low)
    if walk.cost[COST] - before + settings.pull * rise <= -settings.heat * log(uniform(chance)):
        return left if is_tabu else NOWHERE
    for entry in range(walk.journal[0] - 1, -1, -1):
        move(arrays, bars, walk.journal[1 + 2 * entry], walk.journal[2 + 2 * entry])
    walk.cost[COST] = before
    bars.rows[left] -= is_tabu
    return NOWHERE


@inline
def _release(bars: BarredCells, walk: Walk, at: int) -> None:
    if walk.tabu[at] != NOWHERE:
        bars.rows[walk.tabu[at]] -= 1
        walk.tabu[at] = NOWHERE


@kernel
def walk_on(
    arrays: ShowArrays,
    bars: BarredCells,
    walk: Walk,
    chance: Chance,
    settings: WalkSettings,
    steps: int,
) -> None:
    """Fill up, and take so many steps, or fewer if the cost falls to 0."""
    walk.journal[0], walk.cost[COST], has_homes = 0, 0.0, False
    for carrier in walk.movable:
        walk.cost[COST] += _cost(walk, carrier, bars.cell[carrier])
        has_homes |= walk.home[carrier] != NOWHERE
    _send_home(arrays, bars, walk, chance)
    _fill(arrays, bars, walk, chance, walk.ends[0])
    for step in range(steps):
        if walk.cost[COST] < walk.cost[LEAST] - 1e-6:
            walk.cost[LEAST] = walk.cost[COST]
            for carrier in range(len(walk.best)):
                walk.best[carrier] = bars.cell[carrier]
        if walk.cost[COST] <= 1e-6:
            break
        _release(bars, walk, step % len(walk.tabu))
        walk.tabu[step % len(walk.tabu)] = _step(arrays, bars, walk, chance, settings, has_homes)
    for at in range(len(walk.tabu)):
        _release(bars, walk, at)
