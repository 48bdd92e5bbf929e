"""A later objective: no valid plan that is as good in the earlier ones is below its bound."""

from collections.abc import Sequence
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


def confirm_second(chain: Chain, earlier: Sequence[int], bound: int, hint: Any) -> Confirmed:
    """`hint` is a witness on the last task, or None. Its failing refutes nothing."""
    last = chain.last
    if bound <= chain.trivial_bound:
        said = f"the bound {last.number(bound)} on {last.objective} needs no witness"
        return Confirmed(bound, (said,))
    if hint is not None and _last_allows_every_plan(chain, earlier[0]):
        with suppress(Refused), time_limit(seconds_left() / 2):
            inner = confirm_any(last, hint)
            if inner.bound is not None and inner.bound >= bound:
                exactly = (*(f"for {last.objective}, {each}" for each in inner.exactly),)
                by_solver = (*(f"for {last.objective}, {each}" for each in inner.by_solver),)
                return Confirmed(bound, exactly, by_solver)
    names = " and ".join(each.objective for each in (chain.first, *chain.between))
    rival = f"plan as good in {names} beats {last.objective} {last.number(bound)}"
    require(not better_plans(chain, earlier, bound).has_plan(), f"a {rival}", Refuted)
    return Confirmed(bound, by_solver=(f"no {rival} (CP-SAT, on the checker's own model)",))


def better_plans(chain: Chain, earlier: Sequence[int], bound: int) -> "CoreModel":
    """The model of the plans that the claim rules out."""
    require_time()
    from fapmip.checker.cores.cpsat import CoreModel

    first = chain.first
    below = dict(zip((first, *chain.later), (*(each + 1 for each in earlier), bound), strict=True))
    spaced = next((each for each in below if each.objective is Objective.SPACING), None)
    least = 0 if spaced is None else 1 - below.pop(spaced)
    model = CoreModel(first if spaced is None else widened(first, least), None, later=chain.later)
    if spaced and least > 0:  # with no two such carriers served, the spacing is 0
        model.require_a_served_pair(first.spaced)
    for task in reversed(below):
        model.require_below(below[task], task=task)
    return model


def _last_allows_every_plan(chain: Chain, first_value: int) -> bool:
    """Whether the first task's plans of that value are all valid under the last."""
    first, last = chain.first, chain.last
    serves_all = not first_value and first.problem.blocking_cost.all()
    may_block = first.objective is Objective.BLOCKING and not serves_all
    pays_prices = chain.stated.given.has_prices and first.leaves_costs_soft
    if may_block or (pays_prices and not last.leaves_costs_soft):
        return False
    if last.bearing and last.problem.has_limits and not first.bearing:
        return False  # only the last has costs for the rules, so only its limits bind
    if len(first.problem.requests) != len(last.problem.requests):
        return False  # spacing has split some, so the rules cannot be compared
    if last.objective is Objective.SPACING and not _includes(chain, first.spaced, last.spaced):
        return False
    return _includes(chain, first.rule_cost == HARD, last.rule_cost == HARD)


def _includes(chain: Chain, of_first: Flags, of_last: Flags) -> bool:
    """Whether these rules of the first task include those of the last."""
    ours, theirs = chain.first.problem.rules, chain.last.problem.rules
    names = "first second first_scope second_scope relation distance tolerance modulo pairs"
    columns = [
        np.append(getattr(ours, name)[of_first], getattr(theirs, name)[of_last])
        for name in names.split()
    ]
    _, row = distinct_rows(columns)
    return bool(np.isin(row[of_first.sum() :], row[: of_first.sum()]).all())
