"""Write the few small functions that tie one model to one algorithm.

Only positions and checked arithmetic go into the code: none of the user's own text does.
"""

import ast
from collections.abc import Iterable
from functools import reduce
from itertools import accumulate

from .. import rates
from ..flows import OUTSIDE, Model
from .lane_state import NOTES
from .methods import Method

BOUNDS = """\
import numpy as np

from course_lib.engine import intervals


def bounds_of(state, params, t, end, lows, highs):
    N = -state[-1]
    zero = 0 * N
    {bounds}
"""

KERNEL = """

from course_lib.algorithms import brownian_noise, gamma_noise, {algorithm}
from course_lib.engine import ticks
from course_lib.engine.lane_state import Runs
from course_lib.engine.lanes import where
from course_lib.engine.loops import over_runs
from course_lib.engine.{home} import rows

ENDS = np.array({ends}, np.intp)


def rates_of(state, params, t, when, rates):
    N = -state[-1]
    {rates}
    return {usable}


def next_switch(params, t, stop):
    {switches}
    return stop


def add_noise(params, rates, events, dt, rng):
    {noise}


def entry(table, job, place, budget, rng, dt, cap):
    runs = Runs(
        {rows},
        ENDS, dt, cap, {whole}, {linear},
        {algorithm}, rates_of, bounds_of, next_switch, add_noise,
        ticks.draw_{draw}, ticks.{ceiling},
    )
    return over_runs(ticks.{tick}_tick, runs, table, job, place, budget)
"""

GAMMA = "rates[{0}] *= gamma_noise(np.maximum(abs(params[{1}]), 1e-7 * np.sqrt(dt)), dt, rng)"
BROWNIAN = "events[{0}] = brownian_noise(rates[{0}], params[{1}], dt, rng)"


def row_counts(model: Model) -> list[int]:
    """How many rows of the table go to each of the first fields of `Runs`."""
    flows = len(model.flows)
    state = len(model.compartments) + flows + 1
    return [state, len(model.parameters), NOTES, flows, flows, flows, state, 4]


def source_for(model: Model, method: Method, width: int, compiled: bool) -> str:
    """A module whose `entry` runs `model` by `method`, in `width` lanes."""
    counts, flows = row_counts(model), list(model.flows.values())
    firsts = accumulate(counts, initial=0)
    rows = [f"rows(table, {first}, {n}, {width})" for first, n in zip(firsts, counts, strict=False)]
    ends = [
        [source, target, len(model.compartments) + k, int(rates.divides(flows[k].tree))]
        for k, (source, target) in enumerate(zip(model.sources, model.targets, strict=True))
    ]
    noise = BROWNIAN if method.name == "sde" else GAMMA  # the floor on sigma stands in for 0
    return bounds_source(model) + KERNEL.format(
        algorithm=method.algorithm,
        home="vectors" if compiled else "lanes",
        ends=ends,
        rates=_lines(f"rates[{k}] = {code}" for k, code in enumerate(model.rate_code)),
        usable=_usable(model),
        switches=_lines(
            f"stop = where((t < {time}) & ({time} < stop), {time}, stop)"
            for time in model.switch_code
        ),
        noise=_lines(
            noise.format(k, model.parameters.index(flow.noise))
            for k, flow in enumerate(flows)
            if flow.noise
        ),
        rows=", ".join(rows if compiled else [*rows[:-1], "rng"]),
        whole=method.whole,
        linear=method.name == "tau_binomial_linear",
        draw="by_risk" if method.kind == "by_risk" else "by_rate",
        ceiling="find_ceilings" if model.uses_time else "steady_total",
        tick="leap" if method.leaps else "thinned" if model.uses_time else "event",
    )


def bounds_source(model: Model) -> str:
    """A module whose `bounds_of` gives each rate's lowest and highest from t to `end`."""
    trees = (rates.regrouped(flow.tree, {"t"}) for flow in model.flows.values())
    lines = (f"lows[{k}], highs[{k}] = {_bounds(tree, model)}" for k, tree in enumerate(trees))
    return BOUNDS.format(bounds=_lines(lines))


def _bounds(node: ast.expr, model: Model) -> str:
    if "t" not in rates.names_in(node):
        return f"intervals.point({rates.as_python(node, model.code_names)} + zero)"
    parts = [_bounds(operand, model) for operand in rates.operands_of(node)]
    match node:
        case ast.UnaryOp(op=sign):
            return f"intervals.neg({parts[0]})" if isinstance(sign, ast.USub) else parts[0]
        case ast.BinOp(op=operator) | ast.Compare(ops=[operator]):
            return f"intervals.{type(operator).__name__.lower()}({parts[0]}, {parts[1]})"
        case ast.Call(func=ast.Name(id=name)) if name in rates.ONE_ARGUMENT:
            return f"intervals.{name}({parts[0]})"
        case ast.Call(func=ast.Name(id=name)):
            return reduce(f"intervals.{rates.MANY_ARGUMENTS[name]}({{}}, {{}})".format, parts)
    return "(t, end)"


def _usable(model: Model) -> str:
    """A quick test that every rate is finite, isn't negative, and is 0 if its source is empty."""
    tests = ["(sum(rates) < np.inf)"]
    for k, (source, flow) in enumerate(zip(model.sources, model.flows.values(), strict=True)):
        tests.append(f"(rates[{k}] >= 0)")
        factors = {ast.unparse(factor) for factor in rates.factors(flow.tree)[0]}
        if source != OUTSIDE and flow.source not in factors:
            tests.append(f"((state[{source}] > 0) | (rates[{k}] == 0))")
    return " & ".join(tests)


def _lines(lines: Iterable[str]) -> str:
    return "\n    ".join(lines) or "pass"
