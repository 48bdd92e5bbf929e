"""Of equally good plans, one on low levels of the scan, by moving one frequency at a time."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from fapmip.model import BLOCKED, Objective, Problem, Task, evaluate
from fapmip.model.alternatives import options_of
from fapmip.model.arrays import Floats, Integers
from fapmip.model.chain import Chain
from fapmip.model.errors import warn
from fapmip.model.evaluator import moved
from fapmip.model.stated.exclusions import scanned_width

MOST_TRIED = 12  # frequencies for one carrier, in each pass
MOST_SECONDS = 5.0


def quietest(task: Task, chains: tuple[Chain, ...], plan: Integers, keeps_moves: bool) -> Integers:
    """Every objective keeps its value, so that the bounds still hold."""
    problem, deadline = task.problem, perf_counter() + MOST_SECONDS
    paying = Task(task.given, Objective.INTERFERENCE)

    def worth(plan: Integers) -> tuple[object, ...]:
        moves = keeps_moves and moved(problem, plan).sum()
        return evaluate(task, plan), moves, *(chain.value(plan) for chain in chains)

    due, has_gained = worth(plan), True
    while has_gained:
        has_gained = False
        for carrier in np.flatnonzero(~problem.fixed & (plan != BLOCKED)).tolist():
            if perf_counter() > deadline:
                warn(f"--prefer-quiet stopped after {MOST_SECONDS:g} s; a quieter plan may exist")
                return plan
            for trial in _quieter(task, paying, plan, carrier):
                if worth(trial) == due:
                    plan, has_gained = trial, True
                    break
    return plan


def _quieter(task: Task, paying: Task, plan: Integers, carrier: int) -> Iterator[Integers]:
    """The quietest first. Under order, all on its frequency go with the carrier."""
    options = options_of(task, plan, carrier)
    free = options.frequencies[(options.hard == 0) & (options.products == 0)]
    choices = np.append(free, plan[carrier])
    levels, paid = (
        _levels(task.given, carrier, choices),
        options_of(paying, plan, carrier, choices, has_products=False).paid,
    )
    order = np.lexsort((levels, paid != paid[-1]))
    order = order[levels[order] < levels[-1]]
    is_inside = (plan[plan != BLOCKED].min() <= choices) & (choices <= plan[plan != BLOCKED].max())
    tried = (
        *order[:MOST_TRIED],
        *order[is_inside[order]][:MOST_TRIED],
        *order[np.isin(choices[order], plan)][:MOST_TRIED],
    )
    for frequency in choices[list(dict.fromkeys(tried))]:
        yield np.where(np.arange(len(plan)) == carrier, frequency, plan)
        if task.objective is Objective.ORDER and frequency not in plan:
            yield np.where(plan == plan[carrier], frequency, plan)


def _levels(problem: Problem, carrier: int, frequencies: Integers) -> Floats:
    """The highest reading that it would cover, or else the nearest. What is unscanned is loud."""
    scan, centres = problem.scan, frequencies / 10**problem.decimals
    assert scan
    # What is occupied and still allowed is the signal of an own carrier.
    readings = np.where(scan.levels < scan.threshold, scan.levels, scan.levels.min())
    half = float(scanned_width(problem.request_of(carrier))) / 2
    borders = (scan.frequencies[1:] + scan.frequencies[:-1]) / 2
    lows, highs = (
        borders.searchsorted(centres - half),
        borders.searchsorted(centres + half, "right"),
    )
    highest = np.maximum.reduceat(
        np.append(readings, 0), np.column_stack((lows, highs + 1)).ravel()
    )
    return np.where(scan.covers(centres), highest[::2], np.inf)
