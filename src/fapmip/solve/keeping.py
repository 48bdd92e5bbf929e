"""The networks of a replay's periods, and how a period keeps the plan before it."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from fapmip.model import BLOCKED, Problem, Task, evaluate
from fapmip.model.arrays import Integers
from fapmip.published.arrivals import link_leaders

MOST_PAIRS_JUDGED = 20_000_000  # in taking moves back, for about a second


def part_of(whole: Problem, requests: Integers) -> Problem:
    """The network of the requests that are known so far."""
    if len(requests) == len(whole.requests):
        return whole
    return whole.subnetwork(requests)


def pinned(problem: Problem, frequencies: Integers) -> Problem:
    """The network with every carrier that has a frequency fixed on it."""
    requests = []
    for request, first in zip(problem.requests, problem.first_carrier.tolist(), strict=False):
        kept = frequencies[first : first + request.demand].tolist()
        if any(each != BLOCKED for each in kept):
            current = [
                None if each == BLOCKED else Decimal(each).scaleb(-problem.decimals)
                for each in kept
            ]
            request = replace(request, current=tuple(current), move_cost=None)  # type: ignore[arg-type]
        requests.append(request)
    return problem.changed(requests)


def moved_since(before: Integers, after: Integers) -> Integers:
    """The carriers that have left a frequency."""
    return np.flatnonzero((before != BLOCKED) & (before != after))


def take_back_moves(
    task: Task, before: Integers, after: Integers, stop: Callable[[], bool]
) -> Integers:
    """`after`, with each link or request back on its old frequencies where that is no worse."""
    problem, score = task.problem, evaluate(task, after)
    link = link_leaders(problem)[problem.carrier_request]
    most = MOST_PAIRS_JUDGED // (int(problem.pairs_per_rule.sum()) + problem.carrier_count)
    for each in np.unique(link[moved_since(before, after)])[:most]:
        if stop():
            break
        trial = np.where((link == each) & (before != BLOCKED), before, after)
        if (trial_score := evaluate(task, trial)) <= score:
            after, score = trial, trial_score
    return after
