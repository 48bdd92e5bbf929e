"""Cells as the annealing sees them, with costs rounded to fit 32 bits."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import BLOCKED
from fapmip.model.arrays import Flags, Integers, enumerate_blocks, starts_of
from fapmip.presolve.model import Model
from fapmip.search.cells.cells import Cells
from fapmip.search.cells.grid import WIDEST, Grid
from heuristics.cells.anneal import PARTNERS, Annealer, new_annealer
from heuristics.cells.field import ARC, CELL, FORBIDDEN, PIECE, Field
from heuristics.compiler.arrays import LANES, aligned_copy
from heuristics.state.arcs import padded
from heuristics.state.cap import Cap
from heuristics.state.chance import NOISE_STARTS, Chance
from heuristics.state.landscape import NONE
from heuristics.state.rare import RareRules

DEAREST_ROW = 2**23  # what all the costs of one carrier add up to, at most
BLOCKING_ROOM = 64  # blocked carriers in that sum, so that a hard rule can outweigh one


class FieldTemplate(NamedTuple):
    """A field with no carrier placed and no weight on hard rules, and what follows from it."""

    cells: Cells
    field: Field
    cap: Cap
    partners: Integers
    heaviest: int  # the most that a hard rule may weigh
    factor: float  # from a model's steps of cost to the field's

    def new_annealer(self, weight: float, start: Integers | None) -> Annealer:
        """Every hard rule gets this weight, and carriers start where the plan allows."""
        return self.annealer_on(weight, self._channels(start))

    def annealer_on(self, weight: float, channel: Integers) -> Annealer:
        """`new_annealer` from channels."""
        field, arcs, weight = self.field, self.field.arcs.copy(), min(int(weight), self.heaviest)
        rare = field.rare._replace(arcs=field.rare.arcs.copy())
        arcs["weight"] = rare.arcs["weight"][rare.arcs["is_hard"] > 0] = weight
        arc, at = _spread(arcs, arcs["hard"])
        profiles = aligned_copy(field.profiles)
        profiles[at] += arcs["weight"][arc]
        rows = aligned_copy(field.own)
        allowed = rows[field.cells["row"][field.carrier_cell] + channel] < FORBIDDEN
        channel = np.where(allowed, channel, NONE)
        cap = self.cap._replace(reward=np.array([weight]))
        rows[field.cells["row"][field.carrier_cell[cap.carriers]] + cap.homes] -= weight
        field = field._replace(arcs=arcs, rare=rare, profiles=profiles, rows=rows, channel=channel)
        return new_annealer(field, cap, self.partners, self.heaviest)

    def new_chance(self, generator: np.random.Generator) -> Chance:
        noise = -generator.gumbel(size=NOISE_STARTS + self.field.width + LANES)
        return Chance(generator.integers(2**63, size=1).astype(np.uint64), noise.astype(np.float32))

    def plan(self, channels: Integers) -> Integers:
        model = self.cells.model
        return np.where(model.fixed, model.current, self.field.frequencies[channels])

    def _channels(self, plan: Integers | None) -> Integers:
        field, model = self.field, self.cells.model
        plan = model.current if plan is None else plan
        channel = self.cells.grid.channels(plan)
        known = (self.cells.grid.frequencies(channel) == plan) & (channel >= 0)
        known &= (channel < field.width) & (channel != field.off)
        return np.where(known, channel, NONE)


def field_template(
    model: Model, channels: range | None = None, barring: float = inf
) -> FieldTemplate:
    """On these `channels` of the model's grid, or on all.

    Rules that cost `barring` or more count as hard, which leaves finer steps for the others.
    """
    apart = (model.leaving > 0) | (model.movable & (model.max_moves is not None))
    cells = Cells.of(model, apart).with_twins_joined(apart)
    channels = channels or range(cells.grid.channels(model.free_spectrum).max(initial=0) + 1)
    lowest, step = cells.grid
    cells = replace(cells, grid=Grid(lowest + step * channels.start, step))
    hard = (model.hard | (model.rules.cost >= barring))[cells.rule]
    cost = np.where(hard, 0.0, model.rules.cost[cells.rule])
    is_common = cells.is_free & cells.is_minimum & (cells.separation <= WIDEST)
    is_rare, common = cells.is_free & ~is_common, cells.with_arcs(is_common)
    arcs, rule_arc = _arcs(common, hard[is_common])
    frequencies, off = cells.grid.frequencies(np.arange(len(channels))), NONE
    if model.may_block:
        frequencies = np.r_[frequencies, np.full(arcs["reach"].max(initial=0) + 1, BLOCKED)]
        off = len(frequencies) - 1
    costs, firsts = cells.own_costs(frequencies), cells.first_carrier[:-1]
    costs[:, len(channels) :] = inf
    if model.may_block:
        costs[:, off] = np.where(cells.fixed, inf, (model.leaving + model.unserved)[firsts])
    allowed = costs < inf
    dearest = costs.max(axis=1, initial=0, where=allowed)
    room = dearest + BLOCKING_ROOM * model.unserved[firsts].astype(float)
    heaviest, factor = _scale(cells, hard, cost * cells.is_free, room)

    def rounded(costs: NDArray) -> NDArray[np.int32]:
        return np.maximum(np.rint(factor * costs), costs > 0).clip(0, FORBIDDEN).astype(np.int32)

    rare = cells.with_arcs(is_rare).as_rare(hard[is_rare], rounded(cost[is_rare]))
    records, offset = _lay_out(cells, arcs, rare, len(frequencies))
    rule, at = _spread(arcs[rule_arc], common.separation)
    profiles = np.bincount(at, rounded(cost[is_common])[rule], PIECE * len(offset))
    own = _own_rows(rounded(costs), records["row"][0])
    field = Field(
        cells=records,
        arcs=arcs,
        rare=rare,
        frequencies=frequencies,
        offset=offset,
        profiles=profiles.astype(np.int32),
        own=own,
        rows=own,
        carrier_cell=cells.carrier_cell,
        channel=np.full(model.carrier_count, NONE, np.int64),
        width=len(frequencies),
        off=off,
    )
    cap = cells.cap(frequencies, allowed)
    return FieldTemplate(cells, field, cap, _partners(cells, field), heaviest, factor)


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


def _lay_out(
    cells: Cells, arcs: NDArray, rare: RareRules, width: int
) -> tuple[NDArray, NDArray[np.int32]]:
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
    loops, rare_loops = (
        np.bincount(each["source"][each["source"] == each["target"]], minlength=len(cells))
        for each in (arcs, rare.arcs)
    )
    records["first_rare"], records["end_rare"] = rare.starts[:-1], rare.starts[1:]
    records["own_rare_end"] = rare.starts[:-1] + rare_loops
    records["first_piece"] = first_piece[first_arc[:-1]]
    records["own_end"] = first_piece[first_arc[:-1] + loops]
    records["end_piece"] = first_piece[first_arc[1:]]

    arc, place = enumerate_blocks(pieces)
    offset = records["row"][arcs["target"][arc]] - arcs["reach"][arc] + PIECE * place
    return records, offset.astype(np.int32)


def _own_rows(costs: NDArray[np.int32], margin: int) -> NDArray[np.int32]:
    count, width = costs.shape
    own = np.full(margin + count * (padded(width) + margin), FORBIDDEN, np.int32)
    own[margin:].reshape(count, -1)[:, :width] = costs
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
