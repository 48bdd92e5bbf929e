"""The baselines of the ANTS report: dsatur, tabu, sa1, sa2 and multistart."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from itertools import count
from math import sqrt
from typing import Any, ClassVar

import numpy as np

from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.published.dual_bound import BoundParams, with_dual_bound
from fapmip.published.variant import VariantParams, published
from fapmip.published.workspace import Steps, Workspace, positive_costs
from heuristics.published.ants.descent import descend, new_descent_queue
from heuristics.published.baselines.annealing import metropolis, statistical_cooling
from heuristics.published.baselines.dsatur import new_keys, saturate
from heuristics.published.baselines.record import BestState, new_best_state
from heuristics.published.baselines.tabu import TabuList, tabu_search

FROZEN = 0.05  # of the least cost: the temperature at which an anneal ends


@dataclass(frozen=True)
class DsaturParams(VariantParams):
    bad: float | None = None  # BAD of Formula 17; the report's own variant caps nothing

    def __post_init__(self) -> None:
        require(self.bad is None or 0 < self.bad <= 1e18, "bad must be above 0 and at most 1e18")


@dataclass(frozen=True)
class TabuParams(DsaturParams, BoundParams):
    tenure: float = 0.1  # times the size of the candidate list
    shortest: float = 0.5  # limits on the tenure, times the size of the domain
    longest: float = 10.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.tenure >= 0, "tenure cannot be negative")
        require(
            0 <= self.shortest <= self.longest <= 1e6, "0 <= shortest <= longest <= 1e6 must hold"
        )


@dataclass(frozen=True)
class AnnealingParams(BoundParams):
    temperature: float | None = None  # the first; the dearest rule or move unless given
    chain: int = 4  # trials for each unit at one temperature, doubled with each new anneal
    restart: bool = True  # anneal again, twice as slowly, until the run's own limit

    PAPER: ClassVar[dict[str, Any]] = BoundParams.PAPER | {"restart": False}

    def __post_init__(self) -> None:
        given = self.temperature
        require(given is None or 0 < given <= 1e18, "temperature must be above 0 and at most 1e18")
        require(self.chain >= 1, "chain must be at least 1")


@dataclass(frozen=True)
class Sa1Params(AnnealingParams):
    distance: float = 0.5  # δ: the smaller, the slower the cooling

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.distance > 0, "distance must be above 0")

    def cool(self, temperature: float, deviation: float) -> float:
        """A chain whose cost stood still has nothing to measure, and halves the temperature."""
        cooled = statistical_cooling(temperature, deviation, self.distance) if deviation else 0
        return max(cooled, temperature / 2)


@dataclass(frozen=True)
class Sa2Params(AnnealingParams):
    cooling: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.cooling < 1, "cooling must lie between 0 and 1")

    def cool(self, temperature: float, deviation: float) -> float:
        return self.cooling * temperature


def _dsatur(run: Run) -> Steps:
    space = Workspace(run, run.presolved())
    yield from _saturate(space, run.params)
    yield space.news(space.state.option, space.total, iterations=1)


def _saturate(space: Workspace, params: DsaturParams) -> Steps:
    steps = 10**space.run.task.decimals
    bad = 2**62 if params.bad is None else max(1, round(params.bad * steps))
    yield from space.load(space.warm_start())
    yield from space.finish(saturate, new_keys(space.landscape, space.twins(), bad))


def _tabu(run: Run) -> Steps:
    space, params = Workspace(run, run.presolved()), run.params
    yield from _saturate(space, params)
    record = new_best_state(space.state)
    yield _news(space, record, 0)
    until, clock = np.zeros(len(space.landscape.own), np.int64), np.zeros(1, np.int64)
    tabu = TabuList(until, clock, params.tenure, params.shortest, params.longest)
    for iterations in run.slices():
        tabu_search(space.landscape, space.state, space.chance, tabu, record, iterations)
        yield _news(space, record, iterations)


def _anneal(run: Run) -> Steps:
    """Anneal again and again, each time twice as slowly, so that any time limit is used."""
    space, params = Workspace(run, run.presolved()), run.params
    costs = positive_costs(space.landscape)
    given = params.temperature
    hottest = float(costs.max()) if given is None else given * 10**run.task.decimals
    coldest = min(hottest, FROZEN * costs.min())
    yield from space.load(space.warm_or_random_options())
    record = new_best_state(space.state)
    for anneal in count() if params.restart else range(1):
        temperature, trials = hottest, params.chain * len(space.rows) << anneal
        while temperature >= coldest:
            deviation = yield from _chain(space, record, temperature, trials)
            yield _news(space, record, 1)
            temperature = params.cool(temperature, deviation)


def _chain(
    space: Workspace, record: BestState, temperature: float, trials: int
) -> Generator[Progress, None, float]:
    """Walk at one temperature, and return the standard deviation of the cost."""
    moments, at_once = np.zeros(3), 4 * space.stride
    for done in range(0, trials, at_once):
        if done:
            yield Progress()
        part = min(at_once, trials - done)
        metropolis(space.landscape, space.state, space.chance, record, moments, temperature, part)
    return sqrt(max(0.0, moments[2] / trials - (moments[1] / trials) ** 2))


def _multistart(run: Run) -> Steps:
    space = Workspace(run, run.presolved())
    options = space.warm_or_random_options()
    while True:
        yield from space.load(options)
        yield from local_search(space, run.generator.permutation(len(options)))
        yield space.news(space.state.option, space.total, iterations=1)
        options = space.random_options()


def local_search(space: Workspace, order: np.ndarray) -> Steps:
    """The descent of ANTS. If the very first is long, its plan is told at once."""
    for _ in space.finish(descend, new_descent_queue(order)):
        yield space.news(space.state.option, space.total) if space.best is None else Progress()


def _news(space: Workspace, record: BestState, iterations: int) -> Progress:
    return space.news(record.option, int(record.total[0]), iterations=iterations)


dsatur = published(_dsatur)
tabu = published(with_dual_bound(_tabu))
anneal = published(with_dual_bound(_anneal))
multistart = published(with_dual_bound(_multistart))
