"""Text files: from bytes to characters, and from characters to a table."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from ..arguments import shown
from ..limits import MAX_FILE_LINES, MAX_LINE_LENGTH
from .request import Request
from .table import SAMPLE, USE_PANDAS, Row, Table, filled_width, find_table, is_record, tidy
from .times import is_value
from .vocabulary import KNOWN, MONTH_NUMBERS, words

_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950, 850)]
_CODE_PAGES += ["mac_roman"]
_SEPARATORS = ["\t", ";", ",", "|", "  ", " "]


def text_table(raw: bytes, request: Request) -> Table | None:
    """The table in a text file, split by whichever separator gives most rows of data."""
    text = _decoded(raw, request).rstrip("\x1a").lstrip("\ufeff")  # DOS's and Unicode's marks
    if binary := re.search(r"^%PDF|[\x00-\x08\x0e-\x1a]", text):
        line = text.count("\n", 0, binary.start()) + 1
        raise ValueError(
            f"The file is not text or a workbook: line {line} has {binary[0]!r}. "
            "Save the table as .csv or .xlsx."
        )
    if not text.strip():
        raise ValueError("The file is empty. Save or export the table again.")
    lines = text.splitlines()
    if len(lines) > MAX_FILE_LINES or max(map(len, lines)) > MAX_LINE_LENGTH:
        raise ValueError(
            f"The file is over the limit of {MAX_FILE_LINES:,} lines, or of {MAX_LINE_LENGTH:,} "
            f"characters in a line. {USE_PANDAS}"
        )

    def score(separator: str) -> float:
        sample = list(islice(_split(text, separator, strict=False), SAMPLE))
        table = find_table(sample, separator, request.columns)
        if table is None:
            return 0
        split = sum(_splits_well(row.cells) for row in table.body) if separator.strip(" ") else 0
        if not table.records and 2 * split <= len(table.body):
            return 0.5  # a few lone times, for want of anything better
        if separator.strip(" "):
            return split + bool(table.header)
        # Prose and dates have spaces too, so count only the rows that line up.
        aligned = sum(filled_width(row.cells) == table.width for row in table.records)
        return max(1, aligned + bool(table.header))

    separator = max(_SEPARATORS, key=score)
    return find_table(list(_split(text, separator, strict=True)), separator, request.columns)


def _splits_well(cells: list[str]) -> bool:
    if len(cells) > 1:
        return any(map(is_value, cells))
    *start, year = words(cells[0]) or [""]  # a lone "2 May 2024" is not three columns
    return len(year) == 4 and is_value(cells[0]) and any(map(MONTH_NUMBERS.get, start))


def _split(text: str, separator: str, strict: bool) -> Iterator[Row]:
    """The rows. If `strict`, a quoted cell may run over several lines, but not over data."""
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if not separator.strip(" "):
        gap = r"[ \t]{2,}|\t" if separator == "  " else r"[ \t]+"
        lines, separator = (re.sub(gap, "\t", line.strip()) + "\n" for line in lines), "\t"
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        cells, unclosed = line.replace('"', "").split(separator), False
        if '"' in line and not line.lstrip().startswith("#"):  # a comment's marks needn't pair up
            below = chain([line], (more for _, more in numbered))
            try:
                cells = next(csv.reader(below, delimiter=separator, skipinitialspace=True))
            except csv.Error:  # the cell has outgrown csv's limit
                unclosed = True
            inside = [more.split(separator) for cell in cells for more in cell.split("\n")[1:]]
            if strict and (unclosed or any(is_record(list(map(tidy, row))) for row in inside)):
                raise ValueError(
                    f"An unclosed quotation mark on line {number} hides the data below it. "
                    "Close it or remove it."
                )
        yield Row(number, [tidy(cell) for cell in cells], line.startswith('"'))


def _decoded(raw: bytes, request: Request) -> str:
    encoding = request.encoding or _marked_encoding(raw)
    try:
        return raw.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(
            f'There is no encoding called {shown(encoding)}. Try "utf-8" or "cp1252".'
        ) from None
    except UnicodeError:
        if encoding:
            raise ValueError(
                f"The file is not valid {encoding} text. Give another encoding=, "
                'or save it again as "CSV UTF-8".'
            ) from None
    # Take the code page that spells most familiar words. Western European wins a tie.
    familiar = {word for word in _familiar(request) if not word.isascii()}
    texts = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            texts[page] = raw.decode(page)
    best = max(texts, key=lambda page: len(familiar.intersection(words(texts[page][:5000]))))
    request.guessed_encoding = best
    return texts[best]


def _marked_encoding(raw: bytes) -> str | None:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        if raw.startswith("\ufeff".encode(encoding)):
            return encoding
    # In UTF-16, every second byte of a digit or separator is zero.
    for encoding, high in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if high.count(0) > max(len(raw) / 4, raw.count(0) * 0.9):
            return encoding
    return None


def _familiar(request: Request) -> frozenset[str]:
    return KNOWN.union(words(" ".join(request.columns)))


def doubt_encoding(names: list[str], request: Request) -> None:
    """Warn if one of these names depends on a code page that was guessed."""
    page, familiar = request.guessed_encoding, _familiar(request)
    unsure = [n for n in names if not n.isascii() and not familiar.issuperset(words(n) or [n])]
    if page and unsure:
        request.doubts.append(
            f"The file doesn't record its encoding. Read as {page}, a column is called "
            f"{unsure[0]!r}; the numbers are unaffected. If the name is right, add "
            f'encoding="{page}". If not, give the right one, such as encoding="cp1251".'
        )
