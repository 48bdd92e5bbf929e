"""From a relaxation to primal values for the moves of ANTS, as rows of the landscape."""

from collections.abc import Generator

import numpy as np

from fapmip.bounds.orientation import relax_orientation
from fapmip.bounds.orientation_dive import dive
from fapmip.model import DISTANCES, Objective, Progress
from fapmip.model.arrays import Floats, Integers
from fapmip.published.workspace import Workspace
from heuristics.published.ants.construction import attractiveness


def orientation_start(
    space: Workspace, dives: bool = False
) -> Generator[Progress, None, tuple[int, Floats]]:
    """LP1's bound, and its frequencies as shares of options; all 0 without LP1."""
    board, presolved = space.run.board.relaxed(DISTANCES), space.presolved
    primal = np.zeros(len(space.landscape.own))
    is_papers = space.run.task.objective is Objective.INTERFERENCE
    relaxed = board.once(relax_orientation, board) if is_papers else None
    if relaxed is None:
        return 0, primal
    yield relaxed.proof
    frequencies = relaxed.frequencies
    if dives:
        for frequencies in dive(board, relaxed.frequencies, space.run.generator):  # noqa: B007
            yield Progress()
    known: dict[tuple, Floats] = {}
    for unit, (row, kind) in enumerate(zip(space.rows, presolved.units.kind, strict=True)):
        wanted = frequencies[presolved.carriers(unit)]
        key = kind, *wanted
        if key not in known:
            ends = presolved.option_frequencies(unit)
            known[key] = np.mean(list(map(share_between_nearest, ends, wanted)), axis=0)
            yield Progress()
        primal[row : row + len(known[key])] = known[key]
    return relaxed.proof.bound or 0, primal


def dual_primal(space: Workspace, reduced: Floats, grain: float) -> Floats:
    """Shares of each unit's options, which fall with their reduced costs as attractiveness does."""
    real = space.landscape.own != space.landscape.forbidden
    weights = real * attractiveness(reduced * real, 0.0, grain)
    widths = np.diff(space.rows, append=len(weights))
    return weights / np.repeat(np.add.reduceat(weights, space.rows), widths)


def share_between_nearest(frequencies: Integers, wanted: float) -> Floats:
    """Shares of options that add up to 1, on the frequencies next below and above `wanted`."""
    distinct, place, repeats = np.unique(frequencies, return_inverse=True, return_counts=True)
    between = np.interp(wanted, distinct, np.arange(len(distinct)))
    return np.maximum(0.0, 1 - np.abs(place - between)) / repeats[place]
