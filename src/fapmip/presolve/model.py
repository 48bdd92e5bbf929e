"""A network as the engines see it: whole numbers, and a goal of one of three shapes."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fapmip.model import BLOCKED, DISTANCES, EXACT, GAPS, HARD, PRODUCTS, Kinds, RuleTable, Score
from fapmip.model.arrays import Flags, Integers
from fapmip.model.carriers import Carriers
from fapmip.model.groups import Groups
from fapmip.model.kinds import EXCLUSIONS, GROUPED, LOADS
from fapmip.model.limits import NO_LIMIT
from fapmip.model.loads import add_loads
from fapmip.model.pairs import broken_pairs
from fapmip.model.products import hits
from fapmip.model.stated.show import Show
from fapmip.presolve.spectrum import window_of_any_rules, window_of_distances

NO_RANGES = np.zeros((3, 0), np.int64)


class Shape(Enum):
    SUM = auto()  # of costs
    COUNT = auto()  # of the channels in use
    LEVEL = auto()  # the lowest at which all hard terms hold


class Level(Enum):
    HIGHEST = auto()  # frequency
    SPAN = auto()
    SPACING = auto()  # negated; only the search over levels sees it, and no engine


class Labels(NamedTuple):
    """What a witness calls requests and carriers. Parts keep them, so it needs no way back."""

    requests: NDArray[np.object_]
    carriers: NDArray[np.object_]


class Loads(NamedTuple):
    """The term on loads. What rules add to them is in their column `load`."""

    limit: Integers  # by carrier
    weight: int  # of the greatest load, in a plan's value
    ranges: tuple[Integers, ...]  # as a model's, with loads for costs
    carrier_ranges: Integers  # which of them each carrier has

    def of(self, carriers: Integers) -> "Loads":
        return self._replace(
            limit=self.limit[carriers], carrier_ranges=self.carrier_ranges[carriers]
        )

    def own(self, carrier: int, frequencies: Integers) -> Integers:
        """What a carrier bears by itself on each of these frequencies."""
        return _covering(frequencies, *self.ranges[self.carrier_ranges[carrier]])


@dataclass(frozen=True, eq=False)
class Model(Carriers):
    """A plan's value is the sum of its costs, plus `weight` times its count or its level.
    The greatest load may be one of the costs.

    Every cost is HARD or in steps of that value.
    """

    demand: Integers
    domains: tuple[Integers, ...]  # empty on an open spectrum, which has a `window`
    request_domain: Integers
    current: Integers
    fixed: Flags
    rules: RuleTable
    leaving: Integers  # by carrier, what it pays off its current frequency
    unserved: Integers  # by carrier, what it pays if it is blocked
    ranges: tuple[Integers, ...]  # by domain: a lowest frequency, a highest and a cost each column
    labels: Labels = field(repr=False)
    shape: Shape = Shape.SUM
    level: Level | None = None
    weight: int = 1
    may_block: bool = False
    max_moves: int | None = None
    show: Show | None = None
    is_unlimited: bool = False  # any channel from 0 up will do
    groups: Groups | None = None  # hard, and not among the `rules`
    loads: Loads | None = None  # only with it may a rule cost 0

    @cached_property
    def window(self) -> range | None:
        """Of an open spectrum, the channels on which some optimal plan lies."""
        if not self.is_unlimited:
            return None
        if self.groups:
            spread = self.carrier_count * int(self.groups.rules.operand.max())
            return window_of_any_rules(self, self.highest_named + spread)
        if not self.kinds <= DISTANCES:
            return window_of_any_rules(self, self.highest_named)
        window = window_of_distances(self, self.shape is Shape.COUNT)
        if self.shape is Shape.COUNT and EXACT in self.kinds:
            stop = min(window.stop, window_of_any_rules(self, self.highest_named).stop)
            return range(0, stop, window.step)
        # Searches for a level narrow the spectrum channel by channel.
        return range(window.stop) if self.shape is Shape.LEVEL else window

    @cached_property
    def highest_named(self) -> int:
        """The highest frequency that is current, in a forbidden pair or in a range."""
        named = self.current[self.current != BLOCKED], self.rules.pair_sets.rows[:, 1:]
        ranges = *self.ranges, *(self.loads.ranges if self.loads else ())
        return max(int(each.max(initial=0)) for each in (*named, *(e[1] for e in ranges)))

    @cached_property
    def kinds(self) -> Kinds:
        has_ranges = any(each.size for each in self.ranges)
        others = [EXCLUSIONS] * has_ranges + [PRODUCTS] * bool(self.show)
        return self.rules.kinds.union(
            others, [GROUPED] * bool(self.groups), [LOADS] * bool(self.loads)
        )

    @property
    def has_triples(self) -> bool:
        """Whether products of three carriers count."""
        return bool(self.show and self.show.margins[:, 1].any())

    @cached_property
    def free_spectrum(self) -> Integers:
        """The frequencies of the carriers that are not fixed, ascending."""
        used = (self.domains[each] for each in np.unique(self.carrier_domain[~self.fixed]))
        return np.unique(np.concatenate([np.zeros(0, np.int64), *used]))

    @cached_property
    def hard(self) -> Flags:
        """By rule."""
        return self.rules.cost == HARD

    @cached_property
    def movable(self) -> Flags:
        """The carriers that have a current frequency and may leave it."""
        return (self.current != BLOCKED) & ~self.fixed

    @cached_property
    def in_products(self) -> Flags:
        """The requests that a product can hit, or that can be a source of one."""
        if not (show := self.show):
            return np.zeros(len(self.demand), np.bool_)
        return np.asarray((show.hears | show.hears.T).any(axis=1))[show.setup]

    @cached_property
    def stranded(self) -> Flags:
        """The carriers that have no frequency to choose from."""
        is_empty = np.array([not (len(each) or self.is_unlimited) for each in self.domains])
        return is_empty[self.carrier_domain] & ~self.fixed

    @cached_property
    def range_costs(self) -> Integers:
        """Those that are not hard, each once for every domain that has it."""
        costs = np.concatenate([each[2] for each in self.ranges])
        return costs[costs != HARD]

    @property
    def has_prices(self) -> bool:
        """Whether some frequencies have a cost of their own."""
        return len(self.range_costs) > 0

    @property
    def limits_moves(self) -> bool:
        """By a cap, or by costs beside a count or a level."""
        return self.max_moves is not None or (
            self.shape is not Shape.SUM and bool(self.leaving.any())
        )

    @cached_property
    def counts_only_moves(self) -> bool:
        pays_more = self.may_block or self.has_prices or not self.hard.all() or self.loads
        costs = self.leaving[self.movable]
        return self.shape is Shape.SUM and not pays_more and len(costs) > 0 and costs.min() > 0

    @property
    def worst_weight(self) -> int:
        return self.loads.weight if self.loads else 0

    @cached_property
    def most_load(self) -> int:
        """No carrier bears more."""
        own = (int(each[2].sum()) for each in (self.loads.ranges if self.loads else ()))
        return int(self.rules.load @ self.pairs_per_rule) + max(own, default=0)

    @cached_property
    def can_slide(self) -> bool:
        """Whether any plan stays as good when it is moved down to the lowest frequency."""
        if (self.current != BLOCKED).any() or not self.kinds <= GAPS:
            return False
        steps = np.diff(self.spectrum)
        are_whole = all(len(each) == len(self.spectrum) for each in self.domains)
        return are_whole and bool((steps == steps[:1]).all())

    @cached_property
    def dearest_plan(self) -> int:
        """No valid plan's costs add up to more."""
        by_domain = [sum(each[2].clip(0).tolist()) for each in self.ranges]
        prices = sum(by_domain[each] for each in self.carrier_domain.tolist() if self.has_prices)
        rules = int(self.rules.cost.clip(0) @ self.pairs_per_rule)
        own = prices + sum(self.leaving.tolist()) + sum(self.unserved.tolist())
        return rules + own + self.worst_weight * self.most_load

    @cached_property
    def trivial_bound(self) -> int:
        """The bound that needs no witness."""
        if self.shape is Shape.SUM:
            return int(self.unserved[self.stranded].sum())
        if self.shape is Shape.COUNT:
            return self.weight
        if self.level is Level.SPACING:
            return -int(np.ptp(self.spectrum)) if len(self.spectrum) else 0
        lowest = np.array([each[0] if len(each) else 0 for each in self.domains])
        highest = np.where(self.fixed, self.current, lowest[self.carrier_domain]).max()
        return self.weight * int(highest) * (self.level is Level.HIGHEST)

    def with_goal(self, shape: Shape, level: Level | None = None) -> "Model":
        """Its hard terms alone, with a count, a level or the moves as all that a plan pays."""
        loads = self.loads if self.loads and (self.loads.limit < NO_LIMIT).any() else None
        rules, kept = self.rules, self.hard | ((self.rules.load > 0) & bool(loads))
        return replace(
            self,
            rules=rules if self.hard.all() else rules.select(kept),
            loads=loads and loads._replace(weight=0),
            leaving=self.movable * np.int64(shape is Shape.SUM),
            unserved=np.zeros_like(self.unserved),
            ranges=tuple(each[:, each[2] == HARD] for each in self.ranges),
            shape=shape,
            level=level,
            weight=1,
        )

    def prices(self, carrier: int, frequencies: Integers) -> Integers:
        """What a carrier pays on each of these frequencies."""
        lows, highs, costs = self.ranges[self.carrier_domain[carrier]]
        return _covering(frequencies, lows, highs, costs.clip(0))

    def allows(self, domain: int, frequencies: Integers) -> Flags:
        """Which of these frequencies a domain has."""
        if not self.is_unlimited:
            listed = self.domains[domain]
            return listed.searchsorted(frequencies) < listed.searchsorted(frequencies, "right")
        lows, highs, costs = self.ranges[domain]
        return (frequencies >= 0) & (_covering(frequencies, lows, highs, costs == HARD) == 0)

    def choices(self, frequencies: Integers) -> Flags:
        """By carrier, which of these frequencies it may take."""
        free = np.array([self.allows(each, frequencies) for each in range(len(self.domains))])
        allowed = free[self.carrier_domain]
        allowed[self.fixed] = self.current[self.fixed, None] == frequencies
        return allowed

    def moved(self, plan: Integers) -> Flags:
        return (self.current != BLOCKED) & (plan != self.current)

    def misplaced(self, plan: Integers) -> Flags:
        """Which carriers are where they may not be."""
        is_out = np.empty(len(plan), np.bool_)
        for domain, carriers in enumerate(self.by_domain):
            is_out[carriers] = ~self.allows(domain, plan[carriers])
        is_out[plan == BLOCKED] = not self.may_block
        return np.where(self.fixed, plan != self.current, is_out)

    def prices_paid(self, plan: Integers) -> Integers:
        """By carrier."""
        paid = np.zeros(len(plan), np.int64)
        for carriers in self.by_domain if self.has_prices else ():
            if len(carriers):
                paid[carriers] = self.prices(carriers[0], plan[carriers])
        return paid

    def measure(self, plan: Integers) -> int:
        """A plan's count or level."""
        served = plan[plan != BLOCKED]
        if self.shape is Shape.SUM or not len(served):
            return 0
        if self.shape is Shape.COUNT:
            return len(np.unique(served))
        return int(served.max() if self.level is Level.HIGHEST else np.ptp(served))

    def score(self, plan: Integers) -> Score:
        """For the plans of a part. What a job returns is judged by the plain evaluator."""
        costs = np.concatenate([self.rules.cost[each.rule] for each in broken_pairs(self, plan)])
        moved = self.moved(plan)
        hard = int((costs == HARD).sum()) + int(self.misplaced(plan).sum())
        hard += sum(len(each.sources) for each in hits(self, plan))
        hard += self.groups.count_broken(plan) if self.groups else 0
        if self.max_moves is not None:
            hard += max(0, int(moved.sum()) - self.max_moves)
        own = self.leaving * moved + self.unserved * (plan == BLOCKED) + self.prices_paid(plan)
        value = int(costs.clip(0).sum() + own.sum()) + self.weight * self.measure(plan)
        if self.loads:
            loads = self.loads_in(plan)
            hard += int((loads > self.loads.limit).sum())
            value += self.loads.weight * int(loads.max(initial=0))
        return Score(hard, value)

    def loads_in(self, plan: Integers) -> Integers:
        """By carrier."""
        assert self.loads
        loads = np.zeros(len(plan), np.int64)
        for at in (at for at, ranges in enumerate(self.loads.ranges) if ranges.size):
            chosen = self.loads.carrier_ranges == at
            loads[chosen] = _covering(plan[chosen], *self.loads.ranges[at])
        add_loads(loads, self.rules, self.rules.load, broken_pairs(self, plan))
        return loads


def _covering(frequencies: Integers, lows: Integers, highs: Integers, heights: NDArray) -> Integers:
    """For each frequency, the heights of the ranges that it lies in, added up."""
    edges = np.concatenate((lows, highs + 1))
    order = np.argsort(edges)
    steps = np.concatenate((heights, -heights.astype(np.int64)))[order]
    return np.append(0, np.cumsum(steps))[edges[order].searchsorted(frequencies, "right")]
