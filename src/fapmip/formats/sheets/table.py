"""A sheet's rows under its header. Every column is read, or named in a warning."""

import re
import shlex
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from itertools import dropwhile, islice
from typing import Any

from fapmip.formats.sheets.headings import Schema, heading, split_heading, unit_named
from fapmip.formats.sheets.reading import IGNORE, ColumnUse, Reading
from fapmip.formats.sheets.sheet import HEADER_SEARCH, MergedCell, Row, Sheet
from fapmip.formats.text.faults import Faults, first_few, folded, place, quoted, suggestion
from fapmip.formats.text.numerals import NUMBER
from fapmip.model import InputError
from fapmip.model.errors import warn
from fapmip.model.radios import WIFI, radio_with

RowCells = dict[str, str]  # a row's cells by our columns; of the optional ones, only those filled

# Headings that change what a network means, whatever else is read.
WEIGHTY = re.compile("duplex|offset|shift|[tr]x|transmit|receive|input|output|fixed|lock|enabled")
MOST_NAMED = 30
CURRENCIES = ("$", "€", "£", "¥")
NAME_COLUMNS = ("request", "first", "second")


class Header:
    """The row of a sheet that best suits a kind of table."""

    def __init__(self, sheet: Sheet, schema: Schema, reading: Reading) -> None:
        self.schema, self._reading = schema, reading
        self.start = list(islice(sheet.rows(), HEADER_SEARCH))
        if not self.start:
            raise InputError(f"{sheet.label}: it is empty")

        def fit(row: Row) -> tuple[int, int, bool]:
            found = self._places(row[1])
            return len(found.keys() & schema.required), len(found), len(row[1]) > 1

        self.line, self.cells = max(self.start, key=fit)
        self.places = self._places(self.cells)
        self.missing = [name for name in schema.required if name not in self.places]

    def _places(self, cells: list[str]) -> dict[str, list[int]]:
        """By column. Several places have one and the same heading."""
        ranks = {key: rank for rank, key in enumerate(self.schema.spellings)}
        found: dict[str, list[tuple[int, int]]] = {}
        for at, cell in enumerate(cells):
            if mapped := self._reading.mapped(cell, self.schema):
                found.setdefault(mapped[0], []).append((-1, at))
            elif (key := heading(cell)) in ranks:
                found.setdefault(self.schema.spellings[key], []).append((ranks[key], at))
        found.pop(IGNORE, None)
        places = {
            column: [at for rank, at in each if rank == min(each)[0]]
            for column, each in found.items()
        }
        if "frequencies" in found and (best := min(found["frequencies"]))[0] >= 0:
            same = (
                at for at in places["frequencies"] if folded(cells[at]) == folded(cells[best[1]])
            )
            places["frequencies"] = list(same)
        return places


class Table:
    def __init__(
        self,
        sheet: Sheet,
        schema: Schema,
        faults: Faults,
        reading: Reading | None = None,
        defaults: Mapping[str, str] = {},
    ) -> None:
        self.sheet, self.schema, self.faults, self.defaults = sheet, schema, faults, defaults
        self.reading = reading or Reading()
        self._can_map = reading is not None
        header = Header(sheet, schema, self.reading)
        self._line, self._header, self._places = header.line, header.cells, header.places
        self.where, self.width = place(sheet.label, header.line), len(header.cells)
        self._unheaded = {at for at, cell in enumerate(self._header) if not cell}
        self._strays: set[int] = set()
        self._taken = {at for places in self._places.values() for at in places}
        self._leave_out_additions()
        self._check_header([each for each in schema.required if each not in self])
        self._take_surroundings(header.start)

    def __contains__(self, column: str) -> bool:
        return column in self._places or column in self.defaults

    @property
    def places(self) -> dict[str, int] | None:
        """Of the columns, for a reader in a hurry. None if some cells need a closer look."""
        return None if self._unheaded else {name: at[0] for name, at in self._places.items()}

    def heading(self, column: str) -> str:
        """The sheet's own, or nothing if it lacks the column."""
        return self._header[self._places[column][0]] if column in self._places else ""

    def drop(self, column: str, reason: str) -> None:
        """Leave out a column that means something else here."""
        warn(f"{self.where}: the column {quoted(self.heading(column))} is ignored: {reason}")
        del self._places[column], self.units[column]

    def account(self) -> None:
        """Say what became of each column, once it is known which are read."""
        read = {at: column for column, places in self._places.items() for at in places}
        for at, cell in enumerate(self._header):
            if cell:
                unit = self.units.get(read.get(at, "")) or None
                found = ColumnUse(self.sheet.label, self.schema.name, cell, read.get(at), unit)
                self.reading.account.append(found)

    def raw_rows(self) -> Iterator[Row]:
        """The rows under the header as they stand."""
        return dropwhile(lambda row: row[0] <= self._line, self.sheet.raw_rows())

    def records(self, quietly: bool = False) -> Iterator[tuple[int, RowCells]]:
        """A second pass goes `quietly`, so that no fault is reported twice."""
        for line, cells in self.raw_rows():
            if record := self.record(line, cells, quietly):
                yield line, record

    def cells_of(self, *columns: str) -> Iterator[str]:
        for _, record in self.records(quietly=True):
            yield from (record[column] for column in columns if column in record)

    def record(self, line: int, cells: list[str], quietly: bool = False) -> RowCells | None:
        """The wanted cells of a raw row, unless it has none."""
        if not self.sheet.separator and (banner := _merged_title(cells)):
            if not quietly:
                where = place(self.sheet.label, line)
                warn(f"{where}: the merged row {quoted(banner)} is taken for a title, and ignored")
            return None
        cells = list(map(str.strip, cells))
        # In a file of commas, an unquoted comma shifts the cells to the right.
        if self.sheet.separator and any(cells[self.width :]):
            if not quietly:
                cause = f"it has more cells than the header's {self.width}; put a cell that holds "
                self.fault(line, "", f"{cause}{self.sheet.separator!r} in double quotes")
            return None
        if cells == self._header:
            return None
        if not quietly and (self._unheaded or len(cells) > self.width):
            self._note_strays(line, cells)
        cells += [""] * (self.width - len(cells))
        filled = {
            column: cell
            for column, places in self._places.items()
            if (cell := cells[places[0]] if len(places) == 1 else _joined(cells, places))
        }
        return (
            {**dict.fromkeys(self.schema.required, ""), **self.defaults, **filled}
            if filled
            else None
        )

    def parsed(
        self, line: int, parsers: Mapping[str, Callable[[str], Any]], record: RowCells
    ) -> dict[str, Any] | None:
        """The values of the cells that have a parser, or None if any is faulty."""
        values, is_sound = {}, True
        for column in self.schema.columns:
            if column in record and column in parsers:
                try:
                    values[column] = parsers[column](record[column])
                except InputError as error:
                    self.fault(line, column, error)
                    is_sound = False
        return values if is_sound else None

    def fault(self, line: int, column: str, cause: object) -> None:
        self.faults.add(self.sheet.label, line, cause, column)

    def _unit(self, at: int) -> str:
        mapped = self.reading.mapped(self._header[at], self.schema)
        return (mapped and mapped[1]) or split_heading(self._header[at])[1]

    def _leave_out_additions(self) -> None:
        released = {heading(each) for each in self.schema.first_released.split()}
        for column in list(self._places) if released else ():
            cell = self.heading(column)
            addition = f"{self.sheet.label}: the column {quoted(cell)}"
            if heading(cell) not in released and not self.reading.reads_addition(addition):
                del self._places[column]

    def _check_header(self, missing: list[str]) -> None:
        for column, places in self._places.items():
            if len(places) > 1 and column != "frequencies":
                raise InputError(f"{self.where}: there are two columns {column}")
        unread = []
        for at, cell in enumerate(self._header):
            if self.reading.mapped(cell, self.schema):
                self.reading.note_use(cell)
            elif cell and at not in self._taken:
                unread.append(cell)
        guesses: dict[str, str] = {}
        for cell in unread:
            absent = (each for each in self.schema.columns if each not in self._places)
            if guess := self.schema.guess(cell, (e for e in absent if e not in guesses)):
                guesses[guess] = cell
        if missing:
            raise InputError(self._lack(missing, unread, guesses))
        if weighty := [cell for cell in unread if _may_change_meaning(cell)]:
            warn(
                f"{self.where}: {_columns_text(weighty)} not read, and may change what the network "
                "means. A second frequency, such as a repeater's input, needs a request of its "
                "own, tied by a rule with =; a fixed one is a current with no move_cost"
            )
        if others := [cell for cell in unread if cell not in weighty]:
            options = self._options(guesses)
            self.reading.advice = self.reading.advice or options
            meant = "; did you mean " + " and ".join(map(quoted, guesses)) + "?" if guesses else ""
            warn(
                f"{self.where}: {_columns_text(others)} ignored{meant}"
                + (options and f" Give {options}")
            )

    def _lack(self, missing: list[str], unread: list[str], guesses: dict[str, str]) -> str:
        needs = ", ".join(self.schema.required)
        spare = [cell for cell in unread if cell not in guesses.values()]
        nearest = suggestion(missing[0], unread, 0.7).replace("did you mean", "is it")
        for column in missing:
            if column not in guesses and column != "frequencies":
                guesses[column] = spare.pop(0) if spare else "YOURS"
        options = self._options(guesses)
        if self._can_map and "frequencies" in missing and "frequencies" not in guesses:
            numbers, given = self._on_air(guesses), {*self._places, *guesses, *self.defaults}
            radio = radio_with(map(Decimal, numbers), WIFI)
            if radio and "width" in given and "radio" not in given:
                options += f" --default radio={radio.name}"
            listed = " ".join(numbers) if 0 < len(numbers) <= MOST_NAMED else "LIST"
            options = f'{options} --frequencies "{listed}"'.strip()
        is_guess = "--frequencies" in options and "LIST" not in options
        caution = " The list that follows has only what is now in use." * is_guess
        advice = f"{'' if nearest else '.'}{caution} Add it, or give {options}" if options else ""
        lack = f"the header lacks the column {missing[0]} (it needs {needs})"
        return f"{self.where}: {lack}{nearest}{advice}"

    def _on_air(self, guesses: dict[str, str]) -> list[str]:
        """The frequencies now in use, as a first list of those that may be."""
        at = self._header.index(guesses["current"]) if "current" in guesses else None
        at = self._places.get("current", [at])[0]
        cells = set() if at is None else {"".join(row[at : at + 1]) for _, row in self.raw_rows()}
        return sorted(filter(NUMBER.fullmatch, map(str.strip, cells)), key=float)

    def _options(self, guesses: dict[str, str]) -> str:
        pairs = (f"{theirs}={ours}" for ours, theirs in guesses.items() if theirs.isprintable())
        return " ".join(f"--column {shlex.quote(pair)}" for pair in pairs if self._can_map)

    def _take_surroundings(self, start: list[Row]) -> None:
        """Units in a row of their own are read. One in a title could mean any column."""
        below = next((row for row in start if row[0] > self._line), (0, []))
        titles, units = [row for row in start if row[0] < self._line], self._units_in(below[1])
        self._line = below[0] if units else self._line
        self.units: dict[str, str] = {}
        for column, places in self._places.items():
            self.units[column], *others = {units.get(at) or self._unit(at) for at in places}
            if others:
                raise InputError(f"{self.where}: the columns of {column} differ in their units")
        warn_of_unit_in_title(self.sheet, titles, self.units.values())

    def _units_in(self, row: list[str]) -> dict[int, str]:
        """By place, if the row has nothing else but dashes."""
        cells = {at: text for at, cell in enumerate(row) if (text := cell.strip("()[]-–—"))}
        units = {at: text if text in CURRENCIES else unit_named(text) for at, text in cells.items()}
        is_named = any(
            self._places[each][0] in units for each in self._places.keys() & NAME_COLUMNS
        )
        return units if all(units.values()) and not is_named else {}

    def _note_strays(self, line: int, cells: list[str]) -> None:
        for at in sorted(self._unheaded | set(range(self.width, len(cells)))):
            if at < len(cells) and cells[at] and at not in self._strays:
                self._strays.add(at)
                if at - 1 in self._places.get("frequencies", ()) and NUMBER.fullmatch(cells[at]):
                    stray = ", ".join(filter(None, cells[at : at + 5]))
                    cause = f"the cells right of the header ({stray}) have no heading; "
                    self.fault(line, "frequencies", f"{cause}put all frequencies in one cell")
                    self._strays.update(range(len(cells)))
                else:
                    warn(
                        f"{place(self.sheet.label, line)}: the cell {quoted(cells[at])} has no "
                        "heading, so it and those below it are ignored"
                    )


def warn_of_unit_in_title(sheet: Sheet, rows: list[Row], known: Collection[str] = ()) -> None:
    for line, cells in rows:
        pattern = r"(?:\bin |[(\[]|units?\W+)([kmg]?hz|k?m|ft|feet|met[re]+s|miles)\b"
        named = re.findall(pattern, " ".join(cells), re.IGNORECASE)
        if found := [each for each in named if unit_named(each) not in known]:
            warn(
                f"{place(sheet.label, line)}: the unit {found[0]} above the header is not read; "
                "put it in the heading of its column"
            )


def _may_change_meaning(cell: str) -> bool:
    name, remark = split_heading(cell)
    return any(map(WEIGHTY.match, (name, *folded(remark).split())))


def _merged_title(cells: list[str]) -> str:
    """The text of a row that is one merged cell."""
    first = next(filter(None, cells), "")
    return first if isinstance(first, MergedCell) and set(cells) <= {first, ""} else ""


def _joined(cells: list[str], places: list[int]) -> str:
    return " ".join(cells[at] for at in places).strip()


def _columns_text(cells: list[str]) -> str:
    named = first_few(cells, MOST_NAMED)
    return f"the columns {named} are" if cells[1:] else f"the column {named} is"
