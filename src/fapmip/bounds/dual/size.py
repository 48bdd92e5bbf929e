"""Which networks the dual ascent takes on, judged before any table is built."""

import numpy as np

from fapmip.presolve.model import Model

MOST_PAIRS = 400_000  # of carriers with a rule
MOST_ENTRIES = 150_000_000


def table_entries(model: Model) -> float:
    """The pairs of frequencies under all rules, to which the time of a sweep is in proportion."""
    sizes = np.array([len(each) for each in model.domains], float)[model.request_domain]
    return float(model.pairs_per_rule @ (sizes[model.rules.first] * sizes[model.rules.second]))


def fits(model: Model) -> bool:
    if model.window or model.pairs_per_rule.sum() > MOST_PAIRS:
        return False
    return table_entries(model) <= MOST_ENTRIES
