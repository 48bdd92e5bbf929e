"""Every call, attribute and parameter that the release offered is still there."""

import builtins

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import SAMPLES

RELEASED = surface.stored("recorded")


@pytest.fixture(scope="module")
def specimens():
    return surface.specimens()


def test_all_names_are_still_exported():
    assert len(RELEASED["all"]) == 27
    assert set(RELEASED["all"]) <= set(fapmip.__all__)


@pytest.mark.parametrize("path", RELEASED["signatures"])
def test_released_calls_still_fit(path):
    now = surface.signature(surface.find(path))
    assert surface.broken_calls(RELEASED["signatures"][path], now) == []


@pytest.mark.parametrize(
    ("changed", "is_allowed"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda z, b=1, *, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
    ],
)
def test_a_signature_may_only_grow(changed, is_allowed):
    old = surface.signature(lambda a, b=1, *, c=2: 0)
    assert (not surface.broken_calls(old, surface.signature(changed))) == is_allowed


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_objects_keep_their_attributes(name, specimens):
    assert [
        each for each in RELEASED["attributes"][name] if not hasattr(specimens[name], each)
    ] == []


@pytest.mark.parametrize("path", RELEASED["enums"])
def test_enum_members_equal_their_released_words(path):
    for name, word in RELEASED["enums"][path].items():
        member = surface.find(path)[name]
        assert member == str(member) == member.value == word


@pytest.mark.parametrize("path", RELEASED["exceptions"])
def test_exceptions_are_caught_by_their_released_bases(path):
    assert issubclass(surface.find(path), getattr(builtins, RELEASED["exceptions"][path]))


class Accepted(Exception):
    pass


def check_study(parts):
    """A study is checked whole before its first report of progress, so no method has to run."""

    def stop(_):
        raise Accepted

    network = {"network": str(SAMPLES / "wifi")}
    with pytest.raises(Accepted):
        fapmip.compare({"instances": [network], "part": parts}, "study", on_progress=stop)


@pytest.mark.parametrize("method", RELEASED["methods"])
def test_methods_take_their_released_parameters(method):
    released = RELEASED["methods"][method]
    methods = [method] + [
        {"method": method, "name": key, "params": {key: values}}
        for key, values in released["params"].items()
    ]
    for each in methods:
        check_study([{"objective": released["objectives"][0], "methods": [each]}])


@pytest.mark.parametrize("method", RELEASED["methods"])
def test_methods_serve_their_released_objectives(method):
    for objective in RELEASED["methods"][method]["objectives"]:
        check_study([{"objective": objective, "methods": [method]}])


@pytest.mark.parametrize(
    ("objective", "params"), [("order", {"no_such_thing": 1}), ("interference", {})]
)
def test_that_check_would_notice_a_lost_parameter_or_objective(objective, params):
    with pytest.raises(fapmip.InputError):
        check_study([{"objective": objective, "methods": [{"method": "daco", "params": params}]}])
