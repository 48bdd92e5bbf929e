"""Fewest moves: the carriers that stay must not clash where they are now.

That is the objective blocking on one channel, however many frequencies the network has.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.model import BLOCKED, Objective, Problem, Progress, Request, RuleTable, Task, Witness
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import misplaced
from fapmip.model.pairs import broken_pairs


@dataclass(frozen=True)
class StayingWitness:
    kind: ClassVar[str] = "staying"

    blocking: Witness | None

    @property
    def found_by(self) -> str:
        is_solvers = self.blocking and self.blocking.kind == "parts"
        return "cpsat" if is_solvers else getattr(self.blocking, "found_by", "search")

    def to_json(self) -> dict[str, Any]:
        inner = self.blocking
        return {"blocking": inner and {"kind": inner.kind, **inner.to_json()}}


class Clashes:
    """Among the current frequencies of a task of the objective moves."""

    def __init__(self, task: Task) -> None:
        problem, self.task = task.problem, task
        found = [np.column_stack(pairs[1:]) for pairs in broken_pairs(problem, problem.current)]
        ends = np.unique(np.vstack(found), axis=0)
        self.leaving = misplaced(task, problem.current) & (problem.current != BLOCKED)
        self.leaving[ends[problem.fixed[ends[:, ::-1]]]] = True
        self.open, ends = np.unique(ends[~self.leaving[ends].any(axis=1)], return_inverse=True)
        self.blocking: Task | None = None
        if len(self.open):
            requests = [Request(problem.carrier_names[each], [0]) for each in self.open]
            self.blocking = Task(Problem(requests, RuleTable.of(*ends.T, 1)), Objective.BLOCKING)

    def bound(self, blocked: int = 0, witness: Witness | None = None) -> Progress:
        least = (int(self.leaving.sum()) + blocked) * (self.task.weight + self.task.move_price)
        return Progress(bound=least, witness=StayingWitness(witness), confirmed=witness is None)

    def staying(self, plan: Integers | None) -> Integers:
        """The current frequencies, less those that must go or that this plan blocks."""
        kept = np.where(self.leaving, BLOCKED, self.task.problem.current)
        kept[self.open if plan is None else self.open[plan == BLOCKED]] = BLOCKED
        return kept
