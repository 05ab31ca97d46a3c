"""A small change to a syntax tree, which undoes one kind of slip."""

import ast
import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .slips import RANKS, SENTENCES

Changes = Mapping[Any, Any]  # each old node's new node, or a list of statements


@dataclass(frozen=True, eq=False)
class Edit:
    kind: str
    places: tuple[ast.AST, ...]  # what to quote
    changes: Changes = field(default_factory=dict)  # none, for a slip that is found by reading
    pattern: Any = None  # the same in edits that undo one slip, made more than once
    extra_rank: float = 0
    within: ast.AST | None = None  # quoted too, if the place is a single name or number
    role: str = ""  # what the place ought to be, in the judge's words

    @property
    def rank(self) -> float:
        return RANKS[self.kind] + self.extra_rank

    @cached_property
    def lines(self) -> set[int]:
        return {getattr(place, "lineno", 1) for place in self.places}

    @property
    def sentence(self) -> str:
        code = quoted(self.places[0])
        if isinstance(self.places[0], ast.Name | ast.Constant) and self.within:
            code += f", in {quoted(self.within)},"
        return SENTENCES[self.kind].format(code, self.role).replace(",,", ",")

    @cached_property
    def _touched(self) -> set[ast.AST]:
        return {node for old in self.changes for node in ast.walk(old)}

    def overlaps(self, other: "Edit") -> bool:
        return not (
            self._touched.isdisjoint(other.changes) and other._touched.isdisjoint(self.changes)
        )


def together(edits: list[Edit]) -> Changes:
    """The changes of all the edits, of which one may lie inside what another changes."""
    changes: dict[Any, Any] = {}
    for edit in edits:
        others = {old: new for e in edits if e is not edit for old, new in e.changes.items()}
        changes |= {
            old: rebuilt(new, others) if others else new for old, new in edit.changes.items()
        }
    return changes


def with_repeats(edits: Iterable[Edit]) -> list[Edit]:
    """The edits, and for each pattern one that makes all of its edits at once; likeliest first."""
    listed = list(edits)
    alike: dict[Any, list[Edit]] = defaultdict(list)
    for edit in listed:
        group = alike[edit.kind, edit.pattern]
        if edit.pattern is not None and not any(map(edit.overlaps, group)):
            group.append(edit)
    for (kind, _), group in alike.items():
        if len(group) > 1:
            places = tuple(place for edit in group for place in edit.places)
            changes = {old: new for edit in group for old, new in edit.changes.items()}
            rank = max(edit.extra_rank for edit in group) + 0.1
            listed.append(Edit(kind, places, changes, None, rank, group[0].within))
    return sorted(listed, key=lambda edit: edit.rank)


def rebuilt(node: Any, changes: Changes) -> Any:
    """The tree with these changes. The original is left alone, and shares what is unchanged."""
    if isinstance(node, list):
        parts = [rebuilt(each, changes) for each in node]
        if all(new is old for new, old in zip(parts, node, strict=True)):
            return node
        return [each for part in parts for each in (part if isinstance(part, list) else [part])]
    if not isinstance(node, ast.AST):
        return node
    if node in changes:
        return changes[node]
    if isinstance(node, ast.Name | ast.Constant):
        return node
    fields = {name: rebuilt(old, changes) for name, old in ast.iter_fields(node)}
    same = all(new is getattr(node, name) for name, new in fields.items())
    return node if same else altered(node, **fields)


def altered(node: Any, **fields: Any) -> Any:
    new = copy.copy(node)
    vars(new).update(fields)
    return new


def built(template: str, **parts: Any) -> Any:
    """The tree of `template`, such as "1 / x", with trees in place of the names in `parts`."""
    tree, names = _template(template)
    return rebuilt(tree, {name: parts[name.id] for name in names if name.id in parts})


@lru_cache(maxsize=2048)
def _template(text: str) -> tuple[ast.AST, list[ast.Name]]:
    statement = ast.parse(text).body[0]
    tree = statement.value if isinstance(statement, ast.Expr) else statement
    return tree, [node for node in ast.walk(tree) if isinstance(node, ast.Name)]


def quoted(node: ast.AST) -> str:
    text = ast.unparse(node).splitlines()[0].removesuffix(":")
    return f"`{text if len(text) <= 70 else text[:66] + ' ...'}`"


def _modest(value: Any) -> Any:
    """An edit mustn't repeat a list, or make a huge whole number that could be an array's size."""
    if isinstance(value, list | tuple) or (isinstance(value, int) and abs(value) > 100_000):
        raise OverflowError
    return value


TOOLS = {"_np": np, "_modest": _modest}  # the names that edited code may use
