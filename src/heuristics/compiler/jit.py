"""The decorators that compile the search.

Compiled code allocates nothing: its arrays are made in Python and passed in. That lets numba
drop reference counting, which otherwise costs more than the search itself.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from heuristics.compiler.cache import KernelCache
from heuristics.compiler.timer import compile_timer

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS: dict[str, Any] = {}
# Where numba lacks one of the private names that make us quicker, its plain way serves.
with suppress(ImportError):
    from numba.core.cpu import CPUTargetOptions

    _OPTIONS |= {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
with suppress(ImportError):
    from heuristics.compiler.link_only import LinkOnly

    _HELPER_OPTIONS["pipeline_class"] = LinkOnly


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached, and runs without the GIL."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, register_jitable(**_OPTIONS, **_HELPER_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A small helper, copied into each of its callers."""
    decorate = register_jitable(**_OPTIONS, **_HELPER_OPTIONS, forceinline=True)
    return cast(Function, decorate(function))


class _CompileListener(event.Listener):
    def on_start(self, started: event.Event) -> None:
        cache = getattr(started.data["dispatcher"], "_cache", None)
        compile_timer.start(is_kernel=isinstance(cache, KernelCache))

    def on_end(self, _: event.Event) -> None:
        compile_timer.end()


event.register("numba:compile", _CompileListener())
