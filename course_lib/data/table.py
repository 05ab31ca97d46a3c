"""Finding the table among a file's titles, comments and notes."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, pairwise, zip_longest
from typing import Any, NamedTuple

import pandas as pd

from ..limits import MAX_FILE_BYTES
from .numbers import is_missing, is_number
from .times import is_date, is_value
from .vocabulary import COUNT, folded, mentions, names_time

SAMPLE = 500  # rows that are enough to show a file's layout
USE_PANDAS = "You can trim or reshape it with pandas, and give the DataFrame in place of the path."


class Row(NamedTuple):
    line: int
    cells: list[str]
    quoted: bool = False

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    header: list[str]  # empty if the file has none
    body: list[Row]  # everything below the header, with any totals and footnotes
    width: int
    separator: str  # empty for a spreadsheet
    across: list[int] = field(default_factory=list)  # the columns headed by times, if any
    time_name: str = "time"  # what those times are called

    @cached_property
    def names(self) -> list[str]:
        """A different name for each column."""
        given = self.header + [""] * (self.width - len(self.header))
        uses = Counter(name.casefold() for name in given)
        return [
            name if name and uses[name.casefold()] == 1 else f"{name} column {place}".strip()
            for place, name in enumerate(given, start=1)
        ]

    @property
    def records(self) -> list[Row]:
        return [row for row in self.body if is_record(row.cells)]

    def column(self, name: str) -> pd.Series:
        """A column's text, indexed by line."""
        place, lines = self.names.index(name), [row.line for row in self.body]
        return pd.Series([row.at(place) for row in self.body], lines, object, name)


def tidy(text: str) -> str:
    """A cell with single plain spaces, composed accents and ordinary digits."""
    if not text.isascii():
        # Only full-width forms are narrowed: NFKC would turn 12 with a footnote mark ¹ into 121.
        text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
        text = re.sub("[\ufeff\u200b\u200e\u200f]", "", unicodedata.normalize("NFC", text))
        text = text.replace("−", "-")
    return " ".join(text.split())


def as_text(value: Any) -> str:
    """A value from a workbook or a DataFrame as a text file would spell it."""
    if isinstance(value, tuple):  # headings on several levels
        return tidy(" ".join(map(as_text, value)))
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from looking like thousands.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return tidy(str(value).removesuffix(" 00:00:00"))


def is_record(cells: list[str]) -> bool:
    """Whether a row has both a time and a count to offer, even a missing one."""
    values = sum(map(is_value, cells))
    return values > 1 or (values == 1 and any(cell and is_missing(cell) for cell in cells))


def filled_width(cells: list[str]) -> int:
    return max((place for place, cell in enumerate(cells, start=1) if cell), default=0)


def _is_comment(row: Row) -> bool:
    spreadsheet_error = re.fullmatch(r"#(N/A|[A-Z/0]+[!?]|##+)", row.cells[0])
    return row.cells[0].startswith(("#", "//", "```")) and not spreadsheet_error


def find_table(rows: list[Row], separator: str, wanted: list[str]) -> Table | None:
    """The table in these rows, if any. `wanted` holds column names that the user has given."""
    rows = [row for row in rows if any(row.cells)]
    body = [row for row in rows if not _is_comment(row)]
    paired = [row for row in body if is_record(row.cells)]
    # A line list may have times alone, and so may a table whose counts are all missing.
    records = paired or [
        row for row in body if any(map(is_value if row.cells[1:] else is_date, row.cells))
    ]
    if not records:
        return None
    if wide := wide_table(body, body.index(records[0]), separator, wanted):
        return wide
    sample = records[:SAMPLE]
    width = Counter(filled_width(row.cells) for row in sample).most_common(1)[0][0]
    values = Counter(i for row in sample for i, cell in enumerate(row.cells) if is_value(cell))
    numeric = [column for column, n in values.items() if 2 * n > len(sample)]

    def is_clean(row: Row) -> bool:
        return all(is_value(row.at(place)) or is_missing(row.at(place)) for place in numeric)

    first = next(filter(is_clean, sample), records[0])
    above = [row for row in rows if row.line < first.line]
    header = _header(above, width, wanted, narrowest=2 if paired else min(2, width))
    if header:
        body = [row for row in body if row.line > header.line]
        names = header.cells[: filled_width(header.cells)]
        if _lacks_row_name_heading(header, [row for row in records if row.line > header.line]):
            names = ["", *names]
    elif paired or width == 1:
        names, body = [], list(dropwhile(lambda row: not _could_be_data(row, first), body))
    else:
        return None
    width = max(width, len(names))
    if width * len(body) > MAX_FILE_BYTES:
        raise ValueError("The table has too many cells. Keep only its times and its counts.")
    return Table(names, body, width, separator)


def wide_table(rows: list[Row], at: int, separator: str, wanted: list[str]) -> Table | None:
    """The table, if the row `at` has dates, "Week 1" and so on, or 1, 2, 3, with counts below."""
    above, header, below = rows[at - 1] if at else Row(0, []), rows[at].cells, rows[at + 1 :]
    header = header[: filled_width(header)]
    across = [place for place, cell in enumerate(header) if is_value(cell)]
    times = [header[place] for place in across]
    reached = len(times) > 1 and any(len(row.cells) > across[-1] for row in below)
    if not reached or not set(times).isdisjoint(wanted):
        return None
    if any(map(is_number, times)):  # a first row of data can happen to go 1, 2, 3
        run = [int(time) for time in times if time.isdecimal() and len(time) < 7]
        in_order = len(run) == len(times) > 2 and all(b == a + 1 for a, b in pairwise(run))
        label, by_place = below[0].cells[0], any("column" in name.lower() for name in wanted)
        headed = filled_width(above.cells) >= len(header)
        if not in_order or is_value(label) or label == header[0] or by_place or headed:
            return None
    cells = [row.at(place) for row in below[:20] for place in across]
    counted = 2 * sum(is_number(c) or is_missing(c) for c in cells[: len(times)]) > len(times)
    if not counted or {is_number(cell) for cell in cells if is_value(cell)} != {True}:
        return None
    if names_time(time_name := above.at(across[0])):
        header = [name or above.at(place) for place, name in enumerate(header)]
        return Table(header, below, len(header), separator, across, time_name)
    return Table(header, below, len(header), separator, across)


def _could_be_data(row: Row, first: Row) -> bool:
    """With no header to mark the start, a damaged first row must not pass for a title."""
    joins_on = row.line + 1 >= first.line and len(row.cells) == len(first.cells)
    begins = bool(re.match(r"\W*\d", "".join(row.cells))) or is_value(row.cells[0])
    return row is first or begins or (joins_on and any(map(is_value, row.cells)))


def _header(above: list[Row], width: int, wanted: list[str], narrowest: int) -> Row | None:
    """The row of column names, among those above the first clean row of data."""

    def familiar(row: Row) -> int:
        named = set(map(folded, wanted))
        cells = [cell for cell in row.cells if not cell.startswith(("(", "["))]
        return sum(names_time(c) or mentions(c, COUNT) or folded(c) in named for c in cells)

    def is_heading(row: Row) -> bool:
        if _is_comment(row) or any(map(is_value, row.cells)):
            return False
        has_letters = any(re.search(r"\w", cell) and cell[0] not in "([" for cell in row.cells)
        numeric = all(re.match(r"\W*\d|$", cell) for cell in row.cells)  # 1*, <5
        return has_letters and not numeric and filled_width(row.cells) >= narrowest

    if not above:
        return None
    headings = [row for row in above if is_heading(row)]
    last = above[-1]
    if above == [last] and last.cells == ["", "0"]:  # pandas, for a Series with no name
        return Row(last.line, ["", "count"])
    if not is_heading(last) and any(map(names_time, last.cells)):
        # "week,2023,2024", or the "# week cases" that NumPy writes.
        cells = last.cells[1:] if last.cells[0] == "#" and len(last.cells) > width else last.cells
        if filled_width(cells) == width and not any(familiar(row) > 1 for row in headings):
            return Row(last.line, [cells[0].lstrip("# "), *cells[1:]])
    if len(headings) > 1:
        upper, lower = headings[-2:]
        same_width = filled_width(upper.cells) == filled_width(lower.cells)
        if upper.line + 1 == lower.line and same_width and familiar(upper) > familiar(lower) + 1:
            return upper  # the lower row gives units
        if upper.line + 1 == lower.line and (len(upper.cells) > 2 or same_width):
            return lower._replace(cells=_two_levels(upper.cells, lower.cells))
    return headings[-1] if headings else None


def _two_levels(upper: list[str], lower: list[str]) -> list[str]:
    """The lower headings, with the upper ones where they are needed to tell columns apart."""
    names, span = [], ""
    for above, name in zip_longest(upper, lower, fillvalue=""):
        span = above or span  # a merged cell's text is in its first column
        if name and lower.count(name) > 1:
            name = f"{span} {name}".strip()
        names.append(name or (above if names_time(above) else ""))
    return names


def _lacks_row_name_heading(header: Row, records: list[Row]) -> bool:
    """R's write.table numbers or dates the rows and gives that column no heading."""
    width = len(header.cells) + 1
    if not all(len(row.cells) == width and is_value(row.cells[0]) for row in records):
        return False
    if any(is_date(row.cells[0]) for row in records) and names_time(header.cells[0]):
        return all(is_value(row.cells[1]) and row.quoted for row in records)
    # Otherwise the extra cell may be the end of an unquoted 1,234 or 12,0, or just empty.
    return all(row.cells[-1] for row in records) and (
        header.quoted or not all(re.fullmatch(r"\d{3}|0+", row.cells[-1]) for row in records)
    )
