"""Tiny networks whose groups count as large."""

import random
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

from fapmip import Exclusion, Pair, Request, Rule
from fapmip.model import groups
from tests.support.networks import varied
from tests.support.tables import Tables, mixed_tables


@contextmanager
def all_groups_large():
    with patch.object(groups, "MANY_PAIRS", 0):
        yield


def grouped_tables(seed):
    """Every third is of `mixed_tables`, which has shows, reuse and more clashes."""
    chance = random.Random(seed)
    if seed % 3 == 2:
        tables = mixed_tables(seed)
        sides = sorted({"*", *(name for each in tables.requests for name in each.group)})
        tables.rules.append(Rule(*chance.choices(sides, k=2), chance.randint(1, 2)))
        return tables
    is_open, has_costs = chance.random() < 0.25, chance.random() < 0.6
    band = sorted(chance.sample(range(0, 12 * (step := chance.choice((1, 1, 2))), step), 8))
    size, tables = chance.randint(3, 4 if is_open else 5), Tables()
    while size > 0:
        demand = min(size, chance.choice((0, 1, 1, 1, 1, 2, 3)))
        size -= demand
        tables.requests.append(
            Request(
                f"r{len(tables.requests)}",
                None if is_open else chance.choice((band, band, band[:4], band[3:])),
                demand,
                [
                    chance.choice((None, None, chance.choice(band[: 3 if is_open else 8])))
                    for _ in range(demand)
                ],
                chance.choices((None, None, 0, 2 * has_costs), k=demand),
                group=chance.choice((("a",), ("b",), ("a", "b"))),
                blocking_cost=chance.choice((None, None, 0, 2.5)),
                width=None if is_open else chance.choice((1, 2)),
            )
        )
    names = [each.name for each in tables.requests]
    sides = sorted({"*", *(name for each in tables.requests for name in each.group)})
    for _ in range(chance.randint(1, 3)):
        relation = chance.choice((">=", ">=", ">", ">=" if is_open else "clear"))
        distance = chance.randint(0, 2 if is_open or relation != ">=" else 4)
        tables.rules.append(Rule(*chance.choices(sides, k=2), distance, relation))
    for _ in range(chance.randint(0, 2)):
        cost = chance.choice((None, 1, 3)) if has_costs else None
        relation = chance.choice((">=", ">=", "="))
        rule = Rule(*chance.choices(names, k=2), chance.randint(0, 3), relation, cost)
        tables.rules.append(varied(chance, rule) if chance.random() < 0.3 else rule)
    if chance.random() < 0.15:
        one, other = chance.choices(names, k=2)
        tables.pairs.append(Pair(one, chance.choice(band[:3]), other, chance.choice(band[:3])))
    if chance.random() < 0.25:
        row = Exclusion(band[1], band[1])
        tables.exclusions.append(replace(row, cost=2) if has_costs else row)
    return tables


def both_forms(seed):
    """One network, with every pair listed and with its groups kept whole."""
    tables = grouped_tables(seed)
    with all_groups_large():
        whole = tables.problem()
    return tables.problem(), whole
