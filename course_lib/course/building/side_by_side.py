"""Working on several notebooks at once, in a way that Ctrl+C ends promptly."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing
from itertools import count
from threading import Event
from typing import TypeVar

from jupyter_core.utils import ensure_event_loop

Item = TypeVar("Item")


def side_by_side(
    work: Callable[[Item], str], items: Sequence[Item], at_once: int, stop: Event
) -> None:
    """Call `work` on each item, and print the line that it returns. It must heed `stop`."""

    def do(item: Item) -> str:
        with closing(ensure_event_loop()):  # Jupyter opens one for each thread, and leaves it open
            return work(item)

    pool, numbers = ThreadPoolExecutor(at_once), count(1)
    try:
        waiting = {pool.submit(do, item) for item in items}
        while waiting:  # on Windows, Ctrl+C can't interrupt a wait that has no timeout
            done, waiting = wait(waiting, timeout=0.2, return_when=FIRST_COMPLETED)
            for job in done:
                print(f"[{next(numbers)}/{len(items)}] {job.result()}", flush=True)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
