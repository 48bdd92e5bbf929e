"""What makes a proof short: variables that can trade places, and a clique to name the channels."""

from collections import defaultdict

import numpy as np

from fapmip.bounds.cores.network import Arcs
from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.cliques import Graph, maximum_clique

CLIQUE_PAUSES = 2
CLIQUE_WEIGHT = 16  # of a member, against what its place among the variables may take off


def twin_arcs(arcs: Arcs, domains: Integers) -> Flags:
    """The arcs whose two variables can swap values in any solution, so may be taken in order."""
    noise = np.random.default_rng(0).integers(2**63, size=len(domains) + 1).astype(np.uint64)
    kind = (arcs.table + 1).astype(np.uint64) * (noise[-1] | np.uint64(1))
    kind ^= kind >> np.uint64(29)
    sums = np.zeros(len(domains), np.uint64)
    np.add.at(sums, arcs.source, kind * noise[arcs.target])
    rests = (sums[one] - kind * noise[other] for one, other in (arcs[:2], arcs[1::-1]))
    likely = np.equal(*rests) & (domains[arcs.source] == domains[arcs.target]).all(1)

    # The sums only suggest twins. A proof must not rest on a hash.
    rows: dict[int, dict[int, int]] = defaultdict(dict)
    suspects = arcs.select(np.isin(arcs.source, arcs.source[likely]))
    for source, target, table in np.transpose(suspects).tolist():
        rows[source][target] = table
    leader = np.arange(len(domains))
    for one, other, _ in np.transpose(arcs.select(likely)).tolist():
        if one < other and leader[one] == one and leader[other] == other:
            swapped = {other if each == one else each: table for each, table in rows[other].items()}
            if swapped == rows[one]:
                leader[other] = one
    return leader[arcs.source] == leader[arcs.target]


def leading_clique(arcs: Arcs, count: int) -> list[int]:
    """A large clique. Among equals, it is the one of the earliest variables."""
    once = arcs.select(arcs.source < arcs.target)
    weight = CLIQUE_WEIGHT * count - np.arange(count)
    graph = Graph.of(weight, once.source, once.target)
    return list(maximum_clique(graph, pauses=CLIQUE_PAUSES).vertices)
