import asyncio
import json
import sys
import time
from threading import Event

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_output

from course_lib.course.building.execution import execute
from course_lib.course.building.side_by_side import side_by_side
from course_lib.course.errors import CourseError
from course_lib.course.masters.lesson import notebook, notebook_bytes
from course_lib.course.masters.outputs import complaints, keep_timings, tidy


def lesson(*sources, **metadata):
    return notebook([new_code_cell(source, metadata=metadata) for source in sources])


def test_stored_outputs_hold_nothing_of_this_run_or_this_computer(tmp_path, monkeypatch):
    stray = tmp_path / "kernels" / "python3"
    stray.mkdir(parents=True)
    spec = {
        "argv": [sys.executable, "-c", "exit(1)"],
        "display_name": "Other",
        "language": "python",
    }
    (stray / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    executed = execute(
        lesson(
            f"import os, sys, time, warnings\nassert sys.executable == {sys.executable!r}",
            "print(os.environ['COURSE_STRICT'], flush=True)\nprint(os.environ['COURSE_PROGRESS'])",
            "import course_lib\nwarnings.warn('overdrawn', course_lib.NegativeStateWarning)",
            "print(os.path.abspath('mine.csv'), object())",
            "import ipywidgets\nipywidgets.IntSlider()",
        ),
        "01_first",
    )
    assert [[output.get("text") for output in cell.outputs] for cell in executed.cells[:4]] == [
        [],
        ["1\n0\n"],
        ["NegativeStateWarning: overdrawn\n"],
        ["mine.csv <object object>\n"],
    ]
    assert b"vnd.jupyter" not in notebook_bytes(executed)
    assert not any(cell.metadata for cell in executed.cells)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("1 / 0", r"\(1 / 0\) failed:\n(?s:.*)ZeroDivisionError: division by zero$"),
        ("import warnings\nwarnings.warn('careful')", r"gave a warning:\n.*UserWarning: careful"),
        ("display({'image/png': 'AAAA'}, raw=True)", "without alt text"),
        ("import os\nos._exit(1)", "ended its kernel"),
    ],
)
def test_trouble_is_reported_by_lesson_and_cell(source, message):
    with pytest.raises(CourseError, match=f"^01_first, cell 2 .*{message}"):
        execute(lesson("x = 1", source, "y = 2"), "01_first")


def test_an_interruption_ends_a_cell_that_never_would_and_what_it_started(tmp_path):
    started, stop = tmp_path / "started", Event()
    endless = f"""
import pathlib, subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
pathlib.Path({str(started)!r}).touch()
time.sleep(600)
"""
    running = []

    def work(job):
        if job == "lesson":
            execute(lesson(endless), "01_first", stop=stop)
        while not started.exists():
            time.sleep(0.1)
        running.extend(set(psutil.Process().children(recursive=True)) - before)
        raise KeyboardInterrupt

    before = set(psutil.Process().children(recursive=True))
    with pytest.raises(KeyboardInterrupt):
        side_by_side(work, ["lesson", "Ctrl+C"], 2, stop)
    assert len(running) >= 2
    _, left = psutil.wait_procs(running, timeout=5)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


def test_lessons_run_side_by_side_leave_no_event_loop_open():
    loops = []

    def work(name):
        ran = execute(lesson("print(1)"), name)
        loops.append(asyncio.get_event_loop())
        return ran.cells[0].outputs[0].text

    side_by_side(work, ["01_first", "02_on_the_same_thread"], 1, Event())
    assert [loop.is_closed() for loop in loops] == [True, True]


def stream(name, text):
    return new_output("stream", name=name, text=text)


def test_streams_are_stored_alike_however_they_were_flushed():
    figure = new_output("display_data", data={"text/plain": "figure"})
    flushed = [stream("stderr", "w"), stream("stdout", "a"), stream("stderr", "x")]
    flushed += [stream("stdout", "b"), figure, stream("stdout", "c")]
    expected = [stream("stdout", "ab"), stream("stderr", "wx"), figure, stream("stdout", "c")]
    assert tidy(flushed) == expected


def test_the_warning_that_lessons_teach_hides_no_other():
    taught = "C:\\Temp\\ipykernel_1\\2.py:3: NegativeStateWarning: overdrawn\n  simulate()\n"
    assert complaints(tidy([stream("stderr", taught)])) == ""
    assert complaints(tidy([stream("stderr", taught + "overflow\n")])) == "overflow"


def test_a_timing_keeps_its_output_until_its_source_changes():
    stored, executed = lesson("a", "b", tags=["timing"]), lesson("a", "B", tags=["timing"])
    for run, text in ((stored, "old"), (executed, "new")):
        for cell in run.cells:
            cell.outputs = [stream("stdout", text)]
    keep_timings(executed, stored)
    assert [cell.outputs[0].text for cell in executed.cells] == ["old", "new"]


def test_a_kernel_that_dies_as_it_starts_is_started_again(tmp_path, monkeypatch):
    fuse = tmp_path / "fuse"
    fuse.touch()
    dying = f"import os\nif os.path.exists({str(fuse)!a}): os.remove({str(fuse)!a}); os._exit(1)"
    (tmp_path / "sitecustomize.py").write_text(dying, encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert execute(lesson("print(1)"), "01_first").cells[0].outputs[0].text == "1\n"
    assert not fuse.exists()
