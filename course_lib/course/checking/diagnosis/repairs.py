"""Searches for one edit, or two, after which the exercise's own judge passes the answer.

Each edit is judged with tiny samples, which stops nearly all of them. The few that are left are
judged with larger ones, and at last in full, with fresh random numbers and a stricter standard.
"""

import ast
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product
from math import inf
from typing import Any

from ..budget import Budget
from ..guarded import Guarded
from ..plain_data import same
from ..registry import Exercise
from ..shapes import conform
from ..trial import Trial, tried
from ..verdict import Known
from .edit import Edit, built, together, with_repeats
from .formula_slips import formula_edits, quantity_edits
from .slips import FAR_FETCHED
from .statement_slips import statement_edits
from .student_code import Piece, Program, sort_of

STAGE_WORK = 2_000_000  # for each stage of a search, in lines of Python: a second or so
STAGE_CPU_SECONDS = 2.5  # a backstop, since compiled code and the judge's own go uncounted
MAX_CPU_SECONDS = 10.0  # for all the stages that look for a mend
_WORK_OF_A_TRIAL = 1_000
POWERS = (0.45, 0.75, 1.0)
# A number has no other inputs to confirm an edit on, so leave out those that could hit it by luck.
_FOR_VALUES = {
    *("// for /", "missing brackets", "misplaced bracket", "operator", "wrong way round"),
    *("upside down", "wrong variable", "wrong entry", "comparison"),
}


def passes(exercise: Exercise, answer: Callable[[], Any], trial: Trial) -> bool:
    def judged() -> bool:
        if exercise.takes is not None:
            exercise.judge(Guarded(answer(), exercise))
            return True
        with Budget(exercise.max_lines, patient=False).enforced():
            value = answer()
        exercise.judge(conform(value, exercise.shape, "your answer"))
        return True

    return tried(trial, judged) is True


def seems_right(exercise: Exercise, function: Any) -> bool:
    return all(passes(exercise, lambda: function, Trial(power)) for power in POWERS[:2])


class Search:
    """Tries edits to `pieces`. `failed` is the function as the judge left it; None for a value."""

    def __init__(
        self, exercise: Exercise, program: Program, pieces: list[Piece], failed: Guarded | None
    ) -> None:
        self._exercise, self._program, self._failed = exercise, program, failed
        self.drawn = "rng" in (exercise.takes or ())
        self._work, self._deadline = 0, time.process_time() + MAX_CPU_SECONDS
        self._memo: dict[Any, Any] = {}
        self._unedited: dict[float, float] = {}
        self._as_it_was = self._behaviour([])
        self._gains: dict[Edit, float] = {}  # of each edit that has failed by itself
        edits = with_repeats(edit for piece in pieces for edit in self._edits(piece))
        self.likely = [edit for edit in edits if edit.rank < FAR_FETCHED]
        self.edits = edits
        self.formulas = list(quantity_edits(program.pieces[0].tree, exercise.quantities))
        self.cut_short = False  # whether the latest stage ended with edits left to try

    def single(self, edits: list[Edit]) -> list[Edit]:
        """The first of the edits, not yet tried, that makes the answer pass; if any does."""
        for edit in self._stage(edit for edit in edits if edit not in self._gains):
            self._gains[edit] = self._gain([edit])
            if self._gains[edit] == inf:
                return [edit]
        return []

    def promising(self, bonus: Callable[[Edit], float] = lambda edit: 0) -> list[Edit]:
        """The edits that got further than the answer did, and so may undo one slip of two."""
        no_worse = (edit for edit in self.likely + self.formulas if self._gains.get(edit, -1) >= 0)
        gains = {edit: self._gains[edit] + bonus(edit) for edit in no_worse}
        return sorted((edit for edit in gains if gains[edit] > 0), key=lambda edit: -gains[edit])

    def twins(self) -> list[Edit]:
        """The same slip made twice, where not every such place has it."""
        pairs = product(self.promising()[:10], self.likely)
        return self._pair((a, b) for a, b in pairs if (a.kind, a.pattern) == (b.kind, b.pattern))

    def pair(self, firsts: list[Edit]) -> list[Edit]:
        """One of these edits and any other, the likeliest first."""
        stages = self.likely, self.formulas, self.edits[len(self.likely) :]
        return self._pair((a, b) for seconds in stages for b in seconds for a in firsts)

    def _pair(self, pairs: Iterable[tuple[Edit, Edit]]) -> list[Edit]:
        apart = ([a, b] for a, b in pairs if a.changes.keys().isdisjoint(b.changes))
        return next((pair for pair in self._stage(apart) if self._gain(pair) == inf), [])

    def rivals(self, edit: Edit, beside: list[Edit], among: list[Edit]) -> list[Edit]:
        """Edits to other lines that would do as well as `edit`, with those `beside` it made too."""
        found: list[Edit] = []
        self._deadline = inf  # a mend has been found, and mustn't go unquestioned
        for other in self._stage(sorted(among, key=lambda each: each.kind != edit.kind)):
            taken = any(other.lines & each.lines for each in [edit, *beside, *found])
            if taken or any(map(other.overlaps, beside)) or (other in self._gains and not beside):
                continue
            if self._gain([other, *beside], in_full=False) == inf:
                found.append(other)
        return found

    def known_after(self, edit: Edit) -> str:
        """The known mistake that is left once this edit is made, if one is."""
        try:
            self._exercise.judge(Guarded(self._edited([edit]), self._exercise))
        except Exception as fault:
            return str(fault).partition("\n")[0] if isinstance(fault, Known) else ""
        return ""

    def _stage(self, items: Iterable[Any]) -> Iterator[Any]:
        """The items, for as long as one stage's allowance lasts."""
        work = self._work + STAGE_WORK
        seconds = min(time.process_time() + STAGE_CPU_SECONDS, self._deadline)
        self.cut_short = False
        for item in items:
            self.cut_short = self._work > work or time.process_time() > seconds
            if self.cut_short:
                return
            yield item

    def _edits(self, piece: Piece) -> Iterator[Edit]:
        scope = self._program.scope(piece)
        edits = list(formula_edits(piece.tree, scope))
        if not self._failed:
            given = Edit("", (), {piece.tree.body[-1].value: None})  # what `check` was given
            yield from (e for e in edits if e.kind in _FOR_VALUES and not e.overlaps(given))
            return
        edits[:0] = statement_edits(piece.tree, scope)
        for name, reads in self._program.borrowed(piece).items():
            value = self._program.namespace[name]
            for term in piece.arguments if callable(value) else scope.like(None, reads[-1]):
                if scope.sorts[term] in (sort_of(value), "unknown"):
                    changes = dict.fromkeys(reads, built(term))
                    edits.append(Edit("notebook variable", tuple(reads), changes))
            for node in ast.walk(piece.tree):  # as in `params["beta"]`
                if isinstance(node, ast.Subscript) and node.value in reads:
                    for term in scope.like("number", node):
                        edits.append(Edit("notebook variable", (node,), {node: built(term)}, name))
        later = 0 if piece is self._program.pieces[0] else 2
        yield from (replace(e, extra_rank=e.extra_rank + later) if later else e for e in edits)

    def _gain(self, edits: list[Edit], in_full: bool = True) -> float:
        """How many more of the judge's tests it passes with these edits; infinity for all."""
        for power in POWERS if self.drawn else POWERS[::2] if self._failed else POWERS[2:]:
            if self.drawn and power == 1 and not in_full and not self._slight():
                break
            if (progress := self._progress(edits, power)) < inf:
                return progress - self._before(power)
            if self.drawn and power == POWERS[0] and self._changes_nothing(edits):
                return 0
        # A fault that only a full sample shows might be missed once by luck, but not twice.
        return 0 if self._slight() and self._progress(edits, 1, seed=2) < inf else inf

    def _changes_nothing(self, edits: list[Edit]) -> bool:
        return same(self._behaviour(edits), self._as_it_was, 1e-9)

    def _slight(self) -> bool:
        return self.drawn and self._before(POWERS[1]) == inf

    def _before(self, power: float) -> float:
        if power not in self._unedited:
            self._unedited[power] = self._progress([], power)
        return self._unedited[power]

    def _progress(self, edits: list[Edit], power: float, seed: int = 1) -> float:
        """The number of the judge's tests that it passes, or infinity for all."""
        trial = self._trial(power, seed)
        passed = passes(self._exercise, lambda: self._edited(edits), trial)
        self._work += trial.work + _WORK_OF_A_TRIAL
        return inf if passed else len(trial.tests_passed)

    def _trial(self, power: float, seed: int = 1) -> Trial:
        trial = Trial(power, seed, memo=self._memo)
        if self._failed and power < 1:
            # Many edits make an endless loop, so allow little more than the answer itself needed.
            trial.max_lines = 8_000 + 10 * self._failed.longest_call
            trial.short_batches = self._failed.batches
        return trial

    def _edited(self, edits: list[Edit]) -> Any:
        return self._program.run(together(edits))

    def _behaviour(self, edits: list[Edit]) -> Any:
        """What it gives on the call that failed."""
        failed, trial = self._failed, self._trial(0.6)
        results = failed and tried(trial, lambda: failed.repeated_with(self._edited(edits)))
        self._work += trial.work
        return str(results) if isinstance(results, BaseException) else results
