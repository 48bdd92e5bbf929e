"""A request for each carrier, where a rule must spare some carriers and bind the others."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from fapmip.model.arrays import Flags, Integers, enumerate_blocks, starts_of
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.network import PlainNetwork
from fapmip.model.request import Request
from fapmip.model.rules import ALL

AnyNetwork = TypeVar("AnyNetwork", bound=PlainNetwork)


def split_up(network: AnyNetwork, split: Flags) -> AnyNetwork:
    """With these requests split. The carriers keep their order and their names."""
    if not split.any():
        return network
    requests = []
    for request, is_split in zip(network.requests, split.tolist(), strict=True):
        requests += _singles(request) if is_split and request.demand != 1 else [request]
    rules, start = network.rules, starts_of(np.where(split, network.demand, 1))
    if rules.victim.any():  # within one request, both carriers suffer
        rules = replace(rules, victim=rules.victim * (rules.first != rules.second))

    def side(request: np.ndarray, scope: np.ndarray) -> tuple[Integers, Integers, Integers]:
        first, count = network.carriers_in_scope(request, scope)
        apart = split[request]
        skipped = (first - network.first_carrier[request]) * apart
        return start[request] + skipped, np.where(apart, count, 1), np.where(apart, ALL, scope)

    first, ones, first_scope = side(rules.first, rules.first_scope)
    second, others, second_scope = side(rules.second, rules.second_scope)
    refuse_above(int(ones @ others), MAX_RULES, "rules")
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
    return network.changed(requests, every.select(~inside | (one < other)))


def split_like(network: AnyNetwork, finer: PlainNetwork) -> AnyNetwork:
    """With the requests of `finer`, which has the same carriers."""
    if len(network.requests) == len(finer.requests):
        return network
    return split_up(network, np.array([e.name not in finer.index for e in network.requests]))


def _singles(request: Request) -> list[Request]:
    return [
        replace(
            request,
            name=request.carrier_name(at),
            demand=1,
            current=request.current[at : at + 1],
            move_cost=request.move_cost[at : at + 1],
            wanted=None,
            split_from=request.name,
        )
        for at in range(request.demand)
    ]
