"""A plan's verdict in the planner's own names."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.equipment import MARGINS
from fapmip.model.evaluator import evaluate, misplaced, moved, prices_paid
from fapmip.model.kinds import AT_LEAST, RELATIONS
from fapmip.model.numbers import Number, NumberLike, scale, to_text, unscale
from fapmip.model.objective import Objective, Task, choose_objective
from fapmip.model.pairs import CarrierPairs, broken_pairs
from fapmip.model.plan import BLOCKED, PlanLike
from fapmip.model.problem import Problem
from fapmip.model.products import FACTORS, hits
from fapmip.model.rules import HARD, RuleTable

MOST_PAIRS = 6  # that are named of one rule
FORMULAS = ("2 × {} − {}", "{} + {} − {}", "3 × {} − 2 × {}")
MOST_HITS = 100_000  # that are named, of products and of large groups; a plan may have millions


@dataclass(frozen=True)
class Broken:
    """One thing that a plan breaks. A hard one has no cost."""

    kind: str  # rule, product, exclusion, domain, blocked, fixed, move or cap
    carriers: tuple[str, ...]
    requests: tuple[str, ...]
    cost: Number | None
    message: str


@dataclass(frozen=True)
class Check:
    """What `check` found."""

    objective: Objective
    value: Number
    hard_violations: int
    broken: tuple[Broken, ...]

    @property
    def valid(self) -> bool:
        return self.hard_violations == 0

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "valid": self.valid}

    def __str__(self) -> str:
        verdict = "valid" if self.valid else f"not valid, {violations_text(self.hard_violations)}"
        lines = [f"{self.objective} {self.value}: {verdict}"]
        for each in self.broken:
            price = "hard" if each.cost is None else f"cost {each.cost}"
            lines.append(f"  {each.message} ({price})")
        if unnamed := self.hard_violations - sum(each.cost is None for each in self.broken):
            are_products = sum(each.kind == "rule" for each in self.broken) < MOST_HITS
            lines.append(f"  and {unnamed:,} more{' products' * are_products} (hard)")
        return "\n".join(lines)


def violations_text(count: int) -> str:
    return f"{count} hard violation" + "s" * (count != 1)


def check(
    problem: Problem,
    plan: PlanLike,
    objective: str | None = None,
    *,
    max_moves: int | None = None,
    move_cost: NumberLike = 0,
) -> Check:
    """Score `plan` and list all that it breaks, the hard violations first."""
    task = Task(problem, choose_objective(problem, objective), max_moves, move_cost)
    frequencies = problem.encode(plan)
    listed, groups, in_groups = task.problem.ungrouped, task.problem.groups, []
    if groups:
        named = _broken_rules(
            task, plan, frequencies, groups.rules, groups.broken_pairs(frequencies)
        )
        in_groups = list(islice(named, MOST_HITS))
    broken = [
        *_misplaced_carriers(task, plan, frequencies),
        *_broken_rules(task, plan, frequencies, listed.rules, broken_pairs(listed, frequencies)),
        *in_groups,
        *islice(_products(problem, plan, frequencies), MOST_HITS),
        *_prices(task, plan, frequencies),
        *_moves(task, frequencies),
    ]
    broken.sort(key=lambda each: each.cost is not None)
    hard = sum(each.cost is None and each.kind != "product" for each in broken)
    hard += sum(len(each.sources) for each in hits(problem, frequencies))
    if groups and task.group_cost == HARD:
        hard += groups.count_broken(frequencies) - len(in_groups)
    value = task.number(evaluate(task, frequencies).value)
    return Check(task.objective, value, hard, tuple(broken))


def describe_rule(problem: Problem, rule: int, rules: RuleTable | None = None) -> str:
    """A rule in words. It is one of the network's own, unless other `rules` are given."""
    rules = problem.rules if rules is None else rules
    first, second = (
        ("{}", "the first carrier of {}", "the later carriers of {}")[scope[rule]].format(
            problem.requests[request[rule]].name
        )
        for request, scope in (
            (rules.first, rules.first_scope),
            (rules.second, rules.second_scope),
        )
    )
    who = f"the carriers of {first}" if first == second else f"{first} and {second}"
    if number := rules.pairs[rule]:
        pairs = rules.pair_sets.of(number).tolist()
        named = [" and ".join(map(problem.frequency_text, each)) for each in pairs[:MOST_PAIRS]]
        more = f", or on {len(pairs) - MOST_PAIRS} more pairs" * (len(pairs) > MOST_PAIRS)
        return f"{who} may not be on {', or '.join(named)}{more}"
    return f"{who} {_demanded(problem, rules, rule)}"


def _with_unit(problem: Problem, scaled: int) -> str:
    return f"{to_text(scaled, problem.decimals)} {problem.units.frequency}".rstrip()


def _demanded(problem: Problem, rules: RuleTable, rule: int) -> str:
    relation, distance, tolerance, modulo, pairs = rules.terms(rule)

    text = partial(_with_unit, problem)
    if pairs:
        return "may not have these two frequencies together"
    if modulo and (relation, distance) == (AT_LEAST, 1) and not problem.decimals:
        return f"must differ modulo {modulo}"
    demand = f"must be {RELATIONS[relation].words} {text(distance)} apart"
    if tolerance:
        low, high = to_text(max(distance - tolerance, 0), problem.decimals), distance + tolerance
        demand = f"may not be from {low} to {text(high)} apart"
    return demand + f", modulo {text(modulo)}" * bool(modulo)


def _broken(problem: Problem, kind: str, carriers: list[int], cost: int, message: str) -> Broken:
    return Broken(
        kind,
        tuple(problem.carrier_names[each] for each in carriers),
        tuple(problem.request_of(each).name for each in carriers),
        None if cost == HARD else unscale(cost, problem.cost_decimals),
        message,
    )


def _broken_rules(
    task: Task,
    plan: PlanLike,
    frequencies: Integers,
    rules: RuleTable,
    found: Iterable[CarrierPairs],
) -> Iterator[Broken]:
    problem, costs = task.problem, task.costs_of(rules)
    for pairs in found:
        for rule, *carriers in zip(*(column.tolist() for column in pairs), strict=True):
            first, second = (_placed(problem, plan, each, frequencies[each]) for each in carriers)
            message = f"{first} and {second} {_demanded(problem, rules, rule)}"
            yield _broken(task.given, "rule", carriers, costs[rule], message)


def _products(problem: Problem, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
    text = partial(_with_unit, problem)
    for victim, product, rows in hits(problem, frequencies):
        equipment = problem.request_of(victim).equipment
        margin, hit = getattr(equipment, MARGINS[product]), frequencies[victim]
        for sources in rows.tolist():
            formula = FORMULAS[product].format(
                *(_placed(problem, plan, each, frequencies[each]) for each in sources)
            )
            lands = int(frequencies[sources] @ FACTORS[product])
            message = (
                f"{_placed(problem, plan, victim, hit)} is {text(abs(lands - hit))} from the "
                f"product {formula} = {text(lands)}, and needs {margin:f} ({MARGINS[product]})"
            )
            yield _broken(problem, "product", [victim, *sources], HARD, message)


def _placed(problem: Problem, plan: PlanLike, carrier: int, frequency: int) -> str:
    """A carrier with the frequency that the plan gives it, which encoding may have rounded."""
    name = problem.carrier_names[carrier]
    given = plan[name]
    is_exact = given is None or float(given) == unscale(frequency, problem.decimals)
    if is_exact and (channel := problem.channel_text(carrier, frequency)):
        return f"{name} (on channel {channel}, {problem.frequency_text(frequency)} MHz)"
    return f"{name} (on {problem.frequency_text(frequency) if is_exact else given})"


def _misplaced_carriers(task: Task, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
    problem = task.problem
    wrong = misplaced(task, frequencies)
    for carrier, (name, rounded) in enumerate(problem.decode(frequencies).items()):
        given = plan[name]
        # Encoding rounds a frequency that is finer than any of the network's.
        if not wrong[carrier] and (given is None or float(given) == rounded):
            continue
        if problem.fixed[carrier]:
            current = problem.frequency_text(problem.current[carrier])
            kind, cause = "fixed", f"must stay on {current}"
        elif frequencies[carrier] == BLOCKED:
            kind, cause = "blocked", "has no frequency"
        else:
            rows = problem.excluded.covering(problem.request_of(carrier), frequencies[carrier])
            row = next((each for each in rows if each.cost is None), None)
            reason = f"reaches into {row}" if row else "is not among its frequencies"
            kind, cause = "domain", f"is on {given}, which {reason}"
        yield _broken(task.given, kind, [carrier], HARD, f"{name} {cause}")


def _prices(task: Task, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
    problem = task.problem
    for carrier in np.flatnonzero(prices_paid(problem, frequencies)).tolist():
        frequency = frequencies[carrier]
        for row in problem.excluded.covering(problem.request_of(carrier), frequency):
            if row.cost:
                message = f"{_placed(problem, plan, carrier, frequency)} reaches into {row}"
                cost = scale(Decimal(row.cost), problem.cost_decimals)
                yield _broken(task.given, "exclusion", [carrier], cost, message)


def _moves(task: Task, frequencies: Integers) -> Iterator[Broken]:
    problem = task.problem
    for count, carrier in enumerate(np.flatnonzero(moved(problem, frequencies)).tolist(), 1):
        current = problem.frequency_text(problem.current[carrier])
        leaves = f"{problem.carrier_names[carrier]} leaves its current frequency {current}"
        if task.max_moves is not None and count > task.max_moves:
            message = f"{leaves}, past the cap of {task.max_moves} moves"
            yield _broken(task.given, "cap", [carrier], HARD, message)
        if task.objective is Objective.INTERFERENCE and problem.move_cost[carrier] > 0:
            yield _broken(task.given, "move", [carrier], problem.move_cost[carrier], leaves)
