"""A show as the arrays of its kernels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fapmip.model import BLOCKED, EXACT, MINIMUM, InputError
from fapmip.model.arrays import Flags, Integers, starts_of
from fapmip.model.pairs import carrier_pairs
from fapmip.presolve.model import Model
from fapmip.presolve.terms import gap_band
from heuristics.intermodulation.bars import (
    BLOCK,
    IM5,
    NOWHERE,
    BarredCells,
    ShowArrays,
    place_where_free,
)

ABSENT = 1 << 20  # far more than links can take back
MOST_LOOKUPS = 1 << 22
MOST_CELLS = 200_000_000  # in all rows


class ShowTemplate:
    """What the workers share. Costs from `least_kept` up count as hard, and others as none."""

    def __init__(self, model: Model, least_kept: float) -> None:
        show = model.show
        assert show
        self.model, self.show, self.spectrum = model, show, model.spectrum
        self.setup = show.setup[model.carrier_request]  # by carrier
        frequencies = self.spectrum - self.spectrum[0]
        self.top, width = int(frequencies[-1]), BLOCK * (len(frequencies) // BLOCK + 2)
        arcs = self._arcs(least_kept)
        self.group, self.leaders = self._groups(arcs)
        if width * (len(show.window) + len(self.leaders)) > MOST_CELLS:
            raise InputError("this show has too many different requests for so many frequencies")
        arcs = arcs[np.isin(arcs[:, 0], self.leaders)]
        arcs = np.unique(np.column_stack((self.group[arcs[:, :2]], arcs[:, 2:])), axis=0)
        shift = (self.top // MOST_LOOKUPS).bit_length()
        lookups = np.arange((self.top + 1 >> shift) + 1) << shift
        self.arrays = ShowArrays(
            np.append(frequencies, BLOCKED),
            frequencies.searchsorted(lookups).astype(np.int32),
            shift,
            self.top,
            width,
            np.ascontiguousarray(show.margins[:, : max(IM5, *(1 + show.margins.nonzero()[1]))]),
            show.window,
            show.spacing,
            show.hears,
            _near_setups(show.hears),
            self.setup[self.leaders],
            self.group,
            starts_of(np.bincount(arcs[:, 0], minlength=len(self.leaders))),
            np.ascontiguousarray(arcs[:, 1:]),
        )
        self.rows = np.zeros((len(show.window) + len(self.leaders), width), np.int32)
        for row, carrier in zip(self.rows[len(show.window) :], self.leaders, strict=True):
            domain = model.domains[model.carrier_domain[carrier]]
            if model.has_prices:
                domain = domain[model.prices(carrier, domain) < least_kept]
            row[:] = ABSENT
            row[self.spectrum.searchsorted(domain)] = 0

    def cells(self, plan: Integers) -> Integers:
        return np.where(np.isin(plan, self.spectrum), self.spectrum.searchsorted(plan), NOWHERE)

    def plan(self, cells: Integers) -> Integers:
        return np.where(cells == NOWHERE, BLOCKED, self.spectrum[cells])

    def bars(self, order: Integers, cells: Integers, awake: Flags | None = None) -> BarredCells:
        """With the fixed carriers in place, and then these on their cells as far as they fit."""
        model, setups = self.model, len(self.show.window)
        bars = BarredCells(
            self.rows.flatten(),
            np.ones(setups, np.bool_) if awake is None else awake,
            np.full(model.carrier_count, NOWHERE),
            np.zeros(setups, np.int64),
            np.zeros((setups, np.bincount(self.setup).max()), np.int64),
        )
        fixed, kept = np.flatnonzero(model.fixed), (cells != NOWHERE) & ~model.fixed[order]
        cells = np.append(self.cells(model.current[fixed]), cells[kept])
        place_where_free(self.arrays, bars, np.append(fixed, order[kept]), cells, len(fixed))
        return bars

    def _arcs(self, least_kept: float) -> Integers:
        """Two carriers and the rest of an arc, for the rules that spacing does not imply."""
        model, rules, show = self.model, self.model.rules, self.show
        spacing = show.spacing[show.setup[rules.first], show.setup[rules.second]]
        is_implied = rules.is_of(MINIMUM) & (rules.operand <= spacing)
        wanted = ~is_implied & ((model.rules.cost >= least_kept) | (model.hard))
        found = [np.zeros((0, 7), np.int64)]
        for rule, first, second in carrier_pairs(replace(model, rules=rules.select(wanted))):
            by_rule = np.argsort(rule, kind="stable")
            numbers, starts = np.unique(rule[by_rule], return_index=True)
            chunks = np.split(by_rule, starts[1:])
            for number, rows in zip(np.flatnonzero(wanted)[numbers], chunks, strict=False):
                for turned, ends in enumerate(((first, second), (second, first))):
                    pairs = np.column_stack([each[rows] for each in ends])
                    for terms in self._terms(number, bool(turned), int(spacing[number])):
                        found.append(np.hstack((pairs, np.tile(terms, (len(pairs), 1)))))
        return np.vstack(found)

    def _terms(self, rule: int, turned: bool, spacing: int) -> Iterator[tuple[int, ...]]:
        rules, base = self.model.rules, int(self.spectrum[0])
        if rules.pairs[rule]:
            for own, theirs in rules.pair_sets.of(rules.pairs[rule])[:, :: 1 - 2 * turned].tolist():
                if own >= base:
                    yield theirs - own, theirs - own, 0, own - base, 1
            return
        low, high, modulo, is_allowed = gap_band(rules, rule)
        far = modulo // 2 if modulo else self.top
        for start, end in ((0, low - 1), (high + 1, far)) if is_allowed else ((max(low, 0), high),):
            if start <= (end := min(end, far)):
                yield from ((start, end, modulo, NOWHERE, 1), (-end, -start, modulo, NOWHERE, 1))
        is_link = rules.kind(rule) == EXACT and self.model.hard[rule]
        if is_link and low < spacing:  # which then does not hold between the two
            yield from ((each, each, 0, NOWHERE, -1) for each in {low, -low})

    def _groups(self, arcs: Integers) -> tuple[Integers, Integers]:
        """By carrier its group, and by group its first carrier."""
        model = self.model
        request = model.carrier_request
        own = np.where(np.isin(np.arange(len(request)), arcs[:, 0]), request, -1)
        is_scoped = np.isin(
            request,
            np.append(model.rules.first, model.rules.second)[np.tile(model.rules.scoped, 2)],
        )
        leads = is_scoped & (model.first_carrier[request] == np.arange(len(request)))
        keys = self.setup, model.request_domain[request], model.unserved, own, leads
        _, leaders, group = np.unique(np.column_stack(keys), True, True, axis=0)
        return group, leaders


def _near_setups(hears: Flags) -> Integers:
    """Two setups can share a product if one hears the other, or a third hears both."""
    counted = hears.astype(np.float32)
    near = hears | hears.T | (counted.T @ counted > 0)
    near[np.diag_indices(len(near))] = near.any(axis=1)
    return np.column_stack((near.sum(axis=1), np.argsort(~near, axis=1, kind="stable")))
