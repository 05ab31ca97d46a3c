"""Moves a problem's particles through time, in fixed blocks that threads can share.

States have a row for each compartment and a column for each particle. A parameter is one number,
or has a value for each particle. A search tries values that nobody chose, so it is not `strict`:
a particle with an impossible rate or initial state becomes NaN, and weighs nothing.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arguments import Seed, generator
from ..engine.lane_state import FAULT, STEPS
from ..engine.messages import linear_risk_error
from ..engine.plan import make_blocks
from ..engine.workers import share_out
from ..simulation.result import require_room
from ..warnings import NegativeStateWarning
from .doubts import warn

Params = Mapping[str, Any]


class Swarm:
    """`size` particles of a Problem. Their random streams don't depend on the number of threads."""

    def __init__(self, problem: Any, size: int, rng: np.random.Generator) -> None:
        require_room(size, 1, problem.plan.columns)
        self.problem, self.size, self.rng = problem, size, rng
        # Every block is handed to a thread at every observation, so few are quicker than many.
        self.blocks = make_blocks(size, rng, parts=max(1, min(size // 500, 2), size // 2000))
        self._warned = False

    def start(self, params: Params, strict: bool) -> np.ndarray:
        """The states when the first count begins."""
        states = self.problem.initial.states(params, self.size, strict)
        first = self.problem.data.begins[:1]
        if first[0] == 0:
            return states
        return self.advance(states, params, 0.0, first, strict)[: len(states), :, 0]

    def step(
        self, params: Params, strict: bool, row: int, states: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Simulate up to a row of the data: the new states, and the true number in each."""
        begins = self.problem.data.begins
        out = self.advance(states, params, begins[row], begins[row + 1 : row + 2], strict)
        return out[: len(states), :, 0], out[self.problem.column, :, 0]

    def rehearse(self, params: Params) -> None:
        """Run strictly through the data's times, so that a guess which can't be run says why."""
        states = self.start(params, True)
        for row in range(len(self.problem.counts)):
            states, _ = self.step(params, True, row, states)

    def advance(
        self, states: np.ndarray, params: Params, now: float, times: np.ndarray, strict: bool
    ) -> np.ndarray:
        """Simulate on from `now`. The axes are compartments then flows, particles, and times."""
        plan, lost = self.problem.plan, np.isnan(states[0])
        require_room(self.size, len(times), plan.columns)
        out = plan.empty_result(self.size, len(times))
        values = np.empty((len(plan.model.parameters), self.size))
        for row, name in enumerate(plan.model.parameters):
            values[row] = params[name]
        states = states if strict or not lost.any() else np.nan_to_num(states)
        jobs = [
            (b, states.T[b.runs], values.T[b.runs], (now, times), out, strict) for b in self.blocks
        ]
        by_risk = plan.method.kind == "by_risk"
        for block, (_, notes) in zip(self.blocks, share_out(plan.run, jobs), strict=True):
            if notes is None:
                continue
            lost[block.runs] |= notes[FAULT] + by_risk * notes[STEPS] != 0
            if by_risk and strict:
                raise linear_risk_error(plan.model, notes, plan.dt)
            if not by_risk and notes[STEPS].any() and not self._warned:
                self._warned = True
                warn(
                    f"By t = {times[-1]:g}, {plan.method.name} tried to take more out of a "
                    "compartment than it held. The exits were capped, which biases the result. Use "
                    'a smaller dt, or method="tau_binomial", which can\'t go negative.',
                    NegativeStateWarning,
                )
        return out if strict or not lost.any() else np.where(lost[:, None], np.nan, out)


def swarms(problem: Any, sizes: Sequence[int], seed: Seed) -> list[Swarm]:
    """Independent swarms, which give the same results in any order, thread or process."""
    streams = np.random.default_rng(generator(seed).integers(2**63, size=4)).spawn(len(sizes))
    return [Swarm(problem, size, stream) for size, stream in zip(sizes, streams, strict=True)]
