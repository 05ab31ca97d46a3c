"""One outbreak in a school, with and without a closure, on the same thresholds and periods."""

import heapq
from dataclasses import dataclass

import numpy as np

from ..plots.style import COLOURS
from .picture import LEFT, RIGHT, Picture, counted_in_people, legend, round_up, span
from .state import State, slider

PUPILS, FIRST, BETA, GAMMA = 200, 5, 1.0, 0.5
ROW = 20  # pupils to a row of the picture


def sellke(
    thresholds: np.ndarray, periods: np.ndarray, start: float, end: float, cut: float
) -> np.ndarray:
    """When is each pupil infected? inf is never. First cases have a threshold of 0."""
    infected = np.full(len(thresholds), np.inf)
    t = pressure = 0.0
    removals: list[float] = []
    for pupil in np.argsort(thresholds):
        while pressure < thresholds[pupil]:
            if not removals:
                return infected
            force = BETA * (1 - cut * (start <= t < end)) * len(removals) / len(thresholds)
            change = min([removals[0], *(day for day in (start, end) if day > t)])
            if pressure + force * (change - t) >= thresholds[pupil]:
                t, pressure = t + (thresholds[pupil] - pressure) / force, thresholds[pupil]
            else:
                t, pressure = change, pressure + force * (change - t)
                if t == removals[0]:
                    heapq.heappop(removals)
        infected[pupil] = t
        heapq.heappush(removals, t + periods[pupil])
    return infected


@dataclass
class Closure(State):
    start: int = slider("Close on day", 0, 20, start=4)
    cut: float = slider("Cut in transmission", 0, 1, 0.1, start=0.6)
    days: int = slider("Days closed", 1, 21, start=7)

    def refresh(self) -> None:
        rng = np.random.default_rng(self.seed)
        thresholds = np.append(np.zeros(FIRST), rng.exponential(1, PUPILS - FIRST))
        self.periods = rng.exponential(1 / GAMMA, PUPILS)
        self.if_open, self.if_closed = (
            sellke(thresholds, self.periods, self.start, self.start + self.days, cut)
            for cut in (0, self.cut)
        )

    def prevalence(self, infected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The time of every event, and the number infectious after it."""
        removed = infected + self.periods
        times = np.unique([infected, removed])
        times = times[np.isfinite(times), None]
        return times[:, 0], ((infected <= times) & (times < removed)).sum(axis=1)

    def caption(self) -> list[str]:
        worlds = self.if_open, self.if_closed
        without, closed = (np.isfinite(world).sum() - FIRST for world in worlds)
        peaks = [self.prevalence(world)[1].max() for world in worlds]
        return [
            f"Further cases: {without} if the school stays open, and {closed} if it closes. "
            f"Cases averted in this outbreak: {without - closed}.",
            f"Most ill at once: {peaks[0]} if it stays open, and {peaks[1]} if it closes.",
            "The sliders keep every pupil's threshold and period. New runs draws them afresh.",
        ]


class ClosurePicture(Picture):
    alt = (
        "Left: prevalence in one outbreak, with and without a closure. The two curves are the same "
        "until the school closes. Right: a mark for each pupil shows whom the closure spares."
    )

    def draw(self, state: Closure) -> None:
        self.heading(
            f"{FIRST} first cases among {PUPILS} pupils, with R₀ = {BETA / GAMMA:g}. The closure "
            f"cuts β by {state.cut:.0%} from day {state.start} to day {state.start + state.days}"
        )
        ax = self.panel(LEFT, "The same outbreak, twice", y="Prevalence (pupils)")
        if_open, if_closed = state.prevalence(state.if_open), state.prevalence(state.if_closed)
        ax.step(*if_open, where="post", label="stays open", color="black", linewidth=1)
        ax.step(*if_closed, where="post", label="closes", color=COLOURS["I"])
        span(ax, label="days closed", x=state.start, width=state.days)
        last, most = np.hstack([if_open, if_closed]).max(axis=1)
        ax.set(xlim=(0, round_up(max(last, 60))), ylim=(0, round_up(max(1.1 * most, 40))))
        counted_in_people(ax.yaxis)
        legend(ax)

        ax = self.panel(RIGHT, "The pupils", "", "")
        rows, seats = np.divmod(np.arange(PUPILS), ROW)
        ill, still_ill = np.isfinite(state.if_open), np.isfinite(state.if_closed)
        spared = ill & ~still_ill
        ax.plot(seats[still_ill], rows[still_ill], "x", label="ill either way", color=COLOURS["I"])
        ax.plot(seats[spared], rows[spared], "o", label="spared", color=COLOURS["S"])
        ax.plot(seats[~ill], rows[~ill], ".", label="never ill", color=COLOURS["N"])
        ax.set(xlim=(-1, ROW), ylim=(-1, PUPILS / ROW))
        ax.set_axis_off()
        legend(ax, "upper center", bbox_to_anchor=(0.5, 0), ncols=3, columnspacing=0.6)
