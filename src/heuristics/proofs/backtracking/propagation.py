"""Take away the values that no solution can have, and put them back."""

from heuristics.compiler.jit import helper, inline
from heuristics.proofs.backtracking.bits import bits_from, count_bits, highest_bit, lowest_bit
from heuristics.proofs.backtracking.csp import Csp, Search


@inline
def enqueue(search: Search, variable: int) -> None:
    if not search.queued[variable]:
        at = search.counters[0]
        search.queued[variable] = True
        search.queue[at.tail & (len(search.queue) - 1)] = variable
        at.tail += 1


@inline
def remove(search: Search, variable: int, place: int, values: int) -> None:
    """Take values out of one word of a domain, and queue the variable if it had any."""
    word, at = search.domains[variable, place], search.counters[0]
    if word & values:
        change = search.trail[at.height]
        change.variable, change.place, change.word = variable, place, word
        at.height += 1
        search.domains[variable, place] = word & ~values
        search.sizes[variable] -= count_bits(word & values)
        enqueue(search, variable)


@helper
def remove_range(search: Search, variable: int, first: int, end: int) -> None:
    for place in range(search.domains.shape[1]):
        remove(search, variable, place, bits_from(first, place) & ~bits_from(end, place))


@helper
def undo(search: Search, height: int) -> None:
    at = search.counters[0]
    while at.head < at.tail:
        search.queued[search.queue[at.head & (len(search.queue) - 1)]] = False
        at.head += 1
    while at.height > height:
        at.height -= 1
        change = search.trail[at.height]
        lost = change.word & ~search.domains[change.variable, change.place]
        search.sizes[change.variable] += count_bits(lost)
        search.domains[change.variable, change.place] = change.word


@inline
def unsupported(csp: Csp, search: Search, variable: int, arc: int, place: int) -> int:
    """In one word of the arc's other variable, the values that go with none of this one's."""
    table, left = csp.arcs[arc].table, search.domains[csp.arcs[arc].other, place]
    for own_place in range(search.domains.shape[1]):
        word, base = search.domains[variable, own_place], 64 * own_place
        if word:  # the two extremes usually settle it
            left &= ~csp.tables[table, base + highest_bit(word), place]
        while word and left:
            left &= ~csp.tables[table, base + lowest_bit(word), place]
            word &= word - 1
    return left


@inline
def blame(search: Search, one: int, other: int) -> None:
    search.weights[one] += 1
    search.weights[other] += 1


@inline
def revise_neighbours(csp: Csp, search: Search, variable: int) -> bool:
    for arc in range(csp.first_arc[variable], csp.first_arc[variable + 1]):
        if csp.arcs[arc].reach < search.sizes[variable]:
            break
        other = csp.arcs[arc].other
        search.counters[0].effort += search.domains.shape[1]
        for place in range(search.domains.shape[1]):
            remove(search, other, place, unsupported(csp, search, variable, arc, place))
        if search.sizes[other] == 0:
            blame(search, variable, other)
            return False
    return True


@helper
def revise_colour(csp: Csp, search: Search, member: int) -> bool:
    """Keep a member equal to the slot of one of its colours."""
    colour, domains, words = csp.members + member, search.domains, search.domains.shape[1]
    search.counters[0].effort += words * (1 + search.sizes[colour] // 4)
    slot = member
    for place in range(words):
        left = domains[member, place]
        for colour_place in range(words):
            word, barred = domains[colour, colour_place], 0
            while word:
                slot = csp.slots[64 * colour_place + lowest_bit(word)]
                left &= ~domains[slot, place]
                shared = 0
                for each in range(words):
                    shared |= domains[slot, each] & domains[member, each]
                barred |= word & -word if shared == 0 else 0
                word &= word - 1
            remove(search, colour, colour_place, barred)
        remove(search, member, place, left)
    if search.sizes[colour] == 0:
        blame(search, member, colour)
        return False
    if search.sizes[colour] == 1:
        slot = csp.slots[nth_value(search, colour, 0)]
        for place in range(words):
            remove(search, slot, place, ~domains[member, place])
    return True


@helper
def nth_value(search: Search, variable: int, rank: int) -> int:
    place = 0
    while count_bits(search.domains[variable, place]) <= rank:
        rank -= count_bits(search.domains[variable, place])
        place += 1
    word = search.domains[variable, place]
    for _ in range(rank):
        word &= word - 1
    return 64 * place + lowest_bit(word)


@helper
def propagate(csp: Csp, search: Search) -> bool:
    """Reach arc consistency, and say whether every variable still has a value."""
    at, members = search.counters[0], csp.members
    slots_changed = False
    while at.head < at.tail:
        variable = search.queue[at.head & (len(search.queue) - 1)]
        search.queued[variable] = False
        at.head += 1
        if search.sizes[variable] == 0 or not revise_neighbours(csp, search, variable):
            return False
        if len(csp.slots):
            if variable < 2 * members and not revise_colour(csp, search, variable % members):
                return False
            slots_changed |= variable >= 2 * members
        if slots_changed and at.head == at.tail:
            slots_changed = False
            for member in range(members):
                if not revise_colour(csp, search, member):
                    return False
    return True
