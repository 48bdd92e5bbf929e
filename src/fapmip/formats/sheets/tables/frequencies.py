"""The `frequencies` cell: `1 6 11`, `1-13`, `470.1-478:0.025`, or a mix."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from fapmip.formats.sheets.headings import unit_named
from fapmip.formats.sheets.sheet import GROUPING
from fapmip.formats.sheets.spelling import PLAIN_FORMS, NumberReader, refuse_date
from fapmip.formats.text.faults import quoted
from fapmip.model import InputError
from fapmip.model.limits import MAX_FREQUENCIES, refuse_above
from fapmip.model.numbers import decimals_of
from fapmip.model.units import HERTZ

OPEN = "open"  # the channels 0, 1, 2 and so on
SHORTEST_RANGE = 4
UNIT = re.compile(r"(?<=\d)\s*([kmg]?hz)\b", re.IGNORECASE)

_NUMBER = r"(-?(?:\d+(?:{0}\d+)?|\.\d+))"
_ITEM = f"{_NUMBER}(?:-{_NUMBER}(?::{_NUMBER})?)?"
WITH_POINTS = re.compile(_ITEM.format(r"\."), re.ASCII)
WITH_COMMAS = re.compile(_ITEM.format(","), re.ASCII)


class SteppedRange(NamedTuple):
    """Evenly spaced frequencies."""

    start: Decimal
    step: Decimal = Decimal(1)
    length: int = 1

    def frequencies(self) -> Iterator[Decimal]:
        """Each has at least as many decimals as the start was typed with."""
        typed = max(0, -int(self.start.as_tuple().exponent))
        yield self.start
        for place in range(1, self.length):
            exact = self.start + place * self.step
            yield Decimal(f"{exact:.{max(typed, decimals_of(exact))}f}")


class FrequencyColumn:
    """Reads a column's cells. A comma may separate or mark decimals: the whole column decides."""

    def __init__(self, cells: Iterable[str], numbers: NumberReader) -> None:
        self._cells, self._numbers = cells, numbers

    def runs(self, cell: str) -> tuple[list[SteppedRange], str]:
        """With the unit that the cell names, if any."""
        if not cell:
            raise InputError(f"it is empty; list the frequencies, or write {OPEN}")
        refuse_date(cell)
        cell, unit = _in_one_unit(cell)
        runs = [self._run(item) for word in _words(cell) for item in self._items(word)]
        refuse_above(sum(run.length for run in runs), MAX_FREQUENCIES, "frequencies")
        return runs, unit

    @cached_property
    def _comma_uses(self) -> set[str]:
        uses = {"decimal"} if "," in self._numbers.marks else set()
        for cell in self._cells:
            words = [word for word in _words(cell) if "," in word]
            readings = [_comma_meanings(word) for word in words]
            uses.update(*(each for each in readings if len(each) == 1))
            both = [word for word, each in zip(words, readings, strict=True) if len(each) == 2]
            # Nobody lists 470,125 downward, or separates a list in two ways.
            if len(both) > 1 or any(map(_descends, both)):
                uses.add("decimal")
        return uses

    def _items(self, word: str) -> list[re.Match[str]]:
        readings = _comma_meanings(word) if "," in word else {"list"}
        if len(readings) == 2:
            readings = self._comma_uses
            if len(readings) != 1:
                raise InputError(
                    f"{quoted(word)} is ambiguous; write {quoted(word.replace(',', ' '))} for "
                    f"a list, or {quoted(word.replace(',', '.'))} for decimals"
                )
        if readings == {"decimal"}:
            matches = [WITH_COMMAS.fullmatch(word)]
        else:
            matches = [WITH_POINTS.fullmatch(part) for part in word.split(",")]
        if not all(matches):
            raise InputError(f"{quoted(word)} is no frequency, and no range like 470-478:0.025")
        return list(filter(None, matches))

    def _run(self, item: re.Match[str]) -> SteppedRange:
        start, end, step = (
            None if text is None else self._numbers.read(text, "frequency", grouping=False)
            for text in item.groups()
        )
        assert start is not None
        if end is None:
            return SteppedRange(start)
        if step is None and (start % 1 or end % 1):
            raise InputError(f"the range {item[0]} needs a step, as in {item[0]}:0.025")
        step = Decimal(1) if step is None else step
        if end < start or step <= 0:
            raise InputError(f"the range {item[0]} must run upward, in steps above 0")
        if step > end - start > 0:
            raise InputError(f"the step of {item[0]} passes the range; give it in the same unit")
        return SteppedRange(start, step, int((end - start) // step) + 1)


def units_in(cell: str) -> list[str]:
    return [unit_named(each) for each in UNIT.findall(cell)]


def _in_one_unit(cell: str) -> tuple[str, str]:
    """The cell without its units. Each holds for the numbers before it."""
    units = units_in(cell)
    if len(set(units)) < 2:
        return UNIT.sub("", cell), "".join(units[:1])
    *parts, rest = UNIT.split(cell)[::2]
    if "," in cell.replace(", ", " ") or re.search(r"\d", rest):
        raise InputError(
            f"{quoted(cell)} mixes units; give each number its own, and decimal points"
        )

    def converted(part: str, unit: str) -> str:
        factor = HERTZ[unit] / HERTZ[units[0]]
        return re.sub(r"\d*\.?\d+", lambda n: f"{(Decimal(n[0]) * factor).normalize():f}", part)

    return "".join(map(converted, parts, units)), units[0]


def refuse_thousands(cell: str) -> None:
    """A spreadsheet takes a typed 149,153 for one number."""
    parts = cell.split(GROUPING)
    if (
        parts[1:]
        and all(re.fullmatch(r"[1-9]\d*", e) for e in parts)
        and not _descends(",".join(parts))
    ):
        raise InputError(
            f"{','.join(parts)} is the one number {''.join(parts)}, which a spreadsheet makes of "
            f"a list; format the column as text and type {' '.join(parts)}, or name its unit"
        )


def certain_numbers(cell: str) -> Iterator[str]:
    """A cell's numbers, less those whose commas might separate."""
    for word in _words(cell):
        if "," not in word or _comma_meanings(word) == {"decimal"}:
            yield from re.split("[-:]", word)


def frequencies_text(spelled: list[str]) -> str:
    """Ascending frequencies as a cell, with ranges wherever they give back the same spelling."""
    numbers = list(map(Decimal, spelled))
    items, first = [], 0
    while first < len(numbers):
        step = numbers[min(first + 1, len(numbers) - 1)] - numbers[first]
        count = 0
        for expected in SteppedRange(numbers[first], step, len(numbers) - first).frequencies():
            if f"{expected:f}" != spelled[first + count]:
                break
            count += 1
        if count < SHORTEST_RANGE:
            items.append(spelled[first])
            first += 1
        else:
            ending = "" if step == 1 and not numbers[first] % 1 else f":{step.normalize():f}"
            items.append(f"{spelled[first]}-{spelled[first + count - 1]}{ending}")
            first += count
    return " ".join(items)


def _words(cell: str) -> list[str]:
    cell = UNIT.sub("", cell)
    text = " ".join(re.sub("[‐-―−]", "-", cell.removeprefix("'").translate(PLAIN_FORMS)).split())
    text = re.sub(" ?: ?", ":", text)
    if not text.startswith("-"):  # in a list of negative numbers, a space separates
        text = re.sub(" ?- ?", "-", text)
    return [word for each in re.split("[ ;|]", text) if (word := each.strip(","))]


def _comma_meanings(word: str) -> set[str]:
    """What a word's commas can be."""
    parts = word.split(",")
    is_list = all(WITH_POINTS.fullmatch(part) and not re.match(r"0\d", part) for part in parts)
    is_list &= not re.search(r":0,", word)
    is_decimal = WITH_COMMAS.fullmatch(word)
    return {name for name, fits in (("list", is_list), ("decimal", is_decimal)) if fits}


def _descends(word: str) -> bool:
    numbers = map(float, filter(None, re.split("[-,]", word.partition(":")[0])))
    return any(later <= earlier for earlier, later in pairwise(numbers))
