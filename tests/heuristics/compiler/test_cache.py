import json
import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

import fapmip
from tests.support.processes import finished, started

KERNEL = """
import numpy as np
from heuristics.compiler.jit import inline, kernel

@inline
def step(number):
    return number + {step}

@kernel
def first(numbers):
    return step(numbers[0])

print(first(np.ones(1, np.int32)), first(np.ones(1)), sum(first._cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    def run(step=1, before="", cache="cache"):
        (tmp_path / "script.py").write_text(before + KERNEL.format(step=step))
        places = {"NUMBA_CACHE_DIR": str(tmp_path / cache), "TMPDIR": str(tmp_path)}
        command = [sys.executable, tmp_path / "script.py"]
        ended = subprocess.run(command, capture_output=True, text=True, env=os.environ | places)
        return ended.stdout.strip(), ended.stderr

    return run


def test_a_damaged_swapped_or_stale_file_is_a_miss(run, tmp_path):
    assert (run()[0], run()[0]) == ("2 2.0 0", "2 2.0 2")
    one, other = sorted((tmp_path / "cache").iterdir())
    content = one.read_bytes()
    one.write_bytes(content[:900] + bytes(900) + content[1800:]), other.write_bytes(content)
    assert run()[0] == "2 2.0 0"
    one.write_bytes(b"")
    assert (run()[0], run(step=2)[0]) == ("2 2.0 1", "3 3.0 0")


def test_a_cache_that_cannot_be_written_is_one_warning_and_leaves_nothing(run, tmp_path):
    output, messages = run(cache="script.py/cache")
    assert output == "2 2.0 0" and messages.count("cannot be saved") == 1
    assert [each.name for each in tmp_path.iterdir()] == ["script.py"]


def test_plain_numba_serves_where_its_private_names_are_missing(run):
    missing = """import numba
del numba.core.compiler.CompileResult._reduce, numba.core.codegen.JITCodeLibrary
"""
    assert run(before=missing)[0] == "2 2.0 0"


def test_eight_first_runs_at_once_succeed_and_leave_a_sound_cache(tmp_path):
    """Their costs differ so much that they compile the same kernels for different types."""
    for cost in (1, 10**12):
        requests = [fapmip.Request(name, [1, 2]) for name in "abc"]
        rules = [fapmip.Rule(*pair, 1, cost=cost) for pair in ("ab", "bc", "ac")]
        fapmip.write(tmp_path / f"{cost}.json", fapmip.Problem(requests, rules))
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}

    def arguments(cost):
        return "solve", tmp_path / f"{cost}.json", "--method", "dsatur", "--json"

    with ExitStack() as stack:
        costs = [1, 10**12] * 4
        runs = [stack.enter_context(started(*arguments(cost), **options)) for cost in costs]
        assert [json.loads(each.communicate()[0])["value"] for each in runs] == costs
    for cost in costs[:2]:
        summary = json.loads(finished(*arguments(cost), **options)[1])
        assert (summary["value"], summary["compile_seconds"]) == (cost, 0)
