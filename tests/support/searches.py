"""One search by itself."""

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.presolve.building import build_model


def searched(search, task, iterations, target=None):
    """The board after one search, and every plan that the search gave."""
    board = Board(build_model(task), target=target)
    run, plans = Run(task, board, Settings.of(task, iterations=iterations), None), []
    for progress in search(run):
        run.iterations += progress.iterations
        board.post(progress)
        plans += [] if progress.plan is None else [progress.plan]
        if run.finished:
            break
    return board, plans
