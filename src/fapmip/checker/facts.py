"""What holds in every valid plan, read off its costs and rules. Those must be distances."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, gcd

import numpy as np

from fapmip.model import BLOCKED, HARD, Objective, Problem, Task
from fapmip.model.arrays import Flags, Integers


def move_costs(task: Task) -> Integers:
    """By carrier, what leaving its current frequency adds to the task's value."""
    problem = task.problem
    own = {Objective.INTERFERENCE: problem.move_cost.clip(0), Objective.MOVES: 1}
    own[Objective.CHANGES] = 10**problem.cost_decimals + problem.move_cost.clip(0)
    costs = task.weight * np.asarray(own.get(task.objective, 0)) + task.move_price
    return np.where(problem.current == BLOCKED, 0, costs)


def least_value_from(task: Task, bound: Fraction) -> int | None:
    """The least value of a sum that a plan can have from `bound` up. None if none is so high."""
    problem, rules = task.problem, task.rule_cost.clip(0)
    own = move_costs(task)[~problem.fixed].tolist()
    if task.objective is Objective.BLOCKING:
        own += [task.weight * each for each in problem.blocking_cost.tolist()]
    rows = np.concatenate([problem.excluded.ranges(view)[2] for view in problem.views])
    stated = gcd(*rules.tolist(), *problem.excluded.costs[rows].clip(0).tolist())
    step = gcd(*own, task.weight * stated) or 1
    most = sum(own) + task.weight * (int(rules @ problem.pairs_per_rule) + problem.dearest_prices)
    value = max(0, ceil(bound / step) * step)
    return value if value <= most else None


def separating_rules(problem: Problem) -> Flags:
    """The rules that keep every carrier of one request away from every carrier of another."""
    rules = problem.rules
    _, ones = problem.carriers_in_scope(rules.first, rules.first_scope)
    _, others = problem.carriers_in_scope(rules.second, rules.second_scope)
    bind_all = (ones == problem.demand[rules.first]) & (others == problem.demand[rules.second])
    return bind_all & (rules.separation > 0)


def least_gaps(problem: Problem, requests: list[int], heeded: Flags) -> Integers:
    """By two places among these requests, or by one twice, the gap that the heeded rules demand."""
    rules, place = problem.rules, np.full(len(problem.requests), -1)
    place[requests] = np.arange(len(requests))
    ones, others = place[rules.first], place[rules.second]
    counts = heeded & (ones >= 0) & (others >= 0) & separating_rules(problem)
    gaps = np.zeros((len(requests),) * 2, np.int64)
    np.maximum.at(gaps, (ones[counts], others[counts]), rules.separation[counts])
    return np.maximum(gaps, gaps.T)


def distinct_carriers(problem: Problem, requests: list[int], gaps: Integers) -> list[int]:
    """How many different frequencies each request uses at least."""
    demand = problem.demand[requests]
    return np.where(gaps.diagonal() > 0, demand, np.minimum(demand, 1)).tolist()


def usable_frequencies(problem: Problem, requests: Iterable[int]) -> set[int]:
    """Those that some carrier of these requests may take, on a spectrum that is not open."""
    inside = np.isin(problem.carrier_request, list(requests))
    domains = np.unique(problem.carrier_domain[inside & ~problem.fixed])
    fixed = problem.current[inside & problem.fixed].tolist()
    return set(fixed).union(*(problem.domains[each].tolist() for each in domains))


def level_with_span(task: Task, span: int) -> int:
    """The least span or highest frequency of a plan that has at least this span."""
    spectrum = task.problem.spectrum
    lowest = int(spectrum.min(initial=0) if task.problem.is_open else spectrum[0])
    return task.weight * (span + lowest * (task.objective is Objective.MAX_FREQUENCY))


def duplex_partners(task: Task, chosen: Flags | bool = True) -> dict[int, int] | None:
    """For each frequency that the chosen requests can use, another that they then use too.

    That holds if each of their carriers is in a hard link, and no frequency has two others at a
    link's distance. Else this is None.
    """
    problem, rules = task.problem, task.problem.rules
    wanted = chosen & (problem.demand > 0)
    links = rules.exact & (task.rule_cost == HARD) & separating_rules(problem)
    links &= wanted[rules.first] & wanted[rules.second] & (problem.pairs_per_rule > 0)
    linked = {*rules.first[links].tolist(), *rules.second[links].tolist()}
    if problem.is_open or len(linked) < wanted.sum():
        return None
    spectrum, partners = set(problem.spectrum.tolist()), dict[int, int]()
    for distance in set(rules.separation[links].tolist()):
        for low in spectrum:
            if (high := low + distance) in spectrum:
                if low in partners or high in partners:
                    return None
                partners |= {low: high, high: low}
    return partners
