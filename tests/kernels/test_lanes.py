import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.sandwich_covariance import S_hac_simple

from outofsample.kernels._lanes import DOUBLES, LANES, count, numbers, single, take, where
from outofsample.kernels._least_squares import SCHEMES, nested_forecasts
from outofsample.kernels._long_run import BARTLETT, long_run_covariance
from outofsample.kernels._many_samples import two_forecasts
from outofsample.kernels._nested import nested_statistics
from outofsample.kernels._random import integer, integers, stream, streams
from outofsample.kernels._system import regression_table, sample_statistics


@numba.njit(error_model="numpy")
def arithmetic(x, y):
    a, b, total = take(x, numbers()), take(y, LANES - 1 - numbers()), 0.0
    total += a * b
    found = total, 1 / a - b, math.sqrt(abs(a)), where(a > b, a, 2)
    rounded = np.array([single(a)[i] for i in range(LANES)])
    return [[row[i] for i in range(LANES)] for row in found], rounded, count(a >= b)


def test_arithmetic_is_numpys_in_every_lane(rng):
    a, b = rng.normal(size=(2, LANES))
    a[:3], b[3] = (0, np.nan, -np.inf), a[3]
    found, rounded, reached = arithmetic(a, b[::-1].copy())
    with np.errstate(divide="ignore"):
        expected = [a * b, 1 / a - b, np.sqrt(abs(a)), np.where(a > b, a, 2)]
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(rounded, a.astype(np.float32))
    assert reached == (a >= b).sum()


def test_a_plain_number_stays_plain_in_a_function_already_compiled_for_lanes():
    twice = numba.njit(lambda x: x + x)
    assert numba.njit(lambda: twice(numbers())[3])() == 6
    assert numba.njit(lambda x: np.int64(twice(x)))(np.uint64(3)) == 6


@numba.njit
def lane_draws(seed, first, position, n):
    drawn = integers(streams(stream(seed, 0), first), position, n)
    return [drawn[i] for i in range(LANES)]


def test_a_lane_draws_from_its_replications_stream():
    parent = np.uint64(stream(7, 0))
    alone = [integer(np.uint64(stream(parent, 5 + i)), 3, 2**32 - 1) for i in range(LANES)]
    assert lane_draws(7, 5, 3, 2**32 - 1) == alone


@numba.njit
def lane_forecasts(tables, small, window, scheme, horizon):
    _, rows, dates = tables.shape
    table = np.empty((rows, dates), DOUBLES)
    pair = np.empty((2, dates - window - horizon + 1), DOUBLES)
    for a, t in np.ndindex(table.shape):
        table[a, t] = take(tables, numbers() * (rows * dates) + (a * dates + t))
    two_forecasts(table, small, window, scheme, horizon, pair)
    out = np.empty((LANES, *pair.shape))
    for i, a, t in np.ndindex(out.shape):
        out[i, a, t] = pair[a, t][i]
    return out


def random_tables(rng, k, dates):
    tables = rng.normal(size=(LANES, k + 1, dates))
    tables[:, 0] = 1
    return tables


@given(
    st.integers(2, 6), st.integers(8, 30), st.integers(1, 70), st.integers(1, 4), st.integers(0, 2)
)
def test_forecasts_in_lanes_are_those_of_one_sample(k, window, total, horizon, scheme):
    tables = random_tables(np.random.default_rng(total), k, window + horizon + total - 1)
    tables[1, 1:] += 1e6  # a large level
    tables[2, 1, 3] = 1e4  # an outlier
    tables[3, 1, : window + 2] = 0  # a regressor that starts late
    tables[4, k - 1] = 2 * tables[4, k - 2]  # and one that adds nothing
    found = lane_forecasts(tables, k // 2, window, scheme, horizon)
    for table, pair in zip(tables, found, strict=True):
        expected = nested_forecasts(table, window, scheme, horizon, True)[0][[k // 2 - 1, -1]]
        np.testing.assert_allclose(pair, expected, atol=1e-6, rtol=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES.values())
def test_later_data_leave_earlier_forecasts_unchanged(rng, scheme):
    tables = random_tables(rng, 3, 90)
    before = lane_forecasts(tables, 1, 20, scheme, 3)
    tables[:, -1, 50:] += 9  # a forecast of column t knows the target up to column t - 3
    tables[:, 1:-1, 53:] += 9
    after = lane_forecasts(tables, 1, 20, scheme, 3)
    np.testing.assert_array_equal(before[..., : 53 - 22], after[..., : 53 - 22])
    assert (before[:, 1, 53 - 22] != after[:, 1, 53 - 22]).all()


@given(st.integers(0, 2), st.integers(1, 3), st.integers(1, 4), st.integers(1, 2 * LANES + 3))
def test_statistics_do_not_depend_on_the_other_lanes(own, extra, horizon, reps):
    samples = np.random.default_rng(reps).normal(size=(reps, 2, 70 + max(own, extra)))
    design = np.array([own, extra, 25, horizon, 2 * horizon - 2])
    schemes, counts = np.arange(3), np.array([20, 47 - 2 * horizon])
    together = sample_statistics(samples, design, schemes, counts)
    alone = sample_statistics(samples[-1:], design, schemes, counts)[0]
    np.testing.assert_array_equal(together[-1], alone)

    table, plain = regression_table(samples[-1], own, extra, horizon), np.empty((2, 3))
    for scheme in schemes:
        pair = nested_forecasts(table, 25, scheme, horizon, True)[0][[own, -1]]
        nested_statistics(table, own + 1, pair, 25, scheme, design[-1], counts, plain)
        np.testing.assert_allclose(alone[scheme], plain, rtol=1e-7)


@given(st.integers(2, 40), st.integers(0, 60))
def test_moving_sums_give_newey_and_wests_estimate(n, lags):
    series = 5 + np.random.default_rng(n).normal(size=(3, n))
    expected = S_hac_simple((series.T - series.mean(axis=1)), nlags=lags) / n
    np.testing.assert_allclose(long_run_covariance(series, lags, BARTLETT), expected, atol=1e-12)
