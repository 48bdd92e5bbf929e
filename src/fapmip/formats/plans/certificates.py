"""A result's plan and the witness of its bound in one file."""

import json
from typing import Any

from fapmip.checker.certificate import (
    FORMAT,
    VERSION,
    VERSION_WITH_CHAIN,
    VERSION_WITH_SECOND,
    Verification,
    check_certificate,
)
from fapmip.checker.fingerprint import fingerprint
from fapmip.checker.witnesses import plain_core
from fapmip.formats.text.files import PathLike, read_text, write_text
from fapmip.model import InputError, PlanLike, Problem, Result, trivial_bound
from fapmip.model.numbers import to_float, to_json
from fapmip.model.result import witness_json


def verify(problem: Problem, path: PathLike) -> Verification:
    """Check a certificate against a network. A file that is not JSON raises `InputError`."""
    return check_certificate(problem, read_certificate(path))


def write_certificate(path: PathLike, problem: Problem, result: Result) -> None:
    """Write what `result` claims about `problem`, with the evidence that `verify` needs."""
    certificate: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "network": {"name": problem.name, "fingerprint": fingerprint(problem)},
        "objective": result.objective,
        "max_moves": result.max_moves,
        "move_cost": result.move_cost,
        "status": result.status,
        "value": result.value,
        "bound": result.bound,
        "plan": None if result.plan is None else _wanted(problem, result.plan),
        "witness": _witness(problem, result),
    }
    later = [e.standing._asdict() | {"witness": witness_json(e.witness)} for e in result.later]
    if len(later) > 1 or result.keeps_costs:
        certificate |= {
            "version": VERSION_WITH_CHAIN,
            "keeps_costs": result.keeps_costs,
            "later": later,
        }
    elif later:
        certificate |= {"version": VERSION_WITH_SECOND, "then": later[0]}
    lines = (f' "{key}": {to_json(value)}' for key, value in certificate.items())
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _wanted(problem: Problem, plan: PlanLike) -> dict[str, Any]:
    """Spares do not count in any claim."""
    return {name: each for name, each in plan.items() if name not in problem.spare_names}


def _witness(problem: Problem, result: Result) -> dict[str, Any] | None:
    """A bound that came without one is a core of the whole network, to be proved again."""
    if result.witness:
        return witness_json(result.witness)
    task, bound = result.task(problem), None
    if result.bound is not None:
        bound = task.scaled(result.bound)
        if bound <= trivial_bound(task):
            return None
    return plain_core(bound)


def read_certificate(path: PathLike) -> dict[str, Any]:
    text = read_text(path)
    try:
        certificate = json.loads(text, parse_float=to_float)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: it is not JSON ({error.msg})") from None
    except (ArithmeticError, RecursionError, ValueError):
        raise InputError(f"{path}: it is nested too deeply, or has too long a number") from None
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise InputError(f"{path}: it is not a certificate; `solve --certificate` writes one")
    return certificate
