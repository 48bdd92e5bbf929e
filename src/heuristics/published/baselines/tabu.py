"""The report's tabu search (Figure 4)."""

from typing import NamedTuple

from heuristics.compiler.arrays import Indices
from heuristics.compiler.jit import helper, inline, kernel
from heuristics.published.baselines.record import BestState, keep_if_best
from heuristics.state.chance import Chance, below
from heuristics.state.incremental import State, cost_of, current_cost, least_cost, move
from heuristics.state.landscape import NONE, Landscape


class TabuList(NamedTuple):
    until: Indices  # rows: the first iteration at which a unit may return to the option
    clock: Indices  # one number
    share: float  # of the size of the candidate list, as the tenure
    shortest: float  # limits on the tenure, in sizes of the unit's domain
    longest: float


@inline
def tenure(tabu: TabuList, candidates: int, options: int) -> int:
    wanted = min(max(tabu.share * candidates, tabu.shortest * options), tabu.longest * options)
    return max(1, int(wanted))


@helper
def best_candidate(
    landscape: Landscape, state: State, chance: Chance, tabu: TabuList, best_total: int
) -> tuple[int, int, int]:
    """The best move of (CSet - TSet) ∪ ASet, with ties drawn by lot, and the size of CSet."""
    best_unit, best_option, best_change = NONE, NONE, 2**62
    ties = candidates = 0
    for unit in range(len(state.option)):
        about, cost = landscape.units[unit], current_cost(landscape, state, unit)
        if cost == 0:
            continue
        candidates += about.options - 1
        if least_cost(landscape, state, unit) - cost > best_change:
            continue
        for option in range(about.options):
            change = cost_of(landscape, state, unit, option) - cost
            if change > best_change or option == state.option[unit]:
                continue
            aspires = state.total[0] + change < best_total
            if aspires or tabu.until[about.row + option] <= tabu.clock[0]:
                ties = ties + 1 if change == best_change else 1
                if below(chance, ties) == 0:
                    best_unit, best_option, best_change = unit, option, change
    return best_unit, best_option, candidates


@kernel
def tabu_search(
    landscape: Landscape,
    state: State,
    chance: Chance,
    tabu: TabuList,
    record: BestState,
    iterations: int,
) -> None:
    for _ in range(iterations):
        unit, option, candidates = best_candidate(landscape, state, chance, tabu, record.total[0])
        tabu.clock[0] += 1
        if unit != NONE:
            about = landscape.units[unit]
            barred = tenure(tabu, candidates, about.options)
            tabu.until[about.row + state.option[unit]] = tabu.clock[0] + barred
            move(landscape, state, unit, option)
            keep_if_best(record, state)
