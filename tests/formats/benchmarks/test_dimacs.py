import pytest

from fapmip.formats import read
from fapmip.model.errors import InputWarning
from tests.formats.support import SAMPLES, copied, edit, refusal, rules_of


def test_edges_have_distances_and_cells_have_demands():
    problem = read(SAMPLES / "cells.col")
    assert rules_of(problem) == [
        ("1", "1", ">=3", ""),
        ("1", "2", ">=2", ""),
        ("2", "3", ">=1", ""),
    ]
    assert problem.is_open
    assert problem.carrier_names == ["1/0", "1/1", "2", "3"]


def test_a_graph_is_known_by_its_content(tmp_path):
    (tmp_path / "graph.txt").write_text("c plain\np edge 2 1\ne 1 2\n")
    assert rules_of(read(tmp_path / "graph.txt")) == [("1", "2", ">=1", "")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("e 2 3", "e 2 4", "line 5: there is no cell 4"),
        ("e 2 3", "e 2", "line 5: 'e 2' is not"),
        ("e 1 2 2", "e 1 2 -2", "line 4: the distance -2 cannot be negative"),
        ("p band 3 3\n", "", "line 2: a line `p band N M`"),
        ("p band 3", "p band 3000000000", "line 2: 3,000,000,000 cells are more than the limit"),
        ("n 1 2", "n 1 2000000", "more than the limit"),
    ],
)
def test_faults_have_their_lines(tmp_path, old, new, message):
    path = copied("cells.col", tmp_path)
    edit(path, old, new)
    assert message in refusal(path)


def test_missing_edges_raise_a_doubt(tmp_path):
    path = copied("cells.col", tmp_path)
    edit(path, "e 2 3\n", "")
    with pytest.warns(InputWarning, match="promises 3 edges but has 2"):
        read(path)
