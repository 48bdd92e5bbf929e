"""The cells and numbers of a scan that is text, whatever its separators."""

import csv
import re
from collections.abc import Iterator
from functools import lru_cache
from math import isfinite, nan
from unicodedata import normalize

from fapmip.formats.text.faults import quoted
from fapmip.model import InputError

Rows = Iterator[tuple[int, list[str]]]  # with the numbers of their lines

UNIT = r"(?:[kmg]?hz|db[\w/]*|%)"
UNMEASURED = re.compile(r"-*|[-+]?(nan(\(\w*\))?|inf(inity)?|1[.,]#\w+)|#?n/?a|null|none", re.I)
GROUPED = re.compile(r"([-+]?\d{1,3}([.,'’\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
SAMPLED_LINES = 100


def rows_of(text: str) -> Rows:
    """Those that are not empty."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("−", "-").split("\n")
    spread = [each[:500] for each in lines[:: len(lines) // SAMPLED_LINES + 1] if each.strip()]
    sample = [each.strip() for each in spread if re.match(r"\W*\d", each)] or spread
    separator, other = _separators(sample)
    if other:
        text = re.sub(other, separator, "\n".join(map(str.strip, lines)), flags=re.IGNORECASE)
        lines = text.split("\n")
    if '"' in text:  # line by line, so that a stray quote in a title swallows no readings
        split = (_unquoted(each, separator) for each in lines)
    else:
        split = (each.split(separator) for each in lines)
    return ((line, row) for line, row in enumerate(split, 1) if any(row))


def _unquoted(line: str, separator: str) -> list[str]:
    if line.count('"') % 2 == 0 and (separator != "," or '"' not in line):
        return line.replace('"', "").split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _separators(sample: list[str]) -> tuple[str, str]:
    """The separator, and a pattern of what else stands between cells."""

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, each)) for each in sample) > len(sample)

    traces = r"(?<=\d) +(?=[-+]?\d)" * usual(r"\d +-\d|\.\d+ +\d+\.")
    for separator in ";\t|":
        if usual(re.escape(separator)):
            return separator, traces
    if usual(r"^\d+,\d+(, *-\d+,\d+|, +\d+,\d+)+,?$"):  # commas serve as both
        return "\t", r",(?!\d)"
    if usual(",") and not usual(r"^\d+(,\d+)?( +[^\s,.]+(,\d+)?)+$"):
        return ",", traces
    return "\t", rf" +(?![ (\[]|{UNIT}(?!\w))"


def number(cell: str) -> float | None:
    """NaN for what analysers write in place of a reading, and None for any other text."""
    try:
        found = float(cell.replace(",", "."))
    except ValueError:
        return _number_in_other_spelling(normalize("NFKC", cell).strip())
    return found if isfinite(found) else nan


@lru_cache(maxsize=1 << 14)
def level(cell: str) -> float:
    if (found := number(cell)) is None:
        raise InputError(f"the level {quoted(cell.strip())} is not a number")
    return found


def _number_in_other_spelling(cell: str) -> float | None:
    if UNMEASURED.fullmatch(cell):
        return nan
    cell = re.sub(rf"(?<=\d)\s?{UNIT}$", "", cell[:100], flags=re.IGNORECASE)
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?", cell):
        return float(cell.replace(",", "."))
    grouped = GROUPED.fullmatch(cell)
    return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}") if grouped else None


def is_number(cell: str) -> bool:
    return (found := number(cell)) is not None and isfinite(found)
