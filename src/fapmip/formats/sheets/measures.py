"""Numbers with units, in a heading or in a cell, converted to the network's."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from math import log10

from fapmip.formats.sheets.headings import unit_named
from fapmip.formats.sheets.spelling import NumberReader
from fapmip.formats.sheets.table import Table
from fapmip.formats.text.faults import place, quoted
from fapmip.formats.text.numerals import not_negative, whole
from fapmip.model import InputError
from fapmip.model.errors import warn
from fapmip.model.numbers import to_cost, to_decimal
from fapmip.model.radios import Radio, radio_with
from fapmip.model.units import (
    HERTZ,
    METRES,
    PICOWATT,
    SIGNAL_DECIMALS,
    SIGNAL_DIGITS,
    SIGNAL_UNIT,
    UnitNames,
)

WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+|°)\.?")
ANGLE = re.compile(
    r"([NSEW]?)\s*([\d.,]+)\s*°?\s*(?:([\d.,]+)\s*['′’]\s*)?(?:([\d.,]+)\s*(?:\"|″|''))?\s*([NSEW]?)"
)
FAR = 10  # times the highest frequency, or as many times below the lowest
NO_LIMIT = ("none", "no limit", "unlimited", "-")


class NetworkUnit:
    """The network's unit of frequency, or of length."""

    def __init__(self, factors: Mapping[str, Decimal], owner: str, example: str) -> None:
        self.factors = factors
        self.question = f"what is the unit of the {owner}? Name it, as in the heading {example}"
        self.unit, self.is_assumed = "", False
        self.widest = Decimal(0)  # of the distances that name an assumed unit

    def converted(self, number: Decimal, unit: str, declares: bool = False) -> Decimal:
        """The first unit that the frequencies or the positions name `declares` the network's."""
        if unit and not self.unit:
            self.unit, self.is_assumed = unit, not declares
        if not unit or unit == self.unit:
            return number
        if self.is_assumed:
            raise InputError(f"both {self.unit} and {unit} are used, so {self.question}")
        exact = number * self.factors[unit] / self.factors[self.unit]
        return Decimal(f"{exact.normalize():f}")


class UnitsInUse:
    def __init__(self) -> None:
        self.frequency = NetworkUnit(HERTZ, "frequencies", "frequencies (MHz)")
        self.length = NetworkUnit(METRES, "positions", "x (m)")
        self.cost = ""
        self.spectrum = Decimal(0), Decimal(0)  # its ends, once they are known
        self.radios: Sequence[Radio] = ()  # in use

    def units(self) -> UnitNames:
        return UnitNames(self.frequency.unit, self.length.unit, self.cost)

    def doubt_far(self, source: object, ranges: Iterable[tuple[int, Decimal, Decimal]]) -> None:
        """Lines, each with a range. One far off the spectrum was likely meant in another unit."""
        (lowest, highest), measure = self.spectrum, self.frequency
        far = [e for e in ranges if 0 < e[2] * FAR < lowest or 0 < highest * FAR < e[1]]
        for line, low, high in far:
            what = f"{low:f}" if low == high else f"{low:f} to {high:f}"
            spectrum = f"{lowest.normalize():f} to {highest.normalize():f} {measure.unit}".strip()
            doubt = f"{place(source, line)}: {what} lies far outside the spectrum, {spectrum}"
            if radio := radio_with((low, high), self.radios):
                raise InputError(f"{doubt}. Give MHz here, and not channels of {radio.name}")
            if measure.is_assumed:
                raise InputError(f"{doubt}. So {measure.question}")
            if line == far[-1][0]:
                more = f", as do {len(far) - 1:,} more" * (len(far) > 1)
                warn(f"{doubt}{more}; is it in another unit?")
                return

    def take_cost_unit(self, unit: str, where: str) -> None:
        if unit.lower().startswith("db"):
            warn(f"{where}: costs in {unit} are added up as they stand; signal takes dBm")
        elif self.cost and unit.casefold() != self.cost.casefold():
            warn(f"{where}: costs in {unit} are added to those in {self.cost} as they stand")
        self.cost = self.cost or unit


class CellParsers:
    """Makes the parsers of one table's columns. Each reads a distinct text once."""

    def __init__(
        self, table: Table, measures: UnitsInUse, numeric: Callable[[], Iterable[str]]
    ) -> None:
        self.table, self.measures = table, measures
        self.numbers = NumberReader(
            table.sheet.separator, lambda: (split_unit(e)[0] for e in numeric())
        )

    def unit(self, column: str, known: Iterable[str] = ()) -> str:
        """That of the heading. Any other remark there is named in a warning."""
        unit = self.table.units.get(column, "")
        if unit in known or not unit:
            return unit
        if unit_named(unit) and known:
            raise InputError(f"{self.table.where}: {column} takes {', '.join(known)}, not {unit}")
        warn(f"{self.table.where}: {quoted(unit)} is no unit of {column}, and is ignored")
        return ""

    def frequency(self, column: str, what: str) -> Callable[[str], Decimal]:
        headed, measure = self.unit(column, HERTZ), self.measures.frequency

        @cache
        def parse(cell: str) -> Decimal:
            text, unit = split_unit(cell, HERTZ)
            number = self.numbers.read(text, what, grouping=False)
            return to_decimal(measure.converted(number, unit or headed), what)

        return parse

    def distance(
        self, column: str, what: str = "distance", may_be_wide: bool = False
    ) -> Callable[[str], Decimal]:
        """Unless it `may_be_wide`, one wider than the spectrum refutes an assumed unit."""
        headed, measure = self.unit(column, HERTZ), self.measures.frequency
        return cache(
            lambda cell: read_distance(cell, headed, self.numbers, measure, what, may_be_wide)
        )

    def length(self, column: str, what: str, declares: bool = False) -> Callable[[str], float]:
        headed, measure = self.unit(column, METRES), self.measures.length

        def parse(cell: str) -> float:
            text, unit = split_unit(cell, (*METRES, "deg"))
            if unit == "deg":
                raise InputError("degrees belong in the columns latitude and longitude")
            number = self.numbers.approximate(text, what)
            if (unit or headed) in ("", measure.unit):
                return number
            return float(measure.converted(Decimal(repr(number)), unit or headed, declares))

        return parse

    def angle(self, column: str, directions: str) -> Callable[[str], float]:
        self.unit(column, ["deg"])

        def parse(cell: str) -> float:
            text = re.sub(r"^(\d+) ?([NSEW]) ?(\d.*)", r"\1°\3\2", cell.upper())  # as in 52N10'
            match = ANGLE.fullmatch(text.lstrip("-−"))
            if not match:
                return self.numbers.approximate(split_unit(cell, ["deg"])[0], column)
            before, *parts, after = match.groups("")
            if before + after not in ("", *directions):
                raise InputError(f"{quoted(cell)} is no {column}")
            texts = (self.numbers.pointed(part or "0", column) for part in parts)
            degrees = sum(part / 60**place for place, part in enumerate(texts))
            return -degrees if cell[0] in "-−" or before + after in ("S", "W") else degrees

        return parse

    def cost(
        self, column: str, what: str = "cost", hard: bool = True
    ) -> Callable[[str], Decimal | None]:
        if unit := self.table.units.get(column):
            self.measures.take_cost_unit(unit, self.table.where)

        @cache
        def parse(cell: str) -> Decimal | None:
            if hard and cell.lower() == "hard":
                return None
            return not_negative(to_cost(self.numbers.plain(cell, what), what), what)

        return parse

    def signal(self, column: str) -> Callable[[str], Decimal]:
        """As a cost: the power in picowatts, to four digits."""
        if column in self.table:
            self.unit(column, ["dBm"])
            self.measures.take_cost_unit(SIGNAL_UNIT, self.table.where)

        @cache
        def parse(cell: str) -> Decimal:
            level = self.numbers.approximate(split_unit(cell, ["dBm"])[0], "signal")
            if not -200 <= level <= 0:
                raise InputError(f"the signal {cell} is not in dBm, from -200 to 0")
            power = Decimal(f"{10 ** ((level - PICOWATT) / 10):.{SIGNAL_DIGITS}g}")
            return max(round(power, SIGNAL_DECIMALS), Decimal(1).scaleb(-SIGNAL_DECIMALS))

        return parse

    def load(self, column: str) -> Callable[[str], Decimal | None]:
        """A cost, or a power in dBm where the heading or the cells say so."""
        cells = self.table.cells_of(column) if column in self.table else ()
        units = {split_unit(each, ["dBm"])[1] for each in cells if each.lower() not in NO_LIMIT}
        is_power = self.table.units.get(column) == "dBm" or units == {"dBm"}
        number = self.signal(column) if is_power else self.cost(column, column, hard=False)

        def parse(cell: str) -> Decimal | None:
            if cell.lower() in NO_LIMIT:
                return None
            if not is_power and (cell[0] in "-−" or split_unit(cell, ["dBm"])[1]):
                raise InputError(f"for a {column} in dBm, write the heading {column} (dBm)")
            return number(cell)

        return parse

    def level(self, column: str, unit: str = "") -> Callable[[str], float]:
        """A number in dB or dBm, or a power in mW where the heading or the cell says so."""
        headed = self.table.units.get(column, "")
        is_linear = unit == "dBm" and headed.lower() == "mw"
        if unit == "dBm" and headed.lower() in ("w", "watt", "watts", "dbw"):
            raise InputError(f"{self.table.where}: {column} takes dBm or mW, not {headed}")
        if not is_linear:
            self.unit(column, [unit] * bool(unit))

        @cache
        def parse(cell: str) -> float:
            text, named = re.fullmatch(r"(?is)(.*?)\s*(dbm?|mw)?", cell).groups("")  # type: ignore[union-attr]
            number = self.numbers.approximate(text, column)
            if (named.lower() or "mw" * is_linear) != "mw":
                return number
            if number <= 0 or unit != "dBm":
                raise InputError(f"{quoted(cell)} is no {column}")
            return 10 * log10(number)

        return parse

    def count(self, column: str) -> Callable[[str], int]:
        self.unit(column)
        return cache(lambda cell: whole(self.numbers.spelled(cell, column), column))


def split_unit(cell: str, known: Iterable[str] = (*HERTZ, *METRES, "dBm")) -> tuple[str, str]:
    match = None if cell[-1:].isdigit() else WITH_UNIT.fullmatch(cell)
    return (match[1], unit) if match and (unit := unit_named(match[2])) in known else (cell, "")


def read_distance(
    cell: str,
    headed: str,
    numbers: NumberReader,
    measure: NetworkUnit,
    what: str,
    may_be_wide: bool = False,
) -> Decimal:
    text, unit = split_unit(cell, HERTZ)
    number = measure.converted(not_negative(numbers.read(text, what), what), unit or headed)
    if measure.is_assumed and (unit or headed) and not may_be_wide:
        measure.widest = max(measure.widest, number)
    return to_decimal(number, what)
