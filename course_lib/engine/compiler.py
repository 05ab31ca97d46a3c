"""Compile a generated module's `entry`, and the plain functions it calls, with numba.

Without numba the same functions run as they are. The cache on disk only ever saves time: one that
is damaged, read-only or being filled by another kernel is passed over.
"""

import gc
import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .. import algorithms
from ..files import replace
from ..paths import cache_dir
from . import elementary, intervals, loops, overdrafts, samplers, ticks
from .workers import aside, compiling

UNSAVED = "<generated>"


@cache
def is_compiled() -> bool:
    """Whether numba is installed, loads, and hasn't been turned off by NUMBA_DISABLE_JIT=1."""
    try:
        import numba
    except (ImportError, OSError):
        return False
    return not getattr(numba.config, "DISABLE_JIT", False)


class Kernel:
    """The function `entry` of some source, compiled for the types of its first call."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if not is_compiled():
            with np.errstate(all="ignore"):
                return plain_module(self.source).entry(*arguments)
        if self.compiled is None:
            aside(lambda: self._compile_once(arguments))
        return self.compiled(*arguments)

    def _compile_once(self, arguments: tuple[Any, ...]) -> None:
        with compiling, ExitStack() as afterwards:
            if gc.isenabled():  # collecting numba's many small objects would add a tenth
                gc.disable()
                afterwards.callback(gc.enable)
            self.compiled = self.compiled or _compile(self.source, arguments)


kernel_for = cache(Kernel)


@cache
def plain_module(source: str) -> ModuleType:
    return _execute(source, "course_lib_model", UNSAVED)


def _execute(source: str, name: str, filename: str) -> ModuleType:
    module = ModuleType(name)
    module.__file__ = filename
    sys.modules[name] = module  # numba's cache finds a function's globals through this
    exec(compile(source, filename, "exec"), module.__dict__)
    return module


def _compile(source: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    import numba

    signature = tuple(numba.typeof(argument) for argument in arguments)
    text = f"{source} {signature} {sys.version} {numba.__version__} {np.__version__}"
    folders = Path(__file__).parent, Path(algorithms.__file__).parent
    files = sorted(file for folder in folders for file in folder.glob("*.py"))
    name = f"model_{_digest(text.encode(), *map(_read, files))[:24]}"

    def build(filename: str, cached: bool) -> Any:
        module = _execute(source, name, filename)
        for each in (module, algorithms, elementary, intervals, overdrafts, samplers, ticks):
            _teach(each)
        # Pasted into `entry`: numba optimises all that a function calls once more for each layer.
        vars(module)["over_runs"] = numba.njit(inline="always")(loops.over_runs)
        dispatcher = numba.njit(cache=cached, nogil=True, error_model="numpy")(module.entry)
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher

    try:
        folder = cache_dir() / name
        dispatcher = build(str(_prepare(folder, source)), cached=True)
    except Exception:  # whatever the cache did; a fault of ours is raised again below
        return build(UNSAVED, cached=False)
    if dispatcher.stats.cache_misses:
        with suppress(OSError):
            replace(folder / "checksum", _checksum(folder))
    return dispatcher


@cache
def _teach(module: ModuleType) -> None:
    """Let compiled code call a module's own functions."""
    from numba.extending import register_jitable

    from .vectors import options_for

    for _, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__.startswith(module.__name__):
            register_jitable(**options_for(function))(function)


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _prepare(folder: Path, source: str) -> Path:
    """Put the source in its folder, and drop machine code that isn't as we left it."""
    file = folder / "model.py"
    replace(file, source.encode())
    if _read(folder / "checksum") != _checksum(folder):  # damaged code would crash the kernel
        for stored in _machine_code(folder):
            stored.unlink(missing_ok=True)
    return file


def _machine_code(folder: Path) -> list[Path]:
    return sorted(folder.glob("__pycache__/*.nb[ci]"))


def _checksum(folder: Path) -> bytes:
    return _digest(*map(_read, _machine_code(folder))).encode()


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except FileNotFoundError:
        return b""
