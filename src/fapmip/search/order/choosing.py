"""Which channel of a plan to do without."""

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.presolved import Presolved


def open_options(presolved: Presolved, frequencies: Integers) -> list[Flags]:
    """For each kind of unit, which of its options use only these frequencies."""
    return [np.asarray(np.isin(kind, frequencies).all(axis=0)) for kind in presolved.units.kinds]


def one_fewer(
    presolved: Presolved, plan: Integers, generator: np.random.Generator
) -> Integers | None:
    """The plan's frequencies, less a rarely used one that leaves every unit an option."""
    used, users = np.unique(plan, return_counts=True)
    for place in np.argsort(users * generator.uniform(1, 4, len(used))):
        left = np.delete(used, place)
        if all(each.any() for each in open_options(presolved, left)):
            return left
    return None
