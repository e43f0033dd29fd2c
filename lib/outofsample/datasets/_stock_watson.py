"""Stock and Watson's workbook of monthly macroeconomic series, `hof.xls`."""

from pathlib import Path

import numpy as np
import pandas as pd

from outofsample.errors import InputError
from outofsample.tables import _formats
from outofsample.tables._cells import Grid, listing
from outofsample.tables._columns import Column, convert
from outofsample.tables._layout import cut, is_value
from outofsample.tables._timeline import dated


def _has_codes(grid: Grid, rows: np.ndarray) -> bool:
    """Whether the third row holds numbers but no date, as the row of codes does."""
    if len(rows) < 4 or len(grid.columns) < 2:
        return False
    label, *codes = grid.rows(rows[2:3])[0]
    return not is_value(label) and any(map(is_value, codes))


def stock_watson(path: Path, name: str, table: str) -> pd.DataFrame:
    """The levels under three rows of names, descriptions and codes. A code of 0 means unused."""
    for grid in _formats.grids(path):
        if _has_codes(grid, rows := grid.filled()):
            break
    else:
        raise InputError("no sheet has rows of names, descriptions and codes above its data")
    header = int(rows[0])
    names = ["date", *grid.rows(rows[:1])[0][1:]]
    frame = dated(convert(cut(grid, names, header, rows[3:], []), [Column("date", "date")]), "date")
    if getattr(frame.index, "freqstr", "") != "M":
        raise InputError("the dates are not monthly")
    if text := [label for label, kind in frame.dtypes.items() if kind.kind != "f"]:
        raise InputError(f"there is text among the figures of {listing(text)}")
    written = pd.Series(grid.rows(rows[2:3])[0], names)
    codes = pd.to_numeric(written[~written.index.duplicated()], errors="coerce").reindex(
        frame.columns
    )
    if wrong := list(codes.index[~codes.isin(range(8))]):
        raise InputError(f"row {rows[2] + 1} has no code from 0 to 7 for {listing(wrong)}")
    used = codes[codes > 0]
    frame = frame[used.index]
    # Dates as a spreadsheet's day numbers are this file's habit, and need no remark.
    frame.attrs = {"notes": (), "transform": {label: int(code) for label, code in used.items()}}
    return frame
