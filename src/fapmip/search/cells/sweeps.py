"""Channel sweeps with learned priorities."""

from collections.abc import Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import BLOCKED, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Shape
from fapmip.search.cells.annealing import complete
from fapmip.search.cells.cells import Cells
from fapmip.search.cells.layout import build_layout
from heuristics.cells.learning import learn, new_learner
from heuristics.state.chance import new_chance
from heuristics.state.landscape import NONE


def search_by_sweeps(run: Run) -> Iterator[Progress]:
    """An iteration is one sweep. Carriers that find no room are blocked.

    Under interference, those are then put where they cost least.
    """
    cells = run.board.once(Cells.of, run.model)
    layout = run.board.once(build_layout, cells)
    chance, learner = new_chance(run.generator), new_learner(layout)
    floor = 0
    if run.model.level is Level.SPAN and cells.fixed.any():
        learn(layout, learner, chance, floor, 1)
        yield Progress(0, plan_of(cells, learner.best))
        floor, learner = _floor_near_fixed(cells, int(learner.best.max())), new_learner(layout)
    for count in run.slices(steady=50):
        improved = learn(layout, learner, chance, floor, count)
        plan = plan_of(cells, learner.best) if improved else None
        if plan is not None and run.model.shape is Shape.SUM and not run.model.may_block:
            plan = complete(run, plan)
        yield Progress(count, plan)


def plan_of(cells: Cells, channels: Integers) -> Integers:
    model = cells.model
    swept = np.where(channels == NONE, BLOCKED, cells.grid.frequencies(channels))
    return np.where(model.fixed, model.current, swept)


def _floor_near_fixed(cells: Cells, width: int) -> int:
    """Where to start, so that a sweep this wide ends at the highest fixed channel."""
    fixed = cells.grid.channels(cells.current[cells.fixed])
    return max(0, int(min(fixed.max() - width, fixed.min())))
