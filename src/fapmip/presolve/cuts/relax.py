"""Relax: a model less the terms that an engine does not accept."""

from dataclasses import dataclass, replace
from typing import Any

from fapmip.model import PRODUCTS, Kinds, RuleTable, Witness
from fapmip.model.kinds import EXCLUSIONS, GROUPED, LOADS
from fapmip.presolve.model import NO_RANGES, Model


@dataclass(frozen=True, eq=False)
class UngroupedWitness:
    """One that needs no large group, so that the checker need not list their pairs."""

    inner: Witness

    @property
    def kind(self) -> str:
        return self.inner.kind

    def to_json(self) -> dict[str, Any]:
        return self.inner.to_json() | {"ungrouped": True}


def relax(model: Model, kinds: Kinds) -> Model:
    """Its bounds and conflicts hold for `model` as they are. Its plans must be judged again."""
    if model.kinds <= kinds:
        return model
    if model.loads and LOADS not in kinds:
        # Costs beside the greatest load would give bounds that its checker cannot add up.
        leaving = model.leaving * (not model.loads.weight)
        rules = model.rules.select(model.rules.cost != 0)
        return relax(replace(model, rules=rules, leaving=leaving, loads=None), kinds)
    return replace(
        model,
        rules=model.rules.relaxed(kinds),
        ranges=model.ranges if EXCLUSIONS in kinds else (NO_RANGES,) * len(model.domains),
        show=model.show if PRODUCTS in kinds else None,
        groups=model.groups if GROUPED in kinds else None,
    )


def expand(model: Model) -> Model:
    """The same model, with a rule for each pair of its large groups."""
    if not model.groups:
        return model
    rules = RuleTable.joined([model.rules, model.groups.plain_rules()])
    return replace(model, rules=rules, groups=None)
