import json

import pytest

from course_lib.course.building import destination
from course_lib.course.building.destination import RECORDS, Destination
from course_lib.course.errors import CourseError
from tests.workbook.tiny_lessons import snapshot


def write(folder, files):
    Destination(folder, f"{RECORDS}/landmark").write(files | {f"{RECORDS}/landmark": b""})


def contents(folder):
    found = {path.relative_to(folder).as_posix(): data for path, data in snapshot(folder).items()}
    return {name: data for name, data in found.items() if not name.startswith(RECORDS)}


def test_only_the_builds_own_unedited_files_are_deleted(tmp_path):
    write(tmp_path, {"a/old": b"1", "a/edited": b"1", "b/c/old": b"1"})
    (tmp_path / "a" / "mine").write_bytes(b"mine")
    (tmp_path / "a" / "edited").write_bytes(b"notes")
    write(tmp_path, {"new": b"2"})
    assert contents(tmp_path) == {"a/mine": b"mine", "a/edited": b"notes", "new": b"2"}
    assert not (tmp_path / "b").exists()


def test_an_edited_file_is_set_aside_before_it_is_replaced(tmp_path, capsys):
    for notes in (b"first", b"second"):
        write(tmp_path, {"a.ipynb": b"1"})
        (tmp_path / "a.ipynb").write_bytes(notes)
    write(tmp_path, {"a.ipynb": b"2"})
    kept = {"a.edited-1.ipynb": b"first", "a.edited-2.ipynb": b"second"}
    assert contents(tmp_path) == {"a.ipynb": b"2", **kept}
    assert "a.edited-2.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize("theirs", ["site/index.html", "site", "site/index.html/inner"])
def test_somebody_elses_file_in_the_way_stops_the_build(tmp_path, theirs):
    (tmp_path / theirs).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / theirs).write_bytes(b"theirs")
    with pytest.raises(CourseError, match="is in the way"):
        write(tmp_path, {"first": b"1", "site/index.html": b"1"})
    assert snapshot(tmp_path) == {tmp_path / theirs: b"theirs"}


def test_marks_and_a_build_do_not_delete_one_another(tmp_path):
    Destination(tmp_path, "marks.csv").write({"marks.csv": b"1"})
    with pytest.raises(CourseError, match="another command's results.*--out"):
        Destination(tmp_path, "student.zip")


@pytest.mark.parametrize("listing", ["{", "[]", json.dumps({"../outside": []})])
def test_a_damaged_list_of_files_is_not_acted_on(tmp_path, listing):
    (tmp_path / RECORDS).mkdir()
    (tmp_path / RECORDS / "files.json").write_text(listing)
    with pytest.raises(CourseError, match="damaged"):
        Destination(tmp_path, "landmark")


@pytest.mark.parametrize("writes", range(5))
def test_the_next_build_mends_an_interrupted_one(tmp_path, monkeypatch, writes):
    write(tmp_path, {"a": b"1", "old": b"1"})
    allowed, replace = [None] * writes, destination.replace

    def replace_until_interrupted(path, content):
        if not allowed:
            raise KeyboardInterrupt
        allowed.pop()
        replace(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(destination, "replace", replace_until_interrupted)
        write(tmp_path, {"a": b"2", "b": b"2"})
    write(tmp_path, {"a": b"3", "b": b"3"})
    assert contents(tmp_path) == {"a": b"3", "b": b"3"}
