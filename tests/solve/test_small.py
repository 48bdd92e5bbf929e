"""Few carriers on long lists. Where brute force is the judge, every list counts as long."""

import pytest

import fapmip
from fapmip import Problem, Request, Rule
from fapmip.board import Board
from fapmip.bounds import residues
from fapmip.checker import residues as checked_residues
from fapmip.checker.claims import Refused, Refuted
from fapmip.checker.cores import cases, subnetwork
from fapmip.checker.cores.cpsat import CoreModel
from fapmip.checker.witnesses import confirm, plain_core
from fapmip.exact.formulations import orientation
from fapmip.formats.plans.linear import lp_text
from fapmip.model import MINIMISED, Objective, Progress, Task, evaluate
from fapmip.presolve.building import build_model
from fapmip.solve import exact_strategies
from tests.support.agreement import solved
from tests.support.brute_force import optimum
from tests.support.networks import cyclic_task, mixed_task


@pytest.fixture
def all_lists_are_long(monkeypatch):
    monkeypatch.setattr(subnetwork, "LONG_LIST", 1)
    monkeypatch.setattr(orientation, "LONG_LIST", 1)


def residue_steps(task):
    return [each for each in residues.residue_bounds(Board(build_model(task))) if each.witness]


@pytest.mark.parametrize("seed", range(40))
def test_residues_settle_a_network_whose_rules_all_have_a_modulo(seed, monkeypatch):
    if seed % 2:  # a batch is then one node
        monkeypatch.setattr(residues, "BATCH", 0)
        monkeypatch.setattr(checked_residues, "BATCH", 0)
    task = cyclic_task(seed)
    if (best := optimum(task)) is None:
        return
    last = residue_steps(task)[-1]
    assert last.bound == best and evaluate(task, last.plan) == (0, best)
    witness = last.witness.to_json()
    assert confirm(task, "residues", witness).bound == best
    for place in range(len(tails := witness["tails"])):
        raised = [each + (at == place) for at, each in enumerate(tails)]
        with pytest.raises(Refuted):
            confirm(task, "residues", witness | {"tails": raised})


@pytest.mark.parametrize("seed", range(60))
def test_residues_bound_any_network_and_no_witness_proves_more(seed):
    task = mixed_task(seed, "interference", is_open=False, costs=True)
    if (best := optimum(task)) is None:
        return
    for step in residue_steps(task):
        assert confirm(task, "residues", step.witness.to_json()).bound == step.bound <= best
    names = list(task.problem.carrier_names)
    for modulo in (2, 3, 4, 12):
        witness = {"modulo": modulo, "carriers": names, "tails": [best + 1] + [0] * len(names[1:])}
        with pytest.raises(Refuted):
            confirm(task, "residues", witness)


@pytest.mark.parametrize(
    "change",
    [
        {"modulo": 0},
        {"modulo": 10**9},
        {"tails": [1]},
        {"carriers": ["r1"] * 5},
        {"tails": [-1] * 5},
    ],
)
def test_a_malformed_witness_of_residues_is_refused(change):
    task = cyclic_task(1)
    witness = {"modulo": 3, "carriers": list(task.problem.carrier_names), "tails": [0] * 5}
    assert confirm(task, "residues", witness).bound == 0
    with pytest.raises(Refused):
        confirm(task, "residues", witness | change)
    with pytest.raises(Refused):
        confirm(Task(task.problem, Objective.BLOCKING), "residues", witness)


def tasks(objective):
    yield from (cyclic_task(seed, objective, apart=(0.3, 0.9)[seed % 2]) for seed in range(16))
    yield from (mixed_task(seed, objective, is_open=False) for seed in range(12))


@pytest.mark.usefixtures("all_lists_are_long")
@pytest.mark.parametrize("objective", MINIMISED)
def test_the_checker_finds_the_optimum_and_nothing_below(objective):
    def has_plan(task, bound):
        model = CoreModel(task, None)
        model.require_below(bound)
        return model.has_plan()

    for task in tasks(objective):
        best = optimum(task)
        assert not has_plan(task, 10**6 if best is None else best)
        assert best is None or has_plan(task, best + 1)


@pytest.mark.usefixtures("all_lists_are_long")
@pytest.mark.parametrize("objective", ["span", "interference", "blocking"])
def test_the_orientation_model_has_the_optimum(objective):
    params = {"model": "orientation", "greedy": False, "confirm": False}
    for task in tasks(objective):
        best, result = optimum(task), solved(task, "cpsat", params=params)
        due = ("infeasible", None) if best is None else ("optimal", task.number(best))
        assert (result.status, result.value) == due


def sectors(*sites, apart=1):
    requests = [
        Request(f"{site}{at}", range(1008), group=site)
        for site, count in zip("ABCD", sites, strict=False)
        for at in range(count)
    ]
    rules = [Rule(site, site, 1, modulo=3) for site in "ABCD"[: len(sites)]]
    return Problem(requests, [*rules, Rule("*", "*", apart)])


def test_the_many_cases_of_a_span_are_checked_as_one():
    task, names = Task(sectors(3, 3), Objective.SPAN), ["A0", "A1", "A2"]
    later = [{"lowest": each, "requests": names} for each in range(1, 1000)]
    witness = plain_core(2, names) | {"later_cases": later}
    assert len(cases.cases_of(task, witness)) == 1
    assert confirm(task, "core", witness).bound == 2
    with pytest.raises(Refuted):
        confirm(task, "core", witness | {"bound": 3})


@pytest.mark.parametrize("objective", ["order", "span", "spacing"])
def test_only_the_site_with_four_sectors_is_blamed(objective):
    result = fapmip.solve(sectors(3, 4, 3), objective, time_limit=30)
    assert result.conflict == ("B0", "B1", "B2", "B3") and result.confirmed


def test_no_search_builds_its_tables_during_the_opening(monkeypatch):
    def idle(run):
        yield from [Progress()] * 20
        ran.update(each.name for each in run.board.ledger.contributions())

    ran = set()
    monkeypatch.setattr(exact_strategies, "open_with_cpsat", idle)
    assert fapmip.solve(sectors(3, 3), "blocking", time_limit=30, workers=1).value == 0
    assert ran == {"opening"}


def test_a_blocked_carrier_takes_no_room_in_a_crowd():
    model = CoreModel(Task(sectors(3, 2, apart=300), Objective.BLOCKING), None)
    model.require_below(2)
    assert model.has_plan()


def test_a_core_with_a_crowd_can_be_exported():
    model = CoreModel(Task(sectors(3, 3), Objective.SPAN), None)
    model.require_below(5)
    assert any(each.has_no_overlap() for each in model.model.proto.constraints)
    assert lp_text(model.model.proto, 0).endswith("End\n")
