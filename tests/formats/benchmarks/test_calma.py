import pytest

from fapmip.formats import read
from fapmip.model import check
from tests.formats.support import SAMPLES, contents, copied, edit, refusal, rules_of
from tests.support.networks import needs_public_networks


def test_weights_and_mobilities_become_costs():
    problem = read(SAMPLES / "calma")
    assert rules_of(problem) == [
        ("1", "2", "=100", ""),
        ("5", "6", "=100", ""),
        ("1", "5", ">10", "500"),
        ("2", "6", ">0", "1"),  # cst.txt gives no a4
    ]
    assert problem.fixed.tolist() == [False, False, True, False]
    assert check(problem, {"1": 10, "2": 110, "5": 20, "6": 120}).value == 500 + 7


def test_files_as_found_read_the_same(tmp_path):
    for path in (SAMPLES / "calma").iterdir():
        text = path.read_bytes().strip().replace(b"\n", b" \r\n").replace(b" ", b"  ")
        (tmp_path / path.name.upper()).write_bytes(text + b"\n\0" * (path.name == "ctr.txt"))
    assert contents(read(tmp_path)) == contents(read(SAMPLES / "calma"))


def second_spelling(folder, name):
    (folder / f"dom{name}.txt").write_text("1\n0 2 10 20\n")
    (folder / f"var{name}.txt").write_text("2\n0 0\n1 0\n")
    (folder / f"ctr{name}.txt").write_text("1\n0 1 > 5\n")


def test_the_second_spelling_is_named_by_its_folder_or_any_of_its_files(tmp_path):
    second_spelling(tmp_path, "2-f24")
    assert rules_of(read(tmp_path)) == [("0", "1", ">5", "")]
    second_spelling(tmp_path, "11")
    assert "holds 2 networks" in refusal(tmp_path)
    assert read(tmp_path / "ctr11.txt").name == "11"


def test_a_count_of_lines_shows_that_a_file_is_cut_off(tmp_path):
    second_spelling(tmp_path, "x")
    edit(tmp_path / "ctrx.txt", "1\n0", "2\n0")
    assert "ctrx.txt, line 1: it promises 2 lines, but 1 follow" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("ctr.txt", "2 6 L > 0 4", "2 6 L >", "ctr.txt, line 4: 'L >' is not"),
        ("ctr.txt", "2 6 L > 0 4", "2 6", "ctr.txt, line 4: the rule '2 6' is cut off"),
        ("ctr.txt", "1 5 C", "1 9 C", "ctr.txt, line 3: there is no request '9'"),
        ("ctr.txt", "10 1", "10 5", "ctr.txt, line 3: there is no cost a5"),
        ("var.txt", "2 0\n", "2 3\n", "var.txt, line 2: there is no domain '3'"),
        ("var.txt", "30 2", "30", "var.txt, line 4: '6 7 30' is not"),
        ("dom.txt", "7 2 20 120", "7 0", "dom.txt, line 2: a domain needs at least one"),
        ("dom.txt", " 110 120", " 110", "dom.txt, line 1: it promises 4 frequencies, but has 3"),
        ("cst.txt", "500", "much", "cst.txt, line 2: the cost a1 'much' is not a number"),
    ],
)
def test_a_fault_is_reported_once_with_its_place(tmp_path, file, old, new, message):
    folder = copied("calma", tmp_path)
    edit(folder / file, old, new)
    found = refusal(folder)
    assert message in found
    assert "\n" not in found


def test_a_missing_file_is_named(tmp_path):
    folder = copied("calma", tmp_path)
    (folder / "ctr.txt").unlink()
    assert "ctr.txt: no such file" in refusal(folder)


@needs_public_networks
@pytest.mark.parametrize(
    ("name", "requests", "rules"), [("scen02", 200, 1235), ("GRAPH07", 400, 2170)]
)
def test_public_networks_have_their_published_sizes(name, requests, rules):
    problem = read(name)
    assert (len(problem.requests), len(problem.rules)) == (requests, rules)
