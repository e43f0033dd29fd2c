"""Timmermann's (2008) adaptive combination: trust the models only while they are working."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, one_of, whole
from outofsample.errors import InputError
from outofsample.models._windows import ragged
from outofsample.parallel import replicate

__all__ = ["adaptive_bootstrap", "adaptive_combination", "adaptive_grid"]


def _prepare(
    actual: Data, forecasts: Data, benchmark: Hashable, window: int
) -> tuple[pd.Series, np.ndarray]:
    """Outcomes and an (N, P) array of forecasts, the benchmark first, on the benchmark's dates."""
    y, table = ragged(actual, forecasts)
    one_of("benchmark", benchmark, table.columns)
    if table.shape[1] < 2:
        raise InputError("forecasts needs at least one column besides the benchmark")
    table = table.loc[table[benchmark].notna(), [benchmark, *table.columns.drop(benchmark)]]
    if len(table) <= window:
        raise InputError(f"window is {window}, but there are only {len(table)} forecasts")
    return y.loc[table.index], np.ascontiguousarray(table.to_numpy().T)


def _signals(
    y: np.ndarray, forecasts: np.ndarray, windows: Sequence[int]
) -> tuple[np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
    """The average forecast and, for each window, the past R² of the best model and the average.

    `forecasts` is (..., N, P). The R² have shape (..., P - window) and use earlier dates only.
    """
    present = np.isfinite(forecasts)
    average = np.where(present, forecasts, 0).sum(axis=-2) / present.sum(axis=-2)
    base = (y - forecasts[..., :1, :]) ** 2
    # Row 0 is the benchmark's loss, and the others are gains over it, the average's last.
    gains = base - (y - np.concatenate([forecasts, average[..., None, :]], axis=-2)) ** 2
    gains[..., :1, :] = base
    gains[np.abs(gains) <= 1e-12 * base] = 0  # a copy of the benchmark does not win by rounding
    missing = np.isnan(gains)
    totals = np.zeros((*gains.shape[:-1], len(y) + 1))
    np.cumsum(np.where(missing, 0, gains), axis=-1, out=totals[..., 1:])
    signals = []
    for m in windows:
        sums = totals[..., m:-1] - totals[..., : -m - 1]
        # A model testifies if it made every forecast in the window, and makes the next.
        sums[missing[..., :-m] | missing[..., m:]] = -np.inf
        base = np.where(sums[..., 0, :] > 0, sums[..., 0, :], np.nan)
        signals.append((sums[..., 1:-1, :].max(axis=-2) / base, sums[..., -1, :] / base))
    return average, signals


def _scores(
    y: np.ndarray, forecasts: np.ndarray, windows: list[int], hurdles: list[float]
) -> np.ndarray:
    """(..., cells, 3): the shares of dates over the hurdle and combined, and the RMSE."""
    average, signals = _signals(y, forecasts, windows)
    base, ours = (y - forecasts[..., 0, :]) ** 2, (y - average) ** 2
    cells = []
    for m, (best, pooled) in zip(windows, signals, strict=True):
        for hurdle in hurdles:
            used = (best > hurdle) & (pooled > 0)
            rmse = np.sqrt(np.where(used, ours[..., m:], base[..., m:]).mean(axis=-1))
            cells.append(np.stack([(best > hurdle).mean(axis=-1), used.mean(axis=-1), rmse], -1))
    return np.stack(cells, axis=-2)


def _grid(
    windows: Sequence[int], hurdles: Sequence[float]
) -> tuple[list[int], list[float], pd.MultiIndex]:
    for name, values in [("windows", windows), ("hurdles", hurdles)]:
        if np.ndim(values) != 1 or not 0 < len(set(values)) == len(values):
            raise InputError(f"{name} must be a list of different numbers, not {values!r}")
    lengths = [whole("each of windows", m) for m in windows]
    levels = [between("each of hurdles", hurdle, -1, 1) for hurdle in hurdles]
    cells = pd.MultiIndex.from_product([lengths, levels], names=["window", "hurdle"])
    return lengths, levels, cells


def adaptive_combination(
    actual: Data, forecasts: Data, benchmark: Hashable, *, window: int = 36, hurdle: float = 0.02
) -> pd.DataFrame:
    """Use the average of all forecasts when there are signs of predictability, else the benchmark.

    The signs are that, over the last `window` dates, some model had an out-of-sample R² above
    `hurdle` and the average had one above zero.

    Parameters
    ----------
    actual : array_like
    forecasts : DataFrame, shape (P, N)
        One-step forecasts, dated by the outcome. The average includes the benchmark. A column
        may start late or stop early, and takes part while it has a forecast.
    benchmark : column name
    window : int
    hurdle : float

    Returns
    -------
    DataFrame, shape (P - window, 4)
        The ``forecast``; whether it is ``combined``; and the ``best_r2`` and ``average_r2``
        that decided it, which were known a period earlier.

    Examples
    --------
    >>> table = pd.DataFrame({"mean": [0.0] * 4, "model": [2.0] * 4})
    >>> adaptive_combination([2, 2, -9, 2], table, "mean", window=2)["forecast"].tolist()
    [1.0, 0.0]
    """
    window, hurdle = whole("window", window), between("hurdle", hurdle, -1, 1)
    y, table = _prepare(actual, forecasts, benchmark, window)
    average, [(best, pooled)] = _signals(y.to_numpy(), table, [window])
    used = (best > hurdle) & (pooled > 0)
    columns = {
        "forecast": np.where(used, average[window:], table[0, window:]),
        "combined": used,
        "best_r2": np.where(np.isfinite(best), best, np.nan),
        "average_r2": pooled,
    }
    return pd.DataFrame(columns, index=y.index[window:])


def adaptive_grid(
    actual: Data,
    forecasts: Data,
    benchmark: Hashable,
    *,
    windows: Sequence[int] = (18, 36, 60, 120),
    hurdles: Sequence[float] = (0.0, 0.01, 0.02, 0.05, 0.10),
) -> pd.DataFrame:
    """Score `adaptive_combination` for every window and hurdle.

    Returns
    -------
    DataFrame
        By (window, hurdle): the shares of dates at which a model ``exceeded`` the hurdle and at
        which the forecast was ``combined``; and ``benchmark_rmse`` and ``rmse``, both over the
        dates after the first `window`.

    Examples
    --------
    >>> table = pd.DataFrame({"mean": [0.0] * 4, "model": [2.0] * 4})
    >>> adaptive_grid([2, 2, 2, 2], table, "mean", windows=[2], hurdles=[0.0]).iloc[0].tolist()
    [1.0, 1.0, 2.0, 1.0]
    """
    lengths, levels, cells = _grid(windows, hurdles)
    y, table = _prepare(actual, forecasts, benchmark, max(lengths))
    scores = _scores(y.to_numpy(), table, lengths, levels)
    frame = pd.DataFrame(scores, index=cells, columns=["exceeded", "combined", "rmse"])
    base = (y.to_numpy() - table[0]) ** 2
    frame.insert(2, "benchmark_rmse", [np.sqrt(base[m:].mean()) for m, _ in cells])
    return frame


def adaptive_bootstrap(
    actual: Data,
    forecasts: Data,
    benchmark: Hashable,
    *,
    windows: Sequence[int] = (18, 36, 60, 120),
    hurdles: Sequence[float] = (0.0, 0.01, 0.02, 0.05, 0.10),
    reps: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """The RMSEs that `adaptive_grid` gives when the models' forecasts are unrelated to outcomes.

    Outcomes and benchmark are kept. Each other forecast is replaced by a first-order
    autoregression without intercept, fitted to it and started from its first value. The shocks
    are its own residuals, not centred, so that it keeps its mean. All models draw theirs from
    the same random date, so that they stay correlated; one with no residual at that date draws
    again from those it has.

    Returns
    -------
    DataFrame, shape (reps, cells)
        One row a draw, and one column a (window, hurdle). An RMSE below a column's 5% quantile
        is better than uninformative models would give. It need not be below the benchmark's.

    Examples
    --------
    >>> signal, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> race = signal + noise, pd.DataFrame({"zero": 0.0, "model": signal}), "zero"
    >>> draws = adaptive_bootstrap(*race, reps=99)
    >>> bool((adaptive_grid(*race)["rmse"] < draws.quantile(0.05)).all())
    True
    """
    lengths, levels, cells = _grid(windows, hurdles)
    reps, seed = whole("reps", reps), whole("seed", seed, 0)
    outcomes, table = _prepare(actual, forecasts, benchmark, max(lengths))
    y, models = outcomes.to_numpy(), table[1:]
    before, after = models[:, :-1], models[:, 1:]
    pairs = np.isfinite(before * after)
    if not pairs.any(axis=1).all():
        raise InputError("every column of forecasts needs two values on the benchmark's dates")
    squares = np.sum(before**2, axis=1, where=pairs)
    phi = np.sum(before * after, axis=1, where=pairs) / np.where(squares > 0, squares, 1)
    residuals = after - phi[:, None] * before
    first, counts, column = pairs.argmax(axis=1), pairs.sum(axis=1), np.arange(len(models))

    def draws(start: int, stop: int) -> np.ndarray:
        generators = [np.random.default_rng([seed, rep]) for rep in range(start, stop)]
        shared, spare = np.transpose([g.random((2, len(y), 1)) for g in generators], (1, 2, 0, 3))
        paths = residuals[column, (shared * (len(y) - 1)).astype(int)]  # (P, draws, models)
        again = residuals[column, first + (spare * counts).astype(int)]
        paths = np.where(np.isnan(paths), again, paths)
        for t in range(len(y)):
            paths[t] = np.where(t <= first, models[:, t], phi * paths[t - 1] + paths[t])
        fake = np.tile(table, (stop - start, 1, 1))
        np.copyto(fake[:, 1:], paths.transpose(1, 2, 0), where=np.isfinite(models))
        return _scores(y, fake, lengths, levels)[..., 2]

    return pd.DataFrame(replicate(draws, reps, chunk=50), columns=cells)
