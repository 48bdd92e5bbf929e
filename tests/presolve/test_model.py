import numpy as np
from hypothesis import given, settings

from fapmip.model import Objective, trivial_bound
from fapmip.presolve.building import build_model
from tests.support.brute_force import every_plan
from tests.support.networks import mixed_task, seeds


@settings(max_examples=300)
@given(seeds)
def test_a_model_gives_plans_the_validity_and_the_value_that_brute_force_does(seed):
    task = mixed_task(seed)
    model, (plans, values, valid) = build_model(task), every_plan(task)
    assert model.trivial_bound == trivial_bound(task)
    chance = np.random.default_rng(seed)
    for group in (np.flatnonzero(valid), np.flatnonzero(~valid)):
        for at in chance.permutation(group)[:8]:
            hard, value = model.score(plans[at])
            assert (hard == 0) == valid[at]
            assert hard or task.objective is Objective.SPACING or value == values[at]
            assert hard or value - model.weight * model.measure(plans[at]) <= model.dearest_plan
