"""A student's source, read through linecache as a traceback is, and run again with edits."""

import ast
import inspect
import linecache
import numbers
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from types import CodeType
from typing import Any

import numpy as np

from ..budget import is_students
from ..plain_data import copied
from .edit import TOOLS, Changes, altered, built, rebuilt
from .formula_slips import Scope

_MAX_HELPERS = 12
# Statements are run again only if they call nothing but these, which change nothing.
_HARMLESS = re.compile(
    "_modest|abs|dict|exp|final_size|float|get|int|len|log|max|mean|min|round|sqrt|std|sum"
    "|trapezoid|values"
)


@dataclass(frozen=True, eq=False)
class Piece:
    """A function, or the statements that work out a value, and the lines of its cell."""

    name: str
    tree: Any
    lines: list[str]

    @cached_property
    def arguments(self) -> list[str]:
        return [each.arg for each in self.tree.args.args] if self.name else []

    @cached_property
    def reads(self) -> list[ast.Name]:
        return names(self.tree, ast.Load)

    @cached_property
    def first_lines(self) -> dict[str, int]:
        """The line that first sets each variable of its own."""
        found = {node.arg: 0 for node in ast.walk(self.tree) if isinstance(node, ast.arg)}
        for node in names(self.tree, ast.Store):
            found.setdefault(node.id, node.lineno)
        for each in ast.walk(self.tree):
            if isinstance(each, ast.comprehension):
                found.update({node.id: 0 for node in names(each.target, ast.Store)})
        return found

    @cached_property
    def unused(self) -> list[str]:
        read = {node.id for node in self.reads}
        return [name for name in self.first_lines if name not in read and name[0] != "_"]

    @cached_property
    def code(self) -> CodeType:
        return _compiled(self.tree)


class Program:
    """An answer's own piece of code, then the helpers that it calls, and the notebook's names."""

    def __init__(self, pieces: list[Piece], namespace: Mapping[str, Any]) -> None:
        self.pieces = pieces
        read = {node.id for piece in pieces for node in piece.reads}
        self.namespace = {name: namespace[name] for name in read if name in namespace}
        self.seen: dict[Piece, dict[str, Any]] = {piece: {} for piece in pieces}
        self._homes = {node: piece for piece in pieces for node in ast.walk(piece.tree)}

    def home(self, node: ast.AST) -> Piece:
        return self._homes[node]

    def run(self, changes: Changes, **tools: Any) -> Any:
        """The answer with these changes. It has its own copy of the notebook's variables."""
        namespace = {**copied(self.namespace), **TOOLS, **tools}
        edited = set(map(self.home, changes))
        for piece in reversed(self.pieces):
            exec(
                _compiled(rebuilt(piece.tree, changes)) if piece in edited else piece.code,
                namespace,
            )
        return namespace[self.pieces[0].name or "_answer"]

    def watched(self) -> Any:
        """The function, made to put the first value of each of its variables in `seen`."""

        def note(k: int, name: str, value: Any) -> None:
            if name not in self.seen[self.pieces[k]]:
                self.seen[self.pieces[k]][name] = copied(value)

        def notes(k: int, variables: list[str]) -> list[ast.stmt]:
            calls = (built(f"_note({k}, {name!r}, {name})") for name in variables)
            return [ast.copy_location(ast.Expr(call), call) for call in calls]

        def with_notes(k: int, node: Any) -> Any:
            blocks = {
                part: [new for each in getattr(node, part) for new in with_notes(k, each)]
                for part in ("body", "orelse")
                if hasattr(node, part)
            }
            if isinstance(node, ast.For):
                blocks["body"][:0] = notes(k, [each.id for each in names(node.target, ast.Store)])
            if node is self.pieces[k].tree:
                blocks["body"][:0] = notes(k, self.pieces[k].arguments)
            targets = node.targets if isinstance(node, ast.Assign) else []
            stored = [each.id for target in targets for each in names(target, ast.Store)]
            return [altered(node, **blocks), *notes(k, stored)]

        changes = {each.tree: with_notes(k, each.tree)[0] for k, each in enumerate(self.pieces)}
        return self.run(changes, _note=note)

    def borrowed(self, piece: Piece) -> dict[str, list[ast.Name]]:
        """Where a function reads each of the notebook's variables and functions."""
        found: dict[str, list[ast.Name]] = {}
        for node in piece.reads:
            outside = node.id in self.namespace and node.id not in piece.first_lines
            if piece.name and outside and not inspect.ismodule(self.namespace[node.id]):
                found.setdefault(node.id, []).append(node)
        return found

    def scope(self, piece: Piece) -> Scope:
        seen = self.seen[piece]
        sorts = {
            name: sort_of(seen[name]) if name in seen else "unknown" for name in piece.first_lines
        }
        sorts.pop("_", None)
        texts = {
            node.value
            for node in ast.walk(piece.tree)
            if isinstance(node, ast.Constant) and str(node.value).isidentifier()
            if isinstance(node.value, str)
        }
        for name, value in seen.items():
            if isinstance(value, dict) and len(value) <= 8:
                texts.update(key for key in value if isinstance(key, str))
            if name in piece.arguments or not piece.name:
                sorts.update(dict.fromkeys(_parts(name, value, sorts), "number"))
        if not piece.name:
            sorts.update({name: sort_of(value) for name, value in seen.items()})
            sorts.pop("_answer")
        loops = (node for node in ast.walk(piece.tree) if isinstance(node, ast.For))
        counters = {
            ast.unparse(loop.target) for loop in loops if "range(" in ast.unparse(loop.iter)
        }
        return Scope(sorts, set(piece.unused) - counters, piece.first_lines, texts)


def _parts(name: str, value: Any, taken: Mapping[str, str]) -> Iterator[str]:
    """The numbers that can be read off a dict or a list."""
    if sort_of(value) == "list":
        yield f"len({name})"
    elif isinstance(value, dict) and len(value) <= 8:
        keys = [key for key in value if isinstance(key, str) and sort_of(value[key]) == "number"]
        yield from (f"{name}[{key!r}]" for key in keys if key not in taken)
        if keys and len(keys) == len(value):
            yield f"sum({name}.values())"
            yield from (f"{name}[{key!r}] / sum({name}.values())" for key in keys)


def sort_of(value: Any) -> str:
    if isinstance(value, list | tuple | range | np.ndarray):
        return "list"
    if isinstance(value, dict):
        return "dict"
    return "number" if isinstance(value, numbers.Real) else "other"


def names(tree: ast.AST, context: type) -> list[ast.Name]:
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Name))
    return sorted(
        (node for node in found if isinstance(node.ctx, context)),
        key=lambda node: (node.lineno, node.col_offset),
    )


def _compiled(tree: Any) -> CodeType:
    module = tree if isinstance(tree, ast.Module) else ast.Module([tree], [])
    with warnings.catch_warnings(action="ignore"):
        return compile(module, "<edited>", "exec", dont_inherit=True)


def parsed(lines: list[str]) -> ast.Module:
    with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        return ast.parse("".join(lines))
    return ast.Module([], [])


def _piece(name: str, function: Any) -> Piece | None:
    if not inspect.isfunction(function) or not is_students(function.__code__.co_filename):
        return None
    code = function.__code__
    lines = linecache.getlines(code.co_filename, function.__globals__)
    found = [
        node
        for node in ast.walk(parsed(lines))
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        if (node.lineno, getattr(node, "name", "<lambda>")) == (code.co_firstlineno, code.co_name)
    ]
    if len(found) != 1:
        return None
    tree: Any = found[0]
    for node in ast.walk(tree):  # a bare `except:` could keep an edit's endless loop going
        if isinstance(node, ast.ExceptHandler) and not node.type:
            node.type = built("Exception")
    if isinstance(tree, ast.Lambda):
        result = ast.copy_location(ast.Return(tree.body), tree.body)
        tree = altered(built("def f(): pass"), args=tree.args, body=[result])
    return Piece(name, altered(tree, name=name, returns=None), lines)


def read_function(function: Any) -> Program | None:
    """The function and the student's others that it calls, if their source can be had."""
    name = getattr(function, "__name__", "").replace("<lambda>", "answer")
    if not (main := _piece(name, function)):
        return None
    namespace = {**function.__globals__, **inspect.getclosurevars(function).nonlocals}
    pieces = [main]
    for piece in pieces:  # which grows
        for each in dict.fromkeys(node.id for node in piece.reads):
            helper = namespace.get(each)
            new = each not in piece.first_lines and each not in [known.name for known in pieces]
            nearby = getattr(helper, "__globals__", None) is function.__globals__
            if new and nearby and not helper.__closure__ and len(pieces) <= _MAX_HELPERS:  # type: ignore[union-attr]
                pieces += filter(None, [_piece(each, helper)])
    return Program(pieces, namespace)


def read_value(
    answer: ast.expr, cells: list[list[str]], namespace: Mapping[str, Any]
) -> Program | None:
    """The arithmetic behind the expression `answer`, from the latest of `cells` that has any."""
    wanted = {node.id for node in names(answer, ast.Load)}
    for lines in reversed(cells):
        kept: list[ast.stmt] = []
        needed, found = set(wanted), False
        for statement in reversed(parsed(lines).body):
            if stored := {node.id for node in names(statement, ast.Store)} & needed:
                needed, found = needed - stored, True
                if isinstance(statement, ast.Assign) and harmless(statement):
                    kept.insert(0, statement)
                    needed |= {node.id for node in names(statement, ast.Load)}
        if found and kept and harmless(answer):
            last = built("_answer = v", v=built(ast.unparse(answer)))
            program = Program([Piece("", ast.Module([*kept, last], []), lines)], namespace)
            program.seen[program.pieces[0]].update(program.namespace)
            return program
        if found:
            break
    return None


def harmless(tree: ast.AST, may_draw: bool = False) -> bool:
    calls = (ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call))
    return all(
        _HARMLESS.fullmatch(name.rpartition(".")[2]) or (may_draw and name.startswith("rng."))
        for name in calls
    )
