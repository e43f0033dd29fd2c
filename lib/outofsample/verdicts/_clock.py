"""Counting periods: from dates and origins to positions on a clock, and steps ahead."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from outofsample.tables._typed import Times
from outofsample.verdicts._dating import agreement, combine

_HOUR = 3_600_000_000
_DAY = 24 * _HOUR
_MONTHS = {"M": 1, "Q": 3, "Y": 12}
_UNITS = {
    ("month", 3): "quarter",
    ("month", 12): "year",
    ("day", 7): "week",
    ("microsecond", _HOUR): "hour",
    ("microsecond", _HOUR // 60): "minute",
}
# A grid with more points than this is replaced by the ranks of those that are used.
_LONGEST = 2_000_000


@dataclass(frozen=True)
class Timing:
    """Each row's date and origin as positions on `clock`, and its step, counted in `unit`.

    `readings` gives the steps in other units, in which a user may also state a horizon.
    """

    date: np.ndarray
    origin: np.ndarray
    step: np.ndarray
    clock: pd.Index
    unit: str = "period"
    readings: dict[str, Callable[[], np.ndarray]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Grid:
    """One way to number the distinct dates and origins. A period is `size` of the numbers."""

    base: str
    dates: np.ndarray
    origins: np.ndarray
    label: Callable[[np.ndarray], np.ndarray]
    size: int = 1

    @property
    def unit(self) -> str:
        return self.base if self.size == 1 else _UNITS.get((self.base, self.size), "period")

    def positions(self) -> np.ndarray:
        return (self.dates - self.dates[0]) // self.size

    def steps(self, date: np.ndarray, origin: np.ndarray) -> np.ndarray:
        """How many periods fall after each origin, up to its date."""
        return -((self.origins[origin] - self.dates[date]) // self.size)


def _months(dates: np.ndarray) -> np.ndarray:
    return dates.astype("datetime64[M]").astype(np.int64)


def _day_of_month(dates: np.ndarray) -> np.ndarray:
    return (dates.astype("datetime64[D]") - dates.astype("datetime64[M]")).astype(np.int64) + 1


def _is_monthly(dates: np.ndarray) -> bool:
    """Whether distinct dates keep to one part of their months, which four-weekly dates do not."""
    days = np.diff(dates) / np.timedelta64(1, "D")
    weekly = len(dates) > 2 and not (days % 7).any() and len(set(days)) == 1 and days[0] != 91
    steady = np.ptp(_day_of_month(dates)) <= 9
    return bool(len(dates) > 1 and np.median(days) >= 26 and steady and not weekly)


def _monthly_grid(dates: Times, origins: np.ndarray) -> _Grid:
    due, made = _months(dates.values), _months(origins)
    size = _MONTHS.get(dates.period, 1)
    days = _day_of_month(dates.values)
    if dates.period:  # A forecast made at any time in a named period is a nowcast of it.
        made = made + (due[0] - made) % size
    else:
        # An origin before its month's date belongs to the month before. Origins that are
        # themselves monthly may miss that date by a weekend.
        grace = 3 if len(origins) and _is_monthly(origins) else 0
        late = _day_of_month(origins + np.timedelta64(grace + 1, "D")) <= grace + 1
        usual = (
            31 if (_day_of_month(dates.values + np.timedelta64(1, "D")) == 1).all() else days.min()
        )
        made = made - ((_day_of_month(origins) < usual - grace) & ~late)

    def label(months: np.ndarray) -> np.ndarray:
        start, end = ((months + k).astype("datetime64[M]").astype("datetime64[D]") for k in (0, 1))
        day = 31 if days.min() >= 26 and days.max() >= 30 else days.min()
        return np.minimum(start + day - 1, end - 1).astype("datetime64[us]")

    return _Grid("month", due, made, label, size)


def _even_grid(dates: Times, origins: np.ndarray) -> _Grid | None:
    """The calendar's own numbering, in months, days or microseconds; or a counter's."""
    values = dates.values
    if dates.counts:
        both = np.concatenate([values, origins])
        if (both % 1).any() or np.abs(both).max() > 2**53:
            return None
        whole = values.astype(np.int64), origins.astype(np.int64)
        return _Grid("period", *whole, lambda numbers: numbers.astype(float))
    if dates.period or _is_monthly(values if len(values) > 1 else np.union1d(values, origins)):
        return _monthly_grid(dates, origins)
    due, made = values.astype(np.int64), origins.astype(np.int64)
    if len(due) > 1 and np.diff(due).min() < 20 * _HOUR:
        return _Grid("microsecond", due, made, lambda numbers: numbers.astype("datetime64[us]"))
    # Two hours' grace, since a daily time moves by one when the clocks change.
    shift = due[0] % _DAY
    grace = 2 * _HOUR if (due % _DAY).any() else 0
    due, made = ((times - shift + grace) // _DAY for times in (due, made))
    return _Grid("day", due, made, lambda days: (days * _DAY + shift).astype("datetime64[us]"))


def _within_series(numbers: np.ndarray, codes: np.ndarray, series: np.ndarray) -> int:
    """The spacing of dates within a series. Series may be weekly on different days, say."""
    overall = int(np.gcd.reduce(np.diff(numbers), initial=0))
    for stop in (10_000, len(codes)):
        values, first = numbers[codes[:stop]], np.zeros(series.max() + 1, dtype=np.int64)
        first[series[:stop]] = values
        spacing = int(np.gcd.reduce(pd.unique(values - first[series[:stop]])))
        if spacing == overall:
            break
    return spacing or overall


def _sized(grid: _Grid, spacing: int) -> _Grid:
    """The grid with the period that a spacing suggests."""
    if grid.base == "month":
        size = max(size for size in (1, 3, 12) if max(spacing, 1) % size == 0)
        return replace(grid, size=max(size, grid.size))
    if grid.base == "day":
        return replace(grid, size=7 if spacing and spacing % 7 == 0 else 1)
    # A counter counts in ones, unless it is really a time in seconds.
    counter = grid.base == "period" and (spacing < 60 or grid.dates[0] < 10**8)
    return grid if counter else replace(grid, size=max(spacing, 1))


def _ranks(dates: np.ndarray, origins: np.ndarray) -> _Grid:
    """Every date that occurs is a period."""
    seen = np.union1d(dates, origins)

    def label(ranks: np.ndarray) -> np.ndarray:
        inside = np.clip(ranks, 0, len(seen) - 1)
        gaps = np.sort(np.diff(seen))
        return seen[inside] + (ranks - inside) * (gaps[len(gaps) // 2] if len(gaps) else 1)

    return _Grid("period", np.searchsorted(seen, dates), np.searchsorted(seen, origins), label)


def _grids(dates: Times, origins: np.ndarray, grid: _Grid | None) -> Iterator[_Grid]:
    """The calendar, then calendars that skip weekends, and holidays or nights."""
    if grid is None:
        yield _ranks(dates.values, origins)
        return
    yield grid
    if grid.unit == "day" and np.is_busday(grid.dates.astype("datetime64[D]")).all():
        monday, calendar = np.datetime64("1970-01-05"), grid.label
        due, made = (
            np.busday_count(monday, np.busday_offset(days.astype("datetime64[D]"), 0, "backward"))
            for days in (grid.dates, grid.origins)
        )
        yield (
            grid := _Grid(
                "business day",
                due,
                made,
                lambda numbers: calendar(np.busday_offset(monday, numbers).astype(np.int64)),
            )
        )
    # Ranks are periods only if few periods are absent from the table.
    gaps = np.diff(np.union1d(grid.dates, grid.origins))
    if len(gaps) and (gaps <= grid.size).mean() >= 0.7:
        yield _ranks(dates.values, origins)


def _timing(grid: _Grid, dates: Times, step: np.ndarray, *, forward: bool = False) -> Timing:
    """Positions on a grid. If `forward`, `dates` are the origins."""
    positions = grid.positions()
    known = positions[dates.codes]
    date, origin = (known + step, known) if forward else (known, known - step)
    first = min(int(origin.min()), int(date.min()))
    last = max(int(origin.max()), int(date.max()))
    if last - first > _LONGEST:
        used = np.union1d(pd.unique(date), pd.unique(origin))
        date, origin = np.searchsorted(used, date), np.searchsorted(used, origin)
    else:
        used = np.arange(first, last + 1)
        date -= first
        origin -= first
    labels = grid.label(grid.dates[0] + used * grid.size)
    labels[np.searchsorted(used, positions)] = dates.values
    return Timing(date, origin, step, pd.Index(labels), grid.unit)


def _count(values: np.ndarray) -> int:
    return len(pd.unique(values))


def _own_steps(timing: Timing, series: np.ndarray) -> np.ndarray | None:
    """Steps in each series' own periods, if some series are more frequent than others."""
    least = np.full(series.max() + 1, np.iinfo(np.int64).max)
    np.minimum.at(least, series, timing.step)
    if not np.ptp(least):
        return None
    rows = pd.DataFrame({"series": series, "origin": timing.origin, "date": timing.date})
    gaps = rows.sort_values("date").groupby(["series", "origin"])["date"].diff().sort_index()
    gaps = gaps.where(gaps > 0)
    gaps = gaps.where(gaps < 1.5 * gaps.groupby(series).transform("min"))
    size = gaps.groupby(series).transform("mean").to_numpy()
    own = (size >= 2) & (np.abs(least[series] / size - 1) < 0.25)
    if not own.any():
        return None
    return np.rint(timing.step / np.where(own, size, 1)).astype(np.int64)


def from_origins(dates: Times, origins: Times, series: np.ndarray) -> Timing:
    """Steps from dates and origins, on the calendar that makes them most regular."""
    pair, pairs = pd.factorize(origins.codes * len(dates.values) + dates.codes)
    made, due = np.divmod(pairs, len(dates.values))
    grid = even = _even_grid(dates, origins.values)
    if even is not None:
        spacing = _within_series(even.dates, dates.codes, series)
        aligned = even.base != "month" or _is_monthly(np.union1d(dates.values, origins.values))
        # With one date an origin, the dates alone show how often forecasts were made.
        if len(pairs) == len(origins.values) and aligned:
            spacing = int(np.gcd.reduce(even.dates[due] - even.origins[made], initial=spacing))
        grid = _sized(even, spacing)

    def irregularity(grid: _Grid) -> tuple[int, bool]:
        steps = grid.steps(due, made)
        return _count(steps), grid.base != "business day" or steps.min() > 1

    best = min(_grids(dates, origins.values, grid), key=irregularity)
    timing = _timing(best, dates, best.steps(due, made)[pair])
    if len(pairs) > len(origins.values) and (own := _own_steps(timing, series)) is not None:
        return replace(timing, step=own, unit="period")
    if even is not None and even.base in ("month", "day") and best.unit != even.base:
        finer = replace(even, size=1)
        timing.readings[even.base] = lambda: finer.steps(due, made)[pair]
    if not dates.counts and not dates.period and len(pairs) == len(origins.values):
        elapsed = (dates.values[due] - origins.values[made]).astype(np.int64)
        timing.readings.setdefault("day", lambda: (elapsed / _DAY)[pair])
        timing.readings["hour"] = lambda: (elapsed / _HOUR)[pair]
    return timing


def _grids_of(dates: Times, series: np.ndarray) -> Iterator[_Grid]:
    none = dates.values[:0]
    grid = _even_grid(dates, none)
    if grid is not None:
        grid = _sized(grid, _within_series(grid.dates, dates.codes, series))
    return _grids(dates, none, grid)


def from_steps(dates: Times, step: np.ndarray, series: np.ndarray) -> Timing:
    """Origins from dates and steps, on the calendar that gives the fewest."""
    pairs = pd.unique(dates.codes + len(dates.values) * (step - step.min()))
    ahead, at = np.divmod(pairs, len(dates.values))
    ahead += step.min()
    # Steps of 24 and 48 may be hours in daily data.
    divisors = sorted({1, int(np.gcd.reduce(ahead)) or 1})
    grid, divisor = min(
        ((grid, divisor) for divisor in divisors for grid in _grids_of(dates, series)),
        key=lambda way: _count(way[0].positions()[at] - ahead // way[1]),
    )
    timing = _timing(grid, dates, step // divisor)
    if divisor > 1:
        timing.readings["step"] = step.view
    return timing


def from_origins_and_steps(
    origins: Times, step: np.ndarray, series: np.ndarray, outcome: np.ndarray | None
) -> Timing:
    """Dates from origins and steps.

    Origins may be further apart than periods. Their distance is the one at which forecasts of the
    same date have the same outcome; failing that, they are taken to be one period apart.
    """
    grids = list(_grids_of(origins, series))
    first, numbered = grids[0], origins.counts and origins.values[0] <= 1
    if first.base in ("month", "day"):
        grids += [replace(first, size=size) for size in (3, 1) if not first.size % size]
    elif numbered:
        strides = range(2, min(int(step.max()), 400) + 1)
        grids += [replace(first, dates=first.dates * stride) for stride in strides]
    rows = np.flatnonzero(series < 20)
    known = None if outcome is None else outcome[rows]
    for grid in grids:
        dates = grid.positions()[origins.codes[rows]] + step[rows]
        share = agreement(combine(series[rows], dates - dates.min()), known)
        if share > 0.98 or (np.isnan(share) and (numbered or grid is first)):
            return _timing(grid, origins, step, forward=True)
    return _timing(first, origins, step, forward=True)


def from_folds(dates: Times, fold: np.ndarray, series: np.ndarray) -> Timing:
    """Steps from the first date of each series' fold, which is taken as one period ahead."""
    window = pd.factorize(series * (fold.max() + 1) + fold)[0]
    first = np.full(window.max() + 1, len(dates.values))
    np.minimum.at(first, window, dates.codes)
    pair, pairs = pd.factorize(first[window] * len(dates.values) + dates.codes)
    start, due = np.divmod(pairs, len(dates.values))

    def steps(grid: _Grid) -> np.ndarray:
        return (grid.dates[due] - grid.dates[start]) // grid.size + 1

    grid = min(_grids_of(dates, series), key=lambda grid: _count(steps(grid)))
    return _timing(grid, dates, steps(grid)[pair])


def periods(dates: Times) -> pd.PeriodIndex | None:
    """Distinct dates as months, quarters or years, if that is how far apart most of them are."""
    if dates.counts or not _is_monthly(dates.values):
        return None
    gaps = np.diff(_months(dates.values))
    sizes, counts = np.unique(gaps, return_counts=True)
    usual = int(sizes[np.argmax(counts)])
    frequency = {1: "M", 3: "Q", 12: "Y"}.get(usual) or dates.period
    index = pd.DatetimeIndex(dates.values).to_period(frequency) if frequency else None
    return index if index is not None and index.is_unique else None


def from_dates(dates: Times, horizon: int, *, as_periods: bool) -> Timing:
    """With no origins, every forecast is made `horizon` periods before its date."""
    index = periods(dates) if as_periods else None
    if index is None:
        date, clock = dates.codes, pd.Index(dates.values)
    else:
        date = (index.asi8 - index.asi8[0])[dates.codes]
        clock = pd.period_range(index[0], index[-1])
    return Timing(date, date - horizon, np.full(len(date), horizon), clock)
