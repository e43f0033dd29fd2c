"""The table reader: a file as people really save it gives the same frame as a clean one."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from outofsample import _inputs, _paths
from outofsample.errors import InputError
from outofsample.tables import _columns, _formats, _timeline
from outofsample.tables._columns import Column

__all__ = ["Column", "index_by_date", "read_table"]


def read_table(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[Column | str] = (),
    others: Literal["keep", "drop"] = "keep",
    unique: Sequence[str] = (),
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Stata or Parquet file, compressed or not.

    The format, the delimiter, the header row and the spelling of numbers and dates are told from
    the contents. The guide's page on file formats lists what is accepted, and the size limits.

    Parameters
    ----------
    path : str or path
        The file.
    columns : sequence of Column or str
        Columns to look for, whatever their case, spaces and underscores. A plain name is a
        required column of numbers.
    others : {"keep", "drop"}
        Keep the remaining columns and infer their kinds, or leave them out with a note.
    unique : sequence of str
        Columns that identify a row: they must be filled, and no two rows may share them all.
    decimal : {".", ","}, optional
        The decimal mark, for a file that does not show it.
    dayfirst : bool, optional
        Whether 01/02/2005 is in February, for a file that does not show it.
    encoding : str, optional
        The encoding of text that is neither UTF-8, UTF-16 nor Windows-1252.
    sheet : str, optional
        A workbook's sheet. By default it is the first that has the required columns.

    Returns
    -------
    DataFrame
        Rows and columns in the file's order, indexed by the file's row numbers. Numbers are
        floats. Dates are datetime64, and a bare month, quarter or year is its last day.
        ``attrs["notes"]`` holds a sentence on each thing that was skipped or assumed, and
        ``attrs["file"]`` the file's name.

    Raises
    ------
    InputError
        If the file is unreadable, too large or ambiguous. The message names the row and column.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "sales.csv")
    ...     _ = path.write_text("Shop 7\\nMonth;SALES\\nFeb-2005;1.234,5\\nJan-2005;(2,5)\\n")
    ...     frame = read_table(path, columns=["sales"])
    >>> frame["sales"].to_dict()
    {3: 1234.5, 4: -2.5}
    >>> frame.attrs["notes"]
    ("Skipped row 1, above the header: 'Shop 7'.",)
    """
    _inputs.one_of("others", others, ("keep", "drop"))
    _inputs.one_of("decimal", decimal, (".", ",", None))
    _inputs.one_of("dayfirst", dayfirst, (True, False, None))
    if isinstance(columns, str) or isinstance(unique, str):
        raise InputError("columns and unique must be lists of names, not single strings")
    asked = list(dict.fromkeys(Column(c) if isinstance(c, str) else c for c in columns))
    file = Path(os.path.expanduser(path))
    _paths.note_read(file)
    with _columns.about(file.name if os.path.isfile(file) else str(file)):
        sheets = _formats.grids(
            file, encoding=encoding, sheet=None if sheet is None else str(sheet)
        )
        body = _columns.choose_table(sheets, asked)
        del sheets  # It holds the file's bytes.
        frame = _columns.convert(
            body, asked, keep=others == "keep", decimal=decimal, dayfirst=dayfirst
        )
        optional = {column.name for column in asked if not column.required}
        keys = [Column(name, required=name not in optional) for name in unique]
        if found := _columns.locate(list(frame.columns), keys):
            _timeline.check_unique(frame, list(frame.columns[list(found)]))
    frame.attrs["file"] = file.name
    return frame


def index_by_date(frame: pd.DataFrame, column: str | None = None) -> pd.DataFrame:
    """Put a table from `read_table` on its dates, oldest first.

    Parameters
    ----------
    frame : DataFrame
        One row a date.
    column : str, optional
        The column of dates. By default it is the first whose dates are all different. A year
        column is combined with a month or quarter column.

    Returns
    -------
    DataFrame
        On a PeriodIndex if the dates are monthly, quarterly or annual, else on a DatetimeIndex.
        A table with no dates keeps its order and its row numbers. ``attrs["notes"]`` is extended.

    Raises
    ------
    InputError
        If a date is missing or repeated, or a month, quarter or year is skipped. The message
        names the rows.

    Examples
    --------
    >>> dates = pd.to_datetime(["2005-03-31", "2005-02-28", "2005-01-31"])
    >>> index_by_date(pd.DataFrame({"date": dates, "y": [3.0, 2.0, 1.0]})).index
    PeriodIndex(['2005-01', '2005-02', '2005-03'], dtype='period[M]', name='date')
    """
    with _columns.about(frame.attrs.get("file", "")):
        return _timeline.dated(frame, column)
