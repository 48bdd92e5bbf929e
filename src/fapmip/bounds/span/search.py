"""Look for the group of requests whose carriers need the widest span.

A larger group is not always a better one: a request that may sit close to the others offers the
path a shortcut. So groups start as heavy cliques, and then gain and lose one request at a time.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.board import Board
from fapmip.bounds.clique.graph import conflict_graph
from fapmip.bounds.span.ends import bound_by_ends
from fapmip.bounds.span.prices import DENOMINATOR, best_prices
from fapmip.bounds.span.walks import (
    MOST_REQUESTS,
    RequestGroup,
    Walks,
    full_memory_walks,
    group_of,
    last_carrier_walks,
    least_length,
    parting_rules,
)
from fapmip.bounds.span.witness import PathWitness, bound_from_span
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cliques import Graph, maximum_clique
from fapmip.presolve.model import Model, Shape

CENTRES = 24  # the requests with the heaviest rules, around which groups are sought
POOL = 48  # neighbours of a centre
LEVELS = 4  # distances at which cliques are sought
CLIMBS = 4  # groups that are improved
FULL_MEMORY_STARTS = 12
FULL_MEMORY_CLIMBS = 2
CLIQUE_PAUSES = 20
FOR_ENDS = 12  # groups

Members = frozenset[int]


def clique_bounds(board: Board) -> Iterator[Progress]:
    """The heaviest clique of carriers, times the least distance in it."""
    model = board.model
    members = _heaviest_clique(conflict_graph(model, also_soft=True))[:MOST_REQUESTS]
    group = group_of(model, parting_rules(model), members)
    prices = (int(group.distance.min()),) * len(members)
    yield _proof(board.model, group, last_carrier_walks(group), prices, 1, beyond_next=False)[1]


def path_bounds(board: Board) -> Iterator[Progress]:
    """Rising bounds. At last, the best groups also heed distances beyond the next carrier."""
    yield from clique_bounds(board)
    for progress in _GroupSearch(board).steps():
        yield progress
        if board.stopped or progress.conflict is not None:
            return


def _heaviest_clique(graph: Graph, among: Integers | None = None) -> list[int]:
    return list(maximum_clique(graph, among, pauses=CLIQUE_PAUSES).vertices)


def _proof(
    model: Model,
    group: RequestGroup,
    walks: Walks,
    prices: tuple[int, ...],
    denominator: int,
    beyond_next: bool,
) -> tuple[float, Progress]:
    """The span that the prices prove, and what that means for the model."""
    length = least_length(group, walks, prices, denominator)
    if length is None:
        return 0.0, Progress()
    witness = PathWitness(model, group.requests, prices, denominator, beyond_next)
    bound = bound_from_span(model, group.requests, prices, denominator, length)
    conflict = group.requests if bound is None else None
    return length / denominator, Progress(bound=bound, conflict=conflict, witness=witness)


class _GroupSearch:
    def __init__(self, board: Board) -> None:
        self.board, self.model = board, board.model
        self.rules = parting_rules(self.model)
        self.pools: dict[Members, list[int]] = {}  # the requests that each group may gain
        self.spans: dict[Members, float] = {}  # of the groups that have been priced
        self.paths: dict[Members, PathWitness] = {}
        self.beyond_next = False

    def steps(self) -> Iterator[Progress]:
        for centre in self._centres():
            pool = self._pool(centre)
            for members in self._cliques(pool):
                yield from self._price(members, pool)
        firsts = self._best()
        if self.model.shape is Shape.LEVEL:
            paths = (self.paths[each] for each in firsts[:FOR_ENDS] if each in self.paths)
            yield from bound_by_ends(self.model, self.rules, paths)
        for members in firsts[:CLIMBS]:
            yield from self._climb(members)
        starts = self._best()[:CLIMBS] + firsts[:FULL_MEMORY_STARTS]
        self.spans, self.beyond_next = {}, True
        for members in starts:
            yield from self._price(members, self.pools[members])
        for members in self._best()[:FULL_MEMORY_CLIMBS]:
            yield from self._climb(members)

    def _best(self) -> list[Members]:
        return sorted(self.spans, key=self.spans.__getitem__, reverse=True)

    def _centres(self) -> list[int]:
        rules, demand = self.rules, self.model.demand.astype(float)
        load = np.bincount(rules.first, rules.separation * demand[rules.second], len(demand))
        load += np.bincount(rules.second, rules.separation * demand[rules.first], len(demand))
        heaviest = np.argsort(-load * (demand > 0), kind="stable")[:CENTRES]
        return heaviest[(load * demand)[heaviest] > 0].tolist()

    def _pool(self, centre: int) -> list[int]:
        """The centre, and then its weightiest neighbours."""
        rules, demand = self.rules, self.model.demand
        touching = np.flatnonzero((rules.first == centre) | (rules.second == centre))
        others = rules.first[touching] + rules.second[touching] - centre
        order = np.argsort(
            -rules.separation[touching] * demand[others].astype(float), kind="stable"
        )
        ranked = others[order][demand[others[order]] > 0].tolist()
        return list(dict.fromkeys([centre, *ranked]))[:POOL]

    def _cliques(self, pool: list[int]) -> Iterator[Members]:
        """The centre alone, and with heavy cliques of requests that keep well away from it."""
        group = group_of(self.model, self.rules, pool)
        yield frozenset(pool[:1])
        distances = np.unique(group.distance[0, 1:])
        for level in distances[:: len(distances) // LEVELS + 1]:
            far = 1 + np.flatnonzero(group.distance[0, 1:] >= level)
            for apart in sorted({1, int(level)}):
                graph = Graph.of(group.visits, *np.nonzero(np.triu(group.distance >= apart, 1)))
                yield frozenset(pool[each] for each in (0, *_heaviest_clique(graph, far)))

    def _climb(self, members: Members) -> Iterator[Progress]:
        pool, gained = self.pools[members], True
        while gained:
            gained = False
            for request in pool:
                if other := members ^ {request}:
                    yield from self._price(other, pool)
                    if self.spans[other] > self.spans[members] * (1 + 1e-5):
                        members, gained = other, True

    def _price(self, members: Members, pool: list[int]) -> Iterator[Progress]:
        if members in self.spans:
            return
        self.spans[members], self.pools[members], progress = 0.0, pool, Progress()
        group = group_of(self.model, self.rules, sorted(members))
        walks = full_memory_walks(group) if self.beyond_next else last_carrier_walks(group)
        if walks is not None and (prices := best_prices(self.board, group, walks)):
            proof = _proof(self.board.model, group, walks, prices, DENOMINATOR, self.beyond_next)
            self.spans[members], progress = proof
            if isinstance(progress.witness, PathWitness):
                self.paths[members] = progress.witness
        yield progress
