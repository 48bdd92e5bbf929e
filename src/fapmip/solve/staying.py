"""Fewest moves: choose who stays, which gives a bound, and then place the others."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.bounds.staying import COVERS, Clashes
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.search.interference.restarts import Restarts
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.methods import find_method

FIRST_SECONDS = 0.3  # of a choice; each doubles them


def choose_who_stays(run: Run) -> Iterator[Progress]:
    clashes, plan = Clashes(run.model), None
    bounds = clashes.bounds(run.generator)
    for turn in count():
        yield from islice(bounds, COVERS)
        if not clashes.blocking:
            return
        seconds = min(FIRST_SECONDS * 2**turn, run.board.seconds_left())
        board, method = Board(clashes.blocking, seconds, clock=charged_clock), find_method("hybrid")
        driver = Driver(run.task, method, method.params(), replace(run.settings, workers=1))
        with run.board.interruptible(board.stop):
            driver.run(board, plan)
        driver.outwait()
        if board.plan is not None and board.plan_by != "the warm start":
            plan = board.plan
            yield from _place_the_others(run, clashes.staying(plan))
        if board.value == board.bound:
            return


def _place_the_others(run: Run, staying: Integers) -> Iterator[Progress]:
    return Restarts(run, run.presolved(grouped=False, all_tables=True)).first(staying)
