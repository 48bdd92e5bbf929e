"""Frequency assignment: fast plans with proven bounds.

The names in `__all__` and the command line are the public interface. Each name is imported when
it is first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Not lazy: the function must replace the subpackage of the same name as an attribute.
from fapmip.solve import solve

if TYPE_CHECKING:
    from fapmip.formats import InputWarning, read, read_plan, write, write_plan
    from fapmip.formats.plans.certificates import verify, write_certificate
    from fapmip.model import (
        Check,
        Domain,
        Equipment,
        Exclusion,
        InputError,
        Objective,
        Pair,
        Plan,
        Problem,
        Propagation,
        Radio,
        Request,
        Result,
        Reuse,
        Rule,
        SolverError,
        Status,
        Wall,
        Zones,
        check,
    )
    from fapmip.report import plot_network, plot_progress, plot_spectrum, write_report
    from fapmip.solve.bounding import bound
    from fapmip.solve.explaining import explain
    from fapmip.solve.periods import replay
    from fapmip.study import compare

__version__ = "0.3.0"

__all__ = [
    "Check",
    "Domain",
    "Equipment",
    "Exclusion",
    "InputError",
    "InputWarning",
    "Objective",
    "Pair",
    "Plan",
    "Problem",
    "Propagation",
    "Radio",
    "Request",
    "Result",
    "Reuse",
    "Rule",
    "SolverError",
    "Status",
    "Wall",
    "Zones",
    "bound",
    "check",
    "compare",
    "explain",
    "plot_network",
    "plot_progress",
    "plot_spectrum",
    "read",
    "read_plan",
    "replay",
    "solve",
    "verify",
    "write",
    "write_certificate",
    "write_plan",
    "write_report",
]

_HOMES = {  # all other names are the model's
    "formats.plans.certificates": ("verify", "write_certificate"),
    "formats": ("InputWarning", "read", "read_plan", "write", "write_plan"),
    "report": ("plot_network", "plot_progress", "plot_spectrum", "write_report"),
    "solve.bounding": ("bound",),
    "solve.explaining": ("explain",),
    "solve.periods": ("replay",),
    "study": ("compare",),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'fapmip' has no attribute {name!r}")
    home = next((home for home, names in _HOMES.items() if name in names), "model")
    return getattr(import_module(f"fapmip.{home}"), name)


def __dir__() -> list[str]:
    return __all__
