"""From rules on groups, reuse, equipment and `clear` to distances between two requests."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.equipment import Zones
from fapmip.model.errors import InputError, warn
from fapmip.model.groups import MOST_CLASSES, Groups
from fapmip.model.kinds import CLEAR, MINIMUM
from fapmip.model.limits import MAX_RULES, MAX_SHOW_CARRIERS, refuse_above
from fapmip.model.request import Request
from fapmip.model.rules import FIRST, GROUPS, HARD, RuleTable
from fapmip.model.stated.clear import between_centres
from fapmip.model.stated.confusion import confusion_rules
from fapmip.model.stated.propagation import Propagation, signal_rules
from fapmip.model.stated.reuse import Positions, Reuse
from fapmip.model.stated.show import is_show, spacing_rules
from fapmip.model.stated.walls import Wall

FOREIGN = "foreign"  # the layer of others' networks, which reuse, groups and `*` pass over
EVERYONE = "*"


@dataclass(frozen=True, eq=False)
class StatedTables:
    """Requests and rules as the planner gave them, so that they can be written back."""

    requests: tuple[Request, ...]
    rules: RuleTable  # by `side_indices`
    reuse: tuple[Reuse, ...] = ()
    matrix: RuleTable = field(default_factory=lambda: RuleTable.of([], [], []))
    propagation: tuple[Propagation, ...] = ()
    walls: tuple[Wall, ...] = ()

    @property
    def listed(self) -> RuleTable:
        return RuleTable.joined([self.rules, self.matrix])

    @property
    def has_costs(self) -> bool:
        is_priced = (self.rules.cost != HARD).any() or any(e.cost is not None for e in self.reuse)
        return bool(is_priced or self.propagation)


def group_members(requests: Sequence[Request]) -> dict[str, list[int]]:
    groups = defaultdict(list, {EVERYONE: list(range(len(requests)))})
    for at, request in enumerate(requests):
        for group in set(request.group) - {EVERYONE} if request.group else ():
            groups[group].append(at)
    return dict(sorted(groups.items()))


def side_indices(requests: Sequence[Request]) -> dict[str, int]:
    """What a rule may name. A request goes before a group of its name."""
    groups = {name: GROUPS + number for number, name in enumerate(group_members(requests))}
    return groups | {request.name: at for at, request in enumerate(requests)}


def side_names(requests: Sequence[Request]) -> dict[int, str]:
    return {index: name for name, index in side_indices(requests).items()}


def plain_rules(
    stated: StatedTables, decimals: int, length_unit: str, zones: Sequence[Zones], lists_all: bool
) -> tuple[RuleTable, Groups | None]:
    """Those that come from a row that names no two requests are marked as `general`.

    Large groups stay whole, unless it `lists_all` their pairs. In a show, that is the spacing.
    """
    requests, rules, has_equipment = stated.requests, stated.rules, is_show(stated.requests)
    if has_equipment:
        carriers = sum(each.demand + each.spares for each in requests)
        refuse_above(carriers, MAX_SHOW_CARRIERS, "carriers in a show")
    several = np.array([each.demand > 1 for each in requests])
    against_confusion = [confusion_rules(rules)] if rules.confusion.any() else []
    rules = replace(rules, confusion=np.zeros((), np.bool_))
    general = (rules.first >= GROUPS) | (rules.second >= GROUPS)
    whole = _can_stay_whole(rules) & (not has_equipment)
    if any(each.widths for each in requests):
        whole &= rules.relation != CLEAR
    groups = None if lists_all else _large_groups(requests, rules.select(whole), zones)
    tables = [rules]
    if general.any():
        listed = rules.select(general & ~whole if groups else general)
        members = list(group_members(requests).values())
        tables = [rules.select(~general), _of_groups(members, several, listed)]
    if stated.reuse:
        tables += _by_nearness(stated, length_unit, MAX_RULES - sum(map(len, tables)))
    tables[1:] = [_within_layers(each, requests) for each in tables[1:]]
    tables += against_confusion
    tables += (signal_rules(requests, e, stated.walls, length_unit) for e in stated.propagation)
    if has_equipment and not groups:
        tables.append(spacing_rules(requests, several, zones))
    tables += [stated.matrix] * bool(len(stated.matrix))
    if not groups:
        return between_centres(RuleTable.joined(tables), requests, decimals), None
    # The first request of each class stands for it, so that all rules get the same decimals.
    leader = np.unique(groups.label, return_index=True)[1].astype(np.int32)
    first, second = groups.rules.first, groups.rules.second
    tables.append(replace(groups.rules, first=leader[first], second=leader[second]))
    table = between_centres(RuleTable.joined(tables), requests, decimals)
    end = sum(map(len, tables))  # rules for wider channels may follow
    is_listed = ~np.isin(np.arange(len(table)), np.arange(end - len(first), end))
    between = replace(table.select(~is_listed), first=first, second=second)
    return table.select(is_listed), replace(groups, rules=between)


def _within_layers(rules: RuleTable, requests: Sequence[Request]) -> RuleTable:
    numbers: dict[str | None, int] = {None: 0}
    layer = np.array([numbers.setdefault(each.layer, len(numbers)) for each in requests])
    if len(numbers) <= 2 and FOREIGN not in numbers:
        return rules
    one, other, foreign = layer[rules.first], layer[rules.second], numbers.get(FOREIGN, -1)
    is_shared = (one == other) | (one == 0) | (other == 0)
    return rules.select(is_shared & (one != foreign) & (other != foreign))


def _can_stay_whole(rules: RuleTable) -> Flags:
    joins_groups = (rules.first >= GROUPS) & (rules.second >= GROUPS)
    return joins_groups & rules.is_of(MINIMUM) & (rules.cost == HARD) & ~rules.scoped


def _large_groups(
    requests: Sequence[Request], rows: RuleTable, zones: Sequence[Zones]
) -> Groups | None:
    """Of a show's spacing, or else of these rows. None if they bind few pairs."""
    if not (len(rows) or is_show(requests)):
        return None
    members = list(group_members(requests).values())
    keys: list[list[object]] = [[each.equipment, each.zone] for each in requests]
    if not is_show(requests):
        has_widths = CLEAR in rows.relation
        keys = [[has_widths and each.occupied, each.layer] for each in requests]
        for group in np.union1d(rows.first, rows.second).tolist():
            for at in members[group - GROUPS]:
                keys[at].append(group)
    place: dict[tuple[object, ...], int] = {}
    label = np.array([place.setdefault(tuple(key), len(place)) for key in keys])
    if len(place) > MOST_CLASSES:
        return None
    several = np.ones(len(place), np.bool_)
    leaders = [requests[each] for each in np.unique(label, return_index=True)[1]]
    if is_show(requests):
        rules = spacing_rules(leaders, several, zones)
    else:
        classes = [np.unique(label[each]).tolist() for each in members]
        rules = _within_layers(_of_groups(classes, several, rows), leaders)
    groups = Groups(label, np.array([each.demand for each in requests]), rules)
    return groups.select(np.full(len(rules), groups.is_large))


def _repeated(rules: RuleTable, rule: Integers, pairs: Integers) -> RuleTable:
    first, second = np.ascontiguousarray(pairs.T, np.int32)
    return replace(rules.select(rule), first=first, second=second, general=np.ones(len(rule), bool))


def _by_nearness(stated: StatedTables, unit: str, room: int) -> Iterator[RuleTable]:
    places = Positions(stated.requests, unit, stated.reuse)
    for row in stated.reuse:
        rule, pairs = row.rule(), places.pairs(row, room)
        room -= len(pairs)
        if not len(pairs):
            floors = "" if row.floors_apart is None else f" and floors_apart {row.floors_apart}"
            warn(
                f"the row of reuse with within {f'{row.within:g} {unit}'.strip()}{floors} binds no "
                "two requests; check it, and the unit of the positions"
            )
        terms = RuleTable.from_rules([rule], {rule.first: 0, rule.second: 1})
        yield _repeated(terms, np.zeros(len(pairs), np.int64), pairs)


def _of_groups(members: list[list[int]], several: Flags, rules: RuleTable) -> RuleTable:
    """Each pair of different carriers is bound once by each rule."""
    groups = [np.array(each, np.int32) for each in members]

    def sides() -> Iterator[tuple[Integers, Integers, Integers]]:
        for ends in zip(rules.first.tolist(), rules.second.tolist(), strict=True):
            ones, others = (groups[at - GROUPS] if at >= GROUPS else np.array([at]) for at in ends)
            yield ones, others, np.intersect1d(ones, others, assume_unique=True)

    total = 0
    for ones, others, both in sides():
        total += len(ones) * len(others) - len(both) * (len(both) + 1) // 2
        refuse_above(total, MAX_RULES, "rules")
    found, mutual = [], []
    for rule, (ones, others, both) in enumerate(sides()):
        scopes = {rules.first_scope[rule], rules.second_scope[rule]}
        if len(both) and rules.scoped[rule] and scopes != {FIRST}:
            raise InputError("a rule within a group binds all carriers, or first with first")
        alone, rest = np.setdiff1d(ones, both), np.setdiff1d(others, both)
        inside = both[np.column_stack(np.triu_indices(len(both), 1))]
        own = np.repeat(both[several[both] & (scopes != {FIRST})], 2).reshape(-1, 2)
        found.append(np.concatenate((_product(alone, others), _product(both, rest), inside, own)))
        mutual.append(np.arange(len(found[-1]))[::-1] < len(inside) + len(own))
    which = np.repeat(np.arange(len(rules)), np.fromiter(map(len, found), np.int64))
    plain = _repeated(rules, which, np.concatenate([np.zeros((0, 2), np.int32), *found]))
    if rules.victim.any():  # two that are on both sides are both its victims
        plain = replace(plain, victim=plain.victim * ~np.concatenate(mutual))
    return plain


def _product(ones: Integers, others: Integers) -> Integers:
    return np.column_stack((np.repeat(ones, len(others)), np.tile(others, len(ones))))
