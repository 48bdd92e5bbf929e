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
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.model import Model
from fapmip.search.order.choosing import one_fewer
from heuristics.order.tabu import BARRED, ClashGraph, cross_classes, improve, new_tabu
from heuristics.state.arcs import padded
from heuristics.state.chance import new_chance
from heuristics.state.landscape import NONE

STEPS_PER_CARRIER = 16  # of tabu search on a child, at first
MOST_STEPS = 100_000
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
            yield Progress(1, None if found is None else frequencies[found])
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
    """The pairs of carriers under a hard minimum distance, in both directions."""

    def __init__(self, model: Model) -> None:
        self.model = model
        rule, one, other = all_carrier_pairs(model)
        distance = model.rules.separation[rule] * model.hard[rule]
        one, other, distance = (each[distance > 0] for each in (one, other, distance))
        source = np.r_[one, other]
        order = np.argsort(source, kind="stable")
        self.first = np.searchsorted(source[order], np.arange(model.carrier_count + 1))
        self.other = np.r_[other, one][order]
        self.distances, self.reach = np.unique(np.tile(distance, 2)[order], return_inverse=True)

    def on(self, frequencies: Integers) -> ClashGraph:
        model, count = self.model, len(frequencies)
        stride, apart = padded(count), self.distances[:, None]
        ends = np.stack((frequencies - apart + 1, frequencies + apart), axis=2)
        bars = np.searchsorted(frequencies, ends).astype(np.int32)
        allowed = model.choices(frequencies)
        own = np.full((model.carrier_count, stride), BARRED, np.int32)
        own[:, :count][allowed] = 0
        is_alone = (np.diff(bars)[..., 0] == 1).all(axis=0)
        _, family = np.unique(allowed, axis=1, return_inverse=True)
        family = np.where(is_alone, family.ravel(), count + np.arange(count))
        rows, reach = (self.other * stride).astype(np.uint32), self.reach.astype(np.int32)
        return ClashGraph(
            self.first, rows, reach, bars, own.ravel(), stride, family, is_alone.all()
        )
