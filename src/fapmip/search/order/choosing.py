"""Which channel of a plan to do without, and which names to give the others."""

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.model import Model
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


def nearest_to_current(model: Model, plan: Integers) -> Integers:
    """Under a cap on moves, the plan with its channels renamed so that most carriers stay."""
    if not model.limits_moves:
        return plan
    from scipy.optimize import linear_sum_assignment

    used, channel = np.unique(plan, return_inverse=True)
    names = np.union1d(used, model.current[model.movable])
    gain = (model.current[:, None] == names) - len(plan) * ~model.choices(names)
    gains = np.zeros((len(used), len(names)))
    np.add.at(gains, channel, gain)
    renamed = names[linear_sum_assignment(gains, maximize=True)[1]][channel]
    return min(plan, renamed, key=model.score)
