"""The errors and warnings that fapmip raises on purpose."""

import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fapmip.model.result import Result


class InputError(ValueError):
    """A network, plan, file or option that cannot be used. The message says why."""


class InputWarning(UserWarning):
    """Input was used or written, but not quite as its owner may expect."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


class SolverError(RuntimeError):
    """Two of fapmip's own results contradict each other, which is a bug."""

    result: "Result | None" = None  # the run's best plan, with its bound withdrawn
