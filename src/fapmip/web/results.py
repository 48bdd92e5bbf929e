"""What a run leaves in its folder, and the plan that the page shows."""

import json
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from fapmip.formats.text.files import write_text
from fapmip.model import Check, Objective, Plan, Problem, Result, Status, Task, TracePoint
from fapmip.model.check import check_task
from fapmip.model.objective import choose_objectives
from fapmip.model.result import LaterObjective, Retune, Second
from fapmip.model.spares import current_spares
from fapmip.web.desk import VERSION, Desk, read_versioned
from fapmip.web.goals import arguments_of
from fapmip.web.opening import edited, noting
from fapmip.web.state import DeskState

FORMAT = "fapmip-run"
RESULT, PROGRESS, CERTIFICATE = "result.json", "progress.json", "certificate.json"
PLAIN = (
    "method seed value bound hard_violations seconds seconds_to_best interrupted confirmed "
    "keeps_costs before violations_before spares spares_asked"
)
LISTS = ("conflict", "conflict_rules", "notes")
CUT_OFF = "The search was cut off. Plan again to go on."


class StoredWitness(NamedTuple):
    """The certificate has the rest."""

    kind: str

    def to_json(self) -> dict[str, Any]:
        return {}


def write_outcome(folder: Path, result: Result | None = None, **more: Any) -> None:
    """`more` has its `warnings`, and without a result its `failure` and its best `plan`."""
    stored = {"format": FORMAT, "version": VERSION, **more}
    if result:
        keys = (*PLAIN.split(), *LISTS, "objective", "status", "trace", "retunes", "evidence")
        stored["result"] = {key: getattr(result, key) for key in keys}
        stored["later"] = [each.to_dict() for each in result.later]
        stored["plan"] = result.plan and dict(result.plan)
        stored["attempt"] = result.attempt and dict(result.attempt)
    write_text(folder / RESULT, json.dumps(stored))


def _result(stored: dict[str, Any]) -> Result:
    own = stored["result"]
    plan, attempt = (stored[key] and Plan(stored[key].items()) for key in ("plan", "attempt"))
    later = (
        LaterObjective(
            Second(Objective(each["objective"]), each["value"], each["bound"]),
            StoredWitness(each["evidence"]),
            each["confirmed"],
        )
        for each in stored["later"]
    )
    listed: dict[str, Any] = {key: tuple(own[key]) for key in LISTS}
    return Result(
        Objective(own["objective"]),
        status=Status(own["status"]),
        plan=plan,
        attempt=attempt,
        trace=tuple(TracePoint(*each) for each in own["trace"]),
        retunes=tuple(Retune(*each) for each in own["retunes"]),
        witness=StoredWitness(own["evidence"]),
        later=tuple(later),
        **listed,
        **{key: own[key] for key in PLAIN.split()},
    )


class Shown(NamedTuple):
    problem: Problem
    task: Task
    result: Result  # that of the run if `is_run`, and else made from the plan alone
    plan: Plan | None  # which need not be valid
    checked: Check | None
    is_run: bool
    failure: str
    warnings: list[str]


def shown(desk: Desk, state: DeskState) -> Shown:
    path = desk.run_folder(state.run) / RESULT
    return _shown(desk, state, path.stat().st_mtime_ns if state.run and path.exists() else 0)


@lru_cache(maxsize=4)
def _shown(desk: Desk, state: DeskState, written: int) -> Shown:
    problem, said = edited(desk, state.inputs, state.edits)
    stored = read_versioned(desk.run_folder(state.run) / RESULT, FORMAT) if written else {}
    is_fresh = bool(state.run) and not state.is_changed
    is_run, said = is_fresh and "result" in stored, [*said, *stored.get("warnings", ()) * is_fresh]
    with noting([]):
        if is_run:
            result = _result(stored)
            task = result.task(problem)
            plan = None if result.status is Status.INFEASIBLE else result.plan or result.attempt
        else:
            asked = arguments_of(state.wish, problem)
            replan = asked.get("replan", False)
            objective = choose_objectives(problem, asked.get("objective"), None, replan)[0]
            task = Task(problem, objective, keeps_costs=replan, is_part=True)
            plan = _by_hand(problem, stored.get("plan") or stored.get("attempt"), state)
        checked = plan and check_task(task, plan)
    result = result if is_run else _result_by_hand(task, plan, checked or None)
    if checked:
        result = replace(result, clashes=checked.clashes, loads=checked.loads)
    failure = "" if is_run or not is_fresh else stored.get("failure", CUT_OFF)
    return Shown(problem, task, result, plan, checked or None, is_run, failure, said)


def _by_hand(problem: Problem, planned: dict[str, Any] | None, state: DeskState) -> Plan | None:
    """The latest plan or else the one on the air, with the changes since."""
    on_air = problem.decode(problem.current)
    if not (planned or state.tuned or any(each is not None for each in on_air.values())):
        return None
    spares = {name: float(each) for name, each in current_spares(problem).items()}
    fixed = {name: on_air[name] for name, e in zip(on_air, problem.fixed, strict=True) if e}
    given = {**on_air, **(planned or spares), **dict(state.tuned), **fixed}
    return Plan((name, given[name]) for name in problem.with_spares.carrier_names if name in given)


def _result_by_hand(task: Task, plan: Plan | None, checked: Check | None) -> Result:
    is_valid = bool(checked and checked.valid)
    return Result(
        task.objective,
        "by hand",
        0,
        Status.FEASIBLE if is_valid else Status.UNKNOWN,
        checked.value if checked and is_valid else None,
        None,
        plan if is_valid else None,
        checked.hard_violations if checked else None,
        0,
        None,
        attempt=None if is_valid else plan,
        keeps_costs=task.keeps_costs,
    )
