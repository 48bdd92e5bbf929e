"""The search over levels: ask a method for any good enough plan at one level after another."""

from itertools import chain

import numpy as np

from fapmip.board import Board
from fapmip.bounds.clique.graph import conflict_graph
from fapmip.bounds.cores.witness import SpacingWitness
from fapmip.bounds.span.search import clique_bounds
from fapmip.model import MINIMUM, Progress
from fapmip.model.limits import MAX_SCALED
from fapmip.presolve.cliques import maximum_clique
from fapmip.presolve.cuts.level import Stride, listed, only_on, spaced_by, up_to, within_span
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.cuts.relax import relax
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.spectrum import common_step, packing
from fapmip.solve.driver import Driver
from fapmip.solve.trials import Trials

CLIQUE_SECONDS = 0.3
MOST_SPANNED = 300  # requests, of which each two get a rule that limits the span
ANY_PLAN = 2 * MAX_SCALED


def search_spacing(driver: Driver, board: Board) -> None:
    board.post(Progress(plan=driver.settings.start, by="the warm start"))
    trials, base = Trials(driver, board), board.model.with_goal(Shape.LEVEL, Level.HIGHEST)
    while board.value is None and not trials.is_over:
        tried = trials.run(base, ANY_PLAN, board.best, spacing=0)
        if tried.conflict is not None:
            _explain(driver, board, tried)
        trials.effort *= 1 + (board.value is None)
    LevelSearch(trials, base, ANY_PLAN).run()


def _explain(driver: Driver, board: Board, tried: Board) -> None:
    """Shrink a trial's conflict, in the time of the whole run."""
    from fapmip.bounds.cores.conflicts import shrink_conflict

    inner = Board(tried.model, whole=board)
    found = Progress(conflict=tried.conflict, witness=tried.witness)
    for progress in chain([found], shrink_conflict(inner)):
        if inner.post(progress) and inner.witness:
            board.post(Progress(conflict=inner.conflict, witness=SpacingWitness(0, inner.witness)))
        driver.look()
        if board.stopped:
            return


class LevelSearch:
    """Lowers the level of the trials' board, among the plans of `base` worth at most `limit`."""

    def __init__(self, trials: Trials, base: Model, limit: int) -> None:
        self.trials, self.board, self.base, self.limit = trials, trials.board, base, limit
        self.level = self.board.model.level
        self._tried: set[tuple[int, bool, float]] = set()
        # With no carrier served, the highest frequency is 0.
        marks = np.append(base.spectrum, [0] * (self.level is Level.HIGHEST)).astype(np.int64)
        self.step = 1 if base.window else common_step(marks)

    def run(self) -> None:
        if self.level is Level.SPACING and not (self.base.may_block or self.trials.is_over):
            self._bound_by_clique()
        while not self.trials.is_over:
            self._bisect(for_proof=False)
            self._descend()
            self._bisect(for_proof=True)
            self.trials.effort *= 2

    @property
    def _reached(self) -> int:
        return self.board.value or 0

    def _bisect(self, for_proof: bool) -> None:
        """After a trial that settles nothing, plans are sought higher up, and proofs lower down."""
        low, high = self.board.bound, self._reached
        while low < high and not self.trials.is_over:
            wanted = high + self.step * ((low - high) // (2 * self.step))
            is_out_of_reach = self._try(wanted, roughly=not for_proof)
            if for_proof and not is_out_of_reach:
                high = wanted
            elif self._reached > wanted:
                low = wanted + self.step
            high = min(high, self._reached)

    def _descend(self) -> None:
        """From the best plan, in ever longer strides while they succeed."""
        stride = Stride()
        while not self.trials.is_over:
            levels = max(1, (self._reached - self.board.bound) // self.step)
            self._try(wanted := self._reached - self.step * stride.among(levels))
            if self._reached > wanted and stride.length == 1:
                return
            stride.note(self._reached <= wanted)

    def _try(self, wanted: int, roughly: bool = False) -> bool:
        """Return whether the level is proved to be out of reach."""
        cut, is_whole = self._cut(wanted, roughly)
        witness, spacing = None, -wanted if self.level is Level.SPACING else None
        if (trial := (wanted, is_whole, self.trials.effort)) in self._tried:
            return False
        self._tried.add(trial)
        if cut is not None:
            start = self.board.best if is_whole else None
            tried = self.trials.run(cut, self.limit, start, spacing=spacing)
            if not (is_whole and (tried.conflict is not None or tried.bound > self.limit)):
                return False
            if spacing is not None and tried.conflict is not None and tried.witness:
                witness = SpacingWitness(spacing, tried.witness)
        self.trials.prove(Progress(bound=wanted + self.step, witness=witness))
        return True

    def _cut(self, wanted: int, roughly: bool) -> tuple[Model | None, bool]:
        """The model at a level, and whether it has all the plans of that level."""
        base, best = self.base, self.board.best
        assert best is not None
        if self.level is Level.HIGHEST:
            return up_to(base, wanted), True
        if self.level is Level.SPACING:
            cut = spaced_by(base, -wanted)
            # Evenly spaced frequencies make a small search.
            return (
                (only_on(cut, packing(base.spectrum, -wanted)), False) if roughly else (cut, True)
            )
        if len(base.demand) <= MOST_SPANNED:
            return within_span(base, wanted), True
        cut = listed(base, int(best.min()) + wanted)
        return only_on(cut, cut.spectrum[cut.spectrum >= best.min()]), False

    def _bound_by_clique(self) -> None:
        """Carriers that must all keep apart share out the spectrum's width."""
        board, deadline = self.board, self.board.seconds() + CLIQUE_SECONDS
        base, kinds = self.base.with_goal(Shape.LEVEL, Level.HIGHEST), frozenset({MINIMUM})
        graph = conflict_graph(relax(spaced_by(base, 1), kinds))
        clique = maximum_clique(graph, stop=lambda: board.stopped or board.seconds() > deadline)
        if clique.size > 1:
            spacing = (int(np.ptp(base.spectrum)) // (clique.size - 1) // self.step + 1) * self.step
            crowd = part_of(relax(spaced_by(base, spacing), kinds), clique.vertices).model
            for proof in clique_bounds(Board(crowd)):
                if proof.conflict is not None and proof.witness:
                    witness = SpacingWitness(spacing, proof.witness)
                    self.trials.prove(Progress(bound=self.step - spacing, witness=witness))
