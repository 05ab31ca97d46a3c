"""Fixed-step methods against the exact answer, as the step grows."""

import math
import warnings
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import theory
from ..models import SIR
from ..plots import COLOURS
from ..simulation.ensemble import simulate
from ..simulation.result import Result
from ..warnings import NegativeStateWarning
from .picture import EXACT, LEFT, MARKS, RIGHT, Picture, legend, round_up, runs
from .state import State, affordable, choice, stops

N, I0, BETA, GAMMA = 100, 5, 1.0, 0.5
INITIAL, PARAMS = {"S": N - I0, "I": I0}, {"beta": BETA, "gamma": GAMMA}
DAYS_DRAWN, DAYS = 30, 90  # by the second, all but one run in a million are over
DRAWN, UNCAPPED = 20, 200
METHODS = {
    "Poisson leap": "tau_poisson",
    "Binomial, risk 1 − exp(−rate·dt)": "tau_binomial",
    "Binomial, risk rate·dt": "tau_binomial_linear",
    "Brownian noise (SDE)": "sde",
}


@cache
def exact() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Some times, the exact mean of I at each, and the exact law of the final size."""
    times = np.linspace(0, DAYS_DRAWN, 121)
    mean = theory.forward_equations(SIR, INITIAL, PARAMS, times).mean("I")
    return times, mean, theory.final_size_law(BETA / GAMMA, INITIAL)


@dataclass
class Leaps(State):
    """`refusal` is empty, or says why there are no runs."""

    method: str = choice("Method", METHODS, start="tau_poisson", menu=True)
    dt: float = stops("Step, dt (days)", 0.05, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, start=1.0)
    _used: set[str] = field(default_factory=set, repr=False)

    def notice(self, **settings: Any) -> str:
        first_use = settings.get("method", self.method) not in self._used
        return "Compiling this method. Its first use can take a few seconds." if first_use else ""

    def refresh(self) -> None:
        self._used.add(self.method)
        # Record at whole numbers of steps, or `simulate` would shorten them to land on each time.
        gap = max(self.dt, 0.5)
        self.times = gap * np.arange(math.ceil(DAYS_DRAWN / gap) + 1)
        try:
            capped = self._simulate(affordable(1000), "cap", np.append(self.times, DAYS))
            uncapped = self._simulate(UNCAPPED, "allow", np.append(self.times, DAYS))
        except ValueError as error:
            if self.method != "tau_binomial_linear":
                raise
            self.refusal = str(error)
            return
        self.refusal = ""
        self.mean = capped["I"][:, :-1].mean(axis=0)
        self.sizes = capped.final_size().clip(0, N - I0)  # an SDE's noise can run a flow backwards
        self.curves = uncapped["I"][:, :-1]
        # A run is frozen once a compartment is negative, so its last state tells.
        below = np.any([uncapped[name] < 0 for name in SIR.compartments], axis=0)
        self.negative = below[:, -1]
        self.stopped_at = np.where(self.negative, below.argmax(axis=1), below.shape[1])

    def _simulate(self, runs: int, on_negative: str, times: np.ndarray) -> Result:
        options: dict[str, Any] = {"dt": self.dt, "on_negative": on_negative, "progress": False}
        with warnings.catch_warnings(action="ignore", category=NegativeStateWarning):
            return simulate(SIR, INITIAL, PARAMS, times, self.method, runs, self.seed, **options)

    def caption(self) -> list[str]:
        if self.refusal:
            return [f"No runs: the method refuses this step. {self.refusal}"]
        _, mean, law = exact()
        error = self.sizes.std(ddof=1) / math.sqrt(len(self.sizes))
        lines = [
            f"{self.negative.sum()} of {UNCAPPED} runs went negative.",
            f"Peak of the mean curve: {self.mean.max():.1f}, and {mean.max():.1f} exactly. "
            f"Mean final size: {self.sizes.mean():.1f} ± {error:.2f} (standard error), "
            f"and {law @ np.arange(len(law)):.1f} exactly.",
        ]
        if self.negative.any():
            lines[0] += " On the left, each such run stops at its mark."
            lines.append(
                f"The mean curve and the final sizes come from {len(self.sizes):,} runs in which "
                "such steps are capped, as simulate does by default."
            )
        return lines


class LeapsPicture(Picture):
    alt = (
        "Left: Poisson leaps of one day, with a cross where a run went negative, and their mean "
        "peaking higher than the exact mean. Right: their final sizes against the exact law."
    )

    def draw(self, state: Leaps) -> None:
        name = next(label for label, method in METHODS.items() if method == state.method)
        setting = f" (N = {N}, I₀ = {I0}, β = {BETA:g} and γ = {GAMMA:g} per day)"
        refused = ": refused, because a risk would be above 1"
        self.heading(f"{name}; dt = {state.dt:g}{refused if state.refusal else setting}")
        times, mean, law = exact()
        ax = self.panel(LEFT, "Some runs")
        ax.axhspan(-N, 0, color="#E4E4E4", linewidth=0, zorder=0)
        ax.set(xlim=(0, DAYS_DRAWN), ylim=(-10, 60))
        if not state.refusal:
            self._runs(ax, state)
        ax.plot(times, mean, label="exact mean", **EXACT)
        legend(ax)

        ax = self.final_sizes(RIGHT, np.empty(0) if state.refusal else state.sizes, law)
        legend(ax, "upper left", ncols=2)

    def _runs(self, ax: Axes, state: Leaps) -> None:
        times, curves, last = state.times, state.curves[:DRAWN], state.stopped_at[:DRAWN]
        broken = last < len(times)
        running = np.where(np.arange(len(times)) <= last[:, None], curves, np.nan)
        runs(ax, times, running[~broken], "run", color="#888888")
        runs(ax, times, running[broken], "run that went negative")
        when, I = times[last[broken]], curves[broken, last[broken]]
        ax.plot(when[I < 0], I[I < 0], "x", label="I below zero", zorder=4, **MARKS)
        ax.plot(when[I >= 0], I[I >= 0], "s", label="S or R below zero", zorder=4, **MARKS)
        ax.plot(times, state.mean, label="method's mean", color=COLOURS["tau_binomial"], lw=3.5)
        ax.set_ylim(-round_up(max(10, 2 - curves.min())), round_up(max(50, curves.max() + 2)))
