"""Shows of Wireless Workbench: made-up ones, and the public ones where they are at hand."""

import os
import warnings
from collections import Counter
from pathlib import Path

import pytest

import fapmip
from fapmip import Equipment, Zones
from fapmip.formats.projects import workbench
from tests.formats.support import frequencies_of, refusal

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
DATA = Path(os.environ.get("FAPMIP_DATA", "absent"))
public = pytest.mark.skipif(not (DATA / "projects").is_dir(), reason="needs FAPMIP_DATA")


def entry(name, series, zone, kilohertz, role=7):
    return f"""<freq_entry><compat_key><zone>{zone}</zone><series>{series}</series></compat_key>
    <value>{kilohertz}</value><context_role>{role}</context_role>
    <source_name>{name}</source_name></freq_entry>"""


def profile(series, spacing, source=1, more=""):
    return f"""<profile><series>{series}</series><compat_profile imd_source="{source}">
    <spacing><ch_ch>{spacing}</ch_ch><imd_2t3o>100</imd_2t3o>{more}</spacing>
    <filter><filter_start>-30000</filter_start><filter_end>30000</filter_end></filter>
    </compat_profile></profile>"""


SHOW = f"""<?xml version="1.0" encoding="UTF-8"?>
<show>{entry("Zoë", "Mic", "Stage", 600_000)}{entry("Bo", "Mic", "Stage", 601_000)}
{entry("", "Mic", "Stage", 603_500, 9)}{entry("Ears", "IEM", "Foyer", 520_000)}
{profile("Mic", 350, more="<imd_2t7o>25</imd_2t7o>")}{profile("IEM", 400, 0)}
<zone_matrix><from zone="Stage"><to zone="Foyer"><ch-ch>0</ch-ch><ch-imd>0</ch-imd></to></from>
</zone_matrix><global_exclusions>
<range><start>602000</start><end>602500</end><exclude>1</exclude></range>
<range><start>600000</start><end>601000</end><exclude>0</exclude></range>
</global_exclusions><inclusion_group/></show>"""


def saved(folder, text=SHOW, encoding="utf-8"):
    (folder / "tour.shw").write_bytes(text.encode(encoding))
    return folder / "tour.shw"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_show_becomes_the_ordinary_tables(tmp_path, encoding):
    with warnings.catch_warnings(record=True, action="always") as told:
        show = fapmip.read(saved(tmp_path, encoding=encoding))
    found = [(e.name, e.zone, e.demand, e.spares, e.move_cost) for e in show.requests]
    assert found == [
        ("Zoë", "Stage", 1, 0, (0,)),
        ("Bo", "Stage", 1, 0, (0,)),
        ("Ears", "Foyer", 1, 0, (0,)),
        ("Mic backups in Stage", "Stage", 0, 1, ()),
    ]
    assert show.requests[0].equipment == Equipment("Mic", 0.35, 0.1, window=30, im7=0.025)
    assert not show.requests[2].equipment.source
    assert show.zones == (Zones("Stage", "Foyer", spacing=False),)
    assert [(e.low, e.high) for e in show.exclusions] == [(602, 602.5)]
    said = " ".join(str(each.message) for each in told)
    assert "leaves out inclusion groups" in said and "Mic 600.000-603.500" in said


def test_a_table_gives_the_tuning_ranges(tmp_path):
    (tmp_path / "equipment.csv").write_text("equipment,frequencies (MHz)\nIEM,520-521:0.5\n")
    show = fapmip.read(saved(tmp_path), add=tmp_path / "equipment.csv")
    assert [float(each) for each in frequencies_of(show, 2).split()] == [520, 520.5, 521]
    assert show.requests[2].equipment.spacing == Equipment("", 0.4).spacing


def test_check_takes_the_backups_too(tmp_path, cli):
    assert cli("check", saved(tmp_path))[0] == 0
    status, out, _ = cli("check", saved(tmp_path, SHOW.replace("603500", "599000")))
    assert (status, "spare-1" in out) == (1, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SHOW[:700], "not valid XML, or cut off"),
        ("", "tour.shw"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><show>&b;</show>', "may not declare"),
        ("<show/>", "no coordinated frequencies"),
        (SHOW.replace("601000", "soon"), "of 'Bo', the value 'soon' is no frequency"),
        (SHOW.replace("<profile><series>IEM", "<profile><series>X"), "no profile for the series"),
    ],
    ids=["cut off", "empty", "entities", "bare", "frequency", "profile"],
)
def test_refusals(tmp_path, text, words):
    assert words in refusal(saved(tmp_path, text))


def test_a_show_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbench, "MAX_BYTES", 1000)
    assert "larger than the limit" in refusal(saved(tmp_path))


@public
@pytest.mark.parametrize(("name", "backups"), [("one-zone.shw", 61), ("three-zones.cws", 247)])
def test_the_frequencies_of_workbench_are_valid(cli, name, backups):
    show = fapmip.read(DATA / "projects" / name)
    assert (show.carrier_count, len(show.spare_names)) == (44, backups)
    assert cli("check", DATA / "projects" / name)[0] == 0


@public
def test_three_zones_means_what_its_tables_do():
    def meaning(show):
        kinds = Counter()
        for each in show.requests:
            kinds[each.equipment, each.zone, each.frequencies] += each.demand + each.spares
        return kinds, show.zones, show.exclusions

    project, tables = DATA / "projects/three-zones.cws", DATA / "shows/three-zones"
    assert meaning(fapmip.read(project)) == meaning(fapmip.read(tables))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "<profile><series>IEM</series>",
            "<profile><series>IEM</series><band>G</band>",
            "IEM has no",
        ),
        ("imd_2t7o", "imd_3t5o", "leaves out the spacing 'imd_3t5o'"),
    ],
    ids=["band", "spacing"],
)
def test_a_profile_that_is_not_taken_as_it_is_gives_a_warning(tmp_path, old, new, words):
    with pytest.warns(fapmip.InputWarning, match=words):
        fapmip.read(saved(tmp_path, SHOW.replace(old, new)))


def test_a_profile_without_a_spacing_is_refused(tmp_path):
    assert "lacks the spacing" in refusal(saved(tmp_path, SHOW.replace("ch_ch", "chch")))


def test_equipment_without_any_frequency_needs_a_range(tmp_path):
    show = saved(tmp_path, SHOW.replace("520000", "0"))
    assert "no frequency of 'IEM'" in refusal(show)
    (tmp_path / "equipment.csv").write_text("equipment,frequencies (MHz)\nIEM,520\n")
    assert fapmip.read(show, add=tmp_path / "equipment.csv").carrier_count == 3
