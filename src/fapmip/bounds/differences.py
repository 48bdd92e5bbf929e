"""Where products of three carriers count, no two differences of frequencies may be near equal.

The differences between carriers at most k places apart add up to k(k + 1) / 2 spans at most, and
being all different they add up to much (Erdős and Turán, 1941; Lindström, 1969). Exact least spans
of a few carriers add to that, also where only products of two count.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.bounds.rulers import Margins, least_spans
from fapmip.model import EXACT, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.spectrum import common_step

MOST_SEARCHES, WIDEST_SPACING = 2, 100  # for exact spans; and in steps


@dataclass(frozen=True)
class DifferencesWitness:
    kind: ClassVar[str] = "differences"

    crowds: list[list[str]]  # of requests that all hear each other
    spans: list[list[int]]  # for each, the least scaled span of no carriers, of one and so on

    def to_json(self) -> dict[str, Any]:
        return {"crowds": self.crowds, "spans": self.spans}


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
        margins = show.margins[setups, :2].min(axis=0).clip(0, spacing).tolist()
        self.margins = Margins(*(-(-each // step) for each in (spacing, *margins)))
        self.spacing, self.margin = step * self.margins.spacing, step * min(self.margins)
        self.window, self.step = int(show.window[setups].min()), step
        self.exact: list[int] = []

    def is_worth_searching(self, model: Model) -> bool:
        """Whether exact spans may prove it, or may show that not all fit."""
        (spacing, of_two, of_three), count = self.margins, len(self.costs)
        roomy = count * (spacing + of_two + count * of_three) * self.step
        may_help = model.shape is Shape.LEVEL or roomy > np.ptp(self.spectrum)
        return may_help and spacing <= WIDEST_SPACING

    def least_span(self, count: int) -> int:
        """If no window ends the rules."""
        spans = [(count - 1) * self.spacing]
        for marks, span in list(enumerate(self.exact))[2:]:  # laid end to end
            times, rest = divmod(count - 1, marks - 1)
            spans.append(times * span + self.exact[rest + 1])
        for reach in range(1, count * bool(self.margin)):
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
        show.hears.diagonal() & show.margins[:, :2].any(axis=1) & (show.spacing.diagonal() > 0)
    )
    for zone in dict.fromkeys(show.zones[each] for each in able):
        setups = able[[show.zones[each] == zone for each in able]]
        for parts in ([setups], setups[:, None]):
            crowds = (_Crowd(model, each) for each in parts)
            yield [each for each in crowds if len(each.spectrum)]


def difference_bounds(board: Board) -> Iterator[Progress]:
    ways, known = list(_crowds(board.model)) if board.model.show else [], dict[Margins, list[int]]()
    yield from _bounds(board.model, ways)
    crowds = [each for way in ways for each in way if each.is_worth_searching(board.model)]
    for crowd in sorted(crowds, key=lambda each: -len(each.costs)):
        if crowd.margins not in known and len(known) < MOST_SEARCHES:
            known[crowd.margins] = yield from least_spans(crowd.margins, len(crowd.costs))
        crowd.exact = [crowd.step * e for e in known.get(crowd.margins, ())][: len(crowd.costs) + 1]
    yield from _bounds(board.model, ways if crowds else [])


def _bounds(model: Model, ways: list[list[_Crowd]]) -> Iterator[Progress]:
    if model.may_block:
        pairs = zip(ways[::2], ways[1::2], strict=True)
        best = [
            e for pair in pairs for e in max(pair, key=lambda way: sum(map(_Crowd.blocked, way)))
        ]
        witness = DifferencesWitness([e.names for e in best], [e.exact for e in best])
        yield Progress(bound=sum(map(_Crowd.blocked, best)), witness=witness)
        return
    for crowd in (each for way in ways for each in way):
        span = min(crowd.least_span(len(crowd.costs)), crowd.window + 1)
        witness = DifferencesWitness([crowd.names], [crowd.exact])
        if span > np.ptp(crowd.spectrum):
            yield Progress(conflict=tuple(crowd.requests.tolist()), witness=witness)
        elif model.shape is Shape.LEVEL:
            lowest = int(crowd.spectrum[0]) * (model.level is Level.HIGHEST)
            yield Progress(bound=model.weight * (lowest + span), witness=witness)
