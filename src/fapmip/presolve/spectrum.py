"""How frequencies are spaced, and the window that stands for an open spectrum."""

from math import lcm

import numpy as np

from fapmip.model import BLOCKED, MINIMUM
from fapmip.model.arrays import Integers
from fapmip.model.carriers import Carriers
from fapmip.presolve.components import component_labels

USUAL_DISTANCES = 0.95  # the share of the minimum distances that count as such


def common_step(frequencies: Integers) -> int:
    """Any two of the frequencies are a multiple of this apart."""
    return int(np.gcd.reduce(np.diff(frequencies))) or 1


def packing(frequencies: Integers, distance: int) -> Integers:
    """As many of the frequencies as can be `distance` apart."""
    following, kept, at = np.searchsorted(frequencies, frequencies + distance).tolist(), [], 0
    while at < len(frequencies):
        kept.append(at)
        at = following[at]
    return frequencies[kept]


def window_of_any_rules(network: Carriers, named: int) -> range:
    """Past the highest frequency that is `named`, a gap wider than every rule can be narrowed.

    That keeps the residues if it loses whole circles. Most carriers may have only minimum distances
    of some `usual` width at most. Then they need no more room than that between the others.
    """
    rules, count = network.rules, network.carrier_count
    circle = lcm(*np.unique(rules.modulo[rules.modulo > 0]).tolist())
    widest = int((rules.operand + rules.tolerance).max(initial=0))
    minimums = rules.operand[rules.is_of(MINIMUM)]
    usual = int(np.quantile(np.append(minimums, 1), USUAL_DISTANCES, method="higher")) or 1
    is_other = ~rules.is_of(MINIMUM) | (rules.operand > usual)
    others = int(network.demand[np.union1d(rules.first[is_other], rules.second[is_other])].sum())
    room = min(count * (widest + circle), count * usual + others * (widest + circle))
    return range(named + room + 1)


def window_of_distances(network: Carriers, counts_channels: bool) -> range:
    """For a network whose rules are all distances."""
    rules, currents = network.rules, np.unique(network.current[network.current != BLOCKED])
    top, widest = int(currents.max(initial=0)), int(rules.separation.max(initial=0))
    # Above the current frequencies, any gap wider than every rule can be narrowed.
    ceiling = top + network.carrier_count * (widest + 1)
    # Rounding every channel down to a multiple of a common divisor breaks no further rule.
    step = int(np.gcd.reduce(np.concatenate((rules.separation, currents)))) or 1
    if not counts_channels:
        # Carriers that exact rules tie slide as one, and always find a place among one more
        # than their neighbours can bar.
        tied = _most_tied_carriers(network)
        barred = np.maximum(2 * rules.separation - 1, 0) * rules.is_of(MINIMUM)
        width = (tied - 1) * int(rules.separation[rules.exact].max(initial=0))
        ceiling = min(ceiling, 2 * top + tied * _heaviest_neighbourhood(network, barred) + width)
    elif not rules.exact.any():
        # Greedy colouring needs one frequency more than a carrier has neighbours.
        room = (_heaviest_neighbourhood(network, 1) + len(currents) + 2) * max(widest, 1)
        ceiling = min(ceiling, 2 * top + room)
        step = step if len(currents) else max(widest, 1)  # spreading out costs nothing
    return range(0, ceiling + 1, step)


def _most_tied_carriers(network: Carriers) -> int:
    """The most carriers that a chain of exact rules joins."""
    rules = network.rules
    first, second = rules.first[rules.exact], rules.second[rules.exact]
    label = component_labels(len(network.demand), first, second)
    return int(np.bincount(label, network.demand)[label[first]].max(initial=1))


def _heaviest_neighbourhood(network: Carriers, rule_weight: Integers | int) -> int:
    """The most that a carrier's rules weigh, each counted for every carrier at its other end."""
    rules, count, demand = network.rules, len(network.demand), network.demand.astype(float)
    apart = rules.first != rules.second
    weight = np.bincount(rules.first, rule_weight * demand[rules.second], count)
    weight = weight + np.bincount(rules.second, rule_weight * demand[rules.first] * apart, count)
    return int(weight.max())
