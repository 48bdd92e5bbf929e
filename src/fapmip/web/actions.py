"""Each thing that a planner can do gives a new state."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from fapmip.model import InputError
from fapmip.model.editing import frequency_named
from fapmip.model.numbers import to_decimal
from fapmip.solve.engines import METHODS
from fapmip.web.desk import Desk, new_key
from fapmip.web.goals import GOALS, may_move
from fapmip.web.messages import options_in
from fapmip.web.opening import CURRENT, NETWORK, ROLES, UNUSED, edited, opened, role_of
from fapmip.web.questions import answered, questions
from fapmip.web.results import shown
from fapmip.web.sheets import with_meaning
from fapmip.web.state import DeskState, Wish, updated

Given = dict[str, Any]
MOST_FILES, LONGEST_SECONDS = 50, 86_400
WIDEST = 320  # MHz, of a channel


def act(desk: Desk, state: DeskState, given: Given) -> DeskState:
    """A change by hand is refused if it spoils the network. One to its files may."""
    try:
        new = ACTIONS[given["action"]](desk, state, given)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("the page sent something that fapmip cannot read; reload it") from None
    if (new.edits, new.tuned) != (state.edits, state.tuned):
        shown(desk, new)
    return new


def _inputs(state: DeskState, step: str, **changes: Any) -> DeskState:
    return state.changed(step, inputs=replace(state.inputs, **changes))


def _edits(state: DeskState, step: str, **changes: Any) -> DeskState:
    return state.changed(step, edits=replace(state.edits, **changes))


def add_files(desk: Desk, state: DeskState, given: Given) -> DeskState:
    """A name is only a label. A file replaces an earlier one of its name."""
    files = {each[0].casefold(): each for each in state.inputs.files}
    for label, blob in given["files"]:
        name = re.sub(r'[\x00-\x1f<>:"|?*\ud800-\udfff]', "_", PureWindowsPath(label).name)
        name = name.strip(". ")[-60:] or "file"
        role, earlier = role_of(name, desk.blob(blob)), files.pop(name.casefold(), None)
        roles = {each[1] for each in files.values()}
        if role == CURRENT and (CURRENT in roles or not (roles or given["files"][1:])):
            role = UNUSED if roles else NETWORK
        files[name.casefold()] = name, earlier[1] if earlier else role, blob
    if len(files) > MOST_FILES:
        raise InputError(f"one network may have up to {MOST_FILES} files")
    return _inputs(state, "add files", files=tuple(files.values()))


def _set_role(desk: Desk, state: DeskState, given: Given) -> DeskState:
    name, role = given["name"], given["role"]
    step = f"mark {name} as {ROLES[role]}"
    files = ((e, role if e == name else old, blob) for e, old, blob in state.inputs.files)
    return _inputs(state, step, files=tuple(files))


def _set_meaning(desk: Desk, state: DeskState, given: Given) -> DeskState:
    texts = (str(given[key]) for key in ("sheet", "heading", "meaning", "unit"))
    columns = with_meaning(opened(desk, state.inputs), *texts)
    return _inputs(state, f"change the column {given['heading']}", columns=columns)


def _take_options(desk: Desk, state: DeskState, given: Given) -> DeskState:
    inputs = state.inputs
    for kind, key, value in options_in(str(given["options"])):
        changes: Given = {kind: updated(getattr(inputs, kind), {key: value})}
        inputs = replace(inputs, **changes)
    return state.changed("take a suggestion", inputs=inputs)


def _forget(desk: Desk, state: DeskState, given: Given) -> DeskState:
    kind = "columns" if given["kind"] == "columns" else "defaults"
    changes = {kind: updated(getattr(state.inputs, kind), {given["key"]: ""})}
    return _inputs(state, "forget a setting", **changes)


def _answer(desk: Desk, state: DeskState, given: Given) -> DeskState:
    asked = {each.key: each for each in questions(opened(desk, state.inputs), state.inputs)}
    inputs = answered(state.inputs, asked[given["question"]], given["values"])
    return state.changed("answer a question", inputs=inputs)


def _tune(desk: Desk, state: DeskState, given: Given) -> DeskState:
    """The first of these carriers is locked there, or else the next plan might move it back."""
    problem, tuned = edited(desk, state.inputs, state.edits)[0], {}
    for name, text in given["tunings"]:
        if text is not None:
            exact = frequency_named(problem.request_of(problem.carrier_index[name]), str(text))
        tuned[name] = text if text is None else int(exact) if exact % 1 == 0 else float(exact)
    first = given["tunings"][0][0]
    locks = updated(state.edits.locks, {first: tuned[first]})
    return replace(_edits(state, f"retune {first}", locks=locks), tuned=updated(state.tuned, tuned))


def _lock(desk: Desk, state: DeskState, given: Given) -> DeskState:
    name, plan = given["carrier"], shown(desk, state).plan
    if (frequency := plan.get(name) if plan else None) is None:
        raise InputError(f"{name} has no frequency to lock it on")
    locks = updated(state.edits.locks, {name: frequency if given["is_locked"] else None})
    new = _edits(state, f"{'lock' if given['is_locked'] else 'unlock'} {name}", locks=locks)
    return replace(new, tuned=updated(state.tuned, {name: frequency}))


def _bar(desk: Desk, state: DeskState, given: Given) -> DeskState:
    texts = (str(given[key] or given["from"]).strip().replace(",", ".") for key in ("from", "to"))
    low, high = (f"{each:f}" for each in sorted(to_decimal(e, "frequency") for e in texts))
    problem = edited(desk, state.inputs, state.edits)[0]
    listed = problem.all_listed() / 10**problem.decimals
    reach = WIDEST / 2 * bool(problem.radios)
    if len(listed) and (float(high) < listed[0] - reach or float(low) > listed[-1] + reach):
        unit = problem.units.frequency
        raise InputError(f"that is outside the network's {listed[0]:g} to {listed[-1]:g} {unit}")
    return _edits(state, f"bar {low} to {high}", barred=(*state.edits.barred, (low, high)))


def _unbar(desk: Desk, state: DeskState, given: Given) -> DeskState:
    kept = tuple(each for each in state.edits.barred if list(each) != given["range"])
    return _edits(state, "free a range", barred=kept)


def _add(desk: Desk, state: DeskState, given: Given) -> DeskState:
    name, like = given["name"].strip(), given["like"].strip()
    problem = edited(desk, state.inputs, state.edits)[0]
    if like not in problem.index or name in problem.index:
        raise InputError(
            f"the name {name} is taken" if like in problem.index else f"there is no {like}"
        )
    texts = [str(given.get(key, "")).strip().replace(",", ".") for key in "xy"]
    position = (*(float(to_decimal(e, "position")) for e in texts),) if any(texts) else None
    return _edits(state, f"add {name}", added=(*state.edits.added, (name, like, position)))


def _disable(desk: Desk, state: DeskState, given: Given) -> DeskState:
    name, is_off = str(given["request"]), bool(given["is_disabled"])
    disabled = (*(each for each in state.edits.disabled if each != name), *[name] * is_off)
    return _edits(state, f"{'disable' if is_off else 'enable'} {name}", disabled=disabled)


def _plan(desk: Desk, state: DeskState, given: Given) -> DeskState:
    """To change few, the plan that is shown goes on the air. A later run starts from the files'."""
    seconds, seed = (to_decimal(given[key], key) for key in ("seconds", "seed"))
    if not (0 < seconds <= LONGEST_SECONDS and seed >= 0 and seed % 1 == 0):
        raise InputError("the time must be above 0 and at most a day, and the seed a whole number")
    if given["method"] not in METHODS or given["goal"] not in GOALS:
        raise InputError("choose a goal and a method from their lists")
    quiet = bool(given.get("prefers_quiet"))
    wish = Wish(given["goal"], given["method"], int(seed), float(seconds), quiet)
    edits, plan = state.edits, shown(desk, state).plan
    if given.get("keeps_plan") and plan:
        edits = replace(edits, current=desk.keep(json.dumps(dict(plan)).encode()))
    elif (read := opened(desk, state.inputs).problem) and may_move(read):
        edits = replace(edits, current="")
    return DeskState(state.inputs, edits, wish, new_key(), step="plan")


ACTIONS: dict[str, Callable[[Desk, DeskState, Given], DeskState]] = {
    "files": add_files,
    "role": _set_role,
    "meaning": _set_meaning,
    "options": _take_options,
    "forget": _forget,
    "answer": _answer,
    "tune": _tune,
    "lock": _lock,
    "bar": _bar,
    "unbar": _unbar,
    "add": _add,
    "disable": _disable,
    "plan": _plan,
}
