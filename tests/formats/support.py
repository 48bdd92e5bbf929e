"""Samples, and ways to compare networks."""

import shutil
from pathlib import Path

import pytest

from fapmip.formats import catalogue, read
from fapmip.formats.text.rule_columns import rule_rows
from fapmip.model import InputError
from fapmip.model.kinds import RELATIONS

SAMPLES = Path(__file__).parent / "samples"
# An option that changes no network, but under which no faulty column is left out.
NO_FIRST_RELEASE = {"defaults": {"demand": 1}}


def copied(name, folder):
    """A sample or a bundled example, in a place where a test may change it."""
    source = SAMPLES / name if (SAMPLES / name).exists() else catalogue.locate(name)
    copy = shutil.copytree if source.is_dir() else shutil.copy
    return Path(copy(source, folder / name))


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def tables(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return folder


def refusal(*arguments, call=read, **keywords):
    with pytest.raises(InputError) as raised:
        call(*arguments, **keywords)
    return str(raised.value)


def rules_of(problem):
    """Each rule as (first, second, relation and distance, cost)."""
    names = list(problem.index)
    return [
        (names[first], names[second], RELATIONS[terms.relation].symbol + terms.distance, terms.cost)
        for first, second, terms in rule_rows(problem.rules)
    ]


def frequencies_of(problem, request=0):
    domain = problem.domains[problem.request_domain[request]]
    return " ".join(map(problem.frequency_text, domain))


def contents(problem):
    """All that a network says, in a form that compares."""
    requests = [
        (each.name, frequencies_of(problem, at), each.demand, each.current, each.position)
        for at, each in enumerate(problem.requests)
    ]
    return requests, problem.move_cost.tolist(), list(rule_rows(problem.rules))
