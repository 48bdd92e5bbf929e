"""Cliques: carriers that must all have different frequencies."""

from itertools import combinations
from math import isqrt
from typing import Any

import numpy as np

from fapmip.checker.claims import Confirmed, Refused, requests_named, require
from fapmip.checker.facts import distinct_carriers, duplex_partners, least_gaps, usable_frequencies
from fapmip.model import HARD, Objective, Task


def confirm(task: Task, witness: dict[str, Any]) -> Confirmed:
    problem = task.problem
    require(task.objective is not Objective.BLOCKING, "a clique says nothing about blocking")
    cliques = [requests_named(problem, names) for names in witness["cliques"]]
    require(all(cliques), "a clique is empty")
    sizes = [_size(task, clique) for clique in cliques]
    usable = [usable_frequencies(problem, clique) for clique in cliques]
    said = [f"a clique of {size} carriers that need different frequencies" for size in sizes]
    for clique, size, frequencies in zip(cliques, sizes, usable, strict=True):
        if not problem.is_open and size > len(frequencies):
            said.append("they have fewer frequencies than that to choose from")
            return Confirmed(None, tuple(said), conflict=clique)
    require(task.objective is Objective.ORDER, f"a clique does not bound {task.objective}")
    if len(cliques) > 1:
        apart = all(one.isdisjoint(other) for one, other in combinations(usable, 2))
        require(apart and not problem.is_open, "two of the cliques can use the same frequency")
        said.append("no two of the cliques can use the same frequency")
    if fixed := set(problem.current[problem.fixed].tolist()):
        said.append(f"{len(fixed)} different frequencies are fixed")
    order = len(fixed)
    for size, frequencies in zip(sizes, usable, strict=True):
        order += max(0, size - len(fixed if problem.is_open else fixed & frequencies))
    if order % 2 and duplex_partners(task) is not None:
        order += 1
        said.append("every frequency is used together with its one duplex partner")
    return Confirmed(task.weight * order, tuple(said))


def _size(task: Task, clique: list[int]) -> int:
    """How many frequencies a clique uses. One that is no clique is refused."""
    problem = task.problem
    clique = clique[: isqrt(2 * len(problem.rules)) + 2]  # so many already lack a rule
    gaps = least_gaps(problem, clique, task.rule_cost == HARD)
    for pair in np.argwhere(np.triu(gaps == 0, 1))[:1]:
        one, other = (problem.requests[clique[each]].name for each in pair)
        raise Refused(f"no hard rule keeps {other} and {one} apart")
    return sum(distinct_carriers(problem, clique, gaps))
