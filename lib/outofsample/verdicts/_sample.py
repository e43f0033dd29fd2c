"""Which rows can be used: missing values, skipped dates and the 5% that may be lost."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote

_MOST_LOST = 0.05


def count(number: int, noun: str) -> str:
    """A number with its noun."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def when(label: object) -> str:
    """A date or a count of time, as text."""
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label).floor("s")
    return f"{label:.15g}" if isinstance(label, float) else str(label).removesuffix(" 00:00:00")


class Losses:
    """The rows that are missing from inside a sample."""

    def __init__(self) -> None:
        self.lost = 0
        # Rows with no date, each of which also leaves a gap.
        self.undated = 0
        self.causes: list[str] = []

    def add(self, number: int, cause: str) -> None:
        self.lost += number
        self.causes.append(cause)

    def settle(self, kept: int, *, allowed: bool, remedy: str, notes: list[str]) -> None:
        """Note what was lost, or refuse to lose so much unasked."""
        if not self.lost:
            return
        total, causes = kept + self.lost, "; ".join(self.causes)
        if not kept:
            raise InputError(f"{causes}, and no complete row is left")
        if self.lost > _MOST_LOST * total and not allowed:
            raise InputError(
                f"{causes}. That is {self.lost:,} of {total:,} rows, more than {_MOST_LOST:.0%}. "
                f"To go on without them, add --drop-missing{remedy}"
            )
        notes.append(f"Went on without {self.lost:,} of {total:,} rows: {causes}.")


def is_complete(values: np.ndarray, name: str, place: Callable[[int], str]) -> bool:
    """Whether a column has no missing value. It may have no infinite or extreme one."""
    low, high = values.min(), values.max()
    complete = not np.isnan(low)
    if not complete:
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    size = max(-low, high)
    if np.isinf(size):
        raise InputError(
            f"{place(int(np.argmax(np.isinf(values))))}, column {quote(name)}: the value is "
            "infinite; correct it or leave the cell empty"
        )
    if size > 1e100 or 0 < size < 1e-100:
        raise InputError(
            f"the largest value of column {quote(name)} is above 1e100 or below 1e-100 in size, "
            "where its square cannot be trusted; rescale it"
        )
    return complete


def inside(present: np.ndarray, series: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Which rows lie from a column's first value to its last, in their series."""
    first = np.full(series.max() + 1, np.iinfo(np.int64).max)
    last = np.full(series.max() + 1, np.iinfo(np.int64).min)
    np.minimum.at(first, series[present], time[present])
    np.maximum.at(last, series[present], time[present])
    return (time >= first[series]) & (time <= last[series])


def add_holes(
    holes: Mapping[str, np.ndarray], place: Callable[[int], str], losses: Losses
) -> np.ndarray:
    """Count the rows in which any column has a hole, and return which they are."""
    lost = np.logical_or.reduce(list(holes.values()))
    if lost.any():
        at = int(np.argmax(lost))
        name = next(name for name in holes if holes[name][at])
        more = sum(int(flags.sum()) for flags in holes.values()) - 1
        others = listing([name for name in holes if holes[name].any()], 5)
        rest = f", as {'is' if more == 1 else 'are'} {more:,} more in {others}" if more else ""
        cause = f"{place(at)}, column {quote(name)}: the value is missing inside the sample{rest}"
        losses.add(int(lost.sum()), cause)
    return lost


def check_gaps(dates: pd.Index, rows: np.ndarray, losses: Losses, notes: list[str]) -> None:
    """Count the periods that one series skips. Skipping the same season each year loses none."""

    def gap(at: int) -> str:
        ends = [f"{when(dates[side])} (row {rows[side]})" for side in (at, at + 1)]
        return f"a gap between {ends[0]} and {ends[1]}"

    if isinstance(dates, pd.PeriodIndex):
        skipped = pd.period_range(dates[0], dates[-1]).difference(dates)
        if len(np.unique(np.diff(dates.asi8))) == 1:
            return
        closed = ~skipped.month.isin(dates.month) & (dates[-1].year > dates[0].year)
        if closed.any():
            notes.append(
                "The dates have a gap in the same season of each year, first after "
                f"{when(skipped[closed][0] - 1)}. Every row is used."
            )
        if len(skipped := skipped[~closed]) > losses.undated:
            first = gap(int(dates.searchsorted(skipped[0])) - 1)
            more = f", and {len(skipped):,} periods are missing in all" if len(skipped) > 1 else ""
            losses.add(len(skipped) - losses.undated, f"the dates have {first}{more}")
    elif isinstance(dates, pd.DatetimeIndex) and len(dates) > 2:
        steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
        usual = np.median(steps)
        # Markets close for nights, weekends and holidays, so short steps are allowed a week.
        if len(gaps := np.flatnonzero(steps > (7 if usual < 5 else 1.75 * usual))):
            more = f", and others after row {listing(rows[gaps[1:]].tolist(), 5)}"
            notes.append(f"The dates have {gap(gaps[0])}{more if len(gaps) > 1 else ''}.")
