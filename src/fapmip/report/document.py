"""A page as a list of blocks, whose text is plain: each renderer escapes it in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass

from fapmip.model.numbers import LongNumber

NOTHING = "–"


class Strong(str):
    """A cell that stands out."""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""  # good, fair or bad makes it a banner


@dataclass(frozen=True)
class Facts:
    """A few named figures, shown large."""

    figures: dict[str, str]


@dataclass(frozen=True)
class ReportTable:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the others hold numbers
    rows_per_column: int | None = None  # cuts a long, narrow table into pieces side by side
    searchable: bool = False  # and sortable, in a browser


@dataclass(frozen=True)
class Picture:
    name: str  # of its file, where a format cannot embed it
    caption: str
    svg: str
    spots: Sequence[tuple[int, float, float]] = ()  # carriers, in shares from the left and the top


@dataclass(frozen=True)
class Strips:
    """Narrow pictures, side by side where there is room."""

    pictures: Sequence[Picture]


Block = Heading | Paragraph | Facts | ReportTable | Picture | Strips


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]


def number_text(number: float | None) -> str:
    """A value in full, with its thousands marked."""
    if isinstance(number, int | LongNumber):
        return f"{number:,}"
    return NOTHING if number is None else f"{number:,.15g}"


def share_text(share: float | None) -> str:
    if share is None:
        return NOTHING
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def counted(count: float, singular: str, plural: str = "") -> str:
    return f"{number_text(count)} {singular if count == 1 else plural or singular + 's'}"


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading
