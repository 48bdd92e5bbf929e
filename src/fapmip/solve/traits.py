"""What a model is like, as far as that decides which engines suit it."""

from dataclasses import dataclass
from enum import Flag
from typing import Self

import numpy as np

from fapmip.bounds.dual.size import table_entries
from fapmip.model import BLOCKED, DISTANCES, EXACT, Objective
from fapmip.presolve.cuts.relax import relax
from fapmip.presolve.model import Model, Shape
from fapmip.search.cells.grid import Grid, count_residues


class Goal(Flag):
    """The three shapes, with sums told apart by what a plan pays for."""

    COUNT, LEVEL, COSTS, BLOCKING, MOVES, SPACING = 1, 2, 4, 8, 16, 32
    SUM = COSTS | BLOCKING | MOVES

    @classmethod
    def of(cls, model: Model) -> "Goal":
        if model.shape is not Shape.SUM:
            return cls.COUNT if model.shape is Shape.COUNT else cls.LEVEL
        return (
            cls.BLOCKING if model.may_block else cls.MOVES if model.counts_only_moves else cls.COSTS
        )


GOALS = {
    Objective.ORDER: Goal.COUNT,
    Objective.SPAN: Goal.LEVEL,
    Objective.MAX_FREQUENCY: Goal.LEVEL,
    Objective.BLOCKING: Goal.BLOCKING,
    Objective.INTERFERENCE: Goal.COSTS,
    Objective.MOVES: Goal.MOVES,
    Objective.SPACING: Goal.SPACING,
}


@dataclass(frozen=True)
class Traits:
    """Measurements alone. The thresholds on them are in the table of engines."""

    goal: Goal
    requests: int
    carriers: int
    rules: int
    pairs: int  # of carriers that rules bind
    hard_pairs: int
    group_pairs: int  # in large groups, which the other counts leave out
    entries: float  # pairs of frequencies under all rules
    twin_share: float  # of the carriers, those that others of their request can stand in for
    widest_rule: int  # in channels of the spectrum's grid
    grid_density: float  # the share of that grid's channels that are in the spectrum
    has_demands: bool
    has_links: bool
    has_hard_minimums: bool
    has_uneven_costs: bool
    has_fixed: bool
    has_products: bool
    has_triples: bool  # products of three carriers count
    is_open: bool
    can_slide: bool
    caps_moves: bool
    limits_moves: bool  # by a cap or a price
    is_plain: bool  # all its rules are distances
    residues: int  # how many matter, if its other rules only keep frequencies from being equal

    @classmethod
    def of(cls, model: Model) -> Self:
        rules, hard, plain = model.rules, model.hard, relax(model, DISTANCES)
        grid = Grid.of(plain)
        twins = (model.demand[model.carrier_request] > 1) & (model.current == BLOCKED)
        channels = grid.channels(model.spectrum).max(initial=0) + 1
        return cls(
            goal=Goal.of(model),
            requests=len(model.demand),
            carriers=model.carrier_count,
            rules=len(rules),
            pairs=int(model.pairs_per_rule.sum()),
            hard_pairs=int(model.pairs_per_rule[hard].sum()),
            group_pairs=model.groups.pair_count if model.groups else 0,
            entries=table_entries(model),
            twin_share=float(twins.mean()),
            widest_rule=int(grid.separations(plain.rules.separation).max(initial=0)),
            grid_density=len(model.spectrum) / int(channels),
            has_demands=bool(model.demand.max() > 1),
            has_links=EXACT in rules.kinds,
            has_hard_minimums=bool((hard & ~rules.is_of(EXACT)).any()),
            has_uneven_costs=bool(
                not hard.all() and np.ptp(rules.cost[~rules.is_of(EXACT) | ~hard])
            ),
            has_fixed=bool(model.fixed.any()),
            has_products=model.show is not None,
            has_triples=bool(model.show and model.show.margins[:, 1].any()),
            is_open=bool(model.window),
            can_slide=model.can_slide,
            caps_moves=model.max_moves is not None,
            limits_moves=bool(model.limits_moves),
            is_plain=model.kinds <= DISTANCES,
            residues=count_residues(model),
        )
