import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from outofsample.errors import InputError
from outofsample.models.midas import almon_weights, midas_forecasts


def sample(seed=0, quarters=64, first="2000-03"):
    """A target on its closing months, and a monthly predictor that moves it."""
    rng = np.random.default_rng(seed)
    ends = pd.period_range(first, periods=3 * quarters, freq="M")[::3]
    months = pd.period_range(ends[0] - 24, ends[-1], freq="M")
    x = pd.Series(rng.normal(size=len(months)), months)
    change = (x + 0.6 * x.shift(1) + 0.4 * x.shift(4))[ends] + rng.normal(size=quarters)
    return (change + np.resize([1, 0, -2, 1], quarters)).cumsum(), x


def by_statsmodels(y, terms, t, gap, window, sizes):
    """The best of a loop over OLS fits. `terms(month)` gives a quarter's predictor terms."""

    def row(month):
        level = y.reindex([month - 3 * j for j in range(gap + 5)]).to_numpy()
        dummies = [(month.month - 1) // 3 == s for s in range(4)]
        return [level[0] - level[gap], *dummies, *-np.diff(level[gap:]), *terms(month)]

    past = np.array([row(t - 3 * (gap + j)) for j in range(window)], dtype=float)
    past, now, fits = past[np.isfinite(past).all(axis=1)], np.array(row(t), dtype=float), []
    for q, size in enumerate(sizes, 1):
        for p in range(1, 5):
            use = [*range(1, 5 + p), *range(9, 9 + size)]
            if 2 * len(use) <= len(past):
                fit = sm.OLS(past[:, 0], past[:, use]).fit()
                fits.append((fit.bic, y[t - 3 * gap] + now[use] @ fit.params, p, q, len(past)))
    return min(fits)[1:]


def check(found, y, terms, sizes, window=36):
    for t, row in found.iloc[::6].iterrows():
        expected = by_statsmodels(y, terms, t, row["gap"], window, sizes)
        ours = row[["forecast", "lags", "predictor_lags", "nobs"]].to_numpy(float)
        np.testing.assert_allclose(ours, expected, rtol=1e-8)


@pytest.mark.parametrize("leads", range(4))
@pytest.mark.parametrize(("delay", "first"), [(0, "2000-03"), (1, "2000-01")])
def test_unrestricted_regression_matches_statsmodels(leads, delay, first):
    y, x = sample(leads, first=first)
    found = midas_forecasts(y, x, window=36, leads=leads, publication_lag=delay)
    assert (found["gap"] == (1 if leads else 2)).all()
    assert (found["origin"].dt.to_period("M") == found.index - 3 + leads).all()
    sizes = [leads - delay + 3, leads - delay + 6]
    check(found, y, lambda t: [x[t - 3 + leads - delay - j] for j in range(sizes[1])], sizes)


@pytest.mark.parametrize(("leads", "delay", "back"), [(0, 0, 3), (0, 1, 6), (2, 0, 3), (3, 0, 0)])
def test_quarterly_weighting_uses_the_latest_complete_quarter(leads, delay, back):
    y, x = sample()
    found = midas_forecasts(
        y, x, window=36, leads=leads, publication_lag=delay, weighting="quarterly"
    )
    means = x.rolling(3).mean()
    check(found, y, lambda t: [means[t - back], means[t - back - 3]], [1, 2])


@pytest.mark.parametrize(("leads", "gap"), [(0, 2), (2, 1)])
def test_a_quarterly_predictor_arrives_with_the_target(leads, gap):
    y, x = sample()
    z = x[y.index]
    z.iloc[[20, 41]] = np.nan
    found = midas_forecasts(y, z, window=36, leads=leads)
    assert z.index[41 + gap] not in found.index
    check(found, y, lambda t: z.reindex([t - 3 * gap, t - 3 * gap - 3]), [1, 2])


def test_each_row_uses_the_vintage_of_its_own_origin(rng):
    y, x = sample()
    vintages = pd.DataFrame(x.to_numpy()[:, None] + rng.normal(size=(len(x), len(x))))
    vintages = vintages.where(np.triu(np.ones(vintages.shape, bool), 1))
    vintages = vintages.set_axis(x.index).set_axis(x.index, axis=1)
    found = midas_forecasts(y, vintages, window=36, leads=2, publication_lag=1)
    check(found, y, lambda t: [vintages.at[t - 2 - j, t - 1] for j in range(7)], [4, 7])


def test_late_announcements_lengthen_the_gap():
    y, x = sample()
    announced = pd.Series(y.index.to_timestamp(how="end").normalize(), y.index)
    announced += pd.to_timedelta(np.resize([20, 20, 20, 45], len(y)), "D")
    announced.iloc[50] = pd.NaT
    found = midas_forecasts(y, x, window=36, leads=1, announced=announced)
    slow = (found.index.month == 3) | (found.index == y.index[51])
    assert (found["gap"] == np.where(slow, 2, 1)).all()
    check(found.iloc[1:], y, lambda t: [x[t - 2 - j] for j in range(7)], [4, 7])
    check(found[slow], y, lambda t: [x[t - 2 - j] for j in range(7)], [4, 7])


def test_a_skipped_quarter_is_not_closed_up():
    y, x = sample(quarters=80)
    y = y.drop(y.index[45])
    found = midas_forecasts(y, x, window=36, leads=3)
    assert found["nobs"].iloc[-1] == 30
    check(found, y, lambda t: [x[t - j] for j in range(9)], [6, 9])


@pytest.mark.parametrize("shape", [(4.0, -10.0), (-2.6, 0.0), (7.3, -7.0), (0.3, -1.0)])
def test_almon_search_is_close_to_nonlinear_least_squares(rng, shape):
    y, x = sample(quarters=200)
    terms = np.column_stack([x.shift(j)[y.index] for j in range(6)])
    truth = almon_weights(6, theta1=shape[0], theta2=shape[1])
    y = pd.Series(3 * terms @ truth + 0.3 * rng.normal(size=200), y.index).cumsum()
    options = {"leads": 3, "lags": 1, "predictor_lags": 1, "seasonal": False}
    last = midas_forecasts(y, x, window=180, weighting="almon", **options).iloc[-1]
    change = y.diff().to_numpy()

    def residuals(theta):
        weighted = terms @ almon_weights(6, theta1=theta[0], theta2=theta[1])
        fit = sm.OLS(change[19:199], np.c_[np.ones(180), change[18:198], weighted[19:199]]).fit()
        return fit.resid, y.iloc[198] + fit.params @ [1, change[198], weighted[199]]

    ours, forecast = residuals([last["theta1"], last["theta2"]])
    best = least_squares(lambda theta: residuals(theta)[0], [0.0, 0.0])
    assert last["forecast"] == pytest.approx(forecast)
    explained = 180 * change[19:199].var() - 2 * best.cost
    assert ours @ ours - 2 * best.cost < 0.01 * explained  # a grid's loss grows with the signal


@given(
    st.integers(0, 3),
    st.integers(45, 62),
    st.sampled_from(["unrestricted", "almon", "quarterly"]),
    st.booleans(),
)
def test_later_data_change_nothing(leads, at, weighting, delete):
    y, x = sample(at)
    options = {"window": 32, "leads": leads, "weighting": weighting, "publication_lag": 1}
    origin = y.index[at] - 3 + leads
    y2 = y.mask(y.index >= origin, np.nan if delete else -7 * y)
    x2 = x.mask(x.index >= origin, np.nan if delete else 1e6)
    before, after = midas_forecasts(y, x, **options), midas_forecasts(y2, x2, **options)
    pd.testing.assert_frame_equal(before.loc[: y.index[at]], after.loc[: y.index[at]], rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_order_and_kind_of_index_do_not_matter(unit):
    y, x = sample()
    expected = midas_forecasts(y, x, window=36, leads=2)
    y2 = (unit * y).set_axis(y.index.asfreq("Q"))[::-1]
    found = midas_forecasts(y2, ((x + 1e5) / unit).to_timestamp()[::-1], window=36, leads=2)
    np.testing.assert_allclose(found["forecast"] / unit, expected["forecast"], rtol=1e-7)


def test_an_autoregression_forecasts_a_seasonal_trend_exactly():
    quarters = pd.period_range("2000Q1", periods=40, freq="Q")
    y = pd.Series(np.arange(40) + np.resize([3.0, 0, -1, 5], 40), quarters)
    found = midas_forecasts(y, window=16)
    np.testing.assert_allclose(found["forecast"], y[found.index])
    assert (found["predictor_lags"] == 0).all()


Y, X = sample()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": Y.to_numpy()}, "target must be a pandas object with a date"),
        ({"target": Y.to_timestamp()}, "dated by the first days of months"),
        ({"target": X}, "target must be quarterly"),
        ({"target": pd.concat([Y, Y.tail(1)])}, "two quarters that end in the same month"),
        ({"target": Y.mask(Y.index == "2005-03", np.inf)}, "infinite value at index 2005-03"),
        ({"target": Y.head(20)}, "too few observations"),
        ({"predictor": 0 * X}, "predictor is constant"),
        ({"predictor": X.to_frame("a")}, "dated column for each vintage"),
        ({"predictor": X[Y.index - 1]}, "neither monthly nor dated with the quarters"),
        ({"predictor": X.resample("D").ffill()}, "one a month"),
        ({"window": 10}, "window must be at least 16"),
        ({"window": 10**9}, "too few observations"),
        ({"leads": 4}, "leads must be one of"),
        ({"publication_lag": 3}, "must be 0, 1 or 2 months"),
        ({"announced": pd.Series(Y.index.to_timestamp(), Y.index)}, "before it is over"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        midas_forecasts(**{"target": Y, "predictor": X, "window": 36, **change})
