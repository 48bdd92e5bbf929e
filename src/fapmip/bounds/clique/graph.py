"""The graph of the requests that can never share a frequency."""

import numpy as np

from fapmip.model.arrays import Flags
from fapmip.presolve.cliques import Graph
from fapmip.presolve.model import Model


def conflict_graph(model: Model, also_soft: bool = False) -> Graph:
    """A vertex for each request, which weighs as many frequencies as it needs by itself."""
    rules = model.rules
    parting = separating_rules(model, also_soft)
    first, second = rules.first[parting], rules.second[parting]
    weight = np.minimum(model.demand, 1)
    weight[first[first == second]] = model.demand[first[first == second]]
    return Graph.of(weight, first, second)


def separating_rules(model: Model, also_soft: bool = False) -> Flags:
    """The hard rules that keep every carrier of one request off each frequency of another."""
    rules = model.rules
    parting = (model.hard | also_soft) & (rules.separation > 0)
    if rules.scoped.any():
        for request, scope in (
            (rules.first, rules.first_scope),
            (rules.second, rules.second_scope),
        ):
            parting &= model.carriers_in_scope(request, scope)[1] == model.demand[request]
    return parting
