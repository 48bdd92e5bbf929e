"""Covers of the rules' graph by cliques, from which the models make their inequalities."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fapmip.exact.formulations.program import Watch
from fapmip.model.arrays import Integers
from fapmip.presolve.cliques import Graph, maximum_clique

Bits = int  # a set of vertices

CLIQUE_PAUSES = 5


class DistanceClique(NamedTuple):
    members: list[int]
    distance: int  # that any two members keep at least


class Edges(NamedTuple):
    first: Integers
    second: Integers
    distance: Integers


def widest_edges(first: Integers, second: Integers, distance: Integers) -> Edges:
    """Each edge once, with its greatest distance, and the greatest distances first."""
    order = np.argsort(-distance, kind="stable")
    key = np.minimum(first, second) << 32 | np.maximum(first, second)
    kept = order[np.sort(np.unique(key[order], return_index=True)[1])]
    return Edges(first[kept], second[kept], distance[kept])


def covering_cliques(edges: Edges, watch: Watch) -> Iterator[DistanceClique]:
    """Maximal cliques such that each edge lies in one that has its distance."""
    adjacent: dict[int, Bits] = defaultdict(int)
    listed = zip(*(column.tolist() for column in edges), strict=True)
    for distance, run in groupby(listed, key=lambda edge: edge[2]):
        level = [(one, other) for one, other, _ in run if one != other]
        uncovered: dict[int, Bits] = defaultdict(int)
        for graph in (adjacent, uncovered):
            _connect(graph, level)
        for one, other in level:
            if uncovered[one] >> other & 1:
                watch()
                members = _cover(one, other, adjacent, uncovered)
                yield DistanceClique(members, distance)


def large_cliques(edges: Edges, count: int, watch: Watch) -> list[list[int]]:
    """Cliques that hold every one of `count` vertices between them, the largest first."""
    graph = Graph.of(np.ones(count), edges.first, edges.second)
    cliques = [list(maximum_clique(graph, pauses=CLIQUE_PAUSES).vertices)]
    held = set(cliques[0])
    for vertex in np.argsort(-graph.degree, kind="stable").tolist():
        if vertex not in held:
            watch()
            cliques.append([vertex, *graph.greedy_clique(graph.by_degree(graph.around(vertex)))])
            held.update(cliques[-1])
    return sorted(cliques, key=len, reverse=True)


def _connect(graph: dict[int, Bits], edges: list[tuple[int, int]]) -> None:
    for one, other in edges:
        graph[one] |= 1 << other
        graph[other] |= 1 << one


def _cover(
    one: int, other: int, adjacent: dict[int, Bits], uncovered: dict[int, Bits]
) -> list[int]:
    """Grow a clique from an edge, along uncovered edges where it can, and mark its edges."""
    members, inside = [one, other], 1 << one | 1 << other
    candidates = adjacent[one] & adjacent[other]
    useful, best = uncovered[one] | uncovered[other], uncovered[one] & uncovered[other]
    while candidates:
        vertex = (candidates & best or candidates & useful or candidates).bit_length() - 1
        members.append(vertex)
        inside |= 1 << vertex
        candidates &= adjacent[vertex]
        useful |= uncovered[vertex]
        best &= uncovered[vertex]
    for vertex in members:
        uncovered[vertex] &= ~inside
    return members
