"""Learn the priorities of a sweep: change a few, sweep again, and keep them if it is no worse.

A sweep is judged by its *lateness*: the carriers that find no room, or none below the best top
channel of the present climb. Each climb draws the scale of its priorities afresh, since some
networks need cells to book ahead and others need every channel packed as it comes.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from heuristics.cells.sweep import FAR, Sweep, SweepLayout, new_sweep, run_sweep
from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import copy_into
from heuristics.state.landscape import NONE

SMALLEST_SCALE, LARGEST_SCALE = 0.02, 8.0  # in mean separations
SLOPE = 0.3  # of lateness, for each further channel
MISSING = 10  # channels by which a carrier without room is late, once some sweep has served all
TEMPERATURE = 0.2
PATIENCE = 80  # sweeps without a gain, for each cell, before the first climb is given up
LEADERS_PATIENCE = 2  # times as much for a climb that has matched the best
MANY_CELLS = 200  # with so many, half the changes raise all late cells at once

CLIMB = np.dtype(
    [(name, np.int64) for name in ("stale", "climbs", "missing", "top", "best_missing", "best_top")]
    + [("scale", np.float64), ("lateness", np.float64)]
)


class Learner(NamedTuple):
    sweep: Sweep
    lead: Floats  # the priorities that were last kept
    urgency: Floats
    late: Indices  # by cell: its late carriers under those priorities
    best: Indices  # channels by carrier: the fewest missing, and then the lowest top
    climb: np.ndarray  # one record


def new_learner(layout: SweepLayout) -> Learner:
    count, sweep, climb = len(layout.demand), new_sweep(layout), np.zeros(1, CLIMB)
    climb["stale"] = climb["best_missing"] = climb["best_top"] = FAR
    late = np.zeros(count, np.int64)
    return Learner(sweep, np.zeros(count), np.zeros(count), late, sweep.channel.copy(), climb)


@kernel
def learn(layout: SweepLayout, learner: Learner, chance: Chance, floor: int, sweeps: int) -> bool:
    """Make so many sweeps upward from the channel `floor`. Say whether `best` has changed."""
    sweep, climb, improved = learner.sweep, learner.climb[0], False
    for _ in range(sweeps):
        leads = (climb.missing, climb.top) == (climb.best_missing, climb.best_top)
        patience = PATIENCE * (1 + climb.climbs / 50) * (LEADERS_PATIENCE if leads else 1)
        if climb.stale > patience * len(layout.demand):
            _start_climb(layout, learner, chance)
        else:
            _vary(layout, learner, chance)
        run_sweep(layout, sweep, floor)
        improved |= _note_gain(layout, learner)
        lateness = _lateness(layout, learner, False)
        if lateness <= climb.lateness - TEMPERATURE * log(uniform(chance)):
            climb.lateness = _lateness(layout, learner, True)
            copy_into(learner.lead, sweep.lead)
            copy_into(learner.urgency, sweep.urgency)
        else:
            copy_into(sweep.lead, learner.lead)
            copy_into(sweep.urgency, learner.urgency)
    return improved


@helper
def _start_climb(layout: SweepLayout, learner: Learner, chance: Chance) -> None:
    climb, most, separations = learner.climb[0], 1, 1.0
    for demand in layout.demand:
        most = max(most, demand)
    for separation in layout.separation:
        separations += separation
    spread = (LARGEST_SCALE / SMALLEST_SCALE) ** (uniform(chance) if climb.climbs else 0.65)
    climb.scale = SMALLEST_SCALE * spread * separations / (1 + len(layout.separation))
    for cell in range(len(layout.demand)):
        learner.sweep.lead[cell] = 0.1 * climb.scale * uniform(chance)
        learner.sweep.urgency[cell] = climb.scale / most
    climb.climbs += 1
    climb.stale, climb.missing, climb.top = 0, FAR, FAR


@helper
def _vary(layout: SweepLayout, learner: Learner, chance: Chance) -> None:
    sweep, count, scale = learner.sweep, len(layout.demand), learner.climb[0].scale
    if below(chance, count + MANY_CELLS) < count:
        step = scale * exp(-3 * uniform(chance))
        for cell in range(count):
            if learner.late[cell]:
                sweep.lead[cell] += step * uniform(chance)
        return
    for _ in range(1 + below(chance, 2)):
        cell = below(chance, count)
        step = scale * exp(-3 * uniform(chance)) * 2.5 * (uniform(chance) - uniform(chance))
        if layout.demand[cell] < 2 or below(chance, 2):
            sweep.lead[cell] += step
        else:
            # Tilt the priority about a random point of the cell's way through its demand.
            tilt = abs(sweep.urgency[cell] + step / layout.demand[cell]) - sweep.urgency[cell]
            sweep.urgency[cell] += tilt
            sweep.lead[cell] -= tilt * layout.demand[cell] * uniform(chance)


@inline
def _note_gain(layout: SweepLayout, learner: Learner) -> bool:
    """Move the climb's aim below a better sweep, and say whether it is the best of all."""
    climb, missing, top = learner.climb[0], 0, 0
    for channel in learner.sweep.channel:
        missing += channel == NONE
        top = max(top, channel)
    if missing > len(learner.best) - _sweepable(layout):
        top = FAR
    climb.stale += 1
    if (missing, top) >= (climb.missing, climb.top):
        return False
    climb.stale, climb.missing, climb.top, climb.lateness = 0, missing, top, np.inf
    if (missing, top) >= (climb.best_missing, climb.best_top):
        return False
    climb.best_missing, climb.best_top = missing, top
    copy_into(learner.best, learner.sweep.channel)
    return True


@inline
def _sweepable(layout: SweepLayout) -> int:
    total = 0
    for demand in layout.demand:
        total += demand
    return total


@helper
def _lateness(layout: SweepLayout, learner: Learner, blame: bool) -> float:
    """If `blame`, also note how many carriers of each cell are late."""
    top, total = learner.climb[0].top, 0.0
    for cell in range(len(layout.demand)):
        late = 0
        while late < layout.demand[cell]:
            channel = learner.sweep.channel[layout.first_carrier[cell + 1] - 1 - late]
            if channel != NONE and channel < top:
                break
            total += 1 + SLOPE * (MISSING * (top < FAR) if channel == NONE else channel - top)
            late += 1
        if blame:
            learner.late[cell] = late
    return total
