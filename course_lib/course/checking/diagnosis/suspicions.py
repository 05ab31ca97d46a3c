"""Faults that show in the code itself. They are looked for only in an answer that has failed."""

import ast
import math
import re
from collections.abc import Iterator

from .edit import Edit
from .formula_slips import steps
from .student_code import Piece, Program, names, sort_of


def misread(piece: Piece) -> Iterator[Edit]:
    """What Python reads otherwise than it was surely meant."""
    for node in ast.walk(piece.tree):
        match node:
            case ast.BinOp(_, ast.BitXor()):
                yield Edit("^ for a power", (node,))
            case ast.Expr(ast.Compare()) if "<-" in piece.lines[node.lineno - 1]:
                yield Edit("<- for =", (node,))
            case ast.Expr(ast.Compare(_, [ast.Eq()])):
                yield Edit("== for =", (node,))
            case ast.Compare(_, [_, _], [ast.BinOp(_, ast.BitAnd() | ast.BitOr()), _]):
                yield Edit("& needs brackets", (node,))
            case ast.Return(ast.Name(piece.name)) if piece.name not in piece.first_lines:
                yield Edit("returns itself", (node,))
            case ast.Assign(_, ast.Call(ast.Attribute(ast.Name(owner), method)) as call):
                if owner in piece.first_lines and method in ("append", "remove", "sort"):
                    yield Edit("result of a change kept", (call,))


def suspect(program: Program) -> Iterator[Edit]:
    """What can hardly be meant, whatever the exercise, though it might be harmless."""
    piece = program.pieces[0]
    first_reads = {node.id: node.lineno for node in reversed(piece.reads)}
    loops = [each for each in piece.tree.body if isinstance(each, ast.For | ast.While)]
    for statement in (each for block in [piece.tree, *loops] for each in block.body):
        match statement:
            case ast.Assign([ast.Name(name)]) if name in piece.arguments:
                if first_reads.get(name, math.inf) > (statement.end_lineno or 0):
                    yield Edit("argument overwritten", (statement,))
    if set(piece.unused) & set(piece.arguments):
        for name, reads in program.borrowed(piece).items():
            if sort_of(program.namespace[name]) != "other":
                yield Edit("notebook variable", tuple(reads))
    for node in ast.walk(piece.tree):
        match node:
            case ast.Expr(ast.BinOp() | ast.Compare() | ast.Call(ast.Name("sorted"))):
                yield Edit("result not kept", (node,))
            case ast.Attribute(ast.Name(owner) as place, "append"):
                if owner in program.borrowed(piece):
                    yield Edit("notebook list", (place,))
            case ast.Assign() if re.match(r"[^=]*=(- |\+)|[^=]* =-", piece.lines[node.lineno - 1]):
                yield Edit("=- or =+", (node,))
            case ast.For(body=[*_, last]) | ast.While(body=[*_, last]):
                inside = {type(each) for each in ast.walk(node)}
                if isinstance(last, ast.Return) and ast.Continue not in inside:
                    yield Edit("inside the loop", (last,))
                elif isinstance(node, ast.For) and not inside & {ast.Break, ast.Return}:
                    yield from _overwritten(node, piece)
            case ast.Dict():
                yield from _overridden(node, program)


def runs_out(piece: Piece) -> Iterator[Edit]:
    """Why a function that has a `return` gave None."""
    last = piece.tree.body[-1]
    returns = any(isinstance(node, ast.Return) for node in ast.walk(last))
    if returns and isinstance(last, ast.For | ast.While | ast.If):
        yield Edit("return not reached", (last,))


def _overwritten(loop: ast.For, piece: Piece) -> Iterator[Edit]:
    added_to = (ast.unparse(n.target) for n in ast.walk(loop) if isinstance(n, ast.AugAssign))
    harmless = {*(node.id for node in names(loop, ast.Load)), *added_to, *piece.unused, "_"}
    changing = {"rng", *(node.id for node in names(loop, ast.Store))}
    for statement in loop.body:
        match statement:
            case ast.Assign([ast.Name(name) as target], value) if name not in harmless:
                if loop.body[1:] or any(node.id in changing for node in names(value, ast.Load)):
                    yield Edit("overwritten in the loop", (target,))
                else:
                    yield Edit("same on every pass", (value,))


def _overridden(table: ast.Dict, program: Program) -> Iterator[Edit]:
    later: set[object] = set()
    for key, value in zip(table.keys[::-1], table.values[::-1], strict=True):
        if isinstance(key, ast.Constant):
            if key.value in later:
                yield Edit("overridden entry", (key,))
            later.add(key.value)
        elif key is None and isinstance(value, ast.Name):
            unpacked = {**program.namespace, **program.seen[program.pieces[0]]}.get(value.id)
            later.update(unpacked if isinstance(unpacked, dict) else ())


def questions(program: Program) -> Iterator[str]:
    """What is odd, and may or may not be the cause."""
    piece = program.pieces[0]
    borrowed = program.borrowed(piece)
    if outside := [name for name in borrowed if sort_of(program.namespace[name]) != "other"]:
        yield (
            f"Your function takes `{'` and `'.join(outside)}` from elsewhere in the notebook, and "
            "not from its arguments. Is that what you meant?"
        )
    assigned = steps(piece.tree).values()
    if idle := [name for name in piece.unused if name in assigned and piece.name]:
        yield f"You work out `{'` and `'.join(idle)}`, but never use the result."
