"""A tick: one event or one leap in every lane. Each takes the lanes' times, and gives the new ones.

A lane that has reached `until` stays as it is. One whose run has ended early has the time inf.
"""

import numpy as np

from ..algorithms import competing_exit, tau_poisson, thinning
from ..flows import OUTSIDE
from .lane_state import BAD_RATE, FAULT, HORIZON, TIME, TOO_MANY_PEOPLE, Runs
from .lanes import TOO_MANY, Lanes, anywhere, move_one, where
from .overdrafts import note_risks_above_one, settle_overdrafts


def event_tick(runs: Runs, t: Lanes, until: float) -> Lanes:
    """For rates that stay the same between events."""
    if anywhere(~runs.rates_of(runs.state, runs.params, t, t, runs.rates)):
        t = mend_rates(runs, t, t < until)
    wait, flow = runs.algorithm(runs.rates, runs.rng)
    happens = t + wait < until  # waits have no memory, so one that overshoots can be thrown away
    if not anywhere(~happens):  # as a branch, the processor can go on before it knows the wait
        move_one(runs.state, flow, runs.ends)
        return t + wait
    move_one(runs.state, where(happens, flow, -1), runs.ends)
    return where(happens, t + wait, where(t < until, until, t))


def thinned_tick(runs: Runs, t: Lanes, until: float) -> Lanes:
    """For rates that vary with t: propose at ceilings that hold up to a horizon, and thin.

    Any horizon is exact. It doubles when reached and halves at a rejection, only to save work.
    """
    moving, horizon = t < until, runs.notes[HORIZON]
    end = np.minimum(t + horizon, until)
    total = find_ceilings(runs, t, end)
    wait, flow = runs.algorithm(runs.ceilings, runs.rng)
    proposed = t + wait < end
    now = where(proposed, t + wait, where(moving, end, t))
    if anywhere(~runs.rates_of(runs.state, runs.params, now, now, runs.rates)):
        now = mend_rates(runs, now, moving & (now < np.inf))
    rate, ceiling = 0.0, 0.0
    for k in range(len(runs.rates)):
        rate = where(flow == k, runs.rates[k], rate)
        ceiling = where(flow == k, runs.ceilings[k], ceiling)
    happens = proposed & (total < np.inf) & thinning(rate, ceiling, runs.rng)
    move_one(runs.state, where(happens, flow, -1), runs.ends)
    grown = where(~proposed & (end < until), 2 * horizon, horizon)
    runs.notes[HORIZON] = where(proposed & ~happens, (end - t) / 2, grown)
    return skip_if_over(runs, now, until, total == 0)


def leap_tick(runs: Runs, t: Lanes, until: float) -> Lanes:
    """One of the fewest equal steps, none longer than dt, that land on `until` or on a switch."""
    state, rates, events = runs.state, runs.rates, runs.events
    stop = runs.next_switch(runs.params, t, until)
    steps = np.ceil((stop - t) / runs.dt - 1e-7)  # rounding in the times adds no step
    dt = where((t < until) & (stop < np.inf), (stop - t) / np.maximum(steps, 1.0), runs.dt)
    if anywhere(~runs.rates_of(state, runs.params, t, t + dt / 2, rates)):
        runs.notes[HORIZON] = dt / 2
        t = mend_rates(runs, t, t < until)
    moving, quiet = t < until, sum(rates) == 0
    for k in range(len(rates)):
        rates[k], events[k] = where(moving, rates[k], 0.0), 0.0
    runs.add_noise(runs.params, rates, events, dt, runs.rng)
    runs.draw(runs, t, dt)
    for k in range(len(rates)):
        state[runs.ends[k, 0]] -= events[k]
        state[runs.ends[k, 1]] += events[k]
        state[runs.ends[k, 2]] += events[k]
    t, total = where(moving, where(steps <= 1, stop, t + dt), t), 0.0
    for k in range(len(state) - len(rates) - 1):
        if runs.cap:
            state[k] = np.maximum(state[k], 0.0)  # a capped step can round to just below 0
        else:
            t = where(state[k] < 0, np.inf, t)
        total += state[k]
    state[OUTSIDE] = -total
    t = fail(runs, t, moving & ~(sum(state) + total < TOO_MANY), TOO_MANY_PEOPLE)
    return skip_if_over(runs, t, until, quiet)


def draw_by_rate(runs: Runs, t: Lanes, dt: Lanes) -> None:
    """Each flow's events, whatever its source holds."""
    for k in range(len(runs.rates)):
        runs.events[k] += runs.algorithm(runs.rates[k], dt, runs.rng)
    settle_overdrafts(runs, t + dt)


def draw_by_risk(runs: Runs, t: Lanes, dt: Lanes) -> None:
    """How many leave each compartment, then which way they go. Births can't run dry."""
    state, rates, events, leaving = runs.state, runs.rates, runs.events, runs.leaving
    for k in range(len(leaving)):
        leaving[k] = 0.0
    for k in range(len(rates)):  # for now, the total rate of this exit and those before it
        leaving[runs.ends[k, 0]] += rates[k]
        events[k] = leaving[runs.ends[k, 0]]
    for k in range(len(state) - len(rates) - 1):
        if anywhere(leaving[k] > 0):
            rate_each = leaving[k] / np.maximum(state[k], 1.0)
            if runs.linear:
                note_risks_above_one(runs.notes, k, rate_each, t, dt)
            leaving[k] = runs.algorithm(state[k], rate_each, dt, runs.rng)
    for k in range(len(rates) - 1, -1, -1):
        source = runs.ends[k, 0]
        if source == OUTSIDE:
            events[k] = tau_poisson(rates[k], dt, runs.rng)
        elif anywhere(rates[k] < events[k]):
            all_rates = where(events[k] > 0, events[k], 1.0)
            events[k] = competing_exit(leaving[source], rates[k], all_rates, runs.rng)
        else:
            events[k] = leaving[source]
        leaving[source] -= events[k]


def mend_rates(runs: Runs, t: Lanes, in_use: Lanes) -> Lanes:
    """0/0 out of an empty compartment is 0. A run with any other bad rate ends."""
    bad = t < 0
    for k in range(len(runs.rates)):
        rate, source = runs.rates[k], runs.ends[k, 0]
        empty = (runs.state[source] <= 0) & (source != OUTSIDE)
        rate = where(empty & (rate != rate) & (runs.ends[k, 3] == 1), 0.0, rate)
        bad, runs.rates[k] = bad | ~(rate >= 0) | (empty & (rate > 0)), rate
    bad = bad | ~(sum(runs.rates) < np.inf)
    for k in range(len(runs.rates)):
        runs.rates[k] = where(bad, 0.0, runs.rates[k])
    return fail(runs, t, bad & in_use, BAD_RATE)


def fail(runs: Runs, t: Lanes, failed: Lanes, fault: int) -> Lanes:
    if anywhere(failed):
        runs.notes[FAULT] = where(failed, fault, runs.notes[FAULT])
        runs.notes[TIME] = where(failed, t, runs.notes[TIME])
    return where(failed, np.inf, t)


def find_ceilings(runs: Runs, t: Lanes, end: Lanes) -> Lanes:
    """Bound each rate from t to `end`, and give the total."""
    runs.bounds_of(runs.state, runs.params, t, end, runs.events, runs.ceilings)
    for k in range(len(runs.rates)):
        high, source = runs.ceilings[k], runs.ends[k, 0]
        none = (high <= 0) | ((runs.state[source] <= 0) & (source != OUTSIDE))
        runs.ceilings[k] = where(none, 0.0, where(high > 0, high, np.inf))
    return sum(runs.ceilings)


def steady_total(runs: Runs, t: Lanes, end: Lanes) -> Lanes:
    """Rates without t are their own ceilings, so their bounds needn't be compiled."""
    return sum(runs.rates)


def skip_if_over(runs: Runs, t: Lanes, until: float, quiet: Lanes) -> Lanes:
    """A rate that is 0 now may not stay so. Skip ahead only if it is 0 all the way."""
    quiet = quiet & (t < until)
    if anywhere(quiet):
        highest = runs.total_ceiling(runs, t, where(quiet, until, t))
        return where(quiet & (highest == 0), until, t)
    return t
