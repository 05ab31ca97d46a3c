"""A kernel under a time and memory cap, which picks up where it was if a cell kills it."""

import ast
import time
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty
from threading import Event
from typing import Any

import psutil

from ..building.execution import FreshKernel
from ..errors import CourseError

SECONDS_TO_START = 120
SECONDS_TO_HEED_INTERRUPT = 3
MAX_STOPS = 10
_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass(frozen=True)
class Caps:
    """Seconds for a cell and gigabytes for a kernel. Setting `cancelled` ends every kernel."""

    seconds: float
    memory: float
    cancelled: Event = field(default_factory=Event)


class Failed(Exception):
    """Some code didn't finish. The message ends a sentence that begins "The cell"."""


class Kernel:
    """Starts when first needed, with the code `setup`. Call `close` when done."""

    def __init__(self, setup: str, environment: dict[str, str], caps: Caps) -> None:
        self._setup, self._environment, self._caps = setup, environment, caps
        self._history: list[str] = []
        self._stops = 0
        self._kernel: Any = None

    def run(self, code: str) -> None:
        """Run a cell. It is run again in any later kernel, unless it brought this one down."""
        self._revive()
        try:
            self._ask(code, {}, self._caps.seconds)
        finally:
            if self._kernel:
                self._history.append(code)

    def evaluate(self, expression: str, seconds: float) -> str:
        """The value of an expression that gives a string."""
        self._revive()
        result = self._ask("", {"value": expression}, seconds)["user_expressions"]["value"]
        return ast.literal_eval(_unless_error(result)["data"]["text/plain"])

    def close(self) -> None:
        if self._kernel:
            self._client.stop_channels()
            self._kernel.close()
            self._kernel = None

    def _revive(self) -> None:
        while self._stops < MAX_STOPS and not self._kernel:
            self._start()
            for at, code in enumerate(self._history):
                with suppress(Failed):
                    self._ask(code, {}, self._caps.seconds)
                if not self._kernel:
                    del self._history[at]
                    break
        if self._stops >= MAX_STOPS:
            raise Failed(f"was not run, since {MAX_STOPS} before it had to be stopped")

    def _start(self) -> None:
        self._kernel = FreshKernel(self._caps.cancelled, strict=False, **self._environment)
        self._client = self._kernel.deaf_client()
        try:
            self._ask(self._setup, {}, SECONDS_TO_START)
        except Failed as reason:
            raise CourseError(
                f"Before any student's code had run, a kernel {reason}.\n"
                "Check --memory, the lesson's judges, and what `course doctor` says."
            ) from None

    def _ask(self, code: str, expressions: dict[str, str], seconds: float) -> dict[str, Any]:
        self._client.execute(
            code, silent=True, user_expressions=expressions, allow_stdin=False, stop_on_error=False
        )
        reply = self._reply(seconds)
        if reply is None:
            self._kernel.manager.interrupt_kernel()  # which keeps what the cell has defined so far
            if self._reply(SECONDS_TO_HEED_INTERRUPT) is None:
                self.close()
            self._stops += 1
            raise Failed(f"was still running after {seconds:g} seconds")
        return _unless_error(reply)

    def _reply(self, seconds: float) -> dict[str, Any] | None:
        deadline, reply = time.monotonic() + seconds, None
        while reply is None and time.monotonic() < deadline:
            with suppress(Empty):
                reply = self._client.get_shell_msg(timeout=_SECONDS_BETWEEN_LOOKS)["content"]
            alive = self._kernel.manager.is_alive()
            if not alive or self._gigabytes() > self._caps.memory:
                self.close()
                self._stops += 1
                raise Failed(
                    f"used over {self._caps.memory:g} GB of memory" if alive else "crashed"
                )
        return reply

    def _gigabytes(self) -> float:
        total = 0
        for process in self._kernel.processes():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 1e9


def _unless_error(reply: dict[str, Any]) -> dict[str, Any]:
    if reply["status"] == "ok":
        return reply
    if reply.get("ename") == "StdinNotImplementedError":
        raise Failed("asked for input, which nobody is there to type")
    raise Failed(
        f"stopped with {reply.get('ename')}: {reply.get('evalue', '')[:300]}".rstrip(": .")
    )
