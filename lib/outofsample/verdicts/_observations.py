"""Tables of observations with no forecasts in them: predictors, and training data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._columns import ROW_LABELS, about
from outofsample.tables._layout import name_key
from outofsample.tables._table import Table, source_name
from outofsample.tables._typed import Times
from outofsample.verdicts import _clock, _rows, _sample
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._dating import combine, find_dating
from outofsample.verdicts._keys import Keys, find_keys, series_of
from outofsample.verdicts._reading import as_names, number_columns, refuse_repeats
from outofsample.verdicts._rivals import LeftOut, counts_rows
from outofsample.verdicts._sample import Losses, count, when


def _dated_rows(
    table: Table, spare: list[str], date: str | None, telling: np.ndarray, losses: Losses
) -> tuple[np.ndarray, pd.Index, tuple[str, ...]]:
    """One series' rows from oldest to newest, their dates, and the columns that gave those."""
    dating = find_dating(table, spare, date, None, origins=False)
    times = dating.date
    # A predictor may be called month or time; a counter is a date only if it does not repeat.
    if times is None or (times.counts and date is None and len(times.values) < 0.9 * len(table)):
        table.notes.append(
            "No column holds dates, so the rows are taken to run from oldest to newest."
        )
        return np.arange(len(table)), pd.Index(table.rows, name="row"), ()
    keys = Keys(*series_of(table, ()), times, columns={"date": dating.date_columns})
    rows = np.flatnonzero(~_rows.blank_keys(table, keys, losses))
    _rows.second_hour(keys, (), [telling], table.notes)
    assert keys.date is not None
    times = keys.date.take(rows)
    hint = "The table must hold one series, with a row a date"
    _rows.refuse_duplicates(table, keys, times.codes, rows, hint)
    if (steps := np.diff(times.codes) < 0).any():
        order = "newest first" if steps.all() else "out of order"
        table.notes.append(f"The rows are {order}, and were sorted by date.")
    periods = _clock.periods(times)
    index = pd.Index(times.values) if periods is None else periods
    return rows[np.argsort(times.codes)], index.rename(dating.date_columns[0]), dating.date_columns


def predictor_frame(
    source: Any,
    target: str,
    predictors: list[str],
    date: str | None,
    drop_missing: bool,
    reading: Mapping[str, Any],
) -> tuple[pd.DataFrame, list[str]]:
    """A target and its predictors on their dates, and the notes on reading them."""
    asked = [target, *(name for name in predictors if name != target)]
    refuse_repeats([*asked, *as_names(date or None)])
    table = Table(source, [*asked, *as_names(date or None)], **reading)
    notes, losses, left_out = table.notes, Losses(), LeftOut()
    found = dict(zip(map(table.find, asked), asked, strict=True))
    columns = {asked: table.numbers(name) for name, asked in found.items()}
    spare = [name for name in table.names if name not in found]
    date = table.find(date) if date else None
    rows, index, dated = _dated_rows(table, spare, date, columns[target], losses)
    spare = [name for name in spare if name not in dated]
    notes += [ROW_LABELS] if table.row_labels else []
    if predictors:
        left_out.add("not asked for", *spare)
    else:
        remedy = "name the predictors with --predictors"
        for name, values in number_columns(table, spare, left_out, remedy).items():
            if counts_rows(values[rows][:5000], np.arange(len(rows))[:5000]):
                left_out.add("a count of the rows (--predictors keeps it as a trend)", name)
            else:
                columns[name] = values
    notes += left_out.notes()
    if target in predictors:
        columns[f"last {target}"] = columns[target]
    if len(columns) < 2:
        raise InputError(" ".join(["no column of numbers is left for a predictor.", *notes]))
    columns = {name: values[rows] for name, values in columns.items()}
    numbers, time = table.rows[rows], np.arange(len(rows))

    def place(at: int) -> str:
        return f"row {numbers[at]}" + f" ({when(index[at])})" * bool(dated)

    spans = {
        name: np.ones(len(rows), dtype=bool)
        if _sample.is_complete(values, name, place)
        else _sample.inside(~np.isnan(values), np.zeros_like(time), time)
        for name, values in columns.items()
    }
    if not spans[target].any():
        raise InputError(f"the column {quote(target)} is empty")
    # Each outcome is paired with the predictors of the row before.
    used = spans[target] | np.append(spans[target][1:], False)
    if not used.all():
        first, last = index[spans[target]][[0, -1]]
        notes.append(
            f"Left out {count(int((~used).sum()), 'row')} before or after the values of "
            f"{quote(target)}, which run from {'row ' * (not dated)}{when(first)} to {when(last)}."
        )
    _sample.check_gaps(index[used], numbers[used], losses, notes)
    holes = {name: used & spans[name] & np.isnan(values) for name, values in columns.items()}
    used &= ~_sample.add_holes(holes, place, losses)
    remedy = "; or name the predictors that are complete with --predictors"
    losses.settle(int(used.sum()), allowed=drop_missing, remedy=remedy, notes=notes)
    if losses.lost:
        notes[-1] += " The outcome after a gap is paired with the last predictors before it."
    frame = pd.DataFrame(columns, index)
    return frame if used.all() else frame[used], notes


@dataclass(frozen=True, eq=False)
class History:
    """The training data of a backtest's series, in order of series and time.

    `series` holds positions in the backtest's `names`, and every one occurs. `values` is NaN where
    a cell is empty, so that seasonal lags stay aligned.
    """

    values: np.ndarray
    series: np.ndarray
    dates: np.ndarray
    source: str
    notes: tuple[str, ...]


def _history_column(table: Table, spare: Sequence[str], backtest: Backtest) -> str:
    """The column of values, when none has the outcome's name."""
    numbers = [name for name in spare if table.kind(name) == "number"]
    if len(numbers) != 1:
        name = "y" if backtest.actual is None else str(backtest.actual.name)
        raise InputError(
            f"it is not clear which column holds the past values; call it {quote(name)}. "
            f"The columns are {listing(table.names, 25)}"
        )
    return numbers[0]


def read_history(table: Any, backtest: Backtest, **reading: Any) -> History:
    """Read the data on which a backtest's models were trained.

    The table is long, with the backtest's names for its columns or any that can be inferred; or
    it has a column a series. Rows from a series' first forecast date on are left out.
    """
    source = source_name(table)
    actual = "y" if backtest.actual is None else str(backtest.actual.name)
    with about(source):
        cells = Table(table, [actual], **reading)
        values, series, times = _history_cells(cells, backtest, actual)
        known = (series >= 0) & (times.codes >= 0)
        dates, notes = times.values[times.codes], cells.notes
        starts = backtest.starts
        alike = starts is not None and starts.dtype.kind == dates.dtype.kind
        if alike and starts is not None and (late := known & (dates >= starts[series])).any():
            notes.append(
                f"Left out {count(int(late.sum()), 'row')} of the history, from the first date "
                "that was forecast."
            )
            known &= ~late
        seen = np.bincount(series[known & np.isfinite(values)], minlength=len(backtest.names)) > 0
        if not seen.all():
            whose = f" of the series {listing(backtest.names[~seen].tolist(), 5)}"
            raise InputError(
                f"there are no values{whose * (len(seen) > 1)} from before the first forecast"
            )
        rows = np.flatnonzero(known)
        rows = rows[np.argsort(combine(series[rows], times.codes[rows]), kind="stable")]
        return History(values[rows], series[rows], dates[rows], source, tuple(notes))


def _history_cells(
    table: Table, backtest: Backtest, actual: str
) -> tuple[np.ndarray, np.ndarray, Times]:
    """The values, their series among the backtest's (or -1) and their dates."""
    layout, names = backtest.layout, backtest.names
    columns = {name_key(name): name for name in table.names}
    wide = [columns.get(name_key(name)) for name in names]
    by_column = not table.has(actual) and all(wide)
    value = table.find(actual) if table.has(actual) else None
    named = layout.get("series", ())
    series = [table.find(name) for name in named] if all(map(table.has, named)) else []
    dated = layout.get("date", ())
    date = table.find(dated[0]) if len(dated) == 1 and table.has(dated[0]) else None
    spare = [name for name in table.names if name not in (value, date, *series, *wide)]
    outcome = None if value is None else table.numbers(value)
    keys, _ = find_keys(table, spare, outcome, date=date, series=series, origins=False)
    assert keys.date is not None
    times = keys.date
    if not keys.columns["date"]:
        times = Times(times.codes, times.values.astype(np.int64))
    if by_column:
        values = np.concatenate([table.numbers(str(name)) for name in wide])
        every = Times(np.tile(times.codes, len(wide)), times.values)
        return values, np.repeat(np.arange(len(wide)), len(table)), every
    if outcome is None:
        free = [name for name in spare if name not in keys.used()]
        outcome = table.numbers(_history_column(table, free, backtest))
    second = _rows.second_hour(keys, (), [outcome], table.notes)
    times = times if second is None else keys.date
    rows = np.flatnonzero((keys.series >= 0) & (times.codes >= 0))
    hint = "The history must have one row for each series and date"
    _rows.refuse_duplicates(table, keys, combine(keys.series, times.codes)[rows], rows, hint)
    if len(names) == 1 and len(keys.names) == 1:
        return outcome, keys.series, times
    return outcome, np.append(names.get_indexer(keys.names), -1)[keys.series], times
