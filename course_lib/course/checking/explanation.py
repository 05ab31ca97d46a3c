"""Judges an answer, and says the surest cause of a failure first.

In order: an earlier answer that this one calls; a slip of Python; a mistake that the judge knows;
an edit that makes it pass; and last, an example to work by hand, or a picture.
"""

import ast
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .diagnosis.blame import Blame, Suspects
from .diagnosis.edit import Edit
from .diagnosis.repairs import Search, seems_right
from .diagnosis.slips import FAR_FETCHED, RANKS, SENTENCES
from .diagnosis.student_code import Piece, Program, read_function, sort_of
from .diagnosis.suspicions import misread, questions, runs_out, suspect
from .guarded import Guarded
from .plain_data import spelt
from .registry import Exercise, earlier_exercise
from .shapes import conform
from .trial import Trial, tried
from .values import Inexact
from .verdict import OPENINGS, Known, Plain, Unattempted, Verdict, Wrong, sentences

UNFORESEEN = "The check could not use your answer"
_ITSELF = "is itself wrong"

# These slips can behave just like a known mistake, whose explanation would then mislead.
_LOOK_ALIKES = re.compile(
    "notebook|missing brackets|order of arg|loop|the if|kept|replaced|=|for /|power"
    "|target|twice|round|drawn again|draws first|itself|overwritten"
)


def judge(
    exercise: Exercise, answer: Any, *, diagnose: bool = True, working: Program | None = None
) -> Verdict:
    """The verdict on `answer`, with nothing printed or recorded.

    Without `diagnose`, it is the judge's own, which is quicker and has the same status.
    `working` is the code that gave an answer which isn't a function.
    """
    function = None
    try:
        if exercise.takes is None:
            exercise.judge(conform(answer, exercise.shape, "your answer"))
        else:
            function = Guarded(answer, exercise)
            exercise.judge(function)
    except Unattempted as reason:
        return Verdict("unattempted", f"{OPENINGS['unattempted']} {reason}", "not attempted")
    except Wrong as objection:
        fault = objection
    except Exception as error:  # no judge foresees every answer
        fault = Wrong(f"{UNFORESEEN} ({type(error).__name__}: {error}).", cause=UNFORESEEN)
    else:
        return Verdict("passed", "\n".join([f"Passed. {exercise.success}", *_asides(function)]))
    if diagnose:
        with suppress(Exception):  # code that can't be read still gets the judge's verdict
            if program := read_function(answer) if function else working:
                return _diagnosed(exercise, program, function, fault)
    return _undiagnosed(fault, function)


def _diagnosed(
    exercise: Exercise, program: Program, function: Guarded | None, fault: Wrong
) -> Verdict:
    pieces = program.pieces[:1]
    for helper in program.pieces[1:]:
        earlier = earlier_exercise(exercise, helper.name, len(helper.arguments))
        if not earlier:
            pieces.append(helper)
        elif not seems_right(earlier, program.namespace[helper.name]):
            verdict = judge(earlier, program.namespace[helper.name])
            if verdict.status == "wrong":
                return _blaming(helper, verdict)

    if function and function.last_call:
        tried(Trial(0), lambda: function.repeated_with(program.watched()))
    slips, mended = _slips(exercise, program, pieces, function, fault)
    if not slips:
        return _undiagnosed(fault, function, program)
    kinds = " and ".join(dict.fromkeys(slip.edits[0].kind for slip in slips))
    advice = _not_yet_done(str(fault), program)
    identified = function and not fault.seen  # by the judge's own test, and not by a likeness
    known = isinstance(fault, Known) and (identified or not _LOOK_ALIKES.search(kinds))
    if known and mended:
        return _wrong([advice, *_shown(slips[0], program)], fault.cause, function)
    parts = dict.fromkeys((*_shown(slip, program), _said(slip)) for slip in slips)
    lines = [line for part in parts for line in part]
    if ignored := _ignored(program):
        lines.append(f"Your function never uses {ignored}.")
    if slips[0].left:
        lines.append(f"With that put right, a second mistake would remain. {slips[0].left}")
    elif mended:
        lines.append(f"With {'both' if slips[1:] else 'that'} put right, your answer would pass.")
    if known or (isinstance(fault, Plain) and "notebook list" not in kinds):
        return _wrong([*lines, advice], fault.cause, function)
    return _wrong([*lines, fault.seen], kinds, function)


def _slips(
    exercise: Exercise,
    program: Program,
    pieces: list[Piece],
    function: Guarded | None,
    fault: Wrong,
) -> tuple[list[Suspects], bool]:
    """The slips to report, and whether the answer is known to pass once they are mended."""

    def alone(edits: list[Edit]) -> tuple[list[Suspects], bool]:
        return [Suspects([edit]) for edit in edits[:2]], False

    if certain := list(misread(pieces[0])):
        return alone(certain)
    read = list(suspect(program))
    if re.match("Your function's result should .* it is None", fault.seen):
        read += runs_out(pieces[0])
    if not (isinstance(fault, Inexact) or (function and not isinstance(fault, Plain))):
        return alone(read)
    blame = Blame(exercise, program, Search(exercise, program, pieces, function))
    ran = "stopped with" not in fault.seen
    slips = blame.sole_slip() if isinstance(fault, Known) else blame.slips(ran)
    if read and all(slip.left or slip.edits[0].rank >= FAR_FETCHED for slip in slips):
        return alone(read)
    for slip in slips:  # reading may have a plainer name for the same slip
        first = slip.edits[0]
        plainer = [e for e in read if e.lines & first.lines and e.rank < RANKS[first.kind]]
        slip.edits = plainer[:1] or slip.edits
    return slips, True


def _blaming(helper: Piece, verdict: Verdict) -> Verdict:
    if verdict.cause.endswith(_ITSELF):
        return verdict
    opening = (
        f"{OPENINGS['wrong']} This relies on your `{helper.name}`, which fails its own check. "
        "Mend that first, and run its cell again.\n"
    )
    message = opening + verdict.message.removeprefix(OPENINGS["wrong"]).lstrip()
    return replace(verdict, message=message, cause=f"`{helper.name}` {_ITSELF}")


def _shown(slip: Suspects, program: Program) -> list[str]:
    """The lines that are under suspicion, quoted."""
    numbers: dict[Piece, set[int]] = {}
    for place in [*(place for edit in slip.edits for place in edit.places), *slip.sources]:
        numbers.setdefault(program.home(place), set()).add(getattr(place, "lineno", 1))
    lines = []
    for piece in numbers:
        *others, last = listed = sorted(numbers[piece])[:5]
        where = f"lines {', '.join(map(str, others))} and {last}" if others else f"line {last}"
        where += f", in `{piece.name}`" if piece.name else " of your cell"
        lines += [f"Look at {where}:", *(f"    {piece.lines[n - 1].strip()}" for n in listed)]
    return lines


def _said(slip: Suspects) -> str:
    first, *rivals = slip.edits
    if slip.sources:
        variables = "` or `".join(dict.fromkeys(ast.unparse(s.targets[0]) for s in slip.sources))
        return f"{first.sentence} The slip may lie in how `{variables}` is worked out."
    if not rivals:
        return first.sentence
    opening = "These lines don't fit together, and the slip could be in any one of them."
    if all(rival.kind == first.kind for rival in rivals):
        sentence = SENTENCES[first.kind].format("something in one of them")
        return f"{opening} {sentence[0].upper()}{sentence[1:]}"
    options = (f"If it is in line {min(edit.lines)}: {edit.sentence}" for edit in slip.edits)
    return "\n".join([opening, *options])


def _undiagnosed(fault: Wrong, function: Guarded | None, program: Program | None = None) -> Verdict:
    lines = [_not_yet_done(str(fault), program) if program else str(fault)]
    picture = fault.picture or getattr(fault.__context__, "picture", None)
    working = []
    if program and not isinstance(fault, Plain):
        if ignored := _ignored(program):
            lines.append(
                f"Your function is given, but never uses, {ignored}. Have you left it out, or put "
                "a fixed number or a name from elsewhere in the notebook in its place?"
            )
        lines += questions(program)
        if function and (isinstance(fault, Inexact) or fault.picture):
            working = _working(program)
    if picture:
        lines.append(picture.as_text())
    return replace(_wrong(lines, fault.cause, function, working), picture=picture)


def _ignored(program: Program) -> str:
    piece = program.pieces[0]
    return " or ".join(f"`{n}`" for n in piece.arguments if n in piece.unused and n != "rng")


def _working(program: Program) -> list[str]:
    piece = program.pieces[0]
    steps = [
        f"`{name} = {spelt(value)}`"
        for name, value in program.seen[piece].items()
        if name not in (*piece.arguments, "_") and sort_of(value) != "other"
        if len(spelt(value)) <= 60
    ]
    opening = "Work these out by hand for that call, and compare. Your function began with"
    return [f"{opening} {', '.join(steps[:8])}."] if steps else []


def _not_yet_done(advice: str, program: Program) -> str:
    """The advice, without any later sentence that says to write what is already written."""
    code = ast.unparse(program.pieces[0].tree).replace("'", '"')
    for sentence in sentences(advice)[1:]:
        asked = re.findall(r"\b(?:with|[Uu]se|[Cc]all|[Tt]ake|[Ww]rite) `([^`]+)`[.,;]", sentence)
        if asked and all(each in code and not each.isidentifier() for each in asked):
            advice = advice.replace(f" {sentence}", "")
    return advice


def _wrong(
    lines: list[str], cause: str, function: Guarded | None, working: list[str] | None = None
) -> Verdict:
    if function and function.last_call:
        lines = [*lines, f"The check called `{function.last_call}`.", *(working or [])]
    text = "\n".join(filter(None, [*lines, *_asides(function)]))
    return Verdict("wrong", f"{OPENINGS['wrong']} {text}", cause)


def _asides(function: Guarded | None) -> list[str]:
    asides = []
    if function and function.printed:
        asides.append(
            "Your function also prints. That was hidden here; take the print out before you "
            "call the function many times."
        )
    if function and function.cut_short:
        asides.append(
            "Your function is slow, so the check called it fewer times than usual, and could miss "
            "a small error. Cells that call it many times will be slow too."
        )
    return asides
