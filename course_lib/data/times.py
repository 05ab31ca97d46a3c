"""Cells as times: plain numbers, or dates in their many spellings."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd
from epiweeks import Week

from . import vocabulary
from .numbers import is_number, quote, refuse, to_number, to_numbers
from .request import Request
from .vocabulary import MONTH, WEEK, mentions

_CLOCK = re.compile(
    r"(?:t|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)|\b(?:of|de)\b"
)
_LABELLED = re.compile(r"([^\W\d_]+)[ ._]*(\d+)")  # Week 3
_PANDAS_WEEK = re.compile(r"(\d{4})-(\d\d)-(\d\d)/\d{4}-\d\d-\d\d")  # first and last days
_YEAR = r"(1[6-9]\d\d|20\d\d)"
_LAST_NUMBERS = (12, 28, 29, 30, 31, 52, 53, 365, 366)
_CORRECT = "Correct it, or start the line with # to leave it out."
_WHICH_WEEKS = (
    'Add weeks="iso" if the weeks start on Monday, as in Europe, or weeks="mmwr" if they start '
    "on Sunday, as in the Americas."
)

# A date's shape has Y for a four-digit year, n for a small number and b for a month's name.
# Each maps to the meaning of its parts; a and z are a day and a month in an order yet unknown.
_SHAPES = {
    "Ynn": "ymd", "Ybn": "ymd", "nbY": "dmy", "nbn": "dmy", "bnY": "mdy", "bnn": "mdy",
    "nnY": "azy", "nnn": "azy", "Yn": "ym", "Yb": "ym", "nY": "my", "bY": "my",
    "Ywn": "y_w", "wnY": "_wy", "Ywnn": "y_wd", "nb": "dm", "bn": "md", "nn": "az",
}  # fmt: skip


@lru_cache(maxsize=4096)
def _spelling(text: str) -> tuple[dict[str, int], timedelta] | None:
    """The parts of something that is written like a date, valid or not, and its time of day."""
    text = text.lower()
    if week := _PANDAS_WEEK.fullmatch(text):
        parts = dict(zip("ymd", map(int, week.groups()), strict=True))
        start = _midnight(parts, "iso")
        is_week = start and start.year < 9999 and text.endswith(f"{start + timedelta(6):%m-%d}")
        return ({**parts, "7": 0}, timedelta()) if is_week else None
    if len(text) > 60 or is_number(text) or not re.fullmatch(r"\w[\w ,./:+-]*", text):
        return None
    clock = timedelta()
    if found := _CLOCK.search(text):
        hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
        clock = timedelta(hours=hour, minutes=int(found[2]), seconds=float(found[3] or 0))
        text = text[: found.start()]
    shape, values = "", []
    for token in re.findall(r"\d+|[^\W\d_年月日년월일]+|[:+]", _FILLER.sub(" ", text)):
        if token.isdecimal():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
            values.append(int(token))
        else:
            month = vocabulary.MONTH_NUMBERS.get(token, 0)
            shape += "b" if month else "w" if token in vocabulary.WEEK else "?"
            values.append(month)
    if shape not in _SHAPES or (shape == "nn" and "/" not in text):
        return None
    return dict(zip(_SHAPES[shape], values, strict=True)), clock


def is_date(text: str) -> bool:
    return _spelling(text) is not None


def without_label(text: str) -> str:
    """The 3 of "Week 3"; any other text as it is."""
    found = _LABELLED.fullmatch(text)
    return found[2] if found and found[1].lower() in vocabulary.TIME else text


@lru_cache(maxsize=4096)
def is_value(text: str) -> bool:
    """Whether a cell could be a count or a time."""
    return is_number(text) or is_number(without_label(text)) or is_date(text)


def joined(columns: list[pd.Series], request: Request) -> pd.Series:
    """Times that span a year and a week, or a year, a month and perhaps a day, in one column."""
    if len(columns) == 1:
        return columns[0]

    def part(text: str) -> str:
        number, named = to_number(without_label(text)), text.lower() in vocabulary.MONTH_NUMBERS
        return f"{number:.0f}" if number.is_integer() else text if named else ""

    parts = [cells.map(part) for cells in columns]
    for cells, read in zip(columns, parts, strict=True):
        problem = f" under {cells.name!r}, which is not a whole number or a month's name."
        refuse(cells[read == ""], f"{problem} {_CORRECT}")
    years, within, *days = parts
    if days[1:] or not re.fullmatch(_YEAR, years.iloc[0]):
        raise ValueError(
            f"{quote(columns[0])} as its year. For time, name a column of four-digit years first, "
            "then one of weeks, or one of months and perhaps one of days."
        )
    monthly = days or mentions(within.name, MONTH) or within.iloc[0].isalpha()
    if not (monthly or request.weeks or mentions(within.name, WEEK)):
        raise ValueError(
            f'Does {within.name!r} hold weeks or months? If months, head it "month". {_WHICH_WEEKS}'
        )
    texts = map(("-" if monthly else "-W").join, zip(*parts, strict=True))
    return pd.Series(texts, years.index, object, " ".join(cells.name for cells in parts))


def to_times(column: pd.Series, request: Request, separator: str) -> pd.Index:
    """A column as numbers or dates."""
    cells = column.drop_duplicates()
    problem = " as its time, which is neither a number nor a date such as 2024-01-31."
    refuse(cells[~cells.map(is_value)], f"{problem} {_CORRECT}")
    cells = _unpacked(cells, request)
    dated = cells.map(is_date)
    refuse(
        cells[dated != dated.iloc[0]],
        f" as its time, but line {cells.index[0]} has {cells.iloc[0]!r}. "
        "Write all the times as dates, or all as numbers.",
    )
    times = _dates(cells, request) if dated.all() else _numbers(cells, request, separator)
    return pd.Index(times[column.factorize()[0]], name=column.name)


def _numbers(cells: pd.Series, request: Request, separator: str) -> np.ndarray:
    values = to_numbers(cells.map(without_label), request.thousands, separator).to_numpy()
    refuse(cells[abs(values) > 2**53], " as its time, which is too large. Correct it.")
    if mentions(cells.name, vocabulary.DATE) and 10_000 < values.min() < 100_000:
        raise ValueError(
            f"{quote(cells)} as its date, which looks like a spreadsheet's serial number. "
            "Format that column as dates and save the file again."
        )
    return values.astype(np.int64) if (values % 1 == 0).all() else values


def _unpacked(cells: pd.Series, request: Request) -> pd.Series:
    """20240131 as 2024-01-31, and 202405 as 2024-05 if it is known to be a week or a month."""
    periodic = request.weeks or mentions(cells.name, WEEK | MONTH)
    for pattern in [_YEAR + r"(\d\d)(\d\d)", *([_YEAR + r"(\d\d)"] if periodic else [])]:
        if cells.str.fullmatch(pattern).all():
            return cells.str.findall(pattern).str[0].str.join("-")
    like_weeks = cells.str.fullmatch(_YEAR + "(0[1-9]|[1-4][0-9]|5[0-3])").all()
    if like_weeks and cells.str[:4].nunique() > 1:
        raise ValueError(
            f"{quote(cells)} as its time, which looks like a year and a week. {_WHICH_WEEKS} "
            'If they are months, head the column "month".'
        )
    return cells


def refuse_restart(cells: pd.Series, times: pd.Index, repeats: bool = False) -> None:
    """Sorting weeks 51, 52, 1, 2 would put January before December."""
    if isinstance(times, pd.DatetimeIndex):
        return
    places = np.flatnonzero(repeats | ~times.duplicated())
    values = times.to_numpy()[places]
    for steps in (np.diff(values), -np.diff(values)):
        back = np.flatnonzero(steps < 0)
        if len(back) == 1 and len(steps) > 1:
            low, high = sorted(values[back[0] : back[0] + 2])
            weekly = mentions(str(times.name), WEEK) and low + 26 < high <= 53
            overlap = not repeats and np.ptp(values) > high - low  # a late row, not a new year
            if (weekly and not overlap) or (low <= 1 and high in _LAST_NUMBERS):
                before, after = places[back[0] : back[0] + 2]
                raise ValueError(
                    f"{quote(cells, after)} as its time, straight after {cells.iloc[before]!r}, "
                    "so the numbering seems to start again. Keep counting (52, 53, 54), "
                    "or write dates (2024-01-31) or ISO weeks (2024-W05)."
                )


def _dates(cells: pd.Series, request: Request) -> np.ndarray:
    """The column's dates. If they name weeks or months, that becomes the request's period."""
    name, spellings = cells.name, cells.map(_spelling)
    dayfirst = _day_comes_first(cells) if request.dayfirst is None else request.dayfirst
    weekly = mentions(name, WEEK) or (request.weeks and not mentions(name, MONTH))
    system = request.weeks or ("mmwr" if "mmwr" in name.lower() else "iso")
    renamed = {"a": "d", "z": "m"} if dayfirst else {"a": "m", "z": "d"}
    dates, shapes = [], set()
    for n, (text, (parts, clock)) in enumerate(zip(cells, spellings, strict=True)):
        if "y" not in parts:
            refuse(cells.iloc[n:], " as its date, with no clear year. Write it like 2024-01-31.")
        if weekly and parts.keys() == {"y", "m"} and not re.search(r"[^\W\d]", text):
            parts = {"y": parts["y"], "w": parts["m"]}
        order = f", with the {'day' if dayfirst else 'month'} first" if "a" in parts else ""
        parts = {renamed.get(key, key): value for key, value in parts.items() if key != "_"}
        start = _midnight(parts, system)
        if start is None or clock >= timedelta(days=1):
            kind = f"{system.upper()} week" if "w" in parts else "date"
            mend = "Correct it."
            if "w" in parts and _midnight(parts, other := "iso" if system == "mmwr" else "mmwr"):
                mend = f'If these are {other.upper()} weeks, add weeks="{other}".'
            elif parts.keys() == {"y", "m"} and not weekly and 12 < parts["m"] <= 53:
                mend = f"Is it a year and a week? {_WHICH_WEEKS}"
            raise ValueError(f"{quote(cells, n)}, but there is no such {kind}{order}. {mend}")
        dates.append(start + clock)
        shapes.add("".join(sorted(parts)))
    heading = set(vocabulary.parts(name))
    if shapes == {"wy"}:
        request.period = "week"
        # The two systems' weeks start a day apart, but six if 4 January is a Sunday.
        apart = any(date((day + timedelta(3)).year, 1, 4).weekday() == 6 for day in dates)
        written = "W" in cells.iloc[0] and not request.time[1:]
        stated = request.weeks or written or re.search("iso|mmwr", name.lower())
        if not stated and (apart or heading & vocabulary.EPI):
            request.doubts.append(f"{name!r} was read as ISO weeks, but may not be. {_WHICH_WEEKS}")
    elif shapes == {"7dmy"} or (heading & WEEK and heading & vocabulary.START):
        request.period = "week" if len({(d.weekday(), d.time()) for d in dates}) == 1 else None
    elif shapes == {"my"} or (heading & MONTH and all(day.day == 1 for day in dates)):
        request.period = None if "dmy" in shapes and heading & vocabulary.DAY else "month"
    return np.array(dates, dtype="datetime64[us]")


def _midnight(parts: dict[str, int], system: str) -> datetime | None:
    year = parts["y"]
    if year < 100:  # counts come from the past
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    with suppress(ValueError, OverflowError):
        if "w" not in parts:
            return datetime(year, parts["m"], parts.get("d", 1))
        if 1 <= (day := parts.get("d", 1)) <= 7:
            first = Week(year, parts["w"], "iso" if system == "iso" else "cdc").startdate()
            return datetime(first.year, first.month, first.day) + timedelta(days=day - 1)
    return None


def _day_comes_first(cells: pd.Series) -> bool:
    """The order of day and month, from a number that is too large to be a month."""
    spelt = [parts for parts, _ in cells.map(_spelling)]
    parts = pd.DataFrame(spelt, cells.index, ["a", "z", "y"], float)
    cells, parts = cells[parts.notna().all(axis=1)], parts.dropna()
    if parts.y.nunique() > parts.a.nunique() and parts.y.nunique() >= parts.z.nunique():
        refuse(
            cells[parts.y <= 31],
            ", where the year could be first or last. Write the years in full or, "
            "if the year is last, add dayfirst=True or dayfirst=False.",
        )
    if (telling := parts.a[(parts.a > 12) | (parts.z > 12)]).size:
        return bool(telling.iloc[0] > 12)
    refuse(
        cells[parts.a != parts.z],
        ", and no date in the file shows whether the day or the month comes first. "
        "Add dayfirst=True for the day, or dayfirst=False for the month.",
    )
    return True
