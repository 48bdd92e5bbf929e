"""One run of a study, as a worker makes it."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from importlib import import_module
from typing import Any, NamedTuple

from fapmip.model import Objective, Problem, Result, Task, TracePoint
from fapmip.solve import solve
from fapmip.solve.methods import choose_method
from fapmip.study.design import Contender, Limits
from fapmip.study.machine import describe_machine
from fapmip.study.process import threads_end_within

MOST_LOGGED = 1_500
REHEARSAL_SECONDS = 0.2
MOST_REHEARSALS = 5
LINGER_SECONDS = 5.0

_rehearsed: set[str] = set()  # in this process


class RunOutcome(NamedTuple):
    result: Result
    machine: dict[str, str]
    params: dict[str, Any] | None = None  # all of them, with their defaults
    evidence: str | None = None  # the result's, whose witness is too large to send
    iterations_needed: float = 0  # by the method, if it is to have run as it is meant to


def perform(
    problem: Problem, objective: str, contender: Contender, limits: Limits, seed: int
) -> RunOutcome:
    if limits.time_limit is not None:
        brief = replace(limits, time_limit=REHEARSAL_SECONDS)
        _load_checker()
        role = repr((objective, contender.method, contender.params, contender.start))
        rehearse(role, lambda: _run(problem, objective, contender, brief, 0))
    result = _run(problem, objective, contender, limits, seed)
    log = _log_as_json(result.log) if seed == 0 else ()
    params = _effective_parameters(problem, objective, contender)
    return RunOutcome(
        replace(result, log=log, witness=None),
        describe_machine(),
        _log_as_json([asdict(params)])[0],
        result.evidence,
        getattr(params, "iterations_needed", 0),
    )


def _effective_parameters(problem: Problem, objective: str, contender: Contender) -> Any:
    task = Task(problem, Objective(objective))
    method = choose_method(contender.loaded(), task)
    params = method.read_params(contender.params)
    return params.for_task(task) if hasattr(params, "for_task") else params


def rehearse(role: str, run_briefly: Callable[[], object]) -> None:
    """Run briefly until nothing new is imported, or a process's first run would pay for that."""
    if role in _rehearsed:
        return
    _rehearsed.add(role)
    for _ in range(MOST_REHEARSALS):
        modules = len(sys.modules)
        run_briefly()
        if not threads_end_within(LINGER_SECONDS) or len(sys.modules) == modules:
            return


def _load_checker() -> None:
    """No rehearsal lasts until a verdict is confirmed, and the first run must not pay for that."""
    import_module("fapmip.checker.cores.cases")


def _run(
    problem: Problem, objective: str, contender: Contender, limits: Limits, seed: int
) -> Result:
    arguments: dict[str, Any] = {
        "objective": objective,
        "method": contender.loaded(),
        "params": contender.params,
        "seed": seed,
        **vars(limits),
    }
    if contender.known is not None:
        return _over_periods(problem, contender, arguments)
    if contender.start is not None:
        return _solve_from_warm_start(problem, contender, arguments)
    return solve(problem, **arguments)


def _solve_from_warm_start(
    problem: Problem, contender: Contender, arguments: dict[str, Any]
) -> Result:
    """The start is made within the run's own time. Only its plan is passed on, not its bound."""
    limit = arguments["time_limit"]
    share = limit and limit * contender.start_share
    starter = {"method": contender.start, "params": {}, "time_limit": share}
    first = solve(problem, **arguments | starter)
    threads_end_within(LINGER_SECONDS)
    left = limit and limit - min(first.seconds, share)
    then = solve(problem, **arguments | {"time_limit": left}, start=first.plan or first.attempt)
    then = delayed(then, first.seconds)
    # The points without a bound are the starter's, and the last of them is the hand-over.
    handed = (TracePoint(first.seconds, first.value, 0),)
    earlier = (point._replace(bound=None) for point in first.trace + handed)  # type: ignore[arg-type]
    to_best = first.seconds_to_best if then.value == first.value else then.seconds_to_best
    return replace(then, seconds_to_best=to_best, trace=(*earlier, *then.trace))


def _over_periods(problem: Problem, contender: Contender, arguments: dict[str, Any]) -> Result:
    """The last period's result, on a clock that began with the first period."""
    from fapmip.solve.periods import replay

    split: dict[str, Any] = {"periods": contender.periods, "known": contender.known}
    replayed = replay(problem, **arguments | split)
    seconds = sum(period.seconds for period in replayed.periods)
    return delayed(replayed.result, max(0.0, seconds - replayed.result.seconds))


def delayed(result: Result, seconds: float) -> Result:
    """The result on a clock that began `seconds` earlier."""
    to_best = result.seconds_to_best
    return replace(
        result,
        seconds=result.seconds + seconds,
        seconds_to_best=None if to_best is None else to_best + seconds,
        trace=tuple(point._replace(seconds=point.seconds + seconds) for point in result.trace),
    )


def _log_as_json(log: Sequence[dict[str, Any]]) -> tuple[dict[str, Any], ...]:
    """Evenly thinned, and with nothing that JSON lacks."""
    kept = list(log[:: -(-len(log) // MOST_LOGGED) or 1])
    text = json.dumps(kept, default=lambda each: getattr(each, "tolist", each.__str__)())
    return tuple(json.loads(text, parse_constant=lambda _: None))
