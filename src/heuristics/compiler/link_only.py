"""A numba pipeline for functions that are only ever linked into kernels.

By default numba optimises each helper and makes machine code of it, and does both again inside
every caller, which doubles the time to compile. This leans on numba's private names. Where they
are missing, it is the default pipeline.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_HOOKS = ("_optimize_final_module", "_get_module_for_linking", "_ensure_finalized")


class _LinkOnlyLibrary(JITCodeLibrary):
    _finalized: bool

    def _optimize_final_module(self) -> None:
        if not (hasattr(self, "_finalized") and hasattr(self, "_final_module")):
            return super()._optimize_final_module()
        self._finalized = True
        self._get_module_for_linking()  # keeps a whole copy for the callers
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name != "internal":
                function.linkage = "available_externally"  # no machine code is made for these


class LinkOnly(Compiler):
    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None and all(hasattr(JITCodeLibrary, hook) for hook in _HOOKS):
            codegen = self.state.targetctx.codegen()
            self.state.library = _LinkOnlyLibrary(codegen, function.__qualname__)
        return super().compile_extra(function)
