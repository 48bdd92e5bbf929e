"""Ranges of the spectrum that carriers must stay out of."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor
from typing import ClassVar

import numpy as np

from fapmip.model.arrays import Flags, Integers
from fapmip.model.errors import InputError
from fapmip.model.numbers import NumberLike, scale, to_amount, to_cost, to_decimal
from fapmip.model.request import Request
from fapmip.model.rules import HARD
from fapmip.model.stated.expansion import EVERYONE, known_width

FARTHEST = 2**59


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


def _names(request: Request) -> tuple[str, str | None]:
    return request.name, request.split_from


def scanned_width(request: Request) -> Decimal:
    return known_width(request) or Decimal(request.equipment.spacing if request.equipment else 0)


# A width, the width against a scan, and the exclusions that name the request.
ExclusionView = tuple[Decimal, Decimal, tuple[int, ...]]


class ExcludedRanges:
    """A network's. Requests with equal views are barred from the same frequencies."""

    def __init__(self, rows: Sequence[Exclusion], decimals: int, cost_decimals: int) -> None:
        self.rows, self._decimals = rows, decimals
        costs = (HARD if e.cost is None else scale(Decimal(e.cost), cost_decimals) for e in rows)
        self.costs = np.fromiter(costs, np.int64)
        self._named: dict[str | None, list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            names = (e for e in (row.request, row.group, row.zone) if e not in (None, EVERYONE))
            self._named[next(names, None)].append(at)
        self._common = tuple(self._named.pop(None, ()))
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
        names = (*_names(request), *request.group, request.zone)
        near = {at for name in names for at in self._named.get(name, ())}
        own = tuple(at for at in sorted(near) if self.rows[at].binds(request))
        if not (own or self._common):
            return None
        width = known_width(request)
        return width, scanned_width(request) if self._has_scan else width, own

    def barred(self, view: ExclusionView | None, frequencies: Integers) -> Flags:
        """Which of these ascending frequencies a hard exclusion covers."""
        lows, highs, rows = self.ranges(view)
        return _stacked(frequencies, lows, highs, self.costs[rows] == HARD) > 0

    def paid(self, view: ExclusionView | None, frequencies: Integers) -> Integers:
        """What a carrier pays on each of these frequencies."""
        lows, highs, rows = self.ranges(view)
        distinct, place = np.unique(frequencies, return_inverse=True)
        return _stacked(distinct, lows, highs, self.costs[rows].clip(0))[place]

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
                (*row.reach(scanned if row.is_scanned else width, self._decimals), at)
                for at in rows or self._common
                for row in [self.rows[at]]
            ]
            self._reaches[view] = np.array(own, np.int64).reshape(-1, 3).T
        common = self.ranges((*view[:2], ()) if view[2] else None)
        return np.hstack((common, self._reaches[view]))


def _stacked(ascending: Integers, lows: Integers, highs: Integers, heights: np.ndarray) -> Integers:
    steps = np.zeros(len(ascending) + 1, np.int64)
    np.add.at(steps, ascending.searchsorted(lows), heights)
    np.subtract.at(steps, ascending.searchsorted(highs, side="right"), heights)
    return np.cumsum(steps[:-1])
