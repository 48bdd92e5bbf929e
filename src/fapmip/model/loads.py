"""A carrier's load: the costs of the broken rules whose victim it is, and of its exclusions."""

from collections.abc import Iterable
from math import log10

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.binding import rule_costs
from fapmip.model.network import PlainNetwork
from fapmip.model.numbers import Number
from fapmip.model.pairs import CarrierPairs, broken_pairs
from fapmip.model.rules import RuleTable
from fapmip.model.splitting import AnyNetwork
from fapmip.model.units import PICOWATT, SIGNAL_UNIT


def bearing_part(network: AnyNetwork) -> AnyNetwork:
    """Only the rules and exclusions that have a cost."""
    rules = network.pair_rules.select(network.pair_rules.cost > 0)
    priced = (each for each in network.exclusions if each.cost)
    return network.changed(None, rules, priced, has_products=False)


def loads_of(network: PlainNetwork, frequencies: Integers, counts_all: bool = False) -> Integers:
    """By carrier, in steps of cost. With `counts_all`, rules cost as under interference."""
    loads, listed = network.prices_paid(frequencies, but_widths=True), network.ungrouped

    def costs_of(rules: RuleTable) -> Integers:
        return (rule_costs(network, rules, True) if counts_all else rules.cost).clip(0)

    if (costs := costs_of(listed.rules)).any():
        add_loads(loads, listed.rules, costs, broken_pairs(listed, frequencies))
    if (groups := network.groups) and (costs := costs_of(groups.rules)).any():
        add_loads(loads, groups.rules, costs, groups.broken_pairs(frequencies))
    return loads


def add_loads(
    loads: Integers, rules: RuleTable, costs: Integers, broken: Iterable[CarrierPairs]
) -> None:
    for rule, *ends in broken:
        for carriers, suffers in zip(ends, rules.victims, strict=True):
            np.add.at(loads, carriers, costs[rule] * suffers[rule])


def cost_text(cost: Number, unit: str) -> str:
    """A power is given in dBm, as signals are."""
    if unit == SIGNAL_UNIT and cost > 0:
        return f"{10 * log10(cost) + PICOWATT:.1f} dBm"
    return f"{cost} {unit}".rstrip()
