"""Carriers, their frequencies and their rules as arrays: what a network and its models share."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fapmip.model.arrays import Flags, Integers, frozen, starts_of
from fapmip.model.rules import FIRST, REST, RuleTable
from fapmip.model.stated.show import Show


class Carriers:
    """The carriers of a request are neighbours in every array."""

    demand: Integers  # by request
    domains: tuple[Integers, ...]  # each ascending
    request_domain: Integers
    current: Integers  # by carrier; BLOCKED where it has none
    fixed: Flags  # which carriers must stay on their current frequency
    rules: RuleTable
    show: Show | None  # if products can hit any carrier

    @cached_property
    def first_carrier(self) -> Integers:
        """By request, and then the number of all carriers."""
        return frozen(starts_of(self.demand))

    @property
    def carrier_count(self) -> int:
        return int(self.first_carrier[-1])

    @cached_property
    def carrier_request(self) -> Integers:
        return frozen(np.repeat(np.arange(len(self.demand)), self.demand))

    @cached_property
    def carrier_domain(self) -> Integers:
        return frozen(self.request_domain[self.carrier_request])

    @cached_property
    def by_domain(self) -> list[Integers]:
        """The carriers of each domain."""
        order = np.argsort(self.carrier_domain, kind="stable")
        starts = self.carrier_domain[order].searchsorted(np.arange(1, len(self.domains)))
        return np.split(order, starts)

    @cached_property
    def spectrum(self) -> Integers:
        """Every frequency that is in a domain or fixed, ascending."""
        return frozen(np.unique(np.concatenate((*self.domains, self.current[self.fixed]))))

    def carriers_in_scope(self, request: NDArray, scope: NDArray) -> tuple[Integers, Integers]:
        """For one side of some rules, the first carrier that each binds and how many it binds."""
        demand = self.demand[request]
        leading = np.minimum(demand, 1)
        count = np.where(scope == FIRST, leading, demand - leading * (scope == REST))
        return self.first_carrier[request] + leading * (scope == REST), count

    @cached_property
    def pairs_per_rule(self) -> Integers:
        return self.pairs_under(self.rules)

    def pairs_under(self, rules: RuleTable) -> Integers:
        """How many pairs of carriers each rule binds."""
        _, ones = self.carriers_in_scope(rules.first, rules.first_scope)
        _, others = self.carriers_in_scope(rules.second, rules.second_scope)
        return np.where(rules.first == rules.second, ones * (ones - 1) // 2, ones * others)
