"""Threads, executors, progress and Stop, for everything that is slow.

    with crew(workers, executor, total=len(jobs), label="Fitting", unit="fit"):
        results = list(share_out(work, jobs))

A job calls `carry_on` every few tens of milliseconds, which is how the bar moves and how Stop ends
it. Inside a job, and where there are no threads, `share_out` simply does the jobs in turn.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from ..arguments import whole
from ..progress import progress_bar

T = TypeVar("T")
POLL_SECONDS = 0.05  # a wait without a timeout can't be interrupted on Windows
compiling = threading.Lock()  # held while a kernel is compiled or loaded


class _Stop:
    """One for a crew and all its jobs, since Stop can come before a running job is listed."""

    pressed = False  # an Event wouldn't pickle


@dataclass
class _Tally:
    """What a crew, or one of its jobs, has done. Only a crew's has a bar and a pool."""

    unit: str
    stop: _Stop
    label: str = ""
    bar: Any = None
    pool: Any = None
    done: int = 0
    jobs: deque[tuple[Any, "_Tally"]] = field(default_factory=deque)

    def show(self) -> None:
        if self.bar is not None:
            self.bar.desc = "Compiling this model, once only" if compiling.locked() else self.label
            self.bar.update(self.done + sum(job.done for _, job in self.jobs) - self.bar.n)


_current: ContextVar[_Tally | None] = ContextVar("tally", default=None)


@contextmanager
def crew(
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    *,
    total: int = 0,
    label: str = "Simulating",
    unit: str = "",
    delay: float = 2,
) -> Iterator[None]:
    """Say who does the jobs shared out in this block, and what the bar counts (if `total`).

    Leaving, as Stop does, ends the jobs without waiting. A crew inside another changes nothing.
    """
    threads = _cores() if workers is None else whole("workers", workers, at_least=1, at_most=1024)
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise TypeError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor() or a "
            f"Dask client's get_executor(), but it is {executor!r}."
        )
    if _current.get():
        yield
        return
    with ExitStack() as leaving:
        if executor is None and threads > 1 and _has_threads():
            executor = ThreadPoolExecutor(threads, thread_name_prefix="course_lib")
            leaving.callback(executor.shutdown, wait=False)
        bar = progress_bar(total, label, unit, progress if total else False, delay)
        tally = _Tally(unit, _Stop(), label, leaving.enter_context(bar), executor)
        try:
            _current.set(tally)
            yield
        finally:
            tally.stop.pressed = True
            _current.set(None)
            for future, _ in tally.jobs:
                future.cancel()


def share_out(work: Callable[..., T], jobs: Iterable[tuple[Any, ...]]) -> Iterator[T]:
    """work(*job) for each job, in order. For an executor, `work` and the jobs must pickle."""
    jobs, tally = list(jobs), _current.get()
    if not tally or not tally.pool or (len(jobs) == 1 and type(tally.pool) is ThreadPoolExecutor):
        yield from (work(*job) for job in jobs)
        return
    for job in jobs:
        own = _Tally(tally.unit, tally.stop)
        tally.jobs.append((tally.pool.submit(_do, work, job, own), own))
    while tally.jobs:
        result, done = _wait(tally.jobs[0][0], tally)
        tally.jobs.popleft()  # or every result would be held twice
        tally.done += done  # another process counted on its own copy
        yield result


def carry_on(unit: str = "", done: int = 1) -> None:
    """Count some work, if the bar counts in this unit; and end the job if Stop was pressed."""
    if tally := _current.get():
        if tally.stop.pressed:
            raise CancelledError
        tally.done += done * (unit == tally.unit)
        tally.show()


def aside(work: Callable[[], T]) -> T:
    """Do what must not be interrupted on a thread of its own, so that Stop still acts at once."""
    tally = _current.get()
    if not tally or tally.bar is None or not _has_threads():
        return work()
    pool = ThreadPoolExecutor(1, thread_name_prefix="course_lib")
    try:
        return _wait(pool.submit(work), tally)
    finally:
        pool.shutdown(wait=False)


def _do(work: Callable[..., T], job: tuple[Any, ...], tally: _Tally) -> tuple[T, int]:
    token = _current.set(tally)
    try:
        return work(*job), tally.done
    finally:
        _current.reset(token)


def _wait(future: Any, tally: _Tally) -> Any:
    ready = threading.Event()
    future.add_done_callback(lambda _: ready.set())
    while not ready.wait(POLL_SECONDS):
        tally.show()
    return future.result()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _has_threads() -> bool:
    """Python in a browser has none."""
    try:
        threading.Thread().start()
    except RuntimeError:
        return False
    return True
