"""A user's file of forecasts or of predictors, ready for the tests.

The notes of the `Dataset` that comes back name every row and column that was left out.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from outofsample._paths import book_data
from outofsample.datasets.folder import Dataset
from outofsample.errors import InputError
from outofsample.tables._columns import about
from outofsample.tables._table import source_name
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._observations import predictor_frame
from outofsample.verdicts._reading import as_names, read_backtest
from outofsample.verdicts._sample import when
from outofsample.verdicts._units import rows_of_overlap

__all__ = ["example_file", "read_forecasts", "read_predictors"]

_EXAMPLES = (
    *("forecasts", "nested_forecasts", "cross_validation", "predictors"),
    *("volatility", "value_at_risk", "falls", "production", "production_history"),
)


def example_file(name: str) -> str:
    """The path of an example that comes with the book.

    Parameters
    ----------
    name : str
        A file of ``data/examples``, without ``.csv``.

    Examples
    --------
    >>> import os
    >>> os.path.basename(example_file("forecasts"))
    'forecasts.csv'
    """
    if name not in _EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from {', '.join(_EXAMPLES)}")
    return str(book_data("examples", f"{name}.csv"))


def _span(dates: pd.Index) -> tuple[str, str]:
    """The first and last date, or row number, as text."""
    first, last = when(dates.min()), when(dates.max())
    return (f"row {first}", f"row {last}") if dates.name == "row" else (first, last)


def _past_gaps(dates: pd.Index) -> pd.Index:
    """Months, quarters or years that skip some, as text. The tests refuse such dates otherwise."""
    if isinstance(dates, pd.PeriodIndex):
        numbers = dates.asi8
    elif isinstance(dates, pd.DatetimeIndex) and (dates.is_month_start | dates.is_month_end).all():
        numbers = dates.year * 12 + dates.month
    else:
        return dates
    return dates.astype(str) if len(set(np.diff(numbers))) > 1 else dates


def released_frame(backtest: Backtest) -> pd.DataFrame:
    """A backtest as `compare_forecasts` takes it: see `read_forecasts`."""
    frame = pd.concat([backtest.actual, backtest.forecasts], axis=1)
    series, horizon = backtest.series, rows_of_overlap(backtest)
    # The series share their positions, so that a shock that they share lines up.
    times = backtest.origin * len(backtest.clock) + backtest.date
    position = pd.factorize(times, sort=True)[0] + 1
    if ((np.diff(position) == 0) & (np.diff(series) == 0)).any():
        position = np.arange(1, len(frame) + 1) - np.searchsorted(series, series)
    name = backtest.layout.get("date", backtest.layout.get("origin", ("row",)))[0]
    dates = backtest.clock[backtest.date].rename(name)
    long = backtest.has_origins or dates.dtype.kind == "f"
    if len(backtest.names) > 1:
        frame.index = pd.MultiIndex.from_arrays(
            [backtest.names[series], position], names=["series", "period"]
        )
    elif not long or (horizon == 1 and dates.is_unique and dates.is_monotonic_increasing):
        frame.index = _past_gaps(dates)
    else:
        frame.index = pd.Index(position, name="forecast")
    frame.attrs = {"horizon": horizon, "span": backtest.span}
    return frame


def read_forecasts(
    path: Any,
    *,
    actual: str,
    benchmark: str,
    models: Sequence[str] = (),
    horizon: int | None = None,
    date: str | None = None,
    **options: Any,
) -> Dataset:
    """Read outcomes and forecasts of them, on the sample that all of them cover.

    The table has a row a date, or one of the long layouts in the guide's page on backtests.

    Parameters
    ----------
    path : str, path or frame
        A file, or a pandas or polars frame.
    actual, benchmark : str
        Column names.
    models : sequence of str
        The rivals. By default they are all the other columns that could be forecasts.
    horizon : int, optional
        Periods ahead. Where the table gives origins, it selects the forecasts made so far ahead.
    date : str, optional
        The column of dates, if it is not the first such column or ``ds``.
    **options
        `series`, `origin`, `model_column` and `drop_missing`, as in `outofsample.compare`; and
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
    backtest = read_backtest(
        path,
        actual=actual,
        benchmark=benchmark,
        models=models,
        horizon=horizon,
        date=date,
        **options,
    )
    return Dataset(released_frame(backtest), backtest.source, "user", notes=backtest.notes)


def read_predictors(
    path: Any,
    *,
    target: str,
    predictors: Sequence[str] = (),
    date: str | None = None,
    drop_missing: bool = False,
    **options: Any,
) -> Dataset:
    """Read a target and its candidate predictors, which may start and end on different dates.

    Parameters
    ----------
    path : str, path or frame
        A file, or a pandas or polars frame.
    target : str
        A column name.
    predictors : sequence of str
        By default, all the other columns of numbers. The target itself may be one.
    date : str, optional
        The column of dates, if it is not the first such column.
    drop_missing : bool
        Go on even if more than 5% of the rows lack a value or a date.
    **options
        `decimal`, `dayfirst`, `encoding` and `sheet`, as in `read_table`.

    Returns
    -------
    Dataset
        The frame has the target and then the predictors, each dated as observed. Months,
        quarters or years are periods, or text if some are skipped.

    Examples
    --------
    >>> read_predictors(example_file("predictors"), target="excess return").frame.shape[1]
    7
    """
    source = source_name(path)
    with about(source):
        frame, notes = predictor_frame(
            path, str(target), as_names(predictors), date, drop_missing, options
        )
    frame.index = _past_gaps(frame.index)
    frame.attrs = {"span": _span(frame.index[frame.iloc[:, 0].notna()])}
    return Dataset(frame, source, "user", notes=tuple(notes))
