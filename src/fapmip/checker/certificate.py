"""Check a certificate: that it is for this network, then its plan, then its bound."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from math import isfinite
from typing import Any

from fapmip.checker.claims import Confirmed, Refused, require, whole
from fapmip.checker.fingerprint import fingerprint
from fapmip.checker.witnesses import confirm
from fapmip.model import (
    InputError,
    Objective,
    Problem,
    Status,
    Task,
    evaluate,
    trivial_bound,
)
from fapmip.model.numbers import Number

FORMAT, VERSION = "fapmip certificate", 1


@dataclass(frozen=True)
class Verification:
    """The verdict on a certificate, which is true if it was accepted."""

    accepted: bool
    reason: str = ""  # why it was refused
    objective: str | None = None
    status: str | None = None
    value: Number | None = None
    bound: Number | None = None
    max_moves: int | None = None
    move_cost: Number = 0
    exactly: tuple[str, ...] = ()  # what was checked in exact arithmetic
    by_solver: tuple[str, ...] = ()  # what rests on a solver

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        if not self.accepted:
            return f"refused: {self.reason}"
        is_highest = self.objective == Objective.SPACING
        better = "above" if is_highest else "below"
        claim = {
            Status.OPTIMAL: f"{self.objective} {self.value} is optimal",
            Status.FEASIBLE: f"a valid plan has {self.objective} {self.value}, "
            f"and none has {'more' if is_highest else 'less'} than {self.bound}",
            Status.UNKNOWN: f"no valid plan has {self.objective} {better} {self.bound}",
            Status.INFEASIBLE: f"no valid plan exists for {self.objective}",
        }[Status(str(self.status))]
        if self.max_moves is not None:
            claim += f", with at most {self.max_moves} moves"
        if self.move_cost:
            claim += f", counting {self.move_cost} for each move"
        lines = [f"accepted: {claim}", "Checked here, in exact arithmetic:"]
        lines += [f"  {part}" for part in self.exactly]
        lines.append("Resting on a solver:" if self.by_solver else "Nothing rests on a solver.")
        return "\n".join(lines + [f"  {part}" for part in self.by_solver])


def check_certificate(problem: Problem, certificate: dict[str, Any]) -> Verification:
    try:
        return _check(problem, certificate)
    except (Refused, InputError) as refusal:
        return Verification(False, str(refusal))
    except KeyError as missing:
        return Verification(False, f"the certificate lacks {missing}")
    except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
        return Verification(False, f"the certificate is malformed ({error})")


def task_of(problem: Problem, certificate: dict[str, Any]) -> Task:
    version, network = certificate["version"], certificate["network"]
    require(version == VERSION, f"it has version {version}, and this fapmip reads {VERSION}")
    require(
        network["fingerprint"] == fingerprint(problem),
        f"it was made for another network ({network['name'] or 'unnamed'}), or with another "
        "--channels, --current, --ignore-demands, --scan or --threshold",
    )
    cap, price = certificate["max_moves"], certificate["move_cost"]
    return Task(problem, Objective(certificate["objective"]), cap and whole(cap), price)


def _check(problem: Problem, certificate: dict[str, Any]) -> Verification:
    task = task_of(problem, certificate)
    cap, price = certificate["max_moves"], certificate["move_cost"]
    status, claimed = Status(certificate["status"]), _number(certificate["bound"])
    value = _check_plan(task, certificate["plan"], _number(certificate["value"]))
    _check_status(status, _number(certificate["value"]), claimed, task.objective.sign)
    confirmed = _check_witness(task, certificate["witness"])
    require(value is None or confirmed.bound is not None, "its witness contradicts its plan")
    # Compared as integers, and reported as they were found: a stated number may be rounded.
    bound = claimed if value is None or status is not Status.OPTIMAL else task.number(value)
    if confirmed.bound is not None:
        proved = max(confirmed.bound, trivial_bound(task))
        if status is not Status.OPTIMAL and _is_written_as(claimed, task.number(proved)):
            bound = task.number(proved)
        holds = (
            bound is not None
            and Decimal(str(bound)).scaleb(task.decimals) * task.objective.sign <= proved
        )
        claim = "infeasibility" if bound is None else bound
        require(holds, f"its witness proves the bound {task.number(proved)}, not {claim}")
    exactly, found = ["the certificate is for this network", *confirmed.exactly], None
    if value is not None:
        found = task.number(value)
        exactly.insert(1, f"the plan breaks no hard rule and has the value {found}")
    return Verification(
        True, "", task.objective, status, found, bound, cap, price, (*exactly,), confirmed.by_solver
    )


def _number(given: Any) -> Number | None:
    is_number = type(given) is int or (isinstance(given, float) and isfinite(given))
    require(given is None or is_number, f"it has {given!r} in place of a number")
    return given


def _is_written_as(stated: Number | None, exact: Number) -> bool:
    """A certificate may hold the nearest float in place of a number with more digits."""
    return stated == exact or (type(stated) is float and stated == float(exact))


def _check_status(status: Status, value: Number | None, bound: Number | None, sign: int) -> None:
    if value is None:
        due = Status.INFEASIBLE if bound is None else Status.UNKNOWN
    else:
        require(
            bound is not None and (bound <= value if sign > 0 else bound >= value),
            f"its bound is {'above' if sign > 0 else 'below'} the value of its own plan",
        )
        due = Status.OPTIMAL if value == bound else Status.FEASIBLE
    require(status is due, f"its value and bound make its status {due}")


def _check_plan(task: Task, plan: Any, stated: Number | None) -> int | None:
    """The plan's value, scaled."""
    if plan is None:
        require(stated is None, "it claims a value and has no plan")
        return None
    frequencies = task.problem.encode({name: _number(each) for name, each in plan.items()})
    require(task.problem.decode(frequencies) == plan, "its plan has frequencies between the steps")
    score = evaluate(task, frequencies)
    require(not score.hard_violations, f"its plan has {score.hard_violations} hard violations")
    found = task.number(score.value)
    require(_is_written_as(stated, found), f"its plan has the value {found}, not {stated}")
    return score.value


def _check_witness(task: Task, witness: Any) -> Confirmed:
    if witness is not None:
        return confirm(task, witness["kind"], witness)
    plain = trivial_bound(task)
    return Confirmed(plain, (f"the bound {task.number(plain)} needs no witness",))
