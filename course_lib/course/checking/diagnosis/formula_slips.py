"""Edits to expressions: the rewrites of slips.py, and those that a pattern can't express."""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import Any

from .edit import Edit, altered, built, rebuilt
from .slips import FAMILIES, REWRITES

Slip = tuple[str, ast.AST, ast.AST, Any]  # kind, what to quote, the new node, and its pattern

_COMPARISONS = [ast.Lt, ast.Gt, ast.LtE, ast.GtE, ast.Eq, ast.NotEq]
_QUOTABLE = ast.BinOp | ast.Call | ast.Compare | ast.Subscript | ast.AugAssign
_RULES = [
    (kind, built(written), mend)
    for kind, rules in REWRITES.items()
    for written, mends in (rule.split(" -> ") for rule in rules)
    for mend in mends.split("; ")
]


@dataclass
class Scope:
    """What a formula could have used."""

    # Each variable or simple expression, and its sort: "number", "list", "dict", "other" and so on.
    sorts: Mapping[str, str]
    unused: set[str] = field(default_factory=set)
    first_lines: Mapping[str, int] = field(default_factory=dict)
    texts: set[str] = field(default_factory=set)
    products: list[str] = field(default_factory=list)  # written elsewhere in the same code
    definitions: Mapping[str, ast.expr] = field(default_factory=dict)  # of variables used just once

    def like(self, sort: str | None, node: Any) -> Iterator[str]:
        """The terms of this sort (of any, if it is None) that exist by the line of `node`."""
        for term, its_sort in self.sorts.items():
            exists = self.first_lines.get(term, 0) < node.lineno
            if exists and (sort is None or its_sort in (sort, "unknown")):
                yield term

    def sort_of(self, node: ast.AST) -> str:
        match node:
            case ast.Name(name):
                return self.sorts.get(name, "other")
            case ast.Constant(value):
                return "number" if type(value) in (int, float) else "other"
            case ast.List() | ast.ListComp():
                return "list"
            case ast.BinOp(left, _, right):
                return "list" if "list" in map(self.sort_of, (left, right)) else "number"
            case ast.UnaryOp(ast.USub()) | ast.Attribute():
                return "number"
            case ast.Call() | ast.Subscript():
                return "unknown"
        return "other"


def formula_edits(tree: ast.AST, scope: Scope) -> Iterator[Edit]:
    found = list(expressions(tree))
    reads = Counter(node.id for _, node in found if isinstance(node, ast.Name))
    products = (node for parent, node in found if _is_product(node) and not _is_product(parent))
    definitions = {name: step.value for step, name in steps(tree).items() if reads[name] == 1}
    given = (node for _, node in found if called(node) in scope.sorts)  # as in `rate(t)`
    texts = list(dict.fromkeys(map(ast.unparse, [*given, *products])))
    scope = replace(scope, products=texts, definitions=definitions)
    for parent, node in found:
        quotable = isinstance(parent, _QUOTABLE)
        # The same edit to both sides of a comparison would change nothing but its rounding.
        setting = node if isinstance(parent, ast.Compare) else (type(parent), called(parent))
        for slips in (_rewrites, _parts, _brackets, _order, _calls, _values):
            for kind, place, new, pattern in slips(node, parent, scope):
                rank = 0.0
                if isinstance(pattern, tuple) and pattern[-1] in scope.unused:
                    rank = -2.2  # what was given or worked out, and never used, is probably needed
                elif getattr(node, "id", "") in definitions:
                    rank = 1.5  # the same edit is tried on the line that works the variable out
                around = node if place is not node else parent if quotable else None
                yield Edit(kind, (place,), {node: new}, (pattern, setting), rank, around)


def steps(tree: ast.AST) -> dict[ast.Assign, str]:
    """Each line that works out one variable, and its name."""
    return {
        node: node.targets[0].id
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
    }


def quantity_edits(tree: ast.AST, quantities: Mapping[str, str]) -> Iterator[Edit]:
    """Each of a judge's right formulas in place of each whole formula, the earliest first."""
    whole = [
        (parent, node)
        for parent, node in expressions(tree)
        if not isinstance(parent, ast.BinOp | ast.UnaryOp | ast.Attribute | ast.Subscript)
        if not isinstance(node, ast.Tuple | ast.List | ast.Dict | ast.Slice)
        if not isinstance(getattr(node, "value", None), str) and not isinstance(parent, ast.Expr)
    ]
    whole.sort(key=lambda each: (each[1].end_lineno, len(ast.unparse(each[1]))))
    whole.sort(key=lambda each: isinstance(each[1], ast.Name))
    for (parent, node), (role, formula) in product(whole, quantities.items()):
        new = built(formula.replace("np.", "_np."))
        if isinstance(new, ast.Compare | ast.BoolOp) == (node is getattr(parent, "test", None)):
            yield Edit("wrong formula", (node,), {node: new}, role=role)


def _is_product(node: ast.AST) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div)


def expressions(parent: ast.AST) -> Iterator[tuple[ast.AST, ast.expr]]:
    """Each expression whose value is used, with its parent."""
    if isinstance(parent, ast.Raise | ast.Assert | ast.JoinedStr | ast.arguments):
        return
    if called(parent) == "print":
        return
    for node in ast.iter_child_nodes(parent):
        read = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
        idle = isinstance(parent, ast.Expr) and isinstance(node, ast.Constant)
        callee = node is getattr(parent, "func", None)
        if isinstance(node, ast.expr) and read and not idle and not callee:
            yield parent, node
        yield from expressions(node)


def called(node: ast.AST) -> str:
    match node:
        case ast.Call(ast.Name(name) | ast.Attribute(_, name)):
            return name
    return ""


def _operands(node: ast.AST, scope: Scope) -> list[ast.expr]:
    match node:
        case ast.BinOp(left, _, right):
            return [left, right]
        case ast.UnaryOp(_, operand) | ast.Compare(operand):
            return [operand]
        case ast.Call(ast.Attribute(owner), arguments) if scope.sort_of(owner) != "other":
            return [owner, *arguments]
        case ast.Call(_, arguments):
            return arguments
    return []


def _rewrites(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    terms = {word: list(scope.like(word.lower(), node)) for word in ("NUMBER", "LIST", "DICT")}
    divisor = isinstance(parent, ast.BinOp) and type(parent.op) is ast.Div and node is parent.right
    terms["PRODUCT"] = [] if _is_product(parent) and not divisor else scope.products
    roles = _roles(node, parent, scope)
    for kind, written, mend in _RULES:
        parts: dict[str, ast.AST] = {}
        if isinstance(written, ast.Name):
            if written.id not in roles:
                continue
            parts[written.id] = node
        elif not _matches(written, node, parts, scope):
            continue
        word = next((word for word in terms if word in mend), None)
        for term in terms[word] if word else [""]:
            new = built(mend, **parts, **({word: built(term)} if word else {}))
            yield kind, node, new, (ast.unparse(node) if "formula" in parts else "", mend, term)


def _roles(node: ast.expr, parent: ast.AST, scope: Scope) -> set[str]:
    """The words in a pattern that can stand for this expression."""
    sort = scope.sort_of(node)
    if isinstance(parent, ast.Expr) or node is _owner(parent):
        return set()
    numeric = sort in ("number", "list", "unknown")
    in_sum = isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Add | ast.Sub)
    variable = isinstance(node, ast.Name) and node.id in scope.sorts
    roles = {
        "x": numeric,
        "value": numeric and not isinstance(node, ast.Constant),
        "xs": sort in ("list", "unknown"),
        "product": numeric and not _is_product(parent),  # a factor needs trying only on the whole
        "total": numeric and not in_sum and not isinstance(node, ast.Constant),
        "formula": isinstance(node, ast.Call | ast.Subscript | ast.BinOp),
        "test": isinstance(parent, ast.While),
        "draw": draws(node),
        "mean": "rng" in scope.sorts and isinstance(parent, ast.Assign) and _is_product(node),
        "position": called(node) in ("argmax", "argmin", "index", "searchsorted"),
        "pairs": called(node) == "zip",
        "attribute": isinstance(node, ast.Attribute),
        "function": variable and sort == "other" and "rng" in scope.sorts and not draws(node),
        "table": sort == "dict",
        "shared": variable and sort in ("list", "dict") and not isinstance(parent, ast.BinOp),
    }
    return {word for word, fits in roles.items() if fits}


def _owner(node: ast.AST) -> ast.AST | None:
    return node.value if isinstance(node, ast.Attribute | ast.Subscript) else None


def _matches(pattern: Any, node: Any, parts: dict[str, ast.AST], scope: Scope) -> bool:
    """Whether `node` has the form of `pattern`. What each word stands for is put in `parts`."""
    if isinstance(pattern, ast.Name) and pattern.id not in ("len", "range"):
        parts[pattern.id] = node
        return pattern.id in ("a", "b", "c") or pattern.id in _roles(node, pattern, scope)
    if type(pattern) is not type(node):
        return False
    if isinstance(pattern, ast.AST):
        pattern, node = ([value for _, value in ast.iter_fields(each)] for each in (pattern, node))
    if not isinstance(pattern, list):
        return bool(pattern == node)
    pairs = zip(pattern, node, strict=False)
    return len(pattern) == len(node) and all(_matches(*pair, parts, scope) for pair in pairs)


def _parts(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    """One part of several is unwanted, out of place, or joined to the next in the wrong way."""
    match node:
        case ast.BinOp(left, op, right):
            yield "extra part", right, left, (type(op), ast.unparse(right))
            if not ast.unparse(node).startswith(("1 - ", "1 / ")) or isinstance(left, ast.BinOp):
                yield "extra part", left, right, (ast.unparse(left), type(op))
                if isinstance(op, ast.Div):
                    yield "extra part", left, built("1 / x", x=right), (ast.unparse(left), "1 /")
        case ast.BoolOp(op, values):
            other = ast.Or if isinstance(op, ast.And) else ast.And
            yield "and or or", node, altered(node, op=other()), None
            for value in values:
                rest = [each for each in values if each is not value]
                yield "extra part", value, altered(node, values=rest) if rest[1:] else rest[0], None
        case ast.Compare(_, ops):
            for (k, old), new in product(enumerate(ops), _COMPARISONS):
                if not isinstance(old, new):
                    changed = altered(node, ops=[*ops[:k], new(), *ops[k + 1 :]])
                    yield "comparison", node, changed, (type(old), new)
        case ast.Tuple(parts) | ast.List(parts) if len(parts) <= 4:
            for swapped in _swaps(parts):
                yield "wrong way round", node, altered(node, elts=swapped), len(parts)


def _swaps(parts: list[Any]) -> Iterator[list[Any]]:
    for i, j in combinations(range(len(parts)), 2):
        yield [*parts[:i], parts[j], *parts[i + 1 : j], parts[i], *parts[j + 1 :]]


def _chain(node: ast.expr) -> list[str]:
    """A sum or product as it is written: operand, operator, operand, and so on."""
    text = ast.unparse(node)
    if not isinstance(node, ast.BinOp):
        return [text]
    left, right = (
        [f"({ast.unparse(side)})"] if _bracketed(side, node) else _chain(side)
        for side in (node.left, node.right)
    )
    return [*left, text[len(" ".join(left)) :].split()[0], *right]


def _bracketed(side: ast.expr, parent: ast.BinOp) -> bool:
    whole, part = ast.unparse(parent), ast.unparse(side)
    return whole.startswith(f"({part}) ") if side is parent.left else whole.endswith(f" ({part})")


def _brackets(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    mid_chain = isinstance(parent, ast.BinOp) and not _bracketed(node, parent)
    if not isinstance(node, ast.BinOp) or mid_chain or len(chain := _chain(node)) > 25:
        return
    texts: dict[str, tuple[str, tuple[str, ...]]] = {}
    for i, j in combinations(range(0, len(chain), 2), 2):
        inside, around = chain[i + 1 : j : 2], chain[max(i - 1, 0) : i] + chain[j + 1 : j + 2]
        if around and not {*inside, *around} <= {"*"} and not {*inside, *around} <= {"+"}:
            span = " ".join(chain[i : j + 1])
            for new in [f"({span})", *([f"-({span[1:]})"] if span[0] == "-" else [])]:
                text = " ".join([*chain[:i], new, *chain[j + 1 :]])
                texts[text] = "missing brackets", (*inside, *around)
    for i, part in enumerate(chain):
        for j in range(i + 3, len(chain) + 1, 2) if part[-1] == ")" else ():
            closed_later = [*chain[:i], part[:-1], *chain[i + 1 : j], ")", *chain[j:]]
            texts.setdefault(" ".join(closed_later), ("misplaced bracket", ("closing",)))
        if part[0] + part[-1] == "()":
            first, *rest = _chain(built(part))
            moved = {"": part[1:-1]}
            if rest:
                moved["opening"] = f"{first} {rest[0]} ({' '.join(rest[1:])})"
            for how, new in moved.items():
                texts[" ".join([*chain[:i], new, *chain[i + 1 :]])] = "misplaced bracket", (how,)
    for text, (kind, pattern) in texts.items():
        with suppress(SyntaxError):
            if ast.dump(new := built(text)) != ast.dump(node):
                yield kind, node, new, pattern


def _order(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    """f(g(x)) for g(f(x)), where either may be an operator: `exp(-rate) * dt`, `mean(log(w))`."""
    for operand in _operands(node, scope):
        inner = scope.definitions.get(getattr(operand, "id", ""), operand)
        calls = isinstance(node, ast.Call) + isinstance(inner, ast.Call)
        in_one_line = inner is operand
        if isinstance(node, ast.BinOp) and _is_product(node) and any(map(called, ast.walk(inner))):
            factor = node.left if operand is node.right else node.right
            for _, core in expressions(inner):
                if isinstance(core, ast.Name) and scope.sort_of(core) == "number":
                    new = rebuilt(inner, {core: rebuilt(node, {operand: core})})
                    yield "misplaced factor", factor, new, ast.unparse(factor)
        kind = "misplaced bracket" if calls < 2 and in_one_line else "order of operations"
        bracketed = in_one_line and isinstance(node, ast.BinOp) and _bracketed(inner, node)
        for k, core in enumerate(_operands(inner, scope) if calls or bracketed else []):
            new = rebuilt(inner, {core: rebuilt(node, {operand: core})})
            yield kind, node, new, (called(node), called(inner), k)


def _calls(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    if not isinstance(node, ast.Call):
        return
    name, dotted = called(node), isinstance(node.func, ast.Attribute)
    family = next((each.split() for each in FAMILIES if name in each.split()), [])
    for other in family:
        function = altered(node.func, attr=other) if dotted else built(f"_np.{other}")
        new = altered(node, func=built(other) if other == "len" else function)
        if other != name:
            yield "wrong function", node, new, (name, other)
        elif not dotted and name != "len" and not node.args[1:]:  # NumPy's second is an axis
            yield "Python's own function", node, new, name
    for swapped in _swaps(node.args):
        yield "order of arguments", node, altered(node, args=swapped), name
    for k, operand in enumerate(_operands(node, scope)):
        rounds = k == 0 and name in ("round", "int", "floor", "ceil", "rint", "astype")
        yield "rounding" if rounds else "extra call", node, operand, (name, k)
        if rounds and "rng" in scope.sorts:
            yield "not drawn", node, built("rng.poisson(x)", x=operand), name
    for keyword in node.keywords:
        yield "extra part", keyword, rebuilt(node, {keyword: []}), keyword.arg
    for axis in ("0", "1") if "sum" in family or "quantile" in family else ():
        yield "axis", node, _given(node, node.args, "axis", built(axis)), axis
    yield from _arguments(node, scope)


def _given(call: ast.Call, arguments: list[ast.expr], name: str, value: ast.expr) -> ast.Call:
    """The call with these arguments, and one more by name."""
    others = [keyword for keyword in call.keywords if keyword.arg != name]
    return altered(call, args=arguments, keywords=others + built(f"f({name}=v)", v=value).keywords)


def _arguments(call: ast.Call, scope: Scope) -> Iterator[Slip]:
    if draws(call.func) and call.args[1:]:
        first, *rest = call.args
        one = ast.unparse(first) == "1"
        new = altered(call, args=rest) if one else _given(call, rest, "size", first)
        yield "number of draws first", call, new, "n"
    if draws(call) or ast.unparse(call).startswith("stats."):
        for name in ("p", "size", "scale") if call.args else ():
            yield (
                "argument not named",
                call,
                _given(call, call.args[:-1], name, call.args[-1]),
                name,
            )
        sized = any(keyword.arg == "size" for keyword in call.keywords)
        for term in scope.like("number", call):
            if not sized and (term in scope.unused or term.startswith("len(")):
                new = _given(call, call.args, "size", built(term))
                yield "missing argument", call, new, ("", term)
    for term in sorted(scope.unused) if isinstance(call.func, ast.Name) else ():
        for k in range(len(call.args) + 1):
            new = altered(call, args=[*call.args[:k], built(term), *call.args[k:]])
            yield "missing argument", call, new, (k, term)


def draws(tree: ast.AST) -> bool:
    return any(isinstance(node, ast.Name) and node.id == "rng" for node in ast.walk(tree))


def _values(node: ast.expr, parent: ast.AST, scope: Scope) -> Iterator[Slip]:
    """A name, a number or a text in place of another."""
    old, others = ast.unparse(node), {}
    match node:
        case ast.Name(name) if sort := scope.sorts.get(name):
            others["wrong variable"] = list(scope.like(None if sort == "unknown" else sort, node))
        case ast.Constant(str(text)):
            texts = {*scope.texts, text.lower(), text.upper(), text[:-1]}
            others["wrong text"] = sorted(map(repr, texts))
        case ast.Constant(bool()):
            others["wrong number"] = ["False", "True"]
        case ast.Constant() | ast.Attribute(_, "inf") | ast.UnaryOp(ast.USub(), ast.Constant()):
            others["wrong number"] = ["0", "1", "-1", "_np.inf", "-_np.inf"]
            others["fixed number"] = list(scope.like("number", node))
    starts = isinstance(parent, ast.Assign | ast.Tuple | ast.List)
    for kind, terms in others.items():
        place: ast.AST = node
        if isinstance(parent, ast.Subscript) and node is parent.slice:
            kind, place = "wrong entry", parent
        elif isinstance(parent, ast.keyword):
            place = parent
        elif starts and (kind == "wrong number" or old in ("0", "1")):
            kind = "starting value"
        yield from ((kind, place, built(term), (old, term)) for term in terms if term != old)
