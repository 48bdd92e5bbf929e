"""Solve a small task, such as a core of a larger one, inside a run."""

from math import inf
from typing import NamedTuple

from fapmip.board import Board
from fapmip.exact.formulations.choice import ModelName
from fapmip.exact.solvers.configurations import Configuration, Search, configurations_for
from fapmip.model import Progress, Task
from fapmip.model.arrays import Integers


class Verdict(NamedTuple):
    """Numbers are scaled as in the sub-task."""

    plan: Integers | None  # the best valid one
    value: int | None
    bound: int
    infeasible: bool

    @property
    def optimal(self) -> bool:
        return self.value == self.bound


def solve_subtask(
    task: Task,
    outer: Board | None = None,
    *,
    seconds: float = inf,
    work: float = inf,
    start: Integers | None = None,
    target: int | None = None,
    model: ModelName = "auto",
    search: Search | None = None,
    confirm: bool = True,
) -> Verdict:
    """Run one CP-SAT worker until a proof, a plan as good as `target`, a limit or `outer`'s end.

    `work` counts deterministic seconds. Raises `TooLarge` if the model does not fit.
    """
    from fapmip.exact.solvers.prover import Prover

    outer = outer or Board(task)
    board = Board(task, min(seconds, outer.seconds_left()), target)
    board.post(Progress(plan=start))
    prover = Prover(board, board.post, model, start, confirm=confirm)
    configuration = Configuration(search) if search else configurations_for(task)[0]
    with outer.interruptible(board.stop):
        # The first turn may only find a plan.
        while not (outer.stopped or prover.over) and prover.work < work:
            prover.turn(configuration, work - prover.work)
    return Verdict(board.plan, board.value, board.bound, board.conflict is not None)
