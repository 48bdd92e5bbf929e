"""The kinds of witness, and the kinds of rule that the check of each understands."""

from collections.abc import Collection
from importlib import import_module
from typing import Any, NamedTuple

from fapmip.checker.claims import Confirmed, Refused, Refuted, require
from fapmip.model import (
    DISTANCES,
    EVERY_KIND,
    GAPS,
    PAIRWISE,
    Kinds,
    Objective,
    Task,
    trivial_bound,
)


class KindOfWitness(NamedTuple):
    module: str  # it has a function `confirm(task, witness)`
    kinds: Kinds


CHECKERS = {
    "clique": KindOfWitness("clique", DISTANCES),
    "path": KindOfWitness("path", DISTANCES),
    "ends": KindOfWitness("ends", DISTANCES),
    "sequence": KindOfWitness("sequence", DISTANCES),
    "cover": KindOfWitness("cover", PAIRWISE),
    "orientation": KindOfWitness("orientation", DISTANCES),
    "residues": KindOfWitness("residues", PAIRWISE),
    "dual": KindOfWitness("dual.messages", PAIRWISE),
    "semidefinite": KindOfWitness("semidefinite", GAPS),
    "core": KindOfWitness("cores.cases", EVERY_KIND),
    "needs": KindOfWitness("cores.hitting_set", DISTANCES),
    "parts": KindOfWitness("parts", EVERY_KIND),
    "differences": KindOfWitness("differences", EVERY_KIND),
    "group": KindOfWitness("groups", DISTANCES),
    "staying": KindOfWitness("staying", EVERY_KIND),
    "spacing": KindOfWitness("spacing", EVERY_KIND),
}


MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def confirm_claim(
    task: Task, bound: int | None, witness: Any, conflict: Collection[str] = ()
) -> Confirmed:
    """No valid plan is below `bound`. If that is None, the requests of `conflict` have none."""
    is_trivial = bound is not None and bound <= trivial_bound(task)
    proved = confirm_any(task, None if is_trivial else witness)
    if proved.bound is not None:
        is_enough = bound is not None and bound <= proved.bound
        require(is_enough, f"it proves only {task.number(proved.bound)}", Refuted)
    elif conflict:
        demand = task.problem.demand
        culprits = range(len(demand)) if proved.conflict is None else proved.conflict
        if not set(conflict).issuperset(task.request_names(e for e in culprits if demand[e])):
            return confirm_any(task, plain_core(None, list(conflict)))
    return proved


def plain_core(bound: int | None, requests: list[str] | None = None) -> dict[str, Any]:
    """The witness for a claim that came with none, which the check has to prove by itself."""
    return {"kind": "core", "bound": bound, "requests": requests, "later_cases": [], "clique": []}


def confirm_any(task: Task, witness: Any) -> Confirmed:
    """Check a witness that names its kind. None stands for the trivial bound."""
    if witness is None:
        plain = trivial_bound(task)
        return Confirmed(plain, (f"the bound {task.number(plain)} needs no witness",))
    require(isinstance(witness, dict) and "kind" in witness, "a witness lacks its kind")
    return confirm(task, witness["kind"], witness)


def confirm(task: Task, kind: str, witness: dict[str, Any]) -> Confirmed:
    """Check what a witness's `to_json` gave, which may have been tampered with since.

    Rules of other kinds are left out, which can only lower what the witness proves.
    """
    if not isinstance(kind, str) or kind not in CHECKERS:
        raise Refused(f"there is no witness of the kind {kind!r}")
    module, kinds = CHECKERS[kind]
    if (kind == "spacing") != (task.objective is Objective.SPACING):
        raise Refused(f"a {kind} witness does not bound {task.objective}")
    try:
        task = task.ungrouped if witness.get("ungrouped") else task
        return import_module(f"fapmip.checker.{module}").confirm(task.relaxed(kinds), witness)
    except MALFORMED as error:
        raise Refused(f"the {kind} witness is malformed ({error!r})") from error
