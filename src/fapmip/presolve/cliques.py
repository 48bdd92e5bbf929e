"""The heaviest cliques of a graph, by branch and bound on bit sets with a colouring bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fapmip.model.arrays import Integers, enumerate_blocks

AT_ONCE = 2048  # past this many vertices, one neighbourhood at a time keeps memory linear
STEPS_PER_PAUSE = 10_000  # a few milliseconds


@dataclass(frozen=True, eq=False)
class Graph:
    """Weighted vertices, with each edge stored in both directions. Edges may repeat."""

    weight: Integers
    starts: Integers
    neighbours: NDArray[np.int32]

    @classmethod
    def of(cls, weight: ArrayLike, first: ArrayLike, second: ArrayLike) -> Self:
        """From the ends of the edges. Loops are dropped, and a weight of 0 hides a vertex."""
        weight = np.asarray(weight, np.int64)
        first, second = np.asarray(first, np.int64), np.asarray(second, np.int64)
        first, second = first[first != second], second[first != second]
        arcs = np.sort(np.concatenate((first << 32 | second, second << 32 | first)))
        starts = np.searchsorted(arcs, np.arange(len(weight) + 1) << 32)
        return cls(weight, starts, arcs.astype(np.int32))

    @property
    def degree(self) -> Integers:
        return np.diff(self.starts)

    def around(self, vertex: int) -> NDArray[np.int32]:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def by_degree(self, vertices: NDArray) -> NDArray:
        """Each of them once, those with the most neighbours first."""
        vertices = np.unique(vertices)
        return vertices[
            np.argsort(self.starts[vertices] - self.starts[vertices + 1], kind="stable")
        ]

    def greedy_clique(self, candidates: NDArray) -> list[int]:
        """Take each candidate in turn that is joined to all those taken."""
        clique = []
        while len(candidates):
            clique.append(int(candidates[0]))
            around = self.around(clique[-1])  # ascending
            places = around.searchsorted(candidates)
            candidates = candidates[around.searchsorted(candidates, side="right") > places]
        return clique

    def arcs_from(self, vertices: NDArray) -> tuple[Integers, NDArray[np.int32]]:
        """For each arc that leaves `vertices`, its source's place among them and its target."""
        source, place = enumerate_blocks(self.starts[vertices + 1] - self.starts[vertices])
        return source, self.neighbours[self.starts[vertices][source] + place]


class Clique(NamedTuple):
    vertices: tuple[int, ...]
    size: int  # their weight
    proved: bool  # whether the search ended, so that none is heavier


class CliqueSearch:
    """A search among some of a graph's vertices that can pause."""

    def __init__(self, graph: Graph, among: ArrayLike | None = None) -> None:
        self.graph = graph
        chosen = np.arange(len(graph.weight)) if among is None else np.asarray(among, np.int64)
        self._order = graph.by_degree(chosen[graph.weight[chosen] > 0])
        self._place = np.full(len(graph.weight), -1, np.int32)  # scratch; -1 between uses
        self._steps = 0
        self.found: tuple[int, ...] = ()
        self.size = 0
        self.ended = False

    @property
    def best(self) -> Clique:
        return Clique(self.found, self.size, self.ended)

    def steps(self) -> Iterator[None]:
        """Search, with a pause every few milliseconds."""
        greedy = self.graph.greedy_clique(self._order)
        self._record(greedy, int(self.graph.weight[greedy].sum()))
        if len(self._order) <= AT_ONCE:
            yield from self._branch([], self._order)
        else:
            yield from self._search_neighbourhoods()
        self.ended = True

    def _record(self, vertices: list[int], size: int) -> None:
        if size > self.size:
            self.found, self.size = tuple(sorted(vertices)), size

    def _search_neighbourhoods(self) -> Iterator[None]:
        """Each vertex with its neighbours of higher degree, which are at most √(2·edges)."""
        weight, count = self.graph.weight, len(self._order)
        rank = np.full(len(weight), count)
        rank[self._order] = np.arange(count)
        for place, vertex in enumerate(self._order.tolist()):
            ranks = rank[self.graph.around(vertex)]
            earlier = self._order[np.unique(ranks[ranks < place])]
            if weight[vertex] + weight[earlier].sum() > self.size:
                yield from self._branch([vertex], earlier)
            if self._pause_is_due(30):
                yield

    def _pause_is_due(self, steps: int) -> bool:
        self._steps += steps
        if self._steps < STEPS_PER_PAUSE:
            return False
        self._steps = 0
        return True

    def _bit_sets(self, vertices: NDArray) -> list[int]:
        """The neighbours of each of these vertices among them."""
        count = len(vertices)
        self._place[vertices] = np.arange(count)
        source, target = self.graph.arcs_from(vertices)
        target = self._place[target]
        self._place[vertices] = -1
        self._steps += 200 + len(target) // 30
        joined = np.zeros((count, count + 1), np.bool_)  # the last column takes the outsiders
        joined[source, target] = True
        rows = np.packbits(joined[:, :count], axis=1, bitorder="little")
        return [int.from_bytes(row, "little") for row in map(bytes, rows)]

    def _branch(self, base: list[int], vertices: NDArray) -> Iterator[None]:
        """Extend the clique `base` in every promising way by `vertices`, its common neighbours."""
        joined, weight = self._bit_sets(vertices), self.graph.weight[vertices].tolist()
        names, clique = vertices.tolist(), list(base)
        size, candidates = int(self.graph.weight[base].sum()), (1 << len(names)) - 1
        if not candidates:
            self._record(clique, size)
        branches, above = _colour(candidates, joined, weight), []
        while True:
            if branches and size + branches[-1][1] > self.size:
                vertex, _ = branches.pop()
                above.append((size, candidates ^ 1 << vertex, branches))
                clique.append(names[vertex])
                size, candidates = size + weight[vertex], candidates & joined[vertex]
                if not candidates:
                    self._record(clique, size)
                branches = _colour(candidates, joined, weight)
                if self._pause_is_due(3 + len(branches)):
                    yield
            elif above:
                size, candidates, branches = above.pop()
                clique.pop()
            else:
                return


def _colour(candidates: int, joined: list[int], weight: list[int]) -> list[tuple[int, int]]:
    """Each candidate, with the most that a clique of it and of those before it can weigh.

    Independent sets cover the weights. A clique has at most one vertex of each.
    """
    bounds, total = [], 0
    uncovered: dict[int, int] = {}
    while candidates:
        free, members = candidates, []
        while free:
            lowest = free & -free
            vertex = lowest.bit_length() - 1
            members.append((uncovered.get(vertex) or weight[vertex], vertex))
            free &= ~(joined[vertex] | lowest)
        step = min(members)[0]
        total += step
        for left, vertex in members:
            if left == step:
                candidates ^= 1 << vertex
                bounds.append((vertex, total))
            else:
                uncovered[vertex] = left - step
    return bounds


def maximum_clique(
    graph: Graph,
    among: ArrayLike | None = None,
    stop: Callable[[], bool] | None = None,
    pauses: int | None = None,
) -> Clique:
    """The heaviest clique among these vertices, or the best by `stop` or by so many pauses."""
    search = CliqueSearch(graph, among)
    for _ in islice(search.steps(), pauses):
        if stop is not None and stop():
            break
    return search.best
