import pyscipopt
import pytest

from fapmip.model import InputError, Objective, Problem, Request, Rule, Task
from fapmip.solve.model_files import export_model
from tests.support.brute_force import optimum
from tests.support.networks import small_task


def read_back(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model


def pair():
    requests = [Request("a b", ("470.1", "470.5")), Request("é", ("470.1", "470.3"))]
    return Task(Problem(requests, [Rule("a b", "é", "0.3")]), Objective.SPAN)


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize("model", ["assignment", "orientation"])
def test_the_file_has_the_optimum_of_the_task(tmp_path, model, suffix):
    for seed in range(30):
        task, path = small_task(seed), tmp_path / f"model{suffix}"
        export_model(task, path, model)
        solved, best = read_back(path.rename(path.with_suffix(suffix.lower()))), optimum(task)
        assert solved.getStatus() == ("infeasible" if best is None else "optimal")
        assert best is None or solved.getObjVal() == pytest.approx(float(task.number(best)))


@pytest.mark.parametrize(
    ("model", "wanted"),
    [("assignment", {"x0_470.5": 1, "x1_470.1": 1}), ("orientation", {"f0": 4705, "f1": 4701})],
)
def test_a_plan_can_be_read_from_the_names(tmp_path, model, wanted):
    export_model(pair(), tmp_path / "pair.lp", model)
    solved = read_back(tmp_path / "pair.lp")
    values = {each.name: round(solved.getVal(each)) for each in solved.getVars()}
    assert wanted.items() <= values.items()


def test_convert_writes_one(cli, tmp_path):
    assert cli("convert", "wifi", tmp_path / "wifi.mps")[0] == 0
    assert read_back(tmp_path / "wifi.mps").getStatus() == "optimal"


@pytest.mark.parametrize(("name", "cause"), [("a.txt", r"\.lp or \.mps"), ("no/a.lp", "no folder")])
def test_a_bad_path_is_refused_and_nothing_is_left(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        export_model(pair(), tmp_path / name)
    assert not list(tmp_path.iterdir())
