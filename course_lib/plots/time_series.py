"""Epidemics against time: many runs, their quantiles, or one run event by event."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..arguments import listed, number, one_of, shown, whole
from .style import axes_or_new, checked_colour, distinct_colours, family, legend, line_style

Names = str | Sequence[str] | None
Series = list[tuple[np.ndarray, dict[str, Any]]]  # each one's values, and its label and look
_MIXED = "People in each compartment"


def runs(
    result: Any,
    compartments: Names = None,
    *,
    incidence: str | None = None,
    ax: Axes | None = None,
    time_unit: str = "days",
    label: str | None = None,
    colour: str | None = None,
    max_runs: int = 50,
    **line: Any,
) -> Axes:
    """Draw each run as a line, and return the Axes.

    compartments: a name or a list of names; all of them by default.
    incidence: a flow, to draw its events in each interval in place of compartments.
    ax: where to draw; a new figure by default.
    time_unit: for the axis labels, in the plural.
    label, colour: in place of the compartment's own.
    max_runs: draw no more than this; the legend says when runs are left out.
    line: passed to matplotlib's `plot`, such as `linestyle="--"`.

    >>> from course_lib import models, simulate
    >>> out = simulate(models.SI, {"S": 99, "I": 1}, {"beta": 1}, range(11), "ode")
    >>> runs(out, incidence="infection").get_ylabel()
    'Incidence (infection events per day)'
    """
    times, series, quantity = _select(result, compartments, incidence, time_unit, label, colour)
    drawn = min(result.runs, whole("max_runs", max_runs, at_least=1))
    note = f" (first {drawn:,} of {result.runs:,} runs)" if drawn < result.runs else ""
    # The more lines, the fainter each, so that where they crowd is darker and never solid.
    faint = {"linewidth": 0.9, "alpha": min(0.8, 1.5 / drawn**0.5)} if drawn > 1 else {}
    series = [(values[:drawn], look | faint) for values, look in series]
    return _draw(ax, times, series, time_unit, quantity, note, line)


def bands(
    result: Any,
    compartments: Names = None,
    *,
    incidence: str | None = None,
    ax: Axes | None = None,
    time_unit: str = "days",
    label: str | None = None,
    colour: str | None = None,
    levels: float | Sequence[float] = (0.5, 0.9),
) -> Axes:
    """Draw the median at each time, and bands that hold the middle `levels` of the runs.

    The other arguments are those of `runs`.

    >>> from course_lib import models, simulate
    >>> out = simulate(models.SI, {"S": 99, "I": 1}, {"beta": 1}, range(11), runs=20)
    >>> bands(out, "I", levels=0.8).get_legend_handles_labels()[1]
    ['I (median; middle 80%)']
    """
    shares = sorted(number("levels", x, above=0, at_most=1) for x in np.atleast_1d(levels))
    times, series, quantity = _select(result, compartments, incidence, time_unit, label, colour)
    percentages = " and ".join(f"{100 * share:g}%" for share in shares)
    note = f" (median; middle {percentages})" if shares else " (median)"
    ax = axes_or_new(ax)
    for values, look in series:
        fill, edge = to_rgba(look["color"], 0.22), to_rgba(look["color"], 0.6)
        for share in shares:
            low, high = np.nanquantile(values, [(1 - share) / 2, (1 + share) / 2], axis=0)
            ax.fill_between(times, low, high, facecolor=fill, edgecolor=edge, linewidth=0.7)
    medians = [(np.nanmedian(values, axis=0), look) for values, look in series]
    return _draw(ax, times, medians, time_unit, quantity, note, {})


def path(
    trajectory: Any,
    compartments: Names = None,
    *,
    ax: Axes | None = None,
    time_unit: str = "days",
    label: str | None = None,
    colour: str | None = None,
    **line: Any,
) -> Axes:
    """Draw one trajectory as steps, level between events. The arguments are those of `runs`.

    >>> from course_lib import models, trajectory
    >>> path(trajectory(models.SI, {"S": 9, "I": 1}, {"beta": 1}), "S").get_ylabel()
    'People in S (at that time)'
    """
    if not hasattr(trajectory, "events") or not hasattr(trajectory, "compartments"):
        raise TypeError(
            f"path draws what trajectory() returns, but it was given {shown(trajectory)}. "
            "For what simulate() returns, use plots.runs."
        )
    names = _names(trajectory, compartments)
    series = _styled(names, [trajectory[name] for name in names], label, colour)
    series = [(values, look | {"drawstyle": "steps-post"}) for values, look in series]
    ax = _draw(ax, trajectory.times, series, time_unit, _quantity(names), "", line)
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    return ax


def _select(
    result: Any,
    compartments: Names,
    incidence: str | None,
    time_unit: str,
    label: str | None,
    colour: str | None,
) -> tuple[np.ndarray, Series, str]:
    """The times, the series to draw, and the label of the vertical axis."""
    if not hasattr(result, "incidence"):
        raise TypeError(
            f"This draws what simulate() returns, but it was given {shown(result)}. "
            "For what trajectory() returns, use plots.path."
        )
    keep = np.isfinite(result.times)
    if incidence is not None:
        keep &= result.times > 0  # no interval ends at time 0
    if not result.times[keep].any():
        raise ValueError(
            "This result has no times to draw. Simulate with times such as range(101), "
            "or draw its final sizes with plots.final_sizes."
        )
    times = result.times[keep]
    if incidence is None:
        names = _names(result, compartments)
        values = [result[name][:, keep] for name in names]
        return times, _styled(names, values, label, colour), _quantity(names)
    if compartments is not None:
        raise ValueError("Prevalence and incidence need separate axes. Ask for one or the other.")
    values = [result.incidence(incidence)[:, keep]]
    like = {"infection": "I", "onset": "I", "recovery": "R"}.get(incidence, incidence)
    series = _styled([like], values, incidence if label is None else label, colour)
    return times, series, f"Incidence ({incidence} events {_per(times, time_unit)})"


def _names(source: Any, compartments: Names) -> list[str]:
    if compartments is None:
        return list(source.compartments)
    one = isinstance(compartments, str)
    names = [compartments] if one else listed("compartments", compartments, 'names, such as "I"')
    for name in names:
        if name in getattr(source, "flows", ()) and name not in source.compartments:
            raise ValueError(f"{name!r} is a flow. To draw it, write incidence={name!r}.")
    if not names:
        raise ValueError('compartments is empty. Name one, such as "I", or leave it out.')
    return [one_of("compartment", name, [*source.compartments, "N"]) for name in names]


def _styled(names: list[str], values: list[Any], label: str | None, colour: str | None) -> Series:
    alone, colour = len(names) == 1, checked_colour(colour)
    label = None if label is None else str(label)
    series = []
    for name, counts, own_colour in zip(names, values, distinct_colours(names), strict=True):
        text = name if label is None else label if alone else label and f"{name}, {label}"
        style = "-" if alone else line_style(name)
        series.append((counts, {"label": text, "color": colour or own_colour, "linestyle": style}))
    return series


def _quantity(names: list[str]) -> str:
    """Only a count of the infectious is a prevalence."""
    if names == ["N"]:
        return "Population (people)"
    if all(family(name) == "I" for name in names):
        return f"Prevalence (people in {names[0]})" if len(names) == 1 else "Prevalence (people)"
    return f"People in {names[0]} (at that time)" if len(names) == 1 else _MIXED


def _per(times: np.ndarray, time_unit: str) -> str:
    widths = np.diff(times, prepend=0)
    if not np.allclose(widths, widths[0]):
        return "per interval"
    if np.isclose(widths[0], 1):
        return f"per {str(time_unit).removesuffix('s')}"
    return f"per {widths[0]:.3g} {time_unit}"


def _draw(
    ax: Axes | None,
    times: np.ndarray,
    series: Series,
    time_unit: str,
    quantity: str,
    note: str,
    line: dict[str, Any],
) -> Axes:
    """A line for each row of each series, with the user's `line` options last, and the labels."""
    for name in line:
        if not hasattr(Line2D, f"set_{name}"):
            raise TypeError(
                f"{name}= is not an option of this plot or of its lines. For a title, labels or "
                "limits, keep the Axes that it returns: ax = out.plot(), then ax.set(title=...)."
            )
    ax = axes_or_new(ax)
    for values, look in series:
        label = look.pop("label")
        lines = ax.plot(times, values.T, **look | normalize_kwargs(line, Line2D))
        lines[0].set_label(label and label + note)
        note = ""  # once is enough
    labels = {ax.get_ylabel(), quantity}
    if len(labels) > 1 and all(label.startswith(("People in", "Prevalence")) for label in labels):
        quantity = _MIXED  # an earlier call drew another compartment on these axes
    ax.set(xlabel=f"Time ({time_unit})", ylabel=quantity)
    ax.margins(x=0.01)
    legend(ax)
    return ax
