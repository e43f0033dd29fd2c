"""A table's rows on a clock, in order, each forecast once."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._table import Table
from outofsample.tables._typed import as_times
from outofsample.verdicts import _clock
from outofsample.verdicts._clock import Timing
from outofsample.verdicts._dating import agreement, combine, plain, repeated_hour
from outofsample.verdicts._keys import Keys
from outofsample.verdicts._sample import Losses, count, when

_UNNAMED_KEY = (
    "If the table holds several series, origins or models, it needs a column that says which, "
    "such as unique_id, cutoff or model; name it with --series, --origin or --model-column"
)


def blank_keys(table: Table, keys: Keys, losses: Losses, **others: np.ndarray) -> np.ndarray:
    """Which rows lack a date, a series or the like."""
    parts = {"series": keys.series, "fold": keys.fold, **others}
    parts |= {part: t.codes for part, t in (("date", keys.date), ("origin", keys.origin)) if t}
    if keys.step is not None and not (keys.date and keys.origin):
        parts["step"] = -np.isnan(keys.step).astype(np.int8)
    blank = np.zeros(len(table), dtype=bool)
    for part, codes in parts.items():
        if codes is not None and codes.min() < 0 and (new := (codes < 0) & ~blank).any():
            more = f", nor have {new.sum() - 1:,} more" if new.sum() > 1 else ""
            columns = " or ".join(map(quote, keys.columns[part]))
            cause = f"row {table.rows[np.argmax(new)]} has nothing in column {columns}{more}"
            losses.add(int(new.sum()), cause)
            losses.undated += int(new.sum()) if part == "date" else 0
            blank |= new
    if blank.all():
        losses.settle(0, allowed=False, remedy="", notes=[])
    return blank


def misspelt_series(keys: Keys) -> list[str]:
    """A note on a short series whose name is another's but for case or punctuation."""
    if len(keys.names) < 2:
        return []
    sizes = np.bincount(keys.series + 1, minlength=len(keys.names) + 1)[1:]
    short = sizes < sizes.max() / 4
    full = {plain(name): name for name in keys.names[~short]} if short.any() else {}
    for name in keys.names[short]:
        if twin := full.get(plain(name)):
            return [f"{quote(name)} and {quote(twin)} are taken as two series; check the spelling."]
    return []


def second_hour(
    keys: Keys, others: Sequence[np.ndarray], values: Sequence[np.ndarray], notes: list[str]
) -> np.ndarray | None:
    """Which rows belong to the repeat of an hour, when clocks went back. None if no row does."""
    if keys.date is None or not len(rows := np.flatnonzero(repeated_hour(keys.date))):
        return None
    key = pd.Series(combine(*(codes[rows] for codes in (*keys.codes(), *others))))
    again = rows[(key.groupby(key).cumcount() == 1).to_numpy()]
    hours = np.unique(keys.date.values[keys.date.codes[again]].astype("datetime64[h]"))
    copies = all(agreement(key.to_numpy(), column[rows]) == 1 for column in values)
    if not len(again) or copies or (np.diff(hours) < np.timedelta64(300, "D")).any():
        return None
    notes.append(
        f"The hour from {when(hours[0])} comes twice, as when clocks go back, and both are kept."
    )
    second = np.zeros(len(keys.series), dtype=np.int64)
    second[again] = 1
    if keys.origin is None and keys.fold is None and keys.step is None:
        # The repeat sorts after the first, in the hour's last second.
        times = np.append(keys.date.values, np.datetime64("NaT"))[keys.date.codes]
        start = times[again].astype("datetime64[h]")
        times[again] = start + np.timedelta64(3599, "s") + (times[again] - start) // 3600
        keys.date = as_times(times)
    return second


def refuse_duplicates(
    table: Table, keys: Keys, key: np.ndarray, at: np.ndarray, hint: str = _UNNAMED_KEY
) -> None:
    """Stop if two of the table's rows `at` have the same key. `hint` is for when many do."""
    repeated = pd.Series(key).duplicated().to_numpy()
    if not repeated.any():
        return
    second = int(np.argmax(repeated))
    first, second = sorted([at[int(np.argmax(key == key[second]))], at[second]])
    shared = ", ".join(f"{name} {table.cell(name, second)}" for name in keys.used())
    more = f" ({repeated.sum():,} rows repeat an earlier one)" if repeated.sum() > 1 else ""
    hint = hint if repeated.sum() > max(0.05 * len(key), 1) else "Delete one of them"
    raise InputError(
        f"rows {table.rows[first]} and {table.rows[second]} are duplicates: both have "
        f"{shared}{more}. {hint}"
    )


def find_timing(
    keys: Keys, outcome: np.ndarray | None, horizon: int | None, notes: list[str]
) -> tuple[Timing, bool]:
    """The rows' dates, origins and steps, and whether the table gave the origins."""
    names = {part: quote(columns[0]) for part, columns in keys.columns.items() if columns}
    step = None if keys.step is None or np.isnan(keys.step).any() else keys.step.astype(np.int64)
    undo = "If that is wrong, add --origin none."
    if keys.date and keys.origin:
        timing = _clock.from_origins(keys.date, keys.origin, keys.series)
        if keys.columns["origin"] != ("cutoff",):
            notes.append(f"The column {names['origin']} is read as when each forecast was made.")
        if step is not None and not np.array_equal(step, timing.step):
            # Where the calendar is in doubt the table's own steps are regular and ours are not.
            if len(pd.unique(timing.step)) > len(pd.unique(step)) > 1:
                return replace(timing, step=step, unit="period"), True
            notes.append(
                f"Steps are counted in {timing.unit}s from {names['origin']} to {names['date']}, "
                f"and differ from the column {names['step']}."
            )
            timing.readings["step"] = step.view
        return timing, True
    times = keys.date or keys.origin
    assert times is not None
    if step is not None and keys.fold is not None and not np.ptp(step):
        sizes = np.bincount(pd.factorize(combine(keys.series, keys.fold))[0])
        step = None if sizes.max() == step[0] > 1 else step  # It is the length of a fold.
    if step is not None:
        differ = "date" in names and agreement(combine(keys.series, times.codes), outcome) < 0.5
        forward = not keys.date or differ
        if forward:
            timing = _clock.from_origins_and_steps(times, step, keys.series, outcome)
        else:
            timing = _clock.from_steps(times, step, keys.series)
        meaning = f"The column {names['step']} is read as the number of periods ahead"
        if forward and keys.date:
            meaning += f", and {names['date']} as when each forecast was made"
        meaning += ", so that 0 is a nowcast" if step.min() == 0 else ""
        notes.append(f"{meaning}. {undo}" if keys.date else f"{meaning}.")
        return timing, True
    if keys.fold is not None and keys.date:
        timing = _clock.from_folds(times, keys.fold, keys.series)
        if timing.step.max() > 1:
            notes.append(
                f"Each value of {names['fold']} is read as one origin, one period before its "
                f"first date. {undo}"
            )
            return timing, True
    wide = len(keys.names) == 1
    return _clock.from_dates(times, 1 if horizon is None else horizon, as_periods=wide), False


def _steps_held(timing: Timing) -> str:
    steps = np.unique(pd.unique(timing.step)).tolist()
    if len(steps) > 2 and steps[-1] - steps[0] == len(steps) - 1:
        return f"{steps[0]} to {steps[-1]}"
    return f"{listing(steps[:-1])} and {steps[-1]}" if len(steps) > 1 else str(steps[0])


def at_horizon(timing: Timing, horizon: int | None, notes: list[str]) -> np.ndarray | None:
    """Which rows were forecast `horizon` periods ahead. None stands for all of them."""
    if horizon is None:
        if np.ptp(timing.step):
            notes.append(f"Steps {_steps_held(timing)} are pooled. To test one, give --horizon.")
        return None
    for unit, steps in {timing.unit: lambda: timing.step, **timing.readings}.items():
        if (kept := steps() == horizon).all():
            return None
        if kept.any():
            notes.append(
                f"Kept the {kept.sum():,} of {len(kept):,} rows that were forecast "
                f"{count(horizon, unit)} ahead."
            )
            return kept
    example = shlex.quote(str(max(timing.step.min(), 0)))
    raise InputError(
        f"the horizon is {horizon}, but the forecasts are {_steps_held(timing)} {timing.unit}s "
        f"ahead; choose one of those, as with --horizon {example}"
    )
