"""Gillespie's algorithm for the SIR epidemic, one step at a time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.patches import Rectangle

from ..models import SIR
from ..plots import COLOURS, line_style
from .picture import Picture, counted_in_people, legend, round_up, span
from .state import State, slider


class Moment(NamedTuple):
    t: float
    S: int
    I: int
    R: int

    def __str__(self) -> str:
        return f"S = {self.S}, I = {self.I}, R = {self.R}"


class Rates(NamedTuple):
    infection: float
    recovery: float

    @property
    def total(self) -> float:
        return self.infection + self.recovery

    @property
    def chance(self) -> float:
        """That the next event is an infection."""
        return self.infection / self.total


class Draws(NamedTuple):
    """One step's two draws, and the state and rates that they were drawn for."""

    before: Moment
    rates: Rates
    wait: float
    uniform: float

    @property
    def event(self) -> str:
        return "infection" if self.uniform < self.rates.chance else "recovery"


@dataclass
class Stepper(State):
    """The sliders are the current state, and move with each step."""

    S: int = slider("Susceptible, S", 0, 100, start=17)
    beta: float = slider("Transmission β (per day)", 0, 5, 0.05, start=1.5)
    I: int = slider("Infectious, I", 0, 100, start=3)
    gamma: float = slider("Recovery γ (per day)", 0, 2, 0.05, start=0.5)
    R: int = slider("Recovered, R", 0, 100, start=0)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self.path = [Moment(0.0, self.S, self.I, self.R)]
        self.draws: Draws | None = None

    def refresh(self) -> None:
        """New rates carry on from here; a new S, I or R starts a new epidemic."""
        self.draws = None
        if self.path[-1][1:] != (self.S, self.I, self.R):
            self.path = [Moment(0.0, self.S, self.I, self.R)]

    @property
    def rates(self) -> Rates:
        counts = {"S": self.S, "I": self.I, "R": self.R}
        return Rates(**SIR.rates(counts, {"beta": self.beta, "gamma": self.gamma}))

    def step(self, steps: int = 1) -> None:
        for _ in range(steps):
            now, rates = self.path[-1], self.rates
            if rates.total == 0:
                return
            self.draws = Draws(now, rates, self.rng.exponential(1 / rates.total), self.rng.random())
            if self.draws.event == "infection":
                self.S, self.I = self.S - 1, self.I + 1
            else:
                self.I, self.R = self.I - 1, self.R + 1
            self.path.append(Moment(now.t + self.draws.wait, self.S, self.I, self.R))

    def reset(self) -> None:
        """Go back to the start. The generator carries on, so the next epidemic is a new one."""
        _, self.S, self.I, self.R = self.path[0]
        self.path, self.draws = self.path[:1], None

    def buttons(self) -> dict[str, Callable[[], None]]:
        return {
            "Step": self.step,
            "10 steps": lambda: self.step(10),
            "To the end": lambda: self.step(2 * self.S + self.I),
            "Reset": self.reset,
        }

    def example(self) -> "Stepper":
        example = replace(self)
        example.step(10)
        return example

    def caption(self) -> list[str]:
        now, rates, draws = self.path[-1], self.rates, self.draws
        if self.I == 0:
            outlook = "The epidemic is over: nobody is infectious."
        elif rates.total == 0:
            outlook = "Both rates are 0, so nothing can happen."
        else:
            outlook = (
                f"Rates per day: infection {rates.infection:.3g} + recovery {rates.recovery:.3g} "
                f"= total {rates.total:.3g}."
            )
        present = f"Now, at t = {now.t:.3f}: {now}. {outlook}"
        if draws is None:
            next_move = "Press Step to draw a wait and an event. " if rates.total else ""
            return [present, f"{next_move}Moving S, I or R starts a new epidemic."]
        side = "below" if draws.event == "infection" else "above"
        return [
            f"Step {len(self.path) - 1} was drawn from {draws.before}: a wait of {draws.wait:.3f} "
            f"days; U = {draws.uniform:.3f} is {side} {draws.rates.chance:.3f}, so {draws.event}.",
            present,
        ]


class StepperPicture(Picture):
    height = 410
    alt = (
        "One step of Gillespie's algorithm. Left: the exponential density of the waiting time, "
        "with a dot at the draw. Right: the unit interval split into infection and recovery, with "
        "a marker at the uniform draw. Below: S, I and R so far, with the latest wait shaded."
    )

    def draw(self, state: Stepper) -> None:
        draws, now, number = state.draws, state.path[-1], len(state.path) - 1
        header = f"Step {number} was drawn from {draws.before}" if draws else f"Now {now}"
        header += f", with β = {state.beta:g} and γ = {state.gamma:g}."
        self.heading(header + (" The epidemic is over." if state.I == 0 else ""))
        # After a step, its own rates stay on show with its draws, beside those of the next step.
        steps = {f"step {number}": draws.rates} if draws else {}
        if state.rates.total or not draws:
            steps["next step"] = state.rates
        self._when(steps, draws)
        self._which(steps, draws)
        self._trajectory(state.path, draws)

    def _when(self, steps: dict[str, Rates], draws: Draws | None) -> None:
        ax = self.panel((66, 236, 335, 118), "1. When?", "Wait (days)", "Density (per day)")
        totals, wait = [rates.total for rates in steps.values()], draws.wait if draws else 0
        waits = np.linspace(0, round_up(max(2.5 / (totals[0] or 1), 1.05 * wait), (1, 3)), 100)
        key = partial(ax.text, 0.44, fontsize=9, transform=ax.transAxes)
        looks = [("-", "—", COLOURS["gillespie"], 0.86), (":", "···", COLOURS["N"], 0.54)]
        for name, total, (style, sample, colour, y) in zip(steps, totals, looks, strict=False):
            ax.plot(waits, total * np.exp(-total * waits), style, color=colour)
            key(y, f"{sample}  {name}: total rate {total:.3g}", color=colour)
        if draws:
            density = totals[0] * np.exp(-totals[0] * wait)
            ax.plot([wait, wait], [0, density], "ko-", markevery=[1], clip_on=False)
            key(0.7, f"●  wait drawn: {wait:.3f}")
        ax.set(xlim=(0, waits[-1]), ylim=(0, round_up(1.05 * max(totals) or 1, (1, 2, 5))))

    def _which(self, steps: dict[str, Rates], draws: Draws | None) -> None:
        """The unit interval as a bar for each step, split between the two events."""
        ax = self.panel((508, 236, 295, 118), "2. Which event?", "Uniform draw, U", "")
        rows, note = [1.25, 0][: len(steps)], partial(ax.text, fontsize=9)
        bar = partial(Rectangle, height=0.62, edgecolor="black", linewidth=0.8)
        for y, rates in zip(rows, steps.values(), strict=True):
            if not rates.total:
                note(0, 1.66, "No event is possible.")
                continue
            chance = rates.chance
            ax.add_artist(bar((0, y - 0.31), chance, facecolor="#F0BE99"))  # tints of I and R
            ax.add_artist(bar((chance, y - 0.31), 1 - chance, facecolor="#B3E2D5", hatch="//"))
            note(0, y - 0.39, f"infection {chance:.3f}", va="top")
            note(1, y - 0.39, f"recovery {1 - chance:.3f}", va="top", ha="right")
        if draws:
            u = draws.uniform
            x, side = (u - 0.03, "right") if u > 0.5 else (u + 0.03, "left")
            ax.plot([u, u], [0.94, 1.76], "kv-", markevery=[1], clip_on=False)
            note(x, 1.66, f"U = {u:.3f}: {draws.event}", ha=side)
        ax.set(xlim=(-0.003, 1.003), ylim=(-0.85, 2.1), yticks=rows, yticklabels=list(steps))
        ax.grid(False)
        ax.spines["left"].set_visible(False)
        ax.tick_params(left=False)

    def _trajectory(self, path: list[Moment], draws: Draws | None) -> None:
        ax = self.panel((66, 46, 680, 122), "3. The trajectory", y="People")
        times, *counts = np.array(path).T
        dot: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": [-1], "clip_on": False}
        for name, count in zip("SIR", counts, strict=True):
            look = {"color": COLOURS[name], "linestyle": line_style(name), **dot}
            ax.step(times, count, where="post", label=name, **look)
        if draws:
            span(ax, x=draws.before.t, width=draws.wait)
            note = f"shaded: the wait of {draws.wait:.3f} days, which ends in the {draws.event}"
            ax.text(1, 1.06, note, ha="right", fontsize=9, transform=ax.transAxes)
        people = max(sum(path[-1][1:]), 1)
        ax.set(xlim=(0, round_up(1.02 * times[-1] or 1, (1, 2, 5))), ylim=(0, people))
        counted_in_people(ax.yaxis)
        legend(ax, "center left", bbox_to_anchor=(1, 0.5), borderpad=0)
