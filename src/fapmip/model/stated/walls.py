"""Walls, and what a straight path loses in those that it crosses."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

import numpy as np

from fapmip.model.arrays import Floats
from fapmip.model.errors import InputError
from fapmip.model.radios import built_in

PATHS_AT_ONCE = 20_000
WALLS_NEAR_A_STEP = 6


@dataclass(frozen=True)
class Wall:
    """From (x1, y1) to (x2, y2), with a `loss` in dB. It is on every floor and for every radio,
    unless it names one.
    """

    x1: float
    y1: float
    x2: float
    y2: float
    loss: float
    floor: str | None = None
    radio: str | None = None

    def __post_init__(self) -> None:
        own = vars(self)
        own.update((key, float(own[key])) for key in ("x1", "y1", "x2", "y2", "loss"))
        if not (isfinite(self.x1 + self.y1 + self.x2 + self.y2 + self.loss) and self.loss >= 0):
            raise InputError("a wall needs finite ends, and a loss of 0 dB or more")
        if self.floor is not None:
            own["floor"] = str(self.floor)
        if self.radio and (radio := built_in(self.radio)):
            own["radio"] = radio.name


class WallIndex:
    """Paths are followed step by step, so one that has faded is not followed further."""

    def __init__(self, walls: Sequence[Wall]) -> None:
        import shapely

        rows = np.array([(e.x1, e.y1, e.x2, e.y2, e.loss) for e in walls]).reshape(-1, 5)
        self._ends, self._loss = rows[:, :4].reshape(-1, 2, 2), rows[:, 4]
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def losses(self, starts: Floats, ends: Floats, enough: Floats) -> Floats:
        """Of each path. One that loses more than `enough` may lose more than is said."""
        total = np.zeros(len(starts))
        for first in range(0, len(starts) * bool(len(self._loss)), PATHS_AT_ONCE):
            part = slice(first, first + PATHS_AT_ONCE)
            total[part] = self._follow(starts[part], ends[part], enough[part])
        return total

    def _follow(self, starts: Floats, ends: Floats, enough: Floats) -> Floats:
        import shapely

        ways, total = ends - starts, np.zeros(len(starts))
        lengths = np.hypot(*ways.T)
        area = np.prod(np.percentile(self._ends, 95, (0, 1)) - np.percentile(self._ends, 5, (0, 1)))
        step = max(np.sqrt(WALLS_NEAR_A_STEP * area / len(self._loss)), lengths.max() / 50)
        live, steps = np.flatnonzero(lengths), 0
        while len(live):
            since, until = (np.minimum(e * step / lengths[live], 1) for e in (steps, steps + 1))
            # Each step reaches a little further, lest rounding lose a wall between two.
            corners = (starts[live] + ways[live] * e[:, None] for e in (since - 1e-9, until + 1e-9))
            path, wall = self._tree.query(shapely.linestrings(np.stack(list(corners), axis=1)))
            share = self._crossings(starts[live][path], ways[live][path], self._ends[wall])
            is_crossed = (since[path] < share) & (share <= until[path]) & (share < 1)
            total[live] += np.bincount(path, self._loss[wall] * is_crossed, len(live))
            live, steps = live[(until < 1) & (total[live] <= enough[live])], steps + 1
        return total

    @staticmethod
    def _crossings(starts: Floats, ways: Floats, walls: Floats) -> Floats:
        """How far along each path's line its wall lies, or NaN.

        An end on the line counts as right of it, so two walls that meet there count once.
        """
        one, other = walls[:, 0] - starts, walls[:, 1] - starts
        sides = _cross(ways, one), _cross(ways, other)
        is_across = (sides[0] > 0) != (sides[1] > 0)
        share = np.full(len(ways), np.nan)
        return np.divide(_cross(one, other), sides[1] - sides[0], share, where=is_across)


def _cross(ones: Floats, others: Floats) -> Floats:
    return ones[:, 0] * others[:, 1] - ones[:, 1] * others[:, 0]
