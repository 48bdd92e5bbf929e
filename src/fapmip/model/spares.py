"""The networks in which spares are placed and checked, beside a plan for the wanted carriers."""

import warnings
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from fapmip.model.arrays import Flags, Integers, enumerate_blocks, starts_of
from fapmip.model.plan import BLOCKED
from fapmip.model.problem import Problem
from fapmip.model.request import Request


def are_spares(problem: Problem) -> Flags:
    """By carrier of its `with_spares`."""
    return np.array([name in problem.spare_names for name in problem.with_spares.carrier_names])


def current_spares(problem: Problem) -> dict[str, Any]:
    return {
        request.carrier_name(at): frequency
        for request in problem.stated.requests
        for at, frequency in zip(request.spare_places, request.spare_current, strict=False)
        if frequency is not None
    }


def around(problem: Problem, plan: Integers) -> Problem:
    """Its `with_spares`, in which the served carriers are fixed and all that they break is waived.

    A request that has an unserved carrier gains nothing from a place.
    """
    whole, requests, first = problem.with_spares, [], 0
    for request in whole.stated.requests:
        own = plan[first : first + (request.wanted or 0)].tolist()
        first += len(own)
        current = [None if e == BLOCKED else Decimal(e).scaleb(-problem.decimals) for e in own]
        cost = Decimal(BLOCKED not in own)
        requests.append(_free(request, current=current, move_cost=None, blocking_cost=cost))
    rules, matrix = (
        replace(each, general=np.ones(len(each), np.bool_))
        for each in (whole.stated.rules, whole.stated.matrix)
    )
    stated = replace(whole.stated, requests=(*requests,), rules=rules, matrix=matrix)
    with warnings.catch_warnings(action="ignore"):
        return whole.with_tables(stated)


def behind_the_wanted(problem: Problem) -> Problem:
    """Its `with_spares`, in which any wanted carrier is worth more than all spares together.

    The spares of a request become one of their own, so no rule may bind only its first carrier.
    """
    whole, is_spare = problem.with_spares, are_spares(problem)
    spares = np.bincount(whole.carrier_request, is_spare, len(whole.demand)).astype(int).tolist()
    requests, origin = list[Request](), list[int]()
    for at, request in enumerate(whole.requests):
        cost = 1 if request.blocking_cost is None else request.blocking_cost
        worth = len(is_spare) * (1 + len(is_spare) * int(cost * 10**whole.blocking_decimals))
        pairs = zip(request.current, request.move_cost, strict=True)
        fixed = [frequency if move_cost is None else None for frequency, move_cost in pairs]
        name = request.split_from or request.name
        part = partial(_free, request, wanted=None, move_cost=None, split_from=name)
        wanted = request.demand - spares[at]
        parts = (
            part(name=f"{at} wanted", demand=wanted, current=fixed, blocking_cost=worth),
            part(name=f"{at} spare", demand=spares[at], current=(), blocking_cost=1),
        )
        requests += [each for each in parts if each.demand]
        origin += [at] * (len(requests) - len(origin))
    rules, counts = whole.pair_rules, np.bincount(origin, minlength=len(whole.demand))
    others, start = counts[rules.second], starts_of(counts)
    rule, place = enumerate_blocks(counts[rules.first] * others)
    one = start[rules.first][rule] + place // others[rule]
    other = start[rules.second][rule] + place % others[rule]
    copies = replace(rules.select(rule), first=one.astype(np.int32), second=other.astype(np.int32))
    copies = copies.select((rules.first != rules.second)[rule] | (one <= other))
    demand = np.array([each.demand for each in requests])
    groups = whole.groups and whole.groups.among(np.array(origin), demand)
    return whole.changed(requests, copies, groups=groups)


def _free(request: Request, **changes: object) -> Request:
    """A spare breaks no rule, so it adds to no load."""
    return replace(request, limit=None, **changes)  # type: ignore[arg-type]
