"""Why a plan is as it is: who suffers most, from what, and what else each carrier could do."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from fapmip.formats.text.faults import first_few, quoted, suggestion
from fapmip.model import BLOCKED, HARD, InputError, Objective, PlanLike, Problem, Retune, Task
from fapmip.model import broken as finding
from fapmip.model.alternatives import Options, options_of
from fapmip.model.broken import Broken
from fapmip.model.check import clashes_of, current_plan, names_text
from fapmip.model.evaluator import value_of
from fapmip.model.loads import cost_text, loads_of
from fapmip.model.numbers import Number, unscale
from fapmip.model.pairs import CarrierPairs

MOST_ALTERNATIVES, MOST_SHOWN, MOST_BARS = 5, 20, 10
ROOM_SECONDS = 2.0


class Load(NamedTuple):
    carrier: str
    frequency: Number | None
    load: Number
    tuning: str  # the frequency in words, with its channel


class Alternative(NamedTuple):
    """Another frequency for one carrier, which breaks no hard rule."""

    frequency: Number
    load: Number  # its own there
    cost: Number  # that the move would add to the plan's interference; below 0 it gains
    value: Number  # that interference
    tuning: str


@dataclass(frozen=True)
class Explanation:
    """Costs are those of the objective interference."""

    carriers: tuple[Load, ...]  # the unserved, and then the worst first
    clashes: tuple[Broken, ...] = ()  # that no plan can mend; only without a `carrier`
    carrier: str | None = None  # all that follows is about this one
    suffers: tuple[Broken, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    bars: tuple[str, ...] = ()  # what keeps an unserved one from its frequencies
    room: tuple[Retune, ...] | None = None  # its own frequency, and the moves that this needs
    words: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"carriers": [each._asdict() for each in self.carriers]}
        if self.carrier is None:
            return found | {"clashes": list(map(asdict, self.clashes))}
        return found | {
            "carrier": self.carrier,
            "suffers": list(map(asdict, self.suffers)),
            "alternatives": [each._asdict() for each in self.alternatives],
            "bars": self.bars,
            "room": None if self.room is None else [each._asdict() for each in self.room],
        }

    def __str__(self) -> str:
        return "\n".join(self.words)


def explain(
    problem: Problem, plan: PlanLike | None = None, carrier: str | None = None
) -> Explanation:
    """The carriers of `plan`, or of the current one, by their load.

    For one `carrier`: what it suffers from, and its best other frequencies. If it is unserved:
    what bars its frequencies, and the fewest moves found that make room.
    """
    explainer = _Explainer(problem, current_plan(problem) if plan is None else plan)
    if carrier is None:
        return explainer.overview()
    if carrier in problem.spare_names:
        raise InputError(f"{quoted(carrier)} is a spare, and only wanted carriers are explained")
    if carrier not in problem.carrier_index:
        advice = suggestion(carrier, problem.carrier_names)
        own = [e for e in problem.carrier_names if e.startswith((f"{carrier}/", f"{carrier}@"))]
        advice = f"; name one of {first_few(own)}" if own else advice
        raise InputError(f"there is no carrier {quoted(carrier)}{advice}")
    at = problem.carrier_index[carrier]
    return explainer.unserved(at) if explainer.frequencies[at] == BLOCKED else explainer.served(at)


def broken_at(
    task: Task, plan: PlanLike, carrier: int, as_victim: bool = False
) -> Iterator[Broken]:
    """All that one carrier breaks. As a victim, only the rules with a cost that it suffers from."""
    problem, frequencies = task.given, task.given.encode(plan)
    name, own = problem.carrier_names[carrier], frequencies[carrier : carrier + 1]
    options = options_of(task, frequencies, carrier, own)
    near, costs = options.near, task.costs_of(options.near.rules)
    counts = (costs == HARD) | ((costs > 0) & (near.victims[0] | (not as_victim)))
    rule = np.flatnonzero(near.broken(own, frequencies)[:, 0] & counts)
    pairs = CarrierPairs(rule, np.full(len(rule), carrier), near.other[rule])
    yield from finding.broken_rules(problem, plan, frequencies, near.rules, costs, [pairs])
    alone = np.where(np.arange(len(frequencies)) == carrier, frequencies, BLOCKED)
    yield from finding.prices(task.problem, plan, alone)
    others = [
        finding.misplaced_carriers(task, plan, frequencies),
        finding.overloads(task, frequencies),
        finding.clashes(task, plan, frequencies),
    ]
    if options.products.any() or problem.fixed[carrier]:  # a fixed one's are not counted there
        others.append(finding.broken_by_products(problem, plan, frequencies))
    yield from (each for found in others for each in found if name in each.carriers)


class _Explainer:
    def __init__(self, problem: Problem, plan: PlanLike) -> None:
        self.problem, self.plan, self.frequencies = problem, plan, problem.encode(plan)
        self.task = Task(problem, Objective.INTERFERENCE)
        self.loads = loads_of(problem, self.frequencies, counts_all=True)
        self.hard_task = Task(problem, Objective.BLOCKING, keeps_costs=True)

    def overview(self) -> Explanation:
        is_served = self.frequencies != BLOCKED
        loads = tuple(map(self._load, np.lexsort((-self.loads, is_served)).tolist()))
        unserved = [each.carrier for each in loads if each.frequency is None]
        suffering = [each for each in loads if each.load]
        words = [f"Without a frequency: {', '.join(unserved)}"] * bool(unserved)
        words.append(
            "The carriers by their load, worst first:" if suffering else "No carrier bears a load."
        )
        width = max((len(each.carrier) for each in suffering[:MOST_SHOWN]), default=0)
        words += [
            f"  {each.carrier:<{width}}  {self._cost(each.load)} on {each.tuning}"
            for each in suffering[:MOST_SHOWN]
        ]
        more = len(suffering) - MOST_SHOWN
        words += [f"  and {more:,} more, which --json lists"] * (more > 0)
        over = finding.overloads(self.task, self.frequencies)
        words += [each.message for each in islice(over, MOST_SHOWN)]
        clashes = clashes_of(self.hard_task, self.plan, self.frequencies)
        words += [f"{each.message} (no plan can mend it)" for each in clashes[:MOST_SHOWN]]
        return Explanation(loads, clashes, words=tuple(words))

    def served(self, carrier: int) -> Explanation:
        own, options = self._load(carrier), options_of(self.task, self.frequencies, carrier)
        suffers = finding.by_pair(broken_at(self.task, self.plan, carrier, as_victim=True))
        suffers.sort(key=lambda each: -np.inf if each.cost is None else -each.cost)
        alternatives = self._alternatives(carrier, options)
        bears = f"a load of {self._cost(own.load)}" if own.load else "no load"
        words = [f"{own.carrier} is on {own.tuning}, and bears {bears}."]
        for each in suffers[:MOST_SHOWN]:
            words.append(
                f"  {each.message} ({'hard' if each.cost is None else self._cost(each.cost)})"
            )
        words += [f"  and {len(suffers) - MOST_SHOWN:,} more"] * (len(suffers) > MOST_SHOWN)
        none = (
            "It is fixed."
            if self.problem.fixed[carrier]
            else "Every other frequency breaks a hard rule."
        )
        words += self._alternatives_in_words(alternatives) or [none]
        return Explanation((own,), (), own.carrier, (*suffers,), alternatives, words=tuple(words))

    def unserved(self, carrier: int) -> Explanation:
        from fapmip.solve.room import make_room

        problem, plan, own = self.problem, self.frequencies, self._load(carrier)
        options = options_of(self.hard_task, plan, carrier)
        bars = tuple(self._bars(carrier, options))
        found = make_room(self.hard_task, plan, carrier, options, ROOM_SECONDS)
        words = [f"{own.carrier} has no frequency.", *(f"  {each}" for each in bars)]
        explained = Explanation((own,), (), own.carrier, bars=bars)
        if found is None:
            return replace(explained, words=(*words, "No moves were found that make room for it."))
        moved = [each for each in np.flatnonzero(found != plan).tolist() if each != carrier]
        room = (
            Retune(
                problem.carrier_names[e],
                self._load(e).frequency,
                unscale(found[e], problem.decimals),
            )
            for e in (carrier, *moved)
        )
        after = (
            f", after {len(moved)} move{'s' * (len(moved) > 1)}:" if moved else ", with no move."
        )
        words.append(f"It fits on {problem.tuning_text(carrier, found[carrier])}{after}")
        for each in moved:
            old, new = (problem.tuning_text(each, at[each]) for at in (plan, found))
            words.append(f"  {problem.carrier_names[each]}: {old} -> {new}")
        return replace(explained, room=tuple(room), words=tuple(words))

    def _load(self, carrier: int) -> Load:
        problem, name = self.problem, self.problem.carrier_names[carrier]
        load = unscale(self.loads[carrier], problem.cost_decimals)
        return Load(
            name, self.plan[name], load, problem.tuning_text(carrier, self.frequencies[carrier])
        )

    def _cost(self, cost: Number) -> str:
        return cost_text(cost, self.problem.units.cost)

    def _alternatives(self, carrier: int, options: Options) -> tuple[Alternative, ...]:
        problem, plan = self.problem, self.frequencies
        now = options_of(
            self.task, plan, carrier, plan[carrier : carrier + 1], has_products=False
        ).paid[0]
        barred = options.hard + options.products
        if not (problem.has_costs or self.loads.any()):  # the plan took every rule as hard
            barred += options.paid
        free = np.flatnonzero((barred == 0) & (options.frequencies != plan[carrier]))
        best = free[np.lexsort((options.load[free], options.paid[free]))][:MOST_ALTERNATIVES]
        value, number = value_of(self.task, plan), self.task.number
        return tuple(
            Alternative(
                unscale(frequency, problem.decimals),
                number(load),
                number(paid - now),
                number(value + paid - now),
                problem.tuning_text(carrier, frequency),
            )
            for frequency, load, paid in zip(
                *(e[best] for e in (options.frequencies, options.load, options.paid)), strict=True
            )
        )

    def _alternatives_in_words(self, alternatives: tuple[Alternative, ...]) -> list[str]:
        words, unit = ["Its best other frequencies:"], f" {self.problem.units.cost}".rstrip()
        for each in alternatives:
            bears = f"a load of {self._cost(each.load)}" if each.load else "no load"
            change = f"{'rises' if each.cost > 0 else 'falls'} by {abs(each.cost)}{unit}"
            words.append(
                f"  {each.tuning}: {bears}, and the plan's cost {change if each.cost else 'stays'}"
            )
        return words if alternatives else []

    def _bars(self, carrier: int, options: Options) -> Iterator[str]:
        problem, near = self.problem, options.near
        listed = len(problem.listed(problem.request_of(carrier).frequencies)) or len(
            options.frequencies
        )
        of_all = f"of its {listed:,} frequencies" if listed > 1 else "frequency, its only one"
        if excluded := listed - len(options.frequencies):
            yield f"exclusions{' and the scan' * bool(problem.scan)} bar {excluded:,} {of_all}"
        barred = Counter(
            {
                int(each): int(options.bars[near.other == each].any(axis=0).sum())
                for each in np.unique(near.other[options.bars.any(axis=1)])
            }
        )
        for other, count in barred.most_common(MOST_BARS):
            where = problem.tuning_text(other, self.frequencies[other])
            fixed = "fixed " * bool(problem.fixed[other])
            yield f"{problem.carrier_names[other]}, {fixed}on {where}, bars {count:,} {of_all}"
        if others := [problem.carrier_names[each] for each, _ in barred.most_common()[MOST_BARS:]]:
            yield f"{names_text(others)} bar others"
        if hit := int((options.products > 0).sum()):
            yield f"intermodulation products bar {hit:,} {of_all}"
        if over := int((options.hard > options.bars.sum(axis=0)).sum()):
            yield f"limits on loads bar {over:,} {of_all}"
