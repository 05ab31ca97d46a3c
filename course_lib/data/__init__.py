"""The workbook's data sets, and a reader for your own counts.

datasets                  the data that ship with the workbook
reader, request           read_counts, and its arguments checked
opening                   a path or a DataFrame as a table of text, by text_file or spreadsheet
table, columns, rows      where the table is, which columns to read, and which rows
times, numbers            what a cell means; vocabulary has the words that hint at it
tally, groups, totals     one count for each time; rows that share one; spotting running totals
"""

from .datasets import (
    boarding_school,
    consett,
    eyam,
    measles_fade_out,
    mers_clusters,
    path,
    providence,
    tecumseh,
)
from .reader import read_counts

__all__ = [
    "boarding_school",
    "consett",
    "eyam",
    "measles_fade_out",
    "mers_clusters",
    "path",
    "providence",
    "read_counts",
    "tecumseh",
]
