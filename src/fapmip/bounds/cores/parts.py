"""Parts of a network, with only the rules that are hard under the objective."""

from collections.abc import Sequence

import numpy as np

from fapmip.board import Board
from fapmip.model import HARD, Problem, Task


def hard_part(task: Task, requests: Sequence[int]) -> Problem:
    """These requests, in this order."""
    rules, chosen = task.problem.rules, np.zeros(len(task.problem.requests), np.bool_)
    chosen[list(requests)] = True
    hard = task.rule_cost[chosen[rules.first] & chosen[rules.second]] == HARD
    part = task.problem.subnetwork(requests)
    if hard.all() and not part.has_prices:
        return part
    return part.changed(
        None, part.rules.select(hard), (e for e in part.exclusions if e.cost is None)
    )


def hardest_requests(board: Board, size: int) -> list[int]:
    """This many requests that trouble the search most, and those that they are linked to."""
    problem, trouble = board.task.problem, board.trouble.read()
    rules = problem.rules.select(board.task.rule_cost == HARD)
    degree = np.bincount(np.concatenate((rules.first, rules.second)), minlength=len(problem.demand))
    keys = (degree, degree if trouble is None else trouble, problem.demand > 0)
    chosen = np.zeros(len(degree), np.bool_)
    chosen[np.lexsort(keys)[-size:]] = True
    links = rules.select(rules.exact & (chosen[rules.first] | chosen[rules.second]))
    chosen[links.first] = chosen[links.second] = True
    return np.flatnonzero(chosen).tolist()
