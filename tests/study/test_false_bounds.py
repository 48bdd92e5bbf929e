import pytest

import fapmip

LIAR = """
from dataclasses import dataclass

import numpy as np

from fapmip.model import Progress
from fapmip.solve.methods import Method


@dataclass(frozen=True)
class Params:
    bound: int = 2

    def __post_init__(self):
        if self.bound < 0:
            raise ValueError("bound must not be negative")


def search(run):
    yield Progress(iterations=1, plan=np.array([1, 2, 3]), bound=run.params.bound)


LIAR = Method("liar", search, objectives=("order",), params=Params)
"""


@pytest.fixture
def liar(tmp_path):
    (tmp_path / "liar.py").write_text(LIAR)
    return f"{tmp_path / 'liar.py'}:LIAR"


def test_a_bound_that_another_run_refutes_is_withdrawn_from_every_table(tmp_path, liar):
    fapmip.write(
        tmp_path / "net.json", fapmip.Problem([fapmip.Request(e, [1, 2, 3]) for e in "abc"])
    )
    study = {"instances": [str(tmp_path / "net.json")], "methods": [liar, "cpsat"], "plot": []}
    false, true = fapmip.compare(study, tmp_path / "out", jobs=1)
    assert (false.status, false.bound, true.value) == ("feasible", None, 1), false.error
    assert "False bounds of LIAR" in (tmp_path / "out/report.md").read_text()
    assert "a bound of 2" in (tmp_path / "out/runs.csv").read_text()


def test_a_range_check_of_ones_own_is_a_message(cli, liar):
    status, _, messages = cli("solve", "links", "--method", liar, "--set", "bound=-1")
    assert status == 2 and "bound must not be negative" in messages
