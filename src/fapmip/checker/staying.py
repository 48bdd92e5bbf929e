"""Moves: of carriers that all clash with each other where they are now, one at most can stay."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, require, require_time
from fapmip.checker.facts import move_costs
from fapmip.model import BLOCKED, HARD, Objective, Task
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import misplaced
from fapmip.model.pairs import broken_pairs
from fapmip.model.products import hits


def _clashing(task: Task) -> Iterator[tuple[Integers, Integers]]:
    """Batches of the pairs that break a hard rule on their current frequencies."""
    listed, groups, current = task.ungrouped, task.problem.groups, task.problem.current
    for rule, first, second in broken_pairs(listed.problem, current):
        is_hard = listed.rule_cost[rule] == HARD
        yield first[is_hard], second[is_hard]
    if groups and task.group_cost == HARD:
        yield from ((each.first, each.second) for each in groups.broken_pairs(current))


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    problem, current = task.problem, task.problem.current
    counts_moves = task.objective in (Objective.MOVES, Objective.CHANGES, Objective.INTERFERENCE)
    require(counts_moves, f"it does not bound {task.objective}")
    clashes = set[tuple[int, int]]()
    for first, second in _clashing(task):
        require_time()
        ones, others = first.tolist(), second.tolist()
        clashes.update(zip(ones + others, others + ones, strict=True))
    leaving = set(np.flatnonzero(misplaced(task, current) & (current != BLOCKED)).tolist())
    leaving |= {one for one, other in clashes if problem.fixed[other]}
    groups = [[problem.carrier_index[name] for name in group] for group in data["groups"] if group]
    hit = [[problem.carrier_index[name] for name in names] for names in data["hits"]]
    counted = [*leaving, *(each for group in groups for each in group)]
    counted += [each for members in hit for each in members if not problem.fixed[each]]
    for members in hit:
        require_time()
        alone = np.where(np.isin(np.arange(len(current)), members), current, BLOCKED)
        require(next(hits(problem, alone), None), "it names a product that hits nothing")
    require(len(set(counted)) == len(counted), "it counts a carrier twice")
    for group in groups:
        require(clashes.issuperset(combinations(group, 2)), "two carriers of a group do not clash")
    said = (
        f"{len(leaving)} carriers cannot stay, whatever the others do",
        f"in each of {len(groups)} groups all clash where they are, so one at most can stay",
        *[f"each of {len(hit)} products needs a move of its own"] * bool(hit),
    )
    cost = move_costs(task).tolist()
    total = sum(cost[each] for each in leaving)
    total += sum(sum(sorted(cost[each] for each in group)[:-1]) for group in groups)
    total += sum(min(cost[each] for each in members if not problem.fixed[each]) for members in hit)
    return Confirmed(total, said)
