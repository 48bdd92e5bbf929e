"""How frequencies are spaced, and which ones the search may give to each request."""

from math import lcm

import numpy as np

from fapmip.model import BLOCKED, DISTANCES, MINIMUM, WIDTHS, Objective, Problem, Task, limits
from fapmip.model.arrays import Integers
from fapmip.presolve.components import component_labels


def common_step(frequencies: Integers) -> int:
    """Any two of the frequencies are a multiple of this apart."""
    return int(np.gcd.reduce(np.diff(frequencies))) or 1


def packing(frequencies: Integers, distance: int) -> Integers:
    """As many of the frequencies as can be `distance` apart."""
    following, kept, at = np.searchsorted(frequencies, frequencies + distance).tolist(), [], 0
    while at < len(frequencies):
        kept.append(at)
        at = following[at]
    return frequencies[kept]


def safe_ceiling(task: Task) -> int:
    """For an open spectrum, a channel that some optimal plan stays at or below."""
    problem, rules = task.problem, task.problem.rules
    if not problem.kinds <= DISTANCES:
        # Past all that is named, a gap wider than every rule can be narrowed by whole circles.
        circle = lcm(*np.unique(rules.modulo[rules.modulo > 0]).tolist())
        widest = int((rules.operand + rules.tolerance).max(initial=0))
        return highest_named(problem) + problem.carrier_count * (widest + circle)
    currents = np.unique(problem.current[problem.current != BLOCKED])
    top = int(currents.max(initial=0))
    widest = int(rules.separation.max(initial=0))
    # Above the current frequencies, any gap wider than every rule can be narrowed.
    ceiling = top + problem.carrier_count * (widest + 1)
    if task.objective is not Objective.ORDER:
        # Carriers that exact rules tie slide as one, and always find a place among one more
        # than their neighbours can bar.
        tied = _most_tied_carriers(task)
        barred = np.maximum(2 * rules.separation - 1, 0) * rules.is_of(MINIMUM)
        width = (tied - 1) * int(rules.separation[rules.exact].max(initial=0))
        room = tied * _heaviest_neighbourhood(task, barred) + width
    elif rules.exact.any():
        return ceiling
    else:
        # Greedy colouring needs one frequency more than a carrier has neighbours.
        room = (_heaviest_neighbourhood(task, 1) + len(currents) + 2) * max(widest, 1)
    return min(ceiling, 2 * top + room)


def highest_named(problem: Problem) -> int:
    """The highest frequency that is current, in a forbidden pair or in an exclusion."""
    ends = (problem.excluded.ranges(view)[1].max(initial=0) for view in problem.views)
    paired = problem.rules.pair_sets.rows[:, 1:].max(initial=0)
    return int(max(problem.current[problem.current != BLOCKED].max(initial=0), paired, *ends))


def search_domains(task: Task, ceiling: int | None) -> tuple[Integers, ...]:
    """The problem's domains, with no frequency above `ceiling`."""
    problem = task.problem
    if not problem.is_open:
        return tuple(each if ceiling is None else each[each <= ceiling] for each in problem.domains)
    top = safe_ceiling(task) if ceiling is None else ceiling
    step = _channel_step(task) if ceiling is None else 1
    limits.refuse_above(
        (top // step + 1) * problem.carrier_count,
        limits.MAX_OPTIONS,
        "choices of a channel for a carrier (limit the channels to have fewer)",
    )
    every = np.arange(0, top + 1, step, dtype=np.int64)
    return tuple(every[~problem.excluded.barred(view, every)] for view in problem.views)


def _channel_step(task: Task) -> int:
    """On an open spectrum, some optimal plan uses only multiples of this."""
    problem, rules = task.problem, task.problem.rules
    currents = problem.current[problem.current != BLOCKED]
    if task.objective in WIDTHS or not problem.kinds <= DISTANCES:
        return 1  # searches for a width narrow the spectrum channel by channel
    if task.objective is Objective.ORDER and not len(currents) and not rules.exact.any():
        return int(rules.separation.max(initial=1))  # spreading out costs nothing
    # Rounding every channel down to a multiple of a common divisor breaks no further rule.
    return int(np.gcd.reduce(np.concatenate((rules.separation, currents)))) or 1


def _most_tied_carriers(task: Task) -> int:
    """The most carriers that a chain of exact rules joins."""
    problem, rules = task.problem, task.problem.rules
    first, second = rules.first[rules.exact], rules.second[rules.exact]
    label = component_labels(len(problem.requests), first, second)
    return int(np.bincount(label, problem.demand)[label[first]].max(initial=1))


def _heaviest_neighbourhood(task: Task, rule_weight: Integers | int) -> int:
    """The most that a carrier's rules weigh, each counted for every carrier at its other end."""
    problem, rules = task.problem, task.problem.rules
    count, demand = len(problem.requests), problem.demand.astype(float)
    apart = rules.first != rules.second
    weight = np.bincount(rules.first, rule_weight * demand[rules.second], count)
    weight = weight + np.bincount(rules.second, rule_weight * demand[rules.first] * apart, count)
    return int(weight.max())
