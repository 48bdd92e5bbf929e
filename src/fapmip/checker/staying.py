"""Moves: of carriers that all clash with each other where they are now, one at most can stay."""

from itertools import combinations
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, require
from fapmip.model import BLOCKED, Objective, Task
from fapmip.model.evaluator import misplaced
from fapmip.model.pairs import broken_pairs
from fapmip.model.products import hits


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, current = task.problem, task.problem.current
    require(task.objective is Objective.MOVES, f"it does not bound {task.objective}")
    clashes = {
        pair
        for _, ones, others in broken_pairs(problem, current)
        for one, other in zip(ones.tolist(), others.tolist(), strict=True)
        for pair in ((one, other), (other, one))
    }
    leaving = set(np.flatnonzero(misplaced(task, current) & (current != BLOCKED)).tolist())
    leaving |= {one for one, other in clashes if problem.fixed[other]}
    groups = [[problem.carrier_index[name] for name in group] for group in data["groups"] if group]
    hit = [[problem.carrier_index[name] for name in names] for names in data["hits"]]
    counted = [*leaving, *(each for group in groups for each in group)]
    moves = len(counted) - len(groups) + len(hit)
    counted += [each for members in hit for each in members if not problem.fixed[each]]
    for members in hit:
        alone = np.where(np.isin(np.arange(len(current)), members), current, BLOCKED)
        require(next(hits(problem, alone), None), "it names a product that hits nothing")
    require(len(set(counted)) == len(counted), "it counts a carrier twice")
    for group in groups:
        require(clashes.issuperset(combinations(group, 2)), "two carriers of a group do not clash")
    said = (
        f"{len(leaving)} carriers cannot stay, whatever the others do",
        f"in each of {len(groups)} groups all clash where they are, so one at most can stay",
        *[f"each of {len(hit)} products needs a move of its own"] * bool(hit),
    )
    return Confirmed(moves * (task.weight + task.move_price), said)
