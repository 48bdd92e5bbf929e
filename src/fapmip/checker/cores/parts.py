"""Bounds on parts that share no request, which add up where the objective is a sum."""

from typing import Any

from fapmip.checker.claims import Confirmed, requests_named, require, whole
from fapmip.checker.cores import cases
from fapmip.model import SUMS, Task


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    require(task.objective in SUMS, f"bounds on parts do not add up under {task.objective}")
    parts = data["parts"]
    requests_named(task.problem, [name for part in parts for name in part["requests"]])
    total = sum(whole(cases.confirm(task, part).bound) for part in parts)
    return Confirmed(
        total,
        exactly=(f"{len(parts)} parts share no request, and their bounds add up",),
        by_solver=("each part's bound (CP-SAT, on a model written apart from the search)",),
    )
