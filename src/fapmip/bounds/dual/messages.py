"""Messages in whole numbers: their bound, the costs that they leave, and their witness."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from fapmip.model import HARD, Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Model
from fapmip.presolve.presolved import Presolved
from heuristics.compiler.arrays import LANES

if TYPE_CHECKING:
    from heuristics.proofs.ascent import MessageIndex


class Cluster(NamedTuple):
    """Some of the costs that messages leave, which come to at least `bound` in any plan."""

    units: tuple[int, ...]  # whose own costs it counts
    arcs: tuple[int, ...]  # one for each edge that it counts
    bound: int


@dataclass(frozen=True, eq=False)
class Dual:
    """All its numbers are `scale` times as large as its own model's values."""

    presolved: Presolved
    wiring: MessageIndex
    scale: int
    step: int  # the board's values are so many times as large again
    messages: Integers
    total: int
    reduced: Integers  # rows: a plan with this option costs at least this much above `total`

    @property
    def bound(self) -> int:
        return self.step * rounded_up(self.presolved.model, self.total, self.scale)

    def progress(self, clusters: tuple[Cluster, ...] = ()) -> Progress:
        model, witness = self.presolved.model, DualWitness(self, clusters)
        bound = rounded_up(
            model, self.total + sum(cluster.bound for cluster in clusters), self.scale
        )
        if bound > model.dearest_plan:
            return Progress(conflict=tuple(range(len(model.demand))), witness=witness)
        return Progress(bound=self.step * bound, witness=witness)

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """The units that each arc leaves and reaches."""
        reaches = self.presolved.landscape.arcs["first"]
        return list(zip(reaches[self.wiring.back].tolist(), reaches.tolist(), strict=True))

    def message(self, arc: int) -> Integers:
        start, units = self.wiring.message[arc], self.presolved.landscape.units
        return self.messages[start : start + units["options"][self.ends[arc][0]]]

    def unit_costs(self, unit: int) -> Integers:
        """What each option costs with its messages, above the cheapest."""
        landscape = self.presolved.landscape
        row, options, first_arc, end_arc = landscape.units[unit].tolist()[:4]
        costs = self.scale * landscape.own[row : row + options].astype(np.int64)
        costs += sum(map(self.message, range(first_arc, end_arc)))
        return costs - costs.min()

    def edge_costs(self, arc: int) -> Integers:
        """What each pair of options costs without its messages, above the cheapest."""
        landscape = self.presolved.landscape
        mine, theirs = self.message(arc), self.message(self.wiring.back[arc])
        start, width = landscape.arcs["table"][arc], -(-len(theirs) // LANES) * LANES
        table = landscape.tables[start : start + len(mine) * width].reshape(-1, width)
        costs = self.scale * table[:, : len(theirs)].astype(np.int64) - mine[:, None] - theirs
        return costs - costs.min()


@dataclass(frozen=True, eq=False)
class DualWitness:
    kind: ClassVar[str] = "dual"
    dual: Dual
    clusters: tuple[Cluster, ...]

    def to_json(self) -> dict[str, Any]:
        dual, presolved = self.dual, self.dual.presolved
        names, back = presolved.model.labels.carriers, dual.wiring.back
        units = map(presolved.carriers, range(len(presolved.landscape.units)))
        arcs = [arc for arc, (one, other) in enumerate(dual.ends) if one < other]
        edge = {each: place for place, arc in enumerate(arcs) for each in (arc, int(back[arc]))}

        def messages(arc: int) -> list[list[int]]:
            return [dual.message(each).tolist() for each in (arc, back[arc])]

        return {
            "scale": dual.scale,
            "step": dual.step,
            "hard_cost": int(presolved.landscape.hard_cost),
            "units": [[names[carrier] for carrier in unit] for unit in units],
            "edges": [list(dual.ends[arc]) for arc in arcs],
            "messages": [messages(arc) for arc in arcs] if dual.messages.any() else None,
            "cores": [
                {"units": list(units), "edges": [edge[arc] for arc in arcs], "bound": bound}
                for units, arcs, bound in self.clusters
            ],
        }


def rounded_up(model: Model, total: int, scale: int) -> int:
    """The least value of a plan that is not below `total` / `scale`."""
    step = common_cost(model)
    return max(0, -(-total // (scale * step)) * step)


def common_cost(model: Model) -> int:
    costs = np.concatenate((model.rules.cost, model.leaving, model.unserved, model.range_costs))
    return int(np.gcd.reduce(costs[costs != HARD])) or 1
