"""The limit distributions of tests for nested models (Clark and McCracken, 2001, 2005)."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, floats, one_of, whole
from outofsample.errors import InputError
from outofsample.kernels._least_squares import SCHEMES
from outofsample.kernels._limits import limit_integrals
from outofsample.kernels._long_run import BARTLETT, long_run_covariance
from outofsample.parallel import replicate

__all__ = ["critical_values", "limit_draws"]

_STEPS = 100  # time steps in the shorter of the estimation window and the forecast period


def _integrals(ratio: float, extra: int, scheme: str, reps: int, seed: int) -> np.ndarray:
    """(reps, 2, extra) draws of the two integrals from which every limit is built."""
    ratio = between("ratio", ratio, 1e-6, 1e4)
    code, seed = SCHEMES[one_of("scheme", scheme, SCHEMES)], whole("seed", seed, 0)
    before = math.ceil(_STEPS / min(ratio, 1))
    after = round(before * ratio)
    return replicate(
        lambda start, stop: limit_integrals(seed, start, stop, extra, before, after, code),
        whole("reps", reps),
    )


def _limits(signal: np.ndarray, noise: np.ndarray, spread: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "MSPE-adjusted": signal / np.sqrt(spread),
        "MSPE-normal": (signal - noise / 2) / np.sqrt(spread),
        "ENC-NEW": signal,
        "MSE-F": 2 * signal - noise,
    }


def _nuisance_weights(table: np.ndarray, small: int, lags: int) -> np.ndarray:
    """The weight of each Brownian motion, estimated under the null from a regression table.

    They are the eigenvalues of the long-run variance of error times extra regressor, relative
    to what it would be for independent errors of constant variance.
    """
    centred = table[1:] - table[1:].mean(axis=1, keepdims=True)
    controls, rest = centred[: small - 1], centred[small - 1 :]
    if small > 1:
        rest = rest - np.linalg.solve(controls @ controls.T, controls @ rest.T).T @ controls
    extra, errors = rest[:-1], rest[-1] / rest[-1].std()
    whitened = np.linalg.solve(np.linalg.cholesky(extra @ extra.T / len(errors)), extra)
    return np.linalg.eigvalsh(long_run_covariance(floats(whitened * errors), lags, BARTLETT))


def limit_draws(
    ratio: float,
    *,
    extra: int = 1,
    scheme: str = "recursive",
    weights: Data = None,
    reps: int = 10_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Draw four statistics from their joint limit when the extra regressors are useless.

    Parameters
    ----------
    ratio : float
        P/R: forecasts made, over observations in the first regression.
    extra : int
        Regressors that the larger model adds.
    scheme : {"recursive", "rolling", "fixed"}
    weights : array_like, shape (extra,), optional
        For multistep or heteroskedastic errors, the weight of each Brownian motion.
        `clark_mccracken` estimates them from data and reports them. The default is ones.
    reps, seed : int

    Returns
    -------
    DataFrame, shape (reps, 4)
        Columns MSPE-adjusted (also called ENC-t), MSPE-normal (MSE-t), ENC-NEW and MSE-F.

    Examples
    --------
    >>> round(float(limit_draws(1.0)["MSPE-adjusted"].quantile(0.9)), 1)
    1.0
    """
    extra = whole("extra", extra)
    scale = np.ones(extra) if weights is None else np.atleast_1d(floats(weights))
    if scale.shape != (extra,) or not (np.isfinite(scale) & (scale >= 0)).all() or not scale.any():
        raise InputError(f"weights must be {extra} non-negative numbers, one an extra regressor")
    signal, noise = _integrals(ratio, extra, scheme, reps, seed).transpose(1, 0, 2)
    return pd.DataFrame(_limits(signal @ scale, noise @ scale, noise @ scale**2))


def critical_values(
    ratio: float,
    *,
    extra: int | Sequence[int] = 1,
    scheme: str = "recursive",
    statistic: str = "MSPE-adjusted",
    levels: Sequence[float] = (0.90, 0.95, 0.99),
    reps: int = 10_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Quantiles of a limit distribution, for one-step forecasts with homoskedastic errors.

    The arguments are those of `limit_draws`, and `statistic` is one of its columns. Several
    values of `extra` cost no more than the largest.

    Returns
    -------
    DataFrame
        One row for each number of extra regressors, and one column for each level.

    Examples
    --------
    >>> table = critical_values(2.0, extra=[1, 4], scheme="rolling")
    >>> bool((table[0.90] < 1.282).all() and (table[0.95] > 1.282).all())
    True
    """
    counts = [whole("extra", count) for count in np.atleast_1d(extra).tolist()]
    levels = [between("levels", level, 0, 1) for level in levels]
    sums = _integrals(ratio, max(counts), scheme, reps, seed).cumsum(axis=2)
    signal, noise = sums[:, :, np.array(counts) - 1].transpose(1, 0, 2)
    limits = _limits(signal, noise, noise)
    quantiles = np.quantile(limits[one_of("statistic", statistic, limits)], levels, axis=0)
    return pd.DataFrame(quantiles.T, index=pd.Index(counts, name="extra"), columns=levels)
