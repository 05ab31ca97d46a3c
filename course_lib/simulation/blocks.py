"""Share runs out in fixed blocks, each with its own random stream, to threads or an executor.

The blocks depend on the number of runs alone, so a seed gives the same result however they are run.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..arguments import whole
from ..progress import progress_bar
from .compiler import is_compiling

T = TypeVar("T")
POLL_SECONDS = 0.05  # a wait without a timeout can't be interrupted on Windows


@dataclass
class Block:
    """Runs `first` up to `last`, with their stream, and a line to the thread that waits."""

    first: int
    last: int
    rng: np.random.Generator
    finished: int = 0
    stopped: bool = field(default=False, repr=False)

    @property
    def runs(self) -> slice:
        return slice(self.first, self.last)


def make_blocks(runs: int, rng: np.random.Generator, at_least: int = 16) -> list[Block]:
    """Split the runs into `at_least` blocks if there are enough, and none over 4,096 runs."""
    size = min(-(-runs // at_least), 4096)
    firsts = range(0, runs, size)
    seeds = np.random.SeedSequence(rng.integers(2**63, size=4)).spawn(len(firsts))
    return [
        Block(first, min(first + size, runs), np.random.Generator(np.random.SFC64(seed)))
        for first, seed in zip(firsts, seeds, strict=True)
    ]


def worker_count(workers: int | None) -> int:
    """How many threads to use: by default one for each core that this process may use."""
    if workers is not None:
        return whole("workers", workers, at_least=1, at_most=1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def thread_pool(threads: int, blocks: Sequence[Block]) -> Iterator[ThreadPoolExecutor]:
    """Threads to work on these blocks. Leaving, as Stop does, ends that work without waiting."""
    pool = ThreadPoolExecutor(threads, thread_name_prefix="course_lib")
    try:
        yield pool
    finally:
        for block in blocks:
            block.stopped = True
        pool.shutdown(wait=False, cancel_futures=True)


def on_threads(
    work: Callable[[Block], T], blocks: Sequence[Block], workers: int, progress: bool | None
) -> list[T]:
    """Do the work on each block, and return the results in order.

    The calling thread only waits, so the Stop button works at once, even while numba compiles.
    """
    with (
        thread_pool(workers, blocks) as pool,
        progress_bar(blocks[-1].last, "Simulating", "run", progress) as bar,
    ):
        futures = [pool.submit(work, block) for block in blocks]

        def show() -> None:
            bar.desc = "Compiling this model, once only" if is_compiling() else "Simulating"
            bar.update(sum(block.finished for block in blocks) - bar.n)

        return [wait_for(future, show) for future in futures]


def blocks_on_executor(
    executor: Any,
    work: Callable[..., Any],
    job: Callable[[Block], tuple[Any, ...]],
    store: Callable[[Block, Any], T],
    blocks: Sequence[Block],
    progress: bool | None,
) -> list[T]:
    """Do work(block, *job(block)) there, and store(block, result) here; return what that gives."""
    stored = []
    with progress_bar(blocks[-1].last, "Simulating", "run", progress) as bar:

        def receive(index: int, result: Any) -> None:
            stored.append(store(blocks[index], result))
            bar.update(blocks[index].last - bar.n)

        try:
            jobs = [(block, *job(block)) for block in blocks]
            on_executor(executor, work, jobs, receive, lambda: bar.update(0))
        finally:
            for block in blocks:
                block.stopped = True
    return stored


def wait_for(future: Any, meanwhile: Callable[[], object]) -> Any:
    """The result of any executor's future, calling `meanwhile` every so often."""
    ready = threading.Event()
    future.add_done_callback(lambda _: ready.set())
    while not ready.wait(POLL_SECONDS):
        meanwhile()
    meanwhile()
    return future.result()


def on_executor(
    executor: Any,
    work: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    receive: Callable[[int, T], object],
    meanwhile: Callable[[], object],
) -> None:
    """Submit work(*job) for each job, and pass each index and result to `receive`, in order."""
    if not callable(getattr(executor, "submit", None)) or isinstance(executor, type):
        raise TypeError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor() or a "
            f"Dask client's get_executor(), but it is {executor!r}."
        )
    futures = {}
    try:
        for index, job in enumerate(jobs):
            futures[index] = executor.submit(work, *job)
        for index in range(len(jobs)):
            receive(index, wait_for(futures[index], meanwhile))
            del futures[index]  # or every block would be held twice
    finally:
        for future in futures.values():
            future.cancel()
