"""What the lanes hold while they run."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .lanes import Lanes, Rows

# The rows of a run's notes. From STEPS on, they describe the first step that asked too much.
CLOCK, HORIZON, FAULT, STEPS, TIME, COMPARTMENT, FLOW, WANTED, HELD = range(9)
NOTES = 9
BAD_RATE, TOO_MANY_PEOPLE = 1, 2  # the faults, which end a run at its TIME


class Runs(NamedTuple):
    """Runs side by side. The functions, and all but `dt` and `cap`, are fixed for the model."""

    state: Rows  # the compartments, each flow's count so far, and last the outside, which is -N
    params: Rows
    notes: Rows
    rates: Rows
    events: Rows  # for each flow
    ceilings: Rows
    leaving: Rows  # shaped like the state
    rng: Any
    ends: np.ndarray  # for each flow: its source's, target's and count's rows; 1 if it divides
    dt: float
    cap: bool
    whole: bool
    linear: bool
    algorithm: Callable[..., Any]
    rates_of: Callable[..., Lanes]
    bounds_of: Callable[..., None]
    next_switch: Callable[..., Lanes]
    add_noise: Callable[..., None]
    draw: Callable[..., None]
    total_ceiling: Callable[..., Lanes]
