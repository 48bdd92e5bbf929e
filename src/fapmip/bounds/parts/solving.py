"""Solve each independent part with CP-SAT, add up the bounds, and put the plans together."""

from collections.abc import Iterator
from itertools import count

from fapmip.board import Board
from fapmip.bounds.cores.witness import CoreWitness
from fapmip.bounds.parts.splitting import carriers_of, part_task
from fapmip.bounds.parts.witness import PartsWitness
from fapmip.exact import TooLarge, solve_subtask
from fapmip.model import Progress, evaluate
from fapmip.model.arrays import Integers

FIRST_WORK = 0.05  # deterministic seconds for a part; each round triples them
LARGEST_PART = 400  # carriers


def solve_parts(board: Board, parts: list[Integers]) -> Iterator[Progress]:
    """The board must hold a valid plan."""
    problem = board.task.problem
    waiting = [part for part in parts if problem.demand[part].sum() <= LARGEST_PART]
    proved: dict[int, CoreWitness] = {}
    for round_ in count():
        unsettled = []
        for part in waiting:
            plan, bound, settled = _solve_part(board, part, FIRST_WORK * 3**round_)
            if bound > _bound_of(proved.get(part[0])):
                proved[part[0]] = CoreWitness(
                    problem, tuple(part.tolist()), bound, found_by="cpsat"
                )
            unsettled += [] if settled else [part]
            total = sum(map(_bound_of, proved.values()))
            yield Progress(plan=plan, bound=total, witness=PartsWitness(tuple(proved.values())))
        if not (waiting := unsettled):
            return


def _bound_of(part: CoreWitness | None) -> int:
    return (part.bound or 0) if part else 0


def _solve_part(board: Board, part: Integers, work: float) -> tuple[Integers | None, int, bool]:
    """A better plan of the whole network if any, the part's bound, and whether that is final."""
    assert board.best is not None
    task, carriers = part_task(board.task, part), carriers_of(board.task.problem, part)
    start = board.best[carriers]
    value = evaluate(task, start).value
    if value == 0:
        return None, 0, True
    try:
        verdict = solve_subtask(task, board, work=work, start=start)
    except TooLarge:
        return None, 0, True
    plan = None
    if verdict.plan is not None and verdict.value != value:
        plan = board.best.copy()
        plan[carriers] = verdict.plan
    return plan, verdict.bound * 10 ** (board.task.decimals - task.decimals), verdict.optimal
