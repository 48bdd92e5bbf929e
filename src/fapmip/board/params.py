"""Fill a method's dataclass of parameters from `--set` or a study file."""

from collections.abc import Mapping
from dataclasses import fields
from math import isfinite
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from fapmip.model import InputError

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


def read_params(kind: type, given: Mapping[str, Any], method: str) -> Any:
    """Fields may be int, float, bool, str or a Literal of strings, and may allow None."""
    hints, names = get_type_hints(kind), [field.name for field in fields(kind)]
    values = {}
    for key, value in given.items():
        name = key.replace("-", "_").lower()
        if name not in names:
            offer = f"it has {', '.join(names)}" if names else "it has none"
            raise InputError(f"{method} has no parameter {key!r}; {offer}")
        values[name] = _convert(str(value).strip(), hints[name], f"{method}'s {name}")
    paper = getattr(kind, "PAPER", {}) if values.get("variant") == "paper" else {}
    try:
        return kind(**paper | values)
    except InputError:
        raise
    except ValueError as error:  # a range check in a user's own method
        raise InputError(f"{method}: {error}") from None


def require(holds: bool, demand: str) -> None:
    """For the range checks of a dataclass of parameters."""
    if not holds:
        raise InputError(demand)


def _convert(text: str, hint: Any, what: str) -> Any:
    if NoneType in get_args(hint):
        return None if text.lower() == "none" else _convert(text, get_args(hint)[0], what)
    if get_origin(hint) is Literal or hint is bool:
        choices = _TRUTHS if hint is bool else {each: each for each in get_args(hint)}
        require(
            text.lower() in choices, f"{what} must be one of {', '.join(choices)}, not {text!r}"
        )
        return choices[text.lower()]
    try:
        value = hint(text)
    except ValueError:
        number = "a whole number" if hint is int else "a number"
        raise InputError(f"{what} must be {number}, not {text!r}") from None
    require(hint is not float or isfinite(value), f"{what} must be finite")
    require(hint is not int or abs(value) < 2**31, f"{what} must be below 2^31")
    return value
