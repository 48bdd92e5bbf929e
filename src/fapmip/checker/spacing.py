"""Spacing: with its minimum distances raised, the network has no valid plan."""

from dataclasses import replace
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker import witnesses
from fapmip.checker.claims import Confirmed, require, whole_number
from fapmip.model import Objective, Task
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
    inner = witnesses.confirm_any(widened(task, wanted), data["conflict"])
    require(inner.bound is None, "its witness does not rule out the wider spacing")
    if not wanted:
        return inner
    said = f"what follows holds with a spacing of {task.number(-wanted)} or more"
    step = gcd(*np.diff(task.problem.spectrum).tolist()) or 1  # it divides every spacing
    return Confirmed(-((wanted - 1) // step * step), (said, *inner.exactly), inner.by_solver)
