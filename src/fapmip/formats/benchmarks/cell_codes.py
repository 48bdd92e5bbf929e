"""A mobile operator's cell identities (PCI) and root sequences (RSI), as AT&T publishes them."""

import re
from pathlib import Path

import numpy as np

from fapmip.formats.text.faults import Faults, located, place, quoted
from fapmip.formats.text.files import lines_of, read_text
from fapmip.formats.text.numerals import whole
from fapmip.model import Domain, InputError, Problem, Request, RuleTable
from fapmip.model.arrays import Integers
from fapmip.model.errors import warn
from fapmip.model.kinds import AT_MOST
from fapmip.model.limits import MAX_CARRIERS, refuse_above

OPENING = re.compile(r"(^|[\r\n])[ \t]*(module_k|rsi_range)\s", re.IGNORECASE)
# A planner has no ready solution, so the one in the file is passed over.
UNUSED = {"instance_name", "instance_group", "cp_solver_time", "feasible_solution"}


class _Sections:
    """The values on each key's line, and the numbers on the lines below it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._heads: dict[str, tuple[int, list[str]]] = {}
        self._items: dict[str, list[int]] = {}
        items = None
        with Faults() as faults:
            for number, line in enumerate(lines_of(read_text(path)), 1):
                words = line.split()
                if words and words[0][0].isalpha():
                    key = words[0].lower()
                    if key in self._heads:
                        faults.add(path, number, f"{key} is given twice")
                    self._heads[key], items = (number, words[1:]), self._items.setdefault(key, [])
                elif items is not None and all(e.isdecimal() and len(e) < 10 for e in words):
                    items += map(int, words)
                elif words and words[0][0] != "#":
                    faults.add(
                        path, number, f"{quoted(line.strip())} is no key and no list of cells"
                    )
        self.unread = {
            key
            for key, (_, own) in self._heads.items()
            if own not in (["0"], []) or self._items[key]
        }

    def __contains__(self, key: str) -> bool:
        return key in self._heads

    def numbers(self, key: str, count: int = 1) -> list[int]:
        if key not in self._heads:
            raise InputError(f"{self.path}: it lacks the line {key}")
        self.unread.discard(key)
        line, words = self._heads[key]
        with located(self.path, line):
            if len(words) != count:
                raise InputError(f"{key} takes {count} numbers")
            numbers = [whole(each, key) for each in words]
            if numbers != sorted(numbers):
                raise InputError(f"{key} must run upward")
            return numbers

    def items(self, key: str, count: int) -> Integers:
        self.unread.discard(key)
        if len(items := self._items.get(key, [])) != count:
            where = place(self.path, self._heads.get(key, (None,))[0])
            raise InputError(f"{where}: {key} lists {len(items)} numbers and needs {count}")
        return np.array(items, np.int64)

    def neighbours(self, key: str, cells: int) -> Integers:
        pairs = self.items(key, 2 * self.numbers(key)[0]).reshape(-1, 2)
        if pairs.max(initial=0) >= cells:
            where = place(self.path, self._heads[key][0])
            raise InputError(f"{where}: {key} names cell {pairs.max()}, of 0 to {cells - 1}")
        return pairs


def read_cell_codes(path: Path) -> Problem:
    """The cells' original values are their current ones, and are free to change."""
    sections = _Sections(path)
    (cells,), is_pci = sections.numbers("num_nodes"), "module_k" in sections
    with located(path):
        refuse_above(cells, MAX_CARRIERS, "cells")
    if is_pci:
        low, high = (sections.numbers(f"{end}_allowed_pci")[0] for end in ("min", "max"))
        rules = _identity_rules(sections, cells)
    else:
        low, high = sections.numbers("rsi_range", 2)
        least, most = sections.numbers("rsi_min_max_distance", 2)
        first, second = sections.neighbours("num_neighbors", cells).T
        rules = [RuleTable.of(first, second, least)]
        rules += [RuleTable.of(first, second, most, AT_MOST)] * (most < high - low)
    key = "original_pcis" if is_pci else "original_rsis"
    current = sections.items(key, cells).tolist() if key in sections else None
    if unread := sorted(sections.unread - UNUSED):
        warn(f"{path}: fapmip does not read {', '.join(unread)}")
    with located(path):
        domain = Domain(range(low, high + 1))
        requests = (Request(str(at), domain, 1, current and current[at], 0) for at in range(cells))
        return Problem(requests, RuleTable.joined(rules), path.stem)


def _identity_rules(sections: _Sections, cells: int) -> list[RuleTable]:
    (modulo,) = sections.numbers("module_k")
    if not modulo:
        raise InputError(f"{sections.path}: module_k must be above 0")
    top, regular, second = (
        sections.neighbours(f"num_{kind}_neighbors", cells)
        for kind in ("top", "regular", "second_level")
    )
    ends = np.sort(np.concatenate((top, regular, second)), axis=1)
    return [
        RuleTable.of(*np.divmod(np.unique(ends[:, 0] * cells + ends[:, 1]), cells), 1),
        RuleTable.of(top[:, 0], top[:, 1], 1, modulo=modulo),
        RuleTable.of(regular[:, 0], regular[:, 1], 1, cost=1, modulo=modulo),
    ]
