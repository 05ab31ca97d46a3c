"""Declares the test cases of a lesson's exercises. docs/exercises.md has an example."""

import ast
import linecache
from dataclasses import dataclass
from typing import Any

import jupytext
import pytest

from course_lib.course.checking import catalogue
from course_lib.course.checking.diagnosis.repairs import POWERS
from course_lib.course.checking.explanation import UNFORESEEN, judge
from course_lib.course.checking.registry import declarations, find
from course_lib.course.checking.trial import Trial, tried
from course_lib.judging import Guarded
from course_lib.paths import notebooks_dir


@dataclass(frozen=True)
class Edit:
    old: str
    new: str


@dataclass(frozen=True)
class Case:
    answer: Any
    says: str | None


def edit(old, new):
    """The master's answer, with `old` replaced in the last statement it needs that has it."""
    return Edit(old, new)


def right(answer):
    """An answer, written differently from the master's, that must pass."""
    return Case(answer, None)


def wrong(answer, says):
    """A mistake, for which the judge, or else the diagnosis, must say the words `says`."""
    return Case(answer, says)


def _statements(lesson):
    """Each top-level statement of the master and its source, with `if passed(...)` opened up."""
    (file,) = notebooks_dir().glob(f"{lesson[:2]}_*.py")
    for cell in jupytext.read(file).cells:
        if cell.cell_type != "code" or "claims" in cell.metadata.get("tags", []):
            continue
        lines = cell.source.splitlines()
        source = "\n".join("" if line.startswith("%") else line for line in lines)
        for node in ast.parse(source).body:
            if isinstance(node, ast.If) and "passed(" in ast.unparse(node.test):
                yield from ((inner, ast.unparse(inner)) for inner in node.body)
            else:
                first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
                yield node, "\n".join(lines[first - 1 : node.end_lineno])


def _checked(node):
    """The exercise's name and the answer's expression, if this statement is a check."""
    match node:
        case ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(name), answer])):
            return name, answer
    return None, None


def _names(node, context):
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, context)}


def _reads(node):
    local = {each.arg for each in ast.walk(node) if isinstance(each, ast.arg)}
    if isinstance(node, ast.FunctionDef):
        local |= _names(node, ast.Store)
    return _names(node, ast.Load) - local


def _writes(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).split(".")[0] for alias in node.names}
    written = _names(node, ast.Store)
    for each in ast.walk(node):
        match each:
            case ast.comprehension(target):
                written -= _names(target, ast.Store)
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                written.add(name)
            case ast.Attribute(ast.Name(name), "append" | "extend" | "update") if name != "np":
                written.add(name)
    return written


def master(lesson, name, change=None):
    """What the master passes to `check(name, ...)`, running only the statements it needs."""
    before = []
    for node, source in _statements(lesson):
        checked, answer = _checked(node)
        if checked == name:
            break
        before.append((node, source))
    else:
        raise LookupError(f"Lesson {lesson} has no top-level check of {name!r}")

    # A function reads its globals when it is called, so they may be defined below it.
    at_check = _reads(answer)
    while True:
        needed, sources, known = set(at_check), [], len(at_check)
        for node, source in reversed(before):
            if _writes(node) & needed:
                sources.insert(0, source)
                if isinstance(node, ast.Assign | ast.FunctionDef):
                    needed -= _writes(node)
                needed |= _reads(node)
                if isinstance(node, ast.FunctionDef):
                    at_check |= _reads(node)
        if len(at_check) == known:
            break

    if change:
        holders = [i for i, source in enumerate(sources) if change.old in source]
        assert holders, f"The master's answer to {name!r} doesn't contain {change.old!r}"
        sources[holders[-1]] = sources[holders[-1]].replace(change.old, change.new)
    code, filename, namespace = "\n".join(sources) + "\n", f"<lesson {lesson}: {name}>", {}
    linecache.cache[filename] = (len(code), None, code.splitlines(keepends=True), filename)
    exec(compile(code, filename, "exec"), namespace)
    return eval(ast.unparse(answer), namespace)


def lesson_tests(lesson, cases):
    """A test class for a lesson, from a dict of each exercise's `right` and `wrong` cases.

    The cases must cover each file of judges that they touch: lesson_NN.py, lesson_NN_anything.py.
    """
    lesson = lesson[:2]
    listed = [
        pytest.param(name, case, id=f"{name}-{case.says or 'right'}")
        for name in cases
        for case in cases[name]
    ]

    class Tests:
        number = lesson

        @pytest.mark.parametrize("name", cases)
        def test_master_passes(self, name):
            verdict = judge(find(name), master(lesson, name))
            assert verdict, verdict.message

        @pytest.mark.slow
        @pytest.mark.parametrize("name", cases)
        def test_master_passes_with_the_small_samples_of_a_diagnosis(self, name):
            """If it didn't, no edit could pass either, and no faulty line would be found."""
            exercise, answer = find(name), master(lesson, name)
            for power in POWERS[:2] if exercise.takes else ():
                fault = tried(Trial(power), lambda: exercise.judge(Guarded(answer, exercise)))
                assert fault is None, f"With n ** {power} calls in place of n: {fault!r}"

        @pytest.mark.slow
        @pytest.mark.parametrize(("name", "case"), listed)
        def test_verdict(self, name, case):
            answer = case.answer
            if isinstance(answer, Edit):
                answer = master(lesson, name, answer)
            verdict = judge(find(name), answer, diagnose=False)
            if case.says and case.says not in verdict.message:
                verdict = judge(find(name), answer)
            assert verdict.status == ("wrong" if case.says else "passed"), verdict.message
            assert (case.says or "") in verdict.message, verdict.message
            assert UNFORESEEN not in verdict.message

        def test_every_exercise_has_cases_and_hints(self):
            homes = dict(declarations(notebooks_dir() / "checks"))
            files = {homes[name] for name in cases}
            assert sorted(cases) == sorted(name for name in homes if homes[name] in files)
            for name in cases:
                said = {case.says for case in cases[name]}
                assert None in said, f"{name} needs a differently written right answer"
                assert len(said - {None}) >= 2, f"{name} needs two different mistakes"
                assert len(find(name).hints) >= 2, f"{name} needs hints in stages"

        def test_lesson_checks_every_exercise(self):
            names = [_checked(node)[0] for node, _ in _statements(lesson)]
            assert set(filter(None, names)) == set(catalogue()[lesson])

    return Tests
