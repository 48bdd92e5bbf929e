"""DACO (Alrajhi): the loop of Figure 2, for one time period after another."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.model.limits import refuse_above
from fapmip.published.colouring import Colouring
from fapmip.published.timeline import PeriodParams, SubProblem, Timeline
from fapmip.published.variant import published
from fapmip.published.workspace import Steps
from heuristics.published.colouring.reassignment import Preference
from heuristics.published.colouring.waiting import new_waiting
from heuristics.published.daco.construction import DacoColony, construct, new_candidates
from heuristics.published.daco.descent import push_aside
from heuristics.published.daco.trails import FrequencyTrails, RequestTrails, evaporate, reward
from heuristics.published.dmns.kempe import new_chain
from heuristics.state.landscape import NONE

MAX_UNITS_BY_REQUEST = 5000  # that trail has an entry for every two units


@dataclass(frozen=True)
class DacoParams(PeriodParams):
    known: float = 1.0  # by measurement: earlier periods' plans cost frequencies
    ants: int = 20
    generations: int = 100  # for each period
    alpha: float = 3.0
    beta: float = 2.0
    evaporation: float = 0.78  # ρ: the share of a trail that stays
    reward: float = 20.0
    trials: int = 2000  # of moves that push others aside, at the end of a descent
    trail: Literal["frequency", "request"] = "frequency"
    visibility: Literal["feasible", "degree"] = "feasible"
    reuse: bool = True  # an ant fills the frequencies that are in use before any other
    stop_early: bool = True  # a period ends once no generation can improve it

    PAPER: ClassVar[dict[str, Any]] = PeriodParams.PAPER | {
        "known": 0.9,  # the most that the paper tries
        "reuse": False,
        "stop_early": False,
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.ants <= 10_000, "ants must be from 1 to 10000")
        require(self.generations >= 1, "generations must be at least 1")
        require(
            0 <= self.alpha <= 10 and 0 <= self.beta <= 10, "alpha and beta must be from 0 to 10"
        )
        require(0 <= self.evaporation < 1, "evaporation must be at least 0 and below 1")
        require(self.trials >= 0, "trials cannot be negative")
        require(0 <= self.reward <= 1e6, "reward must be from 0 to 1e6")


class Outcome(NamedTuple):
    faults: int  # an ant's unassigned requests (Cost 2), or the violations after a descent
    used: int  # Cost 1
    options: Integers

    @property
    def rank(self) -> tuple[int, int]:
        return self.faults, self.used


def _search(run: Run) -> Steps:
    space, params = Colouring(run), run.params
    if params.trail == "request":
        refuse_above(len(space.rows), MAX_UNITS_BY_REQUEST, "links and carriers for trail=request")
    yield from space.tell_clique_bound(params.bounds == "strong")
    timeline = Timeline(space, params)
    fixed = np.where(space.option_counts == 1, 0, NONE)
    options = np.maximum(fixed, space.warm_start())
    while True:
        yield from space.load(options)
        for period in timeline.periods():
            yield from space.release_violations()
            least = yield from timeline.least_order(period)
            yield from _SubProblem(space, period, params).solve(least)
        if not params.restart:
            return
        space.clear()
        options = fixed


class _SubProblem:
    """The ants serve a period's new units, around the plan of the periods before."""

    def __init__(self, space: Colouring, period: SubProblem, params: DacoParams) -> None:
        self.space, self.period, self.params = space, period, params
        self.units = period.units[space.state.option[period.units] == NONE]
        self.ends = space.landscape.units["ends"][self.units]
        self.used_before = space.close_unused()
        self.parts = (*space.state, space.palette.is_open)
        self.before = [part.copy() for part in self.parts]
        kind = RequestTrails if params.trail == "request" else FrequencyTrails
        self.trails = kind(space.landscape, space.palette, self.units)
        by_request, by_degree = params.trail == "request", params.visibility == "degree"
        self.colony = DacoColony(
            self.trails.levels, by_request, by_degree, params.alpha, params.beta, params.reuse
        )
        self.candidates = new_candidates(space.landscape, self.units)
        self.best: Outcome | None = None  # of the plans that serve every known unit

    def solve(self, least_order: int) -> Steps:
        enough = (0, max(least_order, self.used_before))
        for _ in range(self.params.generations):
            ants: list[Outcome] = []
            while len(ants) < self.params.ants and not (ants and self._is_done(enough)):
                ants.append((yield from self._send_ant()))
            closest = min(ants, key=lambda ant: ant.rank)
            if closest.faults:
                yield from self._descend(closest)
            yield Progress(iterations=1)
            if self._is_done(enough):
                break
            self._update_trails(ants)
        assert self.best is not None
        yield from self.space.load(self.best.options)

    def _is_done(self, enough: tuple[int, int]) -> bool:
        is_solved = self.best is not None and self.best.rank <= enough
        return (is_solved and self.params.stop_early) or self.period.is_over()

    def _send_ant(self) -> Generator[Progress, None, Outcome]:
        space = self.space
        for part, before in zip(self.parts, self.before, strict=True):
            part[:] = before
        waiting = new_waiting(self.units, space.twin, space.palette)
        arguments = space.chance, space.palette, waiting, self.colony, self.candidates
        yield from space.finish(construct, *arguments)
        unassigned = int(self.ends[space.state.option[self.units] == NONE].sum())
        yield Progress() if unassigned else self._keep_if_best(space.open_count)
        return Outcome(unassigned, space.open_count, space.state.option.copy())

    def _descend(self, ant: Outcome) -> Steps:
        """Section 5.5."""
        space = self.space
        yield from space.load(ant.options)
        space.close_unused()
        unassigned = self.units[ant.options[self.units] == NONE]
        yield from space.reassign(unassigned, Preference(may_open=True))
        yield from space.descend()
        chain, trials = new_chain(space.landscape), self.params.trials
        while trials and space.total and not self.period.is_over():
            part = min(trials, max(1, space.stride // 8))
            push_aside(space.landscape, space.state, space.chance, space.palette, chain, part)
            trials -= part
            yield Progress()
        yield self._keep_if_best(space.close_unused())

    def _keep_if_best(self, used: int) -> Progress:
        space = self.space
        if self.best is not None and self.best.rank <= (space.total, used):
            return Progress()
        self.best = Outcome(space.total, used, space.state.option.copy())
        return space.plan_news(used)

    def _update_trails(self, ants: list[Outcome]) -> None:
        assert self.best is not None
        evaporate(self.trails.levels, self.params.evaporation)
        for ant in ants:
            amount = reward(self.params.reward, ant.used, ant.faults, self.best.used)
            self.trails.deposit(ant.options, amount)


daco = published(_search)
