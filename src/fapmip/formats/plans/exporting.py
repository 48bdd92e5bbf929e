"""Write each claim of a certificate that rests on a solver, for a solver of the reader's own."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fapmip.checker.certificate import later_claims, task_of
from fapmip.checker.claims import Refused
from fapmip.checker.cores.cases import CoreCase, cases_of
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.checker.parts import parts_of
from fapmip.checker.second import better_plans
from fapmip.checker.spacing import widened
from fapmip.checker.witnesses import MALFORMED
from fapmip.formats.plans.certificates import read_certificate
from fapmip.formats.plans.linear import lp_text
from fapmip.formats.text.files import PathLike, write_folder
from fapmip.model import InputError, Problem, Task


class ClaimFile(NamedTuple):
    suffix: str
    text: str
    outcome: str  # what must hold of it


def export_claims(problem: Problem, path: PathLike, folder: PathLike) -> list[str]:
    """Return a line for each file, as claims.txt has them. It checks no claim."""
    certificate, contents, lines = read_certificate(path), {}, []
    try:
        files = list(_files(problem, certificate))
    except (Refused, *MALFORMED) as error:
        raise InputError(f"{path}: its claims cannot be written ({error})") from None
    for number, (suffix, text, outcome) in enumerate(files, 1):
        contents[f"claim-{number}.{suffix}"] = text.encode()
        lines.append(f"claim-{number}.{suffix} {outcome}")
    listing = "\n".join(lines or ["Nothing rests on a solver."]) + "\n"
    earlier = _listed_files(Path(folder))
    write_folder(folder, contents | {"claims.txt": listing.encode()})
    for stale in (Path(folder, name) for name in earlier - contents.keys()):
        try:
            stale.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot remove {stale}: {str(error.strerror).lower()}") from None
    return lines


def _listed_files(folder: Path) -> set[str]:
    """Those of an earlier export, which would pass for claims of this certificate."""
    try:
        listing = (folder / "claims.txt").read_text("ascii", "replace")
    except OSError:
        return set()
    return set(re.findall(r"^claim-\d+\.(?:cnf|lp|txt)(?= )", listing, re.MULTILINE))


def _files(problem: Problem, certificate: dict[str, Any]) -> Iterator[ClaimFile]:
    yield from map(_as_file, _cases(task_of(problem, certificate), certificate["witness"]))
    for chain, earlier, _, bound, _ in later_claims(problem, certificate):
        if bound > chain.trivial_bound:
            yield _as_program(partial(better_plans, chain, earlier, bound))


def _cases(task: Task, witness: Any) -> Iterator[CoreCase]:
    match witness:
        case {"ungrouped": True} if task.problem.groups:
            yield from _cases(task.ungrouped, witness)
        case {"kind": "core"}:
            yield from cases_of(task, witness)
        case {"kind": "parts"}:
            for _, part, inner in parts_of(task, witness):
                yield from _cases(part, inner)
        case {"kind": "spacing", "spacing": spacing, "conflict": conflict}:
            yield from _cases(widened(task, spacing), conflict)


def _as_file(case: CoreCase) -> ClaimFile:
    """Clauses where they can state it, and else an integer program."""
    formula = Formula(*case)
    if case.task.limits_moves or case.task.bearing or not formula.fits():
        return _as_program(case.model)
    clauses = formula.clauses()
    top = max((abs(each) for clause in clauses for each in clause), default=0)
    rows = (" ".join(map(str, (*clause, 0))) for clause in clauses)
    return ClaimFile(
        "cnf", "\n".join((f"p cnf {top} {len(clauses)}", *rows, "")), "is unsatisfiable"
    )


def _as_program(build: Callable[[], CoreModel]) -> ClaimFile:
    try:
        model = build()
    except Refused as refusal:
        return ClaimFile("txt", f"{refusal}\n", f"holds no model, since {refusal}")
    if not model.minimised:
        return ClaimFile("lp", lp_text(model.model.proto, 0), "has no solution")
    task, bound = model.minimised
    outcome = f"has no solution with an objective below {task.number(bound)}"
    return ClaimFile("lp", lp_text(model.model.proto, task.decimals), outcome)
