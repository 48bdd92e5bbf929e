"""The graph of the requests that can never share a frequency."""

import numpy as np

from fapmip.model import HARD, Task
from fapmip.model.arrays import Flags
from fapmip.presolve.cliques import Graph


def conflict_graph(task: Task) -> Graph:
    """A vertex for each request, which weighs as many frequencies as it needs by itself."""
    problem, rules = task.problem, task.problem.rules
    parting = separating_rules(task)
    first, second = rules.first[parting], rules.second[parting]
    weight = np.minimum(problem.demand, 1)
    weight[first[first == second]] = problem.demand[first[first == second]]
    return Graph.of(weight, first, second)


def separating_rules(task: Task) -> Flags:
    """The hard rules that keep every carrier of one request off each frequency of another."""
    problem, rules = task.problem, task.problem.rules
    parting = (task.rule_cost == HARD) & (rules.separation > 0)
    if rules.scoped.any():
        for request, scope in (
            (rules.first, rules.first_scope),
            (rules.second, rules.second_scope),
        ):
            parting &= problem.carriers_in_scope(request, scope)[1] == problem.demand[request]
    return parting
