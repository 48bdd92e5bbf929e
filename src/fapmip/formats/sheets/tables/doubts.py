"""Signs that a network, as it was read, is not the one that its planner meant."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from fapmip.formats.sheets.reading import Reading
from fapmip.formats.sheets.table import Table
from fapmip.formats.text.faults import first_few, folded, place, quoted
from fapmip.model import InputError, Problem, Request
from fapmip.model.errors import warn
from fapmip.model.rules import GROUPS
from fapmip.model.stated.expansion import EVERYONE, group_members, side_indices
from fapmip.model.stated.show import is_show

SHORTEST_SLIP = 4  # letters. Shorter names are often one apart on purpose
LONGEST_SLIP = 60
FEWEST_APART = 4  # requests. Among three, one missing rule is the usual chain
LABEL = re.compile(r"\d+|(?<![^\W\d_])[^\W\d_](?![^\W\d_])|(?<=[a-z])[A-Z]$")  # as in Hall B


def with_several_carriers(requests: Sequence[Request], sound: Mapping[str, object]) -> set[int]:
    """The sides that have. A faulty request may."""
    demands = [each.demand + each.spares if sound.get(each.name, True) else 2 for each in requests]
    groups = (sum(demands[at] for at in each) for each in group_members(requests).values())
    sides = (*enumerate(demands), *enumerate(groups, GROUPS))
    return {side for side, carriers in sides if carriers > 1}


def refuse_hidden_groups(rules: Table, requests: Sequence[Request], listing: Table) -> None:
    """A request goes before a group of its name. A rule that then binds nothing meant the group."""
    groups = {folded(name): each for name, each in group_members(requests).items()}
    hiding = {
        folded(each.name): each.demand
        for at, each in enumerate(requests)
        if groups.get(folded(each.name), [at]) != [at]
    }
    mapping = shlex.quote(f"{listing.heading('group')}+{listing.heading('request')}=request")
    is_doubted = False
    for line, record in rules.records(quietly=True) if hiding else ():
        first, second = (folded(rules.sheet.name(record[side])) for side in ("first", "second"))
        name = record["first" if first in hiding else "second"]
        both = f"{place(rules.sheet.label, line)}: {quoted(name)} is both a request and a group"
        if first == second and hiding.get(first) == 1:
            rules.reading.is_for_later_release = True  # so the groups are not left out
            raise InputError(
                f"{both}, and as the request's this rule binds nothing. Rename one of them, or "
                f"give --column {mapping}"
            )
        if hiding.keys() & {first, second} and not is_doubted:
            is_doubted = True
            warn(f"{both}; a rule means the request")


def warn_of_doubts(source: Path, problem: Problem, reading: Reading) -> None:
    if not (problem.rule_count or problem.exclusions or problem.show):
        warn(f"{source} has no rules, so any plan is valid; give rules, reuse or a matrix")
    else:
        _warn_of_unseparated_carriers(source, problem.with_spares)
        _warn_of_unseparated_requests(source, problem)
    _warn_of_slips(source, problem)
    _warn_of_bare_centres(source, problem)
    in_use = {folded(each.radio.name) for each in problem.requests if each.radio}
    for radio in {each.radio for each in reading.defaults} - {"", *in_use}:
        warn(f"{source}: no request has the radio {radio}, so what was given for it is not used")


def _warn_of_unseparated_carriers(source: Path, problem: Problem) -> None:
    bare, rules = problem.demand > 1, problem.pair_rules
    bare[rules.first[rules.first == rules.second]] = False
    if groups := problem.groups:
        bare &= groups.distance.diagonal()[groups.label] == 0
    if bare.any():
        request = problem.requests[int(np.argmax(bare))]
        has = "spares" if request.wanted in (0, 1) else "a demand above 1"
        warn(
            f"{source}: {quoted(request.name)} has {has} but no rule with itself, "
            "so its carriers may share a frequency"
        )


def _warn_of_unseparated_requests(source: Path, problem: Problem) -> None:
    """Of those that have a rule with all the others, but none among themselves."""
    requests, rules, size = problem.requests, problem.pair_rules, len(problem.requests)
    if is_show(requests):
        loose = np.flatnonzero(
            [
                not (each.equipment or is_fixed)
                for each, is_fixed in zip(requests, _all_fixed(problem), strict=True)
            ]
        )
        among = np.isin(rules.first, loose) & np.isin(rules.second, loose)
        if (among & (rules.first != rules.second)).any() or problem.stated.reuse:
            return
    elif size >= FEWEST_APART and 2 * len(rules) >= size * (size - 1) - 2 and not problem.groups:
        is_bound = np.eye(size, dtype=np.bool_)
        is_bound[rules.first, rules.second] = is_bound[rules.second, rules.first] = True
        loose = np.flatnonzero(~is_bound.all(axis=1))
        stated, everyone = problem.stated.rules, side_indices(problem.stated.requests)[EVERYONE]
        # Without a rule for all, the planner has left this pair out on purpose.
        is_meant = problem.stated.reuse or everyone not in np.append(stated.first, stated.second)
        if len(loose) != 2 or is_meant or _all_fixed(problem)[loose].all():
            return
    else:
        return
    if len(loose) > 1:
        advice = "give them equipment or a rule" if is_show(requests) else "add a rule"
        warn(
            f"{source}: nothing keeps {first_few([requests[at].name for at in loose])} apart, "
            f"though each is kept from all others; {advice} unless they may share a frequency"
        )


def _all_fixed(problem: Problem) -> np.ndarray:
    moving = problem.carrier_request[~problem.fixed]
    return np.bincount(moving, minlength=len(problem.requests)) == 0


def _warn_of_slips(source: Path, problem: Problem) -> None:
    requests = problem.stated.requests
    for column, names in {
        "group": Counter(name for each in requests for name in each.group),
        "zone": Counter(each.zone for each in requests if each.zone),
        "layer": Counter(each.layer for each in requests if each.layer),
    }.items():
        for rare, usual in _slips(names):
            warn(
                f"{source}: the {column} {quoted(rare)} is one slip from {quoted(usual)}; "
                "is it meant?"
            )
            break


def _slips(names: Counter[str]) -> Iterator[tuple[str, str]]:
    """Two names are one slip apart if each gives the same when it loses at most one letter."""
    earlier: dict[str, str] = {}
    for name, _ in names.most_common():
        if SHORTEST_SLIP <= len(name) <= LONGEST_SLIP and "@" not in name:
            key = folded(name)
            for shorter in (key[:at] + key[at + 1 :] for at in range(len(key) + 1)):
                other = earlier.setdefault(shorter, name)
                if _without_labels(other) != _without_labels(name):
                    yield name, other


def _without_labels(name: str) -> str:
    return folded(LABEL.sub("", name))


def _warn_of_bare_centres(source: Path, problem: Problem) -> None:
    bare = (each for each in problem.requests if each.equipment and not each.occupied)
    kinds = {(e.equipment, e.zone, e.group, e.frequencies): e for e in bare}
    for request in kinds.values():
        low, high = request.frequencies.ends if request.frequencies else (0, 0)
        for row in problem.exclusions:
            is_near = low < row.low <= high or low <= row.high < high  # type: ignore[operator]
            if is_near and row.low != row.high and row.binds(request):
                warn(
                    f"{source}: {quoted(request.name)} has no width, so only its centre stays out "
                    f"of {row}; give the equipment a width, such as 200 kHz"
                )
                return
