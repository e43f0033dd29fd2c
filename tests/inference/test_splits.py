import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import outofsample as oos
from outofsample import parallel
from outofsample.datasets.equity_premium import load_equity_premium
from outofsample.errors import InputError
from outofsample.inference._split_race import run_race
from outofsample.kernels._random import integer, stream
from outofsample.kernels._splits import _CACHED


def world(seed, n=120, slope=0.0, rho=0.9, correlation=-0.8):
    w, v = np.random.default_rng(seed).normal(size=(2, n + 1))
    x = signal.lfilter([1], [1, -rho], w)
    return slope * np.roll(x, 1) + correlation * w + np.sqrt(1 - correlation**2) * v, x


def slow_splits(y, lagged, trim, earlier=()):
    """Refit at every date, and run a separate t-test at every split."""
    n, edge = len(y), int(trim * len(y))
    dates = range(edge - 1, n)
    lines = [np.polyfit(lagged[:t], y[:t], int(np.ptp(lagged[:t]) > 1e-9)) for t in dates]
    model = np.array([np.polyval(line, lagged[t]) for line, t in zip(lines, dates, strict=True)])
    mean = np.array([np.mean([*earlier, *y[:t]]) for t in dates])
    small, large = (y[edge - 1 :] - mean) ** 2, (y[edge - 1 :] - model) ** 2
    f, splits = small - large + (model - mean) ** 2, range(n - 2 * edge + 1)
    ratios = [f[s:].mean() / f[s:].std(ddof=1) * np.sqrt(len(f) - s) for s in splits]
    return np.array(ratios), np.array([1 - large[s:].sum() / small[s:].sum() for s in splits])


def slow_draw(y, x, trim, seed, rep, earlier):
    """One bootstrap sample, built a date at a time from the library's random numbers."""
    n, key = len(y), np.uint64(stream(np.uint64(stream(seed, 0)), rep))
    u = y - np.polyval(np.polyfit(x[:-1], y, 1), x[:-1])
    rho, mu = np.polyfit(x[:-1], x[1:], 1)
    w = x[1:] - mu - rho * x[:-1]
    dates, path = [integer(key, t, n) for t in range(n)], [x[integer(key, -1, n + 1)]]
    for date in dates[:-1]:
        path.append(mu + rho * path[-1] + w[date])
    side = np.uint64(stream(key, 0))
    before = [earlier[integer(side, t, len(earlier))] - earlier.mean() for t in range(len(earlier))]
    return slow_splits(u[dates], np.array(path), trim, before)[0]


@pytest.mark.parametrize("history", ["shared", "full", "unmirrored"])
def test_data_and_every_draw_match_a_slow_loop(history):
    y, x = world(1, 70, slope=0.2)
    x[:20] = np.nan
    result = oos.split_invariant(y, x, trim=0.1, reps=70, seed=3, history=history, levels=[0.9])
    earlier = y[:0] if history == "shared" else y[:21]
    ratios, r_squared = slow_splits(y[21:], x[20:-1], 0.1, earlier)
    np.testing.assert_allclose(result.by_split["statistic"], ratios)
    np.testing.assert_allclose(result.by_split["r_squared"], r_squared)
    assert result.by_split.index[[0, -1]].tolist() == [25, 65]
    assert result.max.details["split"] == 25 + ratios.argmax()

    mirrored = earlier if history == "full" else y[:0]
    draws = np.array([slow_draw(y[21:], x[20:], 0.1, 3, rep, mirrored) for rep in range(70)])
    np.testing.assert_allclose(result.draws["mean"], draws.mean(axis=1), atol=1e-5)
    np.testing.assert_allclose(result.draws["max"], draws.max(axis=1), atol=1e-5)
    np.testing.assert_allclose(result.by_split["pvalue"], (1 + (draws >= ratios).sum(axis=0)) / 71)
    np.testing.assert_allclose(result.by_split["null_0.9"], np.quantile(draws, 0.9, 0), atol=1e-5)
    assert result.mean.pvalue == (1 + (draws.mean(axis=1) >= ratios.mean()).sum()) / 71
    assert result.max.pvalue == (1 + (draws.max(axis=1) >= ratios.max()).sum()) / 71


@pytest.mark.parametrize("period", [23, 31, 37, 43])
def test_a_dummy_is_left_out_of_a_bootstrap_sample_until_it_first_varies(period):
    """Its simulated path is constant but for rounding, which must not be given a slope."""
    y, x = world(4, 200)[0], 1.0 * (np.arange(201) % period == 1)
    result = oos.split_invariant(y, x, trim=0.05, reps=48, seed=3)
    draws = np.array([slow_draw(y[1:], x, 0.05, 3, rep, y[:0]) for rep in range(48)])
    np.testing.assert_allclose(result.draws["mean"], draws.mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(result.draws["max"], draws.max(axis=1), atol=1e-4)


def test_the_last_value_of_a_predictor_that_ends_early_makes_a_forecast():
    y, x = world(2)
    x[101:] = np.nan
    result = oos.split_invariant(y, x, reps=9)
    assert result.nobs == 101
    ratios = slow_splits(y[1:102], x[:101], 0.05)[0]
    np.testing.assert_allclose(result.by_split["statistic"], ratios)


def test_pvalues_are_uniform_under_the_null_and_small_under_the_alternative():
    tests = [oos.split_invariant(*world(s, 200, rho=0.7), reps=199, seed=s) for s in range(1000)]
    assert stats.kstest([test.mean.pvalue for test in tests], "uniform").pvalue > 0.01
    assert stats.kstest([test.max.pvalue for test in tests], "uniform").pvalue > 0.01
    assert oos.split_invariant(*world(0, 400, slope=0.3), reps=199).mean.pvalue == 0.005


def test_mirroring_keeps_the_size_when_the_early_target_is_wilder():
    rejected = {"full": 0, "unmirrored": 0}
    for seed in range(300):
        y, x = world(seed, 300, rho=0.5)
        y[:100], x[:100] = 3 * y[:100], np.nan
        for history in rejected:
            test = oos.split_invariant(y, x, reps=99, seed=seed, history=history)
            rejected[history] += (test.mean.pvalue <= 0.1) / 300
    assert abs(rejected["full"] - 0.1) < 0.052  # three standard errors
    assert rejected["unmirrored"] > 0.152


@given(st.integers(0, 99), st.sampled_from([1e-12, -3.0, 1e12]), st.sampled_from([1e-12, -1, 1e12]))
def test_units_and_levels_do_not_matter(seed, y_unit, x_unit):
    y, x = world(seed)
    plain = oos.split_invariant(y, x, reps=99)
    scaled = oos.split_invariant(y_unit * (y + 50), x_unit * (x - 1e4), reps=99)
    pd.testing.assert_frame_equal(plain.by_split, scaled.by_split, atol=1e-7)
    pd.testing.assert_frame_equal(plain.draws, scaled.draws, atol=1e-5)


def test_threads_do_not_change_the_result_and_the_seed_does():
    results = []
    try:
        for threads in (1, 3):
            parallel.configure(threads=threads)
            results.append(oos.split_invariant(*world(0), reps=3000))
    finally:
        parallel.configure()
    assert results[0].draws.equals(results[1].draws)
    assert results[0].by_split.equals(results[1].by_split)
    assert not results[0].draws.equals(oos.split_invariant(*world(0), reps=3000, seed=1).draws)


def test_memory_does_not_grow_with_draws_times_splits():
    y, x = world(0, 1000)
    oos.split_invariant(y, x, reps=9)
    tracemalloc.start()
    oos.split_invariant(y, x, reps=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 50_000 * 900 * 8


def test_series_align_by_date():
    y, x = world(0)
    months = pd.period_range("2000-01", periods=len(y), freq="M")
    target, predictor = pd.Series(y, months, name="r")[1:], pd.Series(x, months, name="dp")[::-1]
    dated = oos.split_invariant(target, predictor, reps=99)
    np.testing.assert_allclose(dated.by_split, oos.split_invariant(y, list(x), reps=99).by_split)
    assert dated.by_split.index[0] == months[6]
    assert "dp has no power to predict r" in repr(dated)
    assert target.index[0] == months[1] and not target.isna().any()


def test_a_predictor_that_is_constant_at_first_or_a_trend_can_be_tested():
    y, x = world(0)
    x[:40] = 0
    for predictor in (x, np.arange(len(y))):
        result = oos.split_invariant(y, predictor, reps=99)
        assert result.by_split.notna().all(axis=None) and result.draws.notna().all(axis=None)


def test_an_exact_fit_is_undefined():
    x = world(0)[1]
    result = oos.split_invariant(2 * np.roll(x, 1), x, reps=99, levels=[0.9])
    assert np.isnan([result.mean.pvalue, result.max.pvalue]).all()
    assert result.by_split["pvalue"].isna().all()
    assert "exactly" in result.note


def test_bad_input_is_named():
    y, x = world(0)
    holed, late = np.where(np.arange(121) == 7, np.nan, y), np.where(np.arange(121) < 20, np.nan, x)
    for arguments, options, message in [
        ((holed, x), {}, "target has a missing value at index 7"),
        ((y, holed), {}, "predictor has a missing value at index 7"),
        ((holed, late), {"history": "full"}, "target has a missing .* at index 7"),
        ((y, np.full(121, 0.1)), {}, "predictor is constant"),
        ((np.ones(121), x), {}, "target is constant"),
        ((y[:30], x[:30]), {}, "too few observations"),
        (([], []), {}, "no observations"),
        ((y, x[:-1]), {}, "lengths must be equal"),
        ((y, np.column_stack([x, x])), {}, "predictor must be one series"),
        ((y, x), {"trim": 0.5}, "trim"),
        ((y, x), {"reps": 0}, "reps"),
        ((y, x), {"history": "long"}, "history"),
        ((y, x), {"levels": [95]}, "levels"),
    ]:
        with pytest.raises(InputError, match=message):
            oos.split_invariant(*arguments, **options)


def test_published_figures(shared_data):
    data = load_equity_premium(start="1926-01", end="2010-12", data_dir=shared_data)
    for key, statistics, pvalues in [
        ("dp", (1.3838, 2.7530), (0.0451, 0.0514)),
        ("csp", (1.4509, 2.4760), (0.0205, 0.0297)),
        ("pdnd", (0.2934, 1.3407), (0.2151, 0.2717)),
    ]:
        test = oos.split_invariant(data.premium, data.predictors[key], history="unmirrored")
        assert (test.mean.statistic, test.max.statistic) == pytest.approx(statistics, abs=0.02)
        assert (test.mean.pvalue, test.max.pvalue) == pytest.approx(pvalues, abs=0.02)


def test_prefetching_for_a_long_sample_changes_no_draw():
    """The slow loop is too slow here, so the in-sample t-ratio stands for the whole sample."""
    y, x = world(5, _CACHED + 10)
    race = run_race(y, x, trim=0.05, history="shared")
    line, ar, n = race.system.regression, race.system.autoregression, len(y) - 1
    key = np.uint64(stream(np.uint64(stream(2, 0)), 0))
    dates, start = [integer(key, t, n) for t in range(n)], race.system.x[integer(key, -1, n + 1)]
    path = signal.lfilter([1], [1, -ar.slope], [start, *(ar.intercept + ar.residuals[dates[:-1]])])
    fit = stats.linregress(path, line.residuals[dates])
    assert race.bootstrap(1, 2)[0][0, 2] == pytest.approx((fit.slope / fit.stderr) ** 2)
