"""The job, the table of engines, the hybrid and time periods."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fapmip.model import Plan, PlanLike, Problem, Result, TracePoint
    from fapmip.model.numbers import NumberLike
    from fapmip.solve.job import Job
    from fapmip.solve.methods import Method


def solve(
    problem: Problem,
    objective: str | None = None,
    method: str | Method = "hybrid",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    workers: int | None = None,
    iterations: int | None = None,
    target: NumberLike | None = None,
    start: PlanLike | None = None,
    params: Mapping[str, Any] | None = None,
    max_moves: int | None = None,
    move_cost: NumberLike = 0,
    on_progress: Callable[[TracePoint], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    then: str | Iterable[str] | None = None,
    replan: bool = False,
    trade_off: bool = False,
    prefer_quiet: bool = False,
    job: Job | None = None,
) -> Result:
    """Find a plan for `problem`, and a bound that no plan can beat.

    The run ends at a proof, at a plan as good as `target`, after `iterations` of each worker, or
    at `time_limit` seconds (30 unless that or `iterations` is given). One worker, a seed and
    `iterations` always give the same plan. `start` is a warm start and may lack carriers.
    `params` are the method's own parameters. `max_moves` caps the carriers that leave their
    current frequency, and `move_cost` adds a price for each to the value. After Ctrl-C the best
    plan so far is returned, with `interrupted` set. `on_plan` gets the best valid plan every few
    seconds, if it has improved. `then` is a later objective or several, each for the plans that
    are no worse in those before it. `replan` is the chain blocking, changes, interference, with
    rules that have a cost soft throughout. `trade_off` also finds what fewer moves would give, and
    `prefer_quiet` moves carriers to lower levels of the scan where that costs nothing.
    `job` is for fapmip's own front ends, which listen to it and stop it.
    """
    from fapmip.board.settings import Settings
    from fapmip.model import InputError
    from fapmip.solve.events import plan_listener, progress_listener
    from fapmip.solve.job import Job
    from fapmip.solve.methods import choose_method
    from fapmip.solve.posing import Posed

    asked = Posed.of(
        problem, objective, max_moves, move_cost, then, replan, trade_off, prefer_quiet
    )
    if trade_off and target is not None:
        raise InputError("--trade-off looks for every point, so it takes no --target")
    chosen = choose_method(method, asked.task)
    settings = Settings.of(asked.task, time_limit, seed, workers, iterations, target, start)
    settings = replace(settings, start=asked.start) if start is None else settings
    own, job = chosen.read_params(params or {}), job or Job()
    job.listeners += [progress_listener(on_progress)] if on_progress else []
    job.listeners += [plan_listener(on_plan)] if on_plan else []
    result = job.run(asked.task, chosen, own, asked.limits(settings), asked.chains, trade_off)
    return asked.answer(result, settings, job)
