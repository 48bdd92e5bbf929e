"""Close in on the optimum from both sides, by asking whether a plan can stay below a level."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from fapmip.board import Board
from fapmip.board.core import CoreWitness
from fapmip.bounds.cores.decision import Decision, Decisions
from fapmip.bounds.cores.learning import TooManyClauses
from fapmip.bounds.cores.network import is_small
from fapmip.bounds.cores.parts import hardest_requests
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.level import Stride
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Shape

TOP_SHARE = 2  # of effort for the decision that would close the gap, against 1 for the lower one
LEARNING_TOP_SHARE = 8  # there, a level just below the top takes nearly as long
SUBNETWORK_SIZES = (50, 200, 800)  # in requests
SUBNETWORK_PAUSES = 400  # of the work on each: a second or two


def core_bound(board: Board) -> Iterator[Progress]:
    """Bounds and plans for a count or a level, until there is no more to prove.

    For a sum, it gives a plan that keeps the hard rules, or a conflict.
    """
    if board.model.may_block:
        return
    prover = _Prover(board)
    if is_small(board.model):
        yield from prover.work()
    is_settled = board.value is not None and board.model.shape is Shape.SUM
    if not (prover.has_searched or is_settled or board.stopped):
        yield from _prove_subnetworks(board)


def clause_bound(board: Board) -> Iterator[Progress]:
    """`core_bound` by clause learning. It takes up what that finds hard, where both run."""
    if not board.model.may_block and is_small(board.model):
        with suppress(TooManyClauses):
            yield from _Prover(board, learns=True).work()


def _prove_subnetworks(board: Board) -> Iterator[Progress]:
    """Work on ever larger parts of a network that is too large as a whole."""
    while True:
        searched = False
        for size in SUBNETWORK_SIZES:
            if board.conflict is None and size < len(board.model.demand):
                searched |= yield from _prove_subnetwork(board, hardest_requests(board, size))
        # While there is no plan, the search keeps moving its weights towards any conflict.
        if not searched or board.value is not None or board.stuck.read() is None:
            return


def _prove_subnetwork(board: Board, chosen: list[int]) -> Generator[Progress, None, bool]:
    """The bounds or the conflict of one part. It returns whether the part could be searched."""
    model = board.model
    inner = Board(
        replace(part_of(model, chosen).model, max_moves=None).with_goal(model.shape, model.level)
    )
    yield Progress()
    if not is_small(inner.model):
        return False
    prover = _Prover(inner, board.bound // model.weight)
    for progress in islice(prover.work(), SUBNETWORK_PAUSES):
        inner.post(progress)
        proof = progress.witness
        if proof is None:
            yield Progress()
            continue
        requests = tuple(chosen)
        if isinstance(proof, CoreWitness) and proof.requests and not proof.later_cases:
            requests = tuple(chosen[each] for each in proof.requests)
        bound = None if progress.bound is None else model.weight * progress.bound
        conflict = requests if bound is None else None
        yield Progress(bound=bound, conflict=conflict, witness=CoreWitness(model, requests, bound))
    return prover.has_searched


class _Prover:
    def __init__(self, board: Board, known: int = 0, learns: bool = False) -> None:
        """It proves no bound at or below `known`."""
        self.board, self.model = board, board.model
        self.decisions, self.learns = board.once(Decisions, self.model), learns
        self.open: dict[int | None, Decision | None] = {}
        self.reached: int | None = None  # the least bare objective of a plan, caps on moves apart
        self.seen: Integers | None = None
        self.proved = -(-board.bound // self.model.weight)
        if known and self.model.shape is not Shape.SUM:
            self.proved = max(self.proved, known)
        self.has_searched = False
        self.stride = Stride()  # from the bound to the lower decision

    def work(self) -> Iterator[Progress]:
        levels = self.decisions.levels()
        while self.board.conflict is None and (decision := self._choose(levels)):
            self.has_searched = True
            for _ in decision.round():
                yield Progress()
                if not self._is_wanted(decision):
                    break
            else:
                yield self._conclude(decision)

    def _choose(self, levels: Integers) -> Decision | None:
        self._read_board()
        if self.reached is not None and self.model.shape is Shape.SUM:
            return None
        wanted: list[int | None] = [self.reached]
        if self.reached is not None and self.proved >= self.reached:
            return None
        if self.model.shape is not Shape.SUM:
            between = levels[levels > self.proved]
            between = between if self.reached is None else between[between < self.reached]
            wanted += between[: self.stride.among(len(between))][-1:].tolist()
        self.open = {
            below: self.open[below]
            if below in self.open
            else self.decisions.make(below, self.learns)
            for below in wanted
        }
        decisions = [decision for decision in self.open.values() if decision]
        if not decisions and self.stride.length > 1:
            self.stride = Stride()
            return self._choose(levels)
        decision = min(decisions, key=self._debt, default=None)
        if decision and self.seen is not None:
            decision.hints.preferred = decision.network.values(self.seen)
        return decision

    def _debt(self, decision: Decision) -> float:
        top_share = LEARNING_TOP_SHARE if self.learns else TOP_SHARE
        return decision.spent / (top_share if decision.below == self.reached else 1)

    def _read_board(self) -> None:
        plan, model = self.board.plan, self.model
        if not model.leaving.any():
            self.proved = max(self.proved, -(-self.board.bound // model.weight))
        if plan is not None and plan is not self.seen:
            self._note(plan)

    def _note(self, plan: Integers) -> None:
        value = self.model.measure(plan)
        self.reached = value if self.reached is None else min(self.reached, value)
        self.seen = plan

    def _is_wanted(self, decision: Decision) -> bool:
        self._read_board()
        if decision.below is None:
            return self.reached is None
        return self.proved < decision.below and (
            self.reached is None or decision.below <= self.reached
        )

    def _conclude(self, decision: Decision) -> Progress:
        is_lower = decision.below != self.reached
        if is_lower:
            self.stride.note(decision.is_proved)
        if decision.plan is not None:
            self._note(decision.plan)
            return Progress(plan=decision.plan)
        if not decision.is_proved:
            return Progress()
        if decision.below is not None:
            self.proved = decision.below
        return decision.proof()
