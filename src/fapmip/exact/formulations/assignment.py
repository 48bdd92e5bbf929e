"""The assignment model: a binary variable for each request and frequency, as in the IPSO paper."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from fapmip.exact.formulations import patterns
from fapmip.exact.formulations.cliques import DistanceClique, covering_cliques, widest_edges
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.groups import (
    CarrierGroup,
    add_demand,
    form_groups,
    leaders_of,
    merge_link,
)
from fapmip.exact.formulations.intervals import Intervals, rounded_up
from fapmip.exact.formulations.links import between_links, separate_links
from fapmip.exact.formulations.program import FALSE, Terms
from fapmip.exact.formulations.reduction import Reduced
from fapmip.exact.formulations.usage import ChannelUsage
from fapmip.model import BLOCKED, HARD
from fapmip.model.arrays import Integers
from fapmip.model.numbers import to_text
from fapmip.presolve.model import Shape


class Assignment(Formulation):
    name = "assignment"

    @staticmethod
    def estimate(reduced: Reduced) -> int:
        groups, pairs, sizes = form_groups(reduced), reduced.pairs, reduced.sizes
        leads = np.zeros(len(sizes), np.bool_)
        leads[[group.carriers[0] for group in groups]] = True
        pairs = pairs.select(leads[pairs.first] & leads[pairs.second])
        rows = np.minimum(sizes[pairs.first], sizes[pairs.second])
        # Each carrier has a set of intervals for each of its distances.
        spectrum, distance = reduced.spectrum, rounded_up(pairs.distance, reduced.spectrum)
        carrier, distance = np.append(pairs.first, pairs.second), np.tile(distance, 2)
        kinds = widest_edges(carrier, len(sizes) + np.unique_inverse(distance)[1], distance)
        width = np.searchsorted(spectrum, spectrum[:1].sum() + kinds.distance)
        intervals = sizes[kinds.first] @ np.minimum(width, sizes[kinds.first] // 3)
        return int(3 * sizes[leads].sum() + 3 * rows.sum() + intervals) + patterns.estimate(reduced)

    def add_variables(self) -> None:
        reduced, pairs = self.reduced, self.reduced.pairs
        self.groups = form_groups(reduced)
        self.number = leaders_of([each.carriers for each in self.groups], len(reduced.domains))
        self.group: list[CarrierGroup] = [self.groups[each] for each in self.number.tolist()]
        served = ~reduced.optional[pairs.first] & ~reduced.optional[pairs.second]
        links = pairs.select(pairs.exact & (pairs.cost == HARD) & served)
        partners = {second: (first, distance) for first, second, distance, _, _ in links.each()}
        self.merged: set[tuple[int, int, int]] = set()
        for group in sorted(self.groups, key=lambda each: each.carriers[0]):
            carrier = group.carriers[0]
            first, distance = partners.get(carrier, (None, 0))
            if first is not None and merge_link(group, self.group[first], distance):
                self.merged.add((first, carrier, distance))
            else:
                add_demand(self.program, group, bool(reduced.optional[carrier]))
            self.blocked.update(zip(group.carriers, group.blocked, strict=False))
        for carrier in np.flatnonzero(reduced.current != BLOCKED).tolist():
            self.moved[carrier] = ~self.group[carrier].literal(reduced.current[carrier])
        self.usage = ChannelUsage(self.program, reduced, self.groups)
        self.intervals = Intervals()

    def add_constraints(self) -> None:
        self._separate_cliques()
        self._keep_exact_rules()
        self._price_soft_rules()
        self._keep_other_rules()
        self._price_frequencies()
        self._mark_used_frequencies()
        self._break_symmetry()

    def spectrum_terms(self) -> Terms:
        return self.usage.terms

    def plan(self, solution: Sequence[int]) -> Integers:
        values, current = np.asarray(solution), self.reduced.current.tolist()
        plan = np.full(len(current), BLOCKED, np.int64)
        for group in self.groups:
            taken = set(group.domain[values[group.on] > 0].tolist())
            staying = [each for each in group.carriers if current[each] in taken]
            others = [each for each in group.carriers if current[each] not in taken]
            kept = [current[each] for each in staying]
            plan[(staying + others)[: len(taken)]] = kept + sorted(taken.difference(kept))
        return plan

    def values(self, plan: Integers) -> dict[int, int]:
        values: dict[int, int] = {}
        for group in self.groups:
            chosen = [group.literal(each) for each in plan[group.carriers].tolist()]
            if FALSE not in chosen or group.blocked:
                values.update(dict.fromkeys(group.on, 0))
            values.update((literal, 1) for literal in chosen if literal != FALSE)
        return values

    def name_variables(self) -> None:
        for group in reversed(self.groups):
            for frequency, literal in zip(group.domain.tolist(), group.on, strict=True):
                text = to_text(frequency, self.model.rules.distance_decimals).replace("-", "m")
                self.program.names[literal] = f"x{group.carriers[0]}_{text}"

    def _separate_cliques(self) -> None:
        """Constraint 6 of the paper, for a whole clique and an interval of frequencies at once."""
        pairs = self.reduced.pairs
        pairs = pairs.select((pairs.cost == HARD) & pairs.minimum)
        if self.model.shape is not Shape.LEVEL:  # whose bound needs the intervals
            is_linked = between_links(self.group, pairs)
            separate_links(self.program, self.group, pairs.select(is_linked))
            pairs = pairs.select(~is_linked)
        distance = rounded_up(pairs.distance, self.reduced.spectrum)
        edges = widest_edges(self.number[pairs.first], self.number[pairs.second], distance)
        for number, group in enumerate(self.groups):
            if len(group.carriers) > 1:
                self._separate(DistanceClique([number], group.own_distance))
        for clique in covering_cliques(edges, self.watch):
            self._separate(clique)

    def _separate(self, clique: DistanceClique) -> None:
        program, groups = self.program, [self.groups[each] for each in clique.members]
        spans, places = self.intervals.of([group.domain for group in groups], clique.distance)
        columns = [
            [group.interval(program, start, end) for start, end in own]
            for group, own in zip(groups, places, strict=True)
        ]
        for span, *parts in zip(spans, *columns, strict=True):
            program.at_most_one([*chain.from_iterable(parts), *self.usage.gate(*span)])

    def _keep_exact_rules(self) -> None:
        """A frequency at one end needs its partner at the other."""
        pairs = self.reduced.pairs
        for first, second, distance, _, cost in pairs.select(pairs.exact).each():
            if (first, second, distance) in self.merged:
                continue
            excuses = [] if cost == HARD else [self.breakable(first, second, distance, True, cost)]
            ends = self.group[first], self.group[second]
            for one, other in (ends, ends[::-1]):
                on = dict(zip(other.domain.tolist(), other.on, strict=True))
                for frequency, literal in zip(one.domain.tolist(), one.on, strict=True):
                    wanted = frequency - distance, frequency + distance
                    partners = [on[each] for each in wanted if each in on]
                    self.program.clause(~literal, *partners, *other.blocked, *excuses)

    def _price_soft_rules(self) -> None:
        program, pairs = self.program, self.reduced.pairs
        pairs = pairs.select((pairs.cost != HARD) & pairs.minimum)
        distances = rounded_up(pairs.distance, self.reduced.spectrum).tolist()
        for pair, distance in zip(pairs.each(), distances, strict=True):
            one, other, broken = self.group[pair[0]], self.group[pair[1]], self.breakable(*pair)
            _, places = self.intervals.of([one.domain, other.domain], distance)
            for own, others in zip(*places, strict=True):
                if own[0] < own[1] and others[0] < others[1]:
                    near = one.within(program, *own), other.within(program, *others)
                    program.clause(~near[0], ~near[1], broken)

    def _keep_other_rules(self) -> None:
        program, blocks = self.program, patterns.Patterns(self.reduced)
        for first, second, rule, cost in self.reduced.others.each():
            one, other = self.group[first], self.group[second]
            excuses = self.excuses(first, second, rule, cost)
            for own, theirs in blocks.of(rule, one.domain, other.domain):
                program.clause(~one.among(program, own), ~other.among(program, theirs), *excuses)

    def inside(self, carrier: int, low: int, high: int) -> int:
        group = self.group[carrier]
        start, end = group.domain.searchsorted((low, high + 1)).tolist()
        return group.within(self.program, start, end) if start < end else FALSE

    def _price_frequencies(self) -> None:
        model = self.model
        for group in self.groups if model.has_prices else ():
            prices = model.prices(group.carriers[0], group.domain)
            self.broken += zip(group.on, prices.tolist(), strict=True)

    def _mark_used_frequencies(self) -> None:
        """Constraint 4 of the paper, for a whole clique at once."""
        if self.usage.used:
            for carriers in self.cliques:
                self._separate(DistanceClique(np.unique(self.number[carriers]).tolist(), 1))

    def _break_symmetry(self) -> None:
        for run in self.runs:
            for one, other in pairwise(self.group[carrier] for carrier in run):
                if one is not other:
                    ranks = [(each, rank) for rank, each in enumerate(other.on + other.blocked)]
                    ranks += [(each, -rank) for rank, each in enumerate(one.on + one.blocked)]
                    self.program.row(ranks, low=0)
        if self.model.shape is Shape.COUNT:
            used = self.usage.used
            for channels in self.colours.classes:
                for lower, higher in pairwise(each for each in channels.tolist() if each in used):
                    self.program.clause(~used[higher], used[lower])
