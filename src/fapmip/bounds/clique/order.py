"""Clique bounds on the order: for the whole network, each domain and each separate band."""

from collections.abc import Callable, Iterator

import numpy as np

from fapmip.board import Board
from fapmip.bounds.clique.graph import conflict_graph
from fapmip.bounds.clique.witness import (
    CliqueWitness,
    come_in_pairs,
    fixed_frequencies,
    frequencies_needed,
    is_overfull,
)
from fapmip.model import Progress
from fapmip.model.arrays import Integers, starts_of
from fapmip.presolve.cliques import Clique, CliqueSearch, Graph, maximum_clique
from fapmip.presolve.model import Model, Shape

MOST_DOMAINS = 64  # that are compared with each other to find separate bands


def shared_graph(board: Board) -> Graph:
    return board.once(conflict_graph, board.model)


def domain_cliques(
    model: Model, graph: Graph, stop: Callable[[], bool] | None = None
) -> list[Clique]:
    """For each of `problem.domains`, the largest clique among the requests that have it."""
    requests = np.argsort(model.request_domain, kind="stable")
    cuts = starts_of(np.bincount(model.request_domain))[1:-1]
    return [
        Clique((), 0, False) if stop and stop() else maximum_clique(graph, among, stop)
        for among in np.split(requests, cuts)
    ]


def clique_bounds(board: Board) -> Iterator[Progress]:
    """Rising bounds on the order, or a clique with too few frequencies under any objective."""
    model, graph = board.model, shared_graph(board)
    step = 2 if come_in_pairs(board.model) else 1
    for bands in _ways_to_split(model):
        cliques: list[Clique] = []
        for band in bands:
            search, told = CliqueSearch(graph, band), 0
            for _ in search.steps():
                news, told = search.size > told, search.size
                yield _progress(board, [*cliques, search.best], step) if news else Progress()
            cliques.append(search.best)
            yield _progress(board, cliques, step)


def _progress(board: Board, cliques: list[Clique], step: int) -> Progress:
    model = board.model
    requests, size, _ = cliques[-1]
    if is_overfull(model, requests, size):
        return Progress(conflict=requests, witness=CliqueWitness(model, (requests,)))
    if model.shape is not Shape.COUNT:
        return Progress()
    members = tuple(each.vertices for each in cliques if each.size)
    order = frequencies_needed(model, members, [each.size for each in cliques if each.size])
    return Progress(
        bound=model.weight * (order + order % step), witness=CliqueWitness(model, members)
    )


def _ways_to_split(model: Model) -> Iterator[list[Integers]]:
    """Lists of sets of requests, such that no two sets of a list have a frequency in common."""
    yield [np.arange(len(model.demand))]
    if not 1 < len(model.domains) <= MOST_DOMAINS:
        return
    domains = [set(each.tolist()) for each in model.domains]
    movable = np.ones(len(model.demand), np.bool_)
    movable[model.carrier_request[model.fixed]] = False
    fixed = set(fixed_frequencies(model).tolist())
    everyone = range(len(domains))
    for kept in (list(everyone), [each for each in everyone if not domains[each] & fixed]):
        bands = _bands(domains, kept)
        if len(bands) > 1 or 0 < len(kept) < len(domains):
            yield [np.flatnonzero(movable & np.isin(model.request_domain, b)) for b in bands]
        if not fixed:
            return


def _bands(domains: list[set[int]], kept: list[int]) -> list[list[int]]:
    """The kept domains, grouped so that those which overlap are together."""
    bands: list[list[int]] = []
    for new in kept:
        met = [band for band in bands if any(domains[new] & domains[each] for each in band)]
        bands = [band for band in bands if band not in met]
        bands.append([new, *(each for band in met for each in band)])
    return bands
