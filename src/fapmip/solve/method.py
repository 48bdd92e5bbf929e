"""A method: what `solve` runs."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from fapmip.board.params import read_params
from fapmip.board.run import Run
from fapmip.model import DISTANCES, Kinds, Objective, Progress, Task
from fapmip.model.kinds import in_words
from fapmip.presolve.model import Model
from fapmip.solve.traits import GOALS, Goal

# A method that names none was not written for the objectives that later releases add.
DEFAULT_OBJECTIVES = tuple(
    map(Objective, ("order", "span", "max-frequency", "blocking", "interference", "moves"))
)


@dataclass(frozen=True)
class NoParams:
    """For a method with nothing to set."""


@dataclass(frozen=True)
class Method:
    """A generator that yields its `Progress` every few tens of milliseconds.

    Each worker runs a copy with a seed of its own, unless `parallel` is false.
    """

    name: str
    search: Callable[[Run], Iterator[Progress]]
    objectives: Collection[str] = DEFAULT_OBJECTIVES
    params: type = NoParams
    parallel: bool = True
    kinds: Kinds | None = DISTANCES  # of rule that it understands; None for any
    reads_task: bool = True  # as a user's own does; ours read the model, so they can be given a cut
    most_listed: float = inf  # pairs of large groups that it gets as rules; more stay `groups`

    def lacks(self, task: Task) -> str | None:
        """What it does not serve of the task, in words."""
        if task.objective not in self.objectives:
            return f"the objective {task.objective}"
        present = task.kinds
        return in_words(present - (present if self.kinds is None else self.kinds)) or None

    def serves(self, model: Model, goal: Goal) -> bool:
        """Whether it can be given this model in place of a task."""
        has_goal = goal in (GOALS[Objective(each)] for each in self.objectives)
        has_kinds = self.kinds is None or model.kinds <= self.kinds
        return not self.reads_task and has_goal and has_kinds

    def read_params(self, given: Mapping[str, Any]) -> Any:
        return read_params(self.params, given, self.name)
