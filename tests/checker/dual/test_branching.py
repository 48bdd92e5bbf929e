from itertools import combinations

import numpy as np
from hypothesis import given, settings

from fapmip.checker.dual.branching import has_cheaper_plan
from tests.support.networks import seeds


@settings(max_examples=150)
@given(seeds)
def test_the_verdict_turns_exactly_at_the_optimum(seed):
    chance = np.random.default_rng(seed)
    sizes = chance.integers(1, 6, chance.integers(1, 7))
    top, step = chance.choice([2, 20, 10**15]), chance.choice([1, 7])
    rows = [step * chance.integers(top, size=size) for size in sizes]
    pairs = [pair for pair in combinations(range(len(sizes)), 2) if chance.random() < 0.8]
    edges = [(u, v, step * chance.integers(top, size=(sizes[u], sizes[v]))) for u, v in pairs]
    plans = np.indices(sizes).reshape(len(sizes), -1)
    costs = sum(row[options] for row, options in zip(rows, plans, strict=True))
    best = int((costs + sum(table[plans[u], plans[v]] for u, v, table in edges)).min())
    assert has_cheaper_plan(rows, edges, best + 1)
    assert best == 0 or not has_cheaper_plan(rows, edges, best)


def test_one_wide_unit_does_not_widen_the_tables_of_the_others():
    sizes = [30_000] + [2] * 12
    edges = [(u, v, np.eye(sizes[u], sizes[v], dtype=int)) for u, v in combinations(range(13), 2)]
    assert not has_cheaper_plan([np.zeros(size, int) for size in sizes], edges, 2 * 15)
