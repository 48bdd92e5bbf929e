"""Compiled kernels on disk: one file each, so that no damage and no race can fail a run.

numba's own cache numbers its files without a lock and trusts whatever it finds in them.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs

VERSIONS = sys.version, numba.__version__, llvmlite.__version__, np.__version__
CHECKSUM_BYTES = 32

_SOURCES = Path(__file__).parents[2]


class KernelCache:
    """What a dispatcher of numba asks of its cache. Any failure to load is a miss."""

    has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        # Read now: by the time of a first call, the files may no longer be what was imported.
        self._source = _source_digest(Path(function.__code__.co_filename))

    @property
    def cache_path(self) -> Path:
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        return Path(chosen) if chosen else platformdirs.user_cache_path("fapmip") / "kernels"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba's, it does not first import the whole compiler, and scipy."""
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            path = self._path(signature, context)
            stored = path.read_bytes()
            content = stored[CHECKSUM_BYTES:]
            if stored[:CHECKSUM_BYTES] == _checksum(path, content):
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            path, content = (
                self._path(signature, compiled.target_context),
                dumps(compiled._reduce()),
            )
            _replace(path, _checksum(path, content) + content)
        except Exception as error:
            if not KernelCache.has_warned:
                KernelCache.has_warned = True
                logging.getLogger("heuristics").warning(
                    f"warning: compiled code cannot be saved ({error}), so the next run compiles "
                    "again. NUMBA_CACHE_DIR chooses another folder."
                )

    def flush(self) -> None:
        """No file ever goes stale, since its name says all that it depends on."""

    def _path(self, signature: Any, context: Any) -> Path:
        key = self._source, str(signature), context.codegen().magic_tuple(), VERSIONS
        return (
            self.cache_path / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"
        )


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the name, so that no file can pass for another."""
    return hashlib.sha256(path.name.encode() + content).digest()


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _source_digest(file: Path) -> str:
    """Of a kernel's file and of all that it imports from this package."""
    sources: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_bytes()
            modules = re.findall(r"from (heuristics[\w.]*) import", sources[path].decode())
            waiting += [_SOURCES.joinpath(*each.split(".")).with_suffix(".py") for each in modules]
    return hashlib.sha256(b"".join(sorted(sources.values()))).hexdigest()
