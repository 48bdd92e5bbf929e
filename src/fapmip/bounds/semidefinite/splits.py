"""Ways to split the spectrum into classes, so that two carriers of one class break some rules."""

from typing import NamedTuple

import numpy as np

from fapmip.model import MINIMUM, Kind
from fapmip.model.arrays import Integers
from fapmip.model.kinds import CYCLIC
from fapmip.presolve.model import Model
from fapmip.presolve.spectrum import packing

MOST_TERMS, MOST_LISTS = 3, 16
FEWEST_PAIRS = 7  # on fewer classes one split, with its cuts and branches, proves more


class Layer(NamedTuple):
    """It counts the costs of the rules whose distance is from `least` up to the next layer's."""

    least: int
    spectrum: Integers
    splits: (
        Integers  # a class for each frequency: one row, or two that pair it with either neighbour
    )


def ways_to_split(model: Model) -> list[list[Layer]]:
    """Those of the whole spectrum, and of its busiest lists. A way's layers add up."""
    whole, busiest, ways = model.spectrum, _busiest(model), []
    for spectrum in (whole, *[busiest] * (0 < len(busiest) < 0.8 * len(whole))):
        for modulo in _dearest(model, CYCLIC, model.rules.modulo):
            ways.append([Layer(0, spectrum, (spectrum % modulo)[None])])
        layers: list[Layer] = []
        for distance in sorted(_dearest(model, MINIMUM, model.rules.operand)):
            splits = _blocks(spectrum, distance)
            if not layers or not np.array_equal(splits, layers[-1].splits):
                layers.append(Layer(distance, spectrum, splits))
        ways += [layers[:1], _joined(layers)][: len(layers)]
    return ways


def _joined(layers: list[Layer]) -> list[Layer]:
    """Two splits tell one channel from its neighbours, so they take the co-channel costs too."""
    if len(layers) > 1 and len(layers[1].splits) == 2:
        return [layers[1]._replace(least=layers[0].least), *layers[2:]]
    return layers


def _busiest(model: Model) -> Integers:
    """The list with the most carriers for each frequency, joined with those that add to that."""
    carriers = np.bincount(model.request_domain, model.demand, len(model.domains))
    crowding = carriers / [len(each) + 1 for each in model.domains]
    lists = np.argsort(-crowding, kind="stable")[:MOST_LISTS].tolist()

    def crowding_of(spectrum: Integers) -> float:
        inside = [each for each in lists if np.isin(model.domains[each], spectrum).all()]
        return float(carriers[inside].sum() / (len(spectrum) + 1))

    busiest = model.domains[lists[0]]
    for other in lists[1:]:
        busiest = max(busiest, np.union1d(busiest, model.domains[other]), key=crowding_of)
    return busiest


def _dearest(model: Model, kind: Kind, terms: Integers) -> list[int]:
    """The terms of the rules of this kind that bear the most cost."""
    worth = model.rules.cost.clip(0) * model.pairs_per_rule.astype(float)
    values, which = np.unique(terms * model.rules.is_of(kind), return_inverse=True)
    sums = np.bincount(which, worth) * (values > 0)
    return values[np.argsort(-sums)[: min(MOST_TERMS, np.count_nonzero(sums))]].tolist()


def _blocks(spectrum: Integers, distance: int) -> Integers:
    """The fewest runs narrower than `distance`. Many pairs get a second row, of the other pairs."""
    row = packing(spectrum, distance).searchsorted(spectrum, "right").astype(np.int64)
    if np.bincount(row).max() != 2 or row.max() < FEWEST_PAIRS:
        return row[None]
    is_paired = (np.diff(spectrum) < distance) & (np.diff(row) > 0)
    return np.array([row, np.r_[True, ~is_paired].cumsum()])
