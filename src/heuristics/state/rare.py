"""Rare rules: those of any kind, beside the common ones that a search has a fast path for.

After its fast update, a search walks the moved cell's short list of rare rules, so they cost time
only where they are. That is the way of OR-Tools' local search (constraint_violation.h).
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.compiler.arrays import Costs, Indices, Records
from heuristics.compiler.jit import helper, inline
from heuristics.state.arcs import breaks_other
from heuristics.state.landscape import BAND, BLOCKED

# `form` and `numbers` are as in a landscape's terms. `weight` is what breaking the rule costs.
# `link` is the channels between the two ends of a hard `=`, and NONE for any other rule.
_FIELDS = "source", "target", "form", "numbers", "is_hard", "weight", "opposite", "link"
RARE = np.dtype([(name, np.int64) for name in _FIELDS])


class RareRules(NamedTuple):
    """Each has an arc in both directions, or one from a cell to itself."""

    starts: Indices  # by cell; its arcs to itself come first
    arcs: Records
    numbers: Indices


@inline
def is_broken(rare: RareRules, arc: Any, source: int, target: int) -> bool:
    """By these two frequencies."""
    are_served = source != BLOCKED and target != BLOCKED
    return are_served and breaks_other(rare.numbers, arc.form, arc.numbers, source, target)


@helper
def add_rule(
    rare: RareRules, arc: Any, source: int, targets: Indices, rows: Costs, row: int, cost: int
) -> None:
    """Add `cost` to a row of the target's frequencies, where they break the rule with `source`."""
    numbers, entries = rare.numbers[arc.numbers :], rows[row : row + len(targets)]
    if arc.form == BAND and numbers[2] == 0 and source != BLOCKED:  # LLVM vectorises this case
        low, high, is_allowed = numbers[0], numbers[1], numbers[3] == 1
        for at in range(len(targets)):
            apart = abs(targets[at] - source)
            is_wrong = ((low <= apart) & (apart <= high)) != is_allowed
            entries[at] += cost * (is_wrong & (targets[at] != BLOCKED))
    else:
        for at in range(len(targets)):
            entries[at] += cost * is_broken(rare, arc, source, targets[at])
