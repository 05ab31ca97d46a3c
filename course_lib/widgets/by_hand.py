"""Fitting the Consett measles model by hand."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import EngFormatter, MultipleLocator

from .. import consett, data
from ..consett import score  # a released lesson 09 imports it from here
from ..plots import COLOURS
from .picture import Picture, legend, round_up, runs
from .state import State, slider, stops

RUNS, DRAWN = 1000, 20
LARGE = 50  # reports in all
FIRST = consett.FIRST_GUESS


@dataclass
class ByHand(State):
    """New runs are further ones from the same ensemble, so the score can't be rerolled."""

    beta: float = slider("Transmission β (per week)", 1, 60, 0.1, start=FIRST["beta"], wide=True)
    eta: float = slider("Share susceptible, η", 0.01, 0.7, 0.001, start=FIRST["eta"], wide=True)
    mu_IR: float = slider("Recovery rate (per week)", 0.1, 4, 0.05, start=FIRST["mu_IR"])
    rho: float = slider("Share reported, ρ", 0.01, 1, 0.005, start=FIRST["rho"])
    k: float = stops("Reports' dispersion, k", 1, 2, 5, 10, 20, 50, 100, start=FIRST["k"])

    def __post_init__(self) -> None:
        series = data.consett()
        self.weeks, self.observed = series.index.to_numpy(), series.to_numpy()
        self.best = np.inf
        super().__post_init__()

    def refresh(self) -> None:
        params = {name: getattr(self, name, value) for name, value in FIRST.items()}
        self.reports = consett.simulate(params, runs=RUNS, seed=0).reports
        self.curves = self.reports[(self.seed * DRAWN + np.arange(DRAWN)) % RUNS]
        self.score = score(self.reports, self.observed)
        self.best = min(self.best, self.score)
        self.r0 = self.beta / self.mu_IR

    def caption(self) -> list[str]:
        at_start = self.r0 * self.eta
        outlook = "an outbreak can take off" if at_start > 1 else "outbreaks fizzle out"
        totals = self.reports.sum(axis=1)
        large = totals[totals > LARGE]
        typically = f", with a median of {np.median(large):,.0f}" if large.size else ""
        return [
            f"R₀ = {self.r0:.3g} and R₀η = {at_start:.2f}, so {outlook}. "
            f"{large.size / RUNS:.0%} of runs pass {LARGE} reports{typically}; "
            f"Consett had {self.observed.sum()}.",
            f"Score: {self.score:.2f} (lower is better; a gain of 0.2 may be luck). "
            f"Your best: {self.best:.2f}. All zeros would score {self.observed.mean():.2f}.",
            f"The score (CRPS) is how far {RUNS:,} runs lie from the data, in reports a week, "
            "less half of how far they lie from each other.",
        ]


class ByHandPicture(Picture):
    height = 320
    alt = (
        "Twenty simulations from the first guess, over Consett's weekly measles reports. The data "
        "peak at 75 in week 18, while every simulation stays near zero."
    )

    def draw(self, state: ByHand) -> None:
        self.heading(
            rf"β = {state.beta:g}, $\mu_\mathrm{{IR}}$ = {state.mu_IR:g}, η = {state.eta:g}, "
            f"ρ = {state.rho:g}, k = {state.k:g}:   "
            f"R₀η = {state.r0 * state.eta:.2f},   score {state.score:.2f}"
        )
        ax = self.panel((66, 48, 737, 232), "", "Week of 1948", "Incidence (reports per week)")
        colour = COLOURS["tau_binomial"]
        runs(ax, state.weeks, state.curves, f"{DRAWN} runs", color=colour, alpha=0.7)
        ax.plot(state.weeks, state.observed, "o-", label="Consett", color=COLOURS["data"], ms=4)
        highest = round_up(max(100, state.curves.max()))
        ax.set(xlim=(0, state.weeks[-1] + 1), ylim=(-0.02 * highest, highest))
        ax.xaxis.set_major_locator(MultipleLocator(10))
        ax.yaxis.set_major_formatter(EngFormatter(sep=""))
        legend(ax)
