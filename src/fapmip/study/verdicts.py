"""Which of two methods is better: over the networks, and over the seeds within each."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from fapmip.study.design import Instance
from fapmip.study.findings import Findings
from fapmip.study.record import Record
from fapmip.study.statistics import LEVEL, SignedRanks, holm, smallest_p_value, wilcoxon

Scores = tuple[Sequence[float], Sequence[float]]


class PairedTest(NamedTuple):
    first: str
    second: str
    network: str | None  # None for the test over networks
    pairs: int
    test: SignedRanks
    holm_p: float
    is_too_small: bool  # so few pairs differ that a clean sweep would not be significant

    @property
    def winner(self) -> str | None:
        if self.holm_p >= LEVEL:
            return None
        return self.first if self.test.winning_ranks > self.test.losing_ranks else self.second


def over_networks(findings: Findings) -> list[PairedTest]:
    medians = findings.medians
    scores = {(one, other): (medians[one], medians[other]) for one, other in _rivals(findings)}
    return _holm_tests(None, scores) if findings.paired else []


def over_seeds(findings: Findings) -> list[PairedTest]:
    verdicts = []
    for instance, runs in findings.paired.items():
        scores = {
            (one, other): _by_seed(findings, instance, runs[one], runs[other])
            for one, other in _rivals(findings)
        }
        verdicts += _holm_tests(instance.name, scores)
    return verdicts


def _rivals(findings: Findings) -> list[tuple[str, str]]:
    baseline = findings.part.baseline
    if baseline is None:
        return list(combinations(findings.methods, 2))
    return [(baseline, other) for other in findings.methods if other != baseline]


def _by_seed(
    findings: Findings, instance: Instance, ones: list[Record], others: list[Record]
) -> Scores:
    """Two methods that both repeat their plan with every seed have met only once."""
    first, second = ([findings.score(instance, run) for run in runs] for runs in (ones, others))
    plans = ([run.plan_digest for run in runs] for runs in (ones, others))
    outcomes = set(zip(first, second, *plans, strict=True))
    return (first[:1], second[:1]) if len(outcomes) == 1 else (first, second)


def _holm_tests(network: str | None, scores: Mapping[tuple[str, str], Scores]) -> list[PairedTest]:
    tests = [wilcoxon(*pair) for pair in scores.values()]
    p_values = [test.p for test in tests]
    corrected = holm(p_values)
    verdicts = []
    for at, ((rivals, (ones, _)), test) in enumerate(zip(scores.items(), tests, strict=True)):
        swept = [*p_values[:at], smallest_p_value(test.wins + test.losses), *p_values[at + 1 :]]
        is_too_small = holm(swept)[at] >= LEVEL
        verdicts.append(PairedTest(*rivals, network, len(ones), test, corrected[at], is_too_small))
    return verdicts
