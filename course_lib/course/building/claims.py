"""Runs a `claims` cell in a lesson's kernel, noting each claim that fails and what it saw."""

import ast
import numbers
import textwrap
from collections.abc import Sized
from typing import Any

import numpy as np
from IPython.display import display

_FAILURES = "application/x.course-claims+json"
_RECORDER = "__claims__"
_OWN_SCOPE = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_WORTH_SHOWING = (ast.Name, ast.Attribute, ast.Subscript, ast.Call, ast.BinOp, ast.ListComp)
_MOST_VALUES = 6


def stand_in(source: str) -> str:
    """The code that the build runs in place of a claims cell."""
    return f"__import__('importlib').import_module({__name__!r}).run({source!r}, globals())"


def failures(cell: Any) -> list[tuple[int, str]]:
    """What `run` displayed under this cell."""
    outputs = cell.get("outputs", [])
    return [each for output in outputs for each in output.get("data", {}).get(_FAILURES, [])]


def run(source: str, names: dict[str, Any]) -> None:
    """Run every statement, and display the failures as pairs of a line's number and a report."""
    names[_RECORDER] = recorder = _Recorder()
    for statement in ast.parse(source).body:
        opening = source.split("\n")[statement.lineno - 1]
        module = ast.fix_missing_locations(ast.Module([_Watch().visit(statement)], []))
        try:
            exec(compile(module, "<claims>", "exec"), names)
        except Exception as error:
            said = textwrap.indent(f"{type(error).__name__}: {str(error).strip()}", "    ")
            recorder.failures.append((statement.lineno, f"{opening}\n{said}"))
    del names[_RECORDER]
    if recorder.failures:
        display({_FAILURES: recorder.failures}, raw=True)


class _Recorder:
    def __init__(self) -> None:
        self.failures: list[tuple[int, str]] = []
        self.values: dict[str, Any] = {}

    def begin(self) -> bool:
        self.values = {}
        return True

    def saw(self, text: str, value: Any) -> Any:
        if isinstance(value, numbers.Number | Sized):
            self.values[text] = value
        return value

    def failed(self, line: int, claim: str, *message: Any) -> None:
        values = sorted(self.values.items(), key=lambda each: -len(each[0]))  # outermost first
        seen = [f"{text} is {_brief(value)}" for text, value in values[:_MOST_VALUES]]
        self.failures.append((line, "\n    ".join([claim, *map(str, message), *seen])))


class _Watch(ast.NodeTransformer):
    """Rewrites each assert to record its values, each worked out once, and to carry on."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        place = ast.Constant(node.lineno), ast.Constant(f"assert {ast.unparse(node.test)}")
        report = ast.Expr(_call("failed", *place, *filter(None, [node.msg])))
        claim: Any = node.test
        is_and = isinstance(claim, ast.BoolOp) and isinstance(claim.op, ast.And)
        parts = claim.values if is_and else [claim]
        # Only the values of the part that fails are kept.
        steps = [step for part in parts for step in (_call("begin"), _watched(part))]
        test = ast.UnaryOp(ast.Not(), ast.BoolOp(ast.And(), steps))
        return ast.copy_location(ast.If(test, [report], []), node)


def _watched(node: Any) -> Any:
    if not isinstance(node, ast.AST) or isinstance(getattr(node, "ctx", None), ast.Store):
        return node
    text = ast.unparse(node)
    if not isinstance(node, (*_OWN_SCOPE, ast.JoinedStr)):
        for field, child in ast.iter_fields(node):
            inner = [*map(_watched, child)] if isinstance(child, list) else _watched(child)
            setattr(node, field, inner)
    is_row = isinstance(node, ast.Tuple | ast.List) and _RECORDER in ast.unparse(node)
    if isinstance(node, _WORTH_SHOWING) or (is_row and ":" not in text):  # a slice has a colon
        return _call("saw", ast.Constant(text), node)
    return node


def _call(method: str, *arguments: Any) -> ast.expr:
    function = ast.Attribute(ast.Name(_RECORDER, ast.Load()), method, ast.Load())
    return ast.Call(function, list(arguments), [])


def _brief(value: Any) -> str:
    with np.printoptions(legacy="1.25", threshold=12):  # 0.5, and not np.float64(0.5)
        return textwrap.shorten(repr(value), 160, placeholder=" ...")
