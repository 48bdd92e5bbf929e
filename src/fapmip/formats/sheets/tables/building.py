"""The tables of propagation and of walls."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from fapmip.formats.sheets.measures import CellParsers, UnitsInUse
from fapmip.formats.sheets.table import Table
from fapmip.formats.sheets.tables.requests import label_of
from fapmip.formats.text.faults import folded, quoted, suggestion
from fapmip.model import InputError, Propagation, Request, Wall
from fapmip.model.radios import BUILT_IN, built_in
from fapmip.model.units import SIGNAL_UNIT

ENDS = ("x1", "y1", "x2", "y2")
EVERY_RADIO = "*"


def read_propagation(table: Table, measures: UnitsInUse) -> Iterator[Propagation]:
    units = {"exponent": "", "floor_loss": "dB", "threshold": "dBm"}
    cells = CellParsers(table, measures, lambda: table.cells_of(*units))
    parsers: dict[str, Any] = {column: cells.level(column, unit) for column, unit in units.items()}
    parsers["radio"], every = _radio_parser(measures), [each.name for each in measures.radios]
    measures.take_cost_unit(SIGNAL_UNIT, table.where)
    rows = [(line, table.parsed(line, parsers, record)) for line, record in table.records()]
    named = {row["radio"] for _, row in rows if row}
    for line, row in rows:
        with table.faults.at(table.sheet.label, line):
            if row and (radio := row.pop("radio")):
                yield Propagation(radio, **row)
            elif row is not None:
                yield from (Propagation(each, **row) for each in every if each not in named)


def read_walls(table: Table, requests: Sequence[Request], measures: UnitsInUse) -> Iterator[Wall]:
    cells = CellParsers(table, measures, lambda: table.cells_of(*ENDS, "loss"))
    floors = {folded(each.floor): each.floor for each in requests if each.floor}

    @cache
    def floor(cell: str) -> str:
        name = label_of(table, "floor", cell)
        return floors.get(folded(name), name)

    parsers: dict[str, Any] = {each: cache(cells.length(each, "coordinate")) for each in ENDS}
    parsers |= {"loss": cells.level("loss", "dB"), "floor": floor, "radio": _radio_parser(measures)}
    for line, record in table.records():
        if row := table.parsed(line, parsers, record):
            try:
                yield Wall(**row)
            except InputError as error:
                table.fault(line, "", error)


def _radio_parser(measures: UnitsInUse) -> Callable[[str], str | None]:
    """It gives None for every radio."""
    own = {folded(each.name): each for each in measures.radios}

    @cache
    def parse(cell: str) -> str | None:
        if cell == EVERY_RADIO:
            return None
        if not cell:
            raise InputError(f"it is empty; name a radio, or write {EVERY_RADIO} for all")
        if radio := own.get(folded(cell)) or built_in(cell):
            return radio.name
        raise InputError(f"there is no radio {quoted(cell)}{suggestion(cell, [*own, *BUILT_IN])}")

    return parse
