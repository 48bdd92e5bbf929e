"""The search for few frequencies: close a channel, repair, and on failure exchange channels."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Flags, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.order.channels import (
    Channels,
    close_one,
    count_open,
    keep_only_used,
    new_channels,
    open_option,
    open_some,
)
from heuristics.state.arcs import channel_of
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import copy_into, cost_of
from heuristics.state.landscape import NONE, Landscape
from heuristics.state.repair import (
    CONFLICTS,
    Repair,
    bar_closed,
    forget_weights,
    mend,
    new_repair,
    reassign,
)

STEPS = 1000  # of repair in one iteration
EFFORTS = (
    5  # after a fresh start a set of channels gets 1, 2, 4, 8 or 16 iterations without progress
)
FIRST_PATIENCE = 60  # failed sets of channels before the first fresh start
MANY = 2**40

PLACED, BEST_ORDER, AIM, FEWEST, SAVED_FEWEST, FAILURES, PATIENCE, LEVEL, EFFORT, ROUNDS = range(10)


class OrderSearch(NamedTuple):
    repair: Repair
    channels: Channels
    queue: Indices  # the order in which units get their first option
    start: Indices  # the option that each should get then, or NONE
    best: Indices
    valid: Indices  # the last valid plan
    saved: Indices  # the options, and the open channels, that a failed exchange goes back to
    saved_open: Flags
    tally: Indices


def new_order_search(landscape: Landscape, start: Indices, queue: Indices) -> OrderSearch:
    repair = new_repair(landscape)
    used = np.zeros_like(repair.is_open)
    tally = np.array([0, MANY, MANY, MANY, MANY, 0, FIRST_PATIENCE, MANY, 1, 0], np.int64)
    best, valid, saved = np.full((3, len(start)), NONE, np.int64)
    return OrderSearch(repair, new_channels(repair), queue, start, best, valid, saved, used, tally)


@inline
def _thriftiest_option(landscape: Landscape, search: OrderSearch, unit: int) -> int:
    """The first option that breaks the fewest rules, and then needs the fewest new channels."""
    best, least, ends = NONE, MANY, landscape.units[unit].ends
    for option in range(landscape.units[unit].options):
        price = cost_of(landscape, search.repair.state, unit, option) * (ends + 1)
        for end in range(ends):
            price += not search.saved_open[channel_of(landscape, unit, option, end)]
        if price < least:
            best, least = option, price
    return best


@helper
def _place_more(landscape: Landscape, search: OrderSearch) -> None:
    first = search.tally[PLACED]
    search.tally[PLACED] = min(first + STEPS, len(search.queue))
    for unit in search.queue[first : search.tally[PLACED]]:
        option = search.start[unit]
        if option == NONE:
            option = _thriftiest_option(landscape, search, unit)
        reassign(landscape, search.repair, unit, option)
        open_option(landscape, search.saved_open, unit, option)


@inline
def _record(landscape: Landscape, search: OrderSearch) -> None:
    """With a valid plan in hand, aim at one channel fewer."""
    tally = search.tally
    keep_only_used(landscape, search.repair)
    order = count_open(search.repair)
    if order < tally[BEST_ORDER]:
        tally[BEST_ORDER] = order
        copy_into(search.best, search.repair.state.option)
    copy_into(search.valid, search.repair.state.option)
    tally[FAILURES] = 0 if order < tally[LEVEL] else tally[FAILURES] + 1
    tally[LEVEL] = min(order, tally[LEVEL])
    tally[AIM], tally[SAVED_FEWEST] = order - 1, MANY


@helper
def _return_to(landscape: Landscape, repair: Repair, options: Indices) -> None:
    for unit in range(len(options)):
        reassign(landscape, repair, unit, options[unit])


@inline
def _recover(landscape: Landscape, search: OrderSearch, chance: Chance) -> bool:
    """After a failure, choose where to go on from. Say whether to exchange channels there."""
    repair, tally = search.repair, search.tally
    tally[FAILURES] += 1
    if below(chance, 2 + tally[FAILURES] // 20) == 0 or tally[FAILURES] < 4:
        # A dense core may be far harder to solve again than to leave as it was.
        _return_to(landscape, repair, search.valid)
        keep_only_used(landscape, repair)
        sideways = below(chance, 2)
        tally[AIM], tally[SAVED_FEWEST] = count_open(repair) - 1 + sideways, MANY
        return sideways == 1
    if tally[FEWEST] <= tally[SAVED_FEWEST] + below(chance, 3):
        tally[SAVED_FEWEST] = tally[FEWEST]
        copy_into(search.saved, repair.state.option)
        copy_into(search.saved_open, repair.is_open)
    else:
        copy_into(repair.is_open, search.saved_open)
        bar_closed(landscape, repair)
        _return_to(landscape, repair, search.saved)
    return True


@inline
def _start_afresh(landscape: Landscape, search: OrderSearch, chance: Chance) -> None:
    repair, tally = search.repair, search.tally
    tally[PATIENCE] += tally[PATIENCE] // 8
    tally[EFFORT] = 1 << min(below(chance, EFFORTS), below(chance, EFFORTS))
    forget_weights(landscape, repair, below(chance, 8))
    tally[FAILURES], tally[AIM], tally[LEVEL] = 0, MANY, MANY
    for channel in range(len(repair.is_open)):
        repair.is_open[channel] = True
    bar_closed(landscape, repair)
    for unit in range(len(search.saved)):
        reassign(landscape, repair, unit, below(chance, landscape.units[unit].options))


@helper
def _choose_channels(
    landscape: Landscape, search: OrderSearch, chance: Chance, exchange: bool
) -> None:
    repair, channels = search.repair, search.channels
    channels.fresh[:] = False
    for attempt in range(0 if not exchange else 1, 2):
        if attempt:
            open_some(landscape, repair, channels, chance)
        while count_open(repair) > search.tally[AIM]:
            if not close_one(landscape, repair, channels, chance):
                break
        if count_open(repair) <= search.tally[AIM]:
            return


@kernel
def search_order(
    landscape: Landscape, search: OrderSearch, chance: Chance, iterations: int, enough: int
) -> int:
    """Stop early at a plan on `enough` frequencies. Return the iterations that were done."""
    repair, tally = search.repair, search.tally
    for iteration in range(iterations):
        if tally[BEST_ORDER] <= enough:
            return iteration
        if tally[PLACED] < len(search.queue):
            _place_more(landscape, search)
            if tally[PLACED] < len(search.queue):
                continue
        fewest = mend(landscape, repair, chance, STEPS)
        solved = repair.counts[CONFLICTS] == 0
        tally[ROUNDS] = 0 if fewest < tally[FEWEST] else tally[ROUNDS] + 1
        tally[FEWEST] = min(fewest, tally[FEWEST])
        effort = tally[EFFORT] * (1 + len(search.queue) // STEPS)
        if not solved and (tally[ROUNDS] < effort or tally[AIM] == MANY):
            continue
        if solved:
            _record(landscape, search)
        exchange = not solved and _recover(landscape, search, chance)
        tally[FEWEST] = MANY
        if tally[FAILURES] > tally[PATIENCE]:
            _start_afresh(landscape, search, chance)
        else:
            _choose_channels(landscape, search, chance, exchange)
    return iterations
