"""IPSO (Osman, El Sherbieny, Abd Al Hamed and Emam): the nine steps of its section 4."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from fapmip.board.params import require
from fapmip.board.run import Run
from fapmip.model import Progress
from fapmip.model.arrays import Integers
from fapmip.model.limits import MAX_OPTIONS, refuse_above
from fapmip.published.colouring import Colouring
from fapmip.published.variant import VariantParams, published
from fapmip.published.workspace import Steps
from heuristics.published.ipso.flight import Particle, Pulls, falling_inertia, fly
from heuristics.published.ipso.repair import mend, new_particle_repair

Fitness = tuple[int, int]  # the violations that the repair left, then the order


@dataclass(frozen=True)
class IpsoParams(VariantParams):
    particles: int = 50
    generations: int = 500
    cognitive: float = 0.5  # c1
    social: float = 0.5  # c2
    first_inertia: float = 1.4
    last_inertia: float = 0.2
    sweeps: int = 100  # of the repair over a particle's slots, at most
    repair: Literal["random", "used"] = "random"  # "used" prefers the frequencies most in use
    restart: bool = True  # send a new swarm after the last generation
    bound: bool = True  # stop at our clique bound

    PAPER: ClassVar[dict[str, Any]] = {"restart": False, "bound": False}

    def __post_init__(self) -> None:
        require(1 <= self.particles <= 10_000, "particles must be from 1 to 10000")
        require(
            min(self.generations, self.sweeps) >= 1, "generations and sweeps must be at least 1"
        )
        for name in ("cognitive", "social", "first_inertia", "last_inertia"):
            require(0 <= getattr(self, name) <= 100, f"{name} must be from 0 to 100")


def _search(run: Run) -> Steps:
    space, params = Colouring(run), run.params
    refuse_above(params.particles * len(space.rows), MAX_OPTIONS, "slots in the swarm")
    if params.bound:
        yield from space.tell_clique_bound(strong=True)
    yield from _swarm(space, params, space.warm_or_random_options())
    while params.restart:
        yield from _swarm(space, params, space.random_options())


def _swarm(space: Colouring, params: IpsoParams, first: Integers) -> Steps:
    particles, bests = [], []
    for number in range(params.particles):
        position = 1 + (space.random_options() if number else first)
        bests.append((yield from _evaluate(space, params, position)))
        particles.append(Particle(position, np.zeros(len(position)), position.copy()))
    for generation in range(params.generations):
        leader = particles[bests.index(min(bests))].best.copy()
        ends = params.first_inertia, params.last_inertia
        inertia = falling_inertia(*ends, generation, params.generations)
        pulls = Pulls(inertia, params.cognitive, params.social)
        for number, particle in enumerate(particles):
            fly(space.chance, pulls, particle, leader, space.option_counts)
            fitness = yield from _evaluate(space, params, particle.position)
            if fitness <= bests[number]:  # step 10 lets an equal take the place
                bests[number], particle.best[:] = fitness, particle.position
        yield Progress(iterations=1)


def _evaluate(
    space: Colouring, params: IpsoParams, position: Integers
) -> Generator[Progress, None, Fitness]:
    """Steps 4 and 5: repair the position, and count its frequencies."""
    yield from space.load(position - 1)
    popularity = np.zeros(len(space.palette.is_open), np.int64)
    if params.repair == "used":
        np.add.at(popularity, space.channels_of(space.served()).ravel(), 1)
    repair = new_particle_repair(space.landscape, params.sweeps, popularity)
    yield from space.finish(mend, space.chance, repair)
    position[:] = 1 + space.state.option
    order = space.close_unused()
    yield space.plan_news(order)
    return space.total, order


ipso = published(_search)
