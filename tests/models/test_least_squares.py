import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from outofsample.kernels._least_squares import ROLLING, nested_forecasts
from outofsample.models.least_squares import lag_table, least_squares_forecasts

SCHEMES = ["recursive", "rolling", "fixed"]


def refit(y, x, date, window, scheme, horizon=1, constant=True):
    """The forecast for one date, from a fresh statsmodels regression."""
    last = horizon + window - 1 if scheme == "fixed" else date - horizon
    rows = np.arange(last - window + 1 if scheme == "rolling" else horizon, last + 1)
    design = np.column_stack([np.ones(len(x)), x]) if constant else x
    return sm.OLS(y[rows], design[rows - horizon]).fit().params @ design[date - horizon]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.parametrize("k, constant", [(1, True), (5, True), (2, False)])
def test_agrees_with_statsmodels(rng, scheme, horizon, k, constant):
    y, x = rng.normal(size=330), rng.normal(size=(330, k)).cumsum(axis=0)
    options = {"window": 30, "scheme": scheme, "horizon": horizon, "constant": constant}
    ours = least_squares_forecasts(y, x, **options)
    assert list(ours.index) == list(range(29 + 2 * horizon, 330))
    expected = [refit(y, x, date, **options) for date in ours.index]
    np.testing.assert_allclose(ours, expected, atol=1e-8, rtol=0)


@pytest.mark.parametrize("scheme", ["rolling", "recursive"])
def test_no_drift_with_a_predictor_near_a_million_after_100_000_steps(rng, scheme):
    x = 1e6 + rng.normal(size=(100_200, 3)).cumsum(axis=0) * [0.1, 1, 10]
    y = rng.normal(size=len(x)) + np.roll(x[:, 0] - 1e6, 1)
    ours = least_squares_forecasts(y, x, window=120, scheme=scheme)
    for date in (121, 50_000, *range(100_190, 100_200)):
        assert abs(ours[date] - refit(y, x - 1e6, date, 120, scheme)) < 1e-8


def test_an_outlier_leaves_no_trace_once_it_is_out_of_the_window(rng):
    y, x = rng.normal(size=(2, 200))
    spiked = np.where(np.arange(200) == 50, 1e12, x)
    clean, dirty = (least_squares_forecasts(y, v, window=20, scheme="rolling") for v in (x, spiked))
    np.testing.assert_allclose(dirty.loc[72:], clean.loc[72:], atol=1e-12)


def test_every_nested_model_and_its_sum_of_squares(rng):
    table = np.vstack([np.ones(60), rng.normal(size=(4, 60))])
    forecasts, ssr = nested_forecasts(table, 25, ROLLING, 1, True)
    for k in range(1, 5):
        fit = sm.OLS(table[-1, 30:55], table[:k, 30:55].T).fit()
        assert forecasts[k - 1, 30] == pytest.approx(fit.params @ table[:k, 55])
        assert ssr[k - 1, 30] == pytest.approx(fit.ssr)


@given(st.sampled_from(SCHEMES), st.integers(1, 5), st.integers(20, 150), st.integers(0, 99))
def test_later_data_leave_earlier_forecasts_unchanged(scheme, horizon, origin, seed):
    data = np.random.default_rng(seed).normal(size=(170, 3))
    changed = data.copy()
    changed[origin + 1 :] = changed[origin + 1 :] * 50 + 7
    before, after = (
        least_squares_forecasts(d[:, 0], d[:, 1:], window=12, scheme=scheme, horizon=horizon)
        for d in (data, changed)
    )
    assert before.loc[: origin + horizon].equals(after.loc[: origin + horizon])
    assert not before.equals(after)


@given(st.integers(-12, 12), st.integers(-12, 12))
def test_units_do_not_matter(target_power, predictor_power):
    y, x = np.random.default_rng(0).normal(size=(2, 60))
    scaled = least_squares_forecasts(y * 10.0**target_power, x * 10.0**predictor_power, window=9)
    np.testing.assert_allclose(scaled / 10.0**target_power, least_squares_forecasts(y, x, window=9))


def test_without_predictors_it_is_the_mean(rng):
    y = pd.Series(rng.normal(size=50))
    ours = least_squares_forecasts(y, window=10, scheme="rolling", horizon=3)
    np.testing.assert_allclose(ours, y.rolling(10).mean().shift(3).dropna())


def test_a_redundant_predictor_is_left_out(rng):
    y, x = rng.normal(size=(2, 80))
    late_dummy = np.arange(80) > 60
    with_both = least_squares_forecasts(y, np.column_stack([x, 2 * x, late_dummy]), window=15)
    np.testing.assert_allclose(
        with_both.loc[:62], least_squares_forecasts(y, x, window=15).loc[:62]
    )


def test_series_align_by_date_and_an_earlier_predictor_is_used(rng):
    dates = pd.period_range("2000-01", periods=40, freq="M")
    y, x = (pd.Series(v, dates) for v in rng.normal(size=(2, 40)))
    ours = least_squares_forecasts(y.iloc[5:], x.iloc[::-1], window=10)
    assert ours.index[0] == dates[15]
    np.testing.assert_allclose(ours, least_squares_forecasts(y.values[4:], x.values[4:], window=10))


@pytest.mark.parametrize(
    "change, message",
    [
        ({"predictors": np.ones(30)}, "predictors is constant"),
        ({"predictors": np.r_[1:8, np.nan, 1:23]}, "predictors has a missing value at index 7"),
        ({"predictors": np.arange(29)}, "29 values"),
        ({"window": 40}, "too few observations"),
        ({"window": 1}, "window must be"),
        ({"scheme": "roling"}, "scheme must be one of"),
        ({"horizon": 0}, "horizon must be"),
    ],
)
def test_bad_input_is_named(rng, change, message):
    arguments = {"target": rng.normal(size=30), "predictors": rng.normal(size=30), "window": 10}
    with pytest.raises(ValueError, match=message):
        least_squares_forecasts(**arguments | change)


def test_lag_table_on_1_to_24():
    table = lag_table(list(range(1, 25)), 3)
    assert table.iloc[-1].tolist() == [24, 23, 22]
    assert table.isna().sum().tolist() == [0, 1, 2]
