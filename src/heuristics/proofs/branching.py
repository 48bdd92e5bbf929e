"""Branch and bound for a small network of cost tables, with bounds from passing messages.

A *frame* holds one node of the tree: each unit's own costs, its live options, the least cost of
its row, and the messages. Between live options an edge never costs less than its two messages,
so the least costs of the rows add up to a bound. All of it is exact, in 32 bits.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import LANES, Floats, Indices, Narrow, Records
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.compiler.vectors import floats, greater, integers, item, least, lesser, load, store
from heuristics.state.landscape import NONE

DEAD = 2**30  # in place of the own cost of an option that is ruled out

_PLACES = ("own", "live", "count", "least")  # in a frame, as is an arc's message
UNIT = np.dtype([(name, np.int64) for name in (*_PLACES, "width", "first_arc", "end_arc")])
# tables[table + other's option * width + option]; a unit's arcs ascend by `other`
ARC = np.dtype([(name, np.int64) for name in ("other", "back", "table", "message")])

WORTH_A_PASS = 0.07  # the share of the gap that one pass must close for another to follow

DEPTH, BEST, CUTOFF, ENOUGH, WORK = range(5)


class ClusterTree(NamedTuple):
    units: Records
    arcs: Records
    tables: Narrow
    own: Narrow  # the rows as they stand at the start of the first frame
    ties: Floats  # how much each arc matters
    steps: Floats  # rows: how much the costs change from an option to the next
    blame: Floats  # how often a node failed at each unit, or after cutting it
    frames: Narrow  # one for each depth
    cap: int  # on messages, so that no row overflows
    slack: int  # a plan must be better by this much to be of interest,
    share: float  # or by this share
    belief: Narrow
    favourite: Indices  # each unit's cheapest option when it was last seen
    best: Indices
    path: Indices  # for each frame, the unit that was last cut in it
    status: Indices


@inline
def live_option(frame: Narrow, about: Any, place: int) -> int:
    return item(frame, about.live + place)


@inline
def live_count(frame: Narrow, about: Any) -> int:
    """0 once the unit is settled: its one option's costs are then in its neighbours' rows."""
    return item(frame, about.count)


@inline
def live_blocks(frame: Narrow, about: Any) -> tuple[int, int]:
    last = live_option(frame, about, live_count(frame, about) - 1)
    return live_option(frame, about, 0) & -LANES, last + 1


@inline
def pull(tree: ClusterTree, frame: Narrow, unit: int, index: int) -> None:
    """δ_uv(i) = min over live j of (cost_uv(i, j) - δ_vu(j))"""
    arc, width = tree.arcs[index], tree.units[unit].width
    theirs, lines = tree.arcs[arc.back].message, live_count(frame, tree.units[arc.other])
    live, table, mine = tree.units[arc.other].live, arc.table, arc.message
    first, end = live_blocks(frame, tree.units[unit])
    for block in range(first, end, 2 * LANES):
        low, high = integers(tree.cap), integers(tree.cap)
        for place in range(lines):
            option = item(frame, live + place)
            line, sent = table + option * width + block, item(frame, theirs + option)
            low = lesser(low, load(tree.tables, line) - sent)
            high = lesser(high, load(tree.tables, line + LANES) - sent)
        store(frame, mine + block, low)
        if block + LANES < end:
            store(frame, mine + block + LANES, high)
    tree.status[WORK] += (lines + 8) * (1 + (end - first) // (2 * LANES))


@inline
def add_up(tree: ClusterTree, frame: Narrow, unit: int) -> int:
    """belief = own + Σ δ; returns its least."""
    about, lowest = tree.units[unit], integers(DEAD)
    first, end = live_blocks(frame, about)
    for block in range(first, end, LANES):
        belief = load(frame, about.own + block)
        for index in range(about.first_arc, about.end_arc):
            belief = belief + load(frame, tree.arcs[index].message + block)
        store(tree.belief, block, belief)
        lowest = lesser(lowest, belief)
    return least(lowest)


@inline
def rule_out(tree: ClusterTree, frame: Narrow, unit: int, lowest: int, gap: int) -> int:
    """Keep the options whose belief is less than `gap` above the least, and count them."""
    about, kept, favourite = tree.units[unit], 0, 0
    for place in range(live_count(frame, about)):
        option = live_option(frame, about, place)
        excess = item(tree.belief, option) - lowest
        favourite = option if excess == 0 else favourite
        frame[about.live + kept] = option
        own = item(frame, about.own + option)
        frame[about.own + option] = own if excess < gap else DEAD
        kept += excess < gap
    frame[about.count], tree.favourite[unit] = kept, favourite
    return kept


@inline
def pass_on(
    tree: ClusterTree, frame: Narrow, unit: int, way: int, share: float, lowest: int
) -> None:
    """Move a share of the belief onto each edge that lies ahead."""
    about = tree.units[unit]
    first, end = live_blocks(frame, about)
    for block in range(first, end, LANES):
        excess = lesser(load(tree.belief, block) - lowest, tree.status[CUTOFF])
        part = integers(floats(excess) * share)
        for index in range(about.first_arc, about.end_arc):
            arc = tree.arcs[index]
            if (arc.other - unit) * way > 0 and live_count(frame, tree.units[arc.other]):
                at = arc.message + block
                store(frame, at, greater(load(frame, at) - part, -tree.cap))


@inline
def visit(tree: ClusterTree, frame: Narrow, unit: int, way: int, gap: int) -> int:
    """Take in the edges behind a unit and pass its costs on. Returns what is left of the gap."""
    about, ahead = tree.units[unit], 0
    for index in range(about.first_arc, about.end_arc):
        other = tree.arcs[index].other
        if live_count(frame, tree.units[other]):
            if (other - unit) * way < 0:
                pull(tree, frame, unit, index)
            else:
                ahead += 1
    lowest = add_up(tree, frame, unit)
    gap -= lowest - frame[about.least]
    frame[about.least] = lowest
    if gap <= 0:
        tree.blame[unit] += 1
    elif rule_out(tree, frame, unit, lowest, gap) == 1:
        settle(tree, frame, unit)
    elif ahead:
        pass_on(tree, frame, unit, way, 0.9999 / ahead, lowest)  # rounding may not overdraw
    return gap


@inline
def settle(tree: ClusterTree, frame: Narrow, unit: int) -> None:
    about = tree.units[unit]
    for index in range(about.first_arc, about.end_arc):
        arc = tree.arcs[index]
        if live_count(frame, tree.units[arc.other]):
            pull(tree, frame, arc.other, arc.back)
    frame[about.count] = 0


@helper
def may_improve(tree: ClusterTree, frame: Narrow) -> bool:
    """Pass messages to and fro while that pays, and say whether the bound is below the cutoff."""
    count, gap, way = len(tree.units), tree.status[CUTOFF], 1
    for unit in range(count):
        gap -= frame[tree.units[unit].least]
    passes = 0
    while gap > 0:
        before = gap
        for step in range(count):
            unit = step if way > 0 else count - 1 - step
            if gap > 0 and live_count(frame, tree.units[unit]):
                gap = visit(tree, frame, unit, way, gap)
        way, passes = -way, passes + 1
        if passes >= 2 and before - gap <= WORTH_A_PASS * gap:
            break
    return gap > 0


@inline
def choose_unit(tree: ClusterTree, frame: Narrow) -> int:
    """One with strong ties and much blame. Many options count too: coarse cuts tell most."""
    chosen, highest = NONE, -1.0
    for unit in range(len(tree.units)):
        about, count, ties = tree.units[unit], live_count(frame, tree.units[unit]), 0.0
        if count > 1:
            for index in range(about.first_arc, about.end_arc):
                other = tree.units[tree.arcs[index].other]
                ties += tree.ties[index] * (live_count(frame, other) > 0)
            score = ties * tree.blame[unit] * sqrt(count)
            if score > highest:
                chosen, highest = unit, score
    return chosen


@inline
def choose_cut(tree: ClusterTree, frame: Narrow, unit: int) -> int:
    """Where to part the live options: near the middle, and between two that differ much."""
    about, cut, highest = tree.units[unit], 1, -1.0
    count = live_count(frame, about)
    for place in range(1, count):
        step, below = 0.0, live_option(frame, about, place - 1)
        for option in range(below, live_option(frame, about, place)):
            step = max(step, tree.steps[about.own + option])
        score = step * place * (count - place)
        if score > highest:
            cut, highest = place, score
    return cut


@inline
def keep(frame: Narrow, about: Any, cut: int, lower: bool) -> None:
    """Keep the live options below the place `cut`, or the others."""
    kept = 0
    for place in range(live_count(frame, about)):
        option = live_option(frame, about, place)
        if (place < cut) == lower:
            frame[about.live + kept] = option
            kept += 1
        else:
            frame[about.own + option] = DEAD
    frame[about.count] = kept


@inline
def branch(tree: ClusterTree, frame: Narrow, unit: int) -> None:
    """The next frame gets the part with the unit's favourite option, and this one the rest."""
    child, cut = tree.frames[tree.status[DEPTH] + 1], choose_cut(tree, frame, unit)
    for block in range(0, len(frame), LANES):
        store(child, block, load(frame, block))
    lower = tree.favourite[unit] < live_option(frame, tree.units[unit], cut)
    keep(child, tree.units[unit], cut, lower)
    keep(frame, tree.units[unit], cut, not lower)
    tree.path[tree.status[DEPTH]] = tree.path[tree.status[DEPTH] + 1] = unit
    tree.status[DEPTH] += 1


@inline
def reach_leaf(tree: ClusterTree, frame: Narrow) -> None:
    """With one option left to each unit, keep the plan if it is the best."""
    cost = 0
    for unit in range(len(tree.units)):
        about, option = tree.units[unit], live_option(frame, tree.units[unit], 0)
        cost += tree.own[about.own + option]
        for index in range(about.first_arc, about.end_arc):
            arc = tree.arcs[index]
            line = arc.table + live_option(frame, tree.units[arc.other], 0) * about.width
            cost += tree.tables[line + option] * (arc.other < unit)
    if cost < tree.status[BEST]:
        cutoff = cost - max(tree.slack, int(tree.share * cost))
        tree.status[BEST], tree.status[CUTOFF] = cost, min(tree.status[CUTOFF], cutoff)
        for unit in range(len(tree.units)):
            tree.best[unit] = live_option(frame, tree.units[unit], 0)


@kernel
def explore(tree: ClusterTree, until: int) -> None:
    """Search until the work reaches `until` or the frames run out. At depth -1 it is done."""
    status = tree.status
    while status[DEPTH] >= 0 and status[WORK] < until:
        frame = tree.frames[status[DEPTH]]
        status[WORK] += len(frame) // LANES
        if may_improve(tree, frame):
            unit = choose_unit(tree, frame)
            if unit != NONE:
                if status[DEPTH] + 1 == len(tree.frames):
                    return
                branch(tree, frame, unit)
                continue
            reach_leaf(tree, frame)
        else:
            tree.blame[tree.path[status[DEPTH]]] += 1
        status[DEPTH] = -1 if status[CUTOFF] <= status[ENOUGH] else status[DEPTH] - 1
