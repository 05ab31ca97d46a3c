"""Rows that share a time: adding up their places or groups, or saying how to choose one."""

import pandas as pd

from .columns import listed
from .numbers import is_missing, quote
from .request import Request
from .table import Table, as_text
from .times import is_value, refuse_restart
from .vocabulary import COUNT, EVERYONE, is_code, mentions


def group_labels(table: Table, times: pd.Index, used: list[str]) -> pd.DataFrame:
    """The other columns that tell places or groups apart, indexed by time, plainest first."""
    found, rank = {}, {}
    for name in [name for name in table.names if name not in used]:
        cells = table.column(name).set_axis(times)
        if cells.groupby(level=0).nunique().max() < 2:
            continue
        values = cells.unique()
        numeric = all(is_value(cell) or is_missing(cell) for cell in values)
        # A place's number recurs at most times; another measurement doesn't.
        recurs = len(cells) > len(values) * max(1, times.nunique() / 2)
        if not numeric or (recurs and not mentions(name, COUNT)):
            found[name], rank[name] = cells, (numeric, is_code(name), "" in values)
    return pd.DataFrame(found, times)[sorted(found, key=rank.__getitem__)]


def refuse_repeats(cells: pd.Series, labels: pd.DataFrame, request: Request) -> None:
    times = labels.index
    again = times.duplicated().argmax()
    first = cells.index[times == times[again]][0]
    if labels.columns.empty:
        refuse_restart(cells, times, repeats=True)
        mend = 'Correct that, or add combine="sum" to add up the rows that share a time.'
    else:
        column = labels.columns[0]
        mend = (
            f"The rows differ in {listed(list(labels.columns))}; {column!r} has "
            f"{listed(list(labels[column].unique()), 5)}. Choose one group, such as "
            f'{_first_group(labels, request)}. Or add them all up, with combine="sum".'
        )
    raise ValueError(f"{quote(cells, again)} as its time, and so has line {first}. {mend}")


def _first_group(labels: pd.DataFrame, request: Request) -> str:
    """The arguments that pick out the first group, as they would be typed."""
    chosen, first = dict(request.where), labels.iloc[0]
    while labels.index.has_duplicates:
        choices = {name: labels[cells == first[name]] for name, cells in labels.items()}
        useful = [name for name in choices if len(choices[name]) < len(labels)]
        if not useful:
            return f'where={ {**request.where, first.index[0]: first.iloc[0]}!r}, combine="sum"'
        name = min(useful, key=lambda name: choices[name].index.duplicated().sum())
        chosen[name], labels = first[name], choices[name]
    return f"where={chosen!r}"


def summed(counts: pd.Series, labels: pd.DataFrame, request: Request) -> pd.Series:
    by_time = counts.groupby(level=0)
    sums, rows = by_time.sum(), by_time.size()
    # A place may join a file of running totals late, but once in, it must stay.
    known = by_time.count() == (rows.cummax() if request.cumulative else rows)
    if (partial := sums.index[~known & (by_time.count() > 0)]).size:
        request.doubts.append(
            f"Some groups have no count at {len(partial)} of the {len(sums)} times, starting with "
            f"{as_text(partial[0])}, so those sums are NaN. Leave such groups out with where=, or "
            "fill the gaps in pandas and give the DataFrame in place of the path."
        )
    some = (sums > 0) & known
    halves = some.sum() > 2 and rows.max() > 2 and (2 * by_time.max() == sums)[some].all()
    for name, cells in labels.items():
        wholes = [cell for cell in cells.unique() if cell.casefold() in EVERYONE]
        largest = counts.groupby(cells.to_numpy()).sum()
        if halves and 2 * largest.max() == largest.sum():
            wholes.append(largest.idxmax())
        if wholes:
            request.doubts.append(
                f"{wholes[0]!r} under {name!r} seems to include the other groups, so the sums "
                f"count cases twice. Add where={ {**request.where, name: wholes[0]}!r}."
            )
            break
    return sums.where(known)
