"""What a study consists of: parts, in each of which methods meet on networks."""

import hashlib
import json
import pickle
import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import numpy as np

from fapmip.checker.fingerprint import fingerprint
from fapmip.model import Objective, Problem
from fapmip.model.numbers import Number
from fapmip.model.rules import SPARSE
from fapmip.solve.own_method import OwnMethod
from fapmip.study.record import Record

# What a part ranks by: the value, the seconds to a proof, or the seconds to the target.
Measure = Literal["value", "proof", "target"]
TableKind = Literal["median", "best", "summary"]
PlotKind = Literal["gaps", "convergence", "target", "profile", "ranks", "steps"]


@dataclass(frozen=True, eq=False)
class PackedNetwork:
    """A problem in the forms in which it is told from others and sent to workers."""

    problem: Problem

    @cached_property
    def packed(self) -> bytes:
        # Protocol 5 keeps arrays read-only, so workers reuse the code compiled for such arrays.
        return pickle.dumps(self.problem, protocol=5)

    @cached_property
    def digest(self) -> str:
        """It depends on what a method can see, and not on how a file spells that."""
        problem = self.problem
        content = hashlib.sha256(json.dumps(problem.carrier_names).encode())
        columns = vars(problem.rules)  # a sparse one counts only where it is used
        skipped = ("pair_sets", "general")  # the digests in stored studies lack them
        names = (each.name for each in fields(problem.rules) if each.name not in skipped)
        rules = [columns[each] for each in names if each not in SPARSE or columns[each].any()]
        requests = (problem.demand, problem.request_domain, problem.current, problem.move_cost)
        rules += [problem.rules.pair_sets.rows] * bool(len(problem.rules.pair_sets))
        if problem.kinds != problem.rules.kinds or (problem.blocking_cost != 1).any():
            content.update(fingerprint(problem).encode())
        for numbers in (*rules, *requests, *problem.domains):
            content.update(np.append(numbers, np.size(numbers)).astype("<i8").tobytes())
        return content.hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    network: PackedNetwork
    objective: Objective
    best_known: Number | None


@dataclass(frozen=True)
class Contender:
    """A method with one set of parameters: a row of the report."""

    name: str
    method: str
    own: OwnMethod | None = None
    params: dict[str, Any] = field(default_factory=dict)
    start: str | None = None  # the method that makes the warm start
    start_share: float | None = None  # of the time limit
    known: float | None = None  # the share of requests known in the first time period
    periods: int | None = None

    @property
    def is_bound(self) -> bool:
        return self.method.lower().startswith("bound:")

    def loaded(self) -> Any:
        """What `solve` takes: a user's own `Method`, or else the method's name."""
        return self.own.load() if self.own else self.method


@dataclass(frozen=True)
class Limits:
    time_limit: float | None
    iterations: int | None
    workers: int


@dataclass(frozen=True, eq=False)
class StudyRun:
    instance: Instance
    contender: Contender
    seed: int
    limits: Limits
    hang_after: float

    @cached_property
    def terms(self) -> dict[str, Any]:
        """All that decides the outcome. A saved run serves only a run with the same terms."""
        contender = self.contender
        return {
            "instance": self.instance.name,
            "method": contender.name,
            "seed": self.seed,
            "objective": str(self.instance.objective),
            **asdict(self.limits),
            "algorithm": contender.method,
            "params": contender.params,
            "start": contender.start,
            "start_share": contender.start_share,
            "known": contender.known,
            "periods": contender.periods,
            "network": self.instance.network.digest,
            "source": contender.own and contender.own.digest,
        }

    @cached_property
    def key(self) -> str:
        """The name of its files, which is safe on any system."""
        digest = hashlib.sha256(json.dumps(self.terms, sort_keys=True).encode()).hexdigest()
        names = (self.instance.name, self.contender.name)
        slugs = (re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") for name in names)
        return "_".join((*slugs, str(self.seed), digest[:10]))


@dataclass(frozen=True)
class StudyPart:
    """One comparison. Its runs all have the same limits."""

    title: str
    summary: str
    instances: tuple[Instance, ...]
    contenders: tuple[Contender, ...]
    seeds: int
    limits: Limits
    hang_after: float
    baseline: str | None
    published: dict[str, dict[str, Number | str]]  # by source and instance
    measure: Measure
    table: TableKind
    plots: tuple[PlotKind, ...]

    @property
    def rivals(self) -> list[tuple[str, str]]:
        """The pairs of methods to test."""
        methods = [each.name for each in self.contenders if not each.is_bound]
        if self.baseline is None:
            return list(combinations(methods, 2))
        return [(self.baseline, other) for other in methods if other != self.baseline]

    def run(self, instance: Instance, contender: Contender, seed: int) -> StudyRun:
        return StudyRun(instance, contender, seed, self.limits, self.hang_after)

    def runs(self) -> Iterator[StudyRun]:
        """Seed by seed, so that an unfinished study is balanced."""
        for seed in range(self.seeds):
            for instance in self.instances:
                for contender in self.contenders:
                    yield self.run(instance, contender, seed)


@dataclass(frozen=True)
class Study:
    title: str
    summary: str
    parts: tuple[StudyPart, ...]

    @cached_property
    def runs(self) -> dict[str, StudyRun]:
        """By key. A run that two parts share is made once."""
        return {run.key: run for part in self.parts for run in part.runs()}

    def finished(self, records: Mapping[str, Record]) -> list[Record]:
        """The records of its runs, in their order."""
        return [records[key] for key in self.runs if key in records]


def as_typed(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
