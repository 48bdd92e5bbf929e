"""Check messages in exact arithmetic, and the clusters that add to their bound."""

from fractions import Fraction
from typing import Any

import numpy as np

from fapmip.checker.claims import (
    Confirmed,
    Refuted,
    carriers_named,
    require,
    require_time,
    whole_number,
)
from fapmip.checker.dual.costs import LARGEST, UnitCosts
from fapmip.checker.facts import least_value_from
from fapmip.model import SUMS, Task
from fapmip.model.arrays import Integers


class ShiftedCosts:
    """The costs of a plan, shifted by messages: their sum is the same for every plan."""

    def __init__(self, task: Task, witness: dict[str, Any]) -> None:
        problem = task.problem
        self.scale, hard_cost = whole_number(witness["scale"]), whole_number(witness["hard_cost"])
        require(self.scale > 0 and hard_cost >= 0, "the scale or the hard cost is out of range")
        self.step = whole_number(witness.get("step", 1))
        require(self.step > 0, "the step is out of range")
        carriers_named(problem, [name for unit in witness["units"] for name in unit])
        units = [carriers_named(problem, unit) for unit in witness["units"]]
        self._plain = UnitCosts(task, units, self.scale, hard_cost, self.step)
        self.edges = [tuple(distinct_places(edge, len(units), "unit")) for edge in witness["edges"]]
        require(len(set(map(frozenset, self.edges))) == len(self.edges), "an edge counts twice")
        self.own = [self._plain.own(unit) for unit in range(len(units))]
        self._messages = [self._read(witness["messages"], edge) for edge in range(len(self.edges))]
        for ends, messages in zip(self.edges, self._messages, strict=True):
            for unit, message in zip(ends, messages, strict=True):
                self.own[unit] += message
                require(np.abs(self.own[unit]).max() <= LARGEST, "the messages are too large")

    def between(self, edge: int) -> Integers:
        require_time()
        mine, theirs = self._messages[edge]
        return self._plain.between(*self.edges[edge]) - mine[:, None] - theirs

    def _read(self, messages: Any, edge: int) -> list[Integers]:
        counts = [len(self.own[unit]) for unit in self.edges[edge]]
        if messages is None:
            return [np.zeros(count, np.int64) for count in counts]
        for message, count in zip(messages[edge], counts, strict=True):
            require(len(message) == count, "a message does not have one number for each option")
            require(set(map(type, message)) <= {int}, "a message must have whole numbers")
            require(max(map(abs, message)) <= LARGEST, "a message is too large")
        return [np.array(message, np.int64) for message in messages[edge]]


def distinct_places(numbers: list[int], count: int, what: str) -> list[int]:
    """Different places in a list of `count` units or edges."""
    require(all(0 <= whole_number(each) < count for each in numbers), f"there is no such {what}")
    require(len(set(numbers)) == len(numbers), f"one {what} counts twice")
    return numbers


def confirm(task: Task, witness: dict[str, Any]) -> Confirmed:
    require(task.objective in SUMS, f"messages do not bound {task.objective}")
    require(not task.problem.is_open, "messages need a network that lists its frequencies")
    left = ShiftedCosts(task, witness)
    total = sum(int(costs.min()) for costs in left.own)
    total += sum(int(left.between(edge).min()) for edge in range(len(left.edges)))
    said = [f"the least costs of {len(left.own)} units and {len(left.edges)} edges"]
    if clusters := witness["cores"]:
        distinct_places(
            [unit for each in clusters for unit in each["units"]], len(left.own), "unit"
        )
        distinct_places(
            [edge for each in clusters for edge in each["edges"]], len(left.edges), "edge"
        )
        total += sum(_cluster_bound(left, cluster) for cluster in clusters)
        said.append(
            f"the bounds of {len(clusters)} clusters that share no cost, by branch and bound"
        )
    steps = -(-total // left.scale)  # each cost is rounded down to whole steps, and so is their sum
    if (bound := least_value_from(task, Fraction(steps * left.step))) is None:
        carriers = carriers_named(task.problem, [e for unit in witness["units"] for e in unit])
        conflict = task.problem.carrier_request[carriers].tolist()
        return Confirmed(None, (*said, "only a broken hard rule costs that much"), (), conflict)
    return Confirmed(bound, (*said, f"together they give {task.number(bound)}"))


def _cluster_bound(left: ShiftedCosts, cluster: dict[str, Any]) -> int:
    """What a plan pays at least on some units and edges, above their least costs."""
    from fapmip.checker.dual.branching import has_cheaper_plan

    bound = whole_number(cluster["bound"])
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
