"""Infectious periods from exponential to fixed, all with the same mean."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import gammaincc

from .. import theory
from ..plots import COLOURS
from ..simulation.non_markov import non_markov_sir
from .picture import Picture, binned, legend, round_up, runs
from .state import State, affordable, choice, slider

N, MEAN, DRAWN = 100, 5.0, 20
INITIAL = {"S": N - 1, "I": 1}
MAJOR = N // 5  # further cases
SHAPES = {"1 (exp.)": 1, "2": 2, "3": 3, "4": 4, "8": 8, "16": 16, "64": 64, "fixed": math.inf}
LEFT, MIDDLE, RIGHT = (66, 48, 146, 240), (280, 48, 230, 240), (582, 48, 216, 240)
REFERENCE: dict[str, Any] = {"label": "exponential", "color": COLOURS["S"], "linestyle": ":"}


class Outcome:
    """Many outbreaks with one shape of period."""

    def __init__(self, shape: float, r0: float, seed: int) -> None:
        period: Any = MEAN if shape == math.inf else stats.gamma(shape, scale=MEAN / shape)
        self.times = np.linspace(0, round_up(MEAN * (5 + 5 / (r0 - 0.8))), 101)
        count, times = affordable(1000), [*self.times, math.inf]
        out = non_markov_sir(r0 / MEAN, period, INITIAL, times, count, seed, progress=False)
        self.sizes = out.final_size()
        self.major = out["I"][self.sizes >= MAJOR, :-1]
        self.mean_curve = self.major.mean(axis=0)
        self.law = theory.final_size_law(r0, INITIAL, None if shape == 1 else period)

    def summary(self) -> str:
        return (
            f"{self.law[MAJOR:].sum():.1%} of outbreaks are major. "
            f"Their mean size is {self.sizes[self.sizes >= MAJOR].mean():.0f}, and their mean "
            f"curve peaks at {self.mean_curve.max():.0f} on day "
            f"{self.times[self.mean_curve.argmax()]:.0f}."
        )


outcome = lru_cache(maxsize=4)(Outcome)  # the exponential reference stays while the shape moves


@dataclass
class Periods(State):
    shape: float = choice("Period's gamma shape", SHAPES, start=4)
    r0: float = slider("Reproduction number, R₀", 1.2, 4, 0.1, start=2.0)

    def refresh(self) -> None:
        self.exponential = outcome(1, self.r0, self.seed)
        self.chosen = outcome(self.shape, self.r0, self.seed)

    @property
    def name(self) -> str:
        names = {1: "Exponential period", math.inf: "Fixed period"}
        return names.get(self.shape, f"Gamma period, shape {self.shape:g}")

    def still_infectious(self, days: np.ndarray) -> np.ndarray:
        if self.shape == math.inf:
            return (days < MEAN).astype(float)
        return gammaincc(self.shape, self.shape * days / MEAN)

    def caption(self) -> list[str]:
        lines = [f"{self.name}: {self.chosen.summary()}"]
        if self.shape != 1:
            lines.append(f"Exponential period: {self.exponential.summary()}")
        return [
            *lines,
            f"Major means {MAJOR} or more people infected. The percentages are exact; the rest "
            f"comes from {len(self.chosen.sizes):,} runs.",
        ]


class PeriodsPicture(Picture):
    alt = (
        "A gamma infectious period against an exponential one with the same mean. Left: the share "
        "of cases still infectious. Middle: major outbreaks peak earlier and higher. Right: fewer "
        "outbreaks are minor, and the simulated final sizes match the exact law."
    )

    def draw(self, state: Periods) -> None:
        self.heading(
            f"{state.name}: mean {MEAN:g} days, s.d. {MEAN / math.sqrt(state.shape):.2g} days "
            f"(N = {N}, I₀ = 1, R₀ = {state.r0:g})"
        )
        chosen, exponential, colour = state.chosen, state.exponential, COLOURS["gillespie"]
        ax = self.panel(LEFT, "The period", "Days since infection", "Share still infectious")
        days = np.linspace(0, 3 * MEAN, 301)
        ax.plot(days, state.still_infectious(days), label="this period", color=colour, lw=2.2)
        ax.plot(days, np.exp(-days / MEAN), **REFERENCE)
        ax.set(xlim=(0, days[-1]), ylim=(-0.01, 1.3), yticks=[0, 0.5, 1])
        legend(ax, borderaxespad=0)

        ax = self.panel(MIDDLE, "Major outbreaks")
        ax.yaxis.set_label_coords(-0.14, 0.5)
        runs(ax, chosen.times, chosen.major[:DRAWN], alpha=0.35)
        ax.plot(chosen.times, chosen.mean_curve, label="their mean", color=colour, lw=2.2)
        ax.plot(exponential.times, exponential.mean_curve, lw=2.2, **REFERENCE)
        # The limits depend on R0 alone, so that the shapes can be compared by eye.
        ax.set(xlim=(0, chosen.times[-1]), ylim=(0, min(N, round_up(35 * state.r0))))
        legend(ax, borderaxespad=0)

        ax = self.final_sizes(RIGHT, chosen.sizes, chosen.law, exponential.law)
        (line,) = ax.plot(*binned(exponential.law), marker="_", **REFERENCE)
        line.set_label("exact, exponential")
        legend(ax, "upper center", borderaxespad=0)
