"""From a path or a DataFrame to a table of text."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..arguments import shown, suggestion
from ..limits import MAX_FILE_BYTES
from .request import Request
from .spreadsheet import spreadsheet_table
from .table import USE_PANDAS, Row, Table, as_text, wide_table
from .text_file import text_table


def frame_table(data: pd.DataFrame | pd.Series, request: Request) -> Table:
    """A DataFrame's cells, and its index unless that just numbers the rows."""
    numbered = data.index.names == [None] and pd.api.types.is_integer_dtype(data.index)
    if isinstance(data, pd.Series):
        data = data.to_frame("count" if data.name is None else data.name)
        data = data.rename_axis("time") if numbered else data
    columns = list(data.items())
    if data.index.names != [None] or not numbered:
        levels = [(name, data.index.get_level_values(n)) for n, name in enumerate(data.index.names)]
        columns[:0] = [level for level in levels if level[0] not in list(data.columns)]
    header = [as_text(name) for name, _ in columns]
    distinct = (pd.factorize(cells.astype(object), use_na_sentinel=False) for _, cells in columns)
    texts = [pd.Index(map(as_text, values), object)[codes].tolist() for codes, values in distinct]
    rows = [Row(place, list(cells)) for place, cells in enumerate(zip(*texts, strict=True))]
    if not rows:
        raise ValueError("It is empty. Check the step that made it.")
    wide = wide_table([Row(-1, header), *rows], 0, "", request.columns)
    return wide or Table(header, rows, len(header), "")


def contents(path: Any) -> tuple[Path, bytes]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(
            'path must be a file\'s name, such as "cases.csv", or a DataFrame, '
            f"not a {type(path).__name__}."
        )
    if "://" in str(path):
        raise ValueError(f"{path} is a web address. Download the file, then give its name.")
    if re.search(r"[\x00-\x1f]", str(path)):
        raise ValueError(
            f"The path {shown(str(path))} has a control character in it. Python reads \\n and \\t "
            "that way, so write / between folders, on Windows too."
        )
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on ~$cases.xlsx)
    try:
        if file.is_file():
            with file.open("rb") as stream:
                return file, stream.read(MAX_FILE_BYTES + 1)
        folder = file.absolute().parent
        nearby = [other.name for other in folder.iterdir()] if folder.is_dir() else []
    except OSError as error:
        raise ValueError(
            f"{shown(file.name)} can't be opened ({error.strerror}). "
            "Close it in other programs, or read a copy."
        ) from None
    if file.exists():
        kind = "a folder" if file.is_dir() else "not an ordinary file"
        raise ValueError(f"{file} is {kind}. Give a file, such as {file / 'cases.csv'}.")
    if not folder.is_dir():
        raise FileNotFoundError(f"There is no folder {folder}, so no {file.name!r} in it.")
    mend = suggestion(file.name, nearby) or " Copy it there, or give its whole path."
    raise FileNotFoundError(f"There is no file {file.name!r} in {folder}.{mend}")


def file_table(raw: bytes, request: Request) -> Table:
    if len(raw) > MAX_FILE_BYTES:
        raise ValueError(f"The file is over the limit of {MAX_FILE_BYTES:,} bytes. {USE_PANDAS}")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "This is an old Excel file (.xls), or one with a password. "
            "Save it as .csv, or as .xlsx with no password."
        )
    zipped = raw.startswith(b"PK\x03\x04")
    if request.sheet is not None and not zipped:
        raise ValueError(
            f"This is not an .xlsx workbook, so leave out sheet={shown(request.sheet)}."
        )
    table = spreadsheet_table(raw, request) if zipped else text_table(raw, request)
    if table is None:
        raise ValueError(
            "No row has both a time and a count. The file needs a column of each, "
            'such as a header "week,cases" and then rows like "1,12" or "2024-01-31,12".'
        )
    return table
