"""Which stretch of the spectrum to try next, for a plan of at most some width."""

from dataclasses import dataclass

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level
from fapmip.presolve.presolved import Presolved

WINDOWS_COMPARED = 12


@dataclass
class Window:
    channels: Integers  # the lowest and the highest
    tries: int = 0
    fewest: int = 0  # units in conflict, at the best moment of the last try

    def debt(self) -> int:
        """Windows that came close get most of the tries."""
        return self.tries * self.fewest**2


class Windows:
    """Offers the windows in which every unit has an option and that no other one contains."""

    def __init__(self, presolved: Presolved, generator: np.random.Generator) -> None:
        model = presolved.model
        self.spectrum, self.generator = presolved.spectrum, generator
        self.anchored = model.level is Level.HIGHEST
        self.only_lowest = self.anchored or model.can_slide
        self.needed = _lowest_tops(presolved)
        self.width: int | None = None
        self.known: dict[int, Window] = {}

    def width_of(self, plan: Integers) -> int:
        return int(plan.max() if self.anchored else np.ptp(plan))

    def choose(self, width: int, near: int) -> Window | None:
        """Untried windows come first, and of those the closest to the frequency `near`."""
        if width != self.width:
            self.width, self.known = width, {}
        lows = np.arange(1 if self.only_lowest else len(self.spectrum))
        tops = width + (0 if self.anchored else self.spectrum[lows])
        highs = np.atleast_1d(np.searchsorted(self.spectrum, tops, side="right") - 1)
        lows = lows[(np.diff(highs, prepend=-1) > 0) & (highs >= self.needed[lows])]
        lows = lows[np.argsort(np.abs(self.spectrum[lows] - near), kind="stable")]
        offered = lows[:2].tolist() + self.generator.permutation(lows[2:])[:2].tolist()
        for low in offered:
            if low not in self.known and len(self.known) < WINDOWS_COMPARED + self._tries() // 4:
                self.known[low] = Window(np.array([low, highs[low]]))
        return min(self.known.values(), key=Window.debt, default=None)

    def _tries(self) -> int:
        return sum(window.tries for window in self.known.values())


def _lowest_tops(presolved: Presolved) -> Integers:
    """For each lowest channel, the channel that a window must reach to serve every unit."""
    spectrum = presolved.spectrum
    needed = np.zeros(len(spectrum) + 1, np.int64)
    for kind in presolved.units.kinds:
        lows, highs = np.searchsorted(spectrum, (kind.min(axis=0), kind.max(axis=0)))
        order = np.argsort(lows)
        tops = np.minimum.accumulate(highs[order][::-1])[::-1]
        np.maximum.at(needed, np.r_[0, lows[order] + 1], np.r_[tops, len(spectrum)])
    return np.maximum.accumulate(needed)
