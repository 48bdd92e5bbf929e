"""Writing a network as tables. Reuse distances and matrices become plain rules."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from fapmip.formats.columns import rule_rows
from fapmip.formats.files import write_bytes, write_folder
from fapmip.formats.losses import Losses
from fapmip.formats.sheet import csv_bytes, guarded
from fapmip.formats.tables import requests, rules
from fapmip.formats.tables.frequencies import OPEN, frequencies_text
from fapmip.formats.workbook import Text, workbook_bytes
from fapmip.model import Problem
from fapmip.model.kinds import RELATIONS
from fapmip.model.rules import SCOPES

Rows = Iterator[Sequence[str]]


def write_tables(folder: Path, problem: Problem) -> None:
    tables = _tables(problem, guarded)
    write_folder(folder, {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()})


def write_book(path: Path, problem: Problem) -> None:
    write_bytes(path, workbook_bytes(dict(_tables(problem, Text))))


def _tables(problem: Problem, as_text: Callable[[str], str]) -> dict[str, Rows]:
    trimmed = [request.name.strip() for request in problem.requests]
    with Losses("a table") as losses:
        losses.refuse(len(set(trimmed)) < len(trimmed), "names that differ only in outer spaces")
        losses.refuse(any("\0" in name for name in trimmed), "names with a NUL character")
        losses.drop(trimmed != list(problem.index), "the spaces around names")
    names = list(map(as_text, trimmed))
    return {
        "requests": _request_rows(problem, names, as_text),
        "rules": _rule_rows(problem, names),
    }


def _request_rows(problem: Problem, names: list[str], as_text: Callable[[str], str]) -> Rows:
    def listed(numbers: tuple[Decimal | None, ...]) -> str:
        text = " ".join(requests.NOTHING if each is None else f"{each:f}" for each in numbers)
        if len(numbers) > 1:
            return as_text(text)
        return "" if text == requests.NOTHING else text

    domains = [
        as_text(frequencies_text(list(map(problem.frequency_text, domain.tolist()))) or OPEN)
        for domain in problem.domains
    ]
    yield (*requests.REQUIRED, *requests.OPTIONAL)
    for name, request, domain in zip(names, problem.requests, problem.request_domain, strict=True):
        costs = request.move_cost[: 1 if len(set(request.move_cost)) == 1 else None]
        x, y = map(_coordinate, request.position) if request.position else ("", "")
        yield (
            name,
            domains[domain],
            str(request.demand),
            listed(request.current),
            listed(costs),
            x,
            y,
        )


def _coordinate(value: float) -> str:
    return repr(value).removesuffix(".0")


def _rule_rows(problem: Problem, names: list[str]) -> Rows:
    header = (*rules.RULE_REQUIRED, *rules.RULE_OPTIONAL)
    width = len(header) if problem.rules.scoped.any() else len(header) - 2
    yield header[:width]
    for first, second, (distance, relation, cost, one, other) in rule_rows(problem.rules):
        terms = distance, RELATIONS[relation].symbol, cost, SCOPES[one], SCOPES[other]
        yield (names[first], names[second], *terms)[:width]
