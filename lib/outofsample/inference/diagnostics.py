"""Checks on a model's premises, for many series at once: shape, memory and stationarity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, log_ndtr, polygamma

from outofsample import parallel
from outofsample._inputs import Data, align, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._pvalues import simulated_pvalue
from outofsample.kernels._jit import Floats
from outofsample.results import Result

__all__ = [
    "DiagnosticsResult",
    "autocorrelations",
    "goodness_of_fit",
    "portmanteau",
    "priestley_subba_rao",
]

_FAMILIES = {"laplace": "Laplace", "normal": "normal"}
_DISTANCES = ["Anderson-Darling", "Cramér-von Mises", "Kolmogorov-Smirnov", "Kuiper", "Watson"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DiagnosticsResult(Result):
    """A `Result` of related tests, applied to each column of a table separately.

    Attributes
    ----------
    statistics, pvalues : DataFrame
        One row a column of the data and one column a test. NaN for a series that never varies.
    """

    statistics: pd.DataFrame
    pvalues: pd.DataFrame

    def _findings(self) -> Mapping[str, Any]:
        if len(self.pvalues) == 1:
            return {f"{test} p-value": p for test, p in self.pvalues.iloc[0].items()}
        return {
            test: f"rejects at 5% in {(p < 0.05).sum()} of {p.count()} series"
            for test, p in self.pvalues.items()
        }


def _standardised(series: Data, minimum: int) -> tuple[pd.Index, Floats]:
    """The names, and one row a series with mean 0 and variance 1, or NaN if it is constant."""
    (frame,) = align(series=series, tables=("series",), minimum=minimum)
    if frame.columns.empty:
        raise InputError("series has no columns")
    x = frame.to_numpy().T
    spread = np.where(np.ptp(x, axis=1) > 0, x.std(axis=1), np.nan)
    return frame.columns, (x - x.mean(axis=1, keepdims=True)) / spread[:, None]


def _result(
    names: pd.Index, tests: list[str], statistics: Floats, pvalues: Floats, **about: Any
) -> DiagnosticsResult:
    undefined = np.isnan(statistics)
    count = undefined.any(axis=1).sum()
    return DiagnosticsResult(
        statistics=pd.DataFrame(statistics, names, tests),
        pvalues=pd.DataFrame(np.where(undefined, np.nan, pvalues), names, tests),
        note=f"Undefined for {count} series with too little variation." if count else "",
        **about,
    )


def _distances(x: Floats, family: str, fit: bool) -> Floats:
    """Five distances between each row's empirical distribution and the family's."""
    z, n = np.sort(x), x.shape[1]
    if fit and family == "laplace":
        z = z - (z[:, [(n - 1) // 2]] + z[:, [n // 2]]) / 2
        z = z / abs(z).mean(axis=1, keepdims=True)
    elif fit:
        z = (z - z.mean(axis=1, keepdims=True)) / z.std(axis=1, keepdims=True)
    log_tail = -abs(z) - np.log(2) if family == "laplace" else log_ndtr(-abs(z))
    tail = np.exp(log_tail)
    u, middle = np.where(z < 0, tail, 1 - tail), (np.arange(n) + 0.5) / n
    weight = np.where(z < 0, middle, 1 - middle)
    anderson = -n - 2 * (weight * log_tail + (1 - weight) * np.log1p(-tail)).sum(axis=1)
    gap = u - middle
    cramer = (gap**2).sum(axis=1) + 1 / (12 * n)
    above, below = gap.max(axis=1) + 0.5 / n, 0.5 / n - gap.min(axis=1)
    watson = cramer - n * gap.mean(axis=1) ** 2
    return np.column_stack([anderson, cramer, np.maximum(above, below), above + below, watson])


def goodness_of_fit(
    series: Data, family: str, *, refit: bool = True, reps: int = 9999, seed: int = 0
) -> DiagnosticsResult:
    """Five tests that independent observations come from a Laplace or a normal distribution.

    Location and scale are estimated by maximum likelihood, and p-values come from a parametric
    bootstrap. The statistics do not depend on the true location and scale, so the bootstrap is
    exact and one set of draws serves every column.

    Parameters
    ----------
    series : array_like, shape (n,) or (n, k)
        One column a sample.
    family : {"laplace", "normal"}
    refit : bool
        Whether each draw is fitted as the data were. Without it the p-values are those of the
        classical tables for known parameters, and are too large.
    reps : int
    seed : int

    Examples
    --------
    >>> sample = np.random.default_rng(0).laplace(size=1000)
    >>> float(goodness_of_fit(sample, "normal", reps=99).pvalues.at["series", "Kuiper"])
    0.01
    """
    one_of("family", family, _FAMILIES)
    names, x = _standardised(series, 5)
    reps, seed, n = whole("reps", reps), whole("seed", seed, 0), x.shape[1]

    def draw(start: int, stop: int) -> Floats:
        rng = np.random.default_rng([seed, start])
        return _distances(getattr(rng, family)(size=(stop - start, n)), family, refit)

    observed, null = _distances(x, family, True), parallel.replicate(draw, reps, chunk=128)
    return _result(
        names,
        _DISTANCES,
        observed,
        np.column_stack([simulated_pvalue(null[:, j], observed[:, j]) for j in range(5)]),
        name="Goodness of fit",
        null=f"the observations are independent draws from a {_FAMILIES[family]} distribution",
        alternative="they have another distribution",
        nobs=n,
        choices={"reps": reps, "refit": refit, "seed": seed},
    )


def _autocorrelations(x: Floats, lags: int) -> Floats:
    sums = [(x[:, lag:] * x[:, :-lag]).sum(axis=1) for lag in range(1, lags + 1)]
    return np.column_stack(sums) / x.shape[1]


def autocorrelations(series: Data, *, lags: int) -> pd.DataFrame:
    """Sample autocorrelations at lags 1, ..., `lags`, with one row for each column of `series`.

    Examples
    --------
    >>> autocorrelations([1.0, -1.0, 1.0, -1.0], lags=2)
    lag        1    2
    series -0.75  0.5
    """
    names, x = _standardised(series, whole("lags", lags) + 1)
    return pd.DataFrame(_autocorrelations(x, lags), names, pd.RangeIndex(1, lags + 1, name="lag"))


def portmanteau(series: Data, *, lags: int) -> DiagnosticsResult:
    """The Ljung-Box (1978) and Box-Pierce (1970) tests that the first autocorrelations are zero.

    Parameters
    ----------
    series : array_like, shape (T,) or (T, k)
    lags : int
        How many autocorrelations are tested together.

    Examples
    --------
    >>> float(portmanteau([1.0, -1.0, 1.0, -1.0], lags=1).statistics.at["series", "Box-Pierce"])
    2.25
    """
    names, x = _standardised(series, whole("lags", lags) + 1)
    n, squares = x.shape[1], _autocorrelations(x, lags) ** 2
    weights = np.column_stack([(n + 2) / (n - np.arange(1, lags + 1)), np.ones(lags)])
    statistics = n * squares @ weights
    return _result(
        names,
        ["Ljung-Box", "Box-Pierce"],
        statistics,
        chdtrc(lags, statistics),
        name="Portmanteau tests",
        null="the series is not autocorrelated",
        alternative=f"it is, at some lag up to {lags}",
        nobs=n,
        choices={"lags": lags},
    )


def priestley_subba_rao(series: Data, *, blocks: int = 2, tapers: int = 3) -> DiagnosticsResult:
    """The test of Priestley and Subba Rao (1969) that a series' spectrum does not change.

    The spectrum of each block of dates is estimated with sine tapers, at frequencies far enough
    apart to be nearly independent. Its log then has a known variance, and a two-way analysis of
    variance gives chi-squared statistics. ``Time`` tests whether the level of the log spectrum
    differs between blocks, and ``Interaction`` whether its shape does.

    Parameters
    ----------
    series : array_like, shape (T,) or (T, k)
    blocks : int
        Stretches of equal length. Dates left over are dropped from the start.
    tapers : int
        More give steadier estimates at fewer frequencies. A block needs at least
        ``2 * tapers + 1`` dates, and ``4 * tapers + 3`` for the interaction.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=200) * np.repeat([1, 3], 100)
    >>> bool(priestley_subba_rao(noise).pvalues.at["series", "Time"] < 0.001)
    True
    """
    blocks, tapers = whole("blocks", blocks, 2), whole("tapers", tapers)
    names, x = _standardised(series, blocks * (2 * tapers + 1))
    length = x.shape[1] // blocks
    pieces = x[:, -blocks * length :].reshape(len(x), blocks, 1, length)
    dates, count = np.arange(1, length + 1), (length + 1) // (2 * tapers + 2)
    sines = np.sin(np.pi * np.outer(np.arange(1, tapers + 1), dates) / (length + 1))
    frequencies = (np.arange(count) + 0.5) / (2 * count)
    waves = np.exp(-2j * np.pi * np.outer(dates, frequencies))
    spectrum = (abs((pieces * sines) @ waves) ** 2).mean(axis=2)
    logs = np.log(np.where(spectrum > 1e-20, spectrum, np.nan))  # (series, blocks, frequencies)
    logs -= logs.mean(axis=1, keepdims=True)
    level = logs.mean(axis=2, keepdims=True)
    sums = [count * (level**2).sum(axis=(1, 2)), ((logs - level) ** 2).sum(axis=(1, 2))]
    tests = ["Time", "Interaction"][: min(count, 2)]
    statistics = np.column_stack(sums[: len(tests)]) / polygamma(1, tapers)
    freedom = (blocks - 1) * np.array([1, count - 1][: len(tests)])
    return _result(
        names,
        tests,
        statistics,
        chdtrc(freedom, statistics),
        name="Priestley-Subba Rao test",
        null="the series has the same spectrum in every block",
        alternative="its spectrum changes",
        nobs=blocks * length,
        choices={"blocks": blocks, "tapers": tapers, "frequencies": count},
    )
