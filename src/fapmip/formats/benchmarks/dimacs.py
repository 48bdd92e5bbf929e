"""DIMACS .col graphs: colouring, with distances, demands, lists of channels or weights."""

import re
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

from fapmip.formats.text.faults import Faults, located, quoted
from fapmip.formats.text.files import lines_of, read_text, write_text
from fapmip.formats.text.losses import Losses
from fapmip.formats.text.numerals import amount, whole
from fapmip.formats.text.rule_columns import RuleColumns, RuleTerms
from fapmip.model import HARD, Domain, InputError, Problem, Request, RuleTable
from fapmip.model.errors import warn
from fapmip.model.kinds import AT_LEAST, MORE_THAN
from fapmip.model.limits import MAX_CARRIERS, MAX_RULES, refuse_above

WEIGHTED_FROM_ZERO = re.compile(r"^\s*e\s+(0\s+\S+|\S+\s+0)[ \t]+\S+[ \t]+\S", re.MULTILINE | re.I)


def read_dimacs(path: Path) -> Problem:
    text = read_text(path)
    graph = _Graph(first=0 if WEIGHTED_FROM_ZERO.search(text) else 1)
    with Faults() as faults:
        for number, line in enumerate(lines_of(text), 1):
            try:
                graph.take(line.split())
            except InputError as error:
                faults.add(path, number, error)
                if not graph.cells:
                    break
    with located(path):
        if not graph.cells:
            raise InputError("it has no line `p band N M` or `p edge N M`")
        edges = len(graph.rules)
        rules = graph.table()
        problem = Problem(graph.requests(rules, path), rules, path.stem)
    # Published files count each edge once or twice, so the count can only raise a doubt.
    if edges < graph.promised and 2 * edges != graph.promised:
        warn(f"{path} promises {graph.promised} edges but has {edges}; is it cut off?")
    return problem


class _Graph:
    """A graph as far as it has been read."""

    def __init__(self, first: int) -> None:
        self.first = first  # the number of the first cell
        self.cells: dict[str, int] = {}
        self.demands: dict[int, int] = {}
        self.lists: dict[int, list[int]] = {}
        self.rules = RuleColumns()
        self.promised = 0
        self._codes: dict[tuple[str, ...], int] = {}

    def take(self, fields: list[str]) -> None:
        kind = fields[0].lower() if fields else "c"
        if kind == "e" and 3 <= len(fields) <= 5 and self.cells:
            self._take_edge(*fields[1:])
        elif kind[0] in "c#%":
            return
        elif kind == "p" and len(fields) >= 4:
            self._take_size(*fields[1:4])
        elif not self.cells:
            raise InputError("a line `p band N M` or `p edge N M` must come first")
        elif kind == "n" and len(fields) == 3:
            self._take_demand(*fields[1:])
        elif kind == "f" and len(fields) >= 3:
            channels = [whole(each, "channel") for each in fields[2:]]
            self.lists.setdefault(self._cell(fields[1]), []).extend(channels)
        else:
            raise InputError(
                f"{quoted(' '.join(fields))} is not `e i j [d [w]]`, `n i k` or `f i c...`"
            )

    def table(self) -> RuleTable:
        """An edge that is also listed the other way round is one rule. Carriers must differ."""
        rules = self.rules.table()
        own = set(rules.first[rules.first == rules.second].tolist())
        bare = [cell for cell, demand in self.demands.items() if demand > 1 and cell not in own]
        backward = rules.first > rules.second
        if backward.any():
            ends = np.sort((rules.first, rules.second), axis=0)
            _, edge = np.unique(
                np.column_stack((*ends, rules.operand, rules.cost)), axis=0, return_inverse=True
            )
            rules = rules.select(~(backward & np.isin(edge, edge[~backward])))
        return RuleTable.joined([rules, RuleTable.of(bare, bare, 1)])

    def requests(self, rules: RuleTable, path: Path) -> list[Request]:
        domain = cache(Domain)
        domains = {cell: domain(tuple(channels)) for cell, channels in self.lists.items()}
        others = None
        if 0 < len(domains) < len(self.cells):
            carriers = len(self.cells) + sum(self.demands.values())
            top = max(map(max, self.lists.values())) + carriers * int(rules.operand.max(initial=1))
            warn(f"{path}: the cells without a line `f` may take the channels 0 to {top}")
            others = Domain(range(top + 1))
        return [
            Request(name, domains.get(cell, others), self.demands.get(cell, 1))
            for name, cell in self.cells.items()
        ]

    def _take_size(self, kind: str, cells: str, edges: str) -> None:
        if self.cells:
            raise InputError("there is a second `p` line")
        if kind.lower() not in ("band", "edge", "edges", "col"):
            raise InputError(f"the kind {quoted(kind)} is not band or edge")
        count, self.promised = whole(cells, "count of cells"), whole(edges, "count of edges")
        refuse_above(count, MAX_CARRIERS, "cells")
        refuse_above(self.promised, MAX_RULES, "rules")
        if not count:
            raise InputError("a network needs at least one cell")
        self.cells = {str(cell + self.first): cell for cell in range(count)}

    def _take_edge(self, first: str, second: str, *terms: str) -> None:
        if terms not in self._codes:
            distance = Decimal(whole(terms[0], "distance") if terms else 1)
            weighted = (MORE_THAN, amount(terms[1], "weight")) if terms[1:] else (AT_LEAST, None)
            self._codes[terms] = self.rules.code(RuleTerms(distance, *weighted))
        self.rules.add(self._cell(first), self._cell(second), self._codes[terms])

    def _take_demand(self, name: str, demand: str) -> None:
        carriers = whole(demand, "demand")
        if self.demands.setdefault(self._cell(name), carriers) != carriers:
            raise InputError(f"cell {name} has another demand already")

    def _cell(self, name: str) -> int:
        if name in self.cells:
            return self.cells[name]
        number, last = whole(name, "cell"), self.first + len(self.cells) - 1
        if not self.first <= number <= last:
            raise InputError(f"there is no cell {number}; they are {self.first} to {last}")
        return number - self.first


def write_dimacs(path: Path, problem: Problem) -> None:
    rules = problem.rules
    with Losses("a DIMACS file") as losses:
        losses.refuse(not problem.is_open, "lists of frequencies")
        losses.refuse((rules.cost != HARD).any(), "costs")
        losses.refuse(rules.scoped.any(), "rules for only some of a request's carriers")
        losses.refuse_exact_and_current(problem)
        losses.drop_positions(problem)
        names = losses.names(list(problem.index), None)
    # Always upward, since an edge that comes back is read as one. A demand needs a rule.
    ends = np.sort((rules.first, rules.second), axis=0).tolist()
    edges = list(zip(*ends, rules.separation.tolist(), strict=True))
    bare = np.setdiff1d(
        np.flatnonzero(problem.demand > 1), rules.first[rules.first == rules.second]
    )
    edges += ((cell, cell, 0) for cell in bare.tolist())
    lines = [f"p band {len(names)} {len(edges)}\n"]
    lines += (f"e {names[one]} {names[other]} {distance}\n" for one, other, distance in edges)
    if (problem.demand != 1).any():
        lines += map("n {} {}\n".format, names, problem.demand.tolist())
    write_text(path, "".join(lines))
