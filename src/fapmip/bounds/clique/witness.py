"""What cliques, fixed frequencies and duplex pairs prove about the number of frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.bounds.clique.graph import separating_rules
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Model


@dataclass(frozen=True, eq=False)
class CliqueWitness:
    """Cliques of requests, no two of which have a frequency in common."""

    kind: ClassVar[str] = "clique"
    model: Model
    cliques: tuple[tuple[int, ...], ...]

    def to_json(self) -> dict[str, Any]:
        return {"cliques": [self.model.labels.requests[list(e)].tolist() for e in self.cliques]}


def frequencies_needed(model: Model, cliques: Sequence[Sequence[int]], sizes: Sequence[int]) -> int:
    """The fixed frequencies, and those that each clique needs beside them."""
    fixed = fixed_frequencies(model)
    needed = len(fixed)
    for clique, size in zip(cliques, sizes, strict=True):
        usable = fixed if model.window else usable_frequencies(model, clique)
        needed += max(0, size - len(np.intersect1d(fixed, usable)))
    return needed


def is_overfull(model: Model, clique: Sequence[int], size: int) -> bool:
    return not model.window and size > len(usable_frequencies(model, clique))


def fixed_frequencies(model: Model) -> Integers:
    return np.unique(model.current[model.fixed])


def usable_frequencies(model: Model, requests: Sequence[int]) -> Integers:
    """The frequencies that some carrier of these requests may take."""
    carriers = np.isin(model.carrier_request, requests)
    free = model.carrier_request[carriers & ~model.fixed]
    domains = [model.domains[each] for each in np.unique(model.request_domain[free])]
    return np.unique(np.concatenate((*domains, model.current[carriers & model.fixed])))


def come_in_pairs(model: Model) -> bool:
    """Whether every plan uses an even number of frequencies.

    It does if every carrier is in a link, and no frequency has two others at a link's distance.
    """
    rules = model.rules
    links = rules.select(separating_rules(model) & rules.exact & (model.pairs_per_rule > 0))
    linked = model.demand == 0
    linked[links.first] = linked[links.second] = True
    distances, spectrum = np.unique(links.distance), model.spectrum
    if model.window or not linked.all():
        return False
    partners = np.zeros(len(spectrum), np.int64)
    for distance in distances:
        partners += np.isin(spectrum + distance, spectrum)
        partners += np.isin(spectrum - distance, spectrum)
        if partners.max() > 1:
            return False
    return True
