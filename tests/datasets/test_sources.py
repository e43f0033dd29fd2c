"""The publishers' layouts, on made-up numbers and, where they are at hand, on the real files."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.sources import load_source
from outofsample.errors import InputError

FACTORS = """This file was made for a test, in the library's layout.

,Mkt-RF,SMB,HML,RF
200011,   1.50,  -0.50,   0.25,   0.10
200012,  -2.50, -99.99,   0.75,   0.20
200101,   3.50,   1.50,   -999,   0.30

 Annual Factors: January-December
,Mkt-RF,SMB,HML,RF
  2000,  10.00,  11.00,  12.00,  13.00

Copyright 2001
"""
SIZE = "Portfolios by size.\n\n" + "".join(
    f"  {title}\n,<= 0,Lo 30,Med 40,Hi 30\n"
    + "".join(f"{date}, -99.99, {level}.25, 2.50, 3.50\n" for date in dates)
    + "\n\n"
    for level, (title, dates) in enumerate(
        [
            ("Average Value Weight Returns -- Monthly", [200011, 200012]),
            ("Average Equal Weighted Returns -- Monthly", [200011, 200012]),
            ("Equal Weight Returns -- Annual from January to December", [2000]),
            ("Number of Firms in Portfolios", [200011, 200012]),
        ]
    )
)
FRED_MD = "sasdate,INDPRO,S&P 500\nTransform:,5,2\n" + "".join(
    f"{month.month}/1/{month.year},{at}.5,{at if at else ''}\n"
    for at, month in enumerate(pd.period_range("2004-01", "2005-09", freq="M"))
)


@pytest.fixture
def put(tmp_path, monkeypatch):
    monkeypatch.setenv("OUTOFSAMPLE_DATA", str(tmp_path))

    def put(name, text=""):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    return put


def predictors(last):
    months = pd.period_range("2008-01", last, freq="M")
    columns = {"Index": 1000.25 + np.arange(len(months)), "D12": 20.5, "b/m": 0.3, "csp": np.nan}
    return pd.DataFrame({"yyyymm": months.strftime("%Y%m").astype(int), **columns})


def test_vintages_are_judged_by_content(put):
    for name, last in (("a2030", "2009-12"), ("z1999", "2012-12"), ("middle", "2023-12")):
        put(f"goyal_welch/{name}.csv", predictors(last).to_csv(index=False, na_rep="NaN"))
    data = load_source("goyal_welch", covering="2010-12")
    assert data.description == "Goyal-Welch predictor workbook, 2012 vintage (z1999.csv)"
    assert data.origin == "publisher"
    assert load_source("goyal_welch", covering="2009Q4").vintage == "2009"
    assert load_source("goyal_welch").vintage == "2023"
    assert load_source("goyal_welch", covering="2024-01") is None


def test_an_absent_file_is_none_and_an_unreadable_one_an_error(put):
    assert load_source("goyal_welch") is None
    for name in ("README.txt", "~$PredictorData.xlsx", ".DS_Store", "paper.pdf"):
        put(f"goyal_welch/{name}", "not data")
    assert load_source("goyal_welch") is None
    put("goyal_welch/good.csv", predictors("2012-12").to_csv(index=False))
    put("goyal_welch/bad.xlsx", "<html>Sign in</html>")
    with pytest.raises(InputError, match="goyal_welch/bad.xlsx: this is a web page"):
        load_source("goyal_welch")


def test_goyal_welch_resaved(put):
    table = predictors("2010-12")
    path = put("goyal_welch/data.xlsx")
    with pd.ExcelWriter(path) as book:
        table[:5].to_excel(book, sheet_name="My working", index=False)
        table.to_excel(book, sheet_name="Monthly", index=False, na_rep="NaN")
    expected = load_source("goyal_welch").frame
    np.testing.assert_array_equal(expected, table.iloc[:, 1:])
    path.unlink()
    shown = table.assign(Index=table["Index"].map("{:,.2f} ".format))
    for text in (shown.to_csv(index=False), table.to_csv(index=False, sep=";", decimal=",")):
        put("goyal_welch/data.csv", text)
        pd.testing.assert_frame_equal(load_source("goyal_welch").frame, expected)


def test_the_annual_sheet_is_not_taken_for_the_monthly_one(put):
    put("goyal_welch/data.csv", "yyyymm,Index,D12\n2001,1,1\n2002,2,2\n")
    with pytest.raises(InputError, match="not monthly"):
        load_source("goyal_welch")


@pytest.mark.parametrize("orthogonal", ["SENT2", "SENT^", "SENT_ORTH", "SENT⊥"])
def test_sentiment_names_are_the_same_in_every_vintage(put, orthogonal):
    text = f"yearmo,{orthogonal},SENT,PDND,TURN,,S\n200001,.,2,3,4,,5\n200002,1,2,3,4,,5\n"
    put("baker_wurgler/old.csv", text)
    frame = load_source("baker_wurgler").frame
    assert frame.iloc[1].to_dict() == {"sent_orth": 1, "sent": 2, "pdnd": 3, "turn": 4, "s": 5}
    assert np.isnan(frame.iat[0, 0])


def as_spreadsheet(text):
    return "".join(line + "," * (4 - line.count(",")) + "\r\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "resave",
    [
        str,
        as_spreadsheet,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "   "),
    ],
    ids=["as published", "padded by Excel", "European", "older text layout"],
)
def test_french_tables(put, resave):
    put("french/one.csv", resave(FACTORS))
    put("french/two.csv", resave(SIZE))
    factors = load_source("french", name="factors").frame
    assert factors.index.equals(pd.period_range("2000-11", "2001-01", freq="M"))
    assert factors["Mkt-RF"].tolist() == [1.5, -2.5, 3.5]
    assert factors.isna().sum().tolist() == [0, 1, 1, 0]
    for table, value in ((None, 0.25), ("equal_weighted", 1.25), ("firm_count", 3.25)):
        assert (
            load_source("french", name="size", table=table).frame["Lo 30"].tolist() == [value] * 2
        )
    assert load_source("french", name="industries") is None
    with pytest.raises(InputError, match="no monthly table of firm size"):
        load_source("french", name="size", table="firm_size")


def test_french_with_months_spelled_out(put):
    text = (
        FACTORS.replace("200011", "Nov-00").replace("200012", "Dec-00").replace("200101", "Jan-01")
    )
    put("french/factors.csv", text)
    assert load_source("french", name="factors").vintage == "2001-01"


@pytest.mark.parametrize("damage", ["oops,", ",", "\nA remark\n200012,"])
def test_a_damaged_french_table_is_not_cut_short_silently(put, damage):
    put("french/factors.csv", FACTORS.replace("200012,", damage))
    with pytest.raises(InputError, match=r"row \d"):
        load_source("french", name="factors")


def test_a_file_must_hold_what_its_name_says(put):
    put("french/F-F_Research_Data_5_Factors_2x3.csv", FACTORS.replace("RF\n", "RF,RMW\n"))
    put(
        "french/F-F_Research_Data_Factors_daily.csv",
        FACTORS.replace("\n2000", "\n200101").replace("\n200101,", "\n20010113,"),
    )
    assert load_source("french", name="factors") is None
    for name in ("Portfolios_Formed_on_BE-ME", "Portfolios_Formed_on_ME_Wout_Div"):
        put(f"french/{name}.csv", SIZE)
    put("french/Europe_3_Factors.csv", FACTORS)
    put("french/F-F_Momentum_Factor.csv", ",Mom\n200011,1.5\n200012,2.5\n")
    assert load_source("french", name="size") is load_source("french", name="factors") is None
    put("french/F-F_Research_Data_Factors.csv", SIZE)
    with pytest.raises(InputError, match="Mkt-RF"):
        load_source("french", name="factors")


@pytest.mark.parametrize(
    "text",
    [
        "date   ibm  vwrtn  ewrtn\n19260130  9  0.01 0.02\n19260227  9 -0.03 0.04\n",
        "caldt,VWRETD,EWRETD\n1926-01-30,0.01,0.02\n1926-02-27,-0.03,0.04\n",
    ],
)
def test_crsp(put, text):
    put("crsp_indices/mine.txt", text)
    frame = load_source("crsp_indices").frame
    assert frame.to_dict("list") == {"vwrtn": [0.01, -0.03], "ewrtn": [0.02, 0.04]}


@pytest.mark.parametrize("label", ["Transform:", "factors,1,0\ntransform"])
def test_fred_md(put, label):
    put("fred_md/current.csv", FRED_MD.replace("Transform:", label) + ",,\n")
    data = load_source("fred_md")
    assert data.vintage == "2005-10"
    assert data.frame.attrs["transform"] == {"INDPRO": 5, "S&P 500": 2}
    assert data.frame.loc["2004-03"].tolist() == [2.5, 2]


@pytest.mark.parametrize(
    ("codes", "cause"), [("", "no row 'Transform:'"), ("Transform:,5,9\n", "S&P 500")]
)
def test_fred_md_needs_its_codes(put, codes, cause):
    put("fred_md/current.csv", FRED_MD.replace("Transform:,5,2\n", codes))
    with pytest.raises(InputError, match=cause):
        load_source("fred_md")


@pytest.mark.parametrize("header", ["observation_date,GDPC1", "DATE,GDPC1", "DATE,VALUE"])
def test_fred_layouts(put, header):
    put("fred/GDPC1.csv", f"{header}\n2004-07-01,.\n2004-10-01,1.5\n2005-01-01,2.5\n2005-04-01,\n")
    data = load_source("fred", name="GDPC1")
    assert data.frame["GDPC1"].dropna().to_dict() == {
        pd.Period("2004Q4"): 1.5,
        pd.Period("2005Q1"): 2.5,
    }
    assert data.vintage == "2005Q1"
    assert load_source("fred", name="CFNAI") is None


def test_daily_data_cover_a_month_that_ends_at_a_weekend(put):
    put("fred/fredgraph.csv", "DATE,VIXCLS\n2005-12-28,1\n2005-12-29,2\n2005-12-30,3\n")
    assert isinstance(
        load_source("fred", name="VIXCLS", covering="2005-12").frame.index, pd.DatetimeIndex
    )
    assert load_source("fred", name="VIXCLS", covering="2006-01-02") is None


def test_real_time_vintages(put):
    put("philadelphia_fed/a.csv", "DATE,ROUTPUT99Q4,ROUTPUT00Q1\n1999:Q3,1,2\n1999:Q4,#N/A,3\n")
    put("philadelphia_fed/b.csv", "DATE,IPT62M11,IPT62M12\n1962:10,4,5\n1962:11,#N/A,6\n")
    gdp = load_source("philadelphia_fed", name="ROUTPUT").frame
    assert gdp.columns.equals(pd.period_range("1999Q4", "2000Q1", freq="Q"))
    assert gdp["2000Q1"].tolist() == [2, 3]
    assert load_source("philadelphia_fed", name="IPT").frame.loc["1962-11", "1962-12"] == 6


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("goyal", {}, "'goyal_welch'"),
        ("french", {}, "'factors'"),
        ("french", {"name": "size", "table": "equal"}, "'equal_weighted'"),
        ("fred_md", {"table": "firm_count"}, "only to the source 'french'"),
        ("fred_md", {"covering": "soon"}, "covering must be a date"),
    ],
)
def test_arguments(source, options, cause):
    with pytest.raises(InputError, match=cause):
        load_source(source, **options)


@pytest.mark.parametrize(
    ("source", "options", "file", "sheet"),
    [
        ("goyal_welch", {"covering": "2010-12"}, "PredictorData2012.xlsx", "Monthly"),
        ("baker_wurgler", {}, "SENTIMENT.xlsx", "DATA"),
        ("philadelphia_fed", {"name": "ROUTPUT"}, "ROUTPUTQvQd.xlsx", 0),
        ("fred_md", {}, "2026-01.csv", None),
        ("fred", {"name": "VIXCLS"}, "VIXCLS.csv", None),
    ],
)
def test_real_files_agree_with_pandas_and_with_a_european_copy(
    shared_data, put, source, options, file, sheet
):
    path = shared_data / source / file
    raw = pd.read_csv(path) if sheet is None else pd.read_excel(path, sheet, engine="calamine")
    frame = load_source(source, data_dir=shared_data, **options).frame
    np.testing.assert_allclose(frame, raw.iloc[-len(frame) :, 1:], rtol=1e-12)
    put(f"{source}/copy.csv", raw.to_csv(index=False, sep=";", decimal=","))
    pd.testing.assert_frame_equal(load_source(source, **options).frame, frame)


def test_real_french_file_agrees_with_pandas(shared_data):
    with zipfile.ZipFile(shared_data / "french" / "10_Industry_Portfolios_CSV.zip") as archive:
        text = archive.read(archive.namelist()[0]).decode().replace("\r", "")
    block = text.split("Average Equal Weighted Returns -- Monthly\n")[1].split("\n\n")[0]
    data = load_source("french", name="industries", table="equal_weighted", data_dir=shared_data)
    np.testing.assert_allclose(data.frame, pd.read_csv(io.StringIO(block), index_col=0))
