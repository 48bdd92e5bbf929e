"""Paths that cannot all begin and end where they would like to.

A shortest path has its dearest request at both ends. But of three requests that must differ, one
has neither the plan's lowest frequency nor its highest. So the least of their three paths holds,
each with that request kept off the ends.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from fapmip.bounds.span.walks import group_of, last_carrier_walks, least_length, spectrum_step
from fapmip.bounds.span.witness import PathWitness, level_from_span
from fapmip.model import Progress, RuleTable
from fapmip.presolve.model import Model

DEAREST, MOST_CANDIDATES = 3, 24  # requests of a path that are tried; and of all paths


@dataclass(frozen=True, eq=False)
class EndsWitness:
    kind: ClassVar[str] = "ends"

    paths: dict[str, PathWitness]  # by the request that is kept off the ends

    def to_json(self) -> dict[str, Any]:
        return {"paths": [e.to_json() | {"inner": name} for name, e in self.paths.items()]}


def bound_by_ends(
    model: Model, rules: RuleTable, paths: Iterable[PathWitness]
) -> Iterator[Progress]:
    """`rules` are the parting ones, and all hard."""
    best, step = dict[int, tuple[int, PathWitness]](), spectrum_step(model)
    for path in paths:
        group = group_of(model, rules, path.requests)
        for inner in np.argsort(path.prices, kind="stable")[-DEAREST:].tolist():
            at_ends = step * (np.arange(len(path.requests)) == inner)
            length = least_length(
                group, last_carrier_walks(group), path.prices, path.denominator, at_ends
            )
            span = -(-(length or 0) // (path.denominator * step)) * step
            if span > best.get(path.requests[inner], (0,))[0]:
                best[path.requests[inner]] = span, path
        yield Progress()
    ranked = sorted(best, key=lambda each: -best[each][0])[:MOST_CANDIDATES]
    apart = group_of(model, rules, ranked).distance > 0 if ranked else np.zeros((0, 0), np.bool_)
    for places in sorted(combinations(range(len(ranked)), 3), key=max):
        if all(apart[pair] for pair in combinations(places, 2)):
            chosen = {model.labels.requests[ranked[at]]: best[ranked[at]][1] for at in places}
            bound = level_from_span(model, best[ranked[places[-1]]][0])
            yield Progress(bound=bound, witness=EndsWitness(chosen))
            return
