"""What a target's own past says about it: the benchmark that a predictor has to improve on."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_LONGEST_OVERLAP = 66  # a quarter of trading days; a longer sum is left to the lags
_SEASONS = (4, 5, 7, 12, 24, 52)  # quarters, working days, days, months, hours and weeks


@dataclass(frozen=True)
class OwnPast:
    """A constant, `lags` past values and, for sums of `overlap` periods, the parts already known.

    `values` is what is left to forecast: the target, or else the newest term of each sum. The two
    differ by what was known a period before, so their forecast errors are the same. A target
    that repeats every `season` rows has a constant for each row of the cycle.
    """

    values: np.ndarray
    lags: int = 0
    overlap: int = 1
    season: int = 1

    @property
    def terms(self) -> int:
        return self.lags + max(self.overlap, self.season)

    def regressors(self) -> np.ndarray:
        """(T - lags, terms): the lags, and then a constant for each position in the cycle."""
        past = sliding_window_view(self.values, self.lags + 1)[:, :-1]
        table = np.zeros((len(past), self.terms))
        table[:, : self.lags] = past
        cycle = self.terms - self.lags
        for position in range(cycle):
            table[position::cycle, self.lags + position] = 1
        return table


def _burg(values: np.ndarray, most: int) -> tuple[int, float]:
    """The order of an autoregression, and its penalised misfit, by Burg's recursion.

    AIC keeps a lag whose squared t-ratio exceeds 2. Lags after the first need 3 here, because
    forecasts from a short past pay dearly for each. With White's t-ratio, clusters of volatility
    do not pass for autocorrelation. One huge outlier can hide any lag from White's, so the order
    is at least that of the ordinary BIC.
    """
    n = len(values)
    forward = backward = values - values.mean()
    white, variances = [0.0], [forward @ forward / n + 1e-300]
    for lag in range(1, most + 1):
        if variances[-1] < 1e-20:
            break
        forward, backward = forward[1:], backward[:-1]
        products = forward * backward
        partial = 2 * products.sum() / (forward @ forward + backward @ backward + 1e-300)
        forward, backward = forward - partial * backward, backward - partial * forward
        white.append(products.sum() ** 2 / (products @ products + 1e-300) - min(lag + 1, 3))
        variances.append(variances[-1] * max(1 - partial**2, 1e-300) + 1e-300)
    fit = n * np.log(variances)
    order = max(np.cumsum(white).argmax(), (fit + np.log(n) * np.arange(len(fit))).argmin())
    return int(order), float(fit[order] + 3 * order)


def _order(values: np.ndarray, most: int) -> tuple[int, float]:
    """The same, with a second look at the ordinary dates if a few wild ones could hide a lag."""
    order, criterion = _burg(values, most)
    if order == 0:
        low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
        if np.abs(values - middle).max() > 3 * (high - low) > 0:
            order = _burg(np.clip(values, 2 * low - middle, 2 * high - middle), min(most, 1))[0]
    return order, criterion


def _less_cycle(values: np.ndarray, length: int) -> np.ndarray:
    position = np.arange(len(values)) % length
    return values - (np.bincount(position, values) / np.bincount(position))[position]


def _seasons(values: np.ndarray) -> list[int]:
    """The usual lengths of season that a quick look does not rule out."""
    centred, n = values - values.mean(), len(values)
    news = centred[1:] - centred[:-1] * (centred[1:] @ centred[:-1]) / (centred @ centred)
    return [
        length
        for length in _SEASONS
        if length <= n // 5 and _less_cycle(news, length).var() < (1 - 2 * length / n) * news.var()
    ]


def _newest_terms(values: np.ndarray, overlap: int) -> np.ndarray:
    """The terms of moving sums, less a constant for each position, which the sums cannot reveal.

    A sum changes by its newest term less the one that drops out, `overlap` periods older.
    """
    changes = np.diff(values, prepend=values[0])
    padded = np.append(changes, np.zeros(-len(values) % overlap))
    return padded.reshape(-1, overlap).cumsum(axis=0).ravel()[: len(values)]


def own_past(values: np.ndarray) -> OwnPast:
    """Choose the benchmark for a standardised target.

    No autoregression of modest order whitens a moving sum, such as annual returns observed
    monthly. Its changes have an autocorrelation near -1/2 at the length of the sum, so that
    length is tried, and kept if it fits better by more than BIC charges for its constants. Lags
    only blur a fixed seasonal pattern, which would let any series with the same calendar pass, so
    seasonal constants are tried too.
    """
    n = len(values)
    most = min(n // 5, max(14, min(n // 20, 26)))
    lags, criterion = _order(values, most)
    tried = [(criterion, OwnPast(values, lags))]
    lengths = range(2, min(n // 5, _LONGEST_OVERLAP) + 1)
    if lags and lengths:
        changes = np.diff(values) - (values[-1] - values[0]) / (n - 1)
        covariance, overlap = min((changes[h:] @ changes[:-h], h) for h in lengths)
        if covariance < -0.25 * (changes @ changes):
            terms = _newest_terms(values, overlap)
            lags, criterion = _order(_less_cycle(terms, overlap), min(most, (n - 3 * overlap) // 5))
            tried.append((criterion + (overlap - 1) * np.log(n), OwnPast(terms, lags, overlap)))
    for season in _seasons(values):
        lags, criterion = _order(_less_cycle(values, season), min(most, (n - 3 * season) // 5))
        tried.append((criterion + 3 * (season + 1), OwnPast(values, lags, season=season)))
    return min(tried, key=lambda pair: pair[0])[1]
