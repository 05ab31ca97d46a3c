"""`read_counts`: from a file as someone saved it to a Series of counts."""

import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .opening import contents, file_table, frame_table
from .request import Request
from .tally import tally
from .text_file import doubt_encoding


def read_counts(
    path: str | os.PathLike[str] | pd.DataFrame | pd.Series,
    time: str | tuple[str, ...] | None = None,
    count: str | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    combine: str | None = None,
    cumulative: bool | None = None,
    line_list: bool = False,
    weeks: str | None = None,
    negative: str | None = None,
    dayfirst: bool | None = None,
    thousands: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """The counts in a text file, an .xlsx workbook or a DataFrame, indexed by time, oldest first.

    The counts are floats, with NaN where one is missing. The index holds numbers or dates.
    Start with the path alone: if the file could be read in two ways, the error says what to add.

    time, count: the names of the two columns; "column 2" and so on if the file has no header.
        A time may span columns: ("year", "week"), ("year", "month") or ("year", "month", "day").
    where: the rows to keep, such as {"district": "North"} or {"age": ["0-4", "5-9"]}.
    combine: "sum" adds up the rows that share a time.
    cumulative: True turns running totals into new cases; False says that they aren't totals.
    line_list: True if each row is one case. The rows are counted by date, with zeros between.
    weeks: "iso" for numbered weeks that start on Monday, or "mmwr" for Sunday.
    negative: "missing" turns a negative count, or a fall in a running total, into NaN.
    dayfirst: True if 01/02/2024 is 1 February, False if it is 2 January.
    thousands: "." if 1.234 means 1234, or "," if 1,234 does.
    sheet: the name of the workbook's sheet.
    encoding: a text file's encoding, such as "cp1251".

    >>> table = pd.DataFrame({"day": [1, 1, 2, 2], "ward": list("ABAB"), "cases": [2, 1, 7, 3]})
    >>> read_counts(table, where={"ward": "A"}, cumulative=True).to_dict()
    {1: 2.0, 2: 5.0}
    """
    given = time if isinstance(time, tuple | list) else [time]
    times = [name for name in given if name is not None]
    request = Request(
        times, count, {} if where is None else where, combine, cumulative, line_list, weeks,
        negative, dayfirst, thousands, sheet, encoding,
    )  # fmt: skip
    file, raw = (None, b"") if isinstance(path, pd.DataFrame | pd.Series) else contents(path)

    def located(message: object) -> str:
        if file:
            return f"{file.name}: {message}"
        rows = re.sub(r"\bline (?=\d)", "row ", re.sub(r"^Line ", "Row ", str(message)))
        return f"In the DataFrame: {rows}"

    try:
        counts = tally(file_table(raw, request) if file else frame_table(path, request), request)
    except ValueError as error:
        garbled = request.guessed_encoding and not str(error).isascii()
        mend = ' If the names are garbled, give the encoding, such as encoding="cp1251".'
        raise ValueError(located(error) + (mend if garbled else "")) from None
    if period := request.period or getattr(path, "attrs", {}).get("period"):
        counts.attrs["period"] = period
    if cumulative is not None or line_list:
        counts.attrs["cumulative"] = False
    doubt_encoding([str(counts.index.name), str(counts.name)], request)
    for doubt in request.doubts:
        warnings.warn(located(doubt), stacklevel=2)
    return counts
