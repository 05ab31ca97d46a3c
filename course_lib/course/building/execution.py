"""A fresh kernel of this environment, and a lesson run in one from top to bottom."""

import copy
import os
import re
import tempfile
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import Empty
from subprocess import DEVNULL
from threading import Event, Thread
from typing import Any

import psutil
from jupyter_client import AsyncKernelClient, KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from ...paths import notebooks_dir
from ..errors import CourseError
from ..masters.lesson import first_lines, notebook, tags
from ..masters.outputs import complaints, tidy, undescribed_figures
from . import claims

CELL_SECONDS = 600
_STARTS = 3
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def kernel_environment(folder: Path, strict: bool) -> dict[str, str]:
    """The environment variables of a kernel that runs a lesson in `folder`, unattended."""
    inherited = {k: v for k, v in os.environ.items() if k not in ("COURSE_STRICT", "MPLBACKEND")}
    return {
        **inherited,
        "COURSE_CHECKS": str(notebooks_dir() / "checks"),  # and none from a folder above
        **({"COURSE_STRICT": "1"} if strict else {}),
        "COURSE_PROGRESS": "0",
        "IPYTHONDIR": str(folder / ".ipython"),  # none of this user's start-up scripts
        "PYTHONHASHSEED": "0",  # sets print in the same order every time
    }


class FreshKernel:
    """A kernel in an empty `folder`. It dies if `stop` is set. Call `close` when done."""

    def __init__(self, stop: Event, strict: bool, **environment: str) -> None:
        # Another program can take a TCP port between its choice and its use, which ends the kernel.
        for starts_left in reversed(range(_STARTS)):
            self._start(stop, strict, environment)
            with ExitStack() as unless_kept:
                unless_kept.callback(self.close)
                if not starts_left or self._survives_its_start():
                    unless_kept.pop_all()
                    return

    def _start(self, stop: Event, strict: bool, environment: dict[str, str]) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.folder = Path(self._scratch.name).resolve()
        # With no folders to search, "python3" can only mean the Python that is running now.
        self.manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        # Sockets in the folder need no port, but their path must be short.
        if os.name == "posix" and len(os.fsencode(self.folder)) < 90:
            self.manager.transport, self.manager.ip = "ipc", str(self.folder / ".kernel")
        self.manager.start_kernel(
            extra_arguments=["--HistoryManager.hist_file=:memory:"],
            cwd=str(self.folder),
            env=kernel_environment(self.folder, strict) | environment,
            stdout=DEVNULL,
            stderr=DEVNULL,
        )
        launcher: Any = self.manager.provisioner
        self._process = psutil.Process(launcher.pid)
        Thread(target=self._heed, args=[stop], daemon=True).start()

    def _survives_its_start(self) -> bool:
        client, deadline = self.deaf_client(), time.monotonic() + CELL_SECONDS
        try:
            client.kernel_info()
            while self.manager.is_alive() and time.monotonic() < deadline:
                with suppress(Empty):
                    return bool(client.get_shell_msg(timeout=0.1))
            return False
        finally:
            client.stop_channels()

    def deaf_client(self) -> Any:
        """A client that gets replies but no output, so no flood of it can fill this process."""
        client = self.manager.client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        return client

    def processes(self) -> list[psutil.Process]:
        """The kernel's process, and all that it has started."""
        with suppress(psutil.Error):
            return [self._process, *self._process.children(recursive=True)]
        return []

    def close(self) -> None:
        self._kill()
        self.manager.shutdown_kernel(now=True)
        self._scratch.cleanup()

    def _heed(self, stop: Event) -> None:
        process = self._process  # of this start, and not of a later one
        while process.is_running():
            if stop.wait(0.2):
                return self._kill()

    def _kill(self) -> None:
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()


def execute(
    lesson: NotebookNode,
    name: str,
    *,
    strict: bool = True,
    stop: Event | None = None,
    text: str = "",
) -> NotebookNode:
    """A copy of `lesson` with fresh outputs, made in an empty folder.

    An error, a warning or a figure without alt text is reported under the lesson's `name`. If
    `strict`, so is a check that does not pass. Setting `stop` ends the run. Claims that fail
    don't: all are reported at the end, by their lines in the master's `text` if that is given.
    """
    lesson, problems = copy.deepcopy(lesson), []
    starts = first_lines(lesson.cells, text)
    with closing(FreshKernel(stop or Event(), strict)) as kernel:
        kernel.manager.client_factory = AsyncKernelClient
        # A first start under a virus scanner can be very slow.
        client = NotebookClient(
            lesson, kernel.manager, timeout=CELL_SECONDS, startup_timeout=CELL_SECONDS
        )
        channels = client.start_new_kernel_client()
        for at, cell in enumerate(lesson.cells):
            opening = cell.source.strip().partition("\n")[0]
            where = f"{name}, cell {at + 1} ({opening})"
            trouble = cell.cell_type == "code" and _run(client, at, kernel.folder)
            for line, report in claims.failures(cell):
                place = f"{name}.py, line {starts[at] + line}" if text else f"{where}, line {line}"
                problems.append(f"{place}: this claim no longer holds:\n  {report}")
            if trouble:
                problems.append(f"{where} {trouble}")
                break
        channels.stop_channels()
    if problems:
        raise CourseError("\n".join(problems))
    return notebook(lesson.cells)


def _run(client: NotebookClient, at: int, folder: Path) -> str:
    """Give one cell its outputs. Returns what went wrong, if anything did."""
    cell = client.nb.cells[at]
    source = cell.source
    cell.source = claims.stand_in(source) if "claims" in tags(cell) else source
    try:
        client.execute_cell(cell, at, execution_count=client.code_cells_executed + 1)
    except CellExecutionError as error:
        return "failed:\n" + _COLOUR.sub("", error.traceback).rpartition("-" * 40 + "\n")[2].strip()
    except CellTimeoutError:
        return f"was still running after {CELL_SECONDS} s."
    except DeadKernelError:
        return "ended its kernel."
    cell.source, cell.outputs = source, tidy(cell.outputs, folder)
    if warning := complaints(cell.outputs):
        return f"gave a warning:\n{warning}"
    if undescribed_figures(cell.outputs):
        return 'drew a figure without alt text. End it with plots.show("what it shows").'
    return ""
