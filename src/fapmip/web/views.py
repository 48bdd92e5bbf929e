"""What the page shows of a state, as JSON."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import fapmip
from fapmip.model import Broken, InputError, Problem, Status
from fapmip.model.broken import by_pair
from fapmip.model.editing import frequency_named
from fapmip.report.document import Heading, ReportTable, Strong, counted
from fapmip.report.page import has_map
from fapmip.report.plan_table import plan_table, spare_tables
from fapmip.report.verdict import headline, objective_unit, standing_in_words
from fapmip.solve.engines import METHODS
from fapmip.solve.explaining import broken_at
from fapmip.web import downloads
from fapmip.web.desk import Desk
from fapmip.web.goals import GOALS, likely_goal
from fapmip.web.opening import ROLES, noting, opened, title_of
from fapmip.web.questions import questions
from fapmip.web.results import Shown, shown
from fapmip.web.sheets import said, sheets_view
from fapmip.web.state import DeskState

Json = dict[str, Any]
MOST_LISTED, MOST_ROWS = 100, 500


def desk_view(desk: Desk) -> Json:
    revision, states = desk.history()
    state, found = states[-1], opened(desk, states[-1].inputs)
    view = {
        "desk": desk.folder.name,
        "revision": revision,
        "title": title_of(state.inputs),
        "undo": state.step * (len(states) > 1 and bool(states[-2].inputs.files)),
        "files": [each[:2] for each in state.inputs.files],
        "roles": ROLES,
        "settings": {"columns": state.inputs.columns, "defaults": state.inputs.defaults},
        "questions": list(map(asdict, questions(found, state.inputs))),
        **sheets_view(found),
    }
    if found.problem:
        try:
            view["plan"] = _plan_view(desk, state, shown(desk, state))
        except InputError as error:
            view["messages"].append(said("fault", f"{found.plain(error)}. Undo the last change."))
    return view


def _plan_view(desk: Desk, state: DeskState, now: Shown) -> Json:
    problem, result, checked = now.problem, now.result, now.checked
    goals = {key: each[:2] for key, each in GOALS.items() if each.suits(problem)}
    likely = likely_goal(problem)
    goals.setdefault(likely, GOALS[likely][:2])
    wish = asdict(state.wish) | {"goal": state.wish.goal if state.wish.goal in goals else likely}
    broken = [each for each in checked.broken if each.kind != "move"] if checked else []
    broken = [each for each in broken if each.kind != "blocked" or now.is_run]
    notes = [*now.warnings, *result.notes]
    sizes = counted(problem.carrier_count, "carrier"), counted(problem.rule_count, "rule")
    return {
        "size": ", ".join(sizes),
        "goals": goals,
        "wish": wish,
        "methods": list(METHODS),
        "has_scan": problem.scan is not None,
        "has_positions": any(each.position for each in problem.requests),
        "unit": problem.units.frequency,
        "has_map": has_map(problem),
        "has_plan": now.plan is not None,
        "was_run": bool(state.run),
        "verdict": _verdict(now, state),
        "details": _details(now),
        "messages": [said("warning", each) for each in dict.fromkeys(notes)],
        "conflict": {"requests": result.conflict, "rules": result.conflict_rules[:MOST_LISTED]},
        "broken": _listed([*broken, *result.clashes], problem),
        "lists": [*_retunes(desk, state, now), *_spares(now)],
        "barred": state.edits.barred,
        "disabled": state.edits.disabled,
        "downloads": downloads.offered(desk, state, now),
        "command": downloads.command_of(desk, state, now),
        **_table(now),
    }


def _retunes(desk: Desk, state: DeskState, now: Shown) -> Iterator[Json]:
    """From what the files have on the air, since a lock or an earlier plan has retuned nothing."""
    read = opened(desk, state.inputs).problem
    if now.plan is None or read is None:
        return
    problem = now.problem.evenly_spelled()
    on_air = {
        name: (source, at, frequency)
        for source in (problem, read.evenly_spelled())
        for at, (name, frequency) in enumerate(source.decode(source.current).items())
        if frequency is not None
    }
    planned, rows = problem.encode(now.plan), []
    for at, (name, new) in enumerate(problem.decode(planned).items()):
        if name in on_air and on_air[name][2] != new:
            source, place, _ = on_air[name]
            old = source.tuning_text(place, source.current[place])
            rows.append([name, old, problem.tuning_text(at, planned[at])])
    caption = f"{counted(len(rows), 'carrier')} must change frequency."
    if now.is_run and len(rows) != len(now.result.retunes):
        caption += " That is from your files. The verdict and the report count only the last run."
    if rows:
        header = ["carrier", "from", "to"]
        yield {"title": "Retunes", "caption": caption, "header": header, "rows": rows[:MOST_ROWS]}


def _spares(now: Shown) -> Iterator[Json]:
    """The report's tables of them."""
    for title, table in pairwise(spare_tables(now.problem, now.plan) if now.plan else ()):
        if isinstance(title, Heading) and isinstance(table, ReportTable):
            shortened = replace(table, rows=table.rows[:MOST_ROWS])
            yield {"title": title.text, **asdict(shortened)}


def _verdict(now: Shown, state: DeskState) -> Json:
    unit = objective_unit(now.problem, now.result.objective)
    if now.is_run:
        return asdict(headline(now.result, now.checked, unit))
    if now.failure or not now.checked:
        return {
            "text": now.failure or "Choose a goal, and press Plan.",
            "tone": "bad" * bool(now.failure),
        }
    whose = "As changed, the plan" if state.run or state.tuned else "The plan on the air"
    text = f"{whose} {standing_in_words(now.checked, unit)}."
    return {"text": text, "tone": "fair" if now.checked.valid else "bad" * bool(state.run)}


def _details(now: Shown) -> list[str]:
    """For those who want the figures."""
    evidence = (each.partition(" To check")[0] for each in now.result.evidence_lines())
    return [str(now.result), *evidence] if now.is_run else []


def _table(now: Shown) -> Json:
    problem = now.problem.evenly_spelled()
    table = plan_table(problem, problem.encode(now.plan or {}, partial=True), now.checked)
    conflict, requests = set(now.result.conflict), problem.carrier_request.tolist()
    owners = [problem.requests[each].name for each in requests]
    lacking = "no frequency" * (now.plan is not None)
    return {
        "header": ["name", *table.header[1:]],
        "rows": [
            [row[0], *(lacking if e == "blocked" else e for e in row[1:])] for row in table.rows
        ],
        "requests": owners,
        "locked": problem.fixed.tolist(),
        "troubled": [
            owner in conflict or (isinstance(row[0], Strong) and now.plan is not None)
            for owner, row in zip(owners, table.rows, strict=True)
        ],
    }


def _listed(broken: list[Broken], problem: Problem) -> Json:
    """The hard ones first, and then the dearest."""
    merged = sorted(by_pair(broken), key=lambda each: (each.cost is not None, -(each.cost or 0)))
    rows = [
        {
            "text": each.message,
            "cost": None if each.cost is None else f"{each.cost:,} {problem.units.cost}".rstrip(),
        }
        for each in merged[:MOST_LISTED]
    ]
    return {"count": len(merged), "rows": rows}


def _carrier(now: Shown, name: str) -> int:
    if name not in now.problem.carrier_index:
        raise InputError(f"there is no carrier {name}")
    return now.problem.carrier_index[name]


def is_unserved(desk: Desk, name: str) -> bool:
    plan = shown(desk, desk.state).plan
    return plan is not None and plan.get(name) is None


def carrier_view(desk: Desk, name: str) -> Json:
    """What it suffers from and where it could go or, if it is unserved, why."""
    now = shown(desk, desk.state)
    problem, request = now.problem, now.problem.request_of(_carrier(now, name))
    if now.plan is None:
        is_blamed = now.result.status is Status.INFEASIBLE and request.name in now.result.conflict
        words = "It is one of those that cannot all be served." if is_blamed else "It has no plan."
        return {"words": [words, *(e for e in now.result.conflict_rules if request.name in e)]}
    with noting([]):
        found = fapmip.explain(problem, now.plan, name)
    if now.plan[name] is None:
        return {"words": found.words, "room": [(e.carrier, e.new) for e in found.room or ()]}
    unit = f" {problem.units.cost}".rstrip()
    ending = "It is locked." if problem.fixed[problem.carrier_index[name]] else found.words[-1]
    return {
        "words": [found.words[0], *[ending] * (not found.alternatives)],
        "suffers": _listed(list(found.suffers), problem),
        "alternatives": [
            {
                "frequency": each.frequency,
                "tuning": each.tuning.partition(" (")[0],
                "effect": f"{'costs' if each.cost > 0 else 'saves'} {abs(each.cost):,}{unit}"
                if each.cost
                else "costs nothing",
            }
            for each in found.alternatives
        ],
    }


def trial_view(desk: Desk, name: str, text: str) -> Json:
    """What this carrier would break on another frequency."""
    now = shown(desk, desk.state)
    request, problem = now.problem.request_of(_carrier(now, name)), now.problem.with_spares
    plan: Any = dict.fromkeys(problem.carrier_names) | dict(now.plan or {})
    plan[name], carrier = frequency_named(request, text), problem.carrier_index[name]
    with noting([]):
        task = (
            replace(now.task, problem=problem, bearing=None)
            if now.problem.spare_names
            else now.task
        )
        broken = [each for each in broken_at(task, plan, carrier) if each.kind != "fixed"]
    tuning = problem.tuning_text(carrier, problem.encode(plan)[carrier])
    return {"tuning": tuning, "broken": _listed(broken, problem)}
