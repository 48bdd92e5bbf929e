"""One call of `solve`: its stages, its events, and its result however it ends."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from fapmip.board import Board
from fapmip.board.second import SecondBoard
from fapmip.board.settings import Settings
from fapmip.model import Result, SolverError, Task, TracePoint, evaluate, trivial_bound
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.limits import MAX_TOTAL_COST
from fapmip.presolve.building import build_model
from fapmip.presolve.model import Level
from fapmip.solve.confirming import Stopped, confirmed, later_confirmed
from fapmip.solve.driver import Driver, charged_clock
from fapmip.solve.events import Change, Event, Listener, Stage
from fapmip.solve.methods import Method
from fapmip.solve.outcome import summarise, with_later, without_later, without_proof
from fapmip.solve.second import is_one_sum, search_second
from fapmip.solve.trade_off import TradeOffBoard, search_trade_off
from heuristics.compiler.timer import compile_timer

FIRST_SHARE = 2 / 3  # of the time that is left, for an objective that others follow
SHARED_FIRST_SHARE = 1 / 3  # for the first, where the searches that follow go on improving it
IDLE_SHARE = 0.05  # for objectives that cannot gain on the present plan


class Job:
    """Its listeners are called on the thread that runs it."""

    def __init__(self, *listeners: Listener) -> None:
        self.listeners, self.stage = list(listeners), Stage.READING
        self.is_stopped = False
        self._board: Board | None = None
        self._second: SecondBoard | None = None
        self._front: TradeOffBoard | None = None
        self._seen: dict[Change, object] = {}
        self._send(Event(Change.STAGE, self.stage, None, None, None))

    def stop(self) -> None:
        """End the job soon, with the best plan so far. Any thread or signal handler may call it."""
        self.is_stopped = True

    def relay(self, point: TracePoint, stage: Stage = Stage.SEARCHING) -> None:
        """Tell the listeners of a search that runs elsewhere."""
        self._send(Event(Change.TIME, stage, point, None, None))

    def run(
        self,
        task: Task,
        method: Method,
        params: Any,
        settings: Settings,
        chains: tuple[Chain, ...] = (),
        trade_off: bool = False,
    ) -> Result:
        """An exception that ends the job carries the best plan so far, as its `result`."""
        self._task, self._confirms = task, getattr(params, "confirm", True)
        self._driver = Driver(task, method, params, settings, self._look)
        self._chains = chains
        self._done: Result | None = None  # of the stages that have ended
        compiled = compile_timer.seconds()
        try:
            try:
                result = self._search(chains, trade_off)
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

    def _search(self, chains: tuple[Chain, ...], trade_off: bool) -> Result:
        task, driver, limits = self._task, self._driver, self._driver.settings
        began = charged_clock()
        model = build_model(task, driver.method.most_listed)
        is_shared = trade_off or (chains and is_one_sum(task, chains))
        share = SHARED_FIRST_SHARE if is_shared else FIRST_SHARE if chains else 1
        judge = partial(evaluate, task)
        board = Board(
            model,
            limits.time_limit * share,
            limits.target,
            charged_clock,
            judge,
            trivial_bound(task),
            began,
        )
        self._board = board
        self._enter(Stage.SEARCHING)
        if model.level is Level.SPACING:
            from fapmip.solve.levels import search_spacing

            search_spacing(driver, board)
        else:
            driver.run(board, limits.start)
        result = self._summary(board)
        self._done = confirmed(task, result, *self._begin_confirming(board))
        if board.conflict is not None and not self.is_stopped:
            from fapmip.solve.reasons import with_reasons

            self._done = with_reasons(
                self._done, driver, board.conflict, limits.time_limit - board.seconds()
            )
        if trade_off:
            self._front = front = TradeOffBoard(
                task, board, limits.time_limit, charged_clock, began
            )
            self._enter(Stage.TRADE_OFF)
            search_trade_off(driver, front)
            if not (front.stopped or board.conflict is not None or board.value == board.bound):
                self._resume(board, None, front.chosen)
                front.keep(board.plan)
            return front.result(self._done)
        if chains and board.value is None and board.conflict is None and not self.is_stopped:
            # The later objectives have no use for their time without a plan.
            self._resume(board, 4 * MAX_TOTAL_COST, board.best)
        return self._search_later(chains, board.plan, began)

    def _resume(self, board: Board, target: int | None, start: Integers | None) -> None:
        """Give the first objective the time that is left."""
        if board.model.level is Level.SPACING or self._driver.settings.iterations:
            return
        board.resume(self._driver.settings.time_limit, target)
        self._enter(Stage.SEARCHING)
        self._driver.run(board, start)
        self._done = confirmed(self._task, self._summary(board), *self._begin_confirming(board))

    def _search_later(
        self, chains: tuple[Chain, ...], plan: Integers | None, began: float
    ) -> Result:
        assert self._done
        if plan is None:
            return without_later(self._done, chains)
        limit = self._driver.settings.time_limit
        for at, chain in enumerate(chains, 1):
            is_idle = all(each.value(plan) <= each.trivial_bound for each in chains[at:])
            kept = 0 if at == len(chains) else IDLE_SHARE if is_idle else 1 - FIRST_SHARE
            end = limit - kept * max(0, limit - (charged_clock() - began)) if limit < inf else inf
            self._second = second = SecondBoard(chain, plan, end, charged_clock, began)
            self._enter(Stage.SECOND)
            if not second.stopped:
                search_second(self._driver, second)
            assert second.best is not None
            result, plan = with_later(self._done, second), second.best
            self._done = later_confirmed(chain, result, *self._begin_confirming(second))
        return self._done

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
                done = self._done or confirmed(task, self._summary(self._board), None)
                if self._front:
                    return self._front.result(done)
                is_ahead = second and len(second.chain.later) > len(done.later)
                done = with_later(done, second) if second and is_ahead else done
                return without_later(done, self._chains)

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
        board = self._second or self._front or self._board
        assert board and self._board
        if self.is_stopped:
            board.stop()
            self._board.stop()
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
        value, plan = second.limits[0] if second else board.value, (second or board).plan
        point = TracePoint(board.seconds(), value and number(value), number(board.bound))
        decode = None if plan is None else partial(self._task.problem.decode, plan)
        standing = second.standing() if second else None
        self._send(Event(change, self._stage_now, point, standing, decode))

    def _send(self, event: Event) -> None:
        for listener in self.listeners:
            listener(event)
