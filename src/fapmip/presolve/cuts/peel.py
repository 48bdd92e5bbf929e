"""The requests that can always be placed last, at no cost, and their placing."""

import numpy as np

from fapmip.model import BLOCKED, MINIMUM
from fapmip.model.arrays import Integers, starts_of
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Model, Shape

MOST_ROUNDS = 20


def peel(model: Model) -> Integers:
    """Each has more frequencies than the requests that follow it here, or stay, can bar."""
    if model.shape is not Shape.SUM or model.window or model.max_moves is not None or model.loads:
        return np.zeros(0, np.int64)
    rules, count = model.rules, len(model.demand)
    is_free = ~np.array([each.size > 0 for each in model.ranges])[model.request_domain]
    is_free[model.carrier_request[model.fixed | (model.leaving > 0)]] = False
    for ends in (rules.first, rules.second):
        is_free[ends[~rules.is_of(MINIMUM)]] = False
    is_free &= ~model.in_products
    if model.groups:
        is_free &= ~model.groups.is_bound[model.groups.label]
    sizes = np.array([len(each) for each in model.domains])[model.request_domain]
    gaps = np.array([np.diff(each).min(initial=BLOCKED) for each in model.domains])
    is_own = rules.first == rules.second
    sides = []
    for own, other in ((rules.first, rules.second), (rules.second, rules.first)):
        # One carrier bars the frequencies in an open interval of twice the distance.
        barred = np.ceil((2.0 * rules.operand - 1) / gaps[model.request_domain[own]]).clip(0)
        sides.append((own, other, barred * (model.demand[other] - is_own) / (1 + is_own)))
    stays, peeled = np.ones(count, np.bool_), [np.zeros(0, np.int64)]
    for _ in range(MOST_ROUNDS):
        lost = sum(np.bincount(own, barred * stays[other], count) for own, other, barred in sides)
        peeled.append(np.flatnonzero(is_free & stays & (lost < sizes)))
        if not len(peeled[-1]):
            break
        stays[peeled[-1]] = False
    return np.concatenate(peeled)


class Placer:
    """Gives peeled requests their frequencies, once all others have theirs."""

    def __init__(self, model: Model, peeled: Integers) -> None:
        rules, self.model = model.rules, model
        touching = np.isin(rules.first, peeled) | np.isin(rules.second, peeled)
        near = part_of(model, np.r_[peeled, rules.first[touching], rules.second[touching]])
        rule, *ends = all_carrier_pairs(near.model)
        source, target = near.carriers[np.r_[*ends]], near.carriers[np.r_[*ends[::-1]]]
        order = np.argsort(source, kind="stable")
        self._others, self._distances = (
            target[order],
            near.model.rules.operand[np.r_[rule, rule]][order],
        )
        self._starts = starts_of(np.bincount(source, minlength=model.carrier_count)).tolist()
        first = model.first_carrier.tolist()
        self.carriers = [e for at in peeled[::-1].tolist() for e in range(first[at], first[at + 1])]

    def place(self, plan: Integers, preferred: Integers) -> None:
        """Each keeps its `preferred` frequency if that is free."""
        plan[self.carriers] = BLOCKED
        for carrier in self.carriers:
            near = slice(self._starts[carrier], self._starts[carrier + 1])
            domain = self.model.domains[self.model.carrier_domain[carrier]]
            gaps = np.abs(domain[:, None] - plan[self._others[near]])
            free = domain[(gaps >= self._distances[near]).all(axis=1)]
            plan[carrier] = preferred[carrier] if preferred[carrier] in free else free[0]
