"""The sub-problems P0 to Pn that DACO and DMNS solve in turn, each with its clique bounds."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import inf
from typing import Any, ClassVar, Literal

import numpy as np

from fapmip.bounds.clique.order import shared_graph
from fapmip.bounds.clique.witness import come_in_pairs
from fapmip.model import DISTANCES, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cliques import CliqueSearch
from fapmip.published.arrivals import check_split, draw_arrivals
from fapmip.published.colouring import Colouring
from fapmip.published.variant import VariantParams
from heuristics.state.landscape import NONE

EARLIER_SHARE = 0.6  # of the run, at most; only the last period gives a plan
PERIOD_PAUSES = 5  # for each clique of each period


@dataclass(frozen=True)
class PeriodParams(VariantParams):
    periods: int = 20  # n
    known: float = 0.3  # the share of the requests in P0; 1 is the static problem
    restart: bool = True  # begin again after the last period, until the run's own limit
    caps: bool = True  # on the time of the periods before the last
    bounds: Literal["strong", "clique"] = "strong"  # with fixed frequencies, bands and pairs

    PAPER: ClassVar[dict[str, Any]] = {"restart": False, "caps": False, "bounds": "clique"}

    def __post_init__(self) -> None:
        check_split(self.periods, self.known)


@dataclass(frozen=True, eq=False)
class SubProblem:
    number: int
    requests: Integers  # all that are known by now
    units: Integers  # likewise
    is_last: bool
    is_over: Callable[[], bool]  # it has had its share of the run


class Timeline:
    """The units of later periods are in the state already, with no option."""

    def __init__(self, space: Colouring, params: PeriodParams) -> None:
        self.space, self.run, self.model = space, space.run, space.run.model
        self.arrival = draw_arrivals(self.model, params.periods, params.known, self.run.generator)
        self._board = self.run.board.relaxed(DISTANCES)  # for cliques
        self._caps = params.caps
        self._step = 2 if params.bounds == "strong" and come_in_pairs(self._board.model) else 1
        self._cliques: dict[bytes, int] = {}

    def periods(self) -> Iterator[SubProblem]:
        """Those that bring requests. Units that have an option already are known from the start."""
        request = self.model.carrier_request
        has_option = self.space.state.option[self.space.presolved.units.carrier_unit] != NONE
        arrival = self.arrival.copy()
        arrival[request[has_option]] = 0
        of_unit = arrival[request[self.space.first_carriers]]
        numbers = np.unique(of_unit).tolist()
        clock, left = self._clock()
        began = clock()
        for done, number in enumerate(numbers[:-1], 1):
            end = began + EARLIER_SHARE * left * done / (len(numbers) - 1) if self._caps else inf
            if clock() < end:  # or else its requests join the next period
                known = np.flatnonzero(arrival <= number), np.flatnonzero(of_unit <= number)
                yield SubProblem(number, *known, False, partial(_has_passed, clock, end))
        everything = np.arange(len(arrival)), np.arange(len(of_unit))
        yield SubProblem(numbers[-1], *everything, True, lambda: False)

    def _clock(self) -> tuple[Callable[[], float], float]:
        """What limits the run, and how much of it is left. Iterations are repeatable."""
        run = self.run
        if run.settings.iterations is None:
            return run.board.seconds, run.board.seconds_left()
        return lambda: run.iterations, run.settings.iterations - run.iterations

    def clique_size(self, requests: Integers) -> Generator[Progress, None, int]:
        key = np.packbits(np.bincount(requests)).tobytes()
        if key not in self._cliques:
            search = CliqueSearch(shared_graph(self._board), requests)
            for _ in islice(search.steps(), PERIOD_PAUSES):
                yield Progress()
            self._cliques[key] = search.size
        return self._cliques[key]

    def least_order(self, period: SubProblem) -> Generator[Progress, None, int]:
        """The order at which a period is solved. In the last, the driver watches the bound."""
        if period.is_last or period.is_over():
            return 0
        size = yield from self.clique_size(period.requests)
        return size + size % self._step


def _has_passed(clock: Callable[[], float], end: float) -> bool:
    return clock() >= end
