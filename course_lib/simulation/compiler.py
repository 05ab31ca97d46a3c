"""Compile a generated module's `entry`, and the plain functions it calls, with numba.

Without numba the same functions run as they are. The cache on disk only ever saves time: one that
is damaged, read-only or being filled by another kernel is passed over.
"""

import gc
import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from .. import limits
from ..files import replace
from ..paths import cache_dir
from .samplers import COMPILED_AS

UNSAVED = "<generated>"
LINK_ONLY_TESTED = (0, 61), (0, 68)  # the first and last numba that link_only.py is known to suit
_lock = threading.Lock()
_kernels: dict[str, "Kernel"] = {}
_taught: set[Callable[..., Any]] = set()


@cache
def is_compiled() -> bool:
    """Whether numba is installed, loads, and hasn't been turned off by NUMBA_DISABLE_JIT=1."""
    try:
        import numba
    except (ImportError, OSError):
        return False
    return not getattr(numba.config, "DISABLE_JIT", False)


def is_compiling() -> bool:
    """Whether some thread is compiling a kernel, or loading one."""
    return _lock.locked()


class Kernel:
    """The function `entry` of some source, compiled for the types of its first call."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if not is_compiled():
            with np.errstate(all="ignore"):
                return self.plain.entry(*arguments)
        if self._entry is None:
            with _lock, _no_garbage_collection():
                self._entry = self._entry or _compile(self.source, arguments)
        return self._entry(*arguments)

    @property
    def plain(self) -> ModuleType:
        """The module, uncompiled."""
        return _plain_module(self.source)


def kernel_for(source: str) -> Kernel:
    """One kernel for each source, however many models and threads ask for it."""
    return _kernels.setdefault(source, Kernel(source))


@cache
def _plain_module(source: str) -> ModuleType:
    return _execute(source, "course_lib_model", UNSAVED)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """numba makes many small objects, and sweeping them over and over slows it down."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _execute(source: str, name: str, filename: str) -> ModuleType:
    module = ModuleType(name)
    module.__file__ = filename
    sys.modules[name] = module  # numba's cache finds a function's globals through this
    exec(compile(source, filename, "exec"), module.__dict__)
    return module


def _compile(source: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    import numba

    signature = tuple(numba.typeof(argument) for argument in arguments)
    name = f"model_{_fingerprint(source, signature)[:24]}"

    def build(filename: str, cached: bool) -> Any:
        entry = _execute(source, name, filename).entry
        _teach(_callees(entry))
        dispatcher = numba.njit(cache=cached, nogil=True, **_options(entry))(entry)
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


def _callees(function: Any) -> set[Any]:
    """The plain functions that `function` names, and theirs in turn."""
    found, waiting = set(), [function]
    while waiting:
        caller = waiting.pop()
        body = COMPILED_AS.get(caller, caller)
        for callee in map(body.__globals__.get, body.__code__.co_names):
            if isinstance(callee, FunctionType) and callee not in found:
                found.add(callee)
                waiting.append(callee)
    return found


def _teach(functions: set[Any]) -> None:
    """Let compiled code call these plain functions."""
    from numba.extending import overload

    for function in functions - _taught:
        teach = overload(function, jit_options=_helper_options(function), strict=False)
        teach(_always(COMPILED_AS.get(function, function)))
        _taught.add(function)


def _helper_options(function: Any) -> Any:
    import numba

    options = _options(function)
    first, last = LINK_ONLY_TESTED
    tested = first <= numba.version_info.short <= last  # any other only takes longer to compile
    # Raising with values needs an environment, which numba attaches to the machine code.
    if tested and not _named_in("ALLOCATING", function):
        from .link_only import LinkOnly

        options["pipeline_class"] = LinkOnly
    return options


def _options(function: Any) -> Any:
    from numba.core.cpu import CPUTargetOptions

    # With NumPy's error model x / 0 is inf or NaN, which the rate checks then report.
    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    options["forceinline"] = not _named_in("OUT_OF_LINE", function)
    # Counting references slows the inner loops down. Only a function that makes or returns a
    # list or an array, or raises with values, needs it; its module names it in ALLOCATING.
    if hasattr(CPUTargetOptions, "_nrt"):
        options["_nrt"] = _named_in("ALLOCATING", function)
    return options


def _named_in(listing: str, function: Any) -> bool:
    """Whether the function's module has a list of this name, with the function's name in it."""
    return function.__name__ in function.__globals__.get(listing, ())


def _always(body: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args, **kwargs: body


def _fingerprint(source: str, signature: object) -> str:
    """A hash of everything that the machine code depends on."""
    import numba

    used = {function.__code__.co_filename for function in _callees(_plain_module(source).entry)}
    used |= {__file__, limits.__file__, str(Path(__file__).with_name("link_only.py"))}
    files = sorted(used - {UNSAVED})
    text = f"{source} {signature} {sys.version} {numba.__version__} {np.__version__}"
    return _digest(text.encode(), *(Path(file).read_bytes() for file in files))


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
