"""Exact decimals: scaled to integers on the way in, and back on the way out."""

import json
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from numbers import Integral
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.errors import InputError, warn
from fapmip.model.limits import MAX_DECIMALS, MAX_SCALED

Number = int | float
NumberLike = int | float | Decimal | str

COST_DIGITS = 6
ROUNDED = (
    f"costs with many digits were rounded, to {COST_DIGITS} digits and at most {MAX_DECIMALS} "
    "decimals; a smaller unit of cost would keep more of the tiny ones"
)


def to_decimal(
    number: NumberLike, what: str = "number", most: int = MAX_SCALED, decimals: int = MAX_DECIMALS
) -> Decimal:
    """The number as it was typed: the float 0.1 is one tenth."""
    try:
        exact = Decimal(int(number) if isinstance(number, Integral) else str(number))
    except InvalidOperation:
        raise InputError(f"the {what} {number!r} is not a number") from None
    if not exact.is_finite() or exact.copy_abs() > most:
        raise InputError(f"the {what} {number} is past the limit of {most:.0e}")
    if decimals_of(exact) > decimals:
        raise InputError(f"the {what} {number} has more than {MAX_DECIMALS} decimals")
    return exact


def to_amount(number: NumberLike, what: str) -> Decimal:
    exact = to_decimal(number, what)
    if exact < 0:
        raise InputError(f"the {what} {exact} cannot be negative")
    return exact


def to_cost(number: NumberLike, what: str = "cost") -> Decimal:
    """One with more digits than can be kept is rounded, though never to 0."""
    exact = to_decimal(number, what, decimals=1000)
    if decimals_of(exact) <= MAX_DECIMALS and abs(exact.scaleb(decimals_of(exact))) <= MAX_SCALED:
        return exact
    warn(ROUNDED)
    step = Decimal(1).scaleb(min(0, max(-MAX_DECIMALS, exact.adjusted() + 1 - COST_DIGITS)))
    return (exact.quantize(step) or step.copy_sign(exact)).normalize()


def decimals_of(number: Decimal) -> int:
    """How many digits after the point matter."""
    if not number:
        return 0
    _, digits, exponent = number.as_tuple()
    zeros = next(count for count, digit in enumerate(reversed(digits)) if digit)
    return max(0, -int(exponent) - zeros)


def most_decimals(numbers: Iterable[Decimal]) -> int:
    return max(map(decimals_of, set(numbers)), default=0)


def scale(number: Decimal, decimals: int) -> int:
    """`number` in steps of 10^-decimals, to the nearest step."""
    scaled = round(number.scaleb(decimals))
    _refuse_too_long(abs(scaled), decimals)
    return scaled


def rescale(scaled: Integers, decimals: int, new_decimals: int) -> Integers:
    """The same numbers in finer steps."""
    if new_decimals == decimals:
        return scaled
    factor = 10 ** (new_decimals - decimals)
    _refuse_too_long(int(np.abs(scaled).max(initial=0)) * factor, new_decimals)
    return scaled * factor


class LongNumber(float):
    """A number with more digits than a float holds. It prints and compares with all of them."""

    exact: Decimal

    def __new__(cls, exact: Decimal) -> "LongNumber":
        number = super().__new__(cls, exact)
        number.exact = exact
        return number

    def __getnewargs__(self) -> tuple[Any]:
        return (self.exact,)

    def __repr__(self) -> str:
        return f"{self.exact:f}"

    def __format__(self, form: str) -> str:
        return format(self.exact, form or "f")

    @staticmethod
    def _comparison(holds: Callable[[Decimal, Decimal], bool]) -> Any:
        def compare(self: "LongNumber", other: object) -> Any:
            is_number = isinstance(other, int | float)
            return holds(self.exact, Decimal(str(other))) if is_number else NotImplemented

        return compare

    __eq__, __ne__, __lt__, __le__, __gt__, __ge__ = map(_comparison, (eq, ne, lt, le, gt, ge))
    __hash__ = float.__hash__


def to_float(exact: Decimal | str) -> float:
    """The float that prints as this number."""
    rounded = float(exact)
    return rounded if Decimal(repr(rounded)) == Decimal(exact) else LongNumber(Decimal(exact))


def unscale(scaled: int, decimals: int) -> Number:
    """An int where the number is whole, else the float that prints as it."""
    whole, rest = divmod(int(scaled), 10**decimals)
    if rest and abs(scaled) > MAX_SCALED:
        return to_float(to_text(scaled, decimals))
    return int(scaled) / 10**decimals if rest else whole


def add_numbers(one: Number, other: Number) -> Number:
    """Without the stray digits of binary fractions."""
    total = Decimal(repr(one)) + Decimal(repr(other))
    return int(total) if total == int(total) else to_float(f"{total:f}")


def to_json(content: Any) -> str:
    """As `json.dumps`, which would round a `LongNumber`. `parse_float=to_float` reads it back."""
    if isinstance(content, dict):
        pairs = (f"{json.dumps(key)}: {to_json(each)}" for key, each in content.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(content, list | tuple) and not all(type(each) is int for each in content):
        return "[" + ", ".join(map(to_json, content)) + "]"
    return (
        repr(content) if isinstance(content, LongNumber) else json.dumps(content, allow_nan=False)
    )


def to_text(scaled: int, decimals: int) -> str:
    """The number in full, with no exponent and no trailing zeros."""
    return f"{Decimal(int(scaled)).scaleb(-decimals).normalize():f}"


def _refuse_too_long(scaled: int, decimals: int) -> None:
    if scaled > MAX_SCALED:
        raise InputError(
            f"{to_text(scaled, decimals)} needs more than 15 digits beside numbers "
            f"with {decimals} decimals; round them or use a larger unit"
        )
