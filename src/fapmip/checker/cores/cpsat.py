"""An integer for each carrier's frequency, and a choice of sides for each rule."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from fapmip.checker.claims import Refused, require, require_time, seconds_left
from fapmip.checker.cores.slots import FrequencySlots
from fapmip.checker.cores.subnetwork import CarrierRule, Subnetwork
from fapmip.model import BLOCKED, EXACT, GAPS, HARD, MINIMUM, SUMS, Objective, Problem, Task
from fapmip.model.arrays import Flags
from fapmip.model.kinds import MAXIMUM, RELATIONS, UNEQUAL
from fapmip.model.pairs import all_carrier_pairs

POLL_SECONDS = 0.01
MOST_IN_SHOW = 60  # carriers, whose products are all listed
MOST_TABULATED = 256  # frequencies of a carrier with an exact rule
MOST_RESIDUES = 64  # that get a literal each


class CoreModel:
    """The valid plans of some requests, with no frequency outside `lowest` and `highest`.

    Their values can be limited under `task`, and under `later` tasks on the same network.
    """

    def __init__(
        self,
        task: Task,
        requests: Sequence[int] | None,
        lowest: int | None = None,
        highest: int | None = None,
        later: Sequence[Task] = (),
    ) -> None:
        self.task, self.core, self.model = task, Subnetwork(task, requests), cp_model.CpModel()
        self.solver = cp_model.CpSolver()
        self.minimised: tuple[Task, int] | None = None  # a sum, and the bound that it stays below
        paying = [each for each in later if each.objective is Objective.INTERFERENCE]
        priced = Subnetwork(paying[0], requests) if paying else self.core
        # These may tell carriers and frequencies apart that the core's own rules do not.
        self._others = [e.problem for e in paying] + [
            e.bearing for e in (task, *later) if e.bearing
        ]
        self._top = self.core.open_ceiling(*self._others) if task.problem.is_open else 0
        self.frequency: dict[int, Any] = {}
        self._blocked: dict[int, Any] = {}
        self._moved: dict[int, Any] = {}
        self._rule_costs: list[Any] = []
        self._within: dict[tuple[int, int, int], Any] = {}
        for carrier in self.core.carriers:
            require_time()
            self._add_carrier(carrier)
            self._add_prices(priced.task.problem, carrier)
        self._position = self._positions()
        self._residues: dict[tuple[int, int], list[Any]] = {}
        for one, other, rules in self.core.pairs():
            require_time()
            for rule in rules:
                self._add_rule(task.problem, one, other, rule)
        for one, other, rules in priced.pairs() if paying else ():
            require_time()
            for rule in rules:
                if rule.cost != HARD:
                    self._add_rule(priced.task.problem, one, other, rule)
        self._add_products()
        self._add_crowds()
        for frequency in self.frequency.values():
            if lowest is not None:
                self.model.add(frequency >= lowest)
            if highest is not None:
                self.model.add(frequency <= highest)
        for twins in () if self._others else self.core.interchangeable():
            for one, other in pairwise(twins):
                self.model.add(self._position[one] <= self._position[other])
        if task.max_moves is not None:
            self.model.add(sum(self._moved.values()) <= task.max_moves)
        if task.bearing and task.problem.has_limits:
            limits = task.problem.limit[task.problem.carrier_request].tolist()
            for carrier, load in self._loads(task.bearing).items():
                self.model.add(load <= limits[carrier])

    def require_below(
        self, bound: int, clique: Sequence[int] = (), task: Task | None = None
    ) -> None:
        task = task or self.task
        if not self.frequency:
            return  # no requests prove nothing
        is_order = task.objective is Objective.ORDER
        measure = (
            self._order((bound - 1) // task.weight, clique) if is_order else self._measure(task)
        )
        value = task.weight * measure + task.move_price * sum(self._moved.values())
        if task.objective in SUMS and not isinstance(value, int) and not self.minimised:
            self._minimise_below(value, bound)
            self.minimised = task, bound
        else:
            self.model.add(value < bound)

    def require_a_served_pair(self, rules: Flags) -> None:
        """Of the pairs of carriers that these rules bind."""
        pairs, served = all_carrier_pairs(self.task.problem), []
        for _, one, other in pairs[:, rules[pairs[0]]].T.tolist() if self._blocked else ():
            require_time()
            served.append(self.model.new_bool_var(""))
            self.model.add_bool_and(self._served(one, other)).only_enforce_if(served[-1])
        if self._blocked:
            self.model.add_bool_or(served)

    def has_plan(self, presolve: bool = False) -> bool:
        options = self.solver.parameters
        options.max_time_in_seconds = seconds_left()
        options.cp_model_presolve, options.catch_sigint_signal = presolve, False
        options.num_workers, options.linearization_level = 1, 0
        with ThreadPoolExecutor(1) as pool:  # so that this thread can take a Ctrl-C or a stop
            solving = pool.submit(self.solver.solve, self.model)
            try:
                while not wait([solving], POLL_SECONDS).done:
                    require_time()
            finally:
                while not solving.done():
                    self.solver.stop_search()
                    wait([solving], POLL_SECONDS)
        status = solving.result()
        if status == cp_model.MODEL_INVALID:
            raise Refused(f"CP-SAT refuses the model of a core: {self.model.validate()}")
        require(status != cp_model.UNKNOWN, "CP-SAT could not settle the core in time")
        return status != cp_model.INFEASIBLE

    def _minimise_below(self, value: Any, bound: int) -> None:
        """A sum of many costs is refuted far sooner as an objective than as a constraint."""
        self.model.minimize(value)  # it has no constant term
        self.model.proto.objective.domain.extend([min(0, bound - 1), bound - 1])
        options = self.solver.parameters
        options.optimize_with_core, options.core_minimization_level = True, 1
        options.use_sat_inprocessing, options.stop_after_first_solution = False, True

    def _served(self, *carriers: int) -> list[Any]:
        """Literals that all hold if none of these carriers is blocked."""
        return [~self._blocked[each] for each in carriers if each in self._blocked]

    def _spectrum(self) -> Any:
        if self.task.problem.is_open:
            return cp_model.Domain(0, self._top)
        return cp_model.Domain.from_values(self.task.problem.spectrum.tolist())

    def _choices(self, carrier: int) -> Sequence[int]:
        listed = self.core.listed_choices(carrier)
        return listed or (range(self._top + 1) if self.task.problem.is_open else [0])

    def _add_carrier(self, carrier: int) -> None:
        problem, model, choices = self.task.problem, self.model, self._choices(carrier)
        is_range = isinstance(choices, range)
        domain = self._spectrum() if is_range else cp_model.Domain.from_values(choices)
        frequency = self.frequency[carrier] = model.new_int_var_from_domain(domain, "")
        if problem.fixed[carrier]:
            return
        if self.task.objective is Objective.BLOCKING:
            self._blocked[carrier] = model.new_bool_var("")
        if problem.is_open:
            for low, high, cost in _exclusions(problem, carrier):
                if cost == HARD:
                    self._keep_out(frequency, low, high, self._served(carrier))
        if problem.stranded[carrier]:
            model.add_bool_or([self._blocked[carrier]] if carrier in self._blocked else [])
        if problem.current[carrier] != BLOCKED:
            moved = self._moved[carrier] = model.new_bool_var("")
            model.add(frequency == int(problem.current[carrier])).only_enforce_if(~moved)
            if carrier in self._blocked:
                model.add_implication(self._blocked[carrier], moved)

    def _positions(self) -> dict[int, Any]:
        """What rules on gaps compare. Counted from one floor, all shifts of a plan are one."""
        if self.task.objective is not Objective.SPAN or not self.core.is_few_on_long_lists:
            return self.frequency
        model, spectrum = self.model, self.task.problem.spectrum
        floor = model.new_int_var(int(spectrum[0]), int(spectrum[-1]), "")
        positions = {e: model.new_int_var(0, int(np.ptp(spectrum)), "") for e in self.frequency}
        for carrier, position in positions.items():
            model.add(self.frequency[carrier] == floor + position)
        return positions

    def _residue(self, carrier: int, modulo: int) -> list[Any]:
        """For each residue, whether the carrier's position has it."""
        if (carrier, modulo) not in self._residues:
            model = self.model
            has = self._residues[carrier, modulo] = [model.new_bool_var("") for _ in range(modulo)]
            model.add_exactly_one(has)
            multiples = range(2 * modulo, MOST_RESIDUES + 1, modulo)
            if finer := next((each for each in multiples if each in self.core.moduli), None):
                for rest, literal in enumerate(has):
                    model.add_exactly_one([~literal, *self._residue(carrier, finer)[rest::modulo]])
                return has
            far = self._top + int(np.abs(self.task.problem.spectrum).max(initial=0))
            far = 2 * far // modulo + 1
            turns, left = model.new_int_var(-far, far, ""), model.new_int_var(0, modulo - 1, "")
            model.add(self._position[carrier] == modulo * turns + left)
            for rest, literal in enumerate(has):
                model.add(left == rest).only_enforce_if(literal)
                model.add(left != rest).only_enforce_if(~literal)
        return self._residues[carrier, modulo]

    def _add_crowds(self) -> None:
        """The rules imply these, but by them alone the solver tries a crowd in every order."""
        model = self.model
        for members, distance in self.core.crowds() if self.core.is_few_on_long_lists else ():
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(
                    self._position[each], distance, [*self._served(each), True][0], ""
                )
                for each in members
            )

    def _keep_out(self, number: Any, low: int, high: int, binding: list[Any]) -> None:
        outside = cp_model.Domain(low, high).complement()
        self.model.add_linear_expression_in_domain(number, outside).only_enforce_if(binding)

    def _add_prices(self, problem: Problem, carrier: int) -> None:
        for low, high, cost in _exclusions(problem, carrier) if problem.has_prices else ():
            if cost > 0:
                self._rule_costs.append(cost * self._is_within(carrier, low, high))

    def _is_within(self, carrier: int, low: int, high: int) -> Any:
        """A literal that the carrier's being in this range makes true."""
        if (carrier, low, high) not in self._within:
            inside = self._within[carrier, low, high] = self.model.new_bool_var("")
            self._keep_out(self.frequency[carrier], low, high, [~inside, *self._served(carrier)])
        return self._within[carrier, low, high]

    def _add_other_rule(
        self, problem: Problem, one: int, other: int, rule: CarrierRule, binding: list[Any]
    ) -> None:
        model = self.model
        relation, _, tolerance, modulo, pairs, first = rule.terms
        if pairs:
            ends = (one, other) if problem.carrier_request[one] == first else (other, one)
            for pair in problem.rules.pair_sets.of(pairs).tolist():
                both = (self._is_within(end, at, at) for end, at in zip(ends, pair, strict=True))
                model.add_bool_or([~each for each in both]).only_enforce_if(binding)
            return
        if 0 < modulo <= MOST_RESIDUES:
            mine, theirs = self._residue(one, modulo), self._residue(other, modulo)
            for step in range(modulo):
                for at in range(modulo) if rule.is_broken_at(step) else ():
                    pair = ~mine[at], ~theirs[(at + step) % modulo]
                    model.add_bool_or(pair).only_enforce_if(binding)
            return
        widest = self._top + int(np.ptp(np.append(problem.spectrum, 0)))
        gap = model.new_int_var(0, widest, "")
        model.add_abs_equality(gap, self._position[one] - self._position[other])
        if modulo:
            rest, shorter = (model.new_int_var(0, modulo - 1, "") for _ in range(2))
            model.add(gap == modulo * model.new_int_var(0, widest // modulo, "") + rest)
            model.add_min_equality(shorter, [rest, modulo - rest])
            gap = shorter
        kind, distance = RELATIONS[relation].kind, rule.distance
        if kind == UNEQUAL:
            self._keep_out(gap, distance - tolerance, distance + tolerance, binding)
        else:
            kept = {MINIMUM: gap >= distance, EXACT: gap == distance, MAXIMUM: gap <= distance}
            model.add(kept[kind]).only_enforce_if(binding)

    def _loads(self, bearing: Problem) -> dict[int, Any]:
        """Of the carriers that can bear any. Each sum is at least the true load."""
        terms, rules = defaultdict[int, list[Any]](list), bearing.rules
        pairs = all_carrier_pairs(bearing)
        for number, *ends in pairs[
            :, np.isin(pairs[1:], self.core.carriers).all(axis=0)
        ].T.tolist():
            require_time()
            broken = self.model.new_bool_var("")
            rule = CarrierRule.of(rules, number, rules.operand[number], rules.cost[number])
            self._keep(bearing, ends[0], ends[1], rule, [*self._served(*ends), ~broken])
            for carrier, suffers in zip(ends, rules.victims, strict=True):
                terms[carrier] += [rule.cost * broken] * bool(suffers[number])
        for carrier in self.core.carriers:
            for low, high, cost in _exclusions(bearing, carrier):
                terms[carrier].append(cost * self._is_within(carrier, low, high))
        return {carrier: cp_model.LinearExpr.sum(own) for carrier, own in terms.items() if own}

    def _add_rule(self, problem: Problem, one: int, other: int, rule: CarrierRule) -> None:
        binding = self._served(one, other)
        if rule.cost != HARD:
            broken = self.model.new_bool_var("")
            self._rule_costs.append(rule.cost * broken)
            binding.append(~broken)
        self._keep(problem, one, other, rule, binding)

    def _keep(
        self, problem: Problem, one: int, other: int, rule: CarrierRule, binding: list[Any]
    ) -> None:
        """The rule holds if all the `binding` literals do."""
        model = self.model
        if rule.terms:
            return self._add_other_rule(problem, one, other, rule, binding)
        if rule.kind == EXACT and not binding:
            self._tabulate(one, other, rule.distance)
        above, gap = model.new_bool_var(""), self._position[one] - self._position[other]
        for side, apart in ((above, gap), (~above, -gap)):
            kept = {MINIMUM: apart >= rule.distance, EXACT: apart == rule.distance}[rule.kind]
            model.add(kept).only_enforce_if([side, *binding])

    def _add_products(self) -> None:
        problem, frequency = self.task.problem, self.frequency
        require(not problem.show or len(frequency) <= MOST_IN_SHOW, "the core is too large a show")
        width = int(np.ptp(problem.spectrum)) if len(problem.spectrum) else 0
        near: dict[tuple[int, int], Any] = {}
        sides: dict[tuple, Any] = {}
        for victim, sources, margin, window in self.core.products():
            binding = self._served(victim, *sources)
            for source in sources if window < width else ():
                if (victim, source) not in near:
                    near[victim, source] = self.model.new_bool_var("")
                    gap = frequency[victim] - frequency[source]
                    self._keep_out(gap, -window, window, [~near[victim, source]])
                binding.append(near[victim, source])
            terms = sorted({**sources, victim: -1}.items())
            sign = 1 if terms[0][1] > 0 else -1
            key = margin, *((each, sign * factor) for each, factor in terms)
            if key not in sides:  # several victims may mind the same sum
                sides[key] = self.model.new_bool_var("")
            off = sum(sign * factor * frequency[each] for each, factor in terms)
            self.model.add(off >= margin).only_enforce_if([sides[key], *binding])
            self.model.add(off <= -margin).only_enforce_if([~sides[key], *binding])

    def _tabulate(self, one: int, other: int, distance: int) -> None:
        """On sides alone, a ring of exact rules takes twice as long for each further rule."""
        ones, others = self._choices(one), self._choices(other)
        if max(len(ones), len(others)) <= MOST_TABULATED:
            steps = sorted({-distance, distance})
            pairs = [
                (each, each + step) for each in ones for step in steps if each + step in others
            ]
            self.model.add_allowed_assignments([self.frequency[one], self.frequency[other]], pairs)

    def _measure(self, task: Task) -> Any:
        move_cost = task.problem.move_cost
        match task.objective:
            case Objective.SPAN if self._position is not self.frequency:
                widest = self.model.new_int_var(0, int(np.ptp(task.problem.spectrum)), "")
                for position in self._position.values():
                    self.model.add(widest >= position)
                return widest
            case Objective.SPAN:
                highest, lowest = self._extreme(1), self._lowest()
                self.model.add(highest >= lowest)  # also where no carrier is served
                return highest - lowest
            case Objective.MAX_FREQUENCY:
                return self._extreme(1)
            case Objective.BLOCKING:
                costs = self.task.problem.blocking_cost
                return sum(int(costs[each]) * blocked for each, blocked in self._blocked.items())
            case Objective.MOVES:
                return sum(self._moved.values())
            case Objective.CHANGES:
                one = 10**task.problem.cost_decimals
                return sum((one + int(move_cost[e])) * moved for e, moved in self._moved.items())
            case Objective.WORST:
                assert task.bearing
                rules = task.bearing.rules
                most = int(rules.cost @ task.bearing.pairs_per_rule) + task.bearing.dearest_prices
                worst = self.model.new_int_var(0, most, "")
                for load in self._loads(task.bearing).values():
                    self.model.add(load <= worst)
                return worst
            case Objective.INTERFERENCE:
                leaving = (int(move_cost[each]) * moved for each, moved in self._moved.items())
                return cp_model.LinearExpr.sum([*self._rule_costs, *leaving])

    def _lowest(self) -> Any:
        problem = self.task.problem
        slides = problem.is_open and (problem.current[self.core.carriers] == BLOCKED).all()
        slides &= all(each.kinds <= GAPS for each in (problem, *self._others))
        return 0 if slides else self._extreme(-1)

    def _extreme(self, sign: int) -> Any:
        """A frequency at or above all served carriers, or at or below them. With none it is 0."""
        domain = self._spectrum()
        if may_serve_none := len(self._blocked) == len(self.frequency):
            domain = domain.union_with(cp_model.Domain(0, 0))
        extreme = self.model.new_int_var_from_domain(domain, "")
        for carrier, frequency in self.frequency.items():
            self.model.add(sign * extreme >= sign * frequency).only_enforce_if(
                self._served(carrier)
            )
        if may_serve_none:
            self.model.add(extreme == 0).only_enforce_if(list(self._blocked.values()))
        return extreme

    def _order(self, most: int, hint: Sequence[int]) -> Any:
        if not self._blocked:  # slots give every carrier a frequency
            slots = FrequencySlots(self.core, most, hint)
            if self.task.problem.is_open or self.core.is_few_on_long_lists:  # too many to list
                return slots.add_to(self.model, self.frequency, self._spectrum(), counts=True)
            if slots.are_few:
                slots.add_to(self.model, self.frequency, self._spectrum(), counts=False)
        used: dict[int, Any] = {}
        for carrier, frequency in self.frequency.items():
            served = self._served(carrier)
            for value in self._choices(carrier):
                require_time()
                if value not in used:
                    used[value] = self.model.new_bool_var("")
                self.model.add(frequency != value).only_enforce_if([~used[value], *served])
        return sum(used.values())


def _exclusions(problem: Problem, carrier: int) -> list[list[int]]:
    """The ranges that it must avoid or pay for, each with its cost."""
    lows, highs, rows = problem.excluded.ranges(problem.views[problem.carrier_domain[carrier]])
    return np.transpose((lows, highs, problem.excluded.costs[rows])).tolist()
