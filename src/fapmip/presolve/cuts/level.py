"""Level: a model whose valid plans are those of another that keep to some level.

A plan of the cut is one of the whole. If the cut has none, the level is out of reach.
"""

from dataclasses import dataclass, replace

import numpy as np

from fapmip.model import HARD, MINIMUM, RuleTable, limits
from fapmip.model.arrays import Integers
from fapmip.model.kinds import AT_LEAST, AT_MOST
from fapmip.presolve.model import Model


def listed(model: Model, ceiling: int | None = None) -> Model:
    """With no free carrier above `ceiling`, and with an open spectrum's window as a list."""
    if not model.window:
        if ceiling is None:
            return model
        return replace(model, domains=tuple(each[each <= ceiling] for each in model.domains))
    window = model.window if ceiling is None else range(ceiling + 1)
    limits.refuse_above(
        len(window) * model.carrier_count,
        limits.MAX_OPTIONS,
        "choices of a channel for a carrier (limit the channels to have fewer)",
    )
    every = np.arange(0, window.stop, window.step, dtype=np.int64)
    return replace(
        model,
        domains=tuple(every[model.allows(at, every)] for at in range(len(model.domains))),
        ranges=tuple(each[:, each[2] != HARD] for each in model.ranges),
        is_unlimited=False,
    )


def only_on(model: Model, frequencies: Integers) -> Model:
    """The free carriers of a listed model may use only these frequencies."""
    return replace(model, domains=tuple(np.intersect1d(e, frequencies) for e in model.domains))


def up_to(model: Model, highest: int) -> Model | None:
    """None if a fixed carrier lies higher."""
    if (model.current[model.fixed] > highest).any() or (model.window and highest < 0):
        return None
    return listed(model, highest)


def within_span(model: Model, span: int) -> Model:
    """A rule between each two requests, so it suits small models only."""
    first, second = np.triu_indices(len(model.demand))
    scales = {name: getattr(model.rules, name) for name in ("distance_decimals", "cost_decimals")}
    near = RuleTable.of(first, second, span, AT_MOST, HARD, **scales)
    return replace(model, rules=RuleTable.joined([model.rules, near]))


def spaced_by(model: Model, spacing: int) -> Model:
    """With its hard minimum distances raised to at least this."""
    rules = model.rules
    raised = model.hard & rules.is_of(MINIMUM) & (rules.operand < spacing)
    distance = np.where(raised, spacing, rules.distance)
    relation = np.where(raised, AT_LEAST, rules.relation).astype(np.int8)
    return replace(model, rules=replace(rules, distance=distance, relation=relation))


@dataclass
class Stride:
    """How many levels a search passes at once, from the best plan down or from the bound up."""

    length: int = 1

    def among(self, levels: int) -> int:
        """With so many levels left in the gap, it goes no further than their middle."""
        return min(self.length, (levels + 1) // 2)

    def note(self, has_succeeded: bool) -> None:
        self.length = 2 * self.length if has_succeeded else max(1, self.length // 4)
