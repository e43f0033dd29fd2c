"""What tells a backtest's rows apart: series, origins, folds and steps.

Names are tried first. Failing those, a column is known by what it does: one that separates rows
with the same date and different outcomes names series, and one that separates forecasts of the
same outcome counts folds or steps.
"""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._table import Table
from outofsample.tables._typed import Times, as_times
from outofsample.verdicts._dating import (
    agreement,
    combine,
    find_dating,
    is_whole,
    plain,
    repeated_hour,
)

_SERIES = re.compile(r"uniqueid|(time)?series(id|name)?|itemid|tsid")
_STEP = re.compile(
    r"(forecast|fcst|pred|prediction)?(h|fh|horizon|steps?|lead(time)?)(ahead|number|no|idx)?"
    r"((in)?(hour|day|week|month|quarter|year)s?)?"
    r"|n?((step|period|hour|day|week|month|quarter|year)s?)?ahead"
)
_FOLD = re.compile(
    r"(cv|test|backtest)?(fold|window|split|slice|resample|cutoff|origin)(id|number|num|no|idx|index)?"
)
CALENDAR = re.compile(
    r"(fiscal|calendar)?(year|yr|fy|quarter|qtr|month|week|day|hour|minute|season)"
    r"(of(year|month|week|day)|number|num|no|name)?|weekday|dow|doy|wday"
)
_SAME = 0.98
_MOST_COLUMNS = 4
# Fewer blocks of one length, in a column with no telling name, may as well be regimes.
_FEWEST_FOLDS = 5


@dataclass
class Keys:
    """For each row, its series and times. A code is -1, and a step NaN, where the cell is empty.

    `columns` names the table's columns that play each part.
    """

    series: np.ndarray
    names: pd.Index
    date: Times | None = None
    origin: Times | None = None
    fold: np.ndarray | None = None
    step: np.ndarray | None = None
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def used(self) -> list[str]:
        return [name for names in self.columns.values() for name in names]

    def codes(self) -> list[np.ndarray]:
        """Codes that together should identify a forecast."""
        codes = [self.series, *(t.codes for t in (self.origin, self.date) if t is not None)]
        if self.origin is None or self.date is None:
            codes += [] if self.fold is None else [self.fold]
            codes += [] if self.step is None else [pd.factorize(self.step)[0]]
        return codes

    def clocks(self, count: int) -> list[np.ndarray]:
        """For the first rows, codes of the dates, the origins and the order within an origin."""
        clocks = [t.codes[:count] for t in (self.date, self.origin) if t is not None]
        if len(clocks) == 2:
            windows = combine(self.series[:count], clocks[1])
            clocks.append(pd.Series(clocks[0]).groupby(windows).rank().to_numpy())
        return clocks

    def take(self, rows: np.ndarray) -> "Keys":
        date, origin = (t and t.take(rows) for t in (self.date, self.origin))
        fold, step = (None if a is None else a[rows] for a in (self.fold, self.step))
        return Keys(self.series[rows], self.names, date, origin, fold, step, self.columns)


def series_of(table: Table, columns: Sequence[str]) -> tuple[np.ndarray, pd.Index]:
    """Each row's series, and the series' names, in order."""
    if not columns:
        return np.zeros(len(table), dtype=np.int64), pd.Index([""])
    parts = [table.labels(name) for name in columns]
    if len(parts) == 1:
        return parts[0]
    known = np.logical_and.reduce([codes >= 0 for codes, _ in parts])
    series = np.full(len(table), -1)
    series[known], distinct = pd.factorize(combine(*(c for c, _ in parts))[known], sort=True)
    example = np.zeros(len(distinct) + 1, dtype=np.int64)
    example[series] = np.arange(len(table))
    words = zip(*(labels[codes[example[:-1]]] for codes, labels in parts), strict=True)
    return series, pd.Index([" / ".join(name) for name in words])


def _steps(table: Table, name: str) -> np.ndarray | None:
    """A column as whole numbers, which may be written like h3 or 3 days."""
    values = table.legible(name) if table.kind(name) == "number" else table.numbered(name)
    if values is None or not is_whole(values):
        return None
    return values if np.nanmax(np.abs(values)) < 1e6 else None


def _repeats(key: np.ndarray) -> int:
    return len(key) - len(pd.unique(key))


def _extent(group: np.ndarray, date: np.ndarray) -> pd.DataFrame:
    """Each group's first and last date, and how many dates it has."""
    cells = pd.DataFrame({"group": group, "date": date}).drop_duplicates()
    return cells.groupby("group")["date"].agg(["min", "max", "size"])


def _unbroken(extent: pd.DataFrame) -> float:
    """The share of the dates that groups span which they also hold."""
    return float(extent["size"].sum() / (extent["max"] - extent["min"] + 1).sum())


def _cycles(steps: np.ndarray, count: int) -> bool:
    """Whether numbers nearly always go up by one, or else start again."""
    return bool(np.isin(np.diff(steps), [1, 1 - count]).mean() > 0.9)


class _Search:
    """The state of one inference."""

    def __init__(self, table: Table, spare: list[str], outcome: np.ndarray | None) -> None:
        self.table, self.spare, self.outcome = table, spare, outcome
        self.keys = Keys(*series_of(table, ()))
        # Codes of the model column and its like, which identify rows but are not series.
        self.others: list[np.ndarray] = []

    def free(self) -> list[str]:
        used = self.keys.used()
        return [name for name in self.spare if name not in used]

    def set_series(self, columns: Sequence[str]) -> None:
        self.keys.series, self.keys.names = series_of(self.table, columns)
        self.keys.columns["series"] = tuple(columns)
        if not len(self.keys.names):
            raise InputError(
                f"no row names its series in {listing(columns)}; fill it in or delete it"
            )

    def labels(self) -> list[str]:
        """The free columns that could hold names or codes."""
        table, rows = self.table, slice(None, None, len(self.table) // 10_000 | 1)
        return [
            name
            for name in self.free()
            if table.kind(name) != "number" or is_whole(table.legible(name)[rows])
        ]

    def one_series(self) -> tuple[np.ndarray, np.ndarray]:
        """The dated rows of the longest series, and the ranks of their dates."""
        keys = self.keys
        assert keys.date is not None
        longest = np.argmax(np.bincount(keys.series + 1)[1:])
        rows = np.flatnonzero((keys.series == longest) & (keys.date.codes >= 0))
        return rows, pd.factorize(keys.date.codes[rows], sort=True)[0]

    def separate(self, *, may_add_series: bool) -> list[str]:
        """Find the fewest columns that make rows distinct. Return those that are not series."""
        keys = self.keys
        times = keys.date or keys.origin
        if times is None or not (labels := self.labels()):
            return []
        for name in labels:
            if plain(name) in ("metric", "metrics") and len(self.table.labels(name)[1]) > 1:
                held = listing(self.table.labels(name)[1].tolist())
                raise InputError(f"the column {quote(name)} mixes {held}; keep the rows of one")
        every = len(self.table) // 200_000 + 1
        probed = np.append(np.arange(len(times.values)) % every == 0, False)
        rows = np.flatnonzero(probed[times.codes] & ~repeated_hour(times))
        key = combine(*(codes[rows] for codes in (*keys.codes(), *self.others)))
        target = combine(keys.series[rows], times.codes[rows])
        outcome = None if self.outcome is None else self.outcome[rows]
        allowed = _repeats(key) // 20
        clash = keys.date and keys.origin and agreement(target, outcome) < 0.5
        if _repeats(key) <= 0.02 * len(rows) and not clash:
            return []
        codes = {name: self.table.labels(name)[0][rows] for name in labels}
        codes = {n: c for n, c in codes.items() if 1 < len(pd.unique(c)) <= 0.75 * len(rows)}
        if not _repeats(key):  # Series whose origins differ share dates but not rows.
            fits: list[tuple[str, ...]] = [
                (n,) for n, c in codes.items() if agreement(combine(target, c), outcome) > _SAME
            ]
        else:
            fits = self._fits(key, codes, allowed)
        readings = []
        date = pd.factorize(times.codes[rows], sort=True)[0]
        crowd = np.bincount(pd.factorize(key)[0]).max()
        for fit in fits:
            repeated = [
                name
                for name in fit
                if keys.date is not None
                and agreement(combine(target, *(codes[n] for n in fit if n != name)), outcome)
                > _SAME
            ]
            series = [name for name in fit if name not in repeated]
            group = pd.factorize(combine(keys.series[rows], *(codes[n] for n in series)))[0]
            worded = all(self.table.kind(name) == "text" for name in series)
            few = group.max() < 2 * crowd * len(keys.names)
            if worded or few or _unbroken(_extent(group, date)) > 0.8:
                sizes = [len(pd.unique(codes[name])) for name in repeated]
                readings.append((group.max(), not worded, sizes, series, repeated, group))
        if not readings:
            return []
        readings.sort(key=lambda reading: reading[:3])
        count, *_, series, repeated, group = readings[0]
        known = list(keys.columns.get("series", ()))
        for other in readings[1:]:
            if other[0] == count and not np.array_equal(other[-1], group):
                first, second = (shlex.join(known + names) for names in (series, other[3]))
                raise InputError(
                    "the dates are repeated, and more than one choice of columns would tell the "
                    f"series apart; choose with --series {first} or --series {second}"
                )
        if series and not may_add_series:
            raise InputError(
                f"the dates are repeated within the series that {listing(known)} names; "
                f"use --series {shlex.join(known + series)}"
            )
        if series:
            self.set_series(known + series)
            self.table.notes.append(
                f"The {len(keys.names):,} series are told apart by {listing(known + series)}."
            )
        return repeated

    def _fits(
        self, key: np.ndarray, codes: dict[str, np.ndarray], allowed: int
    ) -> list[tuple[str, ...]]:
        """The smallest sets of columns that leave no repeats, or else that leave few."""
        sizes = {name: len(pd.unique(values)) for name, values in codes.items()}
        names = sorted(codes, key=lambda name: self.table.kind(name) != "text")[:12]
        crowd = np.bincount(pd.factorize(key)[0]).max()
        near: list[tuple[str, ...]] = []
        for size in range(1, _MOST_COLUMNS + 1):
            left = {
                fit: _repeats(combine(key, *(codes[name] for name in fit)))
                for fit in combinations(names, size)
                if 2 * np.prod([float(sizes[name]) for name in fit]) >= crowd
            }
            exact = [fit for fit, count in left.items() if not count]
            if near:  # A column that only tells a stray copy from its original names no series.
                groups = [pd.factorize(combine(*(codes[n] for n in fit)))[0] for fit in exact]
                exact = [f for f, g in zip(exact, groups, strict=True) if np.bincount(g).min() > 2]
                return exact or near
            if exact:
                return exact
            near = [fit for fit, count in left.items() if count <= allowed]
        return near

    def as_fold(self, name: str, *, strict: bool = False) -> bool:
        """Whether each value of a column covers a run of dates, and each run starts elsewhere."""
        rows, date = self.one_series()
        extent = _extent(self.table.labels(name)[0][rows], date).sort_values("min")
        sizes = extent["size"].to_numpy()
        if not extent["min"].is_unique or sizes.max() < 2 or _unbroken(extent) < 0.9:
            return False
        outcome = None if self.outcome is None else self.outcome[rows]
        alike = len(sizes) > 1 and sizes.max() <= 2 * np.percentile(sizes, 50, method="lower")
        labels = self.table.labels(name)[1]
        if not alike or agreement(date, outcome) < 0.5 or not labels.str.contains(r"\d").all():
            # Letters may still name windows that overlap; they do not name "train" and "test".
            return bool(alike and not strict and agreement(date, outcome) > _SAME)
        if not strict:
            return True
        steps = _steps(self.table, name)
        if steps is None or len(sizes) < _FEWEST_FOLDS or (sizes == sizes.max()).mean() < 0.75:
            return False
        numbers = pd.Series(steps[rows]).groupby(date).first().drop_duplicates()
        return set(np.diff(numbers)) in ({1}, {-1}) and numbers.min() <= 1

    def as_step(self, name: str, *, strict: bool = False) -> bool:
        """Whether a column of whole numbers rises with the dates from each origin."""
        steps = _steps(self.table, name)
        if steps is None or np.nanmin(steps) < 0:
            return False
        rows, date = self.one_series()
        rows, date = rows[~np.isnan(steps[rows])], date[~np.isnan(steps[rows])]
        step = steps[rows]
        count = len(pd.unique(step))
        origins = _extent(date - step, date)
        full = (origins["size"] == count).mean()
        if strict:
            cycles = count > 1 and len(origins) > 2 and _cycles(step[np.argsort(date)], count)
            return bool(cycles and step.min() <= 1 and not self._on_calendar(step, rows))
        # Steps that are not consecutive leave holes among the dates' ranks.
        by_date = _extent(step, date)
        return bool(full >= 0.5 or _unbroken(by_date) < 0.9 or not by_date["min"].is_unique)

    def try_origin(self, name: str) -> bool:
        """Take a column as the origins, if it keeps just behind dates that count periods."""
        dates = self.keys.date
        if dates is None or not dates.counts or self.table.kind(name) != "number":
            return False
        rows, _ = self.one_series()
        extent = _extent(self.table.legible(name)[rows], dates.values[dates.codes[rows]])
        leads = (extent["min"] - extent.index).to_numpy()
        steady = len(leads) > 2 and (leads == np.median(leads)).mean() > 0.9
        if not steady or not 1 < extent["size"].max() <= len(extent) or extent.index[0] <= 1:
            return False
        if not 0 <= np.median(leads) <= len(dates.values) / 2:
            return False
        self.keys.origin, self.keys.columns["origin"] = self.table.times(name, dates), (name,)
        return True

    def _on_calendar(self, values: np.ndarray, rows: np.ndarray) -> bool:
        """Whether a column only gives the month, weekday or hour of each date."""
        dates = self.keys.date
        if dates is None or dates.counts:
            return False
        index = pd.DatetimeIndex(dates.values[dates.codes[rows]])
        weekday = index.day_of_week
        parts = (index.quarter, index.month, weekday, (weekday + 1) % 7, index.hour)
        return any(set(pd.unique(values - part.to_numpy())) in ({0}, {1}) for part in parts)

    def set_step(self, name: str) -> None:
        self.keys.step, self.keys.columns["step"] = _steps(self.table, name), (name,)

    def set_fold(self, name: str) -> None:
        self.keys.fold, self.keys.columns["fold"] = self.table.labels(name)[0], (name,)

    def explain(self, name: str) -> bool:
        """Give a part to a column that separates forecasts of one outcome, if one fits."""
        if self.try_origin(name):
            return True
        fold, step = self.as_fold(name), self.as_step(name)
        if fold and step:
            # Origins one period apart: the table reads the same with folds and steps exchanged.
            rows, date = self.one_series()
            extent = _extent(self.table.labels(name)[0][rows], date)
            ratio = extent["size"].max() / len(extent)
            if 0.5 < ratio < 2:
                raise InputError(
                    f"the column {quote(name)} could number the origins or the steps ahead; use "
                    f"--origin {shlex.quote(name)} for origins, or rename it 'step' for steps"
                )
            fold, step = ratio < 1, ratio > 1
        if step:
            self.set_step(name)
        elif fold:
            self.set_fold(name)
        return fold or step


def find_keys(
    table: Table,
    spare: list[str],
    outcome: np.ndarray | None,
    *,
    date: str | None = None,
    origin: str | None = None,
    series: Sequence[str] = (),
    origins: bool = True,
    others: Sequence[np.ndarray] = (),
) -> tuple[Keys, list[str]]:
    """The keys of a table, and any columns that only separate forecasts of the same outcome.

    The columns that are named are the table's own. `origins` is false if none are to be sought.
    """
    search = _Search(table, spare, outcome)
    keys, search.others = search.keys, list(others)
    named = [name for name in spare if _SERIES.fullmatch(plain(name)) and name != origin]
    named = [n for n in named if plain(n) == "uniqueid"] or [
        name for name in named if 0 < 2 * len(table.labels(name)[1]) <= len(table)
    ]
    search.set_series(series or named[:1])

    fold = origin if origin is not None and table.kind(origin) == "text" else None
    free = [name for name in search.free() if name != fold]
    seek = origins and fold is None
    dating = find_dating(table, free, date, None if fold else origin, origins=seek, outcome=outcome)
    if dating.origin and dating.origin_column:
        made, due = dating.origin, dating.date
        if due is None and made.counts and not any(_STEP.fullmatch(plain(n)) for n in free):
            fold = dating.origin_column
        elif due is not None and made.counts != due.counts:
            if due.counts:
                both = f"{quote(dating.origin_column)} and {quote(dating.date_columns[0])}"
                raise InputError(f"{both} must both hold dates, or both count periods")
            fold = dating.origin_column
        elif due is not None and made.counts and _numbers_folds(made, due):
            fold = dating.origin_column
        else:
            keys.origin, keys.columns["origin"] = made, (dating.origin_column,)
    keys.date, keys.columns["date"] = dating.date, dating.date_columns
    if fold:
        search.set_fold(fold)

    for name in search.free() if origins else ():
        if _STEP.fullmatch(plain(name)) and (steps := _steps(table, name)) is not None:
            counter = _repeats(steps) == 0 and len(table) > 1
            if not counter or (keys.date and "step" not in plain(name)):
                search.set_step(name)
                break
    if keys.date is None and keys.origin is None:
        _date_by_position(search)
    if keys.origin is None and keys.fold is None and origins:
        folds = [n for n in search.labels() if _FOLD.fullmatch(plain(n))]
        if folds:
            search.set_fold(folds[0])
    repeated = search.separate(may_add_series=not series)
    if keys.fold is not None and not fold and not search.as_fold(keys.columns["fold"][0]):
        keys.fold = None
        del keys.columns["fold"]
        repeated = search.separate(may_add_series=not series)

    if date is None and not repeated and _goes_round(search):
        keys.columns["date"] = ()
        _date_by_position(search)

    def undecided() -> bool:
        return origins and keys.origin is None and keys.fold is None and keys.step is None

    if undecided():
        repeated = [name for name in repeated if not (undecided() and search.explain(name))]
    for name in search.labels() if undecided() and not repeated else ():
        if CALENDAR.fullmatch(plain(name)):
            continue
        if search.try_origin(name):
            break
        if search.as_step(name, strict=True):
            search.set_step(name)
            break
        if search.as_fold(name, strict=True):
            search.set_fold(name)
            break
    return keys, repeated


def _numbers_folds(made: Times, due: Times) -> bool:
    """Whether numbers given as origins only count the folds, on a scale of their own."""
    if made.values[0] > 1 or len(made.values) < 2 or (np.diff(made.values) != 1).any():
        return False
    known = (made.codes >= 0) & (due.codes >= 0)
    first = np.full(len(made.values), np.inf)
    np.minimum.at(first, made.codes[known], due.values[due.codes[known]])
    leads = first - made.values
    return bool(np.ptp(leads) >= len(leads) - 1 or leads.min() > max(len(due.values), 60))


def _goes_round(search: _Search) -> bool:
    """Whether what was taken for the dates is a month or a weekday, which comes round again."""
    keys = search.keys
    if not keys.columns["date"] or keys.date is None or not keys.date.counts:
        return False
    alone = len(keys.names) == 1 and len(keys.codes()) == 2
    repeats = _repeats(combine(keys.date.codes, *search.others)) > len(search.table) / 3
    return alone and repeats and bool(CALENDAR.fullmatch(plain(keys.columns["date"][0])))


def _date_by_position(search: _Search) -> None:
    """Give times to a table that has no dates."""
    keys, table = search.keys, search.table
    labels = None if table.row_labels is None else table.numbers(table.row_labels)
    folded = keys.fold is not None or any(_FOLD.fullmatch(plain(n)) for n in search.free())
    counter = next((n for n in search.labels() if _FOLD.fullmatch(plain(n))), None)
    counter = keys.columns["fold"][0] if "fold" in keys.columns else counter
    if keys.step is not None and counter and (numbers := _steps(table, counter)) is not None:
        keys.origin, keys.fold, keys.columns["origin"] = as_times(numbers), None, (counter,)
        keys.columns.pop("fold", None)
    elif labels is not None and folded and agreement(labels, search.outcome) > _SAME:
        keys.date = as_times(labels)
    elif len(keys.names) > 1 and not _repeats(combine(keys.series, *search.others)):
        keys.date = Times(np.zeros(len(table), dtype=np.int64), np.ones(1))
    elif len(keys.names) > 1:
        if keys.step is None or folded:
            raise InputError(
                f"{listing(keys.columns['series'])} names several series, but no column ds gives "
                "their dates; add one, or name it with --date"
            )
        keys.date = as_times(keys.step)
    else:
        keys.date = Times(np.arange(len(table)), table.rows)
        table.notes.append(
            "No column holds dates, so the rows are taken to run from oldest to newest."
        )
