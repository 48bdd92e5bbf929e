"""What import-linter cannot see, since `fapmip.model` hands its names on."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import fapmip

SOURCE = Path(fapmip.__file__).parents[1]


def nodes(folder):
    for path in sorted((SOURCE / folder).rglob("*.py")):
        yield from ((path, each) for each in ast.walk(ast.parse(path.read_text("utf-8"))))


@pytest.mark.parametrize("folder", ["search", "bounds", "exact", "presolve/cuts"])
def test_an_engine_knows_only_the_model(folder):
    stated = {"Objective", "Problem", "Task", "evaluate", "task", "problem"}
    for path, node in nodes(f"fapmip/{folder}"):
        assert getattr(node, "id", None) not in stated and getattr(node, "attr", None) != "task", (
            path
        )


def test_no_two_classes_share_a_name():
    every = (node for folder in ("fapmip", "heuristics") for _, node in nodes(folder))
    names = Counter(each.name for each in every if isinstance(each, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
