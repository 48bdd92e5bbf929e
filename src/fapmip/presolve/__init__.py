"""From a problem to its `Model`, the cuts of a model, and a model's units and cost tables."""

from fapmip.presolve import hidden  # noqa: F401
