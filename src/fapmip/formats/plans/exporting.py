"""Write the claims of a certificate for the reader's own solver or proof checker."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fapmip.checker.certificate import later_claims, task_of
from fapmip.checker.claims import (
    MOST_SECONDS,
    Refused,
    carriers_named,
    requests_named,
    require_time,
    time_limit,
)
from fapmip.checker.cores.cases import CoreCase, cases_of
from fapmip.checker.cores.clauses import Formula
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.checker.parts import parts_of
from fapmip.checker.second import better_plans
from fapmip.checker.spacing import widened
from fapmip.checker.witnesses import MALFORMED, confirm_any
from fapmip.formats.plans.certificates import read_certificate
from fapmip.formats.plans.linear import lp_text
from fapmip.formats.text.files import PathLike, write_folder
from fapmip.model import EXACT, WIDTHS, InputError, Objective, Problem, Task
from fapmip.sat import solve_clauses

EXACT_SECONDS = 20.0  # for the proof of a claim that the checker settles without a solver
MOST_PAIRS = 20_000  # of carriers with a rule, in such a claim
NO_CLAIMS = "No claim is written. Only fapmip verify checks this bound, if it needs a check."
UNDECIDED = "is undecided: CaDiCaL ran out of time or memory, so there is no proof"
IN_WORDS = {
    Objective.ORDER: "uses fewer than {} frequencies",
    Objective.SPAN: "has a span below {}",
    Objective.MAX_FREQUENCY: "stays below the frequency {}",
}


class Claim(NamedTuple):
    case: CoreCase
    clique: list[int]
    is_exact: bool = False  # it rests on no solver


class ClaimFiles(NamedTuple):
    texts: dict[str, str]  # by suffix; the first states the claim
    outcome: str  # what must hold of it


def export_claims(problem: Problem, path: PathLike, folder: PathLike) -> list[str]:
    """Return a line for each claim, as claims.txt has them."""
    certificate, contents, lines = read_certificate(path), dict[str, bytes](), []
    write_folder(folder, {})  # a bad folder shows now, and not after minutes of proving
    try:
        written = list(_files(problem, certificate))
    except (Refused, *MALFORMED) as error:
        raise InputError(f"{path}: its claims cannot be written ({error})") from None
    for number, (texts, outcome) in enumerate(written, 1):
        contents |= {
            f"claim-{number}.{suffix}": text.encode(errors="replace")
            for suffix, text in texts.items()
        }
        lines.append(f"claim-{number}.{next(iter(texts))} {outcome}")
    listing = "\n".join(lines or [NO_CLAIMS]) + "\n"
    guide = files(__package__).joinpath("how-to-check.txt").read_bytes()
    earlier = _listed_files(Path(folder))
    write_folder(folder, contents | {"claims.txt": listing.encode(), "how-to-check.txt": guide})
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
    found = re.findall(r"^claim-\d+\.(?:cnf|lp|txt)(?= )", listing, re.MULTILINE)
    return {*found, *(e.replace(".cnf", other) for e in found for other in (".drat", ".txt"))}


def _files(problem: Problem, certificate: dict[str, Any]) -> Iterator[ClaimFiles]:
    claims = _claims(task_of(problem, certificate), certificate["witness"])
    yield from filter(None, map(_as_files, claims))
    for chain, earlier, _, bound, _ in later_claims(problem, certificate):
        if bound > chain.trivial_bound:
            yield _as_program(partial(better_plans, chain, earlier, bound))


def _claims(task: Task, witness: Any) -> Iterator[Claim]:
    match witness:
        case {"ungrouped": True} if task.problem.groups:
            yield from _claims(task.ungrouped, witness)
        case {"kind": "core"}:
            clique = carriers_named(task.problem, witness["clique"])
            yield from (Claim(each, clique) for each in cases_of(task, witness))
        case {"kind": "parts"}:
            for _, part, inner in parts_of(task, witness):
                yield from _claims(part, inner)
        case {"kind": "spacing", "spacing": spacing, "conflict": conflict}:
            yield from _claims(widened(task, spacing), conflict)
        case {"kind": "clique" | "path" | "sequence" | "needs" | "group"}:
            yield from _exact_claims(task, witness)


def _exact_claims(task: Task, witness: dict[str, Any]) -> Iterator[Claim]:
    """On the requests that the witness names, their partners in links, and the fixed ones."""
    problem, bound = task.problem, confirm_any(task, witness).bound
    lists = witness.get("cliques") or witness.get("crowds") or [witness.get("requests", [])]
    named = [each for names in lists for each in requests_named(problem, names)]
    named += problem.carrier_request[carriers_named(problem, witness.get("carriers", []))].tolist()
    clique = np.flatnonzero(np.isin(problem.carrier_request, named)).tolist()
    chosen = np.isin(range(len(problem.requests)), named) | (not named)
    chosen[problem.carrier_request[problem.fixed]] = True
    links = problem.pair_rules.select(problem.pair_rules.is_of(EXACT))
    chosen[np.append(links.first[chosen[links.second]], links.second[chosen[links.first]])] = True
    is_level = bound is None or task.objective in (*WIDTHS, Objective.ORDER)
    is_small = problem.demand[chosen].sum() ** 2 <= 2 * MOST_PAIRS or (
        not problem.groups and problem.pairs_per_rule.sum() <= MOST_PAIRS
    )
    if is_level and is_small:
        requests = tuple(np.flatnonzero(chosen).tolist())
        yield Claim(CoreCase(task, requests, bound, (None, None)), clique, is_exact=True)


def _as_files(claim: Claim) -> ClaimFiles | None:
    """Clauses with a proof where they can state it, and else an integer program."""
    formula, task = Formula(*claim.case, claim.clique), claim.case.task
    if task.limits_moves or task.bearing or not formula.fits():
        return None if claim.is_exact else _as_program(claim.case.model)
    clauses = formula.clauses()
    top = max((abs(each) for clause in clauses for each in clause), default=0)
    rows = (" ".join(map(str, (*clause, 0))) for clause in clauses)
    texts = {"cnf": "\n".join((f"p cnf {top} {len(clauses)}", *rows, ""))}
    texts["txt"] = "\n".join((*_statement(formula, claim.case), ""))
    try:
        with time_limit(EXACT_SECONDS if claim.is_exact else MOST_SECONDS):
            solved = solve_clauses(clauses, require_time, with_proof=True)
    except (Refused, MemoryError):
        return ClaimFiles(texts, UNDECIDED)
    if solved.solution is not None:
        return None if claim.is_exact else ClaimFiles(texts, "has a solution: the claim is false")
    return ClaimFiles(texts | {"drat": solved.proof}, "is unsatisfiable")


def _statement(formula: Formula, case: CoreCase) -> Iterator[str]:
    task, problem = case.task, case.task.problem
    value = "" if case.bound is None else IN_WORDS[task.objective].format(task.number(case.bound))
    plan = f"a valid plan that {value}" if value else "a valid plan"
    yield f"The formula has a solution if the carriers below have {plan}."
    if case.window != (None, None):
        yield "Only plans on the frequencies below count here. The other claims take the rest."
    elif problem.is_open:
        yield "Without loss of generality: no carrier is above the frequencies below."
    yield from (f"Without loss of generality: {each}." for each in formula.assumed)
    yield f"The frequencies: {' '.join(map(problem.frequency_text, formula.values.tolist()))}"
    yield "Count them from 0. Variable n + k says that a carrier is on the k-th or a higher one."
    yield "Each line below has n, and then the carrier's name."
    for carrier, first in formula.first_variables.items():
        yield f"{first} {problem.carrier_names[carrier]}"


def _as_program(build: Callable[[], CoreModel]) -> ClaimFiles:
    try:
        model = build()
    except Refused as refusal:
        return ClaimFiles({"txt": f"{refusal}\n"}, f"holds no model, since {refusal}")
    if not model.minimised:
        return ClaimFiles({"lp": lp_text(model.model.proto, 0)}, "has no solution")
    task, bound = model.minimised
    outcome = f"has no solution with an objective below {task.number(bound)}"
    return ClaimFiles({"lp": lp_text(model.model.proto, task.decimals)}, outcome)
