"""One table of a study file, whose values are checked as they are read."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from math import inf, isfinite
from typing import Any

from fapmip.formats.text.faults import quoted, suggestion
from fapmip.model import InputError

KINDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}


class Section:
    def __init__(
        self, table: Any, keys: Collection[str], inherited: Mapping[str, Any] = {}
    ) -> None:
        if not isinstance(table, Mapping):
            raise InputError(f"{quoted(table)} must be a table")
        for key in table:
            if key not in keys:
                hint = suggestion(str(key), keys) or f"; the keys are {', '.join(keys)}"
                raise InputError(f"there is no key {quoted(key)}{hint}")
        self.values = {**inherited, **table}

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        return of_type(self.values[key], kind, key) if key in self.values else default

    def number(
        self, key: str, kind: type, least: float, most: float = inf, default: Any = None
    ) -> Any:
        value = self.get(key, kind)
        return default if value is None else in_range(value, least, most, key)

    def listed(self, key: str) -> list[Any]:
        """A list that is not empty; a single value counts as a list of one."""
        value = self.values.get(key, [])
        entries = list(value) if isinstance(value, list | tuple) else [value]
        if not entries:
            raise InputError(f"{key} must list at least one entry")
        return entries


def of_type(value: Any, kind: type, what: str) -> Any:
    accepted = (int, float) if kind is float else kind
    wrong = not isinstance(value, accepted) or isinstance(value, bool) != (kind is bool)
    if wrong or (isinstance(value, float) and not isfinite(value)):
        raise InputError(f"{what} must be {KINDS[kind]}, not {quoted(value)}")
    return float(value) if kind is float and abs(value) < 2**53 else value


def in_range(value: float, least: float, most: float, what: str) -> float:
    if not least <= value <= most:
        allowed = f"at least {least:,}" if most == inf else f"between {least:,} and {most:,}"
        raise InputError(f"{what} must be {allowed}, not {value}")
    return value


@contextmanager
def errors_located(where: str) -> Iterator[None]:
    """Say where in the file an error of the block lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None
