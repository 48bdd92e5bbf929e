"""Which networks the dual ascent takes on, judged before any table is built."""

import numpy as np

from fapmip.model import Problem

MOST_PAIRS = 400_000  # of carriers with a rule
MOST_ENTRIES = 150_000_000


def table_entries(problem: Problem) -> float:
    """The pairs of frequencies under all rules, to which the time of a sweep is in proportion."""
    sizes = np.array([len(each) for each in problem.domains], float)[problem.request_domain]
    return float(
        problem.pairs_per_rule @ (sizes[problem.rules.first] * sizes[problem.rules.second])
    )


def fits(problem: Problem) -> bool:
    if problem.is_open or problem.pairs_per_rule.sum() > MOST_PAIRS:
        return False
    return table_entries(problem) <= MOST_ENTRIES
