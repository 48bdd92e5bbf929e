"""What users see of the installed fapmip, as plain data that can be stored and compared."""

import inspect
import json
import pkgutil
import re
from functools import cache
from pathlib import Path

import fapmip

SAMPLES = Path(__file__).parent / "55d3e65"
OPAQUE = "<a default that is no plain value>"


@cache
def stored(name):
    return json.loads((SAMPLES / f"{name}.json").read_text("utf-8"))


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
    problem = fapmip.read(SAMPLES / "wifi")
    result = fapmip.solve(problem, time_limit=10, workers=1)
    verdict = fapmip.check(problem, result.plan)
    played = fapmip.replay(problem, periods=1, iterations=10, workers=1)
    return {
        "Problem": problem,
        "Request": problem.requests[0],
        "Domain": fapmip.Domain([1, 6, 11]),
        "Rule": fapmip.Rule("a", "b", 1),
        "Result": result,
        "Plan": result.plan,
        "Check": verdict,
        "Result.trace[0]": result.trace[0],
        "Check.broken[0]": verdict.broken[0],
        "bound()": fapmip.bound(problem, "order", "clique"),
        "verify()": fapmip.verify(problem, SAMPLES / "wifi-proof.json"),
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
    """The words of a command line, in which @ stands for the samples' folder."""
    return [str(SAMPLES / word[1:]) if word[0] == "@" else word for word in command_line.split()]


def content(problem):
    """All but the rules' terms, which a certificate's fingerprint covers."""
    requests = [
        [each.name, each.demand, each.current, each.move_cost, each.position]
        for each in problem.requests
    ]
    return {
        "rules": len(problem.rules),
        "decimals": problem.decimals,
        "domains": [str(problem.domains[each].tolist()) for each in problem.request_domain],
        "requests": [json.dumps(each, default=float) for each in requests],
    }
