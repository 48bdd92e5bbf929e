"""A method: what `solve` runs. Ours come from the table of engines."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from fapmip.board.params import read_params
from fapmip.board.run import Run
from fapmip.model import DISTANCES, MINIMISED, InputError, Kinds, Progress, Task
from fapmip.model.kinds import GROUPED, in_words
from fapmip.solve.engines import BOUNDS, HUGE, METHODS
from fapmip.solve.traits import GOALS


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
    objectives: Collection[str] = MINIMISED
    params: type = NoParams
    parallel: bool = True
    kinds: Kinds | None = DISTANCES  # of rule that it understands; None for any
    reads_task: bool = True  # as a user's own does; ours read the model, so they can be given a cut
    most_listed: float = inf  # pairs of large groups that it gets as rules; more stay `groups`

    def lacks(self, task: Task) -> str | None:
        """What it does not serve of the task, in words."""
        if task.objective not in self.objectives:
            return f"the objective {task.objective}"
        present = task.problem.kinds
        return in_words(present - (present if self.kinds is None else self.kinds)) or None

    def read_params(self, given: Mapping[str, Any]) -> Any:
        return read_params(self.params, given, self.name)


def find_method(name: str) -> Method:
    key = name.strip().lower()
    if key.startswith("bound:"):
        return bound_method(key.removeprefix("bound:"))
    if key not in METHODS:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    row = METHODS[key]
    objectives = [each for each, goal in GOALS.items() if goal in row.goals]
    params = row.find(row.params)
    found = Method(key, row.work, objectives, params, row.every_worker, row.accepts or None, False)
    return found if row.accepts else replace(found, most_listed=0)


def bound_method(kind: str) -> Method:
    """One kind of bound by itself."""
    rows = [row for row in BOUNDS if row.name == kind]
    if not rows:
        kinds = ", ".join(dict.fromkeys(row.name for row in BOUNDS))
        raise InputError(f"there is no bound {kind!r}; choose from {kinds}")
    serving = {each: row for each in MINIMISED for row in rows if GOALS[each] in row.goals}

    def search(run: Run) -> Iterator[Progress]:
        row = serving[run.task.objective]
        board = run.board.relaxed(row.accepts)
        for progress in row.work(run.on(board)):
            board.post(progress)
            yield Progress()

    most = 0 if GROUPED in rows[0].accepts else HUGE
    return Method(
        f"bound:{kind}", search, (*serving,), parallel=False, kinds=None, most_listed=most
    )


def choose_method(method: str | Method, task: Task) -> Method:
    """The method, if it serves the task's objective and kinds of rule."""
    chosen = find_method(method) if isinstance(method, str) else method
    if lacking := chosen.lacks(task):
        able = [name for name in METHODS if not find_method(name).lacks(task)]
        raise InputError(f"{chosen.name} does not serve {lacking}; these do: {', '.join(able)}")
    return chosen
