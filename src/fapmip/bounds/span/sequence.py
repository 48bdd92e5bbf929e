"""The exact least span of a few crowded carriers: a clique, and those most tied to it."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.bounds.span.walks import spectrum_step
from fapmip.bounds.span.witness import level_from_span
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.model import Model
from heuristics.proofs.sequence import DEPTH, FAR, LIMIT, Orders, shortest_paths, try_orders

MOST_CARRIERS, MOST_PAIRS = 2000, 300_000  # of the network
MOST_MEMBERS, LARGEST_CLIQUE, CLIQUES = 32, 17, 8  # of a core
CENTRES, SEEDS = 200, 4
STEPS, MOST_STEPS = 50_000, 12_000_000  # between two pauses; and on one core, which a check repeats
MOST_STORED = 1 << 20


@dataclass(frozen=True)
class SequenceWitness:
    kind: ClassVar[str] = "sequence"

    carriers: list[str]
    span: int  # scaled

    def to_json(self) -> dict[str, Any]:
        return {"carriers": self.carriers, "span": self.span}


def sequence_bounds(board: Board) -> Iterator[Progress]:
    """The more promising a clique is, the more turns its core gets."""
    model = board.model
    if model.carrier_count > MOST_CARRIERS or model.pairs_per_rule.sum() > MOST_PAIRS:
        return
    gaps = _gaps(model)
    cores = [_grow(board, gaps, each) for each in _seeds(gaps)]
    debts = dict.fromkeys(range(len(cores)), 0)
    while debts:
        rank = min(debts, key=debts.__getitem__)
        debts[rank] += 4**rank
        if (progress := next(cores[rank], None)) is None:
            del debts[rank]
        yield progress or Progress()


def _gaps(model: Model) -> Integers:
    """Between carriers, in steps of the spectrum. Any that is cut short only weakens the bound."""
    pairs, gaps = all_carrier_pairs(model), np.zeros((model.carrier_count,) * 2, np.int64)
    rule, one, other = pairs[:, model.hard[pairs[0]]]
    np.maximum.at(gaps, (one, other), -(-model.rules.separation[rule] // spectrum_step(model)))
    return np.maximum(gaps, gaps.T).clip(0, (FAR - 1) // MOST_MEMBERS)


def _promise(gaps: Integers, clique: list[int]) -> int:
    """Twice a path's length, if each member lay between the two that it may be nearest to."""
    return int(np.sort(gaps[np.ix_(clique, clique)])[:, 1:3].sum())


def _cliques(gaps: Integers) -> list[list[int]]:
    """A greedy one around each carrier, the most promising first."""
    cliques = {}
    for centre in np.argsort(-gaps.sum(axis=1), kind="stable")[:CENTRES].tolist():
        clique, ties = [centre], gaps[centre]
        while ties.any() and len(clique) < LARGEST_CLIQUE:
            clique.append(int(ties.argmax()))
            ties = (ties + gaps[clique[-1]]) * (ties * gaps[clique[-1]] > 0)
        cliques[frozenset(clique)] = clique
    return sorted((e for e in cliques.values() if e[1:]), key=lambda e: -_promise(gaps, e))


def _seeds(gaps: Integers) -> list[list[int]]:
    """Cliques in different places."""
    seeds: list[list[int]] = []
    for clique in _cliques(gaps):
        if all(2 * len({*clique} & {*each}) <= len(clique) for each in seeds):
            seeds.append(clique)
    return seeds[:SEEDS]


def _grow(board: Board, gaps: Integers, members: list[int]) -> Iterator[Progress]:
    while len(members) <= MOST_MEMBERS and (yield from _solve(board, gaps, members)):
        ties = gaps[members].sum(axis=0)
        ties[members] = 0
        if not ties.any():
            return
        members = [*members, int(ties.argmax())]


def _solve(board: Board, gaps: Integers, members: list[int]) -> Generator[Progress, None, bool]:
    """Return whether it was settled."""
    model, step = board.model, spectrum_step(board.model)

    def in_steps(value: int) -> int:
        return (value - level_from_span(model, 0)) // (model.weight * step)

    orders = _orders(gaps[np.ix_(members, members)])
    for _ in range(MOST_STEPS // STEPS):
        if board.value is not None:
            orders.counters[LIMIT] = min(orders.counters[LIMIT], in_steps(board.value))
        try_orders(orders, enough := in_steps(board.bound), STEPS)
        if (span := int(orders.counters[LIMIT])) <= enough:
            yield Progress()
            return True
        if orders.counters[DEPTH] < 0:
            witness = SequenceWitness(model.labels.carriers[members].tolist(), span * step)
            yield Progress(bound=level_from_span(model, span * step), witness=witness)
            return True
        yield Progress()
    return False


def _orders(gaps: Integers) -> Orders:
    cliques = _cliques(gaps)[:CLIQUES]
    members, tables, count = np.full((len(cliques), LARGEST_CLIQUE + 1), -1), [], len(gaps)
    for row, clique in zip(members, cliques, strict=True):
        row[: len(clique)] = clique
        tables.append(np.zeros((1 << len(clique), len(clique)), np.int16))
        shortest_paths(gaps[np.ix_(clique, clique)], tables[-1])
    return Orders(
        gaps,
        members,
        starts=np.cumsum([0, *(each.size for each in tables)]),
        paths=np.concatenate([each.ravel() for each in tables]),
        left=np.full(count + 1, (1 << count) - 1),
        earliest=np.zeros((count + 1, count), np.int16),
        latest=np.full(count + 1, FAR),
        next_one=np.zeros(count + 1, np.int64),
        buckets=np.full(1 << min(count, 18), -1),
        links=np.empty(MOST_STORED, np.int64),
        failed_left=np.empty(MOST_STORED, np.int64),
        failed_earliest=np.empty((MOST_STORED, count), np.int16),
        counters=np.array([0, FAR, 0]),
    )
