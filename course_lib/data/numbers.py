"""Cells as numbers: decimal and thousands marks, missing values, and what a count may be."""

import math
import re
from functools import lru_cache

import pandas as pd

from ..arguments import shown
from ..limits import MAX_POPULATION

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "missing"}
_MISSING |= {"-", "--", "–", "—", ".", "..", "...", "?"}

# The two ways to write a number, 1,234.5 and 1.234,5, by their thousands mark.
_STYLES = {
    thousands: re.compile(
        rf"[+-]?(\d+[.,]?|\d*[{decimal}]\d+)([eE][+-]?\d+)?|"
        rf"[+-]?[1-9]\d?\d?(?P<gap>[{thousands} '’])(\d\d\d?(?P=gap))*\d\d\d([{decimal}]\d*)?"
    )
    for thousands, decimal in (",.", ".,")
}


def quote(cells: pd.Series, place: int = 0) -> str:
    """One of a column's cells, as a message points to it."""
    return f"Line {cells.index[place]} has {shown(cells.iloc[place])}"


def refuse(cells: pd.Series, problem: str) -> None:
    """Stop at the first of these cells, if there are any."""
    if len(cells):
        raise ValueError(quote(cells) + problem)


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, float]:
    """A cell's number under each thousands mark that makes sense of it.

    >>> readings("1.234"), readings("12,5"), readings("many")
    ({',': 1.234, '.': 1234.0}, {'.': 12.5}, {})
    """
    return {
        mark: float(re.sub(f"[{mark} '’]", "", text).replace(",", "."))
        for mark, style in _STYLES.items()
        if style.fullmatch(text)
    }


def is_number(text: str) -> bool:
    return bool(readings(text))


def to_number(text: str, thousands: str | None = None) -> float:
    """The number in a cell, or NaN. `thousands` matters only for the likes of 1.234."""
    found = readings(text)
    return found.get(thousands or ",", max(found.values(), default=math.nan))


def to_numbers(cells: pd.Series, thousands: str | None, separator: str) -> pd.Series:
    """A column's numbers. If no thousands mark is given, the other cells may give it away."""
    found = {text: readings(text) for text in cells.unique()}
    doubtful = [text for text in found if len(set(found[text].values())) > 1]
    if doubtful and not thousands:
        implied = {mark for marks in found.values() if len(marks) == 1 for mark in marks}
        dotted = [text for text in doubtful if "." in text]
        # Semicolons go with decimal commas, and so may a column in which every cell ends in ,000.
        padded = all(text.endswith(",000") or is_missing(text) for text in found)
        if len(implied) != 1 and (implied or dotted or padded or separator == ";"):
            text = (dotted or doubtful)[0]
            mark, other = ".," if dotted else ",."
            raise ValueError(
                f"{quote(cells[cells == text])}, which could be {to_number(text, mark):.0f} or "
                f'{to_number(text, other):g}. Add thousands="{mark}" for the first, '
                f'or thousands="{other}" for the second.'
            )
        thousands = min(implied, default=",")
    return cells.map({text: to_number(text, thousands) for text in found})


def to_counts(cells: pd.Series, thousands: str | None, separator: str) -> pd.Series:
    """A column's counts, with NaN where one is marked as missing."""
    counts = to_numbers(cells, thousands, separator)
    formula = cells.str.startswith("=")
    unreadable = counts.isna() & ~cells.map(is_missing)
    for problem, found in {
        "a formula with no stored result. Open the file in a spreadsheet and save it": formula,
        "not a number. Write the count alone, or NA if it isn't known": unreadable,
        f"above the limit of {MAX_POPULATION:,}. Correct it": counts.abs() > MAX_POPULATION,
        "not a whole number. Give numbers of people, not rates or averages": counts % 1 > 0,
    }.items():
        refuse(cells[found], f" as its count, which is {problem}.")
    return counts + 0  # -0 is 0
