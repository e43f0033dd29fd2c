import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.ar_model import AutoReg

import outofsample as oos
from outofsample.inference.limits import critical_values, limit_draws
from outofsample.inference.nested_regression import (
    chao_corradi_swanson,
    clark_mccracken,
    wild_bootstrap,
)
from outofsample.kernels._system import _fit_autoregression, wild_samples
from outofsample.simulation.predictive_system import PredictiveSystem


@pytest.mark.parametrize(
    "scheme, ratio, expected",
    [
        ("recursive", 1, [0.443, 0.771]),
        ("recursive", 2, [0.281, 0.610]),
        ("rolling", 1, [0.317, 0.651]),
        ("rolling", 2, [0.078, 0.334]),
    ],
)
def test_limit_matches_mccracken_2007(scheme, ratio, expected):
    options = {"statistic": "MSPE-normal", "levels": [0.9, 0.95], "reps": 50_000}
    # Three standard errors of a 95% quantile from 5,000 draws, since his are simulated too.
    np.testing.assert_allclose(
        critical_values(ratio, scheme=scheme, **options).loc[1], expected, atol=0.09
    )


@pytest.mark.parametrize("ratio", [0.2, 3.0])
@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
def test_limit_has_the_exact_moments(scheme, ratio):
    draws = limit_draws(ratio, extra=3, scheme=scheme, reps=20_000)
    noise = 3 * (np.log1p(ratio) if scheme == "recursive" else ratio)
    assert abs(draws["ENC-NEW"].mean()) < 4 * draws["ENC-NEW"].sem()
    assert abs(draws["MSE-F"].mean() + noise) < 4 * draws["MSE-F"].sem()
    assert draws["ENC-NEW"].var() == pytest.approx(noise, rel=0.08)


def test_fixed_scheme_limit_is_standard_normal():
    draws = limit_draws(2.0, extra=2, scheme="fixed", weights=[1, 5])["MSPE-adjusted"]
    assert stats.kstest(draws, "norm").pvalue > 0.001


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
@pytest.mark.parametrize("window, horizon, lags", [(40, 1, 0), (120, 3, 4)])
def test_ccs_is_wests_formula(rng, scheme, window, horizon, lags):
    y, x, z = rng.normal(size=200), 2 + rng.normal(size=(200, 2)), 1 + rng.normal(size=(200, 3))
    options = {"window": window, "scheme": scheme, "horizon": horizon}
    forecasts = oos.least_squares_forecasts(y, x, **options)
    rows, n = forecasts.index.to_numpy(), len(forecasts)
    e, pi = (y[rows] - forecasts.to_numpy())[:, None], n / window
    X, Z = np.column_stack([np.ones(n), x[rows - horizon]]), z[rows - horizon]
    moments = np.hstack([e * Z, e * X])
    S = S_hac_simple(moments - moments.mean(axis=0), nlags=lags) / n
    FB = -Z.T @ X @ np.linalg.inv(X.T @ X)
    cross, own = {
        "recursive": (1 - np.log(1 + pi) / pi, 2 - 2 * np.log(1 + pi) / pi),
        "rolling": (pi / 2, pi - pi**2 / 3) if pi <= 1 else (1 - 0.5 / pi, 1 - 1 / (3 * pi)),
        "fixed": (0, pi),
    }[scheme]
    V = S[:3, :3] + cross * (FB @ S[3:, :3] + S[:3, 3:] @ FB.T) + own * FB @ S[3:, 3:] @ FB.T
    mean = (e * Z).mean(axis=0)
    result = chao_corradi_swanson(y, z, controls=x, **options)
    assert result.statistic == pytest.approx(n * mean @ np.linalg.solve(V, mean))
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 3))


def test_weights_find_heteroskedasticity_and_overlap(rng):
    z = rng.normal(size=(60_000, 2))
    y = np.roll(z[:, 0], 1) * rng.normal(size=len(z))  # E[z^4] = 3 for the first predictor
    weights = clark_mccracken(y, z, window=30_000, reps=10).details["weights"]
    np.testing.assert_allclose(weights, [1, 3], rtol=0.1)

    sample = PredictiveSystem(persistence=(0.9,)).simulate(60_000)
    y = sample["y"].rolling(2).sum()
    result = clark_mccracken(y, sample["z"], window=30_000, horizon=2, reps=10)
    assert result.details["weights"][0] == pytest.approx(1 + 0.75 * 0.9, rel=0.05)


def test_all_routes_give_one_statistic(rng):
    y, z = rng.normal(size=(2, 150))
    small = oos.least_squares_forecasts(y, y, window=50)
    large = oos.least_squares_forecasts(y, np.column_stack([y, z]), window=50)
    expected = oos.clark_west(y[small.index], small, large).statistic
    assert clark_mccracken(y, z, controls=y, window=50).statistic == pytest.approx(expected)
    assert wild_bootstrap(y, z, own_lags=1, window=50).statistic == pytest.approx(expected)


def test_bootstrap_fits_agree_with_statsmodels_and_share_one_weight_a_date():
    sample = PredictiveSystem.gdp_growth().simulate(200).to_numpy().T.copy()
    copy = wild_samples(sample, 1, 4, 0, 0, 0, 1)[0]
    weights = []
    for series, rebuilt, lags in zip(sample, copy, (1, 4), strict=True):
        fit = AutoReg(series, lags, hold_back=4).fit()
        np.testing.assert_allclose(_fit_autoregression(series, lags, 4)[0], fit.params, atol=1e-10)
        shocks = rebuilt[4:] - AutoReg(rebuilt, lags, hold_back=4).predict(fit.params)[4:]
        weights.append(shocks / fit.resid)
    np.testing.assert_allclose(*weights, atol=1e-7)
    assert stats.kstest(weights[0], "norm").pvalue > 0.001


@pytest.mark.parametrize("test", [chao_corradi_swanson, clark_mccracken, wild_bootstrap])
def test_units_and_bad_designs(test, rng):
    y, z = rng.normal(size=(2, 90))
    assert test(y * 1e9, z * 1e-9, window=30).pvalue == pytest.approx(test(y, z, window=30).pvalue)
    with pytest.raises(ValueError, match="too few observations"):
        test(y, z, window=88)
    with pytest.raises(ValueError, match="constant"):
        test(y, np.ones(90), window=30)
