"""Brute force on the models that cuts make, by `Model.score`, which its own test ties to plans."""

import random
from dataclasses import replace
from itertools import product

import numpy as np

from fapmip.model import BLOCKED, Domain, Problem, RuleTable, Task
from fapmip.presolve.cuts.level import listed
from tests.support.networks import DRAWN_MINIMISED, mixed_network


def valid_plans(model):
    """Each with its value."""
    domains = listed(model).domains
    choices = [
        [current] if fixed else [*domains[domain], *[BLOCKED] * model.may_block]
        for current, fixed, domain in zip(
            model.current, model.fixed, model.carrier_domain, strict=True
        )
    ]
    scored = ((plan, model.score(plan)) for plan in map(np.array, product(*choices)))
    return [(plan, value) for plan, (hard, value) in scored if not hard]


def tiny_task(seed, objective=None, **features):
    """So few plans that each can be scored by itself."""
    chance = random.Random(seed)
    problem = mixed_network(seed, **features)
    sizes = [len(problem.domains[each]) + 1 for each in problem.carrier_domain]
    if problem.carrier_count > (2 if problem.is_open else 5) or np.prod(sizes) > 300:
        return tiny_task(seed + 10**6, objective, **features)
    has_current = (problem.current != BLOCKED).any()
    limits = chance.choice(((), (), (1, 0), (None, 0.5))) if has_current else ()
    return Task(problem, objective or chance.choice(DRAWN_MINIMISED), *limits)


def side_by_side(*problems, shift=0):
    """As one network with no rule between them. Each is `shift` above the one before."""
    requests, tables = [], []
    for number, problem in enumerate(problems):
        rules = problem.rules
        ends = {name: getattr(rules, name) + len(requests) for name in ("first", "second")}
        tables.append(replace(rules, **ends))
        for each in problem.requests:
            moved = replace(each, name=f"{number}-{each.name}")
            if shift:
                band = Domain(problem.listed(each.frequencies) + number * shift)
                moved = replace(moved, frequencies=band)
            requests.append(moved)
    return Problem(requests, RuleTable.joined(tables))
