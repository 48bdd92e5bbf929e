"""Have the checker confirm a run's bound or conflict, where that takes little time."""

from dataclasses import replace
from time import perf_counter

from fapmip.checker.claims import DEADLINE, Refused, Refuted
from fapmip.checker.witnesses import confirm
from fapmip.model import Result, SolverError, Status, Task, trivial_bound

BRIEF = 0.25  # seconds for a witness whose check is no search, even past the time limit
LEAST = 1.0  # seconds for a check by a search
SHORTEST = 0.3  # seconds left, since the loading of a solver cannot be cut short
COMPILING = 2.0  # likewise, for the branch and bound on clusters


def confirmed(task: Task, result: Result, seconds_left: float) -> Result:
    """Raises `SolverError` if the checker refutes the result."""
    if result.confirmed or not result.witness or not (seconds := _allowed(result, seconds_left)):
        return result
    began = perf_counter()
    token = DEADLINE.set(began + seconds)
    try:
        proved = confirm(task, result.witness.kind, result.witness.to_json()).bound
        if proved is not None and (
            result.bound is None or max(proved, trivial_bound(task)) < task.scaled(result.bound)
        ):
            raise Refuted(f"it proves only {task.number(proved)}")
        result = replace(result, confirmed=True)
    except Refuted as refusal:
        raise SolverError(f"the check refutes the {result.evidence} witness: {refusal}") from None
    except (Refused, MemoryError):
        pass  # it is past the check's time or limits, and stays unconfirmed
    finally:
        DEADLINE.reset(token)
    return replace(result, seconds=result.seconds + perf_counter() - began)


def _allowed(result: Result, seconds_left: float) -> float:
    """A solver's word gets the most time. Our own searches already work in whole numbers."""
    if result.evidence in ("clique", "path", "differences"):
        return BRIEF
    if result.evidence == "semidefinite":
        return BRIEF if result.status is not Status.OPTIMAL else max(LEAST, result.seconds / 2)
    shortest = COMPILING if result.evidence == "dual" else SHORTEST
    if result.status not in (Status.OPTIMAL, Status.INFEASIBLE) or seconds_left < shortest:
        return 0
    is_solvers = (
        result.evidence == "parts" or getattr(result.witness, "found_by", "search") != "search"
    )
    wanted = max(2 * LEAST, 2 * result.seconds) if is_solvers else max(LEAST, result.seconds / 2)
    return min(seconds_left, max(wanted, 2 * COMPILING * (result.evidence == "dual")))
