"""Opening a file of any supported format as one grid of cells a sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import python_calamine

from outofsample.errors import InputError
from outofsample.tables._bytes import check_bytes, read_bytes, to_utf8
from outofsample.tables._cells import Cells, Grid, check_size, listing, quote
from outofsample.tables._delimited import split_text, trimmed
from outofsample.tables._layout import name_key

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Excel 2 to 4 wrote their records bare, and so do some statistical programs today.
_OLD_WORKBOOK = re.compile(
    rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00..[\x05\x10\x00][\x00\x01]", re.S
)
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_CELL_WITH_VALUE = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)><[vif]')


@contextmanager
def reading(form: str) -> Iterator[None]:
    """Turn whatever a third-party parser raises on a damaged file into one plain message."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in a Rust parser is not an Exception.
        raise InputError(
            f"the {form} is damaged, cut short or has a password ({quote(str(error))})"
        ) from None


def _column_number(letters: bytes) -> int:
    """The position of a spreadsheet column, from A = 1."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_extent(data: bytes) -> None:
    """Refuse a sheet with a stray cell so far out that the rectangle would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as stream:
                start = stream.read(4096)
                stated = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', start)
                if stated and _column_number(stated[1]) * int(stated[2]) < 10_000_000:
                    continue
                # Formatting alone can inflate the stated extent, so look at the cells.
                rows, letters = 0, {b"A"}
                for cell in _CELL_WITH_VALUE.finditer(start + stream.read()):
                    rows = max(rows, int(cell[2]))
                    letters.add(cell[1])
            check_size(rows, max(map(_column_number, letters)), is_sheet=True)


def sheet_column(values: tuple[Any, ...]) -> Cells:
    """A column in which each cell has a type of its own."""
    stored = np.array([cell if type(cell) in (float, int) else np.nan for cell in values], float)
    text = ["" if type(cell) in (float, int) else str(cell) for cell in values]
    return Cells(trimmed(pa.array(text, pa.string())), stored)


def _sheets(data: bytes, sheet: str | None, first: str, notes: list[str]) -> Iterator[Grid]:
    """A workbook's sheets, each parsed only when it is asked for."""
    with reading("workbook"):
        if data.startswith(b"PK"):
            _check_extent(data)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = python_calamine.SheetVisibleEnum.Visible
    hidden = {entry.name for entry in book.sheets_metadata if entry.visible != visible}
    every = book.sheet_names
    names = sorted(every, key=lambda name: (name_key(name) != name_key(first), name in hidden))
    if sheet is not None:
        names = [name for name in every if name_key(name) == name_key(sheet)]
        if not names:
            raise InputError(f"there is no sheet {quote(sheet)}; the sheets are {listing(every)}")
    for name in names:
        with reading("workbook"):
            cells = book.get_sheet_by_name(name)
            if cells.end:
                check_size(cells.end[0] + 1, cells.end[1] + 1, is_sheet=True)
            rows = cells.to_python(skip_empty_area=False) if cells.end else []
        chosen = []
        if sheet is None and len(every) > 1 and name_key(name) != name_key(first):
            chosen.append(
                f"Read the sheet {quote(name)}, and not "
                f"{listing([other for other in every if other != name])}. "
                "Choose another with sheet= or --sheet."
            )
        columns = [sheet_column(values) for values in zip(*rows, strict=True)]
        yield Grid(columns, sheet=name, notes=notes + chosen)


def _old_sheet(data: bytes, notes: list[str]) -> Grid:
    """The one sheet of a workbook from before Excel 5."""
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        # An error such as #N/A is stored as a code, which must not be read as a number.
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    with reading("workbook"):
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
        sheet = book.sheet_by_index(0)
        columns = [tuple(map(value, sheet.col(at))) for at in range(sheet.ncols)]
    return Grid([sheet_column(values) for values in columns], notes=notes)


def typed_column(values: pd.Series) -> Cells:
    """A column that has one type throughout."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object).infer_objects()
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        at_midnight = values.dropna().eq(values.dropna().dt.normalize()).all()
        values = values.dt.tz_localize(None) if at_midnight else values.dt.tz_convert(None)
    if values.dtype == np.float32:  # Stata's default type: keep 0.1 from becoming 0.100000001.
        values = pd.Series(pa.array(values).cast("string").cast("double"), dtype=float)
    if values.dtype.kind == "f":
        return Cells(pa.repeat("", len(values)), values.to_numpy(float, na_value=np.nan))
    if values.dtype.kind not in "iuM":
        values = values.astype("string")
    text = pa.array(values).cast("string")
    return Cells(trimmed(text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text))


def _parquet(data: bytes) -> pd.DataFrame:
    """A Parquet file, with any index that pandas stored in it as ordinary columns."""
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
    check_size(file.metadata.num_rows, file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    check_bytes(sum(group.total_byte_size for group in groups), " when decompressed")
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=8192, use_threads=False):
        batches.append(batch)
        check_bytes(size := size + batch.nbytes, " when decompressed")
    frame = pa.Table.from_batches(batches, file.schema_arrow).to_pandas()
    if frame.index.names == [None] and frame.index.dtype.kind in "iu":
        return frame
    return frame.reset_index(
        names=[name or "" for name in frame.index.names], allow_duplicates=True
    )


def _stata(data: bytes) -> pd.DataFrame:
    """A Stata file. Its months and quarters become periods, as they would be in text."""
    with pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        frame = reader.read()
        formats = getattr(reader, "_fmtlist", [])
    check_size(*frame.shape)
    for name, form in zip(frame.columns, formats, strict=False):
        if frequency := {"%tm": "M", "%tq": "Q", "%ty": "Y"}.get(form[:3]):
            frame[name] = frame[name].dt.to_period(frequency)
    return frame


def grids(
    path: Path, *, encoding: str | None = None, sheet: str | None = None, first: str = ""
) -> Iterator[Grid]:
    """The file's grids: the named sheet, else every sheet, beginning with `first` if it exists."""
    notes: list[str] = []
    data = read_bytes(path, notes)
    if data.startswith(_WORKBOOK):
        yield from _sheets(data, sheet, first, notes)
        return
    if _OLD_WORKBOOK.match(data):
        yield _old_sheet(data, notes)
        return
    if sheet is not None:
        notes.append(f"The file is not a workbook, so the sheet {quote(sheet)} does not apply.")
    is_parquet = data.startswith(b"PAR1") and b"\0" in data
    if is_parquet or _STATA.match(data):
        with reading("Parquet file" if is_parquet else "Stata file"):
            frame = _parquet(data) if is_parquet else _stata(data)
            columns = [typed_column(values) for _, values in frame.items()]
        yield Grid(columns, names=[str(name).strip() for name in frame.columns], notes=notes)
    else:
        data = to_utf8(data, encoding, notes)
        yield split_text(data, notes)
