"""Seeded second objectives, with their optima by brute force."""

import random

import numpy as np

from fapmip.model import InputError, Objective, Task
from fapmip.model.chain import Chain
from tests.support.brute_force import every_plan
from tests.support.networks import DRAWN, mixed_task
from tests.support.tables import tables_task

MOST_PLANS = 1500  # that are scored one by one


def solved_chain(seed, first=None, second=None):
    """A chain, a plan, and its two values. No plan as good in the first is better in the second."""
    chance = random.Random(seed)
    while True:
        task = chance.choice((mixed_task, tables_task))(chance.randrange(10**6), first)
        try:
            chain = Chain(task, Task(task.given, Objective(second or chance.choice(DRAWN))))
        except InputError:
            continue
        plans, values, valid = every_plan(task)
        if not valid.any():
            continue
        limit = chance.choice(np.unique(values[valid])[:2].tolist())
        rivals = plans[valid & (values <= limit)]
        if len(rivals) <= MOST_PLANS:
            scores = [chain.value(each) for each in rivals]
            best = int(np.argmin(scores))
            return chain, rivals[best], int(values[valid & (values <= limit)][best]), scores[best]
