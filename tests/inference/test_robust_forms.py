"""`method="robust"` in the papers' tests: its size by simulation, and the classic forms' notes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from sklearn.metrics import mean_pinball_loss

import outofsample as oos
from outofsample.errors import InputError


def slow(rng, *shape, root=0.9):
    """AR(1) errors, whose squares have a root of 0.81."""
    return lfilter([1], [1, -root], rng.normal(size=(shape[0] + 50, *shape[1:])), axis=0)[50:]


def overlapping(rng, n, k, h=12):
    return lfilter(np.ones(h), [1], rng.normal(size=(n + h, k)), axis=0)[h:]


def pair(errors):
    """An outcome, and two equally good forecasts whose errors share half their variance."""
    return errors[:, 0], errors[:, 1], errors[:, 2]


def nested(errors):
    return errors[:, 0], 0 * errors[:, 0], errors[:, 1]


def losses(errors):
    return (errors[:, :1] + errors[:, 1:]) ** 2


def panel(rng):
    errors = 0.55 * rng.normal(size=(24, 3)) + 0.84 * rng.normal(size=(50, 24, 3))
    index = pd.MultiIndex.from_product([range(50), range(24)])
    return pd.DataFrame(losses(errors.reshape(-1, 3)), index)


def set_pvalue(result):
    """The size at which the set first drops one of the equal forecasts."""
    return result.pvalues.min(), result.note


def both(result):
    return result.pvalue, result.note


# Each gives the p-value and the note on one sample with nothing to find.
CASES = {
    "diebold_mariano": lambda r, m: both(oos.diebold_mariano(*pair(slow(r, 500, 3)), method=m)),
    "diebold_mariano, h = 12": lambda r, m: both(
        oos.diebold_mariano(*pair(overlapping(r, 100, 3)), horizon=12, method=m)
    ),
    "clark_west": lambda r, m: both(oos.clark_west(*nested(slow(r, 500, 2)), method=m)),
    "giacomini_white": lambda r, m: both(oos.giacomini_white(*pair(slow(r, 500, 3)), method=m)),
    "giacomini_white, conditional": lambda r, m: both(
        oos.giacomini_white(
            *pair(slow(r, 500, 3)), conditional=True, predictors=slow(r, 500), method=m
        )
    ),
    "pesaran_timmermann": lambda r, m: both(oos.pesaran_timmermann(*slow(r, 500, 2).T, method=m)),
    "spa": lambda r, m: both(oos.spa(losses(slow(r, 500, 11)), 0, reps=300, method=m)),
    "spa, panel": lambda r, m: both(oos.spa(panel(r), 0, reps=300, method=m)),
    "mcs": lambda r, m: set_pvalue(oos.mcs(losses(slow(r, 500, 11)), reps=300, method=m)),
}


def rates(case, method, samples):
    """The shares of samples with a rejection at 5%, and with a note."""
    found = [CASES[case](np.random.default_rng([1, k]), method) for k in range(samples)]
    return np.mean([(pvalue <= 0.05, "robust" in note) for pvalue, note in found], axis=0)


@pytest.mark.parametrize("case", CASES)
def test_the_robust_form_holds_its_size_and_the_classic_form_warns(case):
    assert rates(case, "robust", 150)[0] <= 0.11
    assert rates(case, "classic", 20)[1] >= 0.6


def test_sound_data_get_no_note_and_a_real_gain_is_found(rng):
    signal, noise, other = rng.normal(size=(3, 400))
    three = signal + noise, 0.3 * other, signal
    table = np.square(three[0][:, None] - np.transpose(three[1:]))
    for method in ("classic", "robust"):
        results = [
            oos.diebold_mariano(*three, method=method),
            oos.clark_west(*three, method=method),
            oos.giacomini_white(*three, method=method),
            oos.giacomini_white(*three, conditional=True, method=method),
            oos.pesaran_timmermann(three[0], signal, method=method),
            oos.spa(table, 0, reps=999, method=method),
        ]
        assert all(result.pvalue < 0.01 and not result.note for result in results)
        assert oos.mcs(table, reps=999, method=method).included == [1]


def test_the_robust_statistic_is_the_cosine_formula(rng):
    y, first, second = rng.normal(size=(3, 80))
    result = oos.diebold_mariano(y, first, second, method="robust")
    degrees, gaps = int(result.choices["reference"][2:-1]), (y - first) ** 2 - (y - second) ** 2
    cosines = np.cos(np.pi * np.outer(np.arange(1, degrees + 1), np.arange(80) + 0.5) / 80)
    t = gaps.mean() / np.sqrt(np.mean(2 / 80 * (cosines @ gaps) ** 2) / 80)
    assert (result.statistic, result.pvalue) == pytest.approx((t, 2 * stats.t.sf(abs(t), degrees)))
    one_sided = oos.spa(np.square(y - [first, second]).T, 0, method="robust").pvalue
    assert one_sided == pytest.approx(stats.t.sf(t, degrees))


def test_a_robust_panel_ignores_units_and_the_order_of_rows(rng):
    table = panel(rng)
    rescaled = table.mul(10.0 ** (table.index.get_level_values(0) % 5), axis=0)
    first, second = (
        oos.spa(frame, 1, method="robust")
        for frame in (table, rescaled.sample(frac=1, random_state=0))
    )
    assert first.pvalue == pytest.approx(second.pvalue) and first.choices["periods"] == 24
    pooled = oos.spa(rescaled, 1, method="robust", scale=False)
    by_period = oos.spa(rescaled.groupby(level=1).mean(), 1, method="robust")
    assert pooled.pvalue == pytest.approx(by_period.pvalue)


def test_the_loss_may_be_a_function(rng):
    y, first, second = rng.normal(size=(3, 60))
    result = oos.diebold_mariano(y, first, second, loss=lambda y, f: (y - f) * (0.9 - (y < f)))
    assert result.details["model_loss"] == pytest.approx(mean_pinball_loss(y, second, alpha=0.9))
    named, given = (
        oos.diebold_mariano(y, first, second, loss=loss).pvalue
        for loss in ("absolute", lambda y, f: abs(y - f))
    )
    assert named == given
    with pytest.raises(InputError, match="not their average"):
        oos.diebold_mariano(y, first, second, loss=mean_pinball_loss)
    with pytest.raises(InputError, match="is inf for the benchmark at index 7"):
        oos.diebold_mariano(y, first, second, loss=lambda a, f: np.where(a == y[7], np.inf, f))


def test_settings_of_the_other_method_are_refused(rng):
    three, table = rng.normal(size=(3, 40)), rng.random((40, 3))
    with pytest.raises(InputError, match="lags does not apply"):
        oos.diebold_mariano(*three, lags=3, method="robust")
    with pytest.raises(InputError, match="block_size does not apply"):
        oos.mcs(table, block_size=8, method="robust")
    with pytest.raises(InputError, match="set block_size"):
        oos.spa(table, 0, horizon=3)
    assert np.isnan(oos.diebold_mariano(*three[[0, 1, 1]], method="robust").pvalue)
    assert "identical" in oos.spa(table[:, [0, 0]], 0, method="robust").note


@pytest.mark.slow
def test_the_robust_forms_load_no_compiler():
    script = """
import sys, numpy as np, outofsample as oos
table = np.random.default_rng(0).random((30, 3))
oos.diebold_mariano(*table.T, method="robust"), oos.mcs(table, method="robust")
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
