"""Many small components: solve each with CP-SAT, and add up their bounds."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from fapmip.board import Board
from fapmip.board.core import CoreWitness
from fapmip.exact import TooLarge, solve_part
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.part import Part, part_of
from fapmip.presolve.cuts.split import PartsWitness, components, grouped
from fapmip.presolve.model import Model

FIRST_WORK = 0.05  # deterministic seconds for a part; each round triples them
SMALLEST, LARGEST = 24, 400  # carriers in one part; each has a fixed cost


def component_bounds(board: Board) -> Iterator[Progress]:
    """For a sum. The board must hold a valid plan."""
    groups = _small_groups(board.model)
    waiting, proved = dict(enumerate(groups)), dict[int, tuple[int, Part]]()
    for round_ in count():
        for number, requests in list(waiting.items()):
            part = part_of(board.model, requests)
            plan, bound, is_final = _solve(board, part, FIRST_WORK * 3**round_)
            if bound > proved.get(number, (0,))[0]:
                proved[number] = bound, part
            if is_final:
                del waiting[number]
            cores = (
                (each.model.labels.requests, CoreWitness(each.model, None, least, found_by="cpsat"))
                for least, each in proved.values()
            )
            total = sum(least for least, _ in proved.values())
            yield Progress(plan=plan, bound=total, witness=PartsWitness(tuple(cores)))
        if not waiting:
            return


def _small_groups(model: Model) -> list[Integers]:
    """Sets of requests with no term between any two of them, the smallest first."""
    label = components(model, np.zeros(0, np.int64))
    carriers = np.bincount(label.clip(0), model.demand).astype(np.int64)
    is_tiny = carriers < SMALLEST
    filled = np.cumsum(carriers * is_tiny) // SMALLEST
    joined = np.where(is_tiny, filled, filled[-1] + 1 + np.arange(len(carriers)))
    groups = grouped(np.where(label < 0, label, joined[label]))
    small = [each for each in groups if model.demand[each].sum() <= LARGEST]
    return sorted(small, key=len) if len(groups) > 1 else []


def _solve(board: Board, part: Part, work: float) -> tuple[Integers | None, int, bool]:
    """A better plan of the whole if any, the part's bound, and whether that is final."""
    assert board.best is not None
    start = board.best[part.carriers]
    if (value := part.model.score(start).value) == 0:
        return None, 0, True
    try:
        solved = solve_part(part.model, board, work=work, start=start)
    except TooLarge:
        return None, 0, True
    plan = (
        None if solved.plan is None or solved.value == value else part.put(solved.plan, board.best)
    )
    return plan, solved.bound, solved.value == solved.bound
