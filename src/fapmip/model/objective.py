"""What a plan is judged by."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from math import floor

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.binding import (
    rule_costs,
    spaced_rules,
    with_stated_costs,
    without_fixed_pairs,
    without_soft,
    without_waived,
)
from fapmip.model.errors import InputError
from fapmip.model.kinds import EXCLUSIONS, LOADS, MINIMUM, PRODUCTS, Kinds
from fapmip.model.limits import MAX_SCALED, MAX_TOTAL_COST
from fapmip.model.loads import bearing_part
from fapmip.model.numbers import Number, NumberLike, decimals_of, scale, to_decimal, unscale
from fapmip.model.plan import BLOCKED
from fapmip.model.problem import Problem
from fapmip.model.rules import HARD, RuleTable
from fapmip.model.splitting import split_like


class Objective(StrEnum):
    ORDER = "order"
    SPAN = "span"
    MAX_FREQUENCY = "max-frequency"
    BLOCKING = "blocking"
    INTERFERENCE = "interference"
    MOVES = "moves"
    SPACING = "spacing"
    CHANGES = "changes"
    WORST = "worst"

    @property
    def sign(self) -> int:
        """Inside fapmip less is always better, so a value that is maximised is kept negated."""
        return -1 if self is Objective.SPACING else 1


# The objectives that add up over carriers and rules.
SUMS = (Objective.INTERFERENCE, Objective.BLOCKING, Objective.MOVES, Objective.CHANGES)
# Those whose value is in steps of cost. They leave every rule with a cost soft.
COSTED = (Objective.INTERFERENCE, Objective.CHANGES, Objective.WORST)
# Under these, a network that states no costs pays 1 for each broken rule.
PAYING = (Objective.INTERFERENCE, Objective.WORST)
REPLANNING = (Objective.BLOCKING, Objective.CHANGES, Objective.INTERFERENCE)
# Those that measure how much of the spectrum a plan takes.
WIDTHS = (Objective.SPAN, Objective.MAX_FREQUENCY)
MINIMISED = tuple(each for each in Objective if each.sign > 0)


def choose_objective(problem: Problem, name: str | None = None) -> Objective:
    """The objective with this name, or the network's default."""
    if name is None:
        if problem.has_costs:
            return Objective.INTERFERENCE
        return Objective.SPAN if problem.is_open else Objective.ORDER
    try:
        return Objective(name.strip().lower().replace("_", "-"))
    except ValueError:
        raise InputError(
            f"there is no objective {name!r}; choose from {', '.join(Objective)}"
        ) from None


def choose_objectives(
    problem: Problem, first: str | None, then: str | Iterable[str] | None, replan: bool
) -> tuple[Objective, ...]:
    """The whole chain. Those of `then` follow the three of re-planning."""
    names = [then] if isinstance(then, str) else then or ()
    later = (choose_objective(problem, each) for each in names)
    if replan and first is not None:
        raise InputError("--replan has its own objectives, so it does not go with --objective")
    return *(REPLANNING if replan else [choose_objective(problem, first)]), *later


@dataclass(frozen=True, eq=False)
class Task:
    """A network with an objective, and what moves off current frequencies may add to it.

    Inside fapmip a plan's value is the integer `weight` * objective + `move_price` * moves,
    in steps of 10^-decimals. Unless moves have a price, the weight is 1.
    `problem` holds just the rules that bind under the objective, or that it pays for. Its carriers
    are those of the network that was given, though spacing may split their requests. `bearing` has
    the same requests and all that adds to a load, if a limit or the objective counts loads.
    """

    problem: Problem
    objective: Objective
    max_moves: int | None = None
    move_cost: NumberLike = 0
    is_part: bool = False  # it may then lack carriers, current frequencies or rules to space
    keeps_costs: bool = False  # rules and exclusions with a cost stay soft under any objective
    bearing: Problem | None = field(default=None, repr=False)  # worked out, and kept by copies
    given: Problem = field(init=False, repr=False)  # `problem` as it was passed in

    def __post_init__(self) -> None:
        problem, bearing = self.problem, self.bearing
        if self.objective is Objective.WORST:
            problem = with_stated_costs(problem)
        if not bearing and (self.objective is Objective.WORST or problem.has_limits):
            bearing = bearing_part(with_stated_costs(problem) if self._is_interference else problem)
            is_empty = not (bearing.rule_count or bearing.exclusions)
            bearing = None if is_empty and self.objective is not Objective.WORST else bearing
        if not self._is_interference:
            problem = without_soft(problem, self.leaves_costs_soft)
        problem = without_waived(problem, self._is_interference)
        if self.objective is Objective.SPACING:
            problem = without_fixed_pairs(problem, is_interference=False)
        bearing = bearing and split_like(bearing, problem)
        vars(self).update(given=self.problem, problem=problem, bearing=bearing)
        if not self.is_part:
            self._check()

    def _check(self) -> None:
        if self.problem.is_open and self.problem.show:
            raise InputError("equipment needs a list of frequencies, or else --channels")
        if self.objective is Objective.SPACING:
            self._require_spaceable()
        if self.max_moves is not None and self.max_moves < 0:
            raise InputError("the cap on moves cannot be negative")
        if to_decimal(self.move_cost, "cost per move") < 0:
            raise InputError("the cost per move cannot be negative")
        if self.move_price * self.problem.carrier_count > MAX_TOTAL_COST:
            raise InputError("the costs of moves add up to more than 17 digits")
        if self.limits_moves and (self.problem.current == BLOCKED).all():
            raise InputError(
                "a cap or a cost on moves needs current frequencies, as from --current"
            )

    def _require_spaceable(self) -> None:
        if self.problem.is_open:
            raise InputError("spacing has no end on an open spectrum; limit it with --channels")
        if not self.spaced.any():
            raise InputError("spacing needs a minimum distance between some carriers, if only of 0")
        if self.move_price:
            raise InputError("spacing takes no cost per move; use --max-moves or --then moves")

    @cached_property
    def spaced(self) -> Flags:
        """The rules whose carriers the objective spacing keeps apart."""
        return spaced_rules(self.problem, self._is_interference)

    @property
    def _is_interference(self) -> bool:
        return self.objective is Objective.INTERFERENCE

    @property
    def leaves_costs_soft(self) -> bool:
        return self.keeps_costs or self.objective in COSTED

    @property
    def kinds(self) -> Kinds:
        if not self.bearing:
            return self.problem.kinds
        return self.problem.kinds | self.bearing.kinds | {LOADS}

    @property
    def limits_moves(self) -> bool:
        return self.max_moves is not None or self.move_price > 0

    @cached_property
    def rule_cost(self) -> Integers:
        """What a pair of carriers pays for breaking each rule under this objective, or HARD."""
        return self.costs_of(self.problem.rules)

    def costs_of(self, rules: RuleTable) -> Integers:
        return rule_costs(self.problem, rules, self._is_interference)

    @cached_property
    def group_cost(self) -> int:
        """Likewise for the rules of its large groups, which all have the same."""
        groups = self.problem.groups
        return int(self.costs_of(groups.rules)[0]) if groups else HARD

    @property
    def ungrouped(self) -> "Task":
        """Less its large groups. A bound or a conflict of it holds for this task too."""
        return self._ungrouped if self.problem.groups else self

    @cached_property
    def _ungrouped(self) -> "Task":
        return replace(self, problem=self.problem.ungrouped, is_part=True)

    @cached_property
    def decimals(self) -> int:
        return max(self._objective_decimals, decimals_of(to_decimal(self.move_cost)))

    @cached_property
    def weight(self) -> int:
        return 10 ** (self.decimals - self._objective_decimals)

    @cached_property
    def move_price(self) -> int:
        return scale(to_decimal(self.move_cost), self.decimals)

    def relaxed(self, kinds: Kinds) -> "Task":
        """This task without the rules of other kinds, for code that understands only these.

        A bound or a conflict of it holds for this task too. A plan must be judged again.
        """
        problem, rules = self.problem, self.problem.pair_rules
        if problem.kinds <= kinds:
            return self
        listed = (e for e in problem.exclusions if e.cost is None and not problem.is_open)
        exclusions = None if EXCLUSIONS in kinds else listed
        rules, groups = rules.relaxed(kinds), problem.groups if MINIMUM in kinds else None
        kept = problem.changed(
            None, rules, exclusions, has_products=PRODUCTS in kinds, groups=groups
        )
        return replace(self, problem=kept)

    def part(self, requests: Iterable[int]) -> "Task":
        """On these requests alone, with no cap on moves. Its values are scaled as this task's."""
        kept = list(requests)
        part, bearing = (
            self.problem.subnetwork(kept),
            self.bearing and self.bearing.subnetwork(kept),
        )
        return replace(self, problem=part, max_moves=None, is_part=True, bearing=bearing)

    def request_names(self, requests: Iterable[int]) -> tuple[str, ...]:
        """The names that these requests of `problem` have in the given network, each once."""
        chosen = (self.problem.requests[each] for each in requests)
        names = (e.name if e.name in self.given.index else str(e.split_from) for e in chosen)
        return tuple(dict.fromkeys(names))

    def scaled(self, value: NumberLike) -> int:
        """The worst value inside fapmip that is no worse than this one, as users see it."""
        return floor(
            to_decimal(value, "target", most=10**20).scaleb(self.decimals) * self.objective.sign
        )

    def number(self, value: int) -> Number:
        """A value or bound as users see it."""
        return unscale(value * self.objective.sign, self.decimals)

    @property
    def _objective_decimals(self) -> int:
        if self.objective in (*WIDTHS, Objective.SPACING):
            return self.problem.decimals
        if self.objective is Objective.BLOCKING:
            return self.problem.blocking_decimals
        return self.problem.cost_decimals if self.objective in COSTED else 0


def trivial_bound(task: Task) -> int:
    """The bound that needs no witness. That of a part holds for the whole, too."""
    problem = task.problem
    if task.objective is Objective.ORDER:
        return task.weight * min(problem.carrier_count, 1)
    if task.objective is Objective.BLOCKING:
        return task.weight * int(problem.blocking_cost[problem.stranded].sum())
    if task.objective is Objective.SPACING:
        if not task.spaced.any():
            return -2 * MAX_SCALED
        return -int(np.ptp(problem.spectrum)) if len(problem.spectrum) else 0
    if task.objective is Objective.MAX_FREQUENCY:
        return task.weight * least_max_frequency(problem)
    return 0


def least_max_frequency(problem: Problem) -> int:
    """No plan that serves every carrier stays below this frequency."""
    lowest = np.array([each[0] if len(each) else 0 for each in problem.domains])
    lowest = np.where(problem.fixed, problem.current, lowest[problem.carrier_domain])
    return int(lowest.max(initial=-MAX_SCALED))
