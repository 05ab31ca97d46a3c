"""Invented files in the shapes that agencies publish: places, totals, line lists and weeks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from course_lib import read_counts

FILES = Path(__file__).parent / "files"
NEW = [2, 3, 0, 6, 8, 5, 2, 1, 0, 1]
YEAR_WEEK = {"time": ("YEAR", "WEEK")}
pytestmark = pytest.mark.filterwarnings("error")


def same(counts, expected):
    np.testing.assert_array_equal(counts, expected)


@pytest.mark.parametrize(("name", "options", "expected", "first", "last", "period"), [
    ("running_total_named.csv", {"cumulative": True}, NEW, "2031-03-01", "2031-03-10", None),
    ("running_total_unnamed.csv", {"cumulative": True}, NEW, "2031-03-01", "2031-03-10", None),
    ("line_list.csv", {"line_list": True}, [2, 1, 0, 2], "2031-05-02", "2031-05-05", None),
    ("year_week_restart_missed.csv", YEAR_WEEK, [4, 9, 15, 31, 22, 10],
     "2030-12-02", "2031-01-20", "week"),
    ("year_week.csv", YEAR_WEEK, [15, 20, 28, 31], "2030-12-16", "2031-01-06", "week"),
    ("packed_week.csv", {"weeks": "mmwr"}, [15, 20, 28, 31], "2030-12-15", "2031-01-05", "week"),
    ("long_places.csv", {"where": {"district": "Orrowby"}}, [2, 5, 7],
     "2031-03-01", "2031-03-03", None),
    ("long_places.csv", {"combine": "sum"}, [2, 6, 11], "2031-03-01", "2031-03-03", None),
    ("wide.csv", {"where": {"Country": "Orrowland"}, "cumulative": True}, [1, 2, 5, 4],
     "2021-03-13", "2021-03-16", None),
    ("wide_utf16.csv", {"where": {"Krankheit": "Fleckhusten"}}, [2, nan, 5],
     "2030-12-30", "2031-01-13", "week"),
    ("r_dates_as_row_names.txt", {"count": "bed"}, [2, 9, 30, 21],
     "2031-02-10", "2031-02-13", None),
    ("negative_correction.csv", {"negative": "missing"}, [12, 20, nan, 17],
     "2031-03-01", "2031-03-04", None),
    ("two_header_rows.csv", {"count": "In hospital Total"}, [14, 19, 25],
     "2031-03-01", "2031-03-03", None),
    ("two_header_rows.csv", {"count": "Total column 3"}, [2, 4, 5],
     "2031-03-01", "2031-03-03", None),
    ("mmwr_week_53.csv", {"weeks": "mmwr"}, [8, 11, 14], "2014-12-21", "2015-01-04", "week"),
    ("iso_weeks.csv", {}, [7000] * 3, "2024-01-01", "2024-01-15", "week"),
    ("months.csv", {}, [31000, 28000, 31000, 30000], "2023-01-01", "2023-04-01", "month"),
])  # fmt: skip
def test_each_file_gives_its_counts(name, options, expected, first, last, period):
    counts = read_counts(FILES / name, **options)
    same(counts, expected)
    assert list(counts.index[[0, -1]]) == [pd.Timestamp(first), pd.Timestamp(last)]
    assert counts.attrs.get("period") == period


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("line_list_age_as_count.csv", {}, "line_list=True"),
        ("line_list.csv", {}, "line_list=True"),
        ("year_week_restart_missed.csv", {"time": "WEEK"}, r"time=\('YEAR', 'WEEK'\)"),
        ("year_week.csv", {}, r"time=\('YEAR', 'WEEK'\)"),
        ("year_week.csv", {"time": ("WEEK", "YEAR")}, "years first"),
        ("packed_week.csv", {}, 'weeks="iso"'),
        ("long_places.csv", {}, "where={'district': 'Orrowby'}.*combine="),
        ("long_places.csv", {"where": {"district": "Orowby"}}, "Did you mean 'Orrowby'"),
        ("long_places.csv", {"where": {"distrct": "Orrowby"}}, "Did you mean 'district'"),
        ("long_places.csv", {"where": {"district": []}}, "at least one"),
        ("long_places.csv", {"combine": "mean"}, 'combine must be "sum"'),
        ("wide.csv", {}, "where={'Country': 'Orrowland'}"),
        ("wide.csv", {"line_list": True}, "leave out line_list"),
        ("line_list.csv", {"line_list": True, "count": "Age"}, "leave out count="),
        ("negative_correction.csv", {}, 'Line 4.*negative="missing"'),
        ("two_header_rows.csv", {}, "'In intensive care Total', 'In hospital Confirmed'"),
        ("mmwr_week_53.csv", {}, 'weeks="mmwr"'),
        ("times_no_counts.csv", {}, "'cases' has no counts: it is empty"),
    ],
)
def test_each_refusal_names_its_mend(name, options, message):
    with pytest.raises(ValueError, match=message):
        read_counts(FILES / name, **options)


def test_the_recipe_for_days_survives_a_shifting_clock():
    cases = read_counts(FILES / "clock_times.csv")
    recipe = "(cases.index.normalize() - cases.index[0].normalize()).days"
    assert recipe in (FILES.parents[2] / "docs" / "reading-data.md").read_text(encoding="utf-8")
    assert list(eval(recipe, {"cases": cases})) == [0, 1, 2, 3, 4]


def test_ids_codes_and_constants_are_not_offered_as_counts(read):
    assert read_counts(FILES / "bad_suggestion.csv").name == "cases"
    with pytest.raises(ValueError, match="count='ill'"):
        read("week,case_id,areaCode,site,ill\n1,7,40,3,4\n2,8,41,3,9\n")


def test_a_lone_count_is_offered_before_a_constant(read):
    with pytest.raises(ValueError, match="count='ill'"):
        read("day,ward,ill\n1,7,NA\n2,7,4\n", time="day")


def test_a_negative_cell_is_added_and_only_a_negative_sum_is_refused(read):
    rows = "day,place,cases\n1,A,-1\n1,B,4\n2,A,-3\n2,B,1\n"
    with pytest.raises(ValueError, match="The sum at 2 is negative"):
        read(rows, combine="sum")
    same(read(rows, combine="sum", negative="missing"), [3, nan])


def test_running_totals_get_a_warning_until_the_question_is_answered(read):
    for name in ("running_total_named.csv", "running_total_unnamed.csv"):
        with pytest.warns(UserWarning, match="cumulative=True"):
            assert "cumulative" not in read_counts(FILES / name).attrs
        for answer, total in ((True, 28), (False, 174)):
            counts = read_counts(FILES / name, cumulative=answer)
            assert (counts.sum(), counts.attrs["cumulative"]) == (total, False)
    for heading in ("cumCasesByDate", "Total cases"):
        with pytest.warns(UserWarning, match="cumulative=True"):
            read(f"day,{heading}\n1,2\n2,5\n3,6\n")
    same(read("day,Total cases\n1,2\n2,5\n3,1\n"), [2, 5, 1])


def test_flaws_in_running_totals_never_become_cases(read):
    falls = "day,n\n1,2\n2,9\n3,8\n4,12\n"
    with pytest.raises(ValueError, match='falls by 1 at 3.*negative="missing"'):
        read(falls, cumulative=True)
    same(read(falls, cumulative=True, negative="missing"), [2, 7, nan, 4])
    same(read("day,n\n1,2\n2,\n3,8\n4,12\n", cumulative=True), [2, nan, nan, 4])
    same(read("week,n\n2024-W01,2\n2024-W03,8\n2024-W04,9\n", cumulative=True), [2, nan, 1])
    with pytest.warns(UserWarning, match="first total, 900"):
        read("day,n\n1,900\n2,910\n3,925\n", cumulative=True)


def test_a_place_may_join_running_totals_late_but_not_drop_out(read):
    rows = "day,place,cases\n1,A,1\n2,A,3\n2,B,1\n3,A,4\n4,A,6\n4,B,2\n5,A,7\n5,B,4\n"
    with pytest.warns(UserWarning, match="no count at 1 of the 5 times, starting with 3"):
        same(read(rows, combine="sum", cumulative=True), [1, 3, nan, nan, 3])
    same(read(rows, combine="sum"), [1, 4, 4, 8, 11])


@pytest.mark.parametrize("whole", ["All", "Orrowland"])
def test_adding_the_whole_to_its_parts_gets_a_warning(read, whole):
    rows = "day,place,cases\n"
    rows += "".join(f"{n},A,{n}\n{n},B,2\n{n},{whole},{n + 2}\n" for n in (1, 2, 3))
    with pytest.warns(UserWarning, match=f"twice. Add where={{'place': '{whole}'}}"):
        read(rows, combine="sum")
    same(read(rows, combine="sum", where={"place": ["a", "b"]}), [3, 4, 5])


def test_different_years_are_not_added_together(read):
    with pytest.raises(ValueError, match=r"time=\('year', 'week'\)"):
        read("year,week,cases\n2030,1,4\n2031,1,5\n", time="week", combine="sum")
    with pytest.raises(ValueError, match="start again"):
        read("week,cases\n49,4\n50,9\n51,15\n2,31\n3,22\n")


@pytest.mark.parametrize(
    "content",
    [
        "onset\n2031-05-04\n2031-05-02\n2031-05-02\n",
        "date of onset\n4 May 2031\n2 May 2031\n2 May 2031\n",
        "name,onset\nA,2031-05-04 09:00\nB,2031-05-02 23:00\nC,2031-05-02 08:00\n",
        "id,day\nA,4\nB,2\nC,2\n",
        "id,month\nA,2031-04\nB,2031-02\nC,2031-02\n",
    ],
)
def test_a_line_list_needs_only_its_times(read, content):
    same(read(content, line_list=True), [2, 0, 1])


def test_cases_with_no_date_are_reported(read):
    with pytest.warns(UserWarning, match="2 of the 4 rows, starting with line 2"):
        counts = read("name,onset\nA,\nB,2031-05-02\nC,unknown\nD,2031-05-03\n", line_list=True)
    same(counts, [1, 1])


@pytest.mark.parametrize("heading", ["Weight", "Case no"])
def test_a_line_list_does_not_pass_silently_for_counts(read, heading):
    rows = f"{heading},Onset,Village\n1,2031-05-02,A\n2,2031-05-05,A\n3,2031-05-06,B\n"
    with pytest.warns(UserWarning, match="line_list=True"):
        read(rows)
    with pytest.raises(ValueError, match="line_list=True"):
        read(rows + "4,2031-05-06,B\n")


@pytest.mark.parametrize(
    ("content", "time", "first", "period"),
    [
        ("MMWR week,cases\n201453,1\n", None, "2014-12-28", "week"),
        ("MMWR Year,MMWR Week,cases\n2015,1,1\n", ("MMWR Year", "MMWR Week"), "2015-01-04", "week"),
        ("week,cases\n2015-W01,1\n", None, "2014-12-29", "week"),
        ("week starting,cases\n2031-03-02,1\n", None, "2031-03-02", "week"),
        ("week ending,cases\n2031-03-02,1\n", None, "2031-03-02", None),
        ("year,month,cases\n2030,Nov,1\n", ["year", "month"], "2030-11-01", "month"),
        ("y,m,d,cases\n2030,11,5,1\n", ("y", "m", "d"), "2030-11-05", None),
    ],
)
def test_periods_begin_where_their_calendar_says(read, content, time, first, period):
    counts = read(content, time=time)
    assert (counts.index[0], counts.attrs.get("period")) == (pd.Timestamp(first), period)


@pytest.mark.parametrize("content", ["epiweek,cases\n202405,1\n", "week,cases\n201505,1\n"])
def test_doubtful_weeks_get_a_warning(read, content):
    with pytest.warns(UserWarning, match='weeks="mmwr"'):
        assert read(content).index[0].day_name() == "Monday"
    assert read(content, weeks="iso").index[0].day_name() == "Monday"
    assert read(content, weeks="mmwr").index[0].day_name() == "Sunday"


@pytest.mark.parametrize("times", ["1,2,3", "2019,2020,2021", "Week 1,Week 2,Week 3"])
def test_numbered_times_may_run_across_the_page(read, times):
    rows = f"place,{times},Total\nA,5,9,4,18\nB,0,2,8,10\nSource: x\n"
    same(read(rows, combine="sum"), [5, 11, 12])


def test_data_that_happen_to_count_up_are_not_headings(read):
    rows = "place,week,cases,deaths\nA,1,2,3\nB,2,7,4\n"
    assert read(rows, count="cases").to_dict() == {1: 2, 2: 7}


def test_a_data_frame_stands_in_for_a_file():
    frame = pd.read_csv(FILES / "long_places.csv", parse_dates=["date"])
    before = frame.copy()
    wide = frame.pivot(index="district", columns="date", values="cases")
    for shaped in (frame, frame.set_index(["district", "date"]), frame[::-1], wide):
        same(read_counts(shaped, where={"district": "Orrowby"}), [2, 5, 7])
    same(read_counts(wide.T, count="Quellmere"), [0, 1, 4])
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(ValueError, match="DataFrame: Row 1 has .* so has row 0"):
        read_counts(frame)
    with pytest.raises(ValueError, match="empty"):
        read_counts(frame[:0])


def test_a_series_keeps_its_weeks_and_its_gaps():
    weeks = pd.period_range("2031-03-02", periods=3, freq="W-SAT")
    counts = read_counts(pd.Series([2, 5, None], weeks, dtype="Int64"))
    new = read_counts(counts, cumulative=True)
    same(new, [2, 3, nan])
    assert (new.index[0], new.attrs["period"]) == (pd.Timestamp("2031-03-02"), "week")


def test_a_mistyped_year_in_a_line_list_gets_a_warning(read):
    with pytest.warns(UserWarning, match="between 2013-05-03 and 2031-05-02"):
        read("onset\n2031-05-02\n2013-05-03\n2031-05-09\n", line_list=True)


def test_other_spellings_of_a_place_are_not_lost_silently(read):
    rows = "day,place,cases\n1,St Ives,3\n2,ST IVES,4\n3,St. Ives,5\n"
    with pytest.warns(UserWarning, match="'St. Ives' under 'place' were left out"):
        same(read(rows, where={"place": "St Ives"}), [3, 4])
    content, where = "day,place,cases\n1,Тверь,3\n".encode("cp1251"), {"place": "Тверь"}
    with pytest.raises(ValueError, match='encoding="cp1251"'):
        read(content, where=where)
    same(read(content, where=where, encoding="cp1251"), [3])


def test_years_and_weeks_may_be_written_as_any_number(read):
    counts = read("YEAR,WEEK,cases\n2030.0,5.1E+01,3\n", **YEAR_WEEK)
    assert counts.index[0] == pd.Timestamp("2030-12-16")
    with pytest.raises(ValueError, match="Line 3 has 'NA' under 'WEEK'"):
        read("YEAR,WEEK,cases\n2030,51,3\n2030,NA,4\n", **YEAR_WEEK)
