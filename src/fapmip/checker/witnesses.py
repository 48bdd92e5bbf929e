"""The kinds of witness, and the kinds of rule that the check of each understands."""

from importlib import import_module
from typing import Any, NamedTuple

from fapmip.checker.claims import Confirmed, Refused
from fapmip.model import DISTANCES, EVERY_KIND, GAPS, PAIRWISE, Kinds, Objective, Task


class Checker(NamedTuple):
    module: str  # it has a function `confirm(task, witness)`
    kinds: Kinds


CHECKERS = {
    "clique": Checker("clique", DISTANCES),
    "path": Checker("path", DISTANCES),
    "dual": Checker("dual.messages", PAIRWISE),
    "semidefinite": Checker("semidefinite", GAPS),
    "core": Checker("cores.cases", EVERY_KIND),
    "needs": Checker("cores.hitting_set", DISTANCES),
    "parts": Checker("cores.parts", PAIRWISE),
    "differences": Checker("differences", EVERY_KIND),
    "staying": Checker("staying", EVERY_KIND),
    "spacing": Checker("spacing", EVERY_KIND),
}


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
        return import_module(f"fapmip.checker.{module}").confirm(task.relaxed(kinds), witness)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Refused(f"the {kind} witness is malformed ({error!r})") from error
