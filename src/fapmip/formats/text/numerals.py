"""Plain numbers in a file, with messages that say what each was meant to be."""

import re
from decimal import Decimal

from fapmip.formats.text.faults import quoted
from fapmip.model import InputError
from fapmip.model.numbers import to_decimal

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


def decimal(text: str, what: str) -> Decimal:
    if not text:
        raise InputError(f"the {what} is missing")
    if not NUMBER.fullmatch(text):
        raise InputError(f"the {what} {quoted(text)} is not a number")
    return to_decimal(text, what)


def not_negative(number: Decimal, what: str) -> Decimal:
    if number < 0:
        raise InputError(f"the {what} {number} cannot be negative")
    return number


def amount(text: str, what: str) -> Decimal:
    return not_negative(decimal(text, what), what)


def whole(text: str, what: str) -> int:
    """A whole number of 0 or more."""
    number = amount(text, what)
    if number != int(number):
        raise InputError(f"the {what} {number} is not a whole number")
    return int(number)
