"""Calls a student's function so that whatever goes wrong becomes a verdict."""

import dis
import inspect
import io
import random
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

from ...arguments import shown
from .budget import Budget, Endless, TooGreedy, TooSlow, is_students
from .plain_data import MUTABLE, copied, same, spelt
from .python_errors import meaning
from .registry import Exercise
from .shapes import DOTS, columns, conform
from .trial import current_trial, note_progress
from .verdict import Known, Plain, Unattempted, Wrong

_SEED = 1948
_REPLAYED_CALLS = 30
# A slow function's sample ends after this many lines or CPU-seconds, and is smaller.
_SAMPLE_WORK, _SAMPLE_SECONDS = 8_000_000, 6.0
_NO_DRAW = (
    "Your function never draws from the `rng` it is given. It may give a mean in place of a draw, "
    "never reach its draw, or make a generator of its own."
)
_USE_RNG = (
    "Draw every random number from the `rng` that your function is given, as in `rng.random()`, "
    "so that a seed fixes the result."
)


class _Sink(io.TextIOBase):
    used = False

    def write(self, text: str) -> int:
        self.used = True
        return len(text)


class Guarded:
    """A student's function. Give its arguments by name, all but `rng`, which is supplied."""

    def __init__(self, function: Any, exercise: Exercise) -> None:
        self._takes = exercise.takes or ()
        _require_function(function, self._takes)
        self._function = function
        self._exercise = exercise
        self._output = _Sink()
        self._trial = current_trial.get()
        self._latest: tuple[int, dict[str, Any]] = 0, {}
        self.batches = self.longest_call = 0
        self.cut_short = False

    @property
    def last_call(self) -> str:
        if not self.batches:
            return ""
        given = self._latest[1]
        listed = [name if name == "rng" else f"{name}={spelt(given[name])}" for name in self._takes]
        return f"{getattr(self._function, '__name__', 'it')}({', '.join(listed)})"

    @property
    def printed(self) -> bool:
        return self._output.used

    def __call__(self, **arguments: Any) -> Any:
        """The result of one call, in the standard form of the exercise's shape."""
        return conform(self.raw(**arguments), self._exercise.shape, "your function's result")

    def raw(self, **arguments: Any) -> Any:
        """The result of one call, whatever its shape."""
        return self._replayed(1, arguments)[0][0]

    def sample(self, calls: int, /, **arguments: Any) -> Any:
        """The results of many calls, as columns. The function must draw from `rng`.

        There may be fewer than `calls`: for a slow function, and while edits are being tried.
        """
        results, drew = self._replayed(calls, arguments)
        shape = self._exercise.shape
        try:
            results = [conform(each, shape, "your function's result") for each in results]
        except Wrong as fault:
            if not drew and results[0] is not None:
                fault.args = (f"{fault} {_NO_DRAW}",)
            raise
        if not drew:
            raise Wrong(f"{_NO_DRAW} {_USE_RNG}")
        note_progress((self.batches, "shape"))
        return columns(results, shape)

    def repeated_with(self, function: Any) -> list[Any]:
        """What another function gives in the latest batch of calls."""
        return Guarded(function, self._exercise)._replayed(*self._latest)[0]

    def _replayed(self, calls: int, arguments: dict[str, Any]) -> tuple[list[Any], bool]:
        """The results, and whether `rng` was used; the first few must repeat with the seed."""
        if arguments.keys() != set(self._takes) - {"rng"}:
            raise TypeError(f"The judge gave {list(arguments)} to a function of {self._takes}")
        self._latest = calls, arguments
        self.batches += 1
        seed, first = [_SEED, self.batches], []
        if trial := self._trial:
            seed, calls = [*seed, trial.seed], round(calls**trial.power)
        if not trial or trial.power == 1:
            rng = np.random.default_rng(seed)
            first = copied(self._run(min(calls, _REPLAYED_CALLS), arguments, rng))
        rng = np.random.default_rng(seed)
        unused = _position(rng)
        results = self._run(calls, arguments, rng)
        if not same(first[: len(results)], results[: len(first)]):
            raise Plain(
                "The same inputs gave two different results. Your function makes a generator of "
                "its own, uses one from outside, or keeps something from one call to the next. "
                + (_USE_RNG if "rng" in self._takes else "Nothing in it should be random.")
            )
        note_progress(self.batches)
        return results, _position(rng) != unused

    def _run(self, calls: int, arguments: dict[str, Any], rng: np.random.Generator) -> list[Any]:
        given = [rng if name == "rng" else arguments[name] for name in self._takes]
        mutable = [i for i, value in enumerate(given) if isinstance(value, MUTABLE)]
        results: list[Any] = []
        began = 0.0
        with self._surroundings() as budget:
            while len(results) < calls:
                if len(results) == 1:  # the first call may have had to compile a model
                    began = budget.seconds
                spent = max(budget.work / _SAMPLE_WORK, (budget.seconds - began) / _SAMPLE_SECONDS)
                if results and spent > (0.25 if self.cut_short else 1):
                    self.cut_short = True
                    break
                copies = given.copy()
                for i in mutable:
                    copies[i] = copied(given[i])
                budget.renew()
                try:
                    results.append(self._function(*copies))
                except (Exception, Endless, SystemExit) as error:
                    raise self._explained(error) from None
                self.longest_call = max(self.longest_call, budget.lines)
                for i in mutable:
                    self._require_unchanged(self._takes[i], given[i], copies[i])
        return results

    @contextmanager
    def _surroundings(self) -> Iterator[Budget]:
        output: Any = self._output
        trial, max_lines = self._trial, self._exercise.max_lines
        if trial and trial.max_lines:
            room = 1 if self.batches <= trial.short_batches else 10
            max_lines = min(max_lines, trial.max_lines * room)
        hasty = trial is not None and trial.power < 1
        budget = Budget(max_lines, patient=not hasty)
        try:
            with (
                nullcontext() if hasty else _no_global_draws(),
                warnings.catch_warnings(action="ignore"),
                redirect_stdout(output),
                redirect_stderr(_Sink()),
                budget.enforced(),
            ):
                yield budget
        finally:
            if trial:
                trial.work += budget.work

    def _require_unchanged(self, name: str, before: Any, after: Any) -> None:
        if name not in self._exercise.may_change and not same(before, after):
            raise Known(
                f"Your function changes `{name}` in place, so whoever called it loses the old "
                f"values. Make a copy with `{name}.copy()`, and change only the copy.",
                f"It went from {spelt(before)} to {spelt(after)}.",
            )

    def _explained(self, error: BaseException) -> Exception:
        if self._trial:
            return Wrong(type(error).__name__)
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if is_students(frame.filename)]
        if isinstance(error, NotImplementedError):
            if own and own[-1].name != own[0].name:
                return Unattempted(f"This needs `{own[-1].name}`, so write that first.")
            return Unattempted(
                "Replace the `raise NotImplementedError` line with your code, then run that cell "
                "and this check again."
            )
        if isinstance(error, TypeError | AttributeError) and "ellipsis" in str(error):
            return Unattempted(f"This needs a value that is still `...`. {DOTS}")
        if isinstance(error, TooSlow):
            return Wrong(
                f"Your function {error}, so the check stopped it. It may be right, and only slow. "
                "Is a loop longer than it need be, or could NumPy do its work in one call?",
                cause="too slow to check",
            )
        if isinstance(error, Endless):
            seen, cause = f"Your function {error}, so the check stopped it.", "does not finish"
            text = (
                f"{seen} Unless it is very slow, a loop never ends: does something in it change, "
                "so that its condition becomes false?"
            )
        else:
            cause = f"stops with {type(error).__name__}"
            text = seen = f"Your function stopped with {type(error).__name__}: {str(error)[:300]}"
        for frame in own[:1] + [last for last in own[-1:] if last.name != own[0].name]:
            opening = "It was in" if frame is own[0] else "That led to"
            text += f"\n{opening} `{frame.name}`, at line {frame.lineno} of its cell:"
            text += f"\n    {frame.line}"
        code = own[-1].line or "" if own else ""
        text += f"\n{meaning(error, code, self._latest[1], self._exercise.errors)}".rstrip()
        return (Plain if type(error) in (NameError, TooGreedy) else Wrong)(
            text, seen=seen, cause=cause
        )


def _require_function(function: Any, takes: tuple[str, ...]) -> None:
    if function is ...:
        raise Unattempted(DOTS)
    if not callable(function):
        raise Plain(
            f"This check needs your function itself, but it was given {shown(function)}. "
            "Write the function's name alone, with no brackets after it.",
            cause="not a function",
        )
    if inspect.isfunction(function):
        steps = [] if current_trial.get() else dis.get_instructions(function)
        if any(step.opname == "LOAD_GLOBAL" and step.argval in ("exit", "quit") for step in steps):
            raise Plain("`exit` and `quit` stop the whole kernel. To leave a function, `return`.")
    expected = f"Your function should take ({', '.join(takes)}), in that order"
    try:
        signature = inspect.signature(function)
    except ValueError:  # some built-in functions have none
        return
    names = list(signature.parameters)
    mismatch = Plain(f"{expected}, but it takes ({', '.join(names)}).", cause="wrong arguments")
    try:
        signature.bind(*takes)
    except TypeError:
        raise mismatch from None
    pairs = zip(names, takes, strict=False)
    if any(name != wanted and name in takes for name, wanted in pairs):
        raise mismatch


@contextmanager
def _no_global_draws() -> Iterator[None]:
    """Reject draws from the shared generators, and leave those as they were."""
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        yield
    finally:
        used_numpys = not same(numpys, np.random.get_state())  # noqa: NPY002
        used_pythons = pythons != random.getstate()
        random.setstate(pythons)
        if used_numpys:
            np.random.set_state(numpys)  # noqa: NPY002
            raise Plain(
                "Your function draws from NumPy's shared generator, through `np.random` or through "
                f"scipy's `rvs` without `random_state=rng`. {_USE_RNG}"
            )
        if used_pythons:
            raise Plain(f"Your function draws from Python's `random` module. {_USE_RNG}")


def _position(rng: Any) -> tuple[Any, int]:
    return rng.bit_generator.state, rng.bit_generator.seed_seq.n_children_spawned
