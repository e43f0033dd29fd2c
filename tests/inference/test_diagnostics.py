import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from outofsample import parallel
from outofsample.errors import InputError
from outofsample.inference.diagnostics import (
    autocorrelations,
    goodness_of_fit,
    portmanteau,
    priestley_subba_rao,
)

TESTS = [
    lambda x: goodness_of_fit(x, "laplace", reps=19),
    lambda x: portmanteau(x, lags=3),
    priestley_subba_rao,
]


@pytest.mark.parametrize("family, law", [("laplace", stats.laplace), ("normal", stats.norm)])
def test_distances_agree_with_scipy(rng, family, law):
    x = rng.standard_t(5, size=80)
    fitted, ours = law(*law.fit(x)), goodness_of_fit(x, family, reps=9).statistics.iloc[0]
    u, rank = fitted.cdf(np.sort(x)), np.arange(1, 81)
    cramer = stats.cramervonmises(x, fitted.cdf).statistic
    sides = [stats.kstest(x, fitted.cdf, alternative=s).statistic for s in ("less", "greater")]
    anderson = -80 - np.mean((2 * rank - 1) * (np.log(u) + np.log(1 - u[::-1])))
    watson = cramer - 80 * (u.mean() - 0.5) ** 2
    np.testing.assert_allclose(ours, [anderson, cramer, max(sides), sum(sides), watson])


def test_pvalues_agree_with_scipy_with_and_without_refitting(rng):
    x = rng.normal(size=60)
    strict = stats.goodness_of_fit(
        stats.laplace, x, statistic="ad", n_mc_samples=1999, random_state=0
    )
    ours = goodness_of_fit(x, "laplace").pvalues.iloc[0]
    assert ours["Anderson-Darling"] == pytest.approx(strict.pvalue, abs=0.04)
    lenient = goodness_of_fit(x, "laplace", refit=False).pvalues.iloc[0]
    table = stats.kstest(x, stats.laplace(*stats.laplace.fit(x)).cdf).pvalue
    assert lenient["Kolmogorov-Smirnov"] == pytest.approx(table, abs=0.02)


def test_only_the_refitted_bootstrap_has_the_right_size(rng):
    x = rng.laplace(3, 2, size=(50, 3000))
    strict, lenient = (goodness_of_fit(x, "laplace", refit=r).pvalues < 0.05 for r in (True, False))
    np.testing.assert_allclose(strict.mean(), 0.05, atol=0.015)
    assert lenient.mean().max() < 0.025


def test_draws_do_not_depend_on_threads(rng):
    x, found = rng.normal(size=(30, 4)), []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            found.append(goodness_of_fit(x, "normal", reps=500).pvalues)
    finally:
        parallel.configure()
    pd.testing.assert_frame_equal(*found, check_exact=True)


def test_autocorrelation_tests_agree_with_statsmodels(rng):
    x = rng.normal(size=(37, 2))
    np.testing.assert_allclose(autocorrelations(x, lags=10).loc[1], acf(x[:, 1], nlags=10)[1:])
    theirs, ours = acorr_ljungbox(x[:, 1], [4], boxpierce=True).iloc[0], portmanteau(x, lags=4)
    np.testing.assert_allclose(ours.statistics.loc[1], theirs[["lb_stat", "bp_stat"]])
    np.testing.assert_allclose(ours.pvalues.loc[1], theirs[["lb_pvalue", "bp_pvalue"]])


@pytest.mark.parametrize("length, blocks, tapers", [(37, 2, 3), (400, 4, 5)])
def test_stationarity_test_has_about_the_right_size(rng, length, blocks, tapers):
    result = priestley_subba_rao(rng.normal(size=(length, 2000)), blocks=blocks, tapers=tapers)
    np.testing.assert_allclose((result.pvalues < 0.05).mean(), 0.05, atol=0.025)


def test_stationarity_test_tells_a_change_of_level_from_one_of_shape(rng):
    noise = rng.normal(size=601)
    louder = noise[1:] * np.repeat([1, 2], 300)
    recoloured = noise[1:] + np.repeat([0.8, -0.8], 300) * noise[:-1]
    rejected = priestley_subba_rao({"louder": louder, "recoloured": recoloured}).pvalues < 0.001
    assert rejected.to_numpy().tolist() == [[True, False], [False, True]]


@given(st.sampled_from(TESTS), st.integers(-12, 12), st.floats(-5, 5))
def test_unit_and_level_do_not_matter(test, power, level):
    x = np.random.default_rng(1).laplace(size=(40, 2))
    np.testing.assert_allclose(test((x + level) * 10.0**power).statistics, test(x).statistics)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("test", TESTS)
def test_a_constant_series_is_undefined_and_a_hole_is_an_error(rng, test):
    result = test({"flat": np.full(40, 0.1), "fine": rng.normal(size=40)})
    assert result.pvalues.loc["flat"].isna().all() and result.pvalues.loc["fine"].notna().all()
    assert "Undefined for 1 series" in repr(result)
    with pytest.raises(InputError, match="missing value at index 1"):
        test([1.0, np.nan, *range(30)])
