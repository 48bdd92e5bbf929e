"""How many carriers must go without, from cliques of choices that exclude each other.

A choice is a carrier on one frequency. A plan makes at most one choice of a clique, so any prices
on cliques bound the worth of the served carriers. A linear program finds the prices, and greedy
cliques that its solution overfills are added in rounds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.model import Progress
from fapmip.model.arrays import Flags, Floats, Integers
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.model import Model

MOST_CHOICES, MOST_FREQUENCIES = 8000, 128
DENOMINATOR = 1 << 16
CLIQUES_A_ROUND, PATIENCE, LP_SECONDS = 200, 12, 0.5


@dataclass(frozen=True, eq=False)
class CoverWitness:
    kind: ClassVar[str] = "cover"

    cliques: list[dict[str, Any]]

    def to_json(self) -> dict[str, Any]:
        return {"denominator": DENOMINATOR, "cliques": self.cliques}


def cover_bounds(board: Board) -> Iterator[Progress]:
    model = board.model
    if model.window or len(model.spectrum) > MOST_FREQUENCIES or not model.may_block:
        return
    carrier, place = np.nonzero(model.choices(model.spectrum))
    worth = model.unserved * ~model.stranded
    if not 0 < len(carrier) <= MOST_CHOICES or not 0 < worth.sum() < 2**40:
        return
    clashes, program = _clashes(model, carrier, place), _CoverProgram(carrier, worth)
    generator, best, idle = np.random.default_rng(0), np.inf, 0
    while idle < PATIENCE:
        while not program.solve():
            yield Progress()
        shares, prices = program.solution()
        idle, best = (0, program.served) if program.served < best - 1e-3 else (idle + 1, best)
        yield _proof(board, carrier, place, [(list(e), p) for e, p in prices.items() if p > 0])
        known = len(program.cliques)
        for first in generator.permutation(np.flatnonzero(shares > 1e-6))[:CLIQUES_A_ROUND]:
            clique = _greedy_clique(clashes, first, shares + generator.random(len(shares)) / 100)
            if shares[list(clique)].sum() > 1.001:
                program.add(clique)
        idle += PATIENCE // 3 * (len(program.cliques) == known)


def _clashes(model: Model, carrier: Integers, place: Integers) -> Flags:
    """Between choices."""
    clashes, frequency = carrier[:, None] == carrier, model.spectrum[place]
    starts, pairs = (
        np.searchsorted(carrier, range(model.carrier_count + 1)),
        all_carrier_pairs(model),
    )
    for rule, one, other in pairs[:, model.hard[pairs[0]]].T.tolist():
        ones, others = slice(*starts[one : one + 2]), slice(*starts[other : other + 2])
        clashes[ones, others] |= model.rules.broken(rule, frequency[ones, None], frequency[others])
    return (clashes | clashes.T) & ~np.eye(len(carrier), dtype=np.bool_)


def _greedy_clique(clashes: Flags, first: int, shares: Floats) -> tuple[int, ...]:
    clique, others = [int(first)], np.flatnonzero(clashes[first])
    others = others[np.argsort(-shares[others])]
    while len(others):
        clique.append(int(others[0]))
        others = others[clashes[others[0], others]]
    return tuple(sorted(clique))


class _CoverProgram:
    """The most worth that shares of choices can serve."""

    def __init__(self, carrier: Integers, worth: Integers) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(
            "use_dual_simplex: true use_preprocessing: false"
        )
        self._shares = [solver.NumVar(0, solver.infinity(), "") for _ in carrier]
        self._unit, self.served = int(worth.max()), 0.0
        solver.SetTimeLimit(int(1000 * LP_SECONDS))
        self.cliques: dict[tuple[int, ...], Any] = {}
        for share, own in zip(self._shares, worth[carrier] / self._unit, strict=True):
            solver.Objective().SetCoefficient(share, own)
        solver.Objective().SetMaximization()
        for own in np.split(np.arange(len(carrier)), np.flatnonzero(np.diff(carrier)) + 1):
            self._at_most_one(own.tolist())

    def _at_most_one(self, choices: tuple[int, ...]) -> Any:
        row = self._solver.Constraint(-self._solver.infinity(), 1)
        for each in choices:
            row.SetCoefficient(self._shares[each], 1)
        return row

    def add(self, clique: tuple[int, ...]) -> None:
        if clique not in self.cliques:
            self.cliques[clique] = self._at_most_one(clique)

    def solve(self) -> bool:
        """Whether it has ended. It goes on from where it was."""
        return bool(self._solver.Solve() == self._solver.OPTIMAL)

    def solution(self) -> tuple[Floats, dict[tuple[int, ...], int]]:
        self.served = self._solver.Objective().Value()
        unit = self._unit * DENOMINATOR
        shares = np.array([each.solution_value() for each in self._shares])
        return shares, {each: round(row.dual_value() * unit) for each, row in self.cliques.items()}


def _proof(
    board: Board, carrier: Integers, place: Integers, priced: list[tuple[list[int], int]]
) -> Progress:
    """A carrier pays the least of going without and of the prices of any choice."""
    model, charged = board.model, np.zeros(len(carrier), np.int64)
    for clique, price in priced:
        charged[clique] += price
    paid, step = model.unserved * DENOMINATOR, gcd(*model.unserved.tolist()) or 1
    np.minimum.at(paid, carrier, charged)
    total = sum(paid.tolist()) - sum(price for _, price in priced)
    if (bound := -(-total // (DENOMINATOR * step)) * step) <= board.bound:
        return Progress()
    cliques = [
        {
            "price": price,
            "carriers": model.labels.carriers[carrier[clique]].tolist(),
            "frequencies": model.spectrum[place[clique]].tolist(),
        }
        for clique, price in priced
    ]
    return Progress(bound=bound, witness=CoverWitness(cliques))
