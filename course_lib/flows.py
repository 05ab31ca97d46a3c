"""A compartmental model: named flows, each with a source, a target and a total rate."""

import ast
import keyword
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from . import notation, rates
from .arguments import number, one_of, shown, suggestion
from .limits import MAX_FLOWS, MAX_POPULATION

OUTSIDE = -1


@dataclass(frozen=True)
class Flow:
    """People moving from `source` to `target`, at a total `rate` such as "gamma * I".

    None as the source is a birth; as the target, a death. `noise` names a parameter, sigma: the
    rate is multiplied by gamma white noise of mean 1, whose integral has variance sigma**2 * t.

    >>> Flow("S", "I", "beta * (1 - cut * (t >= 30)) * S * I / N", noise="sigma").noise
    'sigma'
    """

    source: str | None
    target: str | None
    rate: str
    noise: str | None = None

    def __post_init__(self) -> None:
        for end in ("source", "target"):
            object.__setattr__(self, end, _compartment_name(end, getattr(self, end)))
        if self.source == self.target:
            raise ValueError(
                f"This flow's source and target are both {self.source!r}, so it changes nothing. "
                'Give two different ends, as in Flow("I", "R", "gamma * I").'
            )
        if isinstance(self.rate, numbers.Real):
            object.__setattr__(self, "rate", repr(number("A rate", self.rate, at_least=0)))
        if not isinstance(self.rate, str):
            raise TypeError(
                f'A rate is text in quotation marks, such as "gamma * I", not {shown(self.rate)}.'
            )
        rates.parse(self.rate)
        if self.noise is not None:
            name = rates.canonical(self.noise) if isinstance(self.noise, str) else ""
            if not name.isidentifier() or keyword.iskeyword(name) or name in rates.RESERVED:
                raise ValueError(
                    f'noise names a parameter, as in noise="sigma", but it is {shown(self.noise)}. '
                    "Give its value with the other parameters."
                )
            object.__setattr__(self, "noise", name)

    @cached_property
    def tree(self) -> ast.expr:
        """The parsed rate."""
        return rates.parse(self.rate)


def _compartment_name(end: str, name: Any) -> str | None:
    if name is None:
        return None
    if not isinstance(name, str):
        raise TypeError(
            f'A flow\'s {end} is a name in quotation marks, such as "S", or None; '
            f"not {shown(name)}."
        )
    name = rates.canonical(name)
    if name in rates.RESERVED:
        raise ValueError(
            f"A compartment can't be called {name!r}: in a rate that is {rates.RESERVED[name]}. "
            "Choose another name."
        )
    if not name.isidentifier() or keyword.iskeyword(name):
        raise ValueError(
            f"{shown(name)} can't name a compartment. Use letters, digits and _, starting with a "
            'letter, as in "E1". For a birth or a death, write None without quotation marks.'
        )
    return name


class Model:
    """A set of named flows: Model(infection=Flow(...), recovery=Flow(...)).

    Every name in a rate that isn't a compartment, N, t or pi is a parameter.

    >>> decay = Model(recovery=Flow("I", "R", "gamma * I"))
    >>> decay.parameters, decay.rates({"I": 10}, {"gamma": 0.5})
    (('gamma',), {'recovery': 5.0})
    """

    def __init__(self, /, *unnamed: Flow, **flows: Flow) -> None:
        example = 'as in Model(recovery=Flow("I", "R", "gamma * I"))'
        if unnamed:
            raise TypeError(f"Give each flow a name, {example}.")
        if not flows:
            raise ValueError(f"A model needs at least one flow, {example}.")
        if len(flows) > MAX_FLOWS:
            raise ValueError(
                f"This model has {len(flows)} flows, and the limit is {MAX_FLOWS}. "
                "Merge some compartments."
            )
        for name, flow in flows.items():
            if not isinstance(flow, Flow):
                raise TypeError(f"{name} must be a Flow, {example}, but it is {shown(flow)}.")
            if not name.isidentifier():
                raise ValueError(f"{shown(name)} can't name a flow. Use letters, digits and _.")
        self._flows = flows
        trees = [flow.tree for flow in flows.values()]
        ends = [end for flow in flows.values() for end in (flow.source, flow.target) if end]
        used = [name for tree in trees for name in rates.names_in(tree)]
        noises = [flow.noise for flow in flows.values() if flow.noise]
        for name in set(noises) & set(ends):
            raise ValueError(
                f'noise names a parameter, such as "sigma", but {name} is a compartment.'
            )
        self.compartments = tuple(dict.fromkeys(ends))
        self.parameters = tuple(
            name for name in dict.fromkeys(used + noises) if name not in (*ends, *rates.RESERVED)
        )
        self.uses_time, self.noisy = "t" in used, bool(noises)
        self.varies_smoothly = any(rates.varies_smoothly(tree, {*ends, "N"}) for tree in trees)

        # Each flow's ends as positions in the state.
        places = {name: k for k, name in enumerate(self.compartments)} | {None: OUTSIDE}
        self.sources = tuple(places[flow.source] for flow in flows.values())
        self.targets = tuple(places[flow.target] for flow in flows.values())

        # Generated code spells each variable by position, so no user's name can clash with ours.
        self.code_names = {"N": "N", "t": "t"}
        self.code_names |= {name: f"state[{k}]" for k, name in enumerate(self.compartments)}
        self.code_names |= {name: f"params[{k}]" for k, name in enumerate(self.parameters)}
        code = partial(rates.as_python, names=self.code_names)
        self.rate_code = tuple(code(rates.regrouped(tree, {*ends, "t"})) for tree in trees)
        # The stated times at which a comparison of t flips.
        flips = (rates.switch_time(part, {*ends, "N"}) for tree in trees for part in ast.walk(tree))
        self.switch_code = tuple(dict.fromkeys(code(time) for time in flips if time))

    @property
    def flows(self) -> Mapping[str, Flow]:
        """The flows by name. Model(**model.flows, more=Flow(...)) makes a larger model."""
        return MappingProxyType(self._flows)

    @property
    def changes(self) -> np.ndarray:
        """What one event does to the state: a row for each flow, a column for each compartment."""
        places = np.arange(len(self.compartments))
        arrives, leaves = (np.equal.outer(ends, places) for ends in (self.targets, self.sources))
        return arrives.astype(np.int64) - leaves

    def rates(
        self, state: Mapping[str, float], params: Mapping[str, float], t: float = 0.0
    ) -> dict[str, float]:
        """Each flow's total rate in one state."""
        vector = self.state_vector(state, counted=False)
        values = self.rates_at(vector, self.parameter_vector(params), number("t", t))
        return dict(zip(self._flows, values.tolist(), strict=True))

    def rates_at(self, state: Iterable[float], params: Iterable[float], t: float = 0) -> np.ndarray:
        """The rates, from a state and parameters that are already in the model's order."""
        sizes = _in_order("state", state, self.compartments)
        values = self.unchecked_rates(sizes, _in_order("params", params, self.parameters), t)
        for name, rate, source in zip(self._flows, values, self.sources, strict=True):
            empty = source != OUTSIDE and sizes[source] <= 0
            if not 0 <= rate < math.inf or (empty and rate > 0):
                raise self._bad_rate(name, rate, sizes, t)
        return values

    def unchecked_rates(
        self, state: np.ndarray, params: np.ndarray, t: float, when: float | None = None
    ) -> np.ndarray:
        """The rates as written, except that 0/0 out of an empty compartment is 0.

        Comparisons take the time to be `when`, if that is given.
        """
        times = np.float64(t), np.float64(t if when is None else when)
        sizes, given = tuple(state), tuple(params)  # quicker to index, and an ODE asks often
        with np.errstate(all="ignore"):
            values = np.array(_evaluator(self.rate_code)(sizes, given, sum(sizes), *times))
        for k in np.isnan(values).nonzero()[0]:
            source, flow = self.sources[k], list(self._flows.values())[k]
            if source != OUTSIDE and state[source] <= 0 and rates.divides(flow.tree):
                values[k] = 0.0
        return values

    def switches(self, params: Iterable[float]) -> np.ndarray:
        """The sorted times at which a comparison of t flips. `params` is in the model's order."""
        values = _in_order("params", params, self.parameters)
        with np.errstate(all="ignore"):
            times = np.unique(_evaluator(self.switch_code)((), values, 0, 0, 0))
        return times[np.isfinite(times)]

    def _bad_rate(self, name: str, rate: float, state: np.ndarray, t: float) -> ValueError:
        flow = self._flows[name]
        where = ", ".join(f"{c} = {x:.10g}" for c, x in zip(self.compartments, state, strict=True))
        if rate < 0:
            mend = "A rate can't be negative: check the parameters' signs, or use max(0, ...)."
        elif math.isfinite(rate):
            mend = (
                f"Nobody can leave {flow.source} when it is empty. A flow takes the total rate, "
                f"so multiply a rate per person by {flow.source}."
            )
        else:
            mend = "Look for a division by zero, an overflow, or the log or root of a negative."
        return ValueError(
            f"The flow {name!r} has rate {flow.rate} = {rate:g} at t = {t:g}, when {where}. {mend}"
        )

    def state_vector(
        self, initial: Mapping[str, Any], counted: bool = True, runs: int | None = None
    ) -> np.ndarray:
        """A state in the model's order; compartments left out are 0.

        `counted` insists on whole numbers. With `runs` there is a row for each run, and any
        value may be an array of that length.
        """
        given = _by_name("The initial state", initial, '{"S": 990, "I": 10}')
        for name in given:
            if name == "N":
                raise ValueError(
                    "N isn't a compartment: it is their total. Leave it out of the initial state."
                )
            if name in self.parameters:
                raise ValueError(
                    f"The initial state has {name!r}, which is a parameter. Give the compartments "
                    f"({', '.join(self.compartments)}) first, and the parameters after them."
                )
            one_of("compartment", name, self.compartments)
        state = _table({name: given.get(name, 0) for name in self.compartments}, runs)
        for name, column in zip(self.compartments, np.atleast_2d(state).T, strict=True):
            if column.min() < 0:
                raise ValueError(f"{name} is {column.min():g}, but a count can't be negative.")
            if counted and (fractions := column[column % 1 != 0]).size:
                raise ValueError(
                    f"{name} is {fractions[0]}, but this method counts whole people. Give counts, "
                    "not proportions: multiply by the population and round()."
                )
        if state.sum(axis=-1).max() > MAX_POPULATION:
            raise ValueError(f"The population is over {MAX_POPULATION:.0e}. Use a smaller one.")
        return state

    def parameter_vector(self, params: Mapping[str, Any], runs: int | None = None) -> np.ndarray:
        """The parameters in the model's order; `runs` is as for `state_vector`."""
        given = _by_name("The parameters", params, '{"beta": 0.3, "gamma": 0.1}')
        needed = f"This model's parameters are: {', '.join(self.parameters) or 'none'}."
        missing = [name for name in self.parameters if name not in given]
        for name in given:
            if name in rates.RESERVED:
                raise ValueError(
                    f"{name} isn't a parameter: it is {rates.RESERVED[name]}. Leave it out."
                )
            if name not in self.parameters:
                mend = suggestion(name, missing) or " Leave it out."
                raise ValueError(f"No rate uses a parameter called {shown(name)}.{mend} {needed}")
        if missing:
            near = [c for c in self.compartments if c.lower() == missing[0].lower()]
            mend = f" Or did the rate mean the compartment {near[0]!r}?" if near else ""
            mend += " For the total population, a rate writes N." * ("n" in missing)
            raise ValueError(f"Give a value for {', '.join(map(repr, missing))}.{mend} {needed}")
        table = _table({name: given[name] for name in self.parameters}, runs)
        for name in filter(None, (flow.noise for flow in self._flows.values())):
            number(name, table[..., self.parameters.index(name)].min(), at_least=0)
        return table

    def __repr__(self) -> str:
        rows = (
            f"    {name}=Flow({flow.source!r}, {flow.target!r}, {flow.rate!r}"
            + (f", noise={flow.noise!r}),\n" if flow.noise else "),\n")
            for name, flow in self._flows.items()
        )
        return f"Model(\n{''.join(rows)})"

    def diagram(self) -> Any:
        """The model as boxes and arrows: an image for a notebook, whose `.data` is a PNG file.

        >>> Model(recovery=Flow("I", "R", "gamma * I")).diagram().alt
        'Flow diagram of I, R. recovery: from I to R at rate gamma * I.'
        """
        from .diagram import draw

        return draw(self.compartments, self.flows)

    def _repr_markdown_(self) -> str:
        return notation.as_markdown(self.compartments, self.flows)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(self.diagram())
        display({"text/markdown": self._repr_markdown_(), "text/plain": repr(self)}, raw=True)


def require_model(model: Any) -> Model:
    """`model`, if it is one."""
    if not isinstance(model, Model):
        raise TypeError(
            f"The model must be a Model, such as course_lib.models.SIR, but it is {shown(model)}."
        )
    return model


@lru_cache(maxsize=256)
def _evaluator(code: tuple[str, ...]) -> Callable[..., list[float]]:
    # `code` comes from rates.as_python, and holds none of the user's text.
    return eval(f"lambda state, params, N, t, when: [{', '.join(code)}]", {"np": np})


def _in_order(what: str, values: Any, names: tuple[str, ...]) -> np.ndarray:
    with suppress(TypeError, ValueError):
        if (vector := np.asarray(values, dtype=float)).shape == (len(names),):
            return vector
    raise TypeError(
        f"{what} must list a number for each of ({', '.join(names)}), but it is {shown(values)}. "
        "To give them by name, use .rates(state, params)."
    )


def _by_name(what: str, values: Any, example: str) -> dict[Any, Any]:
    if not hasattr(values, "items"):
        raise TypeError(f"{what} must be a dictionary, such as {example}, not {shown(values)}.")
    return {rates.canonical(k) if isinstance(k, str) else k: v for k, v in values.items()}


def _table(values: dict[str, Any], runs: int | None) -> np.ndarray:
    columns = [_one_for_each_run(name, value, runs) for name, value in values.items()]
    table = np.ascontiguousarray(np.transpose(np.broadcast_arrays(*columns)), dtype=float)
    return table if runs is None else np.broadcast_to(table, (runs, len(columns)))


def _one_for_each_run(name: str, value: Any, runs: int | None) -> float | np.ndarray:
    if runs is None or isinstance(value, str) or not np.iterable(value):
        return number(name, value)
    try:
        column = np.asarray(value)
    except ValueError:  # rows of different lengths
        column = np.empty(0)
    if column.shape != (runs,) or column.dtype.kind not in "iuf":
        raise ValueError(
            f"{name} is {shown(value)}. Give one number, or one for each run (runs={runs})."
        )
    if not np.isfinite(column).all():
        raise ValueError(f"{name} contains NaN or inf. Give it finite numbers.")
    return column
