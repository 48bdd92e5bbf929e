"""Every mechanism of a published method must show in its seeded runs.

Each case runs a method as it is, and again with one mechanism taken out by a parameter or a patch.
If the source loses that mechanism, the two are the same and the case fails.
"""

from functools import cache
from itertools import combinations
from math import inf
from typing import NamedTuple

import numpy as np
import pytest

import fapmip
from fapmip.generate import radio_links
from fapmip.published import ants, baselines, daco, dmns, dual_bound, ipso, timeline
from heuristics.published.ants.trails import Trails

SEEDS = range(3)


@cache
def network(name):
    if name == "tight":
        return radio_links(60, rules=900, tightness=1, seed=1).problem
    if name == "two bands":  # the clique in the lower one needs all of its frequencies
        requests = [fapmip.Request(each, range(4)) for each in "abcd"]
        rules = [fapmip.Rule(*pair, 1) for pair in combinations("abcd", 2)]
        return fapmip.Problem([*requests, fapmip.Request("e", [10, 11])], rules)
    if name == "loose":
        return radio_links(80, rules=600, tightness=0.5, seed=1).problem
    return radio_links(60, rules=900, objective="interference", tightness=1, seed=1).problem


class Setup(NamedTuple):
    method: str
    network: str
    iterations: int
    params: dict

    def but(self, iterations=None, **params):
        return self._replace(iterations=iterations or self.iterations, params=self.params | params)

    def runs(self, **more):
        objective = "order" if self.method in ("daco", "dmns", "ipso") else "interference"
        terms = {"iterations": self.iterations, "params": self.params, "workers": 1, **more}
        problem = network(self.network)
        return [fapmip.solve(problem, objective, self.method, seed=seed, **terms) for seed in SEEDS]


PAPER = {"variant": "paper"}
ANTS = Setup("ants", "weighted", 60, PAPER | {"ants": 2, "window": 4})
DACO = Setup("daco", "tight", 12, PAPER | {"known": 1, "ants": 5, "generations": 12})
DMNS = Setup("dmns", "tight", 3000, {"known": 1, "restart": False, "patience": 20})
LOOSE_DMNS = DMNS._replace(network="loose").but(known=0.3)
IPSO = Setup("ipso", "loose", 12, PAPER | {"particles": 6, "generations": 12})
TABU = Setup("tabu", "weighted", 400, PAPER)
SA1, SA2 = (Setup(name, "weighted", 1000, PAPER) for name in ("sa1", "sa2"))
MULTISTART = Setup("multistart", "weighted", 20, PAPER)
DSATUR = Setup("dsatur", "weighted", 1, PAPER)


def nothing(*_):
    return None


def no_steps(*_):
    return iter(())


def returning(value):
    def steps(*_):
        yield from ()
        return value

    return steps


def course(results):
    return [(each.plan or each.attempt, each.iterations, each.log) for each in results]


def worth(results):
    return sum(each.hard_violations for each in results), sum(each.value or 0 for each in results)


# The cut is either parameters, or an owner, a name and a stand-in.
MECHANISMS = {
    "ants: trail update": (ANTS, (Trails, "update", nothing)),
    "ants: trail start from the orientation LP": (ANTS, {"trails": "uniform"}),
    "ants: trail start from the dual": (
        ANTS.but(trails="dual"),
        (ants, "dual_primal", lambda space, *_: np.zeros(len(space.landscape.own))),
    ),
    "ants: trail start from a dive": (ANTS.but(trails="dive"), {"trails": "orientation"}),
    "ants: larger updates": (ANTS.but(iterations=400, alpha=0.9, update=100), {"update": 1}),
    "ants: trails begin anew": (ANTS.but(patience=2), (Trails, "forget", nothing)),
    "ants: evaporation": (ANTS.but(evaporation=0.5), {"evaporation": 1}),
    "ants: moving average": (ANTS, {"window": 8}),
    "ants: attractiveness": (ANTS, {"alpha": 1}),
    "ants: attractiveness from the dual": (
        ANTS.but(trails="dual", attractiveness="dual"),
        {"attractiveness": "partial"},
    ),
    "ants: pruning": (ANTS, {"prune": False}),
    "ants: local search": (ANTS, (ants, "local_search", no_steps)),
    "daco: trail update": (DACO, {"reward": 0}),
    "daco: trail update between requests": (DACO.but(trail="request"), {"reward": 0}),
    "daco: evaporation": (DACO, (daco, "evaporate", nothing)),
    "daco: visibility": (DACO, {"beta": 0}),
    "daco: visibility by degree": (DACO.but(visibility="degree"), {"visibility": "feasible"}),
    "daco: descent": (
        DACO.but(known=0.3, generations=1, iterations=99),
        (daco.Colouring, "descend", no_steps),
    ),
    "daco: pushing aside": (
        DACO.but(known=0.3, generations=1, iterations=99, trials=2000),
        {"trials": 0},
    ),
    "daco: reuse": (
        DACO.but(known=0.3, generations=1, iterations=99, reuse=True),
        {"reuse": False},
    ),
    "daco: early stop": (
        DACO._replace(network="loose").but(
            known=0.3, generations=2, iterations=99, stop_early=True
        ),
        {"stop_early": False},
    ),
    "daco: periods": (DACO.but(known=0.3, generations=1, iterations=99), {"known": 1}),
    "daco: restart": (DACO.but(generations=2, restart=True), {"restart": False}),
    "daco: caps on periods": (DACO.but(known=0.3, caps=True), {"caps": False}),
    "dmns: clique guard": (
        DMNS._replace(network="two bands").but(bounds="clique"),
        {"cliques": False},
    ),
    "dmns: a period's clique bound": (
        LOOSE_DMNS.but(cliques=False),
        (timeline.Timeline, "least_order", returning(0)),
    ),
    "dmns: descent of the start": (DMNS, (dmns.Colouring, "descend", no_steps)),
    "dmns: removal": (
        LOOSE_DMNS.but(iterations=50_000),
        (dmns._Dmns, "_create_violations", returning(False)),
    ),
    "dmns: tabu list": (DMNS, {"tenure": 0}),
    "dmns: swaps": (DMNS.but(patience=2), (dmns, "try_swap", nothing)),
    "dmns: diversification": (DMNS, (dmns._Dmns, "_diversify", returning(None))),
    "dmns: tabu pairs": (DMNS, {"pair_tenure": 0}),
    "dmns: Kempe chains": (DMNS.but(kempe=True), {"kempe": False}),
    "dmns: links": (DMNS, {"links": False}),
    "dmns: reuse": (LOOSE_DMNS.but(reuse=True), {"reuse": False}),
    "dmns: focus": (DMNS, {"focus": False}),
    "dmns: second start": (DMNS.but(steps=2), {"second_start": False}),
    "dmns: restart": (DMNS.but(steps=20, restart=True), {"restart": False}),
    "ipso: own best": (IPSO, {"cognitive": 0}),
    "ipso: swarm's best": (IPSO, {"social": 0}),
    "ipso: falling inertia": (IPSO, {"last_inertia": 1.4}),
    "ipso: repair": (IPSO, (ipso, "mend", lambda *_: True)),
    "ipso: repair by use": (IPSO.but(repair="used"), {"repair": "random"}),
    "ipso: restart": (IPSO.but(generations=2, restart=True), {"restart": False}),
    "dsatur: saturation": (DSATUR, {"bad": 1}),
    "tabu: list": (TABU, {"shortest": 0, "longest": 0}),
    "tabu: start from dsatur": (TABU, {"bad": 1}),
    "sa1: adaptive cooling": (SA1, {"distance": 1e9}),
    "sa2: cooling": (SA2, {"cooling": 0.1}),
    "sa2: restart": (SA2.but(cooling=0.5, iterations=100, restart=True), {"restart": False}),
    "multistart: local search": (MULTISTART, (baselines, "local_search", no_steps)),
}
# These also make the plans better, which a wrong sign would not.
HELPFUL = {
    *("ants: attractiveness", "ants: local search", "daco: reuse", "dmns: removal"),
    *("ipso: repair", "tabu: list", "sa2: cooling", "multistart: local search"),
}


@pytest.mark.parametrize("name", MECHANISMS)
def test_a_mechanism_changes_the_runs(name, monkeypatch):
    setup, cut = MECHANISMS[name]
    whole = setup.runs()
    if isinstance(cut, dict):
        setup = setup.but(**cut)
    else:
        monkeypatch.setattr(*cut)
    without = setup.runs()
    assert course(whole) != course(without)
    assert name not in HELPFUL or worth(whole) < worth(without)


def test_multistart_gains_from_new_starts():
    assert worth(MULTISTART.runs()) < worth(MULTISTART.but(iterations=1).runs())


@pytest.mark.parametrize(
    "setup", [ANTS, DACO, DMNS, IPSO, TABU, SA2, MULTISTART, DSATUR], ids=lambda each: each.method
)
def test_a_search_begins_from_the_warm_start(setup):
    """The driver would keep a valid start by itself, so this one lacks a link."""
    problem = network(setup.network)
    objective = "interference" if setup.network == "weighted" else "order"
    good = fapmip.solve(problem, objective, iterations=300, workers=1).plan
    start = dict(list(good.items())[2:])
    brief = setup.but(iterations=1, **({"temperature": 1e-3} if setup is SA2 else {}))
    for result in brief.runs(start=start):
        plan = result.plan or result.attempt
        assert np.mean([plan[name] == frequency for name, frequency in start.items()]) > 0.8


@pytest.mark.parametrize(
    "setup", [ANTS, DACO, DMNS, IPSO, TABU, SA1, SA2, MULTISTART], ids=lambda each: each.method
)
def test_the_paper_variant_has_one_worker(setup):
    paper = setup.but(iterations=5, **PAPER)
    assert course(paper.runs(workers=2)) == course(paper.runs())


@pytest.mark.parametrize("method", ["ants", "tabu", "sa1", "sa2", "multistart"])
def test_our_bound_runs_only_beside_our_variant_and_gets_the_credit(method, monkeypatch):
    monkeypatch.setattr(dual_bound, "TIME_SHARE", inf)
    problem = radio_links(20, objective="interference", seed=3).problem
    ours, paper = (
        fapmip.solve(problem, "interference", method, iterations=count, params={"variant": variant})
        for variant, count in (("ours", 30), ("paper", 300))
    )
    assert (ours.bound > 0, ours.bound_by) == (True, "our dual ascent")
    assert (paper.bound, paper.bound_by) == (0, "")


@pytest.mark.parametrize(
    ("setup", "iterations"), [(DACO, 12), (IPSO, 12), (SA2.but(cooling=0.01), 3)]
)
def test_the_paper_variant_ends_on_its_own_budget(setup, iterations):
    assert {each.iterations for each in setup.but(iterations=10**6).runs()} == {iterations}
