"""Excel workbooks: from bytes to the table on one sheet."""

import io
import warnings
import zipfile
from typing import Any

from ..arguments import one_of
from ..limits import MAX_FILE_BYTES, MAX_WORKBOOK_CELLS
from .request import Request
from .table import USE_PANDAS, Row, Table, as_text, find_table


def spreadsheet_table(raw: bytes, request: Request) -> Table | None:
    """The table on the named sheet, or on the only sheet that has one."""
    try:
        with warnings.catch_warnings(
            action="ignore"
        ):  # openpyxl's remarks on styles and extensions
            sheets, hidden = _sheets(raw)
    except MemoryError:
        raise ValueError(
            f"Unpacked, the workbook is over the limit of {MAX_FILE_BYTES:,} bytes or "
            f"{MAX_WORKBOOK_CELLS:,} cells. {USE_PANDAS}"
        ) from None
    except Exception as error:  # a damaged archive can fail in any way
        raise ValueError(
            "The file is a damaged workbook, or an archive of another kind such as .zip or .ods. "
            "Open it and save the table as .csv or .xlsx."
        ) from error
    names = sheets if request.sheet is None else [one_of("sheet", request.sheet, sheets)]
    tables = {name: t for name in names if (t := find_table(sheets[name], "", request.columns))}
    # A sheet of dated notes is no rival to one of counts, nor a hidden sheet to one in view.
    tables = {name: table for name, table in tables.items() if table.records} or tables
    tables = {name: table for name, table in tables.items() if name not in hidden} or tables
    if len(tables) > 1:
        raise ValueError(
            f"Several sheets hold data: {', '.join(map(repr, tables))}. "
            f"Choose one, such as sheet={next(iter(tables))!r}."
        )
    return next(iter(tables.values()), None)


def _sheets(raw: bytes) -> tuple[dict[str, list[Row]], set[str]]:
    """Each sheet's rows, and the names of the hidden sheets."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise MemoryError
    results, formulas = (
        load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only).worksheets
        for data_only in (True, False)
    )
    sheets: dict[str, list[Row]] = {}
    size = 0
    for shown, typed in zip(results, formulas, strict=True):
        shown.reset_dimensions()  # some programs record the wrong ones
        typed.reset_dimensions()
        rows = sheets[shown.title] = []
        for line, (cells, sources) in enumerate(zip(shown.rows, typed.values, strict=True), 1):
            size += len(cells) + 1
            if size > MAX_WORKBOOK_CELLS:
                raise MemoryError
            if cells:
                rows.append(Row(line, list(map(_text, cells, sources))))
    return sheets, {sheet.title for sheet in results if sheet.sheet_state != "visible"}


def _text(cell: Any, source: Any) -> str:
    if cell.value is None:
        # A formula that was never calculated must not pass for a missing count.
        return str(source) if source is not None and cell.data_type == "n" else ""
    return as_text(cell.value)
