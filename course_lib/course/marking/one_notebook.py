"""Running one notebook from the top, and judging each answer as it is reached."""

import json
import sys
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ...paths import cache_dir
from .kernel import Caps, Failed, Kernel
from .scheme import Question, Script

EXTRA_SECONDS_TO_JUDGE = 60

_EXAMINER = f"__import__('importlib').import_module('{__package__}.examiner')"


class Mark(NamedTuple):
    """The outcome of one exercise. The status is a verdict's, or "missing"."""

    status: str
    message: str
    cause: str = ""


NOT_FOUND = Mark("missing", "No cell of this notebook answers this exercise.")
UNTOUCHED = Mark("unattempted", "Not attempted.")


@dataclass
class Sitting:
    """A notebook's marks, and why each cell that didn't finish didn't, by its position."""

    script: Script
    marks: dict[Question, Mark]
    failures: dict[int, str] = field(default_factory=dict)


def sit(script: Script, caps: Caps) -> Sitting:
    """Mark a notebook in a fresh kernel, which works in the notebook's folder."""
    questions = script.scheme.questions
    sitting = Sitting(
        script, {q: UNTOUCHED if q in script.answers else NOT_FOUND for q in questions}
    )
    moments = {question: script.moments(question) for question in script.answers}
    if all(script.is_blank(at) for tries in moments.values() for at in tries):
        return sitting
    names = [question.name for question in questions]
    setup = f"{_EXAMINER}.begin({str(script.path.parent)!r}, {names!r}, globals())"
    environment = {"PIP_NO_INDEX": "1"}  # or `%pip install` would change the instructor's Python
    if sys.dont_write_bytecode:  # or every kernel would compile SciPy and matplotlib afresh
        environment["PYTHONDONTWRITEBYTECODE"] = ""
        environment["PYTHONPYCACHEPREFIX"] = str(cache_dir() / "bytecode")
    with closing(Kernel(setup, environment, caps)) as kernel:
        for at in script.needed():
            try:
                kernel.run(script.code[at].source)
            except Failed as reason:
                sitting.failures[at] = str(reason)
            for question in [each for each, tries in moments.items() if at in tries]:
                mark = sitting.marks[question] = _judged(question, sitting, kernel, caps)
                if mark.status == "passed":
                    del moments[question]
                    with suppress(Failed):
                        kernel.run(f"{_EXAMINER}.passes.add({question.name!r})")
    return sitting


def _judged(question: Question, sitting: Sitting, kernel: Kernel, caps: Caps) -> Mark:
    call = f"{_EXAMINER}.verdict({question.name!r}, {question.expression!r}, globals())"
    at = sitting.script.answers[question]
    try:
        return Mark(*json.loads(kernel.evaluate(call, caps.seconds + EXTRA_SECONDS_TO_JUDGE)))
    except Failed as reason:
        if sitting.script.is_blank(at):
            return UNTOUCHED
        if at in sitting.failures:
            return Mark("wrong", f"The answer's cell {sitting.failures[at]}.", "its cell fails")
        return Mark("wrong", f"The check of this answer {reason}.", "its check can't finish")
