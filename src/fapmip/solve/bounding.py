"""Bounds by themselves, kind by kind."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any

from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import (
    DISTANCES,
    InputError,
    Objective,
    Problem,
    Progress,
    Task,
    choose_objective,
)
from fapmip.model.numbers import Number
from fapmip.model.result import evidence_in_words
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts.relax import relax
from fapmip.solve.engines import BOUNDS
from fapmip.solve.job import Job
from fapmip.solve.methods import Method, bound_method
from fapmip.solve.traits import GOALS


@dataclass(frozen=True)
class Bounds:
    """What no valid plan can beat, by each kind of bound. None says that no valid plan exists."""

    objective: Objective
    bounds: dict[str, Number | None]
    seconds: float
    interrupted: bool = False
    conflict: tuple[str, ...] = ()  # requests that cannot all be served
    clique: tuple[str, ...] | None = None  # the largest found, if that kind ran
    domains: dict[str, int] = field(default_factory=dict)  # the size of each one's largest clique
    evidence: str = "trivial"  # as in `Result`, of the best bound
    confirmed: bool = False

    @property
    def bound(self) -> Number | None:
        found = [each for each in self.bounds.values() if each is not None]
        return max(found) if len(found) == len(self.bounds) else None

    def to_dict(self) -> dict[str, Any]:
        """The keys that `fapmip bound --json` prints."""
        keys = ["objective", "bound", "bounds", "seconds", "interrupted", "evidence", "confirmed"]
        keys += ["conflict"] * (self.bound is None)
        keys += ["clique", "domains"] * (self.clique is not None)
        return {key: getattr(self, key) for key in keys}

    def __str__(self) -> str:
        side = "least" if self.objective.sign > 0 else "most"
        verdict = "no valid plan exists" if self.bound is None else f"at {side} {self.bound}"
        lines = [f"{self.objective}: {verdict} ({self.seconds:.2f} s)"]
        for kind, value in self.bounds.items():
            lines.append(f"  {kind}: {'infeasible' if value is None else value}")
        if not self.confirmed:
            lines.append(evidence_in_words(self.evidence, self.confirmed))
        if self.conflict:
            lines.append(f"These requests cannot all be served: {', '.join(self.conflict)}")
        if self.clique and len(self.bounds) == 1:
            sizes = ", ".join(f"{name}: {size}" for name, size in self.domains.items())
            lines += [
                f"Largest clique: {', '.join(self.clique)}",
                f"Largest by list of frequencies: {sizes}",
            ]
        return "\n".join(lines)


def bound(
    problem: Problem,
    objective: str | None = None,
    kind: str | None = None,
    time_limit: float | None = None,
) -> Bounds:
    """Bound every plan of `problem` by one kind of bound, or by all that serve the objective.

    The kinds share `time_limit`, which is 30 seconds unless given.
    """
    task = Task(problem, choose_objective(problem, objective))
    if task.objective is Objective.SPACING:
        return _bound_spacing(problem, kind, time_limit)
    kinds, limit = _choose_kinds(task, kind), Settings.of(task, time_limit).time_limit
    bounds: dict[str, Number | None] = {}
    cliques: dict[str, Any] = {}
    seconds, results = 0.0, []
    for place, name in enumerate(kinds):
        share = max(limit - seconds, 0.01) / (len(kinds) - place)
        method = bound_method(name)
        if name == "clique":
            method = replace(method, search=partial(_with_cliques, method, cliques))
        result = Job().run(task, method, None, Settings.of(task, share, workers=1))
        bounds[name], seconds = result.bound, seconds + result.seconds
        results.append(result)
        if result.interrupted or result.bound is None:
            break
    best = max(
        results, key=lambda each: (inf if each.bound is None else each.bound, each.confirmed)
    )
    found = Bounds(task.objective, bounds, seconds, result.interrupted, result.conflict, **cliques)
    return replace(found, evidence=best.evidence, confirmed=best.confirmed)


def _bound_spacing(problem: Problem, kind: str | None, time_limit: float | None) -> Bounds:
    """Its bounds are conflicts at wider spacings, which only a search can find."""
    from fapmip.solve import solve

    if kind not in (None, "spacing"):
        raise InputError(f"there is no bound {kind!r} for spacing; choose spacing")
    result = solve(problem, "spacing", time_limit=time_limit)
    found = Bounds(
        result.objective,
        {"spacing": result.bound},
        result.seconds,
        result.interrupted,
        result.conflict,
    )
    return replace(found, evidence=result.evidence, confirmed=result.confirmed)


def _choose_kinds(task: Task, kind: str | None) -> list[str]:
    serving = [row for row in BOUNDS if GOALS[task.objective] in row.goals]
    if kind is None:
        has = {"group": task.problem.groups, "differences": task.problem.show}
        return [row.name for row in serving if has.get(row.name, True)]
    if kind.strip().lower() not in (names := [row.name for row in serving]):
        offer = ", ".join(names)
        raise InputError(f"there is no bound {kind!r} for {task.objective}; choose from {offer}")
    return [kind.strip().lower()]


def _with_cliques(method: Method, cliques: dict[str, Any], run: Run) -> Iterator[Progress]:
    """First name the plain cliques, with every rule taken as hard, in at most half of the time."""
    from fapmip.bounds.clique.graph import conflict_graph
    from fapmip.bounds.clique.order import domain_cliques
    from fapmip.presolve.cliques import maximum_clique

    def after(share: float) -> Callable[[], bool]:
        return lambda: run.board.stopped or run.board.seconds() > share * run.board.time_limit

    task = Task(run.task.problem, Objective.ORDER)
    model = relax(build_model(task, method.most_listed), DISTANCES)
    graph = conflict_graph(model)
    largest = maximum_clique(graph, stop=after(0.3))
    by_domain = [largest] if len(model.domains) == 1 else domain_cliques(model, graph, after(0.5))
    cliques["clique"] = tuple(model.labels.requests[list(largest.vertices)])
    sizes = (each.size for each in by_domain)
    cliques["domains"] = dict(zip(task.problem.domain_names, sizes, strict=True))
    yield from method.search(run)
