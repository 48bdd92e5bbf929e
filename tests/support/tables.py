"""Seeded small networks that mix every table, each of which can be stated in two ways."""

import random
import warnings
from dataclasses import dataclass, field, replace
from itertools import combinations, combinations_with_replacement, product
from math import dist

from fapmip import Equipment, Exclusion, InputError, Pair, Problem, Request, Reuse, Rule, Zones
from fapmip.model import Objective, RuleTable, Task
from tests.support.networks import DRAWN, varied

SCOPES = {"all": slice(None), "first": slice(1), "rest": slice(1, None)}


@dataclass
class Tables:
    """What a planner wrote. All frequencies and distances are whole numbers."""

    requests: list = field(default_factory=list)
    rules: list = field(default_factory=list)
    reuse: list = field(default_factory=list)
    pairs: list = field(default_factory=list)
    exclusions: list = field(default_factory=list)
    zones: list = field(default_factory=list)
    matrix: list = field(default_factory=list)  # of hard minimum distances, as rules

    def problem(self):
        index = {each.name: at for at, each in enumerate(self.requests)}
        tables = vars(self) | {"matrix": RuleTable.from_rules(self.matrix, index)}
        with warnings.catch_warnings(action="ignore"):
            return Problem(**tables)

    def both_ways(self):
        return self.problem(), in_rows(self).problem()

    def is_general(self, rule):
        return not {rule.first, rule.second} <= {each.name for each in self.requests}

    def carriers(self, side, scope="all"):
        """The names of those that one side of a rule means."""
        meant = (each for each in self.requests if side in ("*", each.name, *each.group))
        return [name for each in meant for name in carrier_names(each)[SCOPES[scope]]]

    def implied_rules(self):
        """What reuse and equipment ask of two requests."""
        for row, (one, other) in product(self.reuse, combinations(self.requests, 2)):
            if dist(one.position, other.position) < row.within:
                yield replace(row.rule(), first=one.name, second=other.name)
        unspaced = [{each.first, each.second} for each in self.zones if each.spacing is False]
        for ends in combinations_with_replacement(self.requests, 2):
            spacing = max(each.equipment.spacing if each.equipment else 0 for each in ends)
            if spacing and {each.zone for each in ends} not in unspaced:
                yield Rule(ends[0].name, ends[1].name, int(spacing))


def carrier_names(request):
    if request.demand == 1:
        return [request.name]
    return [f"{request.name}/{at}" for at in range(request.demand)]


def in_rows(tables):
    """The same carriers in a row each, with rules on groups for reuse and equipment's spacing."""
    groups = {}

    def group(side, scope="all"):
        groups[f"{scope} of {side}"] = tables.carriers(side, scope)
        return f"{scope} of {side}"

    def on_groups(rule):
        sides = group(rule.first, rule.first_carriers), group(rule.second, rule.second_carriers)
        return _between(rule, *sides)

    def by_carrier(rule):
        ones = tables.carriers(rule.first, rule.first_carriers)
        others = tables.carriers(rule.second, rule.second_carriers)
        pairs = combinations(ones, 2) if rule.first == rule.second else product(ones, others)
        return [_between(rule, *pair) for pair in pairs]

    rows = Tables(zones=tables.zones, rules=[on_groups(each) for each in tables.implied_rules()])
    for rule in tables.rules + tables.matrix:
        rows.rules += [on_groups(rule)] if tables.is_general(rule) else by_carrier(rule)
    for pair in tables.pairs:
        is_alike = (pair.first, pair.first_frequency) == (pair.second, pair.second_frequency)
        for one, other in product(tables.carriers(pair.first), tables.carriers(pair.second)):
            if one < other or (one > other and not is_alike):
                rows.pairs.append(replace(pair, first=one, second=other))
    rows.exclusions = [
        replace(each, request=each.request and group(each.request)) for each in tables.exclusions
    ]
    for request in tables.requests:
        for at, name in enumerate(carrier_names(request)):
            own = {key: getattr(request, key)[at : at + 1] for key in ("current", "move_cost")}
            own["group"] = (*request.group, *(each for each in groups if name in groups[each]))
            own["equipment"] = request.equipment and replace(request.equipment, spacing=0)
            rows.requests.append(replace(request, name=name, demand=1, **own))
    if any(each.cost is not None for each in tables.rules + tables.reuse + tables.pairs):
        name = rows.requests[0].name  # the rows with costs may all have bound no pair
        rows.rules.append(Rule(name, name, 0, cost=0))
    return rows


def _between(rule, first, second):
    return replace(rule, first=first, second=second, first_carriers="all", second_carriers="all")


def mixed_tables(seed, *, islands=None):
    """`islands` is the number of parts that nothing joins, and is left to the seed if None."""
    chance = random.Random(seed)
    islands = islands or chance.choice((1, 1, 2))
    is_show = chance.random() < 0.35
    is_open = islands == 1 and not is_show and chance.random() < 0.1
    maker = _IslandMaker(chance, is_show, is_open)
    for island in "xyz"[:islands]:
        size = chance.randint(3, 5) if islands == 1 else chance.randint(2, 6 // islands)
        maker.add(island, 3 if is_open else size, is_alone=islands == 1)
    tables = maker.tables
    if chance.random() < 0.3:
        tables.reuse.append(
            Reuse(chance.choice((1.5, 2.5)), chance.randint(1, 2), cost=maker.cost())
        )
    if is_show:
        for one, other in combinations(sorted({each.zone for each in tables.requests}), 2):
            flags = [chance.choice((None, True, False)) for _ in "12"]
            tables.zones.append(Zones(one, other, *(flags if one[0] == other[0] else [False] * 2)))
    return tables


class _IslandMaker:
    def __init__(self, chance, is_show, is_open):
        self.chance, self.tables, self.is_open = chance, Tables(), is_open
        self.has_costs, self.on_air = chance.random() < 0.55, chance.choice((0, 0.4, 0.7))
        low = 0 if is_open else chance.choice((0, 1, -2))
        self.band = range(low, low + (4 if is_open else 11))
        self.equipment = [None]
        if is_show:
            self.equipment += 2 * [self._equipment(name) for name in "AB"]

    def cost(self):
        return self.chance.choice((None, 0, 1, 3, 0.5)) if self.has_costs else None

    def add(self, island, size, is_alone):
        chance, tables, requests = self.chance, self.tables, []
        while size:
            size -= (demand := chance.randint(1, min(3, size)))
            requests.append(self._request(island, len(requests), demand))
        tables.requests += requests
        names = [each.name for each in requests]
        groups = sorted({name for each in requests for name in each.group}) + ["*"] * is_alone
        for _ in range(chance.choice((0, 1, 1, 2))):
            scopes = (chance.choice(("all", "all", "all", "first")),)
            sides = chance.choice(groups), chance.choice(groups + names)
            tables.rules.append(self._rule(*sides, *2 * scopes))
        for _ in range(chance.choice((0, 1, 1, 2))):
            first, second = chance.choices(names, k=2)
            scopes = chance.choices(("all", "all", "first", "rest"), k=2 * (first != second))
            tables.rules.append(self._rule(first, second, *scopes))
        if chance.random() < 0.2:
            tables.matrix.append(Rule(*chance.choices(names, k=2), chance.randint(1, 2)))
        for _ in range(chance.choice((0, 0, 0, 4))):
            first, second = chance.choices(requests, k=2)
            ends = first.name, self._near(first), second.name, self._near(second)
            tables.pairs.append(Pair(*ends, self.cost()))
        for request in chance.choices(requests, k=chance.choice((0, 0, 1, 2))):
            whom = {"request": request.name}, {"group": island}, {"zone": request.zone}, {}
            low = self._near(request)
            row = Exclusion(low, low + chance.randint(0, 1), cost=self.cost())
            tables.exclusions.append(replace(row, **chance.choice(whom)))

    def _equipment(self, name):
        chance = self.chance
        margins = chance.choices((0, 0, 1), k=2)
        window, is_source = chance.choice((None, None, 5)), chance.random() < 0.85
        return Equipment(name, chance.randint(0, 2), 1, *margins, window, is_source)

    def _request(self, island, number, demand):
        chance = self.chance
        listed = chance.sample(self.band, 4 if self.is_open else chance.randint(3, 5))
        current = [
            chance.choice(chance.choice((listed, listed, self.band)))
            if chance.random() < self.on_air
            else None
            for _ in range(demand)
        ]
        return Request(
            f"{island}{number}",
            None if self.is_open else listed,
            demand,
            current,
            chance.choices((None, None, 0, 2 * self.has_costs), k=demand),
            (100 * ord(island) + chance.randint(0, 3), 0),
            group=(island, f"some {island}")[: chance.randint(1, 2)],
            blocking_cost=chance.choice((None, None, None, 0, 2.5)),
            equipment=chance.choice(self.equipment),
            zone=island + chance.choice("112"),
        )

    def _rule(self, first, second, *scopes):
        chance = self.chance
        relation = chance.choice((">=", ">=", ">=", ">", "="))
        distance = chance.choice((0, 0, 1, 2) if relation == "=" else (0, 1, 1, 2))
        rule = Rule(first, second, distance, relation, self.cost(), *scopes)
        return varied(chance, rule) if chance.random() < 0.2 else rule

    def _near(self, request):
        """A frequency that the request may well have."""
        listed = self.band if self.is_open else request.frequencies.scaled.tolist()
        return self.chance.choice([*listed, *(int(e) for e in request.current if e is not None)])


def move_limits(seed, tables, objective):
    """At times a cap or a price on moves, as arguments of `solve`."""
    chance = random.Random(seed + 1)
    is_on_air = any(e is not None for request in tables.requests for e in request.current)
    cap, price = chance.choice(((None, 0),) * 3 + ((0, 0), (1, 0), (None, 0.5), (2, 2)))
    price = 0 if objective == "spacing" else price
    return {"max_moves": cap, "move_cost": price} if is_on_air else {}


def tables_task(seed, objective=None, **features):
    """A task on `mixed_tables`, for tests that work below the public interface."""
    objective = Objective(objective or random.Random(seed + 2).choice(DRAWN))
    tables = mixed_tables(seed, **features)
    try:
        return Task(tables.problem(), objective, **move_limits(seed, tables, objective))
    except InputError:  # spacing, with nothing to space
        return tables_task(seed + 10**6, objective, **features)
