"""Which rows to read: those of the place or group asked for, without totals and footnotes."""

import re
from itertools import compress, dropwhile

import pandas as pd

from ..arguments import suggestion
from .columns import column_called, listed
from .numbers import is_number, to_number
from .request import Request
from .table import Row, Table, as_text, filled_width
from .times import is_value
from .vocabulary import TOTAL, folded, mentions, words


def keep_group(table: Table, request: Request) -> None:
    """Keep the rows that hold the values in `where`."""
    for n, (column, given) in enumerate(request.where.items()):
        cells = table.column(column_called("where", str(column), table))
        found = list(cells.unique())
        keep: set[str] = set()
        for value in map(as_text, given if pd.api.types.is_list_like(given) else [given]):
            same = [cell for cell in found if folded(cell) == folded(value)]
            same = same or [cell for cell in found if to_number(cell) == to_number(value)]
            if not same:
                raise ValueError(
                    f"No row{' that the rest of where= leaves' if n else ''} has {value!r} under "
                    f"{cells.name!r}.{suggestion(value, found)} Choose from {listed(found)}."
                )
            keep.update(same)
        if not keep:
            raise ValueError(f"where= lists no values for {column!r}. Give at least one.")
        spellings = [words(cell) for cell in keep if re.search(r"[^\W\d]", cell)]
        if alike := [cell for cell in found if cell not in keep and words(cell) in spellings]:
            both = {**request.where, column: [*sorted(keep), *alike]}
            request.doubts.append(
                f"Rows with {listed(alike)} under {cells.name!r} were left out. "
                f"If that is only another spelling, give where={both!r}."
            )
        table.body = list(compress(table.body, cells.isin(keep)))


def melted(table: Table) -> Table:
    """A table whose times run across the page, with a row for each count. Time and count end it."""
    labels = [place for place in range(table.width) if place not in table.across]
    rows = []
    for row in table.body:
        if len(row.cells) > table.across[0] and any(row.cells[1:]):  # not a footnote
            check_width(row, table)
            group = [row.at(place) for place in labels]
            rows += [Row(row.line, [*group, table.header[n], row.at(n)]) for n in table.across]
    header = [*(table.names[place] for place in labels), table.time_name, "count"]
    return Table(header, rows, len(header), table.separator)


def keep_data(table: Table, time_name: str, count_name: str, thousands: str | None) -> None:
    """Leave out the rows of units, totals and footnotes."""
    time, count = map(table.names.index, (time_name, count_name))

    def is_total(row: Row) -> bool:
        return mentions(row.at(time) or " ".join(row.cells), TOTAL)

    def is_note(row: Row) -> bool:
        labelled = re.match(r"[^\W\d]\D*:|\*", row.cells[0])  # Source: ...
        counted = re.search(r"\d", row.at(count)) and len(words(row.at(count))) < 3
        return not is_value(row.at(time)) and bool(labelled or not counted)

    def is_units(row: Row) -> bool:  # "(per 1000)" below the header, or a rule of dashes
        return not any(re.search(r"\d", cell) and cell[0] not in "([" for cell in row.cells)

    body = dropwhile(is_units, table.body)
    rows = table.body = [r for r in body if (r.at(time) or r.at(count)) and not is_total(r)]
    while len(rows) > 1 and is_note(rows[-1]):
        rows.pop()
    if rows and not re.search(r"\d", rows[-1].at(time)):
        # A total under any other label gives itself away by its value.
        *values, last = (to_number(row.at(count), thousands) for row in rows)
        positive = [value for value in values if value > 0]
        if len(positive) > 1 and last == sum(positive):
            rows.pop()


def check_width(row: Row, table: Table, time_first: bool = False) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    cells, expected = filled_width(row.cells), len(table.header) or table.width
    if table.separator.startswith(" ") and cells != expected and not (cells == 1 and time_first):
        raise ValueError(
            f"Line {row.line} has {cells} cells, not {expected}. With spaces between the "
            "columns, write NA for an empty cell and put quotation marks round any "
            "heading, date or number that has a space in it."
        )
    if table.separator and any(map(is_number, row.cells[expected:])):
        raise ValueError(
            f"Line {row.line} has {cells} cells, not {expected}. If a number has a comma "
            "in it, remove the comma; otherwise give every column a heading."
        )
