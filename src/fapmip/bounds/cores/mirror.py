"""Duplex networks, in which every frequency is only ever used together with one other."""

from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.model import Model


class Mirror(NamedTuple):
    """In every valid plan, a carrier's partner is on the image of the carrier's frequency."""

    partner: Integers  # by carrier
    spectrum: Integers  # the frequencies that have an image, ascending
    image: Integers  # places in `spectrum`


def find_mirror(model: Model, chosen: Flags | None = None) -> Mirror | None:
    """The mirror, if hard exact rules of one distance pair off all the chosen requests."""
    rules = model.rules
    chosen = (model.demand > 0) & (True if chosen is None else chosen)
    links = rules.exact & (model.hard) & (model.pairs_per_rule > 0)
    links &= chosen[rules.first] & chosen[rules.second]
    distances = np.unique(rules.distance[links])
    if model.window or (model.demand[chosen] > 1).any():
        return None
    if len(distances) != 1 or distances[0] == 0:
        return None
    ones, others = (model.first_carrier[side[links]] for side in (rules.first, rules.second))
    partner = np.full(model.carrier_count, -1)
    partner[ones], partner[others] = others, ones
    if (partner[ones] != others).any() or (partner[others] != ones).any():
        return None
    if (partner >= 0).sum() != chosen.sum():
        return None
    spectrum, distance = model.spectrum, distances[0]
    above, below = np.isin(spectrum + distance, spectrum), np.isin(spectrum - distance, spectrum)
    if (above & below).any() or not above.any():
        return None
    images = np.where(above, spectrum + distance, spectrum - distance)[above | below]
    spectrum = spectrum[above | below]
    return Mirror(partner, spectrum, np.searchsorted(spectrum, images))
