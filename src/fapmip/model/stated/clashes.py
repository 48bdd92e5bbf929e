"""Clashes that no plan can mend, under rules that name no two requests."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fapmip.model.arrays import Flags, Integers, enumerate_blocks, starts_of
from fapmip.model.errors import warn
from fapmip.model.kinds import EXACT, MAXIMUM
from fapmip.model.pairs import broken_pairs
from fapmip.model.plan import BLOCKED
from fapmip.model.request import Request
from fapmip.model.rules import ALL, HARD, RuleTable

if TYPE_CHECKING:
    from fapmip.model.problem import Problem


def partly_fixed(draft: Problem) -> Flags:
    """The requests that have both a fixed carrier in such a clash and a free one."""
    rules, free = draft.rules, np.zeros(len(draft.requests), np.bool_)
    clashing, involved = _among_fixed(draft), free.copy()
    free[draft.carrier_request[~draft.fixed]] = True
    involved[rules.first[clashing]] = involved[rules.second[clashing]] = True
    return involved & free


def split_up(draft: Problem, split: Flags) -> tuple[list[Request], RuleTable]:
    """With a request for each carrier of these, since a rule cannot spare some carriers."""
    requests = []
    for request, is_split in zip(draft.requests, split.tolist(), strict=True):
        requests += _singles(request) if is_split else [request]
    rules, start = draft.rules, starts_of(np.where(split, draft.demand, 1))

    def side(request: np.ndarray, scope: np.ndarray) -> tuple[Integers, Integers, Integers]:
        first, count = draft.carriers_in_scope(request, scope)
        apart = split[request]
        skipped = (first - draft.first_carrier[request]) * apart
        return start[request] + skipped, np.where(apart, count, 1), np.where(apart, ALL, scope)

    first, ones, first_scope = side(rules.first, rules.first_scope)
    second, others, second_scope = side(rules.second, rules.second_scope)
    rule, place = enumerate_blocks(ones * others)
    one, other = first[rule] + place // others[rule], second[rule] + place % others[rule]
    every = replace(
        rules.select(rule),
        first=one.astype(np.int32),
        second=other.astype(np.int32),
        first_scope=first_scope[rule].astype(np.int8),
        second_scope=second_scope[rule].astype(np.int8),
    )
    inside = (split[rules.first] & (rules.first == rules.second))[rule]
    return requests, every.select(~inside | (one < other))


def excuse_clashes(draft: Problem) -> RuleTable:
    """Its rules, of which only those that no plan can change or mend stay `excused`."""
    rules, fixed, linked = draft.rules, _among_fixed(draft), _within_links(draft)
    for clashing, cause in ((fixed, "are fixed"), (linked, "are held by a rule with =")):
        if len(hard := np.flatnonzero(clashing & (rules.cost == HARD))):
            names = (draft.requests[ends[hard[0]]].name for ends in (rules.first, rules.second))
            more = f", as do {len(hard) - 1:,} more pairs" if len(hard) > 1 else ""
            warn(
                f"{' and '.join(names)} clash{more}, but they {cause}: no plan can mend that, "
                "so the rule between them is left out"
            )
    is_free = np.bincount(draft.carrier_request, ~draft.fixed, len(draft.requests)) > 0
    settled = rules.excused & (rules.cost == HARD) & ~is_free[rules.first] & ~is_free[rules.second]
    return replace(rules, excused=fixed | linked | settled)


def _singles(request: Request) -> list[Request]:
    return [
        replace(
            request,
            name=f"{request.name}/{at}",
            demand=1,
            current=request.current[at : at + 1],
            move_cost=request.move_cost[at : at + 1],
            group=(*request.group, request.name),
        )
        for at in range(request.demand)
    ]


def _among_fixed(draft: Problem) -> Flags:
    clashing = np.zeros(len(draft.rules), np.bool_)
    if draft.fixed.sum() > 1:
        for pairs in broken_pairs(draft, np.where(draft.fixed, draft.current, BLOCKED)):
            clashing[pairs.rule] = True
    return clashing & draft.rules.excused


def _within_links(draft: Problem) -> Flags:
    """Requests that share a frequency through a chain of links count as one."""
    rules, count = draft.rules, len(draft.requests)
    links = rules.select(rules.is_of(EXACT) & (rules.cost == HARD) & ~rules.scoped)
    clashing = np.zeros(len(rules), np.bool_)
    if not len(links):
        return clashing
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    served = draft.demand > 0
    shared = links.select((links.distance == 0) & served[links.first] & served[links.second])
    graph = coo_array((np.ones(len(shared)), (shared.first, shared.second)), shape=(count, count))
    part = connected_components(graph, directed=False)[1].astype(np.int64)

    def keys(table: RuleTable) -> Integers:
        one, other = part[table.first], part[table.second]
        return np.minimum(one, other) * count + np.maximum(one, other)

    known, link = np.unique(keys(links), return_index=True)
    wanted = keys(rules)
    held = np.flatnonzero(rules.excused & np.isin(wanted, known) & ~rules.is_of(EXACT, MAXIMUM))
    clashing[held] = rules.broken(held, 0, links.distance[link[known.searchsorted(wanted[held])]])
    return clashing
