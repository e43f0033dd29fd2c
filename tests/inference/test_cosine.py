"""The cosine test and its extension to many columns, against independent calculations."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from outofsample.inference._cosine import waves
from outofsample.inference._panel import even_origins, panel_means
from outofsample.inference._rotation import confidence_set, step_down


def with_degrees(values, degrees):
    return replace(waves(values), fewest=degrees, most=degrees)


@pytest.mark.parametrize("degrees", [2, 8, 20])
def test_it_is_the_t_test_of_a_regression_that_absorbs_the_fast_waves(rng, degrees):
    n = 120
    series = 0.3 + signal.lfilter([1], [1, -0.5], rng.normal(size=n))
    fast = np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(degrees + 1, n)) / n)
    fit = sm.OLS(series, sm.add_constant(fast)).fit()
    found = with_degrees(series, degrees).ratios()
    assert fit.df_resid == found.degrees[0] == degrees
    assert found.statistic[0] == pytest.approx(fit.tvalues[0])
    assert 2 * min(found.pvalue[0], 1 - found.pvalue[0]) == pytest.approx(fit.pvalues[0])


def test_unordered_rows_get_student_s_test(rng):
    values = rng.normal(0.2, size=(37, 3))
    expected = stats.ttest_1samp(values, 0, alternative="greater")
    np.testing.assert_allclose(waves(values, ordered=False).ratios().pvalue, expected.pvalue)


@pytest.mark.parametrize(("n", "rho"), [(20, 0), (100, 0.5), (200, 0.8), (500, 0.9), (2000, 0.98)])
def test_size_on_an_autoregression(rng, n, rho):
    series = signal.lfilter([1], [1, -rho], rng.normal(size=(n + 300, 2000)), axis=0)[300:]
    assert 0.035 < np.mean(waves(series).ratios().pvalue <= 0.05) < 0.075


def test_persistence_and_overlap_cost_waves(rng):
    noise = rng.normal(size=(500, 200))
    plain, slow = (
        np.median(waves(x).ratios().degrees)
        for x in (noise, signal.lfilter([1], [1, -0.9], noise, axis=0))
    )
    assert plain >= 25 and slow <= 12
    assert waves(noise, overlap=100).ratios().degrees.max() == 5


def test_independent_columns_get_sidak_s_adjustment(rng):
    values = rng.normal(size=(4000, 6))
    values += np.linspace(0.01, 0.04, 6) - values.mean(axis=0)
    found = step_down(waves(values, ordered=False), reps=100_000)
    own = found.ratios.pvalue
    sidak = np.maximum.accumulate(1 - (1 - np.sort(own)) ** np.arange(6, 0, -1))
    np.testing.assert_allclose(found.adjusted[np.argsort(own)], sidak, atol=0.005)


def test_rotations_are_exact_for_many_alike_columns_and_few_waves(rng):
    pvalues = []
    for seed in range(1000):
        values = rng.normal(size=(30, 12)) + rng.normal(size=(30, 1))
        pvalues.append(step_down(with_degrees(values, 4), reps=300, seed=seed).pvalues["upper"])
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


def test_step_down_guards_the_ties_beside_real_winners(rng):
    found = np.array(
        [
            step_down(waves(rng.normal([1, 1, 0, 0, 0, 0], size=(80, 6))), reps=300).adjusted
            for _ in range(600)
        ]
    )
    assert (found[:, :2] <= 0.05).mean() > 0.95
    assert 0.025 < (found[:, 2:] <= 0.05).any(axis=1).mean() < 0.075


def test_hopeless_columns_and_copies_cost_nothing(rng):
    good = rng.normal(0.2, size=(200, 1))
    alone = step_down(waves(good)).adjusted[0]
    padded = np.hstack([good, rng.normal(-1, size=(200, 30))])
    assert step_down(waves(padded)).adjusted[0] == pytest.approx(alone)
    assert step_down(waves(good.repeat(10, axis=1))).adjusted[0] == pytest.approx(alone, abs=0.005)


def test_the_set_of_two_is_the_two_sided_test(rng):
    losses = waves(rng.normal([1, 0.8], size=(100, 2)))
    own = losses.against(0).ratios().pvalue[1]
    assert confidence_set(losses).min() == pytest.approx(2 * min(own, 1 - own))


@given(st.integers(0, 1000), st.sampled_from([1e-120, 1e120]))
def test_the_unit_does_not_matter(seed, unit):
    values = np.random.default_rng(seed).normal(0.1, size=(60, 4))
    for test in (lambda w: step_down(w, reps=200).adjusted, lambda w: confidence_set(w, reps=200)):
        np.testing.assert_allclose(test(waves(values)), test(waves(values * unit)))


def test_the_interval_covers_the_true_share(rng):
    ends = []
    for _ in range(1000):
        own = rng.normal(size=(150, 3))
        ends.append(waves((own[:, :1] + own[:, 1:]) ** 2 * [1, 0.7]).savings(0.05)[1:, 0])
    lower, upper = np.transpose(ends)
    assert 0.87 < np.mean((lower <= 0.3) & (upper >= 0.3)) < 0.94


def test_scaling_does_not_flatter_an_erratic_forecast(rng):
    series, origin = np.indices((400, 6)).reshape(2, -1)
    said_yes = []
    for _ in range(200):
        errors = rng.normal([0.9, 0], [0.19**0.5, 1], size=(2400, 2))  # equal mean squares
        means = panel_means(errors**2, series, origin)
        said_yes.append(waves(means[:, 0] - means[:, 1]).ratios().pvalue[0] <= 0.05)
    assert np.mean(said_yes) < 0.10


def test_thin_origins_are_joined():
    counts = np.array([1, 1, 2, 50, 48, 50, 30, 3, 1])
    assert even_origins(np.arange(9), counts).codes.tolist() == [0, 0, 0, 0, 1, 2, 3, 3, 3]
