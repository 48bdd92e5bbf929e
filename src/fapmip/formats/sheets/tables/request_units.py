"""The units of frequency and length that a table of requests gives its network."""

from collections.abc import Iterable
from itertools import chain

from fapmip.formats.sheets.measures import CellParsers, NetworkUnit, split_unit
from fapmip.formats.sheets.tables.frequencies import OPEN, units_in
from fapmip.formats.text.faults import place, quoted
from fapmip.model import InputError
from fapmip.model.errors import warn
from fapmip.model.units import HERTZ, METRES


class RequestUnits:
    """The first table declares the network's units, and an added one is converted to them."""

    def __init__(self, cells: CellParsers, is_added: bool) -> None:
        self._cells, self._is_added = cells, is_added
        self._table, self._measures = cells.table, cells.measures

    def declare(self, lists: set[str], has_radios: bool) -> str:
        """Returns the unit of these `lists`, the cells of frequencies that are no channels."""
        table, measures = self._table, self._measures
        self._refuse_degrees()
        frequency = self._cells.unit("frequencies", HERTZ) or self._unit_in(lists)
        self._give(measures.frequency, "MHz" if has_radios else frequency)
        if has_radios and measures.frequency.unit != "MHz":
            raise InputError(f"{table.where}: radios need the network's frequencies in MHz")
        self._give(measures.length, length := self._unit_of_positions())
        if "x" in table and not measures.length.unit and table.units.get("z") in METRES:
            measures.length.unit, measures.length.is_assumed = table.units["z"], True
        own = dict.fromkeys(("current", "width"), frequency) | dict.fromkeys("xyz", length)
        for column in filter(table.heading, own) if self._is_added else ():
            table.units[column] = table.units[column] or own[column]  # as if it were read alone
        return frequency

    def _give(self, measure: NetworkUnit, unit: str) -> None:
        if not self._is_added:
            measure.unit = unit
        elif unit and not measure.unit:
            measure.unit = unit
            warn(f"{self._table.where}: the other requests name no unit, so {unit} holds for all")

    def _refuse_degrees(self) -> None:
        if "deg" in (self._table.units.get("x"), self._table.units.get("y")):
            raise InputError(
                f"{self._table.where}: x and y are lengths. Degrees belong in latitude and "
                "longitude, as with --column x=longitude --column y=latitude"
            )

    def _unit_in(self, lists: set[str]) -> str:
        named = [units_in(cell) for cell in sorted(lists)]
        units = list(dict.fromkeys(chain(*named)))
        if len(units) > 1 and not all(named):
            question = self._measures.frequency.question
            raise InputError(f"{self._table.where}: some cells name no unit; {question}")
        if units:
            bare = {cell for cell in lists if cell.lower() != OPEN and not units_in(cell)}
            self._warn_of_bare(["frequencies"], bare, units[0])
        return units[0] if units else ""

    def _unit_of_positions(self) -> str:
        table = self._table
        lengths = (table.units.get(column, "") for column in ("x", "y", "z"))
        is_by_cell = "x" in table and not (table.units.get("x") or table.units.get("y"))
        if is_by_cell:
            lengths = (split_unit(cell, METRES)[1] for cell in table.cells_of("x", "y"))
        length = next((unit for unit in lengths if unit in METRES), "")
        if is_by_cell and length:
            bare = {e for e in table.cells_of("x", "y") if e.strip("0.,") and not split_unit(e)[1]}
            self._warn_of_bare(["x", "y"], bare, length)
        return length

    def _warn_of_bare(self, columns: Iterable[str], bare: set[str], unit: str) -> None:
        for line, record in self._table.records(quietly=True) if bare else ():
            for column in columns:
                if record.get(column) in bare:
                    warn(
                        f"{place(self._table.sheet.label, line, column)}: only some cells name a "
                        f"unit, and {quoted(record[column])} is taken to be in {unit} too"
                    )
                    return
