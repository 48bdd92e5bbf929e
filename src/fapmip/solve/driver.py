"""Run any method: threads, limits, Ctrl-C, progress and the final result, written once."""

import sys
from collections.abc import Callable
from dataclasses import replace
from threading import Event, Thread
from time import perf_counter
from typing import Any

from fapmip.board import Board
from fapmip.model import Progress, Result, Task, TracePoint
from fapmip.presolve import Unservable
from fapmip.solve.methods import Method
from fapmip.solve.outcome import summarise
from fapmip.solve.run import Run
from fapmip.solve.settings import Settings
from heuristics.compiler.timer import compile_timer

POLL_SECONDS = 0.02
SWITCH_SECONDS = 0.0002  # after each kernel, a worker waits so long for one that runs Python
GRACE_SECONDS = 0.25  # after which a worker that is stuck in a library is left to end alone


def charged_clock() -> float:
    """A clock that stands still while kernels compile."""
    return perf_counter() - compile_timer.seconds()


def drive(
    task: Task,
    method: Method,
    params: Any,
    settings: Settings,
    on_progress: Callable[[TracePoint], None] | None = None,
) -> Result:
    board = Board(task, settings.time_limit, settings.target, charged_clock)
    compiled = compile_timer.seconds()
    if settings.start is not None:
        board.post(Progress(plan=settings.start))
    count = settings.workers if method.parallel else 1
    workers = [_Worker(method, Run(board, settings, params, each)) for each in range(count)]
    interrupted = False
    users_interval = sys.getswitchinterval()
    try:
        sys.setswitchinterval(min(users_interval, SWITCH_SECONDS))
        for worker in workers:
            worker.start()
        _watch(board, workers, on_progress)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        _wind_down(board, workers)
        sys.setswitchinterval(users_interval)
    for worker in workers:
        if worker.error is not None:
            raise worker.error
    with board.lock:
        result = summarise(board, method.name, settings.seed, interrupted)
    return replace(result, compile_seconds=compile_timer.seconds() - compiled)


class _Worker(Thread):
    def __init__(self, method: Method, view: Run) -> None:
        super().__init__(name=f"fapmip-{view.worker}")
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


def _watch(
    board: Board, workers: list[_Worker], on_progress: Callable[[TracePoint], None] | None
) -> None:
    for worker in workers:
        while not worker.done.wait(POLL_SECONDS) and not board.stopped:
            if on_progress:
                value, number = board.value, board.task.number
                best = None if value is None else number(value)
                on_progress(TracePoint(board.seconds(), best, number(board.bound)))


def _wind_down(board: Board, workers: list[_Worker]) -> None:
    deadline = perf_counter() + GRACE_SECONDS
    board.stop()
    for worker in workers:
        while worker.ident and not worker.done.wait(0.005) and perf_counter() < deadline:
            board.stop()
