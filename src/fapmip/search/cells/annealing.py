"""Interference and blocking on cells: ever longer rounds of annealing, the last to the limit."""

from collections.abc import Iterator
from math import inf

import numpy as np

from fapmip.board import Board
from fapmip.board.run import Run
from fapmip.model import BLOCKED, Progress
from fapmip.model.arrays import Integers
from fapmip.model.pairs import broken_pairs
from fapmip.search.cells.fields import FieldTemplate, field_template
from heuristics.cells.anneal import BEST_COST, UNPRICED, VISITS, Annealer, anneal

FROZEN = 0.03  # a temperature at which chance only breaks ties
QUENCH_PASSES = 8  # over all carriers
FIRST_PASSES = 200
GROWTH = 6  # from one round to the next
LAST_ROUND = 0.15  # a round that would take this share of what is left takes it all
RESERVE = 0.02  # of what is left, since other strategies may hold the worker at the end
STAGES = 100  # the fewest temperatures of a round
COOLING = 0.93  # the share of a round before its quench
BLOCKING_HEAT = 0.35  # every carrier can always step aside, so less heat is needed
HARD_WEIGHT = 10  # at the start of a round, in temperatures
YIELDING, RIGID = (HARD_WEIGHT, 0.001), (100, 0.0)  # that weight, and how fast it fades at first
FADING_ENDS = 0.8  # of a round
BARRING = 10  # times the best plan's value
SHORTEST_GAP = 0.25  # seconds between two plans for the judge, who reads every rule


def shared_template(run: Run) -> FieldTemplate:
    return run.board.once(field_template, run.model)


def template_below(board: Board) -> FieldTemplate:
    """Rules that cost far more than the whole of the best plan are taken as hard."""
    costs, value = board.model.rules.cost, board.value
    dear = costs[costs > (inf if value is None else BARRING * value)]
    if not len(dear):
        return board.once(field_template, board.model)
    return board.once(field_template, board.model, barring=int(dear.min()))


def search_by_annealing(run: Run) -> Iterator[Progress]:
    """An iteration is `VISITS` visits to a carrier."""
    template = shared_template(run)
    plan = complete(run, run.start, passes=0)
    yield Progress(0, plan)
    length, counts = iterations_for(template, QUENCH_PASSES), run.slices(steady=20)
    last = _Round(run, template, plan, (FROZEN, FROZEN), template.heaviest, length)
    yield from last.cool(counts)
    # Where a mere quench keeps the hard rules, passing through them only spoils a long round.
    is_roomy = last.annealer.tally[BEST_COST] < UNPRICED
    walls = RIGID if is_roomy and not run.model.may_block else YIELDING
    length = iterations_for(template, FIRST_PASSES)
    while not run.finished:
        is_last = last.budget_share() * length / last.length > LAST_ROUND
        plan = last.plan() if (best := run.board.plan) is None else best
        template = template_below(run.board)
        hot, cold = temperatures(template, plan)
        last = _Round(run, template, plan, (hot, cold), walls[0] * hot, length, is_last)
        yield from last.cool(counts, walls[1])
        length *= GROWTH


def complete(run: Run, plan: Integers | None, passes: int = QUENCH_PASSES) -> Integers:
    """The plan with a cheap channel for each carrier that lacks one, and then improved."""
    if plan is not None and (plan != BLOCKED).all():
        return plan
    template = shared_template(run)
    annealer = template.new_annealer(template.heaviest, plan)
    chance = template.new_chance(run.generator)
    anneal(annealer, chance, FROZEN, 0.0, min(iterations_for(template, passes), 200))
    return template.plan(annealer.field.channel)


def temperatures(template: FieldTemplate, plan: Integers) -> tuple[float, float]:
    """From what a good plan pays: hot enough to undo its dear costs, cold enough for the cheap."""
    model = template.cells.model
    rules = [model.rules.cost[pairs.rule] for pairs in broken_pairs(model, plan)]
    costs = np.concatenate((*rules, model.unserved[plan == BLOCKED])).astype(float)
    paid = template.factor * np.r_[costs, model.leaving[model.moved(plan)]]
    paid = np.sort(paid[paid > 0])
    if not len(paid):  # only hard rules are broken, and any scale serves those
        paid = np.array([template.heaviest / 1000])
    if model.may_block:
        paid *= BLOCKING_HEAT
    summed = np.cumsum(paid)
    cheap, middle, dear = paid[np.searchsorted(summed, np.array([0.1, 0.5, 0.9]) * summed[-1])]
    return float(max(1.5 * middle, 0.5 * dear)), float(min(0.15 * middle, 0.6 * cheap))


def iterations_for(template: FieldTemplate, passes: int) -> int:
    return -(-passes * len(template.field.channel) // VISITS)


class _Round:
    """One cooling."""

    def __init__(
        self,
        run: Run,
        template: FieldTemplate,
        start: Integers,
        heat: tuple[float, float],
        weight: float,
        length: int,
        is_last: bool = False,
    ) -> None:
        self.run, self.template, self.length, self.is_last = run, template, length, is_last
        self.hot, self.cold = heat
        self.annealer: Annealer = template.new_annealer(weight, start)
        self.began, self.done = self.run.spent(), 0
        self.told_cost, self.told_at = UNPRICED, -inf

    def cool(self, counts: Iterator[int], first_fading: float = 0.0) -> Iterator[Progress]:
        stage = max(1, self.length // STAGES)
        for count in counts:
            chance, left = self.template.new_chance(self.run.generator), count
            while left and (progress := self._progress()) < 1:
                fading = first_fading * max(0.0, 1 - progress / FADING_ENDS)
                step = min(stage, left)
                anneal(self.annealer, chance, self._temperature(progress), fading, step)
                left, self.done = left - step, self.done + step
            ended = self._progress() >= 1
            yield Progress(max(1, count - left), self._news(ended))
            if ended:
                return

    def plan(self) -> Integers:
        """The best that keeps the hard rules, or else the present one."""
        annealer = self.annealer
        channels = annealer.best if annealer.tally[BEST_COST] < UNPRICED else annealer.field.channel
        return self.template.plan(channels)

    def budget_share(self) -> float:
        """What this round took, as a share of what the run has left."""
        return (self.run.spent() - self.began) / max(self.run.budget() - self.run.spent(), 1e-9)

    def _progress(self) -> float:
        by_budget = (self.run.spent() - self.began) / max(self.run.budget() - self.began, 1e-9)
        return max(by_budget / (1 - RESERVE), 0 if self.is_last else self.done / self.length)

    def _temperature(self, progress: float) -> float:
        if progress < COOLING:
            return self.hot * (self.cold / self.hot) ** (progress / COOLING)
        return max(FROZEN, self.cold * 0.01 ** ((progress - COOLING) / (1 - COOLING)))

    def _news(self, ended: bool) -> Integers | None:
        cost, now = self.annealer.tally[BEST_COST], self.run.board.seconds()
        timed = self.run.settings.iterations is None
        hasty = timed and now - self.told_at < SHORTEST_GAP < self.run.board.seconds_left()
        if not ended and (cost >= self.told_cost or hasty):
            return None
        self.told_cost, self.told_at = cost, now
        return self.plan()
