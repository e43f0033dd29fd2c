"""Every way of saving one table gives the same frame."""

import bz2
import gzip
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from outofsample.tables.reader import Column, index_by_date, read_table

DATES = pd.date_range("2004-11-30", periods=5, freq="ME")
VALUES = {
    "actual": [1234.5, -0.25, 3.0, -1234567.125, 0.5],
    "modèle": [0.1, 2.5, np.nan, 4.0, -7.75],
}
CLEAN = pd.DataFrame({"date": DATES, **VALUES})
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = TEXT.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def assert_clean(frame):
    dated = index_by_date(frame)
    assert list(dated.index) == list(DATES.to_period("M"))
    assert list(dated.columns) == list(VALUES)
    np.testing.assert_allclose(dated.to_numpy(), CLEAN[list(VALUES)], rtol=1e-15)


def notes(frame):
    return " ".join(frame.attrs["notes"])


def to_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for column, name in enumerate(CLEAN):
        sheet.write(0, column, name)
        style = xlwt.easyxf(num_format_str="yyyy-mm-dd" if name == "date" else "general")
        for row, value in CLEAN[name].dropna().items():
            sheet.write(row + 1, column, value, style)
    book.save(path)


def to_zip(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/data.csv", TEXT)
        archive.writestr("__MACOSX/folder/._data.csv", b"\0\5")
        archive.writestr("readme.txt", "About the data")


def to_zipped_workbook(path):
    CLEAN.to_excel(path.with_name("inner.xlsx"), index=False)
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(path.with_name("inner.xlsx"), "inner.xlsx")


WRITERS = {
    "a.csv": lambda path: CLEAN.to_csv(path, index=False),
    "a.tsv": lambda path: CLEAN.to_csv(path, index=False, sep="\t"),
    "bars.txt": lambda path: CLEAN.to_csv(path, index=False, sep="|"),
    "spaces.txt": lambda path: path.write_text(
        CLEAN.to_string(index=False, float_format=str), "utf-8"
    ),
    "european.csv": lambda path: CLEAN.to_csv(path, index=False, sep=";", decimal=","),
    "quoted_commas.csv": lambda path: CLEAN.to_csv(path, index=False, decimal=","),
    "all_quoted.csv": lambda path: CLEAN.to_csv(path, index=False, quoting=1),
    "row_labels.csv": lambda path: CLEAN.to_csv(path),
    "unnamed_dates.csv": lambda path: CLEAN.set_index("date").rename_axis(None).to_csv(path),
    "a.xlsx": lambda path: CLEAN.to_excel(path, index=False),
    "offset.xlsx": lambda path: CLEAN.to_excel(path, index=False, startrow=3, startcol=2),
    "as_text.xlsx": lambda path: CLEAN.astype(str).to_excel(path, index=False),
    "a.xls": to_xls,
    "a.dta": lambda path: CLEAN.to_stata(path, write_index=False, version=118),
    "single_precision.dta": lambda path: CLEAN.astype({"modèle": "float32"}).to_stata(
        path, write_index=False, version=118, convert_dates={"date": "tm"}
    ),
    "a.parquet": lambda path: CLEAN.to_parquet(path),
    "periods.parquet": lambda path: CLEAN.set_index("date").to_period("M").to_parquet(path),
    "zoned.parquet": lambda path: (
        CLEAN.set_index("date").tz_localize("Asia/Tokyo").to_parquet(path)
    ),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(TEXT.encode())),
    "a.csv.bz2": lambda path: path.write_bytes(bz2.compress(TEXT.encode(), 1)),
    "a.csv.xz": lambda path: path.write_bytes(lzma.compress(TEXT.encode())),
    "a.zip": to_zip,
    "workbook.zip": to_zipped_workbook,
    "really_text.xls": lambda path: path.write_text(TEXT, "utf-8"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert_clean(read_table(tmp_path / name))


def test_older_stata_format(tmp_path):
    CLEAN[["date", "actual"]].to_stata(tmp_path / "a.dta", write_index=False, version=114)
    assert read_table(tmp_path / "a.dta")["actual"].tolist() == VALUES["actual"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, end):
    frame = read(TEXT.replace("\n", end).encode(encoding))
    assert_clean(frame)
    assert ("--encoding" in notes(frame)) == (encoding == "cp1252")


def test_another_code_page_is_named(read):
    frame = read("дата,доход\n2005-01,1\n".encode("cp1251"), encoding="cp1251")
    assert list(frame.columns) == ["дата", "доход"]


LAYOUTS = {
    "title": (["Monthly forecasts", HEADER, *ROWS], "row 1"),
    "title with commas": (["Forecasts, monthly, in dollars", "", HEADER, *ROWS], "row 1"),
    "padded title": (["Forecasts,,", ",,", HEADER, *ROWS], "row 1"),
    "metadata": (["Exported,2024-01-05", "Rows,5", "Version,2", HEADER, *ROWS], "rows 1 to 3"),
    "comments": (["# made by a script", "# on 2024-01-05", HEADER, *ROWS], "rows 1 to 2"),
    "group names": ([",Forecasts,", HEADER, *ROWS], "row 1"),
    "units": ([HEADER, ",dollars,dollars", *ROWS], "row 2"),
    "units in brackets": ([HEADER, "(month),(USD),(%)", *ROWS], "row 2"),
    "dashes": ([HEADER, ",-,-", *ROWS], "row 2"),
    "blank rows": ([HEADER, *ROWS[:2], "", ",,", *ROWS[2:], "", ""], "2 blank rows"),
    "footnote": ([HEADER, *ROWS, "Source: our own"], "row 7"),
    "footnote with a number": ([HEADER, *ROWS, "Source: the bank, 2024"], "row 7"),
    "long footnote": (
        [HEADER, *ROWS, "", "We thank A, B, C, D and E.", "1) Revised"],
        "rows 8 to 9",
    ),
    "total": ([HEADER, *ROWS, "Total,5,6"], "row 7"),
    "short row": ([HEADER, *(row.rstrip(",") for row in ROWS)], "row 4"),
    "trailing commas": ([HEADER, *(row + ",," for row in ROWS)], ""),
    "padding": ([line.replace(",", " ,\xa0 ") for line in [HEADER, *ROWS]], ""),
    "padded quotes": (['"date", "actual", "modèle"', *ROWS], ""),
    "declared separator": (["sep=,", HEADER, *ROWS], ""),
    "separate accents": ([HEADER.replace("è", "e\u0300"), *ROWS], ""),
}


@pytest.mark.parametrize("columns", [[], ["actual"]])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_table_and_say_what_was_skipped(read, layout, columns):
    lines, remark = LAYOUTS[layout]
    frame = read("\n".join(lines), columns=columns)
    assert_clean(frame)
    assert remark in notes(frame) if remark else not notes(frame)


def test_the_index_is_the_row_number_in_the_file(read):
    assert read("Title\n\nx,y\n1,2\n\n3,4\n").index.tolist() == [4, 6]


def test_names_may_be_numbers(read):
    frame = read("Horizons\ndate,1,2\n2005-01,5,6\n2005-02,7,8\n")
    assert frame[["1", "2"]].to_numpy().tolist() == [[5, 6], [7, 8]]


def test_whole_numbers_between_spaces_are_not_one_number(read):
    assert read("a b\n100 200\n300 400\n").to_dict("list") == {"a": [100, 300], "b": [200, 400]}


def test_one_column(read):
    assert read("y\n1.5\n2\n")["y"].tolist() == [1.5, 2]


def test_names_stay_text(read):
    names = ["<b>$x_1$</b>", "=SUM(A1)", "NA", "a, b"]
    assert list(read(pd.DataFrame([[1] * 4], columns=names).to_csv(index=False))) == names


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234,567", "1,234"], [1234.5, 1234567, 1234]),
        (["1.234,5", "1.234.567", "1.234"], [1234.5, 1234567, 1234]),
        (["1 234,5", "1\xa0234", "1\u202f234\u202f567"], [1234.5, 1234, 1234567]),
        (["1'234.5", "1’234"], [1234.5, 1234]),
        (["12,34,567.5"], [1234567.5]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.5%", "-2 %", "(3%)", "0"], [0.015, -0.02, -0.03, 0]),
        (["−1.5", "–2", "1e−2", "+3", "4-"], [-1.5, -2, 0.01, 3, -4]),
        (["(1,234.50)", "( 2 )", "$(3.00)", "($4)"], [-1234.5, -2, -3, -4]),
        (["$1.5", "-£2", "3 €"], [1.5, -2, 3]),
        (["1,5E+03", ",5"], [1500, 0.5]),
    ],
)
def test_number_spellings(read, cells, expected):
    text = "n;x\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells))
    np.testing.assert_allclose(read(text, columns=["x"])["x"], expected, rtol=1e-15)


@pytest.mark.parametrize(
    "spelling",
    ["", "NA", "N/A", "n.a.", "NaN", "null", "None", ".", "..", "-", "—", "#N/A", "#DIV/0!"],
)
def test_spellings_of_missing(read, spelling):
    frame = read(f"n,x\n1,{spelling}\n2,1.5\n3,{spelling}\n")
    np.testing.assert_array_equal(frame["x"], [np.nan, 1.5, np.nan])


def test_the_decimal_mark_is_settled_by_an_option_or_by_another_column(read):
    assert read("n;x\n1;1,234\n", decimal=",")["x"].item() == 1.234
    assert read("n;x\n1;1,234\n", decimal=".")["x"].item() == 1234
    assert read("n;x\n0,5;1,234\n")["x"].item() == 1.234
    assert read("n,x\n1,1.234\n")["x"].item() == 1.234
    frame = read("n;x\n0,5;1.234\n")
    assert frame["x"].item() == 1234
    assert "thousands" in notes(frame)


def test_a_number_stored_in_a_workbook_is_not_respelled(tmp_path):
    pd.DataFrame({"n": [1, 2], "x": [1.234, "2,5"]}).to_excel(tmp_path / "a.xlsx", index=False)
    assert read_table(tmp_path / "a.xlsx", decimal=",")["x"].tolist() == [1.234, 2.5]


@given(
    st.lists(st.integers(-(10**13), 10**13), min_size=1, max_size=20),
    st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'"), (",", "")]),
    st.sampled_from(["-{}", "−{}", "({})"]),
)
def test_any_number_survives_any_convention(tmp_path_factory, cents, marks, negative):
    def spell(cent):
        digits = f"{abs(cent) / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
        return negative.format(digits) if cent < 0 else digits

    path = tmp_path_factory.mktemp("numbers") / "a.csv"
    path.write_text("n;x\n" + "".join(f"1;{spell(cent)}\n" for cent in cents), "utf-8")
    assert read_table(path)["x"].tolist() == [cent / 100 for cent in cents]


def test_floats_are_read_exactly(read, rng):
    values = rng.normal(size=(200, 2)) * 10.0 ** rng.integers(-200, 200, size=(200, 2))
    text = pd.DataFrame(values, columns=["a", "b"]).to_csv(index=False)
    np.testing.assert_array_equal(read(text), values)


def test_columns_are_matched_loosely_and_by_alias(read):
    columns = [
        Column("firm", "text", ("gvkey",)),
        Column("net_income", aliases=("ni",)),
        Column("sector", "text", required=False),
    ]
    frame = read(" GVKEY ,NI, Net  Income\n001004,1,2\nNA,3,4\n", columns=columns, others="drop")
    assert frame.to_dict("list") == {"firm": ["001004", "NA"], "net_income": [2, 4]}
    assert "'NI'" in notes(frame)


def test_an_exact_name_beats_another_case(read):
    assert read("x,X\n1,2\n", columns=["X"], others="drop")["X"].item() == 2


def test_labels_that_look_the_same_are_the_same(read):
    frame = read('firm,x\nCafé Co,1\nCafe\u0301\xa0Co,2\n"Café Co\n",3\n')
    assert frame["firm"].tolist() == ["Café Co"] * 3


def test_sheets(tmp_path):
    path = tmp_path / "a.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Our forecasts", "Enjoy"]}).to_excel(
            book, sheet_name="Notes", index=False
        )
        CLEAN.to_excel(book, sheet_name="Data", index=False)
        pd.DataFrame({"other": [7, 8]}).to_excel(book, sheet_name="More", index=False)
    assert_clean(read_table(path))
    assert "'Notes', 'More'" in notes(read_table(path)) and "--sheet" in notes(read_table(path))
    assert read_table(path, columns=["other"])["other"].tolist() == [7, 8]
    assert read_table(path, sheet="more")["other"].tolist() == [7, 8]


def test_a_build_is_told_of_the_read(read, tmp_path, monkeypatch):
    monkeypatch.setenv("OUTOFSAMPLE_READS", str(tmp_path / "log"))
    read(TEXT)
    assert (tmp_path / "log").read_text().strip() == str(tmp_path / "file.csv")


def test_a_long_file_keeps_its_row_numbers(read):
    frame = read(
        "Title\nn,x\n" + "".join(f"{n},0.5000000000000\n" for n in range(250_000)) + "End.\n"
    )
    np.testing.assert_array_equal(frame.index, frame["n"] + 3)
    assert "row 250003" in notes(frame)


@pytest.mark.parametrize("codes", ["Transform:,5,2\n", "factors,1,0\ntransform,5,2\n"])
def test_the_codes_under_fred_s_header_are_skipped(read, codes):
    frame = read(f"sasdate,RPI,RATE\n{codes}1/31/1959,10.5,1\n2/28/1959,11.5,2\n3/31/1959,12,3\n")
    assert frame["RPI"].tolist() == [10.5, 11.5, 12] and "codes" in frame.attrs["notes"][0]


def test_a_figure_under_the_table_is_skipped_but_a_last_row_is_not(read):
    text = "date,x,y\n" + "".join(f"2005-0{month},1,2\n" for month in range(1, 8))
    assert len(read(text + "\n,,3.5\n")) == 7
    assert len(read(text + "\n2005-08,,3.5\n")) == 8


def test_cells_below_a_header_survive_missing_neighbours(read):
    # The rows are a slice of the file's, which Arrow's if_else corrupted before version 24.
    frame = read(
        "Title\nname,x\n" + "".join(f"n{n},{n if n % 7 < 6 else 'NA'}\n" for n in range(200))
    )
    assert frame["x"].fillna(0).tolist() == [n if n % 7 < 6 else 0 for n in range(200)]
    assert frame["name"].tolist() == [f"n{n}" for n in range(200)]
