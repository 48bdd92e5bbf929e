"""Merge linked carriers into units, and list the options of each."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fapmip.model import BLOCKED, EXACT, RuleTable
from fapmip.model.arrays import Integers, distinct_rows, starts_of
from fapmip.presolve.model import Model

MAX_ENDS = 8
MAX_MERGED_OPTIONS = 16_384

# A hard rule inside a unit: the ends at its first and second request, and a rule that is like it.
InnerRule = tuple[int, int, int]


class Unservable(Exception):
    """These requests have no option that keeps their rules among themselves."""

    def __init__(self, requests: tuple[int, ...]) -> None:
        super().__init__(requests)
        self.requests = requests


@dataclass(frozen=True)
class UnitTable:
    """Units of one kind have the same options, in a matrix of frequencies by end and option."""

    carrier_unit: Integers
    carrier_end: Integers
    first_end: Integers  # where each unit's carriers start in `carriers`
    carriers: Integers
    kind: Integers
    kinds: list[Integers]

    @property
    def first_carriers(self) -> Integers:
        return self.carriers[self.first_end[:-1]]


def build_units(model: Model, domains: tuple[Integers, ...]) -> UnitTable:
    _, carrier_unit = np.unique(_leaders(model, domains), return_inverse=True)
    carriers = np.argsort(carrier_unit, kind="stable")
    first_end = starts_of(np.bincount(carrier_unit))
    carrier_end = np.empty_like(carriers)
    carrier_end[carriers] = np.arange(len(carriers)) - first_end[carrier_unit[carriers]]

    choices, carrier_choice = _choices(model, domains)
    inner = _inner_rules(model, carrier_unit, carrier_end)
    end_choices, bounds = carrier_choice[carriers].tolist(), first_end.tolist()
    known: dict[tuple, int] = {}
    kinds: list[Integers] = []
    kind = np.empty(len(bounds) - 1, np.int64)
    for unit in range(len(kind)):
        ends = slice(bounds[unit], bounds[unit + 1])
        key = tuple(end_choices[ends]), tuple(sorted(inner.get(unit, ())))
        if key not in known:
            known[key] = len(kinds)
            kinds.append(_options([choices[each] for each in key[0]], key[1], model.rules))
            if not kinds[-1].size:
                raise Unservable(tuple(model.carrier_request[carriers[ends]].tolist()))
        kind[unit] = known[key]
    return UnitTable(carrier_unit, carrier_end, first_end, carriers, kind, kinds)


def _hard_rules_between_singles(model: Model) -> Integers:
    rules = model.rules
    single = (model.demand[rules.first] == 1) & (model.demand[rules.second] == 1)
    return np.flatnonzero(single & (model.hard) & (model.pairs_per_rule == 1))


def _leaders(model: Model, domains: tuple[Integers, ...]) -> Integers:
    """For each carrier, the first one of its unit. Chains too long to merge stay in pieces."""
    rules = model.rules
    # Each further end can double the options. Behind a blocked end it would multiply them.
    doublings = (MAX_MERGED_OPTIONS // max(1, *map(len, domains))).bit_length()
    most_ends = 2 if model.may_block else min(max(2, doublings), MAX_ENDS)
    links = _hard_rules_between_singles(model)
    links = links[rules.is_of(EXACT)[links]]
    members: dict[int, list[int]] = {}
    for one, other in zip(
        model.first_carrier[rules.first[links]].tolist(),
        model.first_carrier[rules.second[links]].tolist(),
        strict=True,
    ):
        ones, others = members.get(one, [one]), members.get(other, [other])
        if ones is not others and len(ones) + len(others) <= most_ends:
            members.update(dict.fromkeys(ones + others, ones + others))
    leader = np.arange(model.carrier_count)
    leader[list(members)] = [min(each) for each in members.values()]
    return leader


def _choices(model: Model, domains: tuple[Integers, ...]) -> tuple[list[Integers], Integers]:
    """The different sets of frequencies that carriers choose from, and each carrier's."""
    blocked = np.array([BLOCKED] * (model.may_block), np.int64)
    fixed, which = np.unique(model.current[model.fixed], return_inverse=True)
    choice = model.carrier_domain.copy()
    choice[model.fixed] = len(domains) + which
    return [*(np.concatenate((each, blocked)) for each in domains), *fixed[:, None]], choice


def _inner_rules(
    model: Model, carrier_unit: Integers, carrier_end: Integers
) -> dict[int, list[InnerRule]]:
    rules = model.rules
    rule = _hard_rules_between_singles(model)
    one, other = model.first_carrier[rules.first[rule]], model.first_carrier[rules.second[rule]]
    inside = carrier_unit[one] == carrier_unit[other]
    rule, one, other = rule[inside], one[inside], other[inside]
    ends = np.array([carrier_end[one], carrier_end[other]])
    ends = np.where(rules.pairs[rule] > 0, ends, np.sort(ends, axis=0))
    columns = rules.relation, rules.distance, rules.tolerance, rules.modulo, rules.pairs
    example, kind = distinct_rows([column[rule] for column in columns])
    inner = defaultdict(list)
    for unit, *terms in np.transpose((carrier_unit[one], *ends, rule[example][kind])).tolist():
        inner[unit].append(tuple(terms))
    return dict(inner)


def _options(choices: list[Integers], inner: tuple[InnerRule, ...], rules: RuleTable) -> Integers:
    """Every way to give the ends frequencies that keep their rules, following the links."""
    placed = {0: choices[0]}
    while len(placed) < len(choices):
        anchor, end, distance = next(
            (one, other, int(rules.distance[rule]))
            for first, second, rule in inner
            for one, other in ((first, second), (second, first))
            if rules.kind(rule) == EXACT and one in placed and other not in placed
        )
        origin, frequency = _partners(placed[anchor], distance, choices[end])
        placed = {each: column[origin] for each, column in placed.items()} | {end: frequency}
    options = np.array([placed[end] for end in range(len(choices))])
    for first, second, rule in inner:
        options = options[:, ~rules.broken(rule, options[first], options[second])]
    return options[:, np.lexsort(options[::-1])]


def _partners(anchors: Integers, distance: int, choices: Integers) -> tuple[Integers, Integers]:
    """Each place in `anchors`, with each of `choices` that is blocked or `distance` away."""
    served = np.flatnonzero(anchors != BLOCKED)
    tried = [(served, anchors[served] + step) for step in sorted({-distance, distance})]
    tried.append((served, np.full(len(served), BLOCKED)))
    tried += [(np.full(len(choices), at), choices) for at in np.flatnonzero(anchors == BLOCKED)]
    origin, frequency = map(np.concatenate, zip(*tried, strict=True))
    allowed = np.isin(frequency, choices)
    return origin[allowed], frequency[allowed]
