"""How a planner's own tables are to be read, and the account of how they were."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, NamedTuple

from fapmip.formats.sheets.headings import Schema, heading, split_heading, unit_named
from fapmip.formats.text.faults import folded, quoted, suggestion
from fapmip.formats.text.files import PathLike
from fapmip.model import InputError, Problem
from fapmip.model.errors import warn
from fapmip.model.numbers import NumberLike
from fapmip.model.radios import built_in

if TYPE_CHECKING:
    from fapmip.formats.sheets.sheet import Sheet
    from fapmip.formats.sheets.table import Table

IGNORE = "ignore"
NAMING = ("group", "zone", "floor", "equipment")  # whose cells may hold an @ of their own
FOR_RADIO = re.compile(r"(.*)@\s*([^@]+)", re.DOTALL)


class ColumnUse(NamedTuple):
    """What became of one column, or of a whole file or sheet."""

    source: str
    table: str | None  # None if it is not read
    heading: str | None = None
    column: str | None = None
    unit: str | None = None


class Default(NamedTuple):
    """For the empty cells of a column."""

    table: str
    column: str  # as it was given, perhaps with a unit
    cell: str
    radio: str  # empty for every row


def radio_key(name: str) -> str:
    """One spelling for each radio."""
    return radio.name if (radio := built_in(name)) else folded(name)


def _for_radio(text: str) -> tuple[str, str]:
    match = FOR_RADIO.fullmatch(text)
    return (match[1].strip(), radio_key(match[2])) if match else (text, "")


def _default(given: str, cell: str) -> Default:
    """Either may end in @radio."""
    (given, radio), (value, other) = _for_radio(given), _for_radio(cell)
    if heading(given) in NAMING and not built_in(other):
        value, other = cell, ""
    table, dot, column = given.partition(".")
    table, column = (table.lower(), column) if dot and table.isalpha() else ("requests", given)
    return Default(table, column, value.strip(), radio or other)


class Reading:
    """`columns` maps their headings to ours. `defaults` fill empty cells."""

    def __init__(
        self,
        columns: Mapping[str, str] | None = None,
        frequencies: str | Iterable[NumberLike] | None = None,
        defaults: Mapping[str, NumberLike] | None = None,
        scans: PathLike | Iterable[PathLike] | None = None,
        threshold: NumberLike | None = None,
        added: PathLike | Iterable[PathLike] | None = None,
    ) -> None:
        self.scans, self.added, self.threshold = _paths(scans), _paths(added), threshold
        self.columns = {str(theirs): str(ours) for theirs, ours in (columns or {}).items()}
        self.defaults = [_default(str(key), str(cell)) for key, cell in (defaults or {}).items()]
        lists: dict[str, list[str]] = {}
        for each in [frequencies] if isinstance(frequencies, str) else _or_none(frequencies):
            listed, radio = _for_radio(str(each))
            lists.setdefault(radio, []).append(listed)
        self.defaults += [
            Default("requests", "frequencies", " ".join(e), radio) for radio, e in lists.items()
        ]
        self.radio = ""  # the one for which the requests are being read
        self.account: list[ColumnUse] = []
        self.sheets: dict[str, list[Sheet]] = {}  # by table, as far as they were found
        self.others: dict[str, Sheet | None] = {}  # by title
        self.rows: dict[str, tuple[Table, int]] = {}  # each request's line
        self.problem: Problem | None = None  # as the tables state it
        self.expects_plan = False  # one on the air, which may give locked rows their frequencies
        self.bare_locks: set[tuple[Table, int]] = set()  # the locked rows that have none
        self.request_names: Callable[[], set[str]] = set  # folded, with those of groups
        self.has_radios = False  # whether any request has one
        self.notes: list[str] = []  # what the user should hear of on every run
        self.used: set[str] = set()  # of their headings
        self.advice = ""  # the options that would read the columns which look like ours
        # Asked of each column and table that the first release did not know.
        self.reads_addition: Callable[[str], bool] = lambda addition: True
        self.is_for_later_release = bool(self.columns or self.defaults or self.added)
        self._by_heading: dict[str, list[str]] = {}
        for theirs in self.columns:
            self._by_heading.setdefault(heading(theirs), []).append(theirs)

    @property
    def headings(self) -> set[str]:
        """Of theirs that are mapped, alone or with others."""
        return {heading(each) for theirs in self.columns for each in (theirs, *theirs.split("+"))}

    def radios(self, has_column: bool) -> list[str]:
        """Those for each of which a row becomes a request."""
        named = [_for_radio(ours)[1] for ours in self.columns.values()]
        if any(named) or not has_column:
            named += [each.radio for each in self.defaults]
        return list(dict.fromkeys(filter(None, named)))

    def radio_of(self, cell: str) -> str:
        """The one for which the user mapped this heading, if any."""
        return _for_radio(self.columns.get(self._theirs(cell), ""))[1]

    def for_radio(self, radio: str) -> "Reading":
        """It shares the account."""
        view = copy(self)
        view.radio = radio
        return view

    def defaults_of(self, schema: Schema, radio: str = "") -> dict[str, str]:
        """By column, those that are for just this radio, or for all."""
        found = {}
        for table, given, cell, its_radio in self.defaults:
            if (table, its_radio) == (schema.name, radio) and cell:
                key, unit = split_heading(given)
                has_unit = unit_named(unit) and cell[-1].isdigit()
                found[schema.spellings[key]] = f"{cell} {unit}" if has_unit else cell
        return found

    def mapped(self, cell: str, schema: Schema) -> tuple[str, str | None] | None:
        """The column that the user gave for this heading in such a table, and its unit.

        That is None where the heading's own holds.
        """
        theirs = self._theirs(cell)
        return self._target(theirs, schema) if theirs in self.columns else None

    def _theirs(self, cell: str) -> str:
        """The heading as the user spelt it in a mapping."""
        key, remark = split_heading(cell)
        alike = self._by_heading.get(key, ())
        fitting = (e for e in alike if folded(split_heading(e)[1]) in ("", folded(remark)))
        return cell if cell in self.columns else next(fitting, cell)

    def joined(self, cells: Sequence[str], schema: Schema) -> dict[str, tuple[str, list[int]]]:
        """By column, the mapping of several headings that it has, and their places."""
        found = {}
        for theirs in (e for e in self.columns if "+" in e and e not in cells):
            places = [_place_of(part.strip(), cells) for part in theirs.split("+")]
            if min(places) >= 0 and (target := self._target(theirs, schema)):
                found[target[0]] = theirs, places
        return found

    def _target(self, theirs: str, schema: Schema) -> tuple[str, str | None] | None:
        ours, radio = _for_radio(self.columns[theirs])
        if radio and schema.name != "requests":
            return None
        key, unit = split_heading(ours)
        is_another = radio and self.radio and radio != self.radio
        column = IGNORE if key in ("", IGNORE) or is_another else schema.spellings.get(key)
        # The 5 GHz in the heading of a radio's column is no unit.
        return (column, unit or ("" if radio else None)) if column else None

    def note_use(self, cell: str) -> None:
        self.used.add(self._theirs(cell))

    def require_known(self, schemas: Iterable[Schema]) -> None:
        schemas = list(schemas)
        known = {key: name for schema in schemas for key, name in schema.spellings.items()}
        for ours, _ in map(_for_radio, self.columns.values()):
            if heading(ours) not in ("", IGNORE, *known):
                advice = suggestion(ours, known.values())
                raise InputError(f"--column: fapmip has no column {quoted(ours)}{advice}")
        by_name = {schema.name: schema for schema in schemas}
        for table, given, _, radio in self.defaults:
            if table not in by_name:
                advice = suggestion(table, by_name)
                raise InputError(f"--default: there is no table {quoted(table)}{advice}")
            key, unit = split_heading(given)
            if key not in by_name[table].spellings:
                owner = next((e.name for e in schemas if key in e.spellings), None)
                advice = f"; did you mean {owner}.{given}?" if owner else ""
                advice = advice or suggestion(given, by_name[table].columns)
                raise InputError(f"--default: {table} have no column {quoted(given)}{advice}")
            if radio and table != "requests":
                raise InputError(f"--default: only those of the requests may end in @{radio}")
            if unit and not unit_named(unit):
                warn(f"--default: {quoted(unit)} is no unit, and is ignored")

    def require_used(self) -> None:
        for theirs in self.columns.keys() - self.used:
            advice = suggestion(theirs, (each.heading for each in self.account if each.heading))
            raise InputError(
                f"--column: no table that takes {self.columns[theirs]} "
                f"has a column {quoted(theirs)}{advice}"
            )
        for table in {e.table for e in self.defaults} - {e.table for e in self.account}:
            raise InputError(f"--default: this network has no table {table}")


def _paths(given: PathLike | Iterable[PathLike] | None) -> list[PathLike]:
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def _or_none(given: Iterable[NumberLike] | None) -> Iterable[NumberLike]:
    return () if given is None else given


def _place_of(theirs: str, cells: Sequence[str]) -> int:
    alike = (at for at, cell in enumerate(cells) if cell and heading(cell) == heading(theirs))
    return cells.index(theirs) if theirs and theirs in cells else next(alike, -1)
