"""What the caller of `read_counts` asked for, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pandas.api.types import is_bool

from ..arguments import shown

_CHOICES = {
    "combine": ["sum"],
    "negative": ["missing"],
    "thousands": [",", "."],
    "weeks": ["iso", "mmwr"],
}


@dataclass
class Request:
    """The arguments of `read_counts`, and then what it finds out on the way."""

    time: list[str]
    count: str | None
    where: Mapping[str, Any]
    combine: str | None
    cumulative: bool | None
    line_list: bool
    weeks: str | None
    negative: str | None
    dayfirst: bool | None
    thousands: str | None
    sheet: str | None
    encoding: str | None

    guessed_encoding: str | None = None
    period: str | None = None  # "week" or "month", if that is what the times name
    doubts: list[str] = field(default_factory=list)  # the warnings to give if reading succeeds

    def __post_init__(self) -> None:
        given = [(k, value) for k, value in vars(self).items() if k != "time" and value is not None]
        for name, value in [*given, *(("time", part) for part in self.time)]:
            if name in ("time", "count", "sheet", "encoding") and not isinstance(value, str):
                raise TypeError(
                    f"{name} must be a name in quotation marks, but it is {shown(value)}."
                )
            if name in ("cumulative", "line_list", "dayfirst") and not is_bool(value):
                raise TypeError(f"{name} must be True or False, but it is {shown(value)}.")
            if name in _CHOICES and not (isinstance(value, str) and value in _CHOICES[name]):
                allowed = " or ".join(f'"{choice}"' for choice in _CHOICES[name])
                raise ValueError(f"{name} must be {allowed}, but it is {shown(value)}.")
        if not isinstance(self.where, Mapping):
            raise TypeError(
                'where must pair columns with values, as in where={"district": "North"}, '
                f"but it is {shown(self.where)}."
            )
        if self.line_list and (self.count or self.cumulative):
            raise ValueError(
                "In a line list each row is one new case, so leave out count= and cumulative=. "
                'If a column says how many cases a row holds, put combine="sum" for line_list.'
            )

    @property
    def columns(self) -> list[str]:
        """Every column that was named."""
        return [str(name) for name in (*self.time, self.count, *self.where) if name]
