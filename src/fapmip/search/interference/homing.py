"""Rounds of the search for the fewest moves, each with fresh weights, from the best plan."""

from collections.abc import Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from heuristics.interference.homing import LEAST, Homing, go_home, place_all
from heuristics.state.chance import new_chance
from heuristics.state.incremental import new_state
from heuristics.state.landscape import NONE, edge_count

STEPS_AT_ONCE = 2000  # in one iteration
PATIENCE = 300  # steps without a gain for each unit, after which the weights are forgotten
PACKING = 0.5  # the share of the moves that take the first of equal options


def search_homewards(run: Run) -> Iterator[Progress]:
    presolved, model = run.presolved(hard_only=True, grouped=False, all_tables=True), run.model
    landscape, home = presolved.landscape, presolved.options(model.current)
    count, chance = len(home), new_chance(run.generator, landscape)
    leaving = np.zeros(count, np.int64)
    np.add.at(leaving, presolved.units.carrier_unit, model.leaving)
    home[leaving == 0], leaving[home == NONE] = NONE, 0
    while True:
        known = run.board.plan, run.start, model.current
        start = presolved.options(next(each for each in known if each is not None))
        homing = Homing(
            new_state(landscape),
            np.ones(edge_count(landscape), np.int64),
            home,
            leaving,
            np.full(count, -9),
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
            np.array([0, 2**62, 0, 0]),
            np.zeros(count, np.int64),
        )
        place_all(landscape, homing, chance, start)
        idle = 0
        while idle < PATIENCE * count:
            least = homing.tally[LEAST]
            go_home(landscape, homing, chance, STEPS_AT_ONCE, PACKING)
            has_gained = homing.tally[LEAST] < least
            idle = 0 if has_gained else idle + STEPS_AT_ONCE
            yield Progress(1, presolved.frequencies(homing.best) if has_gained else None)
            if not homing.tally[LEAST]:
                return
