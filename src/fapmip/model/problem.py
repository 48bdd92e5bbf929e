"""A network as the planner states it: requests, and the tables that give rules."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fapmip.model.binding import warn_of_fixed_products, with_clashes_listed, with_waivers
from fapmip.model.equipment import Zones
from fapmip.model.errors import InputError, warn
from fapmip.model.groups import Groups
from fapmip.model.naming import NamedNetwork, Tuning
from fapmip.model.network import Interpretation, frequency_decimals
from fapmip.model.numbers import NumberLike, to_decimal
from fapmip.model.own_signals import own_signals
from fapmip.model.pictures import FloorPicture
from fapmip.model.plan import BLOCKED, PlanLike
from fapmip.model.radios import Radio
from fapmip.model.request import Domain, Request
from fapmip.model.rules import GROUPS, Rule, RuleTable
from fapmip.model.scan import Scan
from fapmip.model.stated.exclusions import Exclusion
from fapmip.model.stated.expansion import StatedTables, plain_rules, side_indices
from fapmip.model.stated.forbidden import Pair, from_pairs
from fapmip.model.stated.propagation import Propagation
from fapmip.model.stated.reuse import Reuse
from fapmip.model.stated.show import check_show
from fapmip.model.stated.walls import Wall
from fapmip.model.units import SIGNAL_UNIT, UnitNames, checked_units

if TYPE_CHECKING:
    import networkx


NO_UNITS = UnitNames()
NODE_KEYS = ("frequencies", "demand", "current", "move_cost", "position", "blocking_cost", "limit")
EDGE_KEYS = (
    "distance",
    "relation",
    "cost",
    "first_carriers",
    "second_carriers",
    "tolerance",
    "modulo",
    "victim",
    "confusion",
)


class Problem(NamedNetwork):
    """A network. It is checked when it is made, and never changes."""

    _COPIED = (*NamedNetwork._COPIED, "name", "pictures", "radios", "scan", "units")

    is_derived = True  # made from another's plain rules, and not from the planner's tables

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
        units: Mapping[str, str] | UnitNames = NO_UNITS,
        matrix: RuleTable | None = None,
        propagation: Iterable[Propagation] = (),
        walls: Iterable[Wall] = (),
    ) -> None:
        requests = tuple(requests)
        if not isinstance(rules, RuleTable):
            rules = RuleTable.from_rules(rules, side_indices(requests))
        if pairs := list(pairs):
            rules = RuleTable.joined([rules, from_pairs(pairs, side_indices(requests))])
        self.name, self.scan, self._pays_for_widths = name, None, True
        self.pictures: Mapping[str | None, FloorPicture] = {}  # by floor
        self.exclusions, self.zones, self._has_products = tuple(exclusions), tuple(zones), True
        check_show(requests, self.zones)
        used = (each.radio for each in requests if each.radio)
        self.radios = tuple(dict.fromkeys((*radios, *used)))
        self.units = checked_units(units, has_radios=any(each.radio for each in requests))
        stated = StatedTables(requests, rules, tuple(reuse))
        stated = replace(stated, propagation=tuple(propagation), walls=tuple(walls))
        _check_propagation(stated)
        if stated.propagation and not self.units.cost:
            self.units = self.units._replace(cost=SIGNAL_UNIT)
        # A cost counts even on a row that binds no pair, or else all hard rules would turn soft.
        self._whole = Interpretation(has_costs=stated.has_costs)
        self._state(stated if matrix is None else replace(stated, matrix=matrix))
        if self.exclusions:
            self.excluded.require_known(self.requests)
            self.warn_of_exclusions()

    def _state(self, stated: StatedTables) -> None:
        """Work out the plain rules."""
        requests, ends = stated.requests, np.concatenate((stated.rules.first, stated.rules.second))
        if ((ends < 0) | ((ends >= len(requests)) & (ends < GROUPS))).any():
            raise InputError("a rule names a request that does not exist")
        if not any(each.demand for each in requests):
            raise InputError("a network needs at least one request with a demand")
        self._build(*self._plain(stated, lists_all=False))
        self.stated, self.is_derived = stated, False
        warn_of_fixed_products(self)

    def _plain(
        self, stated: StatedTables, lists_all: bool
    ) -> tuple[tuple[Request, ...], RuleTable, Groups | None]:
        requests, decimals = stated.requests, frequency_decimals(stated.requests)
        work_out = partial(plain_rules, stated, decimals, self.units.length, self.zones)
        rules, groups = work_out(lists_all)
        if not (groups or rules.general.any()):
            return requests, rules, None
        draft = self._blank()
        draft._build(requests, rules, groups)
        draft = with_clashes_listed(draft)
        if groups and not draft.groups:  # its rules are to have the order of the tables
            with warnings.catch_warnings(action="ignore"):
                draft = draft.changed(rules=work_out(lists_all=True)[0])
        return with_waivers(draft)

    def _with_every_pair(self, groups: Groups) -> RuleTable:
        """In the order of the planner's tables."""
        if self.is_derived:
            return super()._with_every_pair(groups)
        with warnings.catch_warnings(action="ignore"):  # all were given when it was made
            rules = self._plain(self.stated, lists_all=True)[1]
            return rules.rescaled(self.decimals, self.cost_decimals)

    @cached_property
    def stated(self) -> StatedTables:
        """The planner's tables. Those of a derived network are its plain rules."""
        return StatedTables(self.requests, self.rules)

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
        return f"<Problem {self.name}: {len(self.requests)} requests, {self.rule_count} rules>"

    def restated(
        self,
        requests: Iterable[Request] | None = None,
        exclusions: Iterable[Exclusion] | None = None,
        scan: Scan | None = None,
    ) -> "Problem":
        """With these in place of the stated ones, and the plain rules worked out again.

        New `exclusions` replace its scan as well.
        """
        other, stated = self._blank(), self.stated
        if exclusions is not None:
            other.exclusions, other.scan = tuple(exclusions), scan
        other._state(stated if requests is None else replace(stated, requests=tuple(requests)))
        return other

    def with_tables(self, stated: StatedTables) -> "Problem":
        other = self._blank()
        other._state(stated)
        return other

    @cached_property
    def with_spares(self) -> "Problem":
        """This network with its spares as further carriers, which have no current frequency."""
        if not self.spare_names:
            return self
        requests = (
            replace(each, demand=each.demand + each.spares, wanted=each.demand, spares=0)
            for each in self.stated.requests
        )
        with warnings.catch_warnings(action="ignore"):  # all were given when it was made
            return self.restated(requests)

    def tunings(self, plan: PlanLike) -> dict[str, Tuning | None]:
        """Each carrier's frequency with its channel and width, or None if it is unserved."""
        return self.with_spares._tunings(plan)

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
            costs: list[Any] = [*request.move_cost, *[request.later_move_cost] * len(missing)]
            for place in range(request.demand):
                on_air = plan.get(f"{request.name}/{place}")
                if place == 0:  # a request's carriers are renamed when its demand passes 1
                    on_air = plan.get(request.name, on_air)
                if on_air is not None and (current[place] is None or costs[place] is not None):
                    current[place], costs[place] = to_decimal(on_air), costs[place] or 0
            spare = (plan.get(request.carrier_name(at)) for at in request.spare_places)
            kept = tuple(None if each is None else to_decimal(each) for each in spare)
            requests.append(
                replace(request, current=tuple(current), move_cost=tuple(costs), spare_current=kept)
            )
        return self.restated(requests)

    def without_own_signals(self) -> "Problem":
        """This network, whose scan was taken while its carriers were on the air."""
        if self.scan is None or (self.current == BLOCKED).all():
            raise InputError("--on-air needs a --scan, and current frequencies as from --current")
        own = own_signals(self)
        for row, names in own.items():
            if len(names) > 1:
                warn(
                    f"--on-air takes the whole signal from {row.low} to {row.high} for "
                    f"{' and '.join(names)}. If it is another's, scan again with them switched off"
                )
        kept = (each for each in self.exclusions if each not in own)
        return self.restated(exclusions=kept, scan=self.scan)

    def warn_of_own_signals(self) -> None:
        if names := [e for names in own_signals(self).values() for e in names]:
            warn(
                f"the scan has a peak where {names[0]} is on the air{_and_more(len(names))}, and "
                "that counts as another's signal. If they are your own carriers, give --on-air"
            )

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


def _check_propagation(stated: StatedTables) -> None:
    radios = [each.radio for each in stated.propagation]
    for radio in (each for each in radios if radios.count(each) > 1):
        raise InputError(f"propagation has two rows for {radio}")
    floors = {each.floor for each in stated.requests}
    if stated.walls and not radios:
        warn("the walls have no effect without a table propagation")
    elif stated.walls and {each.floor for each in stated.walls}.isdisjoint({None, *floors}):
        warn(f"no request is on a floor that has walls, such as {stated.walls[0].floor}")


def _and_more(count: int) -> str:
    return f"; likewise {count - 1:,} more" if count > 1 else ""
