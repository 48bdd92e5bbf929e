"""Which of two methods is better: over the networks, and over the seeds within each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fapmip.formats.text.faults import quoted
from fapmip.report.document import counted
from fapmip.study.design import Instance, StudyPart
from fapmip.study.findings import Findings
from fapmip.study.record import Record
from fapmip.study.statistics import (
    LEVEL,
    Effect,
    SignedRanks,
    effect,
    fewest_pairs,
    holm,
    wilcoxon,
)

Scores = tuple[Sequence[float], Sequence[float]]


class PairedTest(NamedTuple):
    first: str
    second: str
    network: str | None  # None for the test over networks
    pairs: int
    test: SignedRanks
    effect: Effect
    holm_p: float

    @property
    def winner(self) -> str | None:
        if self.holm_p >= LEVEL:
            return None
        return self.first if self.test.winning_ranks > self.test.losing_ranks else self.second


def design_note(part: StudyPart) -> str:
    """Why the part can never name a general winner; empty if it can, or compares nothing."""
    needed, networks = fewest_pairs(len(part.rivals)), len(part.instances)
    if not part.rivals or networks >= needed:
        return ""
    pairs = f"{counted(len(part.rivals), 'pair')} of methods"
    if part.seeds >= needed:
        note = f"no test can name a general winner. For {pairs} that takes {needed} networks, "
        note += f"and it has {networks}. Only the seeds of each network are tested."
    else:
        note = f"no test can show a difference, so none is made. For {pairs} that takes {needed} "
        note += f"networks, or {needed} seeds for a winner on one network. It has "
        note += f"{counted(networks, 'network')} and {counted(part.seeds, 'seed')}."
    return f"In {quoted(part.title) if part.title else 'this study'}, {note}"


def over_networks(findings: Findings) -> list[PairedTest]:
    medians, rivals = findings.medians, findings.part.rivals
    if len(findings.paired) < fewest_pairs(len(rivals)):
        return []
    return _holm_tests(
        None, {(one, other): (medians[one], medians[other]) for one, other in rivals}
    )


def over_seeds(findings: Findings) -> list[PairedTest]:
    verdicts, rivals = [], findings.part.rivals
    for instance, runs in findings.paired.items():
        if len(runs[findings.methods[0]]) >= fewest_pairs(len(rivals)):
            scores = {
                (one, other): _by_seed(findings, instance, runs[one], runs[other])
                for one, other in rivals
            }
            verdicts += _holm_tests(instance.name, scores)
    return verdicts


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
    corrected = holm([test.p for test in tests])
    return [
        PairedTest(*rivals, network, len(pair[0]), test, effect(*pair), holm_p)
        for (rivals, pair), test, holm_p in zip(scores.items(), tests, corrected, strict=True)
    ]
