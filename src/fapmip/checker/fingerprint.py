"""A hash that tells networks apart, whatever the order of their requests and rules."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fapmip.model import DISTANCES, EXACT, HARD, Problem, RuleTable
from fapmip.model.arrays import AT_ONCE, Flags, Integers
from fapmip.model.groups import Groups
from fapmip.model.kinds import EXCLUSIONS, RELATIONS
from fapmip.model.limits import MAX_RULES


def fingerprint(problem: Problem) -> str:
    """SHA-256 of the requests, plain rules and costs. Positions and waivers do not count."""
    names, rules = [request.name for request in problem.requests], problem.pair_rules
    by_name = sorted(range(len(names)), key=names.__getitem__)
    rank = np.argsort(by_name)
    domains = [hashlib.sha256(each.astype("<i8").data).hexdigest()[:32] for each in problem.domains]
    requests = [(names[each], domains[problem.request_domain[each]]) for each in by_name]
    carriers = np.argsort(rank[problem.carrier_request], kind="stable")

    # Each side of a rule is one number: its request's rank and its scope.
    sides = 4 * rank[rules.first] + rules.first_scope, 4 * rank[rules.second] + rules.second_scope
    ends = np.minimum(*sides) << 32 | np.maximum(*sides)
    columns = [ends, 2 * rules.operand + rules.is_of(EXACT), rules.cost]
    # Other kinds count only where they occur, so that a network of distances keeps its hash.
    others = sorted(each for each in RELATIONS if each.kind in rules.kinds - DISTANCES)
    columns += [rules.is_of(each.kind) for each in others]
    columns += [column for column in (rules.tolerance, rules.modulo) if column.any()]
    if rules.modulo.any():
        columns.append(np.where(rules.modulo > 0, rules.relation, 0))
    if rules.pairs.any():
        columns.append(_pair_hashes(rules, sides[0] > sides[1]))
    if rules.victim.any():  # by the side that comes first here
        on_first, on_second = rules.victims
        turned = sides[0] > sides[1]
        columns.append((on_first != on_second) * (1 + (on_first == turned)))
    order = np.lexsort(columns)

    digest = hashlib.sha256(
        json.dumps([problem.decimals, problem.cost_decimals, requests]).encode()
    )
    for numbers in (
        problem.demand[by_name],
        problem.current[carriers],
        problem.move_cost[carriers],
    ):
        digest.update(numbers.astype("<i8").data)
    digest.update(" ".join(each.symbol for each in others).encode())
    if problem.blocking_decimals or (problem.blocking_cost != 1).any():
        digest.update(
            np.append(problem.blocking_cost[carriers], problem.blocking_decimals).astype("<i8").data
        )
    if problem.has_limits:
        digest.update(b"limits" + problem.limit[by_name].astype("<i8").tobytes())
    if EXCLUSIONS in problem.kinds:
        for lows, highs, rows in (
            problem.excluded.ranges(problem.views[e]) for e in problem.request_domain[by_name]
        ):
            ranges = np.transpose((lows, highs, problem.excluded.costs[rows])).tolist()
            digest.update(json.dumps(sorted(ranges)).encode())
    if show := problem.show:
        setups = list(dict.fromkeys(show.setup[by_name].tolist()))
        for numbers in (
            np.argsort(setups)[show.setup[by_name]],
            show.margins[setups, : None if show.margins[:, 3:].any() else 3],
            show.window[setups],
            show.hears[np.ix_(setups, setups)],
        ):
            digest.update(numbers.astype("<i8").data)
    for numbers in _merged([column[order] for column in columns], problem.groups, rank):
        digest.update(np.ascontiguousarray(numbers, "<i8").data)
    return digest.hexdigest()


def _merged(columns: list[NDArray], groups: Groups | None, rank: Integers) -> Iterator[NDArray]:
    """The sorted columns in pieces, as they would be with a rule for each pair of the groups.

    Groups that could never be listed count by their classes.
    """
    if not groups:
        yield from columns
        return
    label, demand = (each[np.argsort(rank)] for each in (groups.label, groups.demand))
    groups = Groups(label, demand, groups.rules)
    rules = groups.rules
    if groups.plain_count > MAX_RULES:
        leader = np.unique(label, return_index=True)[1]
        ends = np.sort((leader[rules.first], leader[rules.second]), axis=0)
        between = np.vstack((ends, rules.operand))[:, groups.plain_per_rule > 0]
        yield from (*columns, leader[label], between[:, np.lexsort(between)])
        return
    # The hard minimum distances come first, in order of their distance.
    is_plain = np.logical_and.reduce([columns[2] == HARD, *(each == 0 for each in columns[3:])])
    keys, distances = columns[1][: is_plain.sum()], np.unique(rules.operand).tolist()
    for at, column in enumerate(columns):
        done = 0
        for distance in distances:
            low, high = keys.searchsorted((2 * distance, 2 * distance + 1))
            yield column[done:low]
            alike, done = replace(groups, rules=rules.select(rules.operand == distance)), high
            if at:
                piece = np.full(AT_ONCE, (2 * distance, HARD, 0)[min(at, 3) - 1])
                count = alike.plain_count + high - low
                yield from (piece[: count - each] for each in range(0, count, AT_ONCE))
                continue
            for _, first, second in alike.plain_pairs():
                ends = 4 * first << 32 | 4 * second
                until = low + column[low:high].searchsorted(ends.max(initial=-1), "right")
                yield np.sort(np.append(column[low:until], ends))
                low = until
            yield column[low:high]
        yield column[done:]


def _pair_hashes(rules: RuleTable, turned: Flags) -> Integers:
    hashes = np.zeros(len(rules), np.int64)
    for rule in np.flatnonzero(rules.pairs):
        pairs = rules.pair_sets.of(rules.pairs[rule])[:, :: -1 if turned[rule] else 1]
        listed = pairs[np.lexsort(pairs.T)].astype("<i8").tobytes()
        hashes[rule] = int.from_bytes(hashlib.sha256(listed).digest()[:7])
    return hashes
