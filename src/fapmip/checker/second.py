"""A second objective: no valid plan that is as good in the first is below the bound in it."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from fapmip.checker.claims import (
    Confirmed,
    Refused,
    Refuted,
    require,
    require_time,
    seconds_left,
    time_limit,
)
from fapmip.checker.spacing import widened
from fapmip.checker.witnesses import confirm_any
from fapmip.model import HARD, Objective
from fapmip.model.arrays import Flags, distinct_rows
from fapmip.model.chain import Chain

if TYPE_CHECKING:
    from fapmip.checker.cores.cpsat import CoreModel


def confirm_second(chain: Chain, first_value: int, bound: int, hint: Any) -> Confirmed:
    """`hint` is a witness on the second task, or None. Its failing refutes nothing."""
    second = chain.second
    if bound <= chain.trivial_bound:
        return Confirmed(bound, (f"the second bound {second.number(bound)} needs no witness",))
    if hint is not None and _second_allows_every_plan(chain):
        with suppress(Refused), time_limit(seconds_left() / 2):
            inner = confirm_any(second, hint)
            if inner.bound is not None and inner.bound >= bound:
                exactly = (*(f"for {second.objective}, {each}" for each in inner.exactly),)
                by_solver = (*(f"for {second.objective}, {each}" for each in inner.by_solver),)
                return Confirmed(bound, exactly, by_solver)
    rival = (
        f"plan as good in {chain.first.objective} beats {second.objective} {second.number(bound)}"
    )
    require(not better_plans(chain, first_value, bound).has_plan(), f"a {rival}", Refuted)
    return Confirmed(bound, by_solver=(f"no {rival} (CP-SAT, on the checker's own model)",))


def better_plans(chain: Chain, first_value: int, bound: int) -> "CoreModel":
    """The model of the plans that the claim rules out."""
    require_time()
    from fapmip.checker.cores.cpsat import CoreModel

    first, second = chain.first, chain.second
    if first.objective is Objective.SPACING:
        model = CoreModel(widened(first, -first_value), None, second=second)
        model.require_below(bound, task=second)
        return model
    if second.objective is Objective.SPACING:
        model = CoreModel(widened(first, 1 - bound), None)
        if bound <= 0:  # with no two such carriers served, the spacing is 0
            model.require_a_served_pair(first.spaced)
    else:
        model = CoreModel(first, None, second=second)
        model.require_below(bound, task=second)
    model.require_below(first_value + 1)
    return model


def _second_allows_every_plan(chain: Chain) -> bool:
    """Whether the first task's valid plans are all valid, and no better, under the second."""
    first, second = chain.first, chain.second
    is_laxer = first.objective is Objective.BLOCKING or first.problem.has_prices
    if is_laxer or second.max_moves not in (None, first.max_moves):
        return False
    if len(first.problem.requests) != len(second.problem.requests):
        return False  # spacing has split some, so the rules cannot be compared
    if second.objective is Objective.SPACING and not _includes(chain, first.spaced, second.spaced):
        return False
    return _includes(chain, first.rule_cost == HARD, second.rule_cost == HARD)


def _includes(chain: Chain, of_first: Flags, of_second: Flags) -> bool:
    """Whether these rules of the first task include those of the second."""
    ours, theirs = chain.first.problem.rules, chain.second.problem.rules
    names = "first second first_scope second_scope relation distance tolerance modulo pairs"
    columns = [
        np.append(getattr(ours, name)[of_first], getattr(theirs, name)[of_second])
        for name in names.split()
    ]
    _, row = distinct_rows(columns)
    return bool(np.isin(row[of_first.sum() :], row[: of_first.sum()]).all())
