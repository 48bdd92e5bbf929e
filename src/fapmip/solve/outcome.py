"""From the board at the end of a run to its `Result`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fapmip.board import Board
from fapmip.board.second import SecondBoard
from fapmip.model import (
    BLOCKED,
    Result,
    Retune,
    Status,
    Task,
    TracePoint,
    evaluate,
    trivial_bound,
)
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.evaluator import moved
from fapmip.model.numbers import unscale
from fapmip.model.result import Contribution, LaterObjective, PartSummary, Second
from fapmip.solve.confirming import confirmed
from fapmip.solve.conflict_words import conflict_in_words


def summarise(task: Task, board: Board, method: str, seed: int) -> Result:
    """Nothing in it is confirmed yet. A worker may still post, so hold the board's lock."""
    problem, number = task.problem, task.number
    plan, value, conflict = board.plan, board.value, board.conflict
    if conflict is not None:
        status = Status.INFEASIBLE
    elif value is None:
        status = Status.UNKNOWN
    else:
        status = Status.OPTIMAL if value == board.bound else Status.FEASIBLE
    return Result(
        objective=task.objective,
        method=method,
        seed=seed,
        status=status,
        value=None if value is None else task.number(value),
        bound=None if conflict is not None else task.number(board.bound),
        plan=None if plan is None else problem.decode(plan),
        hard_violations=None if board.score is None else board.score.hard_violations,
        seconds=board.seconds(),
        seconds_to_best=board.seconds_to_best,
        iterations=board.iterations,
        attempt=problem.decode(board.best) if plan is None and board.best is not None else None,
        conflict=task.request_names(conflict or ()),
        conflict_rules=() if conflict is None else conflict_in_words(task, conflict),
        retunes=() if plan is None else _retunes(task, plan),
        trace=tuple(
            TracePoint(at, best and number(best), number(low)) for at, best, low in board.trace
        ),
        log=tuple(board.log),
        witness=board.witness,
        plan_by=board.plan_by,
        bound_by=board.bound_by,
        lacks_model=board.lacks_model and status in (Status.FEASIBLE, Status.UNKNOWN),
        strategies=tuple(_contributions(task, board)),
        parts=tuple(_part_summary(task, each) for each in board.parts),
        placed_last=board.placed_last,
        max_moves=task.max_moves,
        move_cost=task.number(task.move_price),
        keeps_costs=task.keeps_costs,
    )


def with_plan(result: Result, task: Task, plan: Integers) -> Result:
    """The result with another valid plan, judged afresh."""
    value = task.number(evaluate(task, plan).value)
    status = Status.OPTIMAL if value == result.bound else Status.FEASIBLE
    decoded, retunes = task.problem.decode(plan), _retunes(task, plan)
    return replace(result, status=status, value=value, plan=decoded, retunes=retunes)


def with_later(done: Result, board: SecondBoard) -> Result:
    """The result of the earlier objectives, with the best plan for one more."""
    chain, plan, later = board.chain, board.best, []
    assert plan is not None
    values = [chain.stated.scaled(done.value or 0)]  # of the plan for which the bounds were proved
    for at, (task, each) in enumerate(zip(chain.between, done.later, strict=True), 1):
        standing = each.standing._replace(value=task.number(board.limits[at]))
        if any(new > old for new, old in zip(board.limits, values, strict=False)):
            trivial = Chain(chain.stated, task, chain.between[: at - 1]).trivial_bound
            each, standing = LaterObjective(standing), standing._replace(bound=task.number(trivial))
        later.append(each._replace(standing=standing))
        values.append(task.scaled(done.later[at - 1].standing.value or 0))
    later.append(LaterObjective(board.standing(), board.witness))
    return replace(with_plan(done, chain.stated, plan), seconds=board.seconds(), later=(*later,))


def without_later(done: Result, chains: tuple[Chain, ...]) -> Result:
    """With the objectives that were never reached, and what the plan is worth under them."""
    later = list(done.later)
    for chain in chains[len(later) :]:
        standing = Second(chain.last.objective, None, None)
        if done.plan is not None:
            value = chain.value(chain.first.problem.encode(done.plan))
            standing = Second(
                standing.objective, *map(chain.last.number, (value, chain.trivial_bound))
            )
        later.append(LaterObjective(standing))
    return replace(done, later=tuple(later))


def without_proof(result: Result, task: Task) -> Result:
    """The result with its bound or conflict withdrawn."""
    bound = task.number(trivial_bound(task))
    status = Status.OPTIMAL if result.value == bound else Status.FEASIBLE
    withdrawn = replace(
        result,
        status=Status.UNKNOWN if result.value is None else status,
        bound=bound,
        conflict=(),
        conflict_rules=(),
        witness=None,
        bound_by="",
        trace=tuple(point._replace(bound=bound) for point in result.trace),
        later=(),
    )
    return confirmed(task, withdrawn, None)


def _contributions(task: Task, whole: Board) -> Iterator[Contribution]:
    for part, board in enumerate(whole.parts or [whole], 1):
        for each in board.ledger.contributions():
            value, bound = (e and task.number(int(e)) for e in (each.value, each.bound))
            yield replace(each, value=value, bound=bound, part=part)


def _part_summary(task: Task, board: Board) -> PartSummary:
    value, names = board.value and task.number(board.value), board.model.labels.requests
    return PartSummary(len(names), names[0], value, task.number(board.bound))


def _retunes(task: Task, plan: Integers) -> tuple[Retune, ...]:
    problem = task.problem
    return tuple(
        Retune(
            problem.carrier_names[carrier],
            unscale(problem.current[carrier], problem.decimals),
            None if plan[carrier] == BLOCKED else unscale(plan[carrier], problem.decimals),
        )
        for carrier in np.flatnonzero(moved(problem, plan))
    )
