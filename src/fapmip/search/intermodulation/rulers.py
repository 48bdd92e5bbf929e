"""Starts from algebra: in a cut of a Singer set (1938), no two differences are equal.

The best known Golomb rulers are such cuts. Here a cut is stretched to the equipment's margin, and
its marks are taken as far as the rules allow.
"""

from collections.abc import Iterator
from itertools import count, product
from math import gcd, isqrt

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.spectrum import common_step
from fapmip.search.intermodulation.template import ShowTemplate
from heuristics.intermodulation.bars import IM3, IM3_THREE, NOWHERE

LARGEST_ORDER = 64
ORDERS_TRIED, CUTS_TRIED = 5, 6


def singer_set(order: int) -> Integers | None:
    """`order` + 1 residues modulo order² + order + 1, if `order` is a power of a prime.

    They are the exponents at which a generator of the field with order³ elements has no trace.
    """
    prime = next(each for each in count(2) if order % each == 0)
    degree = 3 * round(np.log(order) / np.log(prime))
    if prime**degree != order**3:
        return None
    period, exponents = order**3 - 1, np.arange(order**2 + order + 1)
    for tail in product(range(prime), repeat=degree):
        step = np.vstack((np.eye(degree, dtype=np.int64)[1:], tail[::-1]))
        if _is_generator(step, prime, period):
            trace = sum(_powers(step, exponents * order**at % period, prime) for at in range(3))
            return np.flatnonzero(~np.any(np.asarray(trace) % prime, axis=1))
    return None


def _powers(step: Integers, exponents: Integers, prime: int) -> Integers:
    """Of the element that multiplies as the matrix `step` does, as rows of coefficients."""
    powers = np.zeros((len(exponents), len(step)), np.int64)
    powers[:, 0] = 1
    for bit in range(int(exponents.max()).bit_length()):
        powers = np.where(exponents[:, None] >> bit & 1, powers @ step % prime, powers)
        step = step @ step % prime
    return powers


def _is_generator(step: Integers, prime: int, period: int) -> bool:
    small = [each for each in range(1, isqrt(period) + 1) if period % each == 0]
    divisors = np.unique([*small, *(period // each for each in small)])
    is_one = (_powers(step, divisors, prime) == np.eye(len(step))[0]).all(axis=1)
    return bool(is_one[-1] and not is_one[:-1].any())


def shortest_cuts(order: int, marks: int) -> Integers:
    """Rulers with so many marks, the shortest first: one for each multiple of the set."""
    modulus, residues = order**2 + order + 1, singer_set(order)
    if residues is None or marks > len(residues):
        return np.zeros((0, marks), np.int64)
    factors = [each for each in range(1, modulus // 2 + 1) if gcd(each, modulus) == 1]
    sets = np.sort(np.outer(factors, residues) % modulus)
    cuts = np.lib.stride_tricks.sliding_window_view(np.hstack((sets, sets + modulus)), marks, 1)
    cuts = cuts[np.arange(len(cuts)), (cuts[..., -1] - cuts[..., 0]).argmin(axis=1)]
    cuts = np.unique(cuts - cuts[:, :1], axis=0)
    return cuts[np.argsort(cuts[:, -1], kind="stable")]


def start_from_rulers(run: Run) -> Iterator[Progress]:
    template, model = run.board.once(ShowTemplate, run.model, np.inf), run.model
    spectrum, margins = template.spectrum, template.show.margins[template.setup]
    step = common_step(spectrum)
    unit = -(-int(margins[:, [IM3, IM3_THREE]].max()) // step) * step or step
    room, wanted = int(np.ptp(spectrum)) // unit, model.carrier_count
    sizes = [wanted]
    if run.model.may_block:  # n marks need a little less than n² steps
        sizes = sorted({min(wanted, isqrt(room) + more) for more in range(1, 5)})
    for marks in sizes:
        for order in range(max(marks - 1, 2), min(marks + ORDERS_TRIED, LARGEST_ORDER + 1)):
            for cut in shortest_cuts(order, marks)[:CUTS_TRIED]:
                cells = template.cells(spectrum[0] + unit * cut)
                placed = template.bars(
                    np.argsort(-model.unserved, kind="stable")[:marks], cells
                ).cell
                plan = template.plan(placed)
                if NOWHERE not in placed or run.model.may_block:
                    yield Progress(plan=plan)
            yield Progress()
