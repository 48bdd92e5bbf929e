"""Cell identities, root sequences, television and FAP08, on small files made for these tests."""

import pytest

import fapmip
from fapmip import InputWarning, read
from tests.formats.support import frequencies_of, refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("error::fapmip.InputWarning")
PCI = (
    "min_allowed_pci 2;max_allowed_pci 8;module_k 3;num_nodes 3;num_top_neighbors 1;0 1;"
    "num_regular_neighbors 1;1 2;num_second_level_neighbors 1;2 0;original_pcis;2;2;7;"
    "feasible_solution;2;3;4;num_inter_technology_neighbors 0;inter_technology_neighbors"
)
RSI = "rsi_range 0 9;rsi_min_max_distance 2 4;num_nodes 2;original_rsis;0;9;num_neighbors 1;0 1"
DOMAINS = "DOMAIN,87,14,15,\nDOMAIN,90,14,15,16\n"
PAIRED = "CO,14,14,87,90\nCO,14,14,90,87\nADJ+1,15,16,87,90,,\n"


def saved(folder, text, name="cells.txt"):
    (folder / name).write_text(text.replace(";", "\n"))
    return folder / name


def verdict(problem, *plan):
    found = fapmip.check(
        problem, dict(zip(problem.carrier_names, plan, strict=True)), "interference"
    )
    return found.hard_violations, found.value


def test_cell_identities(tmp_path):
    problem = read(saved(tmp_path, PCI))
    assert (frequencies_of(problem), problem.current.tolist()) == ("2 3 4 5 6 7 8", [2, 2, 7])
    plans = (2, 3, 4), (2, 5, 4), (2, 3, 6), (2, 3, 2), (2, 3, 5)
    assert [verdict(problem, *each) for each in plans] == [(0, 0), (1, 0), (0, 1), (1, 0), (0, 0)]


def test_any_line_end_serves(tmp_path):
    assert read(saved(tmp_path, PCI.replace(";", "\r"))).carrier_count == 3


def test_root_sequences(tmp_path):
    problem = read(saved(tmp_path, RSI))
    assert rules_of(problem) == [("0", "1", ">=2", ""), ("0", "1", "<=4", "")]
    assert not problem.fixed.any()


def test_a_section_that_is_not_read_is_named(tmp_path):
    with pytest.warns(InputWarning, match="does not read tilt"):
        read(saved(tmp_path, RSI + ";tilt 4"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PCI.replace("module_k 3", "module_k 0"), "module_k must be above 0"),
        (PCI.replace(";1 2;", ";1 3;"), "line 7: num_regular_neighbors names cell 3"),
        (PCI.replace(";1 2;", ";1 -2;"), "line 8"),
        (PCI.replace(";2;2;7", ";2;2"), "original_pcis lists 2 numbers and needs 3"),
        (PCI.replace("max_allowed_pci 8;", ""), "it lacks the line max_allowed_pci"),
        (PCI.replace("num_nodes 3", "num_nodes 99999999999999"), "limit"),
        (RSI.replace("0 9", "9"), "line 1: rsi_range takes 2 numbers"),
        (RSI.replace("2 4", "4 2"), "line 2: rsi_min_max_distance must run upward"),
        (RSI + ";num_nodes 2", "num_nodes is given twice"),
    ],
)
def test_faults_of_an_operators_file(tmp_path, text, words):
    assert words in refusal(saved(tmp_path, text))


def test_television(tmp_path):
    problem = read(tables(tmp_path, Domain=DOMAINS, Interference_Paired=PAIRED) / "Domain.csv")
    plans = (14, 14), (15, 16), (15, 15), (14, 16)
    valid = [fapmip.check(problem, {"87": a, "90": b}, "order").valid for a, b in plans]
    assert (valid, len(problem.rules)) == ([False, False, True, True], 1)


def test_the_compact_layout_of_television_gives_ranges(tmp_path):
    domains, paired = "DOMAIN,1,20,21,22\nDOMAIN,2,20,21,22\n", "CO,20,21,1,2\nADJ-2,22,22,1,2\n"
    problem = read(tables(tmp_path, Domain=domains, Interference_Paired=paired))
    plans = [(a, b) for a in (20, 21, 22) for b in (20, 21, 22)]
    barred = [e for e in plans if not fapmip.check(problem, {"1": e[0], "2": e[1]}).valid]
    assert barred == [(20, 20), (21, 21), (22, 20)]


def test_television_may_lack_its_kinds_but_not_its_pairs(tmp_path):
    tables(tmp_path, Domain=DOMAINS, Interference_Paired=",14,14,87,90\n")
    assert len(read(tmp_path).rules) == 1
    with pytest.warns(InputWarning, match="has no pairs"):
        read(tables(tmp_path, Interference_Paired=""))


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"Domain": "87,14,15\n"}, "Domain.csv, line 1"),
        ({"Domain": "DOMAIN,,14,15\n"}, "Domain.csv, line 1"),
        ({"Domain": DOMAINS + "DOMAIN,87,20\n"}, "line 3: the station '87' is listed twice"),
        ({"Interference_Paired": "CO,14,14,87,91\n"}, "line 1: there is no station '91'"),
        ({"Interference_Paired": "CO,,14,90,87,90\n"}, "line 1: the channel is missing"),
    ],
)
def test_faults_of_television(tmp_path, texts, words):
    sound = {"Domain": DOMAINS, "Interference_Paired": PAIRED}
    assert words in refusal(tables(tmp_path, **sound | texts))


def test_fap08(tmp_path):
    problem = read(saved(tmp_path, "0 1 R > 0;;1 3 R > 2 50", "graph.ctr"), frequencies="0-4")
    assert rules_of(problem) == [("0", "1", ">0", "1"), ("1", "3", ">2", "50")]
    assert verdict(problem, 0, 0, 0, 2) == (0, 51)


@pytest.mark.parametrize("line", ["0 1 R = 2", "0 x R > 2", "0 1 R > 2 -1", "0 99999999999 R > 1"])
def test_faults_of_fap08(tmp_path, line):
    assert "line 2" in refusal(saved(tmp_path, f"0 1 R > 0;{line}", "graph.ctr"))
