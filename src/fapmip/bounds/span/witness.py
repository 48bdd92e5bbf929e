"""What prices on a group of requests prove, worked out in whole numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.bounds.clique.graph import separating_rules
from fapmip.bounds.clique.witness import usable_frequencies
from fapmip.bounds.span.walks import spectrum_step
from fapmip.presolve.model import Level, Model


@dataclass(frozen=True, eq=False)
class PathWitness:
    """A price for each request, in scaled frequencies times `denominator`."""

    kind: ClassVar[str] = "path"
    model: Model
    requests: tuple[int, ...]
    prices: tuple[int, ...]
    denominator: int
    beyond_next: bool  # whether distances beyond the next carrier count

    def to_json(self) -> dict[str, Any]:
        return {
            "requests": self.model.labels.requests[list(self.requests)].tolist(),
            "prices": list(self.prices),
            "denominator": self.denominator,
            "beyond_next": self.beyond_next,
        }


def bound_from_span(
    model: Model, requests: Sequence[int], prices: Sequence[int], denominator: int, length: int
) -> int | None:
    """The bound from `least_length`, or None if the requests cannot all be served."""
    span = _rounded_span(model, length, denominator)
    usable = usable_frequencies(model, requests)
    if not (model.window or len(usable)):
        return 0  # exclusions have left them nothing, which needs no such bound
    lowest = 0 if model.window else int(usable[0])
    room = span if model.window else int(usable[-1]) - lowest
    # Leaving a carrier out saves at most its price, and one carrier mends a broken pair.
    left_out = max(0, -((room * denominator - length) // max(1, *prices)))
    rules = model.rules
    soft = separating_rules(model, also_soft=True) & ~model.hard
    soft_costs = rules.cost[soft & np.isin(rules.first, requests) & np.isin(rules.second, requests)]
    if model.may_block:
        costs = np.sort(model.unserved[np.isin(model.carrier_request, requests)])[:left_out]
        return int((costs.clip(None, soft_costs.min()) if len(soft_costs) else costs).sum())
    if len(soft_costs):
        return int(soft_costs.min()) * left_out
    if span > room:
        return None
    if model.level is Level.HIGHEST:
        top = span if model.window else int(usable[np.searchsorted(usable, lowest + span)])
        return model.weight * top
    return model.weight * span * (model.level is Level.SPAN)


def level_from_span(model: Model, span: int) -> int:
    """The least value of a plan that has at least this span."""
    lowest = int(model.spectrum.min(initial=0) if model.window else model.spectrum[0])
    return model.weight * (span + lowest * (model.level is Level.HIGHEST))


def _rounded_span(model: Model, length: int, denominator: int) -> int:
    step = spectrum_step(model)
    return max(0, -(-length // (denominator * step)) * step)
