"""A judging that the student never sees: of an edited answer, and often with smaller samples."""

import warnings
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from .budget import Endless


@dataclass
class Trial:
    power: float  # a sample of n is cut to n ** power
    seed: int = 1
    max_lines: int | None = None  # for one call, in the first `short_batches` batches of calls
    short_batches: int = 0
    work: int = 0
    tests_passed: set[Hashable] = field(default_factory=set)
    memo: dict[Any, Any] = field(default_factory=dict)  # shared by the trials of one search


current_trial: ContextVar[Trial | None] = ContextVar("current_trial", default=None)


def tried(trial: Trial, action: Callable[[], Any]) -> Any:
    """What `action` gives within the trial, or else what it raises."""
    token = current_trial.set(trial)
    try:
        with warnings.catch_warnings(action="ignore"):
            return action()
    except (Exception, Endless) as error:
        return error
    finally:
        current_trial.reset(token)


def note_progress(test: Hashable) -> None:
    """Count a test as passed. An edit that gets further may have mended the first of two slips."""
    if trial := current_trial.get():
        trial.tests_passed.add(test)
