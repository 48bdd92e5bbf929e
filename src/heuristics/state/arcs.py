"""What an arc costs: for one pair of options, or for a whole row of the other unit's."""

from typing import Any

from heuristics.compiler.arrays import LANES, Costs, Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.state.landscape import AT_LEAST, BLOCKED, EXACTLY, LISTED, NONE, Landscape
from heuristics.state.rows import add_row, exchange_row


@inline
def padded(options: int) -> int:
    return (options + LANES - 1) & -LANES


@inline
def frequency_of(landscape: Landscape, unit: int, option: int, end: int) -> int:
    about = landscape.units[unit]
    return landscape.frequencies[about.values + end * about.options + option]


@inline
def channel_of(landscape: Landscape, unit: int, option: int, end: int) -> int:
    about = landscape.units[unit]
    return landscape.channels[about.values + end * about.options + option]


@helper
def breaks_other(numbers: Indices, form: int, at: int, one: int, other: int) -> bool:
    if form == LISTED:
        for pair in range(at + 1, at + 1 + 2 * numbers[at], 2):
            if numbers[pair] == one and numbers[pair + 1] == other:
                return True
        return False
    apart, modulo = abs(one - other), numbers[at + 2]
    if modulo:
        apart = min(apart % modulo, modulo - apart % modulo)
    return (numbers[at] <= apart <= numbers[at + 1]) != (numbers[at + 3] == 1)


@inline
def breaks(landscape: Landscape, term: Any, one: int, other: int) -> bool:
    apart = abs(one - other)
    if term.form > EXACTLY:
        wrong = breaks_other(landscape.ranks, term.form, term.distance, one, other)
    else:
        wrong = apart != term.distance if term.form == EXACTLY else apart < term.distance
    return wrong & (one != BLOCKED) & (other != BLOCKED)


@inline
def term_is_broken(
    landscape: Landscape, term: Any, unit: int, option: int, other: int, other_option: int
) -> bool:
    return breaks(
        landscape,
        term,
        frequency_of(landscape, unit, option, term.end),
        frequency_of(landscape, other, other_option, term.other_end),
    )


@inline
def pair_cost(
    landscape: Landscape, arc: Any, unit: int, option: int, other: int, other_option: int
) -> int:
    """What two units, joined by the record `arc` of the first, pay on these options."""
    if arc.table != NONE:
        line = arc.table + option * padded(landscape.units[other].options)
        return landscape.tables[line + other_option]
    cost = 0
    for index in range(arc.first_term, arc.end_term):
        term = landscape.terms[index]
        cost += term.cost * term_is_broken(landscape, term, unit, option, other, other_option)
    return cost


@inline
def _rank(landscape: Landscape, about: Any, ascending: int, frequency: int) -> int:
    """How many of an end's frequencies, which start at ranks[ascending], lie below this one."""
    ranks, count = landscape.ranks, about.options
    bucket = min(max(frequency - ranks[ascending], 0) >> about.shift, 2 * count)
    rank = ranks[ascending + 2 * count + bucket]
    while rank < count and ranks[ascending + rank] < frequency:
        rank += 1
    return rank


@inline
def add_term(
    landscape: Landscape, rows: Costs, row: int, term: Any, frequency: int, other: int, cost: int
) -> None:
    """Add `cost` to each option of `other` that breaks the term with an end on `frequency`."""
    about = landscape.units[other]
    if term.form != AT_LEAST or frequency == BLOCKED:
        values = about.values + term.other_end * about.options
        for option in range(about.options):
            broken = breaks(landscape, term, frequency, landscape.frequencies[values + option])
            rows[row + option] += cost * broken
        return
    ascending = about.ranks + term.other_end * (4 * about.options + 1)
    first = _rank(landscape, about, ascending, frequency - term.distance + 1)
    end = _rank(landscape, about, ascending, frequency + term.distance)
    if term.other_end == 0:  # options are sorted by their first end
        for option in range(first, end):
            rows[row + option] += cost
    else:
        for place in range(ascending + about.options + first, ascending + about.options + end):
            rows[row + landscape.ranks[place]] += cost


@helper
def add_terms(
    landscape: Landscape,
    rows: Costs,
    row: int,
    arc: Any,
    unit: int,
    option: int,
    other: int,
    factor: int,
) -> None:
    for index in range(arc.first_term, arc.end_term):
        term = landscape.terms[index]
        frequency = frequency_of(landscape, unit, option, term.end)
        add_term(landscape, rows, row, term, frequency, other, factor * term.cost)


@inline
def shift_arc(
    landscape: Landscape,
    rows: Costs,
    arc: Any,
    unit: int,
    old: int,
    new: int,
    other: int,
    factor: int,
) -> None:
    """Update the row of `other` as `unit` goes from `old` to `new`. Either may be NONE."""
    row, width = landscape.units[other].row, padded(landscape.units[other].options)
    table, tables = arc.table, landscape.tables
    if table != NONE and old != NONE and new != NONE:
        exchange_row(rows, row, tables, table + old * width, table + new * width, width, factor)
        return
    for option, signed in ((old, -factor), (new, factor)):
        if option != NONE and table != NONE:
            add_row(rows, row, tables, table + option * width, width, signed)
        elif option != NONE:
            add_terms(landscape, rows, row, arc, unit, option, other, signed)


@kernel
def fill_tables(landscape: Landscape, arcs: Indices, sources: Indices) -> None:
    """Work out the tables of these arcs, each of which leaves the matching unit of `sources`."""
    for index in range(len(arcs)):
        arc, unit = landscape.arcs[arcs[index]], sources[index]
        width = padded(landscape.units[arc.first].options)
        for option in range(landscape.units[unit].options):
            line = arc.table + option * width
            add_terms(landscape, landscape.tables, line, arc, unit, option, arc.first, 1)
