"""Crowds: requests of large groups, of which every two carriers keep a distance.

Read from the lowest frequency up, a crowd is a path, which is no shorter than a least spanning
tree. On a list of frequencies, no more of it fit than when each takes the lowest that is left.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fapmip.board import Board
from fapmip.bounds.clique.witness import usable_frequencies
from fapmip.model import BLOCKED, Progress
from fapmip.model.arrays import Flags, Integers
from fapmip.presolve.model import Level, Model, Shape
from fapmip.presolve.spectrum import common_step, packing

MOST_DISTANCES, MOST_DOMAINS = 8, 8  # that are tried


@dataclass(frozen=True, eq=False)
class GroupWitness:
    kind: ClassVar[str] = "group"

    model: Model
    crowds: list[Integers]  # of requests; none is in two

    def to_json(self) -> dict[str, Any]:
        return {"crowds": [self.model.labels.requests[each].tolist() for each in self.crowds]}


def group_bounds(board: Board) -> Iterator[Progress]:
    model, found = board.model, list[tuple[int, Integers]]()
    for crowds in _crowds(model):
        for crowd in crowds:
            if (bound := _bound(model, crowd)) is None:
                crowd = _fewest(model, crowd)
                yield Progress(conflict=tuple(crowd.tolist()), witness=GroupWitness(model, [crowd]))
                return
            found += [(bound, crowd)] * (bound > 0)
        # Under blocking the crowds add up, and a large one may hide several that give more.
        for rank in (lambda each: -each[0], lambda each: -each[0] / len(each[1])):
            total, chosen, is_taken = 0, [], np.zeros(len(model.demand), np.bool_)
            for bound, crowd in sorted(found, key=rank)[: None if model.may_block else 1]:
                if not is_taken[crowd].any():
                    total, is_taken[crowd] = total + bound, True
                    chosen.append(crowd)
            yield Progress(bound=total if chosen else None, witness=GroupWitness(model, chosen))


def _crowds(model: Model) -> Iterator[list[Integers]]:
    """Greedy cliques of classes at each distance, whole and within each common domain."""
    if not (groups := model.groups):
        return
    sizes = np.bincount(groups.carrier_label, None, len(groups.sizes))
    is_fixed = sizes == np.bincount(groups.carrier_label, model.fixed, len(sizes))
    common = np.argsort(-np.bincount(model.carrier_domain), kind="stable")[:MOST_DOMAINS]
    inside = [[np.isin(each, model.domains[at]).all() for each in model.domains] for at in common]
    pools = np.unique([[True] * len(model.domains), *inside], axis=0)[:, model.request_domain]
    distances = np.unique(groups.distance[groups.distance > 0])
    for distance in distances[:: len(distances) // MOST_DISTANCES + 1]:
        for with_fixed in dict.fromkeys((is_fixed.any(), False)):
            joined = (groups.distance >= distance) | np.outer(is_fixed, is_fixed)
            wanted = (sizes > 0) & (joined.diagonal() | (sizes == 1)) & (with_fixed | ~is_fixed)
            cliques = _cliques(joined, np.where(wanted, sizes, 0), model.may_block)
            members = [each[groups.label] & (model.demand > 0) for each in cliques]
            for pool in pools[::-1]:
                yield [np.flatnonzero(each & pool) for each in members if (each & pool).any()]


def _cliques(joined: Flags, weight: Integers, are_disjoint: bool) -> Iterator[Flags]:
    """They cover all that has a weight."""
    is_left = weight > 0
    while is_left.any():
        clique = np.zeros(len(weight), np.bool_)
        is_open = is_left.copy() if are_disjoint else weight > 0
        while is_open.any():
            best = np.argmax(is_open * (weight + weight.max() * is_left))
            clique[best], is_left[best], is_open[best] = True, False, False
            is_open &= joined[best]
        yield clique


def _fewest(model: Model, conflict: Integers) -> Integers:
    """The requests with the most carriers, as few as are too many."""
    order = conflict[np.argsort(-model.demand[conflict], kind="stable")]
    enough, too_few = len(order), 0
    while enough - too_few > 1:
        middle = (enough + too_few) // 2
        is_enough = _bound(model, order[:middle]) is None
        enough, too_few = (middle, too_few) if is_enough else (enough, middle)
    return order[:enough]


def _bound(model: Model, crowd: Integers) -> int | None:
    """None if it cannot all be served."""
    carriers = np.flatnonzero(np.isin(model.carrier_request, crowd))
    usable = usable_frequencies(model, crowd.tolist())[: 0 if model.is_unlimited else None]
    gaps, sizes = _gaps(model, carriers)
    if len(carriers) < 2 or not (least := int(gaps.min())):
        return 0
    fitting = len(carriers) if model.is_unlimited else len(packing(usable, least))
    if model.may_block:
        costs = np.sort(model.unserved[carriers[~model.fixed[carriers]]])
        return int(costs[: max(0, len(carriers) - fitting)].sum())
    step = common_step(usable)
    span = highest = _tree_length(-(-gaps // step) * step, sizes)
    if not model.is_unlimited:
        if fitting < len(carriers) or span > np.ptp(usable):
            return None
        ends = _packed_ends(usable, least, len(carriers))
        highest = max(ends[0], usable[usable.searchsorted(usable[0] + span)])
        span = max(span, (ends - usable[: len(ends)]).min())
    if model.shape is Shape.LEVEL:
        return model.weight * int(span if model.level is Level.SPAN else highest)
    return model.weight * len(carriers) * (model.shape is Shape.COUNT)


def _gaps(model: Model, carriers: Integers) -> tuple[Integers, Integers]:
    """Between the classes of these carriers, and how many each has."""
    assert model.groups
    classes, label, sizes = np.unique(model.groups.carrier_label[carriers], False, True, True)
    gaps, fixed = model.groups.distance[np.ix_(classes, classes)], model.fixed[carriers]
    if fixed.sum() > 1:  # their rules are waived, but they stay where they are
        among = np.ix_(*[np.bincount(label, fixed) == sizes] * 2)
        gaps[among] = gaps[among].clip(np.diff(np.sort(model.current[carriers[fixed]])).min())
    lone = np.flatnonzero(sizes == 1)
    gaps[lone, lone] = gaps.max()
    return gaps, sizes


def _tree_length(gaps: Integers, sizes: Integers) -> int:
    """Prim's tree over the classes, with each further carrier as a leaf at its shortest gap."""
    length = sum(gap * int(size - 1) for gap, size in zip(gaps.min(1).tolist(), sizes, strict=True))
    nearest, is_out = gaps[0], np.arange(len(sizes)) > 0
    while is_out.any():
        at = np.argmin(np.where(is_out, nearest, BLOCKED))
        length, is_out[at] = length + int(nearest[at]), False
        nearest = np.minimum(nearest, gaps[at])
    return length


def _packed_ends(usable: Integers, distance: int, count: int) -> Integers:
    """Where so many carriers end at the earliest, from each frequency that leaves them room."""
    jump = np.append(usable.searchsorted(usable + distance), len(usable))
    end = np.arange(len(usable))
    for bit in range((count - 1).bit_length()):
        end, jump = jump[end] if count - 1 >> bit & 1 else end, jump[jump]
    return usable[end[end < len(usable)]]
