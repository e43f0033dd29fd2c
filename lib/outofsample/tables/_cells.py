"""A file's cells before they are given a meaning, and the limits on how many there may be."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outofsample.errors import InputError

MAX_ROWS = 20_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 20_000_000

MISSING = frozenset(
    ["", ".", "..", "...", "…", "-", "--", "---", "–", "—", "−", "?", ":", "\\n", "#n/a n/a"]
    + ["na", "n/a", "n.a.", "n.a", "n/d", "nd", "nan", "-nan", "nat", "<na>", "null", "(null)"]
    + ["none", "nil", "missing", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!"]
    + ["#null!", "#name?"]
)
_MISSING = pc.SetLookupOptions(pa.array(sorted(MISSING)))
# Arrow is slow to infer the type of a Python scalar, and a wide sheet would pay for each column.
EMPTY = pa.scalar("", pa.string())
_FALSE = pa.scalar(False, pa.bool_())


def check_size(rows: int, columns: int, *, is_sheet: bool = False) -> None:
    """Refuse a table that is larger than the documented limits."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_SHEET_CELLS if is_sheet else MAX_CELLS, "cells"),
    ):
        if count > limit:
            hint = "; delete any stray cell far from the table, or save it as CSV" * is_sheet
            raise InputError(f"the table has {count:,} {what}, and the limit is {limit:,}{hint}")


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans as NumPy's, with null as False."""
    return flags.fill_null(_FALSE).to_numpy(zero_copy_only=False)


def without(text: pa.Array, absent: pa.Array) -> pa.Array:
    """Strings with null where `absent` is true.

    Arrow's `if_else` would do this, but before version 24 it corrupts strings that were sliced.
    """
    flags = mask(absent)
    return text.take(pa.array(np.arange(len(text)), mask=flags)) if flags.any() else text


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Which strings match a regular expression from end to end."""
    return mask(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def quote(text: str, limit: int = 60) -> str:
    """Part of a file, cut short and made safe to print."""
    return repr(text if len(text) <= limit else text[: limit - 3] + "...")


def listing(items: Sequence[object], limit: int = 12) -> str:
    """The first few items, and a count of the rest."""
    shown = ", ".join(quote(item) if isinstance(item, str) else str(item) for item in items[:limit])
    return shown + (f" and {len(items) - limit:,} more" if len(items) > limit else "")


@dataclass(frozen=True)
class Cells:
    """One column.

    `text` is trimmed and never null. Formats that store numbers as numbers put them in `stored`,
    which is NaN elsewhere, so that they are never mistaken for a local spelling.
    """

    text: pa.Array
    stored: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Cells":
        """The cells at increasing positions."""
        stored = None if self.stored is None else self.stored[rows]
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            return Cells(self.text.slice(rows[0], len(rows)), stored)
        return Cells(self.text.take(rows), stored)

    def filled(self) -> np.ndarray:
        """Which cells hold anything."""
        written = mask(pc.not_equal(self.text, EMPTY))
        return written if self.stored is None else written | ~np.isnan(self.stored)

    def written(self) -> pa.Array:
        """The text, with null for every spelling of a missing value."""
        absent = pc.is_in(pc.ascii_lower(self.text), options=_MISSING)
        return without(self.text, absent)

    def as_text(self) -> "Cells":
        """The column with its stored numbers written out."""
        if self.stored is None:
            return self
        numbers = pa.array(self.stored, from_pandas=True)
        whole = (np.abs(self.stored) < 2**53) & (self.stored == np.round(self.stored))
        integers = pa.array(np.where(whole, self.stored, 0).astype(np.int64), mask=~whole)
        choices = pa.concat_arrays([self.text, numbers.cast("string"), integers.cast("string")])
        choice = ~np.isnan(self.stored) + whole.astype(np.int64)
        return Cells(choices.take(choice * len(whole) + np.arange(len(whole))))


@dataclass(frozen=True)
class Grid:
    """A sheet or a text file. Position 0 of every column is the file's row 1."""

    columns: list[Cells]
    sheet: str = ""
    delimiter: str = ""
    # How many fields each line of a text file has.
    widths: np.ndarray | None = None
    # The column names of a format that keeps them apart from the rows.
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)

    def rows(self, positions: np.ndarray) -> list[tuple[str, ...]]:
        """A few rows, as text."""
        cells = (column.take(positions).as_text().text.to_pylist() for column in self.columns)
        return list(zip(*cells, strict=True))

    def filled(self) -> np.ndarray:
        """The positions of the rows that hold anything."""
        anything = np.zeros(len(self.columns[0].text) if self.columns else 0, dtype=bool)
        for column in self.columns:
            anything |= column.filled()
        return np.flatnonzero(anything)
