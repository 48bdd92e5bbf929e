"""Choosing the format of a network."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from fapmip.formats import calma, catalogue, workbook
from fapmip.formats.calma_writer import write_calma
from fapmip.formats.cost259.scenario import read_scenario
from fapmip.formats.cost259.syntax import OPENING
from fapmip.formats.cost259.writer import write_scenario
from fapmip.formats.dimacs import read_dimacs, write_dimacs
from fapmip.formats.files import PathLike, listing, read_text
from fapmip.formats.json_form import read_json, write_json
from fapmip.formats.losses import Losses
from fapmip.formats.philadelphia import philadelphia
from fapmip.formats.tables import reader as tables
from fapmip.formats.tables.writer import write_book, write_tables
from fapmip.model import DISTANCES, InputError, Kinds, Problem
from fapmip.model.kinds import in_words

READERS: dict[str, Callable[[Path], Problem]] = {
    ".col": read_dimacs,
    ".scen": read_scenario,
    ".json": read_json,
    **dict.fromkeys(workbook.SUFFIXES, tables.read_book),
}


class Writer(NamedTuple):
    write: Callable[[Path, Problem], None]
    kinds: Kinds  # of rule that it understands, and either writes or refuses


WRITERS = {
    "tables": Writer(write_tables, DISTANCES),
    "xlsx": Writer(write_book, DISTANCES),
    "json": Writer(write_json, DISTANCES),
    "calma": Writer(write_calma, DISTANCES),
    "dimacs": Writer(write_dimacs, DISTANCES),
    "cost259": Writer(write_scenario, DISTANCES),
}
FORMAT_OF_SUFFIX = {".xlsx": "xlsx", ".json": "json", ".col": "dimacs", ".scen": "cost259"}
NETWORK_FILES = "a folder of CSV tables or CALMA files, or an .xlsx, .json, .col or .scen file"


def read(source: PathLike) -> Problem:
    """The network in a file or folder, or the one with this name in the catalogue."""
    name = os.fspath(source)
    if os.path.exists(name):  # noqa: PTH110 - unlike Path.exists, it takes any name
        path = Path(name)
    elif built_in := catalogue.built_in_name(name):
        return philadelphia(built_in)
    else:
        path = catalogue.locate(name)
    return _read_folder(path) if path.is_dir() else _read_file(path)


def write(path: PathLike, problem: Problem, format: str | None = None) -> None:
    """Write a network in the format of the path's suffix; without one, as a folder of tables.

    `format` may be tables, xlsx, json, calma, dimacs or cost259. If it cannot hold something
    that a plan's value depends on, nothing is written. Lesser losses give a warning.
    """
    target = Path(path)
    format = choose_format(target, format)
    if format in ("tables", "calma") and target.is_dir():
        _refuse_leftovers(target, format)
    with Losses(f"the format {format}") as losses:
        others = problem.rules.kinds - WRITERS[format].kinds
        losses.refuse(others, in_words(others))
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


def _read_folder(folder: Path) -> Problem:
    names, has_tables = calma.network_names(folder), bool(tables.table_files(folder))
    if has_tables and "" in names:
        raise InputError(f"{folder} holds both tables and CALMA files; name one of its files")
    if has_tables:
        return tables.read_folder(folder)
    if not names:
        raise InputError(f"{folder} holds no network: it has no requests.csv and no var.txt")
    if len(names) > 1:
        raise InputError(f"{folder} holds {len(names)} networks; name one, as var{names[-1]}.txt")
    return calma.read_calma(folder, names[0])


def _read_file(path: Path) -> Problem:
    suffix = path.suffix.lower()
    workbook.refuse_foreign(path)
    if suffix in READERS:
        return READERS[suffix](path)
    if suffix in tables.SUFFIXES and tables.table_name(path.stem):
        return tables.read_folder(path.parent)
    match = calma.FILE_NAME.fullmatch(path.name)
    if match and f"var{match[2].lower()}.txt" in listing(path.parent):
        return calma.read_calma(path.parent, match[2])
    start = read_text(path)[:100_000] if path.is_file() else ""
    if OPENING.match(start):
        return read_scenario(path)
    if start.lstrip().startswith("{"):
        return read_json(path)
    if re.search(r"^[ \t]*p[ \t]+(band|edge|col)", start, re.MULTILINE | re.IGNORECASE):
        return read_dimacs(path)
    advice = ". A table of requests must be named requests.csv, and a plan comes with its network"
    raise InputError(f"{path} is no network, which is {NETWORK_FILES}{advice * (suffix == '.csv')}")


def _refuse_leftovers(folder: Path, format: str) -> None:
    """Files of an earlier network would be read as a part of this one."""
    found = [path.name for path in tables.table_files(folder)]
    if format == "calma":
        found += [f"var{name}.txt" for name in calma.network_names(folder) if name]
    else:
        found = [name for name in found if name.lower() not in ("requests.csv", "rules.csv")]
        found += ["var.txt"] * ("" in calma.network_names(folder))
    if found:
        raise InputError(f"{folder} holds {found[0]} of another network; choose another folder")
