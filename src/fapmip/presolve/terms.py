"""Rules between requests, turned into arcs and terms between units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import DISTANCES, EXACT, MINIMUM, RuleTable
from fapmip.model.arrays import Flags, Integers, distinct_rows, enumerate_blocks, starts_of
from fapmip.model.kinds import MAXIMUM, RELATIONS
from fapmip.presolve.model import Model
from fapmip.presolve.units import UnitTable
from heuristics.compiler.arrays import Records
from heuristics.state.landscape import ARC, BAND, LISTED, TERM


class Bindings(NamedTuple):
    """Each rule with each pair of groups that it binds, which their first carriers stand for."""

    rule: Integers
    one: Integers
    other: Integers
    group_size: Integers  # by carrier

    def select(self, which: NDArray) -> "Bindings":
        return Bindings(self.rule[which], self.one[which], self.other[which], self.group_size)


def group_starts(model: Model, grouped: bool) -> Flags:
    """Which carriers begin a group: a run of one request's carriers that no rule tells apart."""
    rules = model.rules
    starts = np.full(model.carrier_count + 2, not grouped)
    starts[model.first_carrier] = True
    scoped = np.concatenate((rules.first[rules.scoped], rules.second[rules.scoped]))
    starts[model.first_carrier[scoped] + 1] = True
    fixed = np.flatnonzero(model.fixed)
    starts[fixed] = starts[fixed + 1] = True
    return starts[: model.carrier_count]


def bind(model: Model, starts: Flags, wanted: Flags) -> Bindings:
    """The bindings of those `wanted` rules that can be broken."""
    rules = model.rules
    leader, group = np.flatnonzero(starts), np.cumsum(starts) - 1
    size = np.bincount(group)
    breakable = (model.pairs_per_rule > 0) & (~rules.is_of(MINIMUM) | (rules.operand > 0))
    rule = np.flatnonzero(wanted & breakable)

    def groups(request: NDArray, scope: NDArray) -> tuple[Integers, Integers]:
        first, count = model.carriers_in_scope(request[rule], scope[rule])
        return group[first], group[first + count - 1] - group[first] + 1

    first_one, ones = groups(rules.first, rules.first_scope)
    first_other, others = groups(rules.second, rules.second_scope)
    block, place = enumerate_blocks(ones * others)
    one = first_one[block] + place // others[block]
    other = first_other[block] + place % others[block]
    rule = rule[block]
    once = (rules.first != rules.second)[rule] | (one < other) | ((one == other) & (size[one] > 1))
    return Bindings(rule, leader[one], leader[other], size[group]).select(once)


def build_arcs(
    model: Model, units: UnitTable, bindings: Bindings
) -> tuple[Integers, Records, Records, Integers]:
    """The units that arcs leave, in order; the arcs; their terms, unpriced; and their numbers."""
    rules, count = model.rules, len(units.kind)
    both_ways = bindings.one != bindings.other
    source = np.concatenate((bindings.one, bindings.other[both_ways]))
    target = np.concatenate((bindings.other, bindings.one[both_ways]))
    pair = units.carrier_unit[source] * count + units.carrier_unit[target]
    order = np.argsort(pair, kind="stable")
    rule = np.concatenate((bindings.rule, bindings.rule[both_ways]))[order]
    source, target, pair = source[order], target[order], pair[order]

    terms = np.zeros(len(rule), TERM)
    terms["distance"], terms["form"] = rules.operand[rule], rules.is_of(EXACT)[rule]
    terms["rule"] = rule
    numbers = _describe_others(rules, terms, model.carrier_request[source])
    terms["end"], terms["other_end"] = units.carrier_end[source], units.carrier_end[target]

    first_term = np.flatnonzero(np.diff(pair, prepend=-1))
    leaves, reaches = np.divmod(pair[first_term], count)
    arcs = np.zeros(len(first_term), ARC)
    arcs["first"], arcs["end"] = reaches, reaches + bindings.group_size[target[first_term]]
    arcs["first_term"], arcs["end_term"] = first_term, np.append(first_term, len(rule))[1:]
    undirected = np.minimum(leaves, reaches) * count + np.maximum(leaves, reaches)
    arcs["edge"] = np.unique(undirected, return_inverse=True)[1]
    return leaves, arcs, terms, numbers


def _describe_others(rules: RuleTable, terms: Records, request: Integers) -> Integers:
    """Point the terms that are no distances to their numbers."""
    others = np.flatnonzero(~rules.is_of(*DISTANCES)[terms["rule"]])
    rule = terms["rule"][others]
    described = describe_rules(rules, rule, rules.first[rule] != request[others])
    terms["form"][others], terms["distance"][others], numbers = described
    return numbers


def describe_rules(
    rules: RuleTable, rule: Integers, is_turned: Flags
) -> tuple[Integers, Integers, Integers]:
    """For kernels: each one's form, where its numbers start, and those. Equal rules share them.

    A rule that `is_turned` is seen from its second request.
    """
    is_listed = rules.pairs[rule] > 0
    turned = is_listed & is_turned
    columns = rules.relation, rules.distance, rules.tolerance, rules.modulo, rules.pairs
    example, kind = distinct_rows([turned, *(column[rule] for column in columns)])
    numbers = [_numbers(rules, rule[at], turned[at]) for at in example]
    starts = starts_of(np.array(list(map(len, numbers)), np.int64))[kind]
    return np.where(is_listed, LISTED, BAND), starts, np.concatenate([starts[:0], *numbers])


def _numbers(rules: RuleTable, rule: int, turned: bool) -> Integers:
    if rules.pairs[rule]:
        pairs = rules.pair_sets.of(rules.pairs[rule])
        return np.append(len(pairs), pairs[:, ::-1] if turned else pairs)
    return np.array(gap_band(rules, rule))


def gap_band(rules: RuleTable, rule: int) -> tuple[int, int, int, bool]:
    """The lowest and highest gap of a band, the modulo, and whether only the band is allowed."""
    relation, _, tolerance, modulo, _ = rules.terms(rule)
    distance, kind = int(rules.operand[rule]), RELATIONS[relation].kind
    if kind in (MINIMUM, MAXIMUM):
        return 0, distance - (kind == MINIMUM), modulo, kind == MAXIMUM
    return distance - tolerance, distance + tolerance, modulo, kind == EXACT
