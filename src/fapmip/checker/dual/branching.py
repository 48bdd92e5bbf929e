"""A branch and bound on tables of costs, in whole numbers: halve a unit's options, pass messages.

Each edge has an arc from either end, and each arc a message with a number for each option of its
unit. Between live options an edge never costs less than its two messages. So no plan costs less
than the sum over units of their least *belief*: their own cost plus their messages.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np

from fapmip.checker.claims import require_time, search_deadline
from fapmip.model.arrays import Floats, Integers, starts_of

ROOM = 2**61  # for a sum of messages
PLAIN_WORK = 200_000  # entries that Python goes through sooner than numba compiles
FINEST = 2**20  # parts into which messages may split one step of cost


ArcCosts = dict[tuple[int, int], Integers]  # by the two units of each arc, ascending


class ArcTables(NamedTuple):
    first: Integers  # by unit: its arcs are first[unit] .. first[unit + 1] - 1
    other: Integers  # the unit that each reaches
    back: Integers  # the arc the other way
    start: Integers  # its costs are at start + own option * width + the other's option
    width: Integers
    costs: Integers


class SearchNode(NamedTuple):
    live: Integers  # by unit: the first sizes[unit] are the options left
    sizes: Integers
    least: Integers  # by unit: no live option has a lower belief
    message: Integers  # by arc and option; a last row is room for one unit's beliefs


def has_cheaper_plan(
    rows: Sequence[Integers], edges: Sequence[tuple[int, int, Integers]], bound: int
) -> bool:
    """Whether some options cost less than `bound` in all. No cost may be below 0."""
    costs = [*rows, *(table for *_, table in edges)]
    step = int(np.gcd.reduce([np.gcd.reduce(each[each < bound]) for each in costs])) or bound
    cap = ROOM // (len(rows) + 2 * len(edges) + 2)  # on a message
    step = max(step, 4 * bound // cap + 1)  # rounding costs down only weakens the pruning
    steps = -(-bound // step)
    fine = min(FINEST, max(1, cap // 4 // steps))
    # Plans cost whole steps, so whatever is dearer than the last step below the bound reaches it.
    enough = (steps - 1) * fine + 1
    costs = [np.where(each < bound, each.clip(max=bound) // step * fine, enough) for each in costs]
    tables = {}
    for (one, other, _), table in zip(edges, costs[len(rows) :], strict=True):
        tables[one, other], tables[other, one] = table, table.T
    tables = dict(sorted(tables.items()))
    own, arcs = _arrays(costs[: len(rows)], tables)
    sizes, width = np.array([len(row) for row in rows]), own.shape[1]
    live = np.tile(np.arange(width), (len(own), 1))
    waiting = [
        (SearchNode(live, sizes, 0 * sizes, np.zeros((len(arcs.back) + 1, width), np.int64)), 0)
    ]
    branching, deadline, work = _BranchingRule(own, tables), search_deadline(), 0
    while waiting:
        require_time(deadline)
        work += len(arcs.costs)
        is_worth_compiling = work > PLAIN_WORK or _may_be_cheaper.signatures
        may_be_cheaper = _may_be_cheaper if is_worth_compiling else _may_be_cheaper.py_func
        node, halved = waiting.pop()
        if not may_be_cheaper(own, arcs, node, enough, cap, branching.failures):
            branching.failures[halved] += 1
        elif node.sizes.max() > 1:
            unit, cut = branching.choose(node)
            upper = SearchNode(*(each.copy() for each in node))
            upper.live[unit], upper.sizes[unit] = (
                np.roll(node.live[unit], -cut),
                node.sizes[unit] - cut,
            )
            node.sizes[unit] = cut
            waiting += [(upper, unit), (node, unit)]
        else:
            plan = node.live[:, 0]
            paid = [row[option] for row, option in zip(rows, plan, strict=True)]
            paid += [table[plan[one], plan[other]] for one, other, table in edges]
            if sum(map(int, paid)) < bound:
                return True
    return False


def _arrays(rows: list[Integers], tables: ArcCosts) -> tuple[Integers, ArcTables]:
    sizes, arc = np.array([len(row) for row in rows]), {pair: at for at, pair in enumerate(tables)}
    source, other = np.array(list(tables), np.int64).reshape(-1, 2).T.copy()
    arcs = ArcTables(
        first=np.searchsorted(source, np.arange(len(rows) + 1)),
        other=other,
        back=np.array([arc[pair[::-1]] for pair in tables], np.int64),
        start=starts_of(sizes[source] * sizes[other]),
        width=sizes[other],
        costs=np.concatenate([sizes[:0], *(table.ravel() for table in tables.values())]),
    )
    return np.array([np.pad(row, (0, sizes.max() - len(row))) for row in rows]), arcs


@numba.njit
def _may_be_cheaper(
    own: Integers, arcs: ArcTables, node: SearchNode, enough: int, cap: int, failures: Floats
) -> bool:
    """Pass messages to and fro while the bound rises, and drop the options that it rules out."""
    live, sizes, least, message = node
    gap, way, passes = enough, 1, 0
    for unit in range(len(own)):
        gap -= least[unit]
    while True:
        before = gap
        for turn in range(len(own)):
            unit = turn if way > 0 else len(own) - 1 - turn
            first, end, ahead = arcs.first[unit], arcs.first[unit + 1], 0
            low, high = live[unit, 0], live[unit, sizes[unit] - 1] + 1
            for arc in range(first, end):
                other = arcs.other[arc]
                if (other - unit) * way > 0 and sizes[other] > 1:
                    ahead += 1
                    continue
                # The highest message that leaves the edge no cheaper than its two messages.
                back, mine_all = arcs.back[arc], message[arc, low:high]
                mine_all[:] = cap
                for place in range(sizes[other]):
                    theirs = live[other, place]
                    line, sent = arcs.start[back] + theirs * arcs.width[back], message[back, theirs]
                    costs = arcs.costs[line + low : line + high]
                    for at in range(len(costs)):
                        mine_all[at] = min(mine_all[at], costs[at] - sent)
            belief, lowest = message[-1], ROOM
            for place in range(sizes[unit]):
                mine = np.uint64(live[unit, place])
                belief[mine] = own[unit, mine]
                for arc in range(first, end):
                    belief[mine] += message[arc, mine]
                lowest = min(lowest, belief[mine])
            gap, least[unit], kept = gap + least[unit] - lowest, lowest, 0
            if gap <= 0:
                failures[unit] += 1
                return False
            for place in range(sizes[unit]):
                mine = np.uint64(live[unit, place])
                if belief[mine] - lowest < gap:
                    live[unit, kept], kept = mine, kept + 1
                    # What it costs above the least goes to the edges ahead, in equal parts.
                    part = (belief[mine] - lowest) // max(1, ahead)
                    for arc in range(first, end):
                        if (arcs.other[arc] - unit) * way > 0 and sizes[arcs.other[arc]] > 1:
                            message[arc, mine] = max(message[arc, mine] - part, -cap)
            sizes[unit] = kept
        way, passes = -way, passes + 1
        if passes > 1 and before - gap <= gap // 16:
            return True


class _BranchingRule:
    """Chooses where to branch, which only decides how long the check takes."""

    def __init__(self, own: Integers, tables: ArcCosts) -> None:
        self.failures, self.ties = np.ones(len(own)), np.zeros((len(own), len(own)))
        self.change = np.ones(own.shape)  # of the costs, from the option before to each
        for (unit, other), table in tables.items():
            self.ties[unit, other] = table.mean()
            self.change[unit, 1 : len(table)] += np.abs(np.diff(table, axis=0)).mean(axis=1)

    def choose(self, node: SearchNode) -> tuple[int, int]:
        """A unit with strong ties that often fails, and a cut near the middle of its options."""
        undecided = node.sizes > 1
        merit = (1 + self.ties @ undecided) * self.failures * np.sqrt(node.sizes) * undecided
        unit = int(merit.argmax())
        live = node.live[unit, : node.sizes[unit]]
        cuts = np.arange(1, len(live))
        change = np.maximum.reduceat(self.change[unit, : live[-1] + 1], live[:-1] + 1)
        return unit, int(cuts[(change * cuts * cuts[::-1]).argmax()])
