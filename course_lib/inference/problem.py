"""A model, the data, and how the one is seen through the other."""

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import Any

import numpy as np

from ..arguments import Seed, generator, listed, number, one_of, shown, whole
from ..engine.methods import METHODS
from ..engine.plan import make_plan
from ..engine.workers import crew
from ..flows import Model
from ..rates import canonical
from ..simulation.result import require_room
from .chains import Posterior
from .doubts import doubt_period, doubt_population, doubt_running_total, doubt_spacing, doubt_start
from .initial_state import InitialState
from .observations import Observations, spelt
from .particle_filter import Filtered, particle_filter, side_by_side
from .simulated_counts import Reported
from .swarm import Params, Swarm

FORECAST_PARTICLES = 100_000  # shared among the draws from a posterior


class Problem:
    """A model and the counts that it should explain.

    A count is negative binomial, with mean m = rho * (the true number) and variance m + m**2 / k.
    So `params` always holds rho and k, beside the names in the rates and in `initial`.

    model        a Model
    data         a Series of counts indexed by time, or a list for times 1, 2, ...; NaN is missing.
                 Numbers are the model's own times. Dates become the time since `start`.
    initial      the state at time 0. An entry may be a formula in parameters and earlier entries,
                 which is rounded: {"S": "eta * 999", "I": 1, "R": "1000 - S - I"}
    incidence    the flow that is counted. A count labelled with a week or a month covers it. Any
                 other covers the time since the row before, and the first as long as the second.
    prevalence   or else, the compartment that is counted
    method, dt   as for `simulate`; the method must count whole people
    proportions  the parameters, beside rho, that lie between 0 and 1
    start        the date or number that is time 0; by default one row before the first date, or 0
    unit         of the model's time, and so of dt and the rates: days, weeks, months or years
    cumulative   True if the counts are running totals; False to confirm that they are new cases

    >>> from course_lib import models
    >>> Problem(models.SIR, [1, 6, 4], {"S": 20, "I": 1}, incidence="infection", dt=0.1).parameters
    ('beta', 'gamma', 'rho', 'k')
    """

    def __init__(
        self,
        model: Model,
        data: Any,
        initial: Mapping[str, Any],
        *,
        incidence: str | None = None,
        prevalence: str | None = None,
        method: str = "tau_binomial",
        dt: float | None = None,
        proportions: Sequence[str] = (),
        start: Any = None,
        unit: str = "days",
        cumulative: bool | None = None,
    ) -> None:
        if not METHODS[one_of("method", method, METHODS)].whole:
            raise ValueError(
                f"Counts need a method that keeps whole people, and {method!r} doesn't. "
                'Use method="tau_binomial" with a dt, or method="gillespie".'
            )
        self.model, self.method, self.plan = model, method, make_plan(model, method, dt)
        self.initial = InitialState(model, initial)
        for name in {"rho", "k"} & {*model.parameters, *model.compartments}:
            raise ValueError(f"The model uses {name}, which the reports need. Rename the model's.")
        self.parameters = tuple(
            dict.fromkeys([*model.parameters, *self.initial.parameters, "rho", "k"])
        )
        self.proportions = ("rho", *self.named("proportions", proportions))
        if (incidence is None) == (prevalence is None):
            raise ValueError(
                'Say what the data count, in just one way: incidence="infection" for a flow\'s '
                'new events, or prevalence="I" for the people in a compartment.'
            )
        # `column` is the place of what is counted, among the compartments and then the flows.
        if incidence is not None:
            self.kind, self.observed = "incidence", _look_up("flow", incidence, model.flows)
            self.column = len(model.compartments) + list(model.flows).index(self.observed)
        else:
            self.kind = "prevalence"
            self.observed = _look_up("compartment", prevalence, model.compartments)
            self.column = model.compartments.index(self.observed)
        self.data = seen = Observations(data, incidence is not None, start, unit, cumulative)
        self.times, self.counts, self.unit = seen.times, seen.counts, unit
        self.dates = seen.as_given(seen.labels)
        doubt_period(seen)
        if incidence is not None:
            doubt_running_total(seen, cumulative)
            doubt_spacing(seen)
        doubt_start(seen, stated=start is not None)
        self.plan.check_times(self.times)

    def filter(
        self,
        params: Params,
        particles: int = 5000,
        seed: Seed = None,
        *,
        workers: int | None = None,
    ) -> Filtered:
        """Run the particle filter: the log-likelihood, and where the model struggled or failed.

        params     a value for each of `.parameters`
        particles  how many simulations to carry; more give a steadier estimate
        seed       a whole number or a NumPy Generator, to get the same result again
        workers    how many threads; by default, one for each core. The result is the same.
        """
        swarm = Swarm(self, whole("particles", particles, at_least=1), generator(seed))
        with crew(workers):
            return particle_filter(self, self.checked(params), swarm)

    def log_likelihood(
        self,
        params: Params,
        particles: int = 5000,
        seed: Seed = None,
        *,
        workers: int | None = None,
    ) -> float:
        """Just the log-likelihood from `filter`. If it is -inf, `filter` gives the time."""
        return self.filter(params, particles, seed, workers=workers).log_likelihood

    def simulate(
        self,
        params: Params | Posterior,
        runs: int = 1,
        seed: Seed = None,
        *,
        workers: int | None = None,
    ) -> Reported:
        """Simulate from time 0, blind to the counts, with `.reports` at the data's times.

        Given a posterior, each run draws its own parameters from it.
        """
        runs, rng = whole("runs", runs, at_least=1), generator(seed)
        swarm = Swarm(self, runs, rng)
        sampled = isinstance(params, Posterior)
        values = self._draws(params, runs, rng) if sampled else self.checked(params)
        with crew(workers):
            return Reported(swarm, self.initial.states(values, runs), values, 0.0, self.data.labels)

    def forecast(
        self,
        params: Params | Posterior,
        ahead: int,
        runs: int = 5000,
        seed: Seed = None,
        *,
        workers: int | None = None,
    ) -> Reported:
        """Filter the data, then carry the particles on for `ahead` more rows, spaced as the last.

        Each run is a particle, so use thousands. Flows are counted from the last row of the data.
        Parameters are taken as known; give a posterior instead to carry their uncertainty too.
        """
        ahead, runs = whole("ahead", ahead, at_least=1), whole("runs", runs, at_least=1)
        swarm = Swarm(self, runs, generator(seed))
        require_room(runs, ahead + 1, self.plan.columns)
        labels = self.data.following(ahead)
        self.plan.check_times(self.data.times_of(labels), self.times[-1])
        with crew(workers):
            return Reported(swarm, *self._present(params, swarm), self.times[-1], labels)

    def __repr__(self) -> str:
        since = f" ({self.unit} since {spelt(self.data.origin)})" if self.data.dated else ""
        return (
            f"<Problem: {np.isfinite(self.counts).sum()} counts of the {self.kind} of "
            f"{self.observed}, at times {self.times[0]:g} to {self.times[-1]:g}{since}; "
            f"parameters {', '.join(self.parameters)}>"
        )

    def _draws(self, posterior: Any, size: int, rng: np.random.Generator) -> Params:
        drawn = {name: each.to_numpy() for name, each in posterior.draw(size, rng).items()}
        return self.checked(posterior.params) | drawn

    def _present(self, params: Params | Posterior, swarm: Swarm) -> tuple[np.ndarray, Params]:
        """The swarm's states at the last count, and their parameters."""
        runs, rng, culprit = swarm.size, swarm.rng, "these counts"
        if isinstance(params, Posterior):  # a small filter for each draw
            draws = min(runs, max(100, FORECAST_PARTICLES // params.particles))
            each = max(params.particles, -(-runs // draws))
            values = self._draws(params, draws, rng)
            logs, states = side_by_side(values, draws, Swarm(self, draws * each, rng))
            if (possible := np.flatnonzero(np.repeat(logs > -inf, each))).size:
                kept = rng.choice(possible, runs, replace=len(possible) < runs)
                own = {name: np.full(draws, x)[kept // each] for name, x in values.items()}
                return states[:, kept], own
        else:
            found = particle_filter(self, values := self.checked(params), swarm)
            if found.failed_at is None:
                # Resampling leaves copies side by side, and a plot shows only the first few runs.
                return rng.permutation(found.states).T, values
            culprit = f"the count at time {found.failed_at:g}"
        raise ValueError(
            f"No run could have given {culprit}, so there is nothing to forecast from. "
            "Fit the parameters first, or use more runs."
        )

    # The rest serves the searches too.

    def named(self, what: str, names: Any) -> list[str]:
        """The parameters that an argument names."""
        names = [names] if isinstance(names, str) else names
        names = listed(what, names, 'a list of names, such as ["beta"]')
        return list(dict.fromkeys(_look_up("parameter", name, self.parameters) for name in names))

    def by_name(self, what: str, given: Any, example: str) -> dict[str, Any]:
        """A dictionary argument whose keys are parameters."""
        if not hasattr(given, "items"):
            raise TypeError(f"{what} must be a dictionary {example}, not {shown(given)}.")
        return {self.named(what, [name])[0]: value for name, value in given.items()}

    def limits(self, name: str) -> tuple[float, float]:
        """The values that a parameter can't pass, whatever the rates make of it."""
        never_negative = ("k", *(flow.noise for flow in self.model.flows.values()))
        return (0, 1) if name in self.proportions else (0 if name in never_negative else -inf, inf)

    def checked(self, params: Any) -> dict[str, float]:
        """`params` as floats, if it has a fit value for each parameter and nothing else."""
        names = ", ".join(self.parameters)
        hint = " (from a fit or a posterior, give its .params)" * hasattr(params, "params")
        given = self.by_name("The parameters", params, f"with the keys {names}{hint}")
        if missing := [name for name in self.parameters if name not in given]:
            raise ValueError(
                f"Give a value for {', '.join(map(repr, missing))}. "
                f"This problem's parameters are: {names}. Of these, rho is the share of cases "
                'reported, and a small k makes the counts noisier: try "rho": 0.5, "k": 10.'
            )
        number("k", given["k"], above=0)
        for name, value in given.items():
            low, high = self.limits(name)
            given[name] = number(name, value, at_least=low, at_most=high)
        doubt_population(self.initial, given)
        return given


def searchable(problem: Any) -> Problem:
    """The first argument of a search, if it is a Problem with something to fit."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a Problem, such as consett.problem(), but it is {shown(problem)}."
        )
    if np.isnan(problem.counts).all():
        raise ValueError("Every count is missing, so there is nothing to fit. Check the data.")
    return problem


def _look_up(kind: str, name: Any, known: Collection[str]) -> str:
    """`one_of`, with either way of typing a letter such as μ."""
    respell = isinstance(name, str) and name not in known
    return one_of(kind, canonical(name) if respell else name, known)
