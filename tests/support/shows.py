"""Seeded small shows, and their products by a plain loop over all triples and quadruples."""

import random
import warnings
from dataclasses import replace
from itertools import permutations

import numpy as np

from fapmip import Equipment, Problem, Request, Rule, Zones
from fapmip.model import BLOCKED, Task
from tests.support.networks import DRAWN_MINIMISED, varied


def small_show(seed, carriers=None, width=11):
    chance = random.Random(seed)

    def margin():
        return chance.choice((0, 1, 1, 1, 2))

    def equipment(name):
        window = chance.choice((None, None, width // 3, 2 * width // 3))
        margins = margin(), margin(), chance.choice((0, 0, 1, 2))
        return Equipment(name, margin(), *margins, window, chance.random() < 0.85)

    kinds = [equipment(name) for name in "AB"[: chance.randint(1, 2)]]
    places = chance.choice(("x", "x", "xxy"))
    step, low = chance.choice((1, 1, 1, 2)), chance.choice((0, 3, -2))
    band = range(low, low + step * width + 1, step)
    lists = (band, band, chance.sample(band, 2 * len(band) // 3))
    requests, left = [], carriers or chance.randint(3, 5)
    while left:
        left -= (demand := chance.randint(1, min(left, 4)))
        current = chance.choice(band) + (chance.random() < 0.1) if chance.random() < 0.3 else None
        own = Request(
            f"r{len(requests)}", chance.choice(lists), demand, current, chance.choice((None, 0, 2))
        )
        more = {"zone": chance.choice(places), "blocking_cost": chance.choice((None, None, 3))}
        requests.append(replace(own, equipment=chance.choice(kinds), **more))
    rules = [
        varied(
            chance,
            Rule(
                *(chance.choice(requests).name for _ in "12"), chance.randint(1, 3), relation, cost
            ),
        )
        for relation, cost in chance.sample(
            [(">=", None), ("=", None), (">=", 2)], chance.choice((0, 0, 1, 2))
        )
    ]
    named, flags = sorted({each.zone for each in requests}), (None, True, False)
    zones = [Zones(named[0], named[-1], chance.choice(flags), chance.choice(flags))]
    with warnings.catch_warnings(action="ignore"):
        return Problem(requests, rules, zones=zones[: len(named) - 1])


def with_high_orders(problem, seed):
    """With margins from the products of the 7th and 9th order, and few others."""
    chance = random.Random(seed)
    kinds = {
        kind: replace(kind, im3_three=0, im7=chance.randint(0, 2), im9=chance.randint(0, 2))
        for kind in dict.fromkeys(each.equipment for each in problem.stated.requests)
    }
    with warnings.catch_warnings(action="ignore"):
        return problem.restated(
            replace(each, equipment=kinds[each.equipment]) for each in problem.stated.requests
        )


def show_task(seed):
    problem, chance = small_show(seed), random.Random(seed + 1)
    limits = ()
    if chance.random() < 0.3 and (problem.current != BLOCKED).any():
        limits = chance.choice(((0, 0), (1, 0), (None, 0.5)))
    return Task(problem, chance.choice(DRAWN_MINIMISED), *limits)


def count_hits(problem, plans):
    """For each plan, a row of frequencies."""
    owners = [problem.requests[each] for each in problem.carrier_request]
    return hits_among(owners, problem.fixed, problem.zones, plans, 10**problem.decimals)


def hits_among(owners, fixed, zones, plans, unit=1):
    """`owners` are the carriers' requests. One without equipment is a source and no victim."""
    changed = {frozenset((z.first, z.second)): z.products for z in zones}
    total = np.zeros(len(plans), int)

    def reaches(victim, source):
        one, other = owners[victim], owners[source]
        given = changed.get(frozenset((one.zone, other.zone)))
        counts = one.zone == other.zone if given is None else given
        window = BLOCKED // 2 if one.equipment.window is None else int(one.equipment.window * unit)
        is_near = (abs(plans[:, victim] - plans[:, source]) <= window) & (
            plans[:, source] != BLOCKED
        )
        return is_near & counts & (not other.equipment or other.equipment.source)

    orders = {f"im{2 * times - 1}": (times, 1 - times) for times in range(2, 6)}
    for key, factors in (*orders.items(), ("im3_three", (1, 1, -1))):
        for victim, *sources in permutations(range(len(owners)), 1 + len(factors)):
            margin = int(getattr(owners[victim].equipment, key, 0) * unit)
            is_repeat = len(sources) == 3 and sources[0] > sources[1]
            if margin and not is_repeat and not fixed[[victim, *sources]].all():
                is_hit = abs(plans[:, sources] @ factors - plans[:, victim]) < margin
                is_heard = np.all([reaches(victim, each) for each in sources], axis=0)
                total += is_hit & is_heard & (plans[:, victim] != BLOCKED)
    return total
