"""The job, the table of engines, the hybrid and time periods."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fapmip.model import Plan, PlanLike, Problem, Result, TracePoint
    from fapmip.model.numbers import NumberLike
    from fapmip.solve.job import Job
    from fapmip.solve.methods import Method

ALL_FIXED = (
    "every carrier is fixed on its current frequency, so nothing may move. To allow it, give the "
    "requests a move_cost, which may be 0, as with --default move_cost=0"
)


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
    then: str | None = None,
    job: Job | None = None,
) -> Result:
    """Find a plan for `problem`, and a bound that no plan can beat.

    The run ends at a proof, at a plan as good as `target`, after `iterations` of each worker, or
    at `time_limit` seconds (30 unless that or `iterations` is given). One worker, a seed and
    `iterations` always give the same plan. `start` is a warm start and may lack carriers.
    `params` are the method's own parameters. `max_moves` caps the carriers that leave their
    current frequency, and `move_cost` adds a price for each to the value. After Ctrl-C the best
    plan so far is returned, with `interrupted` set. `on_plan` gets the best valid plan every few
    seconds, if it has improved. `then` is a second objective, for plans no worse in the first.
    `job` is for fapmip's own front ends, which listen to it and stop it.
    """
    from fapmip.board.settings import Settings
    from fapmip.model import Task, choose_objective
    from fapmip.model.chain import Chain
    from fapmip.model.errors import warn
    from fapmip.solve.events import plan_listener, progress_listener
    from fapmip.solve.job import Job
    from fapmip.solve.methods import choose_method
    from fapmip.solve.second import is_direct

    task = Task(problem, choose_objective(problem, objective), max_moves, move_cost)
    if problem.fixed.all() and not problem.is_derived:
        warn(ALL_FIXED)
    chosen = choose_method(method, task)
    settings = Settings.of(task, time_limit, seed, workers, iterations, target, start)
    own = chosen.read_params(params or {})
    chain = None if then is None else Chain(task, Task(problem, choose_objective(problem, then)))
    if chain and is_direct(chain) and not chosen.reads_task:
        choose_method(method, chain.second)
    job = job or Job()
    job.listeners += [progress_listener(on_progress)] if on_progress else []
    job.listeners += [plan_listener(on_plan)] if on_plan else []
    result = job.run(task, chosen, own, settings, chain)
    problem.warn_of_unscanned(result.plan or {})
    return result
