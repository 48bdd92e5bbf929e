"""Exact decimals: scaled to integers on the way in, and back on the way out."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from numbers import Integral

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.errors import InputError
from fapmip.model.limits import MAX_DECIMALS, MAX_SCALED

Number = int | float
NumberLike = int | float | Decimal | str


def to_decimal(number: NumberLike, what: str = "number") -> Decimal:
    """The number as it was typed: the float 0.1 is one tenth."""
    try:
        exact = Decimal(int(number) if isinstance(number, Integral) else str(number))
    except InvalidOperation:
        raise InputError(f"the {what} {number!r} is not a number") from None
    if not exact.is_finite() or exact.copy_abs() > MAX_SCALED:
        raise InputError(f"the {what} {number} is past the limit of {MAX_SCALED:.0e}")
    if decimals_of(exact) > MAX_DECIMALS:
        raise InputError(f"the {what} {number} has more than {MAX_DECIMALS} decimals")
    return exact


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


def unscale(scaled: int, decimals: int) -> Number:
    """An int where the number is whole, else the float that prints as it."""
    whole, rest = divmod(int(scaled), 10**decimals)
    return int(scaled) / 10**decimals if rest else whole


def to_text(scaled: int, decimals: int) -> str:
    """The number in full, with no exponent and no trailing zeros."""
    return f"{Decimal(int(scaled)).scaleb(-decimals).normalize():f}"


def _refuse_too_long(scaled: int, decimals: int) -> None:
    if scaled > MAX_SCALED:
        raise InputError(
            f"{to_text(scaled, decimals)} needs more than 15 digits beside numbers "
            f"with {decimals} decimals; round them or use a larger unit"
        )
