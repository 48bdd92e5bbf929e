"""The table of requests."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from itertools import chain
from typing import Any

from fapmip.formats.sheets.measures import CellParsers, UnitsInUse, split_unit
from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.sheet import Sheet
from fapmip.formats.sheets.table import Header, RowCells, Table
from fapmip.formats.sheets.tables.channels import channel_names
from fapmip.formats.sheets.tables.frequencies import (
    OPEN,
    FrequencyColumn,
    SteppedRange,
    certain_numbers,
    refuse_thousands,
    units_in,
)
from fapmip.formats.sheets.tables.homonyms import drop_homonyms
from fapmip.formats.sheets.tables.request_units import RequestUnits
from fapmip.formats.sheets.tables.roll import Roll, marks_of
from fapmip.formats.sheets.tables.schemas import REQUESTS
from fapmip.formats.sheets.tables.show import EquipmentTable
from fapmip.formats.text.faults import Faults, folded, located, place, quoted, suggestion
from fapmip.model import Domain, InputError, Radio, Request
from fapmip.model.errors import warn
from fapmip.model.limits import MAX_CARRIERS, MAX_OPTIONS, refuse_above
from fapmip.model.radios import BUILT_IN, WIFI, WIFI_WIDTHS, Width, WiFi, built_in, radio_with

DAYS = (36_000, 55_000)  # the years 2000 to 2050, as spreadsheets count
NOTHING = "-"  # in a list with an entry for each carrier
AUTOMATIC = "auto"  # as a current channel: the device picks one
BONDED = re.compile(r"\d[+-](?!\d)")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


def requests_tables(
    sheet: Sheet, faults: Faults, reading: Reading, are_served: bool
) -> list[Table]:
    """One for each radio, if each row stands for several.

    If they `are_served` by their equipment, requests need no column of frequencies.
    """
    has_column = "radio" in Header(sheet, REQUESTS, reading).places
    has_column |= "radio" in reading.defaults_of(REQUESTS)
    readings = list(map(reading.for_radio, reading.radios(has_column))) or [reading]
    defaults = {"frequencies": ""} if are_served else {}
    return [Table(sheet, REQUESTS, faults, each, defaults) for each in readings]


def has_cells_in(table: Table, column: str) -> bool:
    return column in table and any(table.cells_of(column))


def read_requests(
    roll: Roll,
    measures: UnitsInUse,
    radios: Mapping[str, Radio],
    equipment: Sequence[Table],
    has_reuse: bool,
) -> dict[str, Request | None]:
    """Requests by name. A faulty one is None."""
    sheet = roll.tables[0].sheet
    shared = _Shared(sheet)
    parsers = {e: _RequestParser(e, measures, radios, equipment, shared) for e in roll.tables}
    for table in roll.tables if has_reuse else ():
        _require_unit_of_heights(table)
    named = roll.named_rows()
    rows = {name: parsers[e.table].parsed(e.line, e.record) for name, e in named.items()}
    plain = {name: row for name, row in rows.items() if row and "radio" not in row}
    with located(sheet.label):  # before any range is spelled out
        if not rows:
            raise InputError("it lists no request" + " that is enabled" * bool(roll.disabled))
        refuse_above(len(rows), MAX_CARRIERS, "requests")
        sizes = (
            row.get("demand", 1) * sum(run.length for run in row["frequencies"])
            for row in plain.values()
        )
        refuse_above(sum(sizes), MAX_OPTIONS, "choices of a frequency for a carrier")
    listed = {named[name].line: e["frequencies"] for name, e in plain.items() if e["frequencies"]}
    if not measures.frequency.unit:
        _warn_of_dates_as_numbers(sheet, listed)
    requests: dict[str, Request | None] = dict.fromkeys(rows)
    for name, (table, line, _, shared_name) in named.items():
        table.reading.rows[name] = table, line
        if row := rows[name]:
            if shared_name:
                row["group"] = (*row.get("group", ()), shared_name)
                row.setdefault("layer", row["radio"].name)
            with table.faults.at(table.sheet.label, line):
                requests[name] = parsers[table].request(name, row)
    _note_spectrum(sheet, [(named[name].line, e) for name, e in requests.items() if e], measures)
    if all(requests.values()):
        parsers[roll.tables[0]].equipment.doubt(list(filter(None, requests.values())))
    return requests


def _require_unit_of_heights(table: Table) -> None:
    heights = table.cells_of("z") if "z" in table and not table.units.get("z") else ()
    if "x" not in table and "latitude" in table and not all(split_unit(e)[1] for e in heights):
        raise InputError(f"{table.where}: with latitudes z needs a unit, as in z (m)")


def _note_spectrum(sheet: Sheet, requests: list[tuple[int, Request]], measures: UnitsInUse) -> None:
    """Note the spectrum, by which other frequencies are judged."""
    domains = filter(None, {each.frequencies for _, each in requests})
    ends = [end for domain in domains for end in domain.ends] or [Decimal(0)]
    measures.spectrum = min(ends), max(ends)
    measures.radios = list(dict.fromkeys(each.radio for _, each in requests if each.radio))
    on_air = ((line, e, e) for line, each in requests for e in each.current if e and not each.radio)
    measures.doubt_far(sheet.label, on_air)


def _warn_of_dates_as_numbers(sheet: Sheet, cells: dict[int, list[SteppedRange]]) -> None:
    """A date shown as a number is a count of days, which stands out among channels."""
    odd = [line for line, runs in cells.items() if runs == [SteppedRange(runs[0].start)]]
    odd = [line for line in odd if DAYS[0] < cells[line][0].start < DAYS[1]]
    if odd and any(runs[0].start < 1000 for runs in cells.values()):
        warn(
            f"{place(sheet.label, odd[0], 'frequencies')}: {cells[odd[0]][0].start} may be "
            "a date that a spreadsheet made of a range such as 1-13"
        )


@dataclass
class _Shared:
    """What holds across the first table of requests and those that are added to it."""

    first: Sheet
    has_radios: bool = False
    spelled: dict[tuple[str, str], str] = field(default_factory=dict)  # by column and folded name


class _RequestParser:
    """Reads the cells of one table, each distinct text once."""

    def __init__(
        self,
        table: Table,
        measures: UnitsInUse,
        radios: Mapping[str, Radio],
        equipment: Sequence[Table],
        shared: _Shared,
    ) -> None:
        self._shared = shared
        self._table, self._measures, self._radios = table, measures, radios
        self._cells = cells = CellParsers(table, measures, self._number_cells)
        drop_homonyms(table, radios, bool(equipment))
        self._is_locked = marks_of(table, "locked")
        azimuth = cells.angle("azimuth", "")
        table.drop_if_unreadable("azimuth", partial(_azimuth, azimuth))
        self._has_radios = has_cells_in(table, "radio")
        shared.has_radios |= self._has_radios
        units = RequestUnits(cells, is_added=table.sheet is not shared.first)
        self._headed = units.declare(set(self._plain_cells()), self._has_radios)
        lists_own = any(map(self._is_own, self._plain_cells()))
        self.equipment = EquipmentTable(equipment, measures, declares=not lists_own)
        self._warn_of_unused_default()
        self._frequencies = FrequencyColumn(self._plain_cells(), cells.numbers)
        self._domains: dict[int, Domain] = {}
        self._current = cells.frequency("current", "current frequency")
        self._cost = cells.cost("move_cost", "move cost")
        self._width = cells.distance("width", "width")
        self._parsers: dict[str, Callable[[str], Any]] = {
            "frequencies": cache(self._runs),
            "demand": cells.count("demand"),
            "current": cache(self._currents),
            "move_cost": cache(self._move_costs),
            "x": cells.length("x", "coordinate", declares=True),
            "y": cells.length("y", "coordinate", declares=True),
            "z": cells.length("z", "height", declares="x" not in table),
            "latitude": cells.angle("latitude", "NS"),
            "longitude": cells.angle("longitude", "EW"),
            "floor": cache(partial(self._label, "floor")),
            "group": cache(self._groups),
            "radio": cache(self._radio),
            "width": cache(self._widths),
            "width_cost": cells.cost("width_cost", "width cost", hard=False),
            "spares": cells.count("spares"),
            "power": cells.level("power", "dBm"),
            "blocking_cost": cells.cost("blocking_cost", "blocking cost", hard=False),
            "limit": cells.load("limit"),
            "equipment": cache(lambda cell: self.equipment[table.sheet.name(cell)]),
            "azimuth": partial(_azimuth, azimuth),
            "layer": cache(partial(self._label, "layer")),
            "zone": cache(lambda cell: self._spelling("zone", table.sheet.name(cell))),
        }
        for column in ("spares", "width_cost"):
            table.drop_if_unreadable(column, self._parsers[column])
        self._with_radio = self._parsers | {"frequencies": str, "current": str}
        self._channels = cache(self._channel_names)
        self._doubt_blocks = cache(self._warn_of_unlisted_parts)

    def parsed(self, line: int, record: RowCells) -> dict[str, Any] | None:
        if folded(record.get("current", "")) == AUTOMATIC:
            del record["current"]
        row = self._parsed(line, record)
        if row is None:
            return None
        has_demand = "demand" in record and self._table.heading("demand")
        if "current" in self._table.joined and "current" in record and not has_demand:
            row["demand"] = len(_entries(record["current"]))
        carriers = row.get("demand", 1) + row.get("spares", 0)
        if "radio" not in row and carriers > len(row.get("current", ())) > 0:
            with self._table.faults.at(self._table.sheet.label, line, "current"):
                _refuse_commas_as_list(record["current"], row["frequencies"])
        if "equipment" in row and "width" not in row:
            row["width"] = self.equipment.width(row["equipment"])
        if (is_locked := self._is_locked(record)) is not None:
            costs = () if is_locked else row.get("move_cost", (None,))
            row["move_cost"] = costs if costs != (None,) else (Decimal(0),)
            listed = _entries(record.get("current", ""))[: row.get("demand", 1)]
            if is_locked and len(listed) - listed.count(NOTHING) < row.get("demand", 1):
                self._table.reading.bare_locks.add((self._table, line))
                if not self._table.reading.expects_plan:
                    where = place(self._table.sheet.label, line)
                    warn(f"{where}: it is locked but has no current frequency, so it is planned")
        return row

    def _parsed(self, line: int, record: RowCells) -> dict[str, Any] | None:
        if not (record["frequencies"] or self._is_equipment_known(line, record)):
            return None  # that it has no frequencies only follows from this
        if runs := self._of_equipment(record):
            return self._table.parsed(line, self._parsers | {"frequencies": lambda _: runs}, record)
        if record["frequencies"].lower() == OPEN:
            record["frequencies"] = self._table.defaults.get("frequencies") or OPEN
        parsers = self._with_radio if "radio" in record else self._parsers
        return self._table.parsed(line, parsers, record)

    def request(self, name: str, row: dict[str, Any]) -> Request:
        if ("x" in row) != ("y" in row):
            raise InputError("a position needs both x and y")
        position = (row.pop("x"), row.pop("y")) if "x" in row else None
        runs = row.pop("frequencies")
        if radio := row.get("radio"):
            current = row.pop("current", "")
            if row.get("width") is None and isinstance(radio, WiFi) and BONDED.search(current):
                row["width"] = Decimal(40)
            width = row.get("width")
            on_air = [None if e == NOTHING else e for e in self._channels(current, radio, width)]
            if not runs and not any(on_air):
                raise InputError("it lists no channel")
            runs = re.sub(r"(?<=\d)\s+-\s*(?=\d)", "-", runs)  # only in current is - an entry
            listed = self._channels(runs, radio, width) if runs else list(filter(None, on_air))
            if listed != on_air:  # else the block is on the air, and no choice of ours
                self._doubt_blocks(runs, radio, width)
            return Request(name, listed, current=on_air, position=position, **row)
        if runs and id(runs) not in self._domains:  # equal cells share one list of runs
            self._domains[id(runs)] = Domain(chain(*(run.frequencies() for run in runs)))
        if (domain := self._domains.get(id(runs))) and not isinstance(row.get("width"), tuple):
            self._refuse_channels(domain, row.get("width") or Decimal(0))
        return Request(name, domain, position=position, **row)

    def _refuse_channels(self, domain: Domain, width: Decimal) -> None:
        """Without their radio, channel numbers would be taken for frequencies."""
        has_radios = self._shared.has_radios
        if not (width or has_radios):
            return
        ends = domain.ends
        known = [*BUILT_IN.values(), *self._radios.values()] if has_radios else WIFI
        is_doubted = not self._headed and (has_radios or width in WIFI_WIDTHS)
        if is_doubted and (radio := radio_with(ends, known)):
            raise InputError(
                f"its frequencies look like channels, but it has no radio; give one, as with "
                f"--default radio={radio.name}, or name their unit"
            )
        if width > ends[1] > 0:
            raise InputError(
                f"its width of {width:f} is above its frequencies; if those are channels give it "
                "a radio, and otherwise name the units of both"
            )

    def _channel_names(self, cell: str, radio: Radio, width: Width) -> list[str]:
        names = channel_names(cell, radio, width)
        if lost := [e for e in names if e in radio.channels and not radio.spellings(e, width)]:
            warn(
                f"{self._table.sheet.label}: the channels {' '.join(lost)} of {radio.name} are "
                f"in no block of {width} MHz, and are left out at that width"
            )
        return names

    def _warn_of_unlisted_parts(self, cell: str, radio: Radio, width: Width) -> None:
        """A channel that is named as a block, as 42 or 36+, says what it takes in."""
        if isinstance(width, tuple):
            return self._warn_of_unlisted_parts(cell, radio, width[-1]) if "/" not in cell else None
        listed = self._channels(cell, radio, width)
        parts = {
            name: [part for e in radio.spellings(name, width) for part in radio.parts(e, width)]
            for name in listed
        }
        meant = {
            *listed,
            *(e for name in listed if name not in radio.channels for e in parts[name]),
        }
        if beyond := [name for name in listed if not meant.issuperset(parts[name])]:
            unlisted = sorted({part for name in beyond for part in parts[name]} - meant, key=int)
            warn(
                f"{self._table.sheet.label}: at {width} MHz, {' '.join(beyond)} of {radio.name} "
                f"may take in the channels {' '.join(unlisted)}, which are not listed; list only "
                "blocks that you may use"
            )

    def _is_own(self, cell: str) -> bool:
        return cell is not self._table.defaults.get("frequencies") and cell.lower() not in (
            "",
            OPEN,
        )

    def _is_equipment_known(self, line: int, record: RowCells) -> bool:
        parsers = {"equipment": self._parsers["equipment"]}
        return self._table.parsed(line, parsers, record) is not None

    def _of_equipment(self, record: RowCells) -> list[SteppedRange]:
        """The frequencies of a request that lists none. They go before those of --frequencies."""
        if "equipment" not in record or "radio" in record or self._is_own(record["frequencies"]):
            return []
        return self.equipment.frequencies(self._table.sheet.name(record["equipment"]))

    def _warn_of_unused_default(self) -> None:
        table = self._table
        served = (
            self._is_own(e["frequencies"]) or self._of_equipment(e)
            for _, e in table.records(quietly=True)
        )
        if table.defaults.get("frequencies") and all(served):
            whose = " or has its equipment's" * ("equipment" in table)
            warn(
                f"{table.where}: --frequencies is not used, since every request lists its own"
                f"{whose}. If those are the frequencies on the air, map their column to current"
            )

    def _plain_cells(self) -> Iterator[str]:
        records = self._table.records(quietly=True)
        return (e["frequencies"] for _, e in records if e["frequencies"] and "radio" not in e)

    def _number_cells(self) -> Iterator[str]:
        for cell in self._plain_cells():
            yield from certain_numbers(cell)
        numeric = "demand", "current", "move_cost", "x", "y", "z", "width", "limit"
        for cell in self._table.cells_of(*numeric):
            yield from cell.split()

    def _runs(self, cell: str) -> list[SteppedRange]:
        if cell.lower() == OPEN:
            return []
        if not self._headed:
            refuse_thousands(cell)
        runs, unit = self._frequencies.runs(cell)
        if not runs:
            raise InputError(f"{quoted(cell)} lists no frequency")
        measure, unit = self._measures.frequency, unit or self._headed
        return [
            SteppedRange(measure.converted(start, unit), measure.converted(step, unit), length)
            for start, step, length in runs
        ]

    def _currents(self, cell: str) -> tuple[Decimal | None, ...]:
        """A unit at the end holds for the whole list."""
        unit, words = "".join(units_in(cell)[-1:]), _entries(cell)
        return tuple(
            None if word == NOTHING else self._current(word + unit * (not split_unit(word)[1]))
            for word in words
        )

    def _move_costs(self, cell: str) -> tuple[Decimal | None, ...]:
        words = _entries(cell)
        return tuple(None if e.lower() in (NOTHING, "fixed") else self._cost(e) for e in words)

    def _label(self, column: str, cell: str) -> str:
        return self._spelling(column, label_of(self._table, column, cell))

    def _widths(self, cell: str) -> Width:
        """As in `20 40 80`, `20/40/80` or `20, 40`."""
        listed = re.split(r"[\s,;/|]+", re.sub(r"(?i)\s*mhz", "", cell))
        if listed[1:] and set(listed) <= set(map(str, WIFI_WIDTHS)) and self._has_radios:
            return tuple(sorted(set(map(Decimal, listed))))
        return self._width(cell)

    def _groups(self, cell: str) -> tuple[str, ...]:
        if "," in cell:
            warn(
                f"{self._table.where}: in the group {quoted(cell)} the comma is part of a name; "
                "put semicolons between several groups"
            )
        names = map(str.strip, self._table.sheet.name(cell).split(";"))
        return tuple(self._spelling("group", name) for name in names if name)

    def _spelling(self, column: str, name: str) -> str:
        """The first that the column has of this name."""
        return self._shared.spelled.setdefault((column, folded(name)), name)

    def _radio(self, cell: str) -> Radio:
        if radio := self._radios.get(folded(self._table.sheet.name(cell))) or built_in(cell):
            return radio
        known = [*BUILT_IN, *(each.name for each in self._radios.values())]
        advice = suggestion(cell, known) or f"; there are {', '.join(known)}"
        raise InputError(f"there is no radio {quoted(cell)}{advice}")


def _refuse_commas_as_list(cell: str, runs: list[SteppedRange]) -> None:
    """Among whole channels, `1,6` is more likely two of them than 1.6."""
    if all(run.start % 1 == run.step % 1 == 0 for run in runs):
        for word in (each for each in _entries(cell) if re.fullmatch(r"\d{1,15},\d{1,15}", each)):
            ranges = [(run.start, run.start + run.step * (run.length - 1)) for run in runs]
            is_near = (any(low <= int(e) <= high for low, high in ranges) for e in word.split(","))
            if not runs or all(is_near):
                raise InputError(
                    f"{quoted(word)} is ambiguous; write {quoted(word.replace(',', ' '))} for "
                    f"two frequencies, or {quoted(word.replace(',', '.'))} for one"
                )


def label_of(table: Table, column: str, cell: str) -> str:
    """A floor or a layer. A whole number has one spelling."""
    if cell.startswith("=") or SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"{quoted(cell)} is a formula with no result, and no {column}")
    name = table.sheet.name(cell).replace("−", "-")
    is_number = re.fullmatch(r"[+-]?\d{1,9}([.,]0+)?", name)
    return str(int(re.split("[.,]", name)[0])) if is_number else name


def _azimuth(angle: Callable[[str], float], cell: str) -> float | None:
    if folded(cell) in ("omni", NOTHING):
        return None
    if abs(degrees := angle(cell)) > 360:
        raise InputError(f"{quoted(cell)} is more than 360 degrees")
    return degrees


def _entries(cell: str) -> list[str]:
    cell = re.sub(r"\s+(?=[kmg]?hz)", "", cell.removeprefix("'"), flags=re.IGNORECASE)
    return cell.replace(";", " ").replace(", ", " ").split()
