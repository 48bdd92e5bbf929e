"""The planner's own sheet of requests, with a plan filled in."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from fapmip.formats.plans.files import frequency_texts
from fapmip.formats.sheets import workbook
from fapmip.formats.sheets.headings import heading, split_heading
from fapmip.formats.sheets.measures import split_unit
from fapmip.formats.sheets.patching import computed_columns, patched
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.sheet import GROUPING, Sheet, csv_bytes, formula_escaped
from fapmip.formats.sheets.table import Table
from fapmip.formats.sheets.tables.requests import NOTHING
from fapmip.formats.text.faults import first_few
from fapmip.formats.text.files import write_bytes
from fapmip.model import InputError, PlanLike, Problem
from fapmip.model.errors import warn
from fapmip.model.units import HERTZ

# An empty column under such a heading waits for the plan.
AWAITING = re.compile("(new|assigned|planned)?(frequency|freq|channel|ch|pci)")
Changes = dict[int, dict[int, str]]  # by line and place


def require_fillable(path: Path, reading: Reading) -> Sheet:
    """The sheet, if this kind of file can hold a copy of it."""
    sheet = next((table.sheet for table, _ in reading.rows.values()), None)
    if sheet is None or not (sheet.separator or sheet.origin):
        raise InputError("--fill needs a network whose requests come from a sheet; use -o")
    suffixes = (sheet.origin.suffix if sheet.origin else ".xlsx", ".csv", ".tsv", ".txt")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot fill {path}: its name must end in {suffixes[0]} or .csv")
    return sheet


def write_filled(path: Path, reading: Reading, problem: Problem, plan: PlanLike) -> None:
    sheet = require_fillable(path, reading)
    is_book = path.suffix.lower() in workbook.SUFFIXES
    changes = _Filling(sheet, reading, problem, plan, is_book).changes
    if is_book and sheet.origin:
        columns = sheet.origin.columns
        beyond = max(columns.values()) - max(columns)
        placed = {
            line: {columns.get(at, at + beyond): text for at, text in row.items()}
            for line, row in changes.items()
        }
        write_bytes(path, patched(sheet.origin, placed))
    elif is_book:
        write_bytes(path, workbook.workbook_bytes({"requests": _rows(sheet, changes, is_book)}))
    else:
        separator = "\t" if path.suffix.lower() == ".tsv" else sheet.separator or ","
        write_bytes(path, csv_bytes(_rows(sheet, changes, is_book), separator))


def _rows(sheet: Sheet, changes: Changes, is_book: bool) -> Iterator[list[str]]:
    def copied(cell: str) -> str:
        if is_book:
            return workbook.TextCell(cell) if re.match(r"0\d|\d{16}|\+", cell) else cell
        is_text = sheet.origin and not re.fullmatch(r"-[\d.]*", cell)
        return formula_escaped(cell.replace(GROUPING, "")) if is_text else cell

    for line, cells in sheet.raw_rows():
        row = dict(enumerate(map(copied, cells))) | changes.get(line, {})
        yield [row.get(at, "") for at in range(max(row, default=-1) + 1)]


class _Filling:
    """The plan goes where the current frequencies stand, or else into a column of its own."""

    def __init__(
        self, sheet: Sheet, reading: Reading, problem: Problem, plan: PlanLike, is_book: bool
    ) -> None:
        spares, problem = problem.spare_names, problem.with_spares
        self._sheet, self._problem, self._is_book = sheet, problem, is_book
        self._lines = {line: list(map(str.strip, cells)) for line, cells in sheet.raw_rows()}
        self._width = max(map(len, self._lines.values()))
        has_commas = any(re.search(r"\d,\d", e) for row in self._lines.values() for e in row)
        self._mark = "," if has_commas and sheet.separator in (";", "\t") and not is_book else "."
        self._texts, self._scaled = (
            frequency_texts(problem, plan),
            problem.encode(plan, partial=True),
        )
        self.changes: Changes = defaultdict(dict)
        # The sheet's own currents may be older than the network's, as under --current.
        stated = (reading.problem or problem).with_spares
        was, now = stated.decode(stated.current), problem.decode(self._scaled)
        self._is_written = [now[e] is not None and now[e] == was.get(e) for e in now]
        carriers = defaultdict(list)
        for carrier, name in enumerate(problem.carrier_names):
            if name in plan or name not in spares:
                request = problem.request_of(carrier)
                carriers[request.split_from or request.name].append(carrier)
        places: dict[Table, list[int]] = {}
        for name, (table, line) in reading.rows.items():
            if table.sheet is sheet:
                if table not in places:
                    places[table] = self._places(table)
                self._fill(table, line, places[table], carriers[name])
        if others := [name for name, e in reading.rows.items() if e[0].sheet is not sheet]:
            warn(f"{sheet.label} has no rows for {first_few(others)}; -o writes the whole plan")

    def _places(self, table: Table) -> list[int]:
        origin, line = self._sheet.origin, table.header_line
        computed = computed_columns(origin, line) if origin and self._is_book else set()
        current = table.places_of("current")
        if current and not (origin and computed & {origin.columns[at] for at in current}):
            return current
        radio = table.reading.radio
        title = f"assigned {'channel' if 'radio' in table else 'frequency'} {radio}".strip()
        below = [cells for each, cells in self._lines.items() if each > line]
        for at, cell in enumerate(self._lines[line]):
            is_empty = not any("".join(cells[at : at + 1]) for cells in below)
            is_meant = cell == title or (
                AWAITING.fullmatch(heading(cell)) and is_empty and not radio
            )
            if is_meant and not (origin and origin.columns[at] in computed):
                return [at]
        self.changes[line][self._width] = title
        self._width += 1
        return [self._width - 1]

    def _fill(self, table: Table, line: int, places: list[int], carriers: list[int]) -> None:
        """Carriers keep the columns that they had."""
        old = {at: "".join(self._lines[line][at : at + 1]) for at in places}
        places = sorted(places, key=lambda at: not old[at])
        header = self._lines[table.header_line]
        for at in places:
            count = len(carriers) if at == places[-1] else max(len(_numbers_in(old[at])), 1)
            own, carriers = carriers[:count], carriers[count:]
            is_current = at in table.places_of("current")
            stays = (self._is_written[each] for each in own)
            if not (
                is_current and old[at] and all(stays) and len(_numbers_in(old[at])) == len(own)
            ):
                headed = (
                    table.units["current"]
                    if is_current
                    else split_heading("".join(header[at : at + 1]))[1]
                )
                self.changes[line][at] = self._cell(own, headed, split_unit(old[at], HERTZ)[1])

    def _cell(self, carriers: list[int], headed: str, typed: str) -> str:
        """In the unit of the column, or that which the cell named."""
        problem, entries = self._problem, []
        unit = typed or (headed if headed in HERTZ else "")
        for carrier in carriers:
            text = self._texts[problem.carrier_names[carrier]]
            if text and (channel := problem.channel_text(carrier, self._scaled[carrier])):
                text, typed = channel, ""
            elif text:
                if unit and problem.units.frequency not in ("", unit):
                    exact = Decimal(text) * HERTZ[problem.units.frequency] / HERTZ[unit]
                    text = f"{exact.normalize():f}"
                text = text.replace(".", self._mark)
            entries.append(text or NOTHING)
        if set(entries) <= {NOTHING}:
            return ""
        cell = ("; " if any(" " in e for e in entries) else " ").join(
            entries
        ) + f" {typed}".rstrip()
        if re.fullmatch(r"-?(0|[1-9]\d*)([.,]\d+)?", cell):
            return cell
        return workbook.TextCell(cell) if self._is_book else formula_escaped(cell)


def _numbers_in(cell: str) -> list[str]:
    return [each for each in re.split(r"[\s;]+", cell) if each and each not in HERTZ]
