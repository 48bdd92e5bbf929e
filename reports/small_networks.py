"""Write the seeded networks of the studies to reports/small/."""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from math import dist
from pathlib import Path

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.generate import hexagonal_cells, radio_links

FOLDER = Path(__file__).with_name("small")


def duplex_links(requests: int, seed: int) -> Problem:
    return radio_links(requests, rules=8 * requests, tightness=1, seed=seed).problem


def weighted_links(requests: int, seed: int) -> Problem:
    return radio_links(requests, objective="interference", tightness=0.8, seed=seed).problem


def random_graph(vertices: int, seed: int, widest: int = 1) -> Problem:
    """Nothing is planted here, so no clique need meet the optimum."""
    chance = random.Random(seed)
    names = [f"v{number}" for number in range(vertices)]
    pairs = [pair for pair in combinations(names, 2) if chance.random() < 0.45]
    rules = [Rule(*pair, chance.randint(1, widest)) for pair in pairs]
    return Problem([Request(name, range(30)) for name in names], rules)


def access_points(count: int, seed: int) -> Problem:
    """On three channels, at a cost that falls with the distance."""
    chance = random.Random(seed)
    places = {f"ap{number}": (chance.random(), chance.random()) for number in range(count)}
    costs = {
        (one, other): round(20 * (1 - dist(places[one], places[other]) / 0.4))
        for one, other in combinations(places, 2)
    }
    rules = [Rule(*pair, 5, cost=cost) for pair, cost in costs.items() if cost > 0]
    return Problem([Request(name, (1, 6, 11)) for name in places], rules)


def retuned_links(requests: int, seed: int) -> Problem:
    """Every third link of a valid plan has drifted to the frequencies of the link before it."""
    made = radio_links(requests, rules=8 * requests, tightness=1, domains=1, seed=seed)
    on_air = list(made.plan.values())
    for end in range(requests):
        if end // 2 % 3 == 2:
            on_air[end] = on_air[end - 2]
    movable = (
        replace(request, current=[frequency], move_cost=[0])
        for request, frequency in zip(made.problem.requests, on_air, strict=True)
    )
    return made.problem.changed(movable)


def networks() -> Iterator[tuple[str, Problem]]:
    for seed in range(5):
        yield f"links-{seed}", duplex_links(30 + 6 * seed, seed)
        yield f"graph-{seed}", random_graph(24 + 2 * seed, seed)
        yield f"weighted-{seed}", weighted_links(16 + 2 * seed, seed)
        yield f"wifi-{seed}", access_points(16 + seed, seed)
    for seed in range(3):
        yield f"cells-{seed}", hexagonal_cells(6 + seed, demand=3, seed=seed)
        yield f"band-{seed}", random_graph(13 + seed, 10 + seed, widest=4)
        yield (
            f"crowded-{seed}",
            hexagonal_cells(7 + seed, demand=3, seed=10 + seed).with_channels(11),
        )
        yield f"retuned-{seed}", retuned_links(30 + 6 * seed, 10 + seed)
    # Beyond the exact models. Pooled with the papers' ten networks, they let a test decide.
    for seed in range(6):
        yield f"colours-{seed}", random_graph(70 + 10 * seed, 20 + seed)
        yield f"duplex-{seed}", radio_links(120 + 20 * seed, tightness=0.6, seed=20 + seed).problem


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, problem in networks():
        fapmip.write(FOLDER / f"{name}.json", problem)
