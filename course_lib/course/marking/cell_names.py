"""The names that a cell's code reads and binds, found without running it."""

import ast
import re
import symtable
from functools import lru_cache

from IPython.core.inputtransformer2 import TransformerManager

_PICTURE = re.compile(r"^# Figure:|\bwidgets\.|\bplots\.show\(")
_MAGIC = re.compile(r"^\s*[%!]", re.MULTILINE)


@lru_cache(maxsize=1024)
def parsed(source: str) -> ast.Module:
    """The cell's syntax tree, which is empty if it isn't Python."""
    try:
        source = re.sub(r"\A\s*%%(time|capture)\b.*", "", source)
        return ast.parse(TransformerManager().transform_cell(source))
    except Exception:  # mostly a SyntaxError
        return ast.Module([], [])


def read(source: str) -> set[str]:
    """Every name that the cell may look up."""
    if _MAGIC.search(source) or not parsed(source).body:
        return set(re.findall(r"\w+", source))
    return {node.id for node in ast.walk(parsed(source)) if isinstance(node, ast.Name)}


@lru_cache(maxsize=1024)
def bound(source: str) -> frozenset[str]:
    """The names that the cell gives values to; if it isn't Python, those that it seems to."""
    try:
        symbols = symtable.symtable(ast.unparse(parsed(source)), "cell", "exec").get_symbols()
    except (SyntaxError, RecursionError):
        symbols = []
    if not symbols:
        return frozenset(re.findall(r"^\s*(?:def +)?(\w+) *[=(]", source, re.MULTILINE))
    return frozenset(each.get_name() for each in symbols if each.is_local())


def is_aside(source: str) -> bool:
    """Whether a lesson's cell leaves nothing but names behind: a picture, or plain assignments."""
    lines = parsed(source).body
    return bool(_PICTURE.search(source) or (lines and all(map(_assigns_names, lines))))


def _assigns_names(line: ast.stmt) -> bool:
    return isinstance(line, ast.Assign) and all(isinstance(each, ast.Name) for each in line.targets)
