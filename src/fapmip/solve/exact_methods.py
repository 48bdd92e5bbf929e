"""`cpsat` and `scip`: an exact model of the whole network."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Literal

from fapmip.board import Board
from fapmip.board.core import CoreWitness
from fapmip.board.run import Run
from fapmip.exact.formulations.choice import (
    FormulationName,
    TooLittleTime,
    reduce_if_small,
    watch_of,
)
from fapmip.exact.formulations.first_fit import first_fit
from fapmip.exact.formulations.program import Stopped
from fapmip.exact.solvers.configurations import Configuration
from fapmip.model import Progress
from fapmip.solve.engines import searches_for
from fapmip.solve.schedule import Schedule
from fapmip.solve.traits import Traits

WORK_PER_ITERATION = 0.001  # of CP-SAT's deterministic seconds
FIRST_TURN = 1.0  # seconds, or deterministic ones in a run that counts iterations
SEARCH_FROM = 500  # pairs of carriers with a rule
SEARCH_SECONDS, SEARCH_SHARE, SEARCH_ITERATIONS = 2.0, 0.2, 1000
Turn = tuple[Configuration, float]


@dataclass(frozen=True)
class CpSatParams:
    model: FormulationName = "auto"
    greedy: bool = True  # begin with one greedy pass, unless there is a valid warm start
    search: Literal["auto", "core", "lp", "sat"] = "auto"  # auto: each in turn, for ever longer
    confirm: bool = True  # have the checker confirm the result, where there is time


@dataclass(frozen=True)
class ScipParams:
    model: FormulationName = "auto"
    greedy: bool = True  # begin with one greedy pass, unless there is a valid warm start
    heuristics: bool = True  # and go on with a short run of our searches, on a large network
    confirm: bool = True  # have the checker confirm the result, where there is time


def claim(board: Board, solver: str, progress: Progress) -> None:
    """Post what a model of the whole network has proved, with all its requests as the witness."""
    witness = CoreWitness(board.model, None, progress.bound, found_by=solver)
    board.post(replace(progress, witness=witness))


def _cpsat(run: Run) -> Iterator[Progress]:
    from fapmip.exact.solvers.prover import Prover

    _begin(run)
    board, params, settings = run.board, run.params, run.settings
    prover = Prover(
        board,
        partial(claim, board, "cpsat"),
        params.model,
        run.start,
        settings.seed,
        settings.workers,
    )
    allowed = (settings.iterations or inf) * WORK_PER_ITERATION
    for configuration, budget in _turns(board, prover.rounds(FIRST_TURN * settings.workers)):
        if params.search != "auto":
            configuration, budget = Configuration(params.search), inf
        if settings.iterations is None:
            prover.turn(configuration, seconds=budget)
        elif prover.work < allowed:
            prover.turn(configuration, work=min(budget, allowed - prover.work))
        else:
            break
    yield from _finish(run, round(prover.work / WORK_PER_ITERATION))


def _turns(board: Board, rounds: Iterator[Turn]) -> Iterator[Turn]:
    """A turn that seeks a first plan ends with it, so it is taken again to improve that plan."""
    for turn in rounds:
        lacked_plan = board.value is None
        yield turn
        if lacked_plan and board.value is not None and not board.stopped:
            yield turn


def _scip(run: Run) -> Iterator[Progress]:
    from fapmip.exact.solvers.scip import run_scip

    is_cold = run.params.greedy and run.board.value is None
    _begin(run)
    if is_cold and run.params.heuristics and run.model.pairs_per_rule.sum() > SEARCH_FROM:
        _search_briefly(run)
    nodes, settings = 0, run.settings
    with suppress(Stopped):
        nodes = run_scip(
            run.board,
            partial(claim, run.board, "scip"),
            run.params.model,
            start=run.start,
            seed=settings.seed,
            nodes=settings.iterations,
        )
    yield from _finish(run, nodes)


def _begin(run: Run) -> None:
    run.board.lacks_model = True
    if run.params.greedy and run.board.value is None:
        with suppress(Stopped):
            plan = first_fit(reduce_if_small(run.model), watch_of(run.board))
            run.board.post(Progress(plan=plan, by="first fit"))


def _search_briefly(run: Run) -> None:
    """SCIP seldom finds a plan of a large network, but it can often prove one optimal."""
    board, traits = Board(run.model, whole=run.board), Traits.of(run.model)
    view, schedule = run.on(board), Schedule(board, searches_for(traits), traits)
    if run.settings.iterations is None:
        board.time_limit = board.seconds() + min(SEARCH_SECONDS, SEARCH_SHARE * board.time_limit)
        steps = schedule.share_time(view)
    else:
        view.settings = replace(run.settings, iterations=SEARCH_ITERATIONS)
        steps = schedule.take_turns(view)
    board.post(Progress(plan=run.board.plan))
    for progress in steps:
        view.iterations += progress.iterations
        run.board.post(Progress(plan=board.plan, by="our searches"))
        if view.finished:
            return


def _finish(run: Run, iterations: int) -> Iterator[Progress]:
    """Narrow a conflict down, before the count of iterations can end the run."""
    if run.board.conflict is not None:
        from fapmip.bounds.cores.conflicts import shrink_conflict

        yield from shrink_conflict(run.board)
    yield Progress(min(iterations, run.settings.iterations or iterations))


def _if_time_allows(search: Callable[[Run], Iterator[Progress]], run: Run) -> Iterator[Progress]:
    """A short time limit is no bad input: the run ends with its greedy plan or its warm start."""
    try:
        yield from search(run)
    except TooLittleTime as reason:
        warnings.warn(str(reason), stacklevel=1)


cpsat, scip = partial(_if_time_allows, _cpsat), partial(_if_time_allows, _scip)
