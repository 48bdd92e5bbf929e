"""The errors that fapmip raises on purpose."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fapmip.model.result import Result


class InputError(ValueError):
    """A network, plan, file or option that cannot be used. The message says why."""


class SolverError(RuntimeError):
    """Two of fapmip's own results contradict each other, which is a bug."""

    result: "Result | None" = None  # the run's best plan, with its bound withdrawn
