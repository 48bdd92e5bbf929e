"""What is kept of a run."""

import builtins
import re
from dataclasses import dataclass, field
from math import inf
from typing import Any

from fapmip.model import Objective
from fapmip.model.numbers import Number
from fapmip.model.result import relative_gap

# In the first release, any bound of these may have been ours.
BORROWERS = "ants", "daco", "dmns", "ipso", "tabu", "sa1", "sa2", "multistart"
FIRST_FIT = "first fit"
FIRST_PLANS = FIRST_FIT, "our searches"  # as an exact method's `plan_by`
OUTSIDE_ERRORS = MemoryError, OSError, ImportError
# The last is how the first release's kernel cache failed.
OUTSIDE_CAUSES = re.compile(
    r"ended with signal (1|2|9|15)$|^every worker|^it was cancelled|^it did not start|unbox array"
)


@dataclass(frozen=True)
class Record:
    key: str
    terms: dict[str, Any]
    status: str  # a result's, or refused, crashed or hung
    command: str = ""
    value: Number | None = None
    bound: Number | None = None
    hard_violations: int | None = None
    seconds: float | None = None
    seconds_to_best: float | None = None
    iterations: int | None = None
    error: str = ""
    machine: dict[str, str] = field(default_factory=dict)
    trace: list[list[Any]] = field(default_factory=list, repr=False)  # seconds, value, bound
    log: list[dict[str, Any]] = field(default_factory=list, repr=False)
    # The first release kept none of these. Those of `Result` mean what they do there.
    evidence: str | None = None
    confirmed: bool | None = None
    plan_by: str | None = None
    bound_by: str | None = None
    lacks_model: bool | None = None
    effective: dict[str, Any] | None = None  # every parameter of the method
    plan_digest: str | None = None  # equal where two runs end on the same plan
    cut_off: bool | None = None  # by the study's limit, before its method's own stopping rule

    @property
    def reached_limit(self) -> bool:
        """Whether the study's limit ended it."""
        spent = {"time_limit": self.seconds, "iterations": self.iterations}
        is_spent = any((spent[key] or 0) >= (self.terms[key] or inf) for key in spent)
        return is_spent and not self.is_closed

    @property
    def failed_by_environment(self) -> bool:
        """Whether the machine is at fault and not the method, so that another try is fair."""
        raised = getattr(builtins, self.error.partition(":")[0], None)
        is_outside = isinstance(raised, type) and issubclass(raised, OUTSIDE_ERRORS)
        has_failed = self.status in ("crashed", "hung")
        return has_failed and bool(is_outside or OUTSIDE_CAUSES.search(self.error))

    @property
    def sign(self) -> int:
        """-1 where more is better."""
        return Objective(self.terms["objective"]).sign

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound, self.sign)

    @property
    def is_closed(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def borrows_bound(self) -> bool:
        """Whether its bound came from a search of ours that ran beside the method."""
        return (
            self.terms["algorithm"] in BORROWERS if self.bound_by is None else bool(self.bound_by)
        )

    @property
    def has_no_model(self) -> bool:
        """Whether an exact method never reached its solver, so that any plan is not its own."""
        if self.lacks_model is not None:
            return self.lacks_model
        is_exact = self.terms["algorithm"] in ("cpsat", "scip") and not self.error
        return is_exact and not (self.iterations or self.is_closed) and (self.bound or 0) <= 1

    @property
    def only_keeps_first_fit(self) -> bool:
        """Whether a cold exact method neither improved our first plan nor proved it optimal."""
        is_kept = self.has_no_model or (self.plan_by in FIRST_PLANS and not self.proves)
        return is_kept and self.value is not None and not self.terms["start"]

    @property
    def own_value(self) -> Number | None:
        return None if self.only_keeps_first_fit else self.value

    @property
    def borrows_plan(self) -> bool:
        """Whether it ended with no better value than it was started from."""
        if self.handed_over and self.value is not None:
            return self.handed_over[1] == self.value
        return self.value is not None and bool(self.plan_by)

    @property
    def proves(self) -> bool:
        return self.is_closed and not self.borrows_bound

    @property
    def score(self) -> float:
        """For ranking: a run without an answer of its own is the worst. A conflict is one."""
        if self.own_value is None:
            return 0 if self.status == "infeasible" and self.proves else inf
        return self.sign * self.own_value

    @property
    def handed_over(self) -> tuple[float, Number | None] | None:
        """For a warm run: when its starter ended, and with what value."""
        if not self.terms["start"]:
            return None
        return next(((at, value) for at, value, bound in self.trace[::-1] if bound is None), None)

    @property
    def seconds_to_proof(self) -> float | None:
        """Of its own, without the time that confirming the proof took."""
        if not self.proves:
            return None
        if self.status == "infeasible":
            return self.seconds
        proved = (at for at, value, bound in self.trace if value is not None and value == bound)
        return next(proved, self.seconds)

    def seconds_to(self, target: float) -> float | None:
        """When it first had a plan as good as `target`."""
        reached = (
            at
            for at, value, _ in self.trace
            if value is not None and self.sign * value <= self.sign * target
        )
        return None if self.own_value is None else next(reached, None)
