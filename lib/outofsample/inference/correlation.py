"""Is a correlation between two time series different from zero?"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, between, floats, join, label, whole
from outofsample.errors import InputError
from outofsample.inference._pvalues import share_reaching
from outofsample.kernels._correlation import correlation_draws
from outofsample.kernels._resample import block_lengths
from outofsample.parallel import replicate
from outofsample.results import Result

__all__ = ["CorrelationResult", "correlation_test"]

_FEWEST = 8


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CorrelationResult(Result):
    """What `correlation_test` returns.

    Attributes
    ----------
    table : DataFrame
        A row for each predictor: its `correlation`, `pvalue_negative` and `pvalue_positive`, each
        small when the correlation has that sign, and `nobs`.
    draws : DataFrame, shape (reps, k)
        The correlations in each resample.
    """

    table: pd.DataFrame
    draws: pd.DataFrame

    def _findings(self) -> Mapping[str, Any]:
        text = "correlation {:.3f}; p-value {:.4f} for negative and {:.4f} for positive"
        rows = self.table.itertuples()
        return {f"With {row[0]}": text.format(*row[1:4]) for row in rows}


def correlation_test(
    target: Data,
    predictors: Data,
    *,
    reps: int = 5000,
    block_size: float = 12,
    seed: int = 0,
    skip_missing: bool = False,
) -> CorrelationResult:
    """Percentile tests of zero correlation, by the stationary bootstrap.

    Dates are resampled in blocks (Politis and Romano, 1994), and each keeps its pair of values.
    The p-value against a positive correlation is the share of resamples in which it is not
    positive. In short samples the test rejects too often, and more so with long blocks.

    Parameters
    ----------
    target : array_like, shape (T,)
    predictors : array_like, shape (T,) or (T, k)
        Each is paired with the target of the same date, so lag them first if need be.
    reps : int
        Resamples.
    block_size : float
        Mean length of a block.
    seed : int
    skip_missing : bool
        Let each pair use the dates that it has. Otherwise a hole in the sample is an error.

    Returns
    -------
    CorrelationResult

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> row = correlation_test(x + noise, x, reps=999).table.iloc[0]
    >>> round(float(row["correlation"]), 2), float(row["pvalue_positive"])
    (0.66, 0.001)
    """
    reps, seed = whole("reps", reps), whole("seed", seed, 0)
    if between("block_size", block_size, 0, 1e9) < 1:
        raise InputError(f"block_size must be at least 1, not {block_size!r}")
    if skip_missing:
        series, frame = join({"target": target, "predictors": predictors}, ["predictors"]).values()
    else:
        series, frame = align(
            target=target, predictors=predictors, tables=["predictors"], minimum=_FEWEST
        )
    x, y = floats(frame), floats(series).reshape(-1, 1)
    if len(x) < _FEWEST:
        raise InputError(f"too few observations: {len(x)}, and at least {_FEWEST} are needed")
    present = np.isfinite(x) & np.isfinite(y)
    nobs = present.sum(axis=0)
    x, y = _standardise(x, present), _standardise(y, present)
    defined = x.any(axis=0) & y.any(axis=0) & (nobs >= _FEWEST)
    if not skip_missing and not defined.all():
        which = f"predictors ({frame.columns[~defined][0]!r})" if y.any() else "target"
        raise InputError(f"{which} is constant from {frame.index[0]} to {frame.index[-1]}")

    terms = np.hstack([present, x, y, x * x, y * y, x * y])
    totals = floats(np.vstack([np.zeros_like(terms[:1]), terms, terms]).cumsum(axis=0))
    mean_length = float(block_size)
    lengths = block_lengths(mean_length)
    draws = replicate(
        lambda start, stop: correlation_draws(totals, mean_length, lengths, seed, start, stop),
        reps,
        chunk=2500,
    )
    valid = np.isfinite(draws).sum(axis=0)
    found = [
        (x * y).sum(axis=0) / np.maximum(nobs, 1),
        share_reaching((draws >= 0).sum(axis=0), valid),
        share_reaching((draws <= 0).sum(axis=0), valid),
    ]
    columns = np.where(defined, found, np.nan)
    table = dict(zip(["correlation", "pvalue_negative", "pvalue_positive"], columns, strict=True))
    undefined = ", ".join(str(name) for name in frame.columns[~defined])
    return CorrelationResult(
        name="Stationary-bootstrap test of a correlation",
        null=f"{label(target, 'the target')} is uncorrelated with the predictor",
        alternative="the correlation is negative, or it is positive: two one-sided tests",
        nobs=int(nobs.max(initial=0)),
        choices={"reps": reps, "block_size": block_size, "seed": seed},
        note=undefined and f"Constant, or fewer than {_FEWEST} observations: {undefined}.",
        table=pd.DataFrame({**table, "nobs": nobs}, index=frame.columns),
        draws=pd.DataFrame(draws, columns=frame.columns, copy=False),
    )


def _standardise(values: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Mean zero and variance one on the dates present; zero elsewhere, and if it is constant."""
    count = np.maximum(present.sum(axis=0), 1)
    values = np.where(present, values, 0.0)
    centred = np.where(present, values - values.sum(axis=0) / count, 0.0)
    spread = np.sqrt((centred**2).sum(axis=0) / count)
    varies = spread > 1e-13 * np.abs(values).max(axis=0)
    return np.divide(centred, spread, out=np.zeros_like(centred), where=varies)
