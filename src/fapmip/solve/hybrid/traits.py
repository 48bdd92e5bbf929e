"""What a task is like, as far as that decides which strategies suit it."""

from dataclasses import dataclass
from typing import Self

from fapmip.bounds.dual.size import table_entries
from fapmip.model import BLOCKED, DISTANCES, EXACT, HARD, Objective, Task
from fapmip.search.cells.grid import Grid, can_slide, count_residues


@dataclass(frozen=True)
class Traits:
    """Measurements alone. The thresholds on them are in the table of strategies."""

    objective: Objective
    requests: int
    carriers: int
    rules: int
    pairs: int  # of carriers that rules bind
    hard_pairs: int
    entries: float  # pairs of frequencies under all rules
    twin_share: float  # of the carriers, those that others of their request can stand in for
    widest_rule: int  # in channels of the spectrum's grid
    grid_density: float  # the share of that grid's channels that are in the spectrum
    has_demands: bool
    has_links: bool
    has_hard_minimums: bool
    has_costs: bool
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
    def of(cls, task: Task) -> Self:
        problem, rules, plain = task.problem, task.problem.rules, task.relaxed(DISTANCES).problem
        grid = Grid.of(plain)
        hard = task.rule_cost == HARD
        twins = (problem.demand[problem.carrier_request] > 1) & (problem.current == BLOCKED)
        channels = grid.channels(problem.spectrum).max(initial=0) + 1
        return cls(
            objective=task.objective,
            requests=len(problem.requests),
            carriers=problem.carrier_count,
            rules=len(rules),
            pairs=int(problem.pairs_per_rule.sum()),
            hard_pairs=int(problem.pairs_per_rule[hard].sum()),
            entries=table_entries(problem),
            twin_share=float(twins.mean()),
            widest_rule=int(grid.separations(plain.rules.separation).max(initial=0)),
            grid_density=len(problem.spectrum) / int(channels),
            has_demands=bool(problem.demand.max() > 1),
            has_links=EXACT in rules.kinds,
            has_hard_minimums=bool((hard & ~rules.is_of(EXACT)).any()),
            has_costs=problem.has_costs,
            has_fixed=bool(problem.fixed.any()),
            has_products=problem.show is not None,
            has_triples=bool(problem.show and problem.show.margins[:, 1].any()),
            is_open=problem.is_open,
            can_slide=can_slide(problem),
            caps_moves=task.max_moves is not None,
            limits_moves=task.limits_moves,
            is_plain=problem.kinds <= DISTANCES,
            residues=count_residues(problem),
        )
