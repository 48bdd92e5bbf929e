"""The FCC's files for repacking television: Domain.csv and Interference_Paired.csv."""

import re
from array import array
from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from fapmip.formats.sheets.sheet import Row, read_csv
from fapmip.formats.text.faults import Faults, Names, located, quoted
from fapmip.formats.text.files import listing
from fapmip.formats.text.numerals import whole
from fapmip.model import HARD, Domain, InputError, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.stated.forbidden import pair_rules

FILES = ("domain.csv", "interference_paired.csv")
MOST_CHANNELS = 1000  # in one range


def holds_stations(folder: Path) -> bool:
    return set(FILES) <= listing(folder).keys()


def read_television(folder: Path) -> Problem:
    domains, paired = (listing(folder)[name] for name in FILES)
    channel, domain = cache(lambda cell: whole(cell, "channel")), cache(Domain)
    requests, rows = dict[str, Request](), array("q")
    with Faults() as faults:
        for line, cells in _rows(domains):
            with faults.at(domains, line):
                if cells[0].upper() != "DOMAIN" or len(cells) < 3 or not cells[1]:
                    raise InputError(f"{quoted(','.join(cells))} is not DOMAIN,station,channel...")
                if cells[1] in requests:
                    raise InputError(f"the station {quoted(cells[1])} is listed twice")
                listed = tuple(map(channel, filter(None, cells[2:])))
                requests[cells[1]] = Request(cells[1], domain(listed))
    names = Names({name: at for at, name in enumerate(requests)}, "station")
    is_compact = _is_compact(paired)
    with Faults() as faults:
        for line, cells in _rows(paired):
            with faults.at(paired, line):
                if len(cells) < 4:
                    raise InputError("it is not kind,channel,peers' channel,station,peer...")
                station, own, theirs = names[cells[3]], channel(cells[1]), channel(cells[2])
                barred = _of_range(cells[0], own, theirs) if is_compact else [(own, theirs)]
                for peer, (own, theirs) in product(filter(None, cells[4:]), barred):
                    rows.extend((station, own, names[peer], theirs, HARD))
    if not rows:
        warn(f"{paired} has no pairs, so any plan is valid")
    with located(folder):
        rules = pair_rules(np.frombuffer(rows, np.int64).reshape(-1, 5))
        return Problem(requests.values(), rules, folder.resolve().name)


def _offset(kind: str) -> int | None:
    """From a station's channel to its peers'."""
    match = re.fullmatch(r"CO|ADJ([+-]\d)", kind.upper())
    return match and int(match[1] or 0)


def _is_compact(path: Path) -> bool:
    """Whether rows give a range of the station's channels. Then some do not fit their kind."""
    for _, (kind, *cells) in _rows(path):
        offset, numbers = _offset(kind), [int(e) for e in cells[:2] if re.fullmatch(r"\d{1,9}", e)]
        if offset is not None and numbers[1:] and numbers[1] - numbers[0] != offset:
            return True
    return False


def _of_range(kind: str, lowest: int, highest: int) -> list[tuple[int, int]]:
    if (offset := _offset(kind)) is None or not 0 <= highest - lowest <= MOST_CHANNELS:
        raise InputError(
            "the file has the compact layout, since some row's channels do not fit its kind, and "
            "this row is not CO or ADJ+n or ADJ-n,lowest,highest,station,peer..."
        )
    return [(each, each + offset) for each in range(lowest, highest + 1)]


def _rows(path: Path) -> Iterator[Row]:
    """Without empty cells at their ends. A gap stays, or later cells would be taken for others."""
    for line, cells in read_csv(path).rows():
        yield line, cells[: max(at for at, cell in enumerate(cells) if cell) + 1]
