"""The papers' numbers, and the verdict on each figure that a chapter computes.

A published table is `data/published/<paper>/<table>.csv`, for instance
`clark_west/appendix_table_1.csv`. Its first column names the rows, the levels of a nested label
are joined by " / ", and numbers keep the digits that the paper prints.
"""

import csv
import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import pandas as pd

from outofsample._paths import book_data
from outofsample.errors import InputError
from outofsample.report.tolerances import Tolerance

__all__ = ["Fitted", "Trivial", "published"]

_REPRODUCED, _DIFFERS, _OTHER_DATA = "reproduced", "differs", "other data"


@dataclass(frozen=True, eq=False)
class Trivial:
    """An answer that needs no work. Its score shows how easy a table is to reproduce.

    Attributes
    ----------
    rule : str
        The answer in a few words, such as "the nominal size".
    value : float, mapping or DataFrame
        One number, a mapping from row or column labels, or a frame labelled like the table.
        NaN means that a cell has no such answer.
    """

    rule: str
    value: float | Mapping[Any, float] | pd.DataFrame


@dataclass(frozen=True, eq=False)
class Fitted:
    """A reading of a paper that was chosen because it fits the published numbers.

    Attributes
    ----------
    reading : str
        What was chosen, in a few words.
    tried : int
        How many readings were tried.
    checked : str
        The cells or data on which the choice was then checked.
    stated : DataFrame
        The same table, computed as the paper states it.
    """

    reading: str
    tried: int
    checked: str
    stated: pd.DataFrame

    def _label(self) -> str:
        return f"{self.reading} (chosen among {self.tried} readings; checked on {self.checked})"


@dataclass(frozen=True)
class _Cell:
    """One published number and our verdicts on it. `published` is text, to keep its digits.

    `trivial` is the verdict on the trivial answer, and `stated` the verdict without a fitted
    reading. Each is empty where there is none.
    """

    paper: str
    table: str
    row: str
    column: str
    published: str
    computed: float | None
    tolerance: float | None
    verdict: str
    data: str
    trivial: str = ""
    stated: str = ""
    marks: tuple[str, ...] = ()


def _slug(table: str) -> str:
    return re.sub(r"[^a-z0-9.]+", "_", table.lower()).strip("_")


def _joined(label: Hashable) -> str:
    levels = label if isinstance(label, tuple) else (label,)
    return " / ".join(str(level) for level in levels if level != "")


def _read_printed(path: Path) -> dict[tuple[str, str], str]:
    """The numbers of one published table, as printed, by (row, column)."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = [row for row in csv.reader(stream) if row] or [[]]
    cells: dict[tuple[str, str], str] = {}
    for row in rows:
        if len(row) != len(header):
            raise InputError(f"{path}: row {row[0]!r} has {len(row)} fields, not {len(header)}")
        for column, text in zip(header[1:], row[1:], strict=True):
            if not text.strip():
                continue
            try:
                Decimal(text)
            except InvalidOperation:
                raise InputError(f"{path}: {text!r} in row {row[0]!r} is not a number") from None
            if (row[0], column) in cells:
                raise InputError(f"{path}: row {row[0]!r}, column {column!r} appears twice")
            cells[row[0], column] = text.strip()
    return cells


def _printed(paper: str, table: str) -> dict[tuple[str, str], str]:
    path = book_data("published", paper, f"{_slug(table)}.csv")
    if not path.is_file():
        raise InputError(f"{table} is not among the published numbers: no {paper}/{path.name}")
    return _read_printed(path)


def published(paper: str, table: str) -> pd.DataFrame:
    """A paper's table as numbers, for plotting or discussing beside computed ones.

    Examples
    --------
    >>> float(published("clark_west", "Table 4").at["t-statistic, adjusted", "GDP / Rolling"])
    2.07
    """
    columns: dict[str, dict[str, float]] = {}
    for (row, column), text in _printed(paper, table).items():
        columns.setdefault(column, {})[row] = float(text)
    return pd.DataFrame(columns)


def _for_cell(name: str, option: Any, row: Hashable, column: Hashable) -> Any:
    """An option that is one value, a frame like the table, or a mapping from its labels."""
    if isinstance(option, pd.DataFrame):
        return option.at[row, column]
    if not isinstance(option, Mapping):
        return option
    levels = [level for label in (row, column) if isinstance(label, tuple) for level in label]
    for key in (row, column, *levels, ...):
        if key in option:
            return option[key]
    raise InputError(f"{name} has no entry for row {row!r} or column {column!r}, and none for ...")


def _finite(value: Any) -> float | None:
    return float(value) if pd.notna(value) and math.isfinite(value) else None


def _verdict(value: float | None, target: float, width: float | None) -> str:
    close = value is not None and width is not None and abs(value - target) <= width
    return _REPRODUCED if close else _DIFFERS


@dataclass(frozen=True)
class _Judge:
    """The options of `Chapter.compare` that decide the verdicts on one table."""

    paper: str
    table: str
    data: Any
    judged: Any
    tolerance: Any
    trivial: Trivial | None = None
    fitted: Fitted | None = None
    marks: Mapping[str, Any] | None = None
    rounding: float | None = None  # by default, half a unit in the last printed digit

    def score(
        self, computed: pd.DataFrame, printed: Mapping[tuple[str, str], str]
    ) -> tuple[dict[tuple[int, int], _Cell], list[str]]:
        """The verdict on each position of `computed` that is printed, and the rules used."""
        cells = {}
        rules: dict[str, None] = {}
        for i, row in enumerate(computed.index):
            for j, column in enumerate(computed.columns):
                if text := printed.get((_joined(row), _joined(column))):
                    cell = cells[i, j] = self._cell(row, column, text, _finite(computed.iat[i, j]))
                    if cell.tolerance is not None:
                        rules[self._rule(row, column).rule] = None
        return cells, list(rules)

    def _rule(self, row: Hashable, column: Hashable) -> Tolerance:
        rule = _for_cell("tolerance", self.tolerance, row, column)
        if rule is None:
            raise InputError(f"{self.table} is judged, so it needs a tolerance")
        return rule

    def _cell(self, row: Hashable, column: Hashable, text: str, value: float | None) -> _Cell:
        def option(name: str, given: Any) -> Any:
            try:
                return _for_cell(name, given, row, column)
            except KeyError:
                place = f"row {row!r}, column {column!r} of {self.table}"
                raise InputError(f"{name} has no entry for {place}") from None

        def width(answer: float | None) -> float | None:
            if answer is None:
                return None
            printed = 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)
            allowed = self._rule(row, column).width(target, answer, row, column)
            return float(allowed + (printed if self.rounding is None else self.rounding))

        target, source = float(text), str(option("data", self.data))
        marks = tuple(
            name
            for name, where in (self.marks or {}).items()
            if option(name, {...: False, **where} if isinstance(where, Mapping) else where)
        )
        place = self.paper, self.table, _joined(row), _joined(column), text
        if not option("judged", self.judged):
            return _Cell(*place, value, None, _OTHER_DATA, source, marks=marks)
        ours, trivial, stated = width(value), "", ""
        if self.trivial and (easy := _finite(option("trivial", self.trivial.value))) is not None:
            trivial = _verdict(easy, target, width(easy) if ours is None else ours)
        if self.fitted:
            plain = _finite(option("stated", self.fitted.stated))
            stated = _verdict(plain, target, width(plain))
        verdict = _verdict(value, target, ours)
        return _Cell(*place, value, ours, verdict, source, trivial, stated, marks)
