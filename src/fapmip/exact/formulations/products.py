"""Intermodulation in the orientation model: each product lies above its victim, or below."""

from functools import cache
from itertools import combinations, permutations
from typing import Protocol

import numpy as np

from fapmip.exact.formulations.program import TRUE, Program
from fapmip.model.products import FACTORS
from fapmip.presolve.model import Model


class Places(Protocol):
    """Each carrier's frequency as a variable, in steps from the lowest."""

    place: list[int]
    served: list[int]
    step: int
    top: int


def count_products(model: Model) -> int:
    if not (show := model.show):
        return 0
    sizes = np.bincount(show.setup, model.demand)
    heard, minds = show.hears @ sizes, show.margins > 0
    of_two = minds[:, [len(each) == 2 for each in FACTORS]].sum(axis=1)
    return int(sizes @ (heard**2 * (of_two + minds[:, 1] * heard / 2)))


def keep_products(model: Model, program: Program, places: Places) -> None:
    if not (show := model.show):
        return
    setups = show.setup[model.carrier_request].tolist()

    @cache
    def is_heard(victim: int, source: int) -> int:
        window = int(show.window[setups[victim]]) // places.step
        if window >= places.top:
            return TRUE
        heard, above, below = program.binaries(3)
        for sign, side in ((1, above), (-1, below)):
            gap = (places.place[source], sign), (places.place[victim], -sign)
            program.row(gap, low=window + 1, when=(side,))
        program.clause(heard, above, below)
        return heard

    @cache
    def keep_off(terms: tuple[tuple[int, int], ...], margin: int, when: frozenset[int]) -> None:
        above = program.binary()
        for sign, side in ((1, above), (-1, ~above)):
            total = ((places.place[each], sign * factor) for each, factor in terms)
            program.row(total, low=margin, when=(side, *sorted(when)))

    for victim, setup in enumerate(setups):
        heard = [at for at, other in enumerate(setups) if at != victim and show.hears[setup, other]]
        two = list(permutations(heard, 2))
        three = ((a, b, c) for a, b in combinations(heard, 2) for c in heard if c not in (a, b))
        for factors, margin in zip(FACTORS, show.margins[setup], strict=True):
            for sources in (two if len(factors) == 2 else three) if margin else ():
                if not model.fixed[[victim, *sources]].all():
                    terms = sorted(zip((victim, *sources), (-1, *factors), strict=True))
                    sign = 1 if terms[0][1] > 0 else -1
                    when = [places.served[each] for each in (victim, *sources)]
                    when += (is_heard(victim, each) for each in sources)
                    signed = tuple((each, sign * factor) for each, factor in terms)
                    keep_off(signed, -(-int(margin) // places.step), frozenset(when))
