"""The orientation model OP of the ANTS report: an integer a carrier, and an order for each pair."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from math import gcd

import numpy as np

from fapmip.exact.formulations.cliques import covering_cliques, widest_edges
from fapmip.exact.formulations.formulation import Formulation
from fapmip.exact.formulations.products import count_products, keep_products
from fapmip.exact.formulations.program import FALSE, TRUE, Spread, Terms, ones
from fapmip.exact.formulations.reduction import Reduced
from fapmip.model import BLOCKED, HARD
from fapmip.model.arrays import Integers
from fapmip.presolve.model import Level, Shape
from fapmip.presolve.spectrum import common_step
from fapmip.presolve.terms import gap_band

ENTRIES_PER_PAIR = 12
MOST_RESIDUES = 64  # that get a literal each
LONG_LIST = 100  # frequencies


class Orientation(Formulation):
    """Its integers count steps from the lowest frequency, which keeps SCIP's numbers small."""

    name = "orientation"

    @staticmethod
    def estimate(reduced: Reduced) -> int:
        count, rules = len(reduced.domains), reduced.model.rules
        listed = np.bincount(rules.pair_sets.rows[:, 0], minlength=1)[
            rules.pairs[reduced.others.rule]
        ]
        pairs = len(reduced.pairs.first) + len(listed) + int(listed.sum()) // 3
        circle = rules.modulo[reduced.others.rule] // common_step(reduced.spectrum)
        pairs += int(circle[circle <= MOST_RESIDUES].sum()) // 4
        if reduced.model.shape is Shape.COUNT:
            pairs = max(pairs, count * count // 2)
        return ENTRIES_PER_PAIR * (pairs + count + count_products(reduced.model))

    def add_variables(self) -> None:
        reduced, program = self.reduced, self.program
        self.base = int(reduced.spectrum[:1].sum())
        self.step = common_step(reduced.spectrum)
        self.top = (int(reduced.spectrum[-1:].sum()) - self.base) // self.step
        steps = {id(each): (each - self.base) // self.step for each in reduced.domains}
        self.place: list[int] = []
        self.served: list[int] = []
        for domain, optional in zip(reduced.domains, reduced.optional.tolist(), strict=True):
            self.place.append(
                program.one_of(steps[id(domain)]) if len(domain) else program.binary()
            )
            self.served.append(program.binary() if optional else TRUE)
            if not len(domain):
                program.clause(~self.served[-1])
        self.blocked = {carrier: ~each for carrier, each in enumerate(self.served)}
        self.offset = self._offsets()
        self._residue_literals: dict[tuple[int, int], list[int]] = {}
        self._ranges: dict[tuple[int, int, int], int] = {}
        self.rising = {pair: TRUE for run in self.runs for pair in combinations(run, 2)}
        for carrier in np.flatnonzero(reduced.current != BLOCKED).tolist():
            self.moved[carrier] = ~self._stays(carrier, int(reduced.current[carrier]))

    def add_constraints(self) -> None:
        for pair in self.reduced.pairs.each():
            self._orient(*pair)
        for other in self.reduced.others.each():
            self._keep_other(*other)
        keep_products(self.model, self.program, self)
        self._price_frequencies()
        self._spread_cliques()
        self._break_symmetry()

    def spectrum_terms(self) -> Terms:
        if self.model.shape is Shape.COUNT:
            return ones(self._first_users())
        program, highest = self.program, self.program.integer(0, self.top)
        for offset in self.offset:
            program.row(((highest, 1), (offset, -1)), low=0)
        is_from_lowest = self.offset is not self.place
        if self.model.level is Level.HIGHEST or self.reduced.from_zero or is_from_lowest:
            self._make_room(highest)
            return (highest, self.step), (TRUE, 0 if is_from_lowest else self.base)
        lowest, span = program.integer(0, self.top), program.integer(0, self.top)
        for place in self.place:
            program.row(((place, 1), (lowest, -1)), low=0)
        program.row(((highest, 1), (lowest, -1), (span, -1)), 0, 0)
        self._make_room(span)
        return ((span, self.step),)

    def plan(self, solution: Sequence[int]) -> Integers:
        values = np.asarray(solution, np.int64)
        return np.where(values[self.served], self.base + self.step * values[self.place], BLOCKED)

    def values(self, plan: Integers) -> dict[int, int]:
        values, places = {}, plan.tolist()
        for carrier, frequency in enumerate(places):
            known = frequency in self.reduced.domains[carrier]
            if known:
                values[self.place[carrier]] = (frequency - self.base) // self.step
            values[self.served[carrier]] = int(known)
        for (first, second), rising in self.rising.items():
            if BLOCKED not in (places[first], places[second]):
                values[rising] = int(places[first] <= places[second])
        values.pop(TRUE, None)
        return values

    def name_variables(self) -> None:
        program, base = self.program, self.base
        for carrier, (place, served) in enumerate(zip(self.place, self.served, strict=True)):
            frequency = program.integer(base, base + self.step * max(self.top, 1))
            program.row(((frequency, 1), (place, -self.step)), base, base)
            program.names[frequency] = f"f{carrier}"
            if served != TRUE:
                program.names[served] = f"served{carrier}"

    def _offsets(self) -> list[int]:
        """What rules on gaps compare. Counted from the plan's lowest, all shifts of it are one."""
        reduced, program = self.reduced, self.program
        if self.model.level is not Level.SPAN or reduced.from_zero:
            return self.place
        if len(reduced.spectrum) < max(LONG_LIST, self.top / 2):
            return self.place
        lowest = program.integer(0, self.top)
        offsets = [program.integer(0, self.top) for _ in self.place]
        for place, offset in zip(self.place, offsets, strict=True):
            program.row(((lowest, 1), (offset, 1), (place, -1)), 0, 0)
        return offsets

    def _residues(self, carrier: int, circle: int) -> list[int]:
        """A literal for each rest that its offset can leave, of which one holds."""
        if (carrier, circle) not in self._residue_literals:
            program = self.program
            literals = self._residue_literals[carrier, circle] = program.binaries(circle)
            program.exactly_one(literals)
            if finer := [each for each in self._circles if each > circle and not each % circle]:
                parts = self._residues(carrier, finer[0])
                for residue, literal in enumerate(literals):
                    program.exactly_one([~literal, *parts[residue::circle]])
            else:
                turns, rest = program.integer(0, self.top // circle), program.integer(0, circle - 1)
                program.row(((self.offset[carrier], 1), (turns, -circle), (rest, -1)), 0, 0)
                for residue, literal in enumerate(literals):
                    program.row(((rest, 1),), residue, residue, when=(literal,))
        return self._residue_literals[carrier, circle]

    @cached_property
    def _circles(self) -> list[int]:
        """In steps, those of the moduli that have few residues, ascending."""
        moduli = set(self.model.rules.modulo[self.reduced.others.rule].tolist()) - {0}
        circles = {each // gcd(each, self.step) for each in moduli}
        return sorted(each for each in circles if each <= MOST_RESIDUES)

    def _stays(self, carrier: int, current: int) -> int:
        if current not in self.reduced.domains[carrier]:
            return FALSE
        stays, place = self.program.binary(), (current - self.base) // self.step
        self.program.row(((self.place[carrier], 1),), place, place, when=(stays,))
        self.program.clause(~stays, self.served[carrier])
        return stays

    def _orient(self, first: int, second: int, distance: int, exact: bool, cost: int) -> None:
        """Constraints 9' and 9" of the report, whose o is `rising` and whose ζ is `broken`."""
        program, binds = self.program, [self.served[first], self.served[second]]
        if cost != HARD:
            binds.append(~self.breakable(first, second, distance, exact, cost))
        if exact and distance % self.step:
            program.clause(*(~each for each in binds))
            return
        if (first, second) not in self.rising:
            self.rising[first, second] = program.binary()
        rising, steps = self.rising[first, second], -(-distance // self.step)
        for sign, way in ((1, rising), (-1, ~rising)):
            if way != FALSE:
                terms = (self.offset[second], sign), (self.offset[first], -sign)
                program.row(terms, steps, steps if exact else None, when=(way, *binds))

    def _keep_other(self, first: int, second: int, rule: int, cost: int) -> None:
        """The difference of the two, or its rest, lies in one of the ranges that are allowed."""
        program, rules, step = self.program, self.model.rules, self.step
        excuses = [
            *self.excuses(first, second, rule, cost),
            ~self.served[first],
            ~self.served[second],
        ]
        if rules.pairs[rule]:
            for one, other in rules.pair_sets.of(rules.pairs[rule]).tolist():
                inside = self._inside(first, one, one), self._inside(second, other, other)
                if FALSE not in inside:
                    program.clause(~inside[0], ~inside[1], *excuses)
            return
        low, high, modulo, is_allowed = gap_band(rules, rule)
        if (circle := modulo // gcd(step, modulo)) in self._circles:
            mine, theirs = self._residues(first, circle), self._residues(second, circle)
            for gap in np.flatnonzero(rules.broken(rule, 0, step * np.arange(circle))).tolist():
                for residue, literal in enumerate(mine):
                    program.clause(~literal, ~theirs[(residue + gap) % circle], *excuses)
            return
        terms, far = [(self.offset[second], 1), (self.offset[first], -1)], step * self.top
        far = modulo // 2 if modulo else far
        gaps = [(max(low, 0), high)] if is_allowed else [(0, low - 1), (high + 1, far)]
        gaps = [(start, min(end, far)) for start, end in gaps]
        ranges = gaps + [(modulo - end, modulo - start) for start, end in gaps]
        if modulo:
            unit, most = gcd(step, modulo), step * self.top // modulo + 1
            turns, rest = program.integer(0, 2 * most), program.integer(0, circle - 1)
            terms = [(variable, sign * step // unit) for variable, sign in terms]
            program.row([*terms, (turns, -circle), (rest, -1)], -most * circle, -most * circle)
            terms, step = [(rest, 1)], unit
        ways = []
        for start, end in _merged((-(-start // step), end // step) for start, end in ranges):
            ways.append(program.binary())
            program.row(terms, start, end, when=ways[-1:])
        program.clause(*ways, *excuses)

    def inside(self, carrier: int, low: int, high: int) -> int:
        inside = self._inside(carrier, low, high)
        if self.served[carrier] == TRUE or inside == FALSE:
            return inside
        both = self.program.binary()
        self.program.clause(both, ~inside, ~self.served[carrier])
        return both

    def _inside(self, carrier: int, low: int, high: int) -> int:
        """A literal that must hold if the carrier's frequency is from `low` to `high`."""
        domain, program = self.reduced.domains[carrier], self.program
        start, end = int(domain.searchsorted(low)), int(domain.searchsorted(high, side="right"))
        if start >= end:
            return FALSE
        if (carrier, start, end) not in self._ranges:
            inside, below, above = program.binaries(3)
            first, last = ((domain[[start, end - 1]] - self.base) // self.step).tolist()
            program.row(((self.place[carrier], 1),), high=first - 1, when=(below,))
            program.row(((self.place[carrier], 1),), low=last + 1, when=(above,))
            program.clause(inside, below, above)
            self._ranges[carrier, start, end] = inside
        return self._ranges[carrier, start, end]

    def _price_frequencies(self) -> None:
        model = self.model
        for carrier, request in enumerate(model.carrier_request if model.has_prices else ()):
            for low, high, cost in model.ranges[model.request_domain[request]].T.tolist():
                if cost > 0:
                    self.broken.append((self.inside(carrier, low, high), cost))

    def _spread_cliques(self) -> None:
        """Tell the solver of cliques, so that it can count the room which they need."""
        pairs = self.reduced.pairs
        pairs = pairs.select((pairs.cost == HARD) & (pairs.distance > 0))
        edges = widest_edges(pairs.first, pairs.second, -(-pairs.distance // self.step))
        cliques = [each for each in covering_cliques(edges, self.watch) if len(each.members) > 2]
        cliques.sort(key=lambda clique: -(len(clique.members) - 1) * clique.distance)
        room = 4 * len(self.place)
        for members, distance in cliques:
            if (room := room - len(members)) < 0:
                break
            present = [self.served[each] for each in members]
            self.program.spreads.append(
                Spread([self.offset[e] for e in members], present, distance)
            )

    def _break_symmetry(self) -> None:
        for run in self.runs:
            for one, other in pairwise(run):
                terms = (self.offset[other], 1), (self.offset[one], -1)
                self.program.row(terms, low=0, when=(self.served[other],))
                if self.served[one] != TRUE:
                    self.program.clause(~self.served[other], self.served[one])

    def _make_room(self, width: int) -> None:
        for variables, _, distance in self.program.spreads[:1]:
            self.program.row(((width, 1),), low=(len(variables) - 1) * distance)

    def _first_users(self) -> list[int]:
        """For each carrier, a literal that holds unless it shares an earlier one's frequency."""
        program, pairs = self.program, self.reduced.pairs
        pairs = pairs.select(pairs.distance > 0)
        apart = {frozenset(each) for each in zip(*(e.tolist() for e in pairs[:2]), strict=True)}
        order = list(dict.fromkeys(carrier for clique in self.cliques for carrier in clique))
        firsts: dict[int, int] = {}
        for carrier in order:
            self.watch()
            earlier = [each for each in firsts if frozenset((each, carrier)) not in apart]
            shares, first = program.binaries(len(earlier)), program.binary()
            program.exactly_one([first, *shares])
            for other, same in zip(earlier, shares, strict=True):
                program.row(((self.place[carrier], 1), (self.place[other], -1)), 0, 0, when=(same,))
                program.clause(~same, firsts[other])
            firsts[carrier] = first
        return list(firsts.values())


def _merged(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(each for each in ranges if each[0] <= each[1]):
        if merged and start <= merged[-1][1] + 1:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    return merged
