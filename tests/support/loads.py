"""Small networks on the air, with victims and limits, and a judge written from the manual alone."""

import random
import warnings
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import combinations, product

from fapmip import Exclusion, Problem, Request, Rule

SOFT = ("interference", "worst", "changes")
OBJECTIVES = ("order", "span", "max-frequency", "blocking", "moves", *SOFT)


@dataclass
class Stated:
    requests: list
    rules: list
    exclusions: list

    @cached_property
    def problem(self):
        with warnings.catch_warnings(action="ignore"):
            return Problem(self.requests, self.rules, exclusions=self.exclusions)

    @cached_property
    def carriers(self):
        """Each one's request, current frequency and move cost."""
        return [
            (each, *((each.current[at], each.move_cost[at]) if each.current[at:] else (None, 0)))
            for each in self.requests
            for at in range(each.demand)
        ]

    @cached_property
    def has_costs(self):
        costed = any(each.cost is not None for each in (*self.rules, *self.exclusions))
        return costed or any(cost for _, _, cost in self.carriers)

    @cached_property
    def pairs(self):
        """Each rule with two carriers, and its victims among them."""
        found = []
        for rule in self.rules:
            ones, others = (
                [at for at, (each, *_) in enumerate(self.carriers) if each.name == name]
                for name in (rule.first, rule.second)
            )
            for pair in combinations(ones, 2) if ones == others else product(ones, others):
                sides = {"first": pair[:1], "second": pair[1:], "both": pair}
                found.append((rule, pair, pair if ones == others else sides[rule.victim]))
        return found

    def plans(self, may_block):
        return product(
            *(
                [int(now)]
                if cost is None
                else [*each.frequencies.scaled.tolist(), *[None] * may_block]
                for each, now, cost in self.carriers
            )
        )

    def named(self, plan):
        return dict(zip(self.problem.carrier_names, plan, strict=True))

    def loads(self, plan, counts_all):
        loads = [
            sum(Decimal(str(e.cost or 0)) for e in self._covering(*at)) for at in enumerate(plan)
        ]
        for rule, _, victims in self._broken(plan):
            for victim in victims:
                loads[victim] += self._cost(rule, counts_all) or 0
        return loads

    def is_valid(self, plan, first, replan=False):
        is_soft, counts_all = replan or first in SOFT, first in ("interference", "worst")
        limits = [each.limit for each, *_ in self.carriers]
        for rule, _, victims in self._broken(plan):
            stays_soft = is_soft or all(limits[each] is not None for each in victims)
            if self._cost(rule, counts_all) is None or not stays_soft:
                return False
        for at, (_, _, cost) in enumerate(self.carriers):
            if cost is not None and any(
                e.cost is None or not is_soft for e in self._covering(at, plan[at])
            ):
                return False
        loads = self.loads(plan, counts_all)
        return all(
            limit is None or load <= limit for load, limit in zip(loads, limits, strict=True)
        )

    def value(self, plan, objective):
        served = [each for each in plan if each is not None] or [0]
        moved = [
            cost
            for (_, now, cost), new in zip(self.carriers, plan, strict=True)
            if now not in (None, new)
        ]
        match objective:
            case "order":
                return len(set(plan) - {None})
            case "span":
                return max(served) - min(served)
            case "max-frequency":
                return max(served)
            case "blocking":
                return plan.count(None)
            case "moves":
                return len(moved)
            case "changes":
                return len(moved) + sum(moved)
            case "worst":
                return max(self.loads(plan, True))
        prices = (Decimal(str(e.cost or 0)) for at in enumerate(plan) for e in self._covering(*at))
        return (
            sum(moved) + sum(prices) + sum(self._cost(e, True) or 0 for e, *_ in self._broken(plan))
        )

    def ranking(self, chain, replan=False):
        """The values of every valid plan, the best first."""
        valid = (
            e for e in self.plans(chain[0] == "blocking") if self.is_valid(e, chain[0], replan)
        )
        return sorted({tuple(float(self.value(plan, each)) for each in chain) for plan in valid})

    def _cost(self, rule, counts_all):
        if counts_all and not self.has_costs and rule.relation != "=":
            return 1
        return None if rule.cost is None else Decimal(str(rule.cost))

    def _covering(self, at, frequency):
        name = self.carriers[at][0].name
        mine = (each for each in self.exclusions if each.request in (None, name))
        return [
            each for each in mine if frequency is not None and each.low <= frequency <= each.high
        ]

    def _broken(self, plan):
        for rule, (one, other), victims in self.pairs:
            if None not in (plan[one], plan[other]):
                gap = abs(plan[one] - plan[other])
                gap = min(gap % rule.modulo, -gap % rule.modulo) if rule.modulo else gap
                kept = {
                    ">=": gap >= rule.distance,
                    "=": gap == rule.distance,
                    "<=": gap <= rule.distance,
                }
                if not kept[rule.relation]:
                    yield rule, (one, other), victims


def crowded(seed):
    """More carriers than channels, so that some go unserved while soft rules break."""
    chance, band = random.Random(seed), [1, 2, 3]
    requests = [
        Request(f"r{at}", band, demand, [chance.choice(band)] * chance.randint(0, 1), 0)
        for at, demand in enumerate(chance.choice(([1] * 5, [2, 1, 1, 1], [2, 2, 1], [3, 2])))
    ]
    soft_share = chance.choice((0.2, 0.5, 0.9))
    rules = [
        Rule(one.name, other.name, chance.choice((1, 1, 2)), ">=", cost)
        for at, one in enumerate(requests)
        for other in requests[at + (one.demand < 2) :]
        for cost in [chance.randint(1, 3) if chance.random() < soft_share else None]
    ]
    return Stated(requests, rules, [])


def on_air(seed, limits=True):
    chance, requests = random.Random(seed), []
    has_costs, has_limits = chance.random() < 0.85, limits and chance.random() < 0.7
    band = sorted(chance.sample(range(1, 8), 4))

    def cost():
        return chance.choice((None, 0, 1, 1, 2, 3, 2.5)) if has_costs else None

    for at, demand in enumerate(chance.choice(([1] * 5, [2, 1, 1, 1], [1] * 4))):
        current = [chance.choice(band) for _ in range(chance.choice((0, demand, demand, 1)))]
        move_cost = chance.choice((None, 0, 0, 0, 0, 4 * has_costs, 0.5 * has_costs))
        request = Request(
            f"r{at}", chance.sample(band, chance.randint(3, 4)), demand, current, move_cost
        )
        limit = chance.choice((None, 0, 1, 2.7, 3, 5)) if has_limits else None
        requests.append(replace(request, limit=limit))
    rules = [
        Rule(one.name, other.name, distance, relation, cost(), modulo=modulo, victim=victim)
        for at, one in enumerate(requests)
        for other in requests[at + (one.demand < 2) :]
        for _ in range(chance.choice((0, 1, 1, 2) if has_costs else (0, 1)))
        for distance, relation, modulo in [
            chance.choice(
                [(1, ">=", None)] * 8
                + [(2, ">=", None), (3, ">=", None), (2, "=", None), (3, "<=", None), (1, ">=", 3)]
            )
        ]
        for victim in [chance.choice(("both", "first", "second"))]
    ]
    exclusions = [
        Exclusion(low, low + chance.randint(0, 1), chance.choice((None, "r1")), cost=cost())
        for low in chance.sample(band, chance.choice((0, 0, 1, 2)))
    ]
    return Stated(requests, rules, exclusions)
