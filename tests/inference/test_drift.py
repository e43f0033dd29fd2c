"""The hurdle of slow drift, against dense Gaussian likelihoods, and in the p-values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft, stats
from scipy.signal import lfilter
from scipy.special import logsumexp
from statsmodels.regression.linear_model import GLS

from outofsample.inference import _drift
from outofsample.inference._own_past import OwnPast
from outofsample.inference._wild_race import run_wild_race, wild_draws
from outofsample.simulation.predictor_designs import predictor_sample, predictor_study
from outofsample.verdicts.screening import screen_predictors


def standard(values):
    return (values - values.mean()) / values.std()


def weigh(y, x):
    return _drift.weigh_drift(OwnPast(standard(y[1:])), standard(x))


@pytest.mark.parametrize("strength", [0, 4])
def test_the_evidence_is_a_ratio_of_dense_likelihoods(strength):
    """With a covariance matrix over dates for each drift and slope, and statsmodels' GLS."""
    y, x = (v[:62] for v in predictor_sample("Hidden slow mean", strength=2 * strength, number=3))
    columns, link = _drift._columns(OwnPast(standard(y[1:]), 1), standard(x[:, 0]))
    n = columns.shape[1]
    controls, news, target = np.column_stack([np.ones(n), *columns[:2]]), *columns[2:]
    edges, weights, prior = _drift._drifts(n)
    cosines, degrees = fft.dct(np.eye(n), axis=0, norm="ortho"), n - 3

    fits, charges = [], []
    for row in weights:
        covariance = (cosines.T / np.append(1, np.repeat(row, np.diff(edges)))) @ cosines
        noise = GLS(target, np.column_stack([controls, news]), covariance).fit().ssr / degrees
        spread = GLS(news, controls, covariance).fit().ssr
        slopes = (_drift._ROOT_DOUBT * link**2 + np.append(0, _drift._SIGNALS)) / n / noise
        charges.append(np.log1p(slopes * spread))
        left = [
            GLS(target, controls, covariance + slope * np.outer(news, news)).fit().ssr
            for slope in slopes
        ]
        fits.append(-(np.linalg.slogdet(covariance)[1] + charges[-1] + degrees * np.log(left)) / 2)
    fits = np.array(fits)
    chances = np.append(_drift._STEADY, (1 - _drift._STEADY) * prior)
    useful = logsumexp(fits[:, 1:], b=np.outer(chances, _drift._SIGNAL_WEIGHTS))
    expected = 2 * (useful - logsumexp(fits[1:, 0], b=prior))
    expected += charges[0][1] - charges[0][0] - _drift._HANDICAP
    expected = expected if expected > 1 else np.exp(expected - 1)
    assert weigh(y, x[:, 0]).evidence == pytest.approx(expected, rel=1e-4)


def test_a_drift_has_the_spectrum_of_an_autoregression():
    n = 2000
    edges, weights, _ = _drift._drifts(n)
    excess = 1 / weights[-1] - 1  # the fastest drift, whose corner is at wave 243 / 2
    waves, root = np.sqrt(edges[:-1] * (edges[1:] - 1)), np.exp(-np.pi * 121.5 / n)
    spectrum = 1 / np.abs(1 - root * np.exp(1j * np.pi * waves / n)) ** 2
    slow = waves < n / 8
    np.testing.assert_allclose(
        (excess / excess[0])[slow], (spectrum / spectrum[0])[slow], rtol=0.02
    )


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(12, 400), st.floats(0, 1), st.floats(-1, 1))
def test_the_evidence_is_finite_and_ignores_signs(seed, n, root, link):
    y, other = np.random.default_rng(seed).normal(size=(2, n))
    x = lfilter([1], [1, -root], link * y + np.sqrt(1 - link**2) * other)
    found = weigh(y, x)
    if found is None:  # the predictor is the target's last value
        assert abs(np.corrcoef(x, y)[0, 1]) > 0.999
    else:
        assert 0 <= found.evidence < np.inf and 1 <= found.inflation < np.inf
        assert weigh(-y, x) == pytest.approx(found) and weigh(y, -x) == pytest.approx(found)


def test_a_very_strong_random_walk_is_not_taken_for_drift(rng):
    x = rng.normal(size=3000).cumsum()
    assert weigh(np.roll(x, 1) + rng.normal(size=3000), x).evidence > 100


def test_a_long_sample_loses_little_to_a_quicker_transform(rng, monkeypatch):
    x, noise = rng.normal(size=(2, 30_013))
    y = 0.05 * np.roll(x, 1) + noise
    quick = weigh(y, x).evidence
    monkeypatch.setattr(_drift, "_LONG", 10**6)
    assert quick != weigh(y, x).evidence == pytest.approx(quick, rel=0.05)


def test_sharing_a_trend_is_no_evidence(rng):
    dates = np.arange(200)
    pairs = rng.normal(size=(40, 2, 200)) + [0.02 * dates, 0.05 * dates]
    assert np.mean([weigh(y, x).evidence > 3.84 for y, x in pairs]) < 0.25
    assert weigh(pairs[0, 0] + np.roll(pairs[0, 1], 1) * (dates > 0), pairs[0, 1]).evidence > 30


def test_the_hurdle_s_draws_are_chi_squared_and_as_dependent_as_the_predictors(rng):
    y, (x, other) = standard(rng.normal(size=300)), rng.normal(size=(2, 301))
    races = [run_wild_race(y, standard(v), 0.05) for v in (x, x + 0.1 * other, other)]
    draws = wild_draws(races, [0, 0, 0], 399, 0)[3]
    np.testing.assert_allclose(np.sort(stats.chi2.sf(draws[:, 2], 1)), np.arange(1, 400) / 400)
    assert np.corrcoef(draws.T)[0, 1] > 0.9 > 0.2 > np.corrcoef(draws.T)[0, 2]


def test_it_is_the_hurdle_that_stops_two_unrelated_random_walks(monkeypatch):
    def rate():
        found = predictor_study("Hidden random walk", samples=200, reps=39, seed=2)
        return (found["verdict"] <= 0.05).mean()

    assert rate() < 0.11
    monkeypatch.setattr(_drift, "_HANDICAP", -1000)
    assert rate() > 0.2


def test_a_note_says_when_the_hurdle_decided():
    samples = (predictor_sample("Hidden random walk", number=k) for k in range(25))
    results = [screen_predictors(y, x, reps=199) for y, x in samples]
    doubted = [result for result in results if "slow drift" in result.note]
    assert 2 <= len(doubted) < 15
    assert all(result.pvalue > 0.05 and not result.survivors for result in doubted)


def test_what_truly_tracks_a_drift_is_still_found(rng):
    """The drifting mean itself, and a moving average of the target, both do predict it."""
    mean = lfilter([1], [1, -0.98], rng.normal(0, 0.06, 4000))
    y = pd.Series(mean + rng.normal(size=4000))
    x = pd.DataFrame({"mean": mean, "average": y.ewm(alpha=0.05).mean()})
    assert set(screen_predictors(y, x, reps=199).survivors) == {"mean", "average"}


def test_smooth_dividends_do_not_pass_for_drift(rng):
    """Given the dividend yield's next value, what is left of a return is dividend growth."""
    evidence = []
    for _ in range(30):
        returns, news = rng.normal(size=(2, 500))
        x = lfilter([1], [1, -0.99], lfilter([0.1], [1, -0.9], news) - returns)
        evidence.append(weigh(returns + 0.16 * np.roll(standard(x), 1), x))
    found = pd.DataFrame(evidence)
    assert (found["evidence"] > 3.84).mean() > 0.7 and found["inflation"].median() < 1.3
