"""Rows between links, each of which has one variable for both its ends.

All rules between two links are one relation between their options. A row for each option then
says at once what a row for each rule would say only together with the others.
"""

from collections import defaultdict

import numpy as np

from fapmip.exact.formulations.groups import CarrierGroup
from fapmip.exact.formulations.program import Program
from fapmip.exact.formulations.reduction import Pairs
from fapmip.model.arrays import Flags, Integers

MOST_OPTIONS = 100  # of a link; a row's length grows with them, and that of an interval does not

Block = tuple[list[int], list[int]]  # options of one link, and those of another that all clash


def between_links(groups: list[CarrierGroup], pairs: Pairs) -> Flags:
    """Which pairs join two different links. `groups` are by carrier."""
    link = np.array([min(each.on, default=0) for each in groups])
    is_short = np.array([len(e.carriers) == 1 and 0 < len(e.on) <= MOST_OPTIONS for e in groups])
    is_linked = is_short & (np.bincount(link)[link] > 1)
    return (
        is_linked[pairs.first] & is_linked[pairs.second] & (link[pairs.first] != link[pairs.second])
    )


def separate_links(program: Program, groups: list[CarrierGroup], pairs: Pairs) -> None:
    """For hard minimum distances between links."""
    ends = {each: _End(groups[each]) for each in np.union1d(pairs.first, pairs.second).tolist()}
    relations = defaultdict(list)
    for first, second, distance, _, _ in pairs.each():
        one, other = sorted((ends[first], ends[second]), key=lambda end: end.first_literal)
        relations[one.first_literal, other.first_literal].append((one, other, distance))
    for (start, other_start), rules in relations.items():
        clash = np.any([abs(a.tuned[:, None] - b.tuned) < gap for a, b, gap in rules], axis=0)
        for own, theirs in _blocks(clash):
            program.at_most_one([start + e for e in own] + [other_start + e for e in theirs])


class _End:
    def __init__(self, group: CarrierGroup) -> None:
        self.first_literal = min(group.on)  # a link's are consecutive
        self.tuned: Integers = group.domain[np.argsort(group.on)]  # by option


def _blocks(clash: Flags) -> list[Block]:
    """For each option: all that clash with it, and all options that clash with each of those."""
    counts = clash.astype(np.float32)
    covers = counts @ counts.T == counts.sum(axis=1)[:, None]
    rows = np.flatnonzero(clash.any(axis=1))
    return [(covers[at].nonzero()[0].tolist(), clash[at].nonzero()[0].tolist()) for at in rows]
