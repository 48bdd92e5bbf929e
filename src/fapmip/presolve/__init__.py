"""From a problem to units, options and cost tables, and back to a plan."""

from fapmip.presolve import hidden  # noqa: F401
from fapmip.presolve.presolved import CeilingTooLow, Presolved, presolve
from fapmip.presolve.spectrum import safe_ceiling
from fapmip.presolve.units import Unservable

__all__ = ["CeilingTooLow", "Presolved", "Unservable", "presolve", "safe_ceiling"]
