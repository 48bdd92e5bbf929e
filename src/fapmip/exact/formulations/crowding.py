"""Inequalities for cliques of soft rules: where carriers lack room, some rules must break."""

from collections.abc import Iterator
from itertools import combinations
from math import comb

from fapmip.exact.formulations.cliques import covering_cliques, widest_edges
from fapmip.exact.formulations.program import Program, Watch, ones
from fapmip.exact.formulations.reduction import Reduced, spectrum_of
from fapmip.presolve.spectrum import packing

MOST_PAIRS = 20_000
MOST_SUBSETS = 40  # of one clique

# For two carriers, the distance of each soft rule between them and the literal that breaks it.
SoftRules = dict[tuple[int, int], list[tuple[int, int]]]


def add_crowding(program: Program, reduced: Reduced, soft: SoftRules, watch: Watch) -> None:
    """Without these the linear relaxation of interference is 0 on most networks."""
    pairs, served = reduced.pairs, ~reduced.optional  # an unserved carrier breaks no rule
    pairs = pairs.select(pairs.minimum & served[pairs.first] & served[pairs.second])
    if not soft or len(pairs.first) > MOST_PAIRS:
        return
    seen = set()
    for members, distance in covering_cliques(widest_edges(*pairs[:3]), watch):
        if len(members) < 3:
            continue
        room = len(packing(spectrum_of([reduced.domains[each] for each in members]), distance))
        for crowd in _crowds(tuple(sorted(members)), room):
            if (crowd, distance) not in seen:
                seen.add((crowd, distance))
                literals = [
                    literal
                    for pair in combinations(crowd, 2)
                    for _, literal in sorted(e for e in soft.get(pair, ()) if e[0] >= distance)[:1]
                ]
                program.row(ones(literals), low=_least_broken(len(crowd), room))


def _crowds(members: tuple[int, ...], room: int) -> Iterator[tuple[int, ...]]:
    if len(members) > room > 0:
        yield members
        if comb(len(members), room + 1) <= MOST_SUBSETS:
            yield from combinations(members, room + 1)


def _least_broken(count: int, room: int) -> int:
    """Turán's count of the pairs that share a bin when `count` things go into `room` bins."""
    each, larger = divmod(count, room)
    return room * comb(each, 2) + larger * each
