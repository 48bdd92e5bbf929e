"""Brute force on a planner's tables, by the rules of docs/formats.md and without a `Problem`."""

from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from fapmip import Rule
from fapmip.model import BLOCKED
from tests.support.brute_force import excludes
from tests.support.shows import hits_among

OPEN_CHANNELS = range(18)  # room for the three carriers that `mixed_tables` puts on them


class BoundPair(NamedTuple):
    one: int
    other: int
    rule: Rule
    is_general: bool
    is_waived: bool = False


class AllPlans:
    """`plans` has a row for each plan that is valid under the objective, and `values` its value."""

    def __init__(self, tables, objective, max_moves=None, move_cost=0):
        self.tables, self.objective, self.names = tables, objective, tables.carriers("*")
        self.owners = [each for each in tables.requests for _ in range(each.demand)]
        places = [(each, at) for each in tables.requests for at in range(each.demand)]
        current = [each.current[at] if at < len(each.current) else None for each, at in places]
        self.current = np.array([BLOCKED if each is None else int(each) for each in current])
        own = [
            0 if e is None else r.move_cost[at] for e, (r, at) in zip(current, places, strict=True)
        ]
        self.fixed = np.array([each is None for each in own])
        self.move_costs = np.array([float(each or 0) for each in own])
        self.pairs = self._with_waivers(list(self._bound_pairs()))
        self.plans = np.array(list(product(*map(self._choices, range(len(places))))), np.int64)
        self.plans = self.plans.reshape(-1, len(places))
        self.invalid = self.plans[~(valid := self._valid(max_moves))]
        self.plans = self.plans[valid]
        self.values = self.values_under(objective) + move_cost * self._moved().sum(1)

    @property
    def is_open(self):
        return self.owners[0].frequencies is None

    @property
    def has_spacing(self):
        return bool(self._spaced()) and not self.is_open

    def best(self):
        return _best(self.objective, self.values)

    def best_second(self, then):
        return _best(then, self.values_under(then)[self.values == self.best()])

    def named(self, plan):
        return {n: None if f == BLOCKED else int(f) for n, f in zip(self.names, plan, strict=True)}

    def values_under(self, objective):
        plans = self.plans
        served = np.ma.masked_equal(plans, BLOCKED)
        match objective:
            case "order":
                ascending = np.sort(plans)
                return ((np.diff(ascending, prepend=-BLOCKED) != 0) & (ascending != BLOCKED)).sum(1)
            case "span":
                return (served.max(1) - served.min(1)).filled(0)
            case "max-frequency":
                return served.max(1).filled(0)
            case "blocking":
                costs = [1 if e.blocking_cost is None else e.blocking_cost for e in self.owners]
                return (plans == BLOCKED) @ np.array(costs, float)
            case "moves":
                return self._moved().sum(1)
            case "spacing":
                gaps = [abs(served[:, e.one] - served[:, e.other]) for e in self._spaced()]
                return np.ma.stack(gaps).min(0).filled(0)
            case "changes":
                return self._moved() @ (1 + self.move_costs)
            case "worst":
                loads = np.zeros(plans.shape)
                for cost, broken, victims in self._breaches(objective):
                    loads[:, victims] += float(cost or 0) * broken[:, None]
                return loads.max(1, initial=0)
            case "interference":
                paid = self._moved() @ self.move_costs
                for cost, broken, _ in self._breaches(objective):
                    paid += float(cost or 0) * broken
                return paid

    def _choices(self, carrier):
        if self.fixed[carrier]:
            return [self.current[carrier]]
        listed = OPEN_CHANNELS if self.is_open else self.owners[carrier].frequencies.scaled
        return [*listed, *[BLOCKED] * (self.objective == "blocking")]

    def _moved(self):
        return (self.current != BLOCKED) & (self.plans != self.current)

    def _valid(self, max_moves):
        valid = hits_among(self.owners, self.fixed, self.tables.zones, self.plans) == 0
        for cost, broken, _ in self._breaches(self.objective):
            if cost is None:
                valid &= ~broken
        return valid if max_moves is None else valid & (self._moved().sum(1) <= max_moves)

    def _bound_pairs(self):
        tables = self.tables
        rules = [(each, tables.is_general(each)) for each in tables.rules + tables.matrix]
        for rule, is_general in rules + [(each, True) for each in tables.implied_rules()]:
            ones = tables.carriers(rule.first, rule.first_carriers)
            others = tables.carriers(rule.second, rule.second_carriers)
            for (one, a), (other, b) in combinations(enumerate(self.names), 2):
                if (a in ones and b in others) or (b in ones and a in others):
                    yield BoundPair(one, other, rule, is_general)

    def _with_waivers(self, pairs):
        links = [e for e in pairs if _is_plain(e.rule, "=") and e.rule.cost is None]
        shared = list(range(len(self.names)))  # equal for carriers that are held on one frequency
        for link in (each for each in links if each.rule.distance == 0):
            shared = [shared[link.one] if e == shared[link.other] else e for e in shared]

        def is_waived(pair):
            ends = {shared[pair.one], shared[pair.other]}
            held = [e.rule.distance for e in links if {shared[e.one], shared[e.other]} == ends]
            if held and not _is_plain(pair.rule, "=", "<=") and not _keeps(pair.rule, min(held)):
                return True
            return self.fixed[pair.one] and self.fixed[pair.other]

        return [e._replace(is_waived=e.is_general and is_waived(e)) for e in pairs]

    def _cost(self, row, objective):
        """None if the row is hard."""
        tables = self.tables
        if objective not in ("interference", "worst"):
            return row.cost if objective == "changes" else None
        rows = tables.rules + tables.reuse + tables.pairs + tables.exclusions
        has_costs = any(each.cost is not None for each in rows) or self.move_costs.any()
        if has_costs or any(each.equipment for each in tables.requests):
            return row.cost
        return None if row in tables.exclusions or getattr(row, "relation", "") == "=" else 1

    def _breaches(self, objective):
        """For each thing that can be broken, its cost or None, the plans that break it, and who."""
        tables, columns = self.tables, self.plans.T
        for one, other, rule, _, is_waived in self.pairs:
            cost = self._cost(rule, objective)
            if cost is not None or not is_waived:
                are_served = (columns[one] != BLOCKED) & (columns[other] != BLOCKED)
                is_kept = _keeps(rule, abs(columns[one] - columns[other]))
                yield cost, are_served & ~is_kept, [one, other]
        forbidden = []
        for row, (one, other) in product(tables.pairs, permutations(range(len(columns)), 2)):
            if (self.owners[one].name, self.owners[other].name) == (row.first, row.second):
                ends = frozenset({(one, row.first_frequency), (other, row.second_frequency)})
                forbidden.append((id(row) if row.cost is not None else None, ends, row))
        # A hard pair counts once however often it is listed.
        for ends, row in {(key, ends): (ends, row) for key, ends, row in forbidden}.values():
            broken = np.all([columns[c] == f for c, f in ends], axis=0)
            yield self._cost(row, objective), broken, [c for c, _ in ends]
        for row, (carrier, column) in product(tables.exclusions, enumerate(columns)):
            cost = self._cost(row, objective)
            if excludes(row, self.owners[carrier]) and not (cost is None and self.fixed[carrier]):
                yield cost, (int(row.low) <= column) & (column <= int(row.high)), [carrier]

    def _spaced(self):
        hard = (e for e in self.pairs if self._cost(e.rule, self.objective) is None)
        return [e for e in hard if _is_plain(e.rule, ">=", ">") and not e.is_waived]


def _best(objective, values):
    return (max if objective == "spacing" else min)(values.tolist(), default=None)


def _is_plain(rule, *relations):
    return rule.relation in relations and not rule.modulo


def _keeps(rule, gap):
    if rule.modulo:
        gap = np.minimum(gap % rule.modulo, -gap % rule.modulo)
    over = gap - int(rule.distance)
    tests = {">=": over >= 0, ">": over > 0, "=": over == 0, "<=": over <= 0}
    return tests.get(rule.relation, abs(over) > rule.tolerance)
