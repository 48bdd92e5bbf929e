"""Paths: the least span that the carriers of some requests need, in whatever order they come.

Go through those carriers from the lowest frequency up. Each must wait for its gap to those before
it, and the waits add up to no more than the span. So with any price for each request,

    span >= the prices of all the carriers + the least (waits - prices) of any sequence.
"""

from math import gcd
from typing import Any, NamedTuple

import numpy as np

from fapmip.checker.claims import Confirmed, requests_named, require, require_time, whole_number
from fapmip.checker.facts import distinct_carriers, least_gaps, separating_rules, usable_frequencies
from fapmip.model import Objective, Task
from fapmip.model.arrays import Integers
from fapmip.model.numbers import to_text

MOST_REQUESTS = 1000
MOST_WAITS = 1_001_000  # states times requests


class PricedPath(NamedTuple):
    length: int  # times the denominator
    span: int


def confirm(task: Task, witness: dict[str, Any]) -> Confirmed:
    problem, (length, span) = task.problem, least_length(task, witness)
    requests = requests_named(problem, witness["requests"])
    said = f"in any order, the carriers of {len(requests)} requests need a span of "
    usable = sorted(usable_frequencies(problem, requests))
    room = span if problem.is_open else usable[-1] - usable[0]
    # Leaving a carrier out saves at most its price, and at most one carrier mends a broken pair.
    left_out = max(0, -((room * witness["denominator"] - length) // max(1, *witness["prices"])))
    bound = _bound_from_span(task, requests, usable, span, room, left_out)
    return Confirmed(bound, (said + to_text(span, problem.decimals),), conflict=requests)


def least_length(task: Task, witness: dict[str, Any], inner: int | None = None) -> PricedPath:
    """With an `inner` request, that of the whole plan, at neither end of which it is."""
    problem = task.problem
    requests = requests_named(problem, witness["requests"])
    prices, denominator = (
        list(map(whole_number, witness["prices"])),
        whole_number(witness["denominator"]),
    )
    require(0 < len(requests) <= MOST_REQUESTS, f"a path needs 1 to {MOST_REQUESTS} requests")
    require(problem.demand[requests].all(), "a request on the path has no carrier")
    require(len(prices) == len(requests), "the witness needs one price for each request")
    require(denominator > 0, "the denominator of the prices must be above 0")

    gaps = least_gaps(problem, requests, task.rule_cost != 0)
    # Any two listed frequencies are a multiple of the step apart. On an open spectrum, rounding
    # all distances from the lowest carrier down to a divisor of the gaps keeps every gap.
    step = gcd(*np.unique(gaps if problem.is_open else np.diff(problem.spectrum)).tolist()) or 1
    step = 1 if problem.is_open and inner is not None else step  # rounding may put it at an end
    counts = distinct_carriers(problem, requests, gaps)
    gaps = -(-gaps // step) * step
    for lone in np.flatnonzero(np.equal(counts, 1)):  # it never follows itself, so any gap is true
        gaps[lone, lone] = 2 * np.delete(gaps[lone], lone).max(initial=0)

    waits, following = _waiting_states(gaps, bool(witness["beyond_next"]))
    length = sum(price * count for price, count in zip(prices, counts, strict=True))
    at_ends = [denominator * step * (each == inner) for each in requests]
    length += _cheapest_sequence(waits, following, prices, denominator, sum(counts), at_ends)
    return PricedPath(length, max(0, -(-length // (denominator * step)) * step))


def _waiting_states(gaps: Integers, beyond_next: bool) -> tuple[Integers, Integers]:
    """By state and request, the wait and the state that follows. The first state has no waits."""
    states = [(0,) * len(gaps)]
    number, following = {states[0]: 0}, list[list[int]]()
    rows = list(map(tuple, gaps.tolist()))
    for waits in states:  # it grows on the way
        require_time()
        if beyond_next:
            rows = list(map(tuple, np.maximum(np.subtract.outer(waits, waits).T, gaps).tolist()))
        elif following:  # only the last carrier counts, so the state does not matter
            following.append(following[0])
            continue
        states += [row for row in dict.fromkeys(rows) if row not in number]
        number |= {states[place]: place for place in range(len(number), len(states))}
        following.append([number[row] for row in rows])
        require(len(states) * len(gaps) <= MOST_WAITS, "the requests can follow in too many ways")
    return np.array(states), np.array(following)


def _cheapest_sequence(
    waits: Integers,
    following: Integers,
    prices: list[int],
    denominator: int,
    longest: int,
    at_ends: list[int],
) -> int:
    """Bellman and Ford's least sum of (wait * denominator - price) over up to `longest` steps.

    The first request and the last each add what `at_ends` has for them.
    """
    largest = (int(waits.max()) + 1) * denominator + max(map(abs, prices))
    exact = np.int64 if largest * (len(waits) + 3) < 2**62 else object
    cost = waits.astype(exact) * denominator - np.array(prices, exact)
    ending, onward = np.array(at_ends, exact), np.full(len(waits), max(at_ends), exact)
    for steps in range(longest):
        require_time()
        cheaper = np.minimum((cost + np.minimum(onward[following], ending)).min(axis=1), onward)
        if (cheaper == onward).all():
            break
        require(steps <= len(waits) + 1, "the prices are so high that a cycle of carriers pays")
        onward = cheaper
    first = ending + cost[0] + np.minimum(onward[following[0]], ending)
    return int(first.min() if any(at_ends) else onward[0])


def _soft_costs(task: Task, requests: list[int]) -> Integers:
    """Of the rules from which the gaps were taken."""
    problem, rules = task.problem, task.problem.rules
    among = np.isin(rules.first, requests) & np.isin(rules.second, requests)
    costs = task.rule_cost[among & separating_rules(problem) & (problem.pairs_per_rule > 0)]
    return costs[costs > 0]


def _bound_from_span(
    task: Task, requests: list[int], usable: list[int], span: int, room: int, left_out: int
) -> int | None:
    match task.objective:
        case Objective.BLOCKING:
            costs = task.problem.blocking_cost[np.isin(task.problem.carrier_request, requests)]
            return task.weight * sum(sorted(costs.tolist())[:left_out])
        case Objective.INTERFERENCE if len(costs := _soft_costs(task, requests)):
            return task.weight * left_out * int(costs.min())
        case _ if span > room:
            return None
        case Objective.MAX_FREQUENCY if not task.problem.is_open:
            return task.weight * next(each for each in usable if each >= usable[0] + span)
        case Objective.MAX_FREQUENCY | Objective.SPAN:
            return task.weight * span
    return 0
