"""The least span of a few carriers, by trying the orders in which they can lie.

Carriers are placed from the lowest frequency up, each as early as those before it allow. An order
is given up if some clique cannot end in time, by the table of Held and Karp (1962), or if the same
carriers were placed before and left every other one at least as free.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel

Short = NDArray[np.int16]
FAR = 2**14  # above every span
DEPTH, LIMIT, STORED = 0, 1, 2  # the places in `counters`


class Orders(NamedTuple):
    """By depth: who is left, the earliest place of each, and who is tried next."""

    gaps: Indices
    members: Indices  # of each clique, and then -1
    starts: Indices  # of each one's table in `paths`
    paths: Short
    left: Indices
    earliest: Short
    latest: Indices  # from here on, another carrier would fit below unnoticed
    next_one: Indices
    buckets: Indices  # the states that failed, chained by `links`
    links: Indices
    failed_left: Indices
    failed_earliest: Short
    counters: Indices  # the depth is -1 at the end, and the limit is the least span found


@kernel
def shortest_paths(gaps: Indices, paths: Short) -> None:
    """By a set of a clique's members and the first of them."""
    for chosen in range(1, len(paths)):
        for first in range(len(gaps)):
            rest = chosen ^ 1 << first
            least = FAR if rest else 0
            if chosen >> first & 1:
                for second in range(len(gaps)):
                    if rest >> second & 1:
                        least = min(least, gaps[first, second] + paths[rest, second])
            paths[chosen, first] = least


@kernel
def try_orders(orders: Orders, enough: int, steps: int) -> None:
    """It pauses after so many steps, or once a span is at most `enough`."""
    counters, count = orders.counters, len(orders.gaps)
    for _ in range(steps):
        depth = counters[DEPTH]
        if depth < 0 or counters[LIMIT] <= enough:
            return
        one, left, earliest = orders.next_one[depth], orders.left[depth], orders.earliest[depth]
        before = min(orders.latest[depth], counters[LIMIT])
        while one < count and not (left >> one & 1 and earliest[one] < before):
            one += 1
        orders.next_one[depth] = one + 1
        if one >= count:
            _remember(orders, depth)
            counters[DEPTH] -= 1
        elif left == 1 << one:
            counters[LIMIT] = earliest[one]
        elif _place(orders, depth, one) and not _has_failed(orders, depth + 1):
            _enter(orders, depth + 1)


@helper
def _place(orders: Orders, depth: int, one: int) -> bool:
    """Whether the others may still fit."""
    left, limit = orders.left[depth] ^ 1 << one, orders.counters[LIMIT]
    old, new, orders.left[depth + 1] = orders.earliest[depth], orders.earliest[depth + 1], left
    for other in range(len(new)):
        new[other] = max(old[other], old[one] + orders.gaps[one, other]) * (left >> other & 1)
        if new[other] >= limit:
            return False
    for clique, members in enumerate(orders.members):
        chosen, size, end = 0, 0, 2 * FAR
        while members[size] >= 0:
            chosen |= (left >> members[size] & 1) << size
            size += 1
        row = orders.starts[clique] + chosen * size
        for first in range(size):
            if chosen >> first & 1:
                end = min(end, new[members[first]] + orders.paths[row + first])
        if chosen and end >= limit:
            return False
    return True


@helper
def _enter(orders: Orders, depth: int) -> None:
    left, latest = orders.left[depth], FAR
    for one in range(len(orders.gaps)):
        if left >> one & 1:
            reach = 1
            for other in range(len(orders.gaps)):
                reach = max(reach, orders.gaps[one, other] * (left >> other & 1))
            latest = min(latest, orders.earliest[depth, one] + reach)
    orders.counters[DEPTH], orders.latest[depth], orders.next_one[depth] = depth, latest, 0


@inline
def _bucket(orders: Orders, left: int) -> int:
    return left * 0x1E3779B97F4A7C15 >> 36 & len(orders.buckets) - 1


@helper
def _remember(orders: Orders, depth: int) -> None:
    place = orders.counters[STORED]
    if place < len(orders.links):
        bucket = _bucket(orders, orders.left[depth])
        orders.links[place], orders.buckets[bucket] = orders.buckets[bucket], place
        orders.failed_left[place] = orders.left[depth]
        for one in range(len(orders.gaps)):
            orders.failed_earliest[place, one] = orders.earliest[depth, one]
        orders.counters[STORED] += 1


@helper
def _has_failed(orders: Orders, depth: int) -> bool:
    place, count = orders.buckets[_bucket(orders, orders.left[depth])], len(orders.gaps)
    while place >= 0:
        if orders.failed_left[place] == orders.left[depth]:
            one = 0
            while one < count and orders.failed_earliest[place, one] <= orders.earliest[depth, one]:
                one += 1
            if one == count:
                return True
        place = orders.links[place]
    return False
