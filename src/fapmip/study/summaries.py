"""What a report leaves to CSV files: a part's figures by network, by method, and by test."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fapmip.model.result import relative_gap
from fapmip.study.design import Contender, as_typed
from fapmip.study.findings import Findings, best_of, median_of, values_of
from fapmip.study.record import Record
from fapmip.study.verdicts import over_networks, over_seeds

Rows = Iterator[Sequence[Any]]

COUNTED: dict[str, Callable[[Record], object]] = {
    "runs": lambda run: True,
    "valid": lambda run: run.own_value is not None,
    "proved": lambda run: run.proves,
    "confirmed": lambda run: run.proves and run.confirmed,
    "errors": lambda run: run.error,
    "no_model": lambda run: run.has_no_model,
    "cut_off": lambda run: run.cut_off,
}
NETWORK_COLUMNS = (
    *("instance", "method", *COUNTED, "best", "median", "worst", "bound", "study_bound"),
    *("study_gap", "known_gap", "least_broken", "iterations", "seconds", "seconds_to_best"),
    *("seconds_to_proof", "start_value", "improved_start"),
)
METHOD_COLUMNS = ("method", "mean_rank", *COUNTED, "at_target", "gap", "seconds", "setting")
TEST_COLUMNS = (
    *("first", "second", "scope", "pairs", "p", "holm_p", "winner"),
    *("wins", "ties", "losses", "effect", "effect_low", "effect_high"),
)


def counts(runs: Sequence[Record]) -> dict[str, int]:
    return {name: sum(bool(holds(run)) for run in runs) for name, holds in COUNTED.items()}


def by_network(findings: Findings) -> Rows:
    """Values are over the valid runs, and medians over the runs that have the figure."""
    for instance in findings.part.instances:
        sign, bound = instance.objective.sign, findings.known(instance).bound
        for method in findings.methods + findings.bounds:
            if not (runs := findings.runs(instance, method)):
                continue
            values, warm = values_of(runs), [run for run in runs if run.handed_over]
            typical = median_of(values)
            yield (
                *(instance.name, method, *counts(runs).values()),
                *(best_of(values, sign), typical, best_of(values, -sign)),
                *(median_of(run.bound for run in runs), bound),
                _rounded(relative_gap(typical, bound, sign)),
                _rounded(relative_gap(typical, instance.best_known, sign)),
                min((run.hard_violations for run in runs if run.hard_violations), default=None),
                median_of(run.iterations for run in runs),
                median_of(run.seconds for run in runs),
                median_of(run.seconds_to_best for run in runs if run.own_value is not None),
                median_of(run.seconds_to_proof for run in runs),
                median_of(run.handed_over[1] for run in warm if run.handed_over),
                sum(e.value is not None and not e.borrows_plan for e in warm) if warm else None,
            )


def by_method(findings: Findings) -> Rows:
    for contender in findings.part.contenders:
        name, runs = contender.name, findings.by(contender.name)
        yield (
            *(name, _rounded(findings.mean_ranks.get(name)), *counts(runs).values()),
            findings.at_target(name),
            _rounded(median_of(findings.gaps(name))),
            median_of(run.seconds for run in runs),
            _setting(contender, runs),
        )


def by_test(findings: Findings) -> Rows:
    for each in over_networks(findings) + over_seeds(findings):
        scope = {None: "all", "all": "all (the network)"}.get(each.network, each.network)
        sizes = each.effect.median, *(each.effect.interval or (None, None))
        yield (
            *(each.first, each.second, scope, each.pairs, each.test.p, each.holm_p, each.winner),
            *(each.test.wins, each.test.ties, each.test.losses, *map(_rounded, sizes)),
        )


SUMMARIES: dict[str, tuple[Sequence[str], Callable[[Findings], Rows]]] = {
    "tests.csv": (TEST_COLUMNS, by_test),
    "by-network.csv": (NETWORK_COLUMNS, by_network),
    "by-method.csv": (METHOD_COLUMNS, by_method),
}


def _rounded(share: float | None) -> float | None:
    return share and round(share, 6)


def _setting(contender: Contender, runs: Sequence[Record]) -> str:
    """A run that failed, or was made by the first release, knows only the parameters given."""
    used = [run.effective for run in runs if run.effective] or [contender.params]
    words = [contender.method]
    for key in used[0]:
        values = [each[key] for each in used if each.get(key) is not None]
        spelt = list(dict.fromkeys(map(as_typed, values)))
        if len(spelt) > 1 and all(type(each) in (int, float) for each in values):
            spelt = [f"{min(values)} to {max(values)}"]
        words += [f"{key} = {' or '.join(spelt)}"] * bool(spelt)
    if contender.start:
        words.append(f"started by {contender.start} in {contender.start_share:.0%} of the time")
    if contender.known is not None:
        words.append(
            f"{contender.known:.0%} known at first, the rest in {contender.periods} periods"
        )
    return ", ".join(words)
