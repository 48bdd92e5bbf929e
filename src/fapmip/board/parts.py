"""The boards of a model's parts, which pass on what holds for the whole."""

from fapmip.board.board import Board
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.part import Part
from fapmip.presolve.cuts.split import PartsWitness, Split


class PartBoard(Board):
    def __init__(self, whole: Board, split: Split, part: Part) -> None:
        super().__init__(part.model, whole=whole)
        self.split = split
        self.start = None if whole.start is None else whole.start[part.carriers]
        super().post(Progress(plan=self.start))

    def post(self, progress: Progress) -> bool:
        if has_gained := super().post(progress):
            assert self.whole
            join_parts(self.whole, self.split, progress.plan is not None)
        return has_gained


class PinnedBoard(Board):
    """Its plans are put into the one that it was pinned to. Its proofs go no further."""

    def __init__(self, whole: Board, part: Part, plan: Integers) -> None:
        super().__init__(part.model, whole=whole)
        self.part, self._pinned_to, self.start = part, plan, plan[part.carriers]
        self.shrinks = False
        super().post(Progress(plan=self.start))
        self.settle_without_choices()

    @property
    def whole_plan(self) -> Integers:
        assert self.best is not None
        return self.part.put(self.best, self._pinned_to)

    def post(self, progress: Progress) -> bool:
        assert self.whole
        if has_gained := super().post(progress):
            self.whole.post(Progress(plan=self.whole_plan))
        return has_gained


def split_board(whole: Board, split: Split) -> None:
    whole.parts = [PartBoard(whole, split, part) for part in split.parts]
    whole.placed_last = len(split.peeled)
    for board in whole.parts:
        board.settle_without_choices()
    join_parts(whole, split, True)


def join_parts(whole: Board, split: Split, has_new_plan: bool) -> None:
    with whole.lock:
        plans = [board.best for board in whole.parts if board.best is not None]
        whole.post(_joint_proof(whole.parts, split))
    if has_new_plan and len(plans) == len(split.parts):
        whole.post(Progress(plan=split.join_plans(plans, whole.start)))
    for board in whole.parts:
        if not split.adds_up:  # a part that is no worse than the bound holds nothing up
            board.target = whole.bound
        if board.stopped or (whole.conflict is not None and board.conflict is None):
            board.stop()


def _joint_proof(boards: list[Board], split: Split) -> Progress:
    def witness(among: list[Board]) -> PartsWitness:
        return PartsWitness(tuple((each.model.labels.requests, each.witness) for each in among))

    for board, part in zip(boards, split.parts, strict=True):
        if board.conflict is not None:
            return Progress(conflict=part.in_whole(board.conflict), witness=witness([board]))
    counted = [each for each in boards if each.bound]
    if not split.adds_up:
        counted = [max(boards, key=lambda each: each.bound)]
    return Progress(bound=sum(each.bound for each in counted), witness=witness(counted))
