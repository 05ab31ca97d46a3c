"""What a master asks, and where a student's notebook answers it."""

import ast
import json
import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from ..masters.editions import derive
from ..masters.lesson import cell_ids, read_master, tags, title
from ..masters.links import fitted
from ..masters.markers import blocks, with_gaps, with_solutions
from ..masters.outline import read_course
from .cell_names import bound, is_aside, parsed, read

_ISSUED_ID = re.compile(r"[0-9a-f]{10}(-\d+)?")
_GAP = re.compile(r"raise NotImplementedError|^\s*(\w+ = )?\.\.\.\s*(#|$)", re.MULTILINE)
_HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


class Cell(NamedTuple):
    """A student's cell. It is `issued` if it came with the lesson, and `intact` if unedited."""

    kind: str
    source: str
    id: str
    issued: bool
    intact: bool
    heading: str


@dataclass(frozen=True)
class Question:
    """An exercise: the master's `expression` for the answer, and the cell that gives it."""

    name: str
    heading: str
    expression: str
    names: frozenset[str]
    solved: str
    blank: str
    cell_id: str


class Scheme:
    """The questions of the lesson in `master`, and its cells as students get them."""

    def __init__(self, master: Path) -> None:
        lesson, course = read_master(master), read_course()
        self.master, self.title = master, title(lesson) or master.stem
        self.ids: dict[str, list[str]] = {}
        for cell in derive(fitted(lesson, master.stem, course), "student", course.withheld).cells:
            self.ids.setdefault(cell.source, []).append(cell.id)
        self.questions: list[Question] = []
        heading, above = "", []
        for cell in lesson.cells:
            if {"claims", "instructor", "solution"} & set(tags(cell)):
                continue
            if cell.cell_type != "code":
                heading = [heading, *_HEADING.findall(cell.source)][-1]
                continue
            above.append(cell.source)
            for node in ast.walk(parsed(cell.source)):
                match node:
                    case ast.Call(ast.Name("check"), [ast.Constant(str(name)), answer]):
                        if all(name != each.name for each in self.questions):
                            self._add(name, heading, ast.unparse(answer), above)

    def _add(self, name: str, heading: str, expression: str, above: list[str]) -> None:
        used = read(expression)
        giving = [at for at, source in enumerate(above) if blocks(source) or used & bound(source)]
        at = giving[-1] if giving else len(above) - 1
        solved, blank = above[at], with_gaps(above[at])
        twins_above = [with_gaps(source) for source in above[:at]].count(blank)
        cell_id = self.ids[blank][twins_above] if blank in self.ids else ""
        names = used & bound(solved) or bound(solved)
        self.questions.append(
            Question(name, heading, expression, frozenset(names), solved, blank, cell_id)
        )

    def likeness(self, path: Path, cells: list[NotebookNode]) -> float:
        """The share of this lesson's exercises that are in a notebook, and a half for its name."""
        clues = {cell.id for cell in cells}.union(
            *(re.findall(r"\w+", cell.source) for cell in cells if cell.cell_type == "code")
        )
        found = sum(bool({each.name, each.cell_id} & clues - {""}) for each in self.questions)
        return found / max(len(self.questions), 1) + 0.5 * (self.master.stem in path.name)


def read_cells(path: Path) -> list[NotebookNode]:
    """A notebook's cells, without outputs. It needn't be valid beyond what is read here."""
    return [
        NotebookNode(
            cell_type=str(cell["cell_type"]),
            source="".join(cell["source"]).replace("\r\n", "\n"),
            id=str(cell.get("id", "")),
            metadata={"tags": list(map(str, (cell.get("metadata") or {}).get("tags") or []))},
        )
        for cell in json.loads(path.read_bytes())["cells"]
    ]


class Script:
    """A student's notebook, set beside the scheme of its lesson."""

    def __init__(self, path: Path, cells: list[NotebookNode], scheme: Scheme) -> None:
        self.path, self.scheme, self.cells = path, scheme, []
        heading = ""
        for cell in cells:
            if cell.cell_type != "code":
                heading = [heading, *_HEADING.findall(cell.source)][-1]
            # An issued cell's id is a hash of its text, whichever version of the lesson it is from.
            intact = cell.source in scheme.ids or cell.id[:10] == cell_ids([cell])[0]
            issued = intact or bool(_ISSUED_ID.fullmatch(cell.id))
            self.cells.append(Cell(cell.cell_type, cell.source, cell.id, issued, intact, heading))
        self.code = {at: cell for at, cell in enumerate(self.cells) if cell.kind == "code"}
        self.answers = {
            question: at for question in scheme.questions if (at := self._find(question)) >= 0
        }

    @property
    def filled(self) -> int:
        """How many answers have no gap left in them."""
        return sum(not self.has_gap(at) for at in self.answers.values())

    @property
    def is_other_version(self) -> bool:
        """Whether it was handed out with code that the lesson no longer has."""
        return any(c.intact and c.source not in self.scheme.ids for c in self.code.values())

    @property
    def is_solution_edition(self) -> bool:
        """Whether its answers were in it when it was handed out."""
        return any(
            self.code[at].intact and self.code[at].source == with_solutions(q.solved) != q.blank
            for q, at in self.answers.items()
        )

    def is_blank(self, at: int) -> bool:
        return self.cells[at].intact and self.has_gap(at)

    def has_gap(self, at: int) -> bool:
        return bool(_GAP.search(self.cells[at].source))

    def _find(self, question: Question) -> int:
        """The cell that answers the question, or -1."""

        def fit(at: int) -> tuple[bool, int, bool, bool, float]:
            cell = self.cells[at]
            a, b = (re.findall(r"\w+", text)[:500] for text in (cell.source, question.solved))
            return (
                bool(cell.id) and cell.id == question.cell_id,
                len(question.names & bound(cell.source)),
                cell.heading.split(":")[-1] == question.heading.split(":")[-1],  # numbers change
                not cell.intact or self.has_gap(at),
                SequenceMatcher(None, a, b).ratio(),
            )

        others = {each.cell_id for each in self.scheme.questions} - {"", question.cell_id}
        candidates = [
            at
            for at, cell in self.code.items()
            if cell.id not in others
            and (cell.source == question.blank or cell.source not in self.scheme.ids)
            and (cell.id == question.cell_id != "" or question.names & bound(cell.source))
        ]
        best = max(candidates, key=fit, default=-1)
        if best >= 0 and self.is_blank(best):
            # The gap was left alone, so the answer may be in a cell of the student's own.
            own = [at for at in candidates if not self.cells[at].issued]
            best = max((at for at in own if fit(at)[1] >= fit(best)[1]), key=fit, default=best)
        return best

    def moments(self, question: Question) -> list[int]:
        """The cells after which to judge, until one passes.

        An answer takes in the student's own cells below it, as far as the lesson's next cell.
        Any of those that rebinds the answer's names begins another try.
        """
        tries = [self.answers[question]]
        for at, cell in enumerate(self.cells[tries[0] + 1 :], start=tries[0] + 1):
            if cell.kind != "code":
                if cell.issued or _HEADING.match(cell.source):
                    break
            elif "passed(" in cell.source or (cell.issued and "check(" not in cell.source):
                break
            elif question.names & bound(cell.source):
                tries.append(at)
            elif not cell.intact:
                tries[-1] = at
        return tries

    def needed(self) -> list[int]:
        """The code cells to run: up to the last answer, less the lesson's own that bear on none."""
        end = max(self.moments(question)[-1] for question in self.answers)
        cells = {at: cell.source for at, cell in self.code.items() if at <= end}
        spare = {at for at in cells if self.code[at].intact and is_aside(cells[at])}
        spare -= {*self.answers.values()}
        while True:
            sources = [cells[at] for at in cells.keys() - spare]
            used = set().union(*map(read, sources + [each.expression for each in self.answers]))
            if not (wanted := {at for at in spare if used & bound(cells[at])}):
                return sorted(cells.keys() - spare)
            spare -= wanted

    def writing(self) -> list[tuple[str, str]]:
        """Each question that the student wrote under, or should have, and what they wrote."""
        written: dict[str, list[str]] = {}
        prompt = ""
        for cell in self.cells:
            text = cell.source.strip()
            if cell.kind == "code" or not text or text.startswith("<details"):
                continue
            if not cell.intact:
                written.setdefault(prompt, []).append(text.removeprefix("**Your answer:**").strip())
            elif text.startswith("**Your answer"):
                written.setdefault(prompt, [])
            else:
                prompt = text[max((each.start() for each in _HEADING.finditer(text)), default=0) :]
        return [(prompt, "\n\n".join(texts)) for prompt, texts in written.items()]
