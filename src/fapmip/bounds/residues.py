"""The least cost of the rules with a modulo alone, where a residue stands for all its frequencies.

It is a Russian doll search (Verfaillie, Lemaître and Schiex, 1996): the last two carriers are
solved, then the last three, and so on, and each optimum bounds the larger searches. Here a
step expands a whole batch of nodes.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import accumulate
from math import lcm
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.model import BLOCKED, HARD, Progress
from fapmip.model.arrays import Integers
from fapmip.model.pairs import all_carrier_pairs
from fapmip.presolve.model import Model

MOST_RESIDUES = 64
DEAREST = 2**50  # no cost counts for more, not even a hard rule's
BATCH = 100_000  # numbers in the rows of a step's children
STEPS_PER_TURN, MOST_TURNS = 30, 20  # the turns are for each doll

Cheapest = Generator[Progress, None, tuple[int, list[int]] | None]


@dataclass(frozen=True, eq=False)
class ResiduesWitness:
    """The rules among the carriers from each place on cost at least that place's `tails`."""

    kind: ClassVar[str] = "residues"

    modulo: int
    carriers: list[str]
    tails: list[int]  # the first is the bound, and counts the carriers' own costs too

    def to_json(self) -> dict[str, Any]:
        return {"modulo": self.modulo, "carriers": self.carriers, "tails": self.tails}


def residue_bounds(board: Board) -> Iterator[Progress]:
    """With ever more of the moduli, from the smallest up."""
    model = board.model
    for modulo in dict.fromkeys(accumulate(sorted(set(model.rules.modulo.tolist()) - {0}), lcm)):
        if modulo > MOST_RESIDUES:
            return
        own, costs = _own_costs(model, modulo), _gap_costs(model, modulo)
        order = _heaviest_first(costs.clip(max=model.dearest_plan + 1).sum(axis=2))
        own, costs, tails = own[order], costs[np.ix_(order, order)], [0]
        for first in reversed(range(len(order))):
            rows = own[first:] * (not first)
            if not (rows != rows[:, :1]).any():  # then a plan can turn round the circle
                rows[0, 1:] = DEAREST
            found = yield from _cheapest(rows, costs[first:, first:], tails)
            if found is None:
                return
            tails.insert(0, found[0])
        assert found
        witness = ResiduesWitness(modulo, model.labels.carriers[order].tolist(), tails[:-1])
        plan = _lifted(model, modulo, np.array(found[1])[np.argsort(order)])
        yield Progress(plan=plan, bound=tails[0], witness=witness)


def _choices(model: Model, carrier: int) -> tuple[Integers, Integers]:
    """Its frequencies, and what it pays on each."""
    current, listed = model.current[carrier], model.domains[model.carrier_domain[carrier]]
    listed = np.array([current]) if model.fixed[carrier] else listed
    return listed, model.prices(carrier, listed) + model.leaving[carrier] * (listed != current)


def _own_costs(model: Model, modulo: int) -> Integers:
    own = np.full((model.carrier_count, modulo), DEAREST)
    for carrier, row in enumerate(own):
        frequencies, paid = _choices(model, carrier)
        np.minimum.at(row, frequencies % modulo, paid)
    return own


def _gap_costs(model: Model, modulo: int) -> Integers:
    """For two carriers and the difference of their residues."""
    rules, count = model.rules, model.carrier_count
    costs = np.zeros((count, count, modulo), np.int64)
    for rule, one, other in all_carrier_pairs(model).T.tolist():
        if rules.modulo[rule] and not modulo % rules.modulo[rule]:
            cost = DEAREST if rules.cost[rule] == HARD else rules.cost[rule]
            paid = costs[one, other] + cost * rules.broken(rule, 0, np.arange(modulo))
            costs[one, other] = costs[other, one] = paid.clip(max=DEAREST)
    return costs


def _heaviest_first(ties: Integers) -> list[int]:
    """Each next carrier is the one that is most tied to those before it."""
    order = [int(ties.sum(axis=1).argmax())]
    while left := [each for each in range(len(ties)) if each not in order]:
        order.append(left[ties[np.ix_(left, order)].sum(axis=1).argmax()])
    return order


def _cheapest(own: Integers, costs: Integers, tails: list[int]) -> Cheapest:
    """The least cost and its residues. None if a hard rule must break, or the turns run out.

    A node has a cost, the residues so far, and a row for each carrier that is left. Nodes run
    along the last axis.
    """
    count, modulo = own.shape
    gaps = (np.arange(modulo)[:, None] - np.arange(modulo)) % modulo
    best, residues = DEAREST, None
    waiting = [(np.zeros(1, np.int64), np.zeros((0, 1), np.int8), own[:, :, None])]
    for step in range(1, STEPS_PER_TURN * MOST_TURNS):
        if not waiting:
            return None if residues is None else (best, residues)
        paid, chosen, rows = waiting.pop()
        at, paid = len(chosen), paid + rows[0]
        value, node = np.nonzero(paid + rows[1:].min(axis=1).sum(axis=0) + tails[at] < best)
        paid, chosen = paid[value, node], np.vstack((chosen[:, node], value.astype(np.int8)))
        rows = rows[1:].take(node, axis=2) + costs[at, at + 1 :][:, gaps].take(value, axis=2)
        least = paid + rows.min(axis=1).sum(axis=0) + tails[at]
        kept = np.flatnonzero(least < best)
        kept = kept[np.argsort(least[kept], kind="stable")]
        if at + 1 == count and len(kept):
            best, residues = int(paid[kept[0]]), chosen[:, kept[0]].tolist()
        elif len(kept):
            size = 1 + BATCH // (len(rows) * modulo**2) // (8 if residues is None else 1)
            batches = (kept[start : start + size] for start in range(0, len(kept), size))
            waiting += reversed([(paid[e], chosen[:, e], rows.take(e, axis=2)) for e in batches])
        if not step % STEPS_PER_TURN:
            yield Progress()
    return None


def _lifted(model: Model, modulo: int, residues: Integers) -> Integers:
    """Each carrier in turn takes the cheapest frequency that has its residue."""
    rules, plan = model.rules, np.full(model.carrier_count, BLOCKED)
    rule, first, second = all_carrier_pairs(model)
    cost = np.where(model.hard, DEAREST, rules.cost).astype(float)
    for carrier in np.lexsort((-model.leaving, ~model.fixed)).tolist():
        frequencies, paid = _choices(model, carrier)
        paid = paid + DEAREST * (frequencies % modulo != residues[carrier])
        own = (first == carrier) | (second == carrier)
        ends = (
            np.where(e[own] == carrier, frequencies[:, None], plan[e[own]]) for e in (first, second)
        )
        plan[carrier] = frequencies[
            (paid + rules.broken(rule[own], *ends) @ cost[rule[own]]).argmin()
        ]
    return plan
