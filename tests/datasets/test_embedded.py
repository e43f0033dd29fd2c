import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.sources import load_source
from outofsample.errors import InputError


@pytest.mark.parametrize(
    ("name", "first", "last", "frequency", "width"),
    [
        ("stock_returns", "1931-01", "2002-12", "M", 2),
        ("gdp", "1947Q1", "2004Q4", "Q", 1),
        ("johnson_johnson", "1960Q1", "1980Q4", "Q", 1),
        ("french_factors", "1926-07", "2018-11", "M", 4),
        ("bond_yields", "1919-01", "2018-12", "M", 2),
        ("french_portfolios", "1949-01", "2017-03", "M", 21),
        ("fred_md", "1959-01", "2026-07", "M", 117),
    ],
)
def test_documented_spans(name, first, last, frequency, width):
    data = load_embedded(name)
    assert data.origin == "embedded"
    assert data.frame.index.equals(pd.period_range(first, last, freq=frequency))
    assert data.frame.shape[1] == width
    assert name == "fred_md" or data.frame.notna().all(axis=None)


def test_the_worst_day_is_black_monday():
    change = load_embedded("sp500_daily").frame["close"].pct_change()
    assert change.idxmin() == pd.Timestamp("1987-10-19")
    assert change.min() == pytest.approx(-0.2047, abs=1e-4)


def test_stock_returns_are_log_excess_returns_in_percent():
    stocks = load_embedded("stock_returns").frame
    french = load_embedded("french_factors").frame.loc[stocks.index] / 100
    logs = 100 * (np.log1p(french["Mkt-RF"] + french["RF"]) - np.log1p(french["RF"]))
    assert stocks["excess_return"].corr(logs) > 0.99
    assert stocks["excess_return"].mean() == pytest.approx(logs.mean(), abs=0.02)
    assert stocks["log_dividend_yield"].diff().corr(logs) < -0.9


def test_every_macro_series_has_a_code():
    frame = load_embedded("fred_md").frame
    assert list(frame.attrs["transform"]) == list(frame.columns)
    assert (frame.attrs["transform"]["INDPRO"], frame.attrs["transform"]["CPIAUCSL"]) == (5, 6)


def test_unknown_name():
    with pytest.raises(InputError, match="'gdp'"):
        load_embedded("GDP")


def test_agreement_with_the_publishers(shared_data):
    vintages = load_source("philadelphia_fed", name="ROUTPUT", data_dir=shared_data).frame
    gdp = load_embedded("gdp").frame["gdp"]
    np.testing.assert_allclose(gdp, vintages["2005Q2"][gdp.index], atol=0.051)
    ours = load_embedded("french_portfolios").frame["Utils"]
    theirs = load_source("french", name="industries", data_dir=shared_data).frame["Utils"]
    assert (ours - theirs).abs().median() < 0.05
