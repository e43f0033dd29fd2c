"""A file that cannot be read is refused with the cause, the place and the remedy."""

import contextlib
import gzip
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outofsample.errors import InputError
from outofsample.tables import _bytes, _cells
from outofsample.tables.reader import Column, index_by_date, read_table

TABLE = pd.DataFrame({"date": pd.date_range("2005-01-01", periods=300), "x": 1.5, "name": "a"})


def zipped(**members):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return held.getvalue()


def saved(method):
    held = io.BytesIO()
    getattr(TABLE, method)(held)
    return held.getvalue()


def refusal(path, content, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError) as caught:
        index_by_date(read_table(path, **options))
    assert str(caught.value).startswith(f"{path.name}: ")
    return str(caught.value)


CASES = {
    "day or month": (
        "date,x\n01/01/2005,1\n01/02/2005,2\n",
        r"row 3.*'01/02/2005' is ambiguous.*dayfirst=.*--dayfirst or --monthfirst",
    ),
    "both orders": ("date,x\n13/01/2005,1\n01/14/2005,2\n", r"row 3.*with the day first"),
    "thousands or decimals": (
        'n,x\n1,5\n2,"1,234"\n',
        r"row 3.*'1,234' is ambiguous.*decimal=.*--decimal",
    ),
    "point among semicolons": ("n;x\n1;1.234\n", r"row 2.*'1.234' is ambiguous"),
    "both marks": ("n;x\n1;1.5\n2;2.5\n3;3,5\n", r"row 4.*'3,5'.*--decimal"),
    "bad grouping": ("n;x\n1;1.5\n2;1,23,4\n", r"row 3.*not a number"),
    "two signs": ("n,x\n1,1\n2,(-1)\n3,1\n", r"row 3.*not a number"),
    "some percent signs": ("n,x\n1,1%\n2,2\n", r"row 2.*percent sign and row 3 has none"),
    "text": (
        "Title\n\nn,x\n1,1\n2,about 2\n3,3\n",
        r"row 5, column 'x': 'about 2' is not a number",
    ),
    "text in the first row": ("n,x\n1,oops\n2,2\n3,3\n", r"row 2, column 'x': 'oops'"),
    "text in the last row": ("x,y\n1,1\n2,2\nabout 3,3\n", r"row 4, column 'x': 'about 3'"),
    "repeated header": ("n,x\n1,1\nn,x\n2,2\n3,3\n4,4\n", r"row 3, column 'n'"),
    "second table": ("n,x\n1,1\n2,2\n\nm,y\n2,2\n3,3\n4,4\n", r"row 5, column 'n'"),
    "impossible day": (
        "date,x\n2005-01-31,1\n2005-02-30,2\n",
        r"row 3.*'2005-02-30' is not a date",
    ),
    "impossible month": ("date,x\n200512,1\n200513,2\n", r"row 3.*'200513' is not a date"),
    "no date": ("date,x\n2005-01,1\n,2\n2005-03,3\n", r"row 3 has nothing in column 'date'"),
    "duplicate": ("date,x\n2005-01,1\n2005-02,2\n2005-01,3\n", r"rows 2 and 4.*2005-01-31"),
    "one month twice": (
        "date,x\n2005-01-31,1\n2005-02-27,2\n2005-02-28,2\n2005-03-31,3\n2005-04-30,4\n",
        r"rows 3 and 4.*2005-02",
    ),
    "gap": (
        "date,x\n2005-01,1\n2005-02,2\n2005-04,3\n",
        r"gap between 2005-02 \(row 3\) and 2005-04 \(row 4\)",
    ),
    "two columns of one name": ("x,y,x\n1,2,3\n", r"columns 1 and 3 are both called 'x'"),
    "too many fields": ("n,x\n1,2\n2,1,234\n3,4\n", r"row 3 has 3 fields.*quotation marks"),
    "a hole among spaces": ("n x y\n1 2 3\n2   4\n3 4 5\n", r"row 3 has 2 fields.*NA"),
    "open quote": ('n,x\n1,2\n2,"3\n3,4\n', r"row 3 opens a quotation mark"),
    "open quote at the end": ('n,x\n1,2\n2,"3', r"row 3 opens a quotation mark"),
    "no header": ("2005-01,1,2\n2005-02,3,4\n", r"no row of column names"),
    "no rows": ("date,x\n", r"no rows of data"),
    "empty": ("", r"empty"),
    "web page": ("<!DOCTYPE html><html>Sign in</html>", r"web page"),
    "JSON": ('[\n {"date": "2005-01", "x": 1}]', r"this is JSON"),
    "JSON lines": ('{"x": 1}\n{"x": 2}\n', r"this is JSON"),
    "cut old workbook": (b"\x09\x02\x06\x00\x02\x00\x10\x00\x00\x00\x04", r"workbook is damaged"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", r"not a CSV"),
    "zero byte": (b"n,x\n1,2\n2,\0\n3,4\n", r"row 3 holds a zero byte"),
    "mixed encodings": ("n,x\néé,1\n".encode() + b"\xe9,2\n", r"UTF-8 except in row 3"),
    "cut gzip": (gzip.compress(b"n,x\n" + b"1,2\n" * 99)[:-9], r"cut short"),
    "cut zip": (zipped(a="n,x\n1,2\n")[:-9], r"cut short"),
    "cut workbook": (saved("to_excel")[:3000], r"cut short"),
    "cut Parquet": (saved("to_parquet")[:-20], r"Parquet file is damaged"),
    "cut Stata": (saved("to_stata")[:-200], r"Stata file is damaged"),
    "two tables in a zip": (zipped(a="x\n1\n", b="x\n2\n"), r"several files \('a.csv', 'b.csv'\)"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_message_names_the_cause(tmp_path, case):
    content, pattern = CASES[case]
    assert re.search(pattern, refusal(tmp_path / "a.csv", content))


@pytest.mark.parametrize(
    ("content", "options", "pattern"),
    [
        (
            "date,actual\n2005-01,1\n",
            {"columns": ["actaul"]},
            "no column 'actaul'. Did you mean 'actual'",
        ),
        ("n,x\n1,a\n2,b\n", {"columns": ["x"]}, "row 2, column 'x': 'a' is not a number"),
        ("n,x\n1,inf\n", {"columns": ["x"]}, "row 2, column 'x': the value is infinite"),
        ("n,x\n1,1\n2,2\n", {"columns": [Column("n", "date")]}, "row 2.*'1' is not a date"),
        ("n,x\n1,1.5\n", {"decimal": ","}, "row 2.*with ',' as the decimal mark"),
        ("date,x\n1/31/2005,1\n", {"dayfirst": True}, "row 2.*with the day first"),
        ("n,x\n1,1\n", {"encoding": "klingon"}, "no encoding 'klingon'"),
        (b"n,x\n\xe9,1\n", {"encoding": "utf-8"}, "row 2 is not in the encoding utf-8"),
        (saved("to_excel"), {"sheet": "Data"}, "no sheet 'Data'; the sheets are 'Sheet1'"),
        ("f,t\nA,1\nB,1\nA,1\n", {"unique": ["f", "t"]}, "rows 2 and 4.*f 'A', t 1"),
    ],
    ids=range(10),
)
def test_what_was_asked_for_is_checked(tmp_path, content, options, pattern):
    assert re.search(pattern, refusal(tmp_path / "a.csv", content, **options))


def test_paths_and_options(tmp_path):
    with pytest.raises(InputError, match="nowhere.csv: there is no such file"):
        read_table(tmp_path / "nowhere.csv")
    with pytest.raises(InputError, match="this is a folder"):
        read_table(tmp_path)
    with pytest.raises(InputError, match="decimal must be one of"):
        read_table(tmp_path, decimal=";")
    with pytest.raises(InputError, match="kind must be one of"):
        Column("x", "float")


def test_a_huge_file_is_refused_without_being_read(tmp_path):
    with open(tmp_path / "a.csv", "wb") as stream:
        stream.truncate(_bytes.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        read_table(tmp_path / "a.csv")


def test_the_limit_applies_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(_bytes, "MAX_BYTES", 100_000)
    text = b"n,x\n" + b"1,2\n" * 50_000
    parquet = pd.DataFrame({"x": ["a" * 100] * 5000}).to_parquet()
    for content in (gzip.compress(text), zipped(a=text), parquet):
        assert "larger when decompressed" in refusal(tmp_path / "a", content)


def test_limits_on_shape(tmp_path, monkeypatch):
    assert "20,001 columns" in refusal(
        tmp_path / "a", "x," * 20_000 + "x\n" + "1," * 20_000 + "1\n"
    )
    monkeypatch.setattr(_cells, "MAX_ROWS", 100)
    for content in (TABLE.to_csv(), saved("to_excel"), saved("to_parquet"), saved("to_stata")):
        assert "rows, and the limit is 100" in refusal(tmp_path / "a", content)


def test_a_far_cell_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["n", "x"])
    book.active.append([1, 2])
    book.active["XFD1000000"].number_format = "0.0"
    book.save(tmp_path / "formatted.xlsx")
    assert read_table(tmp_path / "formatted.xlsx").to_numpy().tolist() == [[1, 2]]
    book.active["XFD1000000"] = 1
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        read_table(tmp_path / "stray.xlsx")


PIECES = [*',;\t "\n\n\n.-%()x0', "1", "1,234", "2005-01", "1/2/05", "Jan-05", "date", "year", "NA"]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=30), st.sampled_from(["", "date,x\n"]))
def test_any_text_is_read_or_refused_plainly(tmp_path_factory, pieces, header):
    path = tmp_path_factory.getbasetemp() / "jumble.csv"
    path.write_text(header + "".join(pieces))
    with contextlib.suppress(InputError):
        assert len(index_by_date(read_table(path))) > 0
