"""Checking arguments, and lining up series by their index."""

import numbers
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from outofsample.errors import InputError

# A list, an array or a pandas object.
Data = Any


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """An option that must be an integer. Use `minimum=0` for a seed."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    if int(value) >= 2**63:
        raise InputError(f"{name} must be below 2**63, not {value!r}")
    return int(value)


def between(name: str, value: Any, low: float, high: float) -> float:
    """An option that must lie strictly between two numbers."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not low < float(value) < high
    ):
        raise InputError(f"{name} must be a number above {low} and below {high}, not {value!r}")
    return float(value)


def one_of(name: str, value: Any, options: Collection[Any]) -> Any:
    """An option that must be one of a few."""
    if value not in list(options):
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def label(values: Data, default: str) -> str:
    """What to call a series in a result: its own name if it has one."""
    name = values.name if isinstance(values, pd.Series) else None
    return default if name is None else str(name)


def as_frame(name: str, values: Data) -> pd.DataFrame:
    """One or more series as a frame of floats, missing values allowed."""
    try:
        if isinstance(values, pd.Series):
            frame = values.to_frame(label(values, name))
        elif isinstance(values, pd.DataFrame | Mapping):
            frame = pd.DataFrame(values)
        else:
            array = np.ma.filled(values, np.nan) if np.ma.isMA(values) else np.asarray(values)
            frame = pd.DataFrame(array, columns=[name] if array.ndim == 1 else None)
        if any(dtype.kind in "mMc" for dtype in frame.dtypes):
            raise TypeError("dates and complex numbers are not")
        frame = frame.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a series or table of real numbers: {error}") from None
    if frame.columns.has_duplicates:
        raise InputError(f"{name} has two columns {frame.columns[frame.columns.duplicated()][0]!r}")
    return frame


def join(inputs: Mapping[str, Data], tables: Collection[str]) -> dict[str, pd.DataFrame]:
    """Frames on one index: the union of the pandas indexes, in time order."""
    frames = {name: as_frame(name, values) for name, values in inputs.items()}
    indexed = [name for name in frames if isinstance(inputs[name], pd.Series | pd.DataFrame)]
    first = indexed[0] if indexed else next(iter(frames))
    for name, frame in frames.items():
        if name not in tables and frame.shape[1] != 1:
            raise InputError(f"{name} must be one series, not {frame.shape[1]} columns")
        if frame.index.has_duplicates:
            raise InputError(f"{name} has two rows for {frame.index[frame.index.duplicated()][0]}")
        if name not in indexed:
            if len(frame) != len(frames[first]):
                raise InputError(
                    f"{name} has {len(frame)} values and {first} has {len(frames[first])}; "
                    "without an index to align them by, the lengths must be equal"
                )
            frame.index = frames[first].index
    index = frames[first].index
    for name, frame in frames.items():
        if not frame.index.equals(index):
            if not frame.index.isin(frames[first].index).any():
                raise InputError(f"{name} and {first} have no index label in common")
            index = index.union(frame.index)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or index.dtype.kind in "iuf":
        index = index.sort_values()
    return {name: frame.reindex(index) for name, frame in frames.items()}


def _check_no_gap(name: str, index: pd.Index) -> None:
    """Refuse monthly, quarterly or yearly dates that skip a period."""
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] in "MQY":
        steps = np.diff(index.asi8)
    elif isinstance(index, pd.DatetimeIndex) and (index.is_month_start | index.is_month_end).all():
        steps = np.diff(index.year * 12 + index.month)
    else:
        return
    if steps.size and 0 < steps.min() < steps.max():
        at = int(np.argmax(steps > steps.min()))
        raise InputError(f"{name} has a gap between {index[at]} and {index[at + 1]}")


def common_sample(
    frames: Mapping[str, pd.DataFrame], minimum: int, originals: Mapping[str, int] | None = None
) -> dict[str, pd.DataFrame]:
    """Trim to the span that all series cover, and refuse a hole inside it."""
    index = next(iter(frames.values())).index
    start, stop = 0, len(index)
    for name, frame in frames.items():
        present = frame.notna().to_numpy()
        if not len(index) or not present.any(axis=0).all():
            raise InputError(f"{name} has no observations, or a column with none")
        start = max(start, present.argmax(axis=0).max(initial=0))
        stop = min(stop, len(index) - present[::-1].argmax(axis=0).max(initial=0))
    for name, frame in frames.items():
        rows, columns = np.nonzero(~np.isfinite(frame.to_numpy()[start:stop]))
        if rows.size:
            what = (
                "a missing" if np.isnan(frame.iat[start + rows[0], columns[0]]) else "an infinite"
            )
            column = f" in column {frame.columns[columns[0]]!r}" if frame.shape[1] > 1 else ""
            place = index[start + rows[0] - (originals or {}).get(name, 0)]
            raise InputError(f"{name} has {what} value{column} at index {place}")
    if stop - start < minimum:
        raise InputError(
            f"too few observations in {' and '.join(frames)}: "
            f"{max(stop - start, 0)} usable, and at least {minimum} are needed"
        )
    _check_no_gap(next(iter(frames)), index[start:stop])
    return {name: frame.iloc[start:stop] for name, frame in frames.items()}


def align(*, minimum: int = 3, tables: Collection[str] = (), **inputs: Data) -> list[Any]:
    """The inputs on their common sample, in the order given.

    Each is returned as a Series, or as a DataFrame if its name is in `tables`. Missing values
    before a series starts or after it ends are trimmed; one inside the sample is an error.
    """
    frames = common_sample(join(inputs, tables), minimum)
    return [frame if name in tables else frame.iloc[:, 0] for name, frame in frames.items()]


def align_lagged(
    target: Data, *, horizon: int = 1, minimum: int = 3, **predictors: Data
) -> list[Any]:
    """The target as a Series, then each table of predictors as it stood `horizon` rows before.

    A predictor that never varies is an error.
    """
    frames = join({"target": target, **predictors}, predictors)
    for name in predictors:
        frames[name] = frames[name].shift(horizon)
    frames = common_sample(frames, minimum, dict.fromkeys(predictors, horizon))
    for name in predictors:
        for column, values in frames[name].items():
            if values.min() == values.max():
                which = "" if column == name else f" ({column!r})"
                raise InputError(
                    f"{name}{which} is constant from {values.index[0]} to {values.index[-1]}"
                )
    return [frames["target"].iloc[:, 0], *(frames[name] for name in predictors)]


def floats(values: Data) -> np.ndarray:
    """A writable C-ordered float64 copy: the one array type that kernels are compiled for."""
    return np.array(values, dtype=np.float64, order="C")
