"""The two trails of section 5.4, with their evaporation and reward."""

import numpy as np

from heuristics.compiler.arrays import Floats, Indices
from heuristics.published.colouring.palette import Palette
from heuristics.state.landscape import NONE, Landscape

FAINTEST = 1e-15  # keeps the powers of a trail above 0


def reward(scale: float, used: int, unassigned: int, best: int) -> float:
    """Formulas 8 and 9. An incomplete plan may use fewer than the best, and gets no more for it."""
    return scale / (max(0, used + unassigned - best) + 1)


def evaporate(levels: Floats, factor: float) -> None:
    """Formula 7."""
    levels *= factor
    np.maximum(levels, FAINTEST, out=levels)


class FrequencyTrails:
    """T_A RF: between a unit and each of its options."""

    def __init__(self, landscape: Landscape, palette: Palette, units: Indices) -> None:
        self.levels = np.ones(len(landscape.own))
        self._units = units
        self._rows, self._options = (landscape.units[key][units] for key in ("row", "options"))

    def deposit(self, options: Indices, amount: float) -> None:
        """On an ant's moves, and on all options of the units that it left unassigned."""
        chosen = options[self._units]
        self.levels[(self._rows + chosen)[chosen != NONE]] += amount
        for place in np.flatnonzero(chosen == NONE):
            self.levels[self._rows[place] : self._rows[place] + self._options[place]] += amount


class RequestTrails:
    """T_A RR: between any unit and one of `units` that shares its bundle."""

    def __init__(self, landscape: Landscape, palette: Palette, units: Indices) -> None:
        self._matrix = np.ones((len(landscape.units),) * 2)
        self.levels = self._matrix.reshape(-1)
        self._units, self._values, self._bundle = units, landscape.units["values"], palette.bundle

    def deposit(self, options: Indices, amount: float) -> None:
        """A unit left unassigned is drawn towards every other, and so to every frequency."""
        bundle = np.where(options == NONE, NONE, self._bundle[self._values + options])
        theirs = bundle[self._units]
        self._matrix[:, self._units] += amount * ((bundle[:, None] == theirs) | (theirs == NONE))
