"""Radio-link networks with a planted optimum.

A plan is drawn first, and then rules that it keeps. Some more rules prove that none is better:
a clique for `order`, and triangles that every plan must break for `interference`.
"""

from math import isqrt, pi, sqrt
from typing import NamedTuple

import numpy as np

from fapmip.generate.generated import Generated
from fapmip.generate.geometry import close_pairs, require_between
from fapmip.model import HARD, Domain, InputError, Objective, Problem, Request, RuleTable
from fapmip.model.arrays import Integers
from fapmip.model.kinds import EXACTLY, MORE_THAN
from fapmip.model.limits import MAX_CARRIERS, MAX_OPTIONS, MAX_RULES, refuse_above

STEP = 10  # between neighbouring frequencies
NARROW_BAND = 24  # channels, unless dense rules or the optimum need more
RULES_PER_REQUEST = 6
COSTS = (1, 10, 100, 1000)
REACH = 1.5  # the length over which interference fades, with one request on a unit of area
RULES_PER_TRIANGLE = 40


class _LinkRules(NamedTuple):
    first: Integers
    second: Integers
    distance: Integers
    relation: Integers | int = MORE_THAN
    cost: Integers | int = HARD


def radio_links(
    requests: int,
    *,
    rules: int | None = None,
    objective: str = "order",
    optimum: int | None = None,
    tightness: float = 0.5,
    domains: int = 4,
    seed: int = 0,
) -> Generated:
    """Duplex links scattered over a square, with rules between the nearest requests.

    `rules` counts all rules, and is about six for each request unless given. `optimum` is the
    even number of frequencies that `order` needs. At a `tightness` of 0 requests need only
    differ; at 1, many must be as far apart as they are in the planted plan. The first of the
    `domains` is the whole spectrum, and the others overlap. An odd last request has no partner.
    """
    if objective not in (Objective.ORDER, Objective.INTERFERENCE):
        raise InputError(f"an optimum is planted for order or interference, not for {objective}")
    if optimum is not None and (objective != Objective.ORDER or optimum % 2):
        raise InputError("an optimum can be chosen only for order, and must be even")
    require_between(requests, 2, MAX_CARRIERS, "number of requests")
    require_between(tightness, 0, 1, "tightness")
    require_between(domains, 1, 100, "number of domains")
    require_between(seed, 0, 2**63, "seed")
    wanted = RULES_PER_REQUEST * requests if rules is None else rules
    require_between(wanted, 1, MAX_RULES, "number of rules")
    if optimum is not None:
        require_between(optimum, 2, min(requests, 2000), "optimum")

    channels = max(NARROW_BAND, min(2 * wanted // requests, requests) // 3, optimum or 0)
    refuse_above(2 * channels * requests, MAX_OPTIONS, "choices of a frequency for a carrier")
    layout = _PlantedLinks(requests, channels, np.random.default_rng(seed))
    clique = np.empty(0, np.int64)
    if objective == Objective.ORDER:
        fitting = max(1, min(channels // 3, requests // 2, isqrt(wanted // 4)))
        clique = layout.plant_on_few_channels(optimum // 2 if optimum else fitting)
        proof, value = layout.clique_rules(clique, tightness), len(clique)
    else:
        proof, value = layout.triangles(wanted // RULES_PER_TRIANGLE)
    links = layout.link_rules()
    needed = len(links.first) + len(proof.first)
    near = layout.near_rules(max(0, wanted - needed), clique, tightness)
    if objective == Objective.INTERFERENCE:
        near = near._replace(cost=layout.chance.choice(COSTS, len(near.first)))
    table = _joined(links, proof, near)
    if rules not in (None, len(table)):
        bound = "at least" if len(table) > wanted else "at most"
        raise InputError(f"this network has {bound} {len(table):,} rules, not {rules:,}")

    problem = Problem(layout.requests(domains), table, f"links-{requests}-{seed}")
    names = tuple(problem.requests[each].name for each in clique)
    return Generated(problem, Objective(objective), problem.decode(layout.plan), value, names)


def _joined(*parts: _LinkRules) -> RuleTable:
    """In the order of their requests, which hides the rules that make the proof."""
    blocks = [np.broadcast_arrays(*part) for part in parts]
    one, other, *terms = (np.concatenate(column) for column in zip(*blocks, strict=True))
    table = RuleTable.of(np.minimum(one, other), np.maximum(one, other), *terms)
    return table.select(np.lexsort((table.second, table.first)))


class _PlantedLinks:
    """Positions and a plan. Requests 2k and 2k + 1 are a link: one low, one high, on a channel."""

    def __init__(self, count: int, channels: int, chance: np.random.Generator) -> None:
        self.count, self.channels, self.chance = count, channels, chance
        self.spacing = STEP * (channels + channels // 3)
        self.link = np.arange(count) // 2
        links = (count + 1) // 2
        middles = chance.uniform(0, sqrt(count), (links, 2))
        self.points = (middles[self.link] + chance.normal(0, 1, (count, 2))).round(3)
        self.channel = chance.integers(channels, size=links)
        self.high = (chance.integers(2, size=links)[self.link] + np.arange(count)) % 2

    @property
    def plan(self) -> Integers:
        return STEP * (1 + self.channel[self.link]) + self.spacing * self.high

    def plant_on_few_channels(self, count: int) -> Integers:
        """Give the requests of `count` links that lie together and use a channel each."""
        used = self.chance.choice(self.channels, count, replace=False)
        self.channel = self.chance.choice(used, len(self.channel))
        ends = self.points[: self.count // 2 * 2 : 2]
        links = np.argsort(np.hypot(*(ends - self.chance.choice(ends)).T), kind="stable")[:count]
        self.channel[links] = used
        return np.sort(np.r_[2 * links, 2 * links + 1])

    def link_rules(self) -> _LinkRules:
        first = np.arange(0, self.count - 1, 2)
        return _LinkRules(first, first + 1, np.full(len(first), self.spacing), EXACTLY)

    def clique_rules(self, clique: Integers, tightness: float) -> _LinkRules:
        first, second = (clique[side] for side in np.triu_indices(len(clique), 1))
        unlinked = self.link[first] != self.link[second]
        return self._kept_rules(first[unlinked], second[unlinked], tightness)

    def triangles(self, count: int) -> tuple[_LinkRules, int]:
        """Rules in threes, and what the plan pays for them.

        No three frequencies are each more than half the spectrum's width apart, so every plan
        breaks a rule of each triangle. This plan breaks only one, and a cheapest one.
        """
        from scipy.spatial import KDTree

        half = (STEP * (self.channels - 1) + self.spacing) // 2
        tip = self.chance.integers(self.count, size=30 * count)
        _, near = KDTree(self.points).query(self.points[tip], k=min(8, self.count))
        one, other = self.chance.permuted(near, axis=1)[:, :2].T
        plan, link = self.plan, self.link
        fits = (abs(plan[tip] - plan[one]) > half) & (abs(plan[tip] - plan[other]) > half)
        fits &= (link[tip] != link[one]) & (link[tip] != link[other])
        tip, one, other = (each[fits][:count] for each in (tip, one, other))
        costs = np.sort(self.chance.choice(COSTS, (3, len(tip))), axis=0)
        first, second = np.r_[one, tip, tip], np.r_[other, one, other]
        rules = _LinkRules(first, second, np.full(len(first), half), cost=costs.ravel())
        return rules, int(costs[0].sum())

    def near_rules(self, count: int, clique: Integers, tightness: float) -> _LinkRules:
        """Rules for the `count` nearest pairs that differ in the plan, or for all of them."""
        plan, in_clique = self.plan, np.isin(np.arange(self.count), clique)
        radius, widest = 1.1 * sqrt(2 * (count + 1) / self.count / pi), 2 * np.ptp(self.points)
        while True:
            first, second, length = close_pairs(self.points, radius)
            free = (plan[first] != plan[second]) & (self.link[first] != self.link[second])
            free &= ~(in_clique[first] & in_clique[second])
            if free.sum() >= count or radius > widest:
                break
            radius *= 1.2
        chosen = np.flatnonzero(free)[np.argsort(length[free], kind="stable")[:count]]
        return self._kept_rules(first[chosen], second[chosen], tightness)

    def _kept_rules(self, first: Integers, second: Integers, tightness: float) -> _LinkRules:
        """Nearer requests need a wider gap, but never one wider than they have in the plan."""
        length = np.hypot(*(self.points[first] - self.points[second]).T)
        widest = 4 * STEP * NARROW_BAND * tightness**2 * np.exp(-length / REACH)
        wanted = (widest * self.chance.random(len(first))).astype(np.int64)
        plan = self.plan
        return _LinkRules(first, second, np.minimum(wanted, abs(plan[first] - plan[second]) - 1))

    def requests(self, domains: int) -> list[Request]:
        shares = self.chance.uniform(0.4, 0.8, (domains, 1))
        holds = self.chance.random((domains, self.channels)) < shares
        holds[0] = True
        chosen = np.zeros(len(self.channel), np.int64)
        for _ in range(3):  # a link whose draws all lack its channel keeps the whole spectrum
            drawn = self.chance.integers(domains, size=len(chosen))
            chosen = np.where(holds[drawn, self.channel], drawn, chosen)
        lows = {each: STEP * (1 + np.flatnonzero(holds[each])) for each in set(chosen.tolist())}
        made = {
            each: Domain(np.r_[low, low + self.spacing].tolist(), str(each + 1))
            for each, low in lows.items()
        }
        return [
            Request(str(name), made[domain], position=(x, y))
            for name, (domain, (x, y)) in enumerate(
                zip(chosen[self.link].tolist(), self.points.tolist(), strict=True), 1
            )
        ]
