"""Tables with a column of model names and one of forecasts."""

import re
import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables._cells import listing, quote
from outofsample.tables._layout import name_key
from outofsample.tables._table import Table
from outofsample.verdicts._dating import agreement, is_whole, plain
from outofsample.verdicts._quantiles import parse

_VALUE = re.compile(
    r"(point|mean)?(forecasts?|fcst|fc|yhat|y?pred(ictions?|icted)?|estimate|mean|median|loss)"
    r"(value)?|value"
)
_LEVEL = re.compile(r"quantile(level)?|outputtypeid|level|tau|q")


def find_model_column(table: Table, spare: Sequence[str], wanted: Sequence[str]) -> str | None:
    """The column whose cells hold a name that is wanted but is no column's."""
    keys = set(map(name_key, wanted))
    texts = [n for n in spare if table.kind(n) == "text" or plain(n).startswith("model")]
    found = [name for name in texts if keys.intersection(map(name_key, table.labels(name)[1]))]
    found = [name for name in found if len(table.labels(name)[1]) > 1] or found
    if len(found) > 1:
        raise InputError(
            f"any of {listing(found)} could name the models; choose one, as with "
            f"--model-column {shlex.quote(found[0])}"
        )
    return found[0] if found else None


def find_level_column(table: Table, spare: Sequence[str]) -> str | None:
    """The column that says which quantile each row forecasts."""
    for name in spare:
        if _LEVEL.fullmatch(plain(name)) and table.kind(name) == "number":
            levels = pd.unique(table.legible(name))
            levels = levels[~np.isnan(levels)]
            if 0 < len(levels) < 200 and ((levels > 0) & (levels < 1)).all():
                return name
    return None


def spread(
    table: Table,
    columns: dict[str, np.ndarray],
    cell: np.ndarray,
    first: np.ndarray,
    model_column: str,
    level_column: str | None,
) -> tuple[dict[str, np.ndarray], list[str]]:
    """A column a model, with a row for each `cell`; and the columns that were not used.

    `first` is the first row of each cell, and `cell` is -1 for a row that is not to be used.
    """
    model, labels = table.labels(model_column)
    used = np.flatnonzero(cell >= 0)
    probe = used[cell[used] % (len(used) // 50_000 + 1) == 0]
    shared = [n for n, v in columns.items() if agreement(cell[probe], v[probe]) > 0.98]
    bounds = [name for name in columns if name not in shared and (b := parse(name)) and not b.stem]
    bounds += [n for n in columns if n not in shared + bounds and (b := parse(n)) and b.sure]
    varying = [name for name in columns if name not in shared + bounds]
    values = (
        [name for name in varying if _VALUE.fullmatch(plain(name))]
        or [name for name in varying if not is_whole(columns[name])]
        or varying
        or [name for name in shared if _VALUE.fullmatch(plain(name))]
    )
    values = [name for name in values if plain(name) == "forecast"] or values
    if len(values) > 1 or not values + bounds:
        raise InputError(
            f"{quote(model_column)} names the models, but "
            + (
                f"any of {listing(values)} could hold their forecasts; rename that one 'forecast'"
                if values
                else "no column of numbers holds their forecasts"
            )
        )
    level = np.full(len(table), np.nan) if level_column is None else table.legible(level_column)
    wide = {name: columns[name][first] for name in shared if name not in values}
    for code in pd.unique(model[used]):
        rows = used[model[used] == code]
        parts = {}
        for at in pd.unique(level[rows]) if values else ():
            suffix = "" if np.isnan(at) else f"-q-{at:g}"
            parts[suffix] = (
                values[0],
                rows[np.isnan(level[rows]) if not suffix else level[rows] == at],
            )
        for name in bounds:
            stem = (bound := parse(name)) and bound.stem
            parts["-" + name.replace(stem or "", "", 1).strip("-_ .")] = name, rows
        for suffix, (name, part) in parts.items():
            column = np.full(len(first), np.nan)
            column[cell[part]] = columns[name][part]
            if not suffix or not np.isnan(column).all():
                wide[labels[code] + suffix] = column
    return wide, [name for name in varying if name not in values]
