"""Writing a network as tables, in the planner's own terms. A matrix becomes plain rules."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from itertools import compress
from pathlib import Path
from typing import Any

from fapmip.formats.sheets.marks import BLANKS, NO_NAMES
from fapmip.formats.sheets.sheet import csv_bytes, formula_escaped
from fapmip.formats.sheets.tables.finding import table_files
from fapmip.formats.sheets.tables.frequencies import OPEN, frequencies_text
from fapmip.formats.sheets.tables.requests import NOTHING
from fapmip.formats.sheets.tables.schemas import SCHEMAS
from fapmip.formats.sheets.tables.show import DISTANCES
from fapmip.formats.sheets.workbook import TextCell, workbook_bytes
from fapmip.formats.text.faults import folded
from fapmip.formats.text.files import write_bytes, write_folder
from fapmip.formats.text.losses import Losses
from fapmip.formats.text.rule_columns import rule_rows
from fapmip.model import Domain, InputError, Problem, Request
from fapmip.model.kinds import RELATIONS
from fapmip.model.radios import BUILT_IN
from fapmip.model.rules import SCOPES, VICTIMS
from fapmip.model.stated.expansion import side_names
from fapmip.model.stated.forbidden import to_pairs

Rows = Iterable[Sequence[str]]

# Written even where they are empty, as a template.
ALWAYS = ("demand", "current", "move_cost", "x", "y", "relation", "cost")
MEASURED = {
    "frequency": (
        *("frequencies", "current", "from", "to", "first_frequency", "second_frequency"),
        *("width", "distance", "tolerance", "modulo", "window", *DISTANCES),
    ),
    "length": ("x", "y", "z", "within", "ahead", "x1", "y1", "x2", "y2"),
    "cost": ("cost", "move_cost", "limit", "width_cost"),
}


def write_tables(folder: Path, problem: Problem) -> None:
    tables = _TableRows(problem, formula_escaped).tables()
    for path in table_files(folder) if folder.is_dir() else ():
        if path.name.lower().removesuffix(".csv") not in tables:  # it would be read with these
            raise InputError(
                f"{folder} holds {path.name} of another network; choose another folder"
            )
    write_folder(folder, {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()})


def table_rows(problem: Problem) -> dict[str, Rows]:
    """As a workbook would hold them."""
    return _TableRows(problem, TextCell).tables()


def write_workbook_tables(path: Path, problem: Problem) -> None:
    write_bytes(path, workbook_bytes(table_rows(problem)))


class _TableRows:
    def __init__(self, problem: Problem, as_text: Callable[[str], str]) -> None:
        self.problem, self.stated, self.as_text = problem, problem.stated, as_text
        self._has_radios = any(request.radio for request in self.stated.requests)
        self._frequencies = cache(self._frequencies_text)
        names = [request.name for request in self.stated.requests]
        trimmed = [name.strip() for name in names]
        groups = {group for request in self.stated.requests for group in request.group}
        self._equipment = dict.fromkeys(e.equipment for e in self.stated.requests if e.equipment)
        zones = {request.zone for request in self.stated.requests if request.zone}
        with Losses("a table") as losses:
            for what, own in (("equipment", {e.name for e in self._equipment}), ("zones", zones)):
                is_alike = len(set(map(folded, own)) - {""}) < len(own)
                losses.refuse(is_alike, f"{what} with names that differ only in case or spaces")
            losses.refuse(len(set(trimmed)) < len(names), "names that differ only in outer spaces")
            losses.refuse(any("\0" in name for name in names), "names with a NUL character")
            losses.refuse(any(";" in name for name in groups), "groups with a semicolon")
            texts = {e for each in self.stated.requests for e in (each.floor, each.layer)}
            texts |= groups | zones | {each.name for each in self._equipment}
            blank = (BLANKS & texts) | (NO_NAMES & set(trimmed))
            losses.refuse(blank, f"a name that stands for an empty cell, as {min(blank or [''])}")
            losses.drop(trimmed != names, "the spaces around names")

    def tables(self) -> dict[str, Rows]:
        problem = self.problem
        listed = {
            "reuse": [vars(row) for row in self.stated.reuse],
            "exclusions": [{"from": e.low, "to": e.high, **vars(e)} for e in problem.exclusions],
            "pairs": list(map(vars, to_pairs(self.stated.rules, side_names(self.stated.requests)))),
            "equipment": [{"equipment": each.name, **each.stated()} for each in self._equipment],
            "propagation": list(map(vars, self.stated.propagation)),
            "walls": list(map(vars, self.stated.walls)),
            "zones": list(map(vars, problem.zones)),
            "channels": [
                {"radio": radio.name, "channel": name, **band._asdict()}
                for radio in problem.radios
                if radio.name not in BUILT_IN
                for name, band in radio.channels.items()
            ],
        }
        tables = {
            "requests": self._rows("requests", list(map(self._request, self.stated.requests))),
            "rules": self._rule_rows(),
        }
        return tables | {name: self._rows(name, rows) for name, rows in listed.items() if rows}

    def _rows(self, table: str, records: list[dict[str, Any]]) -> Rows:
        schema = SCHEMAS[table]
        columns = [
            column
            for column in schema.columns
            if column in (*schema.required, *ALWAYS)
            or any(record.get(column) not in (None, "") for record in records)
        ]
        has_radios = any(record.get("radio") for record in records)
        bare: Sequence[str] = ("frequencies", "current") if has_radios else ()
        bare = columns if table == "zones" else bare
        yield [column if column in bare else self._heading(column) for column in columns]
        for record in records:
            yield [self._cell(record.get(column)) for column in columns]

    def _heading(self, column: str) -> str:
        units = self.problem.units._asdict()
        unit = next((units[kind] for kind, columns in MEASURED.items() if column in columns), "")
        return f"{column} ({unit})" if unit else column

    def _cell(self, value: Any) -> str:
        if isinstance(value, str):
            return value and self.as_text(value.strip())
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Decimal):
            return f"{value:f}"
        return "" if value is None else repr(value).removesuffix(".0")

    def _request(self, request: Request) -> dict[str, Any]:
        def listed(numbers: Sequence[Decimal | None]) -> Any:
            texts = (NOTHING if each is None else f"{each:f}" for each in numbers)
            return " ".join(texts) if numbers[1:] else next(iter(numbers), None)

        current = listed(request.listed_current)
        if request.radio:
            current = _channels_text([_channel(request, each) for each in request.listed_current])
        x, y = request.position or (None, None)
        costs = request.listed_move_cost
        return vars(request) | {
            "request": request.name,
            "frequencies": self._frequencies(request.frequencies),
            "current": current,
            "move_cost": listed(costs[: 1 if len(set(costs)) == 1 else None]),
            "x": x,
            "width": listed(request.widths) if request.widths else request.width,
            "y": y,
            "group": "; ".join(request.group),
            "radio": request.radio and request.radio.name,
            "equipment": request.equipment and request.equipment.name,
        }

    def _frequencies_text(self, domain: Domain | None) -> str:
        if domain and domain.channels:
            return _channels_text(domain.channels)
        scaled = self.problem.listed(domain).tolist()
        text = frequencies_text(list(map(self.problem.frequency_text, scaled)))
        # Beside requests with a radio, bare numbers could be channels.
        return text + " MHz" * self._has_radios if text else OPEN

    def _rule_rows(self) -> Iterator[Sequence[str]]:
        rules = self.stated.listed
        names = {at: self._cell(name) for at, name in side_names(self.stated.requests).items()}
        header = ["first", "second", "distance", "relation", "cost"]
        scopes = bool(rules.scoped.any())
        optional = {"first_carriers": scopes, "second_carriers": scopes}
        optional |= {"tolerance": bool(rules.tolerance.any()), "modulo": bool(rules.modulo.any())}
        optional |= {"victim": bool(rules.victim.any()), "confusion": bool(rules.confusion.any())}
        yield list(map(self._heading, [*header, *compress(optional, optional.values())]))
        for first, second, terms in rule_rows(rules):
            distance, relation, cost, one, other, *lengths, victim, confusion = terms
            cells = SCOPES[one], SCOPES[other], *lengths, VICTIMS[victim], self._cell(confusion)
            more = compress(cells, optional.values())
            yield names[first], names[second], distance, RELATIONS[relation].symbol, cost, *more


def _channel(request: Request, frequency: Decimal | None) -> str:
    name = NOTHING if frequency is None else request.channel(frequency)
    if name is None:
        raise InputError(f"{request.name} is on {frequency} MHz, which is no channel of its radio")
    return name


def _channels_text(names: Sequence[str]) -> str:
    return ("; " if any(" " in name or "," in name for name in names) else " ").join(names)
