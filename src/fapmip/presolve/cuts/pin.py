"""Pin: a model with some carriers held where a plan has them."""

from dataclasses import replace

import numpy as np

from fapmip.model import BLOCKED
from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.cuts.part import Part, part_of
from fapmip.presolve.model import Model


def pin(model: Model, plan: Integers, held: Flags) -> Part:
    """The held carriers of a valid plan are fixed, or left out if it blocks them.

    A plan of the part, put into `plan`, is as valid, and its value differs by what the held
    carriers pay by themselves and among each other. Bounds have no way back.
    """
    held = held & ~model.fixed
    spent = int((held & model.moved(plan)).sum())
    is_free = np.bincount(model.carrier_request, ~(held | model.fixed), len(model.demand)) > 0
    pinned = replace(
        model,
        rules=model.rules.select(is_free[model.rules.first] | is_free[model.rules.second]),
        current=np.where(held, plan, model.current),
        fixed=model.fixed | held,
        leaving=model.leaving * ~held,
        max_moves=None if model.max_moves is None else model.max_moves - spent,
    )
    return part_of(pinned, np.arange(len(model.demand)), ~held | (plan != BLOCKED))
