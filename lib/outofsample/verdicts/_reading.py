"""From a user's table, whatever its layout, to a `Backtest`."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import whole
from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._columns import ROW_LABELS, about, unknown_column
from outofsample.tables._layout import name_key
from outofsample.tables._table import Table, source_name
from outofsample.tables._typed import Times
from outofsample.verdicts import _model_column, _rows, _sample
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._clock import Timing
from outofsample.verdicts._dating import agreement, combine, is_whole
from outofsample.verdicts._keys import Keys, find_keys
from outofsample.verdicts._quantiles import parse
from outofsample.verdicts._rivals import Forecasts, LeftOut, choose_forecasts, has_only_quantiles
from outofsample.verdicts._sample import Losses, when


def as_names(names: Any) -> list[str]:
    """One name or several, as a list of text."""
    if names is None:
        return []
    return [str(name) for name in (names if pd.api.types.is_list_like(names) else [names])]


def refuse_repeats(names: Sequence[str]) -> None:
    """A column can play only one part."""
    if repeated := [name for at, name in enumerate(names) if name in names[:at]]:
        raise InputError(f"the column {quote(repeated[0])} is given twice")


def number_columns(
    table: Table, names: Sequence[str], left_out: LeftOut, remedy: str
) -> dict[str, np.ndarray]:
    """Those of some columns that hold numbers. A slip in one stops the reading; codes do not."""
    columns = {}
    for name in names:
        if table.kind(name) != "number":
            left_out.add("not numbers", name)
            continue
        try:
            values = table.numbers(name)
        except InputError as error:
            values, filled = table.legible(name), table.labels(name)[0] >= 0
            slip = np.isfinite(values).sum() >= 0.8 * filled.sum() and not is_whole(values)
            if (
                slip
                or "is not a number (" not in str(error)
                and "is not a number;" not in str(error)
            ):
                raise InputError(f"{error}. To do without the column, {remedy}") from None
            left_out.add("not numbers", name)
            continue
        if np.isnan(values[0]) and np.isnan(values).all():
            left_out.add("empty", name)
        else:
            table.check_name(name)
            columns[name] = values
    return columns


def _rejoined(names: list[str], table: Table) -> list[str]:
    """Names, with any that was split at its own commas put together again."""
    for start, stop in combinations(range(len(names) + 1), 2):
        joined = ",".join(names[start:stop])
        if stop > start + 1 and not table.has(names[start]) and table.has(joined):
            return _rejoined([*names[:start], table.find(joined), *names[stop:]], table)
    return names


def read_backtest(
    table: Any,
    *,
    actual: str | None,
    benchmark: str,
    models: Sequence[str] = (),
    horizon: int | None = None,
    series: Sequence[str] = (),
    origin: str | None = None,
    model_column: str | None = None,
    drop_missing: bool = False,
    date: str | None = None,
    **reading: Any,
) -> Backtest:
    """Read a path, or a pandas or polars frame. With no `actual`, the columns hold losses.

    The guide's page on backtests gives the layouts and the rules. `origin` may be "none", to stop
    the search for one. `reading` takes `decimal`, `dayfirst`, `encoding` and `sheet`.
    """
    horizon = None if horizon is None else whole("horizon", horizon, minimum=0)
    actual, benchmark = None if actual is None else str(actual), str(benchmark)
    models, series = as_names(models), as_names(series)
    given = {"date": date, "origin": origin, "model": model_column}
    named = {part: str(name) for part, name in given.items() if name not in (None, "")}
    wanted = [*as_names(actual), benchmark, *models]
    refuse_repeats([*wanted, *series, *named.values()])
    source = source_name(table)
    with about(source):
        cells = Table(table, [*wanted, *series, *named.values()], **reading)
        reader = _Reader(cells, actual, benchmark, models)
        reader.find_layout(series, named)
        return reader.assemble(source, horizon, drop_missing)


class _Reader:
    """One reading. After `find_layout`, every array has an entry for each of the rows `at`."""

    keys: Keys
    forecasts: Forecasts

    def __init__(self, table: Table, actual: str | None, benchmark: str, models: list[str]) -> None:
        self.table, self.actual, self.benchmark, self.models = table, actual, benchmark, models
        self.notes, self.left_out, self.losses = table.notes, LeftOut(), Losses()
        self.at = np.arange(len(table))
        self.outcome: np.ndarray | None = None
        self.second: np.ndarray | None = None

    def find_layout(self, series: list[str], named: dict[str, str]) -> None:
        table = self.table
        origins = table.has("none") or named.get("origin", "").lower() != "none"
        named = {p: table.find(name) for p, name in named.items() if origins or p != "origin"}
        series = [table.find(name) for name in series]
        self.models = _rejoined(self.models, table)
        wanted = [*as_names(self.actual), self.benchmark, *self.models]
        found = {name: table.find(name) for name in wanted if table.has(name)}
        refuse_repeats(taken := [*found.values(), *series, *named.values()])
        spare = [name for name in table.names if name not in taken]
        model = self._find_models(named.get("model"), [n for n in wanted if n not in found], spare)
        columns = {name: table.numbers(name) for name in found.values()}
        if self.actual in found:
            self.outcome = columns.pop(found[self.actual])
        level = model and _model_column.find_level_column(table, spare)
        spare = [name for name in spare if name not in (model, level)]
        others = [table.labels(name)[0] for name in (model, level) if name]
        given = {part: named.get(part) for part in ("date", "origin")}
        keys, repeated = find_keys(
            table, spare, self.outcome, **given, series=series, origins=origins, others=others
        )
        self.keys = keys
        if repeated and model is None and table.kind(repeated[0]) == "text":
            base = columns.get(found.get(self.benchmark, ""))
            if agreement(combine(*keys.codes()), base) > 0.98:
                model = repeated[0]
                others = [table.labels(model)[0]]
        if model:
            keys.columns["model"] = (model, level) if level else (model,)
        self.notes += _rows.misspelt_series(keys)
        if table.row_labels:
            self.notes.append(ROW_LABELS)

        spare = [name for name in spare if name not in keys.used()]
        if self.models and not model:
            unasked = [name for name in spare if not parse(name)]
            self.left_out.add("not asked for", *unasked)
            for name in set(spare).difference(unasked):
                if table.kind(name) == "number":
                    columns[name] = table.legible(name)
        else:
            remedy = "delete it" if model else "name the rivals with --models"
            columns |= number_columns(table, spare, self.left_out, remedy)
        columns = {name: columns[name] for name in table.names if name in columns}

        blank = _rows.blank_keys(
            table, keys, self.losses, **({"model": others[0]} if model else {})
        )
        telling = [*columns.values(), *([] if self.outcome is None else [self.outcome])]
        self.second = _rows.second_hour(keys, others, telling, self.notes)
        if model:
            columns = self._spread(columns, blank, others)
        elif blank.any():
            self._keep(np.flatnonzero(~blank))
            columns = {name: values[self.at] for name, values in columns.items()}
        self.forecasts = choose_forecasts(
            columns,
            benchmark=self.benchmark,
            models=self.models,
            actual=self.actual,
            outcome=self.outcome,
            series=self.keys.series,
            clocks=self.keys.clocks(5000),
            left_out=self.left_out,
            notes=self.notes,
        )
        self.notes += self.left_out.notes()

    def _find_models(self, model: str | None, absent: list[str], spare: list[str]) -> str | None:
        """The column of model names, which must hold every name that is not a column's."""
        table = self.table
        absent = [n for n in absent if n == self.actual or not has_only_quantiles(n, spare)]
        if model is None and absent:
            model = _model_column.find_model_column(table, spare, absent)
        labels = [] if model is None else list(table.labels(model)[1])
        for name in absent:
            if name_key(name) not in map(name_key, labels):
                error = unknown_column(name, table.names + labels)
                if model is None or name == self.actual:
                    raise unknown_column(name, table.names)
                hint = str(error).partition(".")[2].partition(" The columns")[0]
                raise InputError(
                    f"there is no model {quote(name)} in column {quote(model)}.{hint} "
                    f"The models are {listing(labels, 25)}"
                )
        return model

    def _keep(self, rows: np.ndarray) -> None:
        self.at, self.keys = self.at[rows], self.keys.take(rows)
        self.outcome = None if self.outcome is None else self.outcome[rows]
        self.second = None if self.second is None else self.second[rows]

    def _spread(
        self, columns: dict[str, np.ndarray], blank: np.ndarray, others: list[np.ndarray]
    ) -> dict[str, np.ndarray]:
        """Turn a row a model into a column a model."""
        table, keys = self.table, self.keys
        model, level = keys.columns["model"][0], next(iter(keys.columns["model"][1:]), None)
        used = np.flatnonzero(~blank)
        if not keys.columns["date"] and keys.origin is None and len(keys.names) == 1:
            order = pd.Series(combine(*others))
            turn = order.groupby(order).cumcount().to_numpy()
            keys.date = Times(turn, table.rows[: turn.max() + 1])
        key = combine(*keys.codes(), *([] if self.second is None else [self.second]))[used]
        cell = np.full(len(table), -1)
        cell[used], distinct = pd.factorize(key)
        _rows.refuse_duplicates(table, keys, combine(cell, *others)[used], used)
        first = np.zeros(len(distinct), dtype=np.int64)
        first[cell[used][::-1]] = used[::-1]
        wide, unused = _model_column.spread(table, columns, cell, first, model, level)
        self.left_out.add("not the forecasts", *unused)
        if self.outcome is not None:
            known = used[~np.isnan(self.outcome[used])]
            outcome = np.full(len(first), np.nan)
            outcome[cell[known][::-1]] = self.outcome[known][::-1]
            differs = ~np.isclose(outcome[cell[known]], self.outcome[known], rtol=1e-5, atol=0)
            if differs.any():
                at = known[np.argmax(differs)]
                raise InputError(
                    f"rows {table.rows[first[cell[at]]]} and {table.rows[at]} forecast the same "
                    f"outcome, but differ in column {quote(str(self.actual))}; make them agree"
                )
        self._keep(first)
        if self.outcome is not None:
            self.outcome = outcome
        elif self.actual is not None:
            self.outcome = wide.pop(next(n for n in wide if name_key(n) == name_key(self.actual)))
        self.notes.append(f"The column {quote(model)} is read as the names of the forecasts.")
        return wide

    def _place(self, rows: np.ndarray, timing: Timing) -> Callable[[int], str]:
        """A function that names one of `rows` in a message."""

        def place(position: int) -> str:
            at = rows[position]
            parts = [self.keys.names[self.keys.series[at]]] if len(self.keys.names) > 1 else []
            if self.keys.columns["date"]:
                parts.append(when(timing.clock[timing.date[at]]))
            return f"row {self.table.rows[self.at[at]]}" + f" ({', '.join(parts)})" * bool(parts)

        return place

    def _order(self, timing: Timing, has_origins: bool) -> np.ndarray | None:
        """The rows in order of series, origin and date. None if they are so already."""
        origin = [timing.origin] if has_origins else []
        second = [] if self.second is None else [self.second]
        key = combine(self.keys.series, *origin, timing.date, *second)
        if (key[1:] > key[:-1]).all():
            return None
        if self.keys.origin and self.keys.date:  # Two origins may fall in one period.
            key = combine(key, self.keys.origin.codes)
        order = np.argsort(key, kind="stable")
        if not np.diff(key[order]).all():
            _rows.refuse_duplicates(self.table, self.keys, key, self.at)
        if len(self.keys.names) == 1 and not has_origins:
            how = "newest first" if (key[1:] < key[:-1]).all() else "out of order"
            self.notes.append(f"The rows are {how}, and were sorted by date.")
        return order

    def _usable(
        self, rows: np.ndarray, timing: Timing, whole: bool, has_origins: bool
    ) -> np.ndarray:
        """Those of `rows` that every column covers. If `whole`, they are all the rows, in order."""
        keys, place = self.keys, self._place(rows, timing)
        columns = {} if self.outcome is None else {str(self.actual): self.outcome}
        columns |= self.forecasts.points
        every = self._place(np.arange(len(self.at)), timing)
        present = {
            name: ~np.isnan(values if whole else values[rows])
            for name, values in columns.items()
            if not _sample.is_complete(values, name, every)
        }
        common = np.ones(len(rows), dtype=bool)
        if present:
            series, date = keys.series[rows], timing.date[rows]
            spans = {name: _sample.inside(flags, series, date) for name, flags in present.items()}
            common = np.logical_and.reduce(list(spans.values()))
            short = listing([name for name, flags in spans.items() if not flags.all()], 10)
            if not common.any():
                raise InputError(
                    f"no row has a value in every column; see {short}, and name the rivals with "
                    "--models"
                )
            if not common.all():
                self.notes.append(
                    f"The forecasts are compared on their common sample, {common.sum():,} of "
                    f"{len(rows):,} rows. The other rows come before the first or after the last "
                    f"value of {short}."
                )
        if not has_origins:
            self._check_gaps(rows[common], timing)
        elif timing.step.min() < 0 and (early := (timing.step[rows] < 0) & common).any():
            cause = f"{place(int(np.argmax(early)))} is dated before its origin"
            more = f", as are {early.sum() - 1:,} more" if early.sum() > 1 else ""
            self.losses.add(int(early.sum()), cause + more)
            common &= ~early
        if present:
            holes = {name: common & ~flags for name, flags in present.items()}
            common &= ~_sample.add_holes(holes, place, self.losses)
        return rows if common.all() else rows[common]

    def _check_gaps(self, rows: np.ndarray, timing: Timing) -> None:
        numbers, date = self.table.rows[self.at[rows]], timing.date[rows]
        if len(self.keys.names) == 1:
            _sample.check_gaps(timing.clock[date], numbers, self.losses, self.notes)
            return
        skips = np.flatnonzero((np.diff(self.keys.series[rows]) == 0) & (np.diff(date) > 1))
        if 0 < len(skips) < len(rows) / 2:  # With more, the series only keep different calendars.
            self.notes.append(
                f"A series has a gap after row {listing(numbers[skips].tolist(), 5)}."
            )

    def assemble(self, source: str, horizon: int | None, drop_missing: bool) -> Backtest:
        keys, notes = self.keys, self.notes
        timing, has_origins = _rows.find_timing(keys, self.outcome, horizon, notes)
        order = self._order(timing, has_origins)
        rows = np.arange(len(self.at)) if order is None else order
        kept = _rows.at_horizon(timing, horizon, notes)
        if kept is not None:
            rows = rows[kept[rows]]
        rows = self._usable(rows, timing, order is None and kept is None, has_origins)
        several = len(self.forecasts.points) > 2
        remedy = "; or name the rivals that are complete with --models" if several else ""
        self.losses.settle(len(rows), allowed=drop_missing, remedy=remedy, notes=notes)
        whole = order is None and len(rows) == len(self.at)

        def take(values: np.ndarray) -> np.ndarray:
            return values if whole else values.take(rows)

        series, names = take(keys.series), keys.names
        starts = None
        if keys.date and keys.columns["date"]:
            earliest = np.full(len(names), len(keys.date.values) - 1)
            np.minimum.at(earliest, keys.series, keys.date.codes)
            starts = keys.date.values[earliest]
        if not whole and not (left := np.bincount(series, minlength=len(names)) > 0).all():
            notes.append(f"No row is left of the series {listing(names[~left].tolist(), 10)}.")
            series, names = (np.cumsum(left) - 1)[series], names[left]
            starts = None if starts is None else starts[left]
        date = take(timing.date)
        ends = timing.clock[[date.min(), date.max()]]
        if keys.date and keys.columns["date"] and not isinstance(ends, pd.PeriodIndex):
            codes = take(keys.date.codes)
            ends = keys.date.values[[codes.min(), codes.max()]]
        undated = not keys.columns["date"] and not keys.origin and len(keys.names) == 1
        first, last = ("row " * undated + when(end) for end in ends)
        # A column at a time, so that a large table is never held twice.
        self.table.forget()
        points = self.forecasts.points
        for name in points:
            points[name] = take(points[name])
        return Backtest(
            actual=None
            if self.outcome is None
            else pd.Series(take(self.outcome), name=self.actual, copy=False),
            forecasts=pd.DataFrame(points, copy=False),
            quantiles=self._quantiles(take),
            series=series,
            names=names,
            date=date,
            origin=take(timing.origin),
            step=take(timing.step),
            has_origins=has_origins,
            clock=timing.clock,
            unit=timing.unit,
            span=(first, last),
            starts=starts,
            layout={part: names for part, names in keys.columns.items() if names},
            overlap=max(horizon or 1, 1) if kept is None else 1,
            rows=self.table.rows[take(self.at)],
            source=source,
            notes=tuple(notes),
        )

    def _quantiles(self, take: Callable[[np.ndarray], np.ndarray]) -> dict[Any, Any]:
        """The quantiles that are there on every row that is kept."""
        result: dict[str, dict[float, np.ndarray]] = {}
        for name, levels in self.forecasts.quantiles.items():
            for level, values in levels.items():
                if np.isfinite(values := take(values)).all():
                    result.setdefault(name, {})[level] = values
                else:
                    self.notes.append(
                        f"The {level:g} quantile of {quote(name)} is incomplete, and left out."
                    )
        return result
