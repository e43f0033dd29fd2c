"""What was known when. Months are whole numbers, counted from January 1970.

Every forecast origin is the end of a month, so a value is known at an origin if it was published
in that month or before.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import as_frame, whole
from outofsample.errors import InputError

UNDATED_DELAY = 3  # months after its quarter by which an undated figure is taken to be known


def month_of(dates: Any) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[M]").astype(np.int64)


def closing_month(quarter_ends: Any) -> np.ndarray:
    """The month that a quarter ends with. A 13-week quarter may run a week into the next."""
    return month_of(np.asarray(quarter_ends) - np.timedelta64(7, "D"))


def month_end(months: np.ndarray) -> np.ndarray:
    return (months + 1).astype("datetime64[M]").astype("datetime64[us]") - np.timedelta64(1, "D")


def end_dates(name: str, values: Any) -> pd.DatetimeIndex:
    """The last day of each period of a series, or its own dates."""
    index = values.index if isinstance(values, pd.Series | pd.DataFrame) else None
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp(how="end").normalize()
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans or index.empty:
        raise InputError(
            f"{name} must be a pandas object with a date on every row, because mixed "
            "frequencies can only be aligned by date"
        )
    return index.tz_localize(None)


@dataclass(frozen=True)
class Quarters:
    """One firm's fiscal quarters in order, with a place kept for any that are skipped."""

    ends: np.ndarray  # dates
    months: np.ndarray  # the closing month of each
    published: np.ndarray  # the month by which it and every earlier quarter had been announced
    places: np.ndarray  # where the quarters that were given lie among these

    @classmethod
    def build(cls, name: str, ends: np.ndarray, announced: np.ndarray) -> "Quarters":
        """From sorted quarter ends, and announcement dates that may be missing."""
        given = closing_month(ends)
        if len(ends) > 2 and (ends == ends.astype("datetime64[M]")).all():
            raise InputError(
                f"{name} is dated by the first days of months; date each quarter by its last day, "
                "or as a period such as 2005Q1"
            )
        if (repeated := np.diff(given) == 0).any():
            day = ends[1:][repeated][0].astype("datetime64[D]")
            raise InputError(f"{name} has two quarters that end in the same month, at {day}")
        if (early := announced <= ends).any():
            day = ends[early][0].astype("datetime64[D]")
            raise InputError(f"{name}: the quarter to {day} is announced before it is over")
        places = np.append(0, np.maximum((np.diff(given) + 1) // 3, 1).cumsum())
        grid = np.arange(places[-1] + 1)
        before = np.searchsorted(places, grid, side="right") - 1
        months = given[before] + 3 * (grid - places[before])
        all_ends, published = month_end(months), months.copy()
        all_ends[places] = ends
        published[places] = np.where(
            np.isnat(announced), given + UNDATED_DELAY, month_of(announced)
        )
        return cls(all_ends, months, np.maximum.accumulate(published), places)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Values of the quarters that were given, with NaN for the skipped ones."""
        out = np.full((len(self.months), *values.shape[1:]), np.nan)
        out[self.places] = values
        return out

    def origins(self, leads: int) -> np.ndarray:
        return self.months - 3 + leads

    def gaps(self, level: np.ndarray, leads: int) -> np.ndarray:
        """Quarters from the latest figure known at each origin to the target; 0 if none is."""
        grid = np.arange(len(level))
        with_figure = np.maximum.accumulate(np.where(np.isnan(level), -1, grid))
        count = np.searchsorted(self.published, self.origins(leads), side="right")
        latest = np.append(-1, with_figure)[count]
        return np.where((latest >= 0) & (count <= grid), grid - latest, 0)


@dataclass(frozen=True)
class Monthly:
    """A monthly series as it stood at each date. Its array has a border of NaN."""

    values: np.ndarray  # (months,), or (months, vintages)
    first: int  # the month of row 1
    delay: int  # months from the end of a month to its publication
    first_vintage: int = 0

    @classmethod
    def build(cls, name: str, values: Any, delay: int) -> "Monthly":
        """From a Series, or a DataFrame with one column a vintage."""
        delay = whole(f"the publication lag of {name}", delay, 0)
        if delay > 2:
            raise InputError(f"the publication lag of {name} must be 0, 1 or 2 months, not {delay}")
        table, first = by_month(name, values)
        if isinstance(values, pd.Series):
            return cls(table[:, 0], first, delay)
        if not isinstance(values.columns, pd.PeriodIndex | pd.DatetimeIndex):
            raise InputError(f"{name} must be one series, or have a dated column for each vintage")
        vintages = pd.DataFrame(table.T, index=values.columns)
        table, first_vintage = by_month(f"the list of vintages of {name}", vintages)
        return cls(table.T, first, delay, first_vintage)

    def latest(self, origins: np.ndarray, depth: int) -> np.ndarray:
        """Row j is the j-th latest month published by each origin, as it then stood."""
        rows = origins - (self.delay + self.first - 1) - np.arange(depth)[:, None]
        if self.values.ndim == 1:
            return self.values.take(rows, mode="clip")
        height, width = self.values.shape
        columns = np.minimum(np.maximum(origins - self.first_vintage + 1, 0), width - 1)
        return self.values[np.minimum(np.maximum(rows, 0), height - 1), columns]


def by_month(name: str, values: Any) -> tuple[np.ndarray, int]:
    """A row for every month, between two rows of NaN; and the first month."""
    months, numbers = month_of(end_dates(name, values)), as_frame(name, values).to_numpy()
    if (repeated := pd.Index(months).duplicated()).any():
        month = months[repeated][0].astype("datetime64[M]")
        raise InputError(f"{name} has two rows for {month}; it must have one a month")
    check_finite(name, numbers, values.index)
    table = np.full((np.ptp(months) + 3, numbers.shape[1]), np.nan)
    table[months - months.min() + 1] = numbers
    return table, int(months.min())


def check_finite(name: str, numbers: np.ndarray, index: Any) -> None:
    if (rows := np.nonzero(np.isinf(numbers))[0]).size:
        raise InputError(f"{name} has an infinite value at index {index[rows[0]]}")
