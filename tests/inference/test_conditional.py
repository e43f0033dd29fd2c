import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import outofsample as oos
from outofsample.inference.conditional import fluctuation_test, rolling_r2


def race(seed=0, n=200):
    y, a, b = np.random.default_rng(seed).normal(size=(3, n))
    return y, 0.3 * a, 0.4 * y + 0.5 * b


def differential(y, first, second):
    return (y - first) ** 2 - (y - second) ** 2


@pytest.mark.parametrize("lags", [0, 3, None])
def test_unconditional_is_a_newey_west_t_ratio(lags):
    result = oos.giacomini_white(*race(), lags=lags)
    fit = sm.OLS(differential(*race()), np.ones(200)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 4 if lags is None else lags}
    )
    assert result.statistic == pytest.approx(fit.tvalues[0]) and result.statistic > 0
    assert result.pvalue == pytest.approx(fit.pvalues[0])


def test_conditional_is_n_times_an_uncentred_r_squared():
    d = differential(*race())
    fit = sm.OLS(np.ones(199), np.column_stack([d[1:], d[1:] * d[:-1]])).fit()
    result = oos.giacomini_white(*race(), conditional=True)
    assert result.statistic == pytest.approx(199 - fit.ssr)
    assert result.pvalue == pytest.approx(np.exp(-result.statistic / 2))


@pytest.mark.parametrize("horizon", [1, 3])
def test_predictors_are_lagged_by_the_horizon(horizon):
    options = {"conditional": True, "horizon": horizon}
    given_d = oos.giacomini_white(*race(), predictors=differential(*race()), **options)
    assert given_d.statistic == pytest.approx(oos.giacomini_white(*race(), **options).statistic)
    assert given_d.nobs == 200 - horizon


def test_all_three_tests_have_about_their_size():
    rejections = []
    for seed in range(300):
        y, a, b = np.random.default_rng(seed).normal(size=(3, 300))
        trio = y, 0.3 * a, 0.3 * b
        results = [oos.giacomini_white(*trio, conditional=flag) for flag in (False, True)]
        results.append(fluctuation_test(*trio, window=90))
        rejections.append([result.pvalue < 0.1 for result in results])
    assert np.mean(rejections, axis=0) == pytest.approx(0.1, abs=0.055)


@given(st.integers(0, 1000), st.sampled_from([1e-12, 3.0, 1e12]))
def test_unit_and_order_do_not_matter(seed, unit):
    y, a, b = race(seed, 60)
    for test, options, sign in [
        (oos.giacomini_white, {}, -1),
        (oos.giacomini_white, {"conditional": True}, 1),
        (fluctuation_test, {"window": 20, "reps": 50}, 1),
    ]:
        swapped = test(unit * y, unit * b, unit * a, **options)
        assert sign * swapped.statistic == pytest.approx(test(y, a, b, **options).statistic)


def test_undefined_cases_give_a_note():
    y, a, _ = race()
    once = a.copy()
    once[5] += 1
    for result in [
        oos.giacomini_white(y, a, a),
        oos.giacomini_white(y, a, a, conditional=True),
        oos.giacomini_white(y, a, once, conditional=True),
        oos.giacomini_white(*race(), conditional=True, predictors=np.column_stack([a, 2 * a])),
        fluctuation_test(y, a, a, window=20, reps=50),
    ]:
        assert np.isnan(result.pvalue) and result.note and result.note in repr(result)


def test_mistakes_are_named():
    y, a, b = race()
    with pytest.raises(ValueError, match="conditional=True"):
        oos.giacomini_white(y, a, b, predictors=a)
    with pytest.raises(ValueError, match="model has a missing value at index 7"):
        oos.giacomini_white(y, a, np.where(np.arange(200) == 7, np.nan, b))
    with pytest.raises(ValueError, match="too few observations"):
        fluctuation_test(y, a, b, window=201)
    with pytest.raises(ValueError, match="alternative"):
        fluctuation_test(y, a, b, window=20, alternative="greater")


@pytest.mark.parametrize(("share", "printed"), [(0.1, 3.393), (0.3, 3.012), (0.5, 2.779)])
def test_critical_values_are_giacomini_and_rossis(share, printed):
    result = fluctuation_test(*race(n=500), window=int(500 * share), reps=10_000)
    assert result.critical_value == pytest.approx(printed, abs=0.06)


def test_fluctuation_path_and_sides():
    y, a, b = race()
    dates = pd.period_range("2000-01", periods=200, freq="M")
    trio = pd.Series(y, dates), pd.Series(a, dates)[::-1], pd.Series(b, dates)
    d = differential(y, a, b)
    expected = [d[t - 30 : t].sum() / d.std() / np.sqrt(30) for t in range(30, 201)]
    better = fluctuation_test(*trio, window=30, lags=0, alternative="model")
    np.testing.assert_allclose(better.path, expected)
    assert better.details["highest_at"] == dates[29 + np.argmax(expected)]
    assert better.pvalue < 0.05 and better.statistic > better.critical_value
    assert fluctuation_test(*trio, window=30, alternative="benchmark").pvalue > 0.5


def test_rolling_r2_is_the_r2_of_each_window():
    y, a, b = race(n=40)
    expected = [oos.out_of_sample_r2(*(v[t : t + 12] for v in (y, a, b))) for t in range(29)]
    result = rolling_r2(y, a, b, window=12)
    np.testing.assert_allclose(result, expected)
    assert result.index[0] == 11
