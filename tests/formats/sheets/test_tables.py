import csv
import io
import itertools
import math
import random
import re
import warnings

import pytest

from fapmip.formats import read
from fapmip.model.errors import InputWarning
from tests.formats.support import contents, copied, frequencies_of, refusal, rules_of, tables

TWO = "request,frequencies\na,1-9\nb,1-9\n"
RULE = "first,second,distance\na,a,0\n"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1 6 11", "1 6 11"),
        ("1, 6, 11", "1 6 11"),
        ("1,6,11", "1 6 11"),
        ("1;6", "1 6"),
        ("1 – 3 7", "1 2 3 7"),
        ("1-2,7-8", "1 2 7 8"),
        ("470.1-470.16:0.025", "470.1 470.125 470.15"),
        ("470,100-470,150:0,025", "470.100 470.125 470.150"),
        ("470,1 470,5", "470.1 470.5"),
        ("-2 -1 1", "-2 -1 1"),
        ("open", ""),
    ],
)
def test_spellings_of_frequencies(tmp_path, cell, expected):
    tables(tmp_path, requests=f'request,frequencies\na,"{cell}"\n', rules=RULE)
    assert frequencies_of(read(tmp_path)) == expected


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("1,6", "'1,6' is ambiguous; write '1 6' for a list, or '1.6' for decimals"),
        ("2,412 2,437", "is ambiguous"),
        ("13-Jan", "is a date"),
        ("Jan 13", "is a date"),
        ("01.06.2011", "is a date"),
        ("1/13/2025", "is a date"),
        ("2025-01-13 00:00:00", "is a date"),
        ("470.1-478", "needs a step"),
        ("9-1", "must run upward"),
        ("1-9:0", "must run upward"),
        ("1-1000000000", "more than the limit"),
        ("470 THz", "'THz' is no frequency"),
        ("", "it is empty"),
    ],
)
def test_doubtful_frequencies_are_refused(tmp_path, cell, message):
    found = refusal(tables(tmp_path, requests=f'request,frequencies\na,"{cell}"\n'))
    assert "requests.csv, line 2, column frequencies: " in found
    assert message in found


def test_a_date_shown_as_a_number_raises_a_doubt(tmp_path):
    tables(tmp_path, requests="request,frequencies\na,1 6\nb,45670\n", rules=RULE)
    with pytest.warns(InputWarning, match="line 3, column frequencies: 45670 may be a date"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("rules", "cost"),
    [
        ("a;b;1;1.234,5", "1234.5"),
        ("a;b;1;1 000", "1000"),
        ("a;b;1;1,250", "1.25"),
        ("a;b;1.5;1.250", "1.25"),
        ("a;b;1;1.000", None),
        ("a;b;1,5;1.000", None),
        ("a,b,1,1.000", "1"),
        ('a,b,1,"1,000"', None),
        ('a,b,"1,5","1,250"', "1.25"),
    ],
)
def test_thousands_are_told_from_decimals_or_refused(tmp_path, rules, cost):
    header = rules[1].join(("first", "second", "distance", "cost"))
    tables(tmp_path, requests=TWO, rules=f"{header}\n{rules}\n")
    if cost is None:
        assert re.search("line 2, column cost: the cost .* is ambiguous", refusal(tmp_path))
    else:
        assert rules_of(read(tmp_path))[0][3] == cost


def with_decimal_commas(rows):
    return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]


SPELLINGS = {
    "mark": (list, ",", "utf-8-sig"),
    "tabs": (list, "\t", "utf-16"),
    "semicolons": (list, ";", "cp1252"),
    "decimal commas": (with_decimal_commas, ";", "utf-8"),
    "quoted decimal commas": (with_decimal_commas, ",", "utf-8"),
    "decimal commas and tabs": (with_decimal_commas, "\t", "utf-16"),
    "capitals": (lambda rows: [[cell.upper() for cell in rows[0]], *rows[1:]], ",", "utf-8"),
    "spaces": (lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows], ",", "utf-8"),
    "empty rows": (lambda rows: [x for row in rows for x in ([], ["", ""], row)], ",", "utf-8"),
    "title": (lambda rows: [["Plan for May, draft", ""], [], *rows], ";", "utf-8"),
    "notes": (lambda rows: [[*row, "a, b; c"] for row in rows], ",", "utf-8"),
    "indented": (lambda rows: [["", *row] for row in rows], ",", "utf-8"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("example", ["wifi", "microphones", "links"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_ordinary_spelling_of_an_example_reads_the_same(tmp_path, example, spelling):
    change, separator, encoding = SPELLINGS[spelling]
    warnings.filterwarnings("ignore", ".*'(a, b; c|On-Air.Csv)' is (no request, and is )?ignored")
    folder = copied(example, tmp_path)
    for path in list(folder.iterdir()):
        text = io.StringIO()
        rows = list(csv.reader(path.read_text().splitlines()))
        csv.writer(text, delimiter=separator).writerows(change(rows))
        path.unlink()
        path.with_name(path.name.title()).write_bytes(text.getvalue().encode(encoding))
    assert contents(read(folder)) == contents(read(example))


def test_all_faults_are_reported_at_once(tmp_path):
    requests = "request,frequencies,demand\nStage,1-9,two\nFoyer,1-9,\nHall,1,x\n"
    rules = "first,second,distance,relation\nStag,foyer,-1,<\nStage,Foyer,0,5,>\n"
    found = refusal(tables(tmp_path, requests=requests, rules=rules)).replace(str(tmp_path), "")
    assert [line.lstrip(" /\\") for line in found.splitlines()] == [
        "6 faults",
        "requests.csv, line 2, column demand: the demand 'two' is not a number",
        "requests.csv, line 4, column demand: the demand 'x' is not a number",
        "rules.csv, line 2, column first: there is no request 'Stag'; did you mean 'Stage'?",
        "rules.csv, line 2, column distance: the distance -1 cannot be negative",
        "rules.csv, line 2, column relation: the relation '<' is not >=, >, =, clear, <= or !=",
        "rules.csv, line 3: it has more cells than the header's 4; "
        "put a cell that holds ',' in double quotes",
    ]


def test_a_mistyped_required_column_is_named(tmp_path):
    found = refusal(tables(tmp_path, requests="request,frequncies\na,1\n"))
    assert "line 1: the header lacks the column frequencies" in found
    assert "is it 'frequncies'? Add it, or give --column frequncies=frequencies" in found


def test_an_open_quote_does_not_swallow_rules(tmp_path):
    tables(tmp_path, requests=TWO, rules='first,second,distance,note\na,b,1,"see\na,b,2,\n')
    assert "rules.csv, line 2: a double quote opens and is never closed" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"rules": "first,second,distance,costs\na,b,1,5\n"}, "'costs' is ignored; did you mean"),
        ({"rules": RULE, "matrx": ",c\nc,1\n"}, "'matrx.csv' is ignored; did you mean 'matrix'"),
        ({}, "any plan is valid"),
        ({"rules": RULE, "reuse": ""}, "reuse.csv is empty"),
        ({"requests": "request,frequencies,demand\na,1\nb,1-9,2\n", "rules": RULE}, "may share"),
        ({"matrix": ",a,b\na,,1\nb,2,\n"}, "not symmetric"),
        (
            {
                "requests": "request,frequencies,x,y\na,1,0,0\nb,1\n",
                "reuse": "within,distance\n1,1",
            },
            "without a position get no rules",
        ),
    ],
)
def test_likely_slips_give_a_warning(tmp_path, texts, message):
    with pytest.warns(InputWarning) as given:
        read(tables(tmp_path, **{"requests": TWO, **texts}))
    assert any(message in str(each.message) for each in given)


@pytest.mark.parametrize("count", [40, 600])  # without and with the spatial index
def test_reuse_binds_the_pairs_that_are_strictly_closer(tmp_path, count):
    chance = random.Random(count)
    points = [(chance.randrange(count // 2), chance.randrange(20)) for _ in range(count)]
    rows = "".join(f"{at},1 2,{x / 10},{y / 10 + 5000}\n" for at, (x, y) in enumerate(points))
    tables(tmp_path, requests=f"request,frequencies,x,y\n{rows}", reuse="within,distance\n0.5,1\n")
    assert rules_of(read(tmp_path)) == [
        (str(one), str(other), ">=1", "")
        for one, other in itertools.combinations(range(count), 2)
        if math.dist(points[one], points[other]) < 5
    ]


@pytest.mark.parametrize(
    "matrix",
    [",a,b\na,3,2\nb,2,0\n", "name,b,a\nb,-,2\na,,3\n", "a,b\na,3,2\nb,2,x\n", ",a,b\na,3\nb,2\n"],
)
def test_a_matrix_gives_one_rule_for_a_pair(tmp_path, matrix):
    problem = read(tables(tmp_path, requests=TWO, matrix=matrix))
    assert rules_of(problem) == [("a", "a", ">=3", ""), ("a", "b", ">=2", "")]


def test_a_matrix_must_be_square(tmp_path):
    found = refusal(tables(tmp_path, requests=TWO, matrix=",a,bb\na,1,x\nb,y,1\n"))
    assert "line 3, column a: the distance 'y' is not a number" in found
    assert "line 3: 'b' has no column; is it 'bb'?" in found


def test_too_many_choices_are_refused_before_they_are_spelled_out(tmp_path):
    rows = "".join(f"{at},{at}-{at + 99_999}\n" for at in range(2000))
    assert "more than the limit" in refusal(
        tables(tmp_path, requests=f"request,frequencies\n{rows}")
    )
