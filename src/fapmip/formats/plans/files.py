"""Plans: a CSV file or workbook with the columns `request` and `frequency`, or an assignment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import chain, compress
from pathlib import Path

from fapmip.formats.benchmarks.cost259.assignment import (
    PlanEntry,
    assignment_text,
    read_assignment,
    refuse_unfit,
)
from fapmip.formats.benchmarks.cost259.syntax import OPENING
from fapmip.formats.plans.lists import files_of, in_megahertz, list_entries, list_text
from fapmip.formats.sheets import workbook
from fapmip.formats.sheets.headings import Schema
from fapmip.formats.sheets.measures import CellParsers, UnitsInUse
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.sheet import Sheet, csv_bytes, formula_escaped, read_csv
from fapmip.formats.sheets.spelling import THOUSANDS, refuse_date
from fapmip.formats.sheets.table import Header, Table
from fapmip.formats.sheets.tables.schemas import REQUESTS
from fapmip.formats.text.faults import Faults, Names, first_few, folded, located, quoted, suggestion
from fapmip.formats.text.file_names import list_kind
from fapmip.formats.text.files import PathLike, read_text, write_together
from fapmip.model import InputError, Plan, PlanLike, Problem, Request
from fapmip.model.editing import with_locks
from fapmip.model.errors import warn
from fapmip.model.numbers import Number, decimals_of, scale, to_decimal, unscale
from fapmip.model.radios import primary
from fapmip.model.stated.exclusions import scanned_width
from fapmip.model.stated.show import is_show

COLUMNS = ("request", "frequency")
_REQUEST = {"request": REQUESTS.required["request"] + ", carrier"}
_FREQUENCY = {"frequency": "freq, assigned frequency"}
_FOR_THE_CREW = dict.fromkeys(("zone", "equipment", "width", "scan_level"), "")
PLAN = Schema("plan", _REQUEST | _FREQUENCY, _FOR_THE_CREW)
BY_CHANNEL = Schema(
    "plan", _REQUEST | {"channel": "assigned channel, ch"}, _FREQUENCY | _FOR_THE_CREW
)
ASSIGNMENT_SUFFIXES = (".ass", ".asg")


def read_plan(path: PathLike, problem: Problem, partial: bool = False) -> Plan:
    """A plan for `problem`. If `partial`, it may lack carriers."""
    entries = _read(Path(path), problem, partial, former=False)
    return Plan((name, entry.frequency) for name, entry in entries.items())


def put_on_air(path: PathLike, problem: Problem, reading: Reading | None = None) -> Problem:
    """`problem` with this plan on the air. What the sheet or an assignment locks becomes fixed."""
    entries = _read(Path(path), problem, partial=True, former=True)
    with located(path):
        problem = problem.with_current({name: each.frequency for name, each in entries.items()})
    if reading and reading.bare_locks:
        problem = _with_locked_rows(problem, reading, path)
    told = {name: each for name, each in entries.items() if each.fixed or each.channel}
    if not told:
        return problem
    requests = []
    for request in problem.stated.requests:
        names = [request.name, *(f"{request.name}/{at}" for at in range(request.demand))]
        own = [told.get(name) for name in (names[1:] if request.demand > 1 else names[:1])]
        costs = [
            None if e and e.fixed else cost for e, cost in zip(own, request.move_cost, strict=False)
        ]
        channels = (
            *(each.channel for each in own if each and each.channel),
            *request.current_channels,
        )
        requests.append(replace(request, move_cost=tuple(costs), current_channels=channels))
    return problem.restated(requests)


def _with_locked_rows(problem: Problem, reading: Reading, path: PathLike) -> Problem:
    rows = {name for name, row in reading.rows.items() if row in reading.bare_locks}
    locked = (each for each in problem.stated.requests if each.name in rows)
    current = problem.decode(problem.current)
    locks = {name: current[name] for e in locked for name in map(e.carrier_name, range(e.demand))}
    if lacking := [name for name, frequency in locks.items() if frequency is None]:
        warn(f"{path} has no frequency for the locked {first_few(lacking)}, so fapmip plans one")
    problem = with_locks(problem, locks)
    problem.warn_of_exclusions()
    return problem


def write_plan(path: PathLike, problem: Problem, plan: PlanLike) -> None:
    """Write a workbook for .xlsx, a COST 259 assignment for .ass, and otherwise CSV.

    A name that ends in .wwb.txt gives a list for Wireless Workbench, and .wsm.csv one for Wireless
    Systems Manager. One with `{zone}` or `{equipment}` in it gives a file for each.
    """
    wanted, problem = problem.carrier_names, problem.with_spares
    texts = frequency_texts(problem, plan)
    contents = {
        each: _content(each, problem, {name: texts[name] for name in names if name in texts})
        for each, names in files_of(Path(path), problem).items()
    }
    write_together(contents)
    if list_kind(path) and (unserved := [e for e in wanted if not texts.get(e)]):
        warn(f"{path} leaves out the carriers that have no frequency: {first_few(unserved)}")


def frequency_texts(problem: Problem, plan: PlanLike) -> dict[str, str]:
    """By carrier, as they were typed. Microphones are tuned to three decimals of a MHz."""
    is_megahertz = problem.units.frequency == "MHz" or (
        not problem.units.frequency and problem.decimals > 0
    )
    least = 3 if is_megahertz and is_show(problem.requests) else 0

    @cache
    def spelled(frequency: Number | None) -> str:
        if frequency is None:
            return ""
        exact = to_decimal(frequency, "frequency")
        is_finer = decimals_of(exact) > problem.decimals
        text = f"{exact:f}" if is_finer else problem.frequency_text(scale(exact, problem.decimals))
        return f"{exact:.{least}f}" if len(text.partition(".")[2]) < least else text

    problem.encode(plan, partial=True)  # refuses another network's plan
    return {name: spelled(plan[name]) for name in problem.carrier_names if name in plan}


def _content(path: Path, problem: Problem, texts: dict[str, str]) -> bytes:
    suffix = path.suffix.lower()
    if kind := list_kind(path):
        with located(path):
            text = list_text(kind, problem, {name: text for name, text in texts.items() if text})
        return text.encode(errors="backslashreplace")
    if suffix in ASSIGNMENT_SUFFIXES:
        return assignment_text(problem, texts).encode(errors="backslashreplace")
    if suffix == ".xlsx":
        return workbook.workbook_bytes({"plan": _plan_rows(problem, texts, workbook.TextCell)})
    if suffix in (".json", ".html", ".col", ".scen", ".xlsm", *workbook.FOREIGN_SUFFIXES):
        warn(f"{path} holds CSV despite its name; plans are .csv, .xlsx or .ass files")
    return csv_bytes(_plan_rows(problem, texts, formula_escaped))


def _plan_rows(
    problem: Problem, texts: dict[str, str], as_text: Callable[[str], str]
) -> Iterator[Sequence[str]]:
    requests, scan = problem.requests, problem.scan
    extras = {
        "channel": any(each.radio for each in requests),
        "zone": any(each.zone for each in requests),
        "equipment": is_show(requests),
        "width": any(each.width or each.radio for each in requests),
        "scan level": scan is not None,
    }
    yield *COLUMNS, *compress(extras, extras.values())
    for name, text in texts.items():
        if not any(extras.values()):
            yield as_text(name), text
            continue
        request = problem.request_of(problem.carrier_index[name])
        channel = (text and request.channel(Decimal(text))) or ""
        width = request.width_on(channel)
        channel = primary(channel) if request.widths else channel
        level = scan.level_at(float(text), float(scanned_width(request))) if scan and text else None
        cells = (
            channel if channel.isdecimal() and channel[0] != "0" else as_text(channel),
            as_text(request.zone or ""),
            as_text(request.equipment.name if request.equipment else ""),
            f"{width.normalize():f}" if width else "",
            "" if level is None else f"{level:.1f}",
        )
        yield as_text(name), text, *compress(cells, extras.values())


def require_holds_plans(path: PathLike, problem: Problem) -> None:
    """Fail now, and not after a long run, if this kind of file cannot hold the network's plans."""
    suffix = Path(path).suffix.lower()
    with located(path):
        texts = map(problem.frequency_text, problem.spectrum.tolist())
        files_of(Path(path), problem)
        if kind := list_kind(path):
            in_megahertz(kind, problem, texts)
        elif suffix in ASSIGNMENT_SUFFIXES:
            refuse_unfit(problem, texts)
        elif suffix == ".xlsx":
            workbook.rows_within_limits("carriers", ([name] for name in problem.carrier_names))


def _read(path: Path, problem: Problem, partial: bool, former: bool) -> dict[str, PlanEntry]:
    wanted, problem = problem.carrier_names, problem.with_spares
    names = Names(problem.carrier_index, "request")
    entries: dict[str, PlanEntry] = {}
    with Faults() as faults:
        unknown = []
        files = files_of(path, problem)
        for entry in chain(*(_entries(e, problem, own, faults) for e, own in files.items())):
            carrier = _find(entry.carrier, names, renamed=partial)
            if carrier is None:
                unknown.append(entry)
                continue
            earlier = entries.setdefault(problem.carrier_names[carrier], entry)
            if earlier is not entry:
                cause = f"{quoted(entry.carrier)} is on line {earlier.line} already"
                faults.add(path, entry.line, cause)
        if not entries and not faults.messages:
            raise InputError(_other_network_message(path, unknown, problem))
        for entry in () if former else unknown:
            with faults.at(path, entry.line):
                _refuse_unknown(entry.carrier, names, problem)
        missing = [name for name in wanted if name not in entries]
        if missing and not partial and not faults.messages:
            faults.add(
                path, None, f"it lacks {first_few(missing)}; is it a plan for another network?"
            )
    if former and not problem.is_open and len(problem.spectrum):
        measures, ends = UnitsInUse(), problem.spectrum[[0, -1]].tolist()
        low, high = (Decimal(each).scaleb(-problem.decimals) for each in ends)
        measures.spectrum, measures.frequency.unit = (low, high), problem.units.frequency
        on_air = ((e.line, to_decimal(e.frequency)) for e in entries.values() if e.frequency)
        measures.doubt_far(path, ((line, each, each) for line, each in on_air))
    if unknown:
        gone = [entry.carrier for entry in unknown]
        nearest = suggestion(gone[0], missing, cutoff=0.8)
        warn(f"{path} names {first_few(gone)}, which the network lacks and fapmip ignores{nearest}")
    return entries


def _other_network_message(path: Path, unknown: list[PlanEntry], problem: Problem) -> str:
    if not unknown:
        return f"{path}: it gives no frequencies"
    return (
        f"{path}, line {unknown[0].line}: it is a plan for another network: it names "
        f"{first_few([entry.carrier for entry in unknown])}, "
        f"and this one has {first_few(problem.carrier_names)}"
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


def _entries(path: Path, problem: Problem, own: list[str], faults: Faults) -> Iterator[PlanEntry]:
    workbook.refuse_other_spreadsheets(path)
    if list_kind(path):
        entries = list_entries(path, problem, own, faults)
        return (PlanEntry(line, name, _number(exact)) for line, name, exact in entries)
    if path.suffix.lower() in workbook.SUFFIXES:
        sheets = workbook.read_workbook(path)
        if not sheets:
            raise InputError(f"{path}: it has no sheet")
        title = max(sheets, key=lambda each: folded(each) == "plan")
        if others := [each for each in sheets if each != title and any(sheets[each].rows())]:
            ignored = first_few(others)
            warn(f"{path}: the plan is read from {quoted(title)}, and {ignored} is ignored")
        return _rows(sheets[title], problem, faults)
    text = read_text(path)
    if OPENING.match(text):
        return read_assignment(text, path, problem, faults)
    return _rows(read_csv(path, BY_CHANNEL.spellings, text), problem, faults)


def _rows(sheet: Sheet, problem: Problem, faults: Faults) -> Iterator[PlanEntry]:
    places = Header(sheet, BY_CHANNEL, Reading()).places
    by_channel = "channel" in places and (problem.radios or "frequency" not in places)
    table = Table(sheet, BY_CHANNEL if by_channel else PLAN, faults)
    measures = UnitsInUse()
    measures.frequency.unit = problem.units.frequency
    numbers = CellParsers(table, measures, lambda: table.cells_of("frequency"))
    read, names = numbers.frequency("frequency", "frequency"), Names(problem.carrier_index, "")

    def in_spectrum(text: str) -> bool:
        return round(float(text) * 10**problem.decimals) in problem.spectrum

    @cache
    def frequency(cell: str) -> Decimal:
        if THOUSANDS.fullmatch(cell) and ("," in cell or sheet.separator in (";", "\t")):
            readings = (cell[:-4] + mark + cell[-3:] for mark in (".", ""))
            fitting = list(filter(in_spectrum, readings))  # the network may know which is meant
            cell = fitting[0] if len(fitting) == 1 else cell
        scale(read(cell), problem.decimals)  # refuses too many digits here, where the line is known
        return read(cell)

    for line, record in table.records():
        name, cell, channel = (record.get(each, "") for each in ("request", "frequency", "channel"))
        if not name:
            table.fault(line, "request", "the name is missing")
            continue
        name, channel = sheet.name(name), sheet.name(channel)
        carrier = _find(name, names, renamed=True) if problem.radios else None
        request = None if carrier is None else problem.request_of(carrier)
        try:
            if request and request.widths and channel and "/" not in channel:
                named = request.channel(frequency(cell)) if cell else None
                width = request.width_on(named) if named else record.get("width")
                channel += f"/{width}" * bool(width)
            if request and request.radio:
                exact, channel = _on_channel(request, frequency(cell) if cell else None, channel)
            else:
                exact, channel = frequency(cell or channel) if cell or channel else None, ""
        except InputError as error:
            table.fault(line, "frequency" if cell else "channel", error)
            continue
        yield PlanEntry(line, name, None if exact is None else _number(exact), channel=channel)


def _on_channel(
    request: Request, centre: Decimal | None, channel: str
) -> tuple[Decimal | None, str]:
    """Either may be given. A channel's number may also stand in place of the frequency."""
    assert request.radio
    if centre is not None and not channel and not request.channel(centre):
        number = f"{centre:f}"
        if number in request.radio.channels or request.radio.spellings(number, request.width):
            centre, channel = None, number
    names = request.radio.spellings(channel, request.width) if channel else []
    fitting = [each for each in names if centre in (None, request.centre(each))]
    channel = fitting[0] if len(fitting) == 1 else channel
    if channel and centre not in (None, meant := request.centre(channel)):
        raise InputError(
            f"channel {channel} lies at {meant:f} MHz, not at {centre:f}; empty the wrong cell"
        )
    return (request.centre(channel), channel) if channel else (centre, "")


def _number(exact: Decimal) -> Number:
    return unscale(scale(exact, decimals_of(exact)), decimals_of(exact))
