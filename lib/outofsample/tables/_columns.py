"""Matching the columns that were asked for with a file's, and converting them."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from outofsample import _inputs
from outofsample.errors import InputError
from outofsample.tables import _dates, _numbers
from outofsample.tables._cells import EMPTY, Cells, Grid, listing, matches, quote, without
from outofsample.tables._layout import Body, find_table, name_key

_DATE_NAME = re.compile(
    r".*(?<!up)(?<!to)(?<!candi)date|date(time|s)|datum|fecha|time(stamp)?|ds|cutoff|day|caldt"
    r"|(period|month|quarter|year)(end)?|yyyy(mm(dd)?|qq?)?|yearmo(nth)?|ym|yq|(year)?qtr"
    r"|yearq(uarter)?|(target|forecast|origin)year"
)
# Under these names, whole numbers are as likely to count steps as to be years or Excel's days.
_STEP_NAME = re.compile(r"time(stamp)?|ds|cutoff|day|period|month|quarter|qtr")
ROW_LABELS = "Left out the first column, which has no name and counts the rows."
UNNAMED = ("", "Unnamed: 0")


@dataclass(frozen=True)
class Column:
    """A column to look for in a file.

    Attributes
    ----------
    name : str
        What it is called in the result, and the first name that is tried.
    kind : {"number", "date", "text"}
        What its cells must hold.
    aliases : tuple of str
        Other names that a file may give it, in order of preference.
    required : bool
        Whether a file without it is an error.
    """

    name: str
    kind: Literal["number", "date", "text"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True

    def __post_init__(self) -> None:
        _inputs.one_of("kind", self.kind, ("number", "date", "text"))
        if isinstance(self.aliases, str):
            raise InputError(f"aliases must be a tuple of names, not the string {self.aliases!r}")


@contextmanager
def about(file: str) -> Iterator[None]:
    """Put a file's name in front of any error about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}" if file else str(error)) from None


def unknown_column(name: str, names: Sequence[str]) -> InputError:
    """The error for a name that matches no column."""
    keys = {name_key(other): other for other in names if other}
    nearest = difflib.get_close_matches(name_key(name), keys, n=1, cutoff=0.5)
    hint = f" Did you mean {quote(keys[nearest[0]])}?" if nearest else ""
    return InputError(
        f"there is no column {quote(name)}.{hint} The columns are {listing(names, 25)}"
    )


def locate(names: Sequence[str], columns: Sequence[Column]) -> dict[int, Column]:
    """The position of each column that is present. A column's own name beats another's alias."""
    keys = [name_key(name) for name in names]
    found: dict[int, Column] = {}
    for use_aliases in (False, True):
        for column in columns:
            for name in column.aliases if use_aliases else (column.name,):
                key = name_key(name)
                hits = [at for at, other in enumerate(keys) if other == key and at not in found]
                if hits and column not in found.values():
                    hits = [at for at in hits if names[at] == name] or hits
                    if len(hits) > 1:
                        raise InputError(
                            f"columns {hits[0] + 1} and {hits[1] + 1} are both called "
                            f"{quote(name)}; rename one"
                        )
                    found[hits[0]] = column
    for column in columns:
        if column.required and column not in found.values():
            if name_key(column.name) in keys:
                raise InputError(f"the column {quote(column.name)} is asked for twice")
            raise unknown_column(column.name, names)
    return found


def choose_table(sheets: Iterator[Grid], columns: Sequence[Column]) -> Body:
    """The first sheet's table that has the required columns and some numbers."""
    wanted = {name_key(name) for column in columns for name in (column.name, *column.aliases)}
    errors: list[tuple[int, str]] = []
    wordy = None
    for grid in sheets:
        size = 0
        try:
            body = find_table(grid, wanted - {""})
            size = len(body.rows) * len(body.names)
            found = locate(body.names, columns)
        except InputError as error:
            errors.append((size, f"sheet {quote(grid.sheet)}: " * bool(grid.sheet) + str(error)))
            continue
        if not grid.sheet or found or sum(map(_numbers.mostly_numbers, body.columns[:20])):
            return body
        wordy = wordy or body
    if wordy:
        return wordy
    raise InputError(max(errors, default=(0, "the workbook has no sheets"))[1])


def best_table(sheets: Iterator[Grid], names: Sequence[str]) -> Body:
    """The first sheet's table that has all these columns, or else the one with the most."""
    wanted = set(map(name_key, names)) - {""}
    tables, errors = [], []
    for grid in sheets:
        try:
            body = find_table(grid, wanted)
        except InputError as error:
            errors.append(f"sheet {quote(grid.sheet)}: " * bool(grid.sheet) + str(error))
            continue
        hits = len(wanted.intersection(map(name_key, body.names)))
        if hits == len(wanted) > 0:
            return body
        tables.append((hits, len(body.rows) * len(body.names), body))
    if not tables:
        raise InputError(max(errors, default="the workbook has no sheets"))
    return max(tables, key=lambda table: table[:2])[2]


def counts_steps(name: str, cells: Cells) -> bool:
    """Whether a column of times holds a counter, though some of its numbers could be dates."""
    text = pc.unique(cells.as_text().written().drop_null())
    if not len(text) or not matches(text, r"-?\d{1,15}(?:\.0+)?").all():
        return False
    numbers, column = np.sort(text.cast(pa.float64()).to_numpy()), _dates.calendar(Cells(text))
    loose = _STEP_NAME.fullmatch(name_key(name)) or not _DATE_NAME.fullmatch(name_key(name))
    if column.recognised < 1:
        return bool(loose) or column.recognised < 0.5 or numbers[-1] < 100_000
    if column.period == "Y":
        return bool(loose)
    if np.isnat(column.ready).all():  # Like 200501, unless it runs on past December.
        return bool(loose and (column.fields["month"] > 12).any() and (np.diff(numbers) == 1).all())
    consecutive = bool((np.diff(numbers) == 1).all())
    if loose:
        return consecutive or not 20_000 < numbers[0] < 60_000 or name in UNNAMED
    return consecutive and numbers[0] < 10_000


def infer_kind(name: str, cells: Cells, is_first: bool) -> str:
    """The kind of a column that nobody described."""
    sample = cells.take(np.flatnonzero(cells.filled())[:1000])
    if not _numbers.mostly_numbers(cells):
        return "date" if _dates.calendar(sample).recognised >= 0.5 else "text"
    named = _DATE_NAME.fullmatch(name_key(name)) or (is_first and name in UNNAMED)
    possible = named or _dates.are_compact(sample, is_first)
    dated = possible and _dates.calendar(sample).recognised >= 0.5
    return "date" if dated and not counts_steps(name, cells) else "number"


def labels_rows(name: str, cells: Cells) -> bool:
    """Whether a first column holds the row labels that pandas and R write, in any order."""
    return name in UNNAMED and bool(cells.filled().all()) and counts_steps(name, cells)


def to_text(cells: Cells) -> Any:
    """A column as strings. Labels that look the same are made the same, so that they group."""
    text = cells.as_text().text
    if not pc.all(pc.string_is_ascii(text)).as_py():
        coded = pc.replace_substring(text, "\xa0", " ").dictionary_encode()
        labels = [unicodedata.normalize("NFC", label) for label in coded.dictionary.to_pylist()]
        text = pa.array(labels, pa.string()).take(coded.indices)
    return without(text, pc.equal(text, EMPTY)).to_pandas().array


def _plan(body: Body, columns: Sequence[Column], keep: bool) -> list[tuple[str, str, int]]:
    """The name, kind and position of each column of the result, in the file's order."""
    found = locate(body.names, columns)
    plan, dropped = [], []
    for at, (name, cells) in enumerate(zip(body.names, body.columns, strict=True)):
        if at in found:
            plan.append((found[at].name, str(found[at].kind), at))
        elif not keep:
            dropped.append(name or f"column {at + 1}")
        elif at == 0 and labels_rows(name, cells):
            body.notes.append(ROW_LABELS)
        else:
            kind = infer_kind(name, cells, at == 0)
            if not name:
                name = "date" if kind == "date" and "date" not in body.names else f"column {at + 1}"
                body.notes.append(f"Column {at + 1} has no name and is called {quote(name)}.")
            plan.append((name, kind, at))
    if dropped:
        body.notes.append(f"Columns not used: {listing(dropped)}.")
    for name, count in Counter(name for name, _, _ in plan).items():
        if count > 1:
            first, second, *_ = (at + 1 for other, _, at in plan if other == name)
            raise InputError(
                f"columns {first} and {second} are both called {quote(name)}; rename one"
            )
    return plan


def convert(
    body: Body,
    columns: Sequence[Column],
    *,
    keep: bool = True,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    """A table's cells as numbers, dates and text, indexed by the file's row numbers."""
    plan = _plan(body, columns, keep)
    numerals = {at: _numbers.numerals(body.columns[at]) for _, kind, at in plan if kind == "number"}
    calendars = {at: _dates.calendar(body.columns[at]) for _, kind, at in plan if kind == "date"}
    # What one column shows about the file's conventions settles another that is ambiguous.
    marks = {column.mark for column in numerals.values() if column.mark}
    orders = {column.dayfirst for column in calendars.values() if column.dayfirst is not None}
    asked = {column.name for column in columns}
    data: dict[str, Any] = {}
    for name, kind, at in plan:
        place = (body.names[at] or name, body.rows)
        if kind == "date":
            data[name] = _dates.to_dates(
                calendars.pop(at), *place, dayfirst=dayfirst, orders=orders, notes=body.notes
            )
        elif kind == "number":
            data[name] = _numbers.to_numbers(
                numerals.pop(at),
                *place,
                decimal=decimal,
                marks=marks,
                delimiter=body.delimiter,
                notes=body.notes,
            )
            if name in asked and (infinite := np.isinf(data[name])).any():
                row = body.rows[np.argmax(infinite)]
                raise InputError(f"row {row}, column {quote(place[0])}: the value is infinite")
        else:
            data[name] = to_text(body.columns[at])
    frame = pd.DataFrame(data, index=pd.Index(body.rows, name="row"))
    frame.attrs["notes"] = tuple(body.notes)
    return frame
