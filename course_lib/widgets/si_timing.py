"""Many SI epidemics: everyone is infected in the end, and only the timing varies."""

from dataclasses import dataclass

import numpy as np

from .. import theory
from .picture import EXACT, LEFT, RIGHT, Picture, histogram, legend, round_up, runs, span
from .state import State, slider, stops

RUNS, DRAWN = 1000, 30


@dataclass
class Timing(State):
    N: int = stops("Population, N", 50, 100, 200, 500, 1000, 2000, start=200)
    I0: int = slider("First cases, I₀", 1, 40, start=2)
    beta: float = slider("Transmission β (per day)", 0.1, 1, 0.05, start=0.3)

    def refresh(self) -> None:
        N, I0, beta = self.N, self.I0, self.beta
        # The states come in a known order, so every wait can be drawn at once. That gives the
        # very moment of the last infection, which `simulate` sees only at the next of its times.
        I = np.arange(I0, N)
        waits = np.random.default_rng(self.seed).standard_exponential((RUNS, len(I)))
        waits /= beta * (N - I) * I / N
        self.durations = waits.sum(axis=1)
        self.mean, self.sd = theory.si_duration(beta, {"S": N - I0, "I": I0})
        self.times = np.linspace(0, round_up(self.mean + 4 * self.sd), 241)
        infections = waits[:DRAWN].cumsum(axis=1)
        self.curves = I0 + np.array([run.searchsorted(self.times) for run in infections])
        self.ode = N / (1 + (N / I0 - 1) * np.exp(-beta * self.times))

    def caption(self) -> list[str]:
        return [
            f"Every run ends with all {self.N:,} people infected. Only the timing varies.",
            f"Days to infect everyone, in {RUNS:,} runs: mean {self.durations.mean():.1f}, "
            f"standard deviation {self.durations.std(ddof=1):.1f}. "
            f"Exactly: mean {self.mean:.1f}, standard deviation {self.sd:.1f}.",
        ]


class TimingPicture(Picture):
    alt = (
        "Left: SI epidemics that all reach the whole population, some earlier and some later than "
        "the ODE. Right: the time to infect everyone, spread round its exact mean."
    )

    def draw(self, state: Timing) -> None:
        self.heading(f"SI with N = {state.N:,}, I₀ = {state.I0} and β = {state.beta:g} per day")
        ax = self.panel(LEFT, "Some runs")
        runs(ax, state.times, state.curves)
        ax.plot(state.times, state.ode, label="ODE", **EXACT)
        ax.set(xlim=(0, state.times[-1]), ylim=(0, 1.03 * state.N))
        legend(ax, "lower right")

        ax = self.panel(RIGHT, "All runs", "Time to infect everyone (days)", "Share of runs")
        histogram(ax, state.durations, state.times[::4])
        ax.axvline(state.mean, ymax=0.85, label="exact mean", linewidth=1.2, **EXACT)
        span(ax, 0.85, "± 1 s.d.", x=state.mean - state.sd, width=2 * state.sd)
        ax.set_xlim(0, state.times[-1])
        legend(ax, ncols=3, columnspacing=1, handlelength=1.6)
