"""A network as cells: runs of one request's carriers that nothing tells apart."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fapmip.model import EXACT, MINIMUM
from fapmip.model.arrays import Flags, Integers, distinct_rows
from fapmip.presolve.model import Model
from fapmip.presolve.terms import bind, describe_rules, group_starts
from fapmip.search.cells.grid import Grid
from heuristics.state.cap import Cap
from heuristics.state.landscape import NONE
from heuristics.state.rare import RARE, RareRules

ENTRIES_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Cells:
    """Each rule gives an arc in both directions, or one arc from a cell to itself."""

    model: Model
    grid: Grid
    first_carrier: Integers  # one more than there are cells
    source: Integers  # by arc, ascending
    target: Integers  # ascending among the arcs of one source
    rule: Integers

    @classmethod
    def of(cls, model: Model, apart: Flags | bool = False) -> Self:
        """`apart` marks carriers that need a cell of their own, as fixed ones always do."""
        starts = group_starts(model, grouped=True) | apart
        starts[1:] |= np.broadcast_to(apart, len(starts))[:-1]
        cell = np.cumsum(starts) - 1
        rule, one, other, _ = bind(model, starts, model.rules.cost != 0)
        back = one != other
        source, target = cell[np.r_[one, other[back]]], cell[np.r_[other, one[back]]]
        order = np.argsort(source * len(starts) + target, kind="stable")
        first_carrier = np.r_[np.flatnonzero(starts), len(starts)]
        arcs = source[order], target[order], np.r_[rule, rule[back]][order]
        return cls(model, Grid.of(model), first_carrier, *arcs)

    def __len__(self) -> int:
        return len(self.first_carrier) - 1

    def with_arcs(self, which: NDArray) -> Self:
        source, target, rule = self.source[which], self.target[which], self.rule[which]
        return replace(self, source=source, target=target, rule=rule)

    def with_twins_joined(self, apart: Flags) -> Self:
        """Carriers of one site often have a row each. Those in a run become one cell.

        Equal random sums only suggest that two have the same rules, so no proof may rest on this.
        """
        rules, count, chance = self.model.rules, len(self), np.random.default_rng(0)
        kind = distinct_rows([rules.cost, rules.operand])[1][self.rule]
        terms = chance.integers(2**62, size=len(rules), dtype=np.uint64)[kind]
        terms *= chance.integers(2**62, size=count, dtype=np.uint64)[self.target]
        sums = np.zeros((2, count), np.uint64)  # without the arcs to the next cell, and the last
        for row, beside in zip(sums, (1, -1), strict=True):
            np.add.at(row, self.source, terms * (self.target != self.source + beside))
        is_able = ~(apart[self.first_carrier[:-1]] | self.fixed) & (self.demand == 1)
        is_able[self.source[~self.is_minimum | (self.source == self.target)]] = False
        follows = (sums[0, :-1] == sums[1, 1:]) & (np.diff(self.domain) == 0)
        follows &= np.diff(self.model.unserved[self.first_carrier[:-1]]) == 0
        leads = np.r_[True, ~(follows & is_able[:-1] & is_able[1:])]
        cell = np.cumsum(leads) - 1
        kept = self.with_arcs(
            leads[self.source] & (leads[self.target] | (self.target == self.source + 1))
        )
        first_carrier = self.first_carrier[np.r_[leads, True]]
        ends = {"source": cell[kept.source], "target": cell[kept.target]}
        return replace(kept, first_carrier=first_carrier, **ends)

    @cached_property
    def demand(self) -> Integers:
        return np.diff(self.first_carrier)

    @cached_property
    def carrier_cell(self) -> Integers:
        return np.repeat(np.arange(len(self)), self.demand)

    @cached_property
    def fixed(self) -> Flags:
        return self.model.fixed[self.first_carrier[:-1]]

    @cached_property
    def current(self) -> Integers:
        """The current frequency of each cell's first carrier."""
        return self.model.current[self.first_carrier[:-1]]

    @cached_property
    def domain(self) -> Integers:
        return self.model.carrier_domain[self.first_carrier[:-1]]

    @cached_property
    def is_free(self) -> Flags:
        """By arc, whether neither end is fixed."""
        return ~(self.fixed[self.source] | self.fixed[self.target])

    @cached_property
    def is_minimum(self) -> Flags:
        """By arc."""
        return self.model.rules.is_of(MINIMUM)[self.rule]

    @cached_property
    def separation(self) -> Integers:
        """By arc of a distance, in channels."""
        return self.grid.separations(self.model.rules.operand[self.rule])

    @cached_property
    def opens_pair(self) -> Flags:
        """Which arcs are the first between their two cells."""
        return np.diff(self.source * len(self) + self.target, prepend=-1) != 0

    @cached_property
    def opposite(self) -> Integers:
        """By arc, that of its rule in the other direction."""
        found = np.empty(len(self.rule), np.int64)
        ends = self.source, self.target
        found[np.lexsort((self.rule, *ends))] = np.lexsort((self.rule, *ends[::-1]))
        return found

    @cached_property
    def is_turned(self) -> Flags:
        """By arc, whether it leaves its rule's second request."""
        request = self.model.carrier_request[self.first_carrier[self.source]]
        return self.model.rules.first[self.rule] != request

    def first_of(self, sources: Integers) -> Integers:
        """Where each cell's entries start among ascending `sources`, and where the last end."""
        return np.searchsorted(sources, np.arange(len(self) + 1))

    def broken_by_current(self, arcs: Integers, frequencies: Integers) -> Flags:
        """For each of these arcs, the target's frequencies that clash with the source's current."""
        rule, is_turned = self.rule[arcs, None], self.is_turned[arcs, None]
        ends = self.current[self.source[arcs], None], frequencies
        return self.model.rules.broken(
            rule, np.where(is_turned, *ends[::-1]), np.where(is_turned, *ends)
        )

    def own_costs(self, frequencies: Integers) -> NDArray[np.float32]:
        """What a carrier of each cell pays on each frequency, by itself and to fixed carriers.

        That is infinite where it may not be. A fixed cell's row only holds a place, its first.
        """
        model, firsts = self.model, self.first_carrier[:-1]
        by_domain = np.zeros((len(model.domains), len(frequencies)), np.float32)
        for domain, cell in zip(*np.unique(self.domain, return_index=True), strict=True):
            prices = model.prices(firsts[cell], frequencies)
            by_domain[domain] = np.where(model.allows(domain, frequencies), prices, np.inf)
        own, paying = by_domain[self.domain], np.flatnonzero(model.leaving[firsts])
        own[paying] += model.leaving[firsts[paying], None] * (
            frequencies != self.current[paying, None]
        )
        arcs = np.flatnonzero(self.fixed[self.source] & ~self.fixed[self.target])
        for some in np.array_split(arcs, 1 + len(arcs) * len(frequencies) // ENTRIES_AT_ONCE):
            arc, place = np.nonzero(self.broken_by_current(some, frequencies))
            rule = self.rule[some[arc]]
            costs = np.where(model.hard[rule], np.inf, model.rules.cost[rule])
            np.add.at(own, (self.target[some[arc]], place), costs.astype(np.float32))
        own[self.fixed, 0], own[self.fixed, 1:] = 0, np.inf
        return own

    def as_rare(self, is_hard: Flags | bool = True, weight: NDArray | int = 1) -> RareRules:
        """All its arcs. Both arguments are by arc."""
        order = np.argsort(2 * self.source + (self.source != self.target), kind="stable")
        arcs = np.zeros(len(order), RARE)
        arcs["source"], arcs["target"] = self.source, self.target
        arcs["is_hard"], arcs["weight"] = is_hard, weight
        arcs["opposite"] = np.argsort(order)[self.opposite]
        is_link = self.model.rules.is_of(EXACT)[self.rule] & is_hard
        arcs["link"] = np.where(is_link, self.separation, NONE)
        described = describe_rules(self.model.rules, self.rule, self.is_turned)
        arcs["form"], arcs["numbers"], numbers = described
        return RareRules(self.first_of(self.source), arcs[order], numbers)

    def cap(self, frequencies: Integers, allowed: Flags) -> Cap:
        """On rows of these frequencies, by cell. Under a cap, movable carriers must be apart."""
        most = self.model.max_moves
        movable = np.flatnonzero(self.model.movable & (most is not None))
        cell = self.carrier_cell[movable]
        able, homes = np.nonzero(allowed[cell] & (self.current[cell, None] == frequencies))
        staying = len(movable) - (most or 0)
        return Cap(movable[able], np.ascontiguousarray(homes), staying, np.zeros(1, np.int64))
