"""What the readers of other programs' files share: they only fill the ordinary tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fapmip.formats.sheets.reading import Reading, radio_key
from fapmip.formats.sheets.tables.reader import read_rows
from fapmip.formats.sheets.tables.schemas import SCHEMAS
from fapmip.model import Problem
from fapmip.model.errors import warn
from fapmip.model.pictures import FloorPicture

Record = Mapping[str, object]
# A default only fills these where they are empty. Any other replaces what the file says.
KEPT = ("request", "current", "demand", "spares")
KEPT_IF_LOCKED = {"width", "power"}  # nobody here can change those of a neighbour's radio


@dataclass
class Project:
    path: Path
    tables: dict[str, list[Record]] = field(default_factory=dict)
    pictures: dict[str | None, FloorPicture] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)  # the settings that were seen and not read

    def problem(self, reading: Reading) -> Problem:
        if self.left_out:
            warn(f"{self.path}: fapmip leaves out {'; '.join(dict.fromkeys(self.left_out))}")
        rows = {name: _rows(name, records, reading) for name, records in self.tables.items()}
        problem = read_rows(rows, self.path, self.path.stem, reading)
        problem.pictures = self.pictures
        return problem


def _rows(table: str, records: list[Record], reading: Reading) -> Iterator[Sequence[str]]:
    """Nobody can empty a cell of such a file, so the user's defaults go before its cells."""
    header = list(dict.fromkeys(key for each in records for key in each))
    yield header
    columns = [each.partition(" (")[0] for each in header]
    given = {
        radio: reading.defaults_of(SCHEMAS[table], radio).keys() - KEPT
        for radio in {"", *(radio_key(str(each.get("radio") or "")) for each in records)}
    }
    for record in records:
        replaced = given[""] | given[str(record.get("radio") or "")]
        if record.get("locked") and "locked" not in replaced:
            replaced -= KEPT_IF_LOCKED
        cells = zip(columns, map(record.get, header), strict=True)
        yield ["" if cell is None or column in replaced else str(cell) for column, cell in cells]
