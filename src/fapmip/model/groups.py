"""Hard minimum distances over large groups, kept without listing their pairs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fapmip.model.arrays import Flags, Integers, batches, enumerate_blocks, starts_of
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.pairs import CarrierPairs
from fapmip.model.plan import BLOCKED
from fapmip.model.rules import RuleTable

MANY_PAIRS = 100_000  # of requests; groups with fewer in all become plain rules
MOST_CLASSES = 1_000


@dataclass(frozen=True, eq=False)
class Groups:
    """A *class* holds the requests that no such rule tells apart.

    A rule between two classes, or within one, binds each two of their carriers. Two fixed carriers,
    or two that a link holds, never break one: the rules of those that would are plain.
    """

    label: Integers  # by request, its class
    demand: Integers  # by request
    rules: RuleTable  # between classes

    @cached_property
    def sizes(self) -> Integers:
        """By class, in requests."""
        return np.bincount(self.label)

    @cached_property
    def carrier_label(self) -> Integers:
        return np.repeat(self.label, self.demand)

    @cached_property
    def distance(self) -> Integers:
        """By two classes, the widest of their rules."""
        table = np.zeros((len(self.sizes),) * 2, np.int64)
        np.maximum.at(table, (self.rules.first, self.rules.second), self.rules.operand)
        return np.maximum(table, table.T)

    @cached_property
    def is_bound(self) -> Flags:
        """By class, whether it has a rule."""
        return np.isin(np.arange(len(self.sizes)), (self.rules.first, self.rules.second))

    @cached_property
    def plain_per_rule(self) -> Integers:
        """How many plain rules each stands for."""
        several = np.bincount(self.label[self.demand > 1], minlength=len(self.sizes))
        own = several[self.rules.first] * (self.rules.first == self.rules.second)
        return self._pairs_of(self.sizes) + own

    @property
    def plain_count(self) -> int:
        return int(self.plain_per_rule.sum())

    @property
    def is_large(self) -> bool:
        return self.plain_count > MANY_PAIRS

    @cached_property
    def pair_count(self) -> int:
        """Of carriers, each once for every rule that binds it."""
        return int(self._pairs_of(np.bincount(self.carrier_label, None, len(self.sizes))).sum())

    def _pairs_of(self, sizes: Integers) -> Integers:
        ones, others = sizes[self.rules.first], sizes[self.rules.second]
        return np.where(
            self.rules.first == self.rules.second, ones * (ones - 1) // 2, ones * others
        )

    def select(self, which: Flags) -> "Groups | None":
        """With these of its rules. None if they bind nothing."""
        which = which & (self.plain_per_rule > 0)
        return replace(self, rules=self.rules.select(which)) if which.any() else None

    def among(self, requests: Integers, demand: Integers) -> "Groups | None":
        """For a network of these requests, which may be repeated, with these demands."""
        classes, label = np.unique(self.label[requests], return_inverse=True)
        place = np.full(len(self.sizes), -1, np.int32)
        place[classes] = np.arange(len(classes))
        rules = replace(self.rules, first=place[self.rules.first], second=place[self.rules.second])
        rules = rules.select((rules.first >= 0) & (rules.second >= 0))
        return Groups(label, demand, rules).select(np.ones(len(rules), np.bool_))

    def set_apart(self, chosen: Flags) -> tuple["Groups", Flags]:
        """With classes of their own for these requests, and which classes those are."""
        keys, label = np.unique(2 * self.label + chosen, return_inverse=True)
        finer = Groups(keys // 2, np.full(len(keys), 2), self.rules).plain_rules()
        return Groups(label, self.demand, finer), keys % 2 == 1

    def plain_rules(self) -> RuleTable:
        refuse_above(self.plain_count, MAX_RULES, "rules")
        found = [np.array(each, np.int32) for each in self.plain_pairs()]
        rule, first, second = np.hstack(found)
        return replace(self.rules.select(rule), first=first, second=second)

    def plain_pairs(self) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Batches of a rule, a request and one that is no earlier, in order of the former."""
        rules, count = self.rules, len(self.label)
        across = np.flatnonzero(rules.first != rules.second)
        own = np.append(rules.first, rules.second[across])
        order = np.argsort(own, kind="stable")
        rule = np.append(np.arange(len(rules)), across)[order]
        other = np.append(rules.second, rules.first[across])[order].astype(np.int64)
        start = starts_of(np.bincount(own, None, len(self.sizes)))
        keys, ends = np.sort(self.label * count + np.arange(count)), self.sizes.cumsum()
        partners = np.bincount(own[order], self.sizes[other], len(self.sizes)).astype(np.int64)
        for requests in batches(partners[self.label]):
            row, place = enumerate_blocks(np.diff(start)[self.label[requests]])
            one, at = requests[row], start[self.label[requests[row]]] + place
            low = keys.searchsorted(other[at] * count + one + (self.demand[one] < 2))
            row, place = enumerate_blocks(ends[other[at]] - low)
            yield rule[at][row], one[row], keys[low[row] + place] % count

    def count_broken(self, frequencies: Integers) -> int:
        return sum(int((high - low).sum()) for *_, low, high in self._too_near(frequencies))

    def breaking(self, frequencies: Integers) -> Flags:
        """Which carriers break a rule."""
        breaks = np.zeros(len(frequencies), np.bool_)
        for order, _, one, low, high in self._too_near(frequencies):
            begun, ended = (np.bincount(e, None, len(order) + 1).cumsum()[:-1] for e in (low, high))
            breaks[one[low < high]] = breaks[order[begun > ended]] = True
        return breaks

    def broken_pairs(self, frequencies: Integers) -> Iterator[CarrierPairs]:
        for order, rule, one, low, high in self._too_near(frequencies):
            for rows in batches(high - low):
                row, place = enumerate_blocks((high - low)[rows])
                ends = one[rows[row]], order[low[rows[row]] + place]
                yield CarrierPairs(rule[rows[row]], np.minimum(*ends), np.maximum(*ends))

    def _too_near(self, frequencies: Integers) -> Iterator[tuple[Integers, ...]]:
        """The served carriers in order of class and frequency. Then rows of a rule, a carrier of
        its first class, and the range in that order of those that are too near to it."""
        served, rules = np.flatnonzero(frequencies != BLOCKED), self.rules
        used, rank = np.unique(frequencies[served], return_inverse=True)
        keys = self.carrier_label[served] * len(used) + rank
        order, keys = served[np.argsort(keys, kind="stable")], np.sort(keys)
        sizes = np.bincount(self.carrier_label[served], None, len(self.sizes))
        for chosen in batches(sizes[rules.first]):
            row, place = enumerate_blocks(sizes[rules.first[chosen]])
            rule = chosen[row]
            at, other = starts_of(sizes)[rules.first[rule]] + place, rules.second[rule]
            own, distance = frequencies[order[at]], rules.operand[rule]
            low, high = (
                keys.searchsorted(other * np.int64(len(used)) + used.searchsorted(edge))
                for edge in (own - distance + 1, own + distance)
            )
            low = np.where(rules.first[rule] == other, at + 1, low)
            yield order, rule, order[at], low, np.maximum(low, high)
