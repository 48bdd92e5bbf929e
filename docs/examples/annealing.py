"""A compiled method of one's own: anneal again and again, each time more slowly."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit

from fapmip.model import Progress
from fapmip.solve.methods import Method
from fapmip.solve.run import Run
from fapmip.solve.units import NO_OPTION, Costs, Units, move, option_cost, total_cost

VISITS = 5_000  # between two yields


@dataclass(frozen=True)
class Params:
    hottest: float = 500.0  # in steps of cost
    coldest: float = 1.0


@njit(nogil=True)
def walk(costs: Costs, chance: np.random.Generator, temperature: float, best: np.ndarray) -> float:
    """Draw options with chances in proportion to exp(-cost / temperature)."""
    counts, least = costs.option_counts, np.inf
    weights = np.empty(counts.max())
    for visit in range(max(VISITS, len(counts))):
        unit = visit % len(counts)
        cheapest = option_cost(costs, unit, 0)
        for option in range(1, counts[unit]):
            cheapest = min(cheapest, option_cost(costs, unit, option))
        total = 0.0
        for option in range(counts[unit]):
            excess = (option_cost(costs, unit, option) - cheapest) / temperature
            total += np.exp(-excess) if excess < 12 else 0.0
            weights[option] = total
        move(costs, unit, np.searchsorted(weights[: counts[unit]], chance.random() * total))
        if total_cost(costs) < least and costs.option[-1] != NO_OPTION:
            least, best[:] = total_cost(costs), costs.option
    return least


def search(run: Run) -> Iterator[Progress]:
    units, params = Units(run), run.params
    costs, found, least, steps = units.costs(), units.options(None), np.inf, 50
    while True:
        for temperature in np.geomspace(params.hottest, params.coldest, steps):
            cost = walk(costs, run.generator, temperature, found)
            yield Progress(iterations=1, plan=units.plan(found) if cost < least else None)
            least = min(least, cost)
        steps += steps // 4


ANNEAL = Method("anneal", search, objectives=("interference",), params=Params, kinds=None)
