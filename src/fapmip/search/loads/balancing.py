"""Rounds of annealing under limits on loads, or towards the least greatest load."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from fapmip.board.run import Run
from fapmip.model import BLOCKED, EVERY_KIND, Progress
from fapmip.model.arrays import Flags, Integers
from fapmip.model.limits import NO_LIMIT
from fapmip.presolve.model import Level, Shape
from fapmip.search.loads.layout import LoadLayout
from heuristics.loads.balance import LEAST, Balance, LoadNetwork, Pressure, balance, load_options
from heuristics.state.chance import new_chance

FIRST_SWEEPS, GROWTH, MOST_SWEEPS = 30, 1.6, 30_000  # of a round
HOT, COLD = (0.2, 1.2), 0.1  # the first is drawn from its range
WEIGHT_GROWTH = 0.2
FOCUS = 1
HARD_WEIGHT = 3.0
ARCS_AT_ONCE = 200_000  # whose sweeps make one iteration


class _Balancing:
    def __init__(self, run: Run, layout: LoadLayout, network: LoadNetwork) -> None:
        self.run, self.layout, self.network, self.model = run, layout, network, run.model
        self.chance, carriers, channels = (
            new_chance(run.generator),
            len(network.unit),
            len(layout.frequencies),
        )
        self.state = Balance(
            np.zeros(len(network.options), np.int64),
            np.zeros(carriers, np.int64),
            np.zeros(carriers, np.int64),
            np.zeros(carriers, np.int64),
            np.zeros(carriers),
            np.zeros(carriers + 1),
            np.zeros(len(network.arcs)),
            np.ones(channels, np.bool_),
            np.zeros(4, np.int64),
            np.zeros(len(network.options), np.int64),
            np.zeros((2, channels)),
            np.zeros(network.options.max()),
        )
        paid = np.concatenate(
            [
                e.ravel()
                for e in (network.arcs["paid"], network.prices, network.leaving, network.unserved)
            ]
        )
        self.usual_paid = float(paid[paid > 0].mean()) if paid.any() else 0.0
        loads = np.append(network.arcs["borne"], network.own_loads)
        self.least_load = int(loads[loads > 0].min()) if loads.any() else 1
        self.at_once = max(1, ARCS_AT_ONCE // (len(network.arcs) + carriers * channels))

    def search(self) -> Iterator[Progress]:
        sweeps = float(FIRST_SWEEPS)
        for number in count():
            before = self.run.board.value
            yield from self._round(number, int(sweeps))
            is_stuck = self.model.shape is Shape.SUM or self.run.board.value == before
            sweeps = min(sweeps * GROWTH**is_stuck, MOST_SWEEPS)

    def _round(self, number: int, sweeps: int) -> Iterator[Progress]:
        state, network, random = self.state, self.network, self.run.generator
        load_options(network, state, self.layout.options(self._start(number), random))
        state.allowed[:-1] = self._allowed(self.layout.frequencies[:-1])
        state.weight[:], state.arc_weight[:] = 0, HARD_WEIGHT * network.arcs["hard"]
        state.weight[-1], state.tally[LEAST] = 1, 2 * NO_LIMIT
        pressure = self._pressure()
        hot, done = np.exp(random.uniform(*np.log(HOT))), 0
        while done < sweeps:
            least, at_once = state.tally[LEAST], min(self.at_once, 1 + sweeps // 20)
            heat = hot * (COLD / hot) ** (done / sweeps)
            balance(network, state, self.chance, pressure._replace(heat=heat), at_once, FOCUS)
            done += at_once
            has_gained = state.tally[LEAST] < least
            yield Progress(1, self.layout.plan(state.best) if has_gained else None)
            if has_gained and self.model.shape is not Shape.SUM:
                return
        if self.run.board.value is None:
            yield Progress(plan=self.layout.plan(state.option))

    def _start(self, number: int) -> Integers:
        """The searches that are blind to loads find plans that pay little, and keep hard rules."""
        board = self.run.board
        blind = board.relaxed(EVERY_KIND).plan
        known = (blind, board.plan) if number % 3 == 2 and self.usual_paid else (board.plan, blind)
        return next(e for e in (*known, self.run.start, self.model.current) if e is not None)

    def _pressure(self) -> Pressure:
        """It also sets the caps, and the scale of each carrier's load."""
        state, network, plan = self.state, self.network, self.run.board.plan
        state.cap[:], lowers_peak = network.limit, False
        much = network.limit.astype(float)
        if network.peak_weight:
            peak = int((state.load if plan is None else self.model.loads_in(plan)).max())
            lowers_peak = not self.usual_paid or self.run.generator.random() < 0.5
            much = np.minimum(much, peak)
            if plan is not None:
                state.cap[:] = np.minimum(state.cap, max(peak - lowers_peak, 0))
        state.scale[:] = 1 / np.maximum(much, self.least_load)
        thrift = 1 / self.usual_paid if self.usual_paid else 0.0
        pull = 0.1 if self.usual_paid and plan is not None and not lowers_peak else 1.0
        return Pressure(1.0, pull, thrift, WEIGHT_GROWTH, lowers_peak)

    def _allowed(self, frequencies: Integers) -> Flags:
        """For a count or a level, channels on which any valid plan beats the best."""
        model, plan, random = self.model, self.run.board.plan, self.run.generator
        if (
            model.shape is Shape.SUM
            or plan is None
            or (model.leaving.any() and random.random() < 0.3)
        ):
            return np.ones(len(frequencies), np.bool_)
        if model.level is Level.HIGHEST:
            return frequencies < plan.max()
        if model.level is Level.SPAN:
            lows = [
                plan.min(),
                *frequencies[frequencies > plan.min()][:1],
                random.choice(frequencies),
            ]
            low = random.choice(lows)
            return (low <= frequencies) & (frequencies < low + np.ptp(plan))
        used, users = np.unique(plan[plan != BLOCKED], return_counts=True)
        odds = np.where(np.isin(used, model.current[model.fixed]), 1e-9, 1 / users)
        allowed = np.isin(
            frequencies, np.delete(used, random.choice(len(used), p=odds / odds.sum()))
        )
        if random.random() < 0.3 and allowed.any():  # exchange one more for any other
            allowed[random.choice(np.flatnonzero(allowed))] = False
            allowed[random.choice(np.flatnonzero(~allowed))] = True
        return allowed


def search_by_balancing(run: Run) -> Iterator[Progress]:
    layout = run.board.once(LoadLayout, run.model)
    return _Balancing(run, layout, layout.network).search() if layout.network else iter(())
