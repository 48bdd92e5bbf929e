"""What a rule means. `RuleTable.broken` adds tolerances, moduli and pairs to these tests."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fapmip.model.arrays import Flags, Integers
from fapmip.model.plan import BLOCKED


class Kind(NamedTuple):
    name: str
    holds: Callable[[Integers, ArrayLike], Flags]  # for a gap between carriers, and a distance

    def breaks(self, ones: ArrayLike, others: ArrayLike, distance: ArrayLike) -> Flags:
        """Which pairs of frequencies break such a rule. A blocked carrier breaks none."""
        kept = self.holds(np.abs(np.subtract(ones, others)), distance)
        return ~kept & np.not_equal(ones, BLOCKED) & np.not_equal(others, BLOCKED)


MINIMUM = Kind("minimum distances", np.greater_equal)
EXACT = Kind("exact distances", np.equal)

MAXIMUM = Kind("maximum distances", np.less_equal)
UNEQUAL = Kind("forbidden distances", np.not_equal)
# These have no test of their own on a gap.
CYCLIC = Kind("rules with a modulo", MINIMUM.holds)
PAIRS = Kind("forbidden pairs", MINIMUM.holds)
EXCLUSIONS = Kind("exclusions at a cost or on an open spectrum", MINIMUM.holds)
PRODUCTS = Kind("intermodulation products", MINIMUM.holds)
LOADS = Kind("limits on loads", MINIMUM.holds)  # or the greatest load as a goal
GROUPED = Kind("distances over large groups", MINIMUM.holds)  # only a `Model` tells them apart

Kinds = frozenset[Kind]
# Under these, a distance above 0 keeps two carriers off one frequency, and a wider gap than any
# rule's is as good as any other. Cliques, paths and the cutting of a spectrum rest on that.
DISTANCES: Kinds = frozenset({MINIMUM, EXACT})
# Under these, a plan that is shifted as a whole keeps all that it kept.
GAPS: Kinds = DISTANCES | {MAXIMUM, UNEQUAL, CYCLIC}
PAIRWISE: Kinds = GAPS | {PAIRS, EXCLUSIONS}  # all that binds two carriers at most
EVERY_KIND: Kinds = PAIRWISE | {PRODUCTS}
WITH_LOADS: Kinds = EVERY_KIND | {LOADS}
WITH_GROUPS: Kinds = EVERY_KIND | {GROUPED}


class Relation(NamedTuple):
    """A kind of rule as users write it."""

    symbol: str
    words: str
    kind: Kind
    extra: int = 0  # steps added to the distance: between integers, `>` is `>=` one more


# A rule stores its place in this list.
RELATIONS = [
    Relation(">=", "at least", MINIMUM),
    Relation(">", "more than", MINIMUM, extra=1),
    Relation("=", "exactly", EXACT),
    Relation("clear", "clear by", MINIMUM),  # from edge to edge; a network turns it into `>=`
    Relation("<=", "at most", MAXIMUM),
    Relation("!=", "other than", UNEQUAL),
]
AT_LEAST, MORE_THAN, EXACTLY, CLEAR, AT_MOST, OTHER_THAN = range(6)


def symbols() -> list[str]:
    return [relation.symbol for relation in RELATIONS]


def symbols_in_words() -> str:
    *others, last = symbols()
    return f"{', '.join(others)} or {last}"


def in_words(kinds: Kinds) -> str:
    return " and ".join(sorted(kind.name for kind in kinds))


def fault_in_terms(relation: int, tolerance: object, modulo: object) -> str | None:
    """What is wrong with these terms of one rule. A modulo of None is none."""
    if tolerance and relation != OTHER_THAN:
        return "a tolerance goes with the relation != only"
    if modulo is not None and (not modulo or relation == CLEAR):
        return "a modulo must be above 0, and does not go with clear"
    return None
