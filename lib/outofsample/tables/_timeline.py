"""Checking that rows are distinct, and putting them in order of time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._columns import Column, locate
from outofsample.tables._layout import name_key


def _show(value: object) -> str:
    """A cell for a message."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return quote(value) if isinstance(value, str) else str(value).removesuffix(" 00:00:00")


def check_unique(frame: pd.DataFrame, names: Sequence[str]) -> None:
    """Refuse a row that lacks one of these columns, or has the same values in all as another."""
    keys = frame[list(names)]
    for name, values in keys.items():
        if values.hasnans:
            raise InputError(f"row {values.isna().idxmax()} has nothing in column {quote(name)}")
    if (repeated := keys.duplicated().to_numpy()).any():
        second = int(np.argmax(repeated))
        first = int(np.argmax((keys == keys.iloc[second]).all(axis=1)))
        shared = ", ".join(f"{name} {_show(keys[name].iloc[second])}" for name in names)
        more = f" ({repeated.sum():,} rows repeat an earlier one)" if repeated.sum() > 1 else ""
        raise InputError(
            f"rows {frame.index[first]} and {frame.index[second]} are duplicates: "
            f"both have {shared}{more}"
        )


def _frequency(dates: pd.DatetimeIndex) -> str | None:
    """M, Q or Y if sorted dates are a month, a quarter or a year apart, gaps aside."""
    if len(dates) < 2:
        return None
    days = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    # Each date must keep to one part of its month, which four-weekly dates do not.
    steady = np.ptp(dates.day) <= 9 and (len(dates) < 3 or (days != 28).any())
    if np.median(days) < 26 or not steady:
        return None
    steps, counts = np.unique(np.diff(dates.year * 12 + dates.month), return_counts=True)
    return {1: "M", 3: "Q", 12: "Y"}.get(int(steps[np.argmax(counts)]))


def _with_subperiod(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Fold a month or quarter column into a year column, when the years alone repeat."""
    for part, months in (("month", 1), ("quarter", 3)):
        for other in frame.columns:
            if name_key(str(other)) == part and frame[other].isin(range(1, 12 // months + 1)).all():
                parts = {"year": frame[name].dt.year, "month": frame[other] * months, "day": 1}
                frame = frame.drop(columns=other)
                frame[name] = pd.to_datetime(pd.DataFrame(parts))
                return frame
    return frame


def _date_column(frame: pd.DataFrame, column: str | None) -> str | None:
    """The named column, else the first column of dates that are all different, else the first."""
    if column is None:
        dated = [name for name, kind in frame.dtypes.items() if kind.kind == "M"]
        return next((name for name in dated if frame[name].is_unique), dated[0] if dated else None)
    (at,) = locate([str(name) for name in frame.columns], [Column(column)])
    if frame.dtypes.iloc[at].kind != "M":
        raise InputError(f"the column {quote(column)} does not hold dates")
    return frame.columns[at]


def dated(frame: pd.DataFrame, column: str | None = None) -> pd.DataFrame:
    """The frame on its dates, oldest first."""
    notes = list(frame.attrs.get("notes", ()))
    name = _date_column(frame, column)
    if name is None:
        result = frame.copy()
        notes.append("No column holds dates, so the rows are taken to run from oldest to newest.")
        result.attrs["notes"] = tuple(notes)
        return result
    if name_key(str(name)) in ("year", "yyyy") and not frame[name].is_unique:
        frame = _with_subperiod(frame, name)
    check_unique(frame, [name])
    if not frame[name].is_monotonic_increasing:
        order = "newest first" if frame[name].is_monotonic_decreasing else "out of order"
        notes.append(f"The rows are {order}, and were sorted by date.")
        frame = frame.sort_values(name)
    index = pd.DatetimeIndex(frame[name])

    def gap(at: int) -> str:
        ends = [f"{_show(index[side])} (row {frame.index[side]})" for side in (at, at + 1)]
        return f"a gap between {ends[0]} and {ends[1]}"

    if frequency := _frequency(index):
        index = index.to_period(frequency)
        check_unique(pd.DataFrame({name: index}, index=frame.index), [name])
        if (skips := np.diff(index.asi8) > 1).any():
            raise InputError(f"the dates have {gap(int(np.argmax(skips)))}")
    elif len(index) > 2:
        steps = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        usual = np.median(steps)
        # Markets close for nights, weekends and holidays, so short steps are allowed a week.
        if len(gaps := np.flatnonzero(steps > (7 if usual < 5 else 1.75 * usual))):
            more = f", and others after row {listing(frame.index[gaps[1:]].tolist(), 5)}"
            notes.append(f"The dates have {gap(gaps[0])}{more if len(gaps) > 1 else ''}.")
    result = frame.drop(columns=name).set_axis(index)
    result.attrs["notes"] = tuple(notes)
    return result
