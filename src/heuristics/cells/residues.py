"""Annealing for costs that depend on residues, as those of cell identities do.

A cell draws a residue by its cost, and takes the cheapest value that has it. The values that
neighbours hold make a residue dearer, so the choice within each feeds back. Nearly all the
difficulty is in the residues, so they can also be annealed alone, many times faster.
A hard rule has a weight, which grows while it is broken (Morris's breakout method, 1993).
"""

from math import exp, log
from typing import NamedTuple

from heuristics.compiler.arrays import Floats, Indices, Narrow
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.cap import Cap, adapt_reward, count_staying
from heuristics.state.chance import Chance, below, uniform
from heuristics.state.rare import RareRules, add_rule, is_broken

ABSENT = 1 << 28  # the cost of a slot that holds no frequency of the cell
BROKEN_RESIDUES, BROKEN_VALUES, PAID, LEAST = range(4)
FIRST_WEIGHT, MOST_WEIGHT = 8, 2000
WANDERING = 4  # one in so many settled cells takes another free value, which makes room
RENAMING = 40  # one in so many chains goes as far as it reaches
OTHER, TERM, WEIGHT, MIRROR = range(4)  # the columns of an edge


class Rules(NamedTuple):
    """For each cell, a run of `edges`. A soft rule's weight is 1."""

    starts: Indices
    edges: Narrow  # the term is a row of `profiles`, or for values a cost or -1 if hard


class Residues(NamedTuple):
    """A slot is a residue times `width`, plus a place among the values with that residue."""

    cyclic: Rules
    equal: Rules
    rare: RareRules  # which count as those on equal values do
    cap: Cap
    frequencies: Indices  # by slot
    profiles: Narrow  # by rule: 1 if it is hard, then its cost for each difference of residues
    by_residue: Narrow  # by cell, soft or hard, and residue
    own: Narrow  # by cell and slot, with the soft rules on equal values
    clashes: Narrow  # by cell and slot: the weight of the rules on equal values that it breaks
    residue: Indices
    slot: Indices  # -1 while the cell has only a residue
    tally: Indices
    best: Indices  # the slots of the cheapest valid state
    weights: Floats  # room for one number a residue
    width: int
    chain: Indices  # room for a list of cells, and a mark on each


@helper
def set_residue(state: Residues, cell: int, new: int) -> None:
    old, rows, count = state.residue[cell], state.by_residue, state.by_residue.shape[2]
    if old == new:
        return
    for kind, total in ((0, PAID), (1, BROKEN_RESIDUES)):
        state.tally[total] += rows[cell, kind, new] - (rows[cell, kind, old] if old >= 0 else 0)
    state.residue[cell] = new
    for edge in range(state.cyclic.starts[cell], state.cyclic.starts[cell + 1]):
        other, rule = state.cyclic.edges[edge, OTHER], state.cyclic.edges[edge, TERM]
        kind, weight = state.profiles[rule, 0], state.cyclic.edges[edge, WEIGHT]
        for each in range(count):
            change = state.profiles[rule, 1 + count + each - new]
            if old >= 0:
                change -= state.profiles[rule, 1 + count + each - old]
            rows[other, kind, each] += weight * change


@helper
def _add_rare(state: Residues, index: int, slot: int, cost: int) -> None:
    arc = state.rare.arcs[index]
    row = (state.clashes if arc.is_hard else state.own)[arc.target]
    add_rule(state.rare, arc, state.frequencies[slot], state.frequencies, row, 0, cost)


@helper
def set_slot(state: Residues, cell: int, new: int) -> None:
    old, state.slot[cell] = state.slot[cell], new
    for slot, sign in ((old, -1), (new, 1)):
        if slot >= 0 and old != new:
            state.tally[PAID] += sign * state.own[cell, slot]
            state.tally[BROKEN_VALUES] += sign * state.clashes[cell, slot]
            for edge in range(state.equal.starts[cell], state.equal.starts[cell + 1]):
                other, cost = state.equal.edges[edge, OTHER], state.equal.edges[edge, TERM]
                if cost < 0:
                    state.clashes[other, slot] += sign * state.equal.edges[edge, WEIGHT]
                else:
                    state.own[other, slot] += sign * cost
            for index in range(state.rare.starts[cell], state.rare.starts[cell + 1]):
                _add_rare(state, index, slot, sign * state.rare.arcs[index].weight)


@inline
def _least_in(state: Residues, cell: int, residue: int, penalty: int) -> int:
    first, least = residue * state.width, ABSENT
    own, clashes = state.own[cell, first : first + state.width], state.clashes[cell, first:]
    for place in range(state.width):
        least = min(least, own[place] + penalty * clashes[place])
    return least


@inline
def _cheapest_slot(state: Residues, chance: Chance, cell: int, residue: int, penalty: int) -> int:
    least, place = _least_in(state, cell, residue, penalty), below(chance, state.width)
    for _ in range(state.width):
        place = place + 1 if place + 1 < state.width else 0
        slot = residue * state.width + place
        if state.own[cell, slot] + penalty * state.clashes[cell, slot] <= least:
            break
    return slot


@inline
def _draw(state: Residues, chance: Chance, heat: float) -> int:
    """A residue, from their costs in `weights`."""
    weights, least, total = state.weights, state.weights[0], 0.0
    for weight in weights:
        least = min(least, weight)
    for each in range(len(weights)):
        excess = (weights[each] - least) / heat
        total += 1.0 if excess == 0 else exp(-excess) if excess < 14 else 0.0
        weights[each] = total
    drawn, residue = uniform(chance) * total, 0
    while weights[residue] < drawn:
        residue += 1
    return residue


@inline
def _gains_weight(rules: Rules, edge: int) -> bool:
    if rules.edges[edge, WEIGHT] >= MOST_WEIGHT:
        return False
    rules.edges[edge, WEIGHT] += 1
    rules.edges[rules.edges[edge, MIRROR], WEIGHT] += 1
    return True


@inline
def _raise_rare_weights(state: Residues, cell: int) -> None:
    rare, frequencies, slot = state.rare, state.frequencies, state.slot[cell]
    for index in range(rare.starts[cell], rare.starts[cell + 1]):
        arc = rare.arcs[index]
        theirs = state.slot[arc.target]
        can_gain = arc.is_hard and theirs >= 0 and arc.weight < MOST_WEIGHT
        if can_gain and is_broken(rare, arc, frequencies[slot], frequencies[theirs]):
            state.tally[BROKEN_VALUES] += 1
            for each, source in ((index, slot), (arc.opposite, theirs)):
                rare.arcs[each].weight += 1
                _add_rare(state, each, source, 1)


@helper
def _raise_weights(state: Residues, cell: int) -> None:
    """Of the hard rules that the cell breaks."""
    rows, count = state.by_residue, state.by_residue.shape[2]
    own, slot = state.residue[cell], state.slot[cell]
    for edge in range(state.cyclic.starts[cell], state.cyclic.starts[cell + 1]):
        other, rule = state.cyclic.edges[edge, OTHER], state.cyclic.edges[edge, TERM]
        costs, theirs = state.profiles[rule], state.residue[other]
        is_broken = theirs >= 0 and costs[0] and costs[1 + count + own - theirs]
        if is_broken and _gains_weight(state.cyclic, edge):
            state.tally[BROKEN_RESIDUES] += 1
            for each in range(count):
                rows[cell, 1, each] += costs[1 + count + each - theirs]
                rows[other, 1, each] += costs[1 + count + each - own]
    if slot >= 0 and state.clashes[cell, slot]:
        for edge in range(state.equal.starts[cell], state.equal.starts[cell + 1]):
            other, cost = state.equal.edges[edge, OTHER], state.equal.edges[edge, TERM]
            if cost < 0 and state.slot[other] == slot and _gains_weight(state.equal, edge):
                state.tally[BROKEN_VALUES] += 1
                state.clashes[cell, slot] += 1
                state.clashes[other, slot] += 1
        _raise_rare_weights(state, cell)


@inline
def _is_broken(state: Residues, cell: int) -> bool:
    slot = state.slot[cell]
    clashes = slot >= 0 and state.clashes[cell, slot] > 0
    return clashes or state.by_residue[cell, 1, state.residue[cell]] > 0


@inline
def _reward_staying(state: Residues, heat: float) -> int:
    """Return how many stay."""
    cap, staying = state.cap, count_staying(state.cap, state.slot)
    change = adapt_reward(cap, staying, heat, ABSENT // 4)
    for at, cell in enumerate(cap.carriers):
        state.own[cell, cap.homes[at]] -= change
    state.tally[PAID] -= change * staying
    return staying


@helper
def _gather(state: Residues, first: int, other: int, reach: int) -> int:
    """The Kempe chain of a cell's residue and another, and its size.

    It follows every hard rule, so a site's cells go together, and soft ones up to `reach` cells.
    """
    members, is_member, pair = state.chain[0], state.chain[1], state.residue[first] + other
    members[0], is_member[first], size, done = first, 1, 1, 0
    while done < size:
        cell, done = members[done], done + 1
        for edge in range(state.cyclic.starts[cell], state.cyclic.starts[cell + 1]):
            near, is_hard = (
                state.cyclic.edges[edge, OTHER],
                state.profiles[state.cyclic.edges[edge, TERM], 0],
            )
            is_opposite = state.residue[near] == pair - state.residue[cell]
            if is_opposite and not is_member[near] and (is_hard or size < reach):
                members[size], is_member[near] = near, 1
                size += 1
    return size


@helper
def _exchange(
    state: Residues,
    chance: Chance,
    bare: Narrow,
    first: int,
    heat: float,
    hard_cost: float,
    penalty: int,
) -> None:
    """Two residues change places along a chain, by Metropolis's rule.

    With a `penalty` the cells get values too. They take them one by one, so those may clash.
    """
    count, members, is_member = len(state.weights), state.chain[0], state.chain[1]
    other = (state.residue[first] + 1 + below(chance, count - 1)) % count
    reach = len(members) if below(chance, RENAMING) == 0 else 1 + below(chance, 4) ** 2
    size, pair, rise = _gather(state, first, other, reach), state.residue[first] + other, 0.0
    for cell in members[:size]:
        old, new = state.residue[cell], pair - state.residue[cell]
        rise += 1e30 if bare[cell, new] >= ABSENT else 0.0
        if penalty:
            slot = state.slot[cell]
            rise += _least_in(state, cell, new, penalty)
            rise -= state.own[cell, slot] + penalty * state.clashes[cell, slot]
        else:
            rise += bare[cell, new] - bare[cell, old]
        for edge in range(state.cyclic.starts[cell], state.cyclic.starts[cell + 1]):
            near, costs = (
                state.cyclic.edges[edge, OTHER],
                state.profiles[state.cyclic.edges[edge, TERM]],
            )
            theirs = state.residue[near]
            later = pair - theirs if is_member[near] else theirs
            change = costs[1 + count + new - later] - costs[1 + count + old - theirs]
            weight = hard_cost * state.cyclic.edges[edge, WEIGHT] if costs[0] else 1.0
            rise += change * weight * (0.5 if is_member[near] else 1.0)
    is_taken = size > 1 and rise <= -heat * log(uniform(chance))
    for cell in members[:size]:
        is_member[cell] = 0
        if is_taken:
            set_residue(state, cell, pair - state.residue[cell])
            set_slot(state, cell, -1)
    for cell in members[: size * (is_taken and penalty > 0)]:
        set_slot(state, cell, _cheapest_slot(state, chance, cell, state.residue[cell], penalty))


@helper
def _exchange_values(
    state: Residues, chance: Chance, first: int, heat: float, penalty: int
) -> None:
    """A cell takes the value of its residue that it likes best, along a Kempe chain of the two."""
    members, is_member, old = state.chain[0], state.chain[1], state.slot[first]
    start = old - old % state.width
    new = start + state.own[first, start : start + state.width].argmin()
    if state.own[first, new] >= state.own[first, old]:
        return
    members[0], is_member[first], size, done, fits = first, 1, 1, 0, True
    while done < size:
        cell, done = members[done], done + 1
        wanted = old + new - state.slot[cell]
        fits &= state.own[cell, wanted] < ABSENT // 2
        for near in state.equal.edges[
            state.equal.starts[cell] : state.equal.starts[cell + 1], OTHER
        ]:
            if state.slot[near] == wanted and not is_member[near]:
                members[size], is_member[near] = near, 1
                size += 1
    for cell in members[:size]:
        is_member[cell] = 0
    most = state.tally[PAID] + penalty * state.tally[BROKEN_VALUES] - heat * log(uniform(chance))
    for _ in range(2 * fits):  # there, and back if it is too dear
        for cell in members[:size]:
            set_slot(state, cell, old + new - state.slot[cell])
        if state.tally[PAID] + penalty * state.tally[BROKEN_VALUES] <= most:
            break


@kernel
def exchange_residues(
    state: Residues,
    chance: Chance,
    bare: Narrow,
    with_values: bool,
    heat: float,
    penalties: Floats,
    tries: int,
) -> None:
    """Every cell must have a residue, and with values a slot."""
    penalty = (int(penalties[BROKEN_VALUES] / FIRST_WEIGHT) + 1) * with_values
    for _ in range(tries * (len(state.weights) > 1)):
        cell = below(chance, len(state.slot))
        _exchange(
            state, chance, bare, cell, heat, penalties[BROKEN_RESIDUES] / FIRST_WEIGHT, penalty
        )
        if penalty:
            _exchange_values(state, chance, below(chance, len(state.slot)), heat, penalty)


@kernel
def anneal(
    state: Residues,
    chance: Chance,
    bare: Narrow,
    with_values: bool,
    heat: float,
    penalties: Floats,
    growth: float,
    sweeps: int,
    focus: int,
) -> None:
    """`bare` is each cell's least own cost by residue; `penalties` are by kind of break.

    `growth` is the chance that a broken rule gains weight. A cell that breaks none has its turn
    in one of `focus` sweeps.
    """
    penalty = int(penalties[BROKEN_VALUES] / FIRST_WEIGHT) + 1
    hard_cost = penalties[BROKEN_RESIDUES] / FIRST_WEIGHT
    for sweep in range(sweeps):
        for cell in range(len(state.slot)):
            if sweep % focus and not _is_broken(state, cell):
                continue
            slot = state.slot[cell]
            for each in range(len(state.weights)):
                own = _least_in(state, cell, each, penalty) if with_values else bare[cell, each]
                soft, hard = state.by_residue[cell, 0, each], state.by_residue[cell, 1, each]
                cost = own + soft + hard_cost * hard
                state.weights[each] = cost if bare[cell, each] < ABSENT else 1e30
            residue = _draw(state, chance, heat)
            stays = residue == state.residue[cell] and slot >= 0
            set_residue(state, cell, residue)
            if with_values and (
                not stays or state.clashes[cell, slot] or below(chance, WANDERING) == 0
            ):
                set_slot(state, cell, _cheapest_slot(state, chance, cell, residue, penalty))
            if growth and _is_broken(state, cell) and uniform(chance) < growth:
                _raise_weights(state, cell)
        tally, staying = state.tally, _reward_staying(state, heat)
        paid = tally[PAID] + staying * state.cap.reward[0]
        is_valid = with_values and tally[BROKEN_RESIDUES] + tally[BROKEN_VALUES] == 0
        if is_valid and staying >= state.cap.staying and paid < tally[LEAST]:
            tally[LEAST] = paid
            for cell in range(len(state.slot)):
                state.best[cell] = state.slot[cell]


@kernel
def load(state: Residues, residues: Indices, slots: Indices) -> None:
    for cell in range(len(slots)):
        set_residue(state, cell, residues[cell])
        set_slot(state, cell, slots[cell])
