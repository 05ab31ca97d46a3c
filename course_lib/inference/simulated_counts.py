"""Simulations with their reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arguments import number
from ..simulation.result import Result
from .measurement import draw_reports
from .observations import DAYS_IN
from .swarm import Params, Swarm

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Reported(Result):
    """A Result with the counts that would be reported.

    reports  a row for each run and a column for each time
    dates    each time's label, as it would stand in the data: a date, a period or a number
    """

    def __init__(
        self, swarm: Swarm, states: np.ndarray, params: Params, now: float, labels: Any
    ) -> None:
        """Carry some states on from `now`, through the rows that have these labels."""
        problem, model, data = swarm.problem, swarm.problem.model, swarm.problem.data
        times = data.times_of(labels)
        out = swarm.advance(states, params, now, np.append(max(now, data.begins[0]), times), True)
        seen = out[problem.column]
        true = np.diff(seen) if problem.kind == "incidence" else seen[:, 1:]
        rho, k = (np.reshape(params[name], (-1, 1)) for name in ("rho", "k"))
        self.reports, self.dates = draw_reports(rho * true, k, swarm.rng), data.as_given(labels)
        self._data, self._kind = data, problem.kind
        people = dict(zip(model.compartments, out[: len(states), :, 1:], strict=True))
        events = dict(zip(model.flows, out[len(states) :, :, 1:], strict=True))
        super().__init__(times, people, events, problem.method)

    def quantiles(self, levels: float | Sequence[float] = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """A table of the reports, with a row for each of `.dates` and a column for each level."""
        shares = [number("levels", x, at_least=0, at_most=1) for x in np.atleast_1d(levels)]
        table = np.quantile(self.reports, shares, axis=0, method="inverted_cdf").T
        return pd.DataFrame(table, self.dates, [f"{100 * share:g}%" for share in shares])

    def plot_reports(self, bands: bool = False, **options: Any) -> "Axes":
        """Draw the simulated reports, as runs or as quantile bands, under the data.

        `options`, such as `ax` and `time_unit`, are those of `plots.runs` or `plots.bands`.
        """
        from .. import plots
        from ..plots.style import legend

        data = self._data
        reports = Result(self.times, {"reports": self.reports}, {}, self.method)
        usual = {"label": "simulated", "colour": plots.colour(self.method), "time_unit": data.unit}
        options = {**usual, **options}
        ax = (plots.bands if bands else plots.runs)(reports, **options)
        ax.plot(data.times, data.counts, "o", ms=4, color=plots.colour("data"), label="data")
        unit = "people"
        if self._kind == "incidence":
            days = np.diff(data.begins) * DAYS_IN[data.unit]
            names = [name for name, each in DAYS_IN.items() if np.allclose(days, each, rtol=0.09)]
            if not data.dated:
                names = [options["time_unit"]] * (data.unit in names)
            unit += f" per {[*names, 'interval'][0].removesuffix('s')}"
        ax.set_ylabel(f"Reported {self._kind} ({unit})")
        if data.dated:
            long = self.times[-1] * DAYS_IN[data.unit] > 500
            form = "%b %Y" if long else "%d %b"
            ax.xaxis.set_major_formatter(lambda t, _: f"{t:g}\n{data.moment(t):{form}}")
            ax.locator_params(axis="x", nbins=6)
            ax.set_xlabel(f"Time ({data.unit} since {data.origin.day} {data.origin:%B %Y})")
        legend(ax)
        return ax
