"""The stretch of data that each one-step forecast may use, and tables of such forecasts."""

import numpy as np
import pandas as pd

from outofsample._inputs import Data, align, as_frame, one_of, whole
from outofsample.errors import InputError
from outofsample.kernels._jit import Ints


def windows(target: Data, window: int, scheme: str, least: int = 1) -> tuple[pd.Series, Ints, Ints]:
    """The target, `firsts` and `stops`: position stops[t] is forecast from firsts[t]:stops[t]."""
    one_of("scheme", scheme, ("recursive", "rolling"))
    window = whole("window", window, least)
    (y,) = align(target=target, minimum=window + 1)
    stops = np.arange(window, len(y), dtype=np.int64)
    return y, stops - window if scheme == "rolling" else np.zeros_like(stops), stops


def standardised(y: pd.Series, window: int) -> tuple[np.ndarray, float, float]:
    """The series in standard deviations from its mean, both taken from the first window."""
    values = y.to_numpy()
    centre, scale = float(values[:window].mean()), float(values[:window].std())
    if values[:window].min() == values[:window].max():
        raise InputError(f"target is constant from {y.index[0]} to {y.index[window - 1]}")
    return (values - centre) / scale, centre, scale


def ragged(actual: Data, forecasts: Data) -> tuple[pd.Series, pd.DataFrame]:
    """Outcomes and a table of forecasts whose columns may start late or stop early."""
    table = as_frame("forecasts", forecasts)
    if not isinstance(forecasts, pd.Series | pd.DataFrame) and isinstance(actual, pd.Series):
        if len(table) != len(actual):
            raise InputError(f"forecasts has {len(table)} rows and actual has {len(actual)}")
        table.index = actual.index
    any_forecast = pd.Series(1.0, table.index).where(table.notna().any(axis=1))
    y, _ = align(actual=actual, forecasts=any_forecast, minimum=1)
    table = table.reindex(y.index)
    for name, column in table.items():
        checked: dict[str, Data] = {f"forecasts[{name!r}]": column}
        align(minimum=1, **checked)
    return y, table
