import pytest

from fapmip.formats import read, write
from fapmip.model import check
from tests.formats.support import SAMPLES, copied, edit, refusal


def test_the_stored_sample_of_version_1_is_read_and_written_unchanged(tmp_path):
    problem = read(SAMPLES / "network-v1.json")
    assert check(problem, {"Bühne/0": 470.5, "Bühne/1": 471, "=mic": 470.5}).value == 2.5 + 0.25
    write(tmp_path / "again.json", problem)
    assert (tmp_path / "again.json").read_bytes() == (SAMPLES / "network-v1.json").read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 4', "its version is 4, and this fapmip reads 1 to 3"),
        ('"demand"', '"demands"', "requests[0]: there is no key 'demands'; did you mean 'demand'?"),
        ('"demand": 2', '"demand": true', 'requests[0]: "demand" must be a whole number'),
        ('"distance": 0.4', '"distance": NaN', 'rules[0]: "distance" must be a number'),
        ('"second": "=mic"', '"second": "mic"', "rules[1]: there is no request 'mic'; did you"),
        ('"sample",', '"sample"', "line 5, column 3: it is not valid JSON"),
    ],
)
def test_faults_have_their_places(tmp_path, old, new, message):
    path = copied("network-v1.json", tmp_path)
    edit(path, old, new)
    assert message in refusal(path)
