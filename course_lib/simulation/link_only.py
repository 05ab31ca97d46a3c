"""A numba pipeline for functions that only compiled code calls.

numba optimises each function and makes machine code for it, then does both again inside each of
its callers. Our helpers never run on their own, so this leaves that work to the outermost function.

It overrides private parts of numba: `compiler.py` imports it only for versions it was tested with.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class LinkOnlyLibrary(JITCodeLibrary):
    """Holds a function's LLVM code, as it was written, for its callers to link in."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout  # linking needs the layouts to match

    def _optimize_final_module(self) -> None:
        """The outermost function optimises everything that it has linked in."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnly(Compiler):
    """numba's usual passes, into a `LinkOnlyLibrary`."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = LinkOnlyLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.targetctx = state.targetctx.subtarget()  # a copy: the user's own numba code shares it
        state.targetctx.get_executable = _placeholder
        return super().define_pipelines()


def _placeholder(*_: Any) -> Any:
    """numba files a function under its entry point, which must be a built-in unlike any other."""
    return [].copy
