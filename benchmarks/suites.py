"""The networks that the benchmarks run, each with a value to reach."""

import random
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fapmip
from fapmip.formats.catalogue import BestKnown, best_known_values
from fapmip.generate import radio_links

SUITES = ("order", "interference", "span", "philadelphia", "geom", "gsm", "pci", "generated")
SECONDS = {"order": 3, "interference": 30, "gsm": 120, "generated": 10}


class Case(NamedTuple):
    suite: str
    name: str
    objective: str
    value: float
    network: str
    flags: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return SECONDS.get(self.suite, 60)

    @property
    def arguments(self) -> tuple[str, ...]:
        return self.network, "--objective", self.objective, *self.flags


def cases(wanted: list[str], folder: Path) -> list[Case]:
    """Those of the named suites or networks. Generated ones are written to `folder`."""
    known = [
        Case(_suite(each.name, each.objective), *each[:3], each.name, _flags(each))
        for each in best_known_values()
    ]
    if "generated" in wanted:
        known += _generated(folder)
    return [case for case in known if case.suite in wanted or case.name in wanted]


def _flags(known: BestKnown) -> tuple[str, ...]:
    channels = ("--channels", str(known.channels)) if known.channels else ()
    return ("--ignore-demands",) * known.single_carriers + channels


def _suite(name: str, objective: str) -> str:
    if name.startswith(("scen", "graph")):
        return objective if objective in SUITES else "span"
    if objective == "order":
        return "colouring"
    return next((suite for suite in SUITES if name.lower().startswith(suite)), "gsm")


def _generated(folder: Path) -> list[Case]:
    found = []
    for objective in ("order", "interference"):
        for requests, tightness, domains in ((400, 0.5, 4), (600, 0.2, 8), (900, 0.9, 6)):
            planted = radio_links(
                requests, objective=objective, tightness=tightness, domains=domains, seed=1
            )
            name = f"links-{requests}-{tightness}"
            path = folder / f"{name}-{objective}.json"
            fapmip.write(path, planted.problem)
            found.append(Case("generated", name, objective, planted.optimum, str(path)))
    return found


def disguised(case: Case, seed: int, folder: Path) -> Case:
    """The network in a file with a new name, its requests renumbered and its lines shuffled."""
    problem, chance = fapmip.read(case.network), random.Random(seed)
    count = len(problem.requests)
    mixed = problem.subnetwork(chance.sample(range(count), count))
    requests = [
        replace(each, name=str(place), position=None)
        for place, each in enumerate(mixed.requests, 1)
    ]
    rules = mixed.rules.select(np.random.default_rng(seed).permutation(len(mixed.rules)))
    path = folder / ("network.col" if problem.is_open else "network.json")
    fapmip.write(path, mixed.changed(requests, rules))
    return case._replace(network=str(path))
