"""Each cut, and its way back, against brute force."""

import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fapmip import Equipment, Problem, Request, Rule
from fapmip.model import BLOCKED, DISTANCES, GAPS, MINIMISED, Objective, Task, evaluate
from fapmip.model.evaluator import least_spacing
from fapmip.presolve.building import build_model
from fapmip.presolve.cuts import split as splitting
from fapmip.presolve.cuts.level import spaced_by, up_to, within_span
from fapmip.presolve.cuts.peel import Placer, peel
from fapmip.presolve.cuts.pin import pin
from fapmip.presolve.cuts.relax import relax
from fapmip.presolve.cuts.split import split
from tests.support.brute_force import every_plan, optimum
from tests.support.models import side_by_side, tiny_task, valid_plans
from tests.support.networks import seeds, small_network


def as_set(plans):
    return {tuple(each) for each in plans}


@given(seeds, st.sampled_from([DISTANCES, GAPS]))
def test_a_relaxation_keeps_every_valid_plan_and_makes_none_dearer(seed, kinds):
    task = tiny_task(seed)
    relaxed, (plans, values, valid) = relax(build_model(task), kinds), every_plan(task)
    assert relaxed.kinds <= kinds
    for plan, value in zip(plans[valid][:60], values[valid], strict=False):
        assert (0, 0) <= relaxed.score(plan) <= (0, value)


@given(seeds)
def test_pinning_leaves_the_plans_that_agree_and_shifts_their_values_alike(seed):
    task, chance = tiny_task(seed, is_open=False), random.Random(seed)
    plans, values, valid = every_plan(task)
    assume(valid.any())
    plan = chance.choice(plans[valid])
    held = np.array([chance.random() < 0.5 for _ in plan])
    part = pin(build_model(task), plan, held)
    assume(len(part.carriers))
    agreeing = valid & (plans == plan)[:, held].all(axis=1)
    worth = dict(zip(map(tuple, plans[agreeing]), values[agreeing], strict=True))
    found = {tuple(part.put(each, plan)): value for each, value in valid_plans(part.model)}
    assert found.keys() == worth.keys()
    assert len({worth[each] - found[each] for each in found}) == 1


@settings(max_examples=60)
@given(seeds, st.integers(0, 9))
def test_a_level_leaves_exactly_the_plans_that_keep_to_it(seed, level):
    task = tiny_task(seed, is_open=False)
    model, (plans, _, valid) = build_model(task), every_plan(task)
    served = [(plan, plan[plan != BLOCKED]) for plan in plans[valid]]
    low, narrow = up_to(model, level), within_span(model, level)
    assert as_set(plan for plan, _ in (valid_plans(low) if low else ())) == as_set(
        plan for plan, used in served if (used <= level).all()
    )
    assert as_set(plan for plan, _ in valid_plans(narrow)) == as_set(
        plan for plan, used in served if not len(used) or np.ptp(used) <= level
    )
    if task.spaced.any() and not model.may_block:
        assert as_set(plan for plan, _ in valid_plans(spaced_by(model, level % 4))) == as_set(
            plan for plan, _ in served if least_spacing(task, plan) >= level % 4
        )


def two_networks(seed):
    chance = random.Random(seed)
    features = {"is_open": chance.random() < 0.2, "currents": chance.random() < 0.3}
    networks = (small_network(seed * 100 + each, **features) for each in range(1000))
    most = 2 if features["is_open"] else 3
    small = (each for each in networks if each.carrier_count <= most)
    plain = not any(features.values())
    return side_by_side(next(small), next(small), shift=chance.choice((0, 20)) * plain)


@pytest.mark.parametrize("objective", [each for each in MINIMISED if each != "worst"])
def test_the_parts_optima_join_to_the_optimum(monkeypatch, objective):
    monkeypatch.setattr(splitting, "LARGE", 1)
    monkeypatch.setattr(splitting, "PEELED", range(1, 9))
    monkeypatch.setattr(splitting, "PEELED_SHARE", 0)
    count = 0
    for seed in range(40):
        task = Task(two_networks(seed), objective)
        cut = split(build_model(task))
        if len(cut.parts) == 1 and not len(cut.peeled):
            continue
        count += 1
        bests = [min(valid_plans(e.model), key=lambda e: e[1], default=None) for e in cut.parts]
        if None in bests:
            assert optimum(task) is None, seed
            continue
        values = [value for _, value in bests]
        joined = sum(values) if cut.adds_up else max(values)
        assert evaluate(task, cut.join_plans([plan for plan, _ in bests])) == (0, joined), seed
        assert joined == optimum(task), seed
    assert count >= 4


@settings(max_examples=200)
@given(seeds, st.sampled_from([Objective.INTERFERENCE, Objective.BLOCKING]))
def test_peeled_requests_fit_for_nothing_wherever_the_others_are(seed, objective):
    task, chance = tiny_task(seed, objective, is_open=False), np.random.default_rng(seed)
    model = build_model(task)
    peeled, plans = peel(model), every_plan(task)[0]
    assume(len(peeled) and len(plans))
    placer = Placer(model, peeled)
    for plan in chance.permutation(plans)[:10]:
        placer.place(plan, plan.copy())
        alone = np.where(np.isin(np.arange(len(plan)), placer.carriers), BLOCKED, plan)
        absent = len(placer.carriers) * (not model.may_block)
        hard, value = model.score(alone)
        assert model.score(plan) == (hard - absent, value - model.unserved[placer.carriers].sum())


def test_microphones_get_a_part_of_their_own_and_a_small_plain_component_does_not():
    requests = [Request(f"r{each}", range(3)) for each in range(12)]
    rules = [Rule(f"r{each}", f"r{each + 1}", 1, cost=1) for each in (*range(9), 10)]
    plain = Task(Problem(requests, rules), Objective.INTERFERENCE)
    assert len(split(build_model(plain)).parts) == 1
    requests += [
        Request(name, range(3), equipment=Equipment("e", im3=1), zone="z") for name in "abc"
    ]
    with pytest.warns(UserWarning):
        show = Task(Problem(requests, rules), Objective.INTERFERENCE)
    parts = split(build_model(show)).parts
    assert [(len(each.requests), bool(each.model.show)) for each in parts] == [
        (12, False),
        (3, True),
    ]
