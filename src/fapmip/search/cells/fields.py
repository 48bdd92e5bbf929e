"""Cells as the annealing sees them, with costs rounded to fit 32 bits."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import BLOCKED
from fapmip.model.arrays import Flags, Integers, enumerate_blocks, starts_of
from fapmip.presolve.model import Model
from fapmip.search.cells.cells import Cells
from heuristics.cells.anneal import Annealer, new_annealer
from heuristics.cells.field import ARC, CELL, FORBIDDEN, PIECE, Field
from heuristics.compiler.arrays import LANES, aligned_copy
from heuristics.state.arcs import padded
from heuristics.state.chance import NOISE_STARTS, Chance
from heuristics.state.landscape import NONE

DEAREST_ROW = 2**23  # what all the costs of one carrier add up to, at most
BLOCKING_ROOM = 64  # blocked carriers in that sum, so that a hard rule can outweigh one
PARTNERS = 32  # arcs that a cell may exchange channels along, with repeats


class FieldTemplate(NamedTuple):
    """A field with no carrier placed and no weight on hard rules, and what follows from it."""

    cells: Cells
    field: Field
    partners: Integers
    heaviest: int  # the most that a hard rule may weigh
    factor: float  # from a model's steps of cost to the field's

    def new_annealer(self, weight: float, start: Integers | None) -> Annealer:
        """Every hard rule gets this weight, and carriers start where the plan allows."""
        return self.annealer_on(weight, self._channels(start))

    def annealer_on(self, weight: float, channel: Integers) -> Annealer:
        """`new_annealer` from channels."""
        field, arcs = self.field, self.field.arcs.copy()
        arcs["weight"] = min(int(weight), self.heaviest)
        arc, at = _spread(arcs, arcs["hard"])
        profiles = aligned_copy(field.profiles)
        profiles[at] += arcs["weight"][arc]
        rows = aligned_copy(field.own)
        allowed = rows[field.cells["row"][field.carrier_cell] + channel] < FORBIDDEN
        channel = np.where(allowed, channel, NONE)
        field = field._replace(arcs=arcs, profiles=profiles, rows=rows, channel=channel)
        return new_annealer(field, self.partners, self.heaviest)

    def new_chance(self, generator: np.random.Generator) -> Chance:
        noise = -generator.gumbel(size=NOISE_STARTS + self.field.width + LANES)
        return Chance(generator.integers(2**63, size=1).astype(np.uint64), noise.astype(np.float32))

    def plan(self, channels: Integers) -> Integers:
        return np.where(channels == self.field.off, BLOCKED, self.cells.grid.frequencies(channels))

    def _channels(self, plan: Integers | None) -> Integers:
        field, model = self.field, self.cells.model
        plan = model.current if plan is None else np.where(model.fixed, model.current, plan)
        channel = self.cells.grid.channels(plan)
        known = (self.cells.grid.frequencies(channel) == plan) & (channel >= 0)
        known &= (channel < field.width) & (channel != field.off)
        return np.where(known, channel, NONE)


def field_template(model: Model, width: int | None = None, barring: float = inf) -> FieldTemplate:
    """With a `width`, for a network whose plans can slide, only so many channels are used.

    Rules that cost `barring` or more count as hard, which leaves finer steps for the others.
    """
    cells = Cells.of(model, apart=model.leaving > 0)
    leaving = model.leaving[cells.first_carrier[:-1]].astype(float)
    blocking = model.may_block
    unserved = model.unserved[cells.first_carrier[:-1]].astype(float)
    hard = ((model.hard) | (model.rules.cost >= barring))[cells.rule]
    cost = np.where(hard, 0.0, model.rules.cost[cells.rule])
    heaviest, factor = _scale(cells, hard, cost, leaving + BLOCKING_ROOM * unserved)

    def rounded(costs: NDArray) -> NDArray[np.int32]:
        return np.maximum(np.rint(factor * costs), costs > 0).astype(np.int32)

    arcs, rule_arc = _arcs(cells, hard)
    width = width or int(cells.grid.channels(model.spectrum)[-1]) + 1
    off = width + int(arcs["reach"].max(initial=0)) if blocking else NONE
    width = max(width, off + 1)
    records, offset = _lay_out(cells, arcs, width)
    rule, at = _spread(arcs[rule_arc], cells.separation)
    profiles = np.bincount(at, rounded(cost)[rule], PIECE * len(offset)).astype(np.int32)
    own = _own_rows(cells, records["row"], width, rounded(leaving))
    if blocking:
        own[records["row"][~cells.fixed] + off] = rounded(leaving + unserved)[~cells.fixed]
    channel = np.full(model.carrier_count, NONE, np.int64)
    field = Field(
        records, arcs, offset, profiles, own, own, cells.carrier_cell, channel, width, off
    )
    return FieldTemplate(cells, field, _partners(cells, field), heaviest, factor)


def _scale(cells: Cells, hard: NDArray, cost: NDArray, own: NDArray) -> tuple[int, float]:
    """The heaviest weight that cannot overflow a row, and a factor that keeps costs below it."""

    def per_carrier(by_rule: NDArray) -> NDArray:
        return np.bincount(cells.source, by_rule * cells.demand[cells.target], len(cells))

    heaviest = int(0.75 * FORBIDDEN / max(per_carrier(hard).max(), 8))
    return heaviest, min(DEAREST_ROW, 0.9 * heaviest) / max((per_carrier(cost) + own).max(), 1)


def _spread(arcs: NDArray, separation: NDArray) -> tuple[Integers, Integers]:
    """Each place in `arcs`, with each entry of its profile that is closer than `separation`."""
    arc, place = enumerate_blocks(np.maximum(2 * separation.astype(np.int64) - 1, 0))
    return arc, arcs["centre"][arc] + place - (separation[arc] - 1)


def _arcs(cells: Cells, hard: Flags) -> tuple[NDArray, Integers]:
    """One arc for each pair of cells, a cell's arc to itself first; and the arc of each rule."""
    opening = np.flatnonzero(cells.opens_pair)
    arcs = np.zeros(len(opening), ARC)
    arcs["source"], arcs["target"] = cells.source[opening], cells.target[opening]
    arcs["reach"] = np.maximum.reduceat(cells.separation, opening) - 1
    arcs["hard"] = np.maximum.reduceat(cells.separation * hard, opening)
    order = np.argsort(2 * arcs["source"] + (arcs["source"] != arcs["target"]), kind="stable")
    return arcs[order], np.argsort(order)[np.cumsum(cells.opens_pair) - 1]


def _lay_out(cells: Cells, arcs: NDArray, width: int) -> tuple[NDArray, NDArray[np.int32]]:
    """The cells' records and the pieces' offsets. It also sets the arcs' centres."""
    margin = padded(int(arcs["reach"].max(initial=0)) + PIECE)
    pieces = 2 * arcs["reach"] // PIECE + 1
    first_piece, first_arc = starts_of(pieces), cells.first_of(arcs["source"])
    arcs["centre"] = PIECE * first_piece[:-1] + arcs["reach"]

    records = np.zeros(len(cells), CELL)
    # Neighbouring rows share a margin, which takes what spills over their ends.
    records["row"] = margin + np.arange(len(cells)) * (padded(width) + margin)
    records["first_carrier"], records["demand"] = cells.first_carrier[:-1], cells.demand
    records["first_arc"], records["end_arc"] = first_arc[:-1], first_arc[1:]
    loops = np.bincount(arcs["source"][arcs["source"] == arcs["target"]], minlength=len(cells))
    records["first_piece"] = first_piece[first_arc[:-1]]
    records["own_end"] = first_piece[first_arc[:-1] + loops]
    records["end_piece"] = first_piece[first_arc[1:]]

    arc, place = enumerate_blocks(pieces)
    offset = records["row"][arcs["target"][arc]] - arcs["reach"][arc] + PIECE * place
    return records, offset.astype(np.int32)


def _own_rows(cells: Cells, row: NDArray, width: int, leaving: NDArray) -> NDArray[np.int32]:
    grid, model = cells.grid, cells.model
    stride = padded(width) + row[0]
    own = np.full(row[0] + len(cells) * stride, FORBIDDEN, np.int32)
    table = own[row[0] :].reshape(len(cells), stride)
    allowed = np.zeros((len(model.domains), stride), np.bool_)
    for domain, row_of_domain in enumerate(allowed):
        row_of_domain[:width] = model.allows(domain, grid.frequencies(np.arange(width)))
    np.copyto(table, leaving[:, None], where=allowed[cells.domain] & ~cells.fixed[:, None])
    home = np.flatnonzero(np.isin(cells.current, model.spectrum))
    channel = grid.channels(cells.current[home])
    stays = cells.fixed[home] | allowed[cells.domain[home], channel]
    table[home[stays], channel[stays]] = 0
    return own


def _partners(cells: Cells, field: Field) -> Integers:
    """Arcs in proportion to what sharing a channel costs. A hard rule counts as a dear one."""
    arcs, records = field.arcs, field.cells
    cost = field.profiles[arcs["centre"]].astype(np.int64)
    dearest = np.ones(len(cells), np.int64)
    np.maximum.at(dearest, arcs["source"], cost)
    cost = np.where(arcs["hard"] > 0, dearest[arcs["source"]], cost)
    summed = starts_of(cost * (arcs["source"] != arcs["target"]))
    low, high = summed[records["first_arc"], None], summed[records["end_arc"], None]
    marks = low + (high - low) * (2 * np.arange(PARTNERS) + 1) // (2 * PARTNERS)
    return np.where(high > low, np.searchsorted(summed, marks, side="right") - 1, NONE)
