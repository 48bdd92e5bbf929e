"""What the check of a witness answers, and how it reads names and numbers."""

from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import perf_counter
from typing import Any

from fapmip.model import Problem

MOST_SECONDS = 600.0  # for one search of the check

# A reading of `perf_counter` at which the whole check gives up.
DEADLINE = ContextVar("deadline", default=inf)


class Refused(Exception):
    """A witness or a certificate does not hold. The message says why."""


class Refuted(Refused):
    """The check has found a plan that the witness rules out."""


def search_deadline() -> float:
    """For a search that begins now."""
    return min(DEADLINE.get(), perf_counter() + MOST_SECONDS)


def keep_time(deadline: float = inf) -> None:
    require(perf_counter() < min(deadline, DEADLINE.get()), "the check ran out of time")


@dataclass(frozen=True)
class Confirmed:
    """What a witness proves, worked out afresh, and how each part of it was checked."""

    bound: int | None  # scaled as in `Task`; None if no valid plan exists
    exactly: tuple[str, ...] = ()  # in words: what was checked in exact arithmetic
    by_solver: tuple[str, ...] = ()  # in words: what rests on a solver, and on which


def require(holds: object, otherwise: str, refusal: type[Refused] = Refused) -> None:
    if not holds:
        raise refusal(otherwise)


def whole(number: Any) -> int:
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
