"""Separate series of outcomes and forecasts, lined up as a backtest."""

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, as_frame, label
from outofsample.errors import InputError
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._sample import when


def _panel(index: pd.MultiIndex) -> tuple[np.ndarray, pd.Index, np.ndarray, pd.Index]:
    """Each row's series and period as positions, with the names and the clock."""
    if index.nlevels != 2:
        raise InputError(f"a panel needs the index (series, period), not {index.names}")
    if index.has_duplicates:
        raise InputError(f"actual has two rows for {index[index.duplicated()][0]}")
    periods = index.get_level_values(1)
    series, names = pd.factorize(index.get_level_values(0), sort=True)
    # Periods that are mere text, such as "Jan", stay in the order given.
    date, clock = pd.factorize(periods, sort=not pd.api.types.is_string_dtype(periods))
    if min(series.min(), date.min()) < 0:
        raise InputError(f"row {np.minimum(series, date).argmin()} has no series or no period")
    return series, names, date, clock.rename(periods.name)


def from_columns(actual: Data, benchmark: Data, models: Data, horizon: int) -> Backtest:
    if getattr(getattr(actual, "index", None), "nlevels", 1) > 1:
        y = as_frame("actual", actual).iloc[:, 0]
        base, rivals = as_frame("benchmark", benchmark), as_frame("models", models)
        if not (base.index.equals(y.index) and rivals.index.equals(y.index)):
            raise InputError("in a panel, actual, benchmark and models must have the same index")
        series, names, date, clock = _panel(y.index)
    else:
        y, base, rivals = align(
            actual=actual, benchmark=benchmark, models=models, tables=["models"], minimum=1
        )
        series, names, date, clock = (
            np.zeros(len(y), int),
            pd.Index([""]),
            np.arange(len(y)),
            y.index,
        )
    name = label(benchmark, "benchmark")
    if name in rivals.columns or rivals.shape[1] == 0:
        raise InputError(f"models must hold at least one rival, and none called {name!r}")
    order, columns = np.lexsort([date, series]), [y.name, name, *rivals.columns]
    values = np.asfortranarray(np.column_stack([y, base, rivals])[order])
    if len(faults := np.argwhere(~np.isfinite(values))):
        row, k = faults[0]
        what = "a missing" if np.isnan(values[row, k]) else "an infinite"
        raise InputError(f"{columns[k]!r} has {what} value at index {y.index[order[row]]}")
    return Backtest(
        actual=pd.Series(values[:, 0], name=y.name),
        forecasts=pd.DataFrame(values[:, 1:], columns=columns[1:]),
        series=series[order],
        names=names,
        date=date[order],
        origin=date[order] - horizon,
        step=np.full(len(y), horizon),
        has_origins=False,
        clock=clock,
        span=(when(clock[0]), when(clock[-1])),
        rows=order + 1,
    )
