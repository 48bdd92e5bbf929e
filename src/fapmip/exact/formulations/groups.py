"""The variables of the assignment model: one for each group of carriers and frequency."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fapmip.exact.formulations.program import FALSE, Program, ones
from fapmip.exact.formulations.reduction import Reduced
from fapmip.exact.formulations.symmetry import siblings
from fapmip.model import BLOCKED, HARD
from fapmip.model.arrays import Integers

LONGEST_LISTED = 3  # a longer interval gets a variable, which all its rules then share


@dataclass(eq=False)
class CarrierGroup:
    """Interchangeable carriers that must all differ, or a single one."""

    carriers: list[int]
    domain: Integers
    on: list[int] = field(default_factory=list)  # for each frequency, whether a carrier has it
    blocked: list[int] = field(default_factory=list)
    own_distance: int = BLOCKED  # that its carriers keep among themselves
    _intervals: dict[tuple[int, int], int] = field(default_factory=dict)
    _sets: dict[tuple[int, ...], int] = field(default_factory=dict)

    def literal(self, frequency: int) -> int:
        at = int(self.domain.searchsorted(frequency))
        return self.on[at] if at < len(self.on) and self.domain[at] == frequency else FALSE

    def interval(self, program: Program, start: int, end: int) -> list[int]:
        """Literals, of which just one holds if the group uses a frequency in domain[start:end]."""
        if end - start <= 1 or (end - start <= LONGEST_LISTED and self._holds_one(start, end)):
            return self.on[start:end]
        return [self.within(program, start, end)]

    def within(self, program: Program, start: int, end: int) -> int:
        """A literal that holds if the group uses a frequency in domain[start:end]."""
        if end - start == 1:
            return self.on[start]
        if (start, end) not in self._intervals:
            inside = self._intervals[start, end] = program.binary()
            if self._holds_one(start, end):
                program.exactly_one([~inside, *self.on[start:end]])
            else:
                for literal in self.on[start:end]:
                    program.clause(~literal, inside)
        return self._intervals[start, end]

    def among(self, program: Program, places: tuple[int, ...]) -> int:
        """A literal that holds just if this single carrier has one of these frequencies."""
        if len(places) == 1:
            return self.on[places[0]]
        if places not in self._sets:
            self._sets[places] = program.binary()
            program.exactly_one([~self._sets[places], *(self.on[each] for each in places)])
        return self._sets[places]

    def _holds_one(self, start: int, end: int) -> bool:
        single = len(self.carriers) == 1
        return single or self.domain[end - 1] - self.domain[start] < self.own_distance


def form_groups(reduced: Reduced) -> list[CarrierGroup]:
    """Siblings share variables if all their rules are hard minimum distances, also among them."""
    pairs, count = reduced.pairs, len(reduced.domains)
    plain = (pairs.cost == HARD) & pairs.minimum
    tied = np.full(count, bool(reduced.model.loads))  # each has a load of its own
    tied[pairs.first[~plain]] = tied[pairs.second[~plain]] = True
    tied[reduced.others.first] = tied[reduced.others.second] = True
    sets = siblings(reduced)
    inner = plain & (leaders_of(sets, count)[pairs.first] == leaders_of(sets, count)[pairs.second])
    own = np.zeros(count, np.int64)
    np.maximum.at(own, pairs.first[inner], pairs.distance[inner])
    groups = []
    for carriers in sets:
        first, domain = carriers[0], reduced.domains[carriers[0]]
        if own[first] and not tied[first] and _currents_differ(reduced.current[carriers]):
            groups.append(CarrierGroup(carriers, domain, own_distance=int(own[first])))
        else:
            groups += [CarrierGroup([carrier], domain) for carrier in carriers]
    return groups


def leaders_of(sets: list[list[int]], count: int) -> Integers:
    """For each of `count` carriers, the number of its set."""
    number = np.empty(count, np.int64)
    number[np.concatenate(sets)] = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
    return number


def add_demand(program: Program, group: CarrierGroup, optional: bool) -> None:
    """Each carrier gets a frequency or is blocked: constraint 5 of the IPSO paper."""
    demand = len(group.carriers)
    group.on = program.binaries(len(group.domain))
    group.blocked = program.binaries(demand * optional)
    if demand == 1:
        program.exactly_one(group.on + group.blocked)
        return
    program.row(ones(group.on + group.blocked), demand, demand)
    for earlier, later in pairwise(group.blocked):
        program.clause(~earlier, later)


def merge_link(group: CarrierGroup, partner: CarrierGroup, distance: int) -> bool:
    """Give `group` its partner's variables, if each frequency of one decides the other's."""
    if len(group.domain) != len(partner.domain):
        return False
    below = np.isin(group.domain - distance, partner.domain)
    above = np.isin(group.domain + distance, partner.domain)
    places = partner.domain.searchsorted(group.domain + np.where(above, distance, -distance))
    decided = above if distance == 0 else above != below
    if not decided.all() or len(np.unique(places)) < len(places):
        return False
    group.on = [partner.on[place] for place in places.tolist()]
    return True


def _currents_differ(currents: Integers) -> bool:
    known = currents[currents != BLOCKED]
    return len(np.unique(known)) == len(known)
