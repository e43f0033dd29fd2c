"""A file or a frame whose columns are converted only when they are needed.

A column that nothing uses can then hold anything.
"""

import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from outofsample import _inputs, _paths
from outofsample.errors import InputError
from outofsample.tables import _columns, _dates, _formats, _numbers, _typed
from outofsample.tables._cells import Cells, quote
from outofsample.tables._columns import Column
from outofsample.tables._layout import name_key
from outofsample.tables._typed import Coded, Stored, Times, as_times


def source_name(table: Any) -> str:
    """What messages call a table."""
    if not isinstance(table, str | os.PathLike):
        return "the table"
    file = Path(os.path.expanduser(table))
    return file.name if os.path.isfile(file) else str(file)


def _length(column: Stored) -> int:
    if isinstance(column, Coded | Times):
        return len(column.codes)
    return len(column.text if isinstance(column, Cells) else column)


class Table:
    """Named columns of one length.

    `expected` are names that help to find the header and the sheet; the options are those of
    `read_table`. `rows` holds the row numbers, `notes` grows as columns are converted, and
    `row_labels` names the column in which pandas or R wrote its own, if there is one.
    """

    def __init__(
        self,
        table: Any,
        expected: Sequence[str] = (),
        *,
        decimal: str | None = None,
        dayfirst: bool | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> None:
        _inputs.one_of("decimal", decimal, (".", ",", None))
        _inputs.one_of("dayfirst", dayfirst, (True, False, None))
        self._decimal, self._dayfirst, self._delimiter = decimal, dayfirst, ""
        self.notes: list[str] = []
        self.rows = np.arange(0)
        if isinstance(table, str | os.PathLike):
            columns = self._read(Path(os.path.expanduser(table)), expected, encoding, sheet)
        else:
            columns = list(_typed.frame_columns(table))
        if not columns or not _length(columns[0][1]):
            raise InputError("there are no rows of data")
        if not len(self.rows):
            self.rows = np.arange(1, _length(columns[0][1]) + 1)
        self._stored: dict[str, Stored] = {}
        self._written: dict[str, str] = {}
        self._kinds: dict[str, str] = {}
        self._numerals: dict[str, _numbers.Numerals] = {}
        self._values: dict[str, np.ndarray] = {}
        self._labels: dict[str, tuple[np.ndarray, pd.Index]] = {}
        self._coded: dict[str, Coded] = {}
        for at, (written, column) in enumerate(columns):
            written = unicodedata.normalize("NFC", " ".join(written.split()))
            name = written if written and written not in self._stored else f"column {at + 1}"
            self._stored[name], self._written[name] = column, written
        self.names = list(self._stored)
        self.row_labels: str | None = None
        first = self.names[0]
        if not self._written[first] and "date" not in self.names and self.kind(first) == "date":
            self._stored = {"date": self._stored.pop(first), **self._stored}
            self._written["date"], self.names[0], first = "", "date", "date"
        unnamed = self._written[first] in _columns.UNNAMED and self.kind(first) == "number"
        if unnamed and _columns.labels_rows("", self._distinct(first).cells):
            self.row_labels = self.names.pop(0)

    def _read(
        self, file: Path, expected: Sequence[str], encoding: str | None, sheet: str | None
    ) -> list[tuple[str, Stored]]:
        _paths.note_read(file)
        if _typed.is_parquet(file):
            return _typed.parquet_columns(file)
        sheets = _formats.grids(
            file, encoding=encoding, sheet=None if sheet is None else str(sheet)
        )
        body = _columns.best_table(sheets, expected)
        self.rows, self.notes, self._delimiter = body.rows, body.notes, body.delimiter
        return list(zip(body.names, body.columns, strict=True))

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, name: str) -> bool:
        """Whether a column has this name, whatever its case, spaces and underscores."""
        return name_key(name) in map(name_key, self.names)

    def find(self, name: str) -> str:
        """The table's own spelling of a name."""
        if name in self.names and not self._written[name]:
            return name
        (at,) = _columns.locate([self._written[other] for other in self._stored], [Column(name)])
        return list(self._stored)[at]

    def check_name(self, name: str) -> None:
        """Refuse a column whose name another has too."""
        if self._written[name]:
            self.find(self._written[name])

    def _distinct(self, name: str) -> Coded:
        column = self._stored[name]
        if isinstance(column, Coded):
            return column
        if name not in self._coded:
            if isinstance(column, Cells):
                coded = column.as_text().text.dictionary_encode()
                codes, cells = coded.indices.to_numpy(), Cells(coded.dictionary)
            else:
                if isinstance(column, Times):
                    codes, values = column.codes, column.values
                else:
                    codes, values = pd.factorize(column)
                cells = _formats.typed_column(pd.Series(values))
            self._coded[name] = Coded(codes, cells)
        return self._coded[name]

    def kind(self, name: str) -> str:
        """What a column appears to hold: "number", "date" or "text"."""
        if name not in self._kinds:
            column, written = self._stored[name], self._written[name]
            first = name == next(iter(self._stored))
            if isinstance(column, Times):
                kind = "date"
            elif isinstance(column, np.ndarray):
                head = _formats.typed_column(pd.Series(column[:1000].astype(float)))
                kind = _columns.infer_kind(written, head, first)
                if kind == "date":
                    kind = _columns.infer_kind(written, self._distinct(name).cells, first)
            else:
                cells = column if isinstance(column, Cells) else column.cells
                kind = _columns.infer_kind(written, cells, first)
            self._kinds[name] = kind
        return self._kinds[name]

    def _cells(self, name: str) -> tuple[Cells, np.ndarray | None]:
        """A column's cells, and the rows' positions among them if they are not one a row."""
        column = self._stored[name]
        if isinstance(column, Cells):
            return column, None
        coded = self._distinct(name)
        return coded.cells, coded.codes

    def _first_rows(self, codes: np.ndarray | None, count: int) -> np.ndarray:
        """For messages, the number of the first row that has each code."""
        if codes is None:
            return self.rows
        rows = np.zeros(count + 1, dtype=int)
        rows[codes[::-1]] = self.rows[::-1]
        return rows[:-1]

    def _numerals_of(self, name: str) -> _numbers.Numerals:
        if name not in self._numerals:
            self._numerals[name] = _numbers.numerals(self._cells(name)[0])
        return self._numerals[name]

    def numbers(self, name: str) -> np.ndarray:
        """A column as floats, or an error that names its first cell that is not a number."""
        column = self._stored[name]
        if isinstance(column, np.ndarray):
            self._stored[name] = column = column.astype(float, copy=False)
            return column
        if name not in self._values:
            cells, codes = self._cells(name)
            numerals, marks = self._numerals_of(name), set()
            if not numerals.mark:  # What the other columns show settles one that is ambiguous.
                written = [n for n in self.names if not isinstance(self._stored[n], np.ndarray)]
                marks = {self._numerals_of(n).mark for n in written if self.kind(n) == "number"}
            values = _numbers.truth_values(numerals)
            if values is None:
                values = _numbers.to_numbers(
                    numerals,
                    name,
                    self._first_rows(codes, len(cells.text)),
                    decimal=self._decimal,
                    marks={mark for mark in marks if mark},
                    delimiter=self._delimiter,
                    notes=self.notes,
                )
            self._values[name] = values if codes is None else np.append(values, np.nan)[codes]
        return self._values[name]

    def legible(self, name: str) -> np.ndarray:
        """A column as floats, with NaN for each cell that is not a number."""
        with suppress(InputError):
            return self.numbers(name)
        codes, labels = self.labels(name)
        values = pd.to_numeric(labels.str.replace(",", "."), errors="coerce")
        return np.append(np.asarray(values, float), np.nan)[codes]

    def labels(self, name: str) -> tuple[np.ndarray, pd.Index]:
        """Each row's position (-1 if it is empty) among the column's sorted, distinct texts."""
        if name not in self._labels:
            coded = self._distinct(name)
            used = np.zeros(len(coded.cells.text) + 1, dtype=bool)
            used[coded.codes] = True
            text = pd.Series(_columns.to_text(coded.cells)).where(used[:-1])
            ranks, labels = pd.factorize(text, sort=True)
            self._labels[name] = np.append(ranks, -1)[coded.codes], labels
        return self._labels[name]

    def numbered(self, name: str) -> np.ndarray | None:
        """The numbers in labels that differ by nothing else, like d_1914, h3 or 3 days."""
        codes, labels = self.labels(name)
        parts = [re.fullmatch(r"(\D*?)(\d+)(\D*?)s?(?: 00:00:00)?", label) for label in labels]
        if not all(parts) or len({(part[1], part[3]) for part in parts if part}) != 1:
            return None
        return np.array([*(float(part[2]) for part in parts if part), np.nan])[codes]

    def times(self, name: str, like: Times | None = None) -> Times:
        """A column as dates or as a count of time. In doubt, it is read as `like` was."""
        column = self._stored[name]
        if isinstance(column, Times):
            return column
        coded = self._distinct(name)
        cells = coded.cells
        if _numbers.mostly_numbers(cells):
            counts = _columns.counts_steps(self._written[name], cells)
            dates = _dates.calendar(cells).recognised >= 0.5
            if not dates or (counts if like is None else like.counts):
                return as_times(self.numbers(name))
        dated = _dates.calendar(cells, quarterly=like is not None and like.period == "Q")
        if not dated.recognised and (numbers := self.numbered(name)) is not None:
            return as_times(numbers)
        orders = set()
        if dated.dayfirst is None and not np.isnan(dated.fields["first"]).all():
            others = (self._distinct(n).cells for n in self.names if self.kind(n) == "date")
            orders = {_dates.calendar(other).dayfirst for other in others}
        codes: np.ndarray | None = coded.codes
        if (dated.fields["year"] < 100).any():  # The order of the rows tells the century.
            in_rows = cells.as_text().text.take(pa.array(coded.codes, mask=coded.codes < 0))
            dated, codes = _dates.calendar(Cells(in_rows.fill_null(""))), None
        notes: list[str] = []
        values = _dates.to_dates(
            dated,
            name,
            self._first_rows(codes, len(cells.text)),
            dayfirst=self._dayfirst,
            orders={order for order in orders if order is not None},
            notes=notes,
        )
        self.notes += [note for note in notes if note not in self.notes]
        return as_times(values, codes, dated.period)

    def forget(self) -> None:
        """Let go of the cells, so that a large table is not held twice."""
        for held in (self._stored, self._numerals, self._values, self._labels, self._coded):
            held.clear()

    def cell(self, name: str, at: int) -> str:
        """A cell, for a message."""
        codes, labels = self.labels(name)
        text = re.sub(r" 00:00:00(\.0+)?$|(?<=:\d\d)\.0+$", "", labels[codes[at]])
        return quote(text) if self.kind(name) == "text" else text
