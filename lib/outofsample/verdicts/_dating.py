"""Which of a table's columns say when an outcome fell, and when it was forecast."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._dates import week_ends
from outofsample.tables._table import Table
from outofsample.tables._typed import Times, as_times

_WHEN = "(date|time|timestamp|datetime|period|month|quarter|qtr|year|day|week|dt|ds|ts|utc|idx)"
_TARGET = re.compile(rf"ds|(target|valid|validity|delivery|due|outcome)(end)?{_WHEN}|forecastfor")
_ORIGIN = re.compile(
    r"(forecast|fcst|fc|pred|prediction|model|data)?"
    r"(cutoff|origin|asof|vintage|issued?|made|init|initiali[sz]ation|creation|created"
    rf"|(train|training|estimation|sample)end|lasttrain|lastobs(erved)?)(on|at)?{_WHEN}?|t0"
)
# These name an origin only beside a later column of dates.
_MAYBE_ORIGIN = re.compile(
    rf"(forecast|fcst|fc|pred|prediction|reference|ref|run|survey|base|snapshot|round){_WHEN}?"
)
_DATE = re.compile(rf"{_WHEN}|t|yyyy.*|(time|period)(index|idx|step|id)|obs|observation")
_AFTERWARDS = re.compile(r".*(releas|publi|updat|revis|load|export|modif|retriev|download|end).*")
_PART = re.compile(r"(fiscal|calendar)?(year|yr|month|quarter|qtr|week)(start|end)?|yyyy")
_PARTS = {
    "quarter": ("quarter", "qtr"),
    "month": ("month", "mon", "mo"),
    "week": ("week", "wk", "isoweek", "weekofyear"),
    "day": ("day",),
    "hour": ("hour", "hr", "hourofday", "hourending", "he", "time"),
}


def plain(name: str) -> str:
    """A name as lower-case letters and digits."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_whole(values: np.ndarray) -> bool:
    """Whether there are numbers, and all of them are whole."""
    for part in (values[:100], values):
        part = part[np.isfinite(part)]
        if (part != np.rint(part)).any():
            return False
    return len(part) > 0


def combine(*codes: np.ndarray) -> np.ndarray:
    """One number for each combination of codes, which start from -1, in the same order."""
    key = codes[0] + np.int64(1)
    for more in codes[1:]:
        size = int(more.max(initial=0)) + 2
        if int(key.max(initial=0)) * size >= 2**62:
            key = pd.factorize(key, sort=True)[0]
        key *= size
        key += more
        key += 1
    return key


def agreement(key: np.ndarray, values: np.ndarray | None) -> float:
    """How often a row has the same value as the first with its key. NaN if no key is repeated."""
    if values is None:
        return np.nan
    codes = pd.factorize(key)[0]
    first = np.zeros(len(key), dtype=np.int64)
    first[codes[::-1]] = np.arange(len(key))[::-1]
    other = values[first[codes]]
    # Zeros agree by chance in intermittent demand.
    telling = (first[codes] != np.arange(len(key))) & ((values != 0) | (other != 0))
    telling &= ~np.isnan(values) & ~np.isnan(other)
    if not telling.any():
        return np.nan
    return float(np.isclose(values[telling], other[telling], rtol=1e-6, atol=0).mean())


@dataclass
class Dating:
    """A table's dates and origins, if it has them, and the columns that they came from."""

    date: Times | None = None
    origin: Times | None = None
    date_columns: tuple[str, ...] = ()
    origin_column: str | None = None


def _candidates(table: Table, spare: list[str]) -> dict[str, Times]:
    """The columns that can be read as times."""
    found: dict[str, Times] = {}
    faults = []
    for name in spare:
        key = plain(name)
        sure = _TARGET.fullmatch(key) or key == "cutoff"
        named = sure or _DATE.fullmatch(key) or _ORIGIN.fullmatch(key)
        kind = table.kind(name)
        counter = named and (kind != "text" or table.numbered(name) is not None)
        if not (kind == "date" or sure or counter):
            continue
        try:
            times = table.times(name)
        except InputError as error:
            if named or _MAYBE_ORIGIN.fullmatch(key):
                raise
            faults.append(error)
            continue
        if len(times.values) and (sure or not times.counts or not (times.values % 1).any()):
            found[name] = times
    if faults and all(times.counts for times in found.values()):
        raise faults[0]
    return found


def _bare_years(table: Table, names: list[str], dates: Times) -> dict[str, Times]:
    """The columns of numbers that could be years, beside dates that are."""
    found = {}
    for name in names:
        whole = table.kind(name) == "number" and is_whole(values := table.legible(name))
        if whole and np.nanmin(values) >= 1600 and np.nanmax(values) < 2300:
            found[name] = table.times(name, like=dates)
    return found


def _leads(early: Times, late: Times) -> bool:
    """Whether one column's dates come before another's, or at least not after."""
    if early.counts != late.counts:
        return False
    rows = slice(None, None, max(len(late.codes) // 20_000, 1) | 1)
    first, second = early.codes[rows], late.codes[rows]
    known = (first >= 0) & (second >= 0)
    first, second = early.values[first[known]], late.values[second[known]]
    return bool(known.any() and (first <= second).mean() >= 0.75 and (first < second).any())


def _pick_date(found: dict[str, Times], outcome: np.ndarray | None) -> str | None:
    names = [name for name in found if not _ORIGIN.fullmatch(plain(name))]
    if targets := [name for name in names if _TARGET.fullmatch(plain(name))]:
        return max(targets, key=lambda name: plain(name) == "ds")
    dated = [name for name in names if not found[name].counts]
    if not dated:
        return max(names, key=lambda name: len(found[name].values), default=None)
    dated = [name for name in dated if not _MAYBE_ORIGIN.fullmatch(plain(name))] or dated
    # The finest column is the date; of two alike, the later, unless it only records publication.
    most = max(len(found[name].values) for name in dated)
    best, *others = [name for name in dated if len(found[name].values) >= 0.9 * most]
    for name in others:
        aside = _AFTERWARDS.fullmatch(plain(name)) or _PART.fullmatch(plain(name))
        repeats = len(found[name].values) > len(found[best].values)
        if _leads(found[best], found[name]) and (repeats or not aside):
            best = name
    # Many forecasts of one event: fewer, later dates, each with a single outcome.
    for name in dated:
        later = not _PART.fullmatch(plain(name)) and _leads(found[best], found[name])
        if later and agreement(found[name].codes, outcome) > 0.98:
            best = name
    return best


def _pick_origin(found: dict[str, Times], date: str | None) -> str | None:
    others = [name for name in found if name != date]
    named = [name for name in others if _ORIGIN.fullmatch(plain(name))]
    if cutoff := [name for name in named if plain(name) == "cutoff"]:
        return cutoff[0]
    if date is None:
        return next((name for name in named if not found[name].counts), None)
    due = found[date]

    def nowcasts(name: str) -> bool:
        return np.array_equal(found[name].values, due.values)

    named = [name for name in named if _leads(found[name], due) or nowcasts(name)]
    earlier = [n for n in others if not due.counts and _leads(found[n], due)]
    earlier = [name for name in earlier if not _PART.fullmatch(plain(name))]
    named = named or [name for name in earlier if _MAYBE_ORIGIN.fullmatch(plain(name))]
    earlier = named or [name for name in earlier if _moves_with(found[name], due)]
    # Of the start and the end of a training window, the end is the origin.
    latest = [a for a in earlier if not any(_leads(found[a], found[b]) for b in earlier)]
    if len(latest) > 1 and not np.array_equal(found[latest[0]].codes, found[latest[1]].codes):
        raise InputError(
            f"any of {listing(latest)} could say when the forecasts were made; choose one, as with "
            f"--origin {quote(latest[0])}"
        )
    return latest[0] if latest else None


def _moves_with(origins: Times, dates: Times) -> bool:
    """Whether earlier dates keep near the later ones, as the day a store opened would not."""
    known = (origins.codes >= 0) & (dates.codes >= 0)
    first = np.full(len(origins.values), len(dates.values) - 1)
    np.minimum.at(first, origins.codes[known], dates.codes[known])
    leads = (dates.values[first] - origins.values).astype(float)
    gap = np.median(np.diff(dates.values).astype(float)) if len(dates.values) > 1 else np.inf
    if len(origins.values) < 3:
        return bool(leads.max() <= 4 * gap)
    return bool(np.subtract(*np.percentile(leads, [75, 25])) <= max(4 * gap, np.median(leads) / 10))


def _with_parts(table: Table, spare: list[str], name: str, dates: Times) -> tuple[Times, list[str]]:
    """Fold columns of months, hours and the like into the years or days that they divide."""
    used: list[str] = []
    level = dates.period
    for part, above, top in (
        ("week", "Y", 53),
        ("month", "Y", 12),
        ("quarter", "Y", 4),
        ("day", "M", 31),
        ("hour", "", 25),
    ):
        column = next((n for n in spare if plain(n) in _PARTS[part] and n != name), None)
        if column is None or level != above or dates.counts or len(dates.values) == len(table):
            continue
        numbers = _part_numbers(table, column)
        known = (dates.codes >= 0) & ~np.isnan(numbers)
        least = part != "hour"
        if not known.any() or np.nanmin(numbers) < least or np.nanmax(numbers) > top:
            continue
        if least and not is_whole(numbers):
            continue
        counts = np.where(known, numbers, 1).astype(np.int64)
        values = dates.values[dates.codes]
        if part == "hour":
            if (dates.values != dates.values.astype("datetime64[D]")).any():
                continue
            hours = np.nan_to_num(numbers) - (np.nanmin(numbers) == 1 and np.nanmax(numbers) > 23)
            values = values + np.rint(60 * hours).astype("timedelta64[m]")
        elif part == "week":
            values, level = week_ends(values.astype("datetime64[Y]").astype(int) + 1970, counts), ""
        elif part == "day":
            values, level = values.astype("datetime64[M]").astype("datetime64[D]") + counts - 1, ""
        else:
            months = values.astype("datetime64[Y]").astype("datetime64[M]") + counts * (12 // top)
            values, level = months.astype("datetime64[D]") - 1, part[0].upper()
        values = np.where(known, values.astype("datetime64[us]"), np.datetime64("NaT", "us"))
        dates = as_times(values, period=level)
        used.append(column)
    return dates, used


def _part_numbers(table: Table, name: str) -> np.ndarray:
    """A column of months, quarters or hours, which may be written Jan, Q1 or 01:30."""
    if table.kind(name) == "number":
        return table.legible(name)
    codes, labels = table.labels(name)
    if all(clock := [re.fullmatch(r"(\d\d?):(\d\d)(:00)?", label) for label in labels]):
        return np.array([*(int(t[1]) + int(t[2]) / 60 for t in clock if t), np.nan])[codes]
    names = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
    known = dict(zip([*names, "q1", "q2", "q3", "q4"], [*range(1, 13), 1, 2, 3, 4], strict=True))
    return np.array([*(known.get(label[:3].lower(), -1) for label in labels), np.nan])[codes]


def find_dating(
    table: Table,
    spare: list[str],
    date: str | None,
    origin: str | None,
    *,
    origins: bool = True,
    outcome: np.ndarray | None = None,
) -> Dating:
    """The dates and origins, among the `spare` columns unless they are named."""
    settled = date is not None and (origin is not None or not origins)
    free = [name for name in spare if name not in (date, origin)]
    found = {} if settled else _candidates(table, free)
    if date is not None:
        found[date] = table.times(date)
    date = date or _pick_date(found, outcome)
    if origin is None and origins:
        if date is not None and found[date].period == "Y":
            found |= _bare_years(table, [name for name in free if name != date], found[date])
        origin = _pick_origin(found, date)
    elif date is None and not origins:
        date = next((name for name in found if not found[name].counts), None)
    result = Dating(origin_column=origin)
    if date is not None:
        result.date, parts = _with_parts(table, free, date, found[date])
        result.date_columns = (date, *parts)
    if origin is not None:
        result.origin = table.times(origin, like=result.date)
        if date and result.date and result.origin.counts and not result.date.counts:
            if result.date.period == "Y":
                result.date = table.times(date, like=result.origin)
        elif date and result.date and result.origin.period == "Q" and result.date.period == "M":
            result.date = table.times(date, like=result.origin)
    return result


def repeated_hour(dates: Times) -> np.ndarray:
    """Which rows fall in an hour that clocks could repeat when summer time ends."""
    if dates.counts or len(dates.values) < 2:
        return np.zeros(len(dates.codes), dtype=bool)
    index = pd.DatetimeIndex(dates.values)
    possible = index.month.isin([3, 4, 9, 10, 11]) & (index.day_of_week == 6) & (index.hour <= 3)
    possible &= np.median(np.diff(dates.values)) <= np.timedelta64(1, "h")
    return np.append(possible, False)[dates.codes]
