"""Check a certificate: that it is for this network, then its plan, then its bound."""

from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from math import isfinite
from typing import Any

from fapmip.checker.claims import Refused, Refuted, require, time_limit, whole_number
from fapmip.checker.fingerprint import fingerprint
from fapmip.checker.second import confirm_second
from fapmip.checker.witnesses import confirm_any
from fapmip.model import (
    InputError,
    Objective,
    Problem,
    Status,
    Task,
    evaluate,
    trivial_bound,
)
from fapmip.model.chain import Chain
from fapmip.model.numbers import Number
from fapmip.model.result import Second

FORMAT = "fapmip certificate"
VERSION, VERSION_WITH_SECOND = 1, 2
SECOND_SECONDS = 30.0  # for the bound on a second objective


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
    then: Second | None = None  # with the bound that was proved
    unchecked: tuple[str, ...] = ()  # what the certificate claims beyond that

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"then": self.then and self.then._asdict()}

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
        if self.then:
            objective, value, bound = self.then
            claim += f"; then {objective} {value}, "
            claim += "optimal" if value == bound else f"bound {bound}"
        lines = [f"accepted: {claim}", *self.unchecked, "Checked here, in exact arithmetic:"]
        lines += [f"  {part}" for part in self.exactly]
        lines.append("Resting on a solver:" if self.by_solver else "Nothing rests on a solver.")
        return "\n".join(lines + [f"  {part}" for part in self.by_solver])


def check_certificate(problem: Problem, certificate: dict[str, Any]) -> Verification:
    try:
        verdict = _check(problem, certificate)
        chain = chain_of(problem, certificate)
        return _check_second(chain, certificate, verdict) if chain else verdict
    except (Refused, InputError) as refusal:
        return Verification(False, str(refusal))
    except KeyError as missing:
        return Verification(False, f"the certificate lacks {missing}")
    except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
        return Verification(False, f"the certificate is malformed ({error})")


def task_of(problem: Problem, certificate: dict[str, Any]) -> Task:
    version, network = certificate["version"], certificate["network"]
    is_known = version in (VERSION, VERSION_WITH_SECOND)
    require(
        is_known, f"it has version {version}, and this fapmip reads up to {VERSION_WITH_SECOND}"
    )
    require(
        network["fingerprint"] == fingerprint(problem),
        f"it was made for another network ({network['name'] or 'unnamed'}), or with another "
        "--channels, --current, --ignore-demands, --scan or --threshold",
    )
    cap, price = certificate["max_moves"], certificate["move_cost"]
    return Task(problem, Objective(certificate["objective"]), cap and whole_number(cap), price)


def chain_of(problem: Problem, certificate: dict[str, Any]) -> Chain | None:
    """None if it claims nothing about a second objective, as without a plan."""
    if certificate["version"] == VERSION:
        return None
    then = certificate["then"]
    if certificate["plan"] is None:
        require(then["value"] is None and then["bound"] is None, "it has no plan for its `then`")
        return None
    return Chain(task_of(problem, certificate), Task(problem, Objective(then["objective"])))


def second_claim(chain: Chain, certificate: dict[str, Any]) -> tuple[int, int, int]:
    """The plan's values under both objectives, and the bound on the second, all scaled."""
    then, second = certificate["then"], chain.second
    plan = chain.first.problem.encode(certificate["plan"])
    value, stated, claimed = chain.value(plan), _number(then["value"]), _number(then["bound"])
    found = second.number(value)
    require(_is_written_as(stated, found), f"its plan has {second.objective} {found}, not {stated}")
    require(claimed is not None, "it has no bound on its second objective")
    bound = value if claimed == stated else second.scaled(then["bound"])
    require(bound <= value, "its own plan beats the bound on its second objective")
    return evaluate(chain.first, plan).value, value, bound


def _check_second(chain: Chain, certificate: dict[str, Any], first: Verification) -> Verification:
    (first_value, value, bound), second = second_claim(chain, certificate), chain.second
    try:
        with time_limit(SECOND_SECONDS):
            answer = confirm_second(chain, first_value, bound, certificate["then"]["witness"])
    except Refuted:
        raise
    except Refused as refusal:
        said = f"The bound {second.number(bound)} on {second.objective} was not checked: {refusal}."
        first, bound = replace(first, unchecked=(said,)), chain.trivial_bound
        answer = confirm_second(chain, first_value, bound, None)
    said = f"the plan has {second.objective} {second.number(value)}"
    return replace(
        first,
        then=Second(second.objective, second.number(value), second.number(bound)),
        exactly=(*first.exactly, said, *answer.exactly),
        by_solver=(*first.by_solver, *answer.by_solver),
    )


def _check(problem: Problem, certificate: dict[str, Any]) -> Verification:
    task = task_of(problem, certificate)
    cap, price = certificate["max_moves"], certificate["move_cost"]
    status, claimed = Status(certificate["status"]), _number(certificate["bound"])
    value = _check_plan(task, certificate["plan"], _number(certificate["value"]))
    _check_status(status, _number(certificate["value"]), claimed, task.objective.sign)
    answer = confirm_any(task, certificate["witness"])
    require(value is None or answer.bound is not None, "its witness contradicts its plan")
    # Compared as integers, and reported as they were found: a stated number may be rounded.
    bound = claimed if value is None or status is not Status.OPTIMAL else task.number(value)
    if answer.bound is not None:
        proved = max(answer.bound, trivial_bound(task))
        if status is not Status.OPTIMAL and _is_written_as(claimed, task.number(proved)):
            bound = task.number(proved)
        holds = (
            bound is not None
            and Decimal(str(bound)).scaleb(task.decimals) * task.objective.sign <= proved
        )
        claim = "infeasibility" if bound is None else bound
        require(holds, f"its witness proves the bound {task.number(proved)}, not {claim}")
    exactly, found = ["the certificate is for this network", *answer.exactly], None
    if value is not None:
        found = task.number(value)
        exactly.insert(1, f"the plan breaks no hard rule and has the value {found}")
    return Verification(
        True, "", task.objective, status, found, bound, cap, price, (*exactly,), answer.by_solver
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
