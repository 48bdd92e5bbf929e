"""Confusion: a cell cannot tell two of its neighbours apart if they share an identity."""

from dataclasses import replace

import numpy as np

from fapmip.model.errors import InputError
from fapmip.model.kinds import MINIMUM, MORE_THAN
from fapmip.model.limits import MAX_RULES, refuse_above
from fapmip.model.rules import GROUPS, HARD, RuleTable


def confusion_rules(stated: RuleTable) -> RuleTable:
    """General rules by which neighbours differ, and so do any two neighbours of a third."""
    from scipy.sparse import coo_array, triu

    rows = stated.select(stated.confusion)
    if (rows.first | rows.second >= GROUPS).any():
        raise InputError("a rule against confusion names two requests, and no group")
    size = int(max(rows.first.max(), rows.second.max())) + 1

    def graph(rules: RuleTable) -> coo_array:
        one_way = coo_array((np.ones(len(rules), bool), (rules.first, rules.second)), (size, size))
        return (one_way + one_way.T).tocsr()

    neighbours = graph(rows)
    most = int(np.diff(neighbours.indptr).max())
    refuse_above(most * (most - 1) // 2, MAX_RULES, "rules")
    is_implied = rows.is_of(MINIMUM) & (rows.operand > 0) & (rows.cost == HARD) & ~rows.scoped
    near = (neighbours + neighbours @ neighbours) > graph(rows.select(is_implied))
    first, second = triu(near, 1).nonzero()
    order = np.lexsort((second, first))
    rules = RuleTable.of(first[order], second[order], 0, MORE_THAN)
    return replace(rules, general=np.ones(len(rules), np.bool_))
