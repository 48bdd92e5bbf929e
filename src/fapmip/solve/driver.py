"""Run any method: threads, limits, Ctrl-C, progress and the final result, written once."""

import sys
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from threading import Event, Thread
from time import perf_counter
from typing import Any

import numpy as np

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import BLOCKED, Objective, Plan, Progress, Result, SolverError, Task, TracePoint
from fapmip.model.arrays import Integers
from fapmip.presolve import Unservable
from fapmip.solve import leaves_workers
from fapmip.solve.confirming import confirmed
from fapmip.solve.methods import Method
from fapmip.solve.outcome import summarise, without_proof
from heuristics.compiler.timer import compile_timer

POLL_SECONDS = 0.02
SWITCH_SECONDS = 0.0002  # after each kernel, a worker waits so long for one that runs Python
GRACE_SECONDS = 0.25  # after which the result is taken, though a worker is still in a library
PATIENCE_SECONDS = 5.0  # for that worker to end
FIRST_PLAN_SECONDS, PLAN_SECONDS = 2.0, 5.0  # before a plan is handed over, and between two


def charged_clock() -> float:
    """A clock that stands still while kernels compile."""
    return perf_counter() - compile_timer.seconds()


def drive(
    task: Task,
    method: Method,
    params: Any,
    settings: Settings,
    on_progress: Callable[[TracePoint], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    outer: Board | None = None,
    shrinks: bool = True,
) -> Result:
    """An exception that ends the run carries the best plan so far, as its `result`.

    A run inside another ends with its `outer` one, which also does any confirming.
    Unless it `shrinks` a conflict, it ends at the first.
    """
    if task.objective is Objective.SPACING:
        from fapmip.solve.spacing import by_thresholds

        method = by_thresholds(method)
    board = Board(task, settings.time_limit, settings.target, charged_clock)
    board.shrinks = shrinks
    compiled = compile_timer.seconds()
    if settings.start is not None:
        board.post(Progress(plan=settings.start, by="the warm start"))
    count = settings.workers if method.parallel else 1
    if task.problem.stranded.any() and not _has_choices(board):
        method = Method(method.name, lambda run: iter(()))
    workers = [_Worker(method, Run(board, settings, params, each)) for each in range(count)]
    with outer.interruptible(board.stop) if outer else nullcontext():
        ending = _run(board, workers, _Watcher(board, on_progress, on_plan))
    result = None
    while result is None:
        try:
            with board.lock:
                result = summarise(board, method.name, settings.seed, False)
        except KeyboardInterrupt as interrupt:  # a large plan takes a while to decode
            ending = ending or interrupt
    errors = [each for each in (*(worker.error for worker in workers), ending) if each]
    try:
        if errors:
            raise errors[0]
        if getattr(params, "confirm", True) and not outer:
            result = confirmed(task, result, board.seconds_left())
        _outwait(workers)
    except KeyboardInterrupt:
        result = replace(result, interrupted=True)
        with suppress(KeyboardInterrupt):
            _outwait(workers)
    except Exception as error:
        is_refuted = any(isinstance(each, SolverError) for each in (error, *errors))
        vars(error)["result"] = without_proof(result, task) if is_refuted else result
        _outwait(workers)
        raise
    return replace(result, compile_seconds=compile_timer.seconds() - compiled)


def _has_choices(board: Board) -> bool:
    """Where exclusions leave a carrier no frequency, there may be nothing to search for."""
    problem = board.task.problem
    if board.task.objective is not Objective.BLOCKING:
        request = int(problem.carrier_request[problem.stranded][0])
        board.post(Progress(conflict=(request,)))
    elif (problem.stranded | problem.fixed).all():
        board.post(Progress(plan=np.where(problem.fixed, problem.current, BLOCKED)))
    return board.conflict is None and board.value != board.bound


def _run(board: Board, workers: list["_Worker"], watcher: "_Watcher") -> BaseException | None:
    """What ended the run from this thread, if anything did."""
    users_interval = sys.getswitchinterval()
    try:
        try:
            sys.setswitchinterval(min(users_interval, SWITCH_SECONDS))
            for worker in workers:
                worker.start()
            for worker in workers:
                while not worker.done.wait(POLL_SECONDS) and not board.stopped:
                    watcher.look()
        finally:
            sys.setswitchinterval(users_interval)
            _wind_down(board, workers, perf_counter, GRACE_SECONDS)
    except (Exception, KeyboardInterrupt) as ending:
        board.stop()
        return ending
    return None


class _Worker(Thread):
    def __init__(self, method: Method, view: Run) -> None:
        super().__init__(name=f"fapmip-{view.worker}", daemon=True)
        self.method, self.view = method, view
        self.error: BaseException | None = None
        self.done = Event()  # Ctrl-C during `join` would leave a thread marked as ended

    def run(self) -> None:
        board = self.view.board
        try:
            try:
                self._search()
            except Unservable as unit:
                board.post(Progress(conflict=unit.requests))
                board.stop()
        except BaseException as error:
            self.error = error
            board.stop()
        finally:
            self.done.set()

    def _search(self) -> None:
        for progress in self.method.search(self.view):
            self.view.iterations += progress.iterations
            self.view.board.post(progress)
            if self.view.finished:
                return  # another worker may still be shrinking a conflict
        if self.view.board.conflict is not None:
            self.view.board.stop()


class _Watcher:
    """Tells the caller how the run stands, and now and then hands over a better plan."""

    def __init__(
        self,
        board: Board,
        on_progress: Callable[[TracePoint], None] | None,
        on_plan: Callable[[Plan], None] | None,
    ) -> None:
        self.board, self.on_progress, self.on_plan = board, on_progress, on_plan
        self.handed: Integers | None = None
        self.due = perf_counter() + FIRST_PLAN_SECONDS

    def look(self) -> None:
        board, began = self.board, perf_counter()
        value, plan, number = board.value, board.plan, board.task.number
        if self.on_plan and plan is not None and plan is not self.handed and began >= self.due:
            self.on_plan(board.task.problem.decode(plan))
            # Saving a huge plan must not take much from the search.
            self.handed, self.due = plan, began + max(PLAN_SECONDS, 20 * (perf_counter() - began))
        if self.on_progress:
            best = None if value is None else number(value)
            self.on_progress(TracePoint(board.seconds(), best, number(board.bound)))


def _wind_down(
    board: Board, workers: list[_Worker], clock: Callable[[], float], seconds: float
) -> None:
    deadline = clock() + seconds
    board.stop()
    for worker in workers:
        while worker.ident and not worker.done.wait(0.005) and clock() < deadline:
            board.stop()


def _outwait(workers: list[_Worker]) -> None:
    """No thread can be killed, so one that is stuck for good is named, and blocks no exit."""
    if leaves_workers.is_set():
        return
    _wind_down(workers[0].view.board, workers, charged_clock, PATIENCE_SECONDS)
    for worker in workers:
        if worker.done.is_set():
            worker.join()
        elif worker.ident:
            warnings.warn(f"{worker.method.name} is stuck, and is left running", stacklevel=1)
