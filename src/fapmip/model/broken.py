"""What a plan breaks, in the planner's own names."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import numpy as np

from fapmip.model.arrays import Integers
from fapmip.model.binding import stays_soft
from fapmip.model.equipment import MARGINS
from fapmip.model.evaluator import misplaced, moved, overloaded
from fapmip.model.kinds import AT_LEAST, RELATIONS
from fapmip.model.loads import cost_text, loads_of
from fapmip.model.numbers import Number, add_numbers, scale, to_text, unscale
from fapmip.model.objective import PAYING, Objective, Task
from fapmip.model.pairs import CarrierPairs, broken_pairs
from fapmip.model.plan import BLOCKED, PlanLike
from fapmip.model.problem import Problem
from fapmip.model.products import FACTORS, hits
from fapmip.model.rules import HARD, RuleTable
from fapmip.model.stated.exclusions import Narrowing

MOST_PAIRS = 6  # that are named of one rule
VERBS = " must ", " may ", " should "  # that begin what a rule demands
FORMULAS = ("2 × {} − {}", "{} + {} − {}", "3 × {} − 2 × {}", "4 × {} − 3 × {}", "5 × {} − 4 × {}")
MOST_HITS = 100_000  # that are named, of products and of large groups; a plan may have millions


@dataclass(frozen=True)
class Broken:
    """One thing that a plan breaks. A hard one has no cost."""

    kind: str  # rule, product, exclusion, width, domain, blocked, fixed, limit, move or cap
    carriers: tuple[str, ...]
    requests: tuple[str, ...]
    cost: Number | None
    message: str


def describe_rule(
    problem: Problem, rule: int, rules: RuleTable | None = None, is_hard: bool = True
) -> str:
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
    if (number := rules.pairs[rule]) and not _parts_widths(problem, rules, rule):
        pairs = rules.pair_sets.of(number).tolist()
        named = [" and ".join(map(problem.frequency_text, each)) for each in pairs[:MOST_PAIRS]]
        more = f", or on {len(pairs) - MOST_PAIRS} more pairs" * (len(pairs) > MOST_PAIRS)
        return f"{who} {'may' if is_hard else 'should'} not be on {', or '.join(named)}{more}"
    return f"{who} {_demanded(problem, rules, rule, is_hard)}"


def _parts_widths(problem: Problem, rules: RuleTable, rule: int) -> bool:
    """Whether it is one of the two rules that `clear` becomes where there is a choice of width.

    One parts the narrowest channels, and the other lists the wider ones that overlap.
    """
    ends = (rules.first[rule], rules.second[rule])
    requests = [problem.requests[at] for at in ends if at < len(problem.requests)]
    if len(requests) < 2 or not (len(rules.pair_sets) and any(each.widths for each in requests)):
        return False

    def decimal(scaled: int) -> Decimal:
        return Decimal(int(scaled)).scaleb(-problem.decimals)

    if not (number := rules.pairs[rule]):
        narrowest = sum(min(each.widths, default=each.occupied or 0) for each in requests)
        return rules.relation[rule] == AT_LEAST and 2 * decimal(rules.distance[rule]) == narrowest
    for pair in rules.pair_sets.of(number):
        one, other = centres = list(map(decimal, pair))
        widths = (e.width_on(e.channel(at)) or 0 for e, at in zip(requests, centres, strict=True))
        if 2 * abs(one - other) < sum(widths):
            return True
    return False


def _with_unit(problem: Problem, scaled: int) -> str:
    return f"{to_text(scaled, problem.decimals)} {problem.units.frequency}".rstrip()


def _demanded(problem: Problem, rules: RuleTable, rule: int, is_hard: bool = True) -> str:
    relation, distance, tolerance, modulo, pairs = rules.terms(rule)
    text, (must, may) = partial(_with_unit, problem), ("must", "may") if is_hard else ["should"] * 2
    if _parts_widths(problem, rules, rule):
        return f"{must} keep clear of each other"
    if pairs:
        return f"{may} not have these two frequencies together"
    if modulo and (relation, distance) == (AT_LEAST, 1) and not problem.decimals:
        return f"{must} differ modulo {modulo}"
    demand = f"{must} be {RELATIONS[relation].words} {text(distance)} apart"
    if tolerance:
        low, high = to_text(max(distance - tolerance, 0), problem.decimals), distance + tolerance
        demand = f"{may} not be from {low} to {text(high)} apart"
    return demand + f", modulo {text(modulo)}" * bool(modulo)


def _broken(problem: Problem, kind: str, carriers: list[int], cost: int, message: str) -> Broken:
    return Broken(
        kind,
        tuple(problem.carrier_names[each] for each in carriers),
        tuple(problem.request_of(each).name for each in carriers),
        None if cost == HARD else unscale(cost, problem.cost_decimals),
        message,
    )


def broken_rules(
    problem: Problem,
    plan: PlanLike,
    frequencies: Integers,
    rules: RuleTable,
    costs: Integers,
    found: Iterable[CarrierPairs],
) -> Iterator[Broken]:
    for pairs in found:
        for rule, *carriers in zip(*(column.tolist() for column in pairs), strict=True):
            first, second = (_placed(problem, plan, each, frequencies[each]) for each in carriers)
            demand = _demanded(problem, rules, rule, costs[rule] == HARD)
            message = f"{first} and {second} {demand}"
            yield _broken(problem, "rule", carriers, costs[rule], message)


def broken_by_products(
    problem: Problem, plan: PlanLike, frequencies: Integers, among_fixed: bool = False
) -> Iterator[Broken]:
    text = partial(_with_unit, problem)
    for victim, product, rows in hits(problem, frequencies, among_fixed):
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


def misplaced_carriers(task: Task, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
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


def prices(problem: Problem, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
    for carrier in np.flatnonzero(problem.prices_paid(frequencies)).tolist():
        frequency = frequencies[carrier]
        for row in problem.excluded.covering(problem.request_of(carrier), frequency):
            if row.cost:
                what = f"{row}" if isinstance(row, Narrowing) else f"reaches into {row}"
                message = f"{_placed(problem, plan, carrier, frequency)} {what}"
                cost = scale(Decimal(row.cost), problem.cost_decimals)
                kind = "width" if isinstance(row, Narrowing) else "exclusion"
                yield _broken(problem, kind, [carrier], cost, message)


def overloads(task: Task, frequencies: Integers) -> Iterator[Broken]:
    over, problem = np.flatnonzero(overloaded(task, frequencies)), task.given
    if task.bearing and len(over):
        loads, unit = loads_of(task.bearing, frequencies), problem.units.cost
        for carrier in over.tolist():
            limit = problem.limit[problem.carrier_request[carrier]]
            load, most = (
                cost_text(unscale(e, problem.cost_decimals), unit) for e in (loads[carrier], limit)
            )
            message = f"{problem.carrier_names[carrier]} bears {load}, above its limit of {most}"
            yield _broken(problem, "limit", [carrier], HARD, message)


def clashes(task: Task, plan: PlanLike, frequencies: Integers) -> Iterator[Broken]:
    """The hard rules that were left out because no plan can mend them."""
    problem = task.given.ungrouped
    rules = problem.rules
    if rules.waived.any():
        is_soft = stays_soft(problem, rules, task.leaves_costs_soft)
        is_soft |= task.objective in PAYING and not problem.keeps_hard_rules
        left_out, hard = rules.waived & ~is_soft, np.full(len(rules), HARD)
        found = (
            CarrierPairs(*(column[left_out[pairs.rule]] for column in pairs))
            for pairs in broken_pairs(problem, frequencies)
        )
        yield from broken_rules(problem, plan, frequencies, rules, hard, found)
    fixed = np.where(problem.fixed, frequencies, BLOCKED)
    yield from broken_by_products(problem, plan, fixed, among_fixed=True)


def by_pair(broken: Iterable[Broken]) -> list[Broken]:
    """The rules between two carriers as one line, the hard ones and those with a cost apart."""
    lines: dict[object, Broken] = {}
    for at, each in enumerate(broken):
        key = (frozenset(each.carriers), each.cost is None) if each.kind == "rule" else at
        if before := lines.get(key):
            demand = each.message[max(map(each.message.rfind, VERBS)) + 1 :]
            more = f", and {demand}" * (demand not in before.message)
            cost = before.cost if each.cost is None else add_numbers(before.cost or 0, each.cost)
            each = replace(before, cost=cost, message=before.message + more)
        lines[key] = each
    return list(lines.values())


def moves(task: Task, frequencies: Integers) -> Iterator[Broken]:
    problem = task.problem
    for count, carrier in enumerate(np.flatnonzero(moved(problem, frequencies)).tolist(), 1):
        current = problem.frequency_text(problem.current[carrier])
        leaves = f"{problem.carrier_names[carrier]} leaves its current frequency {current}"
        if task.max_moves is not None and count > task.max_moves:
            message = f"{leaves}, past the cap of {task.max_moves} moves"
            yield _broken(task.given, "cap", [carrier], HARD, message)
        cost = problem.move_cost[carrier]
        if task.objective is Objective.CHANGES and cost != HARD:
            yield _broken(task.given, "move", [carrier], 10**problem.cost_decimals + cost, leaves)
        elif task.objective is Objective.INTERFERENCE and cost > 0:
            yield _broken(task.given, "move", [carrier], cost, leaves)
