"""Solve a small model, such as a core of a larger one, inside a run."""

from math import inf

from fapmip.board import Board
from fapmip.exact.solvers.configurations import configurations_for
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Model


def solve_part(
    model: Model,
    outer: Board,
    *,
    seconds: float = inf,
    work: float = inf,
    start: Integers | None = None,
    target: int | None = None,
) -> Board:
    """Run one CP-SAT worker until a proof, a plan as good as `target`, a limit or `outer`'s end.

    `work` counts deterministic seconds. Raises `TooLarge` if the model does not fit.
    """
    from fapmip.exact.solvers.prover import Prover

    board = Board(model, min(seconds, outer.seconds_left()), target)
    board.post(Progress(plan=start))
    prover = Prover(board, board.post, start=start)
    with outer.interruptible(board.stop):
        # The first turn may only find a plan.
        while not (outer.stopped or prover.over) and prover.work < work:
            prover.turn(configurations_for(model)[0], work - prover.work)
    return board
