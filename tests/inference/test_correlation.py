import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import StationaryBootstrap
from hypothesis import given
from hypothesis import strategies as st

from outofsample import parallel
from outofsample.errors import InputError
from outofsample.inference.correlation import correlation_test
from outofsample.kernels._random import stream
from outofsample.kernels._resample import block_lengths, fill_indices


def test_draws_are_the_correlations_of_explicit_resamples(rng):
    y, x = pd.Series(rng.normal(size=50)), pd.DataFrame(rng.normal(size=(50, 3)))
    x.iloc[[3, 20], 1] = y[7] = np.nan
    result = correlation_test(y, x, reps=20, seed=4, block_size=6, skip_missing=True)
    np.testing.assert_allclose(result.table["correlation"], x.corrwith(y))
    assert result.table["nobs"].tolist() == [49, 47, 49]
    rows = np.empty(50, np.int64)
    for rep in range(20):
        fill_indices(np.uint64(stream(4, rep)), 50, 6.0, block_lengths(6.0), rows)
        expected = x.iloc[rows].reset_index(drop=True).corrwith(pd.Series(y.to_numpy()[rows]))
        np.testing.assert_allclose(result.draws.loc[rep], expected, atol=1e-12)


def test_pvalues_agree_with_arch(rng):
    x, noise = rng.normal(size=(2, 80))
    y = 0.1 * x + noise
    draws = StationaryBootstrap(12, x, y, seed=0).apply(lambda a, b: np.corrcoef(a, b)[0, 1], 3000)
    row = correlation_test(y, x).table.iloc[0]
    assert row["pvalue_positive"] == pytest.approx((draws <= 0).mean(), abs=0.035)
    assert row["pvalue_positive"] + row["pvalue_negative"] == pytest.approx(1, abs=1e-3)


@given(st.integers(0, 100), st.sampled_from([1e-12, 1e12]))
def test_a_change_of_sign_and_unit_swaps_the_pvalues(seed, unit):
    x, y = np.random.default_rng(seed).normal(size=(2, 40))
    one = correlation_test(y, x, reps=99).table.iloc[0]
    other = correlation_test(unit * (y + 5), -unit * x, reps=99).table.iloc[0]
    assert (one["pvalue_positive"], one["pvalue_negative"]) == (
        other["pvalue_negative"],
        other["pvalue_positive"],
    )


def test_threads_do_not_change_results(rng):
    x, y = rng.normal(size=(2, 40))
    try:
        parallel.configure(threads=1)
        one = correlation_test(y, x, reps=6000).draws
        parallel.configure(threads=3)
        assert one.equals(correlation_test(y, x, reps=6000).draws)
    finally:
        parallel.configure()


def test_undefined_pairs_are_errors_or_notes(rng):
    y = rng.normal(size=30)
    x = pd.DataFrame({"flat": 0.1, "holed": y}).mask(lambda f: f == y[9])
    with pytest.raises(InputError, match="missing value in column 'holed' at index 9"):
        correlation_test(y, x)
    with pytest.raises(InputError, match="'flat'.* is constant"):
        correlation_test(y, x["flat"])
    with pytest.raises(InputError, match="block_size must be at least 1"):
        correlation_test(y, y, block_size=0.5)
    result = correlation_test(y, x, reps=99, skip_missing=True)
    assert result.table["pvalue_positive"].isna().tolist() == [True, False]
    assert result.note.endswith("flat.") and "With holed" in repr(result)
