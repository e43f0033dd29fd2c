import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import outofsample as oos
from outofsample.datasets.equity_premium import load_equity_premium
from outofsample.errors import InputError


def world(seed, n=80):
    w, v = np.random.default_rng(seed).normal(size=(2, n + 1))
    return 0.3 * v - w, signal.lfilter([1], [1, -0.85], w)


@given(st.integers(0, 999), st.integers(10, 200), st.sampled_from([1e-12, 1.0, 1e12]))
def test_matches_three_regressions_in_statsmodels_in_any_unit(seed, n, unit):
    y, x = world(seed, n)
    lagged = sm.add_constant(x[:-1])
    ols, ar = sm.OLS(y[1:], lagged).fit(), sm.OLS(x[1:], lagged).fit()
    rho = ar.params[1] + (1 + 3 * ar.params[1]) / n + 3 * (1 + 3 * ar.params[1]) / n**2
    both = sm.OLS(y[1:], np.column_stack([lagged, x[1:] - ar.params[0] - rho * x[:-1]])).fit()
    error = np.hypot(both.bse[1], both.params[2] * (1 + 3 / n + 9 / n**2) * ar.bse[1])

    result = oos.amihud_hurvich(y, unit * (x + 100))
    expected = {
        "slope": both.params[1] / unit,
        "standard_error": error / unit,
        "ols_slope": ols.params[1] / unit,
        "ols_t": ols.tvalues[1],
        "r_squared": ols.rsquared,
        "ols_rho": ar.params[1],
        "rho": rho,
        "phi": both.params[2] / unit,
        "correlation": np.corrcoef(ols.resid, ar.resid)[0, 1],
    }
    assert result.details == pytest.approx(expected, rel=1e-6, abs=0)
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(both.params[1] / error)))
    assert result.nobs == n


def test_the_bias_is_removed():
    details = [oos.amihud_hurvich(*world(seed)).details for seed in range(400)]
    assert stats.ttest_1samp([d["ols_slope"] for d in details], 0).statistic > 6
    assert abs(stats.ttest_1samp([d["slope"] for d in details], 0).statistic) < 3


def test_one_sided_alternatives_follow_the_sign_of_the_slope():
    y, x = world(0)
    y = y + np.roll(x, 1)
    assert oos.amihud_hurvich(y, x, alternative="greater").pvalue < 0.001
    assert oos.amihud_hurvich(y, x, alternative="less").pvalue > 0.999


def test_degenerate_data_get_a_note():
    y, x = world(0)
    exact = oos.amihud_hurvich(3 * np.roll(x, 1), x)
    assert np.isnan(exact.pvalue) and "exactly" in exact.note
    trend = oos.amihud_hurvich(y, np.arange(len(y)))
    assert np.isfinite(trend.pvalue) and "root is 1 or more" in trend.note


def test_bad_input_is_named():
    y, x = world(0)
    with pytest.raises(InputError, match="predictor is constant"):
        oos.amihud_hurvich(y, np.ones(len(y)))
    with pytest.raises(InputError, match="too few observations"):
        oos.amihud_hurvich(y[:5], x[:5])
    with pytest.raises(InputError, match="alternative"):
        oos.amihud_hurvich(y, x, alternative="up")


def test_published_figures(shared_data):
    data = load_equity_premium(start="1926-01", end="2010-12", data_dir=shared_data)
    for key, value in {"dp": 1.2817, "csp": 2.9554, "ripo": 0.3578}.items():
        result = oos.amihud_hurvich(data.premium, data.predictors[key])
        assert result.statistic == pytest.approx(value, abs=0.01)
