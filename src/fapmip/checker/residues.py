"""Residues: the rules whose modulo divides the witness's cost this much, whatever else holds.

The witness orders the carriers, and claims a cost for the rules among each tail of that order.
Each claim is checked by trying all residues, and cuts short the checks of the longer tails.
"""

from typing import Any

import numpy as np

from fapmip.checker.claims import (
    Confirmed,
    Refuted,
    carriers_named,
    require,
    require_time,
    search_deadline,
    whole_number,
)
from fapmip.checker.facts import move_costs
from fapmip.model import HARD, Objective, Task
from fapmip.model.arrays import Integers
from fapmip.model.pairs import all_carrier_pairs

MOST_CARRIERS, MOST_RESIDUES, MOST_COST = 32, 64, 2**50
BATCH = 200_000  # numbers


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, modulo = task.problem, whole_number(data["modulo"])
    carriers, tails = carriers_named(problem, data["carriers"]), [*map(whole_number, data["tails"])]
    is_sum = task.objective is Objective.INTERFERENCE and not problem.is_open
    require(is_sum, "residues bound only interference, on lists of frequencies")
    require(0 < len(carriers) == len(tails) <= MOST_CARRIERS, "the carriers do not fit")
    in_range = 0 < modulo <= MOST_RESIDUES and 0 <= min(tails) <= max(tails) <= MOST_COST
    require(in_range, "the modulo or a cost is out of range")
    tables, deadline = _tables(task, carriers, modulo), search_deadline()
    for first in reversed(range(len(carriers))):
        rows = np.zeros((len(carriers) - first, modulo), np.int64)
        if not first:
            rows = np.array([_own_costs(task, each, modulo) for each in carriers])
        if not np.ptp(rows, axis=1).any():  # adding one number to all residues changes no cost
            rows[0, 1:] = MOST_COST
        cheaper = _has_cheaper(rows, tables[first:, first:], [*tails[first:], 0], deadline)
        require(not cheaper, "some residues cost less than the witness says", Refuted)
    said = f"no residues modulo {modulo} of {len(carriers)} carriers cost less, by trying them all"
    return Confirmed(tails[0], (said,))


def _own_costs(task: Task, carrier: int, modulo: int) -> list[int]:
    """For each residue, the least that the carrier pays on a frequency that has it."""
    problem, current = task.problem, task.problem.current[carrier]
    listed = problem.domains[problem.carrier_domain[carrier]]
    listed = np.array([current]) if problem.fixed[carrier] else listed
    paid = move_costs(task)[carrier] * (listed != current)
    paid += task.weight * problem.prices(carrier, listed)
    return [paid[listed % modulo == each].min(initial=MOST_COST) for each in range(modulo)]


def _tables(task: Task, carriers: list[int], modulo: int) -> Integers:
    """By an earlier and a later carrier, the later one's residue, and the earlier one's."""
    rules, residues = task.problem.rules, np.arange(modulo)
    place = {carrier: at for at, carrier in enumerate(carriers)}
    tables = np.zeros((len(place), len(place), modulo, modulo), np.int64)
    for rule, one, other in all_carrier_pairs(task.problem).T.tolist():
        circle, cost = int(rules.modulo[rule]), int(task.rule_cost[rule])
        if circle and modulo % circle == 0 and one in place and other in place:
            cost = MOST_COST if cost == HARD else min(task.weight * cost, MOST_COST)
            table = tables[tuple(sorted((place[one], place[other])))]
            broken = rules.broken(rule, residues[:, None], residues)
            np.minimum(table + cost * broken, MOST_COST, out=table)
    return tables


def _has_cheaper(own: Integers, tables: Integers, tails: list[int], deadline: float) -> bool:
    """Than the first of `tails`. `rows` holds, by carrier left, residue and node, what it adds."""
    count, modulo = own.shape
    waiting = [(np.zeros(1, np.int64), own[:, :, None])]
    while waiting:
        require_time(deadline)
        paid, rows = waiting.pop()
        at, least = count - len(rows), rows.min(axis=1)
        residue, node = np.nonzero(
            paid + rows[0] + least[1:].sum(axis=0) + tails[at + 1] < tails[0]
        )
        if len(rows) == 1 and len(node):
            return True
        paid = paid[node] + rows[0, residue, node]
        rows = rows[1:].take(node, axis=2) + tables[at, at + 1 :].take(residue, axis=2)
        alive = np.flatnonzero(paid + rows.min(axis=1).sum(axis=0) + tails[at + 1] < tails[0])
        size = 1 + BATCH // (count * modulo**2)
        batches = (alive[start : start + size] for start in range(0, len(alive), size))
        waiting += ((paid[each], rows.take(each, axis=2)) for each in batches)
    return False
