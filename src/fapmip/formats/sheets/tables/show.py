"""The tables of equipment and of zones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from fapmip.formats.sheets.marks import yes_or_no
from fapmip.formats.sheets.measures import CellParsers, UnitsInUse
from fapmip.formats.sheets.table import Table
from fapmip.formats.sheets.tables.frequencies import FrequencyColumn, SteppedRange, certain_numbers
from fapmip.formats.text.faults import Names, folded, place, quoted
from fapmip.model import Equipment, Request, Zones
from fapmip.model.equipment import HIGH_ORDERS, MARGINS
from fapmip.model.errors import warn
from fapmip.model.stated.show import ANY
from fapmip.model.units import HERTZ

DISTANCES = ("spacing", *MARGINS)


class EquipmentRow(NamedTuple):
    """A row of the table of equipment."""

    equipment: Equipment
    frequencies: list[SteppedRange]
    where: str
    width: Decimal | None


class EquipmentTable:
    """The equipment that requests may name. Its frequencies may be the ones that name the unit."""

    def __init__(self, tables: Sequence[Table], measures: UnitsInUse, declares: bool) -> None:
        self._measures, self._declares = measures, declares
        self._rows: dict[str, EquipmentRow] = {}  # by folded name
        for table in tables:
            self._read(table)
            table.faults.raise_any()
        self._listed = list(self._rows.values())
        self._names = Names(
            {e.equipment.name: at for at, e in enumerate(self._listed)}, "equipment"
        )

    def __getitem__(self, name: str) -> Equipment:
        return self._listed[self._names[name]].equipment

    def frequencies(self, name: str) -> list[SteppedRange]:
        found = self._rows.get(folded(name))
        return found.frequencies if found else []

    def width(self, equipment: Equipment) -> Decimal | None:
        return self._rows[folded(equipment.name)].width

    def doubt(self, requests: Sequence[Request]) -> None:
        """Warn of rows that nothing uses, and of distances that were likely meant in kHz."""
        used, measure = {each.equipment for each in requests}, self._measures.frequency
        if unused := [each for each in self._listed if each.equipment not in used]:
            names = ", ".join(quoted(each.equipment.name) for each in unused[:5])
            more = f" or {len(unused) - 5:,} more" * (len(unused) > 5)
            warn(f"{unused[0].where}: no request has the equipment {names}{more}")
        low, high = self._measures.spectrum
        for equipment, _, where, _ in self._listed:
            wide = [key for key in DISTANCES if getattr(equipment, key) > high - low > 0]
            if wide and equipment in used and not measure.is_assumed:
                warn(
                    f"{where}: the {wide[0]} of {getattr(equipment, wide[0]):f} is wider than the "
                    f"whole spectrum; if it is in another unit, name that, as in {wide[0]} (kHz)"
                )

    def _read(self, table: Table) -> None:
        def numeric() -> Iterator[str]:
            yield from table.cells_of(*DISTANCES, "window", "width")
            for cell in table.cells_of("frequencies"):
                yield from certain_numbers(cell)

        cells, measure = CellParsers(table, self._measures, numeric), self._measures.frequency
        headed = cells.unit("frequencies", HERTZ)
        column = FrequencyColumn(table.cells_of("frequencies"), cells.numbers)

        def runs(cell: str) -> list[SteppedRange]:
            found, unit = column.runs(cell)
            own = partial(measure.converted, unit=unit or headed, declares=self._declares)
            return [SteppedRange(own(start), own(step), length) for start, step, length in found]

        # All frequencies come first, since distances are converted to their unit.
        records = [
            (*each, table.parsed(each[0], {"frequencies": runs}, each[1]))
            for each in table.records()
        ]
        parsers: dict[str, Any] = {key: cells.distance(key, key) for key in (*DISTANCES, "width")}
        for added in ("width", *HIGH_ORDERS):
            table.drop_if_unreadable(added, parsers[added])
        parsers |= {
            "window": cells.distance("window", "window", may_be_wide=True),
            "source": yes_or_no,
        }
        lines: dict[str, int] = {}
        for line, record, tuning in records:
            record = {column: cell for column, cell in record.items() if column in table}
            name, row = table.sheet.name(record["equipment"]), table.parsed(line, parsers, record)
            if not name:
                table.fault(line, "equipment", "the name is missing")
            elif lines.setdefault(folded(name), line) != line:
                table.fault(
                    line, "equipment", f"{quoted(name)} is on line {lines[folded(name)]} already"
                )
            elif row is not None and tuning is not None:
                where = place(table.sheet.label, line)
                if row.get("window") == 0:
                    warn(f"{where}: with a window of 0 no product counts; empty means anywhere")
                with table.faults.at(table.sheet.label, line):
                    self._take(name, row, tuning.get("frequencies", []), where)

    def _take(self, name: str, row: dict[str, Any], tuned: list[SteppedRange], where: str) -> None:
        """A table that is added changes what it gives of an equipment, and leaves the rest."""
        was = self._rows.get(folded(name), EquipmentRow(Equipment(name), [], where, None))
        width = row.pop("width", was.width)
        made = replace(was.equipment, **row)
        self._rows[folded(name)] = EquipmentRow(made, tuned or was.frequencies, where, width)


def zone_names(requests: Sequence[Request]) -> Names:
    zones = dict.fromkeys(each.zone or "" for each in requests)
    return Names({name: at for at, name in enumerate(zones)}, "zone")


def read_zones(table: Table, names: Names) -> list[Zones]:
    def named(cell: str) -> str:
        return cell if cell == ANY else names.spelling(table.sheet.name(cell))

    parsers: dict[str, Callable[[str], Any]] = {"first": named, "second": named}
    parsers |= {"spacing": yes_or_no, "products": yes_or_no}
    zones, said = [], dict[tuple[str, ...], tuple[bool, int]]()
    for line, record in table.records():
        if row := table.parsed(line, parsers, record):
            zones.append(Zones(**row))
            pair = sorted((row.pop("first"), row.pop("second")))
            for key, given in row.items():
                first, earlier = said.setdefault((key, *pair), (given, line))
                if first != given:
                    table.fault(line, key, f"line {earlier} says the opposite of these two zones")
    return zones
