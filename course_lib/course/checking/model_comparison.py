"""Compares two models by what they do: the total rate along each arrow, in many states."""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...flows import Model
from .diagnosis.edit import TOOLS, rebuilt, with_repeats
from .diagnosis.formula_slips import Scope, formula_edits
from .verdict import Known, Wrong, require

Arrow = tuple[str | None, str | None]
Point = dict[str, Any]

_POINTS, _ROUND_POINTS = 320, 20
_MAX_EDITS = 1_500
_FUNCTIONS = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "pi")},
    **TOOLS,
    "abs": abs,
    "min": min,
    "max": max,
    "__builtins__": {},
}


def same_model(
    model: Model,
    right: Model,
    wrong: Mapping[str, Model | Mapping[str, str]] | None = None,
    *,
    named: bool = False,
    population: int | None = None,
    ascending: Sequence[str] = (),
) -> None:
    """Require that `model` is equivalent to `right`: the same arrows, total rates and noise.

    Flows may come in any order, be split in parts, and have any names unless `named` is true.
    `wrong` maps each explanation to a mistaken model, or to mistaken rates for some of `right`'s
    flows. With `population`, that number may stand in for N. Parameters listed in `ascending`,
    such as a start and an end, are tried only with values in that order.

    >>> from course_lib import models
    >>> same_model(models.SIR, models.SIR, {"Divide by N.": {"infection": "beta * S * I"}})
    """
    yours, due = _rates(model), _rates(right)
    mistakes = {
        why: _rates(each)
        if isinstance(each, Model)
        else {_arrow(right.flows[name]): _parsed([rate]) for name, rate in each.items()}
        for why, each in (wrong or {}).items()
    }
    if named:
        _require_names(model, right)
    if yours.keys() != due.keys():
        for why, each in (wrong or {}).items():
            if isinstance(each, Model) and mistakes[why].keys() == yours.keys():
                raise Known(why)
        raise Wrong(_about_arrows(yours, due))
    _require_noise(model, right)
    points = list(_points(right, [*yours.values(), *due.values()], population))
    for point in points:
        point.update(zip(ascending, sorted(point[name] for name in ascending), strict=True))
    for arrow in due:
        if _agree(yours[arrow], due[arrow], points):
            continue
        for why, rates in mistakes.items():
            if arrow in rates and _agree(yours[arrow], rates[arrow], points):
                raise Known(why, f"That is in the flow {_spoken(arrow)}.")
        _require_known_names(yours[arrow], arrow, right)
        raise _about_rate(yours[arrow], due[arrow], arrow, points)
    require(
        set(model.parameters) == set(right.parameters),
        f"Use just the parameters {', '.join(right.parameters)}. "
        f"Yours are: {', '.join(model.parameters)}.",
    )


def _arrow(flow: Any) -> Arrow:
    return flow.source, flow.target


def _spoken(arrow: Arrow) -> str:
    source, target = arrow
    if source and target:
        return f"from {source} to {target}"
    return f"from {source} out of the population" if source else f"into {target} from outside"


def _parsed(rates: Iterable[str]) -> ast.expr:
    """The sum of the rates."""
    return ast.parse(" + ".join(f"({' '.join(rate.split())})" for rate in rates), mode="eval").body


def _rates(model: Model) -> dict[Arrow, ast.expr]:
    flows = model.flows.values()
    return {
        arrow: _parsed(flow.rate for flow in flows if _arrow(flow) == arrow)
        for arrow in map(_arrow, flows)
    }


def _names(rate: ast.AST) -> list[str]:
    names = (node.id for node in ast.walk(rate) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(names) if name not in _FUNCTIONS]


def _points(right: Model, rates: list[ast.expr], population: int | None) -> Iterator[Point]:
    """States, times and parameters: round ones first, and then some each side of any threshold."""
    rng = np.random.default_rng(1948)
    parts = [part for rate in rates for part in ast.walk(rate)]
    limits = [
        part
        for rate in _rates(right).values()
        for part in ast.walk(rate)
        if isinstance(part, ast.Compare) or ast.unparse(part).startswith(("min(", "max("))
    ]
    compared = {name for part in limits for name in _names(part)}
    numbers: list[Any] = [part.value for part in parts if isinstance(part, ast.Constant)]
    for k in range(_POINTS):
        edge = float(rng.choice([*numbers, *rng.integers(2, 200, 2)]))
        sizes = rng.integers(2, 10, len(right.compartments)) * 10.0
        # t is never a threshold itself, here or below: `t > 30` and `t >= 30` are one model.
        t = k % 10 + (1.25 if limits else 1.0)
        params: dict[str, float] = {
            name: float(rng.integers(2, 10)) / (1 if name in compared else 10)
            for name in right.parameters
        }
        if k >= _ROUND_POINTS:
            near = np.maximum(1, round(edge) + rng.integers(-1, 2, sizes.size))
            sizes = np.where(rng.random(sizes.size) < 0.3, near, 10 ** rng.uniform(0, 4, near.size))
            # A plain float: NumPy's booleans can't be subtracted, and add up to 1.
            t = float(rng.choice([abs(edge - 0.0007), edge + 0.0007, 10 ** rng.uniform(-1, 3)]))
            for name in params:
                wide = name in compared and rng.random() < 0.6
                params[name] = edge if wide else rng.uniform(0.05, 0.95)
        if population:
            sizes = 1.0 + rng.multinomial(population - sizes.size, sizes / sizes.sum())
        state = dict(zip(right.compartments, sizes.round().tolist(), strict=True))
        yield {**state, "N": sum(state.values()), "t": t, **params}


def _values(rate: ast.expr, points: list[Point]) -> Iterator[float]:
    # Safe to run: a Flow accepts nothing but arithmetic. With floats, no power takes long.
    tree = ast.parse(ast.unparse(rate), mode="eval")
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, int):
            node.value = float(node.value)
    code = compile(tree, "<generated rate>", "eval")
    for point in points:
        value = math.nan
        with suppress(Exception), np.errstate(all="ignore"):
            value = float(eval(code, _FUNCTIONS, point))
        yield value


def _differences(
    rate: ast.expr, right: ast.expr, points: list[Point]
) -> Iterator[tuple[Point, float, float]]:
    for point, seen, due in zip(points, _values(rate, points), _values(right, points), strict=True):
        if math.isfinite(due) and not math.isclose(seen, due, rel_tol=1e-7, abs_tol=1e-9):
            yield point, seen, due


def _agree(rate: ast.expr, other: ast.expr, points: list[Point]) -> bool:
    known = set(_names(other)) <= points[0].keys()
    return known and next(_differences(rate, other, points), None) is None


def _require_names(model: Model, right: Model) -> None:
    require(
        model.flows.keys() == right.flows.keys(),
        f"Name the flows {', '.join(right.flows)}. Yours are: {', '.join(model.flows)}.",
    )
    for name, flow in right.flows.items():
        yours = _arrow(model.flows[name])
        require(
            yours in (_arrow(flow), _arrow(flow)[::-1]),
            f"`{name}` should lead {_spoken(_arrow(flow))}, but yours leads {_spoken(yours)}.",
        )


def _about_arrows(yours: Mapping[Arrow, Any], due: Mapping[Arrow, Any]) -> str:
    missing = [arrow for arrow in due if arrow not in yours]
    extra = [arrow for arrow in yours if arrow not in due]
    if not extra:
        return f"Your model has no flow {_spoken(missing[0])}."
    if extra[0][::-1] in missing:
        return (
            f"The flow {_spoken(extra[0])} points backwards. "
            "A flow's source comes first, then its target."
        )
    ends = {end: None for arrow in due for end in arrow if end}
    for end in extra[0]:
        if end and end not in ends:
            return f"There should be no compartment `{end}`. They are: {', '.join(ends)}."
    lacking = f" It lacks one {_spoken(missing[0])}." if missing else ""
    return f"Your model should have no flow {_spoken(extra[0])}.{lacking}"


def _require_noise(model: Model, right: Model) -> None:
    def noises(each: Model, arrow: Arrow) -> list[str]:
        along = (flow for flow in each.flows.values() if _arrow(flow) == arrow)
        return sorted(str(noise) for flow in along if (noise := getattr(flow, "noise", None)))

    for arrow in map(_arrow, right.flows.values()):
        yours, due = noises(model, arrow), noises(right, arrow)
        wanted = " and ".join(f'`noise="{noise}"`' for noise in due) or "no noise"
        require(yours == due, f"The flow {_spoken(arrow)} should have {wanted}.")


def _require_known_names(rate: ast.expr, arrow: Arrow, right: Model) -> None:
    for name in _names(rate):
        if name not in (*right.compartments, *right.parameters, "N", "t"):
            raise Wrong(
                f"The rate {_spoken(arrow)} uses `{name}`, but there is no such compartment or "
                f"parameter. Write it with numbers, N, the compartments "
                f"({', '.join(right.compartments)}) and the parameters "
                f"({', '.join(right.parameters)})."
            )


def _about_rate(rate: ast.expr, right: ast.expr, arrow: Arrow, points: list[Point]) -> Wrong:
    point, seen, due = next(_differences(rate, right, points))
    used = {*_names(rate), *_names(right)}
    where = ", ".join(f"{name} = {value:.6g}" for name, value in point.items() if name in used)
    opening = f"The rate {_spoken(arrow)} is not right."
    example = f"When {where}, `{ast.unparse(rate)}` is {seen:.6g}, but should be {due:.6g}."
    lacking = set(_names(right)) - set(_names(rate))
    tree = ast.Expression(rate)
    scope = Scope(dict.fromkeys(point, "number"), lacking)
    for edit in with_repeats(formula_edits(tree, scope))[:_MAX_EDITS]:
        if _agree(rebuilt(tree, edit.changes).body, right, points):
            return Wrong(
                f"{opening} {edit.sentence}\n{example}", cause=f"{opening[:-1]}: {edit.kind}"
            )
    if lacking := lacking - {"N"}:
        example += f" Shouldn't it depend on {' and '.join(sorted(lacking))}?"
    return Wrong(f"{opening}\n{example}")
