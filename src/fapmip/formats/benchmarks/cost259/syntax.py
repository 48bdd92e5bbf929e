"""What scenarios and assignments share: statements that end in `;`, and blocks in braces."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fapmip.formats.text.faults import place, quoted
from fapmip.model import InputError

WORD = r"[A-Za-z0-9_.:/+-]+"  # a name that needs no quoting
OPENING = re.compile(r"(?:\s|#[^\r\n]*+)*+FORMAT\s*\{", re.IGNORECASE)
_PIECE = re.compile(r"([^{};|#]*+)(?:([{};])|(\|[^|]*+\|)|#[^\n]*+|(\||\Z))")


class Statement(NamedTuple):
    """Some words within a section, and within a block of it if `block` is not empty."""

    line: int
    section: str
    block: tuple[str, ...]
    words: list[str]  # none where a block opens


def statements(text: str, path: Path) -> Iterator[Statement]:
    heads: list[list[str]] = []
    for line, words, ending in _clauses(text, path):
        if ending == "{":
            if len(heads) == 2 or not words:
                raise InputError(f"{place(path, line)}: a block opens here; is a }} missing above?")
            heads.append(words)
            words = []
        if not heads:
            if words or ending == "}":
                found = quoted(" ".join(words) or ending)
                raise InputError(f"{place(path, line)}: {found} stands outside any section")
        elif not ending:
            raise InputError(f"{place(path, line)}: the file ends inside {quoted(heads[0][0])}")
        elif words or (ending == "{" and len(heads) == 2):
            block = tuple(heads[1]) if len(heads) == 2 else ()
            yield Statement(line, heads[0][0].upper(), block, words)
        if ending == "}":
            heads.pop()


def require_type(found: list[str], wanted: str) -> None:
    if [word.upper() for word in found] != [wanted]:
        raise InputError(f"its TYPE is {quoted(' '.join(found))}, where {wanted} is needed")


def _clauses(text: str, path: Path) -> Iterator[tuple[int, list[str], str]]:
    """The words up to each brace or semicolon, and last those up to the end."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    line, start, words = 1, 1, list[str]()
    for match in _PIECE.finditer(text):
        plain, ending, free_text, rest = match.groups()
        if not words:
            start = line + plain.count("\n", 0, len(plain) - len(plain.lstrip()))
        line += match[0].count("\n")
        words += plain.replace("(", " ").replace(")", " ").replace(",", " ").split()
        if free_text:
            words.append(free_text[1:-1])
        elif rest:
            raise InputError(f"{place(path, line)}: the text that | opens is never closed")
        elif ending or rest is not None:
            yield start, words, ending or ""
            words = []


def opening(kind: str, name: str, settings: dict[str, str]) -> str:
    """The first two sections of a file, with those settings that are not empty."""
    settings = {"SCENARIO_ID": "_".join(re.findall(WORD, name)) or "network", **settings}
    lines = "".join(f"  {key} {value};\n" for key, value in settings.items() if value)
    return f"FORMAT {{\n  TYPE {kind};\n  VERSION 1.0;\n}}\n\nGENERAL_INFORMATION {{\n{lines}}}\n\n"
