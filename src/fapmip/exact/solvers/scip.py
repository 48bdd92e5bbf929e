"""SCIP on a whole model: it starts from the board and posts to it."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from math import ceil
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

from fapmip.board import Board
from fapmip.exact.formulations.choice import FormulationName, formulate, watch_of
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.program import TooLarge
from fapmip.exact.solvers.linear import Linear, to_scip
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Shape
from fapmip.presolve.spectrum import common_step

MAX_ENTRIES = 4_000_000  # SCIP needs several times CP-SAT's memory for each
ENTRIES_PER_SECOND = 300_000  # that can be built and handed to SCIP
ABSOLUTE_MARGIN, RELATIVE_MARGIN = 1e-4, 1e-7  # the latter is SCIP's tolerance on reduced costs
MAX_COST = 10**12  # in the objective's own steps
MAX_STEPS = 10**8  # between frequencies; SCIP's rangedRowPropagation then ignores every limit
MAX_COST_IN_CUT = 10**4


def run_scip(
    board: Board,
    claim: Callable[[Progress], object],
    formulation: FormulationName = "auto",
    *,
    start: Integers | None = None,
    seed: int = 0,
    nodes: int | None = None,
) -> int:
    """Search until the run ends, and give the count of nodes. May raise `TooLarge` or `Stopped`."""
    watch, value, plan = watch_of(board), board.value, board.plan
    most = min(MAX_ENTRIES, ENTRIES_PER_SECOND * max(board.time_limit, 1))
    made = formulate(
        board.model, formulation, cutoff=value, most_entries=most, watch=watch, linear=True
    )
    _refuse_wide_spectrum(made)
    claim(Progress(bound=made.least))
    linear = to_scip(made.program, watch)
    reporter = _Reporter(board, claim, made, linear)
    _set_goal(linear, made, board.bound, value)
    if (guide := start if plan is None else plan) is not None:
        _warm_start(linear, made.hint(guide))
    scip = linear.model
    scip.includeEventhdlr(reporter, "board", "posts plans and bounds")
    scip.setParams(
        {
            "misc/catchctrlc": False,
            "misc/usesymmetry": 0,  # its search for symmetries cannot be interrupted
            "limits/time": min(board.seconds_left(), 1e19),
            "limits/totalnodes": -1 if nodes is None else nodes,
            "randomization/randomseedshift": seed % 2**31,
        }
    )
    with board.interruptible(lambda: _interrupt(scip)):
        watch()
        board.lacks_model = False
        scip.optimizeNogil()
    reporter.finish(had_plan=value is not None)
    return scip.getNTotalNodes()


def safe_bound(bound: float, largest_cost: int) -> int:
    """The least whole value that a floating-point bound allows, given SCIP's tolerances."""
    return ceil(bound - ABSOLUTE_MARGIN - RELATIVE_MARGIN * max(abs(bound), largest_cost))


def _refuse_wide_spectrum(made: Formulation) -> None:
    spectrum = made.reduced.spectrum
    has_gaps_as_numbers = made.name == "orientation" or made.model.shape is Shape.LEVEL
    if has_gaps_as_numbers and len(spectrum) > 1:
        steps = np.ptp(spectrum) // common_step(spectrum)
        if steps >= MAX_STEPS:
            raise TooLarge(
                f"the frequencies are up to {steps:,} steps apart, and SCIP can hang from "
                f"{MAX_STEPS:,}; use the method cpsat"
            )


def _costs(made: Formulation) -> dict[int, int]:
    objective = made.program.objective
    step = objective.step
    return {variable: factor // step for variable, factor in objective.factors.items()}


def _set_goal(linear: Linear, made: Formulation, bound: int, value: int | None) -> None:
    objective, costs = made.program.objective, _costs(made)
    largest = max(map(abs, costs.values()), default=0)
    if largest > MAX_COST:
        raise TooLarge("the costs have too many digits for SCIP; round them, or use cpsat")
    linear.minimise(dict(costs))
    if value is not None:
        limit = (value - objective.constant) // objective.step
        linear.model.setObjlimit(limit + 0.5 + RELATIVE_MARGIN * max(abs(limit), largest))
    # A row of very different factors would cost more in precision than it prunes.
    if costs and largest <= MAX_COST_IN_CUT:
        low = max(bound, made.least)
        total = pyscipopt.quicksum(cost * linear.variables[each] for each, cost in costs.items())
        linear.model.addCons(total >= -((objective.constant - low) // objective.step))


def _warm_start(linear: Linear, hint: dict[int, int]) -> None:
    scip = linear.model
    solution = scip.createPartialSol()
    for variable, value in hint.items():
        scip.setSolVal(solution, linear.variables[variable], value)
    scip.addSol(solution)
    scip.setParam("heuristics/completesol/maxunknownrate", 1.0)


def _interrupt(scip: Any) -> None:
    stage = scip.getStage()
    if stage in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
        with suppress(Exception):  # SCIP refuses if it has just entered another stage
            scip.interruptSolve()
            if stage == SCIP_STAGE.SOLVING:
                _interrupt_lp(scip)


def _interrupt_lp(scip: Any) -> None:
    """One LP can take minutes, and PySCIPOpt does not wrap the call that ends it.

    Where the platform hides SCIP's own functions, the LP ends at the time limit instead.
    """
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(scip.to_ptr(False), b"scip")
    ctypes.PyDLL(pyscipopt.scip.__file__).SCIPinterruptLP(ctypes.c_void_p(address), 1)


class _Reporter(pyscipopt.Eventhdlr):
    """An exception must not pass through SCIP, so it is kept for `finish`."""

    EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.LPSOLVED | SCIP_EVENTTYPE.NODESOLVED

    def __init__(
        self, board: Board, claim: Callable[[Progress], object], made: Formulation, linear: Linear
    ) -> None:
        self.board, self.claim, self.made, self.variables = board, claim, made, linear.variables
        self.step = made.program.objective.step
        self.largest_cost = max(map(abs, _costs(made).values()), default=0)
        self.error: BaseException | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexec(self, event: Any) -> None:
        try:
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self._post_plan()
            else:
                self._claim_bound()
        except BaseException as error:
            self.error = error
        if self.error is not None or self.board.stopped:
            _interrupt(self.model)

    def finish(self, had_plan: bool) -> None:
        if self.error is not None:
            raise self.error
        if self.model.getNSols():
            self._post_plan()
        if self.model.getStatus() != "infeasible":
            self._claim_bound()
        elif not had_plan:
            self.claim(Progress(conflict=tuple(range(len(self.board.model.demand)))))

    def _post_plan(self) -> None:
        best = self.model.getBestSol()
        solution = [round(self.model.getSolVal(best, each)) for each in self.variables]
        self.board.post(Progress(plan=self.made.plan(solution)))

    def _claim_bound(self) -> None:
        dual = self.model.getDualbound()
        if self.model.isInfinity(abs(dual)) or dual >= self.model.getObjlimit():
            return
        steps = safe_bound(dual, self.largest_cost)
        bound = self.made.program.objective.constant + self.step * steps
        if bound > self.board.bound:
            self.claim(Progress(bound=bound))
