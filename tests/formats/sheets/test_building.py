"""The tables of propagation and of walls, and stored tables that only bear their names."""

import pytest

import fapmip
from fapmip import InputWarning
from tests.formats.support import refusal, rules_of, tables

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
POINTS = "request,radio,frequencies,x,y\na,wifi-5ghz,36,0,0\nb,wifi-5ghz,36,10,0\n"
RULES = "first,second,distance\na,b,20\n"
OFFICE = "radio\nwifi-5ghz\n"


@pytest.mark.parametrize("name", ["propagation", "walls"])
def test_rules_under_such_a_name_are_still_rules(tmp_path, name):
    (folder := tmp_path / "net").mkdir()
    tables(tmp_path, **{name: RULES})
    added = fapmip.read(tables(folder, requests=POINTS), add=tmp_path / f"{name}.csv")
    found = fapmip.read(tables(folder, **{name: RULES}))
    assert len(rules_of(found)) == len(rules_of(added)) == 1


@pytest.mark.parametrize("notes", ["site,model\na,Hata\n", "radio,model\nwifi-5ghz,Hata\n"])
def test_notes_under_such_a_name_are_left_out(tmp_path, notes):
    tables(tmp_path, requests=POINTS, rules=RULES, propagation=notes, walls="material\nbrick\n")
    with pytest.warns(InputWarning, match="its header does not suit that name"):
        assert len(rules_of(fapmip.read(tmp_path))) == 1


def test_a_faulty_table_is_still_refused(tmp_path):
    tables(tmp_path, requests=POINTS, propagation="exponent\n3\n")
    assert "lacks the column radio" in refusal(tmp_path)
    tables(tmp_path, propagation=OFFICE, walls="x1,y1,x2,y2\n0,0,1,1\n")
    assert "lacks the column loss" in refusal(tmp_path)


def with_column(folder, heading, cell):
    header, *rows = POINTS.splitlines()
    lines = f"{header},{heading}", f"{rows[0]},{cell}", f"{rows[1]},1"
    return tables(folder, requests="\n".join(lines), propagation=OFFICE)


@pytest.mark.parametrize(("heading", "cell"), [("power (W)", "0.1"), ("power (dBW)", "-10")])
def test_a_power_in_another_unit_is_refused(tmp_path, heading, cell):
    assert "power takes dBm or mW" in refusal(with_column(tmp_path, heading, cell))


def test_a_power_that_looks_like_milliwatts_gives_a_warning(tmp_path):
    with pytest.warns(InputWarning, match=r"50 dBm.*power \(mW\)"):
        fapmip.read(with_column(tmp_path, "power", "50"))


def test_an_endless_floor_is_no_number(tmp_path):
    assert "floors that are numbers" in refusal(with_column(tmp_path, "floor", "inf"))


def test_an_empty_radio_gets_advice(tmp_path):
    tables(tmp_path, requests=POINTS, propagation="radio,exponent\n,3\n")
    assert "write * for all" in refusal(tmp_path)
