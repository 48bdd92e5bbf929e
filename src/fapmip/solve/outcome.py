"""From the board at the end of a run to its `Result`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fapmip.board import Board
from fapmip.board.second import SecondBoard
from fapmip.model import (
    BLOCKED,
    HARD,
    Result,
    Retune,
    RuleTable,
    Status,
    Task,
    TracePoint,
    describe_rule,
    evaluate,
    trivial_bound,
)
from fapmip.model.arrays import Integers
from fapmip.model.chain import Chain
from fapmip.model.evaluator import moved
from fapmip.model.numbers import unscale
from fapmip.model.result import Contribution, PartSummary, Second
from fapmip.solve.confirming import confirmed

MOST_RULES_TOLD = 200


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
        conflict_rules=() if conflict is None else _conflict_in_words(task, conflict),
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
    )


def with_plan(result: Result, task: Task, plan: Integers) -> Result:
    """The result with another valid plan, judged afresh."""
    value = task.number(evaluate(task, plan).value)
    status = Status.OPTIMAL if value == result.bound else Status.FEASIBLE
    decoded, retunes = task.problem.decode(plan), _retunes(task, plan)
    return replace(result, status=status, value=value, plan=decoded, retunes=retunes)


def with_second(first: Result, chain: Chain, board: SecondBoard | None) -> Result:
    """The result of the first objective, with the best plan for the second."""
    if board is None or board.best is None:
        return replace(first, then=Second(chain.second.objective, None, None))
    return replace(
        with_plan(first, chain.stated, board.best),
        seconds=board.seconds(),
        then=board.standing(),
        then_witness=board.witness,
    )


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
        then=None,
        then_witness=None,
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


def _rules_in_words(task: Task, requests: Integers) -> list[str]:
    """Of a large group, only the pairs of the first requests are listed."""
    problem, rules, untold = task.problem, task.problem.pair_rules, 0
    if problem.groups and task.group_cost == HARD:
        first = requests[:MOST_RULES_TOLD]
        every, some = (
            problem.groups.among(each, problem.demand[each]) for each in (requests, first)
        )
        untold = (every.plain_count if every else 0) - (some.plain_count if some else 0)
        if some:
            listed, place = some.plain_rules(), first.astype(np.int32)
            listed = replace(listed, first=place[listed.first], second=place[listed.second])
            rules = RuleTable.joined([rules, listed])
    among = np.isin(rules.first, requests) & np.isin(rules.second, requests)
    binds = (task.costs_of(rules) == HARD) & (problem.pairs_under(rules) > 0)
    binding = np.flatnonzero(among & binds)
    words = [describe_rule(problem, each, rules) for each in binding[:MOST_RULES_TOLD]]
    untold += len(binding) - len(words)
    return words + [f"and {untold} more rules among these requests"] * bool(untold)


def _conflict_in_words(task: Task, conflict: tuple[int, ...]) -> tuple[str, ...]:
    problem, words = task.problem, _rules_in_words(task, np.array(conflict, np.int64))
    for carrier in np.flatnonzero(problem.fixed & np.isin(problem.carrier_request, conflict)):
        frequency = problem.frequency_text(problem.current[carrier])
        words.append(f"{problem.carrier_names[carrier]} is fixed on {frequency}")
    for row in (e for e in problem.exclusions[:MOST_RULES_TOLD] if e.cost is None):
        if bound := list(islice(filter(row.binds, (problem.requests[at] for at in conflict)), 2)):
            words.append(
                f"{bound[0].name}{' and others' * (len(bound) > 1)} must keep out of {row}"
            )
    for request in np.intersect1d(problem.carrier_request[problem.stranded], conflict):
        words.append(f"exclusions cover every frequency of {problem.requests[request].name}")
    if task.max_moves is not None:
        words.append(f"at most {task.max_moves} carriers may leave their current frequency")
    return tuple(dict.fromkeys(words))
