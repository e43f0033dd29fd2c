"""The robust race, against plain loops, statsmodels and published numbers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from outofsample.inference._ivx import accumulate, instrument, shared_variance
from outofsample.inference._own_past import OwnPast, own_past
from outofsample.inference._wild_race import recursive_errors, run_wild_race, wild_draws
from outofsample.kernels._random import integer, stream
from outofsample.kernels._wild import flip_signs
from outofsample.tables.reader import read_table


def standard(values):
    return (values - values.mean()) / values.std()


def forecast(regressors, y, t, seen=None):
    return regressors[t] @ np.linalg.lstsq(regressors[: seen or t], y[: seen or t])[0]


def t_ratios(known, x, y, splits):
    large = np.column_stack([known, x])
    small, large = (
        np.array([forecast(table, y, t) for t in range(splits[0], len(y))])
        for table in (known, large)
    )
    gains = (y[splits[0] :] - small) * (large - small)
    tails = [gains[split - splits[0] :] for split in splits]
    return np.array([tail.mean() / tail.std(ddof=1) * len(tail) ** 0.5 for tail in tails])


@given(st.floats(-1, 1), st.integers(1, 300))
def test_accumulate_is_a_recursive_filter(root, n):
    values = np.random.default_rng(n).normal(size=n)
    np.testing.assert_allclose(
        accumulate(values, root), lfilter([1], [1, -root], values), atol=1e-9
    )


def slope_and_wald(y, x):
    """The paper's Wald is for constant volatility, but has the library's ingredients."""
    race = run_wild_race(standard(y), standard(x), 0.05, OwnPast(standard(y)))
    slope, lagged = race.slope * y.std() / x.std(), x[:-1] - x[:-1].mean()
    z, _ = instrument(lagged)
    design = np.column_stack([np.ones(len(y)), lagged])
    errors, innovations = (OLS(values, design).fit().resid for values in (y, x[1:]))
    variance = z.var() * errors.var() + z.mean() ** 2 * shared_variance(errors, innovations)
    return slope, (slope * z @ lagged) ** 2 / (len(y) * variance)


def test_ivx_gives_the_published_numbers(shared_data):
    """Kostakis, Magdalinos and Stamatogiannis (2015), Table 6, as the R package ivx gives them.

    Returns are revised in their last digits, and the authors' differ a little from both of our
    vintages. Their Wald statistics must lie between ours, which are within 6% of each other.
    """
    published, found = np.array([[-0.0033, 0.393], [0.0065, 2.031]]), []
    for year in (2012, 2023):
        path = shared_data / "goyal_welch" / f"PredictorData{year}.xlsx"
        data = read_table(path, sheet="Monthly").set_index("yyyymm").loc["1926-12":"2012-12"]
        y = (np.log1p(data["CRSP_SPvw"]) - np.log1p(data["Rfree"])).to_numpy()[1:]
        ratios = [np.log(data["D12"] / data[name]).to_numpy() for name in ("E12", "Index")]
        found.append([slope_and_wald(y, x) for x in ratios])
        np.testing.assert_allclose(np.array(found[-1])[:, 0], published[:, 0], atol=1e-4)
    low, high = np.sort(found, axis=0)[:, :, 1]
    assert ((low < published[:, 1]) & (published[:, 1] < high) & (high < 1.06 * low)).all()


@pytest.mark.parametrize("kind", ["noise", "autoregression", "sums", "seasons"])
def test_the_race_is_a_recursive_regression(rng, kind):
    shocks = rng.normal(size=150)
    y = {
        "noise": shocks,
        "autoregression": lfilter([1], [1, -0.4, -0.4], shocks),
        "sums": np.convolve(shocks, np.ones(4))[:150],
        "seasons": shocks + 2 * (np.arange(150) % 7 == 0),
    }[kind]
    y, x = standard(y), standard(accumulate(rng.normal(size=151), 0.9))
    past = {"noise": OwnPast(y), "autoregression": OwnPast(y, 2)}.get(kind) or own_past(y)
    assert past.overlap == (4 if kind == "sums" else 1)
    assert past.season == (7 if kind == "seasons" else 1)
    race, known, lags = run_wild_race(y, x, 0.05, past), past.regressors(), past.lags
    target, lagged = past.values[lags:], x[lags:-1]
    expected = t_ratios(known, lagged, target, race.splits - lags)
    np.testing.assert_allclose(race.t_ratios, expected, atol=1e-6)

    instruments = np.column_stack([known, instrument(lagged)[0]])
    both = np.column_stack([known, lagged])
    assert race.slope == pytest.approx(
        np.linalg.solve(instruments.T @ both, instruments.T @ target)[-1]
    )
    assert race.ols_slope == pytest.approx(OLS(target, both).fit().params[-1])


@pytest.mark.parametrize("stride", [1, 7])
def test_later_data_leave_earlier_forecasts_unchanged(rng, stride):
    table = np.column_stack([np.ones(90), rng.normal(size=(90, 3))])
    errors, gaps = recursive_errors(table, 10, stride)
    for t in (10, 30, 89):
        seen = t - (t - 10) % stride
        small, large = (forecast(table[:, :k], table[:, 3], t, seen) for k in (2, 3))
        assert (errors[t - 10], gaps[t - 10]) == pytest.approx((table[t, 3] - small, large - small))
    table[60:, 1:] += 5
    for before, after in zip((errors, gaps), recursive_errors(table, 10, stride), strict=True):
        np.testing.assert_allclose(before[:50], after[:50])


@pytest.mark.parametrize(("lagged", "delay"), [(False, 0), (True, 0), (True, 2)])
def test_the_kernel_matches_a_plain_loop(rng, lagged, delay):
    n, key, splits = 60, np.uint64(5), np.arange(8, 55, 3)
    shocks, own = rng.normal(size=(2, n))
    out = np.empty((19, 3))
    flip_signs(key, 3, 7, shocks, own, -0.8, delay, 0.9, lagged, 0.6, 0.97, 0.3, splits, out)
    for row in (0, 18):
        sample = np.uint64(stream(key, 3 + row))
        u = shocks * [2 * integer(sample, 7 + t, 2) - 1 for t in range(n)]
        x = own + lfilter([0] * (delay + 1) + [-0.8], [1, -0.9], u)
        y = lfilter([1], [1, -0.6 * lagged], u)
        known = np.column_stack([np.ones(n), np.append(0, y[:-1])])[:, : 1 + lagged]
        ratios = t_ratios(known, x, y, splits)
        z = lfilter([1], [1, -0.97], np.diff(x, prepend=x[0]))
        clean = OLS(z, known).fit().resid
        wald = (clean @ y) ** 2 / (clean**2 @ u**2 + n * z.mean() ** 2 * 0.3)
        np.testing.assert_allclose(out[row], [ratios.mean(), ratios.max(), wald], rtol=1e-6)


def test_predictors_share_the_sign_of_a_date(rng):
    y, x = standard(rng.normal(size=400)), standard(rng.normal(size=401))
    races = [run_wild_race(y[at:], x[at:], 0.05, OwnPast(y[at:])) for at in (0, 20)]
    aligned, shifted = (wild_draws(races, [0, at], 300, 0)[2] for at in (20, 21))
    assert np.corrcoef(aligned.T)[0, 1] > 0.8 > 0.3 > np.corrcoef(shifted.T)[0, 1]


@pytest.mark.parametrize("season", [4, 5, 7, 12, 24, 52])
def test_a_season_is_found_and_not_invented(rng, season):
    shocks = lfilter([1], [1, -0.5], rng.normal(size=(20, 600)))
    pattern = np.resize(standard(rng.normal(size=season)), 600)
    assert own_past(standard(shocks[0] + pattern)).season == season
    assert sum(own_past(standard(row)).season > 1 for row in shocks) <= 1


def test_wild_dates_do_not_hide_a_lag(rng):
    y = lfilter([1], [1, -0.4], rng.normal(size=300))
    y[[100, 200]] = 60, -80
    assert own_past(standard(y)).lags == 1


def test_the_benchmark_follows_the_target(rng):
    shocks = rng.normal(size=3000)
    assert own_past(lfilter([1], [1, 0, 0, -0.5], shocks)).lags >= 3
    assert own_past(lfilter([1], [1, -0.9], shocks)).overlap == 1
    growth = pd.Series(1 + 0.01 * shocks).rolling(12).apply(np.prod, raw=True).dropna().to_numpy()
    assert own_past(standard(growth)).overlap == 12

    sums = own_past(np.convolve(shocks, np.ones(22), "valid"))
    assert sums.overlap == 22
    assert np.ptp((sums.values - shocks[21:])[:2200].reshape(-1, 22), axis=0).max() < 1e-9
