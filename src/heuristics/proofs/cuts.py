"""Triangle and clique inequalities on the matrix Y that says which carriers share a class."""

from typing import NamedTuple

import numpy as np

from heuristics.compiler.arrays import Floats, Indices
from heuristics.compiler.jit import kernel
from heuristics.state.chance import Chance, below, uniform

STRANGER = 0.03  # what a pair without a cost adds, so that cliques stay where the costs are


class Cuts(NamedTuple):
    """Each says that a signed sum of some entries of the flattened Y is at least `least`."""

    entries: Indices  # by cut
    signs: Floats
    least: float
    multiplier: Floats


@kernel
def project(cuts: Cuts, free: Floats, low: Floats, high: Floats, ease: Floats) -> None:
    """A sweep of Hildreth's method. Y is `free` clipped to its limits; `ease` is 1 / its metric."""
    for cut in range(len(cuts.entries)):
        lack, room = cuts.least, 0.0
        for place, at in enumerate(cuts.entries[cut]):
            lack -= cuts.signs[place] * min(max(free[at], low[at]), high[at])
            room += ease[at]
        change = max(lack / room, -cuts.multiplier[cut])
        cuts.multiplier[cut] += change
        for place, at in enumerate(cuts.entries[cut]):
            free[at] += cuts.signs[place] * change * ease[at]


@kernel
def find_triangles(y: Floats, tied: np.ndarray, found: Indices, lack: Floats) -> None:
    """For each pair with a cost, the carrier that is most with both though they are apart."""
    count = 0
    for one in range(len(y)):
        for other in range(one):
            if tied[one, other] and count < len(found):
                best, most = 0, 0.0
                for apex in range(len(y)):
                    both = y[one, apex] + y[other, apex]
                    if both > most and apex != one and apex != other:
                        best, most = apex, both
                found[count, 0], found[count, 1], found[count, 2] = best, other, one
                lack[count] = most - y[one, other] - 1
                count += 1


@kernel
def find_cliques(
    y: Floats, tied: np.ndarray, chance: Chance, found: Indices, lack: Floats, sums: Floats
) -> None:
    """Greedy sets, of one more than there are classes, of which too few pairs share a class."""
    for row, members in enumerate(found):
        latest, inside = below(chance, len(y)), 0.0
        sums[:] = 0
        for size in range(len(members)):
            members[size], sums[latest] = latest, np.inf
            for earlier in members[:size]:
                inside += y[latest, earlier]
            best, least, noise = 0, np.inf, 0.3 if size == 0 else 0.05
            for other in range(len(y)):
                sums[other] += y[latest, other] + STRANGER * (not tied[latest, other])
                if sums[other] < least:
                    shaken = sums[other] + noise * uniform(chance)
                    if shaken < least:
                        best, least = other, shaken
            latest = best
        lack[row] = 1 - inside
