"""The values that a sum of costs can take."""

from math import gcd

import numpy as np

from fapmip.model import Objective, Task


def cost_step(task: Task) -> int:
    """A number that divides the value of every plan."""
    step = 1
    if task.objective is Objective.INTERFERENCE:
        costs = np.concatenate(
            (task.rule_cost, task.problem.move_cost, task.problem.excluded.costs)
        )
        step = int(np.gcd.reduce(costs[costs > 0]))
    elif task.objective is Objective.BLOCKING:
        step = int(np.gcd.reduce(task.problem.blocking_cost))
    return gcd(task.weight * step, task.move_price) or 1


def highest_value(task: Task) -> int:
    """What no valid plan exceeds, so that a higher bound proves that there is none."""
    problem = task.problem
    most = problem.carrier_count
    if task.objective is Objective.BLOCKING:
        most = int(problem.blocking_cost.sum())
    if task.objective is Objective.INTERFERENCE:
        most = int(np.maximum(task.rule_cost, 0) @ problem.pairs_per_rule)
        most += int(np.maximum(problem.move_cost, 0).sum()) + problem.dearest_prices
    return task.weight * most + task.move_price * problem.carrier_count


def rounded_up(task: Task, total: int, scale: int) -> int:
    """The least value of a plan that is not below `total` / `scale`."""
    step = cost_step(task)
    return max(0, -(-total // (scale * step)) * step)
