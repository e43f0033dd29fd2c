"""Columns that already have types, from a frame or a Parquet file, kept out of text."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from outofsample.errors import InputError
from outofsample.tables import _formats
from outofsample.tables._bytes import check_bytes
from outofsample.tables._cells import Cells, check_size

# Columns of a Parquet file that are decoded side by side. Each is held twice for a moment.
_AT_ONCE = 2


@dataclass(frozen=True)
class Coded:
    """A column as its distinct cells, and each row's position among them (-1 if it is empty)."""

    codes: np.ndarray
    cells: Cells


@dataclass(frozen=True)
class Times:
    """A column of dates, or of numbers that count time.

    `values` are distinct and in order, and `codes` are the rows' positions among them (-1 if
    empty). `period` is M, Q or Y if the table gave bare months, quarters or years.
    """

    codes: np.ndarray
    values: np.ndarray
    period: str = ""

    @property
    def counts(self) -> bool:
        """Whether these are numbers and not dates."""
        return self.values.dtype.kind != "M"

    def take(self, rows: np.ndarray) -> "Times":
        """Some of the rows, with only the values that they use."""
        codes = self.codes[rows]
        used = np.bincount(codes + 1, minlength=len(self.values) + 1)[1:] > 0
        if not used.all():
            codes = np.append(np.cumsum(used) - 1, -1)[codes]
        return Times(codes, self.values[used], self.period)


def as_times(values: np.ndarray, codes: np.ndarray | None = None, period: str = "") -> Times:
    """Dates or numbers, one a row or else one a code."""
    ranks, distinct = pd.factorize(values, sort=True)
    if codes is not None and np.array_equal(ranks, np.arange(len(ranks))):
        return Times(codes, distinct, period)
    return Times(ranks if codes is None else np.append(ranks, -1)[codes], distinct, period)


Stored = Cells | Coded | Times | np.ndarray


def _from_series(values: pd.Series) -> Stored:
    """A pandas column."""
    if isinstance(values.dtype, pd.ArrowDtype):
        return _from_arrow(pa.chunked_array(pa.array(values)))
    if values.dtype.kind in "fiub":
        if isinstance(values.dtype, np.dtype):
            return values.to_numpy()
        return values.to_numpy(float, na_value=np.nan)
    try:
        codes, index = pd.factorize(values)
    except TypeError:  # Lists and the like cannot be hashed.
        codes, index = pd.factorize(values.astype("string"))
    if isinstance(index, pd.CategoricalIndex):
        index = index.astype(index.categories.dtype)
    index = index.infer_objects()
    period = ""
    if isinstance(index, pd.PeriodIndex):
        period = index.freqstr[0] if index.freqstr[:2] in ("M", "Q-", "Y-") else ""
        index = index.to_timestamp(how="end").normalize() if period else index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        if index.tz is not None:
            daily = len(index) == len(index.tz_localize(None).normalize().unique())
            index = index.tz_localize(None) if daily else index.tz_convert(None)
        return as_times(index.to_numpy("datetime64[us]"), codes, period)
    if index.dtype.kind in "fiub":
        return np.append(index.to_numpy(float), np.nan)[codes]
    if index.inferred_type == "string":
        return Coded(codes, _formats.typed_column(index.to_series()))
    cells = [cell.item() if isinstance(cell, np.number) else cell for cell in index]
    return Coded(codes, _formats.sheet_column(tuple(cells)))


def _from_arrow(values: pa.ChunkedArray) -> Stored:
    """An Arrow column."""
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        values = values.dictionary_encode()
    elif pa.types.is_decimal(values.type):
        values = values.cast(pa.float64())
    if pa.types.is_dictionary(values.type) and "string" in str(values.type.value_type):
        coded = values.unify_dictionaries().combine_chunks()
        codes = coded.indices.cast(pa.int32()).fill_null(-1).to_numpy()
        return Coded(codes, _formats.typed_column(coded.dictionary.to_pandas()))
    return _from_series(values.to_pandas(date_as_object=False))


def frame_columns(frame: Any) -> Iterator[tuple[str, Stored]]:
    """The columns of a pandas, polars or Arrow table. An index counts as columns."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if isinstance(frame, pd.DataFrame):
        for level, name in enumerate(frame.index.names):
            plain = name is None and isinstance(frame.index, pd.RangeIndex)
            if not plain and (name is None or name not in frame.columns):
                values = frame.index.get_level_values(level).to_series()
                yield "" if name is None else str(name), _from_series(values)
        for name, values in frame.items():
            parts = name if isinstance(name, tuple) else (name,)
            yield " ".join(map(str, parts)), _from_series(values)
        return
    if type(frame).__module__.startswith("polars"):
        frame = frame.lazy().collect() if hasattr(frame, "lazy") else frame.to_frame()
        frame = frame.to_arrow()
    if not isinstance(frame, pa.Table):
        kind = type(frame).__name__
        raise InputError(f"the table must be a path, or a pandas or polars frame, not a {kind}")
    for name, column in zip(frame.column_names, frame.columns, strict=True):
        yield name, _from_arrow(column)


def is_parquet(path: Path) -> bool:
    """Whether a path is an uncompressed Parquet file, which can be read a column at a time."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as stream:
        start = stream.read(4096)
    return start.startswith(b"PAR1") and b"\0" in start


def parquet_columns(path: Path) -> list[tuple[str, Stored]]:
    """The columns of a Parquet file, with any index that pandas stored in it first."""
    import pandas.core.arrays.arrow.extension_types  # noqa: F401  (so that Arrow knows periods)
    import pyarrow.parquet

    with _formats.reading("Parquet file"):
        metadata = pyarrow.parquet.read_metadata(path)
        check_size(metadata.num_rows, metadata.num_columns)
        text = [at for at, leaf in enumerate(metadata.schema) if "BYTE_ARRAY" in leaf.physical_type]
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        size = sum(group.column(at).total_uncompressed_size for group in groups for at in text)
        check_bytes(size, " when decompressed")
        as_codes = [metadata.schema[at].path for at in text]
        with pyarrow.parquet.ParquetFile(path, read_dictionary=as_codes) as file:
            index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
            names = sorted(file.schema_arrow.names, key=lambda name: name not in index)
            columns: list[tuple[str, Stored]] = []
            for start in range(0, len(names), _AT_ONCE):
                part = file.read(names[start : start + _AT_ONCE])
                for name in part.column_names:
                    data = _from_arrow(part[name])
                    # A copy lets Arrow reuse its memory, which it is slow to give back.
                    columns.append((name, data.copy() if isinstance(data, np.ndarray) else data))
    return [("" if name.startswith("__index_level_") else name, data) for name, data in columns]
