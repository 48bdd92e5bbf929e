"""Every call, attribute and parameter that a release offered is still there."""

import builtins

import pytest

import fapmip
from tests.release import surface
from tests.release.surface import RELEASES, each_recorded


@pytest.fixture(scope="module")
def specimens():
    return surface.specimens()


@pytest.mark.parametrize("release", RELEASES)
def test_all_names_are_still_exported(release):
    assert set(surface.stored(release, "recorded")["all"]) <= set(fapmip.__all__)


@each_recorded("signatures")
def test_released_calls_still_fit(release, name, released):
    now = surface.signature(surface.find(name))
    assert surface.broken_calls(released, now) == []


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


@each_recorded("attributes")
def test_objects_keep_their_attributes(release, name, released, specimens):
    assert [each for each in released if not hasattr(specimens[name], each)] == []


@each_recorded("enums")
def test_enum_members_equal_their_released_words(release, name, released):
    for key, word in released.items():
        member = surface.find(name)[key]
        assert member == str(member) == member.value == word


@each_recorded("exceptions")
def test_exceptions_are_caught_by_their_released_bases(release, name, released):
    assert issubclass(surface.find(name), getattr(builtins, released))


class Accepted(Exception):
    pass


def check_study(parts):
    """A study is checked whole before its first report of progress, so no method has to run."""

    def stop(_):
        raise Accepted

    network = {"network": str(surface.sample("wifi"))}
    with pytest.raises(Accepted):
        fapmip.compare({"instances": [network], "part": parts}, "study", on_progress=stop)


@each_recorded("methods")
def test_methods_take_their_released_parameters(release, name, released):
    methods = [name] + [
        {"method": name, "name": key, "params": {key: values}}
        for key, values in released["params"].items()
    ]
    for each in methods:
        check_study([{"objective": released["objectives"][0], "methods": [each]}])


@each_recorded("methods")
def test_methods_serve_their_released_objectives(release, name, released):
    for objective in released["objectives"]:
        check_study([{"objective": objective, "methods": [name]}])


@pytest.mark.parametrize(
    ("objective", "params"), [("order", {"no_such_thing": 1}), ("interference", {})]
)
def test_that_check_would_notice_a_lost_parameter_or_objective(objective, params):
    with pytest.raises(fapmip.InputError):
        check_study([{"objective": objective, "methods": [{"method": "daco", "params": params}]}])
