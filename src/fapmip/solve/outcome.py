"""From the board at the end of a run to its `Result`."""

from dataclasses import replace
from itertools import islice

import numpy as np

from fapmip.board import Board
from fapmip.bounds.cores.witness import CoreWitness, SpacingWitness
from fapmip.model import (
    BLOCKED,
    HARD,
    Objective,
    Progress,
    Result,
    Retune,
    Status,
    Task,
    Witness,
    describe_rule,
    trivial_bound,
)
from fapmip.model.arrays import Integers
from fapmip.model.evaluator import moved
from fapmip.model.numbers import unscale

MOST_RULES_TOLD = 200


def summarise(board: Board, method: str, seed: int, interrupted: bool) -> Result:
    task, problem = board.task, board.task.problem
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
        interrupted=interrupted,
        attempt=problem.decode(board.best) if plan is None and board.best is not None else None,
        conflict=tuple(problem.requests[each].name for each in conflict or ()),
        conflict_rules=() if conflict is None else _conflict_in_words(task, conflict),
        retunes=() if plan is None else _retunes(task, plan),
        trace=tuple(board.trace),
        log=tuple(board.log),
        witness=_witness(board),
        confirmed=board.confirmed,
        plan_by=board.plan_by,
        bound_by=board.bound_by,
        lacks_model=board.lacks_model and status in (Status.FEASIBLE, Status.UNKNOWN),
        strategies=board.ledger.contributions(),
        max_moves=task.max_moves,
        move_cost=task.number(task.move_price),
    )


def with_plan(result: Result, task: Task, plan: Integers) -> Result:
    """The result with another valid plan, judged afresh."""
    board = Board(task)
    board.post(Progress(plan=plan))
    judged = summarise(board, result.method, result.seed, result.interrupted)
    status = Status.OPTIMAL if judged.value == result.bound else Status.FEASIBLE
    return replace(
        result, status=status, value=judged.value, plan=judged.plan, retunes=judged.retunes
    )


def without_proof(result: Result, task: Task) -> Result:
    """The result with its bound or conflict withdrawn."""
    bound = task.number(trivial_bound(task))
    status = Status.OPTIMAL if result.value == bound else Status.FEASIBLE
    return replace(
        result,
        status=Status.UNKNOWN if result.value is None else status,
        bound=bound,
        conflict=(),
        conflict_rules=(),
        witness=None,
        bound_by="",
        confirmed=True,
        trace=tuple(point._replace(bound=bound) for point in result.trace),
    )


def _witness(board: Board) -> Witness | None:
    """A claim that came with none is a core, which the check has to prove again."""
    problem, conflict = board.task.problem, board.conflict
    if board.witness or (conflict is None and board.bound == trivial_bound(board.task)):
        return board.witness
    core = CoreWitness(problem, conflict, None if conflict else board.bound, found_by="method")
    return SpacingWitness(0, core) if board.task.objective is Objective.SPACING else core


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


def _conflict_in_words(task: Task, conflict: tuple[int, ...]) -> tuple[str, ...]:
    problem, rules = task.problem, task.problem.rules
    among = np.isin(rules.first, conflict) & np.isin(rules.second, conflict)
    binding = np.flatnonzero(among & (task.rule_cost == HARD) & (problem.pairs_per_rule > 0))
    words = [describe_rule(problem, rule) for rule in binding[:MOST_RULES_TOLD]]
    if len(binding) > MOST_RULES_TOLD:
        words.append(f"and {len(binding) - MOST_RULES_TOLD} more rules among these requests")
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
