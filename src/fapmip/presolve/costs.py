"""What rules and moves cost the search, in the steps of a model's value."""

import numpy as np

from fapmip.model import BLOCKED
from fapmip.model.arrays import Integers, enumerate_blocks
from fapmip.model.limits import MAX_TOTAL_COST, refuse_above
from fapmip.presolve.model import Model
from fapmip.presolve.terms import Bindings
from fapmip.presolve.units import UnitTable
from heuristics.compiler.arrays import LANES, Costs, Records, aligned_zeros
from heuristics.state.landscape import forbidden_cost


class Prices:
    """With `hard_only`, a broken hard rule costs 1 and nothing else costs anything."""

    def __init__(self, model: Model, hard_only: bool, most_hard: int | None = None) -> None:
        self.pays, total = not hard_only, 0 if hard_only else model.dearest_plan
        refuse_above(total, MAX_TOTAL_COST, "steps of cost")
        # The cap keeps sums inside 64 bits. Below `total` the search is a relaxation still.
        hard_pairs = int(model.pairs_per_rule[model.hard].sum())
        self.hard = min(total + 1, 4 * MAX_TOTAL_COST // (hard_pairs + 1), most_hard or total + 1)
        self.rule: Integers = np.where(model.hard, self.hard, model.rules.cost * self.pays)


def own_costs(
    model: Model,
    units: UnitTable,
    records: Records,
    prices: Prices,
    inner: Bindings,
    most_added: float,
) -> Costs:
    """The rows of own costs, in the narrowest type that has room for `most_added` more."""
    rules = model.rules
    rows, options = records["row"], records["options"]
    own = np.zeros(rows[-1] + -(-options[-1] // LANES) * LANES, np.int64)

    def row_and_frequencies(carrier: int) -> tuple[Integers, Integers]:
        unit = units.carrier_unit[carrier]
        frequencies = units.kinds[units.kind[unit]][units.carrier_end[carrier]]
        return own[rows[unit] : rows[unit] + options[unit]], frequencies

    is_priced = np.array([each[2].max(initial=0) > 0 for each in model.ranges])[
        model.carrier_domain
    ]
    pays = prices.pays & ((model.leaving > 0) | (model.unserved > 0) | is_priced)
    for carrier in np.flatnonzero(pays).tolist():
        row, frequencies = row_and_frequencies(carrier)
        row += model.leaving[carrier] * (frequencies != model.current[carrier])
        row += model.unserved[carrier] * (frequencies == BLOCKED)
        if is_priced[carrier]:
            row += model.prices(carrier, frequencies)
    for rule, one, other in zip(inner.rule, inner.one, inner.other, strict=True):
        (row, ones), (_, others) = row_and_frequencies(one), row_and_frequencies(other)
        row += prices.rule[rule] * rules.broken(rule, ones, others)

    narrow = own.max() + most_added < forbidden_cost(np.int32) // 2
    stored = aligned_zeros(len(own), np.int32 if narrow else np.int64)
    stored[:] = own
    unit, place = enumerate_blocks(-options % LANES)
    stored[rows[unit] + options[unit] + place] = forbidden_cost(stored.dtype)
    return stored
