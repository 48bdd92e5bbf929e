"""Ways to split the spectrum into classes, so that two carriers of one class break some rules."""

import numpy as np

from fapmip.model import MINIMUM, Task
from fapmip.model.arrays import Integers
from fapmip.model.kinds import CYCLIC

MOST_WAYS = 3


def spectrum_of(task: Task) -> Integers:
    return np.union1d(task.problem.spectrum, task.problem.current[task.problem.fixed])


def ways_to_split(task: Task) -> list[Integers]:
    """Each has one or two rows, with a class for each frequency. The dearest rules come first."""
    rules, spectrum = task.problem.rules, spectrum_of(task)
    worth = task.rule_cost.clip(0) * task.problem.pairs_per_rule.astype(float)
    found: dict[bytes, tuple[float, Integers]] = {}
    for kind, terms in ((MINIMUM, rules.operand), (CYCLIC, rules.modulo)):
        values, which = np.unique(terms * rules.is_of(kind), return_inverse=True)
        sums = np.bincount(which, worth) * (values > 0)
        for place in np.argsort(-sums)[: min(4 * MOST_WAYS, np.count_nonzero(sums))]:
            term = values[place]
            splits = (spectrum % term)[None] if kind == CYCLIC else _blocks(spectrum, term)
            before, _ = found.get(splits.tobytes(), (0.0, None))
            found[splits.tobytes()] = before + sums[place] / len(set(splits[0])), splits
    return [splits for _, splits in sorted(found.values(), key=lambda each: -each[0])[:MOST_WAYS]]


def _blocks(spectrum: Integers, distance: int) -> Integers:
    """The fewest runs narrower than `distance`. Many pairs get a second row, a channel on."""
    rows = np.zeros((2, len(spectrum)), np.int64)
    for skipped, row in enumerate(rows):
        start = skipped
        while start < len(spectrum):
            row[start:] += 1
            start = int(spectrum.searchsorted(spectrum[start] + distance))
    return rows if np.bincount(rows[0]).max() == 2 and rows.max() > 6 else rows[:1]
