"""What a model is like, as far as that decides which engines suit it."""

from dataclasses import dataclass
from enum import Flag
from typing import Self

import numpy as np

from fapmip.bounds.dual.size import table_entries
from fapmip.model import BLOCKED, EXACT, MINIMUM, Objective
from fapmip.model.arrays import Flags
from fapmip.presolve.model import Model, Shape
from fapmip.search.cells.grid import WIDEST, Circle, Grid, off_grid


class Goal(Flag):
    """The three shapes, with sums told apart by what a plan pays for."""

    COUNT, LEVEL, COSTS, BLOCKING, MOVES, SPACING, WORST = 1, 2, 4, 8, 16, 32, 64
    SUM = COSTS | BLOCKING | MOVES

    @classmethod
    def of(cls, model: Model) -> "Goal":
        if model.shape is not Shape.SUM:
            return cls.COUNT if model.shape is Shape.COUNT else cls.LEVEL
        if model.worst_weight:
            return cls.WORST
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
    Objective.CHANGES: Goal.MOVES,
    Objective.WORST: Goal.WORST,
}


def unusual_requests(model: Model) -> Flags:
    """Those that no fast search can move: they are in products, or off the grid under a sum."""
    unusual = model.in_products
    if model.show and 2 * model.demand[unusual].sum() > model.carrier_count:
        unusual = np.asarray(model.show.hears.any(axis=1))[model.show.setup]  # the victims alone
    if model.shape is Shape.SUM:
        unusual = unusual | off_grid(model)[model.request_domain]
    return unusual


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
    group_clashes: int  # of those, the pairs that break their rule where they are now
    entries: float  # pairs of frequencies under all rules
    twin_share: float  # of the carriers, those that others of their request can stand in for
    linked_share: float  # of the carriers
    unusual_share: float  # of the free carriers, those that `unusual_requests` marks
    other_share: float  # of the pairs, those under a rule that is no minimum distance
    wide_share: float  # those under one of many channels
    cyclic_share: float  # those under a rule on residues
    off_circle_share: float  # those under a rule that neither that nor equality decides
    grid_density: float  # the share of that grid's channels that are in the spectrum
    list_share: float  # the share of them that a carrier may take, on average
    priced_share: float  # of the carriers, those that pay for leaving their current frequency
    held_share: float  # of the carriers, those that a cap or a price holds where they are
    has_demands: bool
    has_hard_minimums: bool
    has_uneven_costs: bool
    has_fixed: bool
    has_products: bool
    has_loads: bool
    has_triples: bool  # products of three carriers count
    is_open: bool
    caps_moves: bool
    limits_moves: bool  # by a cap or a price

    @classmethod
    def of(cls, model: Model) -> Self:
        rules, hard, grid, circle = model.rules, model.hard, Grid.of(model), Circle.of(model)
        is_link, is_minimum = rules.is_of(EXACT), rules.is_of(MINIMUM)
        linked = np.union1d(rules.first[is_link], rules.second[is_link])
        unusual = unusual_requests(model)[model.carrier_request[~model.fixed]]
        is_free = np.bincount(model.carrier_request, ~model.fixed, len(model.demand)) > 0
        free_pairs = model.pairs_per_rule * (is_free[rules.first] & is_free[rules.second])

        def share(chosen: Flags) -> float:
            return float(free_pairs[chosen].sum() / max(free_pairs.sum(), 1))

        twins = (model.demand[model.carrier_request] > 1) & (model.current == BLOCKED)
        channels = grid.channels(model.free_spectrum).max(initial=0) + 1
        sizes = np.array([channels if model.window else len(each) for each in model.domains])
        held = model.movable.sum() - (model.max_moves or 0) if model.limits_moves else 0
        return cls(
            goal=Goal.of(model),
            requests=len(model.demand),
            carriers=model.carrier_count,
            rules=len(rules),
            pairs=int(model.pairs_per_rule.sum()),
            hard_pairs=int(model.pairs_per_rule[hard].sum()),
            group_pairs=model.groups.pair_count if model.groups else 0,
            group_clashes=model.groups.count_broken(model.current) if model.groups else 0,
            entries=table_entries(model),
            twin_share=float(twins.mean()),
            linked_share=len(linked) / model.carrier_count,
            unusual_share=float(unusual.sum() / max(len(unusual), 1)),
            other_share=share(~is_minimum),
            wide_share=share(is_minimum & (grid.separations(rules.operand) > WIDEST)),
            cyclic_share=share(circle.is_cyclic),
            off_circle_share=share(~circle.is_cyclic & ~circle.forbids_equal),
            grid_density=len(model.free_spectrum) / int(channels),
            list_share=float((sizes[model.carrier_domain] * ~model.fixed).mean() / channels),
            priced_share=float((model.leaving > 0).mean()),
            held_share=int(held) / model.carrier_count,
            has_demands=bool(model.demand.max() > 1),
            has_hard_minimums=bool((hard & ~is_link).any()),
            has_uneven_costs=bool(not hard.all() and np.ptp(rules.cost[~is_link | ~hard])),
            has_fixed=bool(model.fixed.any()),
            has_products=model.show is not None,
            has_loads=model.loads is not None,
            has_triples=model.has_triples,
            is_open=bool(model.window),
            caps_moves=model.max_moves is not None,
            limits_moves=bool(model.limits_moves),
        )
