"""Of three requests that must differ, one has neither the lowest frequency nor the highest."""

from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, requests_named, require
from fapmip.checker.facts import least_gaps, level_with_span
from fapmip.checker.path import least_length
from fapmip.model import HARD, WIDTHS, Task
from fapmip.model.numbers import to_text


def confirm(task: Task, witness: dict[str, Any]) -> Confirmed:
    problem, paths = task.problem, witness["paths"]
    require(task.objective in WIDTHS, f"the ends of paths do not bound {task.objective}")
    inner = requests_named(problem, [each["inner"] for each in paths])
    require(len(inner) == 3, "it needs three paths")
    gaps = least_gaps(problem, inner, task.rule_cost == HARD)
    require(gaps[np.triu_indices(3, 1)].all(), "two of its requests may share a frequency")
    span = min(least_length(task, *each).span for each in zip(paths, inner, strict=True))
    said = "one of three requests is at neither end of the plan, and the carriers around it"
    return Confirmed(
        level_with_span(task, span),
        (f"{said} then need a span of {to_text(span, problem.decimals)}",),
    )
