"""A user's file of forecasts or of predictors, ready for the tests.

The notes of the `Dataset` that comes back name every row and column that was left out.
"""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import whole
from outofsample._paths import book_data
from outofsample.datasets.folder import Dataset
from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._columns import about, locate
from outofsample.tables._layout import name_key
from outofsample.tables._timeline import check_unique
from outofsample.tables.reader import Column, index_by_date, read_table

__all__ = ["example_file", "read_forecasts", "read_predictors"]

_EXAMPLES = ("forecasts", "nested_forecasts", "cross_validation", "predictors")
_DATE_NAMES = ("ds", "yyyymm", "time", "period", "month", "quarter", "year")
_INTERVAL = re.compile(r".+-(lo|hi)-\d+(\.\d+)?")
_ROW = "\0row"  # holds the file's row numbers while the rows are sorted; no file has this name


def example_file(name: str) -> str:
    """The path of an example that comes with the book.

    Parameters
    ----------
    name : {"forecasts", "nested_forecasts", "cross_validation", "predictors"}

    Examples
    --------
    >>> os.path.basename(example_file("forecasts"))
    'forecasts.csv'
    """
    if name not in _EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(_EXAMPLES)}")
    return str(book_data("examples", f"{name}.csv"))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _read(
    path: Any, names: Sequence[str], only: bool, date: str | None, options: dict[str, Any]
) -> pd.DataFrame:
    """The table with the named columns; if `only`, other faulty columns do not stop the reading."""
    if repeated := [name for at, name in enumerate(names) if name in names[:at]]:
        raise InputError(f"the column {quote(repeated[0])} is given twice")
    columns = [*map(Column, names), Column("unique_id", "text", required=False)]
    dates = [Column(date, "date")] if date else []
    try:
        return read_table(path, columns=columns + dates, **options)
    except InputError:
        if not only:
            raise
        # The other columns need not be understood, provided that the dates can be found.
        dates = dates or [Column("date", "date", _DATE_NAMES, required=False)]
        columns += [*dates, Column("cutoff", "date", required=False)]
        frame = read_table(path, columns=columns, others="drop", **options)
        if dates[0].name not in frame:
            raise
        return frame


def _other_series(frame: pd.DataFrame, taken: Sequence[str], chosen: bool, notes: list) -> list:
    """The remaining columns of numbers, unless the user has chosen; notes on all the others."""
    left_out: dict[str, list[str]] = {}
    usable = []
    for name, values in frame.items():
        if name in taken or name == _ROW:
            continue
        if chosen:
            reason = "not asked for"
        elif values.isna().all():
            reason = "empty"
        elif values.dtype.kind != "f":
            reason = "not numbers"
        elif _INTERVAL.fullmatch(str(name)):
            reason = "the ends of forecast intervals"
        elif abs(values.iloc[0]) % 1 == 0 and set(values.diff().iloc[1:].unique()) in ({1}, {-1}):
            reason = "a count of the rows"
        else:
            usable.append(name)
            continue
        left_out.setdefault(reason, []).append(str(name))
    notes += [f"Left out as {why}: {listing(names, 50)}." for why, names in left_out.items()]
    return usable


def _refuse_holes(frame: pd.DataFrame, wanted: np.ndarray, hint: str) -> None:
    """Every cell marked in `wanted` must hold a finite number."""
    values = frame.drop(columns=_ROW)
    faults = np.argwhere(wanted & ~np.isfinite(values.to_numpy()))
    if len(faults):
        row, column = faults[0]
        what = "missing" if np.isnan(values.iat[row, column]) else "infinite"
        label = frame.index[row]
        parts = label if isinstance(label, tuple) else () if frame.index.name == "row" else (label,)
        when = f" ({', '.join(str(p).removesuffix(' 00:00:00') for p in parts)})" if parts else ""
        more = f", as are {len(faults) - 1:,} more" if len(faults) > 1 else ""
        raise InputError(
            f"row {frame[_ROW].iloc[row]}{when}, column {quote(values.columns[column])}: "
            f"the value is {what} inside the sample{more}. {hint}"
        )
    sizes = values.abs().where(np.broadcast_to(wanted, values.shape)).max()
    if (extreme := (sizes > 1e100) | sizes.between(0, 1e-100, inclusive="neither")).any():
        raise InputError(
            f"the largest value of column {quote(extreme.idxmax())} is above 1e100 or below "
            "1e-100 in size, where its square cannot be trusted; rescale it"
        )


def _inside(present: pd.DataFrame) -> np.ndarray:
    """For each cell, whether it lies from its column's first value to its last, in its series."""
    if present.index.nlevels == 1:
        return (present.cummax() & present[::-1].cummax()[::-1]).to_numpy()
    after, before = (p.groupby(level=0, sort=False).cummax() for p in (present, present[::-1]))
    return after.to_numpy(bool) & before.to_numpy(bool)[::-1]


def _common_sample(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The rows that every column covers."""
    present = frame.drop(columns=_ROW).notna()
    inside = _inside(present)
    common = np.asarray(inside.all(axis=1))
    short = listing(present.columns[~inside.all(axis=0)].tolist(), 10)
    if not common.any():
        raise InputError(f"no row has a value in every column; see {short}")
    hint = "Fill it in, or choose the rival forecasts with --models."
    _refuse_holes(frame, common[:, None], hint)
    if not common.all():
        notes.append(
            f"The forecasts are compared on their common sample, {common.sum():,} of "
            f"{len(frame):,} rows. The other rows come before the first or after the last value "
            f"of {short}."
        )
        if frame.index.nlevels > 1:
            lost = frame.index.unique(0).difference(frame.index[common].unique(0)).tolist()
            notes += [f"No row is left of the series {listing(lost, 10)}."] if lost else []
    return frame.loc[common, present.columns]


def _long_layout(
    frame: pd.DataFrame, keys: dict[str, str], horizon: int | None, notes: list[str]
) -> tuple[pd.DataFrame, int]:
    """Rows in order of series, origin and date; and over how many rows the forecasts overlap."""
    check_unique(frame, list(keys.values()))
    times = [keys[key] for key in ("cutoff", "ds") if key in keys]
    if len({frame[name].dtype.kind for name in times}) > 1 or any(
        frame[name].dtype.kind not in "fM" for name in times
    ):
        raise InputError(f"{' and '.join(map(quote, times))} must hold dates, or only numbers")
    ids = frame[keys["unique_id"]] if "unique_id" in keys else pd.Series("", frame.index)
    series = pd.factorize(ids, sort=True)[0]
    ranks, clock = pd.factorize(pd.concat([frame[name] for name in times]), sort=True)
    origin, due = series * len(clock) + ranks.reshape(len(times), -1)[[0, -1]]
    order = np.lexsort([due, origin])
    frame, origin, due = frame.iloc[order], origin[order], due[order]

    overlap = horizon or 1
    if "cutoff" in keys:
        if (late := due <= origin).any():
            raise InputError(f"row {frame.index[late.argmax()]}: ds is not later than cutoff")
        steps = np.arange(1, len(frame) + 1) - np.searchsorted(origin, origin)
        if steps.max() > 1 and horizon:
            if horizon > steps.max():
                raise InputError(f"the horizon is {horizon}, but no cutoff has that many forecasts")
            kept = steps == horizon
            if np.ptp(np.unique(origin, return_counts=True)[1]):
                notes.append("Cutoffs differ in their number of rows; each row counts as a step.")
            notes.append(
                f"Kept the {kept.sum():,} of {len(frame):,} rows that are "
                f"{_count(horizon, 'step')} after their cutoff."
            )
            frame, origin, due, overlap = frame[kept], origin[kept], due[kept], 1
        elif steps.max() > 1:
            notes.append(f"Steps 1 to {steps.max()} are pooled. To test one, give --horizon.")
        # A forecast's error is correlated with those of the forecasts made before it falls due.
        overlap = max(overlap, int((np.searchsorted(origin, due) - np.arange(len(frame))).max()))
    else:
        _note_gaps(frame, series[order], due, notes)
    levels = [ids[frame.index].rename("series"), *(frame[name] for name in times)]
    frame = frame.drop(columns=list(keys.values()))
    return frame.set_axis(pd.MultiIndex.from_arrays(levels)), overlap


def _note_gaps(frame: pd.DataFrame, series: np.ndarray, ranks: np.ndarray, notes: list) -> None:
    """Say where a series skips a date that another series has."""
    skips = np.flatnonzero((np.diff(series) == 0) & (np.diff(ranks) > 1))
    if skips.size:
        rows = listing(frame.index[skips].tolist(), 5)
        notes.append(f"A series has a gap after row {rows}; its rows are taken as consecutive.")


def _span(dates: pd.Index) -> tuple[str, str]:
    """The first and last date, or row number, as text."""
    first, last = (
        f"{end:.15g}" if isinstance(end, float) else str(end).removesuffix(" 00:00:00")
        for end in (dates.min(), dates.max())
    )
    return (f"row {first}", f"row {last}") if dates.name == "row" else (first, last)


def read_forecasts(
    path: str | os.PathLike[str],
    *,
    actual: str,
    benchmark: str,
    models: Sequence[str] = (),
    horizon: int | None = None,
    date: str | None = None,
    **options: Any,
) -> Dataset:
    """Read outcomes and forecasts of them, on the sample that all of them cover.

    The file has a row a date, or the long layout of a cross-validation: ``unique_id``, ``ds``
    and perhaps ``cutoff``, then the outcome and the forecasts.

    Parameters
    ----------
    path : str or path
    actual, benchmark : str
        Column names.
    models : sequence of str
        The rivals. By default they are all the other columns of numbers.
    horizon : int, optional
        Periods ahead. Where each cutoff has several steps, it selects one of them.
    date : str, optional
        The column of dates, if it is not the first such column or ``ds``.
    **options
        `decimal`, `dayfirst`, `encoding` and `sheet`, as in `read_table`.

    Returns
    -------
    Dataset
        The frame has the outcome, the benchmark and then the rivals. Several series are indexed
        by (series, position in time). ``frame.attrs`` has the ``span`` of the dates, and the
        ``horizon`` for `compare_forecasts`: the number of rows over which forecasts overlap.

    Examples
    --------
    >>> data = read_forecasts(example_file("forecasts"), actual="actual", benchmark="past year")
    >>> list(data.frame)[:3]
    ['actual', 'past year', 'last month']
    """
    horizon = None if horizon is None else whole("horizon", horizon)
    names = [actual, benchmark, *models]
    frame = _read(path, names, bool(models), date, options)
    file, notes = frame.attrs["file"], list(frame.attrs["notes"])
    spare = [name for name in frame.columns if name not in names]
    layout = [Column(name, required=False) for name in ("unique_id", "cutoff", "ds")]
    frame[_ROW] = frame.index
    with about(file):
        keys = {column.name: spare[at] for at, column in locate(spare, layout).items()}
        dated = [n for n in spare if frame[n].dtype.kind == "M" and name_key(n) != "cutoff"]
        if date or (dated and "ds" not in keys):
            keys["ds"] = date or dated[0]
        several = "unique_id" in keys and frame["unique_id"].nunique() > 1
        if several and "ds" not in keys:
            raise InputError("unique_id names several series, but no column ds gives their dates")
        long = "ds" in keys and (several or "cutoff" in keys or frame[keys["ds"]].dtype.kind != "M")
        if long:
            frame, horizon = _long_layout(frame, keys, horizon, notes)
    if not long:
        try:
            frame = index_by_date(frame, date)
        except InputError as error:
            if dated and frame[dated[0]].duplicated().mean() > 0.25:
                hint = "If the file holds several series, call the column that names them unique_id"
                raise InputError(f"{error}. {hint}") from None
            raise
        notes = list(frame.attrs["notes"])
    with about(file):
        names += _other_series(frame, names, bool(models), notes)
        if len(names) < 3:
            raise InputError(" ".join(["no column of numbers is left for a rival.", *notes]))
        frame = _common_sample(frame[[*names, _ROW]], notes)
    span = _span(frame.index.get_level_values(-1))
    if long:
        series, dates = frame.index.get_level_values(0), frame.index.get_level_values(-1)
        position = frame.groupby(level=0, sort=False).cumcount().to_numpy() + 1
        if series.nunique() > 1:
            frame.index = pd.MultiIndex.from_arrays([series, position], names=["series", "period"])
        elif dates.is_unique and dates.is_monotonic_increasing and horizon == 1:
            frame.index = dates
        else:
            frame.index = pd.Index(position, name="forecast")
    frame.attrs = {"horizon": horizon or 1, "span": span}
    return Dataset(frame, file, "user", notes=tuple(notes))


def read_predictors(
    path: str | os.PathLike[str],
    *,
    target: str,
    predictors: Sequence[str] = (),
    date: str | None = None,
    **options: Any,
) -> Dataset:
    """Read a target and its candidate predictors, which may start and end on different dates.

    Parameters
    ----------
    path : str or path
    target : str
        A column name.
    predictors : sequence of str
        By default, all the other columns of numbers. The target itself may be one.
    date : str, optional
        The column of dates, if it is not the first such column.
    **options
        `decimal`, `dayfirst`, `encoding` and `sheet`, as in `read_table`.

    Returns
    -------
    Dataset
        The frame has the target and then the predictors, each dated as observed.

    Examples
    --------
    >>> read_predictors(example_file("predictors"), target="excess return").frame.shape[1]
    7
    """
    names = [target, *(name for name in predictors if name != target)]
    frame = _read(path, names, bool(predictors), date, options)
    file = frame.attrs["file"]
    frame[_ROW] = frame.index
    frame = index_by_date(frame, date)
    notes = list(frame.attrs["notes"])
    with about(file):
        names += _other_series(frame, names, bool(predictors), notes)
        if target in predictors:
            names.append(f"last {target}")
            frame[names[-1]] = frame[target]
        if len(names) < 2:
            raise InputError(" ".join(["no column of numbers is left for a predictor.", *notes]))
        inside = _inside(frame[names].notna())
        if not inside[:, 0].any():
            raise InputError(f"the column {quote(target)} is empty")
        # Each outcome is paired with the predictors of the row before.
        used = inside[:, 0] | np.append(inside[1:, 0], False)
        hint = "Fill it in, or choose the predictors with --predictors."
        _refuse_holes(frame[[*names, _ROW]], inside & used[:, None], hint)
    span = _span(frame.index[inside[:, 0]])
    if not used.all():
        notes.append(
            f"Left out {_count(int((~used).sum()), 'row')} before or after the values of "
            f"{quote(target)}, which run from {span[0]} to {span[1]}."
        )
    frame = frame.loc[used, names]
    frame.attrs = {"span": span}
    return Dataset(frame, file, "user", notes=tuple(notes))
