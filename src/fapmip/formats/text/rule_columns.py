"""Gathering millions of rules quickly, and handing them out again.

Rules differ in their requests but share few terms, so each set of terms is parsed only once.
"""

from array import array
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

import numpy as np

from fapmip.model import HARD, InputError, RuleTable
from fapmip.model.kinds import AT_LEAST, fault_in_terms
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.numbers import most_decimals, scale, to_text
from fapmip.model.rules import ALL, BOTH, scaled_costs

ROWS_AT_ONCE = 1 << 16


class RuleTerms(NamedTuple):
    """All of a rule but its two requests."""

    distance: Decimal
    relation: int = AT_LEAST
    cost: Decimal | None = None
    first_scope: int = ALL
    second_scope: int = ALL
    tolerance: Decimal = Decimal(0)
    modulo: Decimal | None = None
    victim: int = BOTH
    confusion: bool = False


class RuleColumns:
    """Rules as they are read: three small integers each."""

    def __init__(self) -> None:
        self._rows = array("i")
        self._terms: list[RuleTerms] = []

    def __len__(self) -> int:
        return len(self._rows) // 3

    def code(self, terms: RuleTerms) -> int:
        """The number by which `add` knows these terms."""
        if fault := fault_in_terms(terms.relation, terms.tolerance, terms.modulo):
            raise InputError(fault)
        self._terms.append(terms)
        return len(self._terms) - 1

    def add(self, first: int, second: int, code: int) -> None:
        self._rows.fromlist([first, second, code])

    def extend(self, first: np.ndarray, second: np.ndarray, code: np.ndarray | int) -> None:
        refuse_above(len(self) + len(first), MAX_RULES, "rules")
        rows = np.column_stack(np.broadcast_arrays(first, second, code))
        self._rows.frombytes(rows.astype(np.intc).tobytes())

    def table(self) -> RuleTable:
        lengths = [(e.distance, e.tolerance, e.modulo or Decimal(0)) for e in self._terms]
        distance_decimals = most_decimals(chain(*lengths))
        costs, cost_decimals = scaled_costs([each.cost for each in self._terms])
        scaled = [
            (distance, terms.relation, cost, *scopes, *others, terms.victim, terms.confusion)
            for terms, cost, own in zip(self._terms, costs, lengths, strict=True)
            for scopes in [(terms.first_scope, terms.second_scope)]
            for distance, *others in [[scale(each, distance_decimals) for each in own]]
        ]
        first, second, code = np.frombuffer(self._rows, np.intc).reshape(-1, 3).T
        return RuleTable.of(
            first,
            second,
            *(column[code] for column in np.array(scaled, np.int64).reshape(-1, 9).T),
            distance_decimals=distance_decimals,
            cost_decimals=cost_decimals,
        )


class RuleTexts(NamedTuple):
    """Terms with their numbers written out. A hard rule's cost is empty."""

    distance: str
    relation: int
    cost: str
    first_scope: int
    second_scope: int
    tolerance: str = ""
    modulo: str = ""
    victim: int = BOTH
    confusion: bool = False


def rule_rows(rules: RuleTable) -> Iterator[tuple[int, int, RuleTexts]]:
    """Each rule's two requests and its terms. Forbidden pairs are left out."""
    rules = rules.select(rules.pairs == 0) if rules.pairs.any() else rules
    texts: dict[tuple[int, ...], RuleTexts] = {}
    columns = (
        rules.distance,
        rules.relation,
        rules.cost,
        rules.first_scope,
        rules.second_scope,
        rules.tolerance,
        rules.modulo,
        rules.victim,
        rules.confusion,
    )
    for start in range(0, len(rules), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        keys = zip(*(column[part].tolist() for column in columns), strict=True)
        ends = (rules.first[part].tolist(), rules.second[part].tolist())
        for first, second, key in zip(*ends, keys, strict=True):
            if key not in texts:
                distance, relation, cost, one, other, tolerance, modulo, victim, confusion = key
                price = "" if cost == HARD else to_text(cost, rules.cost_decimals)
                apart = to_text(distance, rules.distance_decimals)
                texts[key] = RuleTexts(
                    apart,
                    relation,
                    price,
                    one,
                    other,
                    to_text(tolerance, rules.distance_decimals) if tolerance else "",
                    to_text(modulo, rules.distance_decimals) if modulo else "",
                    victim,
                    bool(confusion),
                )
            yield first, second, texts[key]
