"""Order on dense networks: two plans on one channel fewer, crossed and improved by tabu search.

This is HEAD (Moalic and Gondran, 2018). After each cycle of generations, the best plan of the
cycle before it replaces a parent, which keeps the two from growing alike.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Model
from fapmip.search.cells.cells import Cells
from fapmip.search.order.choosing import nearest_to_current, one_fewer
from heuristics.order.tabu import BARRED, ClashGraph, cross_classes, improve, new_tabu
from heuristics.state.arcs import padded
from heuristics.state.chance import new_chance
from heuristics.state.landscape import NONE

STEPS_PER_CARRIER = 16  # of tabu search on a child, at first
MOST_STEPS = 100_000
RARE = 0.05  # the share of the widest distances, and of the carriers with other domains
CYCLE = 10  # generations
FIRST_PATIENCE = 60  # cycles without a gain, before another start


def search_by_crossing(run: Run) -> Iterator[Progress]:
    """An iteration is one tabu search."""
    presolved, board = run.presolved(hard_only=True), run.board
    neighbours, failures = board.once(_Neighbours, run.model), 0
    while not run.finished:
        plan, value = board.plan, board.value
        assert plan is not None
        if (frequencies := one_fewer(presolved, plan, run.generator)) is None:
            return
        start = np.where(np.isin(plan, frequencies), np.searchsorted(frequencies, plan), NONE)
        # Short searches suit some networks and long ones others.
        steps = min(STEPS_PER_CARRIER * len(plan) << failures % 3, MOST_STEPS)
        patience = FIRST_PATIENCE * (1 + failures // 3)
        graph = neighbours.on(frequencies)
        for found in _generations(graph, start, steps, patience, run.generator):
            plan = None if found is None else nearest_to_current(run.model, frequencies[found])
            yield Progress(1, plan)
            if board.value != value or run.finished:
                break
        failures = failures + 1 if board.value == value else 0


def _generations(
    graph: ClashGraph, start: Integers, steps: int, patience: int, generator: np.random.Generator
) -> Iterator[Integers | None]:
    """Yield after each search, and end with a plan if one has no clash."""
    tabu, chance = new_tabu(graph), new_chance(generator)
    sizes, children = np.zeros((3, len(graph.family)), np.int64), np.array([start, start])
    children[1, generator.random(len(start)) < 0.5] = NONE
    older, record, stalled = None, inf, 0
    while stalled < patience:
        elite, fewest = start, inf
        for generation in range(CYCLE):
            for child in children:
                clashes = improve(graph, tabu, chance, child, steps)
                yield None if clashes else child
                if not clashes:
                    return
                if clashes < fewest:
                    elite, fewest = child.copy(), clashes
            parents = children.copy()
            if generation == CYCLE - 1 and older is not None:
                parents[0] = older
            for child in children:
                cross_classes(graph.family, chance, parents, child, sizes)
                parents = parents[::-1].copy()
        if _are_alike(*parents):
            children[0] = NONE
        older, record, stalled = elite, min(record, fewest), 0 if fewest < record else stalled + 1


def _are_alike(one: Integers, other: Integers) -> bool:
    """Whether nearly all carriers are grouped in the same way, whatever their channels."""
    shared = np.zeros((one.max() + 1, other.max() + 1), np.int64)
    np.add.at(shared, (one, other), 1)
    return bool(shared.max(axis=1).sum() >= 0.99 * len(one))


class _Neighbours:
    """The pairs of carriers under a rule, in both directions."""

    def __init__(self, model: Model) -> None:
        self.model, cells = model, Cells.of(model, apart=True)
        distance = model.rules.operand[cells.rule]
        usual = np.quantile(np.append(distance[cells.is_minimum], 0), 1 - RARE, method="higher")
        is_common = cells.is_minimum & (distance <= usual)
        self.first, self.other = cells.first_of(cells.source[is_common]), cells.target[is_common]
        self.distances, self.reach = np.unique(distance[is_common], return_inverse=True)
        self.rare = cells.with_arcs(~is_common).as_rare()

    def on(self, frequencies: Integers) -> ClashGraph:
        model, count = self.model, len(frequencies)
        stride, apart = padded(count), self.distances[:, None]
        ends = np.stack((frequencies - apart + 1, frequencies + apart), axis=2)
        bars = np.searchsorted(frequencies, ends).astype(np.int32)
        allowed = model.choices(frequencies)
        own = np.full((model.carrier_count, stride), BARRED, np.int32)
        own[:, :count][allowed] = 0
        is_alone = (np.diff(bars)[..., 0] == 1).all(axis=0)
        # The tabu search soon mends what renaming a channel does to a few carriers.
        kinds, sizes = np.unique(allowed, axis=0, return_counts=True)
        usual = kinds[sizes >= min(RARE * model.carrier_count, sizes.max())]
        _, family = np.unique(usual, axis=1, return_inverse=True)
        family = np.where(is_alone, family.ravel(), count + np.arange(count))
        rows, reach = (self.other * stride).astype(np.uint32), self.reach.astype(np.int32)
        common = self.first, rows, reach, bars
        return ClashGraph(
            *common, self.rare, frequencies, own.ravel(), stride, family, is_alone.all()
        )
