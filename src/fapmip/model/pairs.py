"""The pairs of carriers that rules bind, and those that a plan breaks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Integers, batches, enumerate_blocks
from fapmip.model.carriers import Carriers


class CarrierPairs(NamedTuple):
    """Pairs of carriers, each with a rule that binds them."""

    rule: Integers
    first: Integers
    second: Integers


def carrier_pairs(network: Carriers) -> Iterator[CarrierPairs]:
    """Every pair of carriers that a rule binds, in batches that keep memory small."""
    rules = network.rules
    if (network.demand == 1).all() and not rules.scoped.any():
        rule = np.flatnonzero(rules.first != rules.second)
        first, second = rules.first[rule].astype(np.int64), rules.second[rule].astype(np.int64)
        yield CarrierPairs(rule, first, second)
        return
    first_start, first_count = network.carriers_in_scope(rules.first, rules.first_scope)
    second_start, second_count = network.carriers_in_scope(rules.second, rules.second_scope)
    row_rule, place = enumerate_blocks(first_count)
    row_carrier = first_start[row_rule] + place
    # Within one request, a carrier meets only the later ones.
    skipped = np.where((rules.first == rules.second)[row_rule], place + 1, 0)
    partners = second_count[row_rule] - skipped
    for rows in batches(partners):
        row, place = enumerate_blocks(partners[rows])
        row = rows[row]
        rule = row_rule[row]
        yield CarrierPairs(rule, row_carrier[row], second_start[rule] + skipped[row] + place)


def all_carrier_pairs(network: Carriers) -> Integers:
    """`carrier_pairs` at once: a rule and two carriers in each column."""
    return np.concatenate([np.array(each) for each in carrier_pairs(network)], axis=1)


def broken_pairs(network: Carriers, frequencies: Integers) -> Iterator[CarrierPairs]:
    for rule, first, second in carrier_pairs(network):
        broken = network.rules.broken(rule, frequencies[first], frequencies[second])
        yield CarrierPairs(rule[broken], first[broken], second[broken])
