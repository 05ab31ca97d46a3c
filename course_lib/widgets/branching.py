"""Chains of infection for a chosen R and k: their trees, and their sizes against the exact law."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from .. import plots, theory
from ..plots.style import BARS, COLOURS, DOTS
from .picture import EXACT, PERCENT, Picture, legend
from .state import State, slider, stops

RUNS, DRAWN = 2000, 16
LARGE = 100  # a chain is followed until it has this many cases
TURNS = 15  # and a tree until this many have had their turn
MANY = 10  # the last bar is for this many or more


@dataclass
class Chains(State):
    R: float = slider("Mean number infected, R", 0.1, 3, 0.1, start=0.5)
    k: float = stops("Dispersion, k", 0.05, 0.1, 0.16, 0.25, 0.5, 1, 2, 5, 1000, start=0.25)

    def refresh(self) -> None:
        offspring = stats.nbinom(self.k, self.k / (self.k + self.R))
        self.offspring = np.append(offspring.pmf(range(MANY)), offspring.sf(MANY - 1))
        rng = np.random.default_rng(self.seed)
        infected = offspring.rvs((RUNS, LARGE), random_state=rng).astype(np.intp)
        self.drawn = np.bincount(infected[:, 0].clip(max=MANY), minlength=MANY + 1) / RUNS
        over = 1 + infected.cumsum(axis=1) <= np.arange(1, LARGE + 1)  # every case has had its turn
        over[:, -1] = True
        self.sizes = over.argmax(axis=1) + 1
        self.trees = [infected[run, : min(self.sizes[run], TURNS)] for run in range(DRAWN)]
        self.reaching = 1 - theory.chain_size_law(self.R, self.k, LARGE - 1).cumsum()

    def caption(self) -> list[str]:
        extinction = theory.extinction_probability(self.R, k=self.k)
        return [
            f"{self.offspring[0]:.1%} of cases infect nobody, and {self.offspring[-1]:.1%} infect "
            f"{MANY} or more. A chain dies out with probability {extinction:.3f}.",
            f"{np.mean(self.sizes >= 10):.1%} of {RUNS:,} chains reached 10 cases. "
            f"The exact chance is {self.reaching[9]:.1%}.",
            f"A tree stops when {TURNS} cases have had their turn. Hollow dots are still waiting.",
        ]


class ChainsPicture(Picture):
    height = 480
    alt = (
        f"Above: {DRAWN} transmission trees, mostly a single case. Below left: most cases infect "
        "nobody. Below right: the share of chains that reach each size follows the exact curve."
    )

    def draw(self, state: Chains) -> None:
        self.heading(f"A branching process with R = {state.R:g} and k = {state.k:,g}")
        plots.trees(state.trees, ax=self.panel((66, 255, 730, 170), f"{DRAWN} chains", "", ""))

        ax = self.panel((66, 48, 320, 160), "First cases", "People infected", "Share of cases")
        ax.stairs(state.drawn, np.arange(MANY + 2) - 0.5, label="runs", **BARS)
        ax.plot(state.offspring, **DOTS)
        ax.set_xticks(range(0, MANY + 1, 2), [*map(str, range(0, MANY, 2)), f"{MANY}+"])
        ax.set(xlim=(-0.5, MANY + 0.5), ylim=(0, 1))
        ax.yaxis.set_major_formatter(PERCENT)
        legend(ax)

        ax = self.panel((476, 48, 320, 160), "All chains", "Size (cases)", "Share reaching it")
        sizes = np.arange(1, LARGE + 1)
        reached = (state.sizes[:, None] >= sizes).mean(axis=0)
        ax.plot(sizes, reached, "o", label="runs", color=COLOURS["I"], markersize=3)
        ax.plot(sizes, state.reaching, label="exact", linewidth=1.2, **EXACT)
        ax.set(xscale="log", yscale="log", xlim=(0.9, 1.1 * LARGE), ylim=(4e-4, 1.3))
        ax.set_xticks([1, 10, 100], ["1", "10", "100"])
        ax.set_yticks([0.001, 0.01, 0.1, 1], ["0.1%", "1%", "10%", "100%"])
        ax.minorticks_off()
        legend(ax, "lower left")
