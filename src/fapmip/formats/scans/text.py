"""Scans as text: a row for each frequency, for each sweep, or for each stretch of bins."""

import re
from itertools import chain, islice, pairwise
from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from fapmip.formats.scans.cells import Rows, is_number, level, number, rows_of
from fapmip.formats.scans.readings import LineError, Readings, frequency_unit, level_unit
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError
from fapmip.model.arrays import Floats

OPENING_ROWS = 100  # in which the layout must show
ROWS_AT_ONCE = 256
FREQUENCY = re.compile(r"fr[eé][qck]|^\W*f\W*([kmg]?hz\W*)?$|^\W*[kmg]?hz\W*$", re.IGNORECASE)
LEVEL = re.compile(r"level|ampl|power|db", re.IGNORECASE)
NO_LEVEL = re.compile(
    r"squelch|threshold|limit|phase|time|date|index|bw\b|width|channel|comment|note|remark",
    re.IGNORECASE,
)
NO_TRACE = re.compile(r"index|level|marker|scale", re.IGNORECASE)  # heads a table below a scan


def read_text_scan(text: str) -> Readings:
    rows = rows_of(text)
    opening = list(islice(rows, OPENING_ROWS))
    for at, ((_, row), (_, following)) in enumerate(pairwise([*opening, (0, [])])):
        if _bins_start(row):
            return _bins(chain(opening[at:], rows))
        if (start := _frequencies_start(row)) is not None and len(following) > start + 3:
            return _sweeps(row, start, chain(opening[at + 1 :], rows))
    return _columns(chain(opening, rows))


def _levels(line: int, cells: list[str]) -> Floats:
    try:
        return np.fromiter(map(level, cells), float)
    except InputError as error:
        raise LineError(line, error) from None


def _bins_start(row: list[str]) -> int:
    """Where low, high, step, samples and the bins follow a date and a time; else 0."""
    for start in (2, 1):
        stretch = row[start : start + 4]
        if len(row) > start + 4 and ":" in row[start - 1] and all(map(is_number, stretch)):
            low, high, step, _ = map(level, stretch)
            if 0 < step <= high - low and low >= 0:
                return start
    return 0


def _bins(rows: Rows) -> Readings:
    """As rtl_power, hackrf_sweep and soapy_power write them."""
    frequencies, levels = [], []
    for line, row in rows:
        if not (start := _bins_start(row)):
            if sum(map(is_number, row)) < 2:
                continue
            raise LineError(line, "it lacks the date, time, low, high, step, samples or levels")
        while not row[-1].strip():
            row.pop()
        low, high, step = map(level, row[start : start + 3])
        bins = _levels(line, row[start + 4 :])
        filling = round((high - low) / step)
        if len(bins) > filling and row[-1].strip() == row[-2].strip():
            # rtl_power repeats its last bin. The others lie about the middle, however it crops.
            bins = bins[:-1]
            low = (low + high - step * len(bins)) / 2
        elif len(bins) == filling and row[start].strip().isdecimal():
            low += step / 2  # hackrf_sweep gives an edge; soapy_power, with decimals, a centre
        levels.append(bins)
        frequencies.append(low + step * np.arange(len(bins)))
    return Readings(np.concatenate(frequencies), np.concatenate(levels), "Hz")


def _frequencies_start(row: list[str]) -> int | None:
    """Where the frequencies begin, if this row heads a column with each."""
    start = next((at for at, cell in enumerate(row) if is_number(cell)), len(row))
    cells = [each for each in row[start:] if each.strip()]
    if len(cells) < 4 or not all(map(is_number, cells)):
        return None
    found = np.array([number(each) for each in cells])
    steps = np.diff(found) * np.sign(found[-1] - found[0])
    is_even = steps.min() > 0 and steps[0] < 2 * np.median(steps)
    counts_sweeps = found[0] <= 1 and (steps == 1).all()
    return start if is_even and found.min() >= 0 and not counts_sweeps else None


def _sweeps(heading: list[str], start: int, rows: Rows) -> Readings:
    """As RF Explorer writes them. Joined files each bring their own heading."""
    frequencies, levels, own = [], [], np.empty(0)
    for line, row in chain([(0, heading)], rows):
        if row[:start] == heading[:start] and _frequencies_start(row) == start:
            own = _levels(line, [each for each in row[start:] if each.strip()])
        elif any(map(is_number, row[start:])):
            if any(map(is_number, row[start + len(own) :])):
                raise LineError(line, f"it has more levels than the {len(own):,} frequencies")
            levels.append(_levels(line, row[start : start + len(own)]))
            frequencies.append(own[: len(levels[-1])])
    unit = frequency_unit(" ".join(heading[: start + 1]))
    return Readings(np.concatenate([[], *frequencies]), np.concatenate([[], *levels]), unit)


class ScanColumns(NamedTuple):
    frequency: int
    skipped: frozenset[int]  # the others hold levels
    heading: list[str]  # empty unless it names the frequency

    @classmethod
    def of(cls, heading: list[str], row: list[str]) -> "ScanColumns":
        """From the line above the first reading, which need not be a heading."""
        if len(heading) > len(row) and heading[0].strip() in ("#", "%", "//"):  # as a comment
            heading = heading[1:]
        named = [at for at, cell in enumerate(heading) if FREQUENCY.search(cell)]
        if not named or any(map(is_number, heading[: named[0] + 2][-2:])) or len(heading) < 2:
            return cls(0, frozenset({0}), [])
        others = {at for at, cell in enumerate(heading) if NO_LEVEL.search(cell)} | set(named)
        filled = {at for at, cell in enumerate(row) if is_number(cell)} - others
        shares = {at for at, cell in enumerate(heading) if "%" in cell}
        before = set(range(named[0]))
        for lesser in (before, shares):
            if filled - others - lesser:
                others |= lesser
        return cls(named[0], frozenset(others), heading)

    def levels(self, row: list[str]) -> list[str]:
        return [cell for at, cell in enumerate(row) if at not in self.skipped]

    def plain(self, rows: list[list[str]]) -> tuple[list[float], list[float]] | None:
        """The frequencies and levels of many rows at once, if they are all plain readings."""
        try:
            cells = list(zip(*rows, strict=True))
            typed = "\n".join(cells[self.frequency]).replace(",", ".")
            frequencies = np.fromiter(map(float, typed.split("\n")), float)
            traces = [list(map(level, e)) for at, e in enumerate(cells) if at not in self.skipped]
        except (ValueError, IndexError):
            return None
        if not (traces and frequencies.min() >= 0 and frequencies.max() < inf):
            return None
        return frequencies.tolist(), np.fmax.reduce(traces).tolist()


def _columns(rows: Rows) -> Readings:
    """Lines of text may stand above, between and below the readings."""
    frequencies: list[float] = []
    levels: list[float] = []
    above: list[str] = []
    settings: list[str] = []
    columns, units, is_other_table = ScanColumns.of([], []), ("", ""), False

    def unusual_rows() -> Rows:
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            if frequencies and not above and (plain := columns.plain([row for _, row in batch])):
                frequencies.extend(plain[0])
                levels.extend(plain[1])
            else:
                yield from batch

    for line, row in unusual_rows():
        if not frequencies:
            columns = ScanColumns.of(above, row)
        cell = row[columns.frequency] if columns.frequency < len(row) else ""
        frequency, cells = number(cell), columns.levels(row)
        is_reading = frequency is not None and not isnan(frequency)
        if not frequencies and is_reading and any(map(is_number, cells)):
            units = _units(line, columns, row, settings)
        elif not frequencies:
            is_headed = LEVEL.search(" ".join(columns.heading))
            if is_headed and is_reading:
                _levels(line, cells)  # refuses text
            elif is_headed and any(map(is_number, cells)):
                raise LineError(line, f"the frequency {quoted(cell.strip())} is not a number")
            above = above if is_reading else row
            settings += row
            continue
        if frequency is None or not is_reading:
            numbers = [level(each) for each in cells if is_number(each)]
            is_damaged = numbers and (cell.strip()[:1].isdigit() or min(numbers) < 0)
            if is_damaged and not above and not is_other_table:
                raise LineError(line, f"the frequency {quoted(cell.strip())} is not a number")
            if columns.heading and sum(bool(each.strip()) for each in row) > 1 and not numbers:
                is_other_table = not FREQUENCY.search(cell) and bool(NO_TRACE.search(cell))
            above = row
        elif not is_other_table:
            above = []
            if frequency < 0:
                raise LineError(line, f"the frequency {quoted(cell.strip())} is negative")
            frequencies.append(frequency)
            levels.append(np.fmax.reduce(_levels(line, cells), initial=nan))
    return Readings(np.array(frequencies), np.array(levels), *units)


def _units(line: int, columns: ScanColumns, row: list[str], settings: list[str]) -> tuple[str, str]:
    """Of frequencies and of levels, from the first reading and what stands above it."""
    own = row[columns.frequency]
    for name, cell in zip(columns.heading, row, strict=False):
        if FREQUENCY.search(name) and is_number(cell) and number(cell) != number(own):
            raise LineError(line, "it has several frequencies; save each trace as a file")
    name = columns.heading[columns.frequency] if columns.heading else ""
    said = " ".join((*columns.levels(row), *columns.levels(columns.heading)))
    said += " ".join(f" {a} {b}" for a, b in pairwise([*settings, ""]) if "unit" in a.lower())
    return frequency_unit(f"{own} {name}"), level_unit(said)
