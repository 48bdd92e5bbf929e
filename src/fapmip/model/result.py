"""What every method returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from fapmip.model.broken import Broken
from fapmip.model.check import clashes_text, violations_text
from fapmip.model.numbers import Number
from fapmip.model.objective import Objective, Task
from fapmip.model.plan import Plan
from fapmip.model.problem import Problem


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Witness(Protocol):
    """The evidence for a bound, in the form that a certificate stores."""

    @property
    def kind(self) -> str: ...

    def to_json(self) -> dict[str, Any]: ...


class TracePoint(NamedTuple):
    """The best valid plan's value and the bound, at a moment when either changed."""

    seconds: float
    value: Number | None
    bound: Number


@dataclass(frozen=True)
class Contribution:
    """What one strategy added to a run."""

    name: str
    seconds: float = 0.0
    plans: int = 0  # valid ones that were the best so far
    value: Number | None = None  # of the last of them
    bounds: int = 0  # likewise, with conflicts
    bound: Number | None = None
    part: int = 1  # of the network, that it worked on


class PartSummary(NamedTuple):
    """One of the parts into which `hybrid` split a network."""

    requests: int
    first_request: str
    value: Number | None
    bound: Number


class Second(NamedTuple):
    """An objective of a chain. Its bound holds for the plans no worse in any before it."""

    objective: Objective
    value: Number | None
    bound: Number | None


class LaterObjective(NamedTuple):
    standing: Second
    witness: Witness | None = None  # a hint for the checker
    confirmed: bool = False

    def to_dict(self) -> dict[str, Any]:
        evidence = {"evidence": _kind_of(self.witness), "confirmed": self.confirmed}
        return self.standing._asdict() | evidence


class TradeOff(NamedTuple):
    """No other plan that was found has both fewer moves and a better value."""

    moves: int
    value: Number
    plan: Plan


class Retune(NamedTuple):
    carrier: str
    old: Number | None
    new: Number | None


@dataclass(frozen=True)
class Result:
    """A plan and a bound that no valid plan can beat.

    Without a valid plan, `plan` and `value` are None. `attempt` is then the plan that came
    closest, and `hard_violations` counts what that one breaks.
    """

    objective: Objective
    method: str
    seed: int
    status: Status
    value: Number | None
    bound: Number | None  # None when infeasible
    plan: Plan | None
    hard_violations: int | None
    seconds: float
    seconds_to_best: float | None
    iterations: int = 0
    interrupted: bool = False
    compile_seconds: float = 0.0  # not part of `seconds`
    attempt: Plan | None = None
    conflict: tuple[str, ...] = ()  # requests that cannot all be served
    conflict_rules: tuple[str, ...] = ()  # why not, in words
    retunes: tuple[Retune, ...] = ()
    max_moves: int | None = None  # as the run was given them
    move_cost: Number = 0
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)
    log: tuple[dict[str, Any], ...] = field(default=(), repr=False)  # a method's own records
    witness: Witness | None = field(default=None, repr=False)
    strategies: tuple[Contribution, ...] = field(default=(), repr=False)  # those that ran
    confirmed: bool = False  # the checker has confirmed the bound or the conflict
    plan_by: str = ""  # what found the plan, and the bound, where the method itself did not
    bound_by: str = ""
    lacks_model: bool = False  # an exact method had no time to build its model
    later: tuple[LaterObjective, ...] = ()
    parts: tuple[PartSummary, ...] = field(default=(), repr=False)  # none unless it was split
    placed_last: int = field(default=0, repr=False)  # the requests that needed no search
    keeps_costs: bool = False  # rules with a cost stayed soft under every objective
    before: Number | None = None  # the value of the current plan, if every carrier has one
    violations_before: int = 0  # the hard ones of that plan
    clashes: tuple[Broken, ...] = ()  # hard rules that were left out, as no plan can mend them
    loads: Mapping[str, Number] | None = field(default=None, repr=False, compare=False)
    trade_off: tuple[TradeOff, ...] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()  # what the objective did that its user may not have meant
    spares: int = 0  # that the plan has
    spares_asked: int = field(default=0, repr=False)

    def task(self, problem: Problem) -> Task:
        """That of the run, on the network that it solved."""
        return Task(
            problem, self.objective, self.max_moves, self.move_cost, keeps_costs=self.keeps_costs
        )

    @property
    def then(self) -> Second | None:
        return self.later[0].standing if self.later else None

    @property
    def then_confirmed(self) -> bool:
        return bool(self.later and self.later[0].confirmed)

    @property
    def chain(self) -> tuple[Second, ...]:
        """Every objective, in order."""
        return Second(self.objective, self.value, self.bound), *(e.standing for e in self.later)

    @property
    def unserved(self) -> tuple[str, ...]:
        return tuple(name for name, frequency in (self.plan or {}).items() if frequency is None)

    @property
    def evidence(self) -> str:
        """The kind of witness behind the bound or the conflict."""
        return _kind_of(self.witness)

    @property
    def gap(self) -> float | None:
        """The share of the value that a better plan could save at most, or of an upper bound."""
        return relative_gap(self.value, self.bound, self.objective.sign)

    def to_dict(self) -> dict[str, Any]:
        """The keys that `fapmip solve --json` prints."""
        keys = "objective method seed status value bound gap hard_violations seconds "
        keys += "seconds_to_best iterations interrupted compile_seconds evidence confirmed"
        keys += " before violations_before unserved notes loads spares"
        summary = {key: getattr(self, key) for key in keys.split()}
        summary["moves"] = len(self.retunes)
        summary["retunes"] = [retune._asdict() for retune in self.retunes]
        summary["clashes"] = list(map(asdict, self.clashes))
        if self.later:
            first = LaterObjective(self.chain[0], self.witness, self.confirmed)
            summary["then"] = self.later[0].to_dict()
            summary["chain"] = [each.to_dict() for each in (first, *self.later)]
        if self.trade_off is not None:
            summary["trade_off"] = [{"moves": e.moves, "value": e.value} for e in self.trade_off]
        if self.status is Status.INFEASIBLE:
            summary["conflict"] = list(self.conflict)
            summary["conflict_rules"] = list(self.conflict_rules)
        return summary

    def evidence_lines(self) -> list[str]:
        """One for each objective."""
        if not self.later or self.plan is None:
            return [evidence_in_words(self.evidence, self.confirmed)]
        every = LaterObjective(self.chain[0], self.witness, self.confirmed), *self.later
        return [
            evidence_in_words(_kind_of(witness), confirmed, f" for {standing.objective}")
            for standing, witness, confirmed in every
        ]

    def before_in_words(self) -> str:
        broken = f" with {violations_text(self.violations_before)}" * bool(self.violations_before)
        return f"{self.objective} {self.before}{broken}"

    def __str__(self) -> str:
        run = f"{self.method}, seed {self.seed}, {self.seconds:.2f} s"
        match self.status:
            case Status.OPTIMAL:
                verdict = f"{self.objective} {self.value}: optimal"
            case Status.FEASIBLE:
                verdict = f"{self.objective} {self.value}: feasible, "
                verdict += f"bound {self.bound}, gap {self.gap:.1%}"
            case Status.INFEASIBLE:
                verdict = f"{self.objective}: infeasible, no valid plan exists"
            case Status.UNKNOWN:
                verdict = f"{self.objective}: unknown, no valid plan was found"
                if self.hard_violations:
                    verdict += f"; the closest has {violations_text(self.hard_violations)}"
        if self.status in (Status.OPTIMAL, Status.INFEASIBLE) and not self.confirmed:
            verdict += ", not confirmed"
        if self.plan is not None:
            verdict += clashes_text(self.clashes)
        for (objective, value, bound), _, is_confirmed in (
            self.later if self.value is not None else ()
        ):
            optimal = "optimal" if is_confirmed else "optimal, not confirmed"
            verdict += f"; then {objective} {value}, "
            verdict += optimal if value == bound else f"bound {bound}"
        if self.spares_asked and self.plan is not None:
            verdict += f"; {self.spares:,} of {self.spares_asked:,} spares"
        if self.before is not None:
            verdict += f"; before, {self.before_in_words()}"
        return f"{verdict} ({run})"


def _kind_of(witness: Witness | None) -> str:
    return "trivial" if witness is None else witness.kind


def witness_json(witness: Witness | None) -> dict[str, Any] | None:
    """As a certificate stores it, with its kind."""
    return None if witness is None else {"kind": witness.kind, **witness.to_json()}


def evidence_in_words(evidence: str, confirmed: bool, of: str = "") -> str:
    if evidence == "trivial":
        return f"Evidence{of}: none is needed, since the bound follows directly from the network."
    if confirmed:
        return f"Evidence{of}: {evidence}, confirmed by the checker."
    return (
        f"Evidence{of}: {evidence}, not confirmed. To check it, run fapmip solve with "
        "--certificate FILE, and then fapmip verify NETWORK FILE."
    )


def relative_gap(value: Number | None, bound: Number | None, sign: int = 1) -> float | None:
    if value is None or bound is None:
        return None
    high, low = Decimal(str(value)), Decimal(str(bound))
    return 0.0 if high == low else sign * float((high - low) / max(abs(high), abs(low)))
