"""Plans: a CSV file or workbook with the columns `request` and `frequency`, or an assignment."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from fapmip.formats import workbook
from fapmip.formats.cost259.assignment import Entry, assignment_text, read_assignment, refuse_unfit
from fapmip.formats.cost259.syntax import OPENING
from fapmip.formats.faults import Faults, Names, folded, located, quoted, suggestion, warn
from fapmip.formats.files import PathLike, read_text, write_bytes, write_text
from fapmip.formats.sheet import Sheet, Table, csv_bytes, guarded, read_csv
from fapmip.formats.spelling import THOUSANDS, Numbers, refuse_date
from fapmip.model import InputError, Plan, PlanLike, Problem
from fapmip.model.numbers import Number, decimals_of, scale, to_decimal, unscale

COLUMNS = ("request", "frequency")
ASSIGNMENT_SUFFIXES = (".ass", ".asg")


def read_plan(path: PathLike, problem: Problem, partial: bool = False) -> Plan:
    """A plan for `problem`. If `partial`, it may lack carriers."""
    entries = _read(Path(path), problem, partial, former=False)
    return Plan((name, entry.frequency) for name, entry in entries.items())


def read_current(path: PathLike, problem: Problem) -> Plan:
    """The plan on the air, which may lack new requests and name former ones."""
    entries = _read(Path(path), problem, partial=True, former=True)
    return Plan((name, entry.frequency) for name, entry in entries.items())


def put_on_air(path: PathLike, problem: Problem) -> Problem:
    """`problem` with this plan on the air. What an assignment calls unchangeable becomes fixed."""
    entries = _read(Path(path), problem, partial=True, former=True)
    with located(path):
        problem = problem.with_current({name: each.frequency for name, each in entries.items()})
    requests = list(problem.requests)
    fixed = [problem.carrier_index[name] for name, entry in entries.items() if entry.fixed]
    for carrier in fixed:
        index = problem.carrier_request[carrier]
        costs = list(requests[index].move_cost)
        costs[carrier - problem.first_carrier[index]] = None
        requests[index] = replace(requests[index], move_cost=tuple(costs))
    return problem.changed(requests) if fixed else problem


def write_plan(path: PathLike, problem: Problem, plan: PlanLike) -> None:
    """Write a workbook for .xlsx, a COST 259 assignment for .ass, and otherwise CSV."""

    @cache
    def spelled(frequency: Number | None) -> str:
        if frequency is None:
            return ""
        exact = to_decimal(frequency, "frequency")
        if decimals_of(exact) > problem.decimals:
            return f"{exact:f}"
        return problem.frequency_text(scale(exact, problem.decimals))

    problem.encode(plan, partial=True)  # refuses another network's plan
    texts = {name: spelled(plan[name]) for name in problem.carrier_names if name in plan}
    suffix = Path(path).suffix.lower()
    if suffix in ASSIGNMENT_SUFFIXES:
        write_text(path, assignment_text(problem, texts))
    elif suffix == ".xlsx":
        rows = [(workbook.Text(name), text) for name, text in texts.items()]
        write_bytes(path, workbook.workbook_bytes({"plan": [COLUMNS, *rows]}))
    else:
        if suffix in (".json", ".html", ".col", ".scen", ".xlsm", *workbook.FOREIGN_SUFFIXES):
            warn(f"{path} holds CSV despite its name; plans are .csv, .xlsx or .ass files")
        write_bytes(path, csv_bytes([COLUMNS, *((guarded(name), texts[name]) for name in texts)]))


def require_holds_plans(path: PathLike, problem: Problem) -> None:
    """Fail now, and not after a long run, if this kind of file cannot hold the network's plans."""
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix in ASSIGNMENT_SUFFIXES:
            refuse_unfit(problem, map(problem.frequency_text, problem.spectrum.tolist()))
        elif suffix == ".xlsx":
            workbook.fitting("carriers", ([name] for name in problem.carrier_names))


def _read(path: Path, problem: Problem, partial: bool, former: bool) -> dict[str, Entry]:
    names = Names(problem.carrier_index, "request")
    entries: dict[str, Entry] = {}
    with Faults() as faults:
        unknown = []
        for entry in _entries(path, problem, faults):
            carrier = _find(entry.carrier, names, renamed=partial)
            if carrier is None:
                unknown.append(entry)
                continue
            earlier = entries.setdefault(problem.carrier_names[carrier], entry)
            if earlier is not entry:
                cause = f"{quoted(entry.carrier)} is on line {earlier.line} already"
                faults.add(path, entry.line, cause)
        if not entries and not faults.messages:
            raise InputError(_mismatch(path, unknown, problem))
        for entry in () if former else unknown:
            with faults.at(path, entry.line):
                _refuse_unknown(entry.carrier, names, problem)
        missing = [name for name in problem.carrier_names if name not in entries]
        if missing and not partial and not faults.messages:
            faults.add(path, None, f"it lacks {_some(missing)}; is it a plan for another network?")
    if unknown:
        gone = [entry.carrier for entry in unknown]
        nearest = suggestion(gone[0], missing, cutoff=0.8)
        warn(f"{path} names {_some(gone)}, which the network lacks and fapmip ignores{nearest}")
    return entries


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return ", ".join(map(quoted, names[:3])) + more


def _mismatch(path: Path, unknown: list[Entry], problem: Problem) -> str:
    if not unknown:
        return f"{path}: it gives no frequencies"
    return (
        f"{path}, line {unknown[0].line}: it is a plan for another network: it names "
        f"{_some([entry.carrier for entry in unknown])}, "
        f"and this one has {_some(problem.carrier_names)}"
    )


def _find(name: str, names: Names, renamed: bool) -> int | None:
    """A request's first carrier is renamed when its demand passes 1."""
    spellings = (name, f"{name}/0", name.removesuffix("/0")) if renamed else (name,)
    return next((found for each in spellings if (found := names.find(each)) is not None), None)


def _refuse_unknown(name: str, names: Names, problem: Problem) -> None:
    if name in problem.index and problem.requests[problem.index[name]].demand:
        raise InputError(f"{quoted(name)} has several carriers: name them {name}/0 and so on")
    if "/" not in name or name.rpartition("/")[0] not in problem.index:
        refuse_date(name)
    names[name]


def _entries(path: Path, problem: Problem, faults: Faults) -> Iterator[Entry]:
    workbook.refuse_foreign(path)
    if path.suffix.lower() in workbook.SUFFIXES:
        sheets = workbook.read_workbook(path)
        if not sheets:
            raise InputError(f"{path}: it has no sheet")
        title = max(sheets, key=lambda each: folded(each) == "plan")
        return _rows(sheets[title], problem, faults)
    text = read_text(path)
    if OPENING.match(text):
        return read_assignment(text, path, problem, faults)
    return _rows(read_csv(path, COLUMNS, text), problem, faults)


def _rows(sheet: Sheet, problem: Problem, faults: Faults) -> Iterator[Entry]:
    table = Table(sheet, COLUMNS, (), faults)
    numbers = Numbers(sheet.separator, lambda: (row[1] for _, row in table.records(quietly=True)))

    def in_spectrum(text: str) -> bool:
        return round(float(text) * 10**problem.decimals) in problem.spectrum

    @cache
    def frequency(cell: str) -> Number | None:
        if not cell:
            return None
        if THOUSANDS.fullmatch(cell) and ("," in cell or sheet.separator in (";", "\t")):
            readings = (cell[:-4] + mark + cell[-3:] for mark in (".", ""))
            fitting = list(filter(in_spectrum, readings))  # the network may know which is meant
            cell = fitting[0] if len(fitting) == 1 else cell
        exact = numbers.read(cell, "frequency", grouping=False)
        scale(exact, problem.decimals)  # refuses too many digits here, where the line is known
        return unscale(scale(exact, decimals_of(exact)), decimals_of(exact))

    for line, (name, cell) in table.records():
        if not name:
            table.fault(line, "request", "the name is missing")
            continue
        try:
            yield Entry(line, sheet.name(name), frequency(cell))
        except InputError as error:
            table.fault(line, "frequency", error)
