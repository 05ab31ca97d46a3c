"""What `posterior` returns: do its chains agree, and how many independent samples are they worth?

Both answers follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Samples have a row for
each chain. Each chain is split in half, so that a drift counts as disagreement, and values are
replaced by the normal scores of their ranks, so that a long tail can't hide one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..arguments import Seed, generator, number, whole


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Samples of the parameters. `Problem.forecast` and `Problem.simulate` take it for `params`.

    samples     a table with a column for each parameter that has a prior, indexed by chain and step
    params      the median of each of those, with the other parameters as they were held
    acceptance  for each chain, the share of its proposals that it took
    priors, particles  as they were given
    """

    samples: pd.DataFrame
    params: dict[str, float]
    acceptance: np.ndarray
    priors: Mapping[str, Any]
    particles: int

    @property
    def r_hat(self) -> pd.Series:
        """For each parameter, how far the chains disagree: 1 if not at all."""
        return pd.Series({name: r_hat(self._by_chain(name)) for name in self.priors})

    @property
    def effective(self) -> pd.Series:
        """For each parameter, how many independent samples the chains are worth."""
        return pd.Series({name: effective_size(self._by_chain(name)) for name in self.priors})

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each parameter: its centre, spread, credible interval and diagnostics."""
        tail, samples = (1 - number("level", level, above=0, at_most=1)) / 2, self.samples
        quantiles = {f"{100 * q:g}%": samples.quantile(q) for q in (tail, 0.5, 1 - tail)}
        checks = {"r_hat": self.r_hat, "effective": self.effective.round().astype(int)}
        return pd.DataFrame({"mean": samples.mean(), "sd": samples.std(), **quantiles, **checks})

    def draw(self, size: int, seed: Seed = None) -> pd.DataFrame:
        """Some rows of `samples`, at random."""
        size, rows = whole("size", size, at_least=1), len(self.samples)
        return self.samples.iloc[generator(seed).choice(rows, size, replace=size > rows)]

    def plot(self) -> np.ndarray:
        """Draw each parameter's chains, and its samples over its prior. Returns the Axes."""
        from .. import plots

        rows = len(self.priors)
        axes = plots.figure(
            2, rows, squeeze=False, figsize=(9, 0.8 + 1.6 * rows), width_ratios=[3, 2]
        )
        for (left, right), (name, prior) in zip(axes, self.priors.items(), strict=True):
            values = self._by_chain(name)
            left.plot(values.T, linewidth=0.6, alpha=0.8)
            left.set(ylabel=name)
            if hasattr(prior, "pdf"):
                _, edges, _ = right.hist(values.ravel(), 30, density=True, alpha=0.6)
                grid = np.linspace(edges[0], edges[-1], 200)
                right.plot(grid, prior.pdf(grid), "--", color=plots.colour("exact"))
            else:
                grid, times = np.unique(values, return_counts=True)
                right.bar(grid, times / values.size, alpha=0.6)
                right.plot(grid, prior.pmf(grid), "o--", color=plots.colour("exact"))
            right.set(xlabel=name, ylabel="Density" if hasattr(prior, "pdf") else "Probability")
        axes[-1, 0].set(xlabel="Step")
        axes[0, 0].set(title="A line for each chain")
        axes[0, 1].set(title="Posterior (bars) and prior (dashes)")
        return axes

    def __repr__(self) -> str:
        chains = len(self.acceptance)
        return (
            f"Posterior from {chains} chain{'s' * (chains > 1)} of {len(self.samples) // chains:,} "
            f"steps, which took {self.acceptance.mean():.0%} of proposals\n"
            + self.summary().to_string(
                float_format="{:.3g}".format, formatters={"r_hat": "{:.2f}".format}
            )
        )

    def _by_chain(self, name: str) -> np.ndarray:
        return self.samples[name].to_numpy().reshape(len(self.acceptance), -1)


def r_hat(samples: np.ndarray) -> float:
    """The spread of all chains over that within one: near 1 if they agree in centre and width."""
    centres, widths = _scores(samples), _scores(abs(samples - np.median(samples)))
    within, total = np.transpose([_variances(centres), _variances(widths)])
    if within[0] < 1e-12:
        return np.inf
    return float(np.sqrt(total / np.maximum(within, 1e-12)).max())


def effective_size(samples: np.ndarray) -> float:
    """The number of independent samples that would give the centre as precisely."""
    scores = _scores(samples)
    length, (within, total) = scores.shape[1], _variances(scores)
    if within < 1e-12:
        return 1.0
    waves = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariances = np.fft.irfft(abs(waves) ** 2)[:, :length].mean(axis=0) / (length - 1)
    correlations = 1 - (within - covariances) / total
    # Sums of neighbouring lags are positive and falling, until they are lost in the noise.
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    steps_per_sample = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(scores.size / max(1, steps_per_sample))


def _scores(samples: np.ndarray) -> np.ndarray:
    half = samples.shape[1] // 2
    halves = np.concatenate([samples[:, :half], samples[:, -half:]])
    ranks = pd.Series(halves.ravel()).rank().to_numpy().reshape(halves.shape)
    return ndtri((ranks - 3 / 8) / (ranks.size + 1 / 4))


def _variances(scores: np.ndarray) -> tuple[float, float]:
    """Within a chain, and in all."""
    within, length = scores.var(axis=1, ddof=1).mean(), scores.shape[1]
    return within, within * (length - 1) / length + scores.mean(axis=1).var(ddof=1)
