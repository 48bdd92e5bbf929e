"""Bound a small network of cost tables by branch and bound."""

from collections.abc import Iterator

import numpy as np

from fapmip.bounds.dual.cost_network import CostNetwork
from fapmip.model.arrays import Integers, starts_of
from heuristics.compiler.arrays import LANES, aligned_zeros
from heuristics.proofs import branching
from heuristics.proofs.branching import (
    ARC,
    BEST,
    CUTOFF,
    DEAD,
    DEPTH,
    ENOUGH,
    UNIT,
    WORK,
    ClusterTree,
)
from heuristics.state.landscape import NONE

WORK_PER_SLICE = 5_000_000  # about 10 ms
MOST_FRAME_BYTES = 256 << 20


class TreeSearch:
    """Proves `bound`: `ceiling`, or the cheapest plan's cost less the share `tolerance` of it.

    It gives up on anything more once it finds that the bound cannot exceed `floor`.
    """

    def __init__(
        self, tables: CostNetwork, ceiling: int, floor: int = 0, tolerance: float = 0
    ) -> None:
        self.ceiling, self.floor = ceiling, floor
        (own, edges), self._kept = tables.below(ceiling)
        ends = [unit for edge in edges for unit in edge[:2]]
        cap = DEAD // 2 // (int(np.bincount(ends, minlength=1).max()) + 2)

        # A cost of `_coarse` becomes one of `_fine`, so that messages can split it.
        costs = np.minimum(np.concatenate(own + [table.ravel() for *_, table in edges]), ceiling)
        self._coarse = int(np.gcd.reduce(np.append(costs[costs > 0], ceiling)))
        if ceiling // self._coarse > cap // 4:
            # Round down, to a power of two: a check with a lower ceiling then loses no more.
            self._coarse = 1 << (ceiling // (cap // 4)).bit_length()
        top = -(-ceiling // self._coarse)
        self._fine = max(1, cap // 4 // top)

        def narrowed(costs: Integers) -> Integers:
            return np.where(costs < ceiling, costs // self._coarse, top) * self._fine

        narrow = CostNetwork(
            list(map(narrowed, own)), [(u, v, narrowed(each)) for u, v, each in edges]
        )
        self._order = _strongest_first(narrow)
        self._tree = _plant(narrow, self._order, cap, self._fine - 1, tolerance)
        status = self._tree.status
        status[BEST] = top * self._fine
        status[CUTOFF] = status[BEST] - max(self._fine - 1, int(tolerance * status[BEST]))
        status[ENOUGH] = floor // self._coarse * self._fine

    @property
    def work(self) -> int:
        return int(self._tree.status[WORK])

    @property
    def ended(self) -> bool:
        return bool(self._tree.status[DEPTH] < 0)

    @property
    def bound(self) -> int:
        """Proved once the search has ended, if it is above `floor`."""
        cutoff = int(self._tree.status[CUTOFF])
        return min(self.ceiling, -(-cutoff // self._fine) * self._coarse)

    @property
    def options(self) -> list[int] | None:
        """The cheapest plan found below the ceiling."""
        if self._tree.best[0] == NONE:
            return None
        best = self._tree.best[np.argsort(self._order)]
        return [int(kept[option]) for kept, option in zip(self._kept, best, strict=True)]

    def steps(self, most_work: float) -> Iterator[None]:
        """Search in slices, until the end, or until the work or the memory is used up."""
        while not self.ended and self.work < most_work:
            until = int(min(most_work, self.work + WORK_PER_SLICE))
            branching.explore(self._tree, until)
            if not self.ended and self.work < until:
                return
            yield


def _strongest_first(tables: CostNetwork) -> Integers:
    strength = np.zeros(len(tables.own))
    for one, other, table in tables.edges:
        strength[[one, other]] += table.mean()
    return np.argsort(-strength, kind="stable")


def _plant(
    tables: CostNetwork, order: Integers, cap: int, slack: int, tolerance: float
) -> ClusterTree:
    """The tree's first frame, with the units in this order."""
    place, own = np.argsort(order).tolist(), [tables.own[each] for each in order]
    sides = [(place[u], place[v], table.T) for u, v, table in tables.edges]
    sides = sorted(sides + [(v, u, table.T) for u, v, table in sides], key=lambda side: side[:2])
    counts = np.array([len(row) for row in own])
    units, arcs, frame_size = _layout(counts, [side[:2] for side in sides])

    depth = min(int(counts.sum()), MOST_FRAME_BYTES // (4 * frame_size)) + 2
    frames = aligned_zeros(depth * frame_size, np.int32)
    frames[: units["live"][0]] = DEAD
    frames[units["count"]] = counts
    steps = np.zeros(units["live"][0])
    for about, row in zip(units, own, strict=True):
        frames[about["own"] :][: len(row)] = row
        frames[about["live"] :][: len(row)] = np.arange(len(row))
    sizes = [len(table) * units["width"][unit] for unit, _, table in sides]
    arcs["table"] = starts_of(np.array(sizes))[:-1]
    flat = aligned_zeros(sum(sizes) + LANES, np.int32)
    for (unit, _, table), start, size in zip(sides, arcs["table"], sizes, strict=True):
        flat[start : start + size].reshape(len(table), -1)[:, : counts[unit]] = table
        steps[units["own"][unit] :][: counts[unit] - 1] += np.abs(np.diff(table)).mean(0)
    return ClusterTree(
        units,
        arcs,
        flat,
        own=frames[: len(steps)].copy(),
        ties=np.array([table.mean() for *_, table in sides], float),
        steps=steps + 1,
        blame=np.ones(len(units)),
        frames=frames.reshape(depth, frame_size),
        cap=cap,
        slack=slack,
        share=float(tolerance),
        belief=aligned_zeros(units["width"].max(), np.int32),
        favourite=np.zeros(len(units), np.int64),
        best=np.full(len(units), NONE, np.int64),
        path=np.zeros(depth, np.int64),
        status=np.zeros(5, np.int64),
    )


def _layout(counts: Integers, ends: list[tuple[int, int]]) -> tuple[np.ndarray, np.ndarray, int]:
    """Records for units with so many options and for arcs with these ends; a frame's size."""
    units, arcs = np.zeros(len(counts), UNIT), np.zeros(len(ends), ARC)
    leaves, arcs["other"] = np.array(ends, np.int64).reshape(-1, 2).T
    index = {pair: place for place, pair in enumerate(ends)}
    arcs["back"] = [index[other, one] for one, other in ends]
    units["width"] = widths = -(-counts // LANES) * LANES
    units["first_arc"] = np.searchsorted(leaves, np.arange(len(units)))
    units["end_arc"] = np.searchsorted(leaves, np.arange(len(units)), side="right")
    starts = starts_of(np.concatenate((widths, widths, widths[leaves])))
    units["own"], units["live"], arcs["message"] = np.split(
        starts[:-1], [len(units), 2 * len(units)]
    )
    units["count"] = starts[-1] + np.arange(len(units))
    units["least"] = units["count"] + len(units)
    return units, arcs, int(starts[-1]) + -(-2 * len(units) // LANES) * LANES
