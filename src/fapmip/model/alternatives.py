"""What each other frequency would mean for one carrier, while all the others stay."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from fapmip.model.arrays import Flags, Integers, enumerate_blocks
from fapmip.model.loads import loads_of
from fapmip.model.network import PlainNetwork
from fapmip.model.objective import Task
from fapmip.model.plan import BLOCKED
from fapmip.model.products import FACTORS
from fapmip.model.rules import HARD, RuleTable

SPARE_CHANNELS = 20  # of an open spectrum, above those in use


class Neighbours(NamedTuple):
    """The rules that bind one carrier, each once for every other carrier under it."""

    rules: RuleTable
    other: Integers
    is_first: Flags  # the carrier's own side

    def broken(self, frequencies: Integers, plan: Integers) -> Flags:
        """By rule and frequency."""
        rule, first = np.arange(len(self.other))[:, None], self.is_first[:, None]
        ends = frequencies, plan[self.other, None]
        return self.rules.broken(rule, np.where(first, *ends), np.where(first, *ends[::-1]))

    @property
    def victims(self) -> tuple[Flags, Flags]:
        """By rule, whether the carrier suffers, and whether the other does."""
        victims = self.rules.victims
        return np.where(self.is_first, *victims), np.where(self.is_first, *victims[::-1])


def neighbours_of(network: PlainNetwork, carrier: int) -> Neighbours:
    listed, request = network.pair_rules, network.carrier_request[carrier]
    tables, others, sides = [], [], []
    ends = (listed.first, listed.first_scope), (listed.second, listed.second_scope)
    for is_first in (True, False):
        (own, own_scope), (theirs, their_scope) = ends if is_first else ends[::-1]
        rule = np.flatnonzero((own == request) & (is_first | (theirs != request)))
        start, count = network.carriers_in_scope(own[rule], own_scope[rule])
        rule = rule[(start <= carrier) & (carrier < start + count)]
        start, count = network.carriers_in_scope(theirs[rule], their_scope[rule])
        row, place = enumerate_blocks(count)
        other = start[row] + place
        tables.append(listed.select(rule[row][other != carrier]))
        others.append(other[other != carrier])
        sides.append(np.full(len(others[-1]), is_first))
    if groups := network.groups:
        label, rules = groups.carrier_label, groups.rules
        touching = np.flatnonzero(
            (rules.first == label[carrier]) | (rules.second == label[carrier])
        )
        classes = (rules.first + rules.second - label[carrier])[touching]
        row, other = np.nonzero((classes[:, None] == label) & (np.arange(len(label)) != carrier))
        tables.append(rules.select(touching[row]))
        others.append(other)
        sides.append(np.ones(len(other), np.bool_))
    return Neighbours(RuleTable.joined(tables), np.concatenate(others), np.concatenate(sides))


def choices_of(task: Task, plan: Integers, carrier: int) -> Integers:
    """The frequencies that its list and the hard exclusions leave it."""
    problem = task.problem
    if problem.fixed[carrier]:
        return problem.current[carrier : carrier + 1]
    domain = problem.carrier_domain[carrier]
    if not problem.is_open:
        return problem.domains[domain]
    widest = int(neighbours_of(problem, carrier).rules.operand.max(initial=0))
    channels = np.arange(plan[plan != BLOCKED].max(initial=0) + widest + SPARE_CHANNELS)
    return channels[~problem.excluded.barred(problem.views[domain], channels)]


def product_hits(
    network: PlainNetwork, plan: Integers, carrier: int, frequencies: Integers
) -> Integers:
    """For each of these ascending frequencies, the hits that the carrier would take or cause."""
    steps = np.zeros(len(frequencies) + 1, np.int64)
    for low, high in _hit_ranges(network, plan, carrier) if network.show else ():
        is_met = (low <= high) & (high >= frequencies[:1].sum()) & (low <= frequencies[-1:].sum())
        steps += np.bincount(frequencies.searchsorted(low[is_met]), minlength=len(steps))
        steps -= np.bincount(frequencies.searchsorted(high[is_met], "right"), minlength=len(steps))
    return np.cumsum(steps[:-1])


def _hit_ranges(
    network: PlainNetwork, plan: Integers, carrier: int
) -> Iterator[tuple[Integers, Integers]]:
    """Batches of the lowest and the highest frequency at which it is part of one hit."""
    show = network.show
    assert show
    others = np.flatnonzero((plan != BLOCKED) & (np.arange(len(plan)) != carrier))
    setups = show.setup[network.carrier_request]
    own, theirs = setups[carrier], setups[others]
    heard, window = plan[others[show.hears[own, theirs]]], show.window[own]
    for factors, margin in zip(FACTORS, show.margins[own].tolist(), strict=True):
        for sources in _tuples(heard, factors) if margin else ():
            lands = np.array(factors) @ sources
            low = np.maximum(lands - margin + 1, sources.max(axis=0) - window)
            yield low, np.minimum(lands + margin - 1, sources.min(axis=0) + window)
    for victim in others[show.hears[theirs, own]].tolist():
        at, window = plan[victim], show.window[setups[victim]]
        heard = plan[others[show.hears[setups[victim], theirs] & (others != victim)]]
        heard = heard[np.abs(heard - at) <= window]
        for factors, margin in zip(FACTORS, show.margins[setups[victim]].tolist(), strict=True):
            for factor, *rest in _roles(factors) if margin else ():
                for sources in _tuples(heard, rest):
                    wanted = np.sign(factor) * (at - np.array(rest) @ sources)
                    low, high = (
                        -((margin - 1 - wanted) // abs(factor)),
                        (wanted + margin - 1) // abs(factor),
                    )
                    yield np.maximum(low, at - window), np.minimum(high, at + window)


def _roles(factors: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Each factor that one source can have, followed by those of the other sources."""
    return list(
        {each[0]: (each[0], *sorted(each[1:])[::-1]) for each in permutations(factors)}.values()
    )


def _tuples(frequencies: Integers, factors: Sequence[int]) -> Iterator[Integers]:
    """Batches with a column for each choice of different sources. Equal factors have no order."""
    places = np.arange(len(frequencies))
    if len(factors) == 1:
        yield frequencies[None]
        return
    compare = np.less if factors[0] == factors[1] else np.not_equal
    pairs = np.array(np.nonzero(compare.outer(places, places)))
    if len(factors) == 2:
        yield frequencies[pairs]
        return
    for third in places:
        some = pairs[:, (pairs != third).all(axis=0)]
        yield frequencies[np.vstack((some, np.full(some.shape[1], third)))]


class Options(NamedTuple):
    """By frequency, what the carrier would break and pay. It would do neither if it had none."""

    frequencies: Integers
    hard: Integers  # rules and limits
    products: Integers
    paid: Integers  # in steps of cost, with its move
    load: Integers
    bars: Flags  # by hard rule of `near`, and frequency
    near: Neighbours


def options_of(
    task: Task,
    plan: Integers,
    carrier: int,
    frequencies: Integers | None = None,
    has_products: bool = True,
) -> Options:
    """Rules are hard or paid for as under the task."""
    problem = task.problem
    frequencies = choices_of(task, plan, carrier) if frequencies is None else frequencies
    near = neighbours_of(problem, carrier)
    broken, costs = near.broken(frequencies, plan), task.costs_of(near.rules)
    prices = problem.prices(carrier, frequencies)
    paid = costs.clip(0) @ broken + prices
    if not problem.fixed[carrier]:
        paid += problem.move_cost[carrier] * (frequencies != problem.current[carrier])
    bars, load = (
        broken & (costs == HARD)[:, None],
        (costs.clip(0) * near.victims[0]) @ broken + prices,
    )
    hard = bars.sum(axis=0) + _overloads(task, plan, carrier, frequencies)
    products = np.zeros_like(hard)
    if has_products and not problem.fixed[carrier]:
        products = product_hits(problem, plan, carrier, frequencies)
    return Options(frequencies, hard, products, paid, load, bars, near)


def _overloads(task: Task, plan: Integers, carrier: int, frequencies: Integers) -> Integers:
    """By frequency, how many carriers it would take past their limits."""
    problem, bearing = task.problem, task.bearing
    if not (bearing and problem.has_limits):
        return np.zeros(len(frequencies), np.int64)
    limit, near = problem.limit[problem.carrier_request], neighbours_of(bearing, carrier)
    room = limit - loads_of(bearing, np.where(np.arange(len(plan)) == carrier, BLOCKED, plan))
    broken, (suffers, harms) = near.broken(frequencies, plan), near.victims
    own = (near.rules.cost * suffers) @ broken + bearing.prices(carrier, frequencies)
    others, place = np.unique(near.other, return_inverse=True)
    added = np.zeros((len(others), len(frequencies)), np.int64)
    np.add.at(added, place, (near.rules.cost * harms)[:, None] * broken)
    return (own > limit[carrier]) + ((added > room[others, None]) & (room[others, None] >= 0)).sum(
        axis=0
    )
