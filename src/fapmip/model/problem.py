"""A network: requests and the rules between them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fapmip.model import limits
from fapmip.model.arrays import Flags, Integers, frozen
from fapmip.model.carriers import Carriers
from fapmip.model.equipment import Zones
from fapmip.model.errors import InputError, warn
from fapmip.model.kinds import EXCLUSIONS, PRODUCTS, Kinds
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
from fapmip.model.products import hits
from fapmip.model.radios import Radio
from fapmip.model.request import Domain, Request
from fapmip.model.rules import GROUPS, HARD, Rule, RuleTable
from fapmip.model.scan import Scan
from fapmip.model.stated.clashes import excuse_clashes, partly_fixed, split_up
from fapmip.model.stated.exclusions import Exclusion, Exclusions
from fapmip.model.stated.expansion import Stated, expanded, parties
from fapmip.model.stated.forbidden import Pair, from_pairs
from fapmip.model.stated.reuse import Reuse
from fapmip.model.stated.show import Show, check_show, is_show
from fapmip.model.units import Units, checked_units

if TYPE_CHECKING:
    import networkx


NO_UNITS = Units()
MOST_NAMED = 12  # frequencies, in a warning
# What every copy of a network takes over.
CARRIED = ("name", "exclusions", "radios", "scan", "units", "zones", "_has_products", "_whole")
NODE_KEYS = ("frequencies", "demand", "current", "move_cost", "position", "blocking_cost")
EDGE_KEYS = (
    "distance",
    "relation",
    "cost",
    "first_carriers",
    "second_carriers",
    "tolerance",
    "modulo",
)


class Interpretation(NamedTuple):
    """What a copy keeps of the whole network, so that a plan has the same value in both."""

    has_costs: bool = False
    keeps_hard_rules: bool = False
    decimals: int = 0
    cost_decimals: int = 0
    blocking_decimals: int = 0


class Problem(Carriers):
    """A network. It is checked when it is made, and never changes.

    Its arrays hold frequencies in steps of 10^-decimals and costs in steps of 10^-cost_decimals.
    `rules` and `domains` are plain: groups, reuse and exclusions have been worked into them.
    """

    def __init__(
        self,
        requests: Iterable[Request],
        rules: Iterable[Rule] | RuleTable = (),
        name: str = "",
        *,
        reuse: Iterable[Reuse] = (),
        exclusions: Iterable[Exclusion] = (),
        pairs: Iterable[Pair] = (),
        zones: Iterable[Zones] = (),
        radios: Iterable[Radio] = (),
        units: Mapping[str, str] | Units = NO_UNITS,
        matrix: RuleTable | None = None,
    ) -> None:
        requests = tuple(requests)
        if not isinstance(rules, RuleTable):
            rules = RuleTable.from_rules(rules, parties(requests))
        if pairs := list(pairs):
            rules = RuleTable.joined([rules, from_pairs(pairs, parties(requests))])
        self.name, self._whole = name, Interpretation()
        self.scan: Scan | None = None  # what it found occupied is among the exclusions
        self.exclusions, self.zones, self._has_products = tuple(exclusions), tuple(zones), True
        check_show(requests, self.zones)
        used = (each.radio for each in requests if each.radio)
        self.radios = tuple(dict.fromkeys((*radios, *used)))
        self.units = checked_units(units, has_radios=any(each.radio for each in requests))
        stated = Stated(requests, rules, tuple(reuse))
        self._state(stated if matrix is None else replace(stated, matrix=matrix))
        if self.exclusions:
            self.excluded.require_known(self.requests)
            self.warn_of_exclusions()

    def _state(self, stated: Stated) -> None:
        """Work out the plain rules."""
        self._check_ends(stated)
        if not any(each.demand for each in stated.requests):
            raise InputError("a network needs at least one request with a demand")
        rules = expanded(stated, _decimals(stated.requests), self.units.length, self.zones)
        requests: Iterable[Request] = stated.requests
        if rules.excused.any():
            draft = self._blank()
            draft._build(requests, rules)
            if (split := partly_fixed(draft)).any():
                draft = draft.changed(*split_up(draft, split))
            requests, rules = draft.requests, excuse_clashes(draft)
        self._build(requests, rules)
        self.stated, self.is_derived = stated, False
        for hit in islice(hits(self, np.where(self.fixed, self.current, BLOCKED), True), 1):
            victim, *sources = (self.carrier_names[e] for e in (hit.victim, *hit.sources[0]))
            warn(
                f"a product of {' and '.join(sources)} hits {victim}, but they are all fixed: "
                "no plan can mend that, so such products are left out"
            )

    def _build(self, requests: Iterable[Request], rules: RuleTable) -> None:
        self.requests = tuple(requests)
        self.index = {request.name: place for place, request in enumerate(self.requests)}
        self.demand: Integers = frozen(np.array([each.demand for each in self.requests], np.int64))
        self._check_requests()
        self.rules = rules
        self._choose_decimals()
        self.rules = rules.rescaled(self.decimals, self.cost_decimals)
        self.stated, self.is_derived = Stated(self.requests, self.rules), True
        self._store_domains()
        self._store_currents()
        self._check_size()

    def _blank(self) -> "Problem":
        """A network that still lacks its requests and rules."""
        blank = object.__new__(Problem)
        vars(blank).update((key, vars(self)[key]) for key in CARRIED)
        return blank

    @classmethod
    def from_networkx(
        cls, graph: "networkx.Graph", frequencies: Iterable[NumberLike] | None = None
    ) -> "Problem":
        """Nodes are requests and edges are rules, with attributes named as in `Request` and `Rule`.

        `frequencies` serves the nodes that have none. An edge's distance is 1 unless given.
        """
        shared = None if frequencies is None else Domain(frequencies)

        def known(attributes: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
            return {name: value for name, value in attributes.items() if name in names}

        requests = [
            Request(str(node), **{"frequencies": shared, **known(data, NODE_KEYS)})
            for node, data in graph.nodes(data=True)
        ]
        rules = [
            Rule(str(one), str(other), **{"distance": 1, **known(data, EDGE_KEYS)})
            for one, other, data in graph.edges(data=True)
        ]
        return cls(requests, rules, name=str(graph.name))

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {len(self.requests)} requests, {len(self.rules)} rules>"

    @property
    def is_open(self) -> bool:
        """Whether the frequencies are the channels 0, 1, 2 and so on, with no upper end."""
        return self.requests[0].frequencies is None

    @cached_property
    def has_costs(self) -> bool:
        own = (self.rules.cost != HARD).any() or (self.move_cost > 0).any()
        return bool(own or self.has_prices or self._whole.has_costs)

    @cached_property
    def keeps_hard_rules(self) -> bool:
        """Under interference. A network with neither costs nor equipment pays 1 to break one."""
        return self.has_costs or self._whole.keeps_hard_rules or is_show(self.requests)

    @cached_property
    def has_prices(self) -> bool:
        """Whether some frequencies have a cost of their own."""
        return any(each.cost is not None for each in self.exclusions)

    @cached_property
    def kinds(self) -> Kinds:
        """Of its rules. Hard exclusions from a list of frequencies have become shorter lists."""
        is_left = self.has_prices or (self.is_open and self.exclusions)
        others = [EXCLUSIONS] * bool(is_left) + [PRODUCTS] * bool(self.show)
        return self.rules.kinds.union(others)

    @cached_property
    def show(self) -> Show | None:
        """Its equipment and zones, if products can hit any carrier."""
        if not (self._has_products and self.carrier_count > 2 and is_show(self.requests)):
            return None
        show = Show(self.requests, self.zones, self.decimals)
        return show if show.hears.any() else None

    @cached_property
    def blocking_decimals(self) -> int:
        own = most_decimals(each.blocking_cost or Decimal(0) for each in self.requests)
        return max(own, self._whole.blocking_decimals)

    @cached_property
    def blocking_cost(self) -> Integers:
        """Of each carrier, in steps of 10^-blocking_decimals."""
        given = (each.blocking_cost for each in self.requests)
        costs = [scale(Decimal(1) if e is None else e, self.blocking_decimals) for e in given]
        return frozen(np.array(costs, np.int64)[self.carrier_request])

    def request_of(self, carrier: int) -> Request:
        return self.requests[self.carrier_request[carrier]]

    def prices(self, carrier: int, frequencies: Integers) -> Integers:
        """What exclusions make a carrier pay on each of these frequencies."""
        view = self.views[self.request_domain[self.carrier_request[carrier]]]
        return self.excluded.paid(view, frequencies)

    @cached_property
    def dearest_prices(self) -> int:
        """No plan pays more for its frequencies."""
        rows = (self.excluded.ranges(view)[2] for view in self.views)
        sums = [sum(self.excluded.costs[each].clip(0).tolist()) for each in rows]
        return sum(sums[each] for each in self.request_domain[self.carrier_request].tolist())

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
    def stranded(self) -> Flags:
        """For each carrier, whether exclusions have left it no frequency."""
        empty = np.array([not (len(each) or self.is_open) for each in self.domains])
        return frozen(empty[self.request_domain[self.carrier_request]] & ~self.fixed)

    def listed(self, domain: Domain | None) -> Integers:
        """A request's frequencies before any exclusion, scaled."""
        if domain is None:
            return np.empty(0, np.int64)
        return rescale(domain.scaled, domain.decimals, self.decimals)

    def all_listed(self) -> Integers:
        """Every frequency that a request lists, before any exclusion, ascending."""
        domains = {each.frequencies for each in self.requests}
        return np.unique(np.concatenate([self.listed(each) for each in domains]))

    def frequency_text(self, scaled: int) -> str:
        """A frequency as it was typed."""
        return self._spellings.get(int(scaled)) or to_text(scaled, self.decimals)

    def channel_text(self, carrier: int, scaled: int) -> str | None:
        """The name of a carrier's channel, if its request has a radio."""
        request = self.request_of(carrier)
        if request.radio is None:
            return None
        return request.channel(Decimal(int(scaled)).scaleb(-self.decimals))

    def tuning_text(self, carrier: int, scaled: int) -> str:
        """Where a carrier is, for the people who tune it."""
        if scaled == BLOCKED:
            return "no frequency"
        text = f"{self.frequency_text(scaled)} {self.units.frequency}".rstrip()
        channel = self.channel_text(carrier, scaled)
        return f"channel {channel} ({text})" if channel else text

    def evenly_spelled(self) -> "Problem":
        """A copy whose `frequency_text` gives all frequencies the same number of decimals."""
        even, listed = copy(self), np.append(self.spectrum, self.current[self.current != BLOCKED])
        if self.scan:  # a plan that is checked against it may use what it excludes
            listed = np.append(listed, self.all_listed())
        texts = {each: self.frequency_text(each) for each in listed.tolist()}
        decimals = max((len(text.partition(".")[2]) for text in texts.values()), default=0)
        even._spellings = {each: f"{Decimal(text):.{decimals}f}" for each, text in texts.items()}
        return even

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
        self,
        requests: Iterable[Request] | None = None,
        rules: RuleTable | None = None,
        exclusions: Iterable[Exclusion] | None = None,
    ) -> "Problem":
        """A copy with other requests or rules. It keeps this network's `Interpretation`."""
        other = self._blank()
        other._whole = Interpretation(*(getattr(self, key) for key in Interpretation._fields))
        other.exclusions = self.exclusions if exclusions is None else tuple(exclusions)
        other._build(
            self.requests if requests is None else requests, self.rules if rules is None else rules
        )
        return other

    def restated(self, requests: Iterable[Request]) -> "Problem":
        """With these in place of `stated.requests`, and the rules worked out again for them."""
        other = self._blank()
        other._state(replace(self.stated, requests=tuple(requests)))
        return other

    def with_scan(self, scan: Scan | None, exclusions: Iterable[Exclusion]) -> "Problem":
        """With this scan, and these exclusions in place of its own."""
        other = self._blank()
        other.scan, other.exclusions = scan, tuple(exclusions)
        other._state(self.stated)
        return other

    def without_excused(self, keeps_costs: bool) -> "Problem":
        """Without the clashes that no plan can mend, or only without those that are hard.

        Unless it `keeps_costs`, the exclusions are all hard.
        """
        return self._with_soft_clashes if keeps_costs else self._without_clashes

    @cached_property
    def _with_soft_clashes(self) -> "Problem":
        hard = self.rules.excused & (self.rules.cost == HARD) & self.keeps_hard_rules
        return self.changed(rules=self.rules.select(~hard)) if hard.any() else self

    @cached_property
    def _without_clashes(self) -> "Problem":
        hard = (replace(each, cost=None) for each in self.exclusions)
        return self.changed(None, self.rules.select(~self.rules.excused), hard)

    def without_products(self) -> "Problem":
        other = self.changed()
        other._has_products = False
        return other

    def with_costs(self, costs: Integers) -> "Problem":
        """With these costs of its rules, of which HARD ones stay hard under interference."""
        other = self.changed(rules=replace(self.rules, cost=costs))
        other._whole = other._whole._replace(keeps_hard_rules=True)
        return other

    def with_channels(self, count: int) -> "Problem":
        """This network with its open spectrum limited to the channels 0 to `count` - 1."""
        if not self.is_open:
            raise InputError(
                "a number of channels only limits an open spectrum, "
                "and this network lists its own frequencies"
            )
        if count < 1:
            raise InputError("there must be at least one channel")
        return self.with_frequencies(Domain(range(count)))

    def with_frequencies(self, domain: Domain) -> "Problem":
        return self.restated(replace(each, frequencies=domain) for each in self.stated.requests)

    def with_single_carriers(self) -> "Problem":
        """This network with a demand of 1 for every request."""
        requests = (
            replace(each, demand=1, current=each.current[:1], move_cost=each.move_cost[:1])
            for each in self.stated.requests
        )
        return self.restated(requests)

    def with_current(self, plan: PlanLike) -> "Problem":
        """This network with `plan` on the air. It may lack requests, and may name former ones.

        Its carriers may move, for free unless the network gives a cost. Fixed ones stay fixed.
        """
        requests = []
        for request in self.stated.requests:
            missing = [None] * (request.demand - len(request.current))
            current: list[Any] = [*request.current, *missing]
            costs: list[Any] = [*request.move_cost, *missing]
            for place in range(request.demand):
                on_air = plan.get(f"{request.name}/{place}")
                if place == 0:  # a request's carriers are renamed when its demand passes 1
                    on_air = plan.get(request.name, on_air)
                if on_air is not None and (current[place] is None or costs[place] is not None):
                    current[place], costs[place] = to_decimal(on_air), costs[place] or 0
            requests.append(replace(request, current=tuple(current), move_cost=tuple(costs)))
        return self.restated(requests)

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
        if not self.requests:
            raise InputError("a network needs at least one request")
        for names in ([request.name for request in self.requests], self.carrier_names):
            for name, count in Counter(names).most_common(1):
                if count > 1:
                    raise InputError(f"the name {name} is used {count} times")
        for request in self.requests:
            if (request.frequencies is None) != self.is_open:
                bare = request if request.frequencies is None else self.requests[0]
                raise InputError(f"request {bare.name} has no frequencies, though others have")

    def _check_ends(self, stated: Stated) -> None:
        ends = np.concatenate((stated.rules.first, stated.rules.second))
        if ((ends < 0) | ((ends >= len(stated.requests)) & (ends < GROUPS))).any():
            raise InputError("a rule names a request that does not exist")

    def warn_of_unscanned(self, plan: PlanLike) -> None:
        """Name the frequencies of this plan that its scan, if it has one, says nothing about."""
        if self.scan is None:
            return
        used = np.setdiff1d(self.encode(plan, partial=True), [BLOCKED])
        if len(unknown := used[~self.scan.covers(used / 10**self.decimals)]):
            named = ", ".join(map(self.frequency_text, unknown[:MOST_NAMED].tolist()))
            more = f" and {len(unknown) - MOST_NAMED:,} more" * (len(unknown) > MOST_NAMED)
            warn(f"the plan uses frequencies that were not scanned: {named}{more}")

    def warn_of_exclusions(self) -> None:
        """Name the carriers that are fixed inside one, or are left with no frequency."""
        inside = [
            f"{self.carrier_names[carrier]} is fixed inside {row}"
            for carrier in np.flatnonzero(self.fixed).tolist()
            for row in self.excluded.covering(self.request_of(carrier), self.current[carrier])[:1]
            if row.cost is None
        ]
        if inside:
            warn(f"{inside[0]}, and stays there{_and_more(len(inside))}")
        if len(stranded := np.unique(self.carrier_request[self.stranded])):
            name = self.requests[stranded[0]].name
            warn(f"the exclusions leave {name} no frequency{_and_more(len(stranded))}")

    def _choose_decimals(self) -> None:
        rules, whole = self.rules, self._whole
        moves = [each for request in self.requests for each in request.move_cost if each]
        moves += [Decimal(each.cost) for each in self.exclusions if each.cost]
        self.decimals: int = max(rules.distance_decimals, _decimals(self.requests), whole.decimals)
        total = self.pairs_per_rule.astype(float) @ np.maximum(rules.cost, 0)
        total = total / 10**rules.cost_decimals + float(sum(moves))
        room = int(np.log10(limits.MAX_TOTAL_COST / max(total, 1)))
        needed = max(most_decimals(moves), whole.cost_decimals)
        self.cost_decimals: int = max(min(rules.cost_decimals, room), needed)
        if self.is_open and self.decimals:
            raise InputError("channels are whole numbers; list the frequencies to use decimals")

    def _store_domains(self) -> None:
        """An open spectrum has one domain, which is empty."""
        self.excluded = excluded = Exclusions(self.exclusions, self.decimals, self.cost_decimals)
        keys = [(each.frequencies, excluded.view(each)) for each in self.requests]
        place = {key: index for index, key in enumerate(dict.fromkeys(keys))}
        self.request_domain: Integers = frozen(np.array([place[key] for key in keys], np.int64))
        self.domain_names = tuple(
            (domain and domain.name) or str(index + 1) for (domain, _), index in place.items()
        )
        self.domains: tuple[Integers, ...] = tuple(
            frozen(listed[~excluded.barred(view, listed)]) if view else listed
            for domain, view in place
            for listed in [self.listed(domain)]
        )
        self.views = tuple(view for _, view in place)  # of the exclusions, by domain
        domains = dict.fromkeys(domain for domain, _ in place)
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
        self.fixed = frozen((self.current != BLOCKED) & (self.move_cost == HARD))
        if self.is_open and (self.current < 0).any():
            raise InputError("channels start at 0, so a current one cannot be negative")

    def _check_size(self) -> None:
        pairs = self.pairs_per_rule.astype(float)
        limits.refuse_above(int(pairs.sum()), limits.MAX_CARRIER_PAIRS, "pairs of carriers")
        sizes = np.array([len(domain) for domain in self.domains])[self.request_domain]
        limits.refuse_above(
            int(sizes @ self.demand), limits.MAX_OPTIONS, "choices of a frequency for a carrier"
        )
        total = pairs @ np.maximum(self.rules.cost, 0) + self.move_cost.sum(dtype=float)
        total += self.dearest_prices if self.has_prices else 0
        if max(total, self.blocking_cost.sum(dtype=float)) > limits.MAX_TOTAL_COST:
            raise InputError("the costs add up to more than 17 digits; round them")


def _decimals(requests: Sequence[Request]) -> int:
    domains = {each.frequencies for each in requests}
    currents = most_decimals(each for request in requests for each in request.current if each)
    return max([currents, *(domain.decimals for domain in domains if domain)])


def _and_more(count: int) -> str:
    return f"; likewise {count - 1:,} more" if count > 1 else ""
