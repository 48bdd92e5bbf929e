"""The carriers of some requests, in ascending order, as a walk in a graph.

A state says how long each request must wait before its next carrier. A step serves one request
and takes that long. Any valid plan gives a walk that serves each request as often as its demand,
and that is no longer than the plan's span. So for any prices,

    span >= sum of price * demand + the least (length - prices collected) of any walk.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fapmip.bounds.clique.graph import separating_rules
from fapmip.model import RuleTable
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Model
from fapmip.presolve.spectrum import common_step

MOST_STEPS = 60_000  # states times requests, in a graph that remembers
MOST_REQUESTS = 1000


class RequestGroup(NamedTuple):
    """Requests, with the distance that every carrier of one keeps from every one of another."""

    requests: tuple[int, ...]
    distance: Integers
    visits: Integers  # the demand, or 1 where a request's carriers may share a frequency


class Walks(NamedTuple):
    """Both are by state and request. Walks start in state 0."""

    wait: Integers
    following: Integers


def parting_rules(model: Model) -> RuleTable:
    """The rules that, taken as hard, keep all carriers of their requests apart."""
    return model.rules.select(separating_rules(model, also_soft=True))


def spectrum_step(model: Model) -> int:
    """Any two frequencies are a multiple of this apart."""
    return 1 if model.window else common_step(model.spectrum)


def group_of(model: Model, rules: RuleTable, requests: Sequence[int]) -> RequestGroup:
    """`rules` are among the `parting_rules`."""
    members, step = np.array(requests), spectrum_step(model)
    place = np.full(len(model.demand), -1)
    place[members] = np.arange(len(members))
    inside = np.flatnonzero((place[rules.first] >= 0) & (place[rules.second] >= 0))
    ends = place[rules.first[inside]], place[rules.second[inside]]
    distance = np.zeros((len(members), len(members)), np.int64)
    np.maximum.at(distance, ends, -(-rules.separation[inside] // step) * step)
    distance = np.maximum(distance, distance.T)
    demand = model.demand[members]
    visits = np.where(distance.diagonal() > 0, demand, np.minimum(demand, 1))
    # A lone carrier cannot follow itself, so any distance is true of that step.
    lone = np.flatnonzero(visits <= 1)
    distance[lone, lone] = 0
    distance[lone, lone] = 2 * distance[lone].max(axis=1, initial=0)
    return RequestGroup(tuple(requests), distance, visits)


def last_carrier_walks(group: RequestGroup) -> Walks:
    """Only the last carrier counts: the classic path through a clique."""
    count = len(group.requests)
    wait = np.vstack((np.zeros(count, np.int64), group.distance))
    return Walks(wait, np.broadcast_to(np.arange(1, count + 1), wait.shape))


def full_memory_walks(group: RequestGroup) -> Walks | None:
    """Every earlier carrier counts. None if that takes more than `MOST_STEPS`."""
    count = len(group.requests)
    waits, following = [np.zeros(count, np.int64)], []
    known = {waits[0].tobytes(): 0}
    for wait in waits:
        for after in np.maximum(wait[None, :] - wait[:, None], group.distance):
            following.append(known.setdefault(after.tobytes(), len(waits)))
            if following[-1] == len(waits):
                waits.append(after)
        if len(waits) * count > MOST_STEPS:
            return None
    return Walks(np.array(waits), np.reshape(following, (-1, count)))


def least_length(
    group: RequestGroup,
    walks: Walks,
    prices: Sequence[int],
    denominator: int,
    at_ends: Integers | int = 0,
) -> int | None:
    """The formula above, times `denominator`. None if the prices make some cycle pay.

    A request adds its `at_ends` to the length if it is first, and again if it is last.
    """
    steps, states = int(group.visits.sum()), len(walks.wait)
    largest = int(walks.wait.max()) * denominator + max(map(abs, prices)) + denominator
    exact = np.int64 if largest * (states + 2) < 2**62 else object
    cost = walks.wait.astype(exact) * denominator - np.array(prices, exact)
    ending = np.zeros(len(prices), exact) + np.asarray(at_ends).astype(exact) * denominator
    onward = np.full(states, ending.max(), exact)  # Bellman and Ford; a walk may end anywhere
    for length in range(steps):
        rest = np.minimum(onward[walks.following], ending)
        shorter = np.minimum((cost + rest).min(axis=1), onward)
        if (shorter == onward).all():
            break
        if length > states:
            return None
        onward = shorter
    collected = sum(
        price * count for price, count in zip(prices, group.visits.tolist(), strict=True)
    )
    first = ending + cost[0] + np.minimum(onward[walks.following[0]], ending)
    return collected + int(first.min() if ending.any() else onward[0])
