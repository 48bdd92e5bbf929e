"""Small changes that a planner makes to a network by hand."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from fapmip.model.errors import InputError, warn
from fapmip.model.kinds import AT_LEAST, CLEAR, EXACT, MORE_THAN
from fapmip.model.numbers import NumberLike, to_decimal
from fapmip.model.problem import Problem
from fapmip.model.request import Request
from fapmip.model.rules import RuleTable
from fapmip.model.stated.exclusions import Exclusion
from fapmip.model.stated.expansion import side_indices


def frequency_named(request: Request, text: str) -> Decimal:
    """A channel of its radio, or a frequency, as somebody typed it."""
    text = text.strip()
    if request.radio and request.radio.spellings(text, request.width):
        return request.centre(text)
    return to_decimal(text.replace(",", "."), "frequency")


def with_locks(problem: Problem, locks: Mapping[str, NumberLike | None]) -> Problem:
    """Each of these carriers is fixed on its frequency or, with None, free to move."""

    def locked(request: Request) -> Request:
        names = [request.carrier_name(at) for at in range(request.demand)]
        if locks.keys().isdisjoint(names):
            return request
        missing = [None] * (request.demand - len(request.current))
        current: list[Any] = [*request.current, *missing]
        costs: list[Any] = [*request.move_cost, *missing]
        for at, name in enumerate(names):
            if (frequency := locks.get(name)) is not None:
                current[at], costs[at] = to_decimal(frequency), None
            elif name in locks and current[at] is not None:
                costs[at] = costs[at] or 0
        return replace(request, current=tuple(current), move_cost=tuple(costs))

    return problem.restated(map(locked, problem.stated.requests))


def warn_of_unlisted(problem: Problem, locks: Mapping[str, NumberLike | None]) -> None:
    """A lock overrides the list of frequencies, so no check finds a slip in it."""
    for name, frequency in locks.items():
        if frequency is not None and name in problem.carrier_index:
            listed = problem.request_of(problem.carrier_index[name]).frequencies
            if listed and float(to_decimal(frequency).scaleb(listed.decimals)) not in listed.scaled:
                warn(f"{name} is locked on {frequency}, which is not among its frequencies")


def with_barred(problem: Problem, ranges: Iterable[tuple[str, str]]) -> Problem:
    added = (Exclusion(low, high, name="barred by hand") for low, high in ranges)
    return problem.restated(exclusions=(*problem.exclusions, *added), scan=problem.scan)


def with_disabled(problem: Problem, names: Collection[str]) -> Problem:
    """These requests keep their rules, and have no carriers."""
    silent: dict[str, Any] = {"demand": 0, "spares": 0, "current": (), "move_cost": ()}
    return problem.restated(
        replace(each, **silent) if each.name in names else each for each in problem.stated.requests
    )


def with_twin(
    problem: Problem, name: str, like: str, position: tuple[float, float] | None = None
) -> Problem:
    """One more carrier, with the columns and the rules of the request that it is `like`.

    It takes no part in that one's links. It keeps from that one as its own carriers do, or else
    differs from it, unless it has a position of its own or its equipment tells.
    """
    stated, sides = problem.stated, side_indices(problem.stated.requests)
    if name in sides or name in problem.carrier_index:
        raise InputError(f"the name {name} is taken")
    model, new = stated.requests[old := sides[like]], len(stated.requests)
    twin = replace(model, name=name, demand=1, spares=0, current=(), move_cost=())
    twin = replace(twin, position=position) if position else twin
    rules = stated.listed
    own = rules.select(((rules.first == old) | (rules.second == old)) & ~rules.is_of(EXACT))
    is_inner = own.first == own.second
    first = np.where(own.first == old, new, own.first).astype(np.int32)
    second = np.where((own.second == old) & ~is_inner, new, own.second).astype(np.int32)
    added = [replace(own, first=first, second=second)]
    if not (is_inner.any() or position or model.equipment):
        relation = CLEAR if model.radio else MORE_THAN if problem.decimals else AT_LEAST
        added.append(RuleTable.of([old], [new], int(relation == AT_LEAST), relation))
    rules = RuleTable.joined([stated.rules, *added])
    grown = problem.with_tables(replace(stated, requests=(*stated.requests, twin), rules=rules))
    barred = [replace(each, request=name) for each in problem.exclusions if each.request == like]
    if barred:
        return grown.restated(exclusions=(*problem.exclusions, *barred), scan=problem.scan)
    return grown
