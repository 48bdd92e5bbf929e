"""A plan's verdict in the planner's own names."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from fapmip.model import broken as finding
from fapmip.model.arrays import Integers
from fapmip.model.broken import MOST_HITS, Broken
from fapmip.model.errors import InputError, warn
from fapmip.model.evaluator import evaluate
from fapmip.model.loads import cost_text, loads_of
from fapmip.model.numbers import Number, NumberLike, unscale
from fapmip.model.objective import PAYING, Objective, Task, choose_objectives
from fapmip.model.pairs import broken_pairs
from fapmip.model.plan import BLOCKED, PlanLike
from fapmip.model.problem import Problem
from fapmip.model.products import hits
from fapmip.model.rules import HARD
from fapmip.model.spares import around, current_spares
from fapmip.model.units import SIGNAL_UNIT

MOST_NAMED = 10  # in one sentence


@dataclass(frozen=True)
class Check:
    """What `check` found."""

    objective: Objective
    value: Number
    hard_violations: int
    broken: tuple[Broken, ...]
    clashes: tuple[
        Broken, ...
    ] = ()  # that no plan can mend; a strict check has them in `broken` too
    unserved: tuple[str, ...] = ()
    loads: Mapping[str, Number] = field(default_factory=dict, repr=False, compare=False)
    cost_unit: str = field(default="", repr=False)

    @property
    def valid(self) -> bool:
        return self.hard_violations == 0

    def to_dict(self) -> dict[str, Any]:
        keys = "objective", "value", "hard_violations", "valid", "unserved", "loads"
        listed = {key: tuple(map(asdict, getattr(self, key))) for key in ("broken", "clashes")}
        return {key: getattr(self, key) for key in keys} | listed

    def __str__(self) -> str:
        verdict = f"not valid, {violations_text(self.hard_violations)}"
        verdict = "valid" + clashes_text(self.clashes) if self.valid else verdict
        lines = [f"{self.objective} {self.value}: {verdict}"]
        for each in finding.by_pair(self.broken):
            price = "hard" if each.cost is None else f"cost {each.cost}"
            if each.cost and self.cost_unit == SIGNAL_UNIT:
                price += f", or {cost_text(each.cost, self.cost_unit)}"
            lines.append(f"  {each.message} ({price})")
        if unnamed := self.hard_violations - sum(each.cost is None for each in self.broken):
            are_products = sum(each.kind == "rule" for each in self.broken) < MOST_HITS
            lines.append(f"  and {unnamed:,} more{' products' * are_products} (hard)")
        counted = set(self.broken) if self.clashes else ()
        lines += [f"  {e.message} (no plan can mend it)" for e in self.clashes if e not in counted]
        if self.unserved and self.objective is Objective.BLOCKING:
            lines.append(f"Without a frequency: {', '.join(self.unserved)}")
        return "\n".join(lines)


def violations_text(count: int) -> str:
    return f"{count} hard violation" + "s" * (count != 1)


def names_text(names: Sequence[str]) -> str:
    more = [f"{len(names) - MOST_NAMED:,} more"] * (len(names) > MOST_NAMED)
    *earlier, last = *names[:MOST_NAMED], *more
    return f"{', '.join(earlier)} and {last}" if earlier else last


def clashes_text(clashes: Sequence[Broken]) -> str:
    """What must follow the word valid, in the same sentence."""
    if not clashes:
        return ""
    what = "a clash" if len(clashes) == 1 else f"{len(clashes):,} clashes"
    names = list(dict.fromkeys(name for each in clashes for name in each.carriers))
    return f", but for {what} of {names_text(names)} that no plan can mend"


def check(
    problem: Problem,
    plan: PlanLike | None = None,
    objective: str | None = None,
    *,
    max_moves: int | None = None,
    move_cost: NumberLike = 0,
    strict: bool = False,
    replan: bool = False,
) -> Check:
    """Score `plan` and list all that it breaks, the hard violations first.

    Without a plan it scores the current one. Then, or if it is `strict`, the clashes that no plan
    can mend count as broken. With `replan`, a plan is judged as `solve` judges it then.
    """
    first = choose_objectives(problem, objective, None, replan)[0]
    task = Task(problem, first, max_moves, move_cost, keeps_costs=replan)
    whole = current_plan(problem) if plan is None else _completed(problem, plan)
    return check_task(task, whole, strict or plan is None)


def _completed(problem: Problem, plan: PlanLike) -> PlanLike:
    if not (lacking := [name for name in problem.carrier_names if name not in plan]):
        return plan
    warn(f"the plan lacks {names_text(lacking)}; unless fixed, such a carrier counts as unserved")
    return {**problem.decode(np.where(problem.fixed, problem.current, BLOCKED)), **plan}


def current_plan(problem: Problem) -> PlanLike:
    if (problem.current == BLOCKED).all():
        raise InputError("give a plan: this network has no current frequencies")
    return {**problem.decode(problem.current), **current_spares(problem)}


def check_task(task: Task, plan: PlanLike, strict: bool = False) -> Check:
    problem, frequencies = task.given, task.given.encode(plan)
    groups, in_groups = task.problem.groups, []
    if groups:
        costs, found = task.costs_of(groups.rules), groups.broken_pairs(frequencies)
        named = finding.broken_rules(problem, plan, frequencies, groups.rules, costs, found)
        in_groups = list(islice(named, MOST_HITS))
    paying = task.bearing if task.objective is Objective.WORST else None
    clashes = clashes_of(task, plan, frequencies)
    broken = [
        *finding.misplaced_carriers(task, plan, frequencies),
        *_listed_rules(task.ungrouped.problem, task.ungrouped.rule_cost, problem, plan),
        *(_listed_rules(paying, paying.rules.cost, problem, plan) if paying else ()),
        *in_groups,
        *finding.overloads(task, frequencies),
        *finding.prices(paying or task.problem, plan, frequencies),
        *finding.moves(task, frequencies),
        *clashes * strict,
    ]
    hard = sum(each.cost is None for each in broken)
    hard += sum(len(each.sources) for each in hits(problem, frequencies))
    if groups and task.group_cost == HARD:
        hard += groups.count_broken(frequencies) - len(in_groups)
    broken += islice(finding.broken_by_products(problem, plan, frequencies), MOST_HITS)
    if any(plan.get(name) is not None for name in problem.spare_names):
        of_spares = _check_spares(problem, plan, frequencies)
        broken, hard = [*broken, *of_spares.broken], hard + of_spares.hard_violations
    broken.sort(key=lambda each: each.cost is not None)
    value = task.number(evaluate(task, frequencies).value)
    unserved, loads = unserved_in(problem, frequencies), named_loads(task, frequencies)
    return Check(
        task.objective, value, hard, (*broken,), clashes, unserved, loads, problem.units.cost
    )


def _check_spares(problem: Problem, plan: PlanLike, frequencies: Integers) -> Check:
    """Every rule is hard for a spare."""
    network = around(problem, frequencies)
    spares = {name: plan.get(name) for name in problem.spare_names}
    return check_task(Task(network, Objective.BLOCKING), {**problem.decode(frequencies), **spares})


def _listed_rules(
    network: Problem, costs: Integers, given: Problem, plan: PlanLike
) -> list[Broken]:
    frequencies = given.encode(plan)
    found = broken_pairs(network, frequencies)
    return list(finding.broken_rules(given, plan, frequencies, network.rules, costs, found))


def clashes_of(task: Task, plan: PlanLike, frequencies: Integers) -> tuple[Broken, ...]:
    return tuple(islice(finding.clashes(task, plan, frequencies), MOST_HITS))


def unserved_in(problem: Problem, frequencies: Integers) -> tuple[str, ...]:
    return tuple(problem.carrier_names[each] for each in np.flatnonzero(frequencies == BLOCKED))


def named_loads(task: Task, frequencies: Integers) -> dict[str, Number]:
    problem = task.given
    loads = loads_of(problem, frequencies, counts_all=task.objective in PAYING).tolist()
    numbers = {each: unscale(each, problem.cost_decimals) for each in set(loads)}
    return dict(zip(problem.carrier_names, map(numbers.__getitem__, loads), strict=True))
