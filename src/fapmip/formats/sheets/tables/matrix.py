"""A square matrix of minimum distances, with names along both edges."""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice, takewhile

import numpy as np

from fapmip.formats.sheets.headings import split_heading, unit_named
from fapmip.formats.sheets.measures import NetworkUnit, UnitsInUse, read_distance
from fapmip.formats.sheets.sheet import HEADER_SEARCH, Row, Sheet
from fapmip.formats.sheets.spelling import NumberReader
from fapmip.formats.sheets.table import warn_of_unit_in_title
from fapmip.formats.text.faults import Faults, Names, quoted, suggestion
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import InputError
from fapmip.model.errors import warn
from fapmip.model.units import HERTZ

NO_RULE = frozenset(("", "0", "-", "–"))


def is_matrix(sheet: Sheet, names: Names) -> bool:
    with suppress(InputError):
        matrix = _Matrix(sheet, names, UnitsInUse().frequency, Faults())
        labels = [next(filter(None, cells)) for _, cells in islice(matrix.body(), len(names) + 1)]
        return {names.find(sheet.name(each)) for each in labels} == matrix.columns.keys()
    return False


def read_matrix(
    sheet: Sheet, names: Names, measure: NetworkUnit, rules: RuleColumns, faults: Faults
) -> None:
    """The names at places below 0 are left out."""
    matrix = _Matrix(sheet, names, measure, faults)
    matrix.account()
    for line, cells in matrix.body():
        with faults.at(sheet.label, line):
            matrix.take(line, cells)
    matrix.require_square()
    matrix.add_to(rules)


class _Matrix:
    def __init__(self, sheet: Sheet, names: Names, measure: NetworkUnit, faults: Faults) -> None:
        self._measure = measure
        self.sheet, self.names, self.faults = sheet, names, faults
        self.line, self.header = self._find_header()
        self.columns: dict[int, int] = {}  # a request's place in a row
        for at, cell in enumerate(self.header):
            request = self._find(cell) if at else None
            if request is not None and self.columns.setdefault(request, at) != at:
                faults.add(sheet.label, self.line, f"there are two columns {quoted(cell)}")
        self.rows: dict[int, tuple[int, str]] = {}  # a request's line, and its name as typed
        self.entries = array("i")  # two requests and a place in `distances`
        self.distances: list[Decimal] = []
        self._places: dict[str, int] = {}
        corner = split_heading(self.header[0])[1] or unit_named(self.header[0])
        self._unit = corner if corner in HERTZ else ""
        self._numbers = NumberReader(
            sheet.separator, lambda: (cell for _, cells in self.body() for cell in cells[1:])
        )

    def account(self) -> None:
        labels = min(self.columns.values())
        for at, cell in enumerate(self.header):
            if cell and at > labels and self._find(cell) is None:
                warn(f"{self.sheet.label}: the column {quoted(cell)} is no request, and is ignored")
        if not self._unit:
            above = takewhile(lambda row: row[0] < self.line, self.sheet.rows())
            warn_of_unit_in_title(self.sheet, list(above))

    def body(self) -> Iterator[Row]:
        return (row for row in self.sheet.rows() if row[0] > self.line)

    def take(self, line: int, cells: list[str]) -> None:
        label = next(filter(None, cells[: min(self.columns.values())]), "")
        request = self.names[self.sheet.name(label)]
        if self.rows.setdefault(request, (line, label))[0] != line:
            raise InputError(f"{quoted(label)} is on line {self.rows[request][0]} already")
        if any(cells[len(self.header) :]):
            raise InputError(f"it has more cells than the header's {len(self.header)}")
        cells += [""] * (len(self.header) - len(cells))
        for other, at in self.columns.items():
            cell = cells[at]
            if cell in NO_RULE or (other == request and cell.lower() == "x"):
                continue
            try:
                self.entries.fromlist([request, other, self._place(cell)])
            except InputError as error:
                self.faults.add(self.sheet.label, line, error, self.header[at])

    def require_square(self) -> None:
        spare = [cell for cell in self.header if cell and self._find(cell) is None]
        for request, (line, label) in self.rows.items():
            if request not in self.columns:
                nearest = suggestion(label, spare).replace("did you mean", "is it")
                self.faults.add(self.sheet.label, line, f"{quoted(label)} has no column{nearest}")
        for request, at in self.columns.items():
            if request not in self.rows:
                self.faults.add(self.sheet.label, self.line, "it has no row", self.header[at])

    def add_to(self, rules: RuleColumns) -> None:
        """One rule for two requests: the larger, where the two halves differ."""
        ascending = sorted(set(self.distances))
        rank = {distance: at for at, distance in enumerate(ascending)}
        one, other, place = np.frombuffer(self.entries, np.intc).reshape(-1, 3).T
        ranks = np.array([rank[each] for each in self.distances], np.intc)[place]
        entries = np.stack((np.minimum(one, other), np.maximum(one, other), ranks))
        entries = entries[:, np.array([each > 0 for each in ascending], np.bool_)[ranks]]
        entries = entries[:, entries[0] >= 0]
        first, second, ranks = entries[:, np.lexsort(entries[::-1])]
        repeated = np.zeros(len(first), np.bool_)
        repeated[:-1] = (first[1:] == first[:-1]) & (second[1:] == second[:-1])
        if len(differing := np.flatnonzero(repeated[:-1] & (ranks[1:] != ranks[:-1]))):
            ends = (self.rows[each[differing[0]]][1] for each in (first, second))
            warn(
                f"{self.sheet.label} is not symmetric, as between "
                f"{' and '.join(map(quoted, ends))}; the larger distance holds"
            )
        codes = np.array([rules.code(RuleTerms(each)) for each in ascending], np.intc)
        rules.extend(first[~repeated], second[~repeated], codes[ranks[~repeated]])

    def _place(self, cell: str) -> int:
        if cell not in self._places:
            distance = read_distance(cell, self._unit, self._numbers, self._measure, "distance")
            self.distances.append(distance)
            self._places[cell] = len(self.distances) - 1
        return self._places[cell]

    def _find(self, cell: str) -> int | None:
        return self.names.find(self.sheet.name(cell)) if cell else None

    def _find_header(self) -> Row:
        for line, cells in islice(self.sheet.rows(), HEADER_SEARCH):
            found = [self._find(cell) for cell in cells]
            named = sum(each is not None for each in found[1:])
            if named and 2 * named >= sum(map(bool, cells[1:])):
                lacks_corner = found[0] is not None and found[0] not in found[1:]
                return line, [""] * lacks_corner + cells
        raise InputError(f"{self.sheet.label}: no row names requests above their columns")
