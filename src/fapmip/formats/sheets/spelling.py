"""Numbers as spreadsheets spell them: decimal commas, marks between thousands, and dates."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property

from fapmip.formats.sheets.sheet import GROUPING
from fapmip.formats.text.faults import quoted
from fapmip.formats.text.numerals import NUMBER, decimal
from fapmip.model import InputError
from fapmip.model.limits import MAX_SCALED
from fapmip.model.numbers import to_decimal

MONTH = r"(jan|feb|m[aä]r|mrz|a[pbv]r|ma[iy]|ju[nl]|aug|sept?|o[ck]t|nov|d[ei][cz]|ene|janv)\.?"
DATE = re.compile(
    r"(\d{1,4}([-/.])\d{1,2}\2\d{1,4}|\d{1,2}/\d{1,2}"
    rf"|\d+[-/. ]+{MONTH}([-/. ]+\d+)?|{MONTH}([-/., ]+\d+){{1,2}})([ T]\d+:\d+.*)?",
    re.IGNORECASE,
)
PLAIN_FORMS = str.maketrans("０１２３４５６７８９．－−", "0123456789.--", GROUPING)
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")


def refuse_date(cell: str) -> None:
    if len(cell) < 40 and DATE.fullmatch(cell):
        raise InputError(
            f"{quoted(cell)} is a date, which a spreadsheet makes of entries such as 1-13; "
            "format the column as text and type it again"
        )


def _without_rounding_error(text: str) -> str:
    """A formula's 0.349999999999966 is the 0.35 that a spreadsheet shows."""
    if len(text) > 14 and len(text.partition(".")[2]) >= 9 and NUMBER.fullmatch(text):
        shown = Decimal(f"{Decimal(text):.9e}").normalize()
        if len(Decimal(text).normalize().as_tuple().digits) > 13 > len(shown.as_tuple().digits) + 4:
            return f"{shown:f}"
    return text


class NumberReader:
    """Reads one sheet's numbers, taking its decimal mark from those that leave no doubt."""

    def __init__(self, separator: str, cells: Callable[[], Iterable[str]]) -> None:
        self._separator, self._cells = separator, cells

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the sheet certainly uses."""
        plain = (cell for cell in self._cells() if re.fullmatch(r"[+-]?\d*[.,]\d+", cell))
        return {"," if "," in cell else "." for cell in plain if not THOUSANDS.fullmatch(cell)}

    def read(self, cell: str, what: str, grouping: bool = True) -> Decimal:
        """Without `grouping`, as for frequencies, a point is doubted only beside commas."""
        return decimal(_without_rounding_error(self.spelled(cell, what, grouping)), what)

    def plain(self, cell: str, what: str) -> str:
        """A number with any count of digits."""
        text = self.spelled(cell, what)
        return text if NUMBER.fullmatch(text) else str(decimal(text, what))

    def pointed(self, cell: str, what: str) -> float:
        """A number too small to have thousands, so that any mark is a decimal one."""
        return float(to_decimal(cell.replace(",", "."), what, decimals=100))

    def approximate(self, cell: str, what: str) -> float:
        """A coordinate or a length, which may have any number of decimals."""
        text = self.spelled(cell, what)
        if NUMBER.fullmatch(text) and abs(float(text)) <= MAX_SCALED:
            return float(text)
        return float(decimal(text, what))

    def spelled(self, cell: str, what: str, grouping: bool = True) -> str:
        """A number with a decimal point and nothing between its thousands."""
        text = cell.removeprefix("'").translate(PLAIN_FORMS)
        if THOUSANDS.fullmatch(text):
            self._refuse_doubt(text, what, grouping)
        elif match := GROUPED.fullmatch(text):
            text = text.replace(match[1], "")
        else:
            refuse_date(text)
        return text.replace(",", ".") if re.fullmatch(r"[^,]*,\d+([eE].*)?", text) else text

    def _refuse_doubt(self, text: str, what: str, grouping: bool) -> None:
        mark, other = ",." if "," in text else ".,"
        if mark == "." and not (self._separator and (grouping or self.marks == {","})):
            return
        usual = "," if self._separator == ";" else "."
        if other in self.marks or not (mark in self.marks or mark == usual):
            raise InputError(
                f"the {what} {text} is ambiguous; write {text.replace(mark, '')} if it is whole, "
                f"or {text}0 if it has decimals"
            )
