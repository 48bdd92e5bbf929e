"""When each request becomes known, as section 3 of the DACO and DMNS papers has it."""

import numpy as np

from fapmip.board.params import require
from fapmip.model import HARD
from fapmip.model.arrays import Integers
from fapmip.model.carriers import Carriers
from fapmip.model.kinds import EXACT
from fapmip.presolve.components import component_labels

MAX_PERIODS = 1000


def check_split(periods: int, known: float) -> None:
    require(0 <= periods <= MAX_PERIODS, f"periods must be from 0 to {MAX_PERIODS}")
    require(0 <= known <= 1, "known must be a share from 0 to 1")


def link_leaders(network: Carriers) -> Integers:
    """For each request, the first of those that hard exact rules join it to."""
    rules = network.rules
    links = rules.is_of(EXACT) & (rules.cost == HARD)
    return component_labels(len(network.demand), rules.first[links], rules.second[links])


def draw_arrivals(
    network: Carriers, periods: int, known: float, generator: np.random.Generator
) -> Integers:
    """Each request's period. The share `known` is in period 0, and the rest are spread evenly."""
    _, group, sizes = np.unique(link_leaders(network), return_inverse=True, return_counts=True)
    order = generator.permutation(len(sizes))
    middle = np.empty(len(sizes))  # of each group, in the queue of all requests
    middle[order] = np.cumsum(sizes[order]) - sizes[order] / 2
    at_start = int(sizes[middle <= known * len(group)].sum())
    later = np.ceil(periods * (middle - at_start) / max(1, len(group) - at_start))
    return np.maximum(later, 0).astype(np.int64)[group]
