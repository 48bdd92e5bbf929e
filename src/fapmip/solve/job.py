"""One call of `solve`: its stages, its events, and its result however it ends."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fapmip.board import Board
from fapmip.board.second import SecondBoard
from fapmip.board.settings import Settings
from fapmip.model import Result, SolverError, Task, TracePoint, evaluate, trivial_bound
from fapmip.model.chain import Chain
from fapmip.presolve.building import build_model
from fapmip.presolve.model import Level
from fapmip.solve.confirming import Stopped, confirmed, second_confirmed
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.events import Change, Event, Listener, Stage
from fapmip.solve.methods import Method
from fapmip.solve.outcome import summarise, with_second, without_proof
from fapmip.solve.second import search_second
from heuristics.compiler.timer import compile_timer

FIRST_SHARE = 2 / 3  # of the time, unless the first of two objectives is settled sooner


class Job:
    """Its listeners are called on the thread that runs it."""

    def __init__(self, *listeners: Listener) -> None:
        self.listeners, self.stage = list(listeners), Stage.READING
        self.is_stopped = False
        self._board: Board | None = None
        self._second: SecondBoard | None = None
        self._seen: dict[Change, object] = {}
        self._send(Event(Change.STAGE, self.stage, None, None, None))

    def stop(self) -> None:
        """End the job soon, with the best plan so far. Any thread or signal handler may call it."""
        self.is_stopped = True

    def relay(self, point: TracePoint) -> None:
        """Tell the listeners of a search that runs elsewhere."""
        self._send(Event(Change.TIME, Stage.SEARCHING, point, None, None))

    def run(
        self,
        task: Task,
        method: Method,
        params: Any,
        settings: Settings,
        chain: Chain | None = None,
    ) -> Result:
        """An exception that ends the job carries the best plan so far, as its `result`."""
        self._task, self._confirms = task, getattr(params, "confirm", True)
        self._driver = Driver(task, method, params, settings, self._look)
        self._first: Result | None = None
        compiled = compile_timer.seconds()
        try:
            try:
                result = self._search(chain)
            except KeyboardInterrupt:
                self.stop()
                result = self._rescued()
            except Exception as error:
                if self._board:
                    result = self._rescued()
                    is_refuted = any(isinstance(e, SolverError) for e in (error, error.__context__))
                    vars(error)["result"] = without_proof(result, task) if is_refuted else result
                    with suppress(Exception):  # a listener may be what failed
                        self._tell(Change.END)
                raise
        finally:
            self._outwait()
        self._tell(Change.END)
        spent = compile_timer.seconds() - compiled
        return replace(result, interrupted=self.is_stopped, compile_seconds=spent)

    def _search(self, chain: Chain | None) -> Result:
        task, driver, limits = self._task, self._driver, self._driver.settings
        began = charged_clock()
        model = build_model(task, driver.method.most_listed)
        seconds = limits.time_limit * (FIRST_SHARE if chain else 1)
        judge = partial(evaluate, task)
        board = Board(
            model, seconds, limits.target, charged_clock, judge, trivial_bound(task), began
        )
        self._board = board
        self._enter(Stage.SEARCHING)
        if model.level is Level.SPACING:
            from fapmip.solve.levels import search_spacing

            search_spacing(driver, board)
        else:
            driver.run(board, limits.start)
        result = self._summary(board)
        self._first = confirmed(task, result, *self._begin_confirming(board))
        if chain is None or board.plan is None:
            return with_second(self._first, chain, None) if chain else self._first
        self._second = second = SecondBoard(
            chain, board.plan, limits.time_limit, charged_clock, began
        )
        self._enter(Stage.SECOND)
        if not second.stopped:
            search_second(driver, second)
        result = with_second(self._first, chain, second)
        return second_confirmed(chain, result, *self._begin_confirming(second))

    def _begin_confirming(self, board: Board) -> tuple[float | None, Stopped]:
        self._enter(Stage.CONFIRMING)
        seconds = board.seconds_left() if self._confirms and not self.is_stopped else None
        return seconds, lambda: self.is_stopped

    def _summary(self, board: Board) -> Result:
        with board.lock:
            return summarise(
                self._task, board, self._driver.method.name, self._driver.settings.seed
            )

    def _rescued(self) -> Result:
        if self._board is None:
            raise KeyboardInterrupt
        while True:
            with suppress(KeyboardInterrupt):  # a large plan takes a while to decode
                task, second = self._task, self._second
                first = self._first or confirmed(task, self._summary(self._board), None)
                return with_second(first, second.chain, second) if second else first

    def _outwait(self) -> None:
        try:
            self._driver.outwait()
        except KeyboardInterrupt:
            self.stop()
            with suppress(KeyboardInterrupt):
                self._driver.outwait()

    def _enter(self, stage: Stage) -> None:
        self.stage = stage
        self._report()

    def _look(self) -> None:
        """The driver calls this every few hundredths of a second."""
        self._report()
        self._tell(Change.TIME)

    def _report(self) -> None:
        board = self._second or self._board
        assert board
        if self.is_stopped:
            board.stop()
        state: dict[Change, object] = {
            Change.PLAN: None if board.value is None else (id(board), board.seconds_to_best),
            Change.BOUND: (id(board), board.bound),
            Change.STAGE: self._stage_now,
        }
        for change in (each for each in state if state[each] != self._seen.get(each)):
            self._tell(change)
        self._seen = state

    @property
    def _stage_now(self) -> Stage:
        return Stage.COMPILING if compile_timer.is_running else self.stage

    def _tell(self, change: Change) -> None:
        board, second, number = self._board, self._second, self._task.number
        assert board
        value, plan = second.limit if second else board.value, (second or board).plan
        point = TracePoint(board.seconds(), value and number(value), number(board.bound))
        decode = None if plan is None else partial(self._task.problem.decode, plan)
        standing = second.standing() if second else None
        self._send(Event(change, self._stage_now, point, standing, decode))

    def _send(self, event: Event) -> None:
        for listener in self.listeners:
            listener(event)
