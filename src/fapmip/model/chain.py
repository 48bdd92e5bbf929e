"""A later objective, among the plans that are valid under the first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.binding import stays_soft, without_fixed_pairs
from fapmip.model.errors import InputError
from fapmip.model.evaluator import least_spacing, value_of
from fapmip.model.objective import Objective, Task, least_max_frequency
from fapmip.model.plan import BLOCKED
from fapmip.model.splitting import split_like


@dataclass(frozen=True, eq=False)
class Chain:
    """The first objective decides which plans are valid. Values are scaled as in their tasks."""

    stated: Task  # of the first objective
    last: Task  # made from the network as it was stated, like all of them
    between: tuple[Task, ...] = ()

    def __post_init__(self) -> None:
        if any(each.objective is self.last.objective for each in (self.stated, *self.between)):
            raise InputError(f"the next objective must be another than {self.last.objective}")
        if self.last.objective is Objective.SPACING and not self.first.spaced.any():
            raise InputError("spacing needs a hard minimum distance between some carriers")

    @property
    def later(self) -> tuple[Task, ...]:
        return *self.between, self.last

    @cached_property
    def first(self) -> Task:
        """`stated`, with `spaced` marking the very rules that a later objective spacing counts."""
        if all(each.objective is not Objective.SPACING for each in self.later):
            return self.stated
        is_interference = self.stated.objective is Objective.INTERFERENCE
        return replace(
            self.stated, problem=without_fixed_pairs(self.stated.problem, is_interference)
        )

    def value(self, plan: Integers, task: Task | None = None) -> int:
        """Of a later objective; the last unless another is given."""
        task = task or self.last
        if task.objective is Objective.SPACING:
            return -least_spacing(self.first, plan)
        return value_of(task, plan)

    def earlier_values(self, plan: Integers) -> tuple[int, ...]:
        return value_of(self.first, plan), *(self.value(plan, e) for e in self.between)

    def charging(self, task: Task) -> Task:
        """A later task on the requests of the first, less what hard rules keep a plan from paying.

        It leaves out what fixed carriers pay under such rules, so a plan may be worth more.
        """
        given, first = task.given, self.first
        keeps_costs = first.leaves_costs_soft
        is_soft = stays_soft(given, given.pair_rules, keeps_costs)
        is_paid = is_soft & (task.objective is Objective.INTERFERENCE)
        priced = (e for e in given.exclusions if e.cost and keeps_costs)
        if task.objective is Objective.INTERFERENCE and first.objective is Objective.WORST:
            assert first.bearing
            charged = first.bearing  # which has the costs of a network that states none
        else:
            charged = given.changed(
                None, given.pair_rules.select(is_paid), priced, has_products=False
            )
        if given.has_width_costs and task.objective is Objective.INTERFERENCE:
            charged = charged.changed(rules=charged.pair_rules, pays_for_widths=True)
        charged = split_like(charged, first.problem)
        return replace(task, problem=charged, is_part=True)

    @cached_property
    def trivial_bound(self) -> int:
        """On the last objective. The first may block carriers, or pay for what it excludes."""
        problem, objective = self.first.problem, self.last.objective
        if objective is Objective.INTERFERENCE:
            fixed = np.where(problem.fixed, problem.current, BLOCKED)
            return int(self.last.problem.prices_paid(fixed)[problem.fixed].sum())
        if objective is Objective.SPACING:
            return -int(np.ptp(problem.spectrum)) if len(problem.spectrum) else 0
        if self.first.objective is not Objective.BLOCKING:
            if objective is Objective.MAX_FREQUENCY:
                return self.last.weight * least_max_frequency(problem)
            return self.last.weight * (objective is Objective.ORDER)
        # A plan that serves no carrier has a highest frequency of 0.
        lowest = int(problem.spectrum.min(initial=0))
        return self.last.weight * lowest if objective is Objective.MAX_FREQUENCY else 0


def chains_of(first: Task, later: Sequence[Objective]) -> tuple[Chain, ...]:
    """One for each later objective, with those before it."""
    tasks = tuple(Task(first.given, each, keeps_costs=first.keeps_costs) for each in later)
    return tuple(Chain(first, task, tasks[:at]) for at, task in enumerate(tasks))
