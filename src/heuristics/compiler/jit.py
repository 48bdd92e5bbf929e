"""The decorators that compile the search, and the cache of what they compile.

Compiled code allocates nothing: its arrays are made in Python and passed in. That lets numba
drop reference counting, which otherwise costs more than the search itself.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from heuristics.compiler.link_only import LinkOnly
from heuristics.compiler.timer import compile_timer

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDER_LOCK = Lock()  # numba has one setting for the folder, and workers import at the same time
_PACKAGE = Path(__file__).parents[1]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and runs without the GIL."""
    config: Any = numba.config
    with _FOLDER_LOCK:
        users_folder, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(function.__module__)
        try:
            compiled = numba.njit(nogil=True, **_OPTIONS)(function)
            compiled._cache = _QuickCache(function)
            return cast(Function, compiled)
        finally:
            config.CACHE_DIR = users_folder


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, register_jitable(**_OPTIONS, pipeline_class=LinkOnly)(function))


def inline(function: Function) -> Function:
    """A small helper, copied into each of its callers."""
    decorate = register_jitable(**_OPTIONS, pipeline_class=LinkOnly, forceinline=True)
    return cast(Function, decorate(function))


class _QuickCache(FunctionCache):
    """numba imports its whole compiler, and scipy, before it loads code that needs neither."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if hasattr(self, "_load_overload"):
            with suppress(OSError):
                return self._load_overload(sig, target_context)
        return super().load_overload(sig, target_context)


@cache
def _cache_folder(module: str) -> str:
    """numba watches only a kernel's own file, so the folder is named for all that it imports."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_bytes()
            waiting += re.findall(r"from (heuristics[\w.]*) import", sources[name].decode())
    stamp = hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()
    return str(_cache_root() / f"{module}-{stamp[:12]}")


@cache
def _cache_root() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen) if chosen else platformdirs.user_cache_path("fapmip") / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="fapmip-"))  # private, since numba unpickles from it
    return root


class _CompileListener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        compile_timer.start()

    def on_end(self, _: event.Event) -> None:
        compile_timer.end()


event.register("numba:compile", _CompileListener())
