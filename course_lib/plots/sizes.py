"""The distribution of final sizes, against an exact law."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..arguments import shown, whole
from .style import BARS, DOTS, axes_or_new, checked_colour, legend

_MOST_BINS = 60


def final_sizes(
    result: Any,
    flow: str = "infection",
    *,
    exact: Any = None,
    ax: Axes | None = None,
    label: str | None = None,
    colour: str | None = None,
    bin_width: int | None = None,
) -> Axes:
    """Draw a histogram of final sizes, and return the Axes.

    result: what `simulate` returns, or a list of final sizes.
    flow: the flow whose events are counted.
    exact: the probabilities of 0, 1, 2, ... events, to lay over the histogram in the same bins.
    ax: where to draw; a new figure by default.
    label, colour: of the bars.
    bin_width: how many whole numbers share a bar; by default enough to keep to 60 bars.

    >>> final_sizes([0, 0, 1, 40, 43], bin_width=5).get_ylabel()
    'Share of runs (bins of 5)'
    """
    simulated = hasattr(result, "final_size")
    counts = result.final_size(flow) if simulated else result
    sizes = _not_negative("result", counts, "what simulate() returns, or a list of sizes")
    if not simulated and sizes.max() <= 1 and (sizes % 1).any():
        raise ValueError(
            f"These final sizes look like proportions: the largest is {sizes.max():g}. "
            "Multiply them by the population, to give numbers of people."
        )
    sizes, colour = np.rint(sizes), checked_colour(colour)
    law = np.zeros(0)
    if exact is not None:
        law = _not_negative("exact", exact, "the probabilities of 0, 1, 2, ... events")
        if law.sum() > 1 + 1e-6:
            raise ValueError(f"exact must hold probabilities, but they add up to {law.sum():g}.")
    largest = int(max(sizes.max(), np.flatnonzero(law > 1e-6).max(initial=0)))
    if bin_width is None:
        bin_width = largest // _MOST_BINS + 1
    width = whole("bin_width", bin_width, at_least=largest // 5_000 + 1)
    edges = np.arange(largest // width + 2) * width - 0.5

    ax = axes_or_new(ax)
    shares = np.histogram(sizes, edges)[0] / sizes.size
    label = f"{sizes.size:,} runs" if label is None else label
    ax.stairs(shares, edges, label=label, **{**BARS, "color": colour or BARS["color"]})
    if exact is not None:
        chances = np.histogram(np.arange(law.size), edges, weights=law)[0]
        ax.plot(edges[:-1] + width / 2, chances, **DOTS)
    counted = "people infected after time 0" if flow == "infection" else f"{flow} events"
    per_bin = f" (bins of {width:,})" if width > 1 else ""
    ax.set(xlabel=f"Final size ({counted})", ylabel=f"Share of runs{per_bin}")
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    legend(ax)
    return ax


def _not_negative(name: str, values: Any, wanted: str) -> np.ndarray:
    try:
        array = np.asarray(values if np.iterable(values) else [])
    except ValueError:  # rows of different lengths
        array = np.empty(0)
    if array.ndim != 1 or array.size == 0 or array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be {wanted}, but it is {shown(values)}.")
    if not np.isfinite(array).all() or array.min() < -1e-9:
        raise ValueError(f"{name} must be {wanted}, but it holds a negative or missing value.")
    return array
