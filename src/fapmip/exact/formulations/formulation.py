"""What the two formulations have in common: the sums of the objective, and the cap on moves."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import gcd
from typing import ClassVar

import numpy as np

from fapmip.exact.formulations.cliques import large_cliques, widest_edges
from fapmip.exact.formulations.crowding import SoftRules, add_crowding
from fapmip.exact.formulations.program import Program, Sum, Terms, Watch, ones
from fapmip.exact.formulations.reduction import Reduced
from fapmip.exact.formulations.symmetry import ascending_runs, find_colours
from fapmip.model import BLOCKED, DISTANCES, HARD
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Shape


class Formulation(ABC):
    """A model as a `Program` with the same optimum, and the way between plans and solutions."""

    name: ClassVar[str]

    def __init__(self, reduced: Reduced, watch: Watch) -> None:
        self.model, self.watch = reduced.model, watch
        self.program = Program(watch)
        self.cliques = _unequal_cliques(reduced, watch)  # of carriers, the largest first
        self.colours = find_colours(reduced, self.cliques[0])
        self.reduced = self.colours.restrict(reduced)
        self.runs = ascending_runs(self.reduced)
        self.moved: dict[int, int] = {}  # a literal for each carrier with a current frequency
        self.blocked: dict[int, int] = {}  # by carrier, or for one of its group: a literal
        self.broken: list[tuple[int, int]] = []  # a literal and a cost for each soft pair
        self.borne: dict[int, list[tuple[int, int]]] = defaultdict(list)  # likewise, for loads
        self._soft_rules: SoftRules = {}

        self.add_variables()
        self.add_constraints()
        add_crowding(self.program, self.reduced, self._soft_rules, watch)
        self._cap_moves()
        self._limit_loads()
        self._add_objective()

    @staticmethod
    @abstractmethod
    def estimate(reduced: Reduced) -> int:
        """About how many entries the program will have."""

    @abstractmethod
    def add_variables(self) -> None: ...

    @abstractmethod
    def add_constraints(self) -> None: ...

    @abstractmethod
    def spectrum_terms(self) -> Terms:
        """The order, the span or the highest frequency."""

    @abstractmethod
    def plan(self, solution: Sequence[int]) -> Integers:
        """A plan that is worth at most the solution's objective."""

    @abstractmethod
    def values(self, plan: Integers) -> dict[int, int]:
        """The main variables' values in a plan, which may lack carriers."""

    @abstractmethod
    def name_variables(self) -> None:
        """Name those that a plan is read from, for an exported file."""

    def hint(self, plan: Integers) -> dict[int, int]:
        """A warm start, in the one arrangement of `plan` that symmetry breaking has left."""
        plan, served = self.colours.relabel(plan), plan != BLOCKED
        if self.reduced.from_zero and self.model.shape is Shape.LEVEL and served.any():
            plan[served] -= plan[served].min()
        for run in self.runs:
            plan[run] = np.sort(plan[run])
        return self.values(plan)

    def breakable(self, first: int, second: int, distance: int, exact: bool, cost: int) -> int:
        """A literal that excuses two carriers from a soft rule, at its cost."""
        broken = self.program.binary()
        self.broken.append((broken, cost))
        if not exact:
            self._soft_rules.setdefault((first, second), []).append((distance, broken))
        return broken

    def excuses(self, first: int, second: int, rule: int, cost: int) -> list[int]:
        """For one of the other pairs: a literal that pays its cost, unless it is hard."""
        if cost == HARD:
            return []
        broken, rules = self.breakable(0, 0, 0, True, cost), self.model.rules
        for carrier, suffers in zip((first, second), rules.victims, strict=True):
            self.borne[carrier] += [(broken, int(rules.load[rule]))] * bool(suffers[rule])
        return [broken]

    @abstractmethod
    def inside(self, carrier: int, low: int, high: int) -> int:
        """A literal that must hold if the carrier is served on a frequency of this range."""

    def moves(self) -> Sum:
        return Sum().add(ones(self.moved.values()))

    @cached_property
    def least(self) -> int:
        """The bound that the largest clique, or the highest demand, gives at sight."""
        model, clique, pairs = self.model, self.cliques[0], self.reduced.pairs
        if model.shape is not Shape.LEVEL:
            return model.weight * len(clique) * (model.shape is Shape.COUNT)
        inside = np.isin(pairs.first, clique) & np.isin(pairs.second, clique)
        gaps = widest_edges(*pairs.select(inside)[:3]).distance.tolist()
        rules, demand = model.rules, model.demand.tolist()
        own = rules.select(model.hard & (rules.first == rules.second) & rules.is_of(*DISTANCES))
        spreads = zip(own.first.tolist(), own.separation.tolist(), strict=True)
        span = max(((demand[request] - 1) * gap for request, gap in spreads), default=0)
        span = max(span, (len(clique) - 1) * min(gaps, default=0))
        lowest = int(self.reduced.spectrum[:1].sum())
        return model.weight * (span + lowest * (model.level is Level.HIGHEST))

    def _cap_moves(self) -> None:
        cap = self.model.max_moves
        if cap is not None and cap < len(self.moved):
            self.program.row(ones(self.moved.values()), high=cap)

    def _limit_loads(self) -> None:
        program, loads = self.program, self.model.loads
        if not loads:
            return
        step = gcd(
            *self.model.rules.load.tolist(), *(e for r in loads.ranges for e in r[2].tolist())
        )
        worst = program.integer(0, self.model.most_load // (step or 1)) if loads.weight else None
        for carrier, limit in enumerate(loads.limit.tolist()):
            ranges = loads.ranges[loads.carrier_ranges[carrier]].T.tolist()
            own = ((self.inside(carrier, low, high), load) for low, high, load in ranges)
            terms = [
                (literal, load // step) for literal, load in (*self.borne[carrier], *own) if load
            ]
            if terms and limit < self.model.most_load:
                program.row(terms, high=limit // step)
            if terms and worst:
                program.row([*terms, (worst, -1)], high=0)
        program.objective.add([(worst, step * loads.weight)] if worst else [])

    def _add_objective(self) -> None:
        model, objective = self.model, self.program.objective
        if model.shape is not Shape.SUM:
            objective.add((each, model.weight * factor) for each, factor in self.spectrum_terms())
        for costs, literals in ((model.unserved, self.blocked), (model.leaving, self.moved)):
            objective.add((literal, int(costs[carrier])) for carrier, literal in literals.items())
        objective.add(self.broken)
        objective.constant += self.reduced.paid


def _unequal_cliques(reduced: Reduced, watch: Watch) -> list[list[int]]:
    """Sets of carriers of which no two may share a frequency."""
    pairs = reduced.pairs.select((reduced.pairs.cost == HARD) & (reduced.pairs.distance > 0))
    edges = widest_edges(pairs.first, pairs.second, pairs.distance)
    return large_cliques(edges, len(reduced.domains), watch)
