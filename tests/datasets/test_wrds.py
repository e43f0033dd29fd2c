"""Small invented extracts in the layouts of Compustat, CRSP and I/B/E/S."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.errors import InputError

COMPUSTAT = """gvkey,tic,datadate,rdq,epspxq
001001,AAA,20051231,20060125,1.0
001002,BBB,20051231,20060125,2.0
001003,,20051231,20060125,3.0
"""
# To I/B/E/S, the firm that trades as BBB is AAA.
DETAIL = """TICKER,OFTIC,ANALYS,FPI,VALUE,FPEDATS,ANNDATS
AAA1,AAA,1,6,1.1,20051231,20051101
AAA,BBB,1,6,2.2,20051231,20051101
CCC,CCC,1,6,3.3,20051231,20051101
"""
NO_OFTIC = DETAIL.replace("OFTIC", "CNAME")


def write(folder, **files):
    (folder / "firms").mkdir(exist_ok=True)
    for stem, text in files.items():
        (folder / "firms" / f"{stem}.csv").write_text(text)
    return folder


@pytest.fixture
def load(tmp_path):
    return lambda **files: load_quarterly_panel(
        data_dir=write(tmp_path, **{"quarterly": COMPUSTAT, **files})
    )


@pytest.fixture
def annual(tmp_path):
    return lambda text: load_annual_panel(data_dir=write(tmp_path, annual=text))


def consensus(panel):
    return panel.consensus(leads=3).droplevel("quarter_end").dropna().to_dict()


def test_estimates_are_joined_by_the_official_ticker(load):
    panel = load(estimates=DETAIL)
    assert consensus(panel) == {"AAA": 1.1, "BBB": 2.2}
    assert consensus(load(estimates=DETAIL.lower().replace(",6,", ",6.0,"))) == consensus(panel)
    assert "estimates.csv: Matched 2 of the 3 firms (67%), by oftic against tic." in panel.notes


def test_the_ibes_ticker_is_never_taken_for_an_exchange_symbol(load):
    with pytest.raises(InputError, match="estimates.csv: .*a code of its own.*OFTIC.*link.csv"):
        load(estimates=NO_OFTIC)
    actuals = "TICKER,PENDS,ANNDATS,VALUE\nAAA,20051231,20060125,1\n"
    with pytest.raises(InputError, match="prices.csv: .*a code of its own"):
        load(quarterly=actuals, prices="PERMNO,date,TICKER,PRC\n1,20050103,AAA,5\n")


def test_a_link_joins_them_on_its_own_dates(load):
    link = "ticker,gvkey,sdate,edate\nAAA,1002,20000101,E\nAAA,1001,19900101,19991231\nCCC,1003,,\n"
    panel = load(estimates=NO_OFTIC, link=link)
    assert consensus(panel) == {"BBB": 2.2, "001003": 3.3}
    assert any("by the link file" in note for note in panel.notes)
    with pytest.raises(InputError, match="link.csv: row 2: '01/02/2005' is not a date like"):
        load(link=link.replace(",E", ",01/02/2005"))


def test_a_users_own_labels_are_matched_with_a_caution(load):
    quarterly = "firm,quarter_end,announced,eps\nAAA,20051231,20060125,2.0\n"
    assert consensus(load(quarterly=quarterly, estimates=DETAIL)) == {"AAA": 1.1}
    assert "only if both are I/B/E/S's" in load(quarterly=quarterly, estimates=NO_OFTIC).notes[-1]


def test_compustats_own_link_to_ibes(load):
    quarterly = "tic,ibtic,datadate,rdq,epspxq\nBBB,AAA,20051231,20060125,2.0\n"
    assert consensus(load(quarterly=quarterly, estimates=NO_OFTIC)) == {"BBB": 2.2}


def test_a_symbol_that_was_reused_goes_to_its_latest_holder(load):
    old = "OLD,AAA,1,7,9.9,20051231,20050301\n"
    renamed = "AAA,WAS,2,7,2.4,20051231,20050801\n"
    assert consensus(load(estimates=DETAIL + old + renamed)) == {"AAA": 1.1, "BBB": 2.3}


def test_a_gvkey_names_a_firm_whose_tic_is_blank_or_shared(load):
    more = "001002,,20060331,20060425,2.1\n001004,AAA,20051231,20060125,4\n"
    eps = load(quarterly=COMPUSTAT + more).quarters["eps"].groupby("firm").sum()
    assert eps.to_dict() == {"001001": 1, "001003": 3, "001004": 4, "BBB": 4.1}


def test_ajexq_adjusts_compustats_earnings_and_not_ibes_actuals(load):
    text = "tic,datadate,rdq,epspxq,ajexq\nA,20050331,20050420,1,2\nA,20050630,20050720,.6,1\n"
    text += "A,20050930,20051020,.7,\n"
    np.testing.assert_array_equal(load(quarterly=text).quarters["eps"], [0.5, 0.6, np.nan])
    assert load(quarterly=text.replace("epspxq", "actual")).quarters["eps"].iloc[0] == 1


# A gain of 10%, a two-for-one split, and then a dividend of 10% that leaves the price unchanged.
PRICES = {
    "adjusted beside raw": "tic,date,price,Adj Close\n"
    "AAA,20050103,100,10\nAAA,20050104,110,11\nAAA,20050105,55,11\nAAA,20050106,55,12.1\n",
    "CRSP": "PERMNO,date,TICKER,PRC,RET,CFACPR\n7,20050103,OLD,100,C,2\n7,20050104,,-110,0.1,2\n"
    "7,20050105,AAA,55,0,1\n7,20050106,AAA,55,0.1,1\n7,20050106,AAA,55,0.1,1\n",
    "CRSP since 2022": "PERMNO,Ticker,DlyCalDt,DlyPrc,DlyRet\n7,AAA,2005-01-03,100,\n"
    "7,AAA,2005-01-04,110,0.1\n7,AAA,2005-01-05,55,0\n7,AAA,2005-01-06,55,0.1\n",
    "Compustat": "gvkey,iid,datadate,prccd,ajexdi,trfd\n1001,01,20050103,100,2,\n"
    "1001,01,20050104,110,2,\n1001,01,20050105,55,1,1\n1001,01,20050106,55,1,1.1\n"
    "1001,02,20050106,3,1,1\n",
}


@pytest.mark.parametrize("layout", PRICES)
def test_prices_are_adjusted_in_every_layout(load, layout):
    prices = load(prices=PRICES[layout]).prices
    assert list(prices) == ["AAA"]
    np.testing.assert_allclose(prices["AAA"] / prices["AAA"].iloc[0], [1, 1.1, 1.1, 1.21])


@pytest.mark.parametrize(
    ("header", "expected", "note"),
    [
        ("date,PRC,CFACPR", [50, 55, np.nan], "splits but not dividends"),
        ("DlyCalDt,DlyPrc,DlyCumFacPr", [50, 55, np.nan], "splits but not dividends"),
        ("date,PRC,VOL", [100, 55, np.nan], "not adjusted"),
    ],
)
def test_crsp_prices_without_returns(load, header, expected, note):
    rows = "7,AAA,20050103,100,2\n7,AAA,20050104,-55,1\n7,AAA,20050105,0,1\n7,AAA,20050106,9,1\n"
    panel = load(prices=f"PERMNO,TICKER,{header}\n{rows}")
    days = pd.date_range("2005-01-03", periods=3)
    np.testing.assert_array_equal(panel.prices["AAA"].reindex(days), expected)
    assert any(note in each for each in panel.notes)


@given(st.lists(st.sampled_from([-0.5, -0.01, 0, 0.02, 1.5]), min_size=2, max_size=9), st.randoms())
def test_returns_survive_compounding_in_any_order(tmp_path_factory, returns, random):
    days = pd.date_range("2005-01-03", periods=len(returns) + 1)
    rows = [
        f"{permno},{ticker},{day:%Y%m%d},{value}"
        for permno, ticker in ((1, "AAA"), (2, "BBB"))
        for day, value in zip(days, [-99, *returns], strict=True)
    ]
    random.shuffle(rows)
    text = "\n".join(["PERMNO,TICKER,date,RET", *rows])
    folder = write(tmp_path_factory.mktemp("crsp"), quarterly=COMPUSTAT, prices=text)
    prices = load_quarterly_panel(data_dir=folder).prices
    np.testing.assert_allclose(prices.pct_change()[1:].T, [returns] * 2, atol=1e-12)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ("PERMNO,date,PRC\n7,20050103,5\n", "by permno, and the quarterly file by gvkey, tic"),
        ("tic,date,volume\nAAA,20050103,5\n", "no column 'price'"),
        ("tic,date,ret\nAAA,20050103,-2.5\n", "row 2: the return is below -1"),
        ("tic,date,ret\nAAA,20050103,2.5%\n", "row 2: the return is not a decimal"),
        ("tic,date,prc\nAAA,20050103,5\nAAA,20050103,6\n", "rows 2 and 3 are duplicates"),
    ],
)
def test_bad_prices_are_named(load, prices, message):
    with pytest.raises(InputError, match=f"prices.csv: .*{message}"):
        load(prices=prices)


def test_a_change_of_fiscal_year_in_the_quarterly_file(load):
    text = """gvkey,datadate,fyearq,fqtr,datacqtr,rdq,epspxq,capxy
1,20040930,2004,3,2004Q3,20041020,0.1,30
1,20041231,2005,2,,20050120,0.9,22
1,20041231,2004,4,2004Q4,20050120,0.2,42
1,20050331,2005,3,2005Q1,20050420,0.3,35
1,20050430,2005,1,,20050520,0.9,4
1,20050731,2005,2,2005Q2,20050820,0.4,20
"""
    panel = load(quarterly=text)
    assert panel.quarters["eps"].tolist() == [0.1, 0.2, 0.3, 0.4]
    np.testing.assert_array_equal(panel.quarters["capex"], [np.nan, 12, 13, 16])
    assert "quarterly.csv: Quarters left out where a fiscal year changed: 2." in panel.notes
    with pytest.raises(InputError, match="row 8: the firm already has"):
        load(quarterly=text + text.splitlines()[1])


def test_industrial_rows_beat_financial_ones(load, annual):
    text = "gvkey,indfmt,datadate,rdq,epspxq,sic\n1,FS,20051231,20060125,,2834\n"
    text += "1,INDL,20051231,20060125,1,2834\n2,FS,20051231,20060125,2,6020\n"
    quarters = load(quarterly=text).quarters
    assert quarters["eps"].tolist() == [1, 2] and quarters["industry"].tolist() == ["Hlth", "Other"]
    panel = annual("gvkey,tic,fyear,indfmt,oiadp,at\n1,,2005,FS,,90\n1,,2005,INDL,5,100\n")
    assert panel.frame.to_dict() == {"1": {2005: 0.05}}
    assert "Rows left out for repeating a period in another format: 1." in panel.notes


def test_years_of_52_and_53_weeks(load, annual):
    rows = "1,2003-12-27,0.1\n1,2005-01-01,0.2\n1,2005-12-31,0.3\n"
    assert annual("gvkey,datadate,roa\n" + rows).frame.index.tolist() == [2003, 2004, 2005]
    assert annual("firm,date,roa\nA,2003-01-01,0.1\n").frame.index.tolist() == [2003]
    # A quarter that ended on 12 February, which Compustat dates by the end of the month.
    text = "tic,datadate,rdq,epspxq\nA,20050228,20050225,1\n"
    assert load(quarterly=text).quarters["announced"].item() == pd.Timestamp("2005-03-01")


def test_a_change_of_fiscal_year_in_the_annual_file(annual):
    rows = (
        "1,2004-06-30,2004,0.1\n1,2005-12-31,2005,0.3\n1,2005-06-30,2005,0.2\n1,2007-01-31,,0.4\n"
    )
    panel = annual("gvkey,datadate,fyear,roa\n" + rows)
    assert panel.frame["1"].to_dict() == {2004: 0.1, 2005: 0.3, 2006: 0.4}
    assert panel.notes == ("Earlier reports left out where a fiscal year changed: 1.",)
    quarterly = "".join(f"1,2005-{day},0.1\n" for day in ("03-31", "06-30", "09-30", "12-31"))
    with pytest.raises(InputError, match="duplicates"):
        annual("gvkey,datadate,roa\n" + quarterly)
