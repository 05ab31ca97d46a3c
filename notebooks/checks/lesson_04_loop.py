"""Lesson 04's general loop, tried on models that aren't epidemics."""

from typing import Any

import numpy as np

from course_lib.judging import Endless, Guarded, Values, Wrong, conform, exercise, require, same_law

from .waits import NO_STOP, exponential_waits, require_clock, require_running_total

_CLINIC = {"arrival": [1, 0], "admission": [-1, 1], "discharge": [0, -1]}
_COHORT = {"onset": [-1, 1, 0, 0], "recovery": [0, -1, 1, 0], "death": [0, -1, 0, 1]}


def clinic_rates(state: dict[str, int]) -> dict[str, float]:
    """In another order than the table of changes, so that events must be looked up by name."""
    return {"discharge": 0.7 * state["beds"], "arrival": 2.5, "admission": 1.8 * state["queue"]}


def cohort_rates(state: dict[str, int]) -> dict[str, float]:
    return {"onset": 0.4 * state["E"], "recovery": 0.3 * state["I"], "death": 0.1 * state["I"]}


@exercise(
    "run_events",
    takes="state, rates_of, changes, events, rng",
    shape=Values(times=list, states=object),
    hints=[
        "Start from your `sir_outbreak` of lesson 03. The rates now come from `rates_of`, and the "
        "`if` and `else` give way to the chosen event's list in `changes`.",
        "Use a `for` loop that goes round `events` times, and return from inside it if the wait is "
        "infinite. An inner loop pairs each name in the state with its change.",
    ],
    code_hints=[
        "Under `for _ in range(events):`, write `wait, event = direct_event(rates_of(state), "
        "rng)`, and then `if wait == np.inf: return times, states`.",
        "Add the wait to the clock and copy the state. Then `for name, change in zip(state, "
        "changes[event]):` do `state[name] += change`. Append `t` and `state` after that.",
    ],
    success="Your loop has just simulated a clinic's queue and a cohort of patients, knowing "
    "nothing of either. It will run any table of rates and changes.",
    errors={
        KeyError: "Take the names from `state` and the rates from `rates_of`, since the check's "
        "models aren't SIR.",
        ZeroDivisionError: NO_STOP,
        Endless: "Stop after `events` events: in some models something can always happen.",
    },
)
def run_events(loop: Guarded) -> None:
    start = {"queue": 2, "beds": 3}
    clinic: dict[str, Any] = {"state": start, "rates_of": clinic_rates, "changes": _CLINIC}
    for events in (3, 40):
        out = loop(**clinic, events=events)
        made = len(_events(out["times"], out["states"], **clinic))
        require(
            made <= events + 1 or not out["times"][-2] < events <= out["times"][-1],
            "Your loop runs until the clock reaches `events`, which is a number of events and not "
            "a time. Count the passes of the loop.",
        )
        require(
            made == events,
            f"With events = {events} your log holds {made}, not counting the start. How many "
            "passes does your loop make before the function returns?",
        )

    cohort: dict[str, Any] = {
        "state": {"E": 2, "I": 1, "R": 0, "D": 0},
        "rates_of": cohort_rates,
        "changes": _COHORT,
    }
    out = loop(**cohort, events=20)
    require(
        len(_events(out["times"], out["states"], **cohort)) == 5,
        "This cohort has five events to go through, and your log holds fewer. Stop early only "
        "when every rate is 0.",
    )

    out = loop.sample(2_500, **clinic, events=6)
    logs = list(zip(out["times"], out["states"], strict=True))
    names = [_events(*log, **clinic) for log in logs]
    require_running_total(out["times"])
    first = clinic_rates(start)
    total = sum(first.values())
    same_law(
        [each[0] for each in names],
        {name: rate / total for name, rate in first.items()},
        "the first event",
        {"Each event's chance is its share of the total rate.": dict.fromkeys(first, 1 / 3)},
    )
    exponential_waits([times[1] for times in out["times"]], total, "the first wait")
    scaled = [
        wait * sum(clinic_rates(state).values())
        for times, states in logs
        for wait, state in zip(np.diff(times), states, strict=False)
    ]
    exponential_waits(scaled, 1, "each wait times its total rate")


def _events(
    times: np.ndarray, states: Any, state: dict[str, int], rates_of: Any, changes: dict[str, Any]
) -> list[str]:
    """The name of each event in a log, once the log is seen to be a possible history."""
    require(
        isinstance(states, list | tuple),
        "The second thing you return should be a list of dicts, with one state for each time.",
    )
    require_clock(times, len(states))
    require(
        len(set(map(id, states))) == len(states),
        "Your log holds the same dict more than once, changed in place. Make a new dict at each "
        "event, with `state = state.copy()`.",
    )
    log = [conform(each, dict.fromkeys(state, int), "each state") for each in states]
    require(
        log[0] == state,
        "The first state in your log isn't the start. Copy the state before each change, and "
        "append the copy after it.",
    )
    by_change = {tuple(change): name for name, change in changes.items()}
    names = []
    for before, after in zip(log, log[1:], strict=False):
        name = by_change.get(tuple(after[box] - before[box] for box in state))
        if name is None:
            raise Wrong(
                f"Your log goes from {before} to {after}, which is not one of the `changes`. Add "
                "each number in the chosen event's list to its own compartment of the latest state."
            )
        if rates_of(before)[name] == 0:
            raise Wrong(
                f"Your log goes from {before} to {after}, by an event whose rate was 0. Are the "
                "rates worked out afresh for every event, and is the change that event's own?"
            )
        names.append(name)
    return names
