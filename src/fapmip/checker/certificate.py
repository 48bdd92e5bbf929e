"""Check a certificate: that it is for this network, then its plan, then its bound."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from math import isfinite
from typing import Any, NamedTuple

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
from fapmip.model.chain import Chain, chains_of
from fapmip.model.numbers import Number
from fapmip.model.result import Second

FORMAT = "fapmip certificate"
VERSION, VERSION_WITH_SECOND, VERSION_WITH_CHAIN = 1, 2, 3
SECOND_SECONDS = 30.0  # for the bound on each later objective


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
    later: tuple[Second, ...] = ()  # `then`, and the objectives after it
    keeps_costs: bool = False

    def __bool__(self) -> bool:
        return self.accepted

    def to_dict(self) -> dict[str, Any]:
        later = [each._asdict() for each in self.later]
        return asdict(self) | {"then": self.then and self.then._asdict(), "later": later}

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
        claim += ", where rules with a cost stay soft" * self.keeps_costs
        for objective, value, bound in self.later:
            claim += f"; then {objective} {value}, "
            claim += "optimal" if value == bound else f"bound {bound}"
        lines = [f"accepted: {claim}", *self.unchecked, "Checked here, in exact arithmetic:"]
        lines += [f"  {part}" for part in self.exactly]
        lines.append("Resting on a solver:" if self.by_solver else "Nothing rests on a solver.")
        return "\n".join(lines + [f"  {part}" for part in self.by_solver])


def check_certificate(problem: Problem, certificate: dict[str, Any]) -> Verification:
    try:
        verdict = _check(problem, certificate)
        for claim in later_claims(problem, certificate):
            verdict = _check_later(claim, verdict)
        return verdict
    except (Refused, InputError) as refusal:
        return Verification(False, str(refusal))
    except KeyError as missing:
        return Verification(False, f"the certificate lacks {missing}")
    except (ArithmeticError, AttributeError, TypeError, ValueError) as error:
        return Verification(False, f"the certificate is malformed ({error})")


def task_of(problem: Problem, certificate: dict[str, Any]) -> Task:
    version, network = certificate["version"], certificate["network"]
    is_known = version in (VERSION, VERSION_WITH_SECOND, VERSION_WITH_CHAIN)
    require(is_known, f"it has version {version}, and this fapmip reads up to {VERSION_WITH_CHAIN}")
    require(
        network["fingerprint"] == fingerprint(problem),
        f"it was made for another network ({network['name'] or 'unnamed'}), or with another "
        "--channels, --current, --ignore-demands, --on-air, --scan or --threshold",
    )
    cap, price = certificate["max_moves"], certificate["move_cost"]
    keeps_costs = version == VERSION_WITH_CHAIN and certificate["keeps_costs"] is True
    objective = Objective(certificate["objective"])
    return Task(problem, objective, cap and whole_number(cap), price, keeps_costs=keeps_costs)


class LaterClaim(NamedTuple):
    """On the last objective of a chain. Its numbers are scaled."""

    chain: Chain
    earlier: tuple[int, ...]  # the plan's values
    value: int
    bound: int
    witness: Any


def later_claims(problem: Problem, certificate: dict[str, Any]) -> Iterator[LaterClaim]:
    """There are none without a plan."""
    if certificate["version"] == VERSION:
        return
    is_second = certificate["version"] == VERSION_WITH_SECOND
    entries = [certificate["then"]] if is_second else certificate["later"]
    if certificate["plan"] is None:
        is_empty = all(each["value"] is None and each["bound"] is None for each in entries)
        require(is_empty, "it has no plan for its `then`")
        return
    objectives = [Objective(each["objective"]) for each in entries]
    plan, chains = (
        problem.encode(certificate["plan"]),
        chains_of(task_of(problem, certificate), objectives),
    )
    for chain, then in zip(chains, entries, strict=True):
        last, stated, claimed = chain.last, _number(then["value"]), _number(then["bound"])
        found = last.number(value := chain.value(plan))
        require(
            _is_written_as(stated, found), f"its plan has {last.objective} {found}, not {stated}"
        )
        require(claimed is not None, f"it has no bound on its later objective {last.objective}")
        bound = value if claimed == stated else last.scaled(then["bound"])
        require(
            bound <= value, f"its own plan beats the bound on its later objective {last.objective}"
        )
        yield LaterClaim(chain, chain.earlier_values(plan), value, bound, then.get("witness"))


def _check_later(claim: LaterClaim, so_far: Verification) -> Verification:
    chain, earlier, value, bound, witness = claim
    last, unchecked = chain.last, so_far.unchecked
    try:
        with time_limit(SECOND_SECONDS):
            answer = confirm_second(chain, earlier, bound, witness)
    except Refuted:
        raise
    except Refused as refusal:
        said = f"The bound {last.number(bound)} on {last.objective} was not checked: {refusal}."
        unchecked, bound = (*unchecked, said), chain.trivial_bound
        answer = confirm_second(chain, earlier, bound, None)
    later = *so_far.later, Second(last.objective, last.number(value), last.number(bound))
    said = f"the plan has {last.objective} {last.number(value)}"
    return replace(
        so_far,
        then=later[0],
        later=later,
        unchecked=unchecked,
        exactly=(*so_far.exactly, said, *answer.exactly),
        by_solver=(*so_far.by_solver, *answer.by_solver),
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
    claims = task.objective, status, found, bound, cap, price
    return Verification(
        True, "", *claims, (*exactly,), answer.by_solver, keeps_costs=task.keeps_costs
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
