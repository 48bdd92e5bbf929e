"""Interference on dense parts, from an integer matrix V with a row for each carrier.

Split a part's frequencies into k classes, and let Y be 1 for two carriers in one class. With
S = V Vᵀ, the sum of S * Y is that of the squared lengths of the k classes' sums of rows, so it is
at least sum(S) / k. What is left of the costs is bounded pair by pair. Splits may share one V.

Two splits may pair each frequency with its two neighbours. Two more matrices then count: `same`
for the split into single frequencies, and `signed` for the squared differences of neighbours' sums.

A cost counts once: in the layer of its rule's distance, and there in the part of its two carriers.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import ceil, comb, gcd
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, carriers_named, require, require_time, whole_number
from fapmip.model import HARD, Objective, Task
from fapmip.model.arrays import Flags, Integers, distinct_rows
from fapmip.model.pairs import all_carrier_pairs

MOST_CARRIERS, MOST_FREQUENCIES, MOST_SPLITS = 2000, 1024, 4
LARGEST = 2**44  # of an entry of S, of a cost and of a multiplier
BARRED = 2**49  # far above those, and a row of them still fits 64 bits


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem = task.problem
    require(task.objective is Objective.INTERFERENCE, f"it does not bound {task.objective}")
    require(not problem.is_open, "it needs a network that lists its frequencies")
    starts, distance = (
        [whole_number(layer["from"]) for layer in data["layers"]],
        problem.rules.operand,
    )
    require(starts == sorted(starts), "the layers are out of order")
    step, total, leaves = gcd(*task.rule_cost.clip(0).tolist()) or 1, 0, 0
    pairs = all_carrier_pairs(problem)
    for place, layer in enumerate(data["layers"]):
        counts = np.searchsorted(starts, distance, "right") == place + 1
        heeded = pairs[:, (counts | (task.rule_cost == HARD))[pairs[0]]]
        carriers_named(problem, [e for part in layer["parts"] for row in part["rows"] for e in row])
        for part in layer["parts"]:
            bounds = list(_DensePart(task, part, heeded).leaf_bounds(part["tree"], ()))
            total, leaves = total + max(0, ceil(min(bounds) / step) * step), leaves + len(bounds)
    return Confirmed(task.weight * total, (f"{leaves} sums of squares bound the costs from below",))


class _DensePart:
    """`costs[s]` is what two carriers pay at least if they share a class in s of the splits."""

    def __init__(self, task: Task, part: dict[str, Any], pairs: Integers) -> None:
        problem, rows = task.problem, [carriers_named(task.problem, row) for row in part["rows"]]
        carriers = np.array([each for row in rows for each in row], np.int64)
        self.row = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        spectrum = problem.spectrum
        splits = _integers(part["splits"])
        require(0 < len(carriers) <= MOST_CARRIERS, "a part is empty or too large")
        require(len(spectrum) <= MOST_FREQUENCIES, "there are too many frequencies")
        require(0 < len(splits) <= MOST_SPLITS, "a part has no split, or too many")
        place = np.full(problem.carrier_count, -1)
        place[carriers] = np.arange(len(carriers))
        rule, one, other = pairs[:, (place[pairs[1:]] >= 0).all(axis=0)]
        listed = np.array([np.isin(spectrum, domain) for domain in problem.domains])
        allowed = listed[problem.request_domain[problem.carrier_request[carriers]]]
        fixed = problem.fixed[carriers]
        allowed[fixed] = problem.current[carriers[fixed], None] == spectrum
        spectrum, allowed = spectrum[allowed.any(axis=0)], allowed[:, allowed.any(axis=0)]
        require(splits.shape[1] == len(spectrum), "a split lacks a class for some frequency")
        self.classes = [len(set(split)) for split in splits.tolist()]
        shared = (splits[:, :, None] == splits[:, None, :]).sum(axis=0)
        share = sum((Fraction(1, each) for each in self.classes), Fraction(0))
        # For each matrix: the weight of S by count of shared splits, and the least share of sum(S).
        self.kernels: dict[str, tuple[Sequence[int], Fraction]] = {
            "factor": (range(len(splits) + 1), share)
        }
        if len(splits) == 2 and (shared == 2).sum() == len(shared) and shared.sum(0).max() <= 4:
            self.kernels["same"] = (0, 0, 2), Fraction(2, len(spectrum))
            self.kernels["signed"] = (0, -1, 2), Fraction(0)
        self.costs = []
        for count in range(len(splits) + 1):
            gaps = np.unique(np.abs(spectrum[:, None] - spectrum)[shared == count])
            costs = self._costs(task, rule, place[one], place[other], gaps)
            self.costs.append(np.where(_can_meet(allowed, shared == count), costs, HARD))

    def _costs(
        self, task: Task, rule: Integers, one: Integers, other: Integers, gaps: Integers
    ) -> Integers:
        """Of the rules that are broken at every one of these gaps."""
        rules, size = task.problem.rules, len(self.row)
        columns = rules.relation, rules.distance, rules.tolerance, rules.modulo
        example, kind = distinct_rows([column[rule] for column in columns])
        always = np.array([rules.broken(each, 0, gaps).all() for each in rule[example]], bool)[kind]
        cost, soft = task.rule_cost[rule], np.zeros((size, size), np.int64)
        np.add.at(soft, (one, other), cost.clip(0) * always)
        costs, hard = soft + soft.T, always & (cost == HARD)
        costs[one[hard], other[hard]] = costs[other[hard], one[hard]] = HARD
        return costs

    def leaf_bounds(self, node: dict[str, Any], settled: tuple) -> Iterator[Fraction]:
        """A node asks whether two carriers share a class in all splits."""
        if "pair" not in node:
            yield self._bound(node, settled)
            return
        pair = self._places(node["pair"])
        require(len(pair) == 2 and len(settled) < 500, "a branch is malformed")
        yield from self.leaf_bounds(node["together"], (*settled, (pair, True)))
        yield from self.leaf_bounds(node["apart"], (*settled, (pair, False)))

    def _bound(self, leaf: dict[str, Any], settled: tuple) -> Fraction:
        """Sums run over ordered pairs, so they hold every cost twice."""
        require_time()
        shift, splits = whole_number(leaf["shift"]), len(self.classes)
        require(abs(shift) <= 40, "the shift is out of range")
        up, down = max(0, shift), max(0, -shift)
        charged, total = self._cuts(leaf)
        taken = [count * charged for count in range(splits + 1)]
        for key in self.kernels.keys() & leaf.keys():
            (weights, share), squares = self.kernels[key], self._squares(leaf[key])
            total += share * _sum(squares)
            taken = [each + weight * squares for each, weight in zip(taken, weights, strict=True)]
        least = np.full_like(charged, 2 * BARRED)
        for count, costs in enumerate(self.costs):
            scaled = np.minimum(costs >> down, LARGEST >> up) << up
            left = np.where(costs == HARD, BARRED, scaled) - taken[count]
            for (one, other), together in settled:
                if together != (count == splits):
                    left[one, other] = left[other, one] = 2 * BARRED
            least = np.minimum(least, left)
        np.fill_diagonal(least, -taken[splits].diagonal())
        return (total + _sum(least)) / 2 / Fraction(2) ** shift

    def _squares(self, rows: list[list[int]]) -> Integers:
        """S, for each two carriers."""
        factor = _integers(rows)
        require(len(factor) == self.row.max() + 1, "the matrix lacks a row, or has one too many")
        require(factor.shape[1] <= MOST_CARRIERS, "the matrix is too wide")
        require(
            -(2**22) < factor.min(initial=0) <= factor.max(initial=0) < 2**22, "it is too large"
        )
        squares = np.einsum("ik,jk->ij", factor, factor)[np.ix_(self.row, self.row)]
        require(squares.max() <= LARGEST, "the matrix is too large")
        return squares

    def _cuts(self, leaf: dict[str, Any]) -> tuple[Integers, Fraction]:
        """What their multipliers charge each pair, and what they are sure to bring in."""
        charged, total = np.zeros((len(self.row),) * 2, np.int64), 0
        for kind in ("triangles", "cliques"):
            for multiplier, *members in leaf[kind]:
                require(0 <= whole_number(multiplier) <= LARGEST, "a multiplier is out of range")
                places = self._places(members)
                if kind == "triangles":  # two that are with a first are with each other
                    signs, least = [-1, -1, 1], -len(self.classes)
                else:  # no plan has fewer pairs in a class than one that spreads them evenly
                    signs = [1] * comb(len(places), 2)
                    least = sum(each // k for k in self.classes for each in range(len(places)))
                for (one, other), sign in zip(combinations(places, 2), signs, strict=True):
                    charged[one, other] += sign * multiplier
                    require(abs(charged[one, other]) <= 4 * LARGEST, "the cuts are too heavy")
                total += 2 * multiplier * least
        return charged + charged.T, Fraction(total)

    def _places(self, numbers: list[int]) -> list[int]:
        require(all(0 <= whole_number(each) < len(self.row) for each in numbers), "no such carrier")
        require(len(set(numbers)) == len(numbers), "a carrier counts twice")
        return numbers


def _can_meet(allowed: Flags, between: Flags) -> Flags:
    """For two carriers, whether they may have some pair of frequencies that `between` marks."""
    kinds, kind = np.unique(allowed, axis=0, return_inverse=True)
    return (kinds @ between @ kinds.T)[np.ix_(kind.ravel(), kind.ravel())]


def _integers(rows: list[list[int]]) -> Integers:
    require(all(type(each) is int for row in rows for each in row), "a matrix is not whole")
    return np.array(rows, np.int64).reshape(len(rows), len(rows[0]))


def _sum(matrix: Integers) -> int:
    return sum(matrix.sum(axis=1).tolist())
