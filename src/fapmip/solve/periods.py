"""Replay a network as it grows: each period is solved from the plan of the one before."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from math import inf
from typing import Any

import numpy as np

from fapmip.board.settings import Settings
from fapmip.model import (
    BLOCKED,
    InputError,
    Objective,
    Plan,
    Problem,
    Result,
    Status,
    Task,
    choose_objective,
)
from fapmip.model.arrays import Integers
from fapmip.model.numbers import Number
from fapmip.published.arrivals import check_split, draw_arrivals
from fapmip.solve import solve
from fapmip.solve.driver import charged_clock
from fapmip.solve.keeping import moved_since, part_of, pinned, take_back_moves
from fapmip.solve.methods import choose_method
from fapmip.solve.outcome import with_plan, without_proof

LAST_SHARE = 0.25  # of the time limit, at least, is left for the whole network
PINNED_SHARE = 0.3  # of a period's time goes to serving new requests around the old
WARM_UP_SHARE = 0.4
SHORTEST = 0.02  # seconds that are worth a run


@dataclass(frozen=True)
class Period:
    """`value` is None if the period has no valid plan. `bound` holds for any plan, kept or not."""

    period: int
    requests: int  # known by now
    status: Status
    value: Number | None
    bound: Number | None
    moved: int  # carriers that left the frequency that they had in the last valid plan
    hard_violations: int | None
    seconds: float


@dataclass(frozen=True)
class Replay:
    periods: tuple[Period, ...]
    result: Result  # of the last period; without a plan if Ctrl-C came before it
    latest: Plan | None = None  # the last valid plan, which may lack later requests

    @property
    def value(self) -> Number | None:
        return self.result.value

    @property
    def hard_violations(self) -> int | None:
        return self.result.hard_violations

    @property
    def moved(self) -> int:
        return sum(period.moved for period in self.periods)

    def to_dict(self) -> dict[str, Any]:
        """The keys that `fapmip replay --json` prints."""
        keys = "objective method seed status value bound hard_violations interrupted"
        keys += " evidence confirmed"
        return {key: getattr(self.result, key) for key in keys.split()} | {
            "moved": self.moved,
            "seconds": sum(period.seconds for period in self.periods),
            "periods": [asdict(period) for period in self.periods],
        }


def replay(
    problem: Problem,
    objective: str | None = None,
    method: str = "hybrid",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    periods: int = 20,
    known: float = 0.3,
    arrivals: Iterable[Iterable[str]] | None = None,
    pin: bool = False,
    workers: int | None = None,
    iterations: int | None = None,
    params: Mapping[str, Any] | None = None,
    on_period: Callable[[Period], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> Replay:
    """Solve periods 0 to `periods`, with the share `known` of the requests in the first.

    `arrivals` gives the names of each period's new requests instead. Earlier carriers move only
    for a better value, or with `pin` only if no valid plan is found around them. `time_limit` is
    for all periods together, and `iterations` for each run of the method. `on_plan` gets each
    period's plan, and in the last period better ones, as in `solve`.
    """
    task = Task(problem, choose_objective(problem, objective))
    choose_method(method, task).read_params(params or {})
    settings = Settings.of(task, time_limit, seed, workers, iterations)
    if arrivals is None:
        check_split(periods, known)
        arrival = draw_arrivals(problem, periods, known, np.random.default_rng(seed))
    else:
        arrival, periods = _read_arrivals(problem, arrivals)
    player = _PeriodSolver(task, method, settings, params, pin, on_plan)
    rows: list[Period] = []
    try:
        player.warm_up()
        for number in range(periods + 1):
            began, requests, moved = charged_clock(), np.flatnonzero(arrival <= number), 0
            if (arrival == number).any():
                moved = player.play(requests, later=len(np.unique(arrival[arrival > number])))
            last, seconds = player.result, charged_clock() - began
            summary = last.status, last.value, last.bound, moved, last.hard_violations
            rows.append(Period(number, len(requests), *summary, seconds))
            if on_period:
                on_period(rows[-1])
            if on_plan and last.plan:
                on_plan(last.plan)
            if last.interrupted:
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        has_all = len(player.result.plan or ()) == problem.carrier_count
        player.result = replace(player.result if has_all else player.blank, interrupted=True)
    except Exception as error:
        found = getattr(error, "result", player.blank) or player.blank
        found = found if len(found.plan or ()) == problem.carrier_count else player.blank
        vars(error).update(result=found, replay=Replay(tuple(rows), found, player.plan or None))
        raise
    return Replay(tuple(rows), player.result, player.plan or None)


def _read_arrivals(problem: Problem, arrivals: Iterable[Iterable[str]]) -> tuple[Integers, int]:
    """Each request's period, and the number of the last."""
    arrival, number = np.full(len(problem.requests), -1, np.int64), 0
    for number, names in enumerate(arrivals):
        if isinstance(names, str):
            raise InputError(f"period {number} must be a list of names, not the text {names!r}")
        for name in map(str, names):
            if name not in problem.index:
                raise InputError(f"period {number} names the unknown request {name}")
            if arrival[problem.index[name]] >= 0:
                raise InputError(f"request {name} arrives twice")
            arrival[problem.index[name]] = number
    if (arrival < 0).any():
        raise InputError(f"request {problem.requests[arrival.argmin()].name} never arrives")
    return arrival, number


class _PeriodSolver:
    def __init__(
        self,
        task: Task,
        method: str,
        settings: Settings,
        params: Mapping[str, Any] | None,
        pin: bool,
        on_plan: Callable[[Plan], None] | None,
    ) -> None:
        self.task, self.method, self.settings = task, method, settings
        self.params, self.pin, self.on_plan = params, pin, on_plan
        self.end = charged_clock() + settings.time_limit
        self.plan = Plan({})  # the last valid one
        nothing = (None,) * 4
        blank = Result(task.objective, method, settings.seed, Status.UNKNOWN, *nothing, 0, None)
        self.blank = replace(without_proof(blank, task), bound=None)
        self.result = replace(
            self.blank, status=Status.OPTIMAL, value=0, bound=0, hard_violations=0
        )

    def warm_up(self) -> None:
        """Load the method on one request, so that this does not use up the first periods."""
        if self.settings.iterations is None:
            one = part_of(self.task.given, self.task.given.carrier_request[:1])
            seconds = WARM_UP_SHARE * self.settings.time_limit
            objective = self._objective_of(one)
            tried = solve(one, objective, self.method, seconds, workers=1, iterations=1)
            if tried.interrupted:
                raise KeyboardInterrupt

    def _objective_of(self, part: Problem) -> Objective:
        """A part with no minimum distance has no spacing yet, and any valid plan will do."""
        objective = self.task.objective
        if objective is Objective.SPACING and not Task(part, objective, is_part=True).spaced.any():
            return Objective.MOVES
        return objective

    def play(self, requests: Integers, later: int) -> int:
        """Solve the network of these requests, and count the carriers that moved."""
        seconds = self._seconds(later)
        if later and seconds < SHORTEST:
            self.result = self.blank
            return 0
        end = charged_clock() + seconds
        problem = part_of(self.task.given, requests)
        task = Task(problem, self._objective_of(problem))
        before = problem.encode(self.plan, partial=True)
        self.result = self._solve_from(task, before, end)
        if self.result.plan is None:
            return 0
        after = problem.encode(self.result.plan)
        if len(moved_since(before, after)):
            limit = inf if self.settings.iterations else end + 0.1 * seconds
            after = take_back_moves(task, before, after, lambda: charged_clock() > limit)
            self.result = with_plan(self.result, task, after)
        self.plan = problem.decode(after)
        return len(moved_since(before, after))

    def _seconds(self, later: int) -> float:
        """Periods share the time evenly, and one that ends early leaves more to the rest."""
        left = self.end - charged_clock()
        if not later or left == inf:
            return left
        return min(left / (later + 1), (left - LAST_SHARE * self.settings.time_limit) / later)

    def _solve_from(self, task: Task, before: Integers, end: float) -> Result:
        """A run keeps its warm start unless it finds a better plan, so nothing moves for a tie."""
        problem, start = task.given, self.plan
        if (before != BLOCKED).any():
            share = 1 - PINNED_SHARE if self.pin else PINNED_SHARE
            around = self._run(pinned(problem, before), None, share * (end - charged_clock()))
            if around.plan is not None and (self.pin or around.interrupted):
                plan = problem.encode(around.plan)
                unproved = without_proof(replace(around, trace=()), task)  # of the pinned network
                return with_plan(unproved, task, plan)
            if around.interrupted:
                return replace(self.blank, interrupted=True)
            start = around.plan or start
        return self._run(problem, start or None, end - charged_clock())

    def _is_whole(self, problem: Problem) -> bool:
        return len(problem.requests) == len(self.task.given.requests)

    def _run(self, problem: Problem, start: Plan | None, seconds: float) -> Result:
        settings = self.settings
        return solve(
            problem,
            self._objective_of(problem),
            self.method,
            None if seconds == inf else max(seconds, SHORTEST),
            settings.seed,
            workers=settings.workers,
            iterations=settings.iterations,
            start=start,
            params=self.params,
            on_plan=self.on_plan if self._is_whole(problem) else None,
        )
