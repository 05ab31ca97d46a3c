"""Moves a set of particles through time, in fixed blocks that threads can share."""

import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..simulation.blocks import make_blocks, thread_pool, wait_for, worker_count
from ..simulation.messages import linear_risk_error
from ..simulation.plan import Plan
from ..simulation.result import require_room
from ..warnings import NegativeStateWarning


class Swarm:
    """The random streams of `size` particles. They don't depend on the number of threads."""

    def __init__(self, plan: Plan, size: int, rng: np.random.Generator) -> None:
        require_room(size, 1, plan.columns)
        self.plan, self.size, self.rng = plan, size, rng
        # Every block is handed to a thread at every observation, so few are quicker than many.
        self.blocks = make_blocks(
            size, rng, at_least=4 if size >= 4000 else 2 if size >= 1000 else 1
        )
        self.passes = 0  # through the data, for a progress bar
        self._pool: ThreadPoolExecutor | None = None
        self._bar: Any = None
        self._warned = False

    @contextmanager
    def on_threads(self, workers: int | None, bar: Any = None) -> Iterator[None]:
        """Move on threads while the caller waits and updates the bar, so that Stop acts at once."""
        with thread_pool(worker_count(workers), self.blocks) as pool:
            self._pool, self._bar = pool, bar
            yield

    def advance(
        self, states: np.ndarray, params: np.ndarray, start: float, times: np.ndarray
    ) -> np.ndarray:
        """Simulate on from `start`: (compartments then flows, particles, times)."""
        require_room(self.size, len(times), self.plan.columns)
        out = self.plan.empty_result(self.size, len(times))
        times = times.copy()  # numba would take an executor's read-only array for another type
        jobs = [
            (b, states[b.runs], params[b.runs], start, times, out, b.first) for b in self.blocks
        ]
        if self._pool is None:
            logs = [self.plan.run(*job) for job in jobs]
        else:
            futures = [self._pool.submit(self.plan.run, *job) for job in jobs]
            logs = [wait_for(future, self._show_progress) for future in futures]
        if self.blocks[0].stopped:
            raise CancelledError
        if noted := [log for log in logs if log is not None]:
            self._report(np.concatenate(noted), times[-1])
        return out

    def _show_progress(self) -> None:
        if self._bar is not None:
            self._bar.update(self.passes - self._bar.n)

    def _report(self, logs: np.ndarray, t: float) -> None:
        if self.plan.method.guard == "linear_risk":
            raise linear_risk_error(self.plan.model, logs, self.plan.dt)
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"By t = {t:g}, {self.plan.method.name} tried to take more out of a compartment "
                "than it held. The exits were capped, which biases the result. Use a smaller dt, "
                'or method="tau_binomial", which can\'t go negative.',
                NegativeStateWarning,
                stacklevel=2,
            )
