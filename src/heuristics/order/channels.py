"""Choose which channels to close and to open, from the weighted costs of a repair."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Floats
from heuristics.compiler.jit import helper, inline
from heuristics.state.arcs import channel_of
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.incremental import cheapest_option, cost_of, current_cost
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.repair import CONFLICTS, Repair, bar_closed, reassign

NEEDED = 1e30  # the loss of a channel that some unit cannot do without


class Channels(NamedTuple):
    score: Floats
    fresh: Flags  # just opened, and not to be closed at once


def new_channels(repair: Repair) -> Channels:
    return Channels(np.zeros(len(repair.is_open)), np.zeros(len(repair.is_open), np.bool_))


@inline
def _uses(landscape: Landscape, unit: int, option: int, channel: int) -> bool:
    used = False
    for end in range(landscape.units[unit].ends):
        used |= channel_of(landscape, unit, option, end) == channel
    return used


@inline
def open_option(landscape: Landscape, flags: Flags, unit: int, option: int) -> None:
    for end in range(landscape.units[unit].ends):
        flags[channel_of(landscape, unit, option, end)] = True


@inline
def count_open(repair: Repair) -> int:
    count = 0
    for is_open in repair.is_open:
        count += is_open
    return count


@helper
def keep_only_used(landscape: Landscape, repair: Repair) -> None:
    repair.is_open[:] = False
    for unit in range(len(landscape.units)):
        open_option(landscape, repair.is_open, unit, repair.state.option[unit])
    bar_closed(landscape, repair)


@helper
def _score_losses(landscape: Landscape, repair: Repair, channels: Channels) -> None:
    """For each channel, what its units would pay at their best options without it."""
    channels.score[:] = 0
    for unit in range(len(landscape.units)):
        for end in range(landscape.units[unit].ends):
            channel = channel_of(landscape, unit, repair.state.option[unit], end)
            least = landscape.forbidden
            for option in range(landscape.units[unit].options):
                cost = cost_of(landscape, repair.state, unit, option)
                if cost < least and not _uses(landscape, unit, option, channel):
                    least = cost
            channels.score[channel] += NEEDED if least == landscape.forbidden else 0.1 + least


@helper
def close_one(landscape: Landscape, repair: Repair, channels: Channels, chance: Chance) -> bool:
    """Close a channel that is likely to be missed little, if any can be done without."""
    _score_losses(landscape, repair, channels)
    closing, least = NONE, NEEDED
    for channel in range(len(repair.is_open)):
        if repair.is_open[channel] and not channels.fresh[channel]:
            loss = channels.score[channel] / sqrt(uniform(chance))
            if loss < least:
                closing, least = channel, loss
    if closing == NONE:
        return False
    repair.is_open[closing] = False
    bar_closed(landscape, repair)
    # A link's other channel may now serve nobody, and must not count as open.
    repair.is_open[:] = False
    for unit in range(len(landscape.units)):
        about = landscape.units[unit]
        if repair.barred[about.row + repair.state.option[unit]]:
            option = cheapest_option(landscape, repair.state, chance, unit)
            reassign(landscape, repair, unit, option)
        for option in range(about.options):
            if not repair.barred[about.row + option]:
                open_option(landscape, repair.is_open, unit, option)
    return True


@helper
def _score_gains(landscape: Landscape, repair: Repair, channels: Channels) -> None:
    """For each closed channel, how much its options would beat their units' next best."""
    channels.score[:] = 0.1
    for unit in range(len(landscape.units)):
        about, next_best = landscape.units[unit], landscape.forbidden
        for option in range(about.options):
            if option != repair.state.option[unit]:
                next_best = min(next_best, cost_of(landscape, repair.state, unit, option))
        pain = 1 + current_cost(landscape, repair.state, unit) + next_best % landscape.forbidden
        for option in range(about.options):
            worth = pain - (cost_of(landscape, repair.state, unit, option) - landscape.forbidden)
            if worth > 0 and repair.barred[about.row + option]:
                for end in range(landscape.units[unit].ends):
                    channels.score[channel_of(landscape, unit, option, end)] += worth


@helper
def open_some(landscape: Landscape, repair: Repair, channels: Channels, chance: Chance) -> None:
    """Open the channels of a promising barred option of a unit, one in conflict if there is any."""
    _score_gains(landscape, repair, channels)
    unit = below(chance, len(landscape.units))
    if repair.counts[CONFLICTS] and below(chance, 4):
        unit = repair.conflicts[below(chance, repair.counts[CONFLICTS])]
    about, opening, most = landscape.units[unit], NONE, 0.0
    for option in range(about.options):
        gain, closed = 0.0, 0
        for end in range(about.ends):
            channel = channel_of(landscape, unit, option, end)
            gain += channels.score[channel] * (not repair.is_open[channel])
            closed += not repair.is_open[channel]
        gain *= sqrt(uniform(chance)) / max(closed, 1) ** 2
        if gain > most:
            opening, most = option, gain
    if opening != NONE:
        open_option(landscape, repair.is_open, unit, opening)
        open_option(landscape, channels.fresh, unit, opening)
        bar_closed(landscape, repair)
