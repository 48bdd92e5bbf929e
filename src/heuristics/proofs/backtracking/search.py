"""Depth-first search that branches where failures gather, and restarts."""

from heuristics.compiler.jit import helper, inline, kernel
from heuristics.proofs.backtracking.csp import OPEN, REFUTED, SOLVED, Csp, Search
from heuristics.proofs.backtracking.propagation import nth_value, propagate, remove_range, undo
from heuristics.state.landscape import NONE

BEYOND = 1 << 30  # above every value
FIRST_FAILURES = 20  # before the first restart; each later run is twice as long
MEMORY = 0.9  # of the weights, at a restart
COLOUR_PREFERENCE = 2.0  # a failed colour rules out a channel wherever in the spectrum it lies


@inline
def has_value(search: Search, variable: int, value: int) -> bool:
    return value != NONE and (search.domains[variable, value >> 6] >> (value & 63)) & 1 == 1


@helper
def choose_variable(csp: Csp, search: Search) -> int:
    """The one with the fewest values for its weight, or NONE if all are settled."""
    at, colours = search.counters[0], len(csp.slots)
    if at.culprit != NONE and search.sizes[at.culprit] > 1:
        return at.culprit
    best, best_weight, best_size = NONE, 0.0, 1
    for variable in range(csp.members * (2 if colours else 1)):
        size = search.sizes[variable]
        if size > 1:
            if variable >= csp.members and at.fresh < colours:
                size -= (colours - at.fresh - 1) * has_value(search, variable, at.fresh)
            weight = search.weights[variable]
            if variable >= csp.members:
                weight *= COLOUR_PREFERENCE
            if weight * best_size > best_weight * size:
                best, best_weight, best_size = variable, weight, size
    at.effort += csp.members // 4
    return best


@helper
def decide(csp: Csp, search: Search, variable: int) -> None:
    """Confine a member to half of its values, or a colour to one."""
    at, preferred, size = search.counters[0], search.preferred[variable], search.sizes[variable]
    decision = search.decisions[at.depth]
    decision.variable, decision.height, decision.fresh = variable, at.height, at.fresh
    at.depth += 1
    if variable < csp.members and size > 2:
        middle = nth_value(search, variable, size // 2)
        first, end = (middle, BEYOND) if preferred >= middle else (0, middle)
    else:
        first = nth_value(search, variable, 0)
        if has_value(search, variable, preferred) and (
            variable < csp.members or preferred < at.fresh
        ):
            first = preferred
        end = first + 1
    decision.first, decision.end = first, end
    if variable >= csp.members and first >= at.fresh:
        decision.end = BEYOND  # if one fresh colour fails, they all do
        at.fresh = first - first % csp.twins + csp.twins
    remove_range(search, variable, 0, first)
    remove_range(search, variable, end, BEYOND)


@helper
def retreat(search: Search, depth: int) -> None:
    """Take back the decision at this depth and all later ones."""
    at, decision = search.counters[0], search.decisions[depth]
    undo(search, decision.height)
    at.depth, at.fresh = depth, decision.fresh


@helper
def restart(search: Search) -> None:
    at = search.counters[0]
    for variable in range(len(search.sizes)):
        search.weights[variable] = 1 + (search.weights[variable] - 1) * MEMORY
        if search.sizes[variable] == 1:
            search.preferred[variable] = nth_value(search, variable, 0)
    at.restart_at = 2 * at.failures + FIRST_FAILURES
    if at.depth:
        retreat(search, 0)


@kernel
def advance(csp: Csp, search: Search, effort: int) -> int:
    """Search for about this many more steps. If SOLVED, each member has one value left."""
    at = search.counters[0]
    limit = at.effort + effort
    while at.effort < limit:
        if propagate(csp, search):
            if at.failures >= at.restart_at:
                restart(search)
            variable = choose_variable(csp, search)
            if variable == NONE:
                return SOLVED
            if variable != at.culprit:
                at.culprit = NONE
            decide(csp, search, variable)
        elif at.depth == 0:
            return REFUTED
        else:
            decision = search.decisions[at.depth - 1]
            retreat(search, at.depth - 1)
            remove_range(search, decision.variable, decision.first, decision.end)
            at.failures += 1
            if at.culprit == NONE:
                at.culprit = decision.variable
    return OPEN
