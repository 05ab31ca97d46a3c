"""Each way of saving a table gives the clean result, or a message that says what to do."""

import os

import numpy as np
import pandas as pd
import pytest

from course_lib import data, read_counts
from course_lib.limits import MAX_FILE_BYTES

CLEAN = "week,cases\n1,3\n2,1250\n3,0\n4,12\n"
EXPECTED = [(1, 3), (2, 1250), (3, 0), (4, 12)]
ROWS = CLEAN.removeprefix("week,cases\n")

SAME_TABLE = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "comma and space": CLEAN.replace(",", ", "),
    "aligned": "week no   new cases\n   1      3\n   2   1250\n   3      0\n   4     12\n",
    "quoted spaces": '"week no" "new cases"\n' + ROWS.replace(",", " "),
    "markdown": "```\n|week|cases|\n|--|--|\n|1|3|\n|2|1250|\n|3|0|\n|4|12|\n```\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page in a title": ("Rougeole à Consett\n" + CLEAN).encode("cp1252"),
    "title": "Measles, Consett, 1948\n\n" + CLEAN,
    "title with numbers": "Weeks 1 to 4 of 1948\n" + CLEAN.replace(",", " "),
    "title that starts with a year": "1948 measles\n" + CLEAN.replace(",", " "),
    "export details": "Exported,2024-01-31\nYear,1948,Population,38820\n\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": '# from, "the ward\n' + CLEAN.replace("3,0", "# 9,9\n3,0"),
    "blank rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "capitals": CLEAN.upper(),
    "unfamiliar language": "wiki,wagonjwa\n" + ROWS,
    "unfamiliar and swapped": "wagonjwa,wiki\n3,1\n1250,2\n0,3\n12,4\n",
    "count heading mentions time": "week,admitted this week\n" + ROWS,
    "no header": ROWS,
    "units": "week,cases\n(number),(people)\n" + ROWS,
    "units for the counts alone": "week,cases\n,people\n" + ROWS,
    "dates in a title": "Period,2024-01-01,2024-01-28\n" + CLEAN,
    "group headings": "when,what\n" + CLEAN,
    "R write.csv": '"","week","cases"\n"1",1,3\n"2",2,1250\n"3",3,0\n"4",4,12\n',
    "R write.table": '"week" "cases"\n"1" 1 3\n"2" 2 1250\n"3" 3 0\n"4" 4 12\n',
    "pandas twice": ",Unnamed: 0,wiki,n\n0,0,1,3\n1,1,2,1250\n2,2,3,0\n3,3,4,12\n",
    "pandas unnamed series": ",0\n" + ROWS,
    "numpy savetxt": "# week cases\n1.0e+00 3.0e+00\n2.0e+00 1.25e+03\n3 0\n4 1.2e+01\n",
    "point zero": "week,cases\n1.0,3.0\n2.0,1250.0\n3.0,0.0\n4.0,12.0\n",
    "decimal comma": "week;cases\n1;3,0\n2;1.250,0\n3;0,0\n4;12,0\n",
    "three decimals": "week,cases\n1,3.000\n2,1250.000\n3,0.000\n4,12.000\n",
    "thousands comma": CLEAN.replace("1250", '"1,250"'),
    "thousands comma, spaces": CLEAN.replace(",", " ").replace("1250", "1,250"),
    "thousands space": CLEAN.replace("1250", "1\u202f250"),
    "thousands apostrophe": CLEAN.replace("1250", "1'250"),
    "full-width digits": CLEAN.replace("1250", "１２５０"),
    "newest first": "week,cases\n4,12\n3,0\n2,1250\n1,3\n",
    "shuffled": "week,cases\n3,0\n1,3\n4,12\n2,1250\n",
    "labelled weeks": "when,cases\nWeek 1,3\nWeek 2,1250\nWeek 3,0\nWeek 4,12\n",
    "total": CLEAN + "Total,1265\n",
    "total in any language": CLEAN + "Jumla,1265\n",
    "footnotes": CLEAN + "\nProvisional, and subject to change, see below\nSource: ward, 1948\n",
    "other columns": "year,week,place,cases,rate,population\n"
    + "".join(f'1948,{week},"A,\nB",{cases},0.{week},38820\n' for week, cases in EXPECTED),
    "trailing separators": CLEAN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_gives_the_clean_result(read, content):
    counts = read(content)
    assert list(counts.items()) == EXPECTED
    assert (counts.dtype, counts.index.dtype) == (np.float64, np.int64)


def test_reads_the_shipped_files():
    pd.testing.assert_series_equal(read_counts(data.path("consett")), data.consett().astype(float))
    in_bed = read_counts(data.path("boarding_school"), time="Date", count="in_bed")
    assert in_bed["1978-01-27"] == 293


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "NaN", "#N/A", "-", "."])
@pytest.mark.parametrize("week", [1, 2, 3])
@pytest.mark.parametrize("header", ["week,cases\n", ""])
def test_a_missing_count_stays_missing(read, header, week, cell):
    counts = read(header + "".join(f"{w},{cell if w == week else 7}\n" for w in (1, 2, 3)))
    assert counts.isna().to_dict() == {w: w == week for w in (1, 2, 3)}


def test_spaces_in_dates_do_not_pass_for_separators(read):
    counts = read("date,cases\n1 Jan 2000,\n8 Jan 2000,\n15 Jan 2000,1\n")
    np.testing.assert_array_equal(counts, [np.nan, np.nan, 1])


def test_missing_counts_do_not_hide_the_time_column(read):
    assert list(read("wiki,watu\n0,1\n1,\n2,\n3,0\n4,\n5,1\n6,0\n").index) == list(range(7))


def test_gaps_and_fractional_times_are_kept(read):
    assert read("day;cases\n0,5;1\n1;2\n7;3\n").to_dict() == {0.5: 1, 1: 2, 7: 3}


def test_years_can_be_headings(read):
    assert read("week,2023,2024\n1,5,6\n2,7,8\n", count="2024").to_dict() == {1: 6, 2: 8}


@pytest.mark.parametrize(
    ("content", "argument", "value", "expected"),
    [
        ("week,cases,deaths\n1,5,0\n2,7,1\n", "count", "Deaths", {1: 0, 2: 1}),
        ("week,cases,other\n1,,4\n2,,1\n", "count", "other", {1: 4, 2: 1}),
        ("week,cases,cases\n1,5,0\n2,7,1\n", "count", "cases column 3", {1: 0, 2: 1}),
        ("1,5,0\n2,7,1\n3,1,9\n", "count", "column 2", {1: 5, 2: 7, 3: 1}),
        ("day,week,cases\n7,1,5\n14,2,7\n", "time", "week", {1: 5, 2: 7}),
        ("a,b\n5,9\n1,2\n8,4\n", "time", "b", {2: 1, 4: 8, 9: 5}),
        ("week;cases\n1;5\n2;1.234\n", "thousands", ".", {1: 5, 2: 1234}),
        ("week;cases\n1;5\n2;1,234\n", "thousands", ",", {1: 5, 2: 1234}),
        ("week,cases\n1,5.000\n2,7.000\n", "thousands", ",", {1: 5, 2: 7}),
        ("week\tcases\n1\t5,000\n2\t7,000\n", "thousands", ".", {1: 5, 2: 7}),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(read, content, argument, value, expected):
    with pytest.raises(ValueError, match=f"{argument}="):
        read(content)
    assert read(content, **{argument: value}).to_dict() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1250", "-4"), "Line 3 has '-4'.*negative"),
        ("Title\n\n" + CLEAN.replace("1250", "2.5"), "Line 5 has '2.5'.*not a whole number"),
        (CLEAN.replace("1,3", "1,about 3"), "Line 2 has 'about 3'.*not a number"),
        ("1,<5\n2,7\n3,9\n", "Line 1 has '<5'"),
        (CLEAN.replace("1250", "12¹"), "Line 3.*not a number"),
        (CLEAN.replace("1250", "inf"), "Line 3.*not a number"),
        (CLEAN.replace("1250", "#DIV/0!"), "Line 3.*not a number"),
        (CLEAN.replace("1250", "1e99"), "Line 3.*above the limit"),
        (CLEAN + "2,8\n", "Line 6 has '2' as its time, and so has line 3"),
        ("week,cases\n1,0\n2,0\n,0\n", "Line 4 has '' as its time"),
        (",1\n2,7\n3,9\n", "Line 1 has '' as its time"),
        (CLEAN + "Unknown,8\n", "Line 6 has 'Unknown' as its time"),
        (CLEAN.replace("2,1250", ",1250"), "Line 3 has '' as its time"),
        (CLEAN.replace("1,3", ",0"), "Line 2 has '' as its time"),
        (CLEAN.replace("1,3", "1*,3*"), r"Line 2 has '1\*' as its time"),
        (CLEAN.replace("4,12", "4*,12*"), r"Line 5 has '4\*' as its time"),
        (CLEAN.replace("1250", "1,250"), "Line 3 has 3 cells, not 2"),
        ("week,cases\n1,1,250\n2,2,300\n", "Line 2 has 3 cells, not 2"),
        ("week cases\n1 3\n2 1 250\n3 0\n", "Line 3 has 3 cells, not 2"),
        ("cases week\n7 1\n2\n3 4\n", "Line 3 has 1 cells, not 2"),
        ('week,cases,note\n1,3,"a\n#2 ward"\n2,x,\n', "Line 4 has 'x'"),
        ('week,cases,note\n1,3,"\n2,5,"\n3,0,\n', "quotation mark on line 2"),
        ("week,cases\n51,1\n52,2\n1,3\n2,4\n", "Line 4.*start again"),
        ("week,cases\n2,4\n1,3\n52,2\n51,1\n", "Line 4.*start again"),
        ("week,cases\n1,NA\n2,NA\n", "'cases' has no counts"),
        ("week,cases\n", "No row has both"),
        ("cases\n1\n2\n", "No row has both"),
        ("", "cases.csv: The file is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old Excel file \(.xls\)"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
        (b"\xff\xfe1", "not valid utf-16"),
    ],
)
def test_a_bad_file_is_explained(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_oversized_files_are_refused(read):
    with pytest.raises(ValueError, match="limit of 10,000,000 bytes"):
        read(b"1" * (MAX_FILE_BYTES + 1))
    for content in (CLEAN + "5," * 100_000, CLEAN + "\n" * 1_000_000):
        with pytest.raises(ValueError, match="limit of 1,000,000 lines"):
            read(content)
    with pytest.raises(ValueError, match="unclosed quotation mark"):
        read(CLEAN + '5,"' + "6,1\n" * 50_000)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("Woche;Fälle", "cp1252"),
        ("tydzień;przypadki", "cp1250"),
        ("Неделя;Заболело случаев", "cp1251"),
        ("週;感染者数", "cp932"),
    ],
)
def test_familiar_headings_give_the_code_page_away(read, header, page):
    counts = read(f"{header}\n1;5\n2;7\n".encode(page), count=header.split(";")[1])
    assert f"{counts.index.name};{counts.name}" == header


def test_a_guessed_code_page_that_affects_a_name_is_reported(read):
    content = "week;Хворі\n1;5\n2;7\n".encode("cp1251")
    with pytest.warns(UserWarning, match="encoding="):
        assert read(content).to_dict() == {1: 5, 2: 7}
    assert read(content, encoding="cp1251").name == "Хворі"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"count": "case"}, ValueError, "Did you mean 'cases'"),
        ({"time": "week", "count": "week"}, ValueError, "two different columns"),
        ({"count": 1}, TypeError, "count must be a name"),
        ({"dayfirst": "yes"}, TypeError, "True or False"),
        ({"thousands": "x"}, ValueError, "thousands must be"),
        ({"encoding": "windows"}, ValueError, "no encoding called 'windows'"),
        ({"sheet": "Data"}, ValueError, "leave out sheet="),
    ],
)
def test_a_bad_argument_is_explained(read, options, error, message):
    with pytest.raises(error, match=message):
        read(CLEAN, **options)


def test_none_among_the_time_columns_names_nothing(read):
    assert list(read(CLEAN, time=("week", None)).items()) == EXPECTED


def test_a_bad_path_is_explained(tmp_path):
    (tmp_path / "measles.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(FileNotFoundError, match="Did you mean 'measles.csv'"):
        read_counts(tmp_path / "measels")
    with pytest.raises(FileNotFoundError, match="no folder"):
        read_counts(tmp_path / "nowhere" / "measles.csv")
    with pytest.raises(ValueError, match="is a folder"):
        read_counts(tmp_path)
    with pytest.raises(ValueError, match="write / between folders"):
        read_counts("data\new.csv")
    with pytest.raises(TypeError, match="or a DataFrame, not a list"):
        read_counts([3, 5])
    assert read_counts(os.fspath(tmp_path / "measles.csv")).sum() == 1265


@pytest.mark.parametrize("title", ["Cases, Consett", "Reported cases, ward B", "Consett, week"])
@pytest.mark.parametrize("rows", ["1,3\n2,9\n3,8\n4,12\n", "1,9\n2,7\n3,5\n4,0\n5,8\n6,1\n"])
def test_a_title_as_wide_as_a_row_does_not_swap_the_columns(read, title, rows):
    with pytest.raises(ValueError, match="If that line is a title, delete it"):
        read(f"{title}\n{rows}")
    assert read(rows).index[0] == 1


def test_counts_that_run_like_times_can_come_first(read):
    rows = "1,3\n2,5\n3,7\n"
    assert read(f"cases,week\n{rows}").to_dict() == {3: 1, 5: 2, 7: 3}
    with pytest.raises(ValueError, match="add time='wiki', count='cases'"):
        read(f"cases,wiki\n{rows}")
    assert read(f"cases,wiki\n{rows}", time="wiki", count="cases").to_dict() == {3: 1, 5: 2, 7: 3}
