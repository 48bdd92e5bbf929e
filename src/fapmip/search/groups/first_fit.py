"""Rounds of first fit for a model with large groups, in which the troublesome carriers move up.

That is known as a squeaky wheel. Here, under a sum, every other round keeps most of the best plan.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import isqrt
from typing import Any

import numpy as np

from fapmip.board.run import SLICE_SECONDS, Run
from fapmip.model import BLOCKED, DISTANCES, EXACT, Progress
from fapmip.model.arrays import Flags, Integers, distinct_rows, enumerate_blocks, starts_of
from fapmip.model.kinds import GROUPED, MAXIMUM
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.components import component_labels
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.terms import gap_band
from heuristics.groups import first_fit as fit
from heuristics.groups.first_fit import NOWHERE, FitArrays, FitState

MOST_CELLS = 20_000_000  # of an open spectrum, in all rows
UNITS_AT_ONCE = 256
SNUG_PASSES, DESCENTS = 8, 3  # in a round


def search_first_fit(run: Run) -> Iterator[Progress]:
    return _FitRounds(run).search()


class _FitRounds:
    def __init__(self, run: Run) -> None:
        self.run, self.board, self.model, self.random = run, run.board, run.model, run.generator
        self.arrays = arrays = run.board.once(_arrays, run.model)
        self.leaders = arrays.members[arrays.unit_starts[:-1]]
        self.order = self._first_order(0)
        self.has_costs = self.model.has_prices or not self.model.hard.all()
        # These are placed before any carrier stays home.
        self.is_early = np.zeros(len(self.leaders), np.bool_)

    def search(self) -> Iterator[Progress]:
        due = 0.0
        for number in count():
            state = self._empty(number)
            for step, units, *more in self._steps(number):
                for first in range(0, len(units), UNITS_AT_ONCE):
                    step(self.arrays, state, units[first : first + UNITS_AT_ONCE], *more)
                    if self.run.settings.iterations is None and self.board.seconds() > due:
                        yield Progress()
                        due = self.board.seconds() + SLICE_SECONDS
            plan = np.append(self.arrays.frequencies, BLOCKED)[state.cell]
            yield Progress(1, plan)
            if self.run.settings.iterations and self.board.is_expanded:
                return  # its rounds would use up the iterations of the other searches
            self._reorder(number + 1, plan, state)

    def _steps(self, number: int) -> Iterator[tuple[Any, ...]]:
        """Each is a kernel, its units and its further arguments."""
        yield fit.place_units, self.order[self.is_early[self.order]], False
        yield fit.keep_units, self.order, self._kept(number)
        if self.model.shape is not Shape.COUNT and not self.has_costs and number % 4 < 2:
            yield from [(fit.place_units, self.order, True)] * SNUG_PASSES
        yield fit.place_units, self.order, False
        for _ in range(DESCENTS * self.has_costs):
            yield fit.improve_units, self.random.permutation(self.order)

    def _reorder(self, number: int, plan: Integers, state: FitState) -> None:
        """The units to blame move towards the front, each by a random share of the way."""
        is_blamed = np.zeros(len(self.leaders), np.bool_)
        unit = enumerate_blocks(np.diff(self.arrays.unit_starts))[0]
        is_blamed[unit[self._blamed(plan, state)[self.arrays.members]]] = True
        self.is_early = (self.is_early | is_blamed) & (self.board.value is None and BLOCKED in plan)
        if isqrt(number) ** 2 == number:  # ever more rarely
            self.order = self._first_order(number)
        elif self.model.shape is Shape.COUNT and BLOCKED not in plan and number % 2:
            by_channel = self.random.random(len(state.users))[state.cell[self.leaders]]
            self.order = np.argsort(by_channel, kind="stable")
        else:
            place = np.argsort(self.order) * self.random.random(len(is_blamed)) ** is_blamed
            self.order = np.argsort(place, kind="stable")

    def _first_order(self, number: int) -> Integers:
        """The dearest and the hardest to place come first, class by class, or else at random."""
        arrays, leaders = self.arrays, self.leaders
        label, degree = arrays.label[leaders], np.diff(arrays.arc_starts)[arrays.request[leaders]]
        room = arrays.distance @ np.bincount(arrays.label, None, len(arrays.distance))
        room = room * (1 if self.model.may_block else -1)
        keys = (
            self.random.random(len(leaders)) if number else -degree,
            label,
            self.random.permutation(room)[label] if number > 2 else room[label],
            -np.diff(arrays.unit_starts),
            np.diff(arrays.option_starts)[arrays.domain[leaders]],
            -self.model.unserved[leaders],
        )
        return np.lexsort(keys)

    def _empty(self, number: int) -> FitState:
        """With the fixed carriers in place."""
        arrays, carriers, cells = (
            self.arrays,
            self.model.carrier_count,
            len(self.arrays.frequencies),
        )
        state = FitState(
            np.zeros((len(arrays.distance), cells), np.int32),
            np.zeros(cells, np.int32),
            np.full(carriers, NOWHERE),
            np.zeros(carriers),
            np.zeros(arrays.queue.max() + 1, np.int64),
            np.array([self._lowest_cell(number), NOWHERE]),
        )
        fit.place_fixed(arrays, state, np.flatnonzero(self.model.fixed))
        return state

    def _lowest_cell(self, number: int) -> int:
        """A span may be least away from the bottom of the spectrum."""
        model, arrays, best = self.model, self.arrays, self.board.value
        if model.level is not Level.SPAN or best is None or not len(self.leaders):
            return 0
        used, fixed = np.unique(arrays.domain[self.leaders]), arrays.home[model.fixed]
        firsts = arrays.options[arrays.option_starts[used]]
        last = np.append(arrays.options[arrays.option_starts[used + 1] - 1], fixed).min()
        span = self.random.integers(self.board.bound, best + 1) // model.weight
        lowest = arrays.frequencies[np.append(firsts, fixed).max()] - span
        first = min(arrays.frequencies.searchsorted(lowest), last)
        return int(self.random.integers(first, last + 1) if number % 8 == 7 else first)

    def _kept(self, number: int) -> Integers:
        """By carrier, the cell on which it stays if it can."""
        model, arrays, best = self.model, self.arrays, self.board.plan
        if not number and self.run.start is not None:
            return _cells(arrays.frequencies, self.run.start)
        if best is not None and model.shape is Shape.SUM and number % 2:
            is_lifted = self.random.random(len(best)) < 0.3 * self.random.random() ** 3
            return np.where(is_lifted, NOWHERE, _cells(arrays.frequencies, best))
        is_kept = arrays.leaving > 0
        if model.shape is not Shape.SUM and number % 2:
            is_kept &= self.random.random(len(is_kept)) < self.random.random()
        return np.where(is_kept, arrays.home, NOWHERE)

    def _blamed(self, plan: Integers, state: FitState) -> Flags:
        model = self.model
        if BLOCKED in plan:
            return plan == BLOCKED
        if model.shape is Shape.SUM:
            return state.paid > 0
        if model.shape is Shape.COUNT:
            users = state.users[state.cell]
            return users <= np.quantile(users, 0.02)
        best = plan if self.board.plan is None else self.board.plan
        bottom = plan.min() * (model.level is Level.SPAN)
        return plan - bottom >= min(model.measure(best), model.measure(plan))


def _cells(frequencies: Integers, plan: Integers) -> Integers:
    return np.where(np.isin(plan, frequencies), frequencies.searchsorted(plan), NOWHERE)


def _arrays(model: Model) -> FitArrays:
    groups, rules = model.groups, model.rules
    assert groups
    frequencies, domains = model.spectrum, model.domains
    if model.is_unlimited:
        frequencies = _channels(model)
        domains = tuple(frequencies[model.allows(at, frequencies)] for at in range(len(domains)))
    owner = np.zeros(len(domains), np.int64)
    owner[model.carrier_domain] = np.arange(model.carrier_count)
    prices = [model.prices(*each) for each in zip(owner.tolist(), domains, strict=True)]

    ties = rules.select(model.hard & rules.is_of(EXACT, MAXIMUM))
    _, *ends = all_carrier_pairs(replace(model, rules=ties))
    free = np.flatnonzero(~model.fixed)
    unit = np.unique(component_labels(model.carrier_count, *ends)[free], return_inverse=True)[1]
    arcs = _arcs(model)
    arcs = arcs[np.argsort(arcs[:, fit.OWN], kind="stable")]
    return FitArrays(
        np.array(frequencies),
        groups.distance,
        groups.carrier_label,
        np.array(model.carrier_request),
        np.array(model.carrier_domain),
        distinct_rows([groups.carrier_label, model.carrier_domain])[1],
        _cells(frequencies, model.current),
        model.leaving.astype(float) + 0.5 * model.movable * (model.max_moves is not None),
        float(model.weight * (model.shape is Shape.COUNT)),
        starts_of(np.array([len(each) for each in domains])),
        frequencies.searchsorted(np.concatenate(domains)),
        np.concatenate(prices).astype(float),
        arcs[:, fit.OWN].searchsorted(model.first_carrier),
        arcs,
        starts_of(np.bincount(unit)),
        free[np.argsort(unit, kind="stable")],
    )


def _channels(model: Model) -> Integers:
    """Of an open spectrum, those that first fit may need."""
    groups, rules, currents = model.groups, model.rules, model.current[model.current != BLOCKED]
    assert groups
    step = int(np.gcd.reduce(np.r_[groups.rules.operand, rules.operand, currents])) or 1
    step = step if model.kinds <= DISTANCES | {GROUPED} else 1
    reach = groups.distance.max(axis=1)[groups.label]
    for ends in (rules.first, rules.second):
        np.maximum.at(reach, ends, rules.operand + rules.tolerance + rules.modulo)
    cells = (model.highest_named + 2 * int(reach.clip(step).astype(float) @ model.demand)) // step
    most = MOST_CELLS // (len(groups.sizes) + 8 * len(model.domains))
    return np.union1d(step * np.arange(min(cells, most) + 1), currents)


def _arcs(model: Model) -> Integers:
    """One from each end of a rule, and for forbidden pairs one for each pair."""
    rules = model.rules.select(model.pairs_per_rule > 0)
    example, kind = distinct_rows(
        [rules.relation, rules.distance, rules.tolerance, rules.modulo, rules.pairs]
    )
    forms = [
        np.insert(rules.pair_sets.of(rules.pairs[each]), [2, 2], (0, fit.PAIR), axis=1)
        if rules.pairs[each]
        else np.array([gap_band(rules, each)], np.int64)
        for each in example
    ]
    sizes = np.array([len(each) for each in forms], np.int64)
    rule, place = enumerate_blocks(sizes[kind])
    terms = np.vstack([np.zeros((0, 4), np.int64), *forms])[starts_of(sizes)[kind[rule]] + place]
    one, ones = model.carriers_in_scope(rules.first[rule], rules.first_scope[rule])
    other, others = model.carriers_in_scope(rules.second[rule], rules.second_scope[rule])
    arcs = np.column_stack((one, one + ones, other, other + others, terms, rules.cost[rule]))
    back, is_pair = arcs[:, [2, 3, 0, 1, 4, 5, 6, 7, 8]], arcs[:, fit.FORM] == fit.PAIR
    back[is_pair, fit.LOW], back[is_pair, fit.HIGH] = terms[is_pair, 1], terms[is_pair, 0]
    return np.vstack((arcs, back[(one != other) | is_pair]))
