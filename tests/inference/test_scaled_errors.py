import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from outofsample.errors import InputError
from outofsample.inference.scaled_errors import maser, maser_by_firm


def test_ratio_and_test_match_a_count_of_pairs(rng):
    actual, benchmark, model, scale = rng.normal(size=(4, 40))
    ours, theirs = np.abs((actual - model) / scale), np.abs((actual - benchmark) / scale)
    below = (ours[:, None] < theirs).sum()
    result = maser(actual, benchmark, model, scale=scale)
    assert result.details["maser"] == pytest.approx(np.median(ours) / np.median(theirs))
    assert result.statistic == pytest.approx(below / 1600 - 0.5)
    assert result.pvalue == pytest.approx(norm.sf((below - 800.5) / np.sqrt(1600 * 81 / 12)))


def test_the_rule_for_zero_changes():
    errors, scale = np.arange(1.0, 12), np.r_[0, 0, np.ones(9)]
    dropped = maser(0 * errors, errors, errors / 2, scale=scale)
    kept = maser(0 * errors, errors, errors / 2, scale=scale, zeros="keep")
    assert (dropped.nobs, dropped.details["benchmark_median"]) == (9, 7)
    assert (kept.nobs, kept.details["benchmark_median"]) == (11, 8)
    with pytest.raises(InputError, match="scale is non-zero on 0 dates"):
        maser(errors, errors, errors, scale=0 * scale)


def test_identical_forecasts_and_a_perfect_benchmark(rng):
    actual, model = rng.normal(size=(2, 20))
    same = maser(actual, model, model, scale=actual)
    assert np.isnan(same.pvalue) and "identical" in same.note
    assert maser(actual, actual, model, scale=actual).details["maser"] == np.inf


@given(st.integers(0, 100), st.sampled_from([1e-12, 1e12]))
def test_ties_survive_a_change_of_unit(seed, unit):
    values = np.random.default_rng(seed).integers(1, 6, (4, 30)) / 100
    one = maser(*values[:3], scale=values[3])
    assert maser(*(unit * values[:3]), scale=unit * values[3]).pvalue == one.pvalue


def test_a_panel_is_one_firm_at_a_time(rng):
    index = pd.MultiIndex.from_product([list("DABC"), range(30)])
    frame = pd.DataFrame(rng.normal(size=(120, 4)), index)
    frame.iloc[:25, 1] = frame.iloc[35:40, 2] = np.nan
    frame = frame.sample(frac=1, random_state=0)
    table = maser_by_firm(frame[0], frame[1].sort_index(), frame[2], scale=frame[3])
    assert table["nobs"].to_dict() == {"A": 25, "B": 30, "C": 30}
    for firm, row in table.iterrows():
        actual, benchmark, model, scale = frame.loc[firm].dropna().to_numpy().T
        alone = maser(actual, benchmark, model, scale=scale)
        assert (row["maser"], row["pvalue_model"]) == pytest.approx(
            (alone.details["maser"], alone.pvalue)
        )
        assert row["pvalue_benchmark"] == pytest.approx(
            maser(actual, model, benchmark, scale=scale).pvalue
        )
    assert maser_by_firm(frame[0], np.nan * frame[1], frame[2], scale=frame[3]).empty
