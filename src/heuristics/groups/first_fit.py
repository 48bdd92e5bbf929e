"""First fit: one carrier after the other takes the lowest of its cheapest free frequencies.

Each class of a large group has a row that counts what bars each frequency, so placing a carrier
costs the same however many requests the group has. Other rules are arcs, which are tested.
"""

from math import inf
from typing import NamedTuple

from heuristics.compiler.arrays import Floats, Indices, Narrow
from heuristics.compiler.jit import helper, inline, kernel

NOWHERE = -1
OWN, OWN_END, OTHER, OTHER_END, LOW, HIGH, MODULO, FORM, COST = range(9)  # the columns of an arc
BARS, ALLOWS, PAIR = range(3)  # gaps from LOW to HIGH, or else LOW here together with HIGH there
BEYOND = 2**62


class FitArrays(NamedTuple):
    """A cell is a place among the `frequencies`. A unit is the carriers that hard links tie."""

    frequencies: Indices
    distance: Indices  # by two classes
    label: Indices  # by carrier, its class
    request: Indices  # likewise
    domain: Indices
    queue: Indices  # likewise; those of one class and domain share it
    home: Indices  # likewise, its current cell
    leaving: Floats
    opening: float  # the cost of a frequency that is not in use
    option_starts: Indices  # by domain
    options: Indices  # cells
    prices: Floats  # by option
    arc_starts: Indices  # by request
    arcs: Indices  # a negative cost is hard
    unit_starts: Indices
    members: Indices


class FitState(NamedTuple):
    barred: Narrow  # by class and cell
    users: Narrow  # by cell
    cell: Indices  # by carrier
    paid: Floats  # by carrier, when it was placed
    cursor: Indices  # by queue: the groups bar all its options below this one
    ends: Indices  # the lowest cell that may be used, and the highest that has been


@inline
def _first_from(ascending: Indices, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _cell_from(arrays: FitArrays, frequency: int) -> int:
    return _first_from(arrays.frequencies, 0, len(arrays.frequencies), frequency)


@inline
def _option_from(arrays: FitArrays, carrier: int, cell: int) -> int:
    domain, starts = arrays.domain[carrier], arrays.option_starts
    return _first_from(arrays.options, starts[domain], starts[domain + 1], cell)


@helper
def _count(arrays: FitArrays, state: FitState, carrier: int, cell: int, sign: int) -> None:
    """Put a carrier on a cell, or with a sign of -1 lift it from there."""
    state.cell[carrier] = cell if sign > 0 else NOWHERE
    state.users[cell] += sign
    state.ends[1] = max(state.ends[1], cell)
    own, known, low, high = arrays.frequencies[cell], 0, 0, 0
    for label in range(len(arrays.distance)):
        distance = arrays.distance[arrays.label[carrier], label]
        if distance and distance != known:
            known, low = distance, _cell_from(arrays, own - distance + 1)
            high = _cell_from(arrays, own + distance)
        row = state.barred[label]
        for at in range(low, high if distance else low):
            row[at] += sign


@inline
def _next_kept(arc: Indices, own: int, theirs: int) -> int:
    """`own` if it keeps the rule, and else a higher frequency, below which none does."""
    low, high, gap = arc[LOW], arc[HIGH], abs(own - theirs)
    if arc[FORM] == PAIR:
        return own + (own == low and theirs == high)
    if arc[MODULO]:
        gap = min(gap % arc[MODULO], -gap % arc[MODULO])
    if (low <= gap <= high) == (arc[FORM] == ALLOWS):
        return own
    if arc[MODULO]:
        return own + 1
    if arc[FORM] == BARS:
        return theirs - low + 1 if own < theirs and low > 0 else theirs + high + 1
    return theirs + low if gap < low else theirs - high if own < theirs else BEYOND


@helper
def _rule_cost(arrays: FitArrays, state: FitState, carrier: int, cell: int) -> tuple[float, int]:
    """With the next cell that is worth a look."""
    own, request, cost = arrays.frequencies[cell], arrays.request[carrier], 0.0
    for at in range(arrays.arc_starts[request], arrays.arc_starts[request + 1]):
        arc = arrays.arcs[at]
        for other in range(arc[OTHER], arc[OTHER_END] if arc[OWN] <= carrier < arc[OWN_END] else 0):
            if other != carrier and state.cell[other] != NOWHERE:
                kept = _next_kept(arc, own, arrays.frequencies[state.cell[other]])
                if kept != own and arc[COST] < 0:
                    return inf, _cell_from(arrays, kept)
                cost += arc[COST] * (kept != own)
    return cost, cell + 1


@helper
def _cost_on(arrays: FitArrays, state: FitState, carrier: int, cell: int) -> float:
    at, end = _option_from(arrays, carrier, cell), arrays.option_starts[arrays.domain[carrier] + 1]
    if at == end or arrays.options[at] != cell or state.barred[arrays.label[carrier], cell]:
        return inf
    own = arrays.prices[at] + arrays.opening * (state.users[cell] == 0)
    own += arrays.leaving[carrier] * (cell != arrays.home[carrier])
    return own + _rule_cost(arrays, state, carrier, cell)[0]


@helper
def _place(arrays: FitArrays, state: FitState, carrier: int, lowest: int) -> bool:
    """On its cheapest free cell from `lowest` up, if it has any."""
    barred, leaving = state.barred[arrays.label[carrier]], arrays.leaving[carrier]
    best, least = arrays.home[carrier], inf
    if leaving and best >= lowest:
        least = _cost_on(arrays, state, carrier, best)
    at = max(state.cursor[arrays.queue[carrier]], _option_from(arrays, carrier, lowest))
    end = arrays.option_starts[arrays.domain[carrier] + 1]
    while at < end:
        cell, at = arrays.options[at], at + 1
        if least <= leaving + arrays.opening * (cell > state.ends[1]):
            break
        own = leaving + arrays.prices[at - 1] + arrays.opening * (state.users[cell] == 0)
        if not barred[cell] and own < least:
            cost, following = _rule_cost(arrays, state, carrier, cell)
            if own + cost < least:
                best, least = cell, own + cost
            if following > cell + 1:
                at = _option_from(arrays, carrier, following)
    if least < inf:
        state.paid[carrier] = least
        _count(arrays, state, carrier, best, 1)
    return least < inf


@helper
def _advance_cursor(arrays: FitArrays, state: FitState, carrier: int) -> None:
    at = max(state.cursor[arrays.queue[carrier]], _option_from(arrays, carrier, state.ends[0]))
    end = arrays.option_starts[arrays.domain[carrier] + 1]
    while at < end and state.barred[arrays.label[carrier], arrays.options[at]]:
        at += 1
    state.cursor[arrays.queue[carrier]] = at


@helper
def _lift(arrays: FitArrays, state: FitState, carriers: Indices) -> None:
    for carrier in carriers:
        if state.cell[carrier] != NOWHERE:
            _count(arrays, state, carrier, state.cell[carrier], -1)


@kernel
def place_units(arrays: FitArrays, state: FitState, units: Indices, is_snug: bool) -> None:
    """Each that is not in place. Its first carrier moves up until the others fit.

    If `is_snug`, a unit waits unless it can begin on the lowest cell that the groups leave it.
    """
    for unit in units:
        members = arrays.members[arrays.unit_starts[unit] : arrays.unit_starts[unit + 1]]
        if state.cell[members[0]] != NOWHERE:
            continue
        for carrier in members:
            _advance_cursor(arrays, state, carrier)
        at = min(state.cursor[arrays.queue[members[0]]], len(arrays.options) - 1)
        if is_snug and (at < 0 or _cost_on(arrays, state, members[0], arrays.options[at]) == inf):
            continue
        lowest, placed = state.ends[0], 0
        while placed < len(members) and _place(arrays, state, members[0], lowest):
            lowest, placed = state.cell[members[0]] + 1, 1
            while placed < len(members) and _place(arrays, state, members[placed], state.ends[0]):
                placed += 1
            if placed < len(members):
                _lift(arrays, state, members)
        for carrier in members[: len(members) * (placed < len(members))]:
            _place(arrays, state, carrier, state.ends[0])


@kernel
def keep_units(arrays: FitArrays, state: FitState, units: Indices, cells: Indices) -> None:
    """Each that is not in place goes on its `cells`, if all of those are free."""
    for unit in units:
        members = arrays.members[arrays.unit_starts[unit] : arrays.unit_starts[unit + 1]]
        for carrier in members[: len(members) * (state.cell[members[0]] == NOWHERE)]:
            state.paid[carrier] = _cost_on(arrays, state, carrier, cells[carrier])
            if state.paid[carrier] == inf:
                _lift(arrays, state, members)
                break
            _count(arrays, state, carrier, cells[carrier], 1)


@kernel
def improve_units(arrays: FitArrays, state: FitState, units: Indices) -> None:
    """Each lone carrier moves to its cheapest cell, given all the others."""
    for queue in range(len(state.cursor)):
        state.cursor[queue] = 0
    for unit in units:
        members = arrays.members[arrays.unit_starts[unit] : arrays.unit_starts[unit + 1]]
        carrier, cell = members[0], state.cell[members[0]]
        if len(members) == 1 and cell != NOWHERE:
            _count(arrays, state, carrier, cell, -1)
            state.paid[carrier] = _cost_on(arrays, state, carrier, cell)
            if not (state.paid[carrier] and _place(arrays, state, carrier, state.ends[0])):
                _count(arrays, state, carrier, cell, 1)


@kernel
def place_fixed(arrays: FitArrays, state: FitState, carriers: Indices) -> None:
    for carrier in carriers:
        _count(arrays, state, carrier, arrays.home[carrier], 1)
