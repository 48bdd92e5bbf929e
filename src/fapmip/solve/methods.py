"""The table of methods."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from fapmip.board.params import read_params
from fapmip.board.run import Run
from fapmip.model import DISTANCES, MINIMISED, InputError, Kinds, Progress, Task
from fapmip.model.kinds import in_words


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

    def lacks(self, task: Task) -> str | None:
        """What it does not serve of the task, in words."""
        if task.objective not in self.objectives:
            return f"the objective {task.objective}"
        present = task.problem.kinds
        return in_words(present - (present if self.kinds is None else self.kinds)) or None

    def read_params(self, given: Mapping[str, Any]) -> Any:
        return read_params(self.params, given, self.name)


# The module under fapmip.solve that holds each method, under its name in capitals.
HOMES = {
    "hybrid": "solve.hybrid",
    "ants": "published.ants",
    "daco": "published.daco",
    "dmns": "published.dmns",
    "ipso": "published.ipso",
    "dsatur": "published.baselines",
    "tabu": "published.baselines",
    "sa1": "published.baselines",
    "sa2": "published.baselines",
    "multistart": "published.baselines",
    "cpsat": "solve.exact_methods",
    "scip": "solve.exact_methods",
}


def find_method(name: str) -> Method:
    key = name.strip().lower()
    if key.startswith("bound:"):
        return import_module("fapmip.solve.bounding").bound_method(key.removeprefix("bound:"))
    if key not in HOMES:
        raise InputError(f"there is no method {name!r}; choose from {', '.join(HOMES)}")
    return getattr(import_module(f"fapmip.{HOMES[key]}"), key.upper())


def choose_method(method: str | Method, task: Task) -> Method:
    """The method, if it serves the task's objective and kinds of rule."""
    chosen = find_method(method) if isinstance(method, str) else method
    if lacking := chosen.lacks(task):
        able = [name for name in HOMES if not find_method(name).lacks(task)]
        raise InputError(f"{chosen.name} does not serve {lacking}; these do: {', '.join(able)}")
    return chosen
