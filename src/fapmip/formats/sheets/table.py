"""A sheet's rows under its header. Every column is read, or named in a warning."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import dropwhile, islice
from typing import Any

from fapmip.formats.sheets.headings import Schema, heading, split_heading, unit_named
from fapmip.formats.sheets.hints import ColumnHints
from fapmip.formats.sheets.marks import BLANKS, NO_NAMES
from fapmip.formats.sheets.reading import IGNORE, ColumnUse, Reading, radio_key
from fapmip.formats.sheets.sheet import HEADER_SEARCH, MergedCell, Row, Sheet
from fapmip.formats.text.faults import Faults, first_few, folded, place, quoted
from fapmip.formats.text.numerals import NUMBER
from fapmip.model import InputError
from fapmip.model.errors import warn

RowCells = dict[str, str]  # a row's cells by our columns; of the optional ones, only those filled

# Headings that change what a network means, whatever else is read.
WEIGHTY = re.compile(
    "(?!.*power)(duplex|offset|shift|[tr]x|transmit|receive|input|output)|fixed|lock|enabled|disabled"
)
MOST_NAMED = 30
CURRENCIES = ("$", "€", "£", "¥")
NAME_COLUMNS = ("request", "first", "second")
LISTS = ("frequencies", "current")  # several columns for one of these are parted by spaces
TEMPLATE = ["first", "second", "distance", "relation", "cost"]  # which we write even without rows
SAMPLED = 5_000  # rows, against which a hint is checked


class Header:
    """The row of a sheet that best suits a kind of table."""

    def __init__(self, sheet: Sheet, schema: Schema, reading: Reading) -> None:
        self.schema, self._reading = schema, reading
        self.start = list(islice(sheet.rows(), HEADER_SEARCH))
        if not self.start:
            raise InputError(f"{sheet.label}: it is empty")

        def fit(row: Row) -> tuple[int, int, bool]:
            is_data = any(map(NUMBER.fullmatch, row[1]))  # in which a and b are names
            found = self._places([e * (len(e) > 1 or e in reading.columns) for e in row[1]])
            if not found:  # they are names too under a row that is as full
                above = (cells for line, cells in self.start if line < row[0])
                is_data |= any(_filled(cells) >= _filled(row[1]) for cells in above)
            found = self._places([e * (not is_data or len(e) > 1) for e in row[1]])
            return len(found.keys() & schema.required), len(found), len(row[1]) > 1

        self.line, self.cells = max(self.start, key=fit)
        self.places = self._places(self.cells)
        given = {*self.places, *reading.defaults_of(schema)}
        self.missing = [name for name in schema.required if name not in given]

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
        joined = self._reading.joined(cells, self.schema)
        return places | {column: at for column, (_, at) in joined.items() if column != IGNORE}


class Table:
    def __init__(
        self,
        sheet: Sheet,
        schema: Schema,
        faults: Faults,
        reading: Reading | None = None,
        defaults: Mapping[str, str] = {},
    ) -> None:
        """The user's defaults go before these `defaults`."""
        self.sheet, self.schema, self.faults = sheet, schema, faults
        self._can_map = reading is not None
        self.reading = reading = reading or Reading()
        self.defaults = {**defaults, **reading.defaults_of(schema)}
        self._by_radio = {
            each.radio: reading.defaults_of(schema, each.radio)
            for each in reading.defaults
            if each.radio and each.table == schema.name
        }
        if reading.radio:
            self.defaults |= self._by_radio.get(reading.radio, {}) | {"radio": reading.radio}
            self._by_radio = {}
        self.is_left_out: Callable[[RowCells], bool] = lambda record: False
        self._blanks: set[str] = set()  # the columns in which one was met
        header = Header(sheet, schema, reading)
        self.joined = {key: e[0] for key, e in reading.joined(header.cells, schema).items()}
        self._line, self._header, self._places = header.line, header.cells, header.places
        self.header_line = header.line
        if reading.radio:
            self._places.pop("radio", None)
        self.where, self.width = place(sheet.label, header.line), len(header.cells)
        self._unheaded = {at for at, cell in enumerate(self._header) if not cell}
        self._strays: set[int] = set()
        self._taken = {at for places in self._places.values() for at in places}
        self._leave_out_additions()
        self._check_header([each for each in schema.required if each not in self])
        self._take_surroundings(header.start)

    def __contains__(self, column: str) -> bool:
        defaults = self.defaults, *self._by_radio.values()
        return column in self._places or any(column in each for each in defaults)

    def places_of(self, column: str) -> list[int]:
        return self._places.get(column, [])

    def is_synonym(self, column: str) -> bool:
        """Whether it is we who took the sheet's heading for this column."""
        cell = self.heading(column)
        return not self._is_asked_for(column) and heading(cell) not in ("", heading(column))

    def _is_asked_for(self, column: str) -> bool:
        is_mapped = column in self._places and self.reading.mapped(
            self.heading(column), self.schema
        )
        return bool(is_mapped) or column in self.joined

    @property
    def places(self) -> dict[str, int] | None:
        """Of the columns, for a reader in a hurry. None if some cells need a closer look."""
        if self._unheaded or self.joined:
            return None
        return {name: at[0] for name, at in self._places.items()}

    def heading(self, column: str) -> str:
        """The sheet's own, or nothing if it lacks the column."""
        return self._header[self._places[column][0]] if column in self._places else ""

    def drop(self, column: str, reason: str) -> None:
        """Leave out a column that means something else here."""
        warn(f"{self.where}: the column {quoted(self.heading(column))} is ignored: {reason}")
        del self._places[column], self.units[column]

    def drop_if_unreadable(self, column: str, parse: Callable[[str], object]) -> None:
        """Earlier releases passed over this column, so a stored one may mean anything."""
        if column not in self._places or self._is_asked_for(column):
            return
        for line, record in self.records(quietly=True):
            try:
                if column in record:
                    parse(record[column])
            except InputError as error:
                self.drop(column, f"on line {line}, {error}")
                return

    def account(self) -> None:
        """Say what became of each column, once it is known which are read."""
        read = {at: column for column, places in self._places.items() for at in places}
        for at, cell in enumerate(self._header):
            radio = self.reading.radio_of(cell) if self.reading.radio else ""
            if cell and radio in ("", self.reading.radio):
                column, unit = read.get(at), self.units.get(read.get(at, "")) or None
                column = f"{column}@{radio}" if column and radio else column
                found = ColumnUse(self.sheet.label, self.schema.name, cell, column, unit)
                self.reading.account += [found] * (found not in self.reading.account)
        is_empty = not any(any(map(str.strip, cells)) for _, cells in self.raw_rows())
        if is_empty and list(map(heading, self._header)) != TEMPLATE:
            warn(f"{self.sheet.label} has a header and no rows")

    def synonyms_text(self) -> str:
        said = [f"{quoted(self.heading(e))} as {e}" for e in self._places if self.is_synonym(e)]
        return f"{self.sheet.label}: fapmip reads {', '.join(said)}" if said else ""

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
        if not BLANKS.isdisjoint(cells):
            self._empty_blanks(line, cells)
        filled = {
            column: cell
            for column, at in self._places.items()
            if (cell := cells[at[0]] if len(at) == 1 else _joined(cells, at, column))
        }
        defaults = self.defaults
        if self._by_radio:
            radio = radio_key(filled.get("radio") or defaults.get("radio", ""))
            defaults = defaults | self._by_radio.get(radio, {})
        record = {**dict.fromkeys(self.schema.required, ""), **defaults, **filled}
        return record if filled and not self.is_left_out(record) else None

    def _empty_blanks(self, line: int, cells: list[str]) -> None:
        """A plan's names are the network's own, whatever they spell."""
        for column, places in self._places.items():
            blanks = BLANKS if column not in NAME_COLUMNS else NO_NAMES if self._can_map else ()
            for at in (at for at in places if cells[at] in blanks):
                if column not in self._blanks:
                    self._blanks.add(column)
                    where = place(self.sheet.label, line, column)
                    warn(f"{where}: {quoted(cells[at])} is read as an empty cell, here and below")
                cells[at] = ""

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
        if mapped and mapped[1] is not None:
            return mapped[1]
        return split_heading(self._header[at])[1]

    def _leave_out_additions(self) -> None:
        released = {heading(each) for each in self.schema.first_released.split()}
        for column in list(self._places) if released else ():
            cell = self.heading(column)
            addition = f"{self.sheet.label}: the column {quoted(cell)}"
            if heading(cell) not in released and not self.reading.reads_addition(addition):
                del self._places[column]

    def _check_header(self, missing: list[str]) -> None:
        for column, places in self._places.items():
            if len(places) > 1 and column not in ("frequencies", *self.joined):
                raise InputError(f"{self.where}: there are two columns {column}")
        self.reading.used.update(self.joined.values())
        unread = {}
        for at, cell in enumerate(self._header):
            if self.reading.mapped(cell, self.schema):
                self.reading.note_use(cell)
            elif cell and at not in self._taken:
                unread[cell] = at
        if not (unread or missing):
            return
        rows = [cells for _, cells in islice(self.raw_rows(), SAMPLED) if any(cells)]

        def sample(at: int) -> list[str]:
            return ["".join(cells[at : at + 1]).strip() for cells in rows]

        hints = ColumnHints(
            self.schema,
            {cell: sample(at) for cell, at in unread.items()},
            {column: (self.heading(column), sample(at[0])) for column, at in self._places.items()},
            self.defaults,
            self.reading,
        )
        if missing:
            raise InputError(f"{self.where}: {hints.lack(missing, self._can_map)}")
        unexplained = [cell for cell in unread if cell not in hints.guesses.values()]
        if weighty := list(filter(_may_change_meaning, unexplained)):
            warn(
                f"{self.where}: {_columns_text(weighty)} not read, and may change what the network "
                "means. A second frequency, such as a repeater's input, needs a request of its "
                "own, tied by a rule with =; a fixed one is a current with no move_cost"
            )
        if others := [cell for cell in unread if cell not in weighty]:
            options, meant = hints.options() * self._can_map, list(map(quoted, hints.guesses))
            self.reading.advice = self.reading.advice or options
            question = f"; did you mean {' and '.join(meant)}?" if meant else ""
            advice = options and f" Give {options}"
            warn(f"{self.where}: {_columns_text(others)} ignored{question}{advice}")

    def _take_surroundings(self, start: list[Row]) -> None:
        """Units in a row of their own are read. One in a title could mean any column."""
        below = next((row for row in start if row[0] > self._line), (0, []))
        titles, units = [row for row in start if row[0] < self._line], self._units_in(below[1])
        self._line = below[0] if units else self._line
        self.units: dict[str, str] = {}
        for column, places in self._places.items():
            self.units[column], *others = {units.get(at) or self._unit(at) for at in places}
            if others and column in LISTS:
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


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _merged_title(cells: list[str]) -> str:
    """The text of a row that is one merged cell."""
    first = next(filter(None, cells), "")
    return first if isinstance(first, MergedCell) and set(cells) <= {first, ""} else ""


def _joined(cells: list[str], places: list[int], column: str) -> str:
    return (" " if column in LISTS else "-").join(filter(None, (cells[at] for at in places)))


def _columns_text(cells: list[str]) -> str:
    named = first_few(cells, MOST_NAMED)
    return f"the columns {named} are" if cells[1:] else f"the column {named} is"
