"""Edits to whole lines: their indent, their order, and what they assign."""

import ast
from collections.abc import Iterator
from itertools import product
from typing import Any

from .edit import Edit, altered, built, rebuilt
from .formula_slips import Scope, called, draws, expressions

_LOOPS = ast.For | ast.While
_UPDATES = {"number": ("=", "+=", "-="), "dict": ("=",), "list": ("=",)}


def statement_edits(tree: ast.AST, scope: Scope) -> Iterator[Edit]:
    yield from _products(tree)
    yield from _shared_draws(tree)
    for parent in ast.walk(tree):
        for part in ("body", "orelse"):
            block = getattr(parent, part, None)
            if isinstance(block, list):
                for k, statement in enumerate(block):
                    yield from _indents(statement, block[:k], block[k + 1 :])
                    yield from _moves(statement, block, k)
                    yield from _assignments(statement, scope)
        if isinstance(parent, _LOOPS):
            yield from _missing_lines(parent, scope)


def _products(tree: ast.AST) -> Iterator[Edit]:
    """A running product in place of a sum, which also starts from 1 in place of 0."""
    starts = {}
    for node in ast.walk(tree):
        match node:
            case ast.Assign([ast.Name(name)], ast.Constant(1) as one):
                starts[name] = one
            case ast.AugAssign(ast.Name(name), ast.Mult()) | ast.BinOp(
                ast.Name(name), ast.Mult()
            ) if name in starts:
                changes = {starts[name]: built("0"), node: altered(node, op=ast.Add())}
                yield Edit("product for sum", (node,), changes)


def _missing_lines(loop: Any, scope: Scope) -> Iterator[Edit]:
    once = set(ast.walk(loop.iter)) if isinstance(loop, ast.For) else set()
    found = [node for node in ast.walk(loop) if isinstance(node, ast.Name) and node not in once]
    changed = {node.id for node in found if isinstance(node.ctx, ast.Store)}
    reads = {node.id: node for node in found[::-1] if scope.sorts.get(node.id) in _UPDATES}
    for block in (node for node in ast.walk(loop) if isinstance(node, _LOOPS | ast.If)):
        last = block.body[-1]
        if isinstance(block, ast.If):
            yield Edit("loop goes on", (block.test,), {last: [last, built("break")]})
        for name, read in reads.items():
            sort = scope.sorts[name]
            news = sorted(new for new in changed | scope.unused if scope.sorts.get(new) == sort)
            for new, op in product(news, _UPDATES[sort]):
                changes = {last: [last, built(f"{name} {op} {new}")]}
                if name not in changed:
                    # Where `a = b` mends it, `a` is more likely just the wrong variable.
                    yield Edit("never updated", (read,), changes, None, 0.7 * (op == "="))
                elif new in scope.unused and op != "=":
                    yield Edit("missing line", (last,), changes)


def _shared_draws(tree: ast.AST) -> Iterator[Edit]:
    formulas = [node for _, node in expressions(tree)]
    for node in ast.walk(tree):
        match node:
            case ast.Assign([ast.Name(name)], draw) if draws(draw):
                reads = [each for each in formulas if getattr(each, "id", "") == name]
                if reads[1:]:
                    yield Edit("draw used twice", (node,), dict.fromkeys(reads, draw))
                    for use in (each for each in ast.walk(tree) if isinstance(each, ast.Assign)):
                        if reads[0] in ast.walk(use):
                            yield Edit("draw used twice", (node,), {use: [use, node]})
                for again in formulas if called(draw) else ():
                    if again.lineno > node.lineno and ast.dump(again) == ast.dump(draw):
                        yield Edit("drawn again", (again,), {again: built(name)}, name)
            case ast.For() | ast.While():
                for _, draw in expressions(node):
                    if called(draw) in ("random", "uniform"):
                        inside = rebuilt(node, {draw: built("_once")})
                        before = built("_once = v", v=draw)
                        yield Edit("drawn again", (draw,), {node: [before, inside]})


def _indents(statement: Any, before: list[ast.stmt], after: list[ast.stmt]) -> Iterator[Edit]:
    if not isinstance(statement, _LOOPS | ast.If):
        return
    loop = isinstance(statement, _LOOPS)
    inside, outside = (f"{side} the {'loop' if loop else 'if'}" for side in ("inside", "outside"))
    part = "orelse" if statement.orelse else "body"
    body = getattr(statement, part)

    def holding(new: list[ast.stmt]) -> ast.stmt:
        return altered(statement, **{part: new})

    def matters(moved: Any) -> bool:
        """Moving a line to where nothing reads its result would only delete it."""
        read = {getattr(node, "id", "") for each in after for node in ast.walk(each)}
        set_by = [getattr(each, "target", getattr(each, "targets", [0])[0]) for each in moved]
        idle = all(isinstance(each, ast.Name) and each.id not in read for each in set_by)
        return not (idle and after and isinstance(after[-1], ast.Return))

    for k in range(1, len(body)):
        if matters(body[k:]):
            yield Edit(inside, tuple(body[k:]), {statement: [holding(body[:k]), *body[k:]]})
    for k in range(1, len(after) + 1):
        changes = {statement: holding(body + after[:k]), **dict.fromkeys(after[:k], [])}
        yield Edit(outside, tuple(after[:k]), changes)
    if isinstance(statement, ast.If):
        for always in filter(None, (statement.body, statement.orelse)):
            yield Edit("extra condition", (statement,), {statement: always})
        if not statement.orelse:
            again = altered(built("while x: pass", x=statement.test), body=body)
            yield Edit("if for while", (statement,), {statement: again})
        else:
            swapped = altered(statement, body=body, orelse=statement.body)
            yield Edit("comparison", (statement.test,), {statement: swapped}, None, 0.5)
        return
    for moved in _runs(body):
        if rest := [each for each in body if each not in moved]:
            yield Edit("reset in the loop", moved, {statement: [*moved, holding(rest)]}, None, 0.1)
            if matters(moved):
                yield Edit(inside, moved, {statement: [holding(rest), *moved]}, None, 0.2)
    for moved in _runs(before):
        gone: dict[ast.stmt, Any] = dict.fromkeys(moved, [])
        yield Edit(outside, moved, {**gone, statement: holding([*moved, *body])}, None, 0.3)
        yield Edit(outside, moved, {statement: holding([*body, *moved])}, None, 0.4)


def _runs(block: list[ast.stmt]) -> Iterator[tuple[ast.stmt, ...]]:
    """Each run of up to three assignments in a row."""
    for length in (1, 2, 3):
        for k in range(len(block) - length + 1):
            if all(isinstance(each, ast.Assign) for each in block[k : k + length]):
                yield tuple(block[k : k + length])


def _moves(statement: ast.stmt, block: list[ast.stmt], k: int) -> Iterator[Edit]:
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
        return
    if isinstance(statement, ast.Break | ast.Continue | ast.Return):
        for word in ("continue", "break", "pass"):
            yield Edit("early exit", (statement,), {statement: built(word)})
        return
    yield Edit("extra line", (statement,), {statement: built("pass")})
    for j, other in enumerate(block):
        if j not in (k, k - 1) and not isinstance(other, ast.Return):
            pair = [statement, other] if j < k else [other, statement]
            changes = {statement: [], other: pair}
            yield Edit("order of lines", (statement, other), changes, None, abs(j - k) / 10)


def _assignments(statement: ast.stmt, scope: Scope) -> Iterator[Edit]:
    def instead(kind: str, new: ast.AST) -> Edit:
        return Edit(kind, (statement,), {statement: new}, "")

    match statement:
        case ast.Assign([ast.Name() | ast.Subscript() as target], value):
            added = altered(built("x += v", v=value), target=target)
            if ast.unparse(value) != "0":  # adding 0 would only delete the line
                yield instead("total replaced", added)
        case ast.AugAssign(target, op, value):
            yield instead("total not replaced", altered(built("x = v", v=value), targets=[target]))
            for other in (ast.Add, ast.Sub, ast.Mult, ast.Div):
                if not isinstance(op, other):
                    yield instead("operator", altered(statement, op=other()))
            if isinstance(target, ast.Subscript):  # someone leaves one box, and joins no other
                for key, sign in product(sorted(scope.texts), (ast.Add, ast.Sub)):
                    entry = altered(target, slice=built(repr(key)))
                    new = altered(statement, target=entry, op=sign())
                    yield Edit("missing line", (statement,), {statement: [statement, new]})
        case ast.Expr(ast.BinOp() | ast.Call() | ast.Name() | ast.Tuple() as value):
            if called(value) == "print":
                return
            yield instead("result not kept", built("return _v", _v=value))
            for node in ast.walk(value):
                if isinstance(node, ast.Subscript) or getattr(node, "id", "") in scope.sorts:
                    yield instead("result not kept", built(f"{ast.unparse(node)} = _v", _v=value))
    if isinstance(statement, ast.Assign | ast.AugAssign | ast.For):
        for node in ast.walk(getattr(statement, "target", None) or statement.targets[0]):  # type: ignore[union-attr]
            if isinstance(node, ast.Tuple) and len(node.elts) == 2:
                yield Edit("wrong way round", (node,), {node: altered(node, elts=node.elts[::-1])})
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                for name in filter(str.isidentifier, scope.sorts):
                    if name != node.id and scope.sorts[name] == scope.sorts.get(node.id):
                        yield Edit("wrong target", (node,), {node: altered(node, id=name)})
