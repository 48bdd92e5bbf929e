"""Run any method: its threads and its limits, written once."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Thread
from time import perf_counter
from typing import Any

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import Progress, SolverError, Task
from fapmip.model.arrays import Integers
from fapmip.presolve.units import Unservable
from fapmip.solve.exiting import leaves_workers
from fapmip.solve.methods import Method
from heuristics.compiler.timer import compile_timer

POLL_SECONDS = 0.02
SWITCH_SECONDS = 0.0002  # after each kernel, a worker waits so long for one that runs Python
GRACE_SECONDS = 0.25  # after which the result is taken, though a worker is still in a library
PATIENCE_SECONDS = 5.0  # for that worker to end


def charged_clock() -> float:
    """A clock that stands still while kernels compile."""
    return perf_counter() - compile_timer.seconds()


@dataclass
class Driver:
    """Runs a method on a board. Meanwhile it calls `look`, on the caller's thread."""

    task: Task
    method: Method
    params: Any
    settings: Settings
    look: Callable[[], None] = lambda: None
    workers: list["_Worker"] = field(default_factory=list, init=False)

    def run(self, board: Board, start: Integers | None = None) -> None:
        """It raises what a worker or `look` raised. A worker may still be inside a library."""
        board.start = start
        board.post(Progress(plan=start, by="the warm start"))
        if board.settle_without_choices():
            return
        self.workers = [
            _Worker(self.method, Run(self.task, board, self.settings, self.params, each))
            for each in range(self.settings.workers if self.method.parallel else 1)
        ]
        try:
            self._await(board)
        finally:
            board.stop()
            if errors := [each.error for each in self.workers if each.error]:
                raise next((e for e in errors if isinstance(e, SolverError)), errors[0])

    def _await(self, board: Board) -> None:
        users_interval = sys.getswitchinterval()
        try:
            sys.setswitchinterval(min(users_interval, SWITCH_SECONDS))
            for worker in self.workers:
                worker.start()
            for worker in self.workers:
                while not worker.done.wait(POLL_SECONDS) and not board.stopped:
                    self.look()
        finally:
            sys.setswitchinterval(users_interval)
            self._wind_down(perf_counter, GRACE_SECONDS)

    def outwait(self) -> None:
        """No thread can be killed, so one that is stuck for good is named, and blocks no exit."""
        if leaves_workers.is_set():
            return
        self._wind_down(charged_clock, PATIENCE_SECONDS)
        for worker in self.workers:
            if worker.done.is_set():
                worker.join()
            elif worker.ident:
                warnings.warn(f"{worker.method.name} is stuck, and is left running", stacklevel=1)

    def _wind_down(self, clock: Callable[[], float], seconds: float) -> None:
        deadline = clock() + seconds
        for worker in self.workers:
            worker.view.board.stop()
            while worker.ident and not worker.done.wait(0.005) and clock() < deadline:
                worker.view.board.stop()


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
