"""Annealing in which each carrier's load has a price of its own.

A load costs more the nearer it comes to its cap. Past the cap it pays a weight, which grows while
it stays there, as that of a broken hard rule does (Morris's breakout method, 1993).
"""

from math import exp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compiler.arrays import Flags, Floats, Indices, Records
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.chance import Chance, uniform

# A rule as one of its carriers sees it. Those to one other carrier follow each other, widest first.
LOAD_ARC = np.dtype(
    [(name, np.int64) for name in ("other", "form", "paid", "borne", "given", "hard", "mirror")]
)
PAID, BROKEN, MOVES, LEAST = range(4)
BARRED = 1e6  # the price of a channel that may not be used
FORGETTING = 0.98  # of a weight's excess, in each sweep


class LoadNetwork(NamedTuple):
    """The last channel stands for none."""

    first_end: Indices  # by unit, into `carriers`
    carriers: Indices
    unit: Indices  # by carrier
    options: Indices  # by unit, how many
    first_channel: Indices  # by unit: channels[first_channel + end * options + option]
    channels: Indices
    first_arc: Indices  # by carrier
    arcs: Records
    breaks: NDArray[np.uint8]  # by form, the other's channel and the carrier's own
    reach: Indices  # by form and the other's channel, where its breaks begin and end
    prices: Indices  # by kind of domain and channel
    price_kind: Indices  # by carrier
    own_loads: Indices  # likewise
    load_kind: Indices
    home: Indices  # by carrier; -1 without one
    leaving: Indices
    unserved: Indices
    limit: Indices
    most_moves: int
    peak_weight: int


class Balance(NamedTuple):
    option: Indices  # by unit
    channel: Indices  # by carrier
    load: Indices
    cap: Indices
    scale: Floats  # 1 over the load that counts as much
    weight: Floats  # by carrier, and one more for the cap on moves
    arc_weight: Floats
    allowed: Flags  # by channel
    tally: Indices
    best: Indices  # options
    by_channel: Floats  # two rows for a lifted carrier: its prices and its loads
    by_option: Floats


class Pressure(NamedTuple):
    heat: float
    pull: float  # on a load below its cap
    thrift: float  # the price of a step of what is paid
    growth: float  # of weights
    lowers_peak: bool  # each new best plan lowers the caps


@inline
def _strain(state: Balance, pressure: Pressure, carrier: int, load: int) -> float:
    share = load * state.scale[carrier]
    strain = pressure.pull * share * min(share, 1.5) ** 2
    if load > state.cap[carrier]:
        strain += state.weight[carrier] * (0.5 + (load - state.cap[carrier]) * state.scale[carrier])
    return strain


@inline
def _own_cost(network: LoadNetwork, carrier: int, channel: int) -> int:
    paid = network.prices[network.price_kind[carrier], channel]
    paid += network.leaving[carrier] * (channel != network.home[carrier])
    return paid + network.unserved[carrier] * (channel == network.prices.shape[1] - 1)


@inline
def _count(network: LoadNetwork, state: Balance, carrier: int, sign: int) -> None:
    """Add what the carrier does on its channel to the tallies, or take it away."""
    channel = state.channel[carrier]
    state.tally[PAID] += sign * _own_cost(network, carrier, channel)
    state.tally[MOVES] += sign * (network.home[carrier] >= 0 and channel != network.home[carrier])
    state.load[carrier] += sign * network.own_loads[network.load_kind[carrier], channel]
    for index in range(network.first_arc[carrier], network.first_arc[carrier + 1]):
        arc = network.arcs[index]
        if network.breaks[arc.form, state.channel[arc.other], channel]:
            state.tally[PAID] += sign * arc.paid
            state.tally[BROKEN] += sign * arc.hard
            state.load[carrier] += sign * arc.borne
            state.load[arc.other] += sign * arc.given


@helper
def _lift(network: LoadNetwork, state: Balance, unit: int) -> None:
    for at in range(network.first_end[unit], network.first_end[unit + 1]):
        _count(network, state, network.carriers[at], -1)
        state.channel[network.carriers[at]] = len(state.allowed) - 1


@helper
def _place(network: LoadNetwork, state: Balance, unit: int, option: int) -> None:
    state.option[unit], first = option, network.first_end[unit]
    for end in range(network.first_end[unit + 1] - first):
        carrier, at = network.carriers[first + end], end * network.options[unit] + option
        state.channel[carrier] = network.channels[network.first_channel[unit] + at]
        _count(network, state, carrier, 1)


@helper
def _price_channels(network: LoadNetwork, state: Balance, pressure: Pressure, carrier: int) -> None:
    """For a lifted carrier. The first row of `by_channel` gets the prices, the second its loads."""
    prices, loads = state.by_channel[0], state.by_channel[1]
    prices[:], loads[:] = 0.0, 0.0
    last, theirs = -1, 0
    for index in range(network.first_arc[carrier], network.first_arc[carrier + 1]):
        arc = network.arcs[index]
        price, channel = (
            pressure.thrift * arc.paid + state.arc_weight[index],
            state.channel[arc.other],
        )
        if arc.given:
            theirs = theirs if arc.other == last else state.load[arc.other]
            price -= _strain(state, pressure, arc.other, theirs)
            last, theirs = arc.other, theirs + arc.given
            price += _strain(state, pressure, arc.other, theirs)
        for own in range(network.reach[arc.form, channel, 0], network.reach[arc.form, channel, 1]):
            if network.breaks[arc.form, channel, own]:
                prices[own] += price
                loads[own] += arc.borne
    is_full = network.home[carrier] >= 0 and state.tally[MOVES] >= network.most_moves
    for own in range(len(prices)):
        load = int(loads[own]) + network.own_loads[network.load_kind[carrier], own]
        prices[own] += _strain(state, pressure, carrier, load) + BARRED * (not state.allowed[own])
        prices[own] += pressure.thrift * _own_cost(network, carrier, own)
        prices[own] += state.weight[-1] * (is_full and own != network.home[carrier])


@helper
def _redraw(
    network: LoadNetwork, state: Balance, chance: Chance, pressure: Pressure, unit: int
) -> None:
    count, first, prices = network.options[unit], network.first_end[unit], state.by_option
    if count < 2:
        return
    _lift(network, state, unit)
    prices[:count] = 0.0
    for end in range(network.first_end[unit + 1] - first):
        _price_channels(network, state, pressure, network.carriers[first + end])
        for option in range(count):
            channel = network.channels[network.first_channel[unit] + end * count + option]
            prices[option] += state.by_channel[0, channel]
    least, total = prices[0], 0.0
    for option in range(count):
        least = min(least, prices[option])
    for option in range(count):
        excess = (prices[option] - least) / pressure.heat
        total += exp(-excess) if excess < 14 else 0.0
        prices[option] = total
    drawn, option = uniform(chance) * total, 0
    while prices[option] < drawn:
        option += 1
    _place(network, state, unit, option)


@helper
def _keep_if_best(network: LoadNetwork, state: Balance, pressure: Pressure) -> None:
    tally, peak = state.tally, 0
    if tally[BROKEN] or tally[MOVES] > network.most_moves:
        return
    for carrier in range(len(state.load)):
        peak = max(peak, state.load[carrier])
        if (
            state.load[carrier] > network.limit[carrier]
            or not state.allowed[state.channel[carrier]]
        ):
            return
    if tally[PAID] + network.peak_weight * peak < tally[LEAST]:
        tally[LEAST] = tally[PAID] + network.peak_weight * peak
        for unit in range(len(state.best)):
            state.best[unit] = state.option[unit]
        for carrier in range(len(state.cap) if pressure.lowers_peak and peak else 0):
            state.cap[carrier] = min(state.cap[carrier], peak - 1)


@helper
def _relieve(
    network: LoadNetwork, state: Balance, chance: Chance, pressure: Pressure, carrier: int
) -> None:
    """Weights grow for what is wrong at the carrier. Then it and one who burdens it draw again."""
    is_wrong, culprit, met = state.load[carrier] > state.cap[carrier], carrier, 0.0
    state.weight[carrier] += pressure.growth * is_wrong
    for index in range(network.first_arc[carrier], network.first_arc[carrier + 1]):
        arc = network.arcs[index]
        if network.breaks[arc.form, state.channel[arc.other], state.channel[carrier]]:
            met += arc.borne
            culprit = arc.other if uniform(chance) * met < arc.borne else culprit
            if arc.hard:
                is_wrong = True
                state.arc_weight[index] += 1
                state.arc_weight[arc.mirror] += 1
    if is_wrong:
        _redraw(network, state, chance, pressure, network.unit[culprit])
        _redraw(network, state, chance, pressure, network.unit[carrier])


@kernel
def balance(
    network: LoadNetwork,
    state: Balance,
    chance: Chance,
    pressure: Pressure,
    sweeps: int,
    focus: int,
) -> None:
    """After each sweep, carriers in trouble get up to `focus` further turns."""
    for _ in range(sweeps):
        for unit in range(len(state.option)):
            _redraw(network, state, chance, pressure, unit)
        _keep_if_best(network, state, pressure)
        for turn in range(focus):
            for carrier in range(len(state.load)):
                if state.load[carrier] > state.cap[carrier] or (state.tally[BROKEN] and not turn):
                    _relieve(network, state, chance, pressure, carrier)
            _keep_if_best(network, state, pressure)
        state.weight[-1] *= 1.2 if state.tally[MOVES] > network.most_moves else 0.97
        state.weight[-1] = min(max(state.weight[-1], 1e-3), BARRED)
        for carrier in range(len(state.load)):
            state.weight[carrier] *= FORGETTING


@kernel
def load_options(network: LoadNetwork, state: Balance, options: Indices) -> None:
    state.channel[:], state.load[:], state.tally[:LEAST] = len(state.allowed) - 1, 0, 0
    for unit in range(len(options)):
        _place(network, state, unit, options[unit])
