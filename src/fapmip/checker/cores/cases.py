"""A core: a solver finds no plan of its requests below the bound, in any of its cases."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from fapmip.checker.claims import (
    Confirmed,
    Refuted,
    carriers_named,
    requests_named,
    require,
    search_deadline,
    whole_number,
)
from fapmip.checker.cores.subnetwork import FEW_CARRIERS
from fapmip.model import Objective, Task
from fapmip.model.limits import MAX_SCALED, MAX_TOTAL_COST

if TYPE_CHECKING:
    from fapmip.checker.cores.cpsat import CoreModel

HAS_PLAN = "the core has a plan that its witness rules out"
MANY_CASES, MANY_REQUESTS = 20, 150


class CoreCase(NamedTuple):
    """These requests, on the frequencies of the window, have no valid plan below the bound."""

    task: Task
    requests: tuple[int, ...] | None  # None for all
    bound: int | None  # None for no valid plan at all
    window: tuple[int | None, int | None]

    def model(self, clique: Sequence[int] = ()) -> "CoreModel":
        """Of the plans that it rules out."""
        from fapmip.checker.cores.cpsat import CoreModel

        model = CoreModel(self.task, self.requests, *self.window)
        if self.bound is not None:
            model.require_below(self.bound, clique)
        return model


def cases_of(task: Task, data: dict[str, Any]) -> list[CoreCase]:
    """A span has a case for each range of a plan's lowest frequency. All else has one."""
    bound = None if data["bound"] is None else whole_number(data["bound"])
    require(abs(bound or 0) <= 4 * MAX_TOTAL_COST, "the core's bound is out of range")
    lowests = [whole_number(case["lowest"]) for case in data["later_cases"]]
    splits = task.objective is Objective.SPAN and not task.problem.is_open
    require(not lowests or (splits and bound is not None), "this core can have no cases")
    require(all(one < other for one, other in pairwise(lowests)), "the cases are out of order")
    spectrum, cases = task.problem.spectrum, []
    ranges = pairwise([None, *lowests, None])
    for case, (lowest, end) in zip([data, *data["later_cases"]], ranges, strict=True):
        names, highest = case["requests"], None
        requests = None if names is None else tuple(requests_named(task.problem, names))
        if end is not None and bound is not None:
            last_start = int(spectrum[spectrum < end].max(initial=-MAX_SCALED))
            highest = last_start + (bound - 1) // task.weight
        cases.append(CoreCase(task, requests, bound, (lowest, highest)))
    if len(cases) >= MANY_CASES:
        every = range(len(task.problem.requests))
        union = sorted({e for case in cases for e in (case.requests or every)})
        if task.problem.demand[union].sum() <= FEW_CARRIERS:  # one model takes all their shifts
            return [CoreCase(task, tuple(union), bound, (None, None))]
    return cases


def confirm(task: Task, data: dict[str, Any]) -> Confirmed:
    cases, clique = cases_of(task, data), carriers_named(task.problem, data["clique"])
    is_merged = len(cases) <= len(data["later_cases"])
    solver = (
        _by_clauses(cases, clique)
        if _suits_clauses(cases[0], data.get("found_by")) and not is_merged
        else None
    )
    # With its presolve, CP-SAT 9.15 calls some feasible networks infeasible, so that route never
    # stands alone. It is added where the proof was found by the other.
    solver = solver or _by_cpsat(cases, clique, data.get("found_by") == "cpsat")
    said = f"{_in_words(task, cases)} ({solver}, on a model written apart from the search)"
    return Confirmed(cases[0].bound, by_solver=(said,), conflict=cases[0].requests)


def _suits_clauses(case: CoreCase, found_by: object) -> bool:
    """CaDiCaL settles the order of a large core several times as soon as CP-SAT does."""
    is_large = case.task.objective is Objective.ORDER and len(case.requests or ()) > MANY_REQUESTS
    return found_by == "clauses" or (found_by == "search" and is_large)


def _by_clauses(cases: list[CoreCase], clique: list[int]) -> str | None:
    """None if clauses cannot state the cases. Windows that differ by a shift are solved once."""
    from fapmip.checker.cores.clauses import Formula, has_solution

    settled = None
    for formula in (Formula(*case, clique) for case in cases):
        if not formula.fits():
            return None
        if (clauses := formula.clauses()) != settled:
            require(not has_solution(clauses, search_deadline()), HAS_PLAN, Refuted)
        settled = clauses
    return "CaDiCaL"


def _by_cpsat(cases: list[CoreCase], clique: list[int], both_ways: bool) -> str:
    for case in cases:
        model = case.model(clique)
        for presolve in (False, True)[: 1 + both_ways]:
            require(not model.has_plan(presolve), HAS_PLAN, Refuted)
    return "CP-SAT" + " without and with its presolve" * both_ways


def _in_words(task: Task, cases: list[CoreCase]) -> str:
    total, bound = len(task.problem.requests), cases[0].bound
    size = max(total if case.requests is None else len(case.requests) for case in cases)
    claim = "no valid plan" if bound is None else f"no plan below {task.number(bound)}"
    where = f"a core of {size} of the {total} requests has {claim}"
    if len(cases) > 1:
        where = f"in {len(cases)} ranges of the lowest frequency, cores of up to {size} requests"
        where += f" have {claim}"
    return where
