"""COST 259 assignments: for each cell, its channels and whether each may be changed."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from fapmip.formats.benchmarks.cost259.syntax import WORD, opening, require_type, statements
from fapmip.formats.text.faults import Faults, Names, quoted
from fapmip.formats.text.losses import Losses
from fapmip.formats.text.numerals import whole
from fapmip.model import InputError, Problem
from fapmip.model.numbers import Number

UNCHANGEABLE, CHANGEABLE, MISSING = "0", "+", "-"


class PlanEntry(NamedTuple):
    """What a file says of one carrier."""

    line: int
    carrier: str
    frequency: Number | None
    fixed: bool = False
    channel: str = ""


def read_assignment(text: str, path: Path, problem: Problem, faults: Faults) -> Iterator[PlanEntry]:
    names = Names(problem.index, "cell")
    for line, section, block, words in statements(text, path):
        with faults.at(path, line):
            if section == "FORMAT" and words[:1] == ["TYPE"]:
                require_type(words[1:], "ASSIGNMENT")
            elif section == "CELLS" and len(block) == 1:
                if words:
                    index = names.find(block[0])
                    demand = len(words) // 2 if index is None else problem.requests[index].demand
                    yield from _entries(line, block[0], words, demand)
            elif section not in ("FORMAT", "GENERAL_INFORMATION"):
                raise InputError(
                    f"{quoted(' '.join(block or words))} has no place in {quoted(section)}"
                )
        if section == "FORMAT":
            faults.raise_any()


def _entries(line: int, cell: str, words: list[str], demand: int) -> Iterator[PlanEntry]:
    """Carriers that a cell's list leaves out have no channel."""
    channels, flags = words[::2], words[1::2]
    if len(words) % 2 or not set(flags) <= {UNCHANGEABLE, CHANGEABLE}:
        raise InputError(f"{quoted(' '.join(words))} is not a list such as (5,0) (9,+) (-,+)")
    count = max(demand, len(channels))
    for place in range(count):
        name = cell if place == 0 and demand <= 1 else f"{cell}/{place}"
        if place < len(channels) and channels[place] != MISSING:
            yield PlanEntry(
                line, name, whole(channels[place], "channel"), flags[place] == UNCHANGEABLE
            )
        else:
            yield PlanEntry(line, name, None)


def refuse_unfit(problem: Problem, frequencies: Iterable[str]) -> None:
    with Losses("a COST 259 assignment", "A .csv file holds every plan") as losses:
        plain = all(re.fullmatch(WORD, name) for name in problem.index)
        losses.refuse(not plain, "names with spaces or punctuation")
        channels = all(re.fullmatch(r"\d*(\.0+)?", each) for each in frequencies)
        losses.refuse(not channels, "frequencies other than whole channels")


def assignment_text(problem: Problem, frequencies: dict[str, str]) -> str:
    """`frequencies` are spelled out, and empty for a blocked carrier."""
    refuse_unfit(problem, frequencies.values())
    pairs = [
        f"({frequencies.get(name, '').partition('.')[0] or MISSING},"
        f"{UNCHANGEABLE if fixed else CHANGEABLE})"
        for name, fixed in zip(problem.carrier_names, problem.fixed.tolist(), strict=True)
    ]
    cells = (
        f"  {request.name} {{ {' '.join(pairs[first : first + request.demand])}; }}\n"
        for request, first in zip(problem.requests, problem.first_carrier.tolist(), strict=False)
        if request.demand
    )
    start = opening("ASSIGNMENT", problem.name, {"NAME": "|planned with fapmip|"})
    return f"{start}CELLS {{\n{''.join(cells)}}}\n"
