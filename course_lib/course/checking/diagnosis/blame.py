"""What the edits that pass are evidence of.

An edit may only make up for a slip in another line. So a line is accused alone only if no edit
elsewhere would do as well, or if the judge's `quantities` show the other lines to be right.
"""

import ast
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ..plain_data import copied
from ..registry import Exercise
from ..trial import Trial, tried
from .edit import TOOLS, Edit, built, rebuilt
from .formula_slips import steps
from .repairs import Search
from .slips import FAR_FETCHED, PLAIN_SLIP, RANKS
from .student_code import Program, harmless, names

_DRAWS = 6  # of a random formula, from one seed: enough that two can't agree by chance


@dataclass
class Suspects:
    """One slip: the edits that undo it, each in a different line, and the likeliest first."""

    edits: list[Edit]
    sources: list[ast.Assign] = field(default_factory=list)  # which may be at fault in their place
    left: str = ""  # the known mistake that would remain


class Blame:
    def __init__(self, exercise: Exercise, program: Program, search: Search) -> None:
        self._search, self._program, self._piece = search, program, program.pieces[0]
        self._variables = {**program.namespace, **program.seen[self._piece], **TOOLS, "np": np}
        self._right = [self._value(built(text)) for text in exercise.quantities.values()]
        self._steps = steps(self._piece.tree)

    def slips(self, ran: bool) -> list[Suspects]:
        """One slip or two, whose mending makes the answer pass. `ran` is false if it crashed."""
        search = self._search
        edits = search.single(search.likely) or search.twins() or search.single(search.edits)
        unfinished = search.cut_short
        if ran and all(map(self._vague, edits)):
            edits = search.single(search.formulas) or edits
        edits = edits or search.single(search.edits)
        if ran and not edits:
            firsts = search.promising(lambda edit: self._support(edit) / 2)
            edits = search.pair(firsts[:1]) or search.pair([] if unfinished else firsts[1:4])
            for first in islice(filter(self._credible, firsts), 0 if edits else 2):
                if left := search.known_after(first):
                    return [Suspects([first], left=left)]
        return [self._suspects(edit, [e for e in edits if e is not edit]) for edit in edits]

    def sole_slip(self) -> list[Suspects]:
        """A likely slip, if it is the only way in which the answer can be mended."""
        search = self._search
        for edit in search.single(search.likely):
            if RANKS[edit.kind] <= PLAIN_SLIP:
                return [Suspects([edit])]
            if self._support(edit) >= 0 and not self._sources(edit):
                rivals = search.rivals(edit, [], search.edits)
                if not search.cut_short and self._uncleared([edit, *rivals]) == [edit]:
                    return [Suspects([edit])]
        return []

    def _suspects(self, edit: Edit, beside: list[Edit]) -> Suspects:
        search, edits = self._search, [edit]
        if RANKS[edit.kind] <= PLAIN_SLIP:
            return Suspects(edits)
        if edit.kind != "wrong formula":
            # An omission can be made good anywhere, so it is no rival to a well-founded slip.
            support, rank = self._support(edit), max(RANKS[edit.kind], edit.rank)
            founded = support > 0 or (support == 0 and rank < FAR_FETCHED)
            among = [each for each in search.edits if not founded or RANKS[each.kind] < FAR_FETCHED]
            homes = self._piece, self._program.home(edit.places[0])
            among = [each for each in among if self._program.home(each.places[0]) in homes]
            edits += search.rivals(edit, beside, among)
        edits = self._uncleared(edits) or edits
        return Suspects(edits[:3], self._sources(edits[0]) if len(edits) == 1 else [])

    def _credible(self, edit: Edit) -> bool:
        """Whether to believe an edit that only leaves a known mistake. Many would fit a law."""
        if self._search.drawn or edit.kind.startswith("extra"):
            return self._support(edit) > 0
        return edit.rank < FAR_FETCHED and self._support(edit) >= 0 and not self._sources(edit)

    def _vague(self, edit: Edit) -> bool:
        """Whether it only puts one value in another's place, and says nothing of the slip."""
        bypass = edit.kind == "wrong variable" and edit.rank >= FAR_FETCHED and self._sources(edit)
        return bool(bypass) or edit.kind == "wrong quantity"

    def _uncleared(self, edits: list[Edit]) -> list[Edit]:
        """Without those that spoil a right quantity, or bypass a line that should give one."""
        accused = {line for edit in edits if self._support(edit) > 0 for line in edit.lines}
        return [
            edit
            for edit in edits
            if self._support(edit) >= 0
            and not any(source.lineno in accused for source in self._sources(edit))
        ]

    def _support(self, edit: Edit) -> int:
        """1 if it makes a line give one of the right quantities, and -1 if it spoils one."""
        for step in self._steps if self._right else ():
            if step.lineno in edit.lines and step not in edit.changes:
                new = rebuilt(step.value, edit.changes)
                return self._is_right(new) - self._is_right(step.value)
        return 0

    def _sources(self, edit: Edit) -> list[ast.Assign]:
        """The lines whose results the edit throws away, and which it therefore doesn't clear."""
        still_read = {node.id for node in names(rebuilt(self._piece.tree, edit.changes), ast.Load)}
        dropped = {node.id for node in self._piece.reads} - still_read
        return [
            step
            for step, name in self._steps.items()
            if name in dropped and step.lineno not in edit.lines
            if not isinstance(step.value, ast.Name | ast.Subscript)
            and not self._is_right(step.value)
        ]

    def _is_right(self, formula: ast.expr) -> bool:
        value = self._value(formula)
        return value is not None and any(
            right is not None and right.shape == value.shape and np.allclose(value, right, 1e-9, 0)
            for right in self._right
        )

    def _value(self, formula: ast.expr) -> np.ndarray | None:
        """Its values at the start of the call that failed, unless all are 0, which says little."""

        def worked_out() -> np.ndarray:
            code = compile(ast.Expression(formula), "<edited>", "eval")
            variables = {**copied(self._variables), "rng": np.random.default_rng(0)}
            return np.array([eval(code, variables) for _ in range(_DRAWS)], dtype=float)

        value = tried(Trial(0), worked_out) if harmless(formula, may_draw=True) else None
        return value if isinstance(value, np.ndarray) and value.any() else None
