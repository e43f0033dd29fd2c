import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import outofsample as oos
from outofsample import parallel
from outofsample.errors import InputError
from outofsample.inference.data_mining import data_mining_tests


def world(seed, n=150, k=4, ragged=False):
    """An unpredictable target, and persistent predictors that share a factor."""
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(n, 1)) + 0.4 * rng.normal(size=(n, k))
    table = pd.DataFrame(signal.lfilter([1], [1, -0.7], shocks, axis=0)).add_prefix("x")
    if ragged:
        table.loc[:29, "x1"] = table.loc[n - 20 :, "x2"] = np.nan
    return pd.Series(rng.normal(size=n)), table


def test_equal_samples_match_separate_tests_and_a_slow_step_down():
    y, table = world(0)
    y += 0.2 * table["x0"].shift()
    result = data_mining_tests(y, table, reps=499, seed=2)
    alone = {name: oos.split_invariant(y, x, reps=499, seed=2) for name, x in table.items()}
    for kind, pooled in [("mean", result.double_mean), ("max", result.double_max)]:
        observed = pd.Series({name: getattr(t, kind).statistic for name, t in alone.items()})
        draws = pd.DataFrame({name: t.draws[kind] for name, t in alone.items()})
        assert pooled.statistic == pytest.approx(observed.agg(kind))
        assert pooled.pvalue == (1 + (draws.agg(kind, axis=1) >= pooled.statistic).sum()) / 500
        floor = 0
        for name, value in observed.sort_values(ascending=False).items():
            floor = max(floor, (1 + (draws.max(axis=1) >= value).sum()) / 500)
            del draws[name]
            assert result.by_predictor.at[name, f"{kind}_adjusted"] == floor
            own = getattr(alone[name], kind).pvalue
            assert result.by_predictor.at[name, f"{kind}_pvalue"] == own


def test_in_sample_statistics_and_their_null_are_those_of_an_f_test():
    y, table = world(1, 400, ragged=True)
    result = data_mining_tests(y, table, reps=9)
    for name, x in table.items():
        pair = pd.concat([x.shift(), y], axis=1).dropna().to_numpy().T
        fit = stats.linregress(*pair)
        assert result.by_predictor.at[name, "t_squared"] == pytest.approx(
            (fit.slope / fit.stderr) ** 2
        )
        assert result.by_predictor.at[name, "nobs"] == pair.shape[1]
    draws = data_mining_tests(y, table["x0"], reps=4000).draws["max_t_squared"]
    assert stats.kstest(draws, stats.f(1, 397).cdf).pvalue > 0.01


@given(st.integers(0, 999))
def test_adjusted_pvalues_are_ordered_and_start_at_the_max_test(seed):
    result = data_mining_tests(*world(seed, ragged=True), reps=99, seed=seed)
    found = result.by_predictor
    for kind in ("t_squared", "mean", "max"):
        assert (found[f"{kind}_adjusted"] >= found[f"{kind}_pvalue"]).all()
        assert found.sort_values(kind)[f"{kind}_adjusted"].is_monotonic_decreasing
    assert found["max_adjusted"].min() == result.double_max.pvalue
    assert found["t_squared_adjusted"].min() == result.max_t_squared.pvalue


def test_a_short_predictor_keeps_its_own_null_on_a_long_calendar():
    y, table = world(2, 400)
    table.loc[:249, "x1"] = np.nan
    y[:251] *= 5
    joint = data_mining_tests(y, table, reps=20_000).by_predictor.loc["x1"]
    alone = oos.split_invariant(y, table["x1"], reps=20_000, seed=1)
    assert joint["mean_pvalue"] == pytest.approx(alone.mean.pvalue, abs=0.015)
    assert joint["max_pvalue"] == pytest.approx(alone.max.pvalue, abs=0.015)


def test_short_copies_share_their_dates_on_a_long_calendar():
    y, table = world(3, 300)
    short = table["x1"].where(table.index > 150)
    once = pd.DataFrame({"long": table["x0"], "short": short})
    twice = once.assign(copy=short)
    results = [data_mining_tests(y, given, reps=299) for given in (once, twice)]
    assert results[0].draws["double_max"].equals(results[1].draws["double_max"])


def test_joint_resampling_keeps_the_size_that_independent_resampling_loses():
    rejected = {"joint": 0, "independent": 0}
    for seed in range(150):
        y, table = world(seed, 200, k=6, ragged=True)
        for resampling in rejected:
            result = data_mining_tests(y, table, reps=99, seed=seed, resampling=resampling)
            rejected[resampling] += (result.double_mean.pvalue <= 0.1) / 150
    assert abs(rejected["joint"] - 0.1) < 0.074  # three standard errors
    assert rejected["independent"] > rejected["joint"] + 0.05


def test_threads_and_the_order_of_columns_do_not_matter():
    y, table = world(4, ragged=True)
    try:
        parallel.configure(threads=1)
        one = data_mining_tests(y, table, reps=2500)
        parallel.configure(threads=3)
        three = data_mining_tests(y, table.iloc[:, ::-1], reps=2500)
    finally:
        parallel.configure()
    assert one.by_predictor.equals(three.by_predictor.iloc[::-1])


def test_an_undefined_predictor_is_left_out_with_a_note():
    y, table = world(5)
    leak = y.shift(-1)
    result = data_mining_tests(y, table.assign(leak=leak), reps=99)
    assert "leak is left out" in result.note
    assert np.isnan(result.by_predictor.at["leak", "max_adjusted"])
    assert result.double_max.pvalue == data_mining_tests(y, table, reps=99).double_max.pvalue
    nothing = data_mining_tests(y, leak, reps=99)
    assert np.isnan(nothing.double_mean.pvalue) and "undefined" in repr(nothing)


def test_bad_input_names_the_predictor():
    y, table = world(6)
    for given_table, message in [
        (table.assign(flat=1.0), "predictor 'flat' is constant"),
        (table.assign(hole=y.where(y.index != 9)), "predictor 'hole' has a missing .* index 9"),
        (table.assign(brief=y[:20]), "too few observations in target and predictor 'brief'"),
        (table.assign(empty=np.nan), "predictor 'empty' has no observations"),
        (table[[]], "no columns"),
    ]:
        with pytest.raises(InputError, match=message):
            data_mining_tests(y, given_table, reps=9)
