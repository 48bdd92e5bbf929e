"""A dive from LP1: orient the rules that its solution breaks most, solve again, and repeat.

LP1 satisfies a rule for free with an orientation of 1/2. An oriented rule pushes its carriers
apart. The result bounds nothing, but its frequencies feel the rules.
"""

from collections.abc import Iterator

import numpy as np

from fapmip.board import Board
from fapmip.bounds.orientation import (
    MAX_RULES,
    OrientationProgram,
    add_moves,
    frequency_ranges,
    solve_program,
)
from fapmip.model.arrays import Floats
from fapmip.model.pairs import all_carrier_pairs

ROUNDS = 12
ORIENTED_SHARE = 0.4  # of the broken rules, in each round


def dive(board: Board, frequencies: Floats, generator: np.random.Generator) -> Iterator[Floats]:
    """The frequencies after each round. A hard rule is only the dearest, so each LP has some."""
    model, rules = board.model, board.model.rules
    if model.pairs_per_rule.sum() > MAX_RULES:
        return
    rule, one, other = all_carrier_pairs(model)
    distance, is_exact = rules.separation[rule], rules.exact[rule]
    cost = np.where(model.hard[rule], 2 * rules.cost.max(initial=1).clip(1), rules.cost[rule])
    low, high = frequency_ranges(model)
    program = OrientationProgram(low.tolist(), high.tolist(), [0] * len(low))
    add_moves(program, model)
    is_open, width = distance > 0, int(high.max() - low.min())
    for _ in range(ROUNDS):
        place = frequencies + generator.random(len(low)) / 1000  # breaks ties without a cycle
        gap = place[other] - place[one]
        lack = np.where(is_exact, abs(distance - abs(gap)), distance - abs(gap))
        broken = np.flatnonzero(is_open & (lack > 0.01))
        if not len(broken):
            return
        dearest = broken[np.argsort(-cost[broken] * lack[broken] / distance[broken], kind="stable")]
        for at in dearest[: 1 + int(ORIENTED_SHARE * len(broken))].tolist():
            ends = int(one[at]), int(other[at])
            (below, above), step = ends if gap[at] > 0 else ends[::-1], int(distance[at])
            paid = program.share(int(cost[at]), most=2 + width // step)
            program.rows.append(({above: 1, below: -1, paid: step}, step))
            program.rows += [({below: 1, above: -1, paid: step}, -step)] * int(is_exact[at])
            is_open[at] = False
        if (solution := solve_program(program, board)) is None:
            return
        frequencies = np.array(solution[0][: len(low)], float)
        yield frequencies
