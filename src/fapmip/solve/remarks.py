"""What a result says beside its plan: the plan before, the clashes, the loads, and notes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fapmip.model import BLOCKED, Objective, Result, Task, evaluate
from fapmip.model.binding import stays_soft
from fapmip.model.check import clashes_of, named_loads
from fapmip.model.numbers import to_decimal
from fapmip.model.rules import HARD
from fapmip.model.spares import current_spares


def with_remarks(result: Result, task: Task, is_chosen: bool) -> Result:
    """`is_chosen` says that the user named the objective."""
    problem = task.given
    plan = result.plan or problem.decode(np.where(problem.fixed, problem.current, BLOCKED))
    frequencies = problem.encode(plan)
    before = evaluate(task, problem.current) if BLOCKED not in problem.current else None
    was_valid = before is not None and not before.hard_violations
    result = replace(
        result,
        before=before and task.number(before.value),
        violations_before=before.hard_violations if before else 0,
        clashes=clashes_of(task, plan, frequencies),
        loads=named_loads(task, frequencies) if result.plan else None,
    )
    return replace(result, notes=tuple(_notes(result, task, was_valid, is_chosen)))


def _notes(result: Result, task: Task, was_valid: bool, is_chosen: bool) -> Iterator[str]:
    problem, rules = task.given, task.given.pair_rules
    objectives = {each.objective for each in result.chain}
    movable = (problem.current != BLOCKED) & ~problem.fixed
    hardened = (rules.cost != HARD) & ~stays_soft(problem, rules, False)
    are_priced = any(each.cost is not None for each in problem.exclusions)
    if not task.leaves_costs_soft and (hardened.any() or are_priced):
        what = " and ".join(["rules"] * bool(hardened.any()) + ["exclusions"] * are_priced)
        way = (
            "--replan keeps them soft and changes" if movable.any() else "--objective interference"
        )
        yield (
            f"the objective {task.objective} made the {what} that have a cost hard; {way} "
            f"{'little' if movable.any() else 'keeps them soft'}"
        )
    if result.plan:
        placed = map(result.plan.get, problem.spare_names)
        kept = {to_decimal(each) for each in placed if each is not None}
        if lost := sorted(set(current_spares(problem).values()) - kept):
            yield f"these frequencies are no longer spares: {', '.join(map(str, lost))}"
    weighs_moves = objectives & {Objective.CHANGES, Objective.INTERFERENCE}
    if result.retunes and not weighs_moves and problem.move_cost[movable].any():
        yield (
            f"the objective {task.objective} ignores the sizes of move_cost; --replan and "
            "--objective changes heed them"
        )
    heeds_moves = objectives & {Objective.MOVES, Objective.CHANGES} or task.limits_moves
    heeds_moves = heeds_moves or (weighs_moves and problem.move_cost[movable].any())
    is_unasked = not is_chosen or result.value == result.before
    if was_valid and result.retunes and is_unasked and not heeds_moves and result.trade_off is None:
        yield (
            f"the current plan was valid, and the objective {task.objective} retunes "
            f"{len(result.retunes):,} of its {problem.carrier_count:,} carriers; --replan changes "
            "as few as it can"
        )
