"""Moves: carriers that clash where they are now cannot all stay there."""

from typing import Any

import numpy as np

from fapmip.checker import witnesses
from fapmip.checker.claims import Confirmed, require
from fapmip.model import BLOCKED, Objective, Problem, Request, RuleTable, Task
from fapmip.model.evaluator import misplaced
from fapmip.model.pairs import broken_pairs


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    """Those that stay are served, and the others blocked, in a network of one channel."""
    problem, current = task.problem, task.problem.current
    require(task.objective is Objective.MOVES, f"it does not bound {task.objective}")
    clashes = {
        pair
        for _, ones, others in broken_pairs(problem, current)
        for pair in zip(ones.tolist(), others.tolist(), strict=True)
    }
    leaving = set(np.flatnonzero(misplaced(task, current) & (current != BLOCKED)).tolist())
    leaving |= {b for a, b in clashes if problem.fixed[a]}
    leaving |= {a for a, b in clashes if problem.fixed[b]}
    least, exactly = len(leaving), (f"{len(leaving)} carriers cannot stay, whatever others do",)
    by_solver: tuple[str, ...] = ()
    if inner := data["blocking"]:
        ends = np.array(sorted(pair for pair in clashes if leaving.isdisjoint(pair)))
        carriers, ends = np.unique(ends, return_inverse=True)
        requests = [Request(problem.carrier_names[each], [0]) for each in carriers]
        graph = Problem(requests, RuleTable.of(ends[:, 0], ends[:, 1], 1))
        blocked = witnesses.confirm(Task(graph, Objective.BLOCKING), inner["kind"], inner)
        least, by_solver = least + (blocked.bound or 0), blocked.by_solver
        exactly += ("what follows counts the others that move as blocked", *blocked.exactly)
    return Confirmed(least * (task.weight + task.move_price), exactly, by_solver)
