"""Write each claim of a certificate that rests on a solver, for a solver of the reader's own."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fapmip.checker.certificate import task_of
from fapmip.checker.claims import Refused
from fapmip.checker.cores.cases import Claim, claims_of
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.spacing import widened
from fapmip.exact.solvers.export import model_bytes
from fapmip.formats.plans.certificates import read_certificate
from fapmip.formats.text.files import PathLike, write_folder
from fapmip.model import BLOCKED, PAIRWISE, InputError, Problem, Task


def export_claims(problem: Problem, path: PathLike, folder: PathLike) -> list[str]:
    """Return a line for each file, as claims.txt has them. It checks no claim."""
    certificate, contents, lines = read_certificate(path), {}, []
    try:
        claims = list(_claims(task_of(problem, certificate), certificate["witness"]))
    except (Refused, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path}: its claims cannot be read ({error})") from None
    for number, claim in enumerate(claims, 1):
        suffix, content, outcome = _as_file(claim)
        contents[f"claim-{number}.{suffix}"] = content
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
    return set(re.findall(r"^claim-\d+\.(?:cnf|lp)(?= )", listing, re.MULTILINE))


def _claims(task: Task, witness: Any) -> Iterator[Claim]:
    match witness:
        case {"kind": "core"}:
            yield from claims_of(task, witness)
        case {"kind": "parts", "parts": parts}:
            yield from (each for part in parts for each in claims_of(task.relaxed(PAIRWISE), part))
        case {"kind": "spacing", "conflict": conflict}:
            yield from _claims(widened(task, witness), conflict)


def _as_file(claim: Claim) -> tuple[str, bytes, str]:
    """Clauses where they can state it, and else an integer program."""
    task, formula = claim.task, Formula(*claim)
    if formula.fits() and not task.limits_moves:
        clauses = formula.clauses()
        top = max((abs(each) for clause in clauses for each in clause), default=0)
        rows = (" ".join(map(str, (*clause, 0))) for clause in clauses)
        return (
            "cnf",
            "\n".join((f"p cnf {top} {len(clauses)}", *rows, "")).encode(),
            "is unsatisfiable",
        )
    part = task.problem
    if claim.requests is not None and claim.window == (None, None):
        part = part.subnetwork(claim.requests)
    limits = (task.max_moves, task.move_cost) if (part.current != BLOCKED).any() else ()
    least = "" if claim.bound is None else f" with an objective below {task.number(claim.bound)}"
    return "lp", model_bytes(Task(part, task.objective, *limits), ".lp"), f"has no solution{least}"
