"""Print the recorded.json of the release that is named, as in `record e32cdd1`.

It is run once, with the release itself, whose internals it may use.
"""

import dataclasses
import enum
import inspect
import io
import json
import re
import sys
import tempfile
import typing
from contextlib import chdir, redirect_stdout
from pathlib import Path

import fapmip
from tests.release import surface
from tests.release.surface import HERE, RELEASES

DOCS = Path(fapmip.__file__).parents[2] / "docs"
API_PAGES = ("api.md", "bounds.md", "plan-page.md", "studies.md", "methods/periods.md")
OTHER_NAMES = ["fapmip.model:evaluate", "fapmip.solve.methods:Method"]
NAMED_IN_ANOTHER_SENSE = {"kinds", "prices", "scan"}
NOT_MADE_BY_USERS = ("fapmip:Check", "fapmip:Result")
JSON_COMMANDS = [
    "solve @wifi --workers 1",
    "solve @wifi --workers 1 --objective order",
    "solve @wifi --workers 1 --objective blocking --current @wifi-plan.csv",
    "solve @tv.json --workers 1 --objective order --then span",
    "solve @spacing.json --workers 1 --objective spacing",
    "solve @links --workers 1 --verbose",
    "check @wifi @wifi-plan.csv",
    "check @show.json @show-plan.xlsx --objective blocking",
    "check @wifi @wifi-plan.csv --objective order",
    "bound @wifi --time-limit 1 --kind dual",
    "bound @wifi --objective order --kind clique",
    "bound @links --objective order --kind clique",
    "verify @wifi @wifi-proof.json",
    "verify @links @wifi-proof.json",
    "replay @wifi --periods 1 --iterations 10 --workers 1",
    "info @microphones",
    "info @office",
    "info @show --scan @show/scan.csv --threshold=-85",
    "info philadelphia-p3",
    "list",
    "generate made.json --requests 40",
    "generate made.json --layout hexagonal --requests 7",
]


def run(*arguments):
    from fapmip.cli import main

    with redirect_stdout(io.StringIO()) as output:
        try:
            main(arguments)
        except SystemExit as ended:
            return ended.code, output.getvalue()


def documented():
    """The words that the manual sets as code. Attributes that it does not name are internal."""
    manual = "".join((DOCS / page).read_text("utf-8") for page in API_PAGES)
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))
    keys = surface.stored(RELEASES[-1], "interface")["solve_keys"]
    return {*re.findall(r"\w+", code), *keys} - NAMED_IN_ANOTHER_SENSE


def public(thing):
    return sorted(name for name in documented().intersection(dir(thing)) if name[0] != "_")


def python_names():
    signatures, members, bases = {}, {}, {}
    for path in [*(f"fapmip:{name}" for name in fapmip.__all__), *OTHER_NAMES]:
        thing = surface.find(path)
        if isinstance(thing, enum.EnumType):
            members[path] = {each.name: each.value for each in thing}
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            bases[path] = thing.__base__.__name__
        elif path not in NOT_MADE_BY_USERS:
            signatures[path] = surface.signature(thing)
            if inspect.isclass(thing) and path.startswith("fapmip:"):
                for name in public(thing):
                    method = getattr(thing, name)
                    if inspect.isfunction(method) or inspect.ismethod(method):
                        signatures[f"{path}.{name}"] = surface.signature(method)
    attributes = {name: public(each) for name, each in surface.specimens().items()}
    return {
        "all": fapmip.__all__,
        "signatures": signatures,
        "enums": members,
        "exceptions": bases,
        "attributes": attributes,
    }


def commands(release):
    helps = {name: run(name, "--help")[1] for name in surface.stored(release, "interface")["flags"]}
    answers = {}
    for line in JSON_COMMANDS:
        status, output = run(*surface.arguments(line), "--json")
        keys = surface.keys(json.loads(output))
        # The keys under these are data: the names of networks' domains and of objectives.
        keys = {each for each in keys if not re.search(r"(domains|best_known)\.", each)}
        answers[line] = {"status": status, "keys": sorted(keys)}
    return {
        "options": {name: surface.options(each) for name, each in helps.items()},
        "json": answers,
    }


def methods():
    """For each parameter, its default and every named choice."""
    from fapmip.solve.engines import BOUNDS, METHODS, NAMES
    from fapmip.solve.methods import find_method

    described = {}
    for method in map(find_method, [*METHODS, *(f"bound:{row.name}" for row in BOUNDS)]):
        hints, values = typing.get_type_hints(method.params), {}
        for field in dataclasses.fields(method.params):
            is_choice = typing.get_origin(hints[field.name]) is typing.Literal
            choices = typing.get_args(hints[field.name]) if is_choice else [field.default]
            values[field.name] = ["none" if each is None else each for each in choices]
        objectives = list(dict.fromkeys(method.objectives))
        described[method.name] = {"objectives": objectives, "params": values}
    described["hybrid"]["params"] |= {"only": list(NAMES), "without": list(NAMES)}
    return described


def samples(release):
    networks, plans = {}, {}
    for network, plan, _, _ in surface.stored(release, "interface")["plans"]:
        problem = fapmip.read(HERE / release / network)
        networks[network] = surface.content(problem)
        plans[plan] = dict(fapmip.read_plan(HERE / release / plan, problem))
    return {"networks": networks, "plans": plans}


def layout(value, depth=0):
    """JSON with one entry on a line, two levels down."""
    if depth == 2 or not isinstance(value, dict):
        return json.dumps(value)
    margin = " " * depth
    lines = (
        f"{margin} {json.dumps(key)}: {layout(each, depth + 1)}" for key, each in value.items()
    )
    return "{\n" + ",\n".join(lines) + f"\n{margin}}}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        release = sys.argv[1]
        recorded = samples(release)
        if release in RELEASES:
            recorded = {**python_names(), **commands(release), "methods": methods(), **recorded}
    print(layout(recorded))
