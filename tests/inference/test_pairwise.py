import dataclasses

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.sandwich_covariance import S_hac_simple

import outofsample as oos
from outofsample.inference.nested import enc_new, mse_f
from outofsample.inference.variance import long_run_variance

TESTS = [oos.clark_west, oos.diebold_mariano]


@pytest.fixture
def trio(rng):
    signal, noise, error = rng.normal(size=(3, 150))
    return signal + noise, 0.2 * error, 0.6 * signal + 0.3 * error


@pytest.mark.parametrize("adjust", [True, False])
@pytest.mark.parametrize("horizon, lags", [(1, 0), (4, 6)])
def test_clark_west_is_a_regression_on_a_constant(trio, adjust, horizon, lags):
    y, small, large = trio
    f = (y - small) ** 2 - (y - large) ** 2 + adjust * (small - large) ** 2
    options = {"maxlags": lags, "use_correction": True}
    expected = sm.OLS(f, np.ones(len(f))).fit(cov_type="HAC", cov_kwds=options).tvalues[0]
    result = oos.clark_west(*trio, horizon=horizon, adjust=adjust)
    assert result.statistic == pytest.approx(expected) and result.statistic > 0
    assert result.pvalue == pytest.approx(stats.norm.sf(expected))


def test_clark_west_is_the_encompassing_test(trio):
    y, small, large = trio
    expected = stats.ttest_1samp((y - small) * (large - small), 0).statistic
    assert oos.clark_west(*trio).statistic == pytest.approx(expected)


@pytest.mark.parametrize("loss, cost", [("squared", np.square), ("absolute", np.abs)])
@pytest.mark.parametrize(
    "ours, theirs", [("two-sided", "two-sided"), ("model", "greater"), ("benchmark", "less")]
)
def test_one_step_diebold_mariano_is_a_paired_t_test(trio, loss, cost, ours, theirs):
    y, first, second = trio
    expected = stats.ttest_rel(cost(y - first), cost(y - second), alternative=theirs)
    result = oos.diebold_mariano(*trio, loss=loss, alternative=ours)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("small_sample", [True, False])
def test_multistep_diebold_mariano_agrees_with_statsmodels(trio, small_sample):
    from statsmodels.tsa import stattools

    if not hasattr(stattools, "diebold_mariano_test"):
        pytest.skip("statsmodels has this test from version 0.15")

    expected = stattools.diebold_mariano_test(*trio, lags=6, harvey_adj=small_sample, horizon=4)
    result = oos.diebold_mariano(*trio, horizon=4, small_sample=small_sample)
    assert (result.statistic, result.pvalue) == pytest.approx((expected.statistic, expected.pvalue))


def test_long_run_variance_agrees_with_statsmodels(rng):
    x = rng.normal(size=(200, 3)).cumsum(axis=0)
    for kernel, extra in [
        ("bartlett", {}),
        ("uniform", {"weights_func": lambda n: np.ones(n + 1)}),
    ]:
        expected = S_hac_simple(x - x.mean(axis=0), nlags=5, **extra) / 200
        np.testing.assert_allclose(long_run_variance(x, lags=5, kernel=kernel), expected)


def test_ratio_statistics_follow_their_definitions(trio):
    y, small, large = trio
    e1, e2, r2 = y - small, y - large, oos.out_of_sample_r2(*trio)
    assert r2 == pytest.approx(1 - np.mean(e2**2) / np.mean(e1**2))
    assert mse_f(*trio, window=100).statistic == pytest.approx(150 * r2 / (1 - r2))
    result = enc_new(*trio, window=100, reps=999)
    assert result.statistic == pytest.approx(150 * np.mean(e1 * (e1 - e2)) / np.mean(e2**2))
    assert result.pvalue == 0.001


@given(st.sampled_from(TESTS), st.integers(-12, 12), st.integers(0, 99))
def test_units_do_not_matter(test, power, seed):
    data = np.random.default_rng(seed).normal(size=(3, 40))
    assert test(*data * 10.0**power).statistic == pytest.approx(test(*data).statistic)


@pytest.mark.parametrize("test", TESTS)
def test_series_align_by_index_and_carry_their_names(test, trio):
    dates = pd.date_range("2000-01-31", periods=150, freq="ME")
    y, first, second = (pd.Series(v, dates, name=n) for v, n in zip(trio, "yAB", strict=True))
    result = test(y, first.iloc[::-1], second.iloc[10:].rename("<B>"))
    assert result.statistic == pytest.approx(test(*(v[10:].tolist() for v in trio)).statistic)
    assert result.nobs == 140 and "<B>" in repr(result) and "<B>" not in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


@pytest.mark.parametrize("test", [*TESTS, lambda *data: mse_f(*data, window=50, reps=10)])
def test_identical_forecasts_give_nan_and_a_note(test, trio):
    result = test(trio[0], trio[1], trio[1])
    assert np.isnan(result.pvalue) and "identical" in result.note


@pytest.mark.parametrize("test", TESTS)
def test_bad_input_is_named(test, trio):
    y, first, second = trio
    months = pd.period_range("2000-01", periods=151, freq="M")
    cases = {
        "model has a missing value at index 9": (y, first, np.insert(second[1:], 9, np.nan)),
        "actual has an infinite value at index 0": (np.r_[np.inf, y[1:]], first, second),
        "too few observations": (y[:2], first[:2], second[:2]),
        "benchmark has 149 values": (y, first[1:], second),
        "model must be a series": (y, first, ["a"] * 150),
        "gap between 2000-05 and 2000-07": (pd.Series(y, months.delete(5)), first, second),
        "no index label in common": (pd.Series(y, months[1:]), pd.Series(first), second),
        "two rows for 0": (pd.Series(y, [0] * 150), first, second),
    }
    for message, arguments in cases.items():
        with pytest.raises(ValueError, match=message):
            test(*arguments)
