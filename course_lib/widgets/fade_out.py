"""SIR with births and deaths: how large must a population be to keep an infection going?"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from .. import theory
from ..engine.compiler import is_compiled
from ..models import SIR_DEMOGRAPHY
from ..plots import COLOURS
from ..simulation.ensemble import simulate
from .picture import EXACT, LEFT, MARKS, PERCENT, RIGHT, Picture, legend, runs
from .state import State, affordable, slider, stops

# Per year. With human life spans it takes millions of people, and minutes, to see infection last.
GAMMA, MU = 365 / 13, 1.0
YEARS, DRAWN = 3, 12
TIMES = np.linspace(0, YEARS, 151)
SIZES = (200, 500, 1000, 2000, 3000, 5000, 10_000)
FLOOR = 0.5  # where 0 is drawn on the log scale


@dataclass
class FadeOut(State):
    """`tried` holds how many runs lasted at each N, since anything else last changed."""

    N: int = stops("Population, N", *SIZES, start=3000)
    I0: int = slider("First cases, I₀", 1, 20, start=10)
    r0: float = slider("Reproduction number, R₀", 1.5, 5, 0.1, start=2.0)
    _tried_with = None  # I0 and r0

    def refresh(self) -> None:
        initial = {"S": self.N - self.I0, "I": self.I0}
        params = {"beta": self.r0 * (GAMMA + MU), "gamma": GAMMA, "mu": MU}
        self.runs = affordable(32)
        problem = (SIR_DEMOGRAPHY, initial, params, TIMES)
        self.curves = simulate(*problem, runs=self.runs, seed=self.seed, progress=False)["I"]
        self.ode = simulate(*problem, "ode", progress=False)["I"][0]
        self.takes_off = 1 - theory.extinction_probability(self.r0, self.I0)
        if self._tried_with != (self.I0, self.r0):
            self.tried: dict[int, int] = {}
            self._tried_with = self.I0, self.r0
        self.tried[self.N] = int(np.count_nonzero(self.curves[:, -1]))

    def example(self) -> "FadeOut":
        if not is_compiled():  # the whole curve would take a quarter of a minute
            return self
        example = replace(self)
        for N in (*SIZES, self.N):
            example.set(N=N)
        return example

    def caption(self) -> list[str]:
        past_peak = self.ode[self.ode.argmax() :]
        return [
            f"Infection is still there after {YEARS} years in {self.tried[self.N]} of {self.runs} "
            f"runs. The ODE never loses it, but sinks to I = {past_peak.min():.2g} between waves.",
            "Move N to add points on the right. Changing I₀ or R₀ clears them.",
            "These hosts live for a year, as in a herd. People are replaced far more slowly, so "
            "their towns must be far larger.",
        ]


def interval(successes: np.ndarray, trials: int) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's 95% interval for a chance."""
    low = betaincinv(successes, trials - successes + 1, 0.025)
    high = betaincinv(successes + 1, trials - successes, 0.975)
    return np.where(successes == 0, 0, low), np.where(successes == trials, 1, high)


class FadeOutPicture(Picture):
    alt = (
        "Left: SIR epidemics with births, on a log scale; some die out in the trough after the "
        "first wave, where the ODE recovers. Right: the share of runs in which infection lasts "
        "three years rises with the size of the population."
    )

    def draw(self, state: FadeOut) -> None:
        self.heading(
            f"SIR with births and deaths: N = {state.N:,}, I₀ = {state.I0}, R₀ = {state.r0:g} "
            f"(γ = {GAMMA:.0f} and μ = {MU:g} per year)"
        )
        ax = self.panel(LEFT, "Some runs", "Time (years)", "Prevalence (I, log scale)")
        curves = state.curves[:DRAWN]
        ends = TIMES[(curves[curves[:, -1] == 0] == 0).argmax(axis=1)]
        runs(ax, TIMES, np.maximum(curves, FLOOR))
        ax.plot(TIMES, np.maximum(state.ode, FLOOR / 10), label="ODE", **EXACT)
        ax.plot(ends, np.full(len(ends), FLOOR), "x", label="died out", clip_on=False, **MARKS)
        ax.set(yscale="log", xlim=(0, YEARS), ylim=(FLOOR, 6000))
        ax.set_yticks([FLOOR, 1, 10, 100, 1000], ["0", "1", "10", "100", "1000"])
        ax.minorticks_off()
        legend(ax, ncols=3, columnspacing=1, handlelength=1.6)

        title = f"Infection lasts {YEARS} years"
        ax = self.panel(RIGHT, title, "Population, N (log scale)", "Share of runs")
        sizes, lasted = np.array(list(state.tried.items())).T
        ax.vlines(sizes, *interval(lasted, state.runs), color=COLOURS["I"], linewidth=1)
        ax.plot(
            sizes, lasted / state.runs, "o", color=COLOURS["I"], label="runs, with 95% interval"
        )
        ax.plot(state.N, state.tried[state.N] / state.runs, "ko", markersize=12, fillstyle="none")
        ax.axhline(state.takes_off, label="chance of a first wave", linewidth=1.2, **EXACT)
        ax.set(xscale="log", xlim=(150, 14_000), ylim=(-0.03, 1.3), yticks=np.linspace(0, 1, 5))
        ax.set_xticks([200, 1000, 3000, 10_000], ["200", "1,000", "3,000", "10,000"])
        ax.minorticks_off()
        ax.yaxis.set_major_formatter(PERCENT)
        legend(ax, "upper left", borderaxespad=0.1)
