"""Short runs of a job's method on models cut from its own, which share one budget."""

from dataclasses import replace
from itertools import count
from math import inf

from fapmip.board import Board
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.model.errors import warn
from fapmip.presolve.model import Model
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.methods import find_method
from fapmip.solve.traits import Goal

FIRST_SECONDS, FIRST_ITERATIONS = 0.1, 20  # of a trial with an effort of 1
PAIRS_PER_SECOND = 150_000  # that a trial can set up and place once


def able_driver(driver: Driver, *models: Model) -> Driver:
    """`hybrid` takes what the method cannot, and all that a user's own cannot be told."""
    if all(driver.method.serves(each, Goal.of(each)) for each in models):
        return driver
    if not driver.method.reads_task:
        warn(f"{driver.method.name} does not serve all that was asked, so hybrid takes the rest")
    hybrid = find_method("hybrid")
    return replace(driver, method=hybrid, params=hybrid.params())


class Trials:
    """Their plans go to `board`, which judges them afresh."""

    def __init__(self, driver: Driver, board: Board, proves: bool = True) -> None:
        self.driver, self.board, self.effort = driver, board, 1.0
        self._proves, self._has_ended = proves, False
        self._seeds = count(driver.settings.seed * 1009)

    @property
    def is_over(self) -> bool:
        board, most = self.board, self.driver.settings.iterations or inf
        is_settled = self._has_ended or board.conflict is not None
        return board.stopped or is_settled or board.iterations >= most

    def prove(self, progress: Progress) -> None:
        """Where the trials lack some plans, a bound says only that they can do no better."""
        if self._proves:
            self.board.post(progress)
        elif progress.bound is not None and progress.bound >= (self.board.value or 0):
            self._has_ended = True

    def run(
        self,
        model: Model,
        target: int | None,
        start: Integers | None,
        spacing: int | None = None,
        seconds: float | None = None,
    ) -> Board:
        """`spacing` is what the model's minimum distances were raised to."""
        outer, driver, counted = self.board, self.driver, self.driver.settings.iterations
        usual = float(FIRST_SECONDS + model.pairs_per_rule.sum() / PAIRS_PER_SECOND)
        seconds = seconds or self.effort * usual
        board = Board(
            model, min(inf if counted else seconds, outer.seconds_left()), target, charged_clock
        )
        board.shrinks, handed = False, start

        def hand_over() -> None:
            nonlocal handed
            if board.best is not handed:
                outer.post(Progress(plan=(handed := board.best)))

        def look() -> None:
            if not counted:  # or else the plan that wins a tie would depend on the clock
                hand_over()
            driver.look()
            if outer.stopped or (target is not None and board.bound > target):
                board.stop()

        left = counted and int(min(FIRST_ITERATIONS * self.effort, counted - outer.iterations))
        settings = replace(driver.settings, iterations=left, seed=next(self._seeds))
        trial = replace(driver, settings=settings, look=look)
        if spacing is not None and driver.method.reads_task:
            from fapmip.checker.spacing import widened

            trial.task = widened(driver.task, spacing)
        try:
            trial.run(board, start)
        finally:
            hand_over()
            trial.outwait()
        outer.post(Progress(max(board.iterations, 1)))
        driver.look()
        return board
