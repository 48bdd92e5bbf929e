"""Ranges of the spectrum that carriers must stay out of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from math import ceil, floor

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, to_decimal
from fapmip.model.request import Request
from fapmip.model.stated.expansion import EVERYONE, known_width

FARTHEST = 2**59


@dataclass(frozen=True)
class Exclusion:
    """No carrier may lie from `low` to `high`. One with a width may touch the range.

    It binds every request, unless it names a `request` or a `group`.
    """

    low: NumberLike
    high: NumberLike
    request: str | None = None
    group: str | None = None

    def __post_init__(self) -> None:
        low, high = (to_decimal(each, "frequency") for each in (self.low, self.high))
        if low > high:
            raise InputError(f"the range from {low} to {high} must run upward")
        self.__dict__.update(low=low, high=high)

    def __str__(self) -> str:
        return f"the exclusion from {self.low:f} to {self.high:f}"

    @property
    def is_for_some(self) -> bool:
        return bool({self.request, self.group} - {None, EVERYONE})

    def binds(self, request: Request) -> bool:
        groups = (None, EVERYONE, *request.group)
        return self.request in (request.name, *groups) and self.group in groups

    def reach(self, width: Decimal, decimals: int) -> tuple[int, int]:
        """The lowest and the highest scaled centre that it bars."""
        low, high = Decimal(self.low) - width / 2, Decimal(self.high) + width / 2
        low, high = low.scaleb(decimals), high.scaleb(decimals)
        first, last = (floor(low) + 1, ceil(high) - 1) if width else (ceil(low), floor(high))
        return max(min(first, FARTHEST), -FARTHEST), max(min(last, FARTHEST), -FARTHEST)


View = tuple[Decimal, tuple[int, ...]]  # a width, and the exclusions that name the request


class Exclusions:
    """A network's. Requests with equal views are barred from the same frequencies."""

    def __init__(self, rows: Sequence[Exclusion], decimals: int) -> None:
        self.rows, self._decimals = rows, decimals
        self._named: dict[str | None, list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            names = (each for each in (row.request, row.group) if each not in (None, EVERYONE))
            self._named[next(names, None)].append(at)
        self._common = tuple(self._named.pop(None, ()))
        self._reaches = cache(self._reaches_of)

    def require_known(self, requests: Sequence[Request]) -> None:
        known = {name for each in requests for name in (each.name, *each.group)} | {None, EVERYONE}
        for row in self.rows:
            for name in {row.request, row.group} - known:
                raise InputError(f"{row} names {name}, which is no request and no group")

    def view(self, request: Request) -> View | None:
        """None if no exclusion binds it."""
        if not self.rows:
            return None
        near = {at for name in (request.name, *request.group) for at in self._named.get(name, ())}
        own = tuple(at for at in sorted(near) if self.rows[at].binds(request))
        return (known_width(request), own) if own or self._common else None

    def barred(self, view: View | None, frequencies: Integers) -> Flags:
        """Which of these ascending frequencies."""
        depth = np.zeros(len(frequencies) + 1, np.int64)
        for _, lows, highs in self._ranges(view):
            np.add.at(depth, frequencies.searchsorted(lows), 1)
            np.add.at(depth, frequencies.searchsorted(highs, side="right"), -1)
        return np.cumsum(depth[:-1]) > 0

    def covering(self, request: Request, frequency: int) -> Iterator[Exclusion]:
        for rows, lows, highs in self._ranges(self.view(request)):
            inside = np.flatnonzero((lows <= frequency) & (frequency <= highs))
            yield from (self.rows[rows[at]] for at in inside)

    def _ranges(self, view: View | None) -> Iterator[tuple[tuple[int, ...], Integers, Integers]]:
        if view:
            yield self._common, *self._reaches(view[0], None)
            yield view[1], *self._reaches(*view)

    def _reaches_of(
        self, width: Decimal, rows: tuple[int, ...] | None
    ) -> tuple[Integers, Integers]:
        wanted = self._common if rows is None else rows
        reaches = [self.rows[at].reach(width, self._decimals) for at in wanted]
        lows, highs = np.array(reaches, np.int64).reshape(-1, 2).T
        return lows, highs
