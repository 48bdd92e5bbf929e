"""Ways to split the spectrum into classes, so that two carriers of one class break some rules."""

from typing import NamedTuple

import numpy as np

from fapmip.model import MINIMUM, Kind
from fapmip.model.arrays import Integers
from fapmip.model.kinds import CYCLIC
from fapmip.presolve.model import Model
from fapmip.presolve.spectrum import packing

MOST_TERMS = 3


class Layer(NamedTuple):
    """It counts the costs of the rules whose distance is from `least` up to the next layer's."""

    least: int
    spectrum: Integers
    splits: Integers  # one or two rows, with a class for each frequency


def ways_to_split(model: Model) -> list[list[Layer]]:
    """Those of the whole spectrum, and of its busiest list. A way's layers add up."""
    whole = model.spectrum
    carriers = np.bincount(model.request_domain, model.demand, len(model.domains))
    busiest = model.domains[np.argmax(carriers / [len(each) + 1 for each in model.domains])]
    ways = []
    for spectrum in (whole, *[busiest] * (0 < len(busiest) < 0.8 * len(whole))):
        for modulo in _dearest(model, CYCLIC, model.rules.modulo):
            ways.append([Layer(0, spectrum, (spectrum % modulo)[None])])
        layers: list[Layer] = []
        for distance in sorted(_dearest(model, MINIMUM, model.rules.operand)):
            splits = _blocks(spectrum, distance)
            if not layers or not np.array_equal(splits, layers[-1].splits):
                layers.append(Layer(distance, spectrum, splits))
        ways += [layers[:1], layers][: len(layers)]
    return ways


def _dearest(model: Model, kind: Kind, terms: Integers) -> list[int]:
    """The terms of the rules of this kind that bear the most cost."""
    worth = model.rules.cost.clip(0) * model.pairs_per_rule.astype(float)
    values, which = np.unique(terms * model.rules.is_of(kind), return_inverse=True)
    sums = np.bincount(which, worth) * (values > 0)
    return values[np.argsort(-sums)[: min(MOST_TERMS, np.count_nonzero(sums))]].tolist()


def _blocks(spectrum: Integers, distance: int) -> Integers:
    """The fewest runs narrower than `distance`. Many pairs get a second row, a channel on."""
    starts = (packing(spectrum[skipped:], distance) for skipped in (0, 1))
    rows = np.array([each.searchsorted(spectrum, "right") for each in starts], np.int64)
    return rows if np.bincount(rows[0]).max() == 2 and rows.max() > 6 else rows[:1]
