"""Cell outputs in the form that is stored: the same on every run and every computer."""

import base64
import copy
import os
import re
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode

from ...paths import data_dir
from .lesson import tags

_WIDGET = "application/vnd.jupyter.widget-view+json"
_SHOWN_WARNING = re.compile(r"^.*:\d+: (NegativeStateWarning: .*\n)(?:  .*\n)?", re.MULTILINE)
_FIRST_USE = re.compile(r"^Matplotlib is building the font cache.*\n", re.MULTILINE)
_ADDRESS = re.compile(r" at 0x[0-9A-Fa-f]{6,}")


def portable(text: str, folder: Path | None = None) -> str:
    """`text` without memory addresses, or the path to the project or to the working `folder`."""
    text = _FIRST_USE.sub("", _SHOWN_WARNING.sub(r"\1", text))
    for root in (folder, data_dir().parent):
        if root:
            text = text.replace(f"{root}{os.sep}", "")
    return _ADDRESS.sub("", text)


def tidy(outputs: list[NotebookNode], folder: Path | None = None) -> list[NotebookNode]:
    """The outputs with split streams joined, text made portable, and widgets as their stills."""
    tidied = []
    for is_stream, group in groupby(outputs, lambda output: output.output_type == "stream"):
        run = list(group)
        if not is_stream:
            tidied += run
            continue
        for name in ("stdout", "stderr"):  # a kernel flushes the two in no fixed order
            if text := portable("".join(each.text for each in run if each.name == name), folder):
                tidied.append(NotebookNode(output_type="stream", name=name, text=text))
    for data in (output.data for output in tidied if "data" in output):
        data.pop(_WIDGET, None)
        data |= {kind: portable(data[kind], folder) for kind in data if kind.startswith("text/")}
    return tidied


def keep_timings(executed: NotebookNode, stored: NotebookNode | None) -> None:
    """Give each unchanged `timing` cell the output it had, so that a rebuild changes nothing."""
    # An id is the hash of the source that the stored output was made from.
    earlier = {cell.get("id"): cell for cell in stored.cells} if stored else {}
    for cell in executed.cells:
        if "timing" in tags(cell) and earlier.get(cell.id, {}).get("outputs"):
            cell.outputs = tidy(copy.deepcopy(earlier[cell.id].outputs))
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = cell.execution_count


def picture(output: NotebookNode) -> tuple[str, bytes] | None:
    """The media type and the content of an output that is a picture."""
    data = output.get("data", {})
    if "image/png" in data:
        return "image/png", base64.b64decode(data["image/png"])
    if "image/svg+xml" in data:
        return "image/svg+xml", data["image/svg+xml"].encode("utf-8")
    return None


def alt_text(output: NotebookNode) -> str:
    """What a figure shows, in words."""
    kinds = ("image/png", "image/svg+xml")
    return "".join(output.metadata.get(kind, {}).get("alt", "") for kind in kinds).strip()


def undescribed_figures(outputs: list[NotebookNode]) -> int:
    """How many of these outputs are figures without alt text."""
    return sum("image/png" in output.get("data", {}) and not alt_text(output) for output in outputs)


def complaints(outputs: list[NotebookNode]) -> str:
    """What tidied outputs wrote to stderr, apart from the warning that the lessons teach."""
    return "\n".join(
        line
        for output in outputs
        if output.get("name") == "stderr"
        for line in output.text.splitlines()
        if line.strip() and not line.startswith("NegativeStateWarning: ")
    )
