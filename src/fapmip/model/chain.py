"""A second objective, among the plans that are valid under the first."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.binding import without_fixed_pairs
from fapmip.model.errors import InputError
from fapmip.model.evaluator import evaluate, least_spacing, prices_paid
from fapmip.model.objective import Objective, Task, least_max_frequency
from fapmip.model.plan import BLOCKED


@dataclass(frozen=True, eq=False)
class Chain:
    """The first objective decides which plans are valid. Values are scaled as in `second`."""

    stated: Task  # of the first objective
    second: Task  # made from the network as it was stated, like `stated`

    def __post_init__(self) -> None:
        if self.second.objective is self.stated.objective:
            raise InputError(f"the second objective must be another than {self.second.objective}")
        if self.second.objective is Objective.SPACING and not self.first.spaced.any():
            raise InputError("spacing needs a hard minimum distance between some carriers")

    @cached_property
    def first(self) -> Task:
        """`stated`, with `spaced` marking the very rules that a second objective spacing counts."""
        if self.second.objective is not Objective.SPACING:
            return self.stated
        is_interference = self.stated.objective is Objective.INTERFERENCE
        return replace(
            self.stated, problem=without_fixed_pairs(self.stated.problem, is_interference)
        )

    def value(self, plan: Integers) -> int:
        """Of the second objective."""
        if self.second.objective is Objective.SPACING:
            return -least_spacing(self.first, plan)
        return evaluate(self.second, plan).value

    @cached_property
    def trivial_bound(self) -> int:
        """On the second objective. The first may block carriers, or pay for what it excludes."""
        problem, objective = self.first.problem, self.second.objective
        if objective is Objective.INTERFERENCE:
            fixed = np.where(problem.fixed, problem.current, BLOCKED)
            return int(prices_paid(self.second.problem, fixed)[problem.fixed].sum())
        if objective is Objective.SPACING:
            return -int(np.ptp(problem.spectrum)) if len(problem.spectrum) else 0
        if self.first.objective is not Objective.BLOCKING:
            if objective is Objective.MAX_FREQUENCY:
                return self.second.weight * least_max_frequency(problem)
            return self.second.weight * (objective is Objective.ORDER)
        # A plan that serves no carrier has a highest frequency of 0.
        lowest = int(problem.spectrum.min(initial=0))
        return self.second.weight * lowest if objective is Objective.MAX_FREQUENCY else 0
