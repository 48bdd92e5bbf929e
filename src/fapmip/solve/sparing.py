"""Spares: as many as fit, once the wanted carriers have their plan."""

from dataclasses import replace

from fapmip.board.settings import Settings
from fapmip.model import BLOCKED, Objective, Plan, Result, SolverError, Task, TracePoint, evaluate
from fapmip.model.arrays import Integers
from fapmip.model.check import check_task
from fapmip.model.numbers import Number
from fapmip.model.spares import are_spares, around, behind_the_wanted, current_spares
from fapmip.model.stated.show import is_show
from fapmip.solve.events import Change, Event, Stage
from fapmip.solve.job import Job
from fapmip.solve.methods import find_method
from fapmip.solve.outcome import with_plan
from fapmip.solve.quiet import quietest

WANTED_SHARE = 0.5  # of the time, the most that the wanted carriers get
LEAST_SECONDS = 0.2


def with_spares(
    result: Result, task: Task, settings: Settings, job: Job, may_move: bool, prefer_quiet: bool
) -> Result:
    """If they `may_move`, wanted carriers make room wherever that leaves the value as it is."""
    problem, is_spare = task.given, are_spares(task.given)
    result = replace(result, spares_asked=int(is_spare.sum()))
    if result.plan is None or job.is_stopped:
        return result
    wanted = problem.encode(result.plan)
    start = problem.with_spares.encode({**result.plan, **current_spares(problem)}, partial=True)
    is_free = may_move and _is_indifferent(task, result)
    filling = Task(
        behind_the_wanted(problem) if is_free else around(problem, wanted), Objective.BLOCKING
    )
    if is_free and evaluate(filling, start).hard_violations:
        start[is_spare] = BLOCKED
    left = max(settings.time_limit - result.seconds, LEAST_SECONDS)
    found = _search(
        filling, replace(settings, time_limit=left, target=None, start=start), job, result
    )
    timed = replace(result, seconds=result.seconds + found.seconds, interrupted=job.is_stopped)
    if found.plan is None:
        return timed
    plan = filling.given.encode(found.plan)
    if prefer_quiet and not job.is_stopped:
        plan = quietest(filling, (), plan, keeps_moves=False)
    if is_free:
        hard, value = evaluate(task, plan[~is_spare])
        if hard or value > evaluate(task, wanted).value:
            return timed
        wanted = plan[~is_spare]
        timed = with_plan(timed, task, wanted)
    return _joined(timed, task, wanted, plan)


def _is_indifferent(task: Task, result: Result) -> bool:
    """Whether every plan that serves the same carriers and breaks no rule is as good."""
    problem = task.given
    if task.limits_moves or result.later or problem.has_limits or problem.pair_rules.scoped.any():
        return False
    if task.objective is Objective.BLOCKING:
        return not task.keeps_costs
    if task.objective is Objective.ORDER:
        return result.value == problem.carrier_count
    is_costless = is_show(problem.requests) and not problem.has_costs
    return task.objective is Objective.INTERFERENCE and is_costless


def _search(filling: Task, settings: Settings, job: Job, done: Result) -> Result:
    def listen(event: Event) -> None:
        if job.is_stopped:
            own.stop()
        if event.point and event.change is Change.TIME:
            point = TracePoint(done.seconds + event.point.seconds, done.value, done.bound or 0)
            job.relay(point, Stage.COMPILING if event.stage is Stage.COMPILING else Stage.SPARES)

    own, hybrid = Job(), find_method("hybrid")
    own.listeners.append(listen)
    found = own.run(filling, hybrid, hybrid.read_params({"confirm": False}), settings)
    if found.interrupted:
        job.stop()
    return found


def _joined(result: Result, task: Task, wanted: Integers, plan: Integers) -> Result:
    """A request that lacks a wanted carrier gets no spares. Those of the others count from 1."""
    problem, spares = task.given, dict[str, Number | None]()
    named, served = problem.with_spares.decode(plan), problem.decode(wanted)
    for request in problem.stated.requests:
        if all(served[request.carrier_name(at)] is not None for at in range(request.demand)):
            names = [request.carrier_name(at) for at in request.spare_places]
            placed = (named[name] for name in names if named[name] is not None)
            spares |= dict(zip(names, placed, strict=False))
    joined = {**served, **spares}
    whole = Plan(
        (name, joined[name]) for name in problem.with_spares.carrier_names if name in joined
    )
    if not check_task(task, whole).valid:
        raise SolverError("the spares that were found break a rule")
    return replace(result, plan=whole, spares=len(spares))
