"""From counts to parameters: likelihoods, fits, posteriors and forecasts.

problem           `Problem`: a model with its `observations` and its `initial_state`
particle_filter   the bootstrap filter, which moves a `swarm` and weighs it by `measurement`
simulated_counts  what a problem's `simulate` and `forecast` give
fitting           `fit` and `profile`, by `iterated_filtering` over a `search_space`
mcmc              `posterior`, by particle MCMC; `chains` holds its result
doubts            warnings about a problem that can be run, but is probably not what was meant
generations       the chain binomial's exact likelihood, which needs none of the rest
"""

from .fitting import fit, profile
from .generations import chain_binomial_log_likelihood, estimate_r0
from .mcmc import posterior
from .particle_filter import bootstrap_filter, resample
from .problem import Problem

__all__ = [
    "Problem",
    "bootstrap_filter",
    "chain_binomial_log_likelihood",
    "estimate_r0",
    "fit",
    "posterior",
    "profile",
    "resample",
]
