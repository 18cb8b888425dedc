"""Rows of cells, saved in each format that the readers know."""

import bz2
import csv
import gzip
import io
import lzma
import re
import tarfile
import unicodedata
import warnings
import zipfile

import openpyxl
import pandas as pd


def as_text(rows, separator=",", end="\n", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end, **options).writerows(rows)
    return text.getvalue()


def as_zip(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def as_tar(member):
    content, about = io.BytesIO(), tarfile.TarInfo("panel.csv")
    about.size = len(member)
    with tarfile.open(fileobj=content, mode="w") as archive:
        archive.addfile(about, io.BytesIO(member))
    return content.getvalue()


def saved_book(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_book(rows):
    """Typed into a spreadsheet, which takes plain numbers for numbers."""
    book = openpyxl.Workbook()
    for row in rows:
        texts = map(str, row)
        book.active.append(
            [
                float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text or None
                for text in texts
            ]
        )
    return book


def as_frame(rows):
    """As pandas reads the text: the first row names the columns."""
    return pd.read_csv(io.StringIO(as_text(rows)), index_col=False)


def as_stata(frame, **options):
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the names that Stata does not allow
        frame.to_stata(content, **{"write_index": False, "version": 118, **options})
    return content.getvalue()


TEXTS = {
    "csv": lambda rows: as_text(rows).encode(),
    "tsv": lambda rows: as_text(rows, "\t").encode(),
    "semicolons": lambda rows: as_text(rows, ";", "\r\n").encode("utf-8-sig"),
    "quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL).encode(),
    "utf-16": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "decomposed": lambda rows: unicodedata.normalize("NFD", as_text(rows)).encode(),
}
PACKINGS = {
    "gzip": lambda content: gzip.compress(content, mtime=0),
    "bz2": lambda content: bz2.compress(content, 1),
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: as_zip({"panel.csv": content}),
    "tar.gz": lambda content: gzip.compress(as_tar(content), mtime=0),
}
SHEETS = {**TEXTS, "xlsx": lambda rows: saved_book(as_book(rows))}
"""Formats that keep any rows as they are."""
FRAMES = {
    "pandas' index": lambda rows: as_frame(rows).to_csv().encode(),
    "parquet": lambda rows: as_frame(rows).to_parquet(),
    "stata": lambda rows: as_stata(as_frame(rows)),
}
"""Formats for rows of which the first is a header."""
