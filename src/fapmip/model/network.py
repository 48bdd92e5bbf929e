"""A network as plain rules between requests, in arrays of scaled integers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from fapmip.model import limits
from fapmip.model.arrays import Flags, Integers, frozen
from fapmip.model.carriers import Carriers
from fapmip.model.equipment import Zones
from fapmip.model.errors import InputError
from fapmip.model.groups import Groups
from fapmip.model.kinds import EXCLUSIONS, MINIMUM, PRODUCTS, Kinds
from fapmip.model.limits import NO_LIMIT
from fapmip.model.numbers import most_decimals, rescale, scale
from fapmip.model.plan import BLOCKED
from fapmip.model.request import Domain, Request
from fapmip.model.rules import HARD, RuleTable
from fapmip.model.stated.exclusions import ExcludedRanges, Exclusion, narrowings
from fapmip.model.stated.show import Show, is_show


class Interpretation(NamedTuple):
    """What a copy keeps of the whole network, so that a plan has the same value in both."""

    has_costs: bool = False
    keeps_hard_rules: bool = False
    decimals: int = 0
    cost_decimals: int = 0
    blocking_decimals: int = 0


class PlainNetwork(Carriers):
    """Its arrays hold frequencies in steps of 10^-decimals and costs in steps of 10^-cost_decimals.

    `rules` and `domains` are plain: groups, reuse and exclusions have been worked into them.
    Large groups are kept as `groups`, beside the other rules in `pair_rules`. Code that reads
    `rules` gets both, at the cost of listing every pair.
    """

    # The attributes that every copy takes over.
    _COPIED: tuple[str, ...] = (
        "exclusions",
        "zones",
        "_has_products",
        "_pays_for_widths",
        "_whole",
    )

    exclusions: tuple[Exclusion, ...]
    zones: tuple[Zones, ...]
    _has_products: bool
    _pays_for_widths: bool
    _whole: Interpretation

    def _build(
        self, requests: Iterable[Request], rules: RuleTable, groups: Groups | None = None
    ) -> None:
        self.requests = tuple(requests)
        self.index = {request.name: place for place, request in enumerate(self.requests)}
        self.demand: Integers = frozen(np.array([each.demand for each in self.requests], np.int64))
        self._check_requests()
        self._narrowings = narrowings(self.requests) if self._pays_for_widths else ()
        self.pair_rules = rules
        self._choose_decimals()
        self.pair_rules = rules.rescaled(self.decimals, self.cost_decimals)
        self.groups = groups and replace(
            groups, rules=groups.rules.rescaled(self.decimals, self.cost_decimals)
        )
        self._store_domains()
        self._store_currents()
        self._check_size()

    @cached_property
    def rules(self) -> RuleTable:  # type: ignore[override]
        if not self.groups:
            return self.pair_rules
        limits.refuse_above(self.groups.pair_count, limits.MAX_CARRIER_PAIRS, "pairs of carriers")
        return self._with_every_pair(self.groups)

    def _with_every_pair(self, groups: Groups) -> RuleTable:
        return RuleTable.joined([self.pair_rules, groups.plain_rules()])

    @property
    def rule_count(self) -> int:
        return len(self.pair_rules) + (self.groups.plain_count if self.groups else 0)

    @property
    def ungrouped(self) -> Self:
        """Less its `groups`."""
        return self._ungrouped if self.groups else self

    @cached_property
    def _ungrouped(self) -> Self:
        return self.changed(rules=self.pair_rules)

    def _blank(self) -> Self:
        """A network that still lacks its requests and rules."""
        blank = object.__new__(type(self))
        vars(blank).update((key, vars(self)[key]) for key in self._COPIED)
        return blank

    def changed(
        self,
        requests: Iterable[Request] | None = None,
        rules: RuleTable | None = None,
        exclusions: Iterable[Exclusion] | None = None,
        *,
        has_products: bool = True,
        groups: Groups | None = None,
        pays_for_widths: bool | None = None,
    ) -> Self:
        """A copy with other plain requests or rules. It keeps this network's `Interpretation`.

        `groups` go beside the given `rules`. The costs of widths go with the old `exclusions`,
        unless it still `pays_for_widths`.
        """
        other = self._blank()
        other._whole = Interpretation(*(getattr(self, key) for key in Interpretation._fields))
        other.exclusions = self.exclusions if exclusions is None else tuple(exclusions)
        other._has_products &= has_products
        other._pays_for_widths &= exclusions is None
        if pays_for_widths is not None:
            other._pays_for_widths = pays_for_widths
        requests = self.requests if requests is None else requests
        other._build(requests, self.rules if rules is None else rules, groups)
        return other

    def subnetwork(self, requests: Iterable[int]) -> Self:
        """The requests with these indices, in this order, and the rules among them."""
        kept = np.fromiter(requests, np.int64)
        place = np.full(len(self.requests), -1, np.int32)
        place[kept] = np.arange(len(kept))
        rules = self.pair_rules
        rules = rules.select((place[rules.first] >= 0) & (place[rules.second] >= 0))
        rules = replace(rules, first=place[rules.first], second=place[rules.second])
        groups = self.groups and self.groups.among(kept, self.demand[kept])
        return self.changed((self.requests[each] for each in kept), rules, groups=groups)

    @property
    def is_open(self) -> bool:
        """Whether the frequencies are the channels 0, 1, 2 and so on, with no upper end."""
        return self.requests[0].frequencies is None

    @cached_property
    def has_costs(self) -> bool:
        own = (self.pair_rules.cost != HARD).any() or (self.move_cost > 0).any()
        return bool(own or self.has_prices or self._whole.has_costs)

    @cached_property
    def keeps_hard_rules(self) -> bool:
        """Whether its hard rules stay hard under interference; see `binding.rule_costs`."""
        return self.has_costs or self._whole.keeps_hard_rules or is_show(self.requests)

    @cached_property
    def has_prices(self) -> bool:
        """Whether some frequencies have a cost of their own."""
        return self.has_width_costs or any(each.cost is not None for each in self.exclusions)

    @property
    def has_width_costs(self) -> bool:
        return bool(self._narrowings)

    @cached_property
    def kinds(self) -> Kinds:
        """Of its rules. Hard exclusions from a list of frequencies have become shorter lists."""
        is_left = self.has_prices or (self.is_open and self.exclusions)
        others = [EXCLUSIONS] * bool(is_left) + [PRODUCTS] * bool(self.show)
        return self.pair_rules.kinds.union(others, [MINIMUM] * bool(self.groups))

    @cached_property
    def show(self) -> Show | None:  # type: ignore[override]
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

    @cached_property
    def limit(self) -> Integers:
        """By request, the most load that each carrier may bear. Loads are whole steps of cost."""
        most = Decimal(NO_LIMIT - 1)
        limits = (
            NO_LIMIT if e.limit is None else int(min(e.limit.scaleb(self.cost_decimals), most))
            for e in self.requests
        )
        return frozen(np.fromiter(limits, np.int64))

    @cached_property
    def has_limits(self) -> bool:
        return any(each.limit is not None for each in self.requests)

    def request_of(self, carrier: int) -> Request:
        return self.requests[self.carrier_request[carrier]]

    def prices(self, carrier: int, frequencies: Integers) -> Integers:
        """What exclusions make a carrier pay on each of these frequencies."""
        view = self.views[self.carrier_domain[carrier]]
        return self.excluded.paid(view, frequencies)

    def prices_paid(self, frequencies: Integers, but_widths: bool = False) -> Integers:
        """By carrier, for exclusions at a cost and for narrow channels."""
        paid = np.zeros(len(frequencies), np.int64)
        for carriers in self.by_domain if self.has_prices else ():
            if len(carriers):
                view = self.views[self.carrier_domain[carriers[0]]]
                paid[carriers] = self.excluded.paid(view, frequencies[carriers], but_widths)
        return paid

    @cached_property
    def dearest_prices(self) -> int:
        """No plan pays more for its frequencies."""
        rows = (self.excluded.ranges(view)[2] for view in self.views)
        sums = [sum(self.excluded.costs[each].clip(0).tolist()) for each in rows]
        return sum(sums[each] for each in self.carrier_domain.tolist())

    @cached_property
    def carrier_names(self) -> list[str]:
        return [e.carrier_name(place) for e in self.requests for place in range(e.demand)]

    @cached_property
    def stranded(self) -> Flags:
        """For each carrier, whether exclusions have left it no frequency."""
        empty = np.array([not (len(each) or self.is_open) for each in self.domains])
        return frozen(empty[self.carrier_domain] & ~self.fixed)

    def listed(self, domain: Domain | None) -> Integers:
        """A request's frequencies before any exclusion, scaled."""
        if domain is None:
            return np.empty(0, np.int64)
        return rescale(domain.scaled, domain.decimals, self.decimals)

    def all_listed(self) -> Integers:
        """Every frequency that a request lists, before any exclusion, ascending."""
        domains = {each.frequencies for each in self.requests}
        return np.unique(np.concatenate([self.listed(each) for each in domains]))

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

    def _choose_decimals(self) -> None:
        rules, whole = self.pair_rules, self._whole
        moves = [each for request in self.requests for each in request.move_cost if each]
        moves += [Decimal(each.cost) for each in (*self.exclusions, *self._narrowings) if each.cost]
        self.decimals: int = max(
            rules.distance_decimals, frequency_decimals(self.requests), whole.decimals
        )
        total = self.pairs_under(rules).astype(float) @ np.maximum(rules.cost, 0)
        total = total / 10**rules.cost_decimals + float(sum(moves))
        room = int(np.log10(limits.MAX_TOTAL_COST / max(total, 1)))
        needed = max(most_decimals(moves), whole.cost_decimals)
        self.cost_decimals: int = max(min(rules.cost_decimals, room), needed)
        if self.is_open and self.decimals:
            raise InputError("channels are whole numbers; list the frequencies to use decimals")

    def _store_domains(self) -> None:
        """An open spectrum has an empty domain for each view of the exclusions."""
        self.excluded = excluded = ExcludedRanges(
            (*self.exclusions, *self._narrowings), self.decimals, self.cost_decimals
        )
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
        pairs = self.pairs_under(self.pair_rules).astype(float)
        limits.refuse_above(int(pairs.sum()), limits.MAX_CARRIER_PAIRS, "pairs of carriers")
        sizes = np.array([len(domain) for domain in self.domains])[self.request_domain]
        limits.refuse_above(
            int(sizes @ self.demand), limits.MAX_OPTIONS, "choices of a frequency for a carrier"
        )
        total = pairs @ np.maximum(self.pair_rules.cost, 0) + self.move_cost.sum(dtype=float)
        total += self.dearest_prices if self.has_prices else 0
        if max(total, self.blocking_cost.sum(dtype=float)) > limits.MAX_TOTAL_COST:
            raise InputError("the costs add up to more than 17 digits; round them")


def frequency_decimals(requests: Sequence[Request]) -> int:
    domains = {each.frequencies for each in requests}
    currents = most_decimals(each for request in requests for each in request.current if each)
    return max([currents, *(domain.decimals for domain in domains if domain)])
