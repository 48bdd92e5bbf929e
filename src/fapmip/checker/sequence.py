"""A few carriers that need a span, in whatever order they lie.

From the lowest frequency up, a state is the set of carriers that are left and the earliest place of
each. All states are made, a carrier at a time, less those that cannot end below the span and those
that another one beats.
"""

from itertools import islice
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, carriers_named, require, require_time, whole_number
from fapmip.checker.facts import level_with_span
from fapmip.model import HARD, WIDTHS, Task
from fapmip.model.arrays import Flags, Integers
from fapmip.model.numbers import to_text
from fapmip.model.pairs import all_carrier_pairs

MOST_CARRIERS, LARGEST_CLIQUE, CLIQUES = 40, 17, 8
WIDEST, MOST_STATES = 2**14 - 1, 5_000_000  # in steps; and at one depth
RIVALS = 12  # with which a state is compared


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, span = task.problem, whole_number(data["span"])
    carriers = carriers_named(problem, data["carriers"])
    require(task.objective in WIDTHS, f"a sequence does not bound {task.objective}")
    require(0 < len(carriers) <= MOST_CARRIERS, f"a sequence has 1 to {MOST_CARRIERS} carriers")
    step = 1 if problem.is_open else gcd(*np.diff(problem.spectrum).tolist()) or 1
    require(0 <= (limit := -(-span // step)) <= WIDEST, "the span is out of range")
    place, pairs = np.full(problem.carrier_count, -1), all_carrier_pairs(problem)
    place[carriers] = np.arange(len(carriers))
    rule, one, other = pairs[:, (place[pairs[1:]] >= 0).all(0) & (task.rule_cost[pairs[0]] == HARD)]
    gaps = np.zeros((len(carriers),) * 2, np.int64)
    np.maximum.at(gaps, (place[one], place[other]), -(-problem.rules.separation[rule] // step))
    gaps = np.maximum(gaps, gaps.T).clip(0, limit).astype(np.int16)
    require(not _fits_below(gaps, limit), "some order of its carriers needs a smaller span")
    said = (
        f"in any order, {len(carriers)} carriers need a span of {to_text(span, problem.decimals)}"
    )
    return Confirmed(level_with_span(task, span), (said,))


def _fits_below(gaps: Integers, limit: int) -> bool:
    count = len(gaps)
    cliques = [_Clique(gaps, each, limit) for each in _cliques(gaps)]
    left: Flags = np.ones((int(limit > 0), count), np.bool_)
    earliest: Any = np.zeros(left.shape, np.int16)
    for _ in range(count):
        # Above this, a carrier that is left could lie lower than the next and disturb nobody.
        reach = np.column_stack([(left * row).max(axis=1, initial=1) for row in gaps])
        latest, found = np.where(left, earliest + reach, limit).min(axis=1), []
        for one in range(count):
            require_time()
            may = left[:, one] & (earliest[:, one] < latest)
            rest = left[may] & (np.arange(count) != one)
            after = np.maximum(earliest[may], earliest[may, one, None] + gaps[one]) * rest
            kept = (after < limit).all(axis=1)
            for clique in cliques:
                rest, after = rest[kept], after[kept]
                kept = clique.may_end_in_time(rest, after)
            found.append((rest[kept], after[kept]))
        left, earliest = _unbeaten(*map(np.concatenate, zip(*found, strict=True)))
        require(len(left) <= MOST_STATES, "the carriers have too many orders")
    return len(left) > 0


def _cliques(gaps: Integers) -> list[list[int]]:
    import networkx

    found = islice(networkx.find_cliques(networkx.from_numpy_array(gaps)), 500)
    cliques = [each[:LARGEST_CLIQUE] for each in found]
    cliques.sort(key=lambda each: -int(np.sort(gaps[np.ix_(each, each)])[:, 1:3].sum()))
    return cliques[:CLIQUES]


class _Clique:
    """The least sum of gaps along each set of its members, from each first one."""

    def __init__(self, gaps: Integers, members: list[int], limit: int) -> None:
        self._members, self._limit, self._bits = members, limit, 1 << np.arange(len(members))
        sets, own = np.arange(1 << len(members)), gaps[np.ix_(members, members)]
        self._paths = np.full((len(sets), len(members)), limit, np.int16)
        self._paths[self._bits, np.arange(len(members))] = self._paths[0] = 0
        for size in range(1, len(members)):
            require_time()
            smaller = sets[np.bitwise_count(sets) == size]
            for first, bit in enumerate(self._bits):
                rest = smaller[smaller & bit == 0]
                onward = (self._paths[rest] + own[first]).min(axis=1)
                self._paths[rest | bit, first] = onward.clip(0, limit)

    def may_end_in_time(self, left: Flags, earliest: Integers) -> Flags:
        paths = self._paths[left[:, self._members] @ self._bits]
        return (earliest[:, self._members] + paths).min(axis=1) < self._limit


def _unbeaten(left: Flags, earliest: Integers) -> tuple[Flags, Integers]:
    """In turn, the freest state of each set removes those that are nowhere earlier."""
    sets = left @ (1 << np.arange(left.shape[1]))
    waiting, kept = np.lexsort((earliest.sum(axis=1), sets)), []
    for _ in range(RIVALS):
        require_time()
        is_first = np.diff(sets[waiting], prepend=-1) != 0
        kept.append(firsts := waiting[is_first])
        rivals = firsts[is_first.cumsum() - 1]
        waiting = waiting[(earliest[waiting] < earliest[rivals]).any(axis=1)]
    rows = np.column_stack((sets[waiting], earliest[waiting]))
    kept.append(waiting[np.unique(rows, axis=0, return_index=True)[1]])
    return left[np.concatenate(kept)], earliest[np.concatenate(kept)]
