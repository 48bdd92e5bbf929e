"""The runs of one part of a study, arranged for tables and plots."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf
from statistics import median
from typing import NamedTuple

from fapmip.model.numbers import Number
from fapmip.model.result import relative_gap
from fapmip.study.design import Instance, StudyPart
from fapmip.study.record import Record
from fapmip.study.statistics import Ranking, friedman

REFUTED = "but another run has a valid plan of"


class BestInStudy(NamedTuple):
    """What all runs of a study, in any part, have shown of one network under one objective."""

    value: Number | None = None
    bound: Number | None = None  # the best that no plan refutes


def best_in_study(records: Iterable[Record]) -> dict[tuple[str, str], BestInStudy]:
    """By the network's digest and the objective."""
    grouped = defaultdict(list)
    for record in records:
        grouped[record.terms["network"], record.terms["objective"]].append(record)
    known = {}
    for key, runs in grouped.items():
        sign = runs[0].sign
        value = best_of((run.value for run in runs if run.value is not None), sign)
        bounds = (run.bound for run in runs if run.bound is not None)
        standing = (bound for bound in bounds if value is None or sign * bound <= sign * value)
        known[key] = BestInStudy(value, best_of(standing, -sign))
    return known


def without_refuted(records: Mapping[str, Record]) -> dict[str, Record]:
    """Each run is checked on its own; only here does one's bound meet another's plan."""
    known, standing = best_in_study(records.values()), dict(records)
    for key, run in records.items():
        best = known[run.terms["network"], run.terms["objective"]].value
        bound = inf if run.status == "infeasible" else run.sign * (run.bound or 0)
        if best is not None and (run.bound is not None or bound) and bound > run.sign * best:
            claim = "that no plan exists" if run.bound is None else f"a bound of {run.bound}"
            standing[key] = replace(
                run,
                status="unknown" if run.value is None else "feasible",
                bound=None,
                error=f"it claims {claim}, {REFUTED} {best}",
            )
    return standing


class Findings:
    """Methods are known by their names. In an unfinished study, some runs are missing."""

    def __init__(self, part: StudyPart, records: Mapping[str, Record]) -> None:
        self.part = part
        self.methods = [each.name for each in part.contenders if not each.is_bound]
        self.bounds = [each.name for each in part.contenders if each.is_bound]
        self._records = {
            (run.instance, run.contender.name, run.seed): records[run.key]
            for run in part.runs()
            if run.key in records
        }
        self._known = best_in_study(records.values())

    def runs(self, instance: Instance, method: str) -> list[Record]:
        found = (self._records.get((instance, method, seed)) for seed in range(self.part.seeds))
        return [record for record in found if record]

    def on(self, instance: Instance) -> list[Record]:
        return [record for method in self.methods for record in self.runs(instance, method)]

    def by(self, method: str) -> list[Record]:
        return [record for each in self.part.instances for record in self.runs(each, method)]

    def known(self, instance: Instance) -> BestInStudy:
        return self._known.get((instance.network.digest, str(instance.objective)), BestInStudy())

    def target(self, instance: Instance) -> Number | None:
        """The best known value, or else the best that any run of the study found."""
        return self.known(instance).value if instance.best_known is None else instance.best_known

    def score(self, instance: Instance, record: Record) -> float:
        """By the part's measure. Smaller is better, and a run that failed is infinite."""
        if self.part.measure == "value":
            return record.score
        if self.part.measure == "proof":
            seconds = record.seconds_to_proof
        else:
            target = self.target(instance)
            seconds = None if target is None else record.seconds_to(target)
        return inf if seconds is None else seconds

    def median(self, instance: Instance, method: str) -> float:
        """Of its scores. Infinite if half its runs failed."""
        scores = [self.score(instance, run) for run in self.runs(instance, method)]
        return exact_median(scores) if scores else inf

    def gaps(self, method: str) -> list[float | None]:
        """By network, between the target and its median value or bound. None for a failure."""
        gaps = []
        for instance in (each for each in self.part.instances if self.target(each) is not None):
            if runs := self.runs(instance, method):
                target, sign = self.target(instance), instance.objective.sign
                value = exact_median(run.score for run in runs)
                if method in self.bounds:
                    gaps.append(relative_gap(target, median_of(run.bound for run in runs), sign))
                else:
                    gaps.append(None if value == inf else relative_gap(sign * value, target, sign))
        return gaps

    @cached_property
    def paired(self) -> dict[Instance, dict[str, list[Record]]]:
        """By network and method, the runs with the seeds that all methods have run there."""
        paired = {}
        for instance in self.part.instances:
            rows = (
                [self._records.get((instance, method, seed)) for method in self.methods]
                for seed in range(self.part.seeds)
            )
            if full := [row for row in rows if row and all(row)]:
                columns = ([each for each in column if each] for column in zip(*full, strict=True))
                paired[instance] = dict(zip(self.methods, columns, strict=True))
        return paired

    @cached_property
    def medians(self) -> dict[str, list[float]]:
        """By method, one score for each network: seeds are no evidence about other networks."""
        return {
            method: [
                exact_median(self.score(instance, run) for run in runs[method])
                for instance, runs in self.paired.items()
            ]
            for method in self.methods
        }

    @cached_property
    def ranking(self) -> Ranking:
        return friedman(list(zip(*self.medians.values(), strict=True)))

    @cached_property
    def mean_ranks(self) -> dict[str, float]:
        return dict(zip(self.methods, self.ranking.mean_ranks, strict=True)) if self.paired else {}

    def at_target(self, method: str) -> int:
        """The runs whose plan reached it, or whose bound did."""
        if method not in self.bounds:
            return len(self.seconds_to_target(method))
        pairs = ((e, run) for e in self.part.instances for run in self.runs(e, method))
        return sum(run.bound is not None and run.bound == self.target(e) for e, run in pairs)

    def seconds_to_target(self, method: str) -> list[float]:
        """Of the runs that reached it, ascending."""
        times = (
            record.seconds_to(target)
            for instance in self.part.instances
            if (target := self.target(instance)) is not None
            for record in self.runs(instance, method)
        )
        return sorted(each for each in times if each is not None)


def values_of(records: Iterable[Record]) -> list[Number]:
    return [record.own_value for record in records if record.own_value is not None]


def best_of(values: Iterable[Number], sign: int) -> Number | None:
    return (min if sign > 0 else max)(values, default=None)


def exact_median(numbers: Iterable[float]) -> float:
    """The median, without the stray digits that the mean of two decimals may have."""
    given = list(numbers)
    found = median(given)
    return found if found in given else float(f"{found:.15g}")


def median_of(numbers: Iterable[float | None]) -> float | None:
    given = [each for each in numbers if each is not None]
    return exact_median(given) if given else None
