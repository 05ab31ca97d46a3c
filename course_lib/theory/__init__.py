"""Exact answers to hold a simulation against. Nothing here draws a random number.

formulas        answers that have a formula, or one equation
outbreak_sizes  final sizes in a closed population, a household or a chain, `averaging` over periods
kolmogorov      the chance of each state of any small model, by `solvers` on its `state_space`
"""

from .formulas import (
    birth_death_moments,
    endemic_equilibrium,
    extinction_probability,
    final_size,
    immigration_death_moments,
    si_duration,
)
from .kolmogorov import forward_equations, transition_probability
from .outbreak_sizes import chain_size_law, final_size_law, household_law

__all__ = [
    "birth_death_moments",
    "chain_size_law",
    "endemic_equilibrium",
    "extinction_probability",
    "final_size",
    "final_size_law",
    "forward_equations",
    "household_law",
    "immigration_death_moments",
    "si_duration",
    "transition_probability",
]
