"""Public networks with added rows that their own plan obeys, so that this plan still exists."""

import argparse
import random
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, product
from math import inf
from statistics import median
from typing import NamedTuple

import numpy as np

import fapmip
from benchmarks.process import print_header, print_row
from fapmip import Domain, Equipment, Exclusion, Pair, Problem, Request, Rule
from fapmip.model import RuleTable
from fapmip.solve.events import Event
from fapmip.solve.job import Job

NETWORKS = {
    **dict.fromkeys(("K", "Swisscom", "siemens2", "pci_090_n0728_orig", "scen07"), "interference"),
    **dict.fromkeys(("scen11", "DSJC250.5"), "order"),
    **dict.fromkeys(("philadelphia-p3", "GEOM120b"), "span"),
}
ONE_ROW, ALL_KINDS, BOUND = 1.05, 1.15, 0.9  # the goals, against the plain network


class Goal(NamedTuple):
    plan: float
    bound: float

    def missed(self, plan: float | None, bound: float | None) -> list[str]:
        misses_plan = plan is None or plan > self.plan
        return ["plan"] * misses_plan + ["bound"] * (bound is None or bound < self.bound)


class Mixture:
    """A network and a plan of it. Each kind of row is a method that takes a request's name."""

    def __init__(self, problem: Problem, plan: fapmip.Plan, seed: int) -> None:
        self.problem, self.chance = problem, random.Random(seed)
        self.requests = {each.name: each for each in problem.requests}
        self.tuned: dict[str, list[int]] = {name: [] for name in self.requests}
        for carrier, name in enumerate(problem.carrier_names):
            self.tuned[problem.request_of(carrier).name].append(int(plan[name] or 0))
        self.names = [name for name in self.requests if self.tuned[name]]
        self.rules: list[Rule] = []
        self.pairs: list[Pair] = []
        self.exclusions: list[Exclusion] = []
        self.microphone_count = 0

    def network(self) -> Problem:
        index = {name: at for at, name in enumerate(self.requests)}
        rules = RuleTable.joined([self.problem.rules, RuleTable.from_rules(self.rules, index)])
        with warnings.catch_warnings(action="ignore"):  # of requests without equipment
            return Problem(
                self.requests.values(), rules, pairs=self.pairs, exclusions=self.exclusions
            )

    def _other(self, name: str, suits: Callable[[int], bool] = lambda gap: gap > 0) -> str:
        """A request whose first carrier is at a suitable gap, or else the farthest."""
        others = [each for each in self.names if each != name]
        suitable = [each for each in others if suits(self._gap(name, each))]
        return self.chance.choice(suitable or [max(others, key=lambda e: self._gap(name, e))])

    def _gap(self, name: str, other: str) -> int:
        return abs(self.tuned[name][0] - self.tuned[other][0])

    def _gaps(self, name: str, other: str) -> set[int]:
        return {abs(a - b) for a, b in product(self.tuned[name], self.tuned[other])}

    def _between_firsts(
        self, name: str, other: str, distance: int, relation: str, modulo: int | None = None
    ) -> None:
        scopes = ("first" if len(self.tuned[each]) > 1 else "all" for each in (name, other))
        self.rules.append(Rule(name, other, distance, relation, None, *scopes, modulo=modulo))

    def _unused(self, name: str) -> int:
        used = {each for tuned in self.tuned.values() for each in tuned}
        return self.chance.choice(sorted(used - set(self.tuned[name])))

    def priced(self, name: str) -> None:
        self.exclusions.append(Exclusion(at := self._unused(name), at, request=name, cost=1))

    def link(self, name: str) -> None:
        other = self._other(name)
        self._between_firsts(name, other, self._gap(name, other), "=")

    def links(self, name: str) -> None:
        """Between a tenth of the requests."""
        for each in self.chance.sample(self.names, len(self.names) // 20):
            self.link(each)

    def unequal(self, name: str) -> None:
        gaps = self._gaps(name, other := self._other(name))
        free = sorted(set(range(1, max(gaps) + 2)) - gaps)
        self.rules.append(Rule(name, other, self.chance.choice(free), "!="))

    def at_most(self, name: str) -> None:
        other = self._other(name)
        self.rules.append(Rule(name, other, max(self._gaps(name, other)), "<="))

    def modulo(self, name: str) -> None:
        self._between_firsts(name, self._other(name, lambda gap: gap % 7 > 0), 1, ">=", 7)

    def pair(self, name: str) -> None:
        other = self._other(name)
        self.pairs.append(Pair(name, self.tuned[name][0], other, self._unused(other)))

    def wide(self, name: str) -> None:
        other = self._other(name, lambda gap: gap >= 20)
        self._between_firsts(name, other, self._gap(name, other), ">=")

    def off_grid(self, name: str) -> None:
        """It may also be a quarter of a channel above its frequencies."""
        if listed := self.requests[name].frequencies:
            both = Domain(np.r_[listed.scaled, listed.scaled + 0.25].tolist())
            self.requests[name] = replace(self.requests[name], frequencies=both)

    def fixed(self, name: str) -> None:
        self.requests[name] = replace(self.requests[name], current=self.tuned[name], move_cost=None)

    def microphones(self, name: str) -> None:
        """Three in a zone of their own, far above the band."""
        if self.problem.is_open or self.microphone_count:
            return
        low, pack = int(self.problem.spectrum[-1]) + 500, Equipment("pack", 0.4, 0.2)
        band, self.microphone_count = Domain(f"{low + at / 40:.3f}" for at in range(200)), 3
        for each in (f"microphone {at}" for at in range(self.microphone_count)):
            self.requests[each] = Request(each, band, equipment=pack, zone="stage")

    def tied_microphones(self, name: str) -> None:
        """Likewise, with a rule that keeps them in one part with the network."""
        self.microphones(name)
        self.rules += [Rule(name, "microphone 0", 1, "!=")] * bool(self.microphone_count)


KINDS = ("priced", "link", "unequal", "at_most", "modulo", "pair", "wide", "off_grid", "fixed")
KINDS += ("microphones",)
NEED_LISTS = ("off_grid", "microphones", "tied_microphones")


def mixed(problem: Problem, plan: fapmip.Plan, kind: str, seed: int) -> Mixture:
    """With one row of a kind. `all` gives a row to a twentieth of the requests, of every kind."""
    mixture, kinds = Mixture(problem, plan, seed), KINDS if kind == "all" else (kind,)
    count = max(len(kinds), len(mixture.names) // 20 * (kind == "all"))
    for name, each in zip(mixture.chance.sample(mixture.names, count), cycle(kinds)):
        getattr(mixture, each)(name)
    return mixture


def solve(
    problem: Problem, objective: str, seconds: float, seed: int, goal: Goal | None = None
) -> fapmip.Result:
    """With a goal, it stops once the plan and the bound both meet it."""

    def listen(event: Event) -> None:
        if goal and event.point and not goal.missed(event.point.value, event.point.bound):
            job.stop()

    job = Job(listen)
    result = fapmip.solve(problem, objective, time_limit=seconds, seed=seed, job=job)
    return solve(problem, objective, seconds, seed, goal) if result.compile_seconds > 1 else result


def measure(name: str, given: argparse.Namespace) -> None:
    problem, objective = fapmip.read(name), NETWORKS[name]
    plain = [solve(problem, objective, given.time_limit, seed) for seed in range(given.seeds)]
    value, bound = (median(getattr(each, key) for each in plain) for key in ("value", "bound"))
    print_row(name, "nothing", f"{value:.6g}", f"{bound:.6g}", "", "")
    for kind in (e for e in given.kinds.split(",") if not (problem.is_open and e in NEED_LISTS)):
        factor, share = (ALL_KINDS, 0) if kind == "all" else (ONE_ROW, BOUND)
        allowed, results = max(value * factor, value + (objective != "interference")), []
        for seed, own in enumerate(plain):
            mixture = mixed(problem, own.plan, kind, seed)
            added = mixture.microphone_count * (objective == "order")
            goal = Goal(allowed + added, share * bound + added)
            stop = goal if given.stop and kind != "all" else None
            # Another seed than the plan's, which the search might retrace.
            found = solve(mixture.network(), objective, given.time_limit, given.seeds + seed, stop)
            results.append(
                (inf if found.value is None else found.value, found.bound, found.seconds)
            )
        *figures, seconds = map(median, zip(*results, strict=True))
        shown = (f"{each - added:.6g}" for each in figures)
        print_row(name, kind, *shown, f"{seconds:.1f}", " ".join(goal.missed(*figures)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="all unless given")
    parser.add_argument(
        "--kinds", default=",".join((*KINDS, "all")), help="or links, tied_microphones"
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--stop", action="store_true", help="a run with one row, at the goals")
    given = parser.parse_args()
    print_header(["network", "added", "plan", "bound", "s", "goal missed"])
    for name in given.names or NETWORKS:
        measure(name, given)


if __name__ == "__main__":
    main()
