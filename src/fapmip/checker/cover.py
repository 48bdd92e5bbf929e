"""Cliques of choices, each a carrier on a frequency, of which a plan makes at most one.

Charge each choice the prices of its cliques. A plan's choices are then charged no more than all
prices together, and each carrier pays at least the lesser of going without and its cheapest choice.
"""

from collections import Counter, defaultdict
from math import gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, require, require_time, whole_number
from fapmip.model import HARD, Objective, Task
from fapmip.model.pairs import all_carrier_pairs


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, denominator = task.problem, whole_number(data["denominator"])
    require(task.objective is Objective.BLOCKING, f"a cover does not bound {task.objective}")
    require(
        denominator > 0 and not problem.is_open, "it needs listed frequencies and a denominator"
    )
    pairs, between = all_carrier_pairs(problem), defaultdict(list)
    for rule, one, other in pairs[:, task.rule_cost[pairs[0]] == HARD].T.tolist():
        between[one, other].append(rule)
    charged, total = Counter[tuple[int, int]](), 0
    for clique in data["cliques"]:
        require_time()
        carriers = [problem.carrier_index[each] for each in clique["carriers"]]
        choices = set(zip(carriers, map(whole_number, clique["frequencies"]), strict=True))
        require((price := whole_number(clique["price"])) >= 0, "a price is negative")
        require(
            _exclude_each_other(task, between, list(choices)), "a plan can make two of a clique"
        )
        charged.update(dict.fromkeys(choices, price))
        total -= price
    costs = [task.weight * each for each in problem.blocking_cost.tolist()]
    for carrier, cost in enumerate(costs):
        listed = problem.domains[problem.request_domain[problem.carrier_request[carrier]]]
        usable = (problem.current[[carrier]] if problem.fixed[carrier] else listed).tolist()
        total += min([cost * denominator, *(charged[carrier, each] for each in usable)])
    step = gcd(*costs) or 1
    said = f"a plan makes at most one choice from each of {len(data['cliques'])} cliques"
    return Confirmed(max(0, -(-total // (denominator * step)) * step), (said,))


def _exclude_each_other(
    task: Task, between: dict[tuple[int, int], list[int]], choices: list[tuple[int, int]]
) -> bool:
    carriers, frequencies = np.array(choices, np.int64).reshape(-1, 2).T
    tests = [
        (rule, at, to)
        for at, (one, _) in enumerate(choices)
        for to, (other, _) in enumerate(choices)
        for rule in between.get((one, other), ())
    ]
    rule, at, to = np.array(tests, np.int64).reshape(-1, 3).T
    is_broken = task.problem.rules.broken(rule, frequencies[at], frequencies[to])
    excluded = carriers[:, None] == carriers
    excluded[at[is_broken], to[is_broken]] = True
    return bool((excluded | excluded.T).all())
