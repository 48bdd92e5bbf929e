"""Choosing the format of a network."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fapmip.formats import catalogue
from fapmip.formats.benchmarks import calma, cell_codes, television
from fapmip.formats.benchmarks.calma_writer import write_calma
from fapmip.formats.benchmarks.cost259.scenario import read_scenario
from fapmip.formats.benchmarks.cost259.syntax import OPENING
from fapmip.formats.benchmarks.cost259.writer import write_scenario
from fapmip.formats.benchmarks.dimacs import read_dimacs, write_dimacs
from fapmip.formats.benchmarks.fap08 import read_fap08
from fapmip.formats.benchmarks.philadelphia import philadelphia
from fapmip.formats.projects.ekahau import read_ekahau
from fapmip.formats.projects.json_reader import read_json
from fapmip.formats.projects.json_writer import write_json
from fapmip.formats.projects.workbench import read_workbench
from fapmip.formats.scans.excluding import with_scans, without_scan
from fapmip.formats.sheets import workbook
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.spelling import NumberReader
from fapmip.formats.sheets.tables import finding
from fapmip.formats.sheets.tables import reader as tables
from fapmip.formats.sheets.tables.frequencies import FrequencyColumn
from fapmip.formats.sheets.tables.schemas import SCHEMAS
from fapmip.formats.sheets.tables.writer import table_rows, write_tables, write_workbook_tables
from fapmip.formats.text.files import PathLike, listing, read_text
from fapmip.formats.text.losses import Losses
from fapmip.model import DISTANCES, Domain, InputError, Kinds, Problem
from fapmip.model.binding import without_waived
from fapmip.model.errors import warn
from fapmip.model.kinds import EVERY_KIND, in_words
from fapmip.model.numbers import NumberLike
from fapmip.model.stated.show import is_show

READERS: dict[str, Callable[[Path], Problem]] = {
    ".col": read_dimacs,
    ".scen": read_scenario,
    ".json": read_json,
    ".ctr": read_fap08,
}
PROJECTS = {".shw": read_workbench, ".cws": read_workbench, ".esx": read_ekahau}


class Writer(NamedTuple):
    write: Callable[[Path, Problem], None]
    kinds: Kinds  # of rule that it understands, and either writes or refuses


WRITERS = {
    "tables": Writer(write_tables, EVERY_KIND),
    "xlsx": Writer(write_workbook_tables, EVERY_KIND),
    "json": Writer(write_json, EVERY_KIND),
    "calma": Writer(write_calma, DISTANCES),
    "dimacs": Writer(write_dimacs, DISTANCES),
    "cost259": Writer(write_scenario, DISTANCES),
}
OWN_FORMATS = ("tables", "xlsx", "json")  # which keep what the planner wrote
FORMAT_OF_SUFFIX = {".xlsx": "xlsx", ".json": "json", ".col": "dimacs", ".scen": "cost259"}
NETWORK_FILES = (
    "a folder of CSV tables or CALMA files, or an .xlsx, .json, .shw, .esx, .col or .scen file"
)


def read(
    source: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    frequencies: str | Iterable[NumberLike] | None = None,
    defaults: Mapping[str, NumberLike] | None = None,
    scans: PathLike | Iterable[PathLike] | None = None,
    threshold: NumberLike | None = None,
    on_air: bool = False,
    add: PathLike | Iterable[PathLike] | None = None,
) -> Problem:
    """The network in a file or folder, or the one with this name in the catalogue.

    `columns` maps a table's own headings to fapmip's. `frequencies` serves the requests that list
    none, and `defaults` fills any other empty cell. `add` names further tables. What the files
    `scans` show at or above the level `threshold` is excluded, unless it is a peak on a current
    frequency and the network's own carriers were `on_air`.
    """
    problem = read_with(source, Reading(columns, frequencies, defaults, scans, threshold, add))
    return problem.without_own_signals() if on_air else problem


def read_with(source: PathLike, reading: Reading) -> Problem:
    problem = reading.problem = _read_network(source, reading)
    for note in reading.notes:
        logging.getLogger("fapmip.sheets").info(note)
    if reading.scans or reading.threshold is not None:
        return with_scans(problem, reading.scans, reading.threshold)
    return problem


def _read_network(source: PathLike, reading: Reading) -> Problem:
    name = os.fspath(source)
    reading.require_known(SCHEMAS.values())
    if os.path.exists(name):  # noqa: PTH110 - unlike Path.exists, it takes any name
        path = Path(name)
    elif built_in := catalogue.built_in_name(name):
        return _with_options(philadelphia(built_in), Path(name), reading)
    else:
        path = catalogue.locate(name)
    problem = _read_folder(path, reading) if path.is_dir() else _read_file(path, reading)
    return problem if reading.account else _with_options(problem, path, reading)


def _with_options(problem: Problem, path: Path, reading: Reading) -> Problem:
    """A network that has no tables can still take frequencies, or tables that are added."""
    if reading.added:
        return tables.read_rows(table_rows(problem), path, problem.name, reading)
    if reading.columns or any(e.column != "frequencies" or e.radio for e in reading.defaults):
        raise InputError("--column and --default are for tables, and this network has none")
    if reading.defaults and not problem.is_open:
        warn("--frequencies is not used, since every request lists its own")
    elif reading.defaults:
        runs, _ = FrequencyColumn([], NumberReader("", list)).runs(reading.defaults[-1].cell)
        domain = Domain(each for run in runs for each in run.frequencies())
        return problem.restated(replace(e, frequencies=domain) for e in problem.stated.requests)
    return problem


def write(path: PathLike, problem: Problem, format: str | None = None) -> None:
    """Write a network in the format of the path's suffix; without one, as a folder of tables.

    `format` may be tables, xlsx, json, calma, dimacs or cost259. If it cannot hold something
    that a plan's value depends on, nothing is written. Lesser losses give a warning.
    """
    target = Path(path)
    format = choose_format(target, format)
    if format in ("tables", "calma") and target.is_dir():
        _refuse_leftovers(target, format)
    if problem.scan:
        problem = without_scan(problem)
    with Losses(f"the format {format}") as losses:
        others = problem.kinds - WRITERS[format].kinds
        losses.refuse(others, in_words(others))
        losses.drop(problem.pictures, "the pictures of floors")
        if format not in OWN_FORMATS:
            stated = problem.stated
            losses.refuse(is_show(stated.requests), "equipment")
            losses.drop(problem.spare_names, "spares")
            losses.drop(any(each.zone for each in stated.requests), "zones")
            losses.refuse(problem.stranded.any(), "requests that exclusions leave no frequency")
            is_general = (
                stated.reuse or len(stated.listed) != problem.rule_count or problem.exclusions
            )
            losses.drop(
                is_general, "reuse, groups or exclusions, which become plain rules and lists"
            )
            losses.drop(problem.radios or any(problem.units), "units or the names of channels")
            losses.refuse(
                any(e.blocking_cost is not None for e in problem.requests), "blocking costs"
            )
            losses.refuse(problem.has_limits or stated.rules.victim.any(), "limits or victims")
            problem = without_waived(problem, is_interference=True)
    WRITERS[format].write(target, problem)


def choose_format(target: Path, format: str | None = None) -> str:
    if format is not None:
        if format.lower() not in WRITERS:
            raise InputError(f"there is no format {format!r}; choose from {', '.join(WRITERS)}")
        return format.lower()
    if target.is_dir() or not target.suffix:
        return "tables"
    if target.suffix.lower() not in FORMAT_OF_SUFFIX:
        raise InputError(f"cannot write a network to {target}: it must be {NETWORK_FILES}")
    return FORMAT_OF_SUFFIX[target.suffix.lower()]


def _read_folder(folder: Path, reading: Reading) -> Problem:
    if television.holds_stations(folder):
        return television.read_television(folder)
    names, has_tables = calma.network_names(folder), bool(finding.table_files(folder))
    if has_tables and "" in names:
        raise InputError(f"{folder} holds both tables and CALMA files; name one of its files")
    if has_tables or (
        not names and any(e.suffix.lower() != ".txt" for e in finding.text_files(folder))
    ):
        return tables.read_folder(folder, reading)
    if not names:
        raise InputError(f"{folder} holds no network: it has no requests.csv and no var.txt")
    if len(names) > 1:
        raise InputError(f"{folder} holds {len(names)} networks; name one, as var{names[-1]}.txt")
    return calma.read_calma(folder, names[0])


def _read_file(path: Path, reading: Reading) -> Problem:
    suffix = path.suffix.lower()
    workbook.refuse_other_spreadsheets(path)
    if suffix in PROJECTS:
        return PROJECTS[suffix](path, reading)
    if suffix in READERS:
        return READERS[suffix](path)
    if path.name.lower() in television.FILES and television.holds_stations(path.parent):
        return television.read_television(path.parent)
    if suffix in workbook.SUFFIXES:
        return tables.read_workbook_tables(path, reading)
    if suffix in finding.SUFFIXES and finding.table_name(path.stem):
        return tables.read_folder(path.parent, reading)
    match = calma.FILE_NAME.fullmatch(path.name)
    if match and f"var{match[2].lower()}.txt" in listing(path.parent):
        return calma.read_calma(path.parent, match[2])
    start = read_text(path)[:100_000] if path.is_file() else ""
    if OPENING.match(start):
        return read_scenario(path)
    if cell_codes.OPENING.search(start):
        return cell_codes.read_cell_codes(path)
    if start.lstrip().startswith("{"):
        return read_json(path)
    if re.search(r"^[ \t]*p[ \t]+(band|edge|col)", start, re.MULTILINE | re.IGNORECASE):
        return read_dimacs(path)
    if suffix in (".csv", ".tsv") and not finding.is_plan(finding.open_table(path, reading)):
        return tables.read_folder(path.parent, reading, requests=path)
    advice = ". It looks like a plan, which comes with its network"
    raise InputError(f"{path} is no network, which is {NETWORK_FILES}{advice * (suffix == '.csv')}")


def _refuse_leftovers(folder: Path, format: str) -> None:
    """Files of an earlier network would be read as a part of this one."""
    found = [path.name for path in finding.table_files(folder)]
    if format == "calma":
        found += [f"var{name}.txt" for name in calma.network_names(folder) if name]
    else:
        found = ["var.txt"] * ("" in calma.network_names(folder))
    if found:
        raise InputError(f"{folder} holds {found[0]} of another network; choose another folder")
