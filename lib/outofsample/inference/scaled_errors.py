"""Comparing forecasts by median scaled errors, which outliers cannot dominate."""

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from outofsample._inputs import Data, align, join, label, one_of
from outofsample.errors import InputError
from outofsample.results import TestResult

__all__ = ["maser", "maser_by_firm"]

_FEWEST = 8
_ZEROS = ("drop", "keep")
_COLUMNS = [
    "maser",
    "pvalue_model",
    "pvalue_benchmark",
    "statistic",
    "model_median",
    "benchmark_median",
]


def _scaled(values: np.ndarray, zeros: str) -> tuple[np.ndarray, np.ndarray]:
    """The model's and the benchmark's scaled errors, shape (2, n), and the rows they come from."""
    one_of("zeros", zeros, _ZEROS)
    kept = np.isfinite(values).all(axis=1) & ((values[:, 3] != 0) | (zeros == "keep"))
    actual, benchmark, model, scale = values[kept].T
    errors = np.abs([actual - model, actual - benchmark])
    with np.errstate(divide="ignore", invalid="ignore"):
        # Rounding keeps ties tied, whatever the unit of the data.
        return np.where(errors == 0, 0.0, errors / np.abs(scale)).round(9), kept


def _compare(model: np.ndarray, benchmark: np.ndarray) -> np.ndarray:
    """One row of `_COLUMNS` for each row of scaled errors."""
    less, greater = (
        mannwhitneyu(model, benchmark, alternative=side, axis=1, method="asymptotic")
        for side in ("less", "greater")
    )
    medians = np.median(model, axis=1), np.median(benchmark, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = medians[0] / medians[1]
    same = (model == benchmark).all(axis=1)
    pvalues = np.where(same, np.nan, [less.pvalue, greater.pvalue])
    return np.column_stack([ratio, *pvalues, 0.5 - less.statistic / model.shape[1] ** 2, *medians])


def maser(
    actual: Data, benchmark: Data, model: Data, *, scale: Data, zeros: str = "drop"
) -> TestResult:
    """The median absolute scaled error ratio, with a Mann-Whitney test.

    MASER (Ball, Ghysels and Zhou, 2014) is the median of the model's ``|error / scale|`` over the
    median of the benchmark's, so a ratio below one favours the model. The test treats the two
    sets of errors as independent samples, which makes it conservative when they move together.

    Parameters
    ----------
    actual, benchmark, model : array_like, shape (P,)
    scale : array_like, shape (P,)
        What each error is divided by: usually the change in `actual` since the period before.
    zeros : {"drop", "keep"}
        Leave out the dates whose scale is zero, or count any error there as infinite.

    Returns
    -------
    TestResult
        ``details["maser"]`` is the ratio. The statistic is the chance that one of the model's
        scaled errors is below one of the benchmark's, less a half.

    Examples
    --------
    >>> actual = np.arange(1.0, 21.0)
    >>> maser(actual, actual + 2, actual - 1, scale=actual).details["maser"].round(3)
    np.float64(0.5)
    """
    series = align(actual=actual, benchmark=benchmark, model=model, scale=scale, minimum=_FEWEST)
    errors, kept = _scaled(np.column_stack(series), zeros)
    if kept.sum() < _FEWEST:
        raise InputError(f"scale is non-zero on {kept.sum()} dates, and {_FEWEST} are needed")
    found = dict(zip(_COLUMNS, _compare(errors[:1], errors[1:])[0], strict=True))
    ours, theirs = label(model, "the model"), label(benchmark, "the benchmark")
    statistic, pvalue = float(found.pop("statistic")), float(found.pop("pvalue_model"))
    del found["pvalue_benchmark"]
    return TestResult(
        name="Mann-Whitney test of absolute scaled errors",
        null=f"the scaled errors of {ours} and {theirs} have the same distribution",
        alternative=f"those of {ours} tend to be smaller",
        nobs=int(kept.sum()),
        choices={"zeros": f"{zeros} ({(series[3] == 0).sum()} found)"},
        note="The two sets of scaled errors are identical." if np.isnan(pvalue) else "",
        statistic=statistic,
        pvalue=pvalue,
        details=found,
    )


def maser_by_firm(
    actual: pd.Series,
    benchmark: pd.Series,
    model: pd.Series,
    *,
    scale: pd.Series,
    zeros: str = "drop",
) -> pd.DataFrame:
    """`maser` for each firm of a panel, on the dates for which it has all four series.

    Parameters
    ----------
    actual, benchmark, model, scale : Series
        Indexed by firm and date.
    zeros : {"drop", "keep"}
        As in `maser`.

    Returns
    -------
    DataFrame
        A row for each firm with at least eight dates: `maser`, `nobs`, and the one-sided p-values
        `pvalue_model` and `pvalue_benchmark`, each small when that forecast is the better.

    Examples
    --------
    >>> index = pd.MultiIndex.from_product([["A", "B"], range(10)])
    >>> actual = pd.Series(np.arange(1.0, 21.0), index)
    >>> maser_by_firm(actual, actual + 2, actual - 1, scale=actual)["maser"].round(3).to_dict()
    {'A': 0.5, 'B': 0.5}
    """
    inputs = {"actual": actual, "benchmark": benchmark, "model": model, "scale": scale}
    for name, values in inputs.items():
        if not isinstance(values, pd.Series) or values.index.nlevels != 2:
            raise InputError(f"{name} must be a Series indexed by firm and date")
    frames = list(join(inputs, ()).values())
    errors, kept = _scaled(np.hstack(frames), zeros)
    index = frames[0].index
    codes, firms = index.codes[0][kept], index.levels[0]
    errors = errors[:, np.argsort(codes, kind="stable")]
    counts = np.bincount(codes, minlength=len(firms))
    found = np.empty((len(firms), len(_COLUMNS)))
    for n in np.unique(counts[counts >= _FEWEST]):  # SciPy takes samples of one length together
        starts = (counts.cumsum() - counts)[counts == n]
        found[counts == n] = _compare(*errors[:, starts[:, None] + np.arange(n)])
    table = pd.DataFrame(found[:, :3], index=firms, columns=_COLUMNS[:3])
    return table.assign(nobs=counts)[counts >= _FEWEST]
