"""Many SIR outbreaks: the runs over the ODE, and their final sizes against the exact law."""

import math
from dataclasses import dataclass

import numpy as np

from .. import theory
from ..models import SIR
from ..simulation.ensemble import simulate
from .picture import EXACT, LEFT, RIGHT, Picture, counted_in_people, legend, round_up, runs
from .state import State, affordable, slider, stops

GAMMA = 0.1  # per day
DRAWN = 30


@dataclass
class Outbreaks(State):
    N: int = stops("Population, N", 50, 100, 200, 500, 1000, 2000, start=200)
    I0: int = slider("First cases, I₀", 1, 20, start=1)
    r0: float = slider("Reproduction number, R₀", 0.5, 5, 0.1, start=2.0)

    def refresh(self) -> None:
        initial = {"S": self.N - self.I0, "I": self.I0}
        params = {"beta": self.r0 * GAMMA, "gamma": GAMMA}
        # Time to rise and to fall, in infectious periods; near R0 = 1 chance sets the pace.
        periods = math.log(self.N) * (1 + 1 / max(abs(self.r0 - 1), 0.3))
        self.times = np.linspace(0, round_up(periods / GAMMA), 121)
        count, times = affordable(1000), [*self.times, math.inf]
        out = simulate(SIR, initial, params, times, runs=count, seed=self.seed, progress=False)
        self.curves, self.sizes = out["I"][:DRAWN, :-1], out.final_size()
        self.ode = simulate(SIR, initial, params, self.times, "ode", progress=False)["I"][0]
        self.law = theory.final_size_law(self.r0, initial)
        self.ode_size = self.N * theory.final_size(self.r0, initial["S"] / self.N, self.I0 / self.N)

    def caption(self) -> list[str]:
        few, mean = self.N // 10, self.law @ np.arange(len(self.law))
        early = theory.extinction_probability(self.r0, self.I0)
        return [
            f"Fewer than {few} more people (a tenth of N) were infected in "
            f"{np.mean(self.sizes < few):.1%} of {len(self.sizes):,} runs. "
            f"The exact chance is {self.law[:few].sum():.1%}.",
            f"In a very large population, the chance of dying out early is {early:.1%}.",
            f"Mean final size: {self.sizes.mean():,.1f} in the runs, {mean:,.1f} exactly, "
            f"and {self.ode_size:,.1f} by the ODE.",
        ]


class OutbreaksPicture(Picture):
    alt = (
        "Left: SIR outbreaks scattered round the ODE's curve, many dying out at once. Right: "
        "their final sizes in two humps, minor and major, which match the exact law."
    )

    def draw(self, state: Outbreaks) -> None:
        self.heading(
            f"SIR with N = {state.N:,}, I₀ = {state.I0}, R₀ = {state.r0:g} "
            f"(β = {state.r0 * GAMMA:g} and γ = {GAMMA:g} per day)"
        )
        ax = self.panel(LEFT, "Some runs")
        runs(ax, state.times, state.curves)
        ax.plot(state.times, state.ode, label="ODE", **EXACT)
        highest = round_up(1.05 * max(state.curves.max(), state.ode.max()))
        ax.set(xlim=(0, state.times[-1]), ylim=(0, highest))
        counted_in_people(ax.yaxis)
        legend(ax)

        ax = self.final_sizes(RIGHT, state.sizes, state.law)
        ax.axvline(state.ode_size, ymax=0.85, label="ODE", linewidth=1.2, **EXACT)
        legend(ax, ncols=3, columnspacing=1)
