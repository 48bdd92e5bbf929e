"""Have the checker confirm a run's claims, where that takes little time."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import partial
from threading import Event, Thread
from time import perf_counter
from typing import Any

from fapmip.checker.claims import Confirmed, Refused, Refuted, time_limit
from fapmip.checker.second import confirm_second
from fapmip.checker.witnesses import confirm_claim, plain_core
from fapmip.model import Result, SolverError, Status, Task, trivial_bound
from fapmip.model.chain import Chain
from fapmip.model.result import witness_json

BRIEF = 0.25  # seconds for a witness whose check is no search, even past the time limit
BRIEF_SHARE = 1 / 30  # of the run's time, if that is more, up to LEAST
LEAST = 1.0  # seconds for any check, while the run has them left
SEARCHING = 4.0  # likewise, for one that is a search
LOADING = 0.3  # seconds that must be left for a search, since a solver has to be loaded
COMPILING = 2.0  # likewise, for the branch and bound on clusters
POLL_SECONDS = 0.01

Stopped = Callable[[], bool]


def confirmed(
    task: Task, result: Result, seconds_left: float | None, stopped: Stopped = lambda: False
) -> Result:
    """The result with the checker's word on its claim. Raises `SolverError` if that is refuted.

    With None for `seconds_left`, only a trivial bound is confirmed.
    """
    began = perf_counter()
    answer = _first_answer(task, result, seconds_left, stopped)
    seconds = result.seconds + perf_counter() - began
    return replace(result, confirmed=isinstance(answer, Confirmed), seconds=seconds)


def later_confirmed(
    chain: Chain, result: Result, seconds_left: float | None, stopped: Stopped = lambda: False
) -> Result:
    """Likewise for the claim on the chain's last objective, which is the result's last."""
    began = perf_counter()
    answer = _later_answer(chain, result, seconds_left, stopped)
    last = result.later[-1]._replace(confirmed=isinstance(answer, Confirmed))
    seconds = result.seconds + perf_counter() - began
    return replace(result, later=(*result.later[:-1], last), seconds=seconds)


def _first_answer(
    task: Task, result: Result, left: float | None, stopped: Stopped
) -> Confirmed | None:
    bound = None if result.bound is None else task.scaled(result.bound)
    if bound is not None and bound <= trivial_bound(task):
        return confirm_claim(task, bound, None)
    if left is None or stopped():
        return None
    witness = witness_json(result.witness) or plain_core(bound)
    seconds = _allowed(witness, result.status is Status.FEASIBLE, result.seconds, left)
    check = partial(confirm_claim, task, bound, witness, result.conflict)
    return _ask(check, seconds, stopped, f"the {witness['kind']} witness")


def _later_answer(
    chain: Chain, result: Result, left: float | None, stopped: Stopped
) -> Confirmed | None:
    (_, value, claimed), witness, _ = result.later[-1]
    if claimed is None:
        return None
    tasks, bound = (chain.first, *chain.between), chain.last.scaled(claimed)
    earlier = [
        task.scaled(each.value or 0) for task, each in zip(tasks, result.chain, strict=False)
    ]
    check = partial(confirm_second, chain, earlier, bound)
    if bound <= chain.trivial_bound:
        return check(None)
    if left is None or stopped():
        return None
    hint = witness_json(witness)
    ways = plain_core(bound), hint or plain_core(bound)
    seconds = max(_allowed(each, value != claimed, result.seconds, left) for each in ways)
    return _ask(
        partial(check, hint), seconds, stopped, f"the later bound on {chain.last.objective}"
    )


def _allowed(witness: dict[str, Any], has_gap: bool, spent: float, left: float) -> float:
    """A solver's word gets the most time. A bound that leaves a gap is worth no search."""
    inside = list(_innermost(witness))
    kinds, usual = {each["kind"] for each in inside}, max(LEAST, spent / 2)
    has_clusters = any(each.get("cores") for each in inside)
    if not (has_clusters or kinds & {"core", "needs"}):
        brief = max(BRIEF, min(BRIEF_SHARE * spent, LEAST))
        if has_gap:
            return max(brief, min(left, LEAST))
        return usual if "semidefinite" in kinds else max(brief, min(left, usual))
    if has_gap or left < (COMPILING if has_clusters else LOADING):
        return 0
    is_solvers = any(each["kind"] == "core" and each.get("found_by") != "search" for each in inside)
    return min(left, max(SEARCHING, usual, 2 * spent * is_solvers))


def _innermost(witness: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    match witness:
        case {"kind": "parts", "parts": parts}:
            for part in parts:
                yield from _innermost(part.get("witness", part | {"kind": "core"}))
        case {"kind": "spacing", "conflict": conflict}:
            yield from _innermost(conflict)
        case dict():
            yield witness


def _ask(
    check: Callable[[], Confirmed], seconds: float, stopped: Stopped, what: str
) -> Confirmed | None:
    """The check has a thread of its own, since loading and compiling cannot be cut short."""
    if not seconds:
        return None
    answer, abandoned = Future[Confirmed](), Event()

    def work() -> None:
        try:
            with time_limit(seconds, abandoned.is_set):
                answer.set_result(check())
        except BaseException as error:
            answer.set_exception(error)

    thread = Thread(target=work, name="fapmip-check", daemon=True)
    try:
        thread.start()
        while not answer.done() and not stopped():
            wait([answer], POLL_SECONDS)
        return answer.result() if answer.done() else None
    except Refuted as refusal:
        raise SolverError(f"the check refutes {what}: {refusal}") from None
    except (Refused, MemoryError):
        return None  # it is past the check's time or limits
    finally:
        abandoned.set()
        if wait([answer], 2 * POLL_SECONDS).done:
            thread.join()
