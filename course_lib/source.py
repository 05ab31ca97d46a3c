"""`show_source`: print the code that really runs."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from . import algorithms as steps
from .arguments import one_of, shown

# What each name shows: a step, and any helper that goes with it.
ALGORITHMS: dict[str, list[Any]] = {
    "gillespie": [steps.direct, steps.choose],
    "first_reaction": [steps.first_reaction],
    "thinning": [steps.thinning],
    "tau_poisson": [steps.tau_poisson],
    "tau_binomial": [steps.tau_binomial, steps.competing_exit],
    "tau_binomial_linear": [steps.tau_binomial_linear, steps.competing_exit],
    "gamma_noise": [steps.gamma_noise],
    "sde": [steps.sde],
    "euler": [steps.euler],
    "chain_binomial": [steps.next_generation],
    "non_markov_sir": [steps.race],
}


def show_source(*algorithms: str | Callable[..., Any]) -> None:
    """Show the source of an algorithm, by name as in show_source("gillespie"), or of a function."""
    if not algorithms:
        raise TypeError(f"Say what to show: a function, or one of {', '.join(ALGORITHMS)}.")
    text = "\n\n".join(map(_source, algorithms))
    from IPython import get_ipython
    from IPython.display import display

    if get_ipython() is None:
        print(text)
    else:
        display({"text/markdown": f"````python\n{text}````", "text/plain": text}, raw=True)


def _source(function: Any) -> str:
    if isinstance(function, str):
        return "\n\n".join(map(_source, ALGORITHMS[one_of("algorithm", function, ALGORITHMS)]))
    try:
        return textwrap.dedent(inspect.getsource(function))
    except (TypeError, OSError):
        raise TypeError(
            f"{shown(function)} has no Python source to show. Pass a function without calling "
            'it, or the name of an algorithm, such as "gillespie".'
        ) from None
