"""What users see of the installed fapmip, as plain data that can be stored and compared."""

import hashlib
import inspect
import json
import pkgutil
import re
from functools import cache
from pathlib import Path

import pytest

import fapmip

HERE = Path(__file__).parent
RELEASES = ("55d3e65", "e32cdd1")
VERSIONS = ("55d3e65", "0.2.0", "e32cdd1")  # whose files are kept
LONGEST_LIST = 3000  # characters. Of a longer one only the hash is recorded
OPAQUE = "<a default that is no plain value>"


@cache
def stored(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text("utf-8"))


def each_recorded(section, releases=RELEASES):
    """Run a test for every entry of that section of recorded.json, in each release."""
    cases = [
        pytest.param(release, name, released, id=f"{release}-{name}")
        for release in releases
        for name, released in stored(release, "recorded")[section].items()
    ]
    return pytest.mark.parametrize(("release", "name", "released"), cases)


def sample(name):
    """The file of that name from the earliest release that has one."""
    return next(path for release in RELEASES if (path := HERE / release / name).exists())


def network(folder, name):
    """A network that is stored in the folder, or else the catalogue's of that name."""
    return folder / name if (folder / name).exists() else name


def find(path):
    """The object at a path such as `fapmip:Problem.encode`."""
    return pkgutil.resolve_name(path)


def plain(value):
    return json.loads(json.dumps(value, default=str))


def signature(function):
    """Each parameter by name: its kind and then its default, if it has one."""
    described = {}
    for name, parameter in inspect.signature(function).parameters.items():
        described[name] = [parameter.kind.name]
        if parameter.default is not parameter.empty:
            is_plain = isinstance(parameter.default, str | int | float | tuple | None)
            described[name].append(plain(parameter.default) if is_plain else OPAQUE)
    return described


def broken_calls(old, new):
    """Why a call that fits the signature `old` could fail, or mean something else, with `new`."""

    def positional(parameters):
        return [name for name, (kind, *_) in parameters.items() if kind.startswith("POSITIONAL")]

    faults = []
    for name, (kind, *default) in old.items():
        if name not in new:
            faults.append(f"{name} is gone")
        elif new[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            faults.append(f"{name} is now {new[name][0]}")
        elif default and new[name][1:] != default:
            faults.append(f"the default of {name} was {default} and is {new[name][1:]}")
    if positional(new)[: len(positional(old))] != positional(old):
        faults.append(f"the order was {positional(old)} and is {positional(new)}")
    for name, (kind, *default) in new.items():
        if name not in old and not default and not kind.startswith("VAR"):
            faults.append(f"{name} is new and has no default")
    return faults


def specimens():
    """One of each kind of object that users make or are given."""
    problem = fapmip.read(sample("wifi"))
    result = fapmip.solve(problem, time_limit=10, workers=1)
    verdict = fapmip.check(problem, result.plan)
    chained = fapmip.solve(fapmip.read(sample("tv.json")), "order", workers=1, then="span")
    played = fapmip.replay(problem, periods=1, iterations=10, workers=1)
    return {
        "Problem": problem,
        "Request": problem.requests[0],
        "Domain": fapmip.Domain([1, 6, 11]),
        "Rule": fapmip.Rule("a", "b", 1),
        "Equipment": fapmip.Equipment("handheld", 0.3),
        "Exclusion": fapmip.Exclusion(1, 2),
        "Pair": fapmip.Pair("a", 1, "b", 2),
        "Radio": fapmip.Radio("own", {"A": (10, 2)}),
        "Reuse": fapmip.Reuse(10, 1),
        "Zones": fapmip.Zones("stage", "foyer"),
        "Result": result,
        "Result.then": chained.then,
        "Plan": result.plan,
        "Check": verdict,
        "Result.trace[0]": result.trace[0],
        "Check.broken[0]": verdict.broken[0],
        "bound()": fapmip.bound(problem, "order", "clique"),
        "verify()": fapmip.verify(problem, sample("wifi-proof.json")),
        "replay()": played,
        "replay().periods[0]": played.periods[0],
    }


def options(help_text):
    """Each option's spellings, such as `-o, --output`, and whether it takes a value."""
    lines = re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)( \S)?", help_text, re.MULTILINE)
    return {spellings: bool(value) for spellings, value in lines}


def keys(document, prefix=""):
    """The paths of all keys in a JSON document, such as `retunes[].carrier`."""
    if isinstance(document, list):
        return {path for each in document for path in keys(each, f"{prefix}[]")}
    if not isinstance(document, dict):
        return set()
    paths = {f"{prefix}.{key}".lstrip("."): value for key, value in document.items()}
    return {*paths, *(inner for path, value in paths.items() for inner in keys(value, path))}


def arguments(command_line):
    """The words of a command line, in which @ marks the name of a sample."""
    return [str(sample(word[1:])) if word[0] == "@" else word for word in command_line.split()]


def shortened(frequencies):
    text = str(frequencies)
    return text if len(text) <= LONGEST_LIST else hashlib.sha256(text.encode()).hexdigest()


def content(problem):
    """All but the rules' terms, which a certificate's fingerprint covers."""
    requests = [
        [each.name, each.demand, each.current, each.move_cost, each.position]
        for each in problem.requests
    ]
    return {
        "rules": len(problem.rules),
        "decimals": problem.decimals,
        "domains": [shortened(problem.domains[each].tolist()) for each in problem.request_domain],
        "requests": [json.dumps(each, default=float) for each in requests],
    }
