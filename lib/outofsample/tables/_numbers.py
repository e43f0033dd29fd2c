"""Numbers as people write them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outofsample.errors import InputError
from outofsample.tables._cells import Cells, mask, matches, quote

_SPACE = r"[ \x{a0}\x{2009}\x{202f}]"
_EXPONENT = r"(?:[eE][-+]?\d+)?"
# "1,234" and "1.234" are a thousand and more under one convention and about one under the other.
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_OPTION = 'say which mark is the decimal one with decimal="." or "," (--decimal . or --decimal ,)'


def _spelling(point: str, group: str) -> str:
    """The pattern of a number with a given decimal mark, in Western or Indian groups."""
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d\d)*[{group}]\d{{3}}|(?:[{group}']\d{{3}})+)"
    return rf"[-+]?(?:(?:(?:\d+|{grouped})(?:[{point}]\d*)?|[{point}]\d+){_EXPONENT}|(?i:inf))"


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


@dataclass(frozen=True)
class Numerals:
    """A column stripped of signs and symbols, before its decimal mark is settled."""

    cells: Cells
    text: pa.Array
    # The values, if every cell is a plain number with a decimal point.
    plain: np.ndarray | None
    percent: np.ndarray
    # The decimal mark that the column's own cells point to.
    mark: str | None


def _plain(text: pa.Array) -> np.ndarray | None:
    """The values, if no cell needs any cleaning."""
    try:
        text.slice(0, 100).cast(pa.float64())  # A failing cast is slow, so fail on a few.
        return text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def _clean(text: pa.Array) -> pa.Array:
    """Numerals with an ASCII sign in front, no symbols, and an apostrophe for a grouping space."""
    for trigger, pattern, replacement in (
        ("[−–‐‑]", "[−–‐‑]", "-"),
        ("[$€£¥]", rf"{_SPACE}*[$€£¥]{_SPACE}*", ""),
        ("%", rf"{_SPACE}*%(\)?)$", r"\1"),
        (r"\(", rf"^\({_SPACE}*([\d.,].*?){_SPACE}*\)$", r"-\1"),
        ("-$", r"^([\d.,].*)-$", r"-\1"),
        (f"{_SPACE}|’", rf"^([-+]){_SPACE}+|^'", r"\1"),
        (f"{_SPACE}|’", f"{_SPACE}|’", "'"),
    ):
        if pc.any(pc.match_substring_regex(text, trigger)).as_py():
            text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def numerals(cells: Cells) -> Numerals:
    """Prepare a column, and see what it says about the decimal mark."""
    text = cells.written()
    if (plain := _plain(text)) is not None:
        decided = any(
            (mask(pc.match_substring(part, ".")) & ~matches(part, _EITHER)).any()
            for part in ([text.slice(0, 100), text] if text.null_count < len(text) else [])
        )
        return Numerals(cells, text, plain, np.zeros(len(text), bool), "." if decided else None)
    percent = mask(pc.match_substring(text, "%"))
    text = _clean(text)
    point, comma = (matches(text, _SPELLINGS[mark]) for mark in ".,")
    lead = int(point.sum()) - int(comma.sum())
    mark = None if (point == comma).all() else "." if lead >= 0 else ","
    return Numerals(cells, text, None, percent, mark)


def mostly_numbers(cells: Cells) -> bool:
    """Whether at least half of the values are numbers, judged on a spread of them."""
    text = cells.written().drop_null()
    if not len(text) or (len(text) <= 10_000 and _plain(text) is not None):
        return True
    stored = 0 if cells.stored is None else int((~np.isnan(cells.stored)).sum())
    sample = _clean(text.take(np.linspace(0, len(text) - 1, min(len(text), 1000)).astype(int)))
    share = matches(sample, "|".join(_SPELLINGS.values())).mean()
    return bool(stored + share * len(text) >= (stored + len(text)) / 2)


def truth_values(column: Numerals) -> np.ndarray | None:
    """A column of TRUE and FALSE as ones and zeros, or None if it holds anything else."""
    if column.plain is not None:
        return None
    values = pc.index_in(pc.ascii_lower(column.text), pa.array(["false", "true"]))
    if values.null_count > column.text.null_count:
        return None
    return values.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _place(column: Numerals, name: str, rows: np.ndarray, flags: np.ndarray) -> str:
    """The first flagged cell, for a message."""
    at = int(np.argmax(flags))
    return f"row {rows[at]}, column {quote(name)}: {quote(column.cells.text[at].as_py())}"


def _settle(
    column: Numerals, name: str, rows: np.ndarray, marks: set[str], delimiter: str, notes: list[str]
) -> str:
    """The decimal mark of a column that does not show its own. `marks` are the other columns'."""
    if column.text.null_count == len(column.text):
        return "."
    either = matches(column.text, _EITHER)
    if not either.any():
        return "."
    commas = either & mask(pc.match_substring(column.text, ","))
    if len(marks) == 1:
        (mark,) = marks
        if (commas if mark == "." else either & ~commas).any():
            notes.append(
                f"In column {quote(name)}, {',' if mark == '.' else '.'!r} is read as a thousands "
                f"separator, since other columns have {mark!r} as their decimal mark."
            )
        return mark
    if not marks and not commas.any() and delimiter != ";":
        return "."
    place = _place(column, name, rows, commas if commas.any() else either)
    raise InputError(f"{place} is ambiguous, as the mark may separate thousands; {_OPTION}")


def to_numbers(
    column: Numerals,
    name: str,
    rows: np.ndarray,
    *,
    decimal: str | None,
    marks: set[str],
    delimiter: str,
    notes: list[str],
) -> np.ndarray:
    """A column as floats, or an error that names its first cell that is not a number."""
    mark = decimal or column.mark or _settle(column, name, rows, marks, delimiter, notes)
    if column.plain is not None and mark == ".":
        values = column.plain
    else:
        other = "," if mark == "." else "."
        bad = mask(column.text.is_valid()) & ~matches(column.text, _SPELLINGS[mark])
        if bad.any():
            place = _place(column, name, rows, bad)
            more = f" (nor are {bad.sum() - 1:,} more of its cells)" if bad.sum() > 1 else ""
            if matches(column.text.filter(bad)[:1], _SPELLINGS[other]).any():
                raise InputError(
                    f"{place} is not a number with {mark!r} as the decimal mark{more}; "
                    f"correct it, or {_OPTION}"
                )
            raise InputError(f"{place} is not a number{more}; correct it or leave the cell empty")
        text = pc.replace_substring(pc.replace_substring(column.text, other, ""), "'", "")
        values = pc.replace_substring(text, ",", ".").cast("double").to_numpy(zero_copy_only=False)
    if column.percent.any():
        if (~column.percent & (np.abs(values) > 0)).any():
            bare = rows[np.argmax(~column.percent & (np.abs(values) > 0))]
            raise InputError(
                f"{_place(column, name, rows, column.percent)} has a percent sign and row {bare} "
                "has none; write the whole column in one unit"
            )
        values = values / 100
        notes.append(f"Column {quote(name)} has percent signs: 1% is read as 0.01.")
    stored = column.cells.stored
    return values if stored is None else np.where(np.isnan(stored), values, stored)
