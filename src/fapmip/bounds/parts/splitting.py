"""Split a task whose objective is a sum into tasks that can be solved apart."""

import numpy as np

from fapmip.model import BLOCKED, Problem, Task
from fapmip.model.arrays import Integers, enumerate_blocks
from fapmip.presolve.components import component_labels

SMALL_PART = 24  # carriers; smaller parts are put together, since each model has a fixed cost


def part_labels(problem: Problem) -> Integers:
    """For each request, the least request that a chain of rules joins it to."""
    return component_labels(len(problem.requests), problem.rules.first, problem.rules.second)


def independent_parts(problem: Problem) -> list[Integers]:
    """Sets of requests with no rule between any two of them, the smallest first."""
    label = part_labels(problem)
    carriers = np.bincount(label, problem.demand).astype(np.int64)
    small = carriers < SMALL_PART
    filled = np.cumsum(carriers * small) // SMALL_PART
    group = np.where(small, filled, filled[-1] + 1 + np.arange(len(carriers)))[label]
    by_group = np.argsort(group, kind="stable")
    parts = np.split(by_group, np.flatnonzero(np.diff(group[by_group])) + 1)
    return sorted((part for part in parts if problem.demand[part].any()), key=len)


def carriers_of(problem: Problem, requests: Integers) -> Integers:
    request, place = enumerate_blocks(problem.demand[requests])
    return problem.first_carrier[requests][request] + place


def part_task(task: Task, requests: Integers) -> Task:
    """The task on some requests, with no cap on moves."""
    part = task.problem.subnetwork(requests)
    can_move = (part.current != BLOCKED).any()
    return Task(part, task.objective, None, task.move_cost if can_move else 0)
