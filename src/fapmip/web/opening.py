"""From a state to its network, by the readers of the command line."""

import json
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from logging.handlers import BufferingHandler
from pathlib import Path

from fapmip.formats import put_on_air
from fapmip.formats.networks import PROJECTS, READERS, read_with
from fapmip.formats.plans.files import ASSIGNMENT_SUFFIXES
from fapmip.formats.sheets import workbook
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.sheet import csv_bytes, formula_escaped
from fapmip.formats.sheets.tables import finding
from fapmip.formats.text.file_names import list_kind
from fapmip.model import InputError, Problem, editing
from fapmip.model.errors import InputWarning, warn
from fapmip.web.desk import Desk
from fapmip.web.state import Edits, Inputs

NETWORK, SCAN, CURRENT, UNUSED = "network", "scan", "current", "unused"
ROLES = {
    NETWORK: "part of the network",
    SCAN: "a spectrum scan",
    CURRENT: "the plan on the air",
    UNUSED: "not used",
}
WHOLE = (*PROJECTS, *READERS, *workbook.SUFFIXES, *workbook.FOREIGN_SUFFIXES)  # networks in a file
SCAN_SUFFIXES = (".sdb", ".sdb2", ".sdb3", ".spa", ".xml")
EQUIPMENT = "equipment.csv"


def role_of(name: str, content: Path) -> str:
    """A guess, which the planner can change."""
    path = Path(name.lower())
    if list_kind(path) or path.suffix in ASSIGNMENT_SUFFIXES:
        return CURRENT
    if path.suffix in SCAN_SUFFIXES or ("scan" in path.stem and path.suffix not in WHOLE):
        return SCAN
    if path.suffix in (".csv", ".tsv") and not finding.table_name(path.stem):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            sheet = finding.open_table(content, Reading())
            if finding.is_plan(sheet, may_have_extras="plan" in path.stem):
                return CURRENT
            rows = [cells for _, cells in islice(sheet.rows(), 10, 20)]
            if rows and all(re.fullmatch(r"[\d.,: -]+\|-\d[\d.,]*", "|".join(e)) for e in rows):
                return SCAN
    return NETWORK


def title_of(inputs: Inputs) -> str:
    names = [Path(name) for name, role, _ in inputs.files if role == NETWORK]
    telling = [each for each in names if not finding.table_name(each.stem)]
    telling.sort(key=lambda each: each.suffix.lower() not in WHOLE)
    return inputs.title or (telling[0].stem if telling else "network")


@dataclass
class Opened:
    """`problem` is None if there is a fault. Paths are those of the planner's own folder."""

    reading: Reading
    folders: tuple[Path, ...]
    source: str
    added: list[str]
    problem: Problem | None = None
    fault: str = ""
    warnings: list[str] = field(default_factory=list)

    def plain(self, message: object) -> str:
        """Without the folders in which we keep the files."""
        text = str(message)
        for folder in self.folders:
            text = re.sub(rf"{re.escape(str(folder))}[/\\]", "", text)
        return text.replace(str(self.folders[0]), self.folders[0].name)


@contextmanager
def noting(said: list[str]) -> Iterator[None]:
    """Gathers the warnings of the block. Only one thread at a time may."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            yield
        finally:
            ours = (str(each.message) for each in caught if each.category is InputWarning)
            said += dict.fromkeys(ours)


@contextmanager
def _scans_told(notes: list[str]) -> Iterator[None]:
    """What the reader of scans logs belongs on the page."""
    log, handler = logging.getLogger("fapmip.scans"), BufferingHandler(1000)
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        notes += (each.getMessage() for each in handler.buffer)


def named(inputs: Inputs, role: str) -> list[str]:
    return [name for name, its_role, _ in inputs.files if its_role == role]


@lru_cache(maxsize=4)
def opened(desk: Desk, inputs: Inputs) -> Opened:
    tables, title = named(inputs, NETWORK), re.sub(r"\W+", "-", title_of(inputs))[:60]
    blobs = {name: blob for name, _, blob in inputs.files}
    places = {f"{title}/{name}" if name in tables else f".others/{name}": name for name in blobs}
    laid = {place: blobs[name] for place, name in places.items()}
    if inputs.equipment:
        rows = [(formula_escaped(kind), *figures) for kind, figures in inputs.equipment]
        header = ("equipment", "spacing (kHz)", "im3 (kHz)", "frequencies")
        width = len(header) - (not any(each[-1] for each in rows))
        laid[f".others/{EQUIPMENT}"] = desk.keep(csv_bytes([e[:width] for e in (header, *rows)]))
    root = desk.laid_out(laid)
    folder, others = root / title, root / ".others"
    whole = [name for name in tables if Path(name).suffix.lower() in WHOLE]
    is_lone = len(tables) == 1 and not tables[0].lower().endswith((".csv", ".tsv"))
    source = next(iter(sorted(whole, key=_books_last)), tables[0] if is_lone else ".")
    added = [name for name in tables if name != source and source != "."]
    scans = [others / name for name in named(inputs, SCAN) if inputs.threshold]
    reading = Reading(
        dict(inputs.columns),
        defaults=dict(inputs.defaults),
        scans=scans,
        threshold=inputs.threshold.replace(",", ".").replace("−", "-") if scans else None,
        added=[*(folder / name for name in added), *[others / EQUIPMENT] * bool(inputs.equipment)],
    )
    reading.expects_plan = bool(named(inputs, CURRENT))
    found = Opened(reading, (folder, others), source, added)
    try:
        with noting(found.warnings), _scans_told(reading.notes):
            if not tables:
                raise InputError("Add the sheet that lists what needs a frequency.")
            problem = read_with(folder / source, reading)
            for name in named(inputs, CURRENT):
                problem = put_on_air(others / name, problem, reading)
            found.problem = problem.without_own_signals() if scans and inputs.is_on_air else problem
    except InputError as error:
        found.fault = str(error)
    return found


def _books_last(name: str) -> tuple[bool, bool]:
    """A workbook beside a project file, or one named for a table, holds a further table."""
    path = Path(name.lower())
    return path.suffix in workbook.SUFFIXES, finding.table_name(path.stem) not in (None, "requests")


@lru_cache(maxsize=4)
def edited(desk: Desk, inputs: Inputs, edits: Edits) -> tuple[Problem, list[str]]:
    """The network as changed, and the warnings that the changes gave."""
    found, said = opened(desk, inputs), list[str]()
    if (problem := found.problem) is None:
        raise InputError(found.plain(found.fault))
    with noting(said):
        for name, like, position in edits.added:
            if like in problem.index and name not in problem.index:
                problem = editing.with_twin(problem, name, like, position)
            elif name not in problem.index:
                warn(f"{name} is left out, since it was added as a copy of {like}, which is gone")
        if edits.current:
            problem = problem.with_current(json.loads(desk.blob(edits.current).read_text("utf-8")))
        problem = editing.with_locks(problem, dict(edits.locks)) if edits.locks else problem
        problem = editing.with_barred(problem, edits.barred) if edits.barred else problem
        problem = editing.with_disabled(problem, edits.disabled) if edits.disabled else problem
        if edits.locks or edits.barred:
            problem.warn_of_exclusions()
            editing.warn_of_unlisted(problem, dict(edits.locks))
    return problem, [each for each in said if each not in found.warnings]
