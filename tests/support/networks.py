"""Seeded small networks with every feature of the model, few enough plans for brute force."""

import os
import random
import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import strategies

from fapmip import Exclusion, Pair
from fapmip.model import BLOCKED, MINIMISED, InputError, Objective, Problem, Request, Rule, Task

# The objectives that a seed draws from. tests/support/loads.py draws the others.
DRAWN = [each for each in Objective if each not in (Objective.CHANGES, Objective.WORST)]
DRAWN_MINIMISED = [each for each in DRAWN if each in MINIMISED]

seeds = strategies.integers(0, 10**6)

needs_public_networks = pytest.mark.skipif(
    not Path(os.environ.get("FAPMIP_DATA", "absent"), "calma").is_dir(),
    reason="FAPMIP_DATA does not name a folder with the public networks",
)


def small_network(seed, *, costs=None, links=None, demands=None, currents=None, is_open=None):
    """Each feature is on, off, or left to the seed."""
    chance = random.Random(seed)
    costs, links, demands, currents, is_open = (
        chance.random() < share if wanted is None else wanted
        for wanted, share in (
            (costs, 0.5),
            (links, 0.5),
            (demands, 0.4),
            (currents, 0.35),
            (is_open, 0.12),
        )
    )
    spectrum = chance.sample(range(chance.choice((0, 3)), 13), chance.randint(4, 8))
    domains = [chance.sample(spectrum, chance.randint(2, min(6, len(spectrum)))) for _ in range(2)]
    if links:
        domains[0] = [spectrum[0] + step for step in (0, 1, 2, 3, 4, 5)]
    requests, left = [], chance.randint(2, 4 if is_open else 6)
    while left:
        demand = chance.randint(1, min(3, left)) if demands else 1
        left -= demand
        domain = None if is_open else chance.choice(domains)
        current = move_cost = None
        if currents and chance.random() < 0.5:
            near = range(4) if is_open else chance.choice((domain, domain, spectrum))
            current = [chance.choice(near) for _ in range(chance.randint(1, demand))]
            move_cost = chance.choice((None, 0, 1, 4) if costs else (None, 0, 0))
        requests.append(Request(f"r{len(requests)}", domain, demand, current, move_cost))
    return Problem(requests, _rules(chance, requests, costs, links, 2 if is_open else 3))


def _rules(chance, requests, costs, links, widest):
    density = chance.uniform(0.3, 0.9)
    for place, one in enumerate(requests):
        for other in requests[place:]:
            while chance.random() < density * (1 if one is not other or one.demand > 1 else 0.1):
                exact = links and chance.random() < 0.22
                relation = "=" if exact else chance.choice((">=", ">=", ">"))
                distance = chance.randint(0 if chance.random() < 0.15 else 1, widest)
                distance = max(0, distance - (relation == ">"))
                soft = costs and chance.random() < (0.3 if exact else 0.8)
                cost = chance.choice((0, 1, 2, 5, 100, 0.5)) if soft else None
                scoped = one is not other and chance.random() < 0.1
                scopes = [chance.choice(("all", "first", "rest")) for _ in range(2 * scoped)]
                yield Rule(one.name, other.name, distance, relation, cost, *scopes)
                if chance.random() < 0.8:
                    break


def small_task(seed, objective=None, *, move_limits=None, **features):
    """A small network with an objective, and at times a cap or a cost on moves."""
    problem = small_network(seed, **features)
    chance = random.Random(seed + 1)
    objective = Objective(objective or chance.choice(DRAWN_MINIMISED))
    limited = chance.random() < 0.4 if move_limits is None else move_limits
    if limited and (problem.current != BLOCKED).any():
        return Task(problem, objective, *chance.choice(((0, 0), (1, 0), (None, 0.5), (2, 2))))
    return Task(problem, objective)


def mixed_network(seed, **features):
    """A small network in which some rules are not distances."""
    plain, chance = small_network(seed, **features), random.Random(seed + 2)
    requests, costs = plain.stated.requests, features.get("costs", plain.has_costs)
    if plain.is_open and plain.carrier_count > 3:
        requests = [replace(each, demand=1, current=None, move_cost=None) for each in requests[:3]]
    weights = (None, 0, 2, 2.5, 7) if chance.random() < 0.6 else (None,)
    requests = [replace(each, blocking_cost=chance.choice(weights)) for each in requests]
    spectrum = range(4) if plain.is_open else plain.spectrum.tolist()

    def cost():
        return chance.choice((None, 0, 1, 3, 0.5)) if costs else None

    def name():
        return chance.choice(requests).name

    rules = [varied(chance, each) for each in _rules(chance, requests, costs, True, 2)]
    pairs = [
        Pair(one, chance.choice(spectrum), other, chance.choice(spectrum), cost())
        for one, other in [(name(), name()) for _ in range(chance.choice((0, 0, 2, 4)))]
        for _ in range(chance.randint(1, 5))
    ]
    exclusions = [
        Exclusion(low, low + chance.randint(0, 2), chance.choice((None, name())), cost=cost())
        for low in chance.sample(spectrum, chance.choice((0, 0, 1, 2)))
    ]
    with warnings.catch_warnings(action="ignore"):
        return Problem(requests, rules, pairs=pairs, exclusions=exclusions)


def varied(chance, rule):
    relation = chance.choice((rule.relation, rule.relation, rule.relation, "<=", "!="))
    distance = rule.distance + (relation == "<=") * chance.randint(0, 2)
    tolerance = chance.choice((0, 0, 1)) if relation == "!=" else 0
    modulo = chance.choice((None, None, None, 2, 3, 4))
    if modulo and chance.random() < 0.8:
        distance, tolerance = min(distance, modulo // 2 - (relation == ">")), 0
    return replace(rule, relation=relation, distance=distance, tolerance=tolerance, modulo=modulo)


def mixed_task(seed, objective=None, **features):
    """Under any objective, also spacing where the network has one."""
    problem, chance = mixed_network(seed, **features), random.Random(seed + 3)
    objective, limits = Objective(objective or chance.choice(DRAWN)), ()
    if chance.random() < 0.4 and (problem.current != BLOCKED).any():
        limits = chance.choice(((0, 0), (1, 0), (None, 0.5), (2, 2)))
    try:
        return Task(problem, objective, *limits)
    except InputError:
        return mixed_task(seed + 10**6, objective, **features)


def cyclic_task(seed, objective="interference", apart=0.0):
    """Five carriers under moduli that divide each other. Some must also keep `apart`."""
    chance, requests = random.Random(seed), []
    is_uniform, step = chance.random() < 0.4, chance.choice((1, 1, 1, 2))
    band = range(first := chance.randint(-3, 5), first + 7 * step, step)
    for at, demand in enumerate(chance.choice(([1] * 5, [2, 1, 1, 1]))):
        current = None if is_uniform or chance.random() < 0.6 else chance.choice(band)
        move_cost = None if current is None else chance.choice((None, 1, 4, 4))
        listed = band if is_uniform else chance.sample(band, 5)
        requests.append(Request(f"r{at}", listed, demand, current, move_cost))
    rules = [Rule("r0", "r0", 1, modulo=3, cost=2)]
    for one, other in combinations([each.name for each in requests], 2):
        for modulo in chance.sample((2, 3, 6), chance.choice((0, 1, 1, 2))):
            relation = chance.choice((">=", ">=", ">=", ">=", "!=", "=", "<="))
            cost = chance.choice((None, 1, 2, 3, 5, 8))
            if objective == "interference" or chance.random() < 0.4:
                rules.append(Rule(one, other, 1, relation, cost, modulo=modulo))
        if chance.random() < apart:
            rules.append(Rule(one, other, chance.choice((1, 1, 2))))
    priced = [] if is_uniform else [Exclusion(band[2], band[3], "r1", cost=3)]
    return Task(Problem(requests, rules, exclusions=priced), Objective(objective))
