"""Paired tests on scores: smaller is better, and infinity is a run without a valid plan."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from math import inf, isnan, sqrt
from typing import NamedTuple

import numpy as np

LEVEL = 0.05
MOST_ENUMERATED = 13  # pairs whose 2^n choices of sign are all tried
FORFEIT = 3  # larger than any relative difference between two values


class SignedRanks(NamedTuple):
    wins: int
    ties: int
    losses: int
    winning_ranks: float
    losing_ranks: float
    p: float


class Effect(NamedTuple):
    """The median of relative differences. Negative is in favour of the first method."""

    median: float
    interval: tuple[float, float] | None  # None with too few pairs


class Ranking(NamedTuple):
    mean_ranks: list[float]
    statistic: float | None  # None with fewer than three methods or two blocks
    p: float | None


def wilcoxon(ones: Sequence[float], others: Sequence[float]) -> SignedRanks:
    """The two-sided signed-rank test, without the pairs that tie.

    Differences are relative, so that a network with large costs does not outweigh the others.
    """
    from scipy import stats

    differences = np.array([_difference(*pair) for pair in zip(ones, others, strict=True)])
    unequal = differences[differences != 0]
    ranks = stats.rankdata(np.abs(unequal))
    if len(unequal) < 2:
        p = 1.0
    elif len(unequal) <= MOST_ENUMERATED:
        # What stats.wilcoxon does for tied ranks, but on whole arrays and so in milliseconds.
        p = stats.permutation_test(
            (ranks * np.sign(unequal),), np.sum, permutation_type="samples", n_resamples=inf
        ).pvalue
    else:
        p = stats.wilcoxon(unequal).pvalue
    won = unequal < 0
    ties = len(differences) - len(unequal)
    winning, losing = float(ranks[won].sum()), float(ranks[~won].sum())
    return SignedRanks(int(won.sum()), ties, int((~won).sum()), winning, losing, float(p))


def smallest_p_value(pairs: int) -> float:
    """What the signed-rank test gives if one method wins every pair."""
    return min(1.0, 2.0 ** (1 - pairs))


def fewest_pairs(tests: int) -> int:
    """With fewer, not even a clean sweep stays significant under Holm's correction."""
    return next(pairs for pairs in count(1) if max(tests, 1) * smallest_p_value(pairs) < LEVEL)


def effect(ones: Sequence[float], others: Sequence[float]) -> Effect:
    """The interval is that of order statistics, which assumes no distribution."""
    from scipy import stats

    differences = np.clip([_difference(*pair) for pair in zip(ones, others, strict=True)], -1, 1)
    low, high = map(float, stats.quantile_test(differences).confidence_interval(1 - LEVEL))
    return Effect(float(np.median(differences)), None if isnan(low + high) else (low, high))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values corrected for their number, in the order given."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    stepped = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(stepped), 1)
    return corrected.tolist()


def friedman(blocks: Sequence[Sequence[float]]) -> Ranking:
    """Each block has a score for each method. Tied methods share their ranks."""
    from scipy import stats

    ranks = stats.rankdata(np.array(blocks, float), axis=1)
    means = ranks.mean(axis=0).tolist()
    if len(means) < 3 or len(blocks) < 2:
        return Ranking(means, None, None)
    if np.ptp(ranks) == 0:  # the correction for ties would divide by 0
        return Ranking(means, 0.0, 1.0)
    statistic, p = stats.friedmanchisquare(*ranks.T)
    return Ranking(means, float(statistic), float(p))


def critical_difference(methods: int, blocks: int) -> float:
    """Nemenyi's: how far apart two mean ranks must be (Demšar 2006, section 3.2.2)."""
    from scipy import stats

    quantile = stats.studentized_range.ppf(1 - LEVEL, methods, inf) / sqrt(2)
    return float(quantile * sqrt(methods * (methods + 1) / (6 * blocks)))


def _difference(one: float, other: float) -> float:
    if one == other:
        return 0.0
    if inf in (one, other):
        return FORFEIT if one == inf else -FORFEIT
    # Exact, so that equal differences tie: in floats, 0.3 - 0.2 is not 0.1.
    first, second = Fraction(str(one)), Fraction(str(other))
    return float((first - second) / max(abs(first), abs(second)))
