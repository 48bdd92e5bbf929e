"""What a method is given: the task, its parameters, the board, and slices of work to do."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from fapmip.board import Board
from fapmip.board.settings import Settings
from fapmip.model import Progress, Task
from fapmip.model.arrays import Integers
from fapmip.presolve.presolved import Presolved, presolve

SLICE_SECONDS = 0.03
MOST_AT_ONCE = 2**24  # a kernel that returns early would make the count double for ever


class Run:
    """One worker's view of a run."""

    def __init__(
        self, task: Task, board: Board, settings: Settings, params: Any, worker: int = 0
    ) -> None:
        self.task = task  # as it was stated, for the published methods and a user's own
        self.board, self.settings, self.params, self.worker = board, settings, params, worker
        self.model = board.model
        self.generator = np.random.default_rng([settings.seed, worker])
        self.iterations = 0  # that this worker has reported
        self.paused = 0.0  # seconds that it gave to other generators on its thread

    @property
    def start(self) -> Integers | None:
        """The warm start, by carrier."""
        return self.board.start

    @property
    def finished(self) -> bool:
        limit = self.settings.iterations
        return self.board.stopped or (limit is not None and self.iterations >= limit)

    def on(self, board: Board, worker: int | None = None) -> "Run":
        """The view of a cut's board."""
        return Run(
            self.task, board, self.settings, self.params, self.worker if worker is None else worker
        )

    def budget(self) -> float:
        """In iterations where they are limited, else in seconds."""
        return self.settings.iterations or self.board.time_limit

    def spent(self) -> float:
        """Of the budget."""
        return self.board.seconds() if self.settings.iterations is None else self.iterations

    def presolved(self, **options: Any) -> Presolved:
        """`presolve` with these options, done once for all the workers."""
        return self.board.once(presolve, self.model, **options)

    def slices(self, steady: int | None = None) -> Iterator[int]:
        """Counts of iterations that take some tens of milliseconds each, until the run ends.

        The counts follow the clock, so a repeatable method must not depend on where they fall,
        or must name a `steady` count for runs that count iterations.
        """
        count = 1
        while not self.finished:
            if self.settings.iterations is not None:
                count = min(steady or count, self.settings.iterations - self.iterations)
            began = self.board.seconds() - self.paused
            yield count
            spent = self.board.seconds() - self.paused - began
            count = max(
                1, min(2 * count, MOST_AT_ONCE, int(count * SLICE_SECONDS / max(spent, 1e-6)))
            )

    def even_slices(self, count: int) -> Iterator[int]:
        """For work that may end early, from which the clock would learn far too large a count."""
        limit = self.settings.iterations
        while not self.finished:
            yield count if limit is None else min(count, limit - self.iterations)


def next_or_retire(steps: Iterator[Progress], name: str) -> Progress | None:
    """The next step of work that a run can do without. None once it has ended."""
    try:
        return next(steps, None)
    except MemoryError:
        warnings.warn(f"{name} ran out of memory, and the run goes on without it", stacklevel=1)
        return None
