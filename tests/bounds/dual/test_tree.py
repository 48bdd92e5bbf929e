from itertools import combinations

import numpy as np
from hypothesis import given, settings

from fapmip.bounds.dual.cost_network import CostNetwork
from fapmip.bounds.dual.tree import TreeSearch
from tests.support.networks import seeds


def random_tables(seed):
    """Rows of up to three packs, costs of any size, and few enough plans to try them all."""
    chance = np.random.default_rng(seed)
    counts = chance.integers(1, chance.choice((4, 7, 23)), 10)
    counts = counts[np.cumprod(counts) < 100_000]
    top, grain = chance.choice((2, 5, 1000, 10**13)), chance.choice((1, 1, 70))
    own = [grain * chance.integers(0, top, count) * (seed % 2) for count in counts]
    pairs = [pair for pair in combinations(range(len(counts)), 2) if chance.random() < 0.85]
    edges = [(u, v, grain * chance.integers(0, top, (counts[u], counts[v]))) for u, v in pairs]
    return CostNetwork(own, edges)


def least_cost(tables):
    grid = np.indices([len(row) for row in tables.own], sparse=True)
    total = sum(row[options] for row, options in zip(tables.own, grid, strict=True))
    return int((total + sum(table[grid[u], grid[v]] for u, v, table in tables.edges)).min())


def searched(*arguments, **options):
    search = TreeSearch(*arguments, **options)
    for _ in search.steps(np.inf):
        pass
    assert search.ended
    return search


@settings(max_examples=150)
@given(seeds)
def test_the_search_finds_and_proves_the_least_cost(seed):
    tables = random_tables(seed)
    best = least_cost(tables)
    search = searched(tables, 2 * best + 70)
    rounding = best // 10**5 if best > 10**9 else 0  # such costs do not fit in 32 bits
    assert best - rounding <= search.bound <= best <= tables.cost(search.options) <= best + rounding


@settings(max_examples=60)
@given(seeds)
def test_a_ceiling_a_floor_and_a_tolerance_never_raise_the_bound(seed):
    tables = random_tables(seed)
    best = least_cost(tables)
    assert searched(tables, best // 2 + 1).bound == min(best, best // 2 + 1)
    assert 0.89 * best <= searched(tables, best + 9, tolerance=0.1).bound <= best
    assert searched(tables, 3 * best + 1, floor=2 * best).bound <= 2 * best
