"""CALMA radio-link networks: a folder with dom.txt, var.txt, ctr.txt and perhaps cst.txt."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from fapmip.formats.text.faults import Faults, Names, located, quoted
from fapmip.formats.text.files import lines_of, listing, read_text
from fapmip.formats.text.numerals import amount, decimal, whole
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import Domain, InputError, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.kinds import EXACTLY, MORE_THAN

FILE_NAME = re.compile(r"(var|dom|ctr|cst)(.*)\.txt", re.IGNORECASE)
DEFAULT_COSTS = (1000, 100, 10, 1)
OPERATORS = {">": MORE_THAN, "=": EXACTLY}

Costs = dict[str, Decimal]  # a1 to a4 for rules, b1 to b4 for moves


def network_names(folder: Path) -> list[str]:
    """The NAME of each set of files such as varNAME.txt; it is empty for a plain var.txt."""
    matches = (FILE_NAME.fullmatch(path.name) for path in listing(folder).values())
    parts = [match for match in matches if match and match[1].lower() != "cst"]
    counts = Counter(match[2].lower() for match in parts)
    names = {match[2].lower(): match[2] for match in parts}
    return [name for key, name in names.items() if counts[key] > 1 or not key]


def read_calma(folder: Path, name: str = "") -> Problem:
    present = listing(folder)
    paths = {
        part: present.get(f"{part}{name.lower()}.txt", folder / f"{part}{name}.txt")
        for part in ("dom", "var", "ctr", "cst")
    }
    with Faults() as faults:
        costs = _read_costs(paths["cst"], faults)
        domains = _read_domains(paths["dom"], faults)
        requests = _read_requests(paths["var"], domains, costs, faults)
        rules = _read_rules(paths["ctr"], list(requests), costs, faults)
    if not len(rules):
        warn(f"{paths['ctr']} has no rules, so any plan is valid")
    with located(folder):
        title = name.strip("-_ ") or folder.resolve().name
        return Problem(filter(None, requests.values()), rules.table(), title)


def _counted_lines(path: Path, faults: Faults) -> Iterator[tuple[int, str]]:
    """A file's lines, after checking the count with which the second spelling opens."""
    promised, count = None, 0
    for number, line in enumerate(lines_of(read_text(path)), 1):
        line = line.strip()
        if not count and promised is None and re.fullmatch(r"[0-9]{1,12}", line):
            promised = int(line)
        elif line and line[0] != "#":
            count += 1
            yield number, line
    if promised not in (None, count):
        faults.add(path, 1, f"it promises {promised} lines, but {count} follow")


def _read_costs(path: Path, faults: Faults) -> Costs:
    costs = {
        f"{letter}{level}": Decimal(cost)
        for letter in "ab"
        for level, cost in enumerate(DEFAULT_COSTS, 1)
    }
    for number, line in enumerate(lines_of(read_text(path) if path.exists() else ""), 1):
        for key, cost in re.findall(r"\b([ab][1-9])\s*=\s*(\S*)", line.lower()):
            with faults.at(path, number):
                costs[key] = amount(cost.rstrip(",;"), f"cost {key}")
    return costs


def _read_domains(path: Path, faults: Faults) -> dict[str, Domain | None]:
    """A faulty domain stays known by name, so that its users are not reported too."""
    domains: dict[str, Domain | None] = {}
    for number, line in _counted_lines(path, faults):
        with faults.at(path, number):
            name, *fields = line.split()
            if name in domains:
                raise InputError(f"the domain {quoted(name)} is listed twice")
            domains[name] = None
            count = whole(fields[0] if fields else "", "count of frequencies")
            if count != len(fields) - 1:
                raise InputError(f"it promises {count} frequencies, but has {len(fields) - 1}")
            domains[name] = Domain((decimal(each, "frequency") for each in fields[1:]), name)
    return domains


def _read_requests(
    path: Path, domains: dict[str, Domain | None], costs: Costs, faults: Faults
) -> dict[str, Request | None]:
    requests: dict[str, Request | None] = {}
    for number, line in _counted_lines(path, faults):
        with faults.at(path, number):
            name, *fields = line.split()
            if name in requests:
                raise InputError(f"the request {quoted(name)} is listed twice")
            requests[name] = None
            if len(fields) not in (1, 3):
                raise InputError(f"{quoted(line)} is not `request domain [current mobility]`")
            if fields[0] not in domains:
                raise InputError(f"there is no domain {quoted(fields[0])}")
            current = move_cost = None
            if len(fields) == 3:
                current = decimal(fields[1], "current frequency")
                move_cost = _cost(costs, "b", whole(fields[2], "mobility"))
            requests[name] = Request(name, domains[fields[0]], 1, current, move_cost)
    return requests


def _read_rules(path: Path, requests: list[str], costs: Costs, faults: Faults) -> RuleColumns:
    names = Names({name: index for index, name in enumerate(requests)}, "request")
    rules, codes = RuleColumns(), dict[str, int]()
    for number, line in _counted_lines(path, faults):
        try:
            fields = line.split(None, 2)
            if len(fields) < 3:
                raise InputError(f"the rule {quoted(line)} is cut off")
            first, second, terms = fields
            if terms not in codes:
                codes[terms] = rules.code(_terms(terms, costs))
            rules.add(names[first], names[second], codes[terms])
        except InputError as error:
            faults.add(path, number, error)
    return rules


def _terms(text: str, costs: Costs) -> RuleTerms:
    fields = text.split()
    if fields[0].isalpha():
        del fields[0]
    if len(fields) not in (2, 3) or fields[0] not in OPERATORS:
        raise InputError(f"{quoted(text)} is not `[letter] > or = distance [weight]`")
    cost = _cost(costs, "a", whole(fields[2], "weight")) if len(fields) == 3 else None
    return RuleTerms(amount(fields[1], "distance"), OPERATORS[fields[0]], cost)


def _cost(costs: Costs, letter: str, level: int) -> Decimal | None:
    if level and f"{letter}{level}" not in costs:
        raise InputError(f"there is no cost {letter}{level}; the levels are 0 (hard) to 4")
    return costs[f"{letter}{level}"] if level else None
