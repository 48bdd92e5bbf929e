"""Where products of three carriers count, no two differences of frequencies may be near equal.

The differences between carriers at most k places apart add up to k(k + 1) / 2 spans at most, and
being all different they add up to much (Erdős and Turán, 1941; Lindström, 1969).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.model import EXACT, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.spectrum import common_step


@dataclass(frozen=True)
class DifferencesWitness:
    kind: ClassVar[str] = "differences"

    crowds: list[list[str]]  # of requests that all hear each other

    def to_json(self) -> dict[str, Any]:
        return {"crowds": self.crowds}


class _Crowd:
    """The carriers of some setups, less those that are fixed or linked."""

    def __init__(self, model: Model, setups: Integers) -> None:
        show, links = model.show, model.rules.select(model.rules.is_of(EXACT))
        assert show
        inside = np.isin(show.setup, setups) & (model.demand > 0)
        inside[model.carrier_request[model.fixed]] = False
        inside[links.first] = inside[links.second] = False
        self.requests = np.flatnonzero(inside)
        self.names = model.labels.requests[self.requests].tolist()
        self.costs = np.sort(model.unserved[inside[model.carrier_request]])
        lists = [model.domains[each] for each in np.unique(model.request_domain[inside])]
        self.spectrum = np.unique(np.concatenate([np.zeros(0, np.int64), *lists]))
        step = common_step(self.spectrum)
        spacing = int(show.spacing[np.ix_(setups, setups)].min())
        margin = min(spacing, int(show.margins[setups, :2].min()))
        self.spacing, self.margin = (-(-each // step) * step for each in (spacing, margin))
        self.window, self.step = int(show.window[setups].min()), step

    def least_span(self, count: int) -> int:
        """If no window ends the rules."""
        spans = [0]
        for reach in range(1, count):
            overlap = reach * (reach + 1) // 2
            pairs = reach * count - overlap
            total = pairs * self.spacing + self.margin * pairs * (pairs - 1) // 2
            spans.append(-(-total // (overlap * self.step)) * self.step)
        return max(spans)

    def blocked(self) -> int:
        width = int(np.ptp(self.spectrum))
        pieces, fit = width // (self.window + 1) + 1, 1
        while fit < len(self.costs) and self.least_span(fit + 1) <= min(width, self.window):
            fit += 1
        return int(self.costs[: max(0, len(self.costs) - pieces * fit)].sum())


def _crowds(model: Model) -> Iterator[list[_Crowd]]:
    """For each zone, two ways to make crowds: all its setups together, and each by itself."""
    show = model.show
    assert show
    able = np.flatnonzero(
        show.hears.diagonal() & show.margins[:, :2].all(axis=1) & (show.spacing.diagonal() > 0)
    )
    for zone in dict.fromkeys(show.zones[each] for each in able):
        setups = able[[show.zones[each] == zone for each in able]]
        for parts in ([setups], setups[:, None]):
            crowds = (_Crowd(model, each) for each in parts)
            yield [each for each in crowds if len(each.spectrum)]


def difference_bounds(board: Board) -> Iterator[Progress]:
    model = board.model
    ways = list(_crowds(model)) if model.show else []
    if model.may_block:
        pairs = zip(ways[::2], ways[1::2], strict=True)
        best = [
            e for pair in pairs for e in max(pair, key=lambda way: sum(map(_Crowd.blocked, way)))
        ]
        witness = DifferencesWitness([each.names for each in best])
        yield Progress(bound=sum(map(_Crowd.blocked, best)), witness=witness)
        return
    for crowd in (each for way in ways for each in way):
        span = min(crowd.least_span(len(crowd.costs)), crowd.window + 1)
        witness = DifferencesWitness([crowd.names])
        if span > np.ptp(crowd.spectrum):
            yield Progress(conflict=tuple(crowd.requests.tolist()), witness=witness)
        elif model.shape is Shape.LEVEL:
            lowest = int(crowd.spectrum[0]) * (model.level is Level.HIGHEST)
            yield Progress(bound=model.weight * (lowest + span), witness=witness)
