"""Rounds of annealing on residues, each longer than the last, and the last as long as is left."""

from collections.abc import Generator, Iterator

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.search.cells.residue_layout import lay_out
from heuristics.cells import residues as kernels
from heuristics.cells.residues import BROKEN_RESIDUES, BROKEN_VALUES, LEAST, Residues, Rules
from heuristics.state.chance import new_chance

FIRST_SWEEPS, MOST_SWEEPS, GROWTH = 100, 60_000, 3  # of the rounds
HOT, COLD = 0.85, 0.14  # times a usual cost, and times the cheapest
RESIDUE_PENALTY, VALUE_PENALTY = 2.5, 1.0  # for a hard rule, in usual costs
MENDING_SWEEPS, FOCUS = 300, 16
HARDEST = 40  # times the penalties, at the end of mending
HARDENING, MENDING = 0.2, 0.5  # the chances that a broken rule gains weight
TIGHT = 1.01  # if giving out values raises the cost by more, they are annealed with the residues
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
        )
        self.bare = layout.own.reshape(cells, layout.residues, -1).min(axis=2)
        self.sweeps_at_once = max(1, CELLS_AT_ONCE // cells)
        self.is_tight = run.model.max_moves is not None  # the values leave the residues no freedom

    def rounds(self) -> Iterator[Progress]:
        run, sweeps, rate = self.run, float(FIRST_SWEEPS), None
        if run.board.plan is not None and (run.start is not None or self.is_tight):
            yield from self._polish(run.board.plan)
        while True:
            began = run.board.seconds()
            left = (0.7 if self.is_tight else 0.9) * run.board.seconds_left()
            is_last = (
                rate and run.settings.iterations is None and sweeps * (1 + GROWTH) > rate * left
            )
            done = yield from self._cool(sweeps, left if is_last else None)
            rate = done / max(run.board.seconds() - began, 1e-6)
            yield from self._finish(done)
            sweeps = FIRST_SWEEPS if is_last else min(sweeps * GROWTH, MOST_SWEEPS)

    def _forget_weights(self) -> None:
        state, layout = self.state, self.layout
        residues, slots = state.residue.copy(), state.slot.copy()
        state.cyclic.edges[:], state.equal.edges[:] = layout.cyclic.edges, layout.equal.edges
        state.rare.arcs[:], state.cap.reward[:] = layout.rare.arcs, 0
        state.residue[:] = state.slot[:] = -1
        state.by_residue[:] = state.clashes[:] = state.tally[:LEAST] = 0
        state.own[:] = layout.own
        kernels.load(state, residues, slots if self.is_tight else state.slot.copy())

    def _cool(self, sweeps: float, seconds: float | None) -> Generator[Progress, None, int]:
        """Over so many `seconds` if they are given."""
        board, layout = self.run.board, self.layout
        self._forget_weights()
        began, done, share = board.seconds(), 0, 0.0
        while share < 1:
            heat = HOT * layout.usual * (1 - share) + COLD * layout.cheapest * share
            at_once = min(self.sweeps_at_once * (1 if self.is_tight else 4), int(sweeps) // 20)
            yield self._anneal(self.is_tight, heat, HARDENING * share**4, at_once)
            done += at_once
            share = (board.seconds() - began) / seconds if seconds else done / sweeps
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

    def _polish(self, plan: Integers) -> Iterator[Progress]:
        """From a valid plan, by moves that cost nothing, towards the current frequencies."""
        order = np.argsort(self.layout.frequencies, kind="stable")
        free = np.where(self.run.model.fixed, self.layout.frequencies[0], plan)
        slots = order[self.layout.frequencies[order].searchsorted(free)]
        for is_matched in (False, True):
            kernels.load(self.state, slots // self.width, slots)
            if is_matched and not self._match_current():
                return
            for sweep in range(MENDING_SWEEPS):
                heat = COLD * self.layout.cheapest / (2 + sweep) ** 1.5
                yield self._anneal(True, heat, 0.5, self.sweeps_at_once, hardness=10)

    def _match_current(self) -> bool:
        """Where rules only want residues to differ, rename them so that most cells can stay."""
        from scipy.optimize import linear_sum_assignment

        count, state = self.layout.residues, self.state
        if np.delete(self.layout.profiles[:, 1:], (0, count), axis=1).any():
            return False
        costs = np.zeros((count, count))
        free = ~self.run.model.fixed
        np.add.at(costs, state.residue[free], self.bare[free])
        renamed = linear_sum_assignment(costs)[1]
        if costs[np.arange(count), renamed].sum() >= costs.trace():
            return False
        kernels.load(state, renamed[state.residue], np.full_like(state.slot, -1))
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
    ) -> Progress:
        state, least = self.state, self.state.tally[LEAST]
        penalties = self.layout.usual * np.array([RESIDUE_PENALTY, VALUE_PENALTY]) * hardness
        kernels.anneal(
            state, self.chance, self.bare, with_values, heat, penalties, growth, sweeps, focus
        )
        is_better = state.tally[LEAST] < least
        return Progress(1, self._plan(state.best) if is_better else None)


def search_residues(run: Run) -> Iterator[Progress]:
    return _ResidueSearch(run).rounds()
