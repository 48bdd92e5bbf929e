"""Rounds of annealing on residues, each longer than the last, and the last as long as is left."""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers, starts_of
from fapmip.search.cells.residue_layout import lay_out
from heuristics.cells import residues as kernels
from heuristics.cells.residues import (
    ABSENT,
    BROKEN_RESIDUES,
    BROKEN_VALUES,
    LEAST,
    TERM,
    Residues,
    Rules,
)
from heuristics.state.chance import new_chance

FIRST_SWEEPS, MOST_SWEEPS, GROWTH = 100, 60_000, 3  # of the rounds
HOT, COLD = 0.85, 0.14  # times a usual cost, and times the cheapest
RESIDUE_PENALTY, VALUE_PENALTY = 2.5, 1.0  # for a hard rule, in usual costs
MENDING_SWEEPS, FOCUS = 300, 16
HARDEST = 40  # times the penalties, at the end of mending
HARDENING, MENDING = 0.2, 0.5  # the chances that a broken rule gains weight
TIGHT = 1.01  # if giving out values raises the cost by more, they are annealed with the residues
EXCHANGES = 0.02, 0.7  # chains in a sweep: for any cell, and for one that hard rules lock
WARM = 0.1, 0.5  # of the way from cold to hot, at which a round from a plan begins
LURE = 0.02, 0.3  # times the cheapest rule, what a move costs in cooling if it only breaks ties
TIE_SWEEPS = 3000  # many rounds of so many find more ties than one long one
POLISHING = 0.3  # of a round's sweeps
CELLS_AT_ONCE = 20_000  # whose turns make one iteration


class _ResidueSearch:
    def __init__(self, run: Run) -> None:
        self.run, self.chance = run, new_chance(run.generator)
        self.layout = layout = run.board.once(lay_out, run.model)
        cells, self.width = len(layout.own), len(layout.frequencies) // layout.residues
        self.state = Residues(
            Rules(layout.cyclic.starts, layout.cyclic.edges.copy()),
            Rules(layout.equal.starts, layout.equal.edges.copy()),
            layout.rare._replace(arcs=layout.rare.arcs.copy()),
            layout.cap._replace(reward=layout.cap.reward.copy()),
            layout.frequencies,
            layout.profiles,
            np.zeros((cells, 2, layout.residues), np.int32),
            layout.own.copy(),
            np.zeros_like(layout.own),
            np.full(cells, -1),
            np.full(cells, -1),
            np.array([0, 0, 0, 2**62]),
            np.zeros(cells, np.int64),
            np.zeros(layout.residues),
            self.width,
            np.zeros((2, cells), np.int64),
        )
        self.bare = layout.own.reshape(cells, layout.residues, -1).min(axis=2)
        self.sweeps_at_once = max(1, CELLS_AT_ONCE // cells)
        is_hard = layout.profiles[layout.cyclic.edges[:, TERM], 0]
        hard_rules = np.diff(starts_of(is_hard)[layout.cyclic.starts])
        self.chains = (
            EXCHANGES[0] * cells + EXCHANGES[1] * (hard_rules >= layout.residues - 1).sum()
        )
        self.dearest_own = float(layout.own[layout.own < ABSENT].max(initial=0))
        self.breaks_ties = 0 < self.dearest_own < LURE[1] * layout.cheapest
        self.polished: Integers | None = None
        self.is_tight = run.model.max_moves is not None  # the values leave the residues no freedom

    def rounds(self) -> Iterator[Progress]:
        run, sweeps, rate = self.run, float(FIRST_SWEEPS), 0.0
        if run.board.plan is not None and (run.start is not None or self.is_tight):
            yield from self._polish(run.board.plan, MENDING_SWEEPS)
        for number in count():
            began = run.board.seconds()
            left = (0.7 if self.is_tight or self.breaks_ties else 0.9) * run.board.seconds_left()
            is_timed = rate > 0 and run.settings.iterations is None
            is_last = is_timed and sweeps * (1 + GROWTH) > rate * left
            done = yield from self._cool(sweeps, left if is_last else None, self._warmth(number))
            rate = done / max(run.board.seconds() - began, 1e-6)
            yield from self._finish(done)
            if self.breaks_ties:
                yield from self._polish_rival(int(MENDING_SWEEPS + POLISHING * done))
            is_long = sweeps * GROWTH > TIE_SWEEPS and self.breaks_ties and number % 8
            sweeps = (
                FIRST_SWEEPS
                if is_last
                else sweeps
                if is_long
                else min(sweeps * GROWTH, MOST_SWEEPS)
            )

    def _warmth(self, number: int) -> float:
        """Where moves count, every other round stays near the best plan, or the one on the air."""
        run = self.run
        known = run.start if run.board.plan is None else run.board.plan
        if known is None or number % 2 or not (self.dearest_own or run.model.max_moves is not None):
            return 1.0
        self._load(known)
        return run.generator.uniform(*WARM)

    def _load(self, plan: Integers) -> None:
        """A cell that has no slot in the plan gets some other."""
        frequencies = self.layout.frequencies
        order = np.argsort(frequencies, kind="stable")
        slots = order.take(frequencies[order].searchsorted(plan), mode="clip")
        lacks_slot = self.layout.own[np.arange(len(slots)), slots] >= ABSENT
        slots[lacks_slot] = self.layout.own[lacks_slot].argmin(axis=1)
        kernels.load(self.state, slots // self.width, slots)

    def _reset(self, lure: float = 1.0, keeps_slots: bool = True) -> None:
        """Forget the weights. Own costs count `lure` times."""
        state, layout = self.state, self.layout
        residues, slots = state.residue.copy(), state.slot.copy()
        state.cyclic.edges[:], state.equal.edges[:] = layout.cyclic.edges, layout.equal.edges
        state.rare.arcs[:], state.cap.reward[:] = layout.rare.arcs, 0
        state.residue[:] = state.slot[:] = -1
        state.by_residue[:] = state.clashes[:] = state.tally[:LEAST] = 0
        state.own[:] = np.where(layout.own < ABSENT, lure * layout.own, ABSENT)
        self.bare = state.own.reshape(len(slots), layout.residues, -1).min(axis=2)
        kernels.load(state, residues, slots if keeps_slots else state.slot.copy())

    def _cool(
        self, sweeps: float, seconds: float | None, warmth: float
    ) -> Generator[Progress, None, int]:
        """Over so many `seconds` if they are given."""
        board, layout, least = self.run.board, self.layout, self.state.tally[LEAST]
        lure = np.exp(self.run.generator.uniform(*np.log(LURE))) if self.breaks_ties else 0
        self._reset(max(1, lure * layout.cheapest / max(self.dearest_own, 1)), self.is_tight)
        if self.breaks_ties:
            self.state.tally[LEAST] = 0  # at these prices no plan counts as the best
        began, done, share = board.seconds(), 0, 0.0
        while share < 1:
            hot = warmth * (1 - share)
            heat = HOT * layout.usual * hot + COLD * layout.cheapest * (1 - hot)
            at_once = min(self.sweeps_at_once * (1 if self.is_tight else 4), int(sweeps) // 20)
            yield self._anneal(self.is_tight, heat, HARDENING * share**4, at_once)
            done += at_once
            share = (board.seconds() - began) / seconds if seconds else done / sweeps
        if self.breaks_ties:
            self.state.tally[LEAST] = least
            self._reset(keeps_slots=self.is_tight)
        return done

    def _finish(self, sweeps: int) -> Iterator[Progress]:
        """Give out the values, and mend what is broken at as little cost as can be."""
        state, cold = self.state, COLD * self.layout.cheapest
        if not self.is_tight:
            self._match_current()
        before = self._paid_by_residues
        steps = max(MENDING_SWEEPS, sweeps // 4)
        for step in range(steps):
            share = step / steps
            heat, hardness = cold * (1 - share) + 1, 1 + HARDEST * share**3
            yield self._anneal(True, heat, MENDING, FOCUS, FOCUS, hardness)
            if not self._broken:
                break
        for step in range(10):
            yield self._anneal(True, cold / (2 + step), MENDING, 2, 1, HARDEST)
        self.is_tight |= bool(self._broken or self._paid_by_residues > TIGHT * before)
        if self._broken and self.run.board.value is None:
            yield Progress(plan=self._plan(state.slot))

    def _polish_rival(self, sweeps: int) -> Iterator[Progress]:
        """The round's own plan, unless its rules cost more than those of the best; else that."""
        plan, paid, best = self._plan(self.state.slot), self._paid_by_residues, self.run.board.plan
        is_valid = not self._broken
        if best is not None:
            self._load(best)
        if is_valid and (best is None or paid <= self._paid_by_residues):
            yield from self._polish(plan, sweeps)
        elif best is not None and best is not self.polished:
            self.polished = best
            yield from self._polish(best, sweeps)

    def _polish(self, plan: Integers, sweeps: int) -> Iterator[Progress]:
        """From a valid plan, by moves that cost nothing, towards the current frequencies."""
        hottest = min(COLD * self.layout.cheapest, self.dearest_own or np.inf) / 2
        for is_matched in (False, True):
            self._load(plan)
            if is_matched and not self._match_current():
                return
            at_once = min(self.sweeps_at_once, 1 + sweeps // 30)
            for done in range(0, sweeps, at_once):
                heat, chains = hottest * 0.2 ** (done / sweeps), at_once * len(plan) // 4
                yield self._anneal(True, heat, 0.5, at_once, hardness=10, chains=chains)

    def _match_current(self) -> bool:
        """Where rules only want residues to differ, rename them so that most cells can stay."""
        from scipy.optimize import linear_sum_assignment

        residues, state = self.layout.residues, self.state
        if np.delete(self.layout.profiles[:, 1:], (0, residues), axis=1).any():
            return False
        costs = np.zeros((residues, residues))
        free = ~self.run.model.fixed
        np.add.at(costs, state.residue[free], self.bare[free])
        renamed = linear_sum_assignment(costs)[1]
        if costs[np.arange(residues), renamed].sum() >= costs.trace():
            return False
        residue, slots = renamed[state.residue], state.slot.copy()
        if slots[0] >= 0:  # each keeps its place among the values, if its new residue has that
            cells, slots = np.arange(len(slots)), residue * self.width + slots % self.width
            own = self.layout.own.reshape(len(slots), residues, -1)[cells, residue]
            is_absent = self.layout.own[cells, slots] >= ABSENT
            slots[is_absent] = (residue * self.width + own.argmin(axis=1))[is_absent]
        kernels.load(state, residue, slots)
        return True

    def _plan(self, slots: Integers) -> Integers:
        model = self.run.model
        return np.where(model.fixed, model.current, self.layout.frequencies[slots])

    @property
    def _paid_by_residues(self) -> int:
        state = self.state
        return int(state.by_residue[np.arange(len(state.slot)), 0, state.residue].sum())

    @property
    def _broken(self) -> int:
        return int(self.state.tally[BROKEN_RESIDUES] + self.state.tally[BROKEN_VALUES])

    def _anneal(
        self,
        with_values: bool,
        heat: float,
        growth: float,
        sweeps: int,
        focus: int = 1,
        hardness: float = 1,
        chains: int | None = None,
    ) -> Progress:
        state, least = self.state, self.state.tally[LEAST]
        penalties = self.layout.usual * np.array([RESIDUE_PENALTY, VALUE_PENALTY]) * hardness
        if state.residue[0] >= 0 and (state.slot[0] >= 0 or not with_values):
            tries = int(self.chains * sweeps / focus) if chains is None else chains
            kernels.exchange_residues(
                state, self.chance, self.bare, with_values, heat, penalties, tries
            )
        kernels.anneal(
            state, self.chance, self.bare, with_values, heat, penalties, growth, sweeps, focus
        )
        is_better = state.tally[LEAST] < least
        return Progress(1, self._plan(state.best) if is_better else None)


def search_residues(run: Run) -> Iterator[Progress]:
    return _ResidueSearch(run).rounds()
