"""What each further move buys: the best plans under a ladder of caps on moves."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from fapmip.board import Board
from fapmip.model import BLOCKED, InputError, Objective, Result, Score, Task, evaluate
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import moved
from fapmip.model.result import TradeOff
from fapmip.presolve.model import Model, Shape
from fapmip.solve.driver import Driver
from fapmip.solve.outcome import with_plan
from fapmip.solve.trials import Trials, able_driver

RUNGS = 6  # of the first ladder; more caps are tried while time is left
FEWEST_SHARE, FREE_SHARE = 0.1, 0.25  # of the time left, for each end of the ladder
CLIMB_SHARE = 0.6  # likewise, for the way up; the rest goes down again


def require_trade_off(task: Task, has_chain: bool) -> None:
    if has_chain:
        raise InputError(
            "--trade-off weighs one objective against moves; leave out --then and --replan"
        )
    if task.objective in (Objective.MOVES, Objective.SPACING):
        raise InputError(f"--trade-off does not go with the objective {task.objective}")
    if (task.problem.current == BLOCKED).all():
        raise InputError("--trade-off needs current frequencies, as from --current")


class TradeOffBoard(Board):
    """Of the task without its cap. It keeps the plan with which each search ended.

    Plans on the way are left out, since a run with their cap would beat them by far.
    """

    def __init__(
        self, task: Task, first: Board, time_limit: float, clock: Callable[[], float], began: float
    ) -> None:
        self.task, self.free = task, replace(task, max_moves=None)
        # No plan ends this board: those with fewer moves are wanted even beside the best.
        super().__init__(first.model, time_limit, None, clock, self._score, -BLOCKED, began)
        self.model = replace(first.model, max_moves=None)
        self.points: dict[int, tuple[int, Integers]] = {}  # by moves, a value and its plan
        self.is_free_done = first.model.max_moves is None
        self.keep(task.problem.current)
        self.keep(first.plan)

    def _score(self, plan: Integers) -> Score:
        return evaluate(self.free, plan)

    def keep(self, plan: Integers | None) -> None:
        if plan is None or (score := evaluate(self.free, plan)).hard_violations:
            return
        moves = int(moved(self.task.problem, plan).sum())
        if all(value > score.value for fewer, (value, _) in self.points.items() if fewer <= moves):
            stay = {m: e for m, e in self.points.items() if m < moves or e[0] < score.value}
            self.points = dict(sorted((stay | {moves: (score.value, plan)}).items()))

    def within(self, cap: float) -> Integers | None:
        """The best plan with no more moves."""
        fitting = [plan for moves, (_, plan) in self.points.items() if moves <= cap]
        return fitting[-1] if fitting else None

    @property
    def chosen(self) -> Integers | None:
        return self.within(inf if self.task.max_moves is None else self.task.max_moves)

    def result(self, first: Result) -> Result:
        task = self.task
        if (plan := self.chosen) is not None:
            first = replace(with_plan(first, task, plan), hard_violations=0, attempt=None)
        points = (
            TradeOff(moves, task.number(value), task.problem.decode(each))
            for moves, (value, each) in self.points.items()
        )
        return replace(first, trade_off=tuple(points), seconds=self.seconds())


def search_trade_off(driver: Driver, board: TradeOffBoard) -> None:
    model = board.model
    fewest = model.with_goal(Shape.SUM)
    trials, settled = Trials(able_driver(driver, model, fewest), board), set[int]()
    trials.effort = inf

    def search(goal: Model, start: Integers | None, share: float) -> bool:
        """Return whether it was settled."""
        if board.stopped:
            return False
        board.iterations = 0  # each search has the run's limit on them
        tried = trials.run(goal, None, start, seconds=share * board.seconds_left())
        board.keep(tried.plan)
        return tried.conflict is not None or tried.value == tried.bound

    def under(cap: int, share: float) -> None:
        start = board.within(cap)
        if search(replace(model, max_moves=cap), model.current if start is None else start, share):
            reached = [moves for moves in board.points if moves <= cap]
            settled.update(range(max(reached, default=0), cap + 1))

    if not board.is_free_done:
        search(model, board.within(inf), FREE_SHARE)
    if 0 not in board.points:
        search(fewest, model.current, FEWEST_SHARE)
    if not board.points:
        return
    ladder = _ladder(min(board.points), max(board.points) - 1)
    for at, cap in enumerate(ladder):
        under(cap, CLIMB_SHARE / (len(ladder) - CLIMB_SHARE * at))
    # Down again: each point at its own count, and below each settled range the next cap.
    tried = {-1}
    while not board.stopped:
        top = max(board.points)
        own = {*board.points} - {top}
        caps = own - settled - tried or {top - 1, *(each - 1 for each in settled)} - settled - tried
        if not caps:
            return
        tried.add(cap := max(caps))
        under(cap, 1 / len(caps))


def _ladder(low: int, high: int) -> list[int]:
    """The first moves buy the most, so the rungs are closest there."""
    if high < low:
        return []
    return sorted({low + (high - low) * rung**2 // RUNGS**2 for rung in range(RUNGS)})
