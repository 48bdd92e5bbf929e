"""Bounds by themselves, kind by kind."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from math import inf
from typing import Any, NamedTuple

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.board.settings import Settings
from fapmip.model import (
    DISTANCES,
    EVERY_KIND,
    GAPS,
    PAIRWISE,
    SUMS,
    WIDTHS,
    InputError,
    Kinds,
    Objective,
    Problem,
    Progress,
    Task,
    choose_objective,
)
from fapmip.model.numbers import Number
from fapmip.model.result import evidence_in_words
from fapmip.solve.driver import drive
from fapmip.solve.methods import Method

ORDER, INTERFERENCE = (Objective.ORDER,), (Objective.INTERFERENCE,)
CROWDED = (*WIDTHS, *INTERFERENCE, Objective.BLOCKING)  # what the span of a crowd bounds


class Way(NamedTuple):
    kind: str
    objectives: Collection[Objective]
    home: str  # module:function under fapmip; it takes a board and yields progress
    kinds: Kinds = DISTANCES  # it is given the network without rules of other kinds


# The quick ones come first, since each leaves the time that it does not need to the others.
WAYS = (
    Way("clique", ORDER, "bounds.clique.order:clique_bounds"),
    Way("clique", CROWDED, "bounds.span.search:clique_bounds"),
    Way("orientation", INTERFERENCE, "solve.bounding:orientation_bound"),
    Way("path", CROWDED, "bounds.span.search:path_bounds"),
    Way(
        "differences",
        (*WIDTHS, Objective.BLOCKING),
        "bounds.differences:difference_bounds",
        EVERY_KIND,
    ),
    Way("dual", SUMS, "bounds.dual.climb:dual_bounds", PAIRWISE),
    Way("semidefinite", INTERFERENCE, "bounds.semidefinite.search:semidefinite_bounds", GAPS),
    Way("core", ORDER + WIDTHS, "bounds.cores.prover:core_bound"),
    Way("clauses", ORDER + WIDTHS, "bounds.cores.prover:clause_bound"),
    Way("core", SUMS, "bounds.dual.climb:cluster_bounds", PAIRWISE),
)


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
    confirmed: bool = True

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
            lines += [f"Largest clique: {', '.join(self.clique)}", f"By domain: {sizes}"]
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
    ways, limit = _choose_ways(task, kind), Settings.of(task, time_limit).time_limit
    bounds: dict[str, Number | None] = {}
    cliques: dict[str, Any] = {}
    seconds, results = 0.0, []
    for place, way in enumerate(ways):
        share = max(limit - seconds, 0.01) / (len(ways) - place)
        method = Method(way.kind, partial(_search, way, cliques))
        result = drive(task, method, None, Settings.of(task, share, workers=1))
        bounds[way.kind], seconds = result.bound, seconds + result.seconds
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


def bound_method(kind: str) -> Method:
    """One kind of bound by itself, as a study enters it."""
    ways = [way for way in WAYS if way.kind == kind]
    if not ways:
        kinds = ", ".join(dict.fromkeys(way.kind for way in WAYS))
        raise InputError(f"there is no bound {kind!r}; choose from {kinds}")

    def search(run: Run) -> Iterator[Progress]:
        return _search(_choose_ways(run.task, kind)[0], None, run)

    objectives = [objective for way in ways for objective in way.objectives]
    return Method(f"bound:{kind}", search, objectives, parallel=False, kinds=None)


def orientation_bound(board: Board) -> Iterator[Progress]:
    from fapmip.bounds.orientation import relax_orientation

    if relaxed := relax_orientation(board):
        yield Progress(bound=relaxed.bound, confirmed=True)


def _choose_ways(task: Task, kind: str | None) -> list[Way]:
    serving = [way for way in WAYS if task.objective in way.objectives]
    if kind is None:
        return [way for way in serving if task.problem.show or way.kinds != EVERY_KIND]
    chosen = [way for way in serving if way.kind == kind.strip().lower()]
    if not chosen:
        kinds = ", ".join(way.kind for way in serving)
        raise InputError(f"there is no bound {kind!r} for {task.objective}; choose from {kinds}")
    return chosen


def _search(way: Way, cliques: dict[str, Any] | None, run: Run) -> Iterator[Progress]:
    module, name = way.home.split(":")
    work: Callable[[Board], Iterator[Progress]] = getattr(import_module(f"fapmip.{module}"), name)
    board = run.board.relaxed(way.kinds)
    if way.kind == "clique" and cliques is not None:
        _name_cliques(board, cliques)
    for progress in work(board):
        board.post(progress)
        yield Progress()


def _name_cliques(board: Board, cliques: dict[str, Any]) -> None:
    """The plain cliques, with every rule taken as hard, in at most half of the time."""
    from fapmip.bounds.clique.graph import conflict_graph
    from fapmip.bounds.clique.order import domain_cliques
    from fapmip.presolve.cliques import maximum_clique

    def after(share: float) -> Callable[[], bool]:
        return lambda: board.stopped or board.seconds() > share * board.time_limit

    problem = board.task.problem
    graph = conflict_graph(Task(problem, Objective.ORDER))
    largest = maximum_clique(graph, stop=after(0.3))
    by_domain = (
        [largest] if len(problem.domains) == 1 else domain_cliques(problem, graph, after(0.5))
    )
    cliques["clique"] = tuple(problem.requests[each].name for each in largest.vertices)
    sizes = (each.size for each in by_domain)
    cliques["domains"] = dict(zip(problem.domain_names, sizes, strict=True))
