"""What prices on a group of requests prove, worked out in whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.bounds.clique.witness import usable_frequencies
from fapmip.bounds.span.walks import spectrum_step
from fapmip.model import Objective, Problem, Task


@dataclass(frozen=True, eq=False)
class PathWitness:
    """A price for each request, in scaled frequencies times `denominator`."""

    kind: ClassVar[str] = "path"
    problem: Problem
    requests: tuple[int, ...]
    prices: tuple[int, ...]
    denominator: int
    beyond_next: bool  # whether distances beyond the next carrier count

    def to_json(self) -> dict[str, Any]:
        return {
            "requests": [self.problem.requests[each].name for each in self.requests],
            "prices": list(self.prices),
            "denominator": self.denominator,
            "beyond_next": self.beyond_next,
        }


def consequence(
    task: Task, requests: Sequence[int], prices: Sequence[int], denominator: int, length: int
) -> int | None:
    """The bound from `least_length`, or None if the requests cannot all be served."""
    problem = task.problem
    span = _rounded_span(problem, length, denominator)
    usable = usable_frequencies(problem, requests)
    if not (problem.is_open or len(usable)):
        return 0  # exclusions have left them nothing, which needs no such bound
    lowest = 0 if problem.is_open else int(usable[0])
    room = span if problem.is_open else int(usable[-1]) - lowest
    if task.objective in (Objective.BLOCKING, Objective.INTERFERENCE):
        # Leaving a carrier out saves at most its price, and one carrier mends a broken pair.
        left_out = max(0, -((room * denominator - length) // max(1, *prices)))
        unit = 10**problem.cost_decimals
        if task.objective is Objective.BLOCKING:
            costs = problem.blocking_cost[np.isin(problem.carrier_request, requests)]
            return task.weight * int(np.sort(costs)[:left_out].sum())
        return task.weight * unit * left_out
    if span > room:
        return None
    if task.objective is Objective.MAX_FREQUENCY:
        top = span if problem.is_open else int(usable[np.searchsorted(usable, lowest + span)])
        return task.weight * top
    return task.weight * span * (task.objective is Objective.SPAN)


def _rounded_span(problem: Problem, length: int, denominator: int) -> int:
    step = spectrum_step(problem)
    return max(0, -(-length // (denominator * step)) * step)
