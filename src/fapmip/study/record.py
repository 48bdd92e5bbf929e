"""What is kept of a run."""

import builtins
import re
from dataclasses import dataclass, field
from math import inf
from typing import Any

from fapmip.model.numbers import Number
from fapmip.model.result import relative_gap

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
    evidence: str | None = None  # these two as in `Result`; the first release kept neither
    confirmed: bool | None = None

    @property
    def failed_by_environment(self) -> bool:
        """Whether the machine is at fault and not the method, so that another try is fair."""
        raised = getattr(builtins, self.error.partition(":")[0], None)
        is_outside = isinstance(raised, type) and issubclass(raised, OUTSIDE_ERRORS)
        has_failed = self.status in ("crashed", "hung")
        return has_failed and bool(is_outside or OUTSIDE_CAUSES.search(self.error))

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    @property
    def score(self) -> float:
        """For ranking: a run without an answer is the worst. A proof of infeasibility is one."""
        if self.value is None:
            return 0 if self.status == "infeasible" else inf
        return self.value

    def seconds_to(self, target: float) -> float | None:
        """When it first had a plan as good as `target`."""
        reached = (at for at, value, _ in self.trace if value is not None and value <= target)
        return next(reached, None)
