"""A bound on the greatest load: some carrier of a crowd must bear so much from the others alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from fapmip.board import Board
from fapmip.board.core import CoreWitness
from fapmip.exact import TooLarge, solve_part
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.cuts.part import part_of
from fapmip.presolve.model import Model

FIRST_SIZE, GROWTH = 4.0, 1.2  # in requests
FIRST_WORK = 0.05  # deterministic seconds for a crowd; they double when no size is worth trying
TRIES = 3  # crowds of one size


def load_bounds(board: Board) -> Iterator[Progress]:
    """Crowds grow while CP-SAT settles them. One that cannot beat the bound ends at once."""
    model, chance = board.model, np.random.default_rng(0)
    model = replace(model, max_moves=None, leaving=np.zeros_like(model.leaving))
    ties, size, work = _Ties(model), FIRST_SIZE, FIRST_WORK
    for turn in count():
        crowd = ties.crowd(round(size), chance)
        part = part_of(model, crowd)
        start = None if board.plan is None else board.plan[part.carriers]
        try:
            solved = solve_part(part.model, board, work=work, start=start, target=board.bound)
        except TooLarge:
            return
        requests, is_settled = tuple(part.requests.tolist()), solved.stopped
        bound = None if solved.conflict is not None else solved.bound
        witness = CoreWitness(board.model, requests, bound, found_by="cpsat")
        yield Progress(bound=bound, conflict=requests if bound is None else None, witness=witness)
        if is_settled and len(crowd) == len(model.demand):
            return
        if not is_settled:
            size, work = max(FIRST_SIZE, size / GROWTH), work * 1.3
        elif turn % TRIES == 0:
            size = max(size + 1, size * GROWTH)


class _Ties:
    """How strongly each two requests bear on each other. A hard rule counts as the dearest."""

    def __init__(self, model: Model) -> None:
        from scipy.sparse import coo_array

        rules, count = model.rules, len(model.demand)
        dearest = np.quantile(np.append(rules.load[rules.load > 0], 1), 0.95)
        strength = np.sqrt(np.where(model.hard, dearest, np.minimum(rules.load, dearest)))
        one_way = coo_array((strength, (rules.first, rules.second)), shape=(count, count))
        self.matrix = (one_way + one_way.T).tocsr()
        self.total = self.matrix.sum(axis=1) + 1e-9

    def crowd(self, size: int, chance: np.random.Generator) -> Integers:
        """From a request with strong ties, add the one most tied to those so far."""
        odds = (self.total / self.total.max()) ** 6
        pull, chosen = np.zeros(len(odds)), [int(chance.choice(len(odds), p=odds / odds.sum()))]
        while len(chosen) < min(size, len(odds)):
            pull += self.matrix[[chosen[-1]]].toarray()[0]
            pull[chosen] = -np.inf
            chosen.append(int(pull.argmax()))
        return np.array(chosen)
