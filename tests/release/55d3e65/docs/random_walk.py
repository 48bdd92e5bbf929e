"""A method of one's own: retune a random carrier, and keep the change unless it is worse."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fapmip.model import Progress, evaluate
from fapmip.solve.methods import Method
from fapmip.solve.run import Run


@dataclass(frozen=True)
class Params:
    noise: float = 0.0  # the chance of keeping a worse plan


def search(run: Run) -> Iterator[Progress]:
    problem, chance = run.task.problem, run.generator
    domains = [problem.domains[each] for each in problem.request_domain[problem.carrier_request]]
    plan = np.where(problem.fixed, problem.current, [chance.choice(each) for each in domains])
    score = evaluate(run.task, plan)
    yield Progress(plan=plan)
    while True:
        changed, carrier = plan.copy(), chance.integers(len(plan))
        changed[carrier] = chance.choice(domains[carrier])
        new_score = evaluate(run.task, changed)
        if new_score <= score or chance.random() < run.params.noise:
            plan, score = changed, new_score
        yield Progress(iterations=1, plan=plan)


WALK = Method("walk", search, objectives=("order", "interference"), params=Params)
