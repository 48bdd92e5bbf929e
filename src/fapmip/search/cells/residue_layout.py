"""A network as the search on residues sees it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import BLOCKED, EXACT
from fapmip.model.arrays import Integers, distinct_rows, enumerate_blocks
from fapmip.presolve.model import Model
from fapmip.search.cells.cells import Cells
from fapmip.search.cells.grid import Circle
from heuristics.cells.residues import ABSENT, FIRST_WEIGHT, Rules
from heuristics.state.cap import Cap
from heuristics.state.rare import RareRules

DEAREST = 1 << 12  # of the rules, in the kernel's steps


class ResidueLayout(NamedTuple):
    """What the workers share."""

    cyclic: Rules
    equal: Rules
    rare: RareRules
    cap: Cap
    profiles: NDArray[np.int32]
    own: NDArray[np.int32]
    frequencies: Integers  # by slot; BLOCKED where it has none
    residues: int
    usual: float  # of the costs
    cheapest: float


def lay_out(model: Model) -> ResidueLayout:
    rules, circle, cells = model.rules, Circle.of(model), Cells.of(model, apart=True)
    frequencies = _by_slot(model.free_spectrum, circle)
    soft = rules.cost[rules.cost > 0].astype(float)
    factor = DEAREST / max(soft.max(initial=1), model.leaving.max())
    soft = soft * factor if len(soft) else np.array([DEAREST])
    cost = np.where(model.hard, -1, np.ceil(rules.cost * factor))
    # A link is a rare rule, but it also settles its ends' residues.
    is_link = rules.is_of(EXACT) & model.hard
    cyclic, equal, rare = (
        cells.with_arcs(cells.is_free & which[cells.rule])
        for which in (
            circle.is_cyclic | is_link,
            circle.forbids_equal,
            ~circle.is_cyclic & ~circle.forbids_equal,
        )
    )
    columns = cost, rules.relation, rules.distance, rules.tolerance, rules.modulo
    example, profile = distinct_rows([column[cyclic.rule] for column in columns])
    own = np.ceil(factor * cells.own_costs(frequencies))
    is_hard = model.hard[rare.rule]
    return ResidueLayout(
        _edges(cyclic, profile),
        _edges(equal, cost[equal.rule]),
        rare.as_rare(is_hard, np.where(is_hard, FIRST_WEIGHT, cost[rare.rule])),
        cells.cap(frequencies, own < np.inf),
        _profiles(model, circle, cyclic.rule[example, None], cost),
        np.where(own < np.inf, own.clip(0, ABSENT // 4), ABSENT).astype(np.int32),
        frequencies,
        circle.residues,
        float(soft.mean()),
        float(np.quantile(soft, 0.1)),
    )


def _by_slot(spectrum: Integers, circle: Circle) -> Integers:
    residue = (spectrum - spectrum[0]) % circle.length // (circle.length // circle.residues)
    sizes = np.bincount(residue, minlength=circle.residues)
    frequencies = np.full((circle.residues, sizes.max()), BLOCKED)
    frequencies[enumerate_blocks(sizes)] = spectrum[np.argsort(residue, kind="stable")]
    return frequencies.ravel()


def _profiles(model: Model, circle: Circle, rule: Integers, cost: NDArray) -> NDArray[np.int32]:
    """For a column of rules."""
    gaps = np.arange(-circle.length, circle.length, circle.length // circle.residues)
    distance = model.rules.distance[rule]
    unlinked = ((gaps - distance) % circle.length != 0) & ((gaps + distance) % circle.length != 0)
    broken = np.where(circle.is_cyclic[rule], model.rules.broken(rule, 0, gaps), unlinked)
    return np.hstack((cost[rule] < 0, broken * np.abs(cost[rule]))).astype(np.int32)


def _edges(cells: Cells, terms: NDArray) -> Rules:
    weights = np.where(cells.model.hard[cells.rule], FIRST_WEIGHT, 1)
    edges = np.column_stack((cells.target, terms, weights, cells.opposite))
    return Rules(cells.first_of(cells.source), edges.astype(np.int32))
