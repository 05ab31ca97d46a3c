"""Compares answers that have one right value. `wrong` always maps explanations to mistakes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...arguments import shown
from .guarded import Guarded
from .plain_data import spelt
from .trial import current_trial, note_progress, tried
from .verdict import Known, Wrong, require

Reference = Callable[..., Any]

_EXACT = 1e-9
_TINIEST = np.log(np.finfo(float).tiny)
_UNDERFLOW = (
    "Your formula works on a small example, but here a chance is too small for the computer to "
    "hold. It rounds to 0, whose log is `-inf`. Take logs before you multiply or raise to a power: "
    "a product becomes a sum, and a power becomes a factor."
)


class Inexact(Wrong):
    """A value is not the one right value."""


def same_value(
    value: Any,
    right: Any,
    what: str,
    wrong: Mapping[str, Any] | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-12,
    reveal: bool = False,
) -> None:
    """Require that `value`, which is `what` ("your estimate"), is close to `right`.

    They may be numbers, arrays, text, or dicts of those. The verdict gives the right value away
    only if `reveal` is true. Whatever the tolerance, a value nearer to a mistake is refused.

    >>> same_value(0.33, 1 / 3, "your share", {"That is the odds.": 0.5}, atol=0.01)
    """
    if current_trial.get() and isinstance(right, float | int):
        rtol, atol = min(rtol, 1e-4), min(atol, 1e-6)  # or an edit could land within them by luck
    mistakes = {why: _distance(value, each) for why, each in (wrong or {}).items()}
    why = min(mistakes, key=mistakes.__getitem__, default="")
    close, gap = _close(value, right, rtol, atol), _distance(value, right)
    if close and (gap < _EXACT or mistakes.get(why, np.inf) >= gap):
        return note_progress(what)
    if wrong and _close(value, wrong[why], rtol, atol) and (not close or mistakes[why] < gap / 10):
        raise Known(why)
    if close:
        rtol, atol = 0, 0
    raise Inexact(
        _difference(value, right, what, rtol, atol, reveal)
        + (
            " It is close: look at the formula, and don't round."
            if close
            else _relation(value, right)
        ),
        cause=f"{what[0].upper()}{what[1:]} is not right.",
    )


def same_function(
    function: Guarded,
    reference: Reference,
    cases: Sequence[Mapping[str, Any]],
    wrong: Mapping[str, Reference] | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-12,
) -> None:
    """Require that a function with nothing random in it agrees with `reference` on `cases`.

    Each case is a dict of arguments, and the smallest that fails is quoted. A mistake is named if
    its function agrees on every case that both it and the student's can do. Whatever the
    tolerance, a function that is such a mistake exactly is refused.
    """
    trial, exact, known = current_trial.get(), True, wrong or {}
    if not trial:
        cases = sorted(cases, key=lambda case: sum(len(spelt(each)) for each in case.values()))
        cases.sort(key=lambda case: "nan" in spelt(function.raw(**case)))  # a NaN says little
    elif trial.power == 1:  # an edit that fits the judge's few cases by luck won't fit these too
        cases = [*cases, *_varied(cases, reference)]
    for k, case in enumerate(cases):
        result, right = function(**case), reference(**case)
        exact = exact and _distance(result, right) < _EXACT
        for part, due, what in _parts(result, right) if trial else ():
            if _numeric(part, due) and np.shape(part) == np.shape(due):
                for entry in np.flatnonzero(np.isclose(part, due, rtol, atol))[:4]:
                    note_progress((k, what, entry))
        if _close(result, right, rtol, atol):
            continue
        if trial:
            # An edit that leaves just a known mistake has probably undone another.
            if (key := (function.batches, k)) not in trial.memo:
                trial.memo[key] = [tried(trial, partial(each, **case)) for each in known.values()]
            mistaken = (each for each in trial.memo[key] if not isinstance(each, Exception))
            if any(_close(result, each, rtol, atol) for each in mistaken):
                note_progress((k, "known"))
            raise Wrong("The edit fails.")
        named = _agreeing(function, known, case, cases, rtol, atol)
        function(**case)  # the verdict quotes the latest call
        difference = _difference(result, right, "your function's result", rtol, atol, True)
        if not named and k and isinstance(right, float) and result == -np.inf and right < _TINIEST:
            named = _UNDERFLOW
        if named:
            raise Known(named, difference)
        raise Inexact(difference + _relation(result, right), cause="gives the wrong value")
    for case in () if exact else cases:
        inexact = _distance(function(**case), reference(**case)) >= _EXACT
        if inexact and (named := _agreeing(function, known, case, cases, _EXACT / 10, 0)):
            raise Known(named)


def _varied(cases: Sequence[Mapping[str, Any]], reference: Reference) -> Iterator[dict[str, Any]]:
    """The cases again, with their fractions a little smaller, and their lists shorter."""
    for case in cases:
        for factor, kept in (0.83, slice(None)), (0.57, slice(1, None)), (0.71, slice(-1)):
            varied = {k: v * factor if isinstance(v, float) else v for k, v in case.items()}
            lists = (k for k, v in case.items() if isinstance(v, list | np.ndarray) and len(v) > 2)
            varied |= {k: case[k][kept] for k in lists}
            with suppress(ArithmeticError, ValueError, LookupError):
                if _distance(result := reference(**varied), result) == 0:  # no NaN
                    yield varied


def _agreeing(
    function: Guarded,
    mistakes: Mapping[str, Reference],
    case: Mapping[str, Any],
    cases: Sequence[Mapping[str, Any]],
    rtol: float,
    atol: float,
) -> str:
    """The first mistake that agrees on `case`, and disagrees on none of the others."""
    for why, mistake in mistakes.items():
        agreements = (_agreement(function, mistake, each, rtol, atol) for each in [case, *cases])
        if next(agreements) and False not in agreements:
            return why
    return ""


def choice(answer: str, right: str, wrong: Mapping[str, str]) -> None:
    """Require the option `right`. Here `wrong` maps each other option to why it is wrong.

    >>> choice("(B)", "b", {"a": "That is a prevalence."})
    """
    chosen = answer.strip(" ().").lower()
    for option, why in wrong.items():
        if chosen == option.lower():
            raise Known(why)
    options = ", ".join(f'"{option}"' for option in sorted([right, *wrong]))
    require(chosen == right.lower(), f"Answer with one of {options}. You gave {shown(answer)}.")


def _agreement(
    function: Guarded, mistake: Reference, case: Mapping[str, Any], rtol: float, atol: float
) -> bool | None:
    """None if either function fails on this case."""
    with suppress(Wrong, ArithmeticError, ValueError, LookupError), np.errstate(all="ignore"):
        return _close(function(**case), mistake(**case), rtol, atol)
    return None


def _parts(value: Any, right: Any, what: str = "") -> Iterator[tuple[Any, Any, str]]:
    """Each number, array or text in `value`, with what it should be, and its name."""
    if isinstance(value, dict) and isinstance(right, tuple) and len(value) == len(right):
        right = dict(zip(value, right, strict=True))  # a reference may return a plain tuple
    if isinstance(value, Mapping) and isinstance(right, Mapping) and value.keys() == right.keys():
        for key in right:
            yield from _parts(value[key], right[key], f"{key!r} in {what}")
    else:
        yield value, right, what


def _numeric(*values: Any) -> bool:
    return not any(isinstance(each, str | Mapping | None) for each in values)


def _close(value: Any, right: Any, rtol: float, atol: float) -> bool:
    return all(
        np.shape(a) == np.shape(b) and np.allclose(a, b, rtol, atol)
        if _numeric(a, b)
        else isinstance(a, str | None) and isinstance(b, str | None) and a == b
        for a, b, _ in _parts(value, right)
    )


def _distance(value: Any, right: Any) -> float:
    """The largest gap between their numbers, as a share of the size of `value`'s."""
    return max((_gap(a, b) for a, b, _ in _parts(value, right)), default=0)


def _gap(value: Any, right: Any) -> float:
    if not _numeric(value, right) or np.shape(value) != np.shape(right):
        return 0 if _close(value, right, 0, 0) else np.inf
    a, b = np.asarray(value, dtype=float), np.asarray(right, dtype=float)
    with np.errstate(all="ignore"):
        gaps = np.where(a == b, 0, abs(a - b) / np.maximum(abs(a), 1e-12))
    return float(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf).max(initial=0))


def _relation(value: Any, right: Any) -> str:
    """How a number stands to the right one, if that is simple."""
    if not isinstance(value, float) or not isinstance(right, float | int) or not right:
        return ""
    relations = {
        "It has the wrong sign.": -right,
        "It is upside down: its reciprocal is needed.": 1 / right,
        "It is 100 times too large: is it a percentage?": 100 * right,
        "It is the chance or share of the opposite.": 1 - right,
        "It looks rounded. Keep every digit.": round(right, _places(value)) or right,
    }
    for days in (7, 365):
        if min(_distance(value, right * days), _distance(value, right / days)) < 0.005:
            return f" It is out by a factor of {days}: are all its times in the same unit?"
    return next((f" {why}" for why, each in relations.items() if _distance(value, each) < 1e-6), "")


def _places(value: float) -> int:
    return next((places for places in range(6) if round(value, places) == value), 15)


def _difference(value: Any, right: Any, what: str, rtol: float, atol: float, reveal: bool) -> str:
    parts = _parts(value, right, what)
    value, right, what = next(part for part in parts if not _close(part[0], part[1], rtol, atol))
    subject = what[0].upper() + what[1:]
    if not _numeric(value, right):
        verdict = f"but it should be {shown(right)}" if reveal else "which is not right"
        return f"{subject} is {shown(value)}, {verdict}."
    value, right = np.asarray(value), np.asarray(right)
    if value.shape != right.shape:
        return f"{subject} has {_size(value)}, but it should have {_size(right)}."
    if right.ndim:
        at = tuple(np.argwhere(~np.isclose(value, right, rtol, atol))[0].tolist())
        return _difference(value[at], right[at], f"entry {list(at)} of {what}", rtol, atol, reveal)
    side = "high" if value > right else "low"
    verdict = f"but it should be {right:.7g}" if reveal else f"which is too {side}"
    return f"{subject} is {value:.7g}, {verdict}."


def _size(array: np.ndarray) -> str:
    return "1 entry" if array.size == 1 else f"{' by '.join(map(str, array.shape))} entries"
