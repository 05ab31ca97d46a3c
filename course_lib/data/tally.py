"""From a table's rows to one count for each time."""

import re

import numpy as np
import pandas as pd

from ..limits import MAX_TIMES
from .columns import IF_LINE_LIST, choose_columns, year_and
from .groups import group_labels, refuse_repeats, summed
from .numbers import is_missing, refuse, to_counts
from .request import Request
from .rows import check_width, keep_data, keep_group, melted
from .table import Table, as_text
from .times import joined, refuse_restart, to_times
from .totals import looks_cumulative
from .vocabulary import COUNT, CUMULATIVE, TOTAL, mentions, parts, words

_STEP = {None: "D", "week": "7D", "month": "MS"}
_CORRECTED = (
    'as when earlier reports are corrected. Add negative="missing" to treat such counts as unknown.'
)


def tally(table: Table, request: Request) -> pd.Series:
    """The counts that the request asks of the table, oldest first."""
    keep_group(table, request)
    if table.across:
        if request.line_list:
            raise ValueError("The times run across the page, so leave out line_list.")
        table = melted(table)
        request.time = request.time or [table.names[-2]]
        request.count = request.count or table.names[-1]
    time, count = choose_columns(table, request)
    if count is None:
        return _rows_at_each(table, time, request)
    # In a line list, a weight or a case's number can pass for the count.
    familiar = mentions(count, COUNT) and set(words(count)) - {"no", "number"} != {"case"}
    unsure = table.width > 2 and not (familiar or request.count or request.cumulative)
    doubt = f"The counts were taken from {count!r}.{IF_LINE_LIST}" if unsure else ""
    try:
        counts = _counts_at_each(table, time, count, request)
    except ValueError as error:
        raise ValueError(f"{error} {doubt}".strip()) from None
    if doubt and (request.combine or (request.period is None and _scattered(counts.index))):
        request.doubts.append(f"{doubt} If they are the counts, add count={count!r}.")
    counts = _not_negative(counts, "The sum at {time} is negative", request)
    if request.cumulative is None and _may_be_totals(counts):
        request.doubts.append(
            f"The numbers under {count!r} look like running totals. If they are, add "
            "cumulative=True to get the new cases in each row. If not, add cumulative=False."
        )
    return _rises(counts, request) if request.cumulative else counts


def _times(table: Table, time: list[str], request: Request) -> tuple[pd.Series, pd.Index]:
    """Each row's time, as written and as read."""
    for row in table.body:
        check_width(row, table, time_first=time[0] == table.names[0])
    cells = joined([table.column(name) for name in time], request)
    times = to_times(cells, request, table.separator)
    if (whole := year_and(time[0], table.names)) and not isinstance(times, pd.DatetimeIndex):
        # Week numbers alone would put January before December, or add one year to another.
        years = table.column(whole[0]).set_axis(times)
        years = years[years.str.fullmatch(r"\d{4}")].sort_values().sort_index(kind="stable")
        if not years.is_monotonic_increasing or years.groupby(level=0).nunique().max() > 1:
            raise ValueError(
                f"The numbers under {times.name!r} start again each year. Add time={whole!r}."
            )
    if request.line_list or request.combine or times.is_unique:
        refuse_restart(cells, times)
    return cells, times


def _counts_at_each(table: Table, time: list[str], count: str, request: Request) -> pd.Series:
    keep_data(table, time[0], count, request.thousands)
    cells = table.column(count)
    if all(map(is_missing, cells)):
        raise ValueError(
            f"The column {count!r} has no counts: it is empty. "
            "Fill it in, or name another with count=."
        )
    written, times = _times(table, time, request)
    labels = group_labels(table, times, [*time, count]) if times.has_duplicates else None
    if labels is not None and not request.combine:
        refuse_repeats(written, labels, request)
    counts = to_counts(cells, request.thousands, table.separator)
    if labels is not None:
        return summed(counts.set_axis(times), labels, request)
    if not request.negative:
        refuse(cells[counts < 0], f" as its count, which is negative, {_CORRECTED}")
    return counts.set_axis(times).sort_index()


def _rows_at_each(table: Table, time: list[str], request: Request) -> pd.Series:
    """How many rows of a line list fall on each day, week or month."""
    rows, place = table.body, table.names.index(time[0])
    table.body = [row for row in rows if re.search(r"\d", row.at(place))]
    if not table.body:
        raise ValueError(f"The column {time[0]!r} has no times. Name another with time=.")
    if undated := {row.line for row in rows} - {row.line for row in table.body}:
        request.doubts.append(
            f"{len(undated)} of the {len(rows)} rows, starting with line {min(undated)}, have "
            f"no time under {time[0]!r}, and are not counted."
        )
    _, times = _times(table, time, request)
    if isinstance(times, pd.DatetimeIndex):
        times = times.normalize()
        every = pd.date_range(times.min(), times.max(), freq=_STEP[request.period], unit="us")
    elif times.dtype == np.int64 and times.max() - times.min() < MAX_TIMES:
        every = pd.Index(np.arange(times.min(), times.max() + 1))
    else:
        raise ValueError(
            f"The column {times.name!r} holds neither dates nor whole numbers of days or weeks, "
            "so the rows can't be counted by it. Name another with time=."
        )
    counts = times.value_counts().reindex(every, fill_value=0)
    filled = np.flatnonzero(counts)
    if (gaps := np.diff(filled)).size and gaps.max() > max(180, 2 * len(every) / 3):
        before, after = map(as_text, every[filled[gaps.argmax() :][:2]])
        request.doubts.append(
            f"There is no case between {before} and {after}. Check that neither is mistyped."
        )
    return counts.astype(float).rename("cases").rename_axis(times.name)


def _may_be_totals(counts: pd.Series) -> bool:
    heading = set(parts(str(counts.name)))
    total = heading & TOTAL and heading & COUNT  # "Total" alone may be of several groups
    rising = counts.dropna().is_monotonic_increasing and counts.nunique() > 2
    return bool(heading & CUMULATIVE or (total and rising) or looks_cumulative(counts))


def _rises(totals: pd.Series, request: Request) -> pd.Series:
    """The new cases in running totals."""
    times, period = totals.index, request.period
    if period:  # the rise over a gap doesn't belong to one week or month
        totals = totals.reindex(pd.date_range(times[0], times[-1], freq=_STEP[period], unit="us"))
    new = (totals - totals.shift(fill_value=0)).reindex(times)
    if len(new) > 2 and new.iloc[0] > 2 * max(new.iloc[1:6].max(), 5):
        request.doubts.append(
            f"The first total, {new.iloc[0]:.0f}, is far above the rises that follow, so it may "
            "hold earlier cases too. If so, leave it out: put .iloc[1:] after read_counts(...)."
        )
    return _not_negative(new, "The running total falls by {size:.0f} at {time}", request)


def _not_negative(counts: pd.Series, cause: str, request: Request) -> pd.Series:
    if (below := counts[counts < 0]).size and not request.negative:
        cause = cause.format(size=-below.iloc[0], time=as_text(below.index[0]))
        raise ValueError(f"{cause}, {_CORRECTED}")
    return counts.mask(counts < 0)


def _scattered(times: pd.Index) -> bool:
    """Whether these are dates with no regular step, as those of single cases are."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 3:
        return False
    gaps = (times[1:] - times[:-1]).round("D").days
    return bool(4 * (gaps > 1.5 * gaps.min()).sum() > len(gaps))
