"""The hardware and the versions that a run had."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from fapmip import __version__
from fapmip.board.settings import available_cores

LIBRARIES = ("numpy", "numba", "scipy", "ortools", "pyscipopt")


@cache
def describe_machine() -> dict[str, str]:
    versions = [f"fapmip {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in LIBRARIES]
    system = f"{platform.system()} {platform.machine()}"
    return {
        "hardware": f"{_processor()}, {available_cores()} cores, {system}",
        "versions": ", ".join(versions),
    }


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return model[1]
    return platform.processor() or "unknown processor"
