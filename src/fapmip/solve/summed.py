"""A plan with a low sum of loads has few high ones, and the fast searches can find such plans."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fapmip.board import Board
from fapmip.board.parts import PinnedBoard
from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.limits import MAX_TOTAL_COST
from fapmip.presolve.cuts.part import Part
from fapmip.solve.engines import searches_for
from fapmip.solve.schedule import Schedule
from fapmip.solve.traits import Traits

SHARE = 0.4  # of the time that is left, or of the iterations


def search_summed_loads(run: Run) -> Iterator[Progress]:
    if (run.model.rules.cost > 0).any():  # `unloaded` then lowers that very sum
        return
    counted = run.settings.iterations
    schedule = _schedule(run.board) if counted else run.board.once(_schedule, run.board)
    view = run.on(schedule.board)
    view.settings = replace(run.settings, iterations=counted and 1 + int(SHARE * counted))
    for progress in schedule.take_turns(view) if counted else schedule.share_time(view):
        view.iterations += progress.iterations
        yield progress
        if view.finished:
            return


def _schedule(whole: Board) -> Schedule:
    """A step of the model's own costs is worth the dearest load, so that they still go first."""
    model, rules = whole.model, whole.model.rules
    step = min(int(rules.load.max(initial=1)), MAX_TOTAL_COST // (2 * model.dearest_plan + 1))
    summed = replace(
        model,
        rules=replace(rules, cost=rules.cost + rules.load, load=0 * rules.load),
        leaving=model.leaving * (1 if model.worst_weight else step),
        unserved=model.unserved * step,
        loads=None,
    )
    everything = np.arange(len(model.demand)), np.arange(model.carrier_count)
    start = model.current if whole.start is None else whole.start
    board, traits = PinnedBoard(whole, Part(summed, *everything), start), Traits.of(summed)
    board.time_limit = whole.seconds() + SHARE * whole.seconds_left()
    return Schedule(board, searches_for(traits), traits)
