"""Spacing: with its minimum distances raised, the network has no valid plan."""

from dataclasses import replace
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker import witnesses
from fapmip.checker.claims import Confirmed, require, whole
from fapmip.model import MINIMUM, Objective, Task
from fapmip.model.kinds import AT_LEAST
from fapmip.model.limits import MAX_SCALED


def widened(task: Task, data: dict[str, Any]) -> Task:
    rules, wanted = task.problem.rules, whole(data["spacing"])
    require(0 <= wanted <= 2 * MAX_SCALED, "the spacing is out of range")
    raised = rules.is_of(MINIMUM) & (rules.operand < wanted)
    rules = replace(
        rules,
        distance=np.where(raised, wanted, rules.distance),
        relation=np.where(raised, AT_LEAST, rules.relation).astype(np.int8),
    )
    return Task(task.problem.changed(rules=rules), Objective.MAX_FREQUENCY, task.max_moves)


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    wider, wanted = widened(task, data), data["spacing"]
    inner = witnesses.confirm(wider, data["conflict"]["kind"], data["conflict"])
    require(inner.bound is None, "its witness does not rule out the wider spacing")
    if not wanted:
        return inner
    said = f"what follows holds with a spacing of {task.number(-wanted)} or more"
    step = gcd(*np.diff(task.problem.spectrum).tolist()) or 1  # it divides every spacing
    return Confirmed(-((wanted - 1) // step * step), (said, *inner.exactly), inner.by_solver)
