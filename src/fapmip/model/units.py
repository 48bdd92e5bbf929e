"""The units that a network may name."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from fapmip.model.errors import InputError

HERTZ = {"Hz": Decimal(1), "kHz": Decimal("1e3"), "MHz": Decimal("1e6"), "GHz": Decimal("1e9")}
METRES = {"m": Decimal(1), "km": Decimal("1e3"), "ft": Decimal("0.3048"), "mi": Decimal("1609.344")}
SIGNAL_UNIT, PICOWATT = "pW", -90  # of the costs that signals give, and that power in dBm
SIGNAL_DIGITS, SIGNAL_DECIMALS = 4, 5  # the most that such a cost has


class UnitNames(NamedTuple):
    """Empty where the network names none."""

    frequency: str = ""
    length: str = ""
    cost: str = ""


def checked_units(given: Mapping[str, str] | UnitNames, has_radios: bool) -> UnitNames:
    if not isinstance(given, UnitNames):
        if not given.keys() <= set(UnitNames._fields):
            raise InputError(f"units are those of {', '.join(UnitNames._fields)}")
        given = UnitNames(**given)
    for unit, known in (
        (given.frequency, ["MHz"] if has_radios else HERTZ),
        (given.length, METRES),
    ):
        if unit and unit not in known:
            raise InputError(f"the unit {unit!r} is not {' or '.join(known)}")
    return given._replace(frequency="MHz") if has_radios else given
