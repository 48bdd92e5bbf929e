"""The dual ascent: messages found in floating point, and their bound in whole numbers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fapmip.board import Board
from fapmip.bounds.dual.messages import Dual, common_cost
from fapmip.bounds.dual.size import fits
from fapmip.model import HARD
from fapmip.model.arrays import Integers, enumerate_blocks
from fapmip.presolve.model import Model
from fapmip.presolve.presolved import Presolved, presolve
from heuristics.compiler.arrays import aligned_copy, aligned_zeros
from heuristics.proofs import ascent
from heuristics.state.landscape import NONE

ENTRIES_PER_SLICE = 20_000_000  # about 10 ms
FINEST_SCALE = 2**16
FINE_COSTS = 2**31  # of the dearest plan
DESCENTS = 4  # passes over the units that make a plan


def new_ascent(board: Board, step: int = 1) -> "Ascent | None":
    """On a landscape with a table on every arc, and costs rounded down to whole steps.

    None if the network is open or too large.
    """
    model = board.model
    if not fits(model):
        return None
    # A part's costs have as many decimals as any other part needs, and may overflow a sum.
    step = common_cost(model) if step == 1 and model.dearest_plan > FINE_COSTS else step
    model = model if step == 1 else in_steps(model, step)
    ungrouped: dict[str, Any] = {"grouped": False, "all_tables": True}
    for options in ({}, ungrouped) if model.demand.max() == 1 else (ungrouped,):
        presolved = board.once(presolve, model, **options)
        if (presolved.landscape.arcs["table"] != NONE).all():
            return Ascent(presolved, step)
    return None


def in_steps(model: Model, step: int) -> Model:
    def divided(costs: Integers) -> Integers:
        return np.where(costs == HARD, HARD, costs // step)

    rules = replace(model.rules, cost=divided(model.rules.cost))
    return replace(
        model,
        rules=rules.select(rules.cost != 0),
        ranges=tuple(np.vstack((each[:2], divided(each[2]))) for each in model.ranges),
        leaving=model.leaving // step,
        unserved=model.unserved // step,
    )


class Ascent:
    """Messages on a landscape of tables. Nothing here follows the clock or chance."""

    def __init__(self, presolved: Presolved, step: int = 1) -> None:
        self.presolved, self.landscape, self.step = presolved, presolved.landscape, step
        units, arcs = self.landscape.units, self.landscape.arcs
        self.best: Dual | None = None  # of the coolings so far
        self.wiring = ascent.wire(self.landscape)
        self.scratch = ascent.new_scratch(self.landscape)
        self.messages = aligned_zeros(self.wiring.message[-1], np.float32)
        # In rows: roughly what each option costs more than its unit's best. Padding is huge.
        self.reduced: NDArray[np.float32] = self.landscape.own.astype(np.float32)
        self.hottest, self.coldest = _heat_range(presolved.model)

        self._degree = units["end_arc"] - units["first_arc"]
        options = np.repeat(units["options"], self._degree)
        arc, place = enumerate_blocks(np.diff(self.wiring.message))
        self._is_real = place < options[arc]
        entries = np.concatenate(([0], np.cumsum(options * units["options"][arcs["first"]])))
        cuts = np.flatnonzero(np.diff(entries[units["end_arc"]] // ENTRIES_PER_SLICE)) + 1
        self._slices = np.split(np.arange(len(units)), cuts)
        own = self.landscape.own
        self._dearest = max(
            int(self.landscape.tables.max(initial=0)),
            int(own[own != self.landscape.forbidden].max()),
        )

    @property
    def bound(self) -> int:
        return self.best.bound if self.best else 0

    def cool(self, sweeps: int, hottest: float, coldest: float) -> Iterator[float | None]:
        """Sweep as the temperature falls, and yield it after each sweep; None within one.

        Momentum carries each sweep's change on, which gains as much as many more sweeps would.
        """
        momentum = np.float32(max(0.0, 1 - 1.2 / np.sqrt(sweeps)))
        ahead = aligned_copy(self.messages)
        for heat in np.geomspace(hottest, coldest, sweeps).tolist():
            reduced = np.empty_like(self.reduced)
            for units in self._slices:
                ascent.sweep(self.landscape, self.wiring, ahead, self.scratch, reduced, units, heat)
                if units is not self._slices[-1]:
                    yield None
            change = ahead - self.messages
            self.messages[:], self.reduced = ahead, reduced
            ahead += momentum * change
            yield heat

    def plan(self, heat: float | None = None) -> Integers:
        """Frequencies by carrier, chosen in turn: first the units that are surest at `heat`.

        Without one, first those with the most neighbours.
        """
        doubt = -self._degree
        if heat is not None:
            chances = np.exp(-np.minimum(self.reduced / (30 * heat), 30))
            doubt = np.add.reduceat(chances, self.landscape.units["row"])
        return self.polished(np.full(len(doubt), NONE), np.argsort(doubt, kind="stable"))

    def polished(self, options: Integers, order: Integers) -> Integers:
        """Frequencies by carrier, after the units in this order took their cheapest options."""
        options, turns = options.astype(np.int64), np.tile(order, DESCENTS)
        ascent.choose_options(
            self.landscape, self.wiring, self.messages, self.scratch, turns, options
        )
        return self.presolved.frequencies(options)

    def dual(self, blank: bool = False) -> Dual | None:
        """The messages rounded to whole numbers, or all 0. None if 64 bits would not hold them."""
        messages = np.where(self._is_real & (not blank), self.messages, 0).astype(float)
        largest = float(np.abs(messages).max(initial=0)) + self._dearest + 1
        room = 2**58 / (largest * (len(self.landscape.arcs) + len(self.landscape.units)))
        if not room >= 1:
            return None
        scale = 1 if blank else min(FINEST_SCALE, 1 << int(room).bit_length() - 1)
        whole = np.rint(messages * scale).astype(np.int64)
        reduced = np.zeros(len(self.reduced), np.int64)
        total = ascent.exact_bound(self.landscape, self.wiring, whole, scale, reduced)
        return Dual(self.presolved, self.wiring, scale, self.step, whole, total, reduced)


def _heat_range(model: Model) -> tuple[float, float]:
    """From where the dearest costs begin to tell, to where the cheapest are told apart."""
    costs = np.concatenate((model.rules.cost, model.range_costs, model.unserved))
    costs = next(
        each[each > 0] for each in (costs, model.leaving, np.ones(1, np.int64)) if (each > 0).any()
    )
    hottest = max(0.015 * costs.max(), 0.2 * costs.min())
    return float(hottest), float(max(0.01 * costs.min(), 1e-7 * hottest))
