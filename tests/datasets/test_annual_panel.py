import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.annual_panel import load_annual_panel, read_annual_panel
from outofsample.errors import InputError

TIDY = """firm,year,net_income,total_assets,book_equity,market_value,dividends,sector
NA,2001,10,100,40,90,2,Energy
NA,2002,-5,100,-10,,0,Utilities
B,2002,8,200,50,250,5,
B,2001,4,200,50,150,,
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "annual.csv").write_text(text)
        return read_annual_panel(tmp_path / "annual.csv", **options)

    return write_and_read


def rates(**years):
    lines = [f"{firm},{year},0.1" for firm, span in years.items() for year in span]
    return "\n".join(["firm,year,roa", *lines])


def test_ratios_and_sectors(read):
    panel = read(TIDY)
    assert panel.frame.to_dict() == {"B": {2001: 0.02, 2002: 0.04}, "NA": {2001: 0.1, 2002: -0.05}}
    expected = {
        "market_to_assets": [[1.5, 1.5], [2.0, np.nan]],
        "no_dividend": [[np.nan, 0], [0, 1]],
        "dividends_to_equity": [[np.nan, 0.05], [0.1, np.nan]],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(panel.fundamentals[name], values)
    assert panel.sectors["NA"] == "Utilities" and pd.isna(panel.sectors["B"])
    assert panel.origin == "user" and panel.notes == ()


def test_compustat_names_and_sic_codes(read):
    panel = read(
        "GVKEY,datadate,fyear,oiadp,ni,at,ceq,prcc_f,csho,sic\n"
        "001004,2002-05-31,2001,20,1,100,50,10,15,3720\n"
        "001005,2002-05-31,2001,2,1,100,50,10,15,6021\n"
        "001006,2002-05-31,2001,5,1,100,50,10,15,0100\n"
    )
    assert panel.frame.to_dict() == {"001004": {2001: 0.2}, "001006": {2001: 0.05}}
    assert panel.description.startswith("operating income")
    assert panel.sectors.tolist() == ["Manufacturing", "Agriculture"]
    assert list(panel.fundamentals) == ["market_to_assets"]
    assert panel.fundamentals["market_to_assets"].iat[0, 0] == 2
    assert "Left out as banks (SIC 60 and 61): 1 firm." in panel.notes


def test_gaps_and_bad_assets_are_reported(read):
    rows = [f"{firm},{year},1,10" for firm in "ABC" for year in (2001, 2002, 2003)]
    rows[1] = "A,2002,1,0"
    del rows[4]
    panel = read("\n".join(["firm,year,net_income,total_assets", *rows]))
    assert panel.frame.columns.tolist() == ["C"]
    assert panel.notes == (
        "Total assets are not positive in 1 row, treated as missing: 3.",
        "There are gaps in the record of 2 firms (A in 2002, B in 2002).",
        "Left out for lacking a year from 2001 to 2003: 2 firms.",
    )


def test_the_span_trades_firms_against_years_and_can_be_set(read):
    text = rates(A=range(2000, 2010), B=range(2002, 2010), C=range(2002, 2009), D=[2005])
    assert read(text).frame.shape == (7, 3)  # 3 * 49 beats 2 * 64 and 1 * 100
    assert read(text, last_year=2009).frame.shape == (8, 2)
    assert read(text, first_year=2000).frame.shape == (10, 1)


def test_another_span_is_taken_from_the_whole_file(read):
    panel = read(rates(A=range(2000, 2010), B=range(2002, 2010), C=range(2002, 2009), D=[2005]))
    assert panel.between(1990, 2001).frame.to_dict() == {"A": {2000: 0.1, 2001: 0.1}}
    assert panel.between(2000, 2001).between(2005, 2005).sectors.index.tolist() == list("ABCD")
    assert panel.between(1990, 1995).frame.empty


def test_percentages_are_noticed(read):
    assert "check their unit" in read("firm,year,roa\nA,2001,9.5\nA,2002,8.0").notes[0]


@pytest.mark.parametrize(
    "text, options, message",
    [
        (TIDY + "B,2001,1,1,1,1,1,\n", {}, "rows 5 and 6 are duplicates"),
        ("firm,date,roa\nA,2001-03-31,1\nA,2001-12-31,1", {}, "rows 2 and 3 are duplicates"),
        ("firm,year,net_income\nA,2001,1", {}, "annual.csv: the profit rate needs"),
        ("name,year,roa\nA,2001,1", {}, "no column 'firm'"),
        ("firm,year,roa\nA,2001,0.1\nA,2002,high", {}, "row 3"),
        (TIDY, {"first_year": 1990}, "first_year is 1990, and the years are 2001 to 2002"),
        (rates(A=[2001], B=[2003]), {"first_year": 2001, "last_year": 2003}, "no firm has"),
    ],
)
def test_mistakes_are_named(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_the_data_folder(tmp_path):
    assert load_annual_panel(data_dir=tmp_path) is None
    (tmp_path / "firms").mkdir()
    (tmp_path / "firms" / "Annual.tsv").write_text(TIDY.replace(",", "\t"))
    assert load_annual_panel(data_dir=tmp_path).frame.shape == (2, 2)
    (tmp_path / "firms" / "annual.csv").write_text("")
    with pytest.raises(InputError, match="keep one"):
        load_annual_panel(data_dir=tmp_path)
    (tmp_path / "firms" / "Annual.tsv").unlink()
    with pytest.raises(InputError, match="annual.csv"):
        load_annual_panel(data_dir=tmp_path)


def test_the_real_panel(shared_data):
    roa = load_annual_panel(data_dir=shared_data).frame
    assert (roa.index[0], roa.index[-1], roa.shape[1]) == (1997, 2018, 376)
    assert load_annual_panel(data_dir=shared_data, first_year=1994, last_year=2018).frame.shape == (
        25,
        190,
    )
