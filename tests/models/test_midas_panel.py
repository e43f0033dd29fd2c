from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outofsample import parallel
from outofsample.datasets.earnings_predictors import information_set
from outofsample.errors import InputError
from outofsample.models.combination import combine_forecasts
from outofsample.models.midas import midas_forecasts
from outofsample.models.midas_panel import midas_panel_forecasts
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel


@pytest.fixture(scope="module")
def panel():
    return simulate_quarterly_panel(firms=6)


@pytest.fixture(scope="module")
def information(panel):
    return information_set(panel)


def test_the_panel_is_one_firm_at_a_time(information):
    run, firm = midas_panel_forecasts(information, window=40, leads=1), "S0004"
    options = {"window": 40, "leads": 1, "announced": information.announced[firm]}
    for name, predictor, delay in [
        ("CPI", information.common["CPI"], 1),
        ("Volatility", information.monthly["Volatility"][firm], 0),
        ("Inventory", information.quarterly["Inventory"][firm], 0),
    ]:
        alone = midas_forecasts(
            information.target[firm], predictor, publication_lag=delay, **options
        )
        np.testing.assert_allclose(run.forecasts[name][firm].dropna(), alone["forecast"])
        np.testing.assert_array_equal(run.lags[name][firm].dropna(), alone["lags"])
    alone = midas_forecasts(information.target[firm], **options)
    np.testing.assert_allclose(run.extrapolative[firm].dropna(), alone["forecast"])


def test_changes_are_combined_with_the_outcomes_known(information):
    run = midas_panel_forecasts(information, window=40, leads=0)
    quarters, forecasts = run.quarters.loc["S0002"], run.forecasts.loc["S0002"]
    latest = quarters["latest"]
    alone = combine_forecasts(quarters["actual"] - latest, forecasts.sub(latest, axis=0), horizon=2)
    np.testing.assert_allclose(run.combine().forecast["S0002"], alone.forecast + latest)


@settings(max_examples=12)
@given(st.integers(0, 3), st.integers(55, 90), st.booleans())
def test_nothing_published_after_the_origin_matters(panel, information, leads, at, delete):
    before = midas_panel_forecasts(information, window=40, leads=leads)
    origin = before.quarters["origin"].iloc[at]
    rng = np.random.default_rng(at)

    def spoil(values, late):
        values = values.copy()
        values.loc[late] *= np.nan if delete else rng.uniform(0.2, 5, values.loc[late].shape)
        return values

    quarters, late = panel.quarters.copy(), panel.quarters["announced"] > origin
    numbers = quarters.select_dtypes(float).columns
    quarters[numbers] = spoil(quarters[numbers], late)
    quarters.loc[late, "announced"] += pd.Timedelta(days=40)
    estimates = panel.estimates.copy()
    estimates["estimate"] = spoil(estimates["estimate"], estimates["date"] > origin)
    prices = spoil(panel.prices, panel.prices.index > origin)
    other = replace(panel, quarters=quarters, prices=prices, estimates=estimates)
    delays, month = information.publication_lags, origin.to_period("M")
    common = {
        k: spoil(x, x.index + delays.get(k, 0) > month) for k, x in information.common.items()
    }
    after = midas_panel_forecasts(
        replace(information_set(other), common=common), window=40, leads=leads
    )

    def results(run, data):
        combined = run.combine()
        parts = [run.forecasts, run.lags, run.predictor_lags, run.extrapolative, combined.weights]
        parts += [combined.forecast, run.combine(method="discounted").weights]
        return pd.concat([*parts, data.consensus(leads=leads)], axis=1).to_numpy()

    early, old, new = (
        before.quarters["origin"] <= origin,
        results(before, panel),
        results(after, other),
    )
    assert np.isfinite(old[at]).all()
    np.testing.assert_allclose(new[early], old[early], atol=1e-8)
    assert not np.allclose(new[~early], old[~early])


def test_a_firm_that_lacks_predictors_uses_the_rest(panel):
    quarters = panel.quarters.copy()
    quarters.loc["S0001", ["inventory", "cogs"]] = np.nan
    information = information_set(replace(panel, quarters=quarters, prices=None))
    assert "Volatility (6), Inventory (1), Profitability (1)" in information.notes[-1]
    weights = midas_panel_forecasts(information, window=40).combine(method="equal").weights
    assert weights.groupby("firm").last().max(axis=1).tolist() == [1 / 10, *5 * [1 / 12]]


def test_a_short_history_gives_no_forecast_and_no_error(panel):
    short = information_set(replace(panel, quarters=panel.quarters.iloc[95:]))
    made = midas_panel_forecasts(short, window=40).combine().forecast.groupby("firm").count()
    assert made["S0001"] == 0 and made["S0002"] > 40
    with pytest.raises(InputError, match="no firm has a window of 200 quarters"):
        midas_panel_forecasts(short, window=200)
    with pytest.raises(InputError, match="no firm has a forecast after a warm-up of 80"):
        midas_panel_forecasts(short, window=40).combine(warm_up=80)


def test_by_quarter_averages_the_months_of_the_fiscal_quarter(information):
    table = information.by_quarter()
    for firm, end in table.index[50::96]:
        month = end.to_period("M")
        expected = information.common["CPI"][month - 2 : month].mean()
        assert table.at[(firm, end), "CPI"] == pytest.approx(expected)


def test_threads_do_not_change_results():
    information, found = information_set(simulate_quarterly_panel(firms=35)), []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            found.append(midas_panel_forecasts(information, window=40, leads=1).combine().weights)
    finally:
        parallel.configure()
    pd.testing.assert_frame_equal(*found, check_exact=True)


def test_bad_information_is_named(information):
    for change, message in [
        ({"target": information.target["S0001"]}, "indexed by firm and quarter-end date"),
        ({"announced": information.target}, "announced must be a Series of dates"),
        ({"publication_lags": {"GDP": 1}}, "publication_lags names 'GDP'"),
    ]:
        with pytest.raises(InputError, match=message):
            midas_panel_forecasts(replace(information, **change), window=40)
