"""Relax: a model less the terms that an engine does not accept."""

from dataclasses import replace

from fapmip.model import PRODUCTS, Kinds
from fapmip.model.kinds import EXCLUSIONS
from fapmip.presolve.model import NO_RANGES, Model


def relax(model: Model, kinds: Kinds) -> Model:
    """Its bounds and conflicts hold for `model` as they are. Its plans must be judged again."""
    if model.kinds <= kinds:
        return model
    return replace(
        model,
        rules=model.rules.relaxed(kinds),
        ranges=model.ranges if EXCLUSIONS in kinds else (NO_RANGES,) * len(model.domains),
        show=model.show if PRODUCTS in kinds else None,
    )
