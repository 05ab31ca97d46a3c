"""A sample beside its right distribution: as a few bars, and in words."""

import math
from typing import NamedTuple

import numpy as np

_BARS = 8


class Histogram(NamedTuple):
    what: str
    rows: tuple[tuple[str, float, float], ...]  # a label, the student's share and the right share

    @property
    def tallest(self) -> float:
        return max(share for _, *shares in self.rows for share in shares)

    def as_text(self) -> str:
        def bar(share: float) -> str:
            return f"{share:4.0%} {'#' * round(20 * share / self.tallest):20}"

        width = max(len(label) for label, *_ in self.rows)
        lines = [f"{'':{width}}  {'yours':25} right"]
        lines += [f"{label:>{width}} {bar(seen)} {bar(due)}" for label, seen, due in self.rows]
        return "\n".join(f"    {line}".rstrip() for line in lines)

    def largest_gap(self) -> str:
        label, seen, due = max(self.rows, key=lambda row: abs(row[1] - row[2]))
        return f"It was {label} in {seen:.1%} of the tries; that should be about {due:.1%}."


def of_outcomes(what: str, rows: list[tuple[str, float, float]]) -> Histogram:
    """For named outcomes. If there are many, it keeps those that are furthest out."""
    kept = sorted(rows, key=lambda row: -abs(row[1] - row[2]))[: _BARS + 2]
    return Histogram(what, tuple(row for row in rows if row in kept))


def of_numbers(
    what: str, sample: np.ndarray, values: np.ndarray, chances: np.ndarray
) -> tuple[Histogram, str]:
    """The picture, and how the sample differs, for a law with these `chances` of these `values`."""
    whole = not (values % 1).any() and not (sample % 1).any()
    low, high = values[np.searchsorted(chances.cumsum(), [0.005, 0.985])]
    rough = max((high - low) / _BARS, 1 if whole else 1e-12)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * each for each in (1, 2, 5, 10) if unit * each >= rough)
    edges = np.arange(math.floor(low / step), math.floor(high / step) + 2) * step
    labels = [
        f"{edge:g}" if whole and step == 1 else f"{edge:g} to {edge + step - whole:g}"
        for edge in edges[:-1]
    ]
    labels = [f"below {edges[0]:g}", *labels, f"{edges[-1]:g} or more"]
    seen = np.bincount(np.searchsorted(edges, sample, "right"), None, len(labels)) / sample.size
    due = np.bincount(np.searchsorted(edges, values, "right"), chances, len(labels))
    rows = zip(labels, seen.tolist(), due.tolist(), strict=True)
    picture = Histogram(what, tuple(row for row in rows if max(row[1:]) >= 0.005))

    mean = values @ chances
    sd, error = math.sqrt((values - mean) ** 2 @ chances), 4 / math.sqrt(sample.size)
    if not np.ptp(sample):
        return picture, f"It was {sample[0]:.4g} every time."
    if abs(sample.mean() - mean) > error * max(sd, sample.std()):
        side = "high" if sample.mean() > mean else "low"
        mean = mean if abs(mean) > 1e-4 * sd else 0  # which the grid misses by a hair
        return picture, (
            f"Its mean is too {side}: {sample.mean():.4g}, where it should be about {mean:.4g}."
        )
    if abs(sample.std() - sd) > 1.5 * error * sd:
        return picture, (
            f"Its spread is too {'wide' if sample.std() > sd else 'narrow'}: the s.d. is "
            f"{sample.std():.3g}, where it should be about {sd:.3g}."
        )
    return picture, picture.largest_gap()
