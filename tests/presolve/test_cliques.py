import random

import networkx
import numpy as np
import pytest
from hypothesis import given, settings

from fapmip.presolve import cliques as search
from fapmip.presolve.cliques import Graph, maximum_clique
from tests.support.networks import seeds


@pytest.mark.parametrize("at_once", [0, 100])
@settings(max_examples=60)
@given(seeds)
def test_the_heaviest_clique_agrees_with_networkx(monkeypatch, at_once, seed):
    monkeypatch.setattr(search, "AT_ONCE", at_once)
    chance = random.Random(seed)
    known = networkx.gnp_random_graph(chance.randint(1, 24), chance.random(), seed)
    weight = [chance.randint(1, 1 + seed % 2 * 5) for _ in known]
    graph = Graph.of(weight, *np.reshape([*known.edges, *known.edges], (-1, 2)).T)
    among = chance.sample(range(len(weight)), chance.randint(1, len(weight)))
    cliques = [tuple(sorted(each)) for each in networkx.find_cliques(known.subgraph(among))]
    sizes = {clique: sum(weight[each] for each in clique) for clique in cliques}
    heaviest = sorted(each for each in cliques if sizes[each] == max(sizes.values()))

    best = maximum_clique(graph, among)
    assert best.vertices in heaviest and best.size == sizes[best.vertices] and best.proved


def test_a_stopped_search_keeps_its_best_clique():
    joined = np.triu(np.random.default_rng(0).random((400, 400)) < 0.9, 1)
    best = maximum_clique(Graph.of(np.ones(400), *np.nonzero(joined)), stop=lambda: True)
    assert not best.proved and best.size > 20
    assert joined[np.ix_(best.vertices, best.vertices)].sum() == best.size * (best.size - 1) // 2
