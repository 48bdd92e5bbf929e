"""One hard network on a cluster, in rounds that share the best plan and bound."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count
from math import inf
from typing import Any

from fapmip.board.settings import Settings
from fapmip.model import (
    InputError,
    Plan,
    Problem,
    Result,
    SolverError,
    Status,
    Task,
    TracePoint,
)
from fapmip.model.numbers import NumberLike
from fapmip.model.result import LaterObjective
from fapmip.solve import solve
from fapmip.solve.methods import choose_method
from fapmip.solve.outcome import without_proof
from fapmip.solve.own_method import OwnMethod, names_a_file
from fapmip.solve.posing import Posed
from fapmip.study.design import PackedNetwork
from fapmip.study.executors import DaskExecutor
from fapmip.study.findings import best_of
from fapmip.study.process import Call, Failure
from fapmip.study.trial import REHEARSAL_SECONDS, delayed, rehearse

FIRST_ROUND_SECONDS = 2.0
LINGER_SECONDS = 1.0
PATIENCE_SECONDS = 300.0  # for compiling
UNTIMED_PATIENCE_SECONDS = 86_400.0


def solve_on_cluster(
    problem: Problem,
    scheduler: str,
    objective: str | None = None,
    method: str = "hybrid",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    on_progress: Callable[[TracePoint], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    **options: Any,
) -> Result:
    """As `solve`, with every worker of the Dask `scheduler` searching from its own seed.

    Each round starts from the best plan so far, and a worker stops at the best bound so far.
    Rounds double in length, since a proof cannot be carried from one to the next. With
    `iterations` there is one round. `workers` are each machine's threads: Dask's, unless given.
    """
    keys = "max_moves", "move_cost", "then", "replan", "prefer_quiet"
    task = Posed.of(problem, objective, **{e: options[e] for e in keys if e in options}).task
    choose_method(method, task).read_params(options.get("params") or {})
    settings = Settings.of(task, time_limit, seed, iterations=options.get("iterations"))
    sent = OwnMethod.read(method) if isinstance(method, str) and names_a_file(method) else method
    search = _ClusterSearch(task, {"objective": objective, "method": sent, **options}, seed)
    with closing(DaskExecutor(scheduler)) as cluster:
        try:
            for length in _round_lengths(settings):
                search.run_round(cluster, length, on_progress or (lambda point: None))
                if search.finished:
                    break
                if on_plan and search.best and search.best.plan:
                    on_plan(search.best.plan)
        except InputError as error:
            if search.best is None:
                raise
            warnings.warn(f"{error}. The finished rounds' best plan is kept", stacklevel=2)
        except SolverError as error:
            found = [each for each in (search.best, error.result) if each]
            error.result = without_proof(min(found, key=_sort_key), task) if found else None
            raise
        except KeyboardInterrupt:
            if search.best is None:
                raise
            search.best = replace(search.best, interrupted=True)
    assert search.best is not None
    return replace(search.best, seed=seed)


def _round_lengths(settings: Settings) -> Iterator[float | None]:
    length, left = FIRST_ROUND_SECONDS, settings.time_limit
    while settings.iterations is None and left >= 2 * length:
        yield length
        length, left = min(2 * length, UNTIMED_PATIENCE_SECONDS), left - length
    yield None if left == inf else left


class _ClusterSearch:
    def __init__(self, task: Task, options: dict[str, Any], seed: int) -> None:
        self.task, self.network = task, PackedNetwork(task.problem)
        self.options = options
        self.seeds = count(seed)
        self.best: Result | None = None

    @property
    def finished(self) -> bool:
        best, target = self.best, self.options.get("target")
        if best is None or best.status is Status.UNKNOWN:
            return False
        if best.value is None:
            return True
        is_met = target is not None and self.task.scaled(best.value) <= self.task.scaled(target)
        is_rest_done = all(value == bound for _, value, bound in best.chain[1:])
        return (is_met or best.status is Status.OPTIMAL) and is_rest_done

    def run_round(
        self, cluster: DaskExecutor, length: float | None, notify: Callable[[TracePoint], None]
    ) -> None:
        began = self.best.seconds if self.best else 0.0
        calls = [self._call(length, threads) for threads in cluster.threads()]
        jobs = {str(place): (self.network, call) for place, call in enumerate(calls)}
        failures: list[Failure] = []
        for _, answer in cluster.answers(jobs):
            if isinstance(answer, Failure) and answer.answer:
                answer = answer.answer
            if isinstance(answer, SolverError):
                raise answer
            if isinstance(answer, Failure):
                failures.append(answer)
                continue
            later = delayed(answer, began)
            self.best = later if self.best is None else best_of_both(self.best, later)
            if self.best.bound is not None:
                notify(TracePoint(self.best.seconds, self.best.value, self.best.bound))
            if self.finished:
                return
        if self.best is None:
            status, message, _ = failures[0]
            raise InputError(
                message if status == "refused" else f"every worker {status}: {message}"
            )

    def _call(self, length: float | None, threads: int) -> Call:
        options = {**self.options, "time_limit": length, "seed": next(self.seeds)}
        if options.get("workers") is None:
            options["workers"] = threads
        if self.best is not None:
            options["start"] = self.best.plan or self.best.attempt or options.get("start")
            stops: list[NumberLike | None] = [options.get("target"), self.best.bound]
            options["target"] = max(
                (each for each in stops if each is not None), key=self.task.scaled
            )
        patience = 2 * (length or UNTIMED_PATIENCE_SECONDS) + PATIENCE_SECONDS
        return Call(_solve, (options,), patience, LINGER_SECONDS)


def _solve(problem: Problem, options: dict[str, Any]) -> Result | SolverError:
    if isinstance(options["method"], OwnMethod):
        options = {**options, "method": options["method"].load()}
    try:
        if options["time_limit"] is not None:
            brief: dict[str, Any] = {**options, "time_limit": REHEARSAL_SECONDS}
            rehearse("round", lambda: solve(problem, **brief))
        return solve(problem, **options)
    except SolverError as error:  # returned, so that its plan reaches the client
        return error


def best_of_both(one: Result, other: Result) -> Result:
    """The better plan of two results on one clock, with the better bound."""
    planner = min(one, other, key=_sort_key)
    sign = one.objective.sign
    prover = max(
        one, other, key=lambda e: (inf if e.bound is None else sign * e.bound, e.confirmed)
    )
    value = planner.value
    if value is not None and (prover.bound is None or sign * prover.bound > sign * value):
        error = SolverError(f"one worker reports {prover}, and another {planner}")
        error.result = planner
        raise error
    base = prover if prover.status is Status.INFEASIBLE else planner
    closed = planner.value is not None and planner.value == prover.bound
    return replace(
        base,
        status=Status.OPTIMAL if closed else base.status,
        later=_joint_later(base, other if base is one else one),
        bound=prover.bound,
        witness=prover.witness,
        confirmed=prover.confirmed,
        bound_by=prover.bound_by,
        seconds=max(one.seconds, other.seconds),
        iterations=one.iterations + other.iterations,
        trace=_joint_trace([*one.trace, *other.trace], sign),
    )


def _joint_later(best: Result, other: Result) -> tuple[LaterObjective, ...]:
    """The other's bound on a later objective holds while its earlier values are the same."""
    later = list(best.later)
    for at, theirs in enumerate(other.later if best.plan and other.plan else ()):
        if best.chain[at].value != other.chain[at].value:
            break
        (objective, value, bound), higher = later[at].standing, theirs.standing.bound
        if bound is not None and higher is not None and objective.sign * (higher - bound) > 0:
            later[at] = theirs._replace(standing=theirs.standing._replace(value=value))
    return tuple(later)


def _sort_key(result: Result) -> tuple[float, ...]:
    measures = (
        result.hard_violations,
        *(value and objective.sign * value for objective, value, _ in result.chain),
        result.seconds_to_best,
    )
    return tuple(inf if each is None else each for each in measures)


def _joint_trace(points: list[TracePoint], sign: int) -> tuple[TracePoint, ...]:
    trace: list[TracePoint] = []
    for point in sorted(points, key=lambda each: each.seconds):
        last = trace[-1] if trace else point
        value = best_of((each for each in (last.value, point.value) if each is not None), sign)
        joint = TracePoint(
            point.seconds, value, (max if sign > 0 else min)(last.bound, point.bound)
        )
        if not trace or joint[1:] != last[1:]:
            trace.append(joint)
    return tuple(trace)
