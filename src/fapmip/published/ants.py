"""ANTS (Maniezzo and Carbonaro): the loop of Figure 2, and its exact variant."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace
from math import inf
from typing import Any, ClassVar, Literal

import numpy as np

from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import Progress, Task
from fapmip.model.limits import MAX_TOTAL_COST
from fapmip.published.ants_starts import dual_primal, orientation_start
from fapmip.published.baselines import local_search
from fapmip.published.dual_bound import BoundParams, climb, with_dual_bound
from fapmip.published.variant import published
from fapmip.published.workspace import Steps, Workspace, positive_costs
from heuristics.published.ants.backtracking import branch, new_tree
from heuristics.published.ants.construction import AntsColony, construct, new_ant
from heuristics.published.ants.trails import Trails
from heuristics.state.landscape import NONE


@dataclass(frozen=True)
class AntsParams(BoundParams):
    ants: int | None = None  # m; carriers / 100 unless given
    window: int | None = None  # k; carriers / 10 unless given
    alpha: float = 0.97  # the weight of the trail against attractiveness
    update: float = 30.0  # times Formula 16
    evaporation: float = 1.0  # ρ
    patience: int = 50  # windows without a gain, after which the trails begin anew; 0 is never
    trails: Literal["auto", "orientation", "dive", "uniform", "dual"] = "auto"
    attractiveness: Literal["partial", "dual"] = "partial"
    prune: bool = True
    exact: bool = False  # after the first generation, branch and bound

    PAPER: ClassVar[dict[str, Any]] = BoundParams.PAPER | {
        "alpha": 0.3,
        "update": 1.0,
        "patience": 0,
        "trails": "orientation",
    }

    def __post_init__(self) -> None:
        require(self.ants is None or self.ants >= 1, "ants must be at least 1")
        require(self.window is None or self.window >= 1, "window must be at least 1")
        require(0 <= self.alpha <= 1, "alpha must be from 0 to 1")
        require(0 <= self.update <= 1e6, "update must be from 0 to 1e6")
        require(0 <= self.evaporation <= 1, "evaporation must be from 0 to 1")
        require(self.patience >= 0, "patience cannot be negative")

    def for_task(self, task: Task) -> AntsParams:
        """With the journal's m and k. Among interchangeable carriers the dual says nothing."""
        carriers = task.problem.carrier_count
        ants, window = max(1, round(carriers / 100)), max(1, round(carriers / 10))
        chosen = replace(self, ants=self.ants or ants, window=self.window or window)
        if self.trails != "auto":
            return chosen
        return replace(chosen, trails="dual" if task.problem.demand.max() == 1 else "uniform")

    @property
    def iterations_needed(self) -> float:
        """Until the window is full no trail moves, and the method is a mere multistart."""
        return (self.window or 0) + (self.ants or 0) + 1

    @property
    def uses_dual(self) -> bool:
        return self.trails in ("auto", "dual") or self.attractiveness == "dual"

    @property
    def wants_bound(self) -> bool:
        return self.bound and not self.uses_dual


def _search(run: Run) -> Steps:
    space, params = Workspace(run, run.presolved()), run.params.for_task(run.task)
    trails, colony = yield from _initialise(space, params)
    yield from space.load(space.warm_start())
    best, idle = inf, 0
    while True:
        for _ in range(params.ants):
            yield from _send_ant(space, colony, params.prune)
            trails.judge(space.rows + space.state.option, space.total)
            best, idle = (space.total, 0) if space.total < best else (best, idle + 1)
            yield space.news(space.state.option, space.total, iterations=1)
            space.clear()
        trails.update()
        if params.exact and run.worker == 0:
            yield from _backtrack(space)
            return
        if 0 < params.patience * params.window < idle:
            trails.forget()
            best = inf


def _initialise(
    space: Workspace, params: AntsParams
) -> Generator[Progress, None, tuple[Trails, AntsColony]]:
    """Step 1: a lower bound, and trails from its primal values."""
    grain = float(positive_costs(space.landscape).min())
    bound, primal = 0, np.zeros(len(space.landscape.own))
    reduced, dual_bound = np.zeros(0), 0.0
    if params.trails in ("orientation", "dive"):
        bound, primal = yield from orientation_start(space, dives=params.trails == "dive")
    if params.uses_dual and (dual := (yield from climb(space.run))):
        bound = max(bound, dual.bound)
        if params.trails == "dual":
            primal = dual_primal(space, dual.reduced / dual.scale, grain)
        if params.attractiveness == "dual":
            reduced, dual_bound = dual.reduced / dual.scale, dual.total / dual.scale
    trails = Trails(primal, bound, params.window or 1, params.evaporation, params.update)
    return trails, AntsColony(trails.levels, params.alpha, grain, reduced, dual_bound)


def _send_ant(space: Workspace, colony: AntsColony, prune: bool) -> Steps:
    """Step 2. A move that breaks a hard rule is discarded even without pruning."""
    # Units with no choice go first, so that all the others see them.
    order = space.run.generator.permutation(len(space.rows))
    order = order[np.argsort(space.option_counts[order] > 1, kind="stable")]
    upper = _upper_bound(space) if prune else space.landscape.hard_cost
    ant = new_ant(space.landscape, order)
    yield from space.finish(construct, space.chance, colony, ant, float(upper))
    yield from local_search(space, order)


def _upper_bound(space: Workspace) -> int:
    value = space.run.board.value
    return space.landscape.hard_cost if value is None else value


def _backtrack(space: Workspace) -> Steps:
    """Branch and bound, below the best plan that ants have found."""
    landscape, model = space.landscape, space.run.model
    tree = new_tree(landscape, _upper_bound(space))
    for nodes in space.run.slices():
        tree.upper[0] = upper = min(int(tree.upper[0]), _upper_bound(space))
        visited = branch(landscape, space.state, tree, nodes)
        found = space.presolved.frequencies(tree.best) if tree.upper[0] < upper else None
        if tree.depth[0] != NONE:
            yield Progress(visited, found)
            continue
        # Only where presolve had to cap the price of a hard rule can a valid plan cost as much.
        capped = landscape.hard_cost >= 4 * MAX_TOTAL_COST // (model.pairs_per_rule.sum() + 1)
        if tree.upper[0] < landscape.hard_cost or capped:
            yield Progress(visited, found, bound=int(tree.upper[0]))
        else:
            yield Progress(visited, conflict=tuple(range(len(model.demand))))
        return


ants = published(with_dual_bound(_search))
