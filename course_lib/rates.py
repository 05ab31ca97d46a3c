"""Rate expressions: parsed against an allow-list, and written out again as Python.

The user's text is never run. Code is rebuilt from the checked tree, with every name replaced.
"""

import ast
import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Collection, Mapping
from functools import reduce

from .arguments import shown, suggestion
from .limits import MAX_RATE_DEPTH, MAX_RATE_LENGTH

RESERVED = {"N": "the current total of all compartments", "t": "the time", "pi": "3.14159..."}
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
ONE_ARGUMENT = ("exp", "log", "sqrt", "sin", "cos")
MANY_ARGUMENTS = {"min": "minimum", "max": "maximum"}
FUNCTIONS = (*ONE_ARGUMENT, *MANY_ARGUMENTS)
ALLOWED = (
    "A rate may use numbers, compartments, parameters, N, t, pi, + - * / **, comparisons such as "
    f"(t >= 30), and the functions {', '.join(FUNCTIONS)}."
)
_TOO_DEEP = f"it nests more than {MAX_RATE_DEPTH} operations. Simplify it."


def canonical(name: str) -> str:
    """A name as Python's parser spells it, so that the two ways of typing μ are one name."""
    return unicodedata.normalize("NFKC", name)


def parse(text: str) -> ast.expr:
    """The tree of a rate, or a ValueError that says what in it is not arithmetic."""
    if len(text) > MAX_RATE_LENGTH:
        raise ValueError(
            f"This rate has {len(text):,} characters, and the limit is {MAX_RATE_LENGTH:,}. "
            "Work out its constant parts first and pass them in as parameters."
        )
    try:
        tree = _read(" ".join(text.split()))
        _check(tree, depth=0)
        if isinstance(tree, ast.Compare) and tree.col_offset == 0:
            raise ValueError(
                "the comparison takes in everything on each side of it, so the rate would be 0 or "
                '1. Put brackets round the comparison alone, as in "v * S * (t >= 30)".'
            )
    except ValueError as problem:
        raise ValueError(f"The rate {text!r} can't be used: {problem}") from None
    return tree


def _read(text: str) -> ast.expr:
    if not text:
        raise ValueError('it is empty. Write something like "gamma * I".')
    if "^" in text:
        raise ValueError("Python writes a power as **, not ^.")
    if stray := re.search(r"[#×·−÷≥≤]", text):
        raise ValueError(f"{stray[0]!r} isn't one of Python's operators. {ALLOWED}")
    for word in re.findall(r"\w+", text):
        if word in ("if", "else", "and", "or", "not"):
            raise ValueError(
                f"{word!r} isn't arithmetic. A comparison counts as 1 or 0, so to switch something "
                "on from day 30 to day 40, multiply it by (t >= 30) * (t < 40)."
            )
        if keyword.iskeyword(word):
            raise ValueError(
                f"{word!r} is one of Python's own words, not arithmetic. "
                f"If it is a parameter, call it {word}_."
            )
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        if text.count("(") != text.count(")"):
            raise ValueError("its brackets don't pair up.") from None
        if text.count("(") > MAX_RATE_DEPTH:
            raise ValueError(_TOO_DEEP) from None
        raise ValueError(
            'it isn\'t arithmetic. Write every product with *, as in "2 * beta * S * I / N".'
        ) from None


def _check(node: ast.expr, depth: int) -> None:
    if depth > MAX_RATE_DEPTH:
        raise ValueError(_TOO_DEEP)
    match node:
        case ast.Name() | ast.UnaryOp(op=ast.UAdd() | ast.USub()):
            pass
        case ast.Constant(value=int() | float() as value):
            if value > 1e308:
                raise ValueError(f"the number {shown(value)} is too large.")
        case ast.BinOp(op=operator) if type(operator) in OPERATORS:
            pass
        case ast.Compare(ops=[_, _, *_]):
            raise ValueError("write one comparison at a time, as in (t >= 30) * (t < 40).")
        case ast.Compare(ops=[operator]) if type(operator) in COMPARISONS:
            if isinstance(operator, ast.Eq | ast.NotEq) and "t" in names_in(node):
                raise ValueError(
                    "t equals one value only for an instant, in which nothing can happen. For the "
                    "whole of day 30, write (t >= 30) * (t < 31)."
                )
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise ValueError(
                    f"{name!r} isn't a known function.{suggestion(name, FUNCTIONS)} "
                    f"To multiply, write {name} * (...). {ALLOWED}"
                )
            if name in ONE_ARGUMENT and len(arguments) != 1:
                raise ValueError(f"{name} takes one argument, not {len(arguments)}.")
            if name in MANY_ARGUMENTS and len(arguments) < 2:
                raise ValueError(f"{name} takes two or more arguments, not {len(arguments)}.")
        case ast.Call(func=ast.Attribute(attr=name)) if name in FUNCTIONS:
            raise ValueError(f"write {name}(...) with nothing in front of it.")
        case _:
            raise ValueError(f"part of it isn't arithmetic. {ALLOWED}")
    operands = operands_of(node)
    for operand in operands:
        _check(operand, depth + max(1, len(operands) - 1))  # min(a, b, c) is min(min(a, b), c)


def operands_of(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.Call):
        return node.args
    return [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]


def names_in(node: ast.expr) -> list[str]:
    """The variables of a rate, from left to right."""
    if isinstance(node, ast.Name):
        return [node.id]
    return [name for operand in operands_of(node) for name in names_in(operand)]


def divides(node: ast.expr) -> bool:
    """Whether a rate has a division in it, and so can come to 0/0."""
    return any(isinstance(part, ast.Div) for part in ast.walk(node))


def factors(node: ast.expr) -> tuple[list[ast.expr], list[ast.expr]]:
    """A rate as a product: what it is multiplied by, and what it is divided by."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        above, below = factors(node.left)
        if isinstance(node.op, ast.Div):
            return above, [*below, node.right]
        more_above, more_below = factors(node.right)
        return above + more_above, below + more_below
    return [node], []


def switch_time(node: ast.AST, varying: Collection[str]) -> ast.expr | None:
    """When a comparison such as t >= day + 7 flips, if it is linear in t and has no state."""
    if not isinstance(node, ast.Compare) or set(names_in(node)) & {*varying, "t"} != {"t"}:
        return None
    line = _line(ast.BinOp(node.left, ast.Sub(), node.comparators[0]))
    return line and ast.BinOp(ast.UnaryOp(ast.USub(), line[0]), ast.Div(), line[1])


def _line(node: ast.expr) -> tuple[ast.expr, ast.expr] | None:
    """The a and b for which `node` is a + b * t, if there are any."""
    match node:
        case _ if "t" not in names_in(node):
            return node, ast.Constant(0)
        case ast.Name():
            return ast.Constant(0), ast.Constant(1)
        case ast.UnaryOp(op=sign) if line := _line(node.operand):
            return ast.UnaryOp(sign, line[0]), ast.UnaryOp(sign, line[1])
        case ast.BinOp(op=op) if (left := _line(node.left)) and (right := _line(node.right)):
            if isinstance(op, ast.Add | ast.Sub):
                return ast.BinOp(left[0], op, right[0]), ast.BinOp(left[1], op, right[1])
            if isinstance(op, ast.Mult | ast.Div) and "t" not in names_in(node.right):
                return ast.BinOp(left[0], op, node.right), ast.BinOp(left[1], op, node.right)
            if isinstance(op, ast.Mult) and "t" not in names_in(node.left):
                return ast.BinOp(node.left, op, right[0]), ast.BinOp(node.left, op, right[1])
    return None


def varies_smoothly(node: ast.expr, varying: Collection[str]) -> bool:
    """Whether a rate uses t other than to switch at a stated time."""
    if isinstance(node, ast.Name):
        return node.id == "t"
    parts = [] if switch_time(node, varying) else operands_of(node)
    return any(varies_smoothly(part, varying) for part in parts)


def regrouped(node: ast.expr, varying: Collection[str]) -> ast.expr:
    """beta * S * I / N as (beta / N) * (S * I), so that the slow division is done once a run."""
    above, below = factors(node)
    if len(above) + len(below) > 10:  # regrouping must not nest a long rate any deeper
        return node
    groups = []
    for varies in (False, True):
        top, bottom = (
            [part for part in parts if varies == any(n in varying for n in names_in(part))]
            for parts in (above, below)
        )
        if top or bottom:
            product = reduce(lambda a, b: ast.BinOp(a, ast.Mult(), b), top or [ast.Constant(1)])
            groups.append(reduce(lambda a, b: ast.BinOp(a, ast.Div(), b), bottom, product))
    return groups[0] if len(groups) == 1 else ast.BinOp(groups[0], ast.Mult(), groups[1])


def as_python(node: ast.expr, names: Mapping[str, str]) -> str:
    """NumPy code for a checked rate, with each variable spelt as `names` says.

    Numbers are NumPy floats, so that 1/0 and 9**9**9 are inf whether compiled or not. Inside a
    comparison t is spelt `when`, so that a step which starts at a switch can look past it.
    """
    if isinstance(node, ast.Compare) and "t" in names:
        names = {**names, "t": "when"}
    parts = [as_python(operand, names) for operand in operands_of(node)]
    match node:
        case ast.Name(id="pi"):
            return f"np.float64({math.pi!r})"
        case ast.Name(id=name):
            return names[name]
        case ast.Constant(value=int() | float() as value):
            return f"np.float64({float(value)!r})"
        case ast.UnaryOp(op=operator):
            return f"(-{parts[0]})" if isinstance(operator, ast.USub) else parts[0]
        case ast.BinOp(op=operator):
            return f"({parts[0]} {OPERATORS[type(operator)]} {parts[1]})"
        case ast.Compare(ops=[comparison]):
            return f"(np.float64(1) * ({parts[0]} {COMPARISONS[type(comparison)]} {parts[1]}))"
        case ast.Call(func=ast.Name(id=name)) if name in ONE_ARGUMENT:
            return f"np.{name}({parts[0]})"
        case ast.Call(func=ast.Name(id=name)):
            return reduce(f"np.{MANY_ARGUMENTS[name]}({{}}, {{}})".format, parts)
    raise TypeError(f"{ast.dump(node)} has not been through parse().")
