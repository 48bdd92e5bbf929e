"""Intermodulation in the orientation model: each product lies above its victim, or below."""

from __future__ import annotations

from functools import cache
from itertools import combinations, permutations
from typing import TYPE_CHECKING

import numpy as np

from fapmip.exact.formulations.program import TRUE
from fapmip.model import Problem
from fapmip.model.products import FACTORS

if TYPE_CHECKING:
    from fapmip.exact.formulations.orientation import Orientation


def count_products(problem: Problem) -> int:
    if not (show := problem.show):
        return 0
    sizes = np.bincount(show.kit, problem.demand)
    heard, minds = show.hears @ sizes, show.margins > 0
    return int(sizes @ (heard**2 * (minds[:, 0] + minds[:, 1] * heard / 2 + minds[:, 2])))


def keep_products(model: Orientation) -> None:
    problem, program, step = model.task.problem, model.program, model.step
    if not (show := problem.show):
        return
    kits = show.kit[problem.carrier_request].tolist()

    @cache
    def is_heard(victim: int, source: int) -> int:
        window = int(show.window[kits[victim]]) // step
        if window >= model.top:
            return TRUE
        heard, above, below = program.binaries(3)
        for sign, side in ((1, above), (-1, below)):
            gap = (model.place[source], sign), (model.place[victim], -sign)
            program.row(gap, low=window + 1, when=(side,))
        program.clause(heard, above, below)
        return heard

    @cache
    def keep_off(terms: tuple[tuple[int, int], ...], margin: int, when: frozenset[int]) -> None:
        above = program.binary()
        for sign, side in ((1, above), (-1, ~above)):
            total = ((model.place[each], sign * factor) for each, factor in terms)
            program.row(total, low=margin, when=(side, *sorted(when)))

    for victim, kit in enumerate(kits):
        heard = [at for at, other in enumerate(kits) if at != victim and show.hears[kit, other]]
        two = list(permutations(heard, 2))
        three = ((a, b, c) for a, b in combinations(heard, 2) for c in heard if c not in (a, b))
        for factors, margin, choices in zip(
            FACTORS, show.margins[kit], (two, three, two), strict=True
        ):
            for sources in choices if margin else ():
                if not problem.fixed[[victim, *sources]].all():
                    terms = sorted(zip((victim, *sources), (-1, *factors), strict=True))
                    sign = 1 if terms[0][1] > 0 else -1
                    when = [model.served[each] for each in (victim, *sources)]
                    when += (is_heard(victim, each) for each in sources)
                    signed = tuple((each, sign * factor) for each, factor in terms)
                    keep_off(signed, -(-int(margin) // step), frozenset(when))
