"""What a column's heading says: its name, and perhaps a unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from fapmip.formats.text.faults import folded
from fapmip.model.units import HERTZ, METRES

UNITS = {unit.casefold(): unit for unit in (*HERTZ, *METRES, "dBm")} | {
    spelling: unit
    for unit, spellings in {
        "Hz": "hertz",
        "kHz": "kilohertz",
        "MHz": "megahertz",
        "GHz": "gigahertz",
        "m": "metre metres meter meters",
        "km": "kilometre kilometres kilometer kilometers",
        "ft": "foot feet",
        "mi": "mile miles",
        "deg": "deg degree degrees °",
    }.items()
    for spelling in spellings.split()
}
BRACKETED = re.compile(r"([^(\[（]*)[(\[（]([^)\]）]*)")
ENDING = re.compile(rf"(.*?\w)(?:[\s_]+in)?[\s_/,-]+({'|'.join(UNITS)})\W*", re.IGNORECASE)


def unit_named(text: str) -> str:
    """The usual spelling of a unit, or nothing if the text is none."""
    return UNITS.get(folded(text).removeprefix("in "), "")


@lru_cache(maxsize=4096)
def split_heading(cell: str) -> tuple[str, str]:
    """`Move cost (EUR)` is `movecost` and `EUR`, and `distance_khz` is `distance` and `kHz`."""
    match = BRACKETED.match(cell[:200]) or ENDING.fullmatch(cell[:200])
    name, remark = match.groups() if match else (cell[:200], "")
    return re.sub(r"[\W_]+", "", folded(name)), unit_named(remark) or remark.strip()


def heading(cell: str) -> str:
    return split_heading(cell)[0]


@dataclass(frozen=True)
class Schema:
    """A kind of table. Each column has its synonyms, the likeliest first, between commas."""

    name: str
    required: Mapping[str, str]
    optional: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)  # by column, words too unsure to read
    first_released: str = ""  # the columns that the first release read, between spaces

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The column of each heading. Where a table has two for one column, the earlier counts."""
        listed = {**self.required, **self.optional}.items()
        synonyms = {heading(word): name for name, words in listed for word in words.split(",")}
        own = {heading(name): name for name in self.columns}
        return own | {key: name for key, name in synonyms.items() if key and key not in own}
