"""What binds the requests of a conflict, in words."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fapmip.model import HARD, RuleTable, Task, describe_rule
from fapmip.model.arrays import Integers
from fapmip.model.loads import cost_text
from fapmip.model.numbers import Number, to_float, unscale

MOST_RULES_TOLD = 200
PRODUCTS = "they must keep clear of each other's intermodulation products"


def _rules_in_words(task: Task, requests: Integers) -> list[str]:
    """Of a large group, only the pairs of the first requests are listed."""
    problem, rules, untold = task.problem, task.problem.pair_rules, 0
    if problem.groups and task.group_cost == HARD:
        first = requests[:MOST_RULES_TOLD]
        every, some = (
            problem.groups.among(each, problem.demand[each]) for each in (requests, first)
        )
        untold = (every.plain_count if every else 0) - (some.plain_count if some else 0)
        if some:
            listed, place = some.plain_rules(), first.astype(np.int32)
            listed = replace(listed, first=place[listed.first], second=place[listed.second])
            rules = RuleTable.joined([rules, listed])
    among = np.isin(rules.first, requests) & np.isin(rules.second, requests)
    binds = (task.costs_of(rules) == HARD) & (problem.pairs_under(rules) > 0)
    binding = np.flatnonzero(among & binds)
    words = [describe_rule(problem, each, rules) for each in binding[:MOST_RULES_TOLD]]
    untold += len(binding) - len(words)
    return words + [f"and {untold} more rules among these requests"] * bool(untold)


def _limits_in_words(task: Task, conflict: tuple[int, ...]) -> Iterator[str]:
    """With the rules and exclusions that add to those loads."""
    problem, bearing = task.problem, task.bearing
    limited = [at for at in conflict if problem.requests[at].limit is not None][:MOST_RULES_TOLD]
    if not (bearing and limited):
        return

    def load(cost: Number) -> str:
        return cost_text(cost, problem.units.cost).removesuffix(".0")

    requests, rules = [problem.requests[at] for at in limited], bearing.pair_rules
    for each in requests:
        yield f"{each.name} may bear a load of at most {load(to_float(f'{each.limit:f}'))}"
    ends = np.array([rules.first, rules.second])
    harms = (np.isin(ends, limited) & rules.victims).any(axis=0)
    for rule in np.flatnonzero(harms & np.isin(ends, conflict).all(axis=0))[:MOST_RULES_TOLD]:
        cost = unscale(rules.cost[rule], problem.cost_decimals)
        yield f"{describe_rule(bearing, rule, rules, is_hard=False)}, or that adds {load(cost)}"
    for row in bearing.exclusions[:MOST_RULES_TOLD]:
        if any(map(row.binds, requests)):
            yield f"a frequency in {row} adds {load(to_float(f'{row.cost:f}'))}"


def conflict_in_words(
    task: Task, conflict: tuple[int, ...], needed: list[str] | None = None
) -> tuple[str, ...]:
    """`needed` stands for its rules and products, if it is known which of them it needs."""
    problem, words = task.problem, list(needed or ())
    if needed is None:
        words = _rules_in_words(task, np.array(conflict, np.int64))
        words += [PRODUCTS] * bool(problem.show and problem.demand[list(conflict)].sum() > 2)
    words += _limits_in_words(task, conflict)
    for carrier in np.flatnonzero(problem.fixed & np.isin(problem.carrier_request, conflict)):
        frequency = problem.frequency_text(problem.current[carrier])
        words.append(f"{problem.carrier_names[carrier]} is fixed on {frequency}")
    for row in (e for e in problem.exclusions[:MOST_RULES_TOLD] if e.cost is None):
        if bound := list(islice(filter(row.binds, (problem.requests[at] for at in conflict)), 2)):
            words.append(
                f"{bound[0].name}{' and others' * (len(bound) > 1)} must keep out of {row}"
            )
    for request in np.intersect1d(problem.carrier_request[problem.stranded], conflict):
        words.append(f"exclusions cover every frequency of {problem.requests[request].name}")
    if task.max_moves is not None:
        who = "carrier may leave its" if task.max_moves == 1 else "carriers may leave their"
        words.append(f"at most {task.max_moves} {who} current frequency")
    return tuple(dict.fromkeys(words))
