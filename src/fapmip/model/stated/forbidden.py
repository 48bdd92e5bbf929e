"""Pairs of frequencies that two requests may not have together."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, most_decimals, scale, to_cost, to_decimal, to_text
from fapmip.model.pair_sets import PairSets
from fapmip.model.rules import GROUPS, HARD, RuleTable, scaled_costs


@dataclass(frozen=True)
class Pair:
    """`first` may not be on `first_frequency` while `second` is on `second_frequency`."""

    first: str
    first_frequency: NumberLike
    second: str
    second_frequency: NumberLike
    cost: NumberLike | None = None

    def __post_init__(self) -> None:
        if self.cost is not None and to_cost(self.cost) < 0:
            raise InputError(f"the pair of {self.first} and {self.second} has a negative cost")


def from_pairs(pairs: Iterable[Pair], index: Mapping[str, int]) -> RuleTable:
    listed = list(pairs)
    for name in {str(name) for each in listed for name in (each.first, each.second)}:
        if index.get(name, GROUPS) >= GROUPS:
            raise InputError(f"a pair names {name}, which is no request")
    given = {each for pair in listed for each in (pair.first_frequency, pair.second_frequency)}
    exact = {each: to_decimal(each, "frequency") for each in given}
    decimals = most_decimals(exact.values())
    scaled = {each: scale(number, decimals) for each, number in exact.items()}
    costs, cost_decimals = scaled_costs([each.cost for each in listed])
    rows = [
        (
            index[str(e.first)],
            scaled[e.first_frequency],
            index[str(e.second)],
            scaled[e.second_frequency],
            cost,
        )
        for e, cost in zip(listed, costs, strict=True)
    ]
    return pair_rules(np.array(rows, np.int64).reshape(-1, 5), decimals, cost_decimals)


def pair_rules(rows: Integers, decimals: int = 0, cost_decimals: int = 0) -> RuleTable:
    """From scaled rows like `Pair`'s: a rule for each two requests and cost, and each set once.

    A hard pair counts once however often it is listed, and costs add up.
    """
    turned = (rows[:, 0] > rows[:, 2]) | ((rows[:, 0] == rows[:, 2]) & (rows[:, 1] > rows[:, 3]))
    rows = np.where(turned[:, None], rows[:, [2, 0, 4, 3, 1]], rows[:, [0, 2, 4, 1, 3]])
    rows = rows[np.lexsort(rows.T[::-1])]
    starts = _changes(rows)
    rows = rows[starts[:-1]]
    rows[:, 2] = np.where(rows[:, 2] == HARD, HARD, rows[:, 2] * np.diff(starts))
    mirrored = rows[(rows[:, 0] == rows[:, 1]) & (rows[:, 3] != rows[:, 4])][:, [0, 1, 2, 4, 3]]
    rows = np.concatenate((rows, mirrored))
    rows = rows[np.lexsort(rows.T[::-1])]
    starts, numbers = _changes(rows[:, :3]), dict[bytes, int]()
    keys = (rows[start:end, 3:].tobytes() for start, end in pairwise(starts.tolist()))
    sets = np.array([numbers.setdefault(key, len(numbers) + 1) for key in keys], np.int64)
    listed = np.column_stack((np.repeat(sets, np.diff(starts)), rows[:, 3:]))
    is_new = sets > np.maximum.accumulate(np.append(0, sets))[:-1]
    first, second, cost = rows[starts[:-1], :3].T
    table = RuleTable.of(
        first, second, 0, cost=cost, distance_decimals=decimals, cost_decimals=cost_decimals
    )
    return replace(
        table, pairs=sets, pair_sets=PairSets(listed[np.repeat(is_new, np.diff(starts))])
    )


def to_pairs(rules: RuleTable, names: Mapping[int, str]) -> Iterator[Pair]:
    def number(scaled: int, decimals: int = rules.distance_decimals) -> Decimal:
        return Decimal(to_text(scaled, decimals))

    for rule in np.flatnonzero(rules.pairs).tolist():
        first, second = names[int(rules.first[rule])], names[int(rules.second[rule])]
        cost = None if rules.cost[rule] == HARD else number(rules.cost[rule], rules.cost_decimals)
        for one, other in rules.pair_sets.of(rules.pairs[rule]).tolist():
            if first != second or one <= other:
                yield Pair(first, number(one), second, number(other), cost)


def _changes(rows: Integers) -> Integers:
    """Where each run of equal rows starts, and where the last ends."""
    differs = (rows[1:] != rows[:-1]).any(axis=1)
    return np.flatnonzero(np.concatenate(([True], differs, [True])))[: len(rows) + 1]
