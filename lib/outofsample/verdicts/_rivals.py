"""Which of a table's columns of numbers are forecasts of the outcome."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._columns import Column, locate
from outofsample.verdicts._dating import agreement, is_whole, plain
from outofsample.verdicts._keys import CALENDAR
from outofsample.verdicts._quantiles import Bound, centre_of, find_bounds, owner_of, parse

_CODE = re.compile(
    r"(.*[-_ .])?(regime|state|fold|split|flag|dummy|code|id|idx|index|cluster|group|class|seed"
    r"|holiday|promo|promotion|recession|horizon|step|ahead|count|size|length|nobs)"
    r"|(is|has|n|len)[-_ .].+",
    re.IGNORECASE,
)
_SPREAD = re.compile(r"(?:(.*)[-_ .])?(sd|std|stdev|stddev|se|stderr|sigma|var|variance)", re.I)
_STEP_SUFFIX = re.compile(r"(.*?[-_ .])(step|h|horizon|lead|ahead)[-_ ]?(\d+)", re.IGNORECASE)
_PROPHET = re.compile(
    r"trend|(additive|multiplicative)terms|daily|weekly|yearly|holidays|cap|floor"
)
_SAMPLE = 5_000


@dataclass
class Forecasts:
    """Point forecasts, the benchmark first, and the quantiles of those that have them."""

    points: dict[str, np.ndarray]
    quantiles: dict[str, dict[float, np.ndarray]]


class LeftOut:
    """Columns that are not used, by reason."""

    def __init__(self) -> None:
        self.names: dict[str, list[str]] = {}
        # Whether any was left out on a judgement that the user may wish to overrule.
        self.doubted = False

    def add(self, reason: str, *names: str) -> None:
        self.names.setdefault(reason, []).extend(names)

    def notes(self) -> list[str]:
        notes = [f"Left out as {why}: {listing(n, 50)}." for why, n in self.names.items() if n]
        if self.doubted:
            notes[-1] += " To choose the rivals yourself, name them with --models."
        return notes


def counts_rows(values: np.ndarray, date: np.ndarray) -> bool:
    """Whether whole numbers go up or down by one from row to row, or from date to date."""
    if len(values) < 3 or np.isnan(values).any() or not is_whole(values):
        return False
    runs = [values]
    if not agreement(date, values) < 1:
        runs.append(pd.Series(values).groupby(date).first().to_numpy())
    for run in runs:
        steps = np.diff(run) * np.sign(run[-1] - run[0])
        if len(run) > 2 and (steps > 0).all() and (steps == 1).mean() >= 0.8:
            return True
    return False


def _is_code(
    name: str, values: np.ndarray, outcome: np.ndarray | None, series: np.ndarray, whole: bool
) -> bool:
    """Whether a column holds small whole numbers that stand for something."""
    if not is_whole(values):
        return False
    if _CODE.fullmatch(name) or CALENDAR.fullmatch(plain(name)):
        return True
    distinct = np.unique(values[np.isfinite(values)])
    if not whole and len(distinct) > 1 and agreement(series, values) == 1:
        return True
    if not 2 <= len(distinct) <= 31 or distinct[0] not in (-1, 0, 1):
        return False
    if outcome is None:
        return not whole
    useless = np.nanmean((values - outcome) ** 2) > np.nanvar(outcome)
    return not whole and (len(distinct) <= 3 or bool(useless))


def _is_off_scale(values: np.ndarray, outcome: np.ndarray, benchmark: np.ndarray) -> bool:
    """Whether a column keeps far from all the outcomes, and does not follow them either."""
    known = np.isfinite(values) & np.isfinite(outcome) & np.isfinite(benchmark)
    if known.sum() < 3:
        return False
    values, outcome, benchmark = values[known], outcome[known], benchmark[known]
    usual = max(outcome.std(), np.sqrt(np.mean((benchmark - outcome) ** 2)))
    if not usual:
        return False
    low, high = np.percentile(values, [10, 90])
    apart = low > outcome.max() or high < outcome.min()
    shifted = (values - outcome).std() < 0.7 * outcome.std()
    return bool(not shifted and np.median(np.abs(values - outcome)) > (4 if apart else 10) * usual)


def _is_error(values: np.ndarray, outcome: np.ndarray, forecasts: Iterable[np.ndarray]) -> bool:
    """Whether a column is another's error, in any of the usual forms."""
    rows = np.flatnonzero(np.isfinite(values) & np.isfinite(outcome))[:50]
    size, outcome = np.abs(values[rows]), outcome[rows]
    others = np.array([forecast[rows] for forecast in forecasts])
    if len(rows) < 5 or not len(others) or not np.ptp(size):
        return False
    errors = np.abs(outcome - others)
    share = errors / np.abs(outcome)
    forms = np.concatenate([errors, errors**2, share, 100 * share])
    # A forecast is itself the error of its own error, so the smaller of the two is the error.
    smaller = np.tile(np.abs(values[rows] - outcome).mean() > errors.mean(axis=1), 4)
    smaller[len(errors) :] = True
    return bool((smaller & (np.abs(forms - size).mean(axis=1) < 0.01 * size.mean())).any())


def _other_step(name: str, benchmark: str, names: Iterable[str]) -> bool:
    """Whether a name like SPF_step2 gives another horizon than the benchmark's does."""
    mine, theirs = (_STEP_SUFFIX.fullmatch(text) for text in (name, benchmark))
    if not mine or not theirs or mine[2] != theirs[2] or mine[3] == theirs[3]:
        return False
    alike = (_STEP_SUFFIX.fullmatch(other) for other in names if other != benchmark)
    return any(other and other.groups()[1:] == theirs.groups()[1:] for other in alike)


def _objection(
    name: str,
    columns: Mapping[str, np.ndarray],
    benchmark: str,
    actual: str | None,
    outcome: np.ndarray | None,
    series: np.ndarray,
) -> str | None:
    """Why a column is plainly no forecast of the outcome, if it is not."""
    values, base = columns[name], columns[benchmark]
    keys = {plain(other) for other in columns}
    whole = is_whole(base if outcome is None else outcome)
    if _is_code(name, values, outcome, series, whole):
        return "codes and not forecasts"
    if _other_step(name, benchmark, columns):
        return "forecasts for another horizon than the benchmark's"
    if outcome is None or actual is None:
        return None
    stem = actual.rstrip("0123456789")
    if stem not in (actual, benchmark.rstrip("0123456789")) and name.rstrip("0123456789") == stem:
        return "other versions of the outcome"
    if {"yhat", "additiveterms"} <= keys and _PROPHET.fullmatch(plain(name)):
        return "parts of a forecast"
    spread = _SPREAD.fullmatch(name)
    if spread and not _SPREAD.fullmatch(benchmark) and not _SPREAD.fullmatch(actual):
        short = not spread[1] and plain(name) in ("sd", "std", "se", "stderr", "stddev")
        if short or (spread[1] and plain(spread[1]) in keys and np.nanmin(values) >= 0):
            return "the spread of a forecast"
    if _is_error(values, outcome, (columns[other] for other in columns if other != name)):
        return "errors and not forecasts"
    if _is_off_scale(values, outcome, base):
        return "far from the outcome's scale"
    return None


def _unnamed_intervals(columns: Mapping[str, np.ndarray], outcome: np.ndarray) -> set[str]:
    """Pairs of columns that lie evenly about a third, and mostly hold the outcome between them."""
    names = list(columns)
    values = np.array([*columns.values(), outcome])
    values = values[:, np.isfinite(values).all(axis=0)][:, :200]
    if values.shape[1] < 10 or len(names) > 100:
        return set()
    found = set()
    inside = values[:-1]
    below = (inside[:, None] < inside[None]).all(axis=2)
    for low, high in np.argwhere(below):
        width = (inside[high] - inside[low]).mean()
        off = np.abs(inside - (inside[low] + inside[high]) / 2).mean(axis=1)
        covers = ((inside[low] <= values[-1]) & (values[-1] <= inside[high])).mean()
        if covers > 0.4 and np.ptp(inside[low]) and (off < 0.01 * width).any():
            found |= {names[low], names[high]}
    return found


def has_only_quantiles(name: str, names: Iterable[str]) -> bool:
    """Whether a name that is no column's is the stem of some quantiles."""
    return any((bound := parse(other)) and plain(bound.stem) == plain(name) for other in names)


def _spelled(name: str, names: Iterable[str]) -> str:
    """The table's own spelling of a name."""
    names = list(names)
    (at,) = locate(names, [Column(name)])
    return names[at]


def _by_stem(bounds: Mapping[str, Bound], left_out: LeftOut) -> dict[str, dict[float, str]]:
    """For each stem, the column of each level."""
    groups: dict[str, dict[float, str]] = {}
    for name, bound in bounds.items():
        if bound.level is not None:
            stem = next((stem for stem in groups if plain(stem) == plain(bound.stem)), bound.stem)
            if groups.setdefault(stem, {}).setdefault(bound.level, name) != name:
                left_out.add("a second column for the same quantile", name)
    return groups


def _attach(
    groups: Mapping[str, Mapping[float, str]],
    columns: Mapping[str, np.ndarray],
    points: dict[str, np.ndarray],
    benchmark: str,
    stems_asked: Collection[str],
    left_out: LeftOut,
    notes: list[str],
) -> dict[str, dict[float, str]]:
    """The columns of each forecast's quantiles. A forecast that has only those joins `points`."""
    owned: dict[str, dict[float, str]] = {}
    grouped = {name for names in groups.values() for name in names.values()}
    for stem, names in groups.items():
        levels = {level: columns[name] for level, name in names.items()}
        owner = names[0.5] if names.get(0.5) in points else None
        if owner is None and plain(stem) not in stems_asked:
            centres = {
                n: _spread(v) for n, v in points.items() if n in columns and n not in grouped
            }
            owner = owner_of(stem, {q: _spread(v) for q, v in levels.items()}, centres, benchmark)
        if owner is None and (centre := centre_of(levels)) is not None:
            owner = stem or "median"
            points[owner] = centre
            how = "its median" if 0.5 in names else "the middle of its quantiles"
            notes.append(f"{quote(owner)} has only quantiles, so its point forecast is {how}.")
        if owner is None:
            left_out.add("quantiles with no forecast to belong to", *names.values())
            continue
        for level, name in names.items():
            if owned.setdefault(owner, {}).setdefault(level, name) != name:
                left_out.add("a second column for the same quantile", name)
    return owned


def _spread(values: np.ndarray) -> np.ndarray:
    """Rows from all over a column, enough to judge it by."""
    return values[:: (len(values) // _SAMPLE) | 1]


def choose_forecasts(
    columns: Mapping[str, np.ndarray],
    *,
    benchmark: str,
    models: Sequence[str],
    actual: str | None,
    outcome: np.ndarray | None,
    series: np.ndarray,
    clocks: Sequence[np.ndarray],
    left_out: LeftOut,
    notes: list[str],
) -> Forecasts:
    """The benchmark, its rivals and their quantiles. A named column is always a forecast.

    `clocks` are codes of the first rows' dates, origins and steps, which a column may only count.
    """
    wanted, keys = [benchmark, *models], set(map(plain, columns))
    stems = {plain(n) for n in wanted if plain(n) not in keys and has_only_quantiles(n, columns)}
    asked = {name: _spelled(name, columns) for name in wanted if plain(name) not in stems}
    known = None if outcome is None else _spread(outcome)
    bounds = (
        {} if known is None else find_bounds({n: _spread(v) for n, v in columns.items()}, known)
    )
    first = asked.get(benchmark, benchmark)
    # A benchmark that is itself a quantile competes with the other forecasts of that quantile.
    own = bounds.get(first)
    peers = {n for n, b in bounds.items() if own and (b.level, b.side) == (own.level, own.side)}
    points = {n: v for n, v in columns.items() if n not in bounds or n in (*peers, *asked.values())}
    if own and own.side and not models:
        centres = [n for n in points if plain(n) in {plain(bounds[peer].stem) for peer in peers}]
        left_out.add("forecasts of the centre, unlike the benchmark", *centres)
        points = {name: values for name, values in points.items() if name not in centres}
    owned: dict[str, dict[float, str]] = {}
    if own and own.side:
        left_out.add("other quantiles", *(name for name in bounds if name not in points))
    else:
        ends = [name for name in bounds if bounds[name].level is None and name not in points]
        left_out.add("the ends of forecast intervals", *ends)
        owned = _attach(_by_stem(bounds, left_out), columns, points, first, stems, left_out, notes)

    chosen = [_spelled(name, points) for name in wanted]
    if len(set(chosen)) < len(chosen):
        raise InputError(f"the forecast {quote(max(chosen, key=chosen.count))} is given twice")
    # A column that was asked for keeps the spelling in which it was.
    called = dict(zip(chosen, wanted, strict=True))
    rivals = [name for name in points if name not in chosen]
    if models:
        left_out.add("not asked for", *rivals)
    else:
        counters = [n for n in rivals if any(counts_rows(points[n][: len(c)], c) for c in clocks)]
        left_out.add("a count of the rows, origins or steps", *counters)
        sample = {n: _spread(points[n]) for n in (*chosen, *rivals) if n not in counters}
        kept = _plausible(sample, actual, known, _spread(series), left_out)
        called |= {name: name for name in kept}
    attached: list[str] = []
    for owner, levels in owned.items():
        names = [name for name in levels.values() if name not in points]
        attached += names if owner in called else []
        left_out.add("not asked for", *([] if owner in called else names))
    if attached:
        owners = listing([owner for owner in called if owner in owned], 5)
        notes.append(f"Read as quantiles of {owners}, and not as rivals: {listing(attached, 6)}.")
    if len(called) < 2:
        raise InputError(" ".join(["no column of numbers is left for a rival.", *left_out.notes()]))
    quantiles = {
        called[owner]: {level: columns[name] for level, name in sorted(owned[owner].items())}
        for owner in called
        if owner in owned
    }
    return Forecasts({called[name]: points[name] for name in called}, quantiles)


def _plausible(
    sample: dict[str, np.ndarray],
    actual: str | None,
    outcome: np.ndarray | None,
    series: np.ndarray,
    left_out: LeftOut,
) -> list[str]:
    """The columns after the first, the benchmark, that could be forecasts."""
    benchmark, *rivals = sample
    with np.errstate(all="ignore"):
        reasons = {
            name: _objection(name, sample, benchmark, actual, outcome, series)
            for name in rivals
            if np.isfinite(sample[name] + (0 if outcome is None else outcome)).any()
        }
        kept = [name for name in rivals if not reasons.get(name)]
        if outcome is not None:
            ends = _unnamed_intervals({name: sample[name] for name in (benchmark, *kept)}, outcome)
            reasons |= dict.fromkeys(ends, "the ends of forecast intervals")
            copies = [n for n in kept if np.array_equal(sample[n], outcome, equal_nan=True)]
            if len(copies) < len(kept):
                reasons |= dict.fromkeys(copies, "a copy of the outcome")
    for name in rivals:
        if reason := reasons.get(name):
            left_out.add(reason, name)
            left_out.doubted = True
    return [name for name in rivals if not reasons.get(name)]
