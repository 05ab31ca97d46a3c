"""Deciding which column holds the times and which the counts."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any, NoReturn

from ..arguments import shown, suggestion
from . import vocabulary
from .numbers import is_missing, readings, to_number
from .request import Request
from .table import SAMPLE, USE_PANDAS, Table, is_record
from .times import is_date, is_value, without_label
from .vocabulary import COUNT, describes_a_case, folded, mentions, names_time, parts, words

_ROW_NUMBER_HEADING = re.compile(r"(|x|#|\.\.\.1|unnamed: 0|index|row|rownames|no\.?|nr\.?)(\.\d)?")

IF_LINE_LIST = " If each row is one case, add line_list=True."

Columns = dict[str, list[str]]


def choose_columns(table: Table, request: Request) -> tuple[list[str], str | None]:
    """The time and count columns: those named, or the only ones that can be."""
    time = [column_called("time", name, table) for name in request.time]
    count = column_called("count", request.count, table) if request.count else None
    if count in time:
        raise ValueError(f"time= and count= both name {count!r}. Give two different columns.")
    if time and (count or request.line_list):
        return time, count
    columns = _candidates(table, [*time, count])
    if not (time or count or request.line_list) and len(columns) == 2:
        _refuse_title_as_header(columns)
    time = time or [_time_column(columns, table, request)]
    columns.pop(time[0], None)
    return time, None if request.line_list else count or _count_column(columns, table.names)


def _candidates(table: Table, taken: list[str | None]) -> Columns:
    """The columns that could hold times or counts, with their filled cells."""
    rows = [
        row
        for row in table.body
        if is_record(row.cells) or all(is_value(cell) or not cell for cell in row.cells)
    ] or table.body
    # In a text file, a cell beyond the last heading is a slip and is reported later.
    names = table.names[: len(table.header)] if table.separator and table.header else table.names
    columns = {}
    for place, name in enumerate(names):
        cells = [row.at(place) for row in rows if not is_missing(row.at(place))]
        if any(map(is_value, cells)) or names_time(name) or _names_counts(name, cells):
            columns[name] = cells
    for name, heading in zip(names, table.header, strict=False):
        if len(columns) <= 2 or not _ROW_NUMBER_HEADING.fullmatch(heading.lower()):
            break
        if name in columns and all(cell.isdecimal() for cell in columns[name]):
            del columns[name]
    return {
        name: cells
        for name, cells in columns.items()
        if name not in taken and not set(words(name)) <= vocabulary.NEITHER
    }


def column_called(argument: str, name: str, table: Table) -> str:
    """The table's own spelling of this name. Any column answers to "column 2" and so on."""
    names = table.names
    for known in names:
        if folded(name) == folded(known):
            return known
    if (found := re.search(r"column (\d+)$", folded(name))) and 0 < int(found[1]) <= len(names):
        return names[int(found[1]) - 1]
    raise ValueError(
        f"{shown(name)}, given for {argument}, is not a column.{suggestion(name, names)} "
        f"The columns are {listed(names)}."
    )


def year_and(name: str, names: list[str]) -> tuple[str, ...]:
    """The columns that make a date with this column of weeks, months or days, if there are any."""
    year, month, day = (
        next((other for other in names if mentions(other, unit) and names_time(other)), "")
        for unit in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    )
    if not year or name == year:
        return ()
    if mentions(name, vocabulary.WEEK):
        return year, name
    return tuple(filter(None, (year, month, day))) if month and name in (month, day) else ()


def _names_counts(name: str, cells: list[str]) -> bool:
    """A column headed "cases" stays in the running when empty; "case notes" in words doesn't."""
    unusable = not cells or any(re.search(r"\d", cell) for cell in cells) or len(words(name)) == 1
    return mentions(name, COUNT) and unusable


def _mostly_dates(cells: list[str]) -> bool:
    return 2 * sum(map(is_date, cells[:SAMPLE])) > len(cells[:SAMPLE])


def _steps(cells: list[str]) -> list[float]:
    values = [to_number(without_label(cell)) for cell in cells[:SAMPLE]]
    return [round(after - before, 6) for before, after in pairwise(values)]


def _evenly_spaced(cells: list[str]) -> bool:
    """Whether most steps are the same. A few gaps or slips are allowed."""
    steps = _steps(cells)
    commonest = max(Counter(step for step in steps if step).values(), default=0)
    return 2 * commonest > len(steps) or len(cells) == 1


def _ordered(cells: list[str]) -> bool:
    steps = _steps(cells)
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)


def _refuse_title_as_header(columns: Columns) -> None:
    """A title such as "Cases, Consett" passes for a header that puts the counts first."""
    (first, left), (second, right) = columns.items()
    if not left or names_time(first) or _mostly_dates(left) or _mostly_dates(right):
        return
    if names_time(second):
        doubtful = _evenly_spaced(left) and not _evenly_spaced(right)
    else:
        doubtful = mentions(first, COUNT) and (_evenly_spaced(left) or _ordered(left))
    if doubtful:
        raise ValueError(
            f"The headings {listed([first, second])} put the counts first, but the first "
            "column's numbers run like times. If that line is a title, delete it. "
            f"If it is the header, add time={second!r}, count={first!r}."
        )


def _time_column(columns: Columns, table: Table, request: Request) -> str:
    names = table.names
    dates = [name for name, cells in columns.items() if _mostly_dates(cells)]
    if dates == names[:1] and table.header[:1] == [""]:
        return dates[0]  # R's row names, or pandas' index
    evident = dates + [name for name in columns if names_time(name) and name not in dates]
    # A column that never changes, such as the year, doesn't compete.
    evident = [name for name in evident if len(set(columns[name])) > 1] or evident
    if len(evident) == 1:
        return evident[0]
    if evident:
        spread = [year_and(name, names) for name in evident if not dates]
        _ask("time", [*filter(None, spread), *evident], names)
    # No heading helps, so go by the numbers.
    possible = [name for name in columns if not mentions(name, COUNT)]
    if len(columns) > 2 or request.line_list:
        possible = [name for name in possible if not describes_a_case(name)] or possible
    if possible and not request.line_list:
        first, two_columns = possible[0], len(columns) + bool(request.count) == 2
        even = [name for name in possible if _evenly_spaced(columns[name])]
        ordered = _ordered(columns[first])
        if two_columns and (first in even or (ordered and first == names[0] and not even)):
            return first
        if len(even) == 1 and (first in even or not ordered):
            return even[0]
    _ask("time", possible, names)


def _count_column(columns: Columns, names: list[str]) -> str:
    possible = [
        name
        for name, cells in columns.items()
        if not (names_time(name) or _mostly_dates(cells) or describes_a_case(name))
    ]
    if familiar := [name for name in possible if mentions(name, COUNT)]:
        others = [name for name in possible if name not in familiar]
        possible = familiar + [name for name in others if _like_counts(columns[name])]
    if len(possible) != 1:
        unheaded = {name: COUNT.isdisjoint(parts(name)) for name in possible}
        possible.sort(key=lambda name: (not _like_counts(columns[name]), unheaded[name]))
        _ask("count", possible, names, IF_LINE_LIST if all(unheaded.values()) else "")
    return possible[0]


def _like_counts(cells: list[str]) -> bool:
    """False of a column of rates, and of one that never changes."""
    numbers = filter(None, map(readings, cells))
    whole = all(any(value.is_integer() for value in found.values()) for found in numbers)
    return whole and (len(set(cells)) > 1 or len(cells) == 1)


def listed(names: list[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" if names[most:] else ""
    return ", ".join(repr(name[:200]) for name in names[:most]) + more


def _ask(argument: str, possible: list[Any], names: list[str], otherwise: str = "") -> NoReturn:
    if possible:
        raise ValueError(
            f"It isn't clear which column holds the {argument}s. The columns are {listed(names)}. "
            f"Name the right one, such as {argument}={possible[0]!r}.{otherwise}"
        )
    raise ValueError(
        f"No column seems to hold the {argument}s. The columns are {listed(names)}. "
        f"If one does, name it with {argument}=.{otherwise} {USE_PANDAS}"
    )
