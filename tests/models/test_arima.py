import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acf
from statsmodels.tsa.stattools import acf

from outofsample.errors import InputError
from outofsample.models.arima import arima_bic, fit_arima

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")


def series(seed, length, d=0):
    noise = np.random.default_rng(seed).normal(size=length + 50)
    y = lfilter([1, 0.4], [1, -0.5], noise)[50:]
    for _ in range(d):
        y = y.cumsum()
    return y + 3


def their_model(y, order):
    p, d, q = order
    return ARIMA(np.diff(y, d), order=(p, 0, q), trend="n" if d else "c")


@pytest.mark.parametrize(
    "order",
    [
        (1, 0, 1),
        (1, 1, 1),
        (1, 0, 0),
        (0, 0, 1),
        (0, 1, 0),
        (3, 0, 0),
        (0, 0, 3),
        (2, 0, 1),
        (1, 2, 2),
        (4, 0, 5),
    ],
)
def test_likelihood_and_forecasts_are_those_of_statsmodels_at_our_estimates(order):
    y, d = series(1, 60, order[1]), order[1]
    fit = fit_arima(y, order=order, horizon=6)
    ours = fit.parameters.iloc[0]
    theirs = their_model(y, order).filter(ours[:"variance"].to_numpy(float)[min(d, 1) :])
    assert ours["log_likelihood"] == pytest.approx(theirs.llf, abs=1e-5)
    assert ours["bic"] == pytest.approx(theirs.bic, abs=1e-4)
    extended = np.append(y, fit.forecasts["target"])
    np.testing.assert_allclose(np.diff(extended, d)[-6:], theirs.forecast(6), atol=1e-5)


@pytest.mark.parametrize("order", [(1, 0, 1), (1, 1, 1), (2, 0, 0), (0, 0, 2), (2, 0, 1)])
def test_estimates_agree_with_statsmodels_on_a_long_series(order):
    y = series(2, 300, order[1])
    ours = fit_arima(y, order=order).parameters.iloc[0][:"variance"].to_numpy(float)
    np.testing.assert_allclose(ours[order[1] :], their_model(y, order).fit().params, atol=5e-3)


def test_statsmodels_finds_no_higher_peak_in_short_series():
    panel = np.column_stack([series(seed, 20) for seed in range(25)])
    ours = fit_arima(panel).parameters
    theirs = np.array([their_model(y, (1, 0, 1)).fit().llf for y in panel.T])
    assert (ours["log_likelihood"] > theirs - 1e-4).all()
    assert np.median(ours["log_likelihood"] - theirs) < 1e-4
    assert ours["on_bound"].tolist() == (ours["ma1"].abs() > 0.999).tolist()


def test_an_explosive_series_gets_a_stationary_fit():
    fit = fit_arima(1.5 ** np.arange(20), horizon=200)
    assert abs(fit.parameters.at["target", "ar1"]) < 1
    assert fit.forecasts["target"].abs().max() < 2 * 1.5**19


@pytest.mark.parametrize("d", [0, 1])
def test_moments_match_two_autocorrelations_and_forecast_as_statsmodels(d):
    y = series(3, 80, d)
    fit = fit_arima(y, order=(1, d, 1), horizon=4, method="moments")
    ours = fit.parameters.iloc[0][:"variance"].to_numpy(float)
    if d == 0:
        np.testing.assert_allclose(arma_acf([1, -ours[1]], [1, ours[2]], 3), acf(y, nlags=2))
    theirs = their_model(y, (1, d, 1)).filter(ours[d:]).forecast(4)
    np.testing.assert_allclose(np.diff(np.append(y, fit.forecasts["target"]), d)[-4:], theirs)


@given(st.integers(0, 999))
def test_moment_forecasts_are_the_regression_on_the_past_even_when_they_explode(seed):
    panel = np.random.default_rng(seed).normal(size=(12, 10))
    fit = fit_arima(panel, horizon=3, method="moments")
    found = fit.parameters.reset_index(drop=True)
    for firm, row in found.query("not on_bound and abs(ar1) < 3").iterrows():
        y = panel[:, firm] - row["mean"]
        implied = np.append(1, acf(y, nlags=1)[1] * row["ar1"] ** np.arange(14))
        matrix = toeplitz(implied)
        expected = row["mean"] + matrix[12:, :12] @ np.linalg.solve(matrix[:12, :12], y)
        np.testing.assert_allclose(fit.forecasts.iloc[:, firm], expected, rtol=1e-4)


def test_moments_forecast_a_constant_and_a_series_with_no_first_autocorrelation():
    panel = {"flat": [2.0] * 8, "gaps": [1.0, 0, -1, 0, 1, 0, -1, 0]}
    fit = fit_arima(panel, horizon=2, method="moments")
    assert fit.forecasts.to_numpy().tolist() == [[2, 0], [2, 0]]


def test_bic_finds_the_true_order():
    panel = np.column_stack([series(seed, 200) for seed in range(6)])
    criteria = arima_bic(panel, lags=[0, 1, 2])
    assert criteria.shape == (6, 9)
    assert criteria.sum().idxmin() == (1, 0, 1)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"order": (1, 1)}, "three whole numbers"),
        ({"order": (1, -1, 1)}, "at least 0"),
        ({"order": (5, 0, 5)}, "too few"),
        ({"horizon": 0}, "horizon"),
        ({"method": "css"}, "method"),
        ({"method": "moments", "order": (2, 0, 1)}, r"order of \(1, d, 1\)"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fit_arima(series(0, 10), **options)
