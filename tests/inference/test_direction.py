import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats import diagnostic

import outofsample as oos


@given(st.integers(0, 1000), st.sampled_from([1e-12, 1.0, 1e12]))
def test_statistic_is_the_1992_formula(seed, unit):
    y, noise = np.random.default_rng(seed).normal(0.2, size=(2, 80))
    f = 0.3 * y + noise
    p, q, hits, n = (y > 0).mean(), (f > 0).mean(), (y * f > 0).mean(), 80
    chance = p * q + (1 - p) * (1 - q)
    of_chance = ((2 * p - 1) ** 2 * q * (1 - q) + (2 * q - 1) ** 2 * p * (1 - p)) / n
    of_chance += 4 * p * q * (1 - p) * (1 - q) / n**2
    expected = (hits - chance) / np.sqrt(chance * (1 - chance) / n - of_chance)
    assert oos.pesaran_timmermann(unit * y, unit * f).statistic == pytest.approx(expected)


@pytest.mark.skipif(
    not hasattr(diagnostic, "pesaran_timmermann"), reason="statsmodels has it from version 0.15"
)
def test_agrees_with_statsmodels_to_order_one_over_n(rng):
    y, noise = rng.normal(size=(2, 1000))
    ours = oos.pesaran_timmermann(y, 0.1 * y + noise)
    theirs = diagnostic.pesaran_timmermann(y, 0.1 * y + noise, alternative="larger")
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-3)
    assert ours.pvalue == pytest.approx(theirs.pvalue, rel=0.02)


@pytest.mark.parametrize(
    ("actual", "forecast", "words"),
    [
        ([1, -1, 2, -2], [1, 2, 3, 4], "broken clock"),
        ([1, -1, 2, -2], [0, -1, 0, -1], "never positive"),
        ([1, 2, 3, 4], [1, -1, 2, -2], "outcome is always"),
    ],
)
def test_one_sign_is_undefined(actual, forecast, words):
    result = oos.pesaran_timmermann(actual, forecast)
    assert np.isnan(result.statistic) and np.isnan(result.pvalue) and words in result.note


def test_series_align_by_index(rng):
    y = pd.Series(rng.normal(size=50))
    result = oos.pesaran_timmermann(y, y.iloc[:9:-1])
    assert (result.details["hit_rate"], result.nobs) == (1, 40)
