import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.errors import InputError
from outofsample.inference.scaled_errors import maser_by_firm
from outofsample.models.midas_panel import midas_panel_forecasts
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

HEAD = "firm,quarter_end,announced,eps\n"
QUARTERS = HEAD + "A,2005-03-31,2005-04-20,0.5\nA,2005-06-30,2005-07-20,0.6\n"


def load(folder, **files):
    (folder / "firms").mkdir(exist_ok=True)
    for stem, text in files.items():
        (folder / "firms" / f"{stem}.csv").write_text(text)
    return load_quarterly_panel(data_dir=folder)


def test_no_file_is_no_panel(tmp_path):
    assert load_quarterly_panel(data_dir=tmp_path) is None


def test_a_simulated_panel_survives_being_written_and_read(tmp_path):
    panel = simulate_quarterly_panel(firms=3)
    (tmp_path / "firms").mkdir()
    panel.prices.stack().rename("price").to_csv(tmp_path / "firms" / "prices.csv.gz")
    shuffled = panel.quarters.sample(frac=1, random_state=0)
    read = load(
        tmp_path, quarterly=shuffled.to_csv(), estimates=panel.estimates.to_csv(index=False)
    )
    pd.testing.assert_frame_equal(*(information_set(p).by_quarter() for p in (read, panel)))
    pd.testing.assert_series_equal(read.consensus(leads=1), panel.consensus(leads=1))
    assert list(load_quarterly_panel(data_dir=tmp_path, firms=2).prices) == ["S0001", "S0002"]


def test_compustat_names_and_year_to_date_spending(tmp_path):
    text = """gvkey,datadate,fqtr,rdq,epspxq,saleq,capxy,invtq,cogsq,xsgaq,rectq,industry
001004,20040229,3,20040317,0.1,100,30,50,60,20,10,manufacturing
001004,20040531,4,20040629,0.2,100,45,50,60,20,10,manufacturing
001004,20040831,1,20040917,0.3,100,12,50,60,20,10,manufacturing
001004,20050228,3,20050317,0.4,100,40,50,60,20,10,manufacturing
001004,20050531,4,20050629,0.5,110,70,60,55,21,14,manufacturing
"""
    panel = load(tmp_path, quarterly=text)
    np.testing.assert_array_equal(panel.quarters["capex"], [np.nan, 15, 12, np.nan, 30])
    assert panel.quarters.index[0][0] == "001004" and set(panel.quarters["industry"]) == {"Manuf"}
    last = information_set(panel).quarterly.iloc[-1]
    np.testing.assert_allclose(last, [1.0, 0.1, 0.25, -0.05, 0.3])


def test_ibes_names_and_the_consensus_at_each_horizon(tmp_path):
    actuals = """TICKER,PENDS,MEASURE,PDICITY,ANNDATS,VALUE
A,20051231,EPS,QTR,20060125,0.5
A,20051231,EPS,ANN,20060125,2.0
"""
    detail = """TICKER,ANALYS,FPI,MEASURE,VALUE,FPEDATS,ANNDATS
A,1,6,EPS,0.6,20051231,20051101
A,1,7,EPS,0.2,20051231,20050930
A,2,6,EPS,0.3,20051231,20051031
A,2,1,EPS,9.0,20051231,20051102
A,3,6,EPS,0.7,20051231,20051215
A,3,6,EPS,5.0,20051231,20060103
"""
    panel = load(tmp_path, quarterly=actuals, estimates=detail)
    found = [panel.consensus(leads=leads).item() for leads in range(4)]
    assert found == pytest.approx([0.2, 0.25, 0.45, 0.6])


def test_assumptions_are_noted(tmp_path):
    more = "A,2005-09-30,,0.7\nA,2005-12-31,2015-01-20,0.8\nA,2006-03-31,,\n"
    panel = load(tmp_path, quarterly=QUARTERS + more)
    assert len(panel.quarters) == 4
    assert panel.notes == (
        "Quarters left out for being announced over a year late: 1.",
        "Undated announcements, taken to come after three months: 1.",
        "There are no analysts' forecasts.",
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"quarterly": QUARTERS + "A,2005-07-02,2005-07-20,1\n"}, "row 4: the firm already has"),
        ({"quarterly": QUARTERS + "A,2005-09-30,2005-09-20,1\n"}, "row 4: announced is not after"),
        ({"quarterly": QUARTERS + ",2005-09-30,2005-10-20,1\n"}, "row 4: firm is empty"),
        ({"quarterly": QUARTERS.replace("2005-06", "2006-06")}, "three months apart"),
        ({"quarterly": QUARTERS.replace("eps", "profit")}, "no column 'eps'"),
        ({"prices": "firm,date,price\nA,2005-01-03,-2\n"}, "prices.csv: row 2: the price is not"),
        ({"prices": "firm,date,price\n17,2005-01-03,2\n"}, "name firms in the same way"),
        (
            {"estimates": "firm,quarter_end,date,estimate\nA,2005-03-31,,1\n"},
            "row 2: date is empty",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_row(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **{"quarterly": QUARTERS, **files})


def test_monthly_predictors_follow_their_definitions():
    panel = simulate_quarterly_panel(firms=3)
    information, month = information_set(panel), pd.Period("2008-10")
    price, fred = panel.prices["S0003"], load_embedded("fred_md").frame
    industry = load_embedded("french_portfolios").frame.at[month, "Manuf"] / 100
    now, before, year = fred.loc[month], fred.loc[month - 1], fred.loc[month - 12]
    spread = load_embedded("bond_yields").frame.eval("BAA - AAA")
    expected = {
        "Industrial production": now["INDPRO"] / year["INDPRO"] - 1,
        "CPI": now["CPIAUCSL"] / year["CPIAUCSL"] - 1,
        "Oil price": now["OILPRICEx"] / year["OILPRICEx"] - 1,
        "Default spread": spread[month] - spread[month - 1],
        "Term spread": (now - before)["GS10"] - (now - before)["TB3MS"],
        "Bill rate": (now - before)["TB3MS"],
        "Excess return": price["2008-10-31"] / price["2008-09-30"] - 1 - industry,
        "Volatility": (price.pct_change()[:"2008-10-31"].tail(22) ** 2).mean(),
    }
    found = {**information.common, **{k: x["S0003"] for k, x in information.monthly.items()}}
    assert {name: found[name][month] for name in expected} == pytest.approx(expected)


def test_the_real_panel_uses_vintages_and_does_not_see_the_future(shared_data):
    panel = load_quarterly_panel(data_dir=shared_data, firms=40)
    information = information_set(panel, data_dir=shared_data)
    vintage = information.common["Industrial production"]["2008-12"]
    assert str(vintage.last_valid_index()) == "2008-11"
    run = midas_panel_forecasts(information, window=40, leads=3)
    actual, change = run.quarters["actual"], run.quarters["change"]
    table = maser_by_firm(actual, panel.consensus(leads=3), run.combine().forecast, scale=change)
    assert len(table) == 40 and table["maser"].median() > 1
