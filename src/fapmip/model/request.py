"""Requests and the domains that they draw frequencies from."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from math import isfinite
from numbers import Integral

import numpy as np

from fapmip.model.arrays import Integers, frozen
from fapmip.model.errors import InputError
from fapmip.model.limits import MAX_CARRIERS, MAX_FREQUENCIES, refuse_above
from fapmip.model.numbers import NumberLike, decimals_of, most_decimals, scale, to_decimal


class Domain:
    """A set of frequencies. Requests that share one are cheaper to build and to store."""

    def __init__(self, frequencies: Iterable[NumberLike], name: str = "") -> None:
        if isinstance(frequencies, str):
            raise InputError(f"frequencies must be a list of numbers, not the text {frequencies!r}")
        listed = list(islice(frequencies, MAX_FREQUENCIES + 1))
        if len(listed) > MAX_FREQUENCIES:
            raise InputError(f"a domain has more frequencies than the limit of {MAX_FREQUENCIES:,}")
        if not listed:
            raise InputError("a domain needs at least one frequency")
        typed = [to_decimal(frequency, "frequency") for frequency in listed]
        self.name = name
        self.decimals = most_decimals(typed)
        self.scaled: Integers = frozen(np.unique([scale(each, self.decimals) for each in typed]))
        # Kept so that 470.100 comes back as 470.100.
        self.padded = tuple(
            each for each in typed if -int(each.as_tuple().exponent) > decimals_of(each)
        )
        self._key = (name, self.decimals, self.scaled.tobytes())

    def __len__(self) -> int:
        return len(self.scaled)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"Domain({self.name!r}, {len(self)} frequencies)"


@dataclass(frozen=True, init=False)
class Request:
    """Something that needs `demand` frequencies, each of them a carrier.

    Without `frequencies` it may use the channels 0, 1, 2 and so on, with no upper end.
    `current` is its present frequency, or one for each carrier (None where there is none yet).
    It is fixed unless a `move_cost` is given: one for all carriers, or one for each.
    """

    name: str
    frequencies: Domain | None
    demand: int
    current: tuple[Decimal | None, ...]
    move_cost: tuple[Decimal | None, ...]
    position: tuple[float, float] | None

    def __init__(
        self,
        name: str,
        frequencies: Domain | Iterable[NumberLike] | None = None,
        demand: int = 1,
        current: NumberLike | Iterable[NumberLike | None] | None = None,
        move_cost: NumberLike | Iterable[NumberLike | None] | None = None,
        position: tuple[float, float] | None = None,
    ) -> None:
        name = str(name)
        if not name.strip():
            raise InputError("a request needs a name")
        try:
            if frequencies is not None and not isinstance(frequencies, Domain):
                frequencies = Domain(frequencies)
            currents = _listed(current, "current frequency")
            self.__dict__.update(
                name=name,
                frequencies=frequencies,
                demand=_checked_demand(demand, len(currents)),
                current=currents,
                move_cost=_move_costs(move_cost, len(currents)),
                position=_checked_position(position),
            )
        except InputError as error:
            raise InputError(f"request {name}: {error}") from None


def _listed(
    numbers: NumberLike | Iterable[NumberLike | None] | None, what: str
) -> tuple[Decimal | None, ...]:
    if numbers is None:
        return ()
    if isinstance(numbers, str) or not isinstance(numbers, Iterable):
        return (to_decimal(numbers, what),)
    return tuple(None if each is None else to_decimal(each, what) for each in numbers)


def _checked_demand(demand: int, currents: int) -> int:
    if not isinstance(demand, Integral) or demand < 0:
        raise InputError(f"the demand {demand!r} is not a whole number of 0 or more")
    refuse_above(demand, MAX_CARRIERS, "carriers")
    if currents > demand:
        raise InputError(f"{currents} current frequencies are more than its demand of {demand}")
    return int(demand)


def _move_costs(
    given: NumberLike | Iterable[NumberLike | None] | None, currents: int
) -> tuple[Decimal | None, ...]:
    costs = _listed(given, "move cost") or (None,)
    if any(cost is not None and cost < 0 for cost in costs):
        raise InputError("a move cost cannot be negative")
    if len(costs) not in (1, currents):
        raise InputError(f"{len(costs)} move costs do not match {currents} current frequencies")
    return costs if len(costs) == currents else costs * currents


def _checked_position(position: tuple[float, float] | None) -> tuple[float, float] | None:
    if position is None:
        return None
    try:
        x, y = map(float, position)
    except (TypeError, ValueError):
        raise InputError(f"the position {position!r} is not two numbers") from None
    if not (isfinite(x) and isfinite(y)):
        raise InputError(f"the position {position!r} is not finite")
    return x, y
