"""Any relation between two domains, as blocks of pairs that break it."""

import numpy as np

from fapmip.exact.formulations.reduction import Reduced
from fapmip.model.arrays import Integers, distinct_rows
from fapmip.model.kinds import CYCLIC, PAIRS
from fapmip.presolve.spectrum import common_step

Block = tuple[tuple[int, ...], tuple[int, ...]]  # places in the first domain, and in the second


class Patterns:
    """Remembers them, since most rules repeat a few domains and terms."""

    def __init__(self, reduced: Reduced) -> None:
        self._rules = reduced.model.rules
        self._known: dict[tuple, list[Block]] = {}

    def of(self, rule: int, ones: Integers, others: Integers) -> list[Block]:
        key = id(ones), id(others), self._rules.terms(rule)
        if key not in self._known:
            alike: dict[bytes, tuple[list[int], Integers]] = {}
            for place, row in enumerate(self._rules.broken(rule, ones[:, None], others)):
                if row.any():
                    alike.setdefault(row.tobytes(), ([], np.flatnonzero(row)))[0].append(place)
            self._known[key] = [(tuple(own), tuple(e.tolist())) for own, e in alike.values()]
        return self._known[key]


def estimate(reduced: Reduced) -> int:
    """About how many entries the blocks of all rules take in the assignment model."""
    others, rules = reduced.others, reduced.model.rules
    sizes, rule = reduced.sizes[others.first], others.rule
    step = common_step(reduced.spectrum)
    is_cyclic = rules.is_of(CYCLIC)[rule]
    blocks = np.where(
        is_cyclic, np.minimum(rules.modulo[rule] // np.gcd(rules.modulo[rule], step), sizes), sizes
    )
    # Each carrier has a variable for each of its blocks under each different rule.
    example, _ = distinct_rows(
        [others.second, rules.relation[rule], rules.distance[rule], rules.modulo[rule]]
    )
    width = np.where(rules.is_of(PAIRS)[rule], 3, reduced.sizes[others.second] // 2)
    return int(3 * blocks.sum() + (blocks * width)[example].sum())
