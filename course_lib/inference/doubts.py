"""Warnings about a problem that can be run, but is probably not what was meant."""

import inspect
import warnings
from collections.abc import Mapping

import numpy as np

from ..data.totals import looks_cumulative
from ..rates import names_in
from .initial_state import InitialState
from .observations import DAY, DAYS_IN, STALE_PERIOD, Observations, spelt

LONG_WAIT = 4  # rows' worth of time before the first count
SAME_POPULATION = 0.01  # as a share of it: rounding, or a few cases on top


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called the library, however deep inside it we are."""
    frame, level, library = inspect.currentframe(), 1, __name__.partition(".")[0] + "."
    while frame is not None and frame.f_globals.get("__name__", "").startswith(library):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def doubt_period(data: Observations) -> None:
    """Have weeks or months been regrouped since they were labelled as such?"""
    dates, period = data.given.index, data.given.attrs.get("period")
    stated = period and len(dates) > 2 and dates.inferred_type.startswith("date")
    if stated and min(dates[1:] - dates[:-1]) / DAY > 1.5 * DAYS_IN[f"{period}s"]:
        warn(STALE_PERIOD.format(period, f"no two {period}s are in a row"))


def doubt_running_total(data: Observations, stated: bool | None) -> None:
    """`stated` is Problem's `cumulative`."""
    read = data.given.attrs.get("cumulative")  # False if read_counts gave new cases
    if stated and read is False:
        warn(
            "read_counts has already given the new cases in each row, and cumulative=True takes "
            "their differences again. Leave it out of Problem(...), unless you have summed them."
        )
    elif stated is None and read is not False and looks_cumulative(data.counts):
        warn(
            "These counts hardly ever fall, so they may be running totals, but incidence means the "
            "new cases in each row. If they are totals, add cumulative=True to Problem(...). If "
            "they are new cases, add cumulative=False."
        )


def doubt_spacing(data: Observations) -> None:
    """A count of incidence covers the time since the row before. Is that what this one covers?"""
    gaps, labels = np.diff(data.times), data.labels
    firsts = gaps.size > 1 and np.all(getattr(labels, "is_month_start", False))
    if gaps.size and gaps.max() > 1.5 * gaps.min():
        after, until = map(spelt, labels[gaps.argmax() :][:2])
        warn(
            f"The times are unevenly spaced, so the count at {until} is taken to cover all the "
            f"time since {after}. If rows were left out instead, put them back with NaN."
        )
    elif firsts and "period" not in data.given.attrs:
        warn(
            "Every date is the first of a month, and each count is taken to cover the time up to "
            'its date. If it covers the month that begins then, set data.attrs["period"] = "month" '
            'before making the Problem. If not, set data.attrs["period"] = None.'
        )


def doubt_start(data: Observations, stated: bool) -> None:
    """Has something else, such as a row number, a year or a mistyped date, been taken for time?"""
    times = data.times
    if len(times) < 2:
        return
    span, gaps = times[-1] - times[0], np.diff(times)
    wait = times[0] - gaps.mean()
    unseen = (
        f"The first count is at time {times[0]:g}, so the model runs unobserved for a long time"
    )
    if data.dated:
        if stated and wait > max(span, 330 / DAYS_IN[data.unit]):
            warn(f"{unseen}. Check the year of start, or give {data.one_row_earlier()}.")
    elif data.unit == "weeks" and np.all(gaps == 7):
        warn(
            'With unit="weeks", the numbers in the index are weeks, and these are 7 apart. If they '
            "are days, set data.index = data.index / 7 before making the Problem."
        )
    elif not stated and wait > LONG_WAIT * gaps.mean():
        warn(
            f"{unseen}: the numbers in the index of data are taken as times. To begin one row "
            f"before the first count, add {data.one_row_earlier()} to Problem(...). If the "
            "outbreak did begin at 0, add start=0."
        )


def doubt_population(initial: InitialState, params: Mapping[str, float]) -> None:
    """In a rate N is the total of the compartments, but in `initial` it is a parameter."""
    model = initial.model
    in_rates = {name for flow in model.flows.values() for name in names_in(flow.tree)}
    if "N" not in initial.parameters or "N" not in in_rates:
        return
    total, given = initial.states(params, 1).sum(), params["N"]
    if abs(total - given) <= max(SAME_POPULATION * given, len(initial.formulas) / 2):
        return
    mend = "If that is meant, rename the parameter N0, in both initial and the parameters."
    unused = [name for name in model.compartments if name not in initial.formulas]
    if total < given and (idle := [name for name in unused if name == "R" or name not in in_rates]):
        entry = f'"{"R" if "R" in idle else idle[0]}": "{" - ".join(["N", *initial.formulas])}"'
        mend = f"To count everyone else, add {entry} at the end of initial. {mend}"
    warn(
        f"N means two things. In initial it is the parameter, {given:,.0f}, but in the rates it is "
        f"the total of the compartments, which starts at {total:,.0f}. {mend}"
    )
