"""A spectrum scan, and the ranges that it found occupied."""

from dataclasses import dataclass

import numpy as np

from fapmip.model.arrays import Flags, Floats
from fapmip.model.stated.exclusions import Exclusion


class OccupiedRange(Exclusion):
    """Against it, a carrier with no width is as wide as its equipment's spacing."""

    is_scanned = True

    def __str__(self) -> str:
        return f"the scan's signal from {self.low:f} to {self.high:f}"


@dataclass(frozen=True, eq=False)
class Scan:
    """Frequencies ascend, in the network's unit. A row of ranges holds a low and a high end."""

    frequencies: Floats
    levels: Floats  # the highest reading of each
    threshold: float
    level_unit: str  # empty if the files name none
    covered: Floats  # the ranges that were scanned
    occupied: Floats  # those at or above the threshold

    def level_at(self, frequency: float, width: float) -> float | None:
        """The highest reading that so wide a carrier covers, or the nearest. None if unscanned."""
        if not self.covers(np.array([frequency]))[0]:
            return None
        borders = (self.frequencies[1:] + self.frequencies[:-1]) / 2
        low, high = borders.searchsorted((frequency - width / 2, frequency + width / 2))
        return float(self.levels[low : high + 1].max())

    def covers(self, frequencies: Floats) -> Flags:
        lows, highs = self.covered.T
        return np.greater(lows.searchsorted(frequencies, "right"), highs.searchsorted(frequencies))
