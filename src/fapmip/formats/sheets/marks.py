"""Cells that say yes, no or nothing."""

from fapmip.formats.text.faults import folded, quoted
from fapmip.model import InputError

TICKS = ("x", "✓", "✔", "☑")
YES = ("yes", "y", "true", "t", "1", "1.0", "on", "ja", "oui", "wahr", "vrai", *TICKS)
NO = ("no", "n", "false", "f", "0", "0.0", "off", "nein", "non", "falsch", "faux", "☐")
# What programs write for a missing value. Somebody may be called Nan, and a request NA or None.
NO_NAMES = frozenset(("NaN", "nan", "NAN", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null"))
BLANKS = NO_NAMES | {"NA", "None", "Null"}


def yes_or_no(cell: str, yes: tuple[str, ...] = (), no: tuple[str, ...] = ()) -> bool:
    """A column may have words of its own."""
    if (word := folded(cell)) not in (*YES, *yes, *NO, *no):
        raise InputError(f"{quoted(cell)} is neither yes nor no")
    return word in (*YES, *yes)
