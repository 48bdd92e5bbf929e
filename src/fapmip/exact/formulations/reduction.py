"""A model cut down to the frequencies and pairs of carriers that a program needs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import BLOCKED, DISTANCES, EXACT, GAPS, HARD, MINIMUM
from fapmip.model.arrays import Flags, Integers
from fapmip.model.pairs import carrier_pairs
from fapmip.presolve.cuts.level import listed
from fapmip.presolve.model import Level, Model, Shape


class Pairs(NamedTuple):
    """Rules between carriers. `first` < `second`, and a cost is HARD or in the value's steps."""

    first: Integers
    second: Integers
    distance: Integers
    exact: Flags
    cost: Integers

    @property
    def minimum(self) -> Flags:
        return ~self.exact

    def select(self, which: NDArray) -> "Pairs":
        return Pairs(*(column[which] for column in self))

    def broken(self, ones: Integers, others: Integers) -> Flags:
        """The last axis of the frequencies runs over the pairs."""
        exact, minimum = (kind.breaks(ones, others, self.distance) for kind in (EXACT, MINIMUM))
        return np.where(self.exact, exact, minimum)

    def each(self) -> "zip[tuple[int, int, int, bool, int]]":
        return zip(*(column.tolist() for column in self), strict=True)


class OtherPairs(NamedTuple):
    """Pairs of carriers under rules that are no distances or add to loads, in the rules' order."""

    first: Integers
    second: Integers
    rule: Integers
    cost: Integers

    def select(self, which: NDArray) -> "OtherPairs":
        return OtherPairs(*(column[which] for column in self))

    def each(self) -> "zip[tuple[int, int, int, int]]":
        return zip(*(column.tolist() for column in self), strict=True)


@dataclass(frozen=True, eq=False)
class Reduced:
    """Some optimal plan of the model keeps to these domains, unless it is above the cutoff."""

    model: Model
    domains: list[Integers]  # by carrier; equal ones are one object
    optional: Flags  # which carriers may be blocked
    pairs: Pairs
    paid: int  # for rules between carriers that have no choice
    from_zero: bool  # whether plans can slide down to channel 0, so that span is the highest one
    others: OtherPairs

    @property
    def is_plain(self) -> bool:
        """Whether distances are all that tells frequencies apart."""
        model = self.model
        return not (len(self.others.rule) or model.has_prices or model.show or model.loads)

    @cached_property
    def spectrum(self) -> Integers:
        return spectrum_of(self.domains)

    @cached_property
    def sizes(self) -> Integers:
        return np.array([len(domain) for domain in self.domains])

    @cached_property
    def counts_moves(self) -> bool:
        return bool(self.model.leaving.any()) or self.model.max_moves is not None

    @cached_property
    def current(self) -> Integers:
        """The current frequencies, or BLOCKED where leaving one does not matter."""
        current = self.model.current
        return current if self.counts_moves else np.full(len(current), BLOCKED)


def distinct_domains(domains: list[Integers]) -> list[Integers]:
    """Each object once."""
    return list({id(each): each for each in domains}.values())


def spectrum_of(domains: list[Integers]) -> Integers:
    return np.unique(np.concatenate(distinct_domains(domains)))


def reduce_model(model: Model, cutoff: int | None = None) -> Reduced:
    """Keep an optimal plan, among those that are worth at most `cutoff`."""
    lists = listed(model, _ceiling(model, cutoff)).domains
    domains = [lists[each] for each in model.carrier_domain.tolist()]
    for carrier in np.flatnonzero(model.fixed).tolist():
        domains[carrier] = model.current[carrier : carrier + 1]
    optional = ~model.fixed & model.may_block

    pairs, others = _pairs(model)
    others, also_paid = _settle_others(model, domains, optional, others)
    _follow_links(domains, optional, pairs)
    pairs, paid = _settle(domains, optional, pairs)
    _follow_links(domains, optional, pairs)
    from_zero = bool(model.window) and not (model.fixed.any() or model.limits_moves)
    from_zero &= model.kinds <= GAPS
    return Reduced(
        model, share_equal(domains), optional, pairs, paid + also_paid, from_zero, others
    )


def share_equal(domains: list[Integers]) -> list[Integers]:
    known: dict[bytes, Integers] = {}
    shared = {id(e): known.setdefault(e.tobytes(), e) for e in distinct_domains(domains)}
    return [shared[id(each)] for each in domains]


def _ceiling(model: Model, cutoff: int | None) -> int | None:
    if cutoff is None or model.shape is not Shape.LEVEL:
        return None
    ceiling = cutoff // model.weight
    if not model.window:
        return ceiling if model.level is Level.HIGHEST else None
    if model.level is Level.SPAN:
        # A plan that keeps none of the named frequencies can slide down.
        ceiling += model.highest_named + (not model.kinds <= GAPS)
    return min(ceiling, model.window[-1])


def _pairs(model: Model) -> tuple[Pairs, OtherPairs]:
    """Those that can be broken."""
    rules = model.rules
    rule, one, other = map(np.concatenate, zip(*carrier_pairs(model), strict=True))
    cost = model.rules.cost[rule]
    pairs = Pairs(
        np.minimum(one, other),
        np.maximum(one, other),
        rules.operand[rule],
        rules.is_of(EXACT)[rule],
        cost,
    )
    is_distance = (rules.is_of(*DISTANCES) & (rules.load == 0))[rule]
    others = OtherPairs(one, other, rule, pairs.cost).select(~is_distance)
    return pairs.select(is_distance & (pairs.exact | (pairs.distance > 0))), others


def _settle_others(
    model: Model, domains: list[Integers], optional: Flags, others: OtherPairs
) -> tuple[OtherPairs, int]:
    """As `_settle`. In a neighbourhood, this leaves few of a large network's rules."""
    settled = np.array([len(each) == 1 for each in domains]) & ~optional
    place = np.array([e[0] if len(e) else BLOCKED for e in domains])
    broken = model.rules.broken
    first, second, hard = settled[others.first], settled[others.second], others.cost == HARD
    both = others.select(first & second)
    both = both.select(broken(both.rule, place[both.first], place[both.second]))
    for carrier in both.first[both.cost == HARD].tolist():
        domains[carrier] = place[:0]
    for one, other, rule, _ in others.select((first != second) & hard).each():
        if settled[one]:
            domains[other] = domains[other][~broken(rule, place[one], domains[other])]
        else:
            domains[one] = domains[one][~broken(rule, domains[one], place[other])]
    left = np.where(hard, ~first & ~second, ~(first & second) | (model.rules.load[others.rule] > 0))
    return others.select(left), int(both.cost[both.cost != HARD].sum())


def _follow_links(domains: list[Integers], optional: Flags, pairs: Pairs) -> None:
    """Drop the frequencies that leave a link's other end without a partner."""
    narrowed: dict[tuple[bytes, bytes, int], Integers] = {}
    for first, second, distance, _, _ in pairs.select(pairs.exact & (pairs.cost == HARD)).each():
        for one, other in ((first, second), (second, first)):
            if not optional[other]:
                own, partners = domains[one], domains[other]
                key = own.tobytes(), partners.tobytes(), distance
                if key not in narrowed:
                    reached = np.concatenate((partners - distance, partners + distance))
                    narrowed[key] = own[np.isin(own, reached)]
                domains[one] = narrowed[key]


def _settle(domains: list[Integers], optional: Flags, pairs: Pairs) -> tuple[Pairs, int]:
    """Apply the rules of carriers that have no choice. Give the other pairs, and what is paid."""
    settled = np.array([len(each) == 1 for each in domains]) & ~optional
    place = np.array([each[0] if len(each) else BLOCKED for each in domains])
    first, second, hard = settled[pairs.first], settled[pairs.second], pairs.cost == HARD

    both = pairs.select(first & second)
    broken = both.select(both.broken(place[both.first], place[both.second]))
    for carrier in broken.first[broken.cost == HARD].tolist():
        domains[carrier] = place[:0]

    one = pairs.select((first != second) & hard)
    anchor = np.where(settled[one.first], one.first, one.second)
    other = one.first + one.second - anchor
    for carrier, run in groupby(np.argsort(other).tolist(), other.tolist().__getitem__):
        rows = np.fromiter(run, np.int64)
        barred = one.select(rows).broken(domains[carrier][:, None], place[anchor[rows]])
        domains[carrier] = domains[carrier][~barred.any(axis=1)]
    left = np.where(hard, ~first & ~second, ~(first & second))
    return pairs.select(left), int(broken.cost[broken.cost != HARD].sum())
