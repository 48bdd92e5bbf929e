"""Spacing: with its minimum distances raised, the network has no valid plan."""

from dataclasses import replace
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker import witnesses
from fapmip.checker.claims import Confirmed, Refused, require, whole_number
from fapmip.model import Objective, Task
from fapmip.model.binding import broken_by_fixed
from fapmip.model.kinds import AT_LEAST
from fapmip.model.limits import MAX_SCALED


def widened(task: Task, wanted: int) -> Task:
    """The task of the plans with at least this spacing, which is then no longer the objective."""
    rules = task.problem.rules
    require(abs(wanted) <= 2 * MAX_SCALED + 1, "the spacing is out of range")
    raised = task.spaced & (rules.operand < wanted)
    rules = replace(
        rules,
        distance=np.where(raised, wanted, rules.distance),
        relation=np.where(raised, AT_LEAST, rules.relation).astype(np.int8),
    )
    objective = Objective.MAX_FREQUENCY if task.objective is Objective.SPACING else task.objective
    return replace(task, problem=task.problem.changed(rules=rules), objective=objective)


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    wanted = whole_number(data["spacing"])
    require(wanted >= 0, "the spacing is out of range")
    try:
        inner = _confirm_conflict(widened(task, wanted), data["conflict"])
    except Refused:
        if not (unsplit := _with_fixed_pairs(task, wanted)):
            raise
        inner = _confirm_conflict(unsplit, data["conflict"])
        inner = Confirmed(None, inner.exactly, inner.by_solver)  # its requests are not the task's
    if not wanted:
        return inner
    said = f"what follows holds with a spacing of {task.number(-wanted)} or more"
    step = gcd(*np.diff(task.problem.spectrum).tolist()) or 1  # it divides every spacing
    return Confirmed(-((wanted - 1) // step * step), (said, *inner.exactly), inner.by_solver)


def _confirm_conflict(task: Task, witness: Any) -> Confirmed:
    answer = witnesses.confirm_any(task, witness)
    require(answer.bound is None, "its witness does not rule out the wider spacing")
    return answer


def _with_fixed_pairs(task: Task, wanted: int) -> Task | None:
    """As version 0.2.0 wrote its witnesses: on whole requests, with fixed pairs widened too.

    That has the same plans only if all those pairs are this far apart.
    """
    if task.is_part or task.keeps_costs:
        return None
    if task.problem.fixed.sum() < 2 or not task.given.rules.general.any():
        return None
    wider = widened(Task(task.given, Objective.MAX_FREQUENCY, task.max_moves), wanted)
    return None if broken_by_fixed(wider.problem).any() else wider
