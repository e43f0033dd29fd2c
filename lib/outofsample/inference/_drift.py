"""Whether a predictor explains its target better than a slow drift in the mean would.

A mean that wanders under heavy noise barely shows in the target's lags, and random signs erase it.
A persistent predictor can then line up with it by chance (Ferson, Sarkissian and Simin, 2003). But
a real predictor takes the drift out of the errors, and a lucky one leaves most of it there.

Drift adds variance to the slow cosine waves of the errors, so its likelihood is that of a weighted
regression on those waves. The likelihood is averaged over many speeds and strengths of drift, once
with the predictor and once without. Their ratio is a Bayes factor, used here as a test statistic.
"""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from outofsample.inference._own_past import OwnPast

# These, and the prior in `_drifts`, were set on simulated designs that are not the held-out ones.
_SIGNALS = np.array([12.0, 240.0, 4800.0])  # the squared t-ratios that a real predictor may have
_SIGNAL_WEIGHTS = np.array([1, 0.1, 0.01])
_STEADY = 0.5  # the chance that a real predictor leaves no drift at all
_ROOT_DOUBT = 0.5  # the variance of the corrected root, as a share of that of least squares
_HANDICAP = 0.5  # keeps the size near 5% when the mean and the predictor are both random walks
_SMOOTH = 0.15  # the prior weight of a smooth trend, against that of the slowest wandering
_TRENDING = 2.5  # the t-ratio of its mean change beyond which a predictor has a trend
_LEAST_NOISE = 0.2  # beside the target's shocks; drift in a tinier remainder would do no harm
_LONG = 20_000  # dates; the cosine transform of more is slow if their number is awkward
_FLOOR = 1e-8  # white noise in every column, so that an exact fit still has a likelihood


class Drift(NamedTuple):
    evidence: float  # for the predictor, on the scale of a squared t-ratio
    inflation: float  # of the slope's variance, by the drift that the predictor leaves


@functools.lru_cache(maxsize=32)
def _drifts(n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges of bands of waves, each drift's weight on each band, and the drifts' prior.

    A drift multiplies the variance of wave k by 1 + height / (1 + (k / corner)²), as an AR(1) does.
    A faster one touches more waves, so it shows at a lower height. A smooth trend's factor is
    1 + height / k⁴. The first row of weights is for no drift, and has no place in the prior.
    """
    edges = np.unique(np.geomspace(1, n, math.ceil(8 * math.log(n))).round().astype(int))
    waves = np.sqrt(edges[:-1] * (edges[1:] - 1))
    corners = 3.0 ** np.arange(max(1, math.log(n / 4, 3)))[:, None, None] / 2
    heights = 3.0 ** np.arange(1, 1 + math.log(3 * n, 3))[:, None] / np.sqrt(2 * corners)
    trends, wanderings = 3 * heights[0] / waves**4, heights / (1 + (waves / corners) ** 2)
    weights = 1 / (1 + np.vstack([0 * waves, trends, *wanderings]))
    prior = np.repeat([_SMOOTH, *(1 / np.arange(1, len(corners) + 1) ** 2)], len(trends))
    return edges, weights, prior / prior.sum()


def _trend(x: np.ndarray) -> np.ndarray:
    """Columns for a curved trend if the predictor has one, which it could share with any target."""
    changes = fft.dct(np.diff(x[:: 1 + len(x) // _LONG]), norm="ortho")[:13]
    trending = changes[0] ** 2 > _TRENDING**2 * np.mean(changes[1:] ** 2)
    return np.linspace(-1, 1, len(x))[:, None] ** np.arange(1, 1 + 2 * trending)


def _columns(past: OwnPast, x: np.ndarray) -> tuple[np.ndarray, float] | None:
    """Standardised columns for the regression, and the correlation of the two series' shocks.

    They are the mix of lags that moves most at the slow waves, and what the benchmark leaves of
    the predictor's next shock, of the lagged predictor and of the target. Holding that shock fixed
    lets the Stambaugh bias be taken out of the slope, as in Amihud and Hurvich (2004).
    """
    lags, trend = past.lags, _trend(x)
    known = np.column_stack([past.regressors(), trend[lags + 1 :]])
    n = len(known)
    series = np.column_stack([x[lags + 1 :], x[lags:-1], x[lags - 1 : -2], past.values[lags:]])
    inverse = np.linalg.pinv(known.T @ known, hermitian=True)
    following, news, older, shocks = (series - known @ (inverse @ (known.T @ series))).T
    if (spread := news @ news) <= _FLOOR * n:
        return None
    root = following @ news / spread
    # With a single lag, a dividend yield's smooth dividends would pass for drift in the return.
    both = np.column_stack([news, older])
    surprise = following - both @ np.linalg.lstsq(both, following, rcond=_FLOOR)[0]
    columns = np.array([known @ inverse[:, :lags].sum(axis=1), surprise, news, shocks])
    columns /= np.maximum(columns.std(axis=1, keepdims=True), _FLOOR)
    link = float(columns[1] @ columns[3] / n)
    bias = max(0.0, min(1 - root, (1 + 3 * root) / n))
    error = math.sqrt(surprise.var() / spread) + _FLOOR**2
    columns[3] += link * min(bias / error, 2) / math.sqrt(n) * columns[2]
    return columns, link


def weigh_drift(past: OwnPast, x: np.ndarray) -> Drift | None:
    """Weigh a standardised predictor, which starts a date before the target, against drift.

    The regression holds at least one lag, because one that was left out would bias the correction
    of the slope. The answer is None if the predictor is that lag, or time itself: either may
    rightly track a drift.
    """
    past = replace(past, values=past.values[: len(x) - 1], lags=max(past.lags, 1))
    if (prepared := _columns(past, x)) is None:
        return None
    columns, link = prepared
    n = columns.shape[1]
    while n > _LONG and fft.next_fast_len(n) > n:  # leaves out about 1% of the dates at most
        n -= 1
    edges, weights, prior = _drifts(n)
    waves, counts = fft.dct(columns[:, -n:], norm="ortho"), np.diff(edges)
    bands = np.array([np.add.reduceat(row * waves, edges[:-1], axis=1) for row in waves])
    bands += _FLOOR * counts * np.eye(4)[:, :, None]
    bands[3, 3] += max(0.0, _LEAST_NOISE - (1 - link**2)) * counts
    factors = np.linalg.cholesky(np.moveaxis(bands @ weights.T, 2, 0))
    spread, explained, left = np.square(factors[:, [2, 3, 3], [2, 2, 3]]).T

    # A row for each variance of the slope. In the first it is zero, but for the correction's error.
    degrees, slopes = n - past.terms - 1, (_ROOT_DOUBT * link**2 + np.append(0, _SIGNALS)) / n
    ratios = 1 + slopes[:, None] * spread * degrees / left
    misfit = np.log(ratios) + degrees * np.log(left + explained / ratios)
    likelihoods = (np.log(weights) @ counts - misfit) / 2
    useless = np.logaddexp.reduce(likelihoods[0, 1:] + np.log(prior))
    by_drift = np.logaddexp.reduce(likelihoods[1:] + np.log(_SIGNAL_WEIGHTS[:, None]))
    by_drift += np.log(np.append(_STEADY, (1 - _STEADY) * prior))
    useful = np.logaddexp.reduce(by_drift)

    # The second term gives back what the Bayes factor charges for the slope, as a t-test does.
    evidence = 2 * (useful - useless) + math.log(ratios[1, 0] / ratios[0, 0]) - _HANDICAP
    if evidence < 1:  # a square cannot be negative, and the order of weak predictors is kept
        evidence = math.exp(evidence - 1)
    variances = np.log(left / spread)
    inflation = math.exp(np.exp(by_drift - useful) @ (variances - variances[0]))
    return Drift(float(evidence), 1 + (1 - link**2) * max(0.0, inflation - 1))
