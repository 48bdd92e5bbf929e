"""What one file of a scan holds."""

import re
from typing import NamedTuple

import numpy as np

from fapmip.model import InputError
from fapmip.model.arrays import Floats
from fapmip.model.units import HERTZ


class LineError(InputError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"line {line}: {cause}")


class Readings(NamedTuple):
    """In the file's order and units. A unit is empty where the file names none."""

    frequencies: Floats
    levels: Floats  # NaN where nothing was measured
    unit: str = ""
    level_unit: str = ""

    @property
    def usual_step(self) -> float:
        """The median. Sweeps that follow each other may lie on different grids."""
        steps = np.diff(self.frequencies)
        if min((steps > 0).sum(), (steps < 0).sum()) > len(steps) / 4:  # in no order
            steps = np.diff(np.sort(self.frequencies))
        return float(np.quantile(np.abs(steps[steps != 0]), 0.5, method="lower"))


def frequency_unit(text: str) -> str:
    found = re.search(r"(?<![a-z/])[kmg]?hz(?![a-z])", text.lower())
    return next((each for each in HERTZ if found and each.lower() == found[0]), "")


def level_unit(text: str) -> str:
    found = re.search(r"(?<![a-z])db(mv|[uµμ]v(/m)?|m|fs)?(?![a-z])", text, re.IGNORECASE)
    return "dB" + found[0][2:].lower().replace("v", "V").replace("fs", "FS") if found else ""
