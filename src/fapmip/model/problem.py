"""A network: requests and the rules between them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fapmip.model import limits
from fapmip.model.arrays import Flags, Integers, frozen, starts_of
from fapmip.model.errors import InputError
from fapmip.model.numbers import (
    NumberLike,
    most_decimals,
    rescale,
    scale,
    to_decimal,
    to_text,
    unscale,
)
from fapmip.model.plan import BLOCKED, Plan, PlanLike
from fapmip.model.request import Domain, Request
from fapmip.model.rules import FIRST, HARD, REST, Rule, RuleTable

if TYPE_CHECKING:
    import networkx


class Problem:
    """A network. It is checked when it is made, and never changes.

    Its arrays hold frequencies in steps of 10^-decimals and costs in steps of 10^-cost_decimals.
    """

    def __init__(
        self, requests: Iterable[Request], rules: Iterable[Rule] | RuleTable = (), name: str = ""
    ) -> None:
        self.name, self._whole_has_costs = name, False
        self.requests = tuple(requests)
        self.index = {request.name: place for place, request in enumerate(self.requests)}
        self.demand: Integers = frozen(np.array([each.demand for each in self.requests], np.int64))
        self.first_carrier = frozen(starts_of(self.demand))  # one more than there are requests
        self._check_requests()

        table = rules if isinstance(rules, RuleTable) else RuleTable.from_rules(rules, self.index)
        domains = list(dict.fromkeys(each.frequencies for each in self.requests))
        self._choose_decimals(domains, table)
        self.rules = table.rescaled(self.decimals, self.cost_decimals)
        self._store_domains(domains)
        self._store_currents()
        self._check_size()

    @classmethod
    def from_networkx(
        cls, graph: "networkx.Graph", frequencies: Iterable[NumberLike] | None = None
    ) -> "Problem":
        """Nodes are requests and edges are rules, with attributes named as in `Request` and `Rule`.

        `frequencies` serves the nodes that have none. An edge's distance is 1 unless given.
        """
        shared = None if frequencies is None else Domain(frequencies)

        def known(attributes: dict[str, Any], kind: type, ends: set[str]) -> dict[str, Any]:
            names = kind.__annotations__.keys() - ends
            return {name: value for name, value in attributes.items() if name in names}

        requests = [
            Request(str(node), **{"frequencies": shared, **known(data, Request, {"name"})})
            for node, data in graph.nodes(data=True)
        ]
        rules = [
            Rule(str(one), str(other), **{"distance": 1, **known(data, Rule, {"first", "second"})})
            for one, other, data in graph.edges(data=True)
        ]
        return cls(requests, rules, name=str(graph.name))

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {len(self.requests)} requests, {len(self.rules)} rules>"

    @property
    def carrier_count(self) -> int:
        return int(self.first_carrier[-1])

    @property
    def is_open(self) -> bool:
        """Whether the frequencies are the channels 0, 1, 2 and so on, with no upper end."""
        return self.requests[0].frequencies is None

    @cached_property
    def has_costs(self) -> bool:
        own = (self.rules.cost != HARD).any() or (self.move_cost > 0).any()
        return bool(own or self._whole_has_costs)

    @cached_property
    def carrier_names(self) -> list[str]:
        return [
            request.name if request.demand == 1 else f"{request.name}/{place}"
            for request in self.requests
            for place in range(request.demand)
        ]

    @cached_property
    def carrier_index(self) -> dict[str, int]:
        return {name: carrier for carrier, name in enumerate(self.carrier_names)}

    @cached_property
    def carrier_request(self) -> Integers:
        return frozen(np.repeat(np.arange(len(self.requests)), self.demand))

    @cached_property
    def fixed(self) -> Flags:
        """For each carrier, whether it must stay on its current frequency."""
        return frozen((self.current != BLOCKED) & (self.move_cost == HARD))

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
        """How many pairs of carriers each rule binds."""
        rules = self.rules
        _, ones = self.carriers_in_scope(rules.first, rules.first_scope)
        _, others = self.carriers_in_scope(rules.second, rules.second_scope)
        return np.where(rules.first == rules.second, ones * (ones - 1) // 2, ones * others)

    def frequency_text(self, scaled: int) -> str:
        """A frequency as it was typed."""
        return self._spellings.get(int(scaled)) or to_text(scaled, self.decimals)

    def encode(self, plan: PlanLike, partial: bool = False) -> Integers:
        """A plan as scaled frequencies by carrier. If `partial`, missing carriers are BLOCKED."""
        frequencies = np.full(self.carrier_count, BLOCKED, np.int64)
        scaled = {
            each: scale(to_decimal(each, "frequency"), self.decimals)
            for each in set(plan.values())
            if each is not None
        }
        for name, frequency in plan.items():
            if name not in self.carrier_index:
                raise InputError(f"the plan names {name}, which is no carrier of this network")
            if frequency is not None:
                frequencies[self.carrier_index[name]] = scaled[frequency]
        if not partial and len(plan) < self.carrier_count:
            missing = [name for name in self.carrier_names if name not in plan]
            raise InputError(f"the plan lacks {len(missing)} carriers, such as {missing[0]}")
        return frequencies

    def decode(self, frequencies: Integers) -> Plan:
        numbers = [
            None if each == BLOCKED else unscale(each, self.decimals)
            for each in frequencies.tolist()
        ]
        return Plan(zip(self.carrier_names, numbers, strict=True))

    def changed(
        self, requests: Iterable[Request] | None = None, rules: RuleTable | None = None
    ) -> "Problem":
        """A copy with other requests or rules. Every copy is made here, so none loses a table."""
        requests = self.requests if requests is None else requests
        copy = Problem(requests, self.rules if rules is None else rules, self.name)
        copy._whole_has_costs = self._whole_has_costs
        return copy

    def read_like(self, whole: "Problem") -> "Problem":
        """This part of `whole`. Left with no cost, its hard rules would be read as soft."""
        if self.has_costs or not whole.has_costs:
            return self
        part = self.changed()
        part._whole_has_costs = True
        return part

    def with_channels(self, count: int) -> "Problem":
        """This network with its open spectrum limited to the channels 0 to `count` - 1."""
        if not self.is_open:
            raise InputError(
                "a number of channels only limits an open spectrum, "
                "and this network lists its own frequencies"
            )
        if count < 1:
            raise InputError("there must be at least one channel")
        domain = Domain(range(count))
        limited = (replace(request, frequencies=domain) for request in self.requests)
        return self.changed(limited)

    def with_single_carriers(self) -> "Problem":
        """This network with a demand of 1 for every request."""
        requests = (
            replace(each, demand=1, current=each.current[:1], move_cost=each.move_cost[:1])
            for each in self.requests
        )
        return self.changed(requests)

    def with_current(self, plan: PlanLike) -> "Problem":
        """This network with `plan` on the air. It may lack requests, and may name former ones.

        Its carriers may move, for free unless the network gives a cost. Fixed ones stay fixed.
        """
        requests = []
        for request, first in zip(self.requests, self.first_carrier.tolist(), strict=False):
            missing = [None] * (request.demand - len(request.current))
            current: list[Any] = [*request.current, *missing]
            costs: list[Any] = [*request.move_cost, *missing]
            for place in range(request.demand):
                on_air = plan.get(f"{request.name}/{place}")
                if place == 0:  # a request's carriers are renamed when its demand passes 1
                    on_air = plan.get(request.name, on_air)
                if on_air is not None and not self.fixed[first + place]:
                    current[place], costs[place] = on_air, costs[place] or 0
            requests.append(replace(request, current=tuple(current), move_cost=tuple(costs)))
        return self.changed(requests)

    def subnetwork(self, requests: Iterable[int]) -> "Problem":
        """The requests with these indices, in this order, and the rules among them."""
        kept = np.fromiter(requests, np.int64)
        place = np.full(len(self.requests), -1, np.int32)
        place[kept] = np.arange(len(kept))
        rules = self.rules.select((place[self.rules.first] >= 0) & (place[self.rules.second] >= 0))
        rules = replace(rules, first=place[rules.first], second=place[rules.second])
        return self.changed((self.requests[each] for each in kept), rules)

    def _check_requests(self) -> None:
        limits.refuse_above(self.carrier_count, limits.MAX_CARRIERS, "carriers")
        if not self.carrier_count:
            raise InputError("a network needs at least one request with a demand")
        for names in ([request.name for request in self.requests], self.carrier_names):
            name, count = Counter(names).most_common(1)[0]
            if count > 1:
                raise InputError(f"the name {name} is used {count} times")
        for request in self.requests:
            if (request.frequencies is None) != self.is_open:
                bare = request if request.frequencies is None else self.requests[0]
                raise InputError(f"request {bare.name} has no frequencies, though others have")

    def _choose_decimals(self, domains: list[Domain | None], rules: RuleTable) -> None:
        currents = (each for request in self.requests for each in request.current if each)
        costs = (each for request in self.requests for each in request.move_cost if each)
        self.decimals: int = max(
            rules.distance_decimals,
            most_decimals(currents),
            *(domain.decimals for domain in domains if domain),
        )
        self.cost_decimals: int = max(rules.cost_decimals, most_decimals(costs))
        if self.is_open and self.decimals:
            raise InputError("channels are whole numbers; list the frequencies to use decimals")

    def _store_domains(self, domains: list[Domain | None]) -> None:
        """An open spectrum has one domain, which is empty."""
        place = {domain: index for index, domain in enumerate(domains)}
        self.request_domain: Integers = frozen(
            np.array([place[request.frequencies] for request in self.requests], np.int64)
        )
        self.domain_names = tuple(
            (domain and domain.name) or str(index + 1) for domain, index in place.items()
        )
        self.domains: tuple[Integers, ...] = tuple(
            rescale(domain.scaled, domain.decimals, self.decimals)
            if domain
            else np.empty(0, np.int64)
            for domain in domains
        )
        self._spellings = {
            scale(typed, self.decimals): f"{typed:f}"
            for domain in domains
            if domain
            for typed in domain.padded
        }

    def _store_currents(self) -> None:
        self.current: Integers = np.full(self.carrier_count, BLOCKED, np.int64)
        self.move_cost: Integers = np.zeros(self.carrier_count, np.int64)
        for request, first in zip(self.requests, self.first_carrier.tolist(), strict=False):
            for place, frequency in enumerate(request.current):
                if frequency is not None:
                    cost = request.move_cost[place]
                    self.current[first + place] = scale(frequency, self.decimals)
                    self.move_cost[first + place] = (
                        HARD if cost is None else scale(cost, self.cost_decimals)
                    )
        frozen(self.current)
        frozen(self.move_cost)
        if self.is_open and (self.current < 0).any():
            raise InputError("channels start at 0, so a current one cannot be negative")

    def _check_size(self) -> None:
        ends = np.concatenate((self.rules.first, self.rules.second))
        if ((ends < 0) | (ends >= len(self.requests))).any():
            raise InputError("a rule names a request that does not exist")
        pairs = self.pairs_per_rule.astype(float)
        limits.refuse_above(int(pairs.sum()), limits.MAX_CARRIER_PAIRS, "pairs of carriers")
        sizes = np.array([len(domain) for domain in self.domains])[self.request_domain]
        limits.refuse_above(
            int(sizes @ self.demand), limits.MAX_OPTIONS, "choices of a frequency for a carrier"
        )
        total = pairs @ np.maximum(self.rules.cost, 0) + self.move_cost.sum(dtype=float)
        if total > limits.MAX_TOTAL_COST:
            raise InputError("the costs add up to more than 17 digits; round them")
