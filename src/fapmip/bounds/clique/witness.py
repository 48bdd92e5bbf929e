"""What cliques, fixed frequencies and duplex pairs prove about the number of frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.bounds.clique.graph import separating_rules
from fapmip.model import Problem, Task
from fapmip.model.arrays import Integers


@dataclass(frozen=True, eq=False)
class CliqueWitness:
    """Cliques of requests, no two of which have a frequency in common."""

    kind: ClassVar[str] = "clique"
    problem: Problem
    cliques: tuple[tuple[int, ...], ...]

    def to_json(self) -> dict[str, Any]:
        requests = self.problem.requests
        return {"cliques": [[requests[each].name for each in clique] for clique in self.cliques]}


def frequencies_needed(
    problem: Problem, cliques: Sequence[Sequence[int]], sizes: Sequence[int]
) -> int:
    """The fixed frequencies, and those that each clique needs beside them."""
    fixed = fixed_frequencies(problem)
    needed = len(fixed)
    for clique, size in zip(cliques, sizes, strict=True):
        usable = fixed if problem.is_open else usable_frequencies(problem, clique)
        needed += max(0, size - len(np.intersect1d(fixed, usable)))
    return needed


def is_overfull(problem: Problem, clique: Sequence[int], size: int) -> bool:
    return not problem.is_open and size > len(usable_frequencies(problem, clique))


def fixed_frequencies(problem: Problem) -> Integers:
    return np.unique(problem.current[problem.fixed])


def usable_frequencies(problem: Problem, requests: Sequence[int]) -> Integers:
    """The frequencies that some carrier of these requests may take."""
    carriers = np.isin(problem.carrier_request, requests)
    free = problem.carrier_request[carriers & ~problem.fixed]
    domains = [problem.domains[each] for each in np.unique(problem.request_domain[free])]
    return np.unique(np.concatenate((*domains, problem.current[carriers & problem.fixed])))


def come_in_pairs(task: Task) -> bool:
    """Whether every plan uses an even number of frequencies.

    It does if every carrier is in a link, and no frequency has two others at a link's distance.
    """
    problem, rules = task.problem, task.problem.rules
    links = rules.select(separating_rules(task) & rules.exact & (problem.pairs_per_rule > 0))
    linked = problem.demand == 0
    linked[links.first] = linked[links.second] = True
    distances, spectrum = np.unique(links.distance), problem.spectrum
    if problem.is_open or not linked.all():
        return False
    partners = np.zeros(len(spectrum), np.int64)
    for distance in distances:
        partners += np.isin(spectrum + distance, spectrum)
        partners += np.isin(spectrum - distance, spectrum)
        if partners.max() > 1:
            return False
    return True
