import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.multivariate.pca import PCA

from outofsample.errors import InputError
from outofsample.models.combination import combine_forecasts

METHODS = ["principal_components", "equal", "discounted"]


def sample(seed=0, n=60, forecasters=30):
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(n, 2))
    f = factors @ rng.normal(size=(2, forecasters)) + 0.5 * rng.normal(size=(n, forecasters))
    return factors.sum(axis=1) + rng.normal(size=n), f


@pytest.mark.parametrize("horizon", [1, 2])
def test_components_match_statsmodels(horizon):
    y, f = sample()
    found = combine_forecasts(y, f, horizon=horizon, max_factors=5)
    assert found.forecast.first_valid_index() == 7 + horizon
    assert found.factors.nunique() > 1
    for t in range(7 + horizon, 60, 4):
        past = f[: t - horizon + 1]
        pca = PCA(past, ncomp=5, standardize=False, demean=False, normalize=False)
        k = 1 + pca.ic[1:, 2].argmin()
        loadings = pca.loadings[:, :k]
        weights = loadings @ np.linalg.lstsq(past @ loadings, y[: len(past)])[0]
        assert found.factors[t] == k
        np.testing.assert_allclose(found.weights.loc[t], weights, atol=1e-10)
        assert found.forecast[t] == pytest.approx(f[t] @ weights)


def test_discounted_and_equal_weights_match_their_definitions():
    y, f = sample(forecasters=4)
    inverse = 1 / (0.9 ** np.arange(19, -1, -1) @ (y[:20, None] - f[:20]) ** 2)
    found = combine_forecasts(y, f, method="discounted", discount=0.9)
    np.testing.assert_allclose(found.weights.loc[20], inverse / inverse.sum())
    np.testing.assert_allclose(combine_forecasts(y, f, method="equal").forecast[8:], f[8:].mean(1))


@pytest.mark.parametrize("method", METHODS)
def test_an_absent_forecaster_changes_nothing(method):
    y, f = sample(forecasters=6)
    found = combine_forecasts(y, np.c_[np.full(60, np.nan), f], method=method)
    pd.testing.assert_series_equal(found.forecast, combine_forecasts(y, f, method=method).forecast)


@pytest.mark.parametrize("method", METHODS)
def test_a_forecaster_needs_a_record_and_a_forecast(method):
    y, f = sample(forecasters=6)
    f[:20, 0] = f[40, 0] = np.nan
    weights = combine_forecasts(y, f, method=method).weights[0][8:]
    assert list(weights.index[weights == 0]) == [*range(8, 28), 40]


@pytest.mark.parametrize("method", METHODS)
def test_identical_and_perfect_forecasts(method):
    y, _ = sample()
    np.testing.assert_allclose(combine_forecasts(y, np.c_[y, y], method=method).weights[8:], 0.5)
    np.testing.assert_allclose(combine_forecasts(y, y, method=method).forecast[8:], y[8:])


@given(st.sampled_from(METHODS), st.integers(12, 58), st.integers(1, 3), st.sampled_from([-12, 12]))
def test_later_data_and_units_change_nothing(method, at, horizon, power):
    y, f = sample(at, forecasters=8)
    before = combine_forecasts(y, f, method=method, horizon=horizon)
    y[at - horizon + 1 :], f[at + 1 :] = 99, -f[at + 1 :]
    after = combine_forecasts(y * 10.0**power, f * 10.0**power, method=method, horizon=horizon)
    np.testing.assert_allclose(after.weights.loc[:at], before.weights.loc[:at], atol=1e-8)


def test_inputs_align_by_index():
    y, f = sample(forecasters=3)
    found = combine_forecasts(pd.Series(y)[::-1], pd.DataFrame(f))
    pd.testing.assert_series_equal(found.forecast, combine_forecasts(y, f).forecast)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "median"}, "method must be one of"),
        ({"warm_up": 60}, "too few observations"),
        ({"discount": 1.1}, "discount must be at most 1"),
        ({"horizon": 0}, "horizon must be a whole number"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        combine_forecasts(*sample(), **options)
