"""An objective's value as a hard limit on a network, so that another objective can be solved."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from fapmip.model import HARD, Domain, Exclusion, Problem, RuleTable, Task
from fapmip.model.arrays import Integers
from fapmip.model.kinds import AT_LEAST, AT_MOST
from fapmip.model.limits import MAX_SCALED


def with_spacing(task: Task, least: int) -> Problem:
    """The task's hard minimum distances, raised to at least this."""
    problem, rules = task.problem, task.problem.rules
    raised = task.spaced & (rules.operand < least)
    distance = np.where(raised, least, rules.distance)
    relation = np.where(raised, AT_LEAST, rules.relation).astype(np.int8)
    return problem.changed(rules=replace(rules, distance=distance, relation=relation))


def with_span(task: Task, most: int) -> Problem:
    problem = task.problem.with_costs(task.rule_cost)
    first, second = np.triu_indices(len(problem.requests))
    near = RuleTable.of(first, second, most, AT_MOST, HARD, distance_decimals=problem.decimals)
    return problem.changed(rules=RuleTable.joined([problem.rules, near]))


def within(problem: Problem, low: int | None, high: int) -> Problem | None:
    """With no frequency outside this range. None if a fixed one is."""
    fixed, low = problem.current[problem.fixed], -MAX_SCALED if low is None else low
    if ((fixed < low) | (fixed > high)).any() or (problem.is_open and high < 0):
        return None
    if problem.is_open:
        channels = Domain(range(high + 1))
        problem = problem.changed(replace(each, frequencies=channels) for each in problem.requests)
    spectrum = problem.spectrum
    return only_on(problem, spectrum[(low <= spectrum) & (spectrum <= high)])


def only_on(problem: Problem, kept: Integers) -> Problem:
    """Its free carriers may use only these frequencies of its spectrum."""
    lists: dict[int, Domain | None] = {}
    requests, stranded = [], []
    for request, domain in zip(problem.requests, problem.request_domain.tolist(), strict=True):
        if domain not in lists:
            left = np.intersect1d(problem.domains[domain], kept).tolist()
            exact = [Decimal(each).scaleb(-problem.decimals) for each in left]
            lists[domain] = Domain(exact) if exact else None
        if not lists[domain]:
            stranded.append(Exclusion(-MAX_SCALED, MAX_SCALED, request.name))
        requests.append(replace(request, frequencies=lists[domain] or request.frequencies))
    return problem.changed(requests, None, (*problem.exclusions, *stranded))
