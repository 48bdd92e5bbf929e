"""Fewest moves: choose who stays, which gives a bound, and then place the others."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from fapmip.board.run import Run
from fapmip.bounds.staying import Clashes
from fapmip.model import Progress, Status
from fapmip.model.arrays import Integers
from fapmip.search.interference.restarts import Restarts
from fapmip.solve.driver import drive
from fapmip.solve.hybrid import HYBRID, HybridParams
from fapmip.solve.hybrid.proofs.bounds import COVERS

FIRST_SECONDS = 0.3  # of a choice; each doubles them


def choose_who_stays(run: Run) -> Iterator[Progress]:
    clashes, plan = Clashes(run.task), None
    bounds = clashes.bounds(run.generator)
    for turn in count():
        yield from islice(bounds, COVERS)
        if not (task := clashes.blocking):
            return
        seconds = min(FIRST_SECONDS * 2**turn, run.board.seconds_left())
        settings = replace(run.settings, time_limit=seconds, workers=1, target=None, start=plan)
        result = drive(task, HYBRID, HybridParams(confirm=False), settings, outer=run.board)
        if result.plan and result.plan_by != "the warm start":
            plan = task.problem.encode(result.plan)
            yield from _place_the_others(run, clashes.staying(plan))
        if result.status is Status.OPTIMAL:
            return


def _place_the_others(run: Run, staying: Integers) -> Iterator[Progress]:
    return Restarts(run, run.presolved(grouped=False, all_tables=True)).first(staying)
