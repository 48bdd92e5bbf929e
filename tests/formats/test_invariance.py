"""A network is the same whatever its units, columns and spelling, and after a conversion."""

import csv
import random
from decimal import Decimal

import pytest
from hypothesis import given, settings

from fapmip import read, write
from fapmip.model import Objective, Task
from fapmip.model.units import HERTZ, METRES
from tests.formats.support import copied
from tests.support.brute_force import optimum
from tests.support.networks import seeds

pytestmark = pytest.mark.filterwarnings("ignore::fapmip.InputWarning")
FREQUENCY, LENGTH = (
    ("frequencies", "current", "width", "distance", "from", "to"),
    ("x", "y", "within"),
)
SYNONYMS = {
    "request": "Name",
    "cost": "Penalty",
    "distance": "Min separation",
    "width": "Bandwidth",
}


def network(seed):
    """In MHz and feet, which every other unit holds exactly."""
    chance, band = random.Random(seed), [Decimal(4700 + 3 * step) / 10 for step in range(6)]
    requests = [
        {
            "request": f"r{each}",
            "frequencies": sorted(chance.sample(band, 4)),
            "current": chance.choice([[], [], [band[0]]]),
            "width": [chance.choice([Decimal("0.2"), Decimal("0.45")])],
            "x": [Decimal(chance.randint(0, 9))],
            "y": [Decimal(chance.randint(0, 9))],
            "floor": chance.choice("12"),
            "group": chance.choice(["Choir", "Band", "Choir; Band"]),
        }
        for each in range(4)
    ]
    sides, terms = ["*", "r0", requests[0]["group"][:5].strip()], [Decimal("0.3"), Decimal(0)]
    rules = [
        {
            "first": chance.choice(sides),
            "second": chance.choice(sides),
            "relation": chance.choice([">=", "clear"]),
            "distance": [chance.choice(terms)],
            "cost": chance.choice(["", "2", "3"]),
        }
        for _ in range(2)
    ]
    reuse = [
        {"within": [Decimal(5)], "distance": terms[:1], "cost": "1", "floors_apart": n}
        for n in "01"
    ]
    exclusions = [{"from": [band[2]], "to": [band[2] + Decimal("0.1")], "group": sides[2]}]
    return {"requests": requests, "rules": rules, "reuse": reuse, "exclusions": exclusions}


def saved(folder, tables, chance=None):
    """Without `chance`, as the docs have it."""
    for name, rows in tables.items():
        columns = chance.sample(list(rows[0]), len(rows[0])) if chance else list(rows[0])
        written = [_column(column, [row[column] for row in rows], chance) for column in columns]
        is_renamed = chance and chance.random() < 0.5 and name != "exclusions"
        stem = f"sheet {len(name)}{name[1]}" if is_renamed else name
        with (folder / f"{stem}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter="\t" if chance else ",").writerows(
                zip(*written, strict=True)
            )
    return read(folder)


def _column(name, cells, chance):
    heading = SYNONYMS.get(name, name).upper() if chance and chance.random() < 0.5 else name
    if name not in FREQUENCY + LENGTH:
        return [heading, *cells]
    factors, base = (HERTZ, "MHz") if name in FREQUENCY else (METRES, "ft")
    unit = chance.choice([each for each in factors if each != "mi"]) if chance else base
    ending = f" {unit}" if chance and chance.random() < 0.3 else ""
    texts = (
        " ".join(f"{each * factors[base] / factors[unit]:.12f}{ending}" for each in cell)
        for cell in cells
    )
    return [heading if ending else f"{heading} ({unit})", *texts]


def values(problem):
    def best(objective):
        task = Task(problem, objective)
        if problem.stranded.any() and objective is not Objective.BLOCKING:
            return None
        found = optimum(task)
        if found is not None and objective is Objective.SPAN:
            return Decimal(found).scaleb(-task.decimals) * HERTZ[problem.units.frequency]
        return found

    return [best(Objective(each)) for each in ("order", "span", "blocking", "interference")]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seeds)
def test_units_order_and_spelling_change_no_value(tmp_path_factory, seed):
    plain = saved(tmp_path_factory.mktemp("plain"), network(seed))
    varied = saved(tmp_path_factory.mktemp("varied"), network(seed), random.Random(seed))
    assert values(varied) == values(plain)
    for name in ("net.json", "net.xlsx", "net"):
        write(path := tmp_path_factory.mktemp("copy") / name, varied)
        varied = read(path)
        assert values(varied) == values(plain)


@pytest.mark.parametrize("form", ["office.json", "office.xlsx"])
def test_a_row_added_after_converting_gets_its_rules(tmp_path, form):
    office = read(copied("office", tmp_path))
    write(tmp_path / form, office)
    write(tmp_path / "back", read(tmp_path / form))
    for folder in ("office", "back"):
        rows = list(csv.DictReader((tmp_path / folder / "requests.csv").read_text().splitlines()))
        with (tmp_path / folder / "requests.csv").open("a", newline="") as file:
            csv.DictWriter(file, rows[1]).writerow(rows[1] | {"request": "New"})
    grown, back = read(tmp_path / "office"), read(tmp_path / "back")
    assert len(grown.rules) > len(office.rules)
    assert (back.requests, back.units) == (grown.requests, grown.units)
    assert (back.rules.distance.tolist(), back.exclusions) == (
        grown.rules.distance.tolist(),
        grown.exclusions,
    )
