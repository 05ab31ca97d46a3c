"""A master's two files, NN_name.py and NN_name.ipynb, and which of them was edited.

The .ipynb records the hash of every cell as it was last built. Modification times are no guide:
a git checkout scrambles them.
"""

import copy
import os
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ...files import replace
from ..errors import CourseError
from .lesson import cell_ids, check_cell, from_text, notebook_bytes, read_text, to_text


def stored_notebook(master: Path) -> NotebookNode | None:
    """The master's .ipynb, if it has one."""
    path = master.with_suffix(".ipynb")
    mend = f"Mend it, or move it away and it will be made again from {master.name}."
    return read_notebook(path, mend) if path.exists() else None


def read_notebook(path: Path, mend: str) -> NotebookNode:
    """The notebook in an .ipynb file. `mend` says what to do if it is damaged."""
    text = read_text(path)
    try:
        stored = nbformat.reads(text, as_version=4)
        cell_ids(stored.cells)
    except Exception as error:  # nbformat raises whatever a damaged file leads it into
        raise CourseError(f"{path} is not a valid notebook ({error}). {mend}") from None
    return stored


def built_ids(stored: NotebookNode) -> list[str]:
    """The ids of the cells as they were when this .ipynb was last built."""
    return stored.metadata.get("course", {}).get("built", "").split()


class Pair:
    """Both sides of a master. `lesson` has the edits of whichever side has them.

    `new_text` is what the .py must become, if the edits were made in the .ipynb.
    """

    def __init__(self, master: Path) -> None:
        self.master, self._ipynb = master, master.with_suffix(".ipynb")
        self._as_read = self._contents()
        self.text, self.new_text = read_text(master), ""
        self.lesson, self.stored = from_text(self.text, master), stored_notebook(master)
        paths = (master.parent, master, self._ipynb)
        self.writable = all(os.access(path, os.W_OK) for path in paths if path.exists())
        if self.stored:
            self._take_edits_from(self.stored)

    def _take_edits_from(self, stored: NotebookNode) -> None:
        in_py, built = cell_ids(self.lesson.cells), built_ids(stored)
        if cell_ids(stored.cells) in (in_py, built):
            return
        for number, cell in enumerate(stored.cells, start=1):
            check_cell(cell, f"{self._ipynb}, cell {number}")
        text = to_text(stored, self.text)
        edited = from_text(text, self._ipynb)
        in_ipynb = cell_ids(edited.cells)
        if in_py == in_ipynb or _has_edits_of(in_py, in_ipynb, built):
            return
        if not _has_edits_of(in_ipynb, in_py, built):
            raise CourseError(
                f"{self.master} and {self._ipynb.name} have both changed since the last build, and "
                "they differ. Neither was touched. Copy what you want to keep into the .py, "
                "move the .ipynb out of the folder, and build again."
            )
        self.lesson, self.new_text = edited, text

    def check_unchanged(self) -> None:
        """Stop if somebody saved either file after it was read."""
        if self._contents() != self._as_read:
            raise CourseError(
                f"{self.master.stem} was edited during the build. The edit is kept: build again."
            )

    def save(self, executed: NotebookNode) -> None:
        """Write both sides, with the outputs of `executed`."""
        stored = copy.deepcopy(executed)
        stored.metadata["course"] = {"built": " ".join(cell_ids(stored.cells))}
        if self.new_text:
            replace(self.master, self.new_text.encode("utf-8"))
        replace(self._ipynb, notebook_bytes(stored))
        # JupyterLab's jupytext refuses to open a pair whose .ipynb is the newer file.
        self.master.touch()

    def _contents(self) -> list[bytes]:
        return [path.read_bytes() for path in (self.master, self._ipynb) if path.exists()]


def _has_edits_of(one: list[str], other: list[str], built: list[str]) -> bool:
    """Whether `one` holds every edit that `other` does, so that taking it loses nothing.

    JupyterLab saves an edit to both sides, and one side may be edited further before a build.
    """
    if not built:
        return False
    if other == built:
        return True
    added, removed = set(other) - set(built), set(built) - set(other)
    same_order = [cell for cell in one if cell in other] == [cell for cell in other if cell in one]
    return added <= set(one) and removed.isdisjoint(one) and same_order
