"""The intermodulation products that a plan makes near its own carriers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Integers, enumerate_blocks
from fapmip.model.carriers import Carriers
from fapmip.model.plan import BLOCKED

# What each source's frequency is multiplied by, in the order of `equipment.MARGINS`.
FACTORS = ((2, -1), (1, 1, -1), (3, -2), (4, -3), (5, -4))
HITS_AT_ONCE = 1 << 20


class Hits(NamedTuple):
    """Products of one kind that fall too near one carrier."""

    victim: int
    product: int  # its place in FACTORS
    sources: Integers  # a row of carriers for each hit


def hits(network: Carriers, frequencies: Integers, among_fixed: bool = False) -> Iterator[Hits]:
    """Those that break a rule, or else those among carriers that are all fixed, which do not."""
    for victim, product, margin, heard in _victims(network, frequencies):
        for sources in _sources_near(frequencies, heard, FACTORS[product], victim, margin):
            is_fixed = network.fixed[sources].all(axis=1) & network.fixed[victim]
            if len(sources := sources[is_fixed == among_fixed]):
                yield Hits(victim, product, sources)


def clearances(network: Carriers, frequencies: Integers) -> Integers:
    """By carrier and kind of product, how far the nearest that counts lies, or BLOCKED."""
    found = np.full((len(frequencies), len(FACTORS)), BLOCKED)
    for victim, product, margin, heard in _victims(network, frequencies):
        factors = FACTORS[product]
        while len(heard) >= len(factors) and found[victim, product] == BLOCKED:
            margin *= 4
            for sources in _sources_near(frequencies, heard, factors, victim, margin):
                gaps = np.abs(frequencies[sources] @ factors - frequencies[victim])
                found[victim, product] = gaps.min(initial=found[victim, product])
    return found


def _victims(network: Carriers, frequencies: Integers) -> Iterator[tuple[int, int, int, Integers]]:
    """With each kind of product that it minds, its margin and its sources, ascending."""
    if not (show := network.show):
        return
    served = np.argsort(frequencies, kind="stable")[: np.count_nonzero(frequencies != BLOCKED)]
    setups = show.setup[network.carrier_request[served]]
    for setup in np.unique(setups).tolist():
        audible, window = served[show.hears[setup, setups]], show.window[setup]
        ascending, margins = frequencies[audible], show.margins[setup].tolist()
        for victim in served[setups == setup].tolist() if len(audible) > 1 else ():
            own = frequencies[victim]
            low, high = ascending.searchsorted((own - window, own + window + 1))
            heard = audible[low:high][audible[low:high] != victim]
            yield from ((victim, at, each, heard) for at, each in enumerate(margins) if each)


def _sources_near(
    frequencies: Integers, heard: Integers, factors: tuple[int, ...], victim: int, margin: int
) -> Iterator[Integers]:
    """For each choice of the other sources, the last one is looked up."""
    places = np.arange(len(heard))
    leading = (places,) if len(factors) == 2 else np.nonzero(places[:, None] < places)
    ascending = frequencies[heard]
    rest = sum(factor * ascending[each] for factor, each in zip(factors, leading, strict=False))
    rest, last = rest - frequencies[victim], -factors[-1] * ascending
    low = last.searchsorted(rest - margin + 1)
    count = last.searchsorted(rest + margin) - low
    some = np.flatnonzero(count)
    cuts = np.flatnonzero(np.diff(np.cumsum(count[some]) // HITS_AT_ONCE)) + 1
    for rows in np.split(some, cuts) if len(some) else ():
        row, place = enumerate_blocks(count[rows])
        chosen = np.column_stack([*(each[rows[row]] for each in leading), low[rows[row]] + place])
        yield heard[chosen[(chosen[:, :-1] != chosen[:, -1:]).all(axis=1)]]
