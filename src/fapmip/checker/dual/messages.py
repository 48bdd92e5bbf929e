"""Check messages in exact arithmetic, and the clusters that add to their bound."""

from math import gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, Refuted, carriers_named, keep_time, require, whole
from fapmip.checker.dual.costs import LARGEST, PlainCosts
from fapmip.model import SUMS, Objective, Task
from fapmip.model.arrays import Integers


def _as_value(task: Task, total: int, scale: int) -> int | None:
    """The least value that a plan can have from `total` / `scale` up. None if none is so high."""
    problem, step, most = task.problem, 1, task.problem.carrier_count
    if task.objective is Objective.INTERFERENCE:
        rule_costs, move_costs = task.rule_cost.clip(0), problem.move_cost.clip(0)
        step = gcd(
            *rule_costs.tolist(), *move_costs.tolist(), *problem.excluded.costs.clip(0).tolist()
        )
        most = (
            int(rule_costs @ problem.pairs_per_rule)
            + int(move_costs.sum())
            + problem.dearest_prices
        )
    elif task.objective is Objective.BLOCKING:
        step, most = gcd(*problem.blocking_cost.tolist()), int(problem.blocking_cost.sum())
    step = gcd(task.weight * step, task.move_price) or 1
    value = max(0, -(-total // (scale * step)) * step)
    return value if value <= task.weight * most + task.move_price * problem.carrier_count else None


class LeftCosts:
    """The costs of a plan, shifted by messages: their sum is the same for every plan."""

    def __init__(self, task: Task, witness: dict[str, Any]) -> None:
        problem = task.problem
        self.scale, hard_cost = whole(witness["scale"]), whole(witness["hard_cost"])
        require(self.scale > 0 and hard_cost >= 0, "the scale or the hard cost is out of range")
        carriers_named(problem, [name for unit in witness["units"] for name in unit])
        units = [carriers_named(problem, unit) for unit in witness["units"]]
        self._plain = PlainCosts(task, units, self.scale, hard_cost)
        self.edges = [tuple(places(edge, len(units), "unit")) for edge in witness["edges"]]
        require(len(set(map(frozenset, self.edges))) == len(self.edges), "an edge counts twice")
        self.own = [self._plain.own(unit) for unit in range(len(units))]
        self._messages = witness["messages"]
        for edge, ends in enumerate(self.edges):
            for unit, message in zip(ends, self._messages_of(edge), strict=True):
                self.own[unit] += message
                require(np.abs(self.own[unit]).max() <= LARGEST, "the messages are too large")

    def between(self, edge: int) -> Integers:
        keep_time()
        mine, theirs = self._messages_of(edge)
        return self._plain.between(*self.edges[edge]) - mine[:, None] - theirs

    def _messages_of(self, edge: int) -> list[Integers]:
        counts = [len(self.own[unit]) for unit in self.edges[edge]]
        if self._messages is None:
            return [np.zeros(count, np.int64) for count in counts]
        for message, count in zip(self._messages[edge], counts, strict=True):
            require(len(message) == count, "a message does not have one number for each option")
            require(max(map(abs, map(whole, message))) <= LARGEST, "a message is too large")
        return [np.array(message, np.int64) for message in self._messages[edge]]


def places(numbers: list[int], count: int, what: str) -> list[int]:
    """Different places in a list of `count` units or edges."""
    require(all(0 <= whole(each) < count for each in numbers), f"there is no such {what}")
    require(len(set(numbers)) == len(numbers), f"one {what} counts twice")
    return numbers


def confirm(task: Task, witness: dict[str, Any]) -> Confirmed:
    require(task.objective in SUMS, f"messages do not bound {task.objective}")
    require(not task.problem.is_open, "messages need a network that lists its frequencies")
    left = LeftCosts(task, witness)
    total = sum(int(costs.min()) for costs in left.own)
    total += sum(int(left.between(edge).min()) for edge in range(len(left.edges)))
    said = [f"the least costs of {len(left.own)} units and {len(left.edges)} edges"]
    if clusters := witness["cores"]:
        places([unit for each in clusters for unit in each["units"]], len(left.own), "unit")
        places([edge for each in clusters for edge in each["edges"]], len(left.edges), "edge")
        total += sum(_cluster_bound(left, cluster) for cluster in clusters)
        said.append(
            f"the bounds of {len(clusters)} clusters that share no cost, by branch and bound"
        )
    if (bound := _as_value(task, total, left.scale)) is None:
        return Confirmed(None, (*said, "only a broken hard rule costs that much"))
    return Confirmed(bound, (*said, f"together they give {task.number(bound)}"))


def _cluster_bound(left: LeftCosts, cluster: dict[str, Any]) -> int:
    """What a plan pays at least on some units and edges, above their least costs."""
    from fapmip.checker.dual.branching import has_cheaper_plan

    bound = whole(cluster["bound"])
    require(0 < bound <= LARGEST, "a cluster's bound is out of range")
    ends = [unit for edge in cluster["edges"] for unit in left.edges[edge]]
    place = {unit: at for at, unit in enumerate(dict.fromkeys(ends + cluster["units"]))}
    require(place, "a cluster is empty")
    own = [(left.own[unit] - left.own[unit].min()) * (unit in cluster["units"]) for unit in place]
    edges = []
    for edge in cluster["edges"]:
        (one, other), table = left.edges[edge], left.between(edge)
        edges.append((place[one], place[other], table - table.min()))
    require(
        not has_cheaper_plan(own, edges, bound), "a cluster has a plan below its bound", Refuted
    )
    return bound
