"""The verdicts of `compare_forecasts` and `screen_predictors`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outofsample.verdicts.comparison import compare_forecasts
from outofsample.verdicts.screening import screen_predictors
from outofsample.verdicts.summaries import comparison_tables, screening_tables


def test_the_verdict_allows_for_the_number_of_rivals(rng):
    said_yes = tempted = 0
    for _ in range(60):
        y, base, *rivals = rng.normal(size=(14, 200))
        result = compare_forecasts(
            y, 0.1 * base, 0.1 * np.transpose(rivals), nested=False, reps=199
        )
        said_yes += result.verdict.startswith("Yes")
        tempted += (result.table["statistic"] > 1.645).any()
    assert said_yes <= 8 < tempted


def test_a_nested_rival_can_be_informative_and_less_accurate(rng):
    signal, noise = rng.normal(size=(2, 1000))
    columns = 0.3 * signal + noise, np.zeros(1000), {"bold": 0.9 * signal}
    assert compare_forecasts(*columns).verdict.startswith("No. ")
    verdict = compare_forecasts(*columns, nested=True).verdict
    assert verdict.startswith("Yes") and "not paid off" in verdict and "higher" in verdict


@given(st.integers(0, 50), st.sampled_from([1e-12, 1e12]), st.booleans())
def test_the_verdict_ignores_the_unit_and_the_order_of_rows(seed, unit, nested):
    dates = pd.date_range("2020-01-01", periods=80)
    frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(80, 4)), dates, list("ybcd"))
    frame["y"] += frame["c"] / 2
    first, second = (
        compare_forecasts(f["y"], f["b"], f[["c", "d"]][::step], nested=nested, reps=99)
        for f, step in [(frame, 1), (frame * unit, -1)]
    )
    assert first.verdict == second.verdict
    np.testing.assert_allclose(first.table["pvalue"], second.table["pvalue"])


def test_a_panel_must_share_one_index(rng):
    index = pd.MultiIndex.from_product([range(5), range(20)])
    frame = pd.DataFrame(rng.normal(size=(100, 3)), index, list("ybc"))
    with pytest.raises(ValueError, match="same index"):
        compare_forecasts(frame["y"], frame["b"][::-1], frame[["c"]])


def test_a_trending_target_gets_a_caution(rng):
    walks = rng.normal(size=(300, 3)).cumsum(axis=0)
    assert "autocorrelated" in screen_predictors(walks[:, 0], walks[:, 1:], reps=99).note
    changes = np.diff(walks[:, 0], prepend=0)
    assert "autocorrelation" not in screen_predictors(changes, walks[:, 1:], reps=99).note


def test_an_exact_fit_has_no_verdict(rng):
    x = pd.Series(rng.normal(size=100), name="x")
    result = screen_predictors(2 * x.shift(), x, reps=99)
    assert result.verdict.startswith("No verdict") and not result.survivors
    assert "nan" not in "".join(map(repr, screening_tables(result))).split()


def test_names_cannot_drive_a_terminal_or_a_browser(rng):
    y, base, rival = rng.normal(size=(3, 50))
    table, *_ = comparison_tables(compare_forecasts(y, base, {"\x1b[2J<b>": rival}, reps=99))
    assert "\x1b" not in repr(table) and "<b>" not in table._repr_html_()
