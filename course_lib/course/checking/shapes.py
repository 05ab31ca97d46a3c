"""The form that an answer must have, and answers put into one standard form.

A shape is one of:
    float, int          a number (never NaN); a whole number, for which 3.0 will do
    list                a list or array of numbers, of any dimensions; it becomes a float array
    np.ndarray          the same, but not a list: for when later cells do arithmetic with it
    {"a", "b", None}    one of these
    {"S": int, ...}     a dict with just these keys, each with its own shape
    Values(a=int, ...)  several values, as in `return a, b`; they become a dict
    object              anything, even None
    another class       an instance of it, such as str, bool or Model
"""

import math
import numbers
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from ...arguments import shown
from .plain_data import spelt
from .verdict import Unattempted, Wrong

DOTS = "Replace the dots with your answer, then run the cell and this check again."
_MAX_DIMENSIONS = 6


class Values(dict[str, Any]):
    """The shape of several values in a row: `Values(wait=float, event=str)`."""


def conform(value: Any, shape: Any, what: str) -> Any:
    """`value` in standard form, or a verdict that says how `what` differs from `shape`."""
    if type(value) is shape and (shape is int or (shape is float and value == value)):
        return value  # the usual case, and there are many thousands in a check
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if value is ...:
        raise Unattempted(DOTS)
    if isinstance(shape, Values):
        if _is_sequence(value) and len(value) == len(shape):
            return _in_order(value, shape, what)
    elif isinstance(shape, dict):
        if isinstance(value, Mapping) and value.keys() == shape.keys():
            return {key: conform(value[key], shape[key], f"{key!r} in {what}") for key in shape}
    elif isinstance(shape, set):
        if isinstance(value, str | numbers.Real | None) and value in shape:
            return value
    elif shape is float or shape is int:
        if isinstance(value, float | int | numbers.Real) and not math.isnan(value):
            if shape is float:
                return float(value)
            if float(value).is_integer():
                return int(float(value))
    elif shape is list or shape is np.ndarray:
        array = _numbers(value)
        if array is not None and (shape is list or hasattr(value, "ndim")):
            return array
    elif isinstance(value, shape):
        return value
    if _has_dots(value):
        raise Unattempted(DOTS)
    due = f"{what[0].upper()}{what[1:]} should be {_described(shape)}"
    seen = f"{due}, but it is {'a function' if callable(value) else spelt(value)}."
    message = seen + _mend(value, shape)
    raise Wrong(message, seen=seen if isinstance(value, float | None) else message, cause=f"{due}.")


def _in_order(values: Any, shape: Values, what: str) -> dict[str, Any]:
    def named(parts: Any) -> dict[str, Any]:
        return {
            name: conform(part, shape[name], f"`{name}` in {what}")
            for name, part in zip(shape, parts, strict=True)
        }

    try:
        return named(values)
    except Wrong as fault:
        try:
            named(values[::-1])
        except Wrong:
            raise fault from None
        raise Wrong(f"The values are the wrong way round. Give {', then '.join(shape)}.") from None


def columns(results: list[Any], shape: Any) -> Any:
    """Many results of one shape, gathered: arrays of single values, and lists of anything else."""
    if isinstance(shape, dict):
        return {key: columns([each[key] for each in results], shape[key]) for key in shape}
    if isinstance(shape, set) or shape in (float, int, bool, str):
        return np.array(results)
    return results


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray)


def _has_dots(value: Any) -> bool:
    parts = value.values() if isinstance(value, dict) else value
    return isinstance(value, dict | list | tuple) and any(part is ... for part in parts)


def _numbers(value: Any) -> np.ndarray | None:
    inner = value
    for _ in range(_MAX_DIMENSIONS):
        inner = inner[0] if isinstance(inner, list | tuple) and inner else None
    if inner is not None:  # a list that holds itself, which NumPy would explore for ever
        return None
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    if array.ndim == 0 or array.dtype.kind not in "biuf" or np.isnan(array).any():
        return None
    return array.astype(float)


def _described(shape: Any) -> str:
    if isinstance(shape, Values):
        return f"{len(shape)} values ({', '.join(shape)})"
    if isinstance(shape, dict):
        return f"a dict with the keys {', '.join(map(repr, shape))}"
    if isinstance(shape, set):
        return f"one of {', '.join(sorted(map(repr, shape)))}"
    return {
        float: "a number",
        int: "a whole number",
        list: "a list of numbers, none of them NaN",
        np.ndarray: "an array of numbers, none of them NaN",
        str: "text in quotation marks",
        bool: "True or False",
    }.get(shape, f"a {shape.__name__}")


def _mend(value: Any, shape: Any) -> str:
    if value is None:
        return " A function gives None when it ends without `return`; `print` only shows a value."
    if isinstance(value, float) and math.isnan(value):
        return " NaN means 'not a number': look for 0/0, or the log or root of a negative number."
    if isinstance(value, float) and shape is int:
        return " People come whole: has a rate or a mean been used in place of a count or a draw?"
    if isinstance(value, Mapping) and type(shape) is dict:
        missing = [f" It has no {key!r}." for key in shape if key not in value]
        extra = [f" It shouldn't have {shown(key)}." for key in value if key not in shape]
        return "".join(missing[:3] + extra[:3])
    if isinstance(value, list | tuple) and shape is np.ndarray and _numbers(value) is not None:
        return (
            " The cells that follow do arithmetic with it, which a list can't do: use `np.array`."
        )
    if isinstance(value, str) and shape in (float, int):
        return " Leave out the quotation marks."
    if isinstance(value, np.ndarray) and shape in (float, int):
        return (
            " That is many values. Make one number from them, or if it is a draw, give no `size`."
        )
    if isinstance(value, int | float) and shape in (list, np.ndarray):
        return " That is a single number: keep every value, and not their total or just one."
    if isinstance(value, PurePath):
        return " That only says where a file is. Read the file, and give what it holds."
    if callable(value):
        return " Call it, with brackets and arguments, to get a value."
    return ""
