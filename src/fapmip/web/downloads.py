"""What a planner takes away, and the pictures. Drawing is slow, so another process does it."""

import io
import shlex
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fapmip
from fapmip.formats.plans.files import require_holds_plans
from fapmip.formats.plans.filling import require_fillable, write_filled
from fapmip.model import InputError
from fapmip.model.errors import warn
from fapmip.model.stated.show import is_show
from fapmip.report.document import Heading, Picture, Strips
from fapmip.report.network import PlanMap
from fapmip.report.page import spectrum_blocks
from fapmip.web.desk import Desk
from fapmip.web.goals import arguments_of
from fapmip.web.opening import CURRENT, SCAN, named, noting, opened
from fapmip.web.results import CERTIFICATE, Shown, shown
from fapmip.web.state import DeskState, Edits

PLANS = {
    "plan.csv": "The plan, as CSV",
    "plan.xlsx": "The plan, as a workbook",
    "plan.wwb.txt": "A list for Wireless Workbench",
    "plan.wsm.csv": "A list for Wireless Systems Manager",
    "plan.ass": "A COST 259 assignment",
}
LISTS, REPORT, NETWORK = "lists.zip", "report.html", "network.json"
BY_KIND = "{zone} {equipment}"


def offered(desk: Desk, state: DeskState, now: Shown) -> dict[str, str]:
    """The files that can be had, each with its description."""
    found = {}
    if now.plan is not None and not (now.is_run and now.result.plan is None):
        reading = opened(desk, state.inputs).reading
        with suppress(InputError):
            origin = require_fillable(Path("filled.csv"), reading).origin
            found[f"filled{origin.suffix if origin else '.csv'}"] = "Your own sheet, filled in"
        for name, words in PLANS.items():
            with suppress(InputError):
                require_holds_plans(name, now.problem)
                found[name] = words
        if is_show(now.problem.requests) and "plan.wsm.csv" in found:
            found[LISTS] = "Those lists, for each zone and equipment"
    if now.is_run or now.plan is not None:
        found[REPORT] = "The report, a page to print or send"
    if now.is_run and (desk.run_folder(state.run) / CERTIFICATE).exists():
        found[CERTIFICATE] = "The certificate, which fapmip verify checks"
    changed = "The network as changed"
    return found | {"network.xlsx": f"{changed}, as a workbook", NETWORK: f"{changed}, as JSON"}


def command_of(desk: Desk, state: DeskState, now: Shown) -> dict[str, str] | None:
    if not now.is_run:
        return None
    inputs, found, words = state.inputs, opened(desk, state.inputs), ["fapmip", "solve"]
    if state.edits != Edits() or inputs.equipment:
        words, where = [*words, NETWORK], f"Download {NETWORK}, and run this in its folder."
    else:
        words.append(f"./{found.source}" if found.source[0] == "-" else found.source)
        words += [f"--column={theirs}={ours}" for theirs, ours in inputs.columns]
        words += [f"--default={column}={cell}" for column, cell in inputs.defaults]
        words += [f"--add={each}" for each in found.added]
        words += [f"--current={each}" for each in named(inputs, CURRENT)]
        where = "Run this in a folder that has just your files."
    if now.problem.scan:
        words += [f"--scan={each}" for each in named(inputs, SCAN)]
        words += [f"--threshold={found.reading.threshold}", *["--on-air"] * inputs.is_on_air]
    for key, value in arguments_of(state.wish, now.problem).items():
        option = f"--{key.replace('_', '-')}"
        words += [option] * value if isinstance(value, bool) else [f"{option}={value}"]
    return {"line": shlex.join([*words, "-o", "plan.csv"]), "where": where}


def file_of(desk: Desk, name: str) -> tuple[bytes, list[str]]:
    """With the warnings of writing it."""
    state, said = desk.state, list[str]()
    if name not in offered(desk, state, now := shown(desk, state)):
        raise InputError("that file cannot be had now; plan again first")
    if name == CERTIFICATE:
        return (desk.run_folder(state.run) / name).read_bytes(), said
    with TemporaryDirectory() as folder, noting(said):
        _write(desk, state, now, Path(folder, name))
        content = Path(folder, name).read_bytes()
    return content, [each.replace(str(Path(folder, "_"))[:-1], "") for each in said]


def _write(desk: Desk, state: DeskState, now: Shown, path: Path) -> None:
    problem, plan = now.problem, dict(now.plan or {})
    if path.name == REPORT:
        fapmip.write_report(path, problem, now.result)
    elif path.stem == "network":
        fapmip.write(path, problem)
    elif path.name == LISTS:
        kinds = BY_KIND if any(each.zone for each in problem.requests) else "{equipment}"
        with zipfile.ZipFile(content := io.BytesIO(), "w") as lists:
            for suffix in ("wwb.txt", "wsm.csv"):
                fapmip.write_plan(path.with_name(f"{kinds}.{suffix}"), problem, plan)
            for each in sorted(path.parent.iterdir()):
                lists.write(each, each.name)
        path.write_bytes(content.getvalue())
    elif path.stem == "filled":
        found = opened(desk, state.inputs)
        assert found.problem
        own = dict.fromkeys(found.problem.carrier_names) | plan
        known = found.problem.with_spares.carrier_index
        write_filled(path, found.reading, found.problem, {e: own[e] for e in own if e in known})
        if added := [name for name in plan if name not in known]:
            warn(f"your sheet has no row for {', '.join(added)}; the plan's own files have them")
    else:
        fapmip.write_plan(path, problem, plan)


def spectrum_view(desk: Desk) -> list[dict[str, Any]]:
    now = shown(desk, desk.state)
    return list(_spectrum_pictures(now)) if now.plan is not None else []


def _spectrum_pictures(now: Shown) -> Iterator[dict[str, Any]]:
    title = ""
    for block in spectrum_blocks(now.problem.evenly_spelled(), now.result):
        title = block.text if isinstance(block, Heading) else title
        pictures = block.pictures if isinstance(block, Strips) else [block]
        for each in (each for each in pictures if isinstance(each, Picture)):
            yield {**asdict(each), "title": title, "is_strip": each is not block}


def map_view(desk: Desk, sheet: int) -> dict[str, Any]:
    """One map, the titles of all, and the one on which each carrier is."""
    now = shown(desk, state := desk.state)
    drawn = _plan_map(desk, state, now.is_run)
    titles, places = list(drawn.sheets), dict[int, int]()
    for at, members in enumerate(drawn.sheets.values()):
        places |= dict.fromkeys([] if members is None else members.tolist(), at)
    sheet = sheet if 0 <= sheet < len(titles) else 0
    return {
        "titles": titles,
        "sheet": sheet,
        "sheets": [places.get(each, sheet) for each in now.problem.carrier_request.tolist()],
        "picture": asdict(drawn.picture(titles[sheet], "map", drawn.caption)),
    }


@lru_cache(maxsize=1)
def _plan_map(desk: Desk, state: DeskState, is_run: bool) -> PlanMap:
    now = shown(desk, state)
    return PlanMap(now.problem.evenly_spelled(), now.result)
