"""Finding the table in a grid: its header, its rows, and the titles and notes around it."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from outofsample.errors import InputError
from outofsample.tables._cells import MISSING, Cells, Grid, listing, quote
from outofsample.tables._dates import MONTH

_VALUE = re.compile(
    r"[-+−–($€£¥\s]{0,4}(\d+(['’\s]\d{3})*([.,]\d+)*\.?|[.,]\d+)(e[-+−]?\d+)?[-%)$€£¥\s]{0,4}"
    r"|\d{1,4}[-/.:]\d{1,2}([-/.]\d{1,4})?([t\s]+\d\d?:[\d:.+\-\sapmzutc]+)?"
    r"|\d\d?[-/.]\d{4}|\d{4}[-:/\s]?[qmw]\d\d?|(q\d[-/\s]?|\dq)\d{2,4}"
    rf"|(\d{{1,4}}(st|nd|rd|th)?[-/.\s]*)?{MONTH}[-/.,'\s]*\d[-/\d,:\s]*|\d{{4}}[-\s]?{MONTH}",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|count|min|max|std|sources?|notes?)\b"
    r"|[#*©]|.*:",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|[-=_%$€£\s]*|units?:?|percent|pct|index|usd|eur", re.IGNORECASE)

Row = Sequence[str]


@dataclass(frozen=True)
class Body:
    """A table's columns, cut out of their grid. `rows` holds the file's row numbers."""

    names: list[str]
    columns: list[Cells]
    rows: np.ndarray
    delimiter: str
    notes: list[str]


def name_key(name: str) -> str:
    """A name without the differences that do not matter: case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date."""
    return len(cell) <= 40 and _VALUE.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell holds something that is neither a value nor a missing one."""
    return cell.lower() not in MISSING and not is_value(cell)


def _margin(grid: Grid) -> int:
    """How many rows at each end are searched for titles and notes: fewer if they are long."""
    return max(30, min(200, 20_000 // len(grid.columns)))


def _count(row: Row) -> int:
    """How many cells are filled."""
    return len(row) - row.count("")


def _is_caption(row: Row) -> bool:
    """Whether a row is a label with one value, like "Exported, 2024-01-05"."""
    return is_word(next(filter(None, row))) and sum(map(is_value, row)) == 1


def _header_by_shape(rows: list[Row]) -> int | None:
    """The last row of names above the first substantial run of values."""
    valued = [any(map(is_value, row)) for row in rows]
    runs = [list(run) for key, run in groupby(range(len(rows)), valued.__getitem__) if key]
    if not runs:
        return max(range(len(rows)), key=lambda at: _count(rows[at]))
    widths = [max(_count(rows[at]) for at in run) for run in runs]
    wide = [run for run, width in zip(runs, widths, strict=True) if 2 * width > max(widths)]
    enough = min(3, max(map(len, wide)))
    wide = [run for run in wide if len(run) >= enough or not _is_caption(rows[run[0]])]
    for run in wide:
        sample = [rows[at] for at in run[-20:]]
        used = [at for at, cells in enumerate(zip(*sample, strict=True)) if any(cells)]
        named = {}
        for at in range(run[0]):
            count = sum(rows[at][column] != "" for column in used)
            if not valued[at] and 2 * (count + (not rows[at][used[0]])) > len(used) and count:
                named[at] = count
        # Names may themselves be numbers, as in "date, 1, 2, 3".
        for at, below in zip(run[:5], run[1:6], strict=False):
            heads = any(is_word(rows[at][c]) and is_value(rows[below][c]) for c in used)
            full = sum(rows[at][column] != "" for column in used) >= max(len(used) - 1, 2)
            if (
                heads
                and full
                and at - 1 not in named
                and max(named.values(), default=0) < len(used)
            ):
                return at
        if named:
            last = max(named)
            cells = [cell for cell in rows[last] if cell]
            units = len(set(cells)) < len(cells) or all(map(_UNIT.fullmatch, cells[1:] or cells))
            return last - 1 if units and last - 1 in named else last
    return None


def find_header(rows: list[Row], wanted: Collection[str]) -> int:
    """Which of the first rows is the header. `wanted` holds the keys of names to expect."""
    by_shape = _header_by_shape(rows)
    if wanted:
        above = rows if by_shape is None else rows[: by_shape + 20]
        hits = [len(set(map(name_key, row)).intersection(wanted)) for row in above]
        best = int(np.argmax(hits))
        if by_shape is None:
            by_shape = best if hits[best] else None
        elif hits[best] > hits[by_shape] and 2 * _count(rows[best]) > _count(rows[by_shape]):
            # The names may be those of models, in a row of data like the next.
            shapes = [list(map(is_value, row)) for row in rows[best : best + 2]]
            if best < by_shape or shapes[0] != shapes[-1] or not any(shapes[0]):
                return best
    if by_shape is None:
        raise InputError("no row of column names was found above the data; add one")
    return by_shape


def _is_note(row: Row, valued: list[int], set_apart: bool) -> bool:
    """Whether a row at the foot is a remark or a summary. `valued` are the columns of values."""
    if not any(is_value(row[column]) for column in valued):
        lone = next(cell for cell in row if cell)
        # In a table of one column, a single word is more likely a bad value than a remark.
        return is_word(lone) and (len(row) > 1 or set_apart or " " in lone)
    label = row[valued[0]]
    # A stray figure: set apart, with no date or name, in a row that is mostly empty.
    if set_apart and not row[0] and not label and 2 * _count(row) <= len(valued):
        return True
    if is_word(label) and not label[0].isdigit():
        sparse = sum(is_value(row[column]) for column in valued) < len(valued) - 1
        prose = label.count(" ") > (0 if sparse else 1)
        return set_apart or prose or _SUMMARY.match(label) is not None
    return len(valued) > 1 and not label and _SUMMARY.match(row[0]) is not None


def _skipped(what: str, positions: np.ndarray, rows: Sequence[Row]) -> str:
    """A note on rows that are left out."""
    first = quote(" ".join(cell for cell in rows[0] if cell))
    if len(positions) == 1:
        return f"Skipped row {positions[0] + 1}, {what}: {first}."
    return f"Skipped rows {positions[0] + 1} to {positions[-1] + 1}, {what}, beginning {first}."


def _trim(grid: Grid, positions: np.ndarray, head: list[Row], notes: list[str]) -> np.ndarray:
    """The rows under the header, without a row of units at the top or remarks at the foot."""
    sample = head[:30]
    valued = [
        at
        for at, cells in enumerate(zip(*sample, strict=True))
        if any(map(is_value, cells)) and sum(map(is_value, cells)) >= sum(map(is_word, cells)) / 4
    ]
    if not valued:
        return positions
    # Missing values alone may be an observation, except where dates or names are dashed out too.
    top = [head[0][column] for column in valued]
    units = any(map(is_word, top)) or set(head[0]) <= {"", "-", "--", "---"}
    if len(top) > 1 and units and not any(map(is_value, head[0])):
        notes.append(_skipped("which has no values", positions[:1], head))
        positions = positions[1:]
    elif len(head) > 1 and name_key(head[0][0]) in ("transform:", "transform", "factors"):
        # FRED-MD has a row of codes under its header, and FRED-QD has two.
        count = 1 + name_key(head[1][0]).startswith("transform")
        notes.append(_skipped("with codes and not data", positions[:count], head))
        positions = positions[count:]
    foot = positions[-_margin(grid) :]
    rows = grid.rows(foot)
    gaps = np.flatnonzero(np.diff(foot) > 1)
    # A blank row sets the foot apart only in a table that is not spaced out with them.
    apart = gaps[0] + 1 if 0 < len(gaps) < len(foot) / 3 else len(foot)
    stop = len(foot)
    while stop > 1 and _is_note(rows[stop - 1], valued, stop > apart):
        stop -= 1
    if stop < len(foot):
        notes.append(_skipped("below the data", foot[stop:], rows[stop:]))
    return positions[: len(positions) - len(foot) + stop]


def _check_widths(grid: Grid, header: int, positions: np.ndarray, notes: list[str]) -> None:
    """Refuse lines whose fields cannot be matched with the header's, and note short ones."""
    if grid.widths is None:
        return
    expected = int(grid.widths[header])
    wrong = np.zeros(len(positions), dtype=bool)
    for column in grid.columns[expected:]:
        wrong |= column.take(positions).filled()
    named = max(at for at, name in enumerate(grid.rows(np.array([header]))[0]) if name) + 1
    short = grid.widths[positions] < named
    if grid.delimiter == " ":
        wrong |= short
    if wrong.any():
        at = positions[wrong][0]
        hint = {
            ",": "; a number or name that contains a comma needs quotation marks",
            " ": "; where spaces separate the fields, write NA for a missing value",
        }.get(grid.delimiter, "")
        raise InputError(
            f"row {at + 1} has {grid.widths[at]} fields and the header in row {header + 1} "
            f"has {expected}{hint}"
        )
    if short.any():
        notes.append(
            f"Fewer fields than the header in row {listing((positions[short] + 1).tolist(), 5)}: "
            "the last columns are read as missing there."
        )


def cut(
    grid: Grid, names: Row, header: int | None, positions: np.ndarray, notes: list[str]
) -> Body:
    """The given rows of every column that has a name or a value."""
    if not len(positions):
        raise InputError("there are no rows of data")
    if header is not None:
        _check_widths(grid, header, positions, notes)
    columns = [column.take(positions) for column in grid.columns]
    kept = [at for at, name in enumerate(names) if name or columns[at].filled().any()]
    return Body(
        [unicodedata.normalize("NFC", " ".join(names[at].split())) for at in kept],
        [columns[at] for at in kept],
        positions + 1,
        grid.delimiter,
        notes,
    )


def find_table(grid: Grid, wanted: Collection[str] = ()) -> Body:
    """The one table in a grid."""
    notes = list(grid.notes)
    positions = grid.filled()
    if grid.names is not None:
        height = len(grid.columns[0].text) if grid.columns else 0
        return cut(grid, grid.names, None, np.arange(height), notes)
    if not len(positions):
        raise InputError("there are no rows of data")
    head: list[Row] = [*grid.rows(positions[: _margin(grid)])]
    at = find_header(head, wanted)
    if at:
        notes.append(_skipped("above the header", positions[:at], head))
    body = _trim(grid, positions[at + 1 :], head[at + 1 :], notes)
    if len(body) and (blank := body[-1] - body[0] + 1 - len(body)):
        first = body[np.argmax(np.diff(body) > 1)] + 2
        count = "1 blank row" if blank == 1 else f"{blank:,} blank rows"
        notes.append(f"Skipped {count} among the data, from row {first}.")
    return cut(grid, head[at], int(positions[at]), body, notes)
