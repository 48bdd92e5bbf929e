"""The tables that give rules: one by one, or by the distance between positions."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from fapmip.formats.columns import RuleColumns, Terms, not_negative
from fapmip.formats.faults import Faults, Names, folded, quoted, warn
from fapmip.formats.sheet import Sheet, Table
from fapmip.formats.spelling import Numbers
from fapmip.model import InputError, Request
from fapmip.model.arrays import Floats
from fapmip.model.kinds import AT_LEAST, EXACTLY, MORE_THAN
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.rules import ALL, SCOPES

RULE_REQUIRED = ("first", "second", "distance")
RULE_OPTIONAL = ("relation", "cost", "first_carriers", "second_carriers")
REUSE_REQUIRED = ("within", "distance")
REUSE_OPTIONAL = ("cost",)
RELATION_SPELLINGS = {
    **dict.fromkeys(("", ">=", "=>", "≥", "at least"), AT_LEAST),
    **dict.fromkeys((">", "more than"), MORE_THAN),
    **dict.fromkeys(("=", "==", "exactly"), EXACTLY),
}
FEW_POINTS = 500  # all their pairs are compared sooner than the spatial index is imported


def read_rules(sheet: Sheet, names: Names, rules: RuleColumns, faults: Faults) -> None:
    table = Table(sheet, RULE_REQUIRED, RULE_OPTIONAL, faults)
    parse = _rule_parser(table, names, rules)
    # Most rows have names as they were declared and terms seen before, and need no parsing.
    codes: dict[object, int] = {}
    plain = {name: at for name, at in names.items() if sheet.name(name) == name}
    first_at, second_at, *terms_at = (at for at in table.places if at is not None)
    terms_of = itemgetter(*terms_at)
    for line, raw in table.raw_rows():
        regular = len(raw) == table.width
        if regular and (code := codes.get(terms_of(raw))) is not None:
            first, second = plain.get(raw[first_at]), plain.get(raw[second_at])
            if first is not None and second is not None and first != second:
                rules.add(first, second, code)
                continue
        if (row := table.record(line, raw)) and (rule := parse(line, row)):
            rules.add(*rule)
            if regular:
                codes[terms_of(raw)] = rule[2]


def _rule_parser(
    table: Table, names: Names, rules: RuleColumns
) -> Callable[[int, list[str]], tuple[int, int, int] | None]:
    """Gives a row's two requests and the code of its terms, or None after noting its faults."""
    cells, code = _Cells(table, numeric=(2, 4)), cache(rules.code)
    request = cache(lambda cell: names[table.sheet.name(cell)])
    parsers = (
        request,
        request,
        *map(cache, (cells.distance, _relation, cells.cost, _scope, _scope)),
    )

    def parse(line: int, row: list[str]) -> tuple[int, int, int] | None:
        values = table.parsed(line, parsers, row)
        if values is None:
            return None
        first, second, *terms = values
        if first == second and terms[-2:] != [ALL, ALL]:
            table.fault(line, "", "a request's rule with itself binds all of its carriers")
        return first, second, code(Terms(*terms))

    return parse


def read_reuse(
    sheet: Sheet, requests: Sequence[Request | None], rules: RuleColumns, faults: Faults
) -> None:
    table = Table(sheet, REUSE_REQUIRED, REUSE_OPTIONAL, faults)
    cells = _Cells(table, numeric=(0, 1, 2))
    positions = {at: each.position for at, each in enumerate(requests) if each and each.position}
    placed, points = np.array(list(positions)), np.array(list(positions.values()))
    unplaced = [each.name for each in requests if each and not each.position]
    rows = list(table.records())
    for line, row in rows:
        parsed = table.parsed(line, (cells.within, cells.distance, cells.cost), row)
        if parsed and positions:
            within, distance, cost = parsed
            with faults.at(sheet.label, line):
                first, second = placed[_closer_than(within, points)].T
                rules.extend(first, second, rules.code(Terms(distance, AT_LEAST, cost)))
    if rows and unplaced and not positions:
        faults.add(sheet.label, None, "it needs positions, but no request has an x and a y")
    elif rows and unplaced:
        warn(
            f"{sheet.label} gives no rules to the requests without a position "
            f"({len(unplaced)}, such as {quoted(unplaced[0])})"
        )


def _closer_than(within: float, points: Floats) -> NDArray[np.int64]:
    """Pairs of points, in order. Those exactly `within` apart as typed are left out."""
    radius = within - 8 * np.spacing(max(within, np.abs(points).max()))
    if within and radius <= 0:
        radius = 0  # points in one place are still closer than any length above 0
    if radius < 0:
        return np.empty((0, 2), np.int64)
    if len(points) <= FEW_POINTS:
        pairs = np.column_stack(np.triu_indices(len(points), 1))
        return pairs[np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T) <= radius]

    from scipy.spatial import KDTree

    tree = KDTree(points)
    refuse_above((tree.count_neighbors(tree, radius) - len(points)) // 2, MAX_RULES, "rules")
    pairs = tree.query_pairs(radius, output_type="ndarray")
    return pairs[np.argsort(pairs[:, 0] * len(points) + pairs[:, 1])]


class _Cells:
    def __init__(self, table: Table, numeric: tuple[int, ...]) -> None:
        self._numbers = Numbers(
            table.sheet.separator,
            lambda: (row[at] for _, row in table.records(quietly=True) for at in numeric),
        )

    def within(self, cell: str) -> float:
        length = self._numbers.approximate(cell, "length")
        if length < 0:
            raise InputError(f"the length {cell} cannot be negative")
        return length

    def distance(self, cell: str) -> Decimal:
        return not_negative(self._numbers.read(cell, "distance"), "distance")

    def cost(self, cell: str) -> Decimal | None:
        if cell.lower() in ("", "hard"):
            return None
        return not_negative(self._numbers.read(cell, "cost"), "cost")


def _relation(cell: str) -> int:
    spelling = folded(cell).removeprefix("'")
    if spelling not in RELATION_SPELLINGS:
        raise InputError(f"the relation {quoted(cell)} is not >=, > or =")
    return RELATION_SPELLINGS[spelling]


def _scope(cell: str) -> int:
    if cell and cell.lower() not in SCOPES:
        raise InputError(f"{quoted(cell)} is not all, first or rest")
    return SCOPES.index(cell.lower()) if cell else ALL
