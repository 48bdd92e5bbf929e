"""What the check of a witness answers, how long it may take, and how it reads a witness."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import perf_counter
from typing import Any

from fapmip.model import Problem

MOST_SECONDS = 600.0  # for one search of the check

# A reading of `perf_counter` at which the whole check gives up, and a test that ends it sooner.
_LIMIT = ContextVar[tuple[float, Callable[[], bool] | None]]("limit", default=(inf, None))


class Refused(Exception):
    """A witness or a certificate could not be confirmed. The message says why."""


class Refuted(Refused):
    """The claim is false: the check has found a plan that it rules out, or a weaker bound."""


@dataclass(frozen=True)
class Confirmed:
    """What a witness proves, worked out afresh, and how. Only the checker can make one."""

    bound: int | None  # scaled as in `Task`; None if no valid plan exists
    exactly: tuple[str, ...] = ()  # in words: what was checked in exact arithmetic
    by_solver: tuple[str, ...] = ()  # in words: what rests on a solver, and on which
    conflict: Sequence[int] | None = None  # the requests that have no valid plan; None for all

    def __post_init__(self) -> None:
        maker = sys._getframe(2).f_globals.get("__name__", "")  # the caller of `__init__`
        if not maker.startswith("fapmip.checker."):
            raise TypeError(f"only the checker confirms a claim, and {maker} is no part of it")


@contextmanager
def time_limit(seconds: float, stopped: Callable[[], bool] | None = None) -> Iterator[None]:
    """Checks in this block, on this thread, give up after so long or once they are stopped."""
    deadline, outer = _LIMIT.get()
    token = _LIMIT.set((min(deadline, perf_counter() + seconds), stopped or outer))
    try:
        yield
    finally:
        _LIMIT.reset(token)


def seconds_left() -> float:
    """For a search that begins now."""
    return max(0.0, min(_LIMIT.get()[0] - perf_counter(), MOST_SECONDS))


def search_deadline() -> float:
    return perf_counter() + seconds_left()


def require_time(deadline: float = inf) -> None:
    limit, stopped = _LIMIT.get()
    is_over = perf_counter() >= min(deadline, limit) or (stopped and stopped())
    require(not is_over, "the check ran out of time")


def require(holds: object, otherwise: str, refusal: type[Refused] = Refused) -> None:
    if not holds:
        raise refusal(otherwise)


def whole_number(number: Any) -> int:
    """A number from a witness that must be an integer."""
    require(type(number) is int, f"the witness has {number!r} in place of a whole number")
    return int(number)


def requests_named(problem: Problem, names: list[str]) -> list[int]:
    """The indices of requests, each of which must exist and be named once."""
    return _indices(problem.index, names, "request")


def carriers_named(problem: Problem, names: list[str]) -> list[int]:
    """The indices of carriers, each of which must exist and be named once."""
    return _indices(problem.carrier_index, names, "carrier")


def _indices(index: dict[str, int], names: list[str], what: str) -> list[int]:
    require(isinstance(names, list), f"the witness lacks a list of {what}s")
    for name in names:
        require(name in index, f"the witness names {name}, which is no {what} of this network")
    require(len(set(names)) == len(names), f"the witness names a {what} twice")
    return [index[name] for name in names]
