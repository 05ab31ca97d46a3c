"""From the data as the user holds them to counts at times on the model's clock."""

import datetime
import numbers
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import number, one_of, shown, time_grid

DAY = pd.Timedelta(days=1)
DAYS_IN = {"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
CLOCK_CHANGE = 1 / 20  # in days: a little over an hour
# pandas hands attrs on to whatever is made from a Series, such as its sums by month.
STALE_PERIOD = (
    'data.attrs["period"] says that each count covers the {} that begins on its date, but {}. If '
    'the counts have been regrouped, and each runs up to its date, set data.attrs["period"] = None.'
)


class Observations:
    """The data, row by row.

    given   the Series, as the user gave it
    counts  floats, with NaN for a missing one
    labels  numbers, dates or periods. A period ends as the next begins; the others, at the label.
    origin  the number, or the moment, that is time 0
    times   when each row ends
    begins  the time from which the model runs to each row; and lastly, the last row's time
    """

    def __init__(
        self, data: Any, incidence: bool, start: Any, unit: str, cumulative: bool | None
    ) -> None:
        if cumulative not in (None, True, False) or (cumulative and not incidence):
            raise ValueError(
                "cumulative must be True, for running totals of a flow's incidence, or False, but "
                f"it is {shown(cumulative)}, with {'incidence' if incidence else 'prevalence'}."
            )
        self.given = _series(data).copy()
        counts = pd.Series(_counts(self.given), _labels(self.given))
        if (periods := isinstance(counts.index, pd.PeriodIndex)) and incidence:
            every = pd.period_range(counts.index[0], counts.index[-1])
            counts = counts.reindex(counts.index.union(every))  # no other count covers a gap
        self.counts, self.labels = counts.to_numpy(), counts.index
        self.unit = one_of("unit", unit, DAYS_IN)
        self.dated = periods or isinstance(self.labels, pd.DatetimeIndex)
        self.origin: Any = (_first_moment if self.dated else _first_number)(self.labels, start)
        try:
            self.times = times = time_grid(self.times_of(self.labels))
        except (TypeError, ValueError) as error:
            raise type(error)(f"The index of data must hold its times or dates: {error}") from None
        if times[-1] == np.inf:
            raise ValueError("The last time in data is inf. Give a finite one.")
        if incidence and times[0] == 0:
            raise ValueError(
                "The first count is at time 0, but incidence is counted over the interval "
                f"before each time. Give an earlier {self.one_row_earlier()}."
            )
        self.begins = np.append(0, times)
        if cumulative:  # the first total holds every case since time 0
            new = np.diff(self.counts, prepend=0)
            self.counts = np.where(new < 0, np.nan, new)
        elif incidence and periods:
            self.begins[0] = self.times_of(self.labels[:1].to_timestamp())[0]
        elif incidence and len(times) > 1:  # the first row covers as long as the second, if it can
            self.begins[0] = max(0, 2 * times[0] - times[1])

    def times_of(self, labels: pd.Index) -> np.ndarray:
        if isinstance(labels, pd.PeriodIndex):
            labels = (labels + 1).to_timestamp()
        if self.dated:
            return np.asarray((labels - self.origin) / DAY / DAYS_IN[self.unit])
        return np.asarray(labels - self.origin if self.origin else labels)

    def following(self, rows: int) -> pd.Index:
        """The labels of the next rows, spaced as the last, or by the calendar's months."""
        labels, steps = self.labels, np.arange(1, rows + 1)
        if isinstance(labels, pd.PeriodIndex):
            return pd.period_range(labels[-1] + 1, periods=rows, freq=labels.freq)
        gap = labels[-1] - (labels[-2] if len(labels) > 1 else self.origin)
        if not self.dated:
            return pd.Index(labels[-1] + (gap or 1) * steps)
        if len(labels) > 2 and (labels.is_month_start.all() or labels.is_month_end.all()):
            months = round(gap / DAY / DAYS_IN["months"])
            gap = (pd.offsets.MonthBegin if labels[0].day == 1 else pd.offsets.MonthEnd)(months)
        return pd.date_range(labels[-1], periods=rows + 1, freq=gap or DAY)[1:]

    def moment(self, time: float) -> pd.Timestamp:
        return (self.origin + time * DAYS_IN[self.unit] * DAY).round("s")

    def one_row_earlier(self) -> str:
        """The `start=` that puts time 0 one row before the first, as it would be typed."""
        gap = self.times[1] - self.times[0] if len(self.times) > 1 else 1
        if self.dated:
            return f'start="{spelt(self.moment(self.times[0] - gap))}"'
        return f"start={self.origin + self.times[0] - gap:.15g}"

    def as_given(self, labels: pd.Index) -> pd.Index:
        """Labels in the form that the user's have: a period may stand under its first date."""
        if isinstance(labels, pd.PeriodIndex) and not isinstance(self.given.index, pd.PeriodIndex):
            return labels.to_timestamp()
        return labels


def spelt(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def _series(data: Any) -> pd.Series:
    if isinstance(data, pd.DataFrame):
        raise TypeError(
            f"data is a table with the columns {shown(list(data.columns))}. "
            'Give just the column of counts, as in data["cases"].'
        )
    if isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim == 1):
        data = pd.Series(data, index=range(1, len(data) + 1))
    if not isinstance(data, pd.Series):
        raise TypeError(
            f"data must be a Series, such as read_counts returns, or a list of counts, "
            f"but it is {shown(data)}."
        )
    if data.empty:
        raise ValueError("data is empty. Give at least one count.")
    return data


def _counts(data: pd.Series) -> np.ndarray:
    try:
        counts = data.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise TypeError(
            f"data must hold numbers, with NaN for a missing one, but it is {shown(list(data))}."
        ) from None
    bad = (counts < 0) | np.isinf(counts) | (np.floor(counts) < counts)
    if bad.any():
        raise ValueError(
            f"The count at {data.index[bad][0]} is {counts[bad][0]:g}. Counts are whole numbers "
            "of people, from 0 up; write NaN for one that is missing."
        )
    return counts


def _labels(data: pd.Series) -> pd.Index:
    """The index as numbers, as dates, or as the periods that those dates begin."""
    index, period = data.index, data.attrs.get("period")
    if index.inferred_type not in ("datetime64", "datetime", "date", "period"):
        return index
    if not (index.is_monotonic_increasing and index.is_unique):
        raise ValueError(
            "The dates in data must run from oldest to newest, with none missing or repeated. Sort "
            "them with data.sort_index(), or add up repeats with data.groupby(level=0).sum()."
        )
    if index.inferred_type == "period":
        return pd.PeriodIndex(index)
    dates = _whole_days(pd.DatetimeIndex(index))
    if period is None:
        return dates
    weekly = one_of("period", period, ("week", "month")) == "week"
    periods = dates.to_period(f"W-{(dates[0] - DAY).day_name()[:3].upper()}" if weekly else "M")
    if (astray := dates[periods.to_timestamp() != dates]).size:
        raise ValueError(STALE_PERIOD.format(period, f"{astray[0]:%Y-%m-%d} is out of step"))
    return periods


def _whole_days(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Dates without the time of day, unless the rows really are parts of days apart."""
    dates = dates.tz_localize(None)
    days = np.asarray((dates - dates[0]) / DAY)
    if np.all(abs(days - days.round()) < CLOCK_CHANGE):  # which can cross midnight
        whole = dates[0].normalize() + pd.to_timedelta(days.round(), unit="D")
    elif np.ptp(np.diff(days)) > 1e-9:
        whole = dates.normalize()
    else:
        return dates
    return whole if whole.is_unique else dates


def _first_moment(labels: pd.Index, start: Any) -> pd.Timestamp:
    periods = isinstance(labels, pd.PeriodIndex)
    first = labels[0].start_time if periods else labels[0]
    if start is None:
        return first if periods else first - (labels[1] - first if len(labels) > 1 else DAY)
    try:
        origin = pd.Timestamp(datetime.datetime.fromisoformat(str(start)).replace(tzinfo=None))
    except ValueError:
        raise ValueError(
            f'start must be a date, year first, such as start="{first - DAY:%Y-%m-%d}", but '
            f"it is {shown(start)}."
        ) from None
    if not periods and labels.is_normalized:
        origin = origin.normalize()
    if origin > first:
        raise ValueError(
            f'start is {start}, after the first count. Give start="{first - DAY:%Y-%m-%d}" '
            "or earlier, or leave start out."
        )
    return origin


def _first_number(labels: pd.Index, start: Any) -> float:
    if start is None or not pd.api.types.is_numeric_dtype(labels):
        return 0.0
    if not isinstance(start, numbers.Real):
        raise ValueError(
            f"start is {shown(start)}, but these data are indexed by numbers. Give the number "
            f"that is time 0, such as start={labels[0] - 1:.15g}."
        )
    return number("start", start, at_most=labels.min())
