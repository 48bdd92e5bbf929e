"""An integer program that belongs to no solver."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import NamedTuple

from fapmip.model import InputError
from fapmip.model.arrays import Integers

# A literal is a binary variable's number, or `~number` for its negation.
TRUE, FALSE = 0, ~0
Terms = Iterable[tuple[int, int]]  # each a variable or a literal, and its factor
Watch = Callable[[], None]  # called now and then during long work, which it may end by raising

WATCH_EVERY = 5_000  # entries


class TooLarge(InputError):
    """The exact model does not fit in the time, the memory or the solver's numbers."""


class Stopped(Exception):
    """The run ended while a model was being built."""


def unwatched() -> None:
    """The watch of work that nothing interrupts."""


@dataclass
class Sum:
    """A linear expression."""

    factors: dict[int, int] = field(default_factory=dict)
    constant: int = 0

    def add(self, terms: Terms) -> "Sum":
        for variable, factor in terms:
            if variable < 0:
                self.constant += factor
                variable, factor = ~variable, -factor
            if variable == TRUE:
                self.constant += factor
            elif total := self.factors.pop(variable, 0) + factor:
                self.factors[variable] = total
        return self

    def value(self, solution: Sequence[int]) -> int:
        return self.constant + sum(solution[each] * self.factors[each] for each in self.factors)

    @property
    def step(self) -> int:
        """Its values differ by multiples of this."""
        return gcd(*self.factors.values()) or 1


class Row(NamedTuple):
    """`low` <= the sum <= `high`, if all the literals `when` hold. None leaves a side open."""

    factors: dict[int, int]
    low: int | None
    high: int | None
    when: tuple[int, ...] = ()


class Spread(NamedTuple):
    """Those variables whose literal holds are `distance` apart. Other rows must imply this."""

    variables: list[int]
    present: list[int]
    distance: int


class Program:
    """Variables, constraints and a sum to minimise."""

    def __init__(self, watch: Watch = unwatched) -> None:
        self.lows, self.highs = [1], [1]  # the first variable is TRUE
        self.listed: dict[int, Integers] = {}  # the values of variables whose range has gaps
        self.names: dict[int, str] = {}
        self.clauses: list[Sequence[int]] = []
        self.at_most_ones: dict[tuple[int, ...], None] = {}  # a set that keeps its order
        self.exactly_ones: list[Sequence[int]] = []
        self.rows: list[Row] = []
        self.spreads: list[Spread] = []
        self.objective = Sum()
        self.size = 0  # entries in all constraints
        self._watch, self._watched = watch, 0

    def binaries(self, count: int) -> list[int]:
        self.lows += [0] * count
        self.highs += [1] * count
        return list(range(len(self.lows) - count, len(self.lows)))

    def binary(self) -> int:
        return self.integer(0, 1)

    def integer(self, low: int, high: int) -> int:
        self.lows.append(low)
        self.highs.append(high)
        return len(self.lows) - 1

    def one_of(self, values: Integers) -> int:
        """A variable that takes one of these ascending values."""
        variable = self.integer(int(values[0]), int(values[-1]))
        if values[-1] - values[0] >= len(values):
            self.listed[variable] = values
        return variable

    def clause(self, *literals: int) -> None:
        """At least one of the literals holds."""
        self.clauses.append(tuple(dict.fromkeys(literals)))
        self._grow(len(literals))

    def at_most_one(self, literals: Sequence[int]) -> None:
        distinct = set(literals)
        if len(distinct) < len(literals):  # the ends of a merged link share their variables
            for literal, count in Counter(literals).items():
                if count > 1:
                    self.clause(~literal)
        if len(distinct) > 1:
            self.at_most_ones[tuple(sorted(distinct))] = None
            self._grow(len(distinct))

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.exactly_ones.append(literals)
        self._grow(len(literals))

    def row(
        self,
        terms: Terms,
        low: int | None = None,
        high: int | None = None,
        when: Iterable[int] = (),
    ) -> None:
        total = Sum().add(terms)
        low, high = (None if side is None else side - total.constant for side in (low, high))
        self.rows.append(
            Row(total.factors, low, high, tuple(each for each in when if each != TRUE))
        )
        self._grow(len(total.factors) + 2)

    def _grow(self, entries: int) -> None:
        self.size += entries
        if self.size > self._watched + WATCH_EVERY:
            self._watched = self.size
            self._watch()


def ones(literals: Iterable[int]) -> Terms:
    return ((literal, 1) for literal in literals)
