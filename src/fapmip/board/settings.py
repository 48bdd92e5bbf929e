"""The limits of a run, checked."""

import os
from dataclasses import dataclass
from math import inf
from typing import Self

from fapmip.model import InputError, PlanLike, Task
from fapmip.model.arrays import Integers
from fapmip.model.numbers import NumberLike

DEFAULT_SECONDS = 30.0
MAX_WORKERS = 256


@dataclass(frozen=True, eq=False)
class Settings:
    time_limit: float
    seed: int
    workers: int
    iterations: int | None  # for each worker
    target: int | None
    start: Integers | None  # BLOCKED where the warm start lacks a carrier

    @classmethod
    def of(
        cls,
        task: Task,
        time_limit: float | None = None,
        seed: int = 0,
        workers: int | None = None,
        iterations: int | None = None,
        target: NumberLike | None = None,
        start: PlanLike | None = None,
    ) -> Self:
        if time_limit is not None and not time_limit > 0:
            raise InputError("the time limit must be above 0 seconds")
        if seed < 0:
            raise InputError("the seed cannot be negative")
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}")
        if iterations is not None and iterations < 1:
            raise InputError("the number of iterations must be at least 1")
        return cls(
            time_limit or (DEFAULT_SECONDS if iterations is None else inf),
            seed,
            workers or available_cores(),
            iterations,
            None if target is None else task.scaled(target),
            None if start is None else task.problem.encode(start, partial=True),
        )


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
