"""The FCC's files for repacking television: Domain.csv and Interference_Paired.csv."""

from array import array
from collections.abc import Iterator
from functools import cache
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
    with Faults() as faults:
        for line, cells in _rows(paired):
            with faults.at(paired, line):
                if len(cells) < 4:
                    raise InputError("it is not kind,channel,peers' channel,station,peer...")
                station, own, theirs = names[cells[3]], channel(cells[1]), channel(cells[2])
                for peer in filter(None, cells[4:]):
                    rows.extend((station, own, names[peer], theirs, HARD))
    if not rows:
        warn(f"{paired} has no pairs, so any plan is valid")
    with located(folder):
        rules = pair_rules(np.frombuffer(rows, np.int64).reshape(-1, 5))
        return Problem(requests.values(), rules, folder.resolve().name)


def _rows(path: Path) -> Iterator[Row]:
    """Without empty cells at their ends. A gap stays, or later cells would be taken for others."""
    for line, cells in read_csv(path).rows():
        yield line, cells[: max(at for at, cell in enumerate(cells) if cell) + 1]
