"""How a planner's own tables are to be read, and the account of how they were."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fapmip.formats.sheets.headings import Schema, heading, split_heading
from fapmip.formats.text.faults import quoted, suggestion
from fapmip.formats.text.files import PathLike
from fapmip.model import InputError
from fapmip.model.numbers import NumberLike

IGNORE = "ignore"


class ColumnUse(NamedTuple):
    """What became of one column, or of a whole file or sheet."""

    source: str
    table: str | None  # None if it is not read
    heading: str | None = None
    column: str | None = None
    unit: str | None = None


class Reading:
    """`columns` maps their headings to ours. `defaults` fill the empty cells of requests."""

    def __init__(
        self,
        columns: Mapping[str, str] | None = None,
        frequencies: str | Iterable[NumberLike] | None = None,
        defaults: Mapping[str, NumberLike] | None = None,
        scans: PathLike | Iterable[PathLike] | None = None,
        threshold: NumberLike | None = None,
    ) -> None:
        self.scans = [scans] if isinstance(scans, str | os.PathLike) else list(scans or ())
        self.threshold = threshold
        self.columns = {str(theirs): str(ours) for theirs, ours in (columns or {}).items()}
        self.defaults = {str(column): str(cell) for column, cell in (defaults or {}).items()}
        if frequencies is not None:
            is_text = isinstance(frequencies, str)
            listed = [frequencies] if is_text else frequencies
            self.defaults["frequencies"] = " ".join(map(str, listed))
        self.account: list[ColumnUse] = []
        self.used: set[str] = set()  # of their headings
        self.advice = ""  # the options that would read the columns which look like ours
        # Asked of each column and table that the first release did not know.
        self.reads_addition: Callable[[str], bool] = lambda addition: True
        self.is_for_later_release = bool(self.columns or self.defaults)
        self._by_heading = {heading(theirs): theirs for theirs in self.columns}

    def mapped(self, cell: str, schema: Schema) -> tuple[str, str] | None:
        """The column, and any unit, that the user gave for this heading in such a table."""
        theirs = cell if cell in self.columns else self._by_heading.get(heading(cell))
        if theirs is None or (
            theirs != cell and split_heading(theirs)[1] not in ("", split_heading(cell)[1])
        ):
            return None
        key, unit = split_heading(self.columns[theirs])
        column = IGNORE if key in ("", IGNORE) else schema.spellings.get(key)
        return (column, unit) if column else None

    def note_use(self, cell: str) -> None:
        self.used.add(cell if cell in self.columns else self._by_heading[heading(cell)])

    def require_known(self, schemas: Iterable[Schema]) -> None:
        known = {key: name for schema in schemas for key, name in schema.spellings.items()}
        for ours in self.columns.values():
            if heading(ours) not in ("", IGNORE, *known):
                advice = suggestion(ours, known.values())
                raise InputError(f"--column: fapmip has no column {quoted(ours)}{advice}")

    def require_used(self) -> None:
        for theirs in self.columns.keys() - self.used:
            advice = suggestion(theirs, (each.heading for each in self.account if each.heading))
            raise InputError(
                f"--column: no table that takes {self.columns[theirs]} "
                f"has a column {quoted(theirs)}{advice}"
            )
