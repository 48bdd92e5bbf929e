"""A plan as the list that Wireless Workbench or Wireless Systems Manager imports.

The layouts follow sample files, and have not been tried in those programs.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from fapmip.formats.sheets.sheet import formula_escaped
from fapmip.model import InputError, Problem
from fapmip.model.numbers import decimals_of
from fapmip.model.units import HERTZ

WSM_HEADER = "name;type;frequency;tolerance;minfrequency;maxfrequency;priority;squelchlevel"
LOWEST, HIGHEST = 25, 6000  # MHz, of radio microphones


def list_text(kind: str, problem: Problem, frequencies: Mapping[str, str]) -> str:
    """Of the served carriers, in their order."""
    megahertz = in_megahertz(kind, problem, frequencies.values())
    if kind == "wwb":
        return "".join(f"{each:.{max(3, decimals_of(each))}f}\n" for each in megahertz)
    rows = (
        "{0};0;{1};0;{1};{1};2;5".format(_unquoted_name(name), int(each * 1000))
        for name, each in zip(frequencies, megahertz, strict=True)
    )
    return "\n".join([WSM_HEADER, *rows, ""])


def in_megahertz(kind: str, problem: Problem, texts: Iterable[str]) -> list[Decimal]:
    """Refuses frequencies that such a list cannot hold."""
    if problem.is_open:
        raise InputError("such a list holds frequencies, and this network has only channel numbers")
    unit = problem.units.frequency
    megahertz = [Decimal(text) * HERTZ[unit or "MHz"] / HERTZ["MHz"] for text in texts]
    for each in megahertz:
        if not (unit or LOWEST <= each <= HIGHEST):
            raise InputError(
                f"the network names no unit, and {each:f} is no radio microphone's frequency in "
                "MHz; name the unit, as in the heading frequencies (kHz)"
            )
        if kind == "wsm" and each * 1000 % 1:
            raise InputError(f"this list holds whole kHz, which {each.normalize():f} MHz is not")
    return megahertz


def _unquoted_name(name: str) -> str:
    """The samples show no quoting, so whatever would need it is replaced."""
    printable = "".join(each if each.isprintable() else " " for each in name)
    return formula_escaped(printable.replace(";", ",").replace('"', "'").strip())
