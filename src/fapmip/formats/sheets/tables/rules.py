"""The tables that give rules: one by one, or by the distance between positions."""

from collections.abc import Callable, Container, Iterator, Sequence
from decimal import Decimal
from functools import cache
from operator import itemgetter
from typing import Any

from fapmip.formats.sheets.marks import yes_or_no
from fapmip.formats.sheets.measures import CellParsers, UnitsInUse, split_unit
from fapmip.formats.sheets.table import RowCells, Table
from fapmip.formats.text.faults import Names, folded, place, quoted
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import InputError, Pair, Request, Reuse
from fapmip.model.errors import warn
from fapmip.model.kinds import AT_LEAST, RELATIONS, symbols, symbols_in_words
from fapmip.model.rules import ALL, GROUPS, SCOPES, VICTIMS

RELATION_SPELLINGS = {
    "=>": ">=",
    "≥": ">=",
    "==": "=",
    "=<": "<=",
    "≤": "<=",
    "<>": "!=",
    "≠": "!=",
}
RELATION_SPELLINGS |= {each.words: each.symbol for each in RELATIONS}
ANY_DISTANCE = "any two frequencies are 0 or more apart. The relation clear keeps bands apart"
NUMERIC = ("within", "ahead", "distance", "cost", "signal", "tolerance", "modulo")


def read_rules(
    table: Table, names: Names, several: Container[int], measures: UnitsInUse, rules: RuleColumns
) -> None:
    """The requests and groups that have `several` carriers can have a rule with themselves."""
    if "signal" in table:
        _warn_of_unused_signals(table)
    _drop_operators(table)
    table.drop_if_unreadable("confusion", yes_or_no)
    victims = set(map(folded, table.cells_of("victim"))) if "victim" in table else None
    if victims and victims.isdisjoint(VICTIMS):
        table.drop("victim", "it says none of first, second and both")
    parse, places = _rule_parser(table, names, several, measures, rules), table.places
    # Most rows have names as they were declared and terms seen before, and need no parsing.
    codes: dict[object, int] = {}
    plain = {name: at for name, at in names.items() if table.sheet.name(name) == name}
    others = dict(places or {})
    width = table.width if {"first", "second"} <= others.keys() else None
    first_at, second_at = others.pop("first", 0), others.pop("second", 0)
    terms_of = itemgetter(*others.values()) if others else len  # without any, all are alike
    for line, raw in table.raw_rows():
        regular = len(raw) == width
        if regular and (code := codes.get(terms_of(raw))) is not None:
            first, second = plain.get(raw[first_at]), plain.get(raw[second_at])
            if first is not None and second is not None and first != second:
                rules.add(first, second, code)
                continue
        if (record := table.record(line, raw)) and (rule := parse(line, record)):
            rules.add(*rule)
            if regular:
                codes[terms_of(raw)] = rule[2]


def _drop_operators(table: Table) -> None:
    """A column of that name may hold who runs the network."""
    cells = set(table.cells_of("relation")) if table.is_synonym("relation") else set()
    if cells and all(RELATION_SPELLINGS.get(e, e) not in symbols() for e in map(_plain, cells)):
        table.drop("relation", f"it holds none of {symbols_in_words()}")


def _warn_of_unused_signals(table: Table) -> None:
    """A cost goes before a signal, and a rule with neither is hard."""
    lines: dict[tuple[bool, bool], int] = {}  # the first with or without each
    for line, record in table.records(quietly=True):
        lines.setdefault(("cost" in record, "signal" in record), line)
    if (True, True) in lines and (False, True) not in lines:
        table.drop("signal", "its rules have a cost")
    elif both := lines.get((True, True)):
        warn(f"{place(table.sheet.label, both)}: where a rule has a cost, its signal is ignored")
    if (False, True) in lines and (neither := lines.get((False, False))):
        warn(
            f"{place(table.sheet.label, neither)}: a rule with no signal is hard; "
            "delete it if the two do not hear each other, or give it the cost hard"
        )


def _term_parsers(cells: CellParsers) -> dict[str, Callable[[str], Any]]:
    return {
        "distance": cells.distance("distance"),
        "relation": _relation,
        "cost": cells.cost("cost"),
        "tolerance": cells.distance("tolerance", "tolerance"),
        "modulo": cells.distance("modulo", "modulo"),
    }


def _rule_parser(
    table: Table, names: Names, several: Container[int], measures: UnitsInUse, rules: RuleColumns
) -> Callable[[int, RowCells], tuple[int, int, int] | None]:
    """Gives a row's two sides and the code of its terms, or None after noting its faults."""
    cells, code = CellParsers(table, measures, lambda: table.cells_of(*NUMERIC)), cache(rules.code)
    side = cache(lambda cell: names[table.sheet.name(cell)])
    parsers = _term_parsers(cells) | {"first": side, "second": side}
    parsers |= {
        "signal": cells.signal("signal"),
        "first_carriers": _scope,
        "second_carriers": _scope,
        "victim": _victim,
        "confusion": yes_or_no,
    }
    doubts: set[str] = set()

    def doubt(line: int, cause: str) -> None:
        if cause not in doubts:
            doubts.add(cause)
            warn(f"{place(table.sheet.label, line)}: this rule and its like bind nothing: {cause}")

    def parse(line: int, record: RowCells) -> tuple[int, int, int] | None:
        if not record["distance"] and table.defaults.get("distance") == "":  # as beside signals
            record |= {"distance": "0", "relation": record.get("relation", "clear")}
        if "cost" in record:
            record.pop("signal", None)
        row = table.parsed(line, parsers, record)
        if row is None:
            return None
        first, second = row.pop("first"), row.pop("second")
        scopes = [row.pop(f"{each}_carriers", ALL) for each in ("first", "second")]
        if first == second < GROUPS and scopes != [ALL, ALL]:
            table.fault(line, "", "a request's rule with itself binds all of its carriers")
        if row.get("confusion") and max(first, second) >= GROUPS:
            table.fault(line, "confusion", "such a rule names two requests, and no group")
        if first == second and first not in several:
            doubt(line, "both sides are the same single carrier")
        elif not (
            row["distance"] or row.get("relation", AT_LEAST) != AT_LEAST or row.get("confusion")
        ):
            doubt(line, ANY_DISTANCE)
        if "signal" in row:
            row["cost"] = row.pop("signal")
        with table.faults.at(table.sheet.label, line):
            return (
                first,
                second,
                code(RuleTerms(**row, first_scope=scopes[0], second_scope=scopes[1])),
            )
        return None

    return parse


def read_reuse(
    table: Table, requests: Sequence[Request | None], measures: UnitsInUse
) -> list[Reuse]:
    cells = CellParsers(table, measures, lambda: table.cells_of(*NUMERIC))
    length, ahead_length = cells.length("within", "length"), cells.length("ahead", "length")
    sound = list(filter(None, requests))
    on_globe = sum(e.latitude is not None for e in sound) > sum(bool(e.position) for e in sound)

    def within(cell: str) -> float:
        if on_globe and not (split_unit(cell)[1] or table.units.get("within")):
            raise InputError("with latitudes it needs a unit, as in the heading within (km)")
        if length(cell) < 0:
            raise InputError(f"the length {cell} cannot be negative")
        return length(cell)

    def ahead(cell: str) -> float:
        """Without a unit, it has that of within."""
        has_unit = split_unit(cell)[1] or table.units.get("ahead")
        return ahead_length(cell) if has_unit else length(cell)

    parsers = _term_parsers(cells) | {"within": within, "floors_apart": cells.count("floors_apart")}
    parsers["ahead"] = ahead
    _drop_operators(table)
    table.drop_if_unreadable("ahead", ahead)
    rows = []
    for line, record in table.records():
        if row := table.parsed(line, parsers, record):
            with table.faults.at(table.sheet.label, line):
                row["relation"] = RELATIONS[row.get("relation", AT_LEAST)].symbol
                rows.append(Reuse(**row))
            if not row["distance"] and row["relation"] == ">=":
                warn(f"{place(table.sheet.label, line)}: this row binds nothing: {ANY_DISTANCE}")
    if rows and len(sound) == len(requests) and not on_globe and not any(e.position for e in sound):
        advice = table.reading.advice and f". Perhaps give {table.reading.advice}"
        cause = "it needs positions, but no request has an x and a y, or a latitude and a longitude"
        table.faults.add(table.sheet.label, None, cause + advice)
    return rows


def read_pairs(
    table: Table, requests: Sequence[Request], names: Names, measures: UnitsInUse
) -> Iterator[Pair]:
    columns = ("first_frequency", "second_frequency")
    cells = CellParsers(table, measures, lambda: table.cells_of(*columns, "cost"))
    numbers = [cells.frequency(column, "frequency") for column in columns]

    @cache
    def request(cell: str) -> Request:
        if (index := names[table.sheet.name(cell)]) >= GROUPS:
            raise InputError(f"{quoted(cell)} is a group, and a pair names two requests")
        return requests[index]

    def frequency(owner: Request, side: int, cell: str) -> Decimal:
        name = table.sheet.name(cell)
        is_named = owner.radio and owner.radio.spellings(name, owner.width)
        return owner.centre(name) if is_named else numbers[side](cell)

    parsers: dict[str, Callable] = {"first": request, "second": request, "cost": cells.cost("cost")}
    lines: dict[Decimal, int] = {}  # the first with each frequency
    for line, record in table.records():
        if row := table.parsed(line, parsers, record):
            with table.faults.at(table.sheet.label, line):
                owners = row["first"], row["second"]
                one, other = (frequency(owners[at], at, record[columns[at]]) for at in (0, 1))
                yield Pair(owners[0].name, one, owners[1].name, other, row.get("cost"))
                lines.setdefault(one, line)
                lines.setdefault(other, line)
    measures.doubt_far(table.sheet.label, ((line, each, each) for each, line in lines.items()))


def _plain(cell: str) -> str:
    return folded(cell).removeprefix("'")


def _relation(cell: str) -> int:
    spelling = RELATION_SPELLINGS.get(_plain(cell), _plain(cell))
    if spelling not in symbols():
        raise InputError(f"the relation {quoted(cell)} is not {symbols_in_words()}")
    return symbols().index(spelling)


def _scope(cell: str) -> int:
    if cell.lower() not in SCOPES:
        raise InputError(f"{quoted(cell)} is not all, first or rest")
    return SCOPES.index(cell.lower())


def _victim(cell: str) -> int:
    if folded(cell) not in VICTIMS:
        raise InputError(f"the victim {quoted(cell)} is not first, second or both")
    return VICTIMS.index(folded(cell))
