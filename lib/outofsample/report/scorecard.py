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

__all__ = ["published"]

_REPRODUCED, _DIFFERS, _OTHER_DATA = "reproduced", "differs", "other data"


@dataclass(frozen=True)
class _Cell:
    """One line of `scorecard.csv`. `published` is text, so that it keeps its digits."""

    paper: str
    table: str
    row: str
    column: str
    published: str
    computed: float | None
    tolerance: float | None
    verdict: str
    data: str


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


def _score(
    paper: str, table: str, computed: pd.DataFrame, tolerance: Any, data: Any, judged: Any
) -> tuple[dict[tuple[int, int], _Cell], list[str]]:
    """The verdict on each position of `computed` that the paper prints, and the rules used."""
    printed = _printed(paper, table)
    cells = {}
    rules: dict[str, None] = {}
    for i, row in enumerate(computed.index):
        for j, column in enumerate(computed.columns):
            key = _joined(row), _joined(column)
            if key not in printed:
                continue
            text, raw = printed[key], computed.iat[i, j]
            value = float(raw) if pd.notna(raw) and math.isfinite(raw) else None
            width, verdict = None, _OTHER_DATA
            if _for_cell("judged", judged, row, column):
                verdict = _DIFFERS
                if value is not None:
                    rule: Tolerance = _for_cell("tolerance", tolerance, row, column)
                    if rule is None:
                        raise InputError(f"{table} is judged, so it needs a tolerance")
                    rounding = 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)
                    width = rule.width(float(text), value, row, column) + rounding
                    verdict = _REPRODUCED if abs(value - float(text)) <= width else _DIFFERS
                    rules[rule.rule] = None
            source = str(_for_cell("data", data, row, column))
            cells[i, j] = _Cell(paper, table, *key, text, value, width, verdict, source)
    return cells, list(rules)
