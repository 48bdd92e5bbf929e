"""Ranges of the spectrum that carriers must stay out of."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from math import ceil, floor, log2
from typing import ClassVar

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, scale, to_amount, to_cost, to_decimal
from fapmip.model.radios import ChannelBand, Radio
from fapmip.model.request import Request
from fapmip.model.rules import HARD
from fapmip.model.stated.clear import known_width
from fapmip.model.stated.expansion import EVERYONE

FARTHEST = 2**59
Choice = tuple[tuple[Decimal, ...], Decimal | None]  # of widths, and the cost of a halving


@dataclass(frozen=True)
class Exclusion:
    """No carrier may lie from `low` to `high`. One with a width may touch the range.

    It binds every request, unless it names a `request`, a `group` or a `zone`. With a `cost`, each
    carrier in the range pays that under the objective interference.
    """

    low: NumberLike
    high: NumberLike
    request: str | None = None
    group: str | None = None
    cost: NumberLike | None = None
    zone: str | None = None
    name: str | None = None  # for messages
    is_scanned: ClassVar[bool] = False

    def __post_init__(self) -> None:
        low, high = (to_decimal(each, "frequency") for each in (self.low, self.high))
        if low > high:
            raise InputError(f"the range from {low} to {high} must run upward")
        cost = None if self.cost is None else to_amount(to_cost(self.cost), "cost")
        self.__dict__.update(low=low, high=high, cost=cost)

    def __str__(self) -> str:
        return (
            f"the exclusion{f' {self.name}' * bool(self.name)} from {self.low:f} to {self.high:f}"
        )

    @property
    def is_for_some(self) -> bool:
        return bool({self.request, self.group, self.zone} - {None, EVERYONE})

    def binds(self, request: Request) -> bool:
        groups = (None, EVERYONE, *request.group)
        is_in_zone = self.zone in (None, EVERYONE, request.zone)
        return is_in_zone and self.request in (*_names(request), *groups) and self.group in groups

    def reach(self, width: Decimal, decimals: int) -> tuple[int, int]:
        """The lowest and the highest scaled centre that it bars."""
        low, high = Decimal(self.low) - width / 2, Decimal(self.high) + width / 2
        low, high = low.scaleb(decimals), high.scaleb(decimals)
        first, last = (floor(low) + 1, ceil(high) - 1) if width else (ceil(low), floor(high))
        return max(min(first, FARTHEST), -FARTHEST), max(min(last, FARTHEST), -FARTHEST)


@dataclass(frozen=True)
class Narrowing(Exclusion):
    """What the requests with one choice of widths pay on the channels of a narrower one."""

    choice: Choice = ((), None)
    width: Decimal = Decimal(0)

    def __str__(self) -> str:
        return f"is {self.width} MHz wide, and could be {self.choice[0][-1]}"

    def binds(self, request: Request) -> bool:
        return _choice(request) == self.choice


def _choice(request: Request) -> Choice:
    return request.widths, request.width_cost


def narrowings(requests: Sequence[Request]) -> tuple[Narrowing, ...]:
    return tuple(
        Narrowing(
            0, 0, cost=(cost or 1) * round(log2(widths[-1] / e)), choice=(widths, cost), width=e
        )
        for widths, cost in dict.fromkeys(_choice(each) for each in requests if each.widths)
        for e in widths[:-1]
        if cost != 0
    )


def _names(request: Request) -> tuple[str, str | None]:
    return request.name, request.split_from


def scanned_width(request: Request) -> Decimal:
    if request.widths:
        return request.widths[-1]
    return known_width(request) or Decimal(request.equipment.spacing if request.equipment else 0)


# A width, the width against a scan, and the exclusions that name the request. Where it has a choice
# of widths, its channels stand for each width.
Extent = Decimal | tuple[ChannelBand, ...]
ExclusionView = tuple[Extent, Extent, tuple[int, ...]]


class ExcludedRanges:
    """A network's. Requests with equal views are barred from the same frequencies."""

    def __init__(self, rows: Sequence[Exclusion], decimals: int, cost_decimals: int) -> None:
        self.rows, self._decimals = rows, decimals
        costs = (HARD if e.cost is None else scale(Decimal(e.cost), cost_decimals) for e in rows)
        self.costs = np.fromiter(costs, np.int64)
        self._named: dict[object, list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            names = (e for e in (row.request, row.group, row.zone) if e not in (None, EVERYONE))
            self._named[row.choice if isinstance(row, Narrowing) else next(names, None)].append(at)
        self._common = tuple(self._named.pop(None, ()))
        self._is_for_width = np.array([isinstance(each, Narrowing) for each in rows], np.bool_)
        self._has_scan = any(each.is_scanned for each in rows)
        self._reaches: dict[ExclusionView, Integers] = {}

    def require_known(self, requests: Sequence[Request]) -> None:
        known = {name for each in requests for name in (*_names(each), *each.group)}
        known |= {None, EVERYONE}
        zones = {each.zone for each in requests} | {None, EVERYONE}
        for row in self.rows:
            if row.zone not in zones:
                raise InputError(f"{row} names {row.zone}, which is no request's zone")
            for name in {row.request, row.group} - known:
                raise InputError(f"{row} names {name}, which is no request and no group")

    def view(self, request: Request) -> ExclusionView | None:
        """None if no exclusion binds it."""
        if not self.rows:
            return None
        names = (*_names(request), *request.group, request.zone, _choice(request))
        near = {at for name in names for at in self._named.get(name, ())}
        own = tuple(at for at in sorted(near) if self.rows[at].binds(request))
        if not (own or self._common):
            return None
        if request.radio and request.widths:
            bands = _distinct_bands(request.radio, request.widths)
            return bands, bands, own
        width = known_width(request)
        return width, scanned_width(request) if self._has_scan else width, own

    def barred(self, view: ExclusionView | None, frequencies: Integers) -> Flags:
        """Which of these ascending frequencies a hard exclusion covers."""
        lows, highs, rows = self.ranges(view)
        return _stacked(frequencies, lows, highs, self.costs[rows] == HARD) > 0

    def paid(
        self, view: ExclusionView | None, frequencies: Integers, but_widths: bool = False
    ) -> Integers:
        """What a carrier pays on each of these frequencies."""
        lows, highs, rows = self.ranges(view)
        distinct, place = np.unique(frequencies, return_inverse=True)
        costs = self.costs[rows].clip(0) * ~(self._is_for_width[rows] & but_widths)
        return _stacked(distinct, lows, highs, costs)[place]

    def covering(self, request: Request, frequency: int) -> list[Exclusion]:
        lows, highs, rows = self.ranges(self.view(request))
        return [self.rows[each] for each in rows[(lows <= frequency) & (frequency <= highs)]]

    def ranges(self, view: ExclusionView | None) -> Integers:
        """The lowest and the highest centres that are covered, and the rows that cover them."""
        if view is None:
            return np.zeros((3, 0), np.int64)
        if view not in self._reaches:
            width, scanned, rows = view
            own = [
                (*ends, at)
                for at in rows or self._common
                for row in [self.rows[at]]
                for ends in self._covered(row, scanned if row.is_scanned else width)
            ]
            self._reaches[view] = np.array(own, np.int64).reshape(-1, 3).T
        common = self.ranges((*view[:2], ()) if view[2] else None)
        return np.hstack((common, self._reaches[view]))

    def _covered(self, row: Exclusion, extent: Extent) -> Iterator[tuple[int, int]]:
        if not isinstance(extent, tuple):
            yield row.reach(extent, self._decimals)
            return
        for centre, width in extent:
            (low, high), at = row.reach(width, self._decimals), scale(centre, self._decimals)
            if width == row.width if isinstance(row, Narrowing) else low <= at <= high:
                yield at, at


@cache
def _distinct_bands(radio: Radio, widths: tuple[Decimal, ...]) -> tuple[ChannelBand, ...]:
    return tuple(sorted(set(radio.bands(widths).values())))


def _stacked(ascending: Integers, lows: Integers, highs: Integers, heights: np.ndarray) -> Integers:
    steps = np.zeros(len(ascending) + 1, np.int64)
    np.add.at(steps, ascending.searchsorted(lows), heights)
    np.subtract.at(steps, ascending.searchsorted(highs, side="right"), heights)
    return np.cumsum(steps[:-1])
